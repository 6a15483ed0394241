"""The controls of the regressions and their tests."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from tslab import regression
from tslab.core import checks
from tslab.core.chart import Panel, Points
from tslab.core.report import Block, Pairs, Steps
from tslab.core.result import Result
from tslab.core.series import as_series
from tslab.core.timeindex import season_length
from tslab.core.types import frozen
from tslab.explorers.plan import Control, Menu, Plan, Slider
from tslab.regression.corrected import HildrethLu
from tslab.regression.geometric_lag import METHODS
from tslab.regression.regressors import paired
from tslab.regression.residuals import ALTERNATIVES, tested_fit

_MOST_LAGS = 8
_MOST_HARMONICS = 12
_LEVEL = Menu("significance", "Level", (0.05, 0.01, 0.1))


def _trend(y: Any, period: Any = None, **fixed: Any) -> Plan:
    series = as_series(y)
    known = season_length(series.index) if period is None else checks.number(period, "period")
    most = min(int(known or 12) // 2, _MOST_HARMONICS)
    seasons = [*range(most + 1), "dummies"]
    whole = period is not None and float(period).is_integer()
    controls: list[Control] = [
        Slider("degree", "degree", 0, max(1, min(6, len(series) - 2)), 1),
        Menu("harmonics", "harmonics", seasons, "dummies" if whole else 0, sliding=True),
    ]
    if known is None:
        controls.append(Slider("period", "period m", 2, min(len(series) // 2, 52), 4))
    return Plan(controls, _fit_trend, {"y": series} | ({} if known is None else {"period": known}))


def _fit_trend(harmonics: Any, **settings: Any) -> Result:
    return regression.trend_regression(harmonics=None if harmonics == "dummies" else harmonics, **settings)


def _on_x(controls: Callable[[int], Sequence[Control]], **more: Any) -> Callable[..., Plan]:
    """`controls` is told the most lags that the data can bear."""

    def plan(y: Any, x: Any, **fixed: Any) -> Plan:
        series, regressors = paired(y, x)
        room = (len(series) - 2 - regressors.shape[1]) // (1 + regressors.shape[1])
        sliders = controls(max(1, min(room, _MOST_LAGS)))
        return Plan(sliders, data={"y": series, "x": regressors}, **more)

    return plan


def _of_fit(*controls: Control, **more: Any) -> Callable[..., Plan]:
    def plan(fit: Any, **fixed: Any) -> Plan:
        tested_fit(fit, "durbin_watson")
        return Plan(controls, **more)

    return plan


@frozen
class _Trial(HildrethLu):
    """The fit at a ρ of the student's choice, on the curve of the whole grid."""

    def brief(self) -> Sequence[Block]:
        figures = {"SSE": self.statistics["sse"], "d after": self.statistics["durbin_watson"]}
        return [Steps(self.transformed.steps), Pairs({**figures, **self.coefficients["estimate"]})]

    def _panels(self) -> list[Panel]:
        return [self.sse_panel(Points([self.rho], [self.statistics["sse"]], "your ρ"))]


def _along_the_curve(y: Any, x: Any, grid: Any = None) -> Plan:
    best = regression.hildreth_lu(y, x, grid)

    def trial(y: pd.Series, x: pd.DataFrame, rho: float, **_: Any) -> _Trial:
        return _Trial.at(rho, y, x, "", title=best.title, tried=best.tried)

    slider = Slider("rho", "ρ", -0.99, 0.99, 0, 0.01)
    return Plan([slider], trial, {"y": best.y, "x": best.x}, column="y_star")


def _bounds(**fixed: Any) -> Plan:
    sizes = Slider("n", "rows n", 6, 100, 24), Slider("k", "regressors k", 1, 10, 1)
    return Plan([*sizes, _LEVEL])


# A costly one changes its axes at most moves, which takes a full redraw.
PLANS = {
    regression.trend_regression: _trend,
    regression.regress: _on_x(lambda most: [], column="fitted"),
    regression.durbin_watson: _of_fit(
        Menu("alternative", "H_1", list(ALTERNATIVES)), _LEVEL, column="change"
    ),
    regression.durbin_watson_bounds: _bounds,
    regression.breusch_godfrey: _of_fit(Slider("order", "order", 1, 12, 1), _LEVEL, costly=True),
    regression.cochrane_orcutt: _on_x(
        lambda most: [Slider("iterations", "iterations", 1, 15, 1)], column="rho"
    ),
    regression.hildreth_lu: _along_the_curve,
    regression.distributed_lag: _on_x(lambda most: [Slider("lags", "lags", 0, most, 1)]),
    regression.ardl: _on_x(
        lambda most: [Slider("x_lags", "lags of x", 0, most, 0), Slider("y_lags", "lags of y", 0, most, 1)],
        costly=True,
    ),
    regression.select_lags: _on_x(
        lambda most: [Slider("max_lags", "most lags", 1, most, min(4, most))], costly=True
    ),
    regression.koyck: _on_x(lambda most: [Menu("method", "Method", list(METHODS))]),
}
