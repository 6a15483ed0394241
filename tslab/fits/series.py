"""Getting to know a series: its plot, its gaps, and how it was read."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.chart import OTHER_ROLES, Chart, Line, observed, time_panel
from tslab.core.checks import InputError, warn_of
from tslab.core.report import Heading, Notice
from tslab.core.series import as_numbers, order_doubt
from tslab.core.timeindex import calendar, is_dated, place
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
    if not isinstance(y, pd.DataFrame | Mapping):
        series = as_numbers(y)
        return draw(Chart([time_panel(series, [observed(series)], str(title))]), ax)
    named = [as_numbers(values, str(name)).rename(name) for name, values in y.items()]
    if not 0 < len(named) <= _MOST_SERIES:
        raise InputError(f"A plot takes 1 to {_MOST_SERIES} series, but there are {len(named)}. Choose some.")
    if together or ax is not None:
        roles = zip(named, ("data", *OTHER_ROLES), strict=False)
        lines = [Line(periods(len(s)), s.to_numpy(), str(s.name), role) for s, role in roles]
        return draw(Chart([time_panel(max(named, key=len), lines, str(title), ylabel="")]), ax)
    panels = [time_panel(s, [observed(s)], "" if k else str(title)) for k, s in enumerate(named)]
    return draw(Chart(panels, columns=1 if len(panels) <= 3 else 2), None)


def fill_missing(y: SeriesLike, method: str = "linear") -> pd.Series:
    """Estimate the missing values of a series, and add the periods that its dates skip.

    Parameters
    ----------
    y : series
        Values in time order, with NaN or None where one is missing.
    method : {"linear", "previous"}
        A straight line between the neighbours of a gap, or the last known value.

    Notes
    -----
    Chapter 01::

        y_t = y_a + (y_b - y_a)(t - a)/(b - a), between the known periods a and b

    Holidays among trading days are not gaps. Missing values at either end have only one neighbour, so
    they are dropped, with a warning.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.fill_missing([10, None, None, 16]).tolist()
    [10.0, 12.0, 14.0, 16.0]
    """
    checks.choice(method, "method", ("linear", "previous"))
    series = _with_absent_periods(as_numbers(y))
    known = np.flatnonzero(series.notna())
    if not len(known):
        raise InputError("Every value of y is missing, so there is nothing to fill from. Check the column.")
    inner = series.iloc[known[0] : known[-1] + 1]
    doubts = []
    if len(inner) < len(series):
        doubts.append(
            f"Missing values at the ends of y cannot be filled, so {len(series) - len(inner)} were dropped: "
            f"the series now runs from {place(series.index, known[0])} to {place(series.index, known[-1])}."
        )
    if len(known) < len(inner) / 2:
        doubts.append(f"Only {len(known)} of the {len(inner)} values are real; the rest are estimates.")
    warn_of(*doubts)
    return inner.interpolate() if method == "linear" else inner.ffill()


def _with_absent_periods(series: pd.Series) -> pd.Series:
    if doubt := order_doubt(series.index, "y"):
        raise InputError(doubt)
    times = calendar(series.index) if is_dated(series.index) else None
    if times is None or times.unit == "trading day" or not times.is_even or not len(absent := times.absent()):
        return series
    index = pd.DatetimeIndex(series.index) if series.index.dtype == object else series.index
    return series.set_axis(index).reindex(index.union(absent).rename(index.name))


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
            "These data carry no notes. Pass the result of ts.read_series or ts.read_table, unchanged."
        )
    doubts = [Notice(text, "Check this.", "doubt") for text in data.attrs["doubts"]]
    return Report([Heading(f"How {data.attrs['file']} was read"), *data.attrs["notes"], *doubts])
