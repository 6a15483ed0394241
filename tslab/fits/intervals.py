"""Forecast intervals (selang ramalan) as a step table, and the two ways to their standard errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, frozen
from tslab.core.chart import Band, Chart, Layer, Line, observed, time_panel
from tslab.core.checks import InputError
from tslab.core.distributions import student_t
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Steps, take_care
from tslab.core.speech import joined, say
from tslab.core.steps import Column, Constant, Rule, StepTable, at, columns_of, filled_in
from tslab.core.timeindex import future_index
from tslab.fits.result import Worked
from tslab.methods import Floats, Table, periods
from tslab.methods import intervals as textbook


def below_zero(y: pd.Series, forecasts: SeriesLike, lower: SeriesLike = ()) -> str:
    """The doubt about forecasts, or lower limits, below 0 when no value of y is; empty when there is none.

    The data cannot prove that y never goes below 0, so the words leave that to the student.
    """
    values = y.to_numpy()
    if values.min() < 0:
        return ""
    noise = 1e-9 * values.max()
    points, limits = (np.flatnonzero(np.asarray(part) < -noise) + 1 for part in (forecasts, lower))
    if len(points):
        found = say("The forecast is below 0 at h = {h}, but no value of y is negative.").format(h=points[0])
    elif len(limits):
        found = say("The lower limit is below 0 at h = {h}, but no value of y is negative.").format(
            h=limits[0]
        )
    else:
        return ""
    if values.min() > 0:
        return joined(found, say("If y cannot be negative, fit the method to ln y with ts.fit_transformed."))
    return joined(
        found,
        say("If y cannot be negative, report 0 there, and say that the method does not suit values near 0."),
    )


def fan(y: pd.Series, forecasts: Floats, bands: Sequence[tuple[Floats, Floats]], label: str) -> list[Layer]:
    """The forecasts in their bands, which open from the last observation."""
    n, last, h = len(y), y.iloc[-1], len(forecasts)
    shades = [
        Band(periods(h + 1, n - 1), np.r_[last, low], np.r_[last, high], label, "forecast")
        for low, high in bands
    ]
    return [Line(periods(h, n), forecasts, say("forecast"), "forecast", markers=h <= 6), *shades]


@dataclass(frozen=True, eq=False)
class Spread:
    """The working of the standard errors, which are the last of `columns`. `words` state the method.

    With `df`, the limits use Student's t in place of the normal distribution.
    """

    words: str
    columns: Sequence[Column]
    constants: Sequence[Constant] = ()
    helpers: Sequence[Column] = ()
    df: int | None = None


@frozen
class Intervals(Worked):
    """The next forecasts with their limits."""

    name: str
    y: pd.Series
    h: int
    level: float
    is_signed: bool
    points: Floats
    spread: Spread
    leading: Sequence[Column] = ()  # the columns up to the forecast, where the table works that out too

    @property
    def std_errors(self) -> Floats:
        return self.spread.columns[-1].values

    def _multiplier(self, level: float) -> float:
        df = self.spread.df
        return -float(student_t(df).quantile((1 - level) / 2)) if df else textbook.normal_multiplier(level)

    def _interval(self, level: float) -> Table:
        return textbook.interval(self.points, self.std_errors, self._multiplier(level))

    def limits(self, level: float) -> tuple[Floats, Floats]:
        table = self._interval(level)
        return table["lower"], table["upper"]

    @property
    def intervals(self) -> pd.DataFrame:
        return pd.DataFrame(self._interval(self.level), future_index(self.y.index, self.h), copy=True)

    @cached_property
    def steps(self) -> StepTable:
        n, spread, share = len(self.y), self.spread, f"{100 * self.level:g}%"
        own = Column("forecast", "F_t", self.points, note=say("From the table of the fit."), start=n + 1)
        limits = columns_of(textbook.LIMITS, self._interval(self.level), lower="L_t", upper="U_t")
        columns = [*(self.leading or [own]), *(replace(c, start=n + 1) for c in [*spread.columns, *limits])]
        inside = (
            say("{share} of Student's t with {df} degrees of freedom lies between -t^* and t^*.").format(
                share=share, df=spread.df
            )
            if spread.df
            else say(
                "{share} of a normal distribution lies within z standard deviations of its mean."
            ).format(share=share)
        )
        constants = [
            *spread.constants,
            Constant("z", "t^*" if spread.df else "z", self._multiplier(self.level), note=inside),
            Constant("n", "n", n, note=say("The last period of the data.")),
        ]
        return StepTable(columns, constants, spread.helpers, self.y.index)

    def report(self) -> Sequence[Block]:
        doubt = "" if self.is_signed else below_zero(self.y, self.points, self.limits(self.level)[0])
        return [
            Heading(
                say("{name}: forecasts with {percent:g}% intervals").format(
                    name=self.name, percent=100 * self.level
                )
            ),
            Steps(self.steps),
            Marked(self.spread.words),
            *take_care(doubt),
        ]

    def chart(self) -> Chart:
        label = say("{percent:g}% interval").format(percent=100 * self.level)
        layers = fan(self.y, self.points, [self.limits(self.level)], label)
        return Chart([time_panel(self.y, [observed(self.y), *layers], self.name, self.h)])


# ── Standard errors by formula, from the ψ weights and the one-step errors.

FEWEST_ERRORS = 2


def psi_column(values: Floats, formula: str, *special: Rule) -> Column:
    rules = at(0, note=say("Always 1.")), *special
    return Column("psi", "ψ_j", values, formula, start=0, special=rules, row="j")


def size_of_errors(steps: StepTable, kind: str) -> tuple[list[Constant], list[Column]]:
    """The working of s, which comes last: the errors' "sd", their "rmse", or the sd of the "relative" errors."""
    errors, note = steps.column("error"), say("From the table of the fit.")
    if len(rows := errors.filled) < FEWEST_ERRORS:
        raise InputError(
            say(
                "An interval needs at least {fewest_errors} forecast errors, but y gives only {count}. "
                "Use a longer series."
            ).format(fewest_errors=FEWEST_ERRORS, count=len(rows))
        )
    name = "relative" if kind == "relative" else "error"
    formulas = filled_in(textbook.SPREAD, error=name, first=rows[0], count=len(rows))
    columns = [Column("error", "e_t", errors.values, note=note)]
    if kind == "relative":
        fitted = steps.column("forecast").values
        columns += [
            Column("fitted", "ŷ_t", fitted, note=note),
            Column("relative", "r_t", shares_of(errors.values, fitted), formulas["relative"]),
        ]
    values = columns[-1].values[rows[0] - 1 :]
    if kind == "rmse":
        return [Constant("s", "s", float(np.sqrt(np.mean(values**2))), formulas["rmse"])], columns
    mean = Constant(
        "mean_error", f"{columns[-1].symbol[0]}\u0304", float(values.mean()), formulas["mean_error"]
    )
    return [mean, Constant("s", "s", float(values.std(ddof=1)), formulas["s"])], columns


