"""Random numbers that can be drawn again, and simulated AR series."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import PCG64, RandomState

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.core.types import Floats

CHUNK = 2_000_000  # numbers in one working array, which is 16 MB
CEILING = 1e140  # an explosive path is held here, where it can still be squared
MAX_SERIES = 20_000  # of one simulation study
_BURN_IN = 100

# Each shape has mean 0 and variance 1.
ERRORS: dict[str, Callable[[RandomState, Any], Floats]] = {
    "normal": lambda chance, size: chance.standard_normal(size),
    "skewed": lambda chance, size: chance.standard_exponential(size) - 1,
    "heavy-tailed": lambda chance, size: chance.standard_t(3, size) / math.sqrt(3),
}


def checked_seed(seed: object) -> int:
    """The seed as given, or a fresh one that the result can keep."""
    if seed is None:
        return int(np.random.default_rng().integers(10**9))
    return checks.whole_number(seed, "seed", least=0, most=2**128)


def generator(*seed: int) -> RandomState:
    """NumPy promises that RandomState gives the same numbers in every version. Its newer Generator may not."""
    return RandomState(PCG64(seed))


def chunks(count: int, width: int) -> list[int]:
    """Split `count` items of `width` numbers each into batches of bounded memory."""
    size = max(1, CHUNK // width)
    return [min(size, count - first) for first in range(0, count, size)]


def run_ar(start: Floats, c: Floats | float, phi: Floats, shocks: Floats) -> Floats:
    """The p starting values, then y_t = c + φ_1 y_{t-1} + ... + φ_p y_{t-p} + a_t for each row of shocks.

    Rows are times and columns are paths. c and φ may be shared, or have a column for each path.
    A path that explodes on its own φ is held at CEILING. The caller checks for a shared explosion.
    """
    p, weights = len(start), list(enumerate(phi, 1))
    y = np.empty((p + len(shocks), shocks.shape[1]))
    y[:p], y[p:] = start[:, None], c + shocks
    with np.errstate(over="ignore", invalid="ignore"):
        for t, now in enumerate(y[p:], p):
            for lag, weight in weights:
                now += weight * y[t - lag]
            if phi.ndim > 1:
                now.clip(-CEILING, CEILING, out=now)
    return y


def stationary_ar1(ar: object) -> float:
    phi = checks.number(ar, "ar")
    if not abs(phi) < 1:
        raise InputError(
            f"ar must lie between -1 and 1, so that the series is stationary, but it is {phi:g}."
        )
    return phi


def simulate_ar1(phi: float, n: int, errors: str, chance: RandomState) -> Floats:
    """n values of y_t = φ y_{t-1} + a_t, after a run-in that forgets the start."""
    shocks = ERRORS[errors](chance, _BURN_IN + n).tolist()
    y = [shocks[0] / math.sqrt(1 - phi**2)]
    for shock in shocks[1:]:
        y.append(phi * y[-1] + shock)
    return np.array(y[-n:])


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean over simulated series, and its Monte Carlo standard error."""
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
