"""Winters' method (pemulusan Winter): exponential smoothing of a level, a trend and a season."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from tslab.core.explanation import Explanation
from tslab.core.problems import InputError, warn
from tslab.core.series import as_series, resolve_period
from tslab.core.steps import Constant, StepTable
from tslab.core.timeindex import place
from tslab.core.types import SeriesLike, frozen
from tslab.smoothing.constants import choose
from tslab.smoothing.holt import TREND
from tslab.smoothing.seasons import MULTIPLICATIVE, Seasonality, seasonality
from tslab.smoothing.starts import Smoothing, Start, as_columns
from tslab.smoothing.winters_starts import starting_values


def _smooth(
    y: Sequence[float], start: Start, kind: Seasonality, alpha: float, beta: float, gamma: float
) -> Iterator[tuple[float, ...]]:
    """Winters' recursion. `put` and `take` are + and - for an additive season, × and ÷ otherwise."""
    level, trend, factors = start["level"], start["trend"], deque(start["season"])
    put, take = kind.put, kind.take
    for value in y:
        factor, previous = factors.popleft(), level
        forecast = put(level + trend, factor)
        level = alpha * take(value, factor) + (1 - alpha) * (level + trend)
        trend = beta * (level - previous) + (1 - beta) * trend
        factor = gamma * take(value, level) + (1 - gamma) * factor
        factors.append(factor)
        yield level, trend, factor, forecast


@frozen
class Winters(Smoothing):
    kind: Seasonality

    @property
    def needs_true_zero(self) -> bool:
        return self.kind is MULTIPLICATIVE

    @property
    def standard_error(self) -> float:
        """√(SSE/(n - 3)), where n counts the periods that have a forecast; NaN up to n = 3."""
        n = self.accuracy.count
        return math.sqrt(self.accuracy["SSE"] / (n - 3)) if n > 3 else math.nan

    def explain(self, column: str, t: int | None = None) -> Explanation:
        """The worked line of a cell, of a forecast, of a measure such as "MSE", or of "standard_error"."""
        if column != "standard_error":
            return super().explain(column, t)
        if math.isnan(self.standard_error):
            raise InputError("The standard error needs at least 4 forecast errors. Use a longer series.")
        note = "k periods have a forecast, and the method has 3 constants."
        constants = [
            Constant("SSE", "SSE", self.accuracy["SSE"]),
            Constant("k", "k", self.accuracy.count),
            Constant(column, "SE", self.standard_error, "sqrt(SSE/(k - 3))", note),
        ]
        return StepTable([], constants).explain(column)


def holt_winters(
    y: SeriesLike,
    period: int | None = None,
    seasonal: str = "additive",
    alpha: float | None = None,
    beta: float | None = None,
    gamma: float | None = None,
    initial: str | Sequence[Any] = "regression",
    initial_seasons: int | None = None,
    *,
    delta: None = None,
) -> Winters:
    """Winters' method, for a series with a trend and an "additive" or "multiplicative" season.

    `alpha`, `beta` and `gamma` smooth the level, the trend and the season; one that is left out is
    fitted by least SSE. `period` follows from dates. `initial` is "regression" (on the first
    `initial_seasons` seasons), "dummies", "season_means", "decomposition" (as in R), "first", or
    (level, trend, factors) at t = 0. `delta` is there only to explain the course's other names.
    """
    if delta is not None:
        raise InputError(
            "There is no delta here. The course and Minitab call the constants α (level), γ (trend) and "
            "δ (season). tslab, like R, calls them alpha, beta and gamma: give the course's γ as beta, and "
            "its δ as gamma."
        )
    series = as_series(y, seasonal=True)
    m, kind = resolve_period(series, period), seasonality(series, seasonal)
    start = starting_values(series, m, kind, initial, initial_seasons)
    values = series.tolist()[start.row :]
    recursion = partial(_smooth, values, start, kind)
    chosen = choose(recursion, values, {"alpha": alpha, "beta": beta, "gamma": gamma})
    try:
        level, trend, season, forecasts = as_columns(recursion(**chosen.values), 4)
    except ZeroDivisionError:
        raise InputError(
            'The level reaches 0, and a multiplicative season divides by it. Use seasonal="additive".'
        ) from None
    if gamma is None and len(values) <= m and not start.doubt:
        warn(
            "The series is too short to fit gamma: no factor is used again after its update, so every gamma "
            "gives the same SSE. Give a value, such as gamma=0.1, or use a longer series."
        )
    elif kind is MULTIPLICATIVE and (level <= 0).any() and not start.doubt:
        warn(
            f"The level falls below 0 at {place(series.index, start.row + int(np.argmax(level <= 0)))}, where "
            'a multiplicative season has no meaning. Use a larger alpha, or seasonal="additive".'
        )
    on, off, line = kind.on, kind.off, "(level[t - 1] + trend[t - 1])"
    columns = [
        start.column("level", "ℓ_t", level, f"alpha*(y[t] {off} season[t - m]) + (1 - alpha)*{line}"),
        start.column("trend", "b_t", trend, TREND),
        start.column("season", "s_t", season, f"gamma*(y[t] {off} level[t]) + (1 - gamma)*season[t - m]"),
    ]
    formulas = f"{line} {on} season[t - m]", f"(level[n] + h*trend[n]) {on} season[n - m + 1 + Mod(h - 1, m)]"
    title = f"Winters' {kind.name} method"
    return Winters.build(
        "holt_winters", title, series, chosen, start, columns, forecasts, formulas, m, kind=kind
    )
