"""The (augmented) Dickey-Fuller test of a unit root (uji akar unit)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins import dickey_fuller_regression as model
from tslab.box_jenkins.inputs import refuse_exact_line, varying_series
from tslab.box_jenkins.mackinnon import LAWS
from tslab.box_jenkins.working import WorkedTest, critical_pairs
from tslab.core import checks
from tslab.core.chart import Band, Chart, Guide, Layer, Line, Panel
from tslab.core.least_squares import LeastSquares
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Notice, Values
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import SeriesLike, frozen

AROUND = {"none": "0", "constant": "a constant mean", "linear": "a straight trend"}
_INCLUDED = {"none": "no constant", "constant": "a constant", "linear": "a constant and a trend"}
UNTESTED = "This test does not look for a season or a changing variance. Check those in a plot."
_FEW_DEGREES = 8
_FEW_TO_REJECT = 20  # below this, a search for lags doubles the share of false rejections


def adf(
    y: SeriesLike,
    trend: str = "constant",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: str = "bic",
    significance: float = 0.05,
) -> "DickeyFuller":
    """Does y have a unit root? Regress ∇y_t on y_{t-1} and on `lags` earlier differences; τ = γ/se(γ).

    `trend` is "none", "constant" or "linear"; R's adf.test always uses "linear". `lags=0` is the
    Dickey-Fuller test. Lags that are left out are chosen by `criterion` ("bic", "aic" or "hqc"), up to
    `max_lags`, which is 12 (n/100)^¼ unless given. A small p-value speaks for a stationary series.
    """
    checks.choice(trend, "trend", LAWS)
    checks.choice(criterion, "criterion", model.PENALTIES)
    series = varying_series(y, "The Dickey-Fuller test", least=6)
    values, n = series.to_numpy(), len(series)
    refuse_exact_line(values)
    most = model.usual_max_lags(n, trend) if max_lags is None else _lag_count(max_lags, "max_lags", n, trend)
    scores = model.criterion_by_lags(values, trend, most, criterion) if lags is None else None
    count = _lag_count(lags, "lags", n, trend) if scores is None else int(scores.idxmin())
    if max_lags is not None and count > most:
        raise InputError(f"lags is {count}, but max_lags is {most}. Give only one of the two.")
    fit = model.regression(values, trend, count)
    steps = _steps(series, fit)
    tau = steps.explain("tau").value
    p_value, level = LAWS[trend].p_value(tau), checks.fraction(significance, "significance")
    caveat = UNTESTED if p_value < level else ""
    if scores is not None and count and fit.df < (_FEW_TO_REJECT if p_value < level else _FEW_DEGREES):
        caveat = (
            f"{criterion.upper()} chose lags={count}, which leaves {len(fit.y)} rows for {len(fit.terms)} "
            "coefficients, so the result is not reliable. In a series this short, try lags=0 or lags=1."
        )
        warn(caveat)
    chosen = "" if scores is None else f", chosen by {criterion.upper()} from 0 to {most}"
    return DickeyFuller(
        title=f"{'Augmented ' if count else ''}Dickey-Fuller test",
        null="the series has a unit root",
        alternative=f"it is stationary around {AROUND[trend]}",
        conclusions=(
            f"The series that was tested is stationary around {AROUND[trend]}.",
            "The series that was tested may have a unit root, so it may need a difference.",
        ),
        symbol="τ",
        statistic=tau,
        p_value=p_value,
        significance=level,
        caveat=caveat,
        settings=f"With {_INCLUDED[trend]}. Lagged differences: {count}{chosen}. Rows used: {len(fit.y)}.",
        working=steps,
        trend=trend,
        lags=count,
        regression=fit,
        criteria=scores,
    )


def _lag_count(lags: object, name: str, n: int, trend: str) -> int:
    count, room = checks.whole_number(lags, name, 0, model.MOST_LAGS), model.room_for_lags(n, trend)
    if count > room:
        raise InputError(
            f"{name} is {count}, but {n} values leave room for at most {room}: each lag costs a row and "
            "adds a coefficient. Use fewer lags."
        )
    return count


def _steps(series: pd.Series, fit: LeastSquares) -> StepTable:
    y, place = series.to_numpy(), fit.terms.index(model.LEVEL)
    gamma, error, lags = float(fit.estimates[place]), float(fit.std_errors[place]), len(y) - 1 - len(fit.y)
    changes = np.r_[np.nan, np.diff(y)]
    columns = [
        Column("y", "y_t", y, note="An observation."),
        Column("diff", "∇y_t", changes, "y[t] - y[t - 1]"),
        Column(model.LEVEL, "y_{t-1}", np.r_[np.nan, y[:-1]], "y[t - 1]"),
    ]
    columns += [
        Column(f"diff_lag{k}", f"∇y_{{t-{k}}}", np.r_[np.full(k, np.nan), changes[:-k]], f"diff[t - {k}]")
        for k in range(1, lags + 1)
    ]
    constants = [
        Constant("gamma", "γ̂", gamma, note="The least-squares coefficient of y_{t-1}: see .regression."),
        Constant("std_error", "se(γ̂)", error, note="Its standard error: see .regression."),
        Constant("tau", "τ", gamma / error, "gamma/std_error"),
    ]
    return StepTable(columns, constants, index=series.index)


@frozen
class DickeyFuller(WorkedTest):
    """`criteria` holds the score of each number of lags, where they were chosen.

    In `regression`, the p-value of y_lag1 is Student's, which does not apply to τ.
    """

    trend: str
    lags: int
    regression: LeastSquares
    criteria: pd.Series | None

    @property
    def critical_values(self) -> Values:
        """By significance level, for this number of rows. A τ below one rejects at that level."""
        return Values(LAWS[self.trend].critical_values(len(self.regression.y)))  # type: ignore[arg-type]

    def _figures(self) -> dict[str, Any]:
        return super()._figures() | critical_pairs(self.critical_values)

    def report(self) -> Sequence[Block]:
        critical = dict[Any, float](self.critical_values).get(self.significance)
        if critical is None or (self.statistic < critical) == self.reject:
            return super().report()
        words = (
            "The p-value is for a long series. The critical value allows for n, and gives the other verdict."
        )
        return [*super().report(), Notice(words, "A close call.", "doubt")]

    def chart(self) -> Chart:
        law, taus = LAWS[self.trend], np.linspace(-6, 3, 361)
        density = law.density(taus)
        tail = np.cumsum(density) * (taus[1] - taus[0]) <= self.significance
        layers: list[Layer] = [
            Line(taus, density),
            Guide(x=self.statistic, label="observed", role="alert"),
            Band(taus[tail], 0, density[tail], Marked("reject H_0"), "alert"),
        ]
        reach = self.statistic / 3
        view = min(-6, 3 * math.floor(reach - 0.05)), max(3, 3 * math.ceil(reach + 0.05))
        return Chart([Panel(layers, "τ, if there is a unit root", "τ", "density", xlim=view, ylim=(0, 0.6))])
