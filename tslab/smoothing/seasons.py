"""What Winters' method and decomposition share: the two kinds of season, and seasonal indices."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.digits import without_noise
from tslab.core.series import require_length, require_positive
from tslab.core.steps import Column, Constant, at
from tslab.core.types import Floats


@dataclass(frozen=True)
class Seasonality:
    """How a season is put on a value and taken off it: as functions, and as signs for formulas."""

    name: str
    put: Callable
    take: Callable
    on: str
    off: str
    neutral: float


ADDITIVE = Seasonality("additive", operator.add, operator.sub, "+", "-", 0.0)
MULTIPLICATIVE = Seasonality("multiplicative", operator.mul, operator.truediv, "*", "/", 1.0)
KINDS = {kind.name: kind for kind in (ADDITIVE, MULTIPLICATIVE)}


def seasonality(y: pd.Series, seasonal: object) -> Seasonality:
    kind = KINDS[checks.choice(seasonal, "seasonal", KINDS)]
    if kind is MULTIPLICATIVE:
        require_positive(y, "A multiplicative season", 'Use seasonal="additive".')
    return kind


def require_two_seasons(y: pd.Series, m: int, what: str) -> None:
    remedy = "That is two whole seasons. Use a longer series, or a method without a season such as ts.holt."
    require_length(y, 2 * m, f"{what} with period {m}", remedy)


def centred_average(y: Floats, m: int) -> Column:
    """The mean of one whole season around each t. For an even m, the two ends count half each."""
    half = m // 2
    if m % 2:
        weights, formula = np.ones(m), f"Sum(y[i], (i, t - {half}, t + {half}))/m"
    else:
        weights = np.r_[0.5, np.ones(m - 1), 0.5]
        inner = f"Sum(y[i], (i, t - {half - 1}, t + {half - 1}))" if half > 1 else "y[t]"
        formula = f"(y[t - {half}]/2 + {inner} + y[t + {half}]/2)/m"
    means = np.pad(np.convolve(y, weights, mode="valid") / m, half, constant_values=np.nan)
    return Column("moving_average", "M_t", means, formula)


@dataclass(frozen=True)
class Indices:
    """Seasonal indices from the first observation's season on, with the averages behind them."""

    values: Floats
    averages: Column
    mean: Constant
    off: str

    def formula(self, j: str) -> str:
        return f"average[{j}] {self.off} average_mean"


def seasonal_indices(detrended: Floats, m: int, kind: Seasonality) -> Indices:
    """Average the column "detrended" by season, leaving out blanks. Then make the sum 0, or the mean 1."""
    averages = by_season(detrended, m, "average", "d\u0304_j", "detrended[{}]")
    mean = without_noise(float(averages.values.mean()), averages.values)
    constant = Constant(
        "average_mean", "g", mean, "Sum(average[j], (j, 1, m))/m", "The mean of the averages."
    )
    return Indices(kind.take(averages.values, mean), averages, constant, kind.off)


def by_season(values: Floats, m: int, name: str, symbol: str, cell: str) -> Column:
    """The mean of each season j. `cell` is the formula of a value, with {} for its t."""
    means, rules = [], []
    for j in range(1, m + 1):
        own = values[j - 1 :: m]
        known = np.flatnonzero(~np.isnan(own))
        means.append(own[known].mean())
        total = f"Sum({cell.format('j + i*m')}, (i, {known[0]}, {known[-1]}))"
        rules.append(at(j, f"{total}/{len(known)}"))
    return Column(name, symbol, means, special=tuple(rules), row="j")
