"""The naive forecast and moving averages (chapter 02), and the centred average of chapters 04 and 05."""

import numpy as np

from tslab.methods import Floats, Table, delayed, padded

NAIVE = {"forecast": "y[t - 1]", "ahead": "y[n]"}
SEASONAL_NAIVE = {"forecast": "y[t - m]", "ahead": "y[n - m + 1 + Mod(h - 1, m)]"}


def naive(y: Floats, m: int) -> Table:
    """The forecast is the observation m periods earlier."""
    return {"forecast": delayed(y, m)}


def trailing_mean(values: Floats, m: int) -> Floats:
    """The mean of each value and the m - 1 before it."""
    totals = np.convolve(values, np.ones(m), "valid")  # adds up each run of m neighbours
    return padded(totals / m, len(values))  # the first m - 1 rows stay blank


SINGLE = {
    "S": "Sum(y[i], (i, t - m + 1, t))/m",
    "forecast": "S[t - 1]",
    "ahead": "S[n]",
}


def moving_average(y: Floats, m: int) -> Table:
    """The latest mean is the forecast of the next period."""
    S = trailing_mean(y, m)
    return {"S": S, "forecast": delayed(S)}


DOUBLE = {
    "S1": "Sum(y[i], (i, t - m + 1, t))/m",
    "S2": "Sum(S1[i], (i, t - m + 1, t))/m",
    "A": "2*S1[t] - S2[t]",
    "B": "2/(m - 1)*(S1[t] - S2[t])",
    "forecast": "A[t - 1] + B[t - 1]",
    "ahead": "A[n] + B[n]*h",
}


def double_moving_average(y: Floats, m: int) -> Table:
    """S2 lags behind S1 as far as S1 lags behind a trend, which gives the level A and the slope B."""
    S1 = trailing_mean(y, m)
    S2 = trailing_mean(S1, m)
    A = 2 * S1 - S2
    B = 2 / (m - 1) * (S1 - S2)
    return {"S1": S1, "S2": S2, "A": A, "B": B, "forecast": delayed(A + B)}


def centred_formula(m: int) -> str:
    half = m // 2
    if m % 2 == 1:
        return f"Sum(y[i], (i, t - {half}, t + {half}))/m"
    inner = f"Sum(y[i], (i, t - {half - 1}, t + {half - 1}))" if half > 1 else "y[t]"
    return f"(y[t - {half}]/2 + {inner} + y[t + {half}]/2)/m"


def centred_average(y: Floats, m: int) -> Floats:
    """The mean of one whole season around each t. For an even m, the two ends count half each."""
    weights = [1] * m if m % 2 == 1 else [0.5] + [1] * (m - 1) + [0.5]
    means = np.convolve(y, weights, "valid") / m  # the weighted total of each run of neighbours
    return np.pad(means, m // 2, constant_values=np.nan)  # both ends stay blank
