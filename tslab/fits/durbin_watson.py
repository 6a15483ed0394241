"""The Durbin-Watson test (uji Durbin-Watson), with its table of bounds and its exact p-value."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.chart import Band, Chart, Layer, Line, Note, Panel, Role
from tslab.core.checks import MAX_LENGTH, MAX_TERMS, InputError, warn
from tslab.core.notation import Marked
from tslab.core.report import Block, Notice, Pairs, Steps, take_care
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, Constant, StepTable, columns_of, constants_of, filled_in
from tslab.fits.hypothesis import HypothesisTest
from tslab.fits.least_squares import LeastSquares
from tslab.fits.result import Result, Worked
from tslab.fits.serial_tests import (
    ALTERNATIVES,
    Fitted,
    conclusions,
    has_lagged_response,
    one_or_both_tails,
    other_side,
    tested_fit,
)
from tslab.fits.source import runs
from tslab.methods import Floats, padded
from tslab.methods import autocorrelated_errors as textbook

# ── The distribution of Durbin and Watson's d when the errors are independent and normal.
# Then d = Σ λ_i z_i² / Σ z_i², for standard normal z_i and eigenvalues λ_i that the regressors settle.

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


# ── The Durbin-Watson table, computed: dL and dU for any n and k.


@runs(textbook.zone)
def durbin_watson_bounds(n: int, k: int, significance: float = 0.05) -> "Bounds":
    """Give dL and dU of the one-sided Durbin-Watson test.

    Parameters
    ----------
    n : int
        The number of rows.
    k : int
        The number of regressors, besides the intercept.
    significance : float
        The level of the test. For a two-sided test, halve it.

    Notes
    -----
    Chapter 07::

        d < dL: positive autocorrelation.   d > dU: no evidence of it.   Between the two: inconclusive.

    Examples
    --------
    >>> import tslab as ts
    >>> lower, upper = ts.durbin_watson_bounds(20, 1)
    >>> round(lower, 2), round(upper, 2)
    (1.2, 1.41)
    """
    n, k = checks.whole_number(n, "n", 3, MAX_LENGTH), checks.whole_number(k, "k", 0, MAX_TERMS)
    if n < k + 3:
        raise InputError(
            say(
                "With k = {k} the Durbin-Watson test needs at least {least} rows, but n is {n}. "
                "Use more data or fewer regressors."
            ).format(k=k, n=n, least=k + 3)
        )
    return _bounds(n, k, checks.fraction(significance, "significance"))


@lru_cache(maxsize=256)
def _bounds(n: int, k: int, significance: float) -> "Bounds":
    """Whatever the regressors, d's eigenvalues lie between the smallest and the largest n - k - 1 of these."""
    eigenvalues = 2 - 2 * np.cos(math.pi * np.arange(1, n) / n)
    low, high = (
        from_eigenvalues(part, n <= LONGEST_EXACT) for part in (eigenvalues[: n - k - 1], eigenvalues[k:])
    )
    return Bounds(
        n=n,
        k=k,
        significance=significance,
        lower=low.quantile(significance),
        upper=high.quantile(significance),
    )


