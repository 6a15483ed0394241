"""Filling the gaps of a series."""

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.problems import InputError, warn
from tslab.core.series import as_numbers, order_doubt
from tslab.core.timeindex import calendar, is_dated, place
from tslab.core.types import SeriesLike


def fill_missing(y: SeriesLike, method: str = "linear") -> pd.Series:
    """Estimate the missing values of y, and add the periods that its dates skip.

    "linear" draws a straight line between the neighbours of a gap; "previous" repeats the last
    known value. Holidays among trading days are not gaps. Missing values at either end have only
    one neighbour, so they are dropped, with a warning.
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
    if doubts:
        warn(" ".join(doubts))
    return inner.interpolate() if method == "linear" else inner.ffill()


def _with_absent_periods(series: pd.Series) -> pd.Series:
    if doubt := order_doubt(series.index, "y"):
        raise InputError(doubt)
    times = calendar(series.index) if is_dated(series.index) else None
    if times is None or times.unit == "trading day" or not times.is_even or not len(absent := times.absent()):
        return series
    index = pd.DatetimeIndex(series.index) if series.index.dtype == object else series.index
    return series.set_axis(index).reindex(index.union(absent).rename(index.name))
