"""Classical decomposition (dekomposisi): a series as trend, season and irregular part."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, formula, frozen
from tslab.core.chart import Chart, Guide, Layer, Line, Role, observed, time_panel
from tslab.core.checks import InputError
from tslab.core.notation import format_number
from tslab.core.report import Block, Heading, Steps
from tslab.core.series import as_series, require_positive, resolve_period
from tslab.core.speech import later, say, say_in
from tslab.core.steps import Column, Constant, Rule, columns_of, constants_of, filled_in
from tslab.core.timeindex import place
from tslab.fits.forecaster import TableForecaster, forecast_table
from tslab.fits.intervals import Spread, by_past_errors
from tslab.fits.least_squares import line_constants
from tslab.fits.result import draw
from tslab.fits.source import runs
from tslab.fits.winters import (
    centred_column,
    index_working,
    relative_errors,
    require_two_seasons,
    seasonality,
    uncentred_averages,
)
from tslab.methods import Floats, Table, periods
from tslab.methods import decomposition as textbook
from tslab.methods.winters import MULTIPLICATIVE, Seasonality
from tslab.output.reports import Report, Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


TRENDS = {
    "linear": (textbook.linear, textbook.LINEAR),
    "quadratic": (textbook.quadratic, textbook.QUADRATIC),
    "exponential": (textbook.exponential, textbook.EXPONENTIAL),
    "moving_average": (textbook.moving_average, textbook.MOVING_AVERAGE),
}
_TREND_WORDS = {
    "linear": later("linear"),
    "quadratic": later("quadratic"),
    "exponential": later("exponential"),
    "moving_average": later("moving average"),
}


@runs(textbook.decompose)
def decompose(
    y: SeriesLike, period: int | None = None, seasonal: str = "additive", trend: str = "linear"
) -> "Decomposition":
    """Split a series into a trend, a season and an irregular part.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    period : int, optional
        The length m of a season, such as 12. Left out, it follows from the dates.
    seasonal : {"additive", "multiplicative"}
        Whether the season is added to the trend, or multiplies it.
    trend : {"linear", "quadratic", "exponential", "moving_average"}
        A curve that is fitted to the seasonally adjusted series, or the centred moving average itself.

    Notes
    -----
    Chapter 05::

        y_t = T_t + s_t + R_t,   or   y_t = T_t × s_t × R_t

    The fitted values use all the data, so judge forecasts on held-out data.

    Examples
    --------
    >>> import tslab as ts
    >>> parts = ts.decompose([12, 10, 14, 12, 16, 14], period=2)
    >>> parts.indices.tolist(), parts.forecast(2).tolist()
    ([1.5, -1.5], [18.0, 16.0])
    """
    series = as_series(y, period=period)
    m, kind = resolve_period(series, period), seasonality(series, seasonal)
    checks.choice(trend, "trend", TRENDS)
    require_two_seasons(series, m, say("A decomposition"))
    table = textbook.decompose(series.to_numpy(), m, kind, partial(_checked_trend, trend, series.index, kind))
    of_trend = filled_in(TRENDS[trend][1], **table)
    formulas = filled_in(textbook.DECOMPOSITION, trend_ahead=of_trend["ahead"], **kind._asdict())
    detrended, average, mean, index = index_working(table, "moving_average", kind)
    curve, working, words = _trend_working(trend, table, of_trend)
    columns = [
        centred_column(table, m),
        detrended,
        *columns_of(formulas, table, season="s_t", adjusted="a_t"),
        curve,
        *columns_of(formulas, table, irregular="R_t"),
    ]
    constants = [Constant("m", "m", m, note=say("The number of periods in a season.")), mean, *working]
    steps = forecast_table(
        series, columns, table["forecast"], formulas, constants=constants, helpers=[average, index]
    )
    return Decomposition(
        method="decompose",
        title=say("Multiplicative decomposition")
        if kind is MULTIPLICATIVE
        else say("Additive decomposition"),
        y=series,
        parameters=Values({"period": m, "seasonal": kind.name, "trend": trend}),
        working=steps,
        settings=say("Period m = {m}. Trend: T_t = {equation}.").format(m=m, equation=words),
        kind=kind,
    )


def _checked_trend(name: str, index: pd.Index, kind: Seasonality, table: Table) -> Table:
    if name == "exponential":
        adjusted = pd.Series(table["adjusted"], index)
        require_positive(
            adjusted, say("An exponential trend"), say('Use trend="linear".'), say("the adjusted series")
        )
    found = TRENDS[name][0](table)
    if kind is MULTIPLICATIVE:
        remedy = say('Use trend="exponential" or seasonal="additive".')
        trend = say("the {kind} trend").format(kind=say(_TREND_WORDS[name]))
        require_positive(pd.Series(found["trend"], index), say("A multiplicative season"), remedy, trend)
    return found


def _trend_working(
    name: str, table: Table, formulas: Mapping[str, str]
) -> tuple[Column, list[Constant], str]:
    """The trend's column, the numbers behind it, and its equation in words."""
    column = Column("trend", "T_t", table["trend"], formulas["trend"])
    if name == "moving_average":
        note = say("The moving average does not reach this end, so it is continued in a straight line.")
        ends = (
            Rule(range(1, table["first"]), formulas["before"], note),
            Rule(range(table["last"] + 1, column.rows.stop), formulas["after"], note),
        )
        slopes = constants_of(formulas, table, early_slope="b_{first}", late_slope="b_{last}")
        words = say("M_t, continued at each end along its slope over the nearest {span} periods").format(
            span=table["span"]
        )
        return replace(column, special=ends), slopes, words
    if name == "quadratic":
        spread = "v", say("The mean squared distance of t from its mean.")
        bend = constants_of(formulas, table, spread=spread, b2="b_2", b1="b_1", b0="b_0")
        words = f"{format_number(table['b0'])}{_plus(table['b1'])} t{_plus(table['b2'])} t²"
        return column, [*line_constants(table, "adjusted[i]", "a"), *bend], words
    words = f"{format_number(table['intercept'])}{_plus(table['slope'])} t"
    if name == "linear":
        return column, line_constants(table, "adjusted[i]", "a", ("b_0", "b_1")), words
    words = say("exp({line}), which changes by {percent:.2f}% a period").format(
        line=words, percent=100 * math.expm1(table["slope"])
    )
    return column, line_constants(table, "log(adjusted[i])", "z", ("b_0", "b_1")), words


