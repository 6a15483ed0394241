"""Forecast intervals for the naive forecast, moving averages, smoothing and decomposition (from chapter 01 on).

An interval is the forecast ± z standard errors. The methods differ only in how they find the standard error.
"""

from statistics import NormalDist

import numpy as np

from tslab.methods import Floats, Table, periods

LIMITS = {"lower": "forecast[t] - z*std_error[t]", "upper": "forecast[t] + z*std_error[t]"}


def normal_multiplier(level: float) -> float:
    """z, such that this share of a normal distribution lies within z standard deviations of its mean."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def interval(forecast: Floats, std_error: Floats, multiplier: float) -> Table:
    reach = multiplier * std_error
    return {
        "forecast": forecast,
        "std_error": std_error,
        "lower": forecast - reach,
        "upper": forecast + reach,
    }


# ── By formula. A surprise of 1 moves the forecast j periods later by ψ_j, and ψ_0 = 1.

WEIGHTS = {
    "exponential_smoothing": "alpha",
    "brown": "alpha*(2 - alpha) + j*alpha**2",
    "holt": "alpha*(1 + j*beta)",
    "damped_holt": "alpha*(1 + beta*Sum(phi**i, (i, 1, j)))",
    "holt_winters": "alpha*(1 + j*beta)",
    "whole_seasons": "alpha*(1 + j*beta) + gamma*(1 - alpha)",  # Winters', where j is a multiple of m
}


def weights(
    h: int, alpha: float, beta: float = 0, phi: float = 1, gamma: float = 0, period: int = 1
) -> Floats:
    """ψ_0 to ψ_{h-1}. A surprise moves the level by α, the trend by αβ, and its own season by γ(1 - α)."""
    j = periods(h - 1)
    psi = alpha * (1 + beta * np.cumsum(phi**j)) + gamma * (1 - alpha) * (j % period == 0)
    return np.concatenate([[1.0], psi])


def brown_as_holt(alpha: float) -> Table:
    """Brown's method is Holt's with these constants."""
    return {"alpha": alpha * (2 - alpha), "beta": alpha / (2 - alpha)}


SPREAD = {
    "mean_error": "Sum({error}[i], (i, {first}, n))/{count}",
    "s": "sqrt(Sum(({error}[i] - mean_error)**2, (i, {first}, n))/({count} - 1))",
    "rmse": "sqrt(Sum(error[i]**2, (i, {first}, n))/{count})",
    "relative": "error[t]/fitted[t]",
    "std_error": "s*sqrt(Sum(psi[j]**2, (j, 0, t - n - 1)))",
    "line": "level + (t - n)*trend",
    "std_error_if_multiplied": "s*factor[t]*sqrt(Sum((psi[j]*line[t - j])**2, (j, 0, t - n - 1)))",
}


def std_errors(s: float, psi: Floats) -> Floats:
    """The error h periods ahead holds h surprises, each with the standard deviation s."""
    return s * np.sqrt(np.cumsum(psi**2))


def multiplied_std_errors(s: float, psi: Floats, line: Floats, factor: Floats) -> Floats:
    """With a multiplicative season, a surprise is a share s of the line, and returns in the forecast's season."""
    return s * factor * np.sqrt(np.convolve(psi**2, line**2)[: len(psi)])


# ── Without a formula: see how far the method's own forecasts missed in the past, h periods ahead.

PAST_ERRORS = {
    "own": "past_rmse[t]",
    "kept": "{spread}[t - 1]",
    "flat": "{spread}[n + {last}]*sqrt((t - n)/{last})",
    "sloping": "{spread}[n + {last}]*(t - n)/{last}",
}


def past_spread(errors: Floats, h: int, is_sloping: bool) -> Table:
    """`errors` has a row for each past origin and a column for each horizon that the data can judge.

    The spread is their RMSE, but it never shrinks. Further ahead it grows as a random walk's does, or in
    proportion to h if the forecasts have a slope.
    """
    rmse = np.sqrt(np.nanmean(errors**2, axis=0))
    last, spread = len(rmse), np.maximum.accumulate(rmse)
    further = spread[-1] * (periods(h - last, after=last) / last) ** (1 if is_sloping else 0.5)
    return {"past_rmse": rmse, "spread": np.concatenate([spread, further])}
