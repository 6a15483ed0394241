"""The errors of an ARMA model: conditional, and exact by Ansley's (1979) banded Cholesky factor.

Keep the first p values of w and replace each later one by φ(B) w_t. The new series z is a moving
average, so its covariance matrix is 0 beyond a narrow band. With that matrix written as L L', the
values L⁻¹ z are independent errors, and the diagonal of L holds their standard deviations.

Every array has a row for each candidate model. Their bands are laid end to end, so that one call
of LAPACK serves them all. σ² is 1 throughout.
"""

from functools import lru_cache

import numpy as np

from tslab.core.types import Floats


def conditional_errors(columns: Floats, ar: Floats, ma: Floats) -> Floats:
    """a_t = φ(B) w_t / θ(B) from t = p + 1 on, with 0 for every earlier error."""
    return divide(_filtered(columns, ar)[..., ar.shape[1] - 1 :], ma)


def exact_errors(columns: Floats, ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
    """L⁻¹ z for each of the series in `columns`, and the band of L: entry [t, j] is L[t + j, t]."""
    factor = _cholesky(_covariances(ar, ma, columns.shape[1]))
    return _solve(factor, _filtered(columns, ar)), factor


def expected_shocks(errors: Floats, factor: Floats, ar: Floats, ma: Floats) -> Floats:
    """E(a_t | all the data) = Cov(a_t, z) Cov(z)⁻¹ z for one model: the result of backforecasting."""
    p, q = ar.shape[1] - 1, ma.shape[1] - 1
    weights = _solve(factor, errors[None, None], transposed=True)[0, 0]
    shocks = np.correlate(np.r_[np.zeros(p), weights[p:], np.zeros(q)], ma[0], "valid")
    if p:
        psi = divide(_padded(ma, p)[None, :, :p], ar)[0, 0]
        shocks[:p] += np.correlate(np.r_[weights[:p], np.zeros(p - 1)], psi, "valid")
    return shocks


def carried_covariance(ar: Floats, ma: Floats, n: int, count: int) -> Floats:
    """What the next `count` values of z inherit from the shocks up to t = n, which the data only estimate.

    It is their covariance given the data, less the part that comes from new shocks.
    """
    band = _cholesky(_covariances(ar, ma, n + count))[0, n:]
    rows, columns = np.tril_indices(count)
    given, new = np.zeros((2, count, count))
    given[rows, columns], new[rows, columns] = band[columns, rows - columns], ma[0, rows - columns]
    return given @ given.T - new @ new.T


def divide(series: Floats, polynomial: Floats) -> Floats:
    """The x that solves polynomial(B) x_t = series_t, starting from zeros."""
    if polynomial.shape[1] == 1:
        return series
    return _solve(_band(polynomial, series.shape[-1]), series)


def _filtered(columns: Floats, ar: Floats) -> Floats:
    """z, indexed by series, candidate and time."""
    p, n = ar.shape[1] - 1, columns.shape[1]
    z = np.repeat(columns[:, None, :], len(ar), axis=1)
    for j in range(1, p + 1) if p < 4 else np.flatnonzero(ar.any(axis=0))[1:]:
        z[..., p:] += ar[:, j, None] * columns[:, None, p - j : n - j]
    return z


def _covariances(ar: Floats, ma: Floats, n: int) -> Floats:
    """Cov(z_{t+j}, z_t) by candidate, t and j."""
    p, q = ar.shape[1] - 1, ma.shape[1] - 1
    width = max(p, q + 1)
    band = _band(_padded(_lagged_products(ma, ma), width), n)  # both values are filtered
    if p:
        psi = divide(ma[None], ar)[0]
        mixed = _padded(_lagged_products(ma, psi), max(width, p + 1))  # only the later one is
        gamma = _padded(_autocovariances(ar, mixed[:, : p + 1]), width)  # neither is
        reach = _sums(p, width)
        band[:, :p] = np.where(reach < p, gamma[:, None, :width], mixed[:, None, :width]) * (reach < n)
    return band


def _autocovariances(ar: Floats, right: Floats) -> np.ndarray:
    """γ_0 to γ_p, from the equations γ_k - φ_1 γ_{k-1} - ... - φ_p γ_{k-p} = right_k."""
    size = ar.shape[1]
    padded, k = _padded(ar, 2 * size), np.arange(size)
    equations = padded[:, k[:, None] - k] + padded[:, _sums(size, size)] * (k > 0)
    try:
        return np.linalg.solve(equations, right[..., None])[..., 0]
    except np.linalg.LinAlgError:  # some candidate has a unit root, to rounding
        singular = np.linalg.slogdet(equations)[0] == 0
        equations[singular] = -np.eye(size)  # its variance comes out negative, so _cholesky rejects it
        return np.linalg.solve(equations, right[..., None])[..., 0]


def _lagged_products(first: Floats, second: Floats) -> Floats:
    """The sum over i of first[i + j] second[i], for each lag j."""
    size = first.shape[1]
    return (_padded(first, 2 * size)[:, _sums(size, size)] @ second[..., None])[..., 0]


def _cholesky(band: Floats) -> Floats:
    """A candidate whose matrix is not positive definite, to rounding, gets an infinite diagonal."""
    from scipy.linalg.lapack import dpbtrf

    count, n, width = band.shape
    done = 0
    while done < count:
        rest = band[done:].reshape(-1, width).T
        rest[:], failed_at = dpbtrf(rest, lower=1, overwrite_ab=1)
        if not failed_at:
            break
        done += (failed_at - 1) // n + 1
        band[done - 1] = np.r_[np.inf, np.zeros(width - 1)]
    return band


def _solve(band: Floats, series: Floats, transposed: bool = False) -> Floats:
    from scipy.linalg.lapack import dtbtrs

    stacked, right = band.reshape(-1, band.shape[2]).T, series.reshape(len(series), -1).T
    return dtbtrs(stacked, right, uplo="L", trans="T" if transposed else "N")[0].T.reshape(series.shape)


def _band(diagonals: Floats, n: int) -> Floats:
    """n rows of constant diagonals, with 0 where one would run on into the next candidate."""
    width = diagonals.shape[1]
    band, last = np.repeat(diagonals[:, None, :], n, axis=1), min(width, n)
    band[:, n - last :] *= _sums(last, width) < last
    return band


def _padded(rows: Floats, length: int) -> Floats:
    if rows.shape[1] >= length:
        return rows
    longer = np.zeros((len(rows), length))
    longer[:, : rows.shape[1]] = rows
    return longer


@lru_cache(maxsize=16)
def _sums(rows: int, columns: int) -> np.ndarray:
    return np.arange(rows)[:, None] + np.arange(columns)
