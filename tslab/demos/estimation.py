"""Demos of chapters 13 and 14."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from tslab import datasets
from tslab.box_jenkins.estimation.fit import ArimaFit
from tslab.box_jenkins.estimation.fitting import arima, fit_model
from tslab.box_jenkins.estimation.forecasts import fan
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.estimation.residuals import conditional_residuals
from tslab.box_jenkins.estimation.surface import surface_panel
from tslab.box_jenkins.inputs import varying_series
from tslab.core.chart import Chart, Note, Points, observed, time_panel
from tslab.core.digits import format_number
from tslab.core.problems import InputError
from tslab.core.report import Pairs, Steps
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.core.types import SeriesLike
from tslab.explorers.plan import Control, Menu, Plan, Slider

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

_FARTHEST, _PAST = 36, 60
_LEVELS = {f"{percent}%": percent / 100 for percent in (50, 60, 70, 80, 90, 95, 99)}
_EXAMPLES = {
    "Lake Huron, AR(2)": ("lake_huron", (2, 0, 0)),
    "Nile, ARIMA(0,1,1)": ("nile", (0, 1, 1)),
    "Internet users, ARIMA(2,2,0)": ("internet_usage", (2, 2, 0)),
}


def sum_of_squares(y: SeriesLike | None = None) -> "Explorer":
    """Search by hand for the ARMA(1,1) with the least conditional sum of squares.

    The mean is held at the sample mean. Without y, the data are `truck_defects`.
    """
    series = varying_series(datasets.load("truck_defects") if y is None else y, "The surface", least=6)
    mean = float(series.mean())
    best = fit_model(series - mean, Model(1, 0, 1), "css")
    panel = replace(surface_panel(best.estimate, with_path=False), xlim=(-1, 1), ylim=(-1, 1))

    def scene(phi: float, theta: float) -> Scene:
        steps = conditional_residuals(series, [phi], [theta], mean).steps
        sse = float(np.nansum(steps.column("error").values ** 2))
        here = (
            Points([phi], [theta], "your choice"),
            Note(0.02, 0.98, f"SSE = {format_number(sse)}", corner=True),
        )
        figures = Pairs({"your SSE": sse, "least SSE": best.statistics["sse"], "mean μ": mean})
        return Scene(
            picture=Chart([replace(panel, layers=[*panel.layers, *here])]), blocks=[Steps(steps), figures]
        )

    sliders = [
        Slider("phi", Marked("φ_1"), -0.95, 0.95, -0.3, 0.05),
        Slider("theta", Marked("θ_1"), -0.95, 0.95, 0.2, 0.05),
    ]
    return Plan(sliders, scene, column="forecast").start()


def fan_chart(fit: ArimaFit | None = None) -> "Explorer":
    """How a forecast interval grows with the horizon and the level: for your own ARIMA fit, or three examples."""
    if fit is not None and not isinstance(fit, ArimaFit):
        raise InputError(
            "Give a fitted ARIMA model, such as ts.demos.fan_chart(ts.arima(y, order=(1, 0, 0)))."
        )
    controls: list[Control] = [
        Slider("horizon", "horizon h", 1, _FARTHEST, 5),
        Menu("level", "level", _LEVELS, 0.95, sliding=True),
        *[Menu("example", "Series", list(_EXAMPLES))] * (fit is None),
    ]

    def scene(horizon: int, level: float, example: str = "") -> Scene:
        return _fan(fit or _example(example), horizon, level)

    return Plan(controls, scene).start()


@cache
def _example(label: str) -> ArimaFit:
    name, order = _EXAMPLES[label]
    return arima(datasets.load(name), order)


def _fan(fit: ArimaFit, h: int, level: float) -> Scene:
    y, ahead = fit.y, fit.forecast_steps(h, level)
    lower, upper = ahead.limits(level)
    # The axes hold the widest fan, so that they stay still while it grows.
    extent = np.r_[y.to_numpy()[-_PAST:], *fit.forecast_steps(_FARTHEST).limits(0.99)]
    room = 0.04 * np.ptp(extent)
    limits = {
        "xlim": (max(0, len(y) - _PAST), len(y) + _FARTHEST + 1),
        "ylim": (extent.min() - room, extent.max() + room),
    }
    layers = [observed(y), *fan(y, ahead.points, [(lower, upper)], "interval")]
    last = {"forecast": ahead.points[-1], "lower": lower[-1], "upper": upper[-1]}
    spread = {
        "standard error": ahead.std_errors[-1],
        "times that at h = 1": ahead.std_errors[-1] / ahead.std_errors[0],
    }
    blocks = fit.equation, f"At h = {h}:", Pairs(last), Pairs(spread)
    return Scene(picture=Chart([time_panel(y, layers, fit.title, _FARTHEST, **limits)]), blocks=blocks)
