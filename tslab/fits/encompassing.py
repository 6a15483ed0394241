"""The encompassing test: does one regression hold all that a rival has to say?"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.chart import Bars, Chart, Panel
from tslab.core.checks import InputError
from tslab.core.distributions import fisher_f
from tslab.core.notation import Marked
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps
from tslab.core.speech import joined, later, say, say_in
from tslab.core.steps import Column, Constant, StepTable
from tslab.fits.least_squares import LeastSquares, least_squares, require_residuals
from tslab.fits.regression import Regression
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats
from tslab.methods import regression as textbook

# By whether the first fit, and the second, is rejected.
_VERDICTS = {
    (False, False): (
        later("Either will do."),
        later("Neither fit gains from the other's terms, so prefer the simpler."),
    ),
    (False, True): (
        later("The first encompasses the second."),
        later("The second gains from the first's terms, but not the reverse."),
    ),
    (True, False): (
        later("The second encompasses the first."),
        later("The first gains from the second's terms, but not the reverse."),
    ),
    (True, True): (
        later("Neither is enough."),
        later("Each fit gains from the other's terms, so try a model with the terms of both."),
    ),
}


@runs(textbook.more_terms_f)
def encompassing_test(first: Regression, second: Regression, significance: float = 0.05) -> "Encompassing":
    """Test each of two regressions against the one that has the terms of both.

    Parameters
    ----------
    first, second : fit
        Least-squares regressions of the same y, such as those of `ts.distributed_lag` and `ts.ardl`.
    significance : float
        The level of the two tests.

    Notes
    -----
    Chapter 08::

        F = ((SSE - joint SSE)/q) / (joint SSE/df),   where the joint regression has q more terms

    All three are fitted to the rows that both fits have. A small p-value says that this fit lacks something
    that the other has. It agrees with encomptest of R's lmtest.

    Examples
    --------
    >>> import tslab as ts
    >>> data = ts.datasets.load("equipment")
    >>> test = ts.encompassing_test(ts.distributed_lag(data["y"], data["x"], 1), ts.ardl(data["y"], data["x"]))
    >>> test.table["q"].tolist()
    [1, 1]
    """
    level = checks.fraction(significance, "significance")
    fits = [_plain(fit, name) for fit, name in zip((first, second), ("first", "second"), strict=True)]
    rows = min(len(fit.y) for fit in fits)
    y = fits[0].y[-rows:]
    if not np.array_equal(y, fits[1].y[-rows:]):
        raise InputError(
            say(
                "The two fits are not of the same y, or do not end in the same period. Fit both to one series."
            )
        )
    remedy = say("Use fewer lags or a longer series.")
    own = [least_squares(fit.design[-rows:], y, fit.terms, remedy) for fit in fits]
    design = _with_new_columns(own[0].design, own[1].design)
    joint = least_squares(design, y, [""] * design.shape[1], remedy)
    require_residuals(joint)
    q = np.array([fit.df - joint.df for fit in own])
    if not q.any():
        raise InputError(
            say("The two fits have the same terms, so there is nothing to test. Give two different models.")
        )
    sse = np.array([fit.sse for fit in own])
    f = [
        max(textbook.more_terms_f(s, joint.sse, k, joint.df), 0.0) if k else math.nan
        for s, k in zip(sse, q, strict=True)
    ]
    p_values = [
        float(fisher_f(k, joint.df).above(value)) if k else math.nan for value, k in zip(f, q, strict=True)
    ]
    columns = [
        Column("SSE", "SSE_i", sse, note=say("Of this fit, on the rows that both have."), row="i"),
        Column("q", "q_i", q, note=say("How many terms the joint regression adds to this fit."), row="i"),
        Column("f", "F_i", f, textbook.MORE_TERMS, row="i"),
        Column(
            "p_value",
            "p_i",
            p_values,
            note=say("From the F distribution with q and df degrees of freedom."),
            row="i",
        ),
    ]
    constants = [
        Constant("joint_SSE", "SSE_J", joint.sse, note=say("Of the regression on the terms of both.")),
        Constant("df", "df", joint.df, note=say("The rows, less the coefficients of the joint regression.")),
    ]
    return Encompassing(
        working=StepTable(columns, constants),
        titles=(first.title, second.title),
        rows=rows,
        significance=level,
    )


def _plain(fit: object, name: str) -> LeastSquares:
    if not isinstance(fit, Regression):
        raise InputError(
            say("{name} must be a regression, such as ts.ardl(y, x), but it is {fit}.").format(
                name=name, fit=checks.shown(fit)
            )
        )
    found = fit.least_squares
    is_of_y = np.array_equal(found.y, fit.y.to_numpy()[-len(found.y) :])
    if not is_of_y or getattr(fit, "method", "") == "iv":
        raise InputError(
            say(
                "{name} is not a least-squares fit of y itself, as this test needs. "
                'Use ts.regress, ts.distributed_lag, ts.ardl, or ts.koyck with method="ols".'
            ).format(name=name)
        )
    return found


def _with_new_columns(design: Floats, other: Floats) -> Floats:
    """Terms are told apart by their values, since two fits may name the same one differently."""
    for column in other.T:
        wider = np.column_stack([design, column])
        if len(wider) <= design.shape[1] or abs(textbook.factorised(wider)[1][-1, -1]) >= textbook.COLLINEAR:
            design = wider
    return design


def _ordinals() -> tuple[str, str]:
    return say_in("of two fits", "first"), say_in("of two fits", "second")


@frozen
class Encompassing(Worked):
    """Row 1 of the table is the first fit, and row 2 the second."""

    working: StepTable
    titles: tuple[str, str]
    rows: int
    significance: float

    @property
    def reject(self) -> tuple[bool, bool]:
        """For each fit: whether it lacks something that the other has."""
        first, second = self.steps.column("p_value").values < self.significance
        return bool(first), bool(second)

    @property
    def conclusion(self) -> str:
        return joined(*map(say, _VERDICTS[self.reject]))

    def report(self) -> Sequence[Block]:
        labels = [f"{name}: {title}" for name, title in zip(_ordinals(), self.titles, strict=True)]
        table = self.table.set_axis(pd.Index(labels, name=say_in("a model", "fit")))
        lead, words = map(say, _VERDICTS[self.reject])
        joint_sse, df = (self.steps.explain(name).value for name in ("joint_SSE", "df"))
        return [
            Heading(
                say("Encompassing test, at the {percent:g}% level").format(percent=100 * self.significance)
            ),
            Marked(say("H_0, for each fit: the q terms that only the other fit has add nothing to it.")),
            Frame(table),
            Pairs({say("rows used"): self.rows, say("joint SSE"): joint_sse, "df": df}),
            say("One fit has all the other's terms, so it needs no test.") * (not table["q"].all()),
            Notice(words, lead),
        ]

    def _around(self, table: Steps) -> Sequence[Block]:
        return self.report()

    def chart(self) -> Chart:
        sse = [*self.steps.column("SSE").values, self.steps.explain("joint_SSE").value]
        ticks = tuple(zip((1.0, 2.0, 3.0), (*_ordinals(), say("joint")), strict=True))
        return Chart(
            [Panel([Bars([1, 2, 3], sse)], say("What each regression leaves unexplained"), "", "SSE", ticks)]
        )
