"""Exponential smoothing: single, Brown's, Holt's and damped (chapter 03).

A recursion needs somewhere to begin. Each starting rule gives the first values and the row t that they stand
in, and the recursion is then given the observations after that row.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from tslab.methods import Floats, Row, Table, periods
from tslab.methods.regression import line

# ── Single exponential smoothing, for a series without trend or season.

SINGLE = {
    "S": "alpha*y[t] + (1 - alpha)*S[t - 1]",
    "forecast": "S[t - 1]",
    "ahead": "S[n]",
}


def single(y: Iterable[float], alpha: float, S: float) -> Iterator[Row]:
    """The last smoothed value is the forecast. The new one moves a share α of the way to the data."""
    for value in y:
        forecast = S
        S = alpha * value + (1.0 - alpha) * S
        yield S, forecast


SINGLE_STARTS = {"first": {"S": "y[1]"}, "mean": {"S": "mean"}}


def single_start(y: Floats, rule: str) -> Table:
    if rule == "first":
        return {"t": 1, "S": y[0]}
    return {"t": 0, "S": y.mean(), "mean": y.mean()}


# ── Brown's method: a straight trend, with one constant.

BROWN = {
    "S1": "alpha*y[t] + (1 - alpha)*S1[t - 1]",
    "S2": "alpha*S1[t] + (1 - alpha)*S2[t - 1]",
    "A": "2*S1[t] - S2[t]",
    "B": "alpha/(1 - alpha)*(S1[t] - S2[t])",
    "forecast": "A[t - 1] + B[t - 1]",
    "ahead": "A[n] + B[n]*h",
}


def level_and_slope(S1: float, S2: float, alpha: float) -> tuple[float, float]:
    return 2 * S1 - S2, alpha / (1 - alpha) * (S1 - S2)


def brown(y: Iterable[float], alpha: float, S1: float, S2: float) -> Iterator[Row]:
    """Smooth the data, then smooth the smoothed values."""
    A, B = level_and_slope(S1, S2, alpha)
    for value in y:
        forecast = A + B
        S1 = alpha * value + (1.0 - alpha) * S1
        S2 = alpha * S1 + (1.0 - alpha) * S2
        A, B = level_and_slope(S1, S2, alpha)
        yield S1, S2, A, B, forecast


BROWN_STARTS = {
    "regression": {
        "S1": "intercept - (1 - alpha)/alpha*slope",
        "S2": "intercept - 2*(1 - alpha)/alpha*slope",
    },
    "first": {"S1": "y[1]", "S2": "y[1]"},
}


def brown_first_start(y: Floats) -> Table:
    return {"t": 1, "S1": float(y[0]), "S2": float(y[0])}


def brown_line_start(fit: Table, alpha: float) -> Table:
    """`fit` is the least-squares line. On a line, each smoothing lags (1 - α)/α periods behind what it smooths."""
    lag = (1 - alpha) / alpha
    S1 = fit["intercept"] - lag * fit["slope"]
    S2 = fit["intercept"] - 2 * lag * fit["slope"]
    return {"t": 0, "S1": S1, "S2": S2, **fit}


# ── Holt's method: a level and a trend, each with its own constant.

HOLT = {
    "level": "alpha*y[t] + (1 - alpha)*(level[t - 1] + trend[t - 1])",
    "trend": "beta*(level[t] - level[t - 1]) + (1 - beta)*trend[t - 1]",
    "forecast": "level[t - 1] + trend[t - 1]",
    "ahead": "level[n] + h*trend[n]",
}


def holt(y: Iterable[float], alpha: float, beta: float, level: float, trend: float) -> Iterator[Row]:
    """Forecast one step ahead, then correct the level and the trend."""
    for value in y:
        forecast, previous = level + trend, level
        level = alpha * value + (1.0 - alpha) * forecast
        trend = beta * (level - previous) + (1.0 - beta) * trend
        yield level, trend, forecast


HOLT_STARTS = {
    "regression": {"level": "intercept", "trend": "slope"},
    "two_points": {"level": "y[2]", "trend": "y[2] - y[1]"},
    "first": {"level": "y[1]", "trend": "0"},
}


def holt_start(y: Floats, rule: str) -> Table:
    if rule == "first":
        return {"t": 1, "level": y[0], "trend": 0.0}
    if rule == "two_points":
        return {"t": 2, "level": y[1], "trend": y[1] - y[0]}
    fit = line(y)
    return {"t": 0, "level": fit["intercept"], "trend": fit["slope"], **fit}


# ── The damped trend: Holt's method, but each period keeps only a share φ of the trend. It starts as Holt's.

DAMPED_HOLT = {
    "level": "alpha*y[t] + (1 - alpha)*(level[t - 1] + phi*trend[t - 1])",
    "trend": "beta*(level[t] - level[t - 1]) + (1 - beta)*phi*trend[t - 1]",
    "forecast": "level[t - 1] + phi*trend[t - 1]",
    "ahead": "level[n] + Sum(phi**i, (i, 1, h))*trend[n]",
}


def damped_holt(
    y: Iterable[float], alpha: float, beta: float, phi: float, level: float, trend: float
) -> Iterator[Row]:
    """Damp the trend, and then take Holt's step."""
    for value in y:
        damped, previous = phi * trend, level
        forecast = level + damped
        level = alpha * value + (1.0 - alpha) * forecast
        trend = beta * (level - previous) + (1.0 - beta) * damped
        yield level, trend, forecast


def damped_forecasts(level: float, trend: float, phi: float, h: int) -> Floats:
    """The steps φ b, φ² b, φ³ b, ... shrink, so the forecasts flatten out."""
    return level + np.cumsum(phi ** periods(h)) * trend
