"""Least squares, for every method that fits a line or a regression."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.checks import MAX_TERMS, InputError
from tslab.core.distributions import fisher_f, normal, student_t
from tslab.core.report import Block, Frame, Pairs
from tslab.core.speech import joined, later, say
from tslab.core.steps import Constant, constants_of, filled_in
from tslab.methods import Floats, Table
from tslab.methods import regression as textbook
from tslab.methods.autocorrelated_errors import durbin_watson
from tslab.output.reports import Shown, Values

# y counts as explained when less than this share of its length is left over.
_NOISE = 1e-12
_COEFFICIENT_COLUMNS = pd.Index(["estimate", "std_error", "t", "p_value"])

PERFECT = later(
    "The fit is perfect: y is constant or an exact function of the regressors, so every residual is 0."
)


def require_residuals(fit: "LeastSquares") -> None:
    if fit.is_perfect:
        raise InputError(
            joined(say(PERFECT), say("There is nothing to test. Check that y was not computed from x or t."))
        )


def line_constants(
    line: Table, value: str = "y[i]", letter: str = "y", names: Sequence[str] = ("c_0", "c_1")
) -> list[Constant]:
    """The working of a line through t. `value` is the formula of value i, whose mean is `letter` with a bar."""
    return constants_of(
        filled_in(textbook.LINE, n=line["n"], value=value),
        line,
        middle=("t\u0304", say("The mean of the period numbers.")),
        mean=f"{letter}\u0304",
        slope=(names[1], say("The slope of the least-squares line.")),
        intercept=(names[0], say("The height of that line at 0.")),
    )


def least_squares(design: Floats, y: Floats, terms: Sequence[str], remedy: str = "") -> "LeastSquares":
    """Regress y on the columns of `design`, which `terms` name. An intercept is a column of ones.

    `remedy` replaces the usual advice where the student did not choose the columns.
    """
    n, k = design.shape
    if k > MAX_TERMS:
        raise InputError(
            say("A regression can have at most {max_terms} terms, but this has {k}. Use fewer.").format(
                max_terms=MAX_TERMS, k=k
            )
        )
    if n <= k:
        short = say("A regression with {k} coefficients needs at least {least} rows, but there are only {n}.")
        raise InputError(
            joined(short.format(k=k, least=k + 1, n=n), remedy or say("Use more data or fewer terms."))
        )
    try:
        fit = textbook.least_squares(design, y)
    except np.linalg.LinAlgError:
        raise InputError(collinearity(design, terms, remedy)) from None
    return LeastSquares(design=design, y=y, terms=tuple(terms), **fit._asdict())


def compressed(data: Floats) -> Floats:
    """A triangle whose columns have the same sums of squares and products, so refitting on it is quick."""
    return np.asarray(np.linalg.qr(data, mode="r"))


def collinearity(design: Floats, terms: Sequence[str], remedy: str) -> str:
    _, r, _ = textbook.factorised(design)
    column = int(np.argmax(np.abs(np.diag(r)) < textbook.COLLINEAR))
    shares = np.linalg.solve(r[:column, :column], r[:column, column])
    others = [str(term) for term, share in zip(terms, shares, strict=False) if abs(share) > 1e-7]
    term = terms[column]
    if not others:
        cause = say("{term} is 0 in every row").format(term=term)
    elif others != ["intercept"]:
        cause = say("{term} is an exact combination of {others}").format(
            term=term, others=checks.listed(others)
        )
    elif np.ptp(design[:, column]) > 1e-14 * abs(design[0, column]):
        cause = say(
            "{term} changes only in its last digits and is otherwise constant, like the intercept"
        ).format(term=term)
        remedy = remedy or say("Subtract the mean from {term} first.").format(term=term)
    else:
        cause = say("{term} is constant, like the intercept").format(term=term)
    found = say("The regressors are collinear: {cause}, so its effect cannot be told apart.").format(
        cause=cause
    )
    return joined(found, remedy or say("Leave {term} out.").format(term=term))


def coefficient_table(
    terms: Sequence[str], estimates: Floats, std_errors: Floats, df: int | None
) -> pd.DataFrame:
    """Each estimate with its two-sided test of 0: by Student's t, or by the normal when df is None."""
    t = estimates / std_errors
    p_value = 2 * (normal() if df is None else student_t(df)).above(np.abs(t))
    cells = np.array([estimates, std_errors, t, p_value]).T
    return pd.DataFrame(cells, pd.Index(terms, name="term"), _COEFFICIENT_COLUMNS.copy(), copy=False)


def fit_statistics(
    y: Floats, residuals: Floats, k: int, log_likelihood: float, counted: int
) -> dict[str, float]:
    """The figures under a table of k coefficients. The criteria count `counted` parameters."""
    n, totals = len(y), textbook.totals(y, residuals, k)
    criteria = textbook.criteria(log_likelihood, counted, n)
    return {
        **{name: totals[name] for name in ("r_squared", "adj_r_squared", "std_error")},
        "sse": totals["SSE"],
        "log_likelihood": log_likelihood,
        "f": totals["F"],
        "f_p_value": float(fisher_f(k - 1, n - k).above(totals["F"])) if k > 1 else math.nan,
        "mean_y": totals["mean_y"],
        "sd_y": math.sqrt(totals["SST"] / (n - 1)),
        **criteria,
        **{f"{name}_per_obs": value / n for name, value in criteria.items()},
        "durbin_watson": float(durbin_watson(residuals)["d"]) if totals["SSE"] else math.nan,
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
        return textbook.leverage(self.design if rows is None else rows, self.root)

    @property
    def coefficients(self) -> pd.DataFrame:
        return coefficient_table(self.terms, self.estimates, self.std_errors, self.df)

    @cached_property
    def statistics(self) -> Values:
        n, k = self.design.shape
        if self.is_perfect:
            return Values(fit_statistics(self.y, np.zeros(n), k, math.nan, k))
        log_likelihood = textbook.log_likelihood(self.sse, n)
        return Values(fit_statistics(self.y, self.residuals, k, log_likelihood, k))

    def report(self) -> Sequence[Block]:
        return [Frame(self.coefficients), Pairs(self.statistics)]