def _plus(value: float) -> str:
    return f" {'−' if value < 0 else '+'} {format_number(abs(value))}"


@frozen
class Decomposition(TableForecaster):
    kind: Seasonality

    @property
    def needs_true_zero(self) -> bool:
        return self.kind is MULTIPLICATIVE or self.parameters["trend"] == "exponential"

    def _tested(self) -> tuple[Floats, str]:
        return relative_errors(self) if self.kind is MULTIPLICATIVE else super()._tested()

    def _spread(self, points: Floats) -> Spread:
        """The residuals will not do, since the fit has seen them all. So the past is decomposed again."""
        y, m, (fit_trend, formulas) = self.y.to_numpy(), self._season, TRENDS[self.parameters["trend"]]

        def forecast_from(origin: int, horizons: np.ndarray) -> Floats:
            with np.errstate(all="ignore"):
                table = textbook.decompose(y[:origin], m, self.kind, fit_trend)
            trend = formula.ahead(
                formulas["ahead"],
                lambda name, *row: table[name][-1] if row else table[name],
                origin,
                horizons,
            )
            return self.kind.put(trend, table["index"][(origin + horizons - 1) % m])

        remedy = say(
            "ts.trend_regression(y, period={m}) has a formula for its interval, so it needs fewer."
        ).format(m=m)
        is_relative = self.kind is MULTIPLICATIVE
        return by_past_errors(
            y, 2 * m, forecast_from, points, is_sloping=True, is_relative=is_relative, remedy=remedy
        )

    def _continued(self, test: pd.Series) -> Self:
        raise InputError(
            say(
                "A decomposition is fitted to all its data at once, so it has no table to carry on. "
                "Use fit.forecast(len(test))."
            )
        )

    def _one_step(self, test: pd.Series) -> Floats:
        """The trend and the indices are kept, and nothing else enters a forecast."""
        return self._ahead(len(test))

    @property
    def indices(self) -> pd.Series:
        """The seasonal indices. Season 1 is that of the first observation."""
        values = self.steps.column("index").values
        return pd.Series(
            values, index=pd.RangeIndex(1, len(values) + 1, name="season"), name="index", copy=True
        )

    @property
    def seasonal_table(self) -> Report:
        """The average of each season's detrended values, and the index made from it."""
        first = say("Season j = 1 is that of the first observation, {place}.").format(
            place=place(self.y.index, 0)
        )
        table = Steps(self.steps.showing(self.steps.helpers), most_rows=60)
        return Report([Heading(say("Seasonal indices")), first, table])

    def report(self) -> Sequence[Block]:
        return [
            *super().report(),
            say("The fit uses all the data, so real forecasts are usually less accurate than this."),
        ]

    def _subtitle(self, blank: bool) -> str:
        if not blank:
            return self.settings
        kind = say(_TREND_WORDS[self.parameters["trend"]])
        return say("Period m = {m}. Trend: {kind}.").format(m=self._season, kind=kind)

    @property
    def _side_formulas(self) -> Mapping[str, tuple[str, str]]:
        correction = {"correction": ("CF", "1/average_mean")} if self.kind is MULTIPLICATIVE else {}
        return uncentred_averages(self._season) | correction

    def _fit_layers(self) -> list[Layer]:
        trend = Line(periods(len(self.y)), self.steps.column("trend").values, say("trend"), "second")
        return [*super()._fit_layers(), trend]

    def plot_parts(self) -> "Axes":
        """Draw the data with the trend, then the season and the irregular part."""
        t, neutral = periods(len(self.y)), Guide(y=self.kind.neutral)

        def part(name: str, role: Role, label: str = "") -> Line:
            return Line(t, self.steps.column(name).values, label, role)

        panels = [
            time_panel(self.y, [observed(self.y), part("trend", "fit", say("trend"))], self.title, xlabel=""),
            time_panel(
                self.y, [neutral, part("season", "data")], xlabel="", ylabel=say_in("a component", "season")
            ),
            time_panel(self.y, [neutral, part("irregular", "data")], ylabel=say("irregular")),
        ]
        return draw(Chart(panels), None)
