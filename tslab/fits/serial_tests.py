"""Testing a regression's errors for autocorrelation: Breusch-Godfrey, and the runs test (uji runtunan)."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, time_panel
from tslab.core.checks import MAX_TERMS, InputError
from tslab.core.distributions import chi_squared, normal
from tslab.core.report import Block, Steps
from tslab.core.series import as_numbers
from tslab.core.speech import joined, later, say, say_in
from tslab.core.steps import Column, StepTable, constants_of, filled_in
from tslab.core.timeindex import place
from tslab.fits.forecaster import Forecaster
from tslab.fits.hypothesis import HypothesisTest
from tslab.fits.least_squares import LeastSquares, least_squares, require_residuals
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, Table, periods
from tslab.methods import autocorrelated_errors as textbook

ALTERNATIVES = {
    "positive": later("they have positive autocorrelation"),
    "negative": later("they have negative autocorrelation"),
    "two_sided": later("they have autocorrelation"),
}
_FINDINGS = {
    "positive": (
        later("The errors have positive autocorrelation."),
        later("There is not enough evidence of positive autocorrelation at lag 1."),
    ),
    "negative": (
        later("The errors have negative autocorrelation."),
        later("There is not enough evidence of negative autocorrelation at lag 1."),
    ),
    "two_sided": (
        later("The errors have autocorrelation."),
        later("There is not enough evidence of autocorrelation at lag 1."),
    ),
}
_FARTHEST_LAG = 52


@runtime_checkable
class Fitted(Protocol):
    """A regression, as far as a test of its errors needs one."""

    @property
    def least_squares(self) -> LeastSquares: ...

    @property
    def all_periods(self) -> pd.Index: ...


def conclusions(alternative: str, lags: int = 1) -> tuple[str, str]:
    """A test sees nothing beyond its `lags`, so finding nothing clears only those."""
    found, missed = map(say, _FINDINGS[alternative])
    return (
        found,
        missed
        if lags == 1
        else say("There is not enough evidence of autocorrelation up to lag {lags}.").format(lags=lags),
    )


def other_side(alternative: str, p_value: float, significance: float) -> str:
    """A one-sided test is blind to the opposite sign, however strong."""
    if alternative == "two_sided" or 1 - p_value >= significance:
        return ""
    other = "negative" if alternative == "positive" else "positive"
    return say(
        'The data point the other way, which this test cannot find. Try alternative="{other}".'
    ).format(other=other)


def one_or_both_tails(alternative: str, low: float, high: float) -> float:
    """The p-value of a statistic that positive autocorrelation makes small, from its two tail areas."""
    return {"positive": low, "negative": high, "two_sided": min(1.0, 2 * min(low, high))}[alternative]


def tested_fit(fit: object, test: str) -> tuple[LeastSquares, pd.Index]:
    """The least squares behind a regression, and the labels of t = 1, 2, ... Its rows are the last of those."""
    if isinstance(fit, Fitted):
        found, index = fit.least_squares, fit.all_periods
    elif isinstance(fit, LeastSquares):
        found, index = fit, pd.RangeIndex(1, len(fit.y) + 1, name="t")
    else:
        raise InputError(
            say(
                "ts.{test} needs the regression itself, because it uses the regressors as well as the residuals: "
                "ts.{test}(ts.regress(y, x)). For residuals alone, use ts.runs_test or ts.ljung_box."
            ).format(test=test)
        )
    require_residuals(found)
    return found, index


def has_lagged_response(fit: LeastSquares) -> bool:
    """Whether a regressor is an earlier y, even one that the student lagged by hand."""
    lags = range(1, min(_FARTHEST_LAG, len(fit.y) // 2) + 1)
    return any(
        np.array_equal(column[lag:], fit.y[:-lag]) and np.ptp(column[lag:]) > 0
        for lag in lags
        for column in fit.design[:, fit.design[lag] == fit.y[0]].T
    )


# ── The two tests.


@runs(textbook.breusch_godfrey_design)
def breusch_godfrey(
    fit: Fitted | LeastSquares, order: int = 1, significance: float = 0.05
) -> "BreuschGodfrey":
    """Test a regression's errors for autocorrelation at several lags, even with a lagged y.

    Parameters
    ----------
    fit : regression
        The result of `ts.regress`, or of another regression.
    order : int
        The test covers lags 1 to `order`.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 07::

        LM = n R², which is compared with χ² on `order` degrees of freedom

    R² is that of `.regression`: the residuals on the regressors and on their own lags, with 0 for lags
    before the data, as in R's bgtest and in EViews.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.breusch_godfrey(ts.trend_regression(ts.datasets.load("lake_huron"))).statistic, 2)
    59.12
    """
    found, _ = tested_fit(fit, "breusch_godfrey")
    order, e = checks.whole_number(order, "order", most=MAX_TERMS - 1), found.residuals
    design = textbook.breusch_godfrey_design(found.design, e, order)
    terms = [*found.terms, *(f"e(t-{lag})" for lag in range(1, order + 1))]
    auxiliary = least_squares(
        design, e, terms, say("The test adds a term for each lag: use a lower order or more data.")
    )
    r_squared, law = max(0.0, 1 - auxiliary.sse / found.sse), chi_squared(order)
    null = (
        say("the errors have no autocorrelation at lag 1")
        if order == 1
        else say("the errors have no autocorrelation at lags 1 to {order}")
    )
    return BreuschGodfrey(
        title=say("Breusch-Godfrey test"),
        null=null.format(order=order),
        alternative=say("they have some"),
        conclusions=conclusions("two_sided", order),
        symbol="LM",
        statistic=len(e) * r_squared,
        p_value=float(law.above(len(e) * r_squared)),
        significance=checks.fraction(significance, "significance"),
        df=order,
        settings=say(
            "LM = n R² = {count} × {r_squared:.5f}. Residuals before the first row count as 0."
        ).format(r_squared=r_squared, count=len(e)),
        distribution=law,
        regression=auxiliary,
    )


@frozen
class BreuschGodfrey(HypothesisTest):
    regression: LeastSquares


@runs(textbook.runs_test)
def runs_test(
    residuals: SeriesLike | Forecaster, alternative: str = "two_sided", significance: float = 0.05
) -> "RunsTest":
    """Test residuals for autocorrelation by counting their runs of one sign.

    Parameters
    ----------
    residuals : series or fit
        A residual of 0 has no sign, and is left out.
    alternative : {"positive", "negative", "two_sided"}
        The autocorrelation to look for.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 07::

        z = (R - μ)/σ,   μ = 2 n1 n2/(n1 + n2) + 1,   σ² = (μ - 1)(μ - 2)/(n1 + n2 - 1)

    Too few runs R mean positive autocorrelation, and too many mean negative. The p-value is the normal
    approximation, as in R's runs.test.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.runs_test([1, 2, -1, -3, 2, 1, -2, -1])
    >>> test.runs, test.expected
    (4, 5.0)
    """
    alternative = checks.choice(alternative, "alternative", ALTERNATIVES)
    series = _residual_series(residuals)
    e = series.to_numpy()
    signs = np.where(np.abs(e) > 1e-11 * np.nanmax(np.abs(e)), np.sign(e), np.nan)  # rounding noise is 0
    kept = signs[~np.isnan(signs)]
    n, plus, minus = len(kept), int(np.sum(kept > 0)), int(np.sum(kept < 0))
    if not (plus and minus and n > 2):
        raise InputError(
            say(
                "The runs test needs at least 3 values, with both signs, but {plus} are positive and {minus} are "
                "negative. Give it residuals. For a series, subtract its median first."
            ).format(plus=plus, minus=minus)
        )
    counts = textbook.runs_test(kept)
    z, law = counts["z"], normal()
    p_value = one_or_both_tails(alternative, float(law.above(-z)), float(law.above(z)))
    level = checks.fraction(significance, "significance")
    zeros = int(series.count()) - n
    counted = (
        say("{plus} positive and {minus} negative residuals; zeros left out: {zeros}.")
        if zeros
        else say("{plus} positive and {minus} negative residuals.")
    )
    method = (
        say("The p-value is a normal approximation, which is rough below 10 of each sign.")
        if min(plus, minus) < 10
        else say("The p-value is a normal approximation.")
    )
    return RunsTest(
        title=say("Runs test"),
        null=say("the signs of the errors are in random order"),
        alternative=say(ALTERNATIVES[alternative]),
        conclusions=conclusions(alternative),
        symbol="z",
        statistic=z,
        p_value=p_value,
        significance=level,
        caveat=other_side(alternative, p_value, level),
        settings=joined(counted.format(plus=plus, minus=minus, zeros=zeros), method),
        distribution=law,
        two_sided=alternative == "two_sided",
        residuals=series,
        signs=signs,
        runs=counts["runs"],
        expected=counts["expected"],
        spread=counts["spread"],
        counts=counts,
    )


def _residual_series(residuals: Any) -> pd.Series:
    """Blanks at either end are periods without a forecast. One inside would join two runs."""
    if isinstance(residuals, Fitted | LeastSquares):
        tested_fit(residuals, "runs_test")
    series = as_numbers(getattr(residuals, "residuals", residuals), "residuals")
    known = np.flatnonzero(series.notna())
    if not len(known):
        raise InputError(say("Every residual is missing, so there is nothing to test. Use a longer series."))
    if len(jumps := np.flatnonzero(np.diff(known) > 1)):
        raise InputError(
            say(
                "The residuals have a missing value (a gap) at {place}. "
                "Fill the gap in the data with ts.fill_missing, and fit again."
            ).format(place=place(series.index, known[jumps[0]] + 1))
        )
    return series


@frozen
class RunsTest(HypothesisTest, Worked):
    residuals: pd.Series
    signs: Floats
    runs: int
    expected: float
    spread: float
    counts: Table

    def _figures(self) -> dict[str, Any]:
        return {
            say("runs"): self.runs,
            say_in("number of runs", "expected"): self.expected,
            **super()._figures(),
        }

    @cached_property
    def steps(self) -> StepTable:
        signed, run = np.flatnonzero(~np.isnan(self.signs)), np.full(len(self.signs), np.nan)
        run[signed], formulas = self.counts["run"], filled_in(textbook.RUNS, last=signed[-1] + 1)
        columns = [
            Column("residual", "e_t", self.residuals.to_numpy(), note=say("As given.")),
            Column("sign", "sign_t", self.signs, formulas["sign"]),
            Column("run", "run_t", run, note=say("A new run starts when the sign changes.")),
        ]
        n1, n2 = (
            ("n_1", say("The number of positive residuals.")),
            ("n_2", say("The number of negative residuals.")),
        )
        constants = constants_of(
            formulas, self.counts, n1=n1, n2=n2, runs="R", expected="μ", spread="σ", z="z"
        )
        return StepTable(columns, constants, index=self.residuals.index)

    def _around(self, table: Steps) -> Sequence[Block]:
        return [table, *map(self.explain, ("expected", "spread", "z"))]

    def chart(self) -> Chart:
        e, t = self.residuals.to_numpy(), periods(len(self.signs))
        bars = [
            Bars(t, np.where(self.signs > 0, e, np.nan), say("positive")),
            Bars(t, np.where(self.signs < 0, e, np.nan), say("negative"), "alert"),
        ]
        return Chart(
            [time_panel(self.residuals, [*bars, Guide(y=0)], say("Runs of one sign"), ylabel=say("residual"))]
        )