@frozen
class Bounds(Result):
    """It unpacks like a pair."""

    n: int
    k: int
    significance: float
    lower: float
    upper: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, position: int) -> float:
        return (self.lower, self.upper)[position]

    def zone(self, d: float) -> str:
        """The autocorrelation that the bounds find at d: "positive", "negative", "none" or "inconclusive"."""
        return textbook.zone(d, self.lower, self.upper)

    def report(self) -> Sequence[Block]:
        about = say("Durbin-Watson bounds for n = {n} and k = {k}, at {percent:g}%, one-sided.").format(
            n=self.n, k=self.k, percent=100 * self.significance
        )
        rough = say("Beyond {most} rows they come from a beta approximation.").format(most=LONGEST_EXACT)
        return [
            joined(about, rough if self.n > LONGEST_EXACT else ""),
            Pairs({Marked("d_L"): self.lower, Marked("d_U"): self.upper}),
        ]

    def chart(self) -> Chart:
        return Chart([self.panel(DwDistribution(2, 4 / (self.n + 2)))])

    def panel(self, law: DwDistribution, observed: float | None = None) -> Panel:
        """The five zones, under the distribution of d for independent errors."""
        d = np.linspace(0.005, 3.995, 799)
        density = law.outline(d)
        # The height moves in steps, so that an explorer seldom redraws its axes.
        top = 1.5 ** math.ceil(1 + math.log(max(float(density.max()), 0.25), 1.5))
        low, high = min(self.lower, 2), min(self.upper, 2)
        zones: list[tuple[float, float, str, Role]] = [
            (0, low, later("positive"), "alert"),
            (low, high, later("inconclusive"), "guide"),
            (high, 4 - high, later("none"), "second"),
            (4 - high, 4 - low, later("inconclusive"), "guide"),
            (4 - low, 4, later("negative"), "fit"),
        ]
        layers: list[Layer] = []
        for start, end, name, role in zones:
            label, narrow = say(name), name == "inconclusive"  # its name goes in the legend
            layers.append(Band([start, end], 0, top, label if narrow else "", role))
            if not narrow and end - start > 0.1 * len(label):
                layers.append(Note((start + end) / 2, (0.1 if name == "none" else 0.66) * top, label, role))
        marks = [
            (low, 0.94, "d_L"),
            (high, 0.82, "d_U"),
            (4 - high, 0.82, "4 − d_U"),
            (4 - low, 0.94, "4 − d_L"),
        ]
        if 2 - low > 0.2:  # there is room for the names
            layers += [Note(x, share * top, Marked(name)) for x, share, name in marks if x != 2]
        layers.append(Line(d, density))
        if observed is not None:
            layers.append(Line([observed] * 2, [0, 0.58 * top], "d", "alert"))
        return Panel(
            layers,
            say("Zones of autocorrelation"),
            "d",
            Marked(say("density under H_0")),
            xlim=(0, 4),
            ylim=(0, top),
        )


# ── The test.

_LAGGED = later(
    "A lagged y is among the regressors. That pulls d towards 2, so the Durbin-Watson test is not valid and "
    "can miss autocorrelation. Use ts.breusch_godfrey(fit)."
)
_NO_INTERCEPT = later(
    "The regression has no intercept, so the bounds dL and dU do not hold. Use the p-value."
)
_ASSUMED = later(
    "It assumes an intercept, normal errors, no gaps in time, and no lagged y among the regressors."
)
_ZONES = {
    "positive": later("d is below d_L: the zone of positive autocorrelation."),
    "negative": later("d is above 4 − d_L: the zone of negative autocorrelation."),
    "none": later("d is between d_U and 4 − d_U: the zone of no autocorrelation."),
    "inconclusive": later("d is in an inconclusive zone: the bounds cannot decide, so use the p-value."),
}


@runs(textbook.durbin_watson)
def durbin_watson(
    fit: Fitted | LeastSquares, alternative: str = "positive", significance: float = 0.05
) -> "DurbinWatson":
    """Test a regression's errors for autocorrelation at lag 1.

    Parameters
    ----------
    fit : regression
        The result of `ts.regress`, or of another regression.
    alternative : {"positive", "negative", "two_sided"}
        The autocorrelation to look for.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 07::

        d = Σ (e_t - e_{t-1})² / Σ e_t²

    The p-value is exact up to 500 rows. `.lower` and `.upper` are the table's dL and dU, and `.show()`
    gives the sums behind d.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.durbin_watson(ts.regress([2, 4, 5, 4, 5], [1, 2, 3, 4, 5])).explain("d")
    d = SSD/SSE = 4.84/2.4 = 2.0167
    """
    found, index = tested_fit(fit, "durbin_watson")
    alternative = checks.choice(alternative, "alternative", ALTERNATIVES)
    significance = checks.fraction(significance, "significance")
    (n, terms), e = found.design.shape, found.residuals
    if found.df < 2:
        raise InputError(
            say(
                "With {terms} coefficients the Durbin-Watson test needs at least {least} rows, but there are "
                "only {n}. Use more data or fewer terms."
            ).format(terms=terms, n=n, least=terms + 2)
        )
    has_intercept = bool(np.any(np.ptp(found.design, axis=0) == 0))
    doubt = say(_LAGGED) if has_lagged_response(found) else "" if has_intercept else say(_NO_INTERCEPT)
    if doubt:
        warn(doubt)
    d = float(textbook.durbin_watson(e)["d"])
    law = for_design(found.design)
    p_value = one_or_both_tails(alternative, law.below(d), law.above(d))
    method = say("The p-value is exact.")
    if law.eigenvalues is None:
        method = say("Beyond {most} rows the p-value and bounds use a beta approximation.").format(
            most=LONGEST_EXACT
        )
    return DurbinWatson(
        title=say("Durbin-Watson test"),
        null=say("the errors have no autocorrelation"),
        alternative=say(ALTERNATIVES[alternative]),
        conclusions=conclusions(alternative),
        symbol="d",
        statistic=d,
        p_value=p_value,
        caveat=other_side(alternative, p_value, significance),
        significance=significance,
        settings=f"n = {n}, k = {terms - 1}. {method}",
        two_sided=alternative == "two_sided",
        residuals=e,
        index=index,
        k=terms - 1,
        law=law,
        doubt=doubt,
        least_squares=found,
    )


