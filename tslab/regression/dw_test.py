"""The Durbin-Watson test (uji Durbin-Watson) for autocorrelation at lag 1."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Chart
from tslab.core.hypothesis import HypothesisTest
from tslab.core.least_squares import LeastSquares
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Notice, Pairs, Report, Steps
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats, frozen
from tslab.regression import dw_distribution
from tslab.regression.dw_bounds import Bounds, durbin_watson_bounds
from tslab.regression.model import Regression
from tslab.regression.residuals import (
    ALTERNATIVES,
    conclusions,
    has_lagged_response,
    one_or_both_tails,
    other_side,
    tested_fit,
)
from tslab.regression.working import padded

_LAGGED = (
    "A lagged y is among the regressors. That pulls d towards 2, so the Durbin-Watson test is not valid and "
    "can miss autocorrelation. Use ts.breusch_godfrey(fit)."
)
_NO_INTERCEPT = "The regression has no intercept, so the bounds dL and dU do not hold. Use the p-value."
_ASSUMED = "It assumes an intercept, normal errors, no gaps in time, and no lagged y among the regressors."
_ZONES = {
    "positive": "d is below d_L: the zone of positive autocorrelation.",
    "negative": "d is above 4 − d_L: the zone of negative autocorrelation.",
    "none": "d is between d_U and 4 − d_U: the zone of no autocorrelation.",
    "inconclusive": "d is in an inconclusive zone: the bounds cannot decide, so use the p-value.",
}


def durbin_watson(
    fit: Regression | LeastSquares, alternative: str = "positive", significance: float = 0.05
) -> "DurbinWatson":
    """Test a regression's errors for autocorrelation: d = Σ (e_t - e_{t-1})² / Σ e_t².

    `alternative` is "positive", "negative" or "two_sided". The p-value is exact up to 500 rows.
    `.lower` and `.upper` are the table's dL and dU, and `.show()` gives the sums behind d.
    """
    found, index = tested_fit(fit, "durbin_watson")
    alternative = checks.choice(alternative, "alternative", ALTERNATIVES)
    significance = checks.fraction(significance, "significance")
    (n, terms), e = found.design.shape, found.residuals
    if found.df < 2:
        raise InputError(
            f"With {terms} coefficients the Durbin-Watson test needs at least {terms + 2} rows, but there are "
            f"only {n}. Use more data or fewer terms."
        )
    has_intercept = bool(np.any(np.ptp(found.design, axis=0) == 0))
    doubt = _LAGGED if has_lagged_response(found) else "" if has_intercept else _NO_INTERCEPT
    if doubt:
        warn(doubt)
    d = float(np.sum(np.diff(e) ** 2) / np.sum(e**2))
    law = dw_distribution.for_design(found.design)
    p_value = one_or_both_tails(alternative, law.below(d), law.above(d))
    method = "The p-value is exact."
    if law.eigenvalues is None:
        method = (
            f"Beyond {dw_distribution.LONGEST_EXACT} rows the p-value and bounds use a beta approximation."
        )
    return DurbinWatson(
        title="Durbin-Watson test",
        null="the errors have no autocorrelation",
        alternative=ALTERNATIVES[alternative],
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
    law: dw_distribution.DwDistribution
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
        first, change = n - len(e) + 1, np.diff(e)
        columns = [
            Column("residual", "e_t", padded(e, n), note="From the regression: y minus the fitted value."),
            Column("change", "Δe_t", padded(change, n), "residual[t] - residual[t - 1]"),
            Column("change_squared", "(Δe_t)^2", padded(change**2, n), "change[t]**2"),
            Column("squared", "e_t^2", padded(e**2, n), "residual[t]**2"),
        ]
        totals = [
            Constant("SSD", "SSD", float(change @ change), f"Sum(change_squared[t], (t, {first + 1}, {n}))"),
            Constant("SSE", "SSE", float(e @ e), f"Sum(squared[t], (t, {first}, {n}))"),
            Constant("d", "d", self.statistic, "SSD/SSE"),
        ]
        return StepTable(columns, totals, index=self.index)

    def show(self, rows: int | None = None) -> Report:
        """The step table, with up to `rows` rows, and the working of d."""
        most = len(self.index) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([Steps(self.steps, most_rows=most), self.explain("d")])

    def _figures(self) -> dict[str, Any]:
        return {**super()._figures(), Marked("d_L"): self.lower, Marked("d_U"): self.upper}

    def report(self) -> Sequence[Block]:
        blocks = super().report()
        if self.doubt:
            return [*blocks, Notice(self.doubt, "Take care.", "doubt")]
        decision = next(k for k, block in enumerate(blocks) if isinstance(block, Notice))
        return [*blocks[:decision], Marked(_ZONES[self.zone]), *blocks[decision:], _ASSUMED]

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self.explain("d"), Pairs(self._figures()), self.conclusion, self.caveat]

    def chart(self) -> Chart:
        return Chart([self.bounds.panel(self.law, self.statistic)])
