"""Getting to know a series: its plot, its gaps, and how it was read."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.chart import OTHER_ROLES, Chart, Line, observed, time_panel
from tslab.core.checks import InputError, warn_of
from tslab.core.report import Heading, Notice
from tslab.core.series import as_numbers, in_order, resolve_period
from tslab.core.speech import say
from tslab.core.timeindex import calendar, date_labels, place
from tslab.fits.result import draw
from tslab.methods import periods
from tslab.output.reports import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_SERIES = 8


def plot(y: Any, title: str = "", ax: "Axes | None" = None, *, together: bool = False) -> "Axes":
    """Draw the time plot of a series.

    Parameters
    ----------
    y : series, DataFrame or dict
        One series, or several by name, which get a panel each.
    title : str
        Words above the plot.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.
    together : bool
        Whether several series share one panel, paired by position.

    Notes
    -----
    Chapter 01::

        y_t against t = 1, 2, ..., n

    Missing values show as gaps.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot(ts.datasets.load("nile"), "The Nile").get_title(loc="left")
    'The Nile'
    """
    if pd.api.types.is_list_like(title):
        raise InputError(
            say(
                "ts.plot draws series against time, and its second place is for the title. "
                'For two series, write ts.plot({"data": y, "fitted": fit.fitted}, together=True). '
                "For one against the other, use plt.scatter(x, y), after import matplotlib.pyplot as plt."
            )
        )
    if not isinstance(y, pd.DataFrame | Mapping):
        series = as_numbers(y)
        return draw(Chart([time_panel(series, [observed(series)], str(title))]), ax)
    named = [as_numbers(values, str(name)).rename(name) for name, values in y.items()]
    if not 0 < len(named) <= _MOST_SERIES:
        raise InputError(
            say("A plot takes 1 to {most_series} series, but there are {count}. Choose some.").format(
                most_series=_MOST_SERIES, count=len(named)
            )
        )
    if together or ax is not None:
        roles = zip(named, ("data", *OTHER_ROLES), strict=False)
        lines = [Line(periods(len(s)), s.to_numpy(), str(s.name), role) for s, role in roles]
        return draw(Chart([time_panel(max(named, key=len), lines, str(title), ylabel="")]), ax)
    panels = [time_panel(s, [observed(s)], "" if k else str(title)) for k, s in enumerate(named)]
    return draw(Chart(panels, columns=1 if len(panels) <= 3 else 2), None)


def fill_missing(y: SeriesLike, method: str = "linear", period: int | None = None) -> pd.Series:
    """Estimate the missing values of a series, and add the periods that its dates skip.

    Parameters
    ----------
    y : series
        Values in time order, with NaN or None where one is missing.
    method : {"linear", "previous", "seasonal"}
        A straight line between the neighbours of a gap, the last known value, or a straight line
        between the same weekday or month of the seasons before and after.
    period : int, optional
        The length of a season, for "seasonal" when the dates do not tell it.

    Notes
    -----
    Chapter 01::

        y_t = y_a + (y_b - y_a)(t - a)/(b - a), between the known periods a and b

    A weekday that never occurs is not added. Holidays in Monday-to-Friday data are added only by
    "seasonal", since only a season needs them. Missing values at either end have only one neighbour,
    so they are dropped, with a warning.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.fill_missing([10, None, None, 16]).tolist()
    [10.0, 12.0, 14.0, 16.0]
    """
    checks.choice(method, "method", ("linear", "previous", "seasonal"))
    if period is not None and method != "seasonal":
        raise InputError(say('period is for method="seasonal". Add that, or leave period out.'))
    series, doubts = on_its_calendar(as_numbers(y), method == "seasonal")
    known = np.flatnonzero(series.notna())
    if not len(known):
        raise InputError(
            say("Every value of y is missing, so there is nothing to fill from. Check the column.")
        )
    inner = series.iloc[known[0] : known[-1] + 1]
    if len(inner) < len(series):
        doubts.append(
            say(
                "Missing values at the ends of y cannot be filled, so {count} were dropped: "
                "the series now runs from {first} to {last}."
            ).format(
                count=len(series) - len(inner),
                first=place(series.index, known[0]),
                last=place(series.index, known[-1]),
            )
        )
    if known[-1] + 1 < len(series):
        doubts.append(say("Training data must keep their end: y.ffill() repeats the last known value there."))
    doubts.append(mostly_blank(inner))
    if method == "seasonal":
        inner = filled_by_season(inner, resolve_period(inner, period))
    warn_of(*doubts)
    return inner.ffill() if method == "previous" else inner.interpolate()


def mostly_blank(y: pd.Series) -> str:
    """The doubt about filling a series that lacks over half of its values; empty when it lacks fewer."""
    if y.count() >= len(y) / 2:
        return ""
    return say("Only {real} of the {count} values are real; the rest are estimates.").format(
        real=y.count(), count=len(y)
    )


def filled_by_season(y: pd.Series, m: int) -> pd.Series:
    y = y.groupby(np.arange(len(y)) % m).transform(lambda same: same.interpolate(limit_area="inside"))
    # In the first and the last season there is one neighbour, to which the growth of a season is added.
    growth = y.diff(m).interpolate(limit_direction="both")
    while (closer := y.fillna(y.shift(m) + growth).fillna((y - growth).shift(-m))).count() > y.count():
        y = closer
    return y


def on_its_calendar(series: pd.Series, for_season: bool) -> tuple[pd.Series, list[str]]:
    """The series with a blank row for each absent period, and what to warn of."""
    doubts: list[str] = []
    if not (found := in_order(series.index)):
        return series, doubts
    dates, times = found
    if not times.is_even or (times.unit == "trading day" and not for_season):
        return series, doubts
    index, absent = dates, times.absent()
    if series.index.dtype.kind in "iu" and (own := calendar(series.index)):  # years and 202312 stay numbers
        index, absent = series.index, own.absent()
    if for_season and len(times.strays):
        doubts = [
            say("Rows on days off were left out: {dates}.").format(
                dates=checks.some(date_labels(dates[times.strays]))
            )
        ]
    elif not len(absent):
        return series, doubts
    kept = index.delete(times.strays) if for_season else index
    return series.set_axis(index).reindex(kept.union(absent).rename(series.index.name)), doubts


def reading_notes(data: pd.Series | pd.DataFrame) -> Report:
    r"""Show what was found and assumed when a file was read.

    Parameters
    ----------
    data : Series or DataFrame
        The result of `ts.read_series` or `ts.read_table`, unchanged.

    Notes
    -----
    Chapter 01.

    Examples
    --------
    >>> import tslab as ts
    >>> import io
    >>> y = ts.read_series(io.StringIO("Tahun;Padi\n2021;54,4\n2022;54,7\n2023;53,9"))
    >>> "'Tahun'" in repr(ts.reading_notes(y))
    True
    """
    if not isinstance(data, pd.Series | pd.DataFrame) or "notes" not in data.attrs:
        raise InputError(
            say("These data carry no notes. Pass the result of ts.read_series or ts.read_table, unchanged.")
        )
    doubts = [Notice(text, say("Check this."), "doubt") for text in data.attrs["doubts"]]
    return Report(
        [Heading(say("How {file} was read").format(file=data.attrs["file"])), *data.attrs["notes"], *doubts]
    )