@frozen
class DurbinWatson(HypothesisTest, Worked):
    """`k` counts the regressors besides the intercept. The residuals belong to the last labels of `index`."""

    residuals: Floats
    index: pd.Index
    k: int
    law: DwDistribution
    doubt: str = ""
    least_squares: LeastSquares | None = None

    @property
    def bounds(self) -> Bounds:
        """A two-sided test puts half of its level in each tail."""
        return durbin_watson_bounds(len(self.residuals), self.k, self.significance / (1 + self.two_sided))

    @property
    def lower(self) -> float:
        return self.bounds.lower

    @property
    def upper(self) -> float:
        return self.bounds.upper

    @property
    def zone(self) -> str:
        """The autocorrelation that the bounds find: "positive", "negative", "none" or "inconclusive"."""
        return self.bounds.zone(self.statistic)

    @property
    def _side_work(self) -> Sequence[Column | Constant]:
        """The regression that gave the residuals, and the numbers of the decision."""
        numbers = {"dL": self.lower, "dU": self.upper, "p_value": self.p_value, "alpha": self.significance}
        lists = {}
        if (fit := self.least_squares) is not None:
            x = fit.design[:, np.ptp(fit.design, axis=0) > 0].T
            lists = {"y": fit.y, "fitted": fit.y - fit.residuals}
            lists |= {f"x{k}" if len(x) > 1 else "x": values for k, values in enumerate(x, 1)}
        return [
            *(Column(name, name, padded(values, len(self.index))) for name, values in lists.items()),
            *(Constant(name, name, value) for name, value in (numbers | {"k": self.k}).items()),
        ]

    @cached_property
    def steps(self) -> StepTable:
        n, e = len(self.index), self.residuals
        formulas = filled_in(textbook.DURBIN_WATSON, first=n - len(e) + 1, second=n - len(e) + 2, n=n)
        table = {"residual": e, **textbook.durbin_watson(e)}
        residual = "e_t", say("From the regression: y minus the fitted value.")
        columns = columns_of(
            formulas, table, residual=residual, change="Δe_t", change_squared="(Δe_t)^2", squared="e_t^2"
        )
        columns = [replace(column, values=padded(column.values, n)) for column in columns]
        return StepTable(
            columns, constants_of(formulas, table, SSD="SSD", SSE="SSE", d="d"), index=self.index
        )

    def _around(self, table: Steps) -> Sequence[Block]:
        return [table, self.explain("d")]

    def _figures(self) -> dict[str, Any]:
        return {**super()._figures(), Marked("d_L"): self.lower, Marked("d_U"): self.upper}

    def report(self) -> Sequence[Block]:
        blocks = super().report()
        if self.doubt:
            return [*blocks, *take_care(self.doubt)]
        decision = next(k for k, block in enumerate(blocks) if isinstance(block, Notice))
        return [*blocks[:decision], Marked(say(_ZONES[self.zone])), *blocks[decision:], say(_ASSUMED)]

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self.explain("d"), Pairs(self._figures()), self.conclusion, self.caveat]

    def chart(self) -> Chart:
        return Chart([self.bounds.panel(self.law, self.statistic)])
