"""Looking for a season (pola musiman): the season plot, and the box plot by season."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.chart import Band, Chart, Layer, Line, Panel, Points
from tslab.core.checks import MAX_LAGS, InputError
from tslab.core.series import as_numbers, in_order, resolve_period
from tslab.core.speech import later, say
from tslab.core.timeindex import date_labels, weekdays
from tslab.fits.result import draw
from tslab.methods import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_LEGEND, _MOST_TICKS, _MOST_LINES = 12, 13, 500
_MONTHS = (
    *(later("Jan"), later("Feb"), later("Mar"), later("Apr"), later("May"), later("Jun")),
    *(later("Jul"), later("Aug"), later("Sep"), later("Oct"), later("Nov"), later("Dec")),
)


def season_plot(y: SeriesLike, period: int | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw each year, or each week, as a line of its own over the months or days.

    Parameters
    ----------
    y : series
        The observations in time order. Missing values show as gaps.
    period : int, optional
        The length m of a season, such as 12. Left out, it follows from the dates.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Notes
    -----
    Chapter 01::

        y_t against its season j = 1, ..., m, with a line for each run of m periods

    Lines of the same shape show a season. Later lines are darker. R's ggseasonplot draws the same.

    Examples
    --------
    >>> import tslab as ts
    >>> len(ts.season_plot(ts.datasets.load("air_passengers")).lines)
    12
    """
    return draw(Chart([Seasons.of(y, period).lines()]), ax)


def season_boxplot(y: SeriesLike, period: int | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw a box plot of each season's values, such as all the Januaries.

    Parameters
    ----------
    y : series
        The observations in time order. Missing values are left out.
    period : int, optional
        The length m of a season, such as 12. Left out, it follows from the dates.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Notes
    -----
    Chapter 01::

        box: the middle half of the values      whiskers: to the last value within 1.5 boxes of it

    It agrees with R's boxplot(y ~ cycle(y)). A trend makes every box tall, which can hide a season.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.season_boxplot(ts.datasets.load("air_passengers")).get_xticklabels()[0].get_text()
    'Jan'
    """
    return draw(Chart([Seasons.of(y, period).boxes()]), ax)


def dated_period(index: pd.Index) -> int | None:
    """The length of the season that these dates could have, even if some are absent."""
    found = in_order(index)
    return found[1].season if found and found[1].is_even else None


@dataclass(frozen=True, eq=False)
class Seasons:
    """Each value's `cycle` (a year or a week) and its `season` within that, both counted from 0.

    Dates place the values, so an absent period moves none into the wrong season.
    """

    y: pd.Series
    m: int
    cycle: np.ndarray
    season: np.ndarray
    dates: pd.Index | None  # only where they name the seasons
    unit: str

    @classmethod
    def of(cls, y: SeriesLike, period: int | None) -> Self:
        series = as_numbers(y)
        if not series.count():
            raise InputError(say("Every value of y is missing. Check how you selected it."))
        own = dated_period(series.index)
        m = own if own and period is None else resolve_period(series, period)
        checks.whole_number(m, "period", 2, MAX_LAGS)
        places, dates, unit = np.arange(len(series)), None, ""
        if (found := in_order(series.index)) and found[1].is_even:
            times = found[1]
            if m == own or not times.has_holidays:
                places = (times.ordinals - times.ordinals[0]) // times.step
            if m == own and times.unit in ("month", "quarter", "day", "trading day", "working day"):
                places = (times.ordinals + 3 * (times.unit == "day")) // times.step  # day 0 was a Thursday
                dates, unit = found[0], times.unit
                series = series.mask(np.isin(np.arange(len(series)), times.strays))  # rows on days off
        cycle, season = np.divmod(places, m)
        return cls(series, m, cycle - cycle[0], season, dates, unit)

    @property
    def _is_yearly(self) -> bool:
        return self.unit in ("month", "quarter")

    def _panel(self, layers: list[Layer], title: str) -> Panel:
        labels = {j: str(j + 1) for j in range(0, self.m, -(-self.m // _MOST_TICKS))}
        if (dates := self.dates) is not None:
            seasons, first = np.unique(self.season, return_index=True)
            words = weekdays(dates[first])
            if self._is_yearly:
                words = [f"Q{d.quarter}" if self.m == 4 else say(_MONTHS[d.month - 1]) for d in dates[first]]
            labels = dict(zip(seasons.tolist(), words, strict=True))
        ticks = tuple((j + 1.0, label) for j, label in labels.items())
        ylabel = "y" if self.y.name is None else str(self.y.name)
        return Panel(
            layers, title, say("season") if dates is None else "", ylabel, ticks, (0.5, self.m + 0.5)
        )

    def lines(self, most_labels: int = _MOST_IN_LEGEND) -> Panel:
        cycles, first = np.unique(self.cycle, return_index=True)
        if len(cycles) > _MOST_LINES:
            raise InputError(
                say(
                    "That is {count} lines, and the limit is {most_lines}. Use ts.season_boxplot, or fewer values."
                ).format(most_lines=_MOST_LINES, count=len(cycles))
            )
        grid = np.full((cycles[-1] + 1, self.m), np.nan)
        known = self.y.notna().to_numpy()
        grid[self.cycle[known], self.season[known]] = self.y[known]
        if self.dates is not None and self._is_yearly:
            labels = [str(year) for year in self.dates[first].year]
        else:
            starts = date_labels(self.y.index[first]) or [f"t = {k + 1}" for k in first]
            labels = [say("from {start}").format(start=start) for start in starts]
        count = len(cycles) if len(cycles) <= most_labels and self._is_yearly else min(3, len(cycles))
        named = np.linspace(0, len(cycles) - 1, count).round()
        layers: list[Layer] = [
            Line(
                np.arange(1, self.m + 1),
                grid[cycle],
                label * (k in named),
                markers=self.m <= 12 >= len(cycles),
                shade=(k + 1) / len(cycles),
            )
            for k, (cycle, label) in enumerate(zip(cycles, labels, strict=True))
        ]
        return self._panel(layers, say("Season plot"))

    def boxes(self) -> Panel:
        layers: list[Layer] = []
        for j, values in self.y.groupby(self.season + 1):
            if values.count():
                layers += _box(j, np.sort(values.dropna()))
        return self._panel(layers, say("Box plot by season"))


def _box(x: float, values: Floats) -> list[Layer]:
    """The box runs between the medians of the two halves, which are Tukey's hinges, as in R."""
    half = (len(values) + 1) // 2
    low, middle, high = (float(np.median(part)) for part in (values[:half], values, values[-half:]))
    is_near = (low - 1.5 * (high - low) <= values) & (values <= high + 1.5 * (high - low))
    near, far, sides = values[is_near], values[~is_near], [x - 0.3, x + 0.3]
    return [
        Band(sides, low, high),
        Line([x, x, np.nan, x, x], [near[0], low, np.nan, high, near[-1]]),
        Line(sides, [middle, middle], role="fit"),
        Points(np.full(len(far), x), far),
    ]
