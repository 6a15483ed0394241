"""ARMA processes (chapter 10), and recognising their orders from the extended ACF (chapter 12).

The signs are those of Box and Jenkins: y_t = φ_1 y_{t-1} + ... + a_t - θ_1 a_{t-1} - ...
`ar` holds the φs and `ma` the θs. The shocks a_t have variance 1 here.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from tslab.methods import Floats

Coefficients = Sequence[float] | Floats

# ── Polynomials in the backshift B. np.convolve multiplies two polynomials.


def polynomial(c: Coefficients) -> Floats:
    """The factors of 1, B, B², ... in 1 - c_1 B - c_2 B² - ..."""
    return np.concatenate([[1.0], -np.asarray(c, dtype=float)])


def with_differences(ar: Coefficients, d: int, lag: int = 1) -> Floats:
    """The coefficients of φ(B)(1 - B^lag)^d, multiplied out."""
    product = polynomial(ar)
    for _ in range(d):
        product = np.convolve(product, polynomial([0] * (lag - 1) + [1]))
    return 0.0 - product[1:]


def roots(c: Coefficients) -> np.ndarray:
    """The values of B at which the polynomial is 0, nearest to 0 first."""
    inverses = np.roots(polynomial(c)).astype(complex)
    found = 1 / inverses[np.abs(inverses) > 1e-100]
    return found[np.lexsort((-found.imag, np.abs(found).round(9)))]


def lower_orders(ar: Coefficients) -> list[Floats] | None:
    """Durbin-Levinson backwards: the best predictors from 0, 1, ..., p lags of this AR(p).

    The last coefficient of each is a partial autocorrelation, so it must lie between -1 and 1. If one does
    not, the process is not stationary, and the answer is None. Unlike `roots`, this is not fooled by
    rounding when a unit root is repeated.
    """
    row = np.asarray(ar, dtype=float)
    rows = [row]
    while len(row):
        if abs(row[-1]) >= 1 - 1e-10:
            return None
        row = (row[:-1] + row[-1] * row[-2::-1]) / (1 - row[-1] ** 2)
        rows.insert(0, row)
    return rows


# ── What a process does.


def psi_formula(j: int, p: int, q: int) -> str:
    past = f"Sum(phi[i]*psi[j - i], (i, 1, {min(j, p)}))" if p else ""
    return f"{past} - theta[j]".strip() if j <= q else past or "0"


def psi_weights(ar: Coefficients, ma: Coefficients, count: int) -> Floats:
    """What is left of one shock after j periods: ψ_0 = 1, and ψ_j = φ_1 ψ_{j-1} + ... + φ_p ψ_{j-p} - θ_j."""
    phi, theta = [float(c) for c in ar], [float(c) for c in ma]
    psi = [1.0]
    for j in range(1, count):
        past = sum(phi[i] * psi[j - 1 - i] for i in range(min(j, len(phi))))
        psi.append(past - (theta[j - 1] if j <= len(theta) else 0))
    return np.array(psi)


def error_variances(predictors: Sequence[Floats]) -> Floats:
    """The variance left after predicting from 0, 1, ..., p lags. Each lag keeps a share 1 - φ_kk² of it."""
    shares = np.array([1 - row[-1] ** 2 for row in predictors[1:]] + [1.0])
    return 1 / np.cumprod(shares[::-1])[::-1]


def autocovariances(predictors: Sequence[Floats], ma: Coefficients, lags: int) -> Floats:
    """γ_0 to γ_lags: first of the AR part, from its `lower_orders`, and then with θ(B) applied to it."""
    q, theta = len(ma), polynomial(ma)
    gamma = np.full(lags + q + 1, error_variances(predictors)[0])
    for k in range(1, len(gamma)):
        phi = predictors[min(k, len(predictors) - 1)]
        gamma[k] = phi @ gamma[k - len(phi) : k][::-1]  # Yule-Walker: γ_k = φ_1 γ_{k-1} + φ_2 γ_{k-2} + ...
    both_ways = np.concatenate([gamma[q:0:-1], gamma])  # γ_{-k} = γ_k
    return np.convolve(both_ways, np.correlate(theta, theta, "full"), "valid")


def simulate(ar: Coefficients, ma: Coefficients, shocks: Floats) -> Floats:
    """The series that the shocks give. The first q of them lie before t = 1.

    A stationary path starts in its own steady state, so it needs no burn-in. Any other starts at 0.
    """
    p, x = len(ar), np.array(shocks, dtype=float)
    predictors = lower_orders(ar)
    if predictors:
        x[:p] *= np.sqrt(error_variances(predictors))[: min(p, len(x))]
    else:
        predictors = [np.asarray(ar[:k], dtype=float) for k in range(p + 1)]
        x[: len(ma)] = 0
    oldest_first = [row[::-1].copy() for row in predictors]
    for t in range(1, len(x) if p else 0):
        known = min(t, p)
        x[t] += oldest_first[known] @ x[t - known : t]  # the AR part
    return np.convolve(x, polynomial(ma), "valid")  # the MA part


# ── The extended ACF of Tsay and Tiao (1984). Cell (p, q) is the autocorrelation at lag q + 1 of what an
# AR(p) filter leaves of the series.


def iterated_filters(filters: list[Floats], max_q: int) -> Iterator[list[Floats]]:
    """For q = 0, 1, ...: the least-squares AR(1), AR(2), ... polynomials, freed of the bias from an MA(q)."""
    for _ in range(max_q + 1):
        improved = []
        for own, longer in pairwise(filters):
            shifted = np.concatenate([[0], own[:-1]])
            improved.append(longer[:-1] - longer[-1] / own[-1] * shifted)  # this cancels the last term
        filters = improved
        yield filters


def eacf_sizes(cells: Floats, n: int) -> Floats:
    """Each cell's distance from 0, in standard errors. Beyond 2 it is an x, and otherwise an o."""
    p, q = np.indices(cells.shape)
    return np.abs(cells) * np.sqrt(n - p - q - 1)
