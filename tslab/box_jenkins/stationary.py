"""The arithmetic of an ARMA process with shocks of variance 1.

ARMA is an AR process x_t with the MA polynomial applied to it: y_t = θ(B) x_t.
"""

from collections.abc import Sequence

import numpy as np

from tslab.box_jenkins.polynomials import Coefficients, lower_orders, polynomial
from tslab.core import checks
from tslab.core.types import Floats


def random_numbers(seed: object) -> np.random.RandomState:
    """NumPy promises that this pair gives the same numbers in every version; its newer Generator may not."""
    number = None if seed is None else checks.whole_number(seed, "seed", least=0)
    return np.random.RandomState(np.random.PCG64(number))


def _error_variances(predictors: Sequence[Floats]) -> Floats:
    """The variance left after predicting x_t from 0, 1, ..., p lags."""
    shares = np.array([1 - row[-1] ** 2 for row in predictors[1:]] + [1.0])
    return 1 / np.cumprod(shares[::-1])[::-1]


def autocovariances(predictors: Sequence[Floats], ma: Coefficients, lags: int) -> Floats:
    """γ_0 to γ_lags. `predictors` are the AR part's `lower_orders`."""
    q, theta = len(ma), polynomial(ma)
    gamma = np.full(lags + q + 1, _error_variances(predictors)[0])
    for k in range(1, len(gamma)):  # Yule-Walker
        phi = predictors[min(k, len(predictors) - 1)]
        gamma[k] = phi @ gamma[k - len(phi) : k][::-1]
    return np.convolve(np.r_[gamma[q:0:-1], gamma], np.correlate(theta, theta, "full"), "valid")


def path(ar: Coefficients, ma: Coefficients, shocks: Floats) -> Floats:
    """The series that the shocks give. The first q of them lie before t = 1.

    A stationary path starts in its own steady state, so it needs no burn-in. Any other starts at 0.
    """
    p, x = len(ar), np.array(shocks, dtype=float)
    if predictors := lower_orders(ar):
        x[:p] *= np.sqrt(_error_variances(predictors))[: min(p, len(x))]
    else:
        predictors = [np.asarray(ar[:k], dtype=float) for k in range(p + 1)]
        x[: len(ma)] = 0
    oldest_first = [row[::-1].copy() for row in predictors]
    with np.errstate(all="ignore"):
        for t in range(1, len(x) if p else 0):
            known = min(t, p)
            x[t] += oldest_first[known] @ x[t - known : t]
        return np.convolve(x, polynomial(ma), "valid")
