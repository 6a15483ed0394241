"""Holt's method: exponential smoothing of a level and a trend, each with its own constant."""

from collections.abc import Iterator, Sequence
from functools import partial

from tslab.core.series import as_series, require_length
from tslab.core.types import Floats, SeriesLike
from tslab.smoothing.constants import choose
from tslab.smoothing.given import given_line, given_parts
from tslab.smoothing.starts import Seed, Smoothing, Start, as_columns, fitted_line

STARTS = ("regression", "two_points", "first")
TREND = "beta*(level[t] - level[t - 1]) + (1 - beta)*trend[t - 1]"


def _smooth(y: Sequence[float], level: float, trend: float, alpha: float, beta: float) -> Iterator[tuple]:
    """Holt's recursion: forecast one step ahead, then correct the level and the trend."""
    for value in y:
        forecast, previous = level + trend, level
        level = alpha * value + (1 - alpha) * forecast
        trend = beta * (level - previous) + (1 - beta) * trend
        yield level, trend, forecast


def holt(
    y: SeriesLike,
    alpha: float | None = None,
    beta: float | None = None,
    initial: str | Sequence[float] = "regression",
) -> Smoothing:
    """Holt's method, for a series whose trend may change. The forecast h periods ahead is l + h b.

    A constant that is left out is fitted by least SSE. `initial` is "regression" (the least-squares
    line, at t = 0), "two_points" (as in R's HoltWinters), "first", or (level, trend) at t = 0.
    """
    series = as_series(y)
    require_length(series, 2, "Holt's method")
    start = _start(series.to_numpy(), initial)
    values = series.tolist()[start.row :]
    recursion = partial(_smooth, values, start["level"], start["trend"])
    chosen = choose(recursion, values, {"alpha": alpha, "beta": beta})
    level, trend, forecasts = as_columns(recursion(**chosen.values), 3)
    columns = [
        start.column("level", "ℓ_t", level, "alpha*y[t] + (1 - alpha)*(level[t - 1] + trend[t - 1])"),
        start.column("trend", "b_t", trend, TREND),
    ]
    formulas = "level[t - 1] + trend[t - 1]", "level[n] + h*trend[n]"
    return Smoothing.build("holt", "Holt's method", series, chosen, start, columns, forecasts, formulas)


def _start(y: Floats, initial: object) -> Start:
    match initial:
        case str("regression"):
            intercept, slope, working = fitted_line(y)
            seeds = {"level": Seed(intercept, "intercept"), "trend": Seed(slope, "slope")}
            return Start(0, seeds, "the least-squares line through all the data", working)
        case str("two_points"):
            seeds = {"level": Seed(float(y[1]), "y[2]"), "trend": Seed(float(y[1] - y[0]), "y[2] - y[1]")}
            return Start(2, seeds, "the first two observations")
        case str("first"):
            seeds = {"level": Seed(float(y[0]), "y[1]"), "trend": Seed(0.0, "0")}
            return Start(1, seeds, "the first observation, with no trend")
    level, trend = given_parts(initial, 2, "(level, trend)", STARTS)
    return given_line(y, level, trend)
