"""The errors of an ARMA model: conditional, and exact by Ansley's (1979) banded Cholesky factor.

Keep the first p values of w and replace each later one by φ(B) w_t. The new series z is a moving
average, so its covariance matrix is 0 beyond a narrow band. With that matrix written as L L', the
values L⁻¹ z are independent errors, and the diagonal of L holds their standard deviations.

Every array has a row for each candidate model. Their bands are laid end to end, so that one call
of LAPACK serves them all. σ² is 1 throughout.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from tslab.core.speech import later
from tslab.fits.arima_model import Model
from tslab.methods import Floats
from tslab.methods.regression import Fit, least_squares, with_intercept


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
    z = columns[:, None, :].repeat(len(ar), axis=1)
    if 0 < p < n:
        lagged = as_strided(columns, (len(columns), p + 1, n - p), (*columns.strides, columns.strides[1]))
        for series, filtered in zip(lagged, z, strict=True):
            filtered[:, p:] = ar[:, ::-1].dot(series)
    return z


def _covariances(ar: Floats, ma: Floats, n: int) -> Floats:
    """Cov(z_{t+j}, z_t) by candidate, t and j."""
    p, q = ar.shape[1] - 1, ma.shape[1] - 1
    width = max(p, q + 1)
    lagged = _padded(ma, q + width + 1).take(
        _sums(width + 1, q + 1), axis=1
    )  # entry [j, i] is that of lag i + j
    band = _band(np.vecdot(lagged[:, :width], ma[:, None]), n)  # both values are filtered
    if p:
        psi = divide(ma[None], ar)[0]
        mixed = np.vecdot(lagged, psi[:, None])  # only the later one is
        gamma = _padded(_autocovariances(ar, mixed[:, : p + 1]), width)  # neither is
        reach = _sums(p, width)
        band[:, :p] = np.where(reach < p, gamma[:, None, :width], mixed[:, None, :width])
        if p + width > n:
            band[:, :p] *= reach < n
    return band


def _autocovariances(ar: Floats, right: Floats) -> np.ndarray:
    """γ_0 to γ_p, from the equations γ_k - φ_1 γ_{k-1} - ... - φ_p γ_{k-p} = right_k."""
    size = ar.shape[1]
    padded, (behind, ahead) = _padded(ar, 2 * size), _lags(size)
    equations = padded.take(behind, axis=1) + padded.take(ahead, axis=1)
    try:
        return np.linalg.solve(equations, right[..., None])[..., 0]
    except np.linalg.LinAlgError:  # some candidate has a unit root, to rounding
        singular = np.linalg.slogdet(equations)[0] == 0
        equations[singular] = -np.eye(size)  # its variance comes out negative, so _cholesky rejects it
        return np.linalg.solve(equations, right[..., None])[..., 0]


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
    band, last = diagonals[:, None, :].repeat(n, axis=1), min(width, n)
    band[:, n - last :] *= _inside(last, width)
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


@lru_cache(maxsize=16)
def _inside(rows: int, columns: int) -> Floats:
    return (_sums(rows, columns) < rows).astype(float)


@lru_cache(maxsize=16)
def _lags(size: int) -> tuple[np.ndarray, np.ndarray]:
    """γ_j stands in equation k with the factors of lags k - j and, unless j is 0, k + j. -1 points to a zero."""
    k = np.arange(size)
    return k[:, None] - k, np.where(k > 0, k[:, None] + k, -1)


# ── What each method makes as small as possible.

METHODS = {
    "ml": later("maximum likelihood"),
    "uls": later("unconditional least squares"),
    "css": later("conditional least squares"),
}
_MOST_CELLS = 400_000  # of the bands that are in memory at one time


class Scores(NamedTuple):
    """One value for each candidate. `log_det` is the sum of the logarithms of the errors' variances.

    `weights` has a column for each of the criterion's `columns` after the first.
    """

    sum_of_squares: Floats
    log_det: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Criterion:
    """w is the differenced series, and x holds any regressors, differenced alike.

    It works on what least squares leaves of w, divided by `scale`, so that units do not matter.
    """

    model: Model
    method: str
    w: Floats
    x: Floats | None = None

    @cached_property
    def _plain(self) -> tuple[Fit, Floats]:
        """The regression on the constant and x, and uncorrelated columns of size 1 that can stand for those."""
        w, count = self.w, int(self.model.constant)
        if self.x is None:
            centre = np.full(count, w.mean())
            return Fit(centre, w - centre.sum(), np.eye(count)), np.ones((count, len(w)))
        design = with_intercept(self.x) if count else self.x
        fit = least_squares(design, w)
        root = fit.root * math.sqrt(len(w))
        return fit._replace(root=root), (design @ root).T

    @cached_property
    def scale(self) -> float:
        return math.sqrt(np.mean(self._plain[0].residuals ** 2))

    @cached_property
    def columns(self) -> Floats:
        return np.vstack([self._plain[0].residuals / self.scale, self._plain[1]])

    @property
    def to_own_unit(self) -> Floats:
        """The matrix that turns a change of the weights into one of the mean and the slopes."""
        return self.scale * self._plain[0].root

    def mean_and_slopes(self, weights: Floats) -> Floats:
        return self._plain[0].estimates + weights @ self.to_own_unit.T

    def scores(self, coefficients: Floats, weights: Floats | None = None) -> Scores:
        """Where no weights are given each candidate gets its best ones, by a regression among the errors."""
        parts = [(np.vecdot(errors, errors), *rest) for errors, *rest in self._errors(coefficients, weights)]
        return Scores(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))

    def errors(self, coefficients: Floats) -> Floats:
        """A row for each candidate. Half the logarithm of its sum of squares is the height, so "ml"
        multiplies the determinant in. A candidate that cannot be scored gets a row that is not finite."""
        n, parts = len(self.w), self._errors(coefficients, None)
        share = 1 / (2 * n) if self.method == "ml" else 0
        return np.concatenate([e * (np.exp(share * log_det) / n**0.5)[:, None] for e, log_det, _ in parts])

    def _errors(
        self, coefficients: Floats, weights: Floats | None
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """The errors, `log_det` and the weights, for as many candidates at a time as memory allows."""
        width = max(self.model.ar_span, self.model.ma_span) + 2
        most = max(1, _MOST_CELLS // (len(self.w) * width))
        for first in range(0, max(1, len(coefficients)), most):
            ar, ma = self.model.polynomials(coefficients[first : first + most])
            if self.method == "css":
                errors, log_det = conditional_errors(self.columns, ar, ma), np.zeros(len(ar))
            else:
                errors, factor = exact_errors(self.columns, ar, ma)
                log_det = 2 * np.log(factor[..., 0]).sum(axis=1)
            left, others = errors[0], errors[1:]
            used = _best_weights(left, others) if weights is None else weights[first : first + most]
            for k, column in enumerate(others):
                left = left - used[:, k, None] * column
            yield left, log_det, used

    def heights(self, coefficients: Floats, weights: Floats | None = None) -> Floats:
        """Half the logarithm of the sum of squares. "ml" adds the determinant, which makes it
        -log-likelihood/n apart from a constant. A candidate that cannot be scored gets infinity."""
        total, log_det, _ = self.scores(coefficients, weights)
        heights = np.log(total / len(self.w) + 1e-30) / 2
        if self.method == "ml":
            heights += log_det / (2 * len(self.w))
        return np.where(np.isfinite(heights + log_det), heights, np.inf)

    def log_likelihood(self, scores: Scores) -> Floats:
        """In the data's own unit, with σ² at its best value. Conditional for "css", otherwise exact."""
        n = len(self.w) - (self.model.ar_span if self.method == "css" else 0)
        log_variance = np.log(scores.sum_of_squares / n + 1e-30) + 2 * math.log(self.scale)
        return -(n * (1 + math.log(math.tau) + log_variance) + scores.log_det) / 2

    def in_own_unit(self, scores: Scores) -> Floats:
        """The figure that a student reads: the log-likelihood for "ml", otherwise the sum of squares."""
        return self.log_likelihood(scores) if self.method == "ml" else scores.sum_of_squares * self.scale**2


def _best_weights(left: Floats, others: Floats) -> Floats:
    if len(others) < 2:
        return (np.vecdot(others, left) / np.maximum(np.vecdot(others, others), 1e-300)).T
    columns = others.transpose(1, 0, 2)
    products = np.nan_to_num(columns @ columns.transpose(0, 2, 1))
    return (np.linalg.pinv(products, hermitian=True) @ (columns @ left[..., None]))[..., 0]
