"""Two more tests for autocorrelation: Breusch-Godfrey, and the runs test (uji runtunan)."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Bars, Chart, Guide, periods, time_panel
from tslab.core.correlation import lagged
from tslab.core.diagnostics import MORE_LAGS, lags_to_test
from tslab.core.distributions import chi_squared, normal
from tslab.core.forecaster import Forecaster
from tslab.core.hypothesis import HypothesisTest
from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.limits import MAX_TERMS
from tslab.core.problems import InputError
from tslab.core.report import Report, Steps
from tslab.core.result import Worked
from tslab.core.series import as_numbers
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.timeindex import place, season_length
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.regression.dw_test import durbin_watson
from tslab.regression.model import Regression
from tslab.regression.residuals import (
    ALTERNATIVES,
    conclusions,
    has_lagged_response,
    one_or_both_tails,
    other_side,
    tested_fit,
)


def breusch_godfrey(
    fit: Regression | LeastSquares, order: int = 1, significance: float = 0.05
) -> "BreuschGodfrey":
    """Test a regression's errors for autocorrelation at lags 1 to `order`. It is valid with a lagged y too.

    The residuals are regressed on the regressors and on their own lags, with 0 for lags before the data.
    The statistic is n R² of that `.regression`, as in R's bgtest and in EViews.
    """
    found, _ = tested_fit(fit, "breusch_godfrey")
    order, e = checks.whole_number(order, "order", most=MAX_TERMS - 1), found.residuals
    design = np.column_stack([found.design, lagged(np.r_[np.zeros(order), e], order)])
    terms = [*found.terms, *(f"e(t-{lag})" for lag in range(1, order + 1))]
    auxiliary = least_squares(
        design, e, terms, "The test adds a term for each lag: use a lower order or more data."
    )
    r_squared, law = max(0.0, 1 - auxiliary.sse / found.sse), chi_squared(order)
    return BreuschGodfrey(
        title="Breusch-Godfrey test",
        null=f"the errors have no autocorrelation {'at lag 1' if order == 1 else f'at lags 1 to {order}'}",
        alternative="they have some",
        conclusions=conclusions("two_sided", order),
        symbol="LM",
        statistic=len(e) * r_squared,
        p_value=float(law.above(len(e) * r_squared)),
        significance=checks.fraction(significance, "significance"),
        df=order,
        settings=f"LM = n R² = {len(e)} × {r_squared:.5f}. Residuals before the first row count as 0.",
        distribution=law,
        regression=auxiliary,
    )


@frozen
class BreuschGodfrey(HypothesisTest):
    regression: LeastSquares


def independence(fit: Regression, significance: float) -> dict[str, HypothesisTest]:
    """The test at lag 1 that is valid for this regression, and one that also sees a season or a cycle."""
    found = fit.least_squares
    tests: dict[str, HypothesisTest] = {}
    if has_lagged_response(found):
        tests["independence"] = breusch_godfrey(fit, 1, significance)
    else:
        tests["independence"] = durbin_watson(fit, "two_sided", significance)
    # Each lag is one more coefficient, so a few rows to spare allow only a few lags.
    order = min(
        lags_to_test(len(found.y), season_length(fit.y.index)), found.df // 3, MAX_TERMS - len(found.terms)
    )
    if order > 1:
        with suppress(InputError):  # the residuals follow an exact pattern, so their lags are collinear
            tests[MORE_LAGS] = breusch_godfrey(fit, order, significance)
    return tests


def runs_test(
    residuals: SeriesLike | Forecaster, alternative: str = "two_sided", significance: float = 0.05
) -> "RunsTest":
    """Count the runs of equal signs. Too few mean positive autocorrelation, and too many mean negative.

    It uses the normal approximation, as R's runs.test does. A residual of 0 has no sign and is left out.
    """
    alternative = checks.choice(alternative, "alternative", ALTERNATIVES)
    series = _residual_series(residuals)
    e = series.to_numpy()
    signs = np.where(np.abs(e) > 1e-11 * np.nanmax(np.abs(e)), np.sign(e), np.nan)  # rounding noise is 0
    kept = signs[~np.isnan(signs)]
    n, plus, minus = len(kept), int(np.sum(kept > 0)), int(np.sum(kept < 0))
    if not (plus and minus and n > 2):
        raise InputError(
            f"The runs test needs at least 3 values, with both signs, but {plus} are positive and {minus} are "
            "negative. Give it residuals. For a series, subtract its median first."
        )
    runs = 1 + int(np.sum(kept[1:] != kept[:-1]))
    expected = 2 * plus * minus / n + 1
    spread = math.sqrt((expected - 1) * (expected - 2) / (n - 1))
    z, law = (runs - expected) / spread, normal()
    p_value = one_or_both_tails(alternative, float(law.above(-z)), float(law.above(z)))
    level = checks.fraction(significance, "significance")
    zeros = int(series.count()) - n
    return RunsTest(
        title="Runs test",
        null="the signs of the errors are in random order",
        alternative=ALTERNATIVES[alternative],
        conclusions=conclusions(alternative),
        symbol="z",
        statistic=z,
        p_value=p_value,
        significance=level,
        caveat=other_side(alternative, p_value, level),
        settings=f"{plus} positive and {minus} negative residuals{f'; zeros left out: {zeros}' * bool(zeros)}. "
        + f"The p-value is a normal approximation{', which is rough below 10 of each sign' * (min(plus, minus) < 10)}.",
        distribution=law,
        two_sided=alternative == "two_sided",
        residuals=series,
        signs=signs,
        runs=runs,
        expected=expected,
        spread=spread,
    )


def _residual_series(residuals: Any) -> pd.Series:
    """Blanks at either end are periods without a forecast. One inside would join two runs."""
    if isinstance(residuals, Regression | LeastSquares):
        tested_fit(residuals, "runs_test")
    series = as_numbers(getattr(residuals, "residuals", residuals), "residuals")
    known = np.flatnonzero(series.notna())
    if not len(known):
        raise InputError("Every residual is missing, so there is nothing to test. Use a longer series.")
    if len(jumps := np.flatnonzero(np.diff(known) > 1)):
        raise InputError(
            f"The residuals have a missing value (a gap) at {place(series.index, known[jumps[0]] + 1)}. "
            "Fill the gap in the data with ts.fill_missing, and fit again."
        )
    return series


@frozen
class RunsTest(HypothesisTest, Worked):
    residuals: pd.Series
    signs: Floats
    runs: int
    expected: float
    spread: float

    def _figures(self) -> dict[str, Any]:
        return {"runs": self.runs, "expected": self.expected, **super()._figures()}

    @cached_property
    def steps(self) -> StepTable:
        signed = ~np.isnan(self.signs)
        run = np.full(len(signed), np.nan)
        run[signed] = np.cumsum(np.diff(self.signs[signed], prepend=0) != 0)
        columns = [
            Column("residual", "e_t", self.residuals.to_numpy(), note="As given."),
            Column("sign", "sign_t", self.signs, "residual[t]/Abs(residual[t])"),
            Column("run", "run_t", run, note="A new run starts when the sign changes."),
        ]
        constants = [
            Constant("n1", "n_1", int(np.sum(self.signs > 0)), note="The number of positive residuals."),
            Constant("n2", "n_2", int(np.sum(self.signs < 0)), note="The number of negative residuals."),
            Constant("runs", "R", self.runs, f"run[{np.flatnonzero(signed)[-1] + 1}]"),
            Constant("expected", "μ", self.expected, "2*n1*n2/(n1 + n2) + 1"),
            Constant("spread", "σ", self.spread, "sqrt((expected - 1)*(expected - 2)/(n1 + n2 - 1))"),
            Constant("z", "z", self.statistic, "(runs - expected)/spread"),
        ]
        return StepTable(columns, constants, index=self.residuals.index)

    def show(self, rows: int | None = None) -> Report:
        """The step table, with up to `rows` rows, and the working of z."""
        most = len(self.signs) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([Steps(self.steps, most_rows=most), *map(self.explain, ("expected", "spread", "z"))])

    def chart(self) -> Chart:
        e, t = self.residuals.to_numpy(), periods(len(self.signs))
        bars = [
            Bars(t, np.where(self.signs > 0, e, np.nan), "positive"),
            Bars(t, np.where(self.signs < 0, e, np.nan), "negative", "alert"),
        ]
        return Chart([time_panel(self.residuals, [*bars, Guide(y=0)], "Runs of one sign", ylabel="residual")])
