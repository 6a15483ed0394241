"""The distribution of Durbin and Watson's d when the errors are independent and normal.

Then d = Σ λ_i z_i² / Σ z_i², for standard normal z_i and eigenvalues λ_i that the regressors settle.
"""

import math
from dataclasses import dataclass

import numpy as np

from tslab.core.types import Floats

LONGEST_EXACT = 500  # rows; the eigenvalues cost n³


@dataclass(frozen=True, eq=False)
class DwDistribution:
    """Exact with `eigenvalues`. Without them, a beta distribution on 0 to 4 with d's exact mean and variance."""

    mean: float
    variance: float
    eigenvalues: Floats | None = None

    @property
    def _shapes(self) -> tuple[float, float]:
        size = self.mean * (4 - self.mean) / max(self.variance, 1e-12) - 1
        return size * self.mean / 4, size * (1 - self.mean / 4)

    def below(self, d: float) -> float:
        from scipy.special import betainc

        if self.eigenvalues is None:
            return float(betainc(*self._shapes, d / 4))
        return _chance_of_negative(self.eigenvalues - d)

    def above(self, d: float) -> float:
        mirrored = None if self.eigenvalues is None else 4 - self.eigenvalues
        return DwDistribution(4 - self.mean, self.variance, mirrored).below(4 - d)

    def quantile(self, p: float) -> float:
        from scipy.optimize import brentq
        from scipy.special import betaincinv

        if self.eigenvalues is None:
            return 4 * float(betaincinv(*self._shapes, p))
        return brentq(lambda d: self.below(d) - p, self.eigenvalues.min(), self.eigenvalues.max(), xtol=1e-9)

    def outline(self, d: Floats) -> Floats:
        """The density of the beta approximation, which is close enough to draw."""
        from scipy.special import betaln

        a, b = self._shapes
        return np.exp((a - 1) * np.log(d / 4) + (b - 1) * np.log1p(-d / 4) - betaln(a, b)) / 4


def from_eigenvalues(values: Floats, exact: bool = True) -> DwDistribution:
    return DwDistribution(
        float(values.mean()), 2 * float(values.var()) / (len(values) + 2), values if exact else None
    )


def for_design(design: Floats) -> DwDistribution:
    """d is e'Ae/e'e, where Ae takes differences twice. Its eigenvalues are those of A on the residuals' space."""
    (n, k), scaled = design.shape, design / np.linalg.norm(design, axis=0)
    if n <= LONGEST_EXACT:
        steps = np.diff(np.linalg.qr(scaled, mode="complete")[0][:, k:], axis=0)
        return from_eigenvalues(np.linalg.eigvalsh(steps.T @ steps))
    # Their sum and sum of squares are traces, which need no n by n matrix.
    steps = np.diff(np.linalg.qr(scaled)[0], axis=0)
    inner, twice = steps.T @ steps, np.diff(steps, axis=0, prepend=0, append=0)
    mean = (2 * (n - 1) - np.trace(inner)) / (n - k)
    mean_square = (6 * n - 8 - 2 * np.sum(twice**2) + np.sum(inner**2)) / (n - k)
    return DwDistribution(float(mean), 2 * float(mean_square - mean**2) / (n - k + 2))


def _chance_of_negative(weights: Floats) -> float:
    """P(Σ w_i z_i² < 0), by Imhof's (1961) inversion of the characteristic function.

    The path of the integral is moved to its saddle point, so that a tiny probability keeps its digits.
    """
    if weights.min() > -1e-13:
        return 0.0
    if weights.max() < 1e-13:
        return 1.0
    if weights.sum() < 0:
        return 1 - _chance_of_negative(-weights)
    shifts = 1 / (2 * weights.min() * (1 + np.exp(np.linspace(-7, 7, 141))))
    heights = -np.log1p(-2 * np.outer(shifts, weights)).sum(axis=1) / 2 - np.log(-shifts)
    shift, height = shifts[heights.argmin()], heights.min()
    tilted = 2 * weights / (1 - 2 * shift * weights)
    width = 1 / math.sqrt(tilted @ tilted / 2 + shift**-2)
    # The trapezoid rule, on points that spread out as sinh. Many weights make the tail die sooner.
    step = 0.08
    u = np.arange(0, 5 + 60 / len(weights), step)
    along = width * np.sinh(u)
    ratios = np.outer(along, tilted)
    factors = np.exp(-np.log1p(ratios**2).sum(axis=1) / 4 + 0.5j * np.arctan(ratios).sum(axis=1))
    values = (factors / (1 + 1j * along / shift)).real * np.cosh(u)
    return float(np.clip(math.exp(height) * width * step * (values.sum() - values[0] / 2) / math.pi, 0, 1))
