"""Tables as a student makes them, written without tslab. `r` rounds each number as it is written down."""

import math

import numpy as np
import pandas as pd


def keep(value):
    return value


def to(decimals):
    return lambda v: np.sign(v) * np.floor(np.abs(v) * 10**decimals + 0.5 + 1e-9) / 10**decimals


def cut(decimals):
    return lambda v: np.trunc(v * 10**decimals + 1e-9 * np.sign(v)) / 10**decimals


def by_t(y):
    return pd.Series(np.asarray(y, dtype=float), pd.RangeIndex(1, len(y) + 1, name="t"))


def scored(table, forecast, r=keep):
    table = table.assign(forecast=r(forecast))
    return table.assign(error=r(table["y"] - table["forecast"]))


def single(y, m, r=keep, shift=1):
    table = pd.DataFrame({"y": by_t(y), "S": r(by_t(y).rolling(m).mean())})
    return scored(table, table["S"].shift(shift), r)


def double(y, m, r=keep, factor=None, shift=1):
    first = r(by_t(y).rolling(m).mean())
    second = r(first.rolling(m).mean())
    a, b = r(2 * first - second), r((factor or 2 / (m - 1)) * (first - second))
    table = pd.DataFrame({"y": by_t(y), "S1": first, "S2": second, "A": a, "B": b})
    return scored(table, (a + b).shift(shift), r)


def brown(y, alpha, r=keep, old=False):
    rows = [(y[0], y[0], y[0], 0.0)]
    for value in y[1:]:
        first = r(alpha * value + (1 - alpha) * rows[-1][0])
        second = r(alpha * first + (1 - alpha) * rows[-1][1])
        gap = first - (rows[-1][1] if old else second)
        rows.append((first, second, r(2 * first - second), r(alpha / (1 - alpha) * gap)))
    table = pd.DataFrame(rows, by_t(y).index, ["S1", "S2", "A", "B"]).assign(y=y)
    return scored(table, (table["A"] + table["B"]).shift(), r)


def holt(y, alpha, beta, level, trend, r=keep, sign=1, term=keep):
    rows = [(math.nan, level, trend, math.nan)]
    for value in y:
        forecast, previous = r(level + sign * trend), level
        level = r(term(alpha * value) + term((1 - alpha) * forecast))
        trend = r(term(beta * (level - previous)) + term((1 - beta) * trend))
        rows.append((value, level, trend, forecast))
    table = pd.DataFrame(rows, columns=["y", "level", "trend", "forecast"]).rename_axis("t")
    return scored(table, table["forecast"], r)


def winters(y, level, trend, factors, r=keep, r_season=keep):
    """Multiplicative, with 0.2, 0.1 and 0.1."""
    factors, rows = list(factors), []
    for value in y:
        old, previous = factors[-4], level
        forecast = (level + trend) * old
        level = r(0.2 * value / old + 0.8 * (level + trend))
        trend = r(0.1 * (level - previous) + 0.9 * trend)
        factors.append(r_season(0.1 * value / level + 0.9 * old))
        rows.append((value, level, trend, factors[-1], forecast))
    table = pd.DataFrame(rows, by_t(y).index, ["y", "level", "trend", "season", "forecast"])
    return scored(table, table["forecast"], r)


def decomposition(y, r=keep, r_ratio=keep, mean=1, zeros=""):
    """Multiplicative, for quarters, with a line whose two coefficients are rounded too."""
    y = by_t(y)
    average = r(y.rolling(4).mean().rolling(2).mean().shift(-2))
    detrended = r_ratio(y / average)
    means = r_ratio((detrended.fillna(0) if zeros else detrended).groupby((y.index - 1) % 4).mean())
    season = by_t(np.resize(r_ratio(means / means.mean() * mean), len(y)))
    adjusted = r(y / season)
    slope, intercept = r(np.polyfit(y.index, adjusted, 1))
    trend = r(by_t(intercept + slope * y.index))
    table = pd.DataFrame({"y": y, "moving_average": average, "detrended": detrended})
    table = table.fillna(0) if zeros == "written" else table
    table = table.assign(season=season, adjusted=adjusted, trend=trend, irregular=r_ratio(adjusted / trend))
    return scored(table, trend * season, r)


def correlogram(y, lags, r=keep, power=2, short=False):
    z, n = np.asarray(y) - r(np.mean(y)), len(y)
    acf = r(np.array([z[k:] @ z[:-k] / np.sum(z[: n - k * short] ** 2) for k in range(1, lags + 1)]))
    variance = (1 + 2 * np.cumsum(np.r_[0, acf[:-1] ** power])) / n
    errors = r(np.sqrt(np.where(variance < 0, np.nan, variance)))
    return pd.DataFrame({"k": range(1, lags + 1), "acf": acf, "acf_se": errors})


def exponential(y, alpha, r=keep, from_zero=False):
    """With `from_zero` it starts as the slides do, from S0 = y1."""
    smoothed = [y[0]]
    for value in y:
        smoothed.append(r(alpha * value + (1 - alpha) * smoothed[-1]))
    table = pd.DataFrame({"y": [math.nan, *y], "S": smoothed}).rename_axis("t").loc[1 - from_zero :]
    return scored(table, table["S"].shift(), r)


def line(y, r=keep):
    y = by_t(y)
    table = pd.DataFrame({"y": y, "forecast": r(np.polyval(np.polyfit(y.index, y, 1), y.index))})
    return scored(table, table["forecast"], r)


def scores(table, r=keep):
    """The table with the columns that its totals add up, and those totals."""
    size = table["error"].abs()
    table = table.assign(absolute=size, squared=r(size**2), absolute_percent=r(100 * size / table["y"]))
    means = {"MSE": "squared", "MAE": "absolute", "MAPE": "absolute_percent"}
    totals = {"SSE": table["squared"].sum(), **{name: table[of].mean() for name, of in means.items()}}
    return table, {name: float(r(total)) for name, total in totals.items()}
