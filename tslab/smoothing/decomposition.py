"""Classical decomposition (dekomposisi): a series as trend, season and irregular part."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Chart, Guide, Layer, Line, Role, observed, periods, time_panel
from tslab.core.forecaster import TableForecaster, forecast_table
from tslab.core.report import Block, Heading, Report, Steps, Values
from tslab.core.result import draw
from tslab.core.series import as_series, require_positive, resolve_period
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.timeindex import place
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.smoothing import trends
from tslab.smoothing.seasons import (
    MULTIPLICATIVE,
    Seasonality,
    centred_average,
    require_two_seasons,
    seasonal_indices,
    seasonality,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def decompose(
    y: SeriesLike, period: int | None = None, seasonal: str = "additive", trend: str = "linear"
) -> "Decomposition":
    """Split y into a trend, an "additive" or "multiplicative" season, and an irregular part.

    `trend` is "linear", "quadratic" or "exponential", fitted to the seasonally adjusted series, or
    "moving_average". The fitted values use all the data, so judge forecasts on held-out data.
    """
    series = as_series(y, seasonal=True)
    m, kind = resolve_period(series, period), seasonality(series, seasonal)
    checks.choice(trend, "trend", trends.TRENDS)
    require_two_seasons(series, m, "A decomposition")
    data, on, off = series.to_numpy(), kind.on, kind.off

    average = centred_average(data, m)
    detrended = kind.take(data, average.values)
    indices = seasonal_indices(detrended, m, kind)
    season = np.resize(indices.values, len(data))
    adjusted = kind.take(data, season)
    curve = _trend(trend, pd.Series(adjusted, index=series.index), average.values, m, kind)
    irregular = kind.take(adjusted, curve.column.values)

    columns = [
        average,
        Column("detrended", "d_t", detrended, f"y[t] {off} moving_average[t]"),
        Column("season", "s_t", season, "index[Mod(t - 1, m) + 1]"),
        Column("adjusted", "a_t", adjusted, f"y[t] {off} season[t]"),
        curve.column,
        Column("irregular", "R_t", irregular, f"adjusted[t] {off} trend[t]"),
    ]
    steps = forecast_table(
        series,
        columns,
        kind.put(curve.column.values, season),
        f"trend[t] {on} season[t]",
        f"({curve.ahead}) {on} index[Mod(n + h - 1, m) + 1]",
        constants=[
            Constant("m", "m", m, note="The number of periods in a season."),
            indices.mean,
            *curve.constants,
        ],
        helpers=[indices.averages, Column("index", "I_j", indices.values, indices.formula("j"), row="j")],
    )
    return Decomposition(
        method="decompose",
        title=f"{kind.name.capitalize()} decomposition",
        y=series,
        parameters=Values({"period": m, "seasonal": kind.name, "trend": trend}),
        working=steps,
        settings=f"Period m = {m}. Trend: T_t = {curve.words}.",
        kind=kind,
    )


def _trend(name: str, adjusted: pd.Series, average: Floats, m: int, kind: Seasonality) -> trends.Trend:
    if name == "exponential":
        require_positive(adjusted, "An exponential trend", 'Use trend="linear".', "the adjusted series")
    fits = {"linear": trends.linear, "quadratic": trends.quadratic, "exponential": trends.exponential}
    curve = fits[name](adjusted.to_numpy()) if name in fits else trends.moving_average(average, m)
    if kind is MULTIPLICATIVE:
        heights = pd.Series(curve.column.values, index=adjusted.index)
        remedy = 'Use trend="exponential" or seasonal="additive".'
        require_positive(heights, "A multiplicative season", remedy, f"the {name.replace('_', ' ')} trend")
    return curve


@frozen
class Decomposition(TableForecaster):
    kind: Seasonality

    @property
    def needs_true_zero(self) -> bool:
        return self.kind is MULTIPLICATIVE or self.parameters["trend"] == "exponential"

    @property
    def indices(self) -> pd.Series:
        """The seasonal indices. Season 1 is that of the first observation."""
        values = self.working.column("index").values
        return pd.Series(
            values, index=pd.RangeIndex(1, len(values) + 1, name="season"), name="index", copy=True
        )

    @property
    def seasonal_table(self) -> Report:
        """The average of each season's detrended values, and the index made from it."""
        first = f"Season j = 1 is that of the first observation, {place(self.y.index, 0)}."
        table = Steps(StepTable(self.working.helpers), most_rows=60)
        return Report([Heading("Seasonal indices"), first, table])

    def report(self) -> Sequence[Block]:
        return [
            *super().report(),
            "The fit uses all the data, so real forecasts are usually less accurate than this.",
        ]

    def _fit_layers(self) -> list[Layer]:
        trend = Line(periods(len(self.y)), self.working.column("trend").values, "trend", "second")
        return [*super()._fit_layers(), trend]

    def plot_parts(self) -> "Axes":
        """Draw the data with the trend, then the season and the irregular part."""
        t, neutral = periods(len(self.y)), Guide(y=self.kind.neutral)

        def part(name: str, role: Role, label: str = "") -> Line:
            return Line(t, self.working.column(name).values, label, role)

        panels = [
            time_panel(self.y, [observed(self.y), part("trend", "fit", "trend")], self.title, xlabel=""),
            time_panel(self.y, [neutral, part("season", "data")], xlabel="", ylabel="season"),
            time_panel(self.y, [neutral, part("irregular", "data")], ylabel="irregular"),
        ]
        return draw(Chart(panels), None)
