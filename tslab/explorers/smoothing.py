"""The controls of the smoothing methods."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from tslab.core.series import as_series
from tslab.core.timeindex import season_length
from tslab.explorers.plan import Control, Menu, Plan, Slider
from tslab.smoothing import brown, exponential, holt, winters_starts
from tslab.smoothing.baseline import naive
from tslab.smoothing.decomposition import decompose
from tslab.smoothing.moving_averages import double_moving_average, moving_average
from tslab.smoothing.seasons import KINDS
from tslab.smoothing.trends import TRENDS
from tslab.smoothing.winters import holt_winters

_WIDEST = 30
_SEASON = Menu("seasonal", "Season", list(KINDS))


def _constant(name: str, label: str, value: float, margin: float = 0.0) -> Slider:
    return Slider(name, label, margin, 1 - margin, value, 0.01, fittable=True)


def _period(y: pd.Series) -> list[Control]:
    return [] if season_length(y.index) else [Slider("period", "period m", 2, min(len(y) // 2, 52), 4)]


def _planner(controls: Callable[[pd.Series], Sequence[Control]], column: str) -> Callable[..., Plan]:
    def plan(y: Any, **fixed: Any) -> Plan:
        series = as_series(y)
        # A constant held at None is fitted again on every move.
        costly = any(fixed.get(name, 0) is None for name in ("alpha", "beta", "gamma"))
        return Plan(controls(series), data={"y": series}, costly=costly, column=column)

    return plan


PLANS = {
    naive: _planner(lambda y: [Slider("period", "period m", 1, min(len(y) - 1, 52), 1)], "forecast"),
    moving_average: _planner(lambda y: [Slider("window", "window m", 1, min(len(y) - 1, _WIDEST), 3)], "S"),
    double_moving_average: _planner(
        lambda y: [Slider("window", "window m", 2, min(len(y) // 2, _WIDEST), 3)], "B"
    ),
    exponential.exponential_smoothing: _planner(
        lambda y: [_constant("alpha", "α", 0.2), Menu("initial", "Start", exponential.STARTS)], "S"
    ),
    brown.brown: _planner(
        lambda y: [_constant("alpha", "α", 0.2, margin=0.01), Menu("initial", "Start", brown.STARTS)], "B"
    ),
    holt.holt: _planner(
        lambda y: [
            _constant("alpha", "α (level)", 0.3),
            _constant("beta", "β (trend)", 0.1),
            Menu("initial", "Start", holt.STARTS),
        ],
        "level",
    ),
    holt_winters: _planner(
        lambda y: [
            _constant("alpha", "α (level)", 0.2),
            _constant("beta", "β (trend)", 0.1),
            _constant("gamma", "γ (season)", 0.1),
            *_period(y),
            _SEASON,
            Menu("initial", "Start", winters_starts.STARTS),
        ],
        "level",
    ),
    decompose: _planner(lambda y: [Menu("trend", "Trend", TRENDS), _SEASON, *_period(y)], "adjusted"),
}
