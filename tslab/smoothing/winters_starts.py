"""The starting rules of Winters' method."""

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import periods
from tslab.core.problems import InputError
from tslab.core.steps import Column, Constant
from tslab.core.types import Floats
from tslab.smoothing.given import given_parts, given_season
from tslab.smoothing.seasons import (
    MULTIPLICATIVE,
    Seasonality,
    by_season,
    centred_average,
    require_two_seasons,
    seasonal_indices,
)
from tslab.smoothing.starts import Seed, Start, fitted_line

STARTS = ("regression", "dummies", "season_means", "decomposition", "first")
_USUAL_SEASONS = 4


def starting_values(y: pd.Series, m: int, kind: Seasonality, initial: object, seasons: int | None) -> Start:
    rule = initial if isinstance(initial, str) and initial in STARTS else None
    if rule is None:
        start = given_season(
            y.to_numpy(), given_parts(initial, 3, "(level, trend, factors)", STARTS), m, kind
        )
    if seasons is not None and rule not in ("regression", "season_means"):
        raise InputError(
            'initial_seasons works with initial="regression" or "season_means". Leave it out here.'
        )
    if rule is None:
        return start
    require_two_seasons(y, m, "Winters' method")
    data, whole = y.to_numpy(), len(y) // m
    if seasons is not None:
        seasons = checks.whole_number(seasons, "initial_seasons", 1 if rule == "regression" else 2, whole)
    match rule:
        case "regression":
            return _regression(data[: m * (seasons or min(whole, _USUAL_SEASONS))], m, kind)
        case "dummies":
            return _dummies(data, m, kind)
        case "season_means":
            return _season_means(data[: m * (seasons or whole)], m, kind)
        case "decomposition":
            return _decomposition(data[: 2 * m], m, kind)
    neutral = Seed([kind.neutral] * m, f"{kind.neutral:g}")
    seeds = {"level": Seed(float(data[0]), "y[1]"), "trend": Seed(0.0, "0"), "season": neutral}
    return Start(1, seeds, "the first observation, with no trend and neutral factors")


def _regression(y: Floats, m: int, kind: Seasonality) -> Start:
    intercept, slope, working = fitted_line(y)
    line = Column("line", "T_t", intercept + slope * periods(len(y)), "intercept + slope*t", "The line at t.")
    seeds = {"level": Seed(intercept, "intercept"), "trend": Seed(slope, "slope")}
    words = f"the least-squares line through the first {len(y)} values"
    return _with_factors(y, m, kind, line, Start(0, seeds, words, working))


def _season_means(y: Floats, m: int, kind: Seasonality) -> Start:
    k, means = len(y) // m, y.reshape(-1, m).mean(axis=1)
    trend = float(means[-1] - means[0]) / ((k - 1) * m)
    seeds = {
        "level": Seed(float(means[0]) - m * trend / 2, "season_mean[1] - m*trend[0]/2"),
        "trend": Seed(trend, f"(season_mean[{k}] - season_mean[1])/(({k} - 1)*m)"),
    }
    season_mean = Column("season_mean", "y\u0304_i", means, "Sum(y[t], (t, (i - 1)*m + 1, i*m))/m", row="i")
    heights = (means[:, None] - ((m + 1) / 2 - periods(m)) * trend).ravel()
    formula = "season_mean[ceiling(t/m)] - ((m + 1)/2 - (Mod(t - 1, m) + 1))*trend[0]"
    start = Start(0, seeds, f"the means of {k} whole seasons", helpers=[season_mean])
    return _with_factors(
        y,
        m,
        kind,
        Column("line", "T_t", heights, formula, "A line through the mean of t's own season."),
        start,
    )


def _decomposition(y: Floats, m: int, kind: Seasonality) -> Start:
    average, half = centred_average(y, m), m // 2
    intercept, slope, working = fitted_line(average.values[half:-half], f"moving_average[i + {half}]", "M")
    seeds = {"level": Seed(intercept, "intercept"), "trend": Seed(slope, "slope")}
    words = "a decomposition of the first two seasons, as in R"
    return _with_factors(y, m, kind, average, Start(m, seeds, words, working))


def _with_factors(y: Floats, m: int, kind: Seasonality, trend: Column, start: Start) -> Start:
    """Complete a start with the factors of y around `trend`."""
    if kind is MULTIPLICATIVE and (trend.values <= 0).any():
        raise InputError(
            f"The starting line is not above 0 at t = {np.argmax(trend.values <= 0) + 1}, so a multiplicative "
            'season cannot divide by it. Use initial="decomposition" or seasonal="additive".'
        )
    detrended = Column(
        "detrended",
        "d_t",
        kind.take(y, trend.values),
        f"y[t] {kind.off} {trend.name}[t]",
        "The value with the trend taken out.",
    )
    indices = seasonal_indices(detrended.values, m, kind)
    factors = Seed(indices.values.tolist(), indices.formula("t" if start.row else "t + m"))
    constants = [*start.constants, indices.mean]
    helpers = [*start.helpers, trend, detrended, indices.averages]
    return Start(start.row, {**start.seeds, "season": factors}, start.words, constants, helpers)


def _dummies(y: Floats, m: int, kind: Seasonality) -> Start:
    """Least squares with dummies fits one line per season, all with the same slope."""
    if kind is MULTIPLICATIVE:
        raise InputError(
            'initial="dummies" gives additive factors. Use initial="regression" or seasonal="additive".'
        )
    t = periods(len(y)).astype(float)
    times = by_season(t, m, "mean_t", "t\u0304_j", "{}")
    means = by_season(y, m, "mean_y", "y\u0304_j", "y[{}]")
    centred = t - np.resize(times.values, len(y))
    slope = float(centred @ (y - y.mean()) / (centred @ centred))
    heights = means.values - slope * times.values
    level, over = float(heights.mean()), f"(i, 1, {len(y)})"
    formula = f"Sum(centred[i]*y[i], {over})/Sum(centred[i]**2, {over})"
    constants = [Constant("slope", "c_1", slope, formula, "The slope that all seasons share.")]
    helpers = [
        times,
        means,
        Column(
            "height",
            "a_j",
            heights,
            "mean_y[j] - slope*mean_t[j]",
            "The height at t = 0 of season j's line.",
            row="j",
        ),
        Column(
            "centred",
            "u_t",
            centred,
            "t - mean_t[Mod(t - 1, m) + 1]",
            "How far t is from the mean t of its season.",
        ),
    ]
    seeds = {
        "level": Seed(level, "Sum(height[j], (j, 1, m))/m"),
        "trend": Seed(slope, "slope"),
        "season": Seed((heights - level).tolist(), "height[t + m] - level[0]"),
    }
    return Start(0, seeds, "least squares on t and seasonal dummies", constants, helpers)
