"""The distributions of test statistics, from scipy.special: scipy.stats takes a second to load."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Distribution:
    """`above(x)` is the probability of a value above x, and `quantile(p)` has p below it."""

    name: str
    density: Callable[[Any], Any]
    above: Callable[[Any], Any]
    quantile: Callable[[Any], Any]


def normal() -> Distribution:
    from scipy.special import ndtr, ndtri

    return Distribution(
        "N(0, 1)", lambda x: np.exp(-x * x / 2) / math.sqrt(math.tau), lambda x: ndtr(-x), ndtri
    )


def student_t(df: int) -> Distribution:
    from scipy.special import betaln, stdtr, stdtrit

    def density(x: Any) -> Any:
        return np.exp(-(df + 1) / 2 * np.log1p(x * x / df) - betaln(0.5, df / 2)) / math.sqrt(df)

    return Distribution(f"t({df})", density, lambda x: stdtr(df, -x), lambda p: stdtrit(df, p))


def chi_squared(df: int) -> Distribution:
    from scipy.special import chdtrc, chdtri, xlogy

    def density(x: Any) -> Any:
        return np.exp(xlogy(df / 2 - 1, x / 2) - x / 2 - math.lgamma(df / 2)) / 2

    return Distribution(f"χ²({df})", density, lambda x: chdtrc(df, x), lambda p: chdtri(df, 1 - p))


def fisher_f(top: int, bottom: int) -> Distribution:
    from scipy.special import betaln, fdtrc, fdtri, xlogy

    def density(x: Any) -> Any:
        ratio = top * x / bottom
        logs = xlogy(top / 2 - 1, ratio) - (top + bottom) / 2 * np.log1p(ratio) - betaln(top / 2, bottom / 2)
        return np.exp(logs) * top / bottom

    name = f"F({top}, {bottom})"
    return Distribution(name, density, lambda x: fdtrc(top, bottom, x), lambda p: fdtri(top, bottom, p))