def shares_of(errors: Floats, forecasts: Floats) -> Floats:
    """Relative errors, which is what a multiplicative season keeps steady."""
    if (forecasts <= 0).any():
        raise InputError(
            say(
                "Some forecasts of past periods are not above 0, so the errors cannot be taken as shares of them. "
                'Use seasonal="additive".'
            )
        )
    return errors / forecasts


def by_weights(
    steps: StepTable, psi: Column, size: str, words: str, constants: Sequence[Constant] = ()
) -> Spread:
    """`size` is as in `size_of_errors`, and `constants` are those in the formula of ψ."""
    working, errors = size_of_errors(steps, size)
    values = textbook.std_errors(working[-1].value, psi.values)
    column = Column("std_error", "se_t", values, textbook.SPREAD["std_error"])
    return Spread(words, [column], [*constants, *working], [psi, *errors])


# ── Standard errors from the method's own past errors, where there is no formula.

_MOST_ORIGINS = 100


def by_past_errors(
    y: Floats,
    first: int,
    forecast_from: Callable[[int, np.ndarray], Floats],
    points: Floats,
    *,
    is_sloping: bool,
    is_relative: bool = False,
    remedy: str = "",
) -> Spread:
    """`forecast_from(origin, horizons)` may know only y_1 to y_origin. The earliest origin is `first`."""
    n, h = len(y), len(points)
    origins = range(max(first, n - _MOST_ORIGINS), n)
    if len(origins) < FEWEST_ERRORS:
        raise InputError(
            say(
                "This interval comes from the method's own past forecasts, which needs at least "
                "{least} values, but y has {n}. {remedy}"
            ).format(n=n, remedy=remedy or say("Use a longer series."), least=first + FEWEST_ERRORS)
        )
    last = min(h, (len(origins) + 1) // 2)  # each horizon keeps at least half of the origins
    errors = np.full((len(origins), last), np.nan)
    for row, origin in zip(errors, origins, strict=True):
        actual = y[origin : origin + last]
        forecasts = forecast_from(origin, periods(len(actual)))
        row[: len(actual)] = shares_of(actual - forecasts, forecasts) if is_relative else actual - forecasts
    name, symbol = ("spread", "s_t") if is_relative else ("std_error", "se_t")
    table = textbook.past_spread(errors, h, is_sloping)
    formulas = filled_in(textbook.PAST_ERRORS, spread=name, last=last)
    kept = np.flatnonzero(table["spread"][:last] > table["past_rmse"]) + n + 1
    rules = (
        *(
            at(t, formulas["kept"], say("An interval never gets narrower further ahead."))
            for t in kept.tolist()
        ),
        Rule(
            range(n + last + 1, n + h + 1),
            formulas["sloping" if is_sloping else "flat"],
            say("The data have too few errors this far ahead, so the last spread is extended."),
        ),
    )
    note = (
        say("The RMSE of the method's own past errors, each as a share of its forecast, t - n periods ahead.")
        if is_relative
        else say("The RMSE of the method's own past errors t - n periods ahead.")
    )
    columns = [
        Column("past_rmse", "r_t", np.r_[table["past_rmse"], np.full(h - last, np.nan)], note=note),
        Column(name, symbol, table["spread"], formulas["own"], special=rules),
    ]
    if is_relative:
        columns.append(
            Column("std_error", "se_t", table["spread"] * np.abs(points), "spread[t]*Abs(forecast[t])")
        )
    words = say(
        "This method has no formula for its error. So it forecast from each origin t = {first} to {last}, "
        "knowing only the data up to there, and the RMSE of those forecasts sets the width at each horizon."
    ).format(first=origins[0], last=n - 1)
    return Spread(words, columns, df=len(origins))
