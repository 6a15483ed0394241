"""Least squares, for every method that fits a line or a regression."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.distributions import fisher_f, normal, student_t
from tslab.core.limits import MAX_TERMS
from tslab.core.problems import InputError
from tslab.core.report import Block, Frame, Pairs, Shown, Values
from tslab.core.types import Floats, frozen

# A column, or y, counts as explained when less than this share of its length is left over.
_NOISE = 1e-12


def line(y: Floats) -> tuple[float, float]:
    """Intercept and slope of the least-squares line through y at t = 1, 2, ..."""
    middle = (len(y) + 1) / 2
    t = np.arange(1, len(y) + 1) - middle
    slope = float(t @ (y - y.mean()) / (t @ t))
    return float(y.mean() - slope * middle), slope


def least_squares(design: Floats, y: Floats, terms: Sequence[str], remedy: str = "") -> "LeastSquares":
    """Regress y on the columns of `design`, which `terms` name. An intercept is a column of ones.

    Each column is scaled to length 1 before the QR step, so that its unit does not matter.
    `remedy` replaces the usual advice where the student did not choose the columns.
    """
    n, k = design.shape
    if k > MAX_TERMS:
        raise InputError(f"A regression can have at most {MAX_TERMS} terms, but this has {k}. Use fewer.")
    if n <= k:
        raise InputError(
            f"A regression with {k} coefficients needs at least {k + 1} rows, but there are only {n}. "
            + (remedy or "Use more data or fewer terms.")
        )
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    q, r = np.linalg.qr(design / lengths)
    if len(explained := np.flatnonzero(np.abs(np.diag(r)) < 100 * _NOISE)):
        raise InputError(_collinearity(design, r, terms, explained[0], remedy))
    root = np.linalg.inv(r) / lengths[:, None]
    along = q.T @ y
    along += q.T @ (y - q @ along)  # a second pass recovers the digits that a large mean costs
    return LeastSquares(
        design=design, y=y, terms=tuple(terms), estimates=root @ along, residuals=y - q @ along, root=root
    )


def compressed(data: Floats) -> Floats:
    """A triangle whose columns have the same sums of squares and products, so refitting on it is quick."""
    return np.asarray(np.linalg.qr(data, mode="r"))


def _collinearity(design: Floats, r: Floats, terms: Sequence[str], column: int, remedy: str) -> str:
    shares = np.linalg.solve(r[:column, :column], r[:column, column])
    others = [str(term) for term, share in zip(terms, shares, strict=False) if abs(share) > 1e-7]
    cause = f"is an exact combination of {checks.listed(others)}" if others else "is 0 in every row"
    if others == ["intercept"]:
        cause = "is constant, like the intercept"
        if np.ptp(design[:, column]) > 1e-14 * abs(design[0, column]):
            cause = "changes only in its last digits and is otherwise constant, like the intercept"
            remedy = remedy or f"Subtract the mean from {terms[column]} first."
    return f"The regressors are collinear: {terms[column]} {cause}, so its effect cannot be told apart. " + (
        remedy or f"Leave {terms[column]} out."
    )


def coefficient_table(
    terms: Sequence[str], estimates: Floats, std_errors: Floats, df: int | None
) -> pd.DataFrame:
    """Each estimate with its two-sided test of 0: by Student's t, or by the normal when df is None."""
    t = estimates / std_errors
    p_value = 2 * (normal() if df is None else student_t(df)).above(np.abs(t))
    columns = {"estimate": estimates, "std_error": std_errors, "t": t, "p_value": p_value}
    return pd.DataFrame(columns, index=pd.Index(terms, name="term"))


def fit_statistics(
    y: Floats, residuals: Floats, k: int, log_likelihood: float, counted: int
) -> dict[str, float]:
    """The figures under a table of k coefficients. The criteria count `counted` parameters.

    R² is centred even without an intercept, as in EViews.
    """
    n, sse = len(y), float(residuals @ residuals)
    total = float(np.sum((y - y.mean()) ** 2)) if np.ptp(y) else 0.0
    r_squared = 1 - sse / total if total > 0 else math.nan
    f = (total - sse) / (k - 1) / (sse / (n - k)) if k > 1 and total >= sse > 0 else math.nan
    penalties = {"aic": 2, "bic": math.log(n), "hqc": 2 * math.log(math.log(n))}
    criteria = {name: -2 * log_likelihood + penalty * counted for name, penalty in penalties.items()}
    return {
        "r_squared": r_squared,
        "adj_r_squared": 1 - (1 - r_squared) * (n - 1) / (n - k),
        "std_error": math.sqrt(sse / (n - k)),
        "sse": sse,
        "log_likelihood": log_likelihood,
        "f": f,
        "f_p_value": float(fisher_f(k - 1, n - k).above(f)) if k > 1 else math.nan,
        "mean_y": float(y.mean()),
        "sd_y": math.sqrt(total / (n - 1)),
        **criteria,
        **{f"{name}_per_obs": value / n for name, value in criteria.items()},
        "durbin_watson": float(np.sum(np.diff(residuals) ** 2)) / sse if sse else math.nan,
    }


@frozen
class LeastSquares(Shown):
    """`root` times its own transpose is the inverse of X'X."""

    design: Floats
    y: Floats
    terms: tuple[str, ...]
    estimates: Floats
    residuals: Floats
    root: Floats

    @property
    def df(self) -> int:
        return len(self.y) - len(self.terms)

    @cached_property
    def sse(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def is_perfect(self) -> bool:
        """The residuals are only rounding noise, so no standard error or test means anything."""
        return math.sqrt(self.sse) <= _NOISE * float(
            np.linalg.norm(np.abs(self.design) @ np.abs(self.estimates))
        )

    @property
    def std_errors(self) -> Floats:
        spread = math.nan if self.is_perfect else math.sqrt(self.sse / self.df)
        return spread * np.linalg.norm(self.root, axis=1)

    def leverage(self, rows: Floats | None = None) -> Floats:
        """x (X'X)⁻¹ x' for each of the design's own rows, or for new ones."""
        return np.sum(((self.design if rows is None else rows) @ self.root) ** 2, axis=1)

    @property
    def coefficients(self) -> pd.DataFrame:
        return coefficient_table(self.terms, self.estimates, self.std_errors, self.df)

    @cached_property
    def statistics(self) -> Values:
        n, k = self.design.shape
        if self.is_perfect:
            return Values(fit_statistics(self.y, np.zeros(n), k, math.nan, k))
        log_likelihood = -n / 2 * (1 + math.log(math.tau * self.sse / n))
        return Values(fit_statistics(self.y, self.residuals, k, log_likelihood, k))

    def report(self) -> Sequence[Block]:
        return [Frame(self.coefficients), Pairs(self.statistics)]
