"""Winters' method: exponential smoothing of a level, a trend and a season of m periods (chapter 04)."""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from tslab.methods import Floats, Row, Table, periods, without_noise
from tslab.methods.moving_averages import centred_average
from tslab.methods.regression import line


class Seasonality(NamedTuple):
    """How a season is put on a value and taken off it: as functions, and as signs for the formulas."""

    name: str
    put: Callable
    take: Callable
    on: str
    off: str
    neutral: float  # the factor that changes nothing


ADDITIVE = Seasonality("additive", operator.add, operator.sub, "+", "-", 0.0)
MULTIPLICATIVE = Seasonality("multiplicative", operator.mul, operator.truediv, "*", "/", 1.0)

WINTERS = {
    "level": "alpha*(y[t] {off} season[t - m]) + (1 - alpha)*(level[t - 1] + trend[t - 1])",
    "trend": "beta*(level[t] - level[t - 1]) + (1 - beta)*trend[t - 1]",
    "season": "gamma*(y[t] {off} level[t]) + (1 - gamma)*season[t - m]",
    "forecast": "(level[t - 1] + trend[t - 1]) {on} season[t - m]",
    "ahead": "(level[n] + h*trend[n]) {on} season[n - m + 1 + Mod(h - 1, m)]",
}


def winters(
    y: Iterable[float], kind: Seasonality, start: Table, alpha: float, beta: float, gamma: float
) -> Iterator[Row]:
    """`put` and `take` are + and - for an additive season, and * and / for a multiplicative one."""
    put, take = kind.put, kind.take
    level, trend = start["level"], start["trend"]
    factors = deque(start["season"])  # a queue of the last m factors, the oldest first
    for value in y:
        factor, previous, expected = factors.popleft(), level, level + trend
        forecast = put(expected, factor)
        level = alpha * take(value, factor) + (1.0 - alpha) * expected
        trend = beta * (level - previous) + (1.0 - beta) * trend
        factor = gamma * take(value, level) + (1.0 - gamma) * factor
        factors.append(factor)
        yield level, trend, factor, forecast


STANDARD_ERROR = "sqrt(SSE/(k - 3))"


def standard_error(sse: float, k: int) -> float:
    """Of k forecast errors. The method has three constants."""
    return (sse / (k - 3)) ** 0.5


# ── Seasonal indices, which the starting rules and decomposition both need.

# Season j holds the periods t = j + i*m. Those with i from `first` to `last` have a value.
SEASON_MEAN = "Sum({cell}, (i, {first}, {last}))/{count}"


def season_means(values: Floats, m: int) -> Floats:
    """The mean of each of the m seasons, leaving out blanks."""
    seasons = [values[j::m] for j in range(m)]  # every m-th value, from the j-th on
    return np.array([season[~np.isnan(season)].mean() for season in seasons])


INDICES = {
    "detrended": "y[t] {off} {trend}[t]",
    "average_mean": "Sum(average[j], (j, 1, m))/m",
    "index": "average[j] {off} average_mean",
}


def seasonal_indices(y: Floats, trend: Floats, m: int, kind: Seasonality) -> Table:
    """Take the trend off, average by season, and make the sum of the averages 0, or their mean 1."""
    detrended = kind.take(y, trend)
    average = season_means(detrended, m)
    average_mean = without_noise(float(average.mean()), average)
    index = kind.take(average, average_mean)
    return {"detrended": detrended, "average": average, "average_mean": average_mean, "index": index}


# ── Starting rules. Each gives the level and the trend at row t, and the m factors that end in that row.

REGRESSION_START = {
    "line": "intercept + slope*t",
    "level": "intercept",
    "trend": "slope",
    "season": "average[t + m] {off} average_mean",
}


def regression_start(y: Floats, m: int, kind: Seasonality) -> Table:
    """The least-squares line, and the indices around it."""
    fit = line(y)
    heights = fit["intercept"] + fit["slope"] * periods(len(y))
    indices = seasonal_indices(y, heights, m, kind)
    start = {"t": 0, "level": fit["intercept"], "trend": fit["slope"], "season": indices["index"]}
    return {**start, "line": heights, **fit, **indices}


MEANS_START = {
    "season_mean": "Sum(y[t], (t, (i - 1)*m + 1, i*m))/m",
    "trend": "(season_mean[{k}] - season_mean[1])/(({k} - 1)*m)",
    "level": "season_mean[1] - m*trend[0]/2",
    "line": "season_mean[ceiling(t/m)] - ((m + 1)/2 - (Mod(t - 1, m) + 1))*trend[0]",
    "season": "average[t + m] {off} average_mean",
}


def means_start(y: Floats, m: int, kind: Seasonality) -> Table:
    """From the means of k whole seasons. The trend leads from the first mean to the last."""
    k = len(y) // m
    means = y.reshape(k, m).mean(axis=1)
    trend = (means[-1] - means[0]) / ((k - 1) * m)
    heights = np.concatenate([mean - ((m + 1) / 2 - periods(m)) * trend for mean in means])
    indices = seasonal_indices(y, heights, m, kind)
    start = {"t": 0, "level": means[0] - m * trend / 2, "trend": trend, "season": indices["index"]}
    return {**start, "season_mean": means, "line": heights, **indices}


DECOMPOSITION_START = {
    "level": "intercept",
    "trend": "slope",
    "season": "average[t] {off} average_mean",
}


def decomposition_start(y: Floats, m: int, kind: Seasonality) -> Table:
    """R's rule: indices around the centred average of two seasons, and a line through that average."""
    average = centred_average(y, m)
    fit = line(average[~np.isnan(average)])
    indices = seasonal_indices(y, average, m, kind)
    start = {"t": m, "level": fit["intercept"], "trend": fit["slope"], "season": indices["index"]}
    return {**start, "moving_average": average, **fit, **indices}


DUMMIES_START = {
    "centred": "t - mean_t[Mod(t - 1, m) + 1]",
    "slope": "Sum(centred[i]*y[i], (i, 1, {n}))/Sum(centred[i]**2, (i, 1, {n}))",
    "height": "mean_y[j] - slope*mean_t[j]",
    "level": "Sum(height[j], (j, 1, m))/m",
    "trend": "slope",
    "season": "height[t + m] - level[0]",
}


def dummies_start(y: Floats, m: int, kind: Seasonality) -> Table:
    """Least squares with dummies fits one line per season, all with the same slope. It is always additive."""
    t = periods(len(y)).astype(float)
    mean_t, mean_y = season_means(t, m), season_means(y, m)
    centred = t - np.resize(mean_t, len(y))  # resize repeats the m means, season after season
    slope = centred @ (y - y.mean()) / (centred @ centred)
    height = mean_y - slope * mean_t
    start = {"t": 0, "level": height.mean(), "trend": slope, "season": height - height.mean()}
    return {**start, "mean_t": mean_t, "mean_y": mean_y, "centred": centred, "slope": slope, "height": height}


FIRST_START = {"level": "y[1]", "trend": "0", "season": "{neutral:g}"}


def first_start(y: Floats, m: int, kind: Seasonality) -> Table:
    """Begin at the first observation, with no trend and no season."""
    return {"t": 1, "level": y[0], "trend": 0.0, "season": [kind.neutral] * m}
