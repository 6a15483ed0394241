"""Regressions on earlier values: distributed lags, autoregressive models and Koyck's model (chapter 08).

The coefficients are b0 for the intercept, b1 to bp for the p lags of y, and then those of x and its lags.
"""

import math
from collections.abc import Sequence

import numpy as np

from tslab.methods import Floats, Table, lagged
from tslab.methods.arma import psi_weights

LAG = "{name}[t - {lag}]"


def lag_rows(y: Floats, x: Floats, y_lags: int, x_lags: Sequence[int]) -> Floats:
    """The regressors, with a row for each t that has all its lags. Each series has a column of x, and its own lags."""
    lost = max(y_lags, *x_lags)
    columns = [np.ones(len(y) - lost), lagged(y[lost - y_lags :], y_lags)]
    for series, lags in zip(x.T, x_lags, strict=True):
        columns += [series[lost:], lagged(series[lost - lags :], lags)]
    return np.column_stack(columns)


def lag_weights(y_slopes: Floats, x_slopes: Floats, count: int) -> Floats:
    """The effects on y at lags 0, 1, ..., when x is 1 higher in one period only.

    Each slope of x gives y a push, and the lags of y let every push echo on.
    """
    echo = psi_weights(y_slopes, (), count)
    return np.convolve(echo, x_slopes)[:count]


def long_run_formula(y_lags: int, coefficients: int) -> str:
    x_slopes = " + ".join(f"b{j}" for j in range(y_lags + 1, coefficients))
    y_slopes = " - ".join(f"b{j}" for j in range(1, y_lags + 1))
    return f"({x_slopes})/(1 - {y_slopes})" if y_lags else x_slopes


def long_run(y_slopes: Floats, x_slopes: Floats) -> float:
    """The sum of all the lag weights: the final change in y when x rises by 1 and stays there."""
    return float(x_slopes.sum() / (1 - y_slopes.sum()))


KOYCK = {
    "C": "b1",
    "beta0": "b2",
    "alpha": "b0/(1 - C)",
    "long_run": "beta0/(1 - C)",
    "mean_lag": "C/(1 - C)",
    "median_lag": "-log(2)/log(C)",
}


def koyck(b0: float, b1: float, b2: float) -> Table:
    """From y_t = b0 + b1 y_{t-1} + b2 x_t back to y_t = α + β0 (x_t + C x_{t-1} + C² x_{t-2} + ...)."""
    C, beta0 = b1, b2
    alpha = b0 / (1 - C) if C != 1 else math.nan
    return {"C": C, "beta0": beta0, "alpha": alpha}


def mean_lag(C: float) -> float:
    """The average delay of the effect."""
    return C / (1 - C)


def median_lag(C: float) -> float:
    """The j at which C^j = 1/2. It counts periods from the start of lag 0, so j = 1 is the end of lag 0."""
    return -math.log(2) / math.log(C)
