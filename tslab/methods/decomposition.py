"""Classical decomposition: a series as trend, season and irregular part (chapter 05).

`kind.put` and `kind.take` are + and - for an additive season, and * and / for a multiplicative one.
"""

from collections.abc import Callable

import numpy as np

from tslab.methods import Floats, Table, periods, without_noise
from tslab.methods.moving_averages import centred_average
from tslab.methods.regression import line
from tslab.methods.winters import Seasonality, seasonal_indices

DECOMPOSITION = {
    "season": "index[Mod(t - 1, m) + 1]",
    "adjusted": "y[t] {off} season[t]",
    "irregular": "adjusted[t] {off} trend[t]",
    "forecast": "trend[t] {on} season[t]",
    "ahead": "({trend_ahead}) {on} index[Mod(n + h - 1, m) + 1]",
}


def decompose(y: Floats, m: int, kind: Seasonality, fit_trend: Callable[[Table], Table]) -> Table:
    """Find the season, take it off, fit a trend to what is left, and put the two together again."""
    average = centred_average(y, m)  # step 1
    table = seasonal_indices(y, average, m, kind)  # steps 2 and 3
    table["moving_average"] = average
    table["season"] = np.resize(table["index"], len(y))  # the m indices, over and over
    table["adjusted"] = kind.take(y, table["season"])  # step 4
    table.update(fit_trend(table))  # step 5 adds the column "trend"
    table["irregular"] = kind.take(table["adjusted"], table["trend"])  # step 6
    table["forecast"] = kind.put(table["trend"], table["season"])
    return table


# ── The trends. Each takes the table so far, and gives its "trend" column.

LINEAR = {"trend": "intercept + slope*t", "ahead": "intercept + slope*(n + h)"}


def linear(table: Table) -> Table:
    fit = line(table["adjusted"])
    return {"trend": fit["intercept"] + fit["slope"] * periods(fit["n"]), **fit}


EXPONENTIAL = {"trend": "exp(intercept + slope*t)", "ahead": "exp(intercept + slope*(n + h))"}


def exponential(table: Table) -> Table:
    """A line through the logarithms."""
    fit = line(np.log(table["adjusted"]))
    return {"trend": np.exp(fit["intercept"] + fit["slope"] * periods(fit["n"])), **fit}


QUADRATIC = {
    "spread": "({n}**2 - 1)/12",
    "b2": (
        "Sum(((i - middle)**2 - spread)*adjusted[i], (i, 1, {n}))"
        "/Sum(((i - middle)**2 - spread)**2, (i, 1, {n}))"
    ),
    "b1": "slope - 2*b2*middle",
    "b0": "intercept + b2*(middle**2 - spread)",
    "trend": "b0 + b1*t + b2*t**2",
    "ahead": "b0 + b1*(n + h) + b2*(n + h)**2",
}


def quadratic(table: Table) -> Table:
    """Centred squares are uncorrelated with t, so the curve is the straight line plus a separate bend."""
    adjusted = table["adjusted"]
    fit, n = line(adjusted), len(adjusted)
    t, middle, spread = periods(n), fit["middle"], (n**2 - 1) / 12
    squares = (t - middle) ** 2 - spread
    weights = squares / (squares @ squares)
    b2 = without_noise(float(weights @ (adjusted - fit["mean"])), weights * adjusted)
    b1 = fit["slope"] - 2 * b2 * middle
    b0 = fit["intercept"] + b2 * (middle**2 - spread)
    return {"trend": b0 + b1 * t + b2 * t**2.0, "spread": spread, "b2": b2, "b1": b1, "b0": b0, **fit}


# The centred average has values from t = first to t = last. "before" and "after" are the trend beyond those.
MOVING_AVERAGE = {
    "early_slope": "(moving_average[{early}] - moving_average[{first}])/{span}",
    "late_slope": "(moving_average[{last}] - moving_average[{late}])/{span}",
    "before": "moving_average[{first}] - ({first} - t)*early_slope",
    "trend": "moving_average[t]",
    "after": "moving_average[{last}] + (t - {last})*late_slope",
    "ahead": "trend[n] + h*late_slope",
}


def moving_average(table: Table) -> Table:
    """The centred average itself, continued at each end along its slope over the nearest season."""
    average, m = table["moving_average"], len(table["index"])
    first, last = m // 2 + 1, len(average) - m // 2
    span = min(m, last - first)
    early, late = first + span, last - span
    early_slope = (average[early - 1] - average[first - 1]) / span
    late_slope = (average[last - 1] - average[late - 1]) / span
    t = periods(len(average))
    trend = np.where(t < first, average[first - 1] - (first - t) * early_slope, average)
    trend = np.where(t > last, average[last - 1] + (t - last) * late_slope, trend)
    rows = {"first": first, "early": early, "late": late, "last": last, "span": span}
    return {"trend": trend, "early_slope": early_slope, "late_slope": late_slope, **rows}
