"""Random numbers and the bootstrap (chapter 15), and bootstrap forecast intervals (chapter 16)."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from tslab.methods import Floats

# ── The linear congruential generator.

LCG = {"first": "Mod(a*seed + c, m)", "Z": "Mod(a*Z[t - 1] + c, m)", "U": "Z[t]/m"}


def lcg(a: int, c: int, m: int, seed: int, n: int) -> Iterator[tuple[int, float]]:
    """% gives the remainder, so Z stays below m, and U lies between 0 and 1."""
    Z = seed
    for _ in range(n):
        Z = (a * Z + c) % m
        yield Z, Z / m


# ── The bootstrap of a statistic. A resample is a row of n positions, and sample[picks] looks them up.


def random_picks(n: int, count: int, chance: RandomState) -> np.ndarray:
    """`count` resamples, each of n draws with replacement."""
    return chance.randint(n, size=(count, n), dtype=np.int32)


def listed_picks(n: int, first: int, count: int) -> np.ndarray:
    """The ideal bootstrap takes each of the n^n resamples once. Resample number b is b written in base n."""
    b = np.arange(first, first + count)
    return np.column_stack([b // n**place % n for place in reversed(range(n))])


BOOTSTRAP = {
    "mean": "Sum(value[b], (b, 1, B))/B",
    "bias": "mean - estimate",
    "std_error": "sqrt(Sum((value[b] - mean)**2, (b, 1, B))/{divisor})",
}


def std_error(values: Floats, is_ideal: bool) -> float:
    """The standard deviation of the B values. It divides by B - 1, or by B when all resamples are listed."""
    moves = values - values[0]
    unit = float(np.abs(moves).max()) or 1.0  # tiny data would vanish when squared
    return unit * float(np.std(moves / unit, ddof=0 if is_ideal else 1))


def tails(level: float) -> tuple[float, float]:
    """The limits of a percentile interval have these shares of the values below them."""
    return round((1 - level) / 2, 15), round((1 + level) / 2, 15)


# ── The bootstrap of an AR(p) forecast. Rows are periods, and each column is one replicate.

REPLICATE = {"centred": "residual[t] - mean", "shock": "centred[pick[t]]"}
NORMAL_INTERVAL = {
    "sigma": "sqrt(SSE/df)",
    "std_error": "sigma*sqrt(Sum(psi[j]**2, (j, 0, h - 1)))",
    "normal_lower": "forecast[h] - z*std_error[h]",
    "normal_upper": "forecast[h] + z*std_error[h]",
}
CEILING = 1e140  # an explosive path is held here, where it can still be squared


def ar_formula(lags: Sequence[str], constant: bool, suffix: str = "") -> str:
    """c + φ_1 (first lag) + φ_2 (second lag) + ... Refitted coefficients have the suffix _star."""
    terms = [f"phi{lag}{suffix}*{cell}" for lag, cell in enumerate(lags, 1)]
    return " + ".join([f"c{suffix}", *terms] if constant else terms)


def run_ar(start: Floats, c: Floats | float, phi: Floats, shocks: Floats) -> Floats:
    """The p starting values, then y_t = c + φ_1 y_{t-1} + ... + φ_p y_{t-p} + a_t for each row of shocks.

    All the replicates may share c and φ, or each may have its own.
    """
    p, weights = len(start), list(enumerate(phi, 1))
    y = np.empty((p + len(shocks), shocks.shape[1]))
    y[:p] = start[:, None]
    y[p:] = c + shocks
    with np.errstate(over="ignore", invalid="ignore"):
        for t, now in enumerate(y[p:], p):  # `now` is row t of y
            for lag, weight in weights:
                now += weight * y[t - lag]
            if phi.ndim > 1:  # a replicate's own φ can be explosive
                now.clip(-CEILING, CEILING, out=now)
    return y


class Paths(NamedTuple):
    rebuilt: Floats
    c: Floats
    phi: Floats
    future: Floats


def replicates(y: Floats, c: float, phi: Floats, shocks: Floats, refit: Callable) -> Paths:
    """Rebuild the series from resampled residuals, fit it again, and run forward from the real last values.

    The limits of the interval are percentiles of the futures. `refit` is least squares on each column.
    """
    n, p = len(y), len(phi)
    past, fresh = shocks[: n - p], shocks[n - p :]
    rebuilt = run_ar(y[:p], c, phi, past)
    c_star, phi_star = refit(rebuilt, past)
    future = run_ar(y[-p:], c_star, phi_star, fresh)[p:]
    return Paths(rebuilt, c_star, phi_star, future)
