"""From the dates of a series to its time index, with whatever is repeated or absent reported."""

import datetime as dt

import numpy as np
import pandas as pd

from tslab.core.problems import InputError
from tslab.core.timeindex import calendar, date_labels
from tslab.files.grid import Grid
from tslab.files.labels import YEARS, Stamp
from tslab.files.record import Record, some
from tslab.files.strand import Strand

_LONG_BREAK = 10  # trading days; the holidays at Lebaran are shorter


def time_index(grid: Grid, strand: Strand, record: Record) -> pd.Index:
    """The index of a strand, still in the file's order."""
    if strand.stamps is None or strand.labels is None:
        return pd.RangeIndex(1, len(strand.places) + 1, name="t")
    times = []
    for stamp, label in zip(strand.stamps, strand.labels, strict=True):
        if (time := _time(stamp)) is None:
            raise InputError(
                f"The date of {grid.quote(*label)} does not exist: it reads as day {stamp.day} of month {stamp.month} "
                f"in {stamp.year}. Correct it{'' if record.dayfirst is None else ', or change dayfirst'}."
            )
        times.append(time)
    index = _simplest(pd.DatetimeIndex(times), strand.stamps)
    if not index.is_unique:
        again = np.flatnonzero(index.duplicated())
        first = int(np.argmax(index == index[again[0]]))
        raise InputError(
            f"Some periods are repeated: {some(date_labels(index[again].unique()))}. See "
            f"{grid.quote(*strand.labels[first])} and {grid.quote(*strand.labels[again[0]])}. Keep one value for each "
            "period, or add a column of months, or pass date=False to take the rows as they stand."
        )
    if len(index) > 1 and index.is_monotonic_decreasing:
        record.note("The newest value came first, so the order was reversed.")
    elif _newest_year_first(index):
        record.note("The newest year came first, so the years were put in order.")
    elif not index.is_monotonic_increasing:
        forward = index[1:] > index[:-1]
        turn = int(np.argmax(forward != (forward.mean() > 0.5))) + 1
        record.doubt(
            f"The dates are out of order near {grid.quote(*strand.labels[turn])}, so the values were sorted by date. "
            "Check that no date is mistyped."
        )
    return index


def _newest_year_first(index: pd.Index) -> bool:
    years = np.diff(index.year)
    return bool(
        years.any()
        and set(years) <= {0, -1}
        and (index[1:] > index[:-1])[years == 0].all()
        and np.mean(years == 0) >= 0.5
    )


def _time(stamp: Stamp) -> dt.datetime | None:
    month = 3 * (stamp.quarter or 1) - 2 if stamp.month is None else stamp.month
    day = 1 if stamp.day is None else stamp.day
    if stamp.year is None or stamp.year not in YEARS:
        return None
    try:
        if stamp.unsure == "day of year":
            return dt.datetime(stamp.year, 1, 1) + dt.timedelta(day - 1, stamp.second or 0)
        return dt.datetime(stamp.year, month, day) + dt.timedelta(seconds=stamp.second or 0)
    except ValueError:
        return None


def _simplest(times: pd.DatetimeIndex, stamps: list[Stamp]) -> pd.Index:
    """Years, quarters and months become periods, even when each is written as its first or last day."""
    days = times.normalize()
    if any(stamp.day for stamp in stamps):
        if not days.is_unique and not (times == days).all():
            return times.rename("time")
        ends = days.is_month_end | ((days.month == 2) & (days.day == 28))
        if len(days) < 2 or not ((days.day == 1).all() or ends.all()):
            return days.rename("date")
    months = set(times.month)
    steps = np.diff(np.unique(12 * times.year + times.month))
    if not any(stamp.month or stamp.quarter for stamp in stamps) or (len(steps) and months in ({1}, {12})):
        return times.to_period("Y").rename("year")
    quarterly = len(steps) > 1 and steps.min() == 3 and (months <= {1, 4, 7, 10} or months <= {3, 6, 9, 12})
    if quarterly or not any(stamp.month for stamp in stamps):
        return times.to_period("Q").rename("quarter")
    return times.to_period("M").rename("month")


def report_spacing(index: pd.Index, record: Record) -> None:
    """Describe a sorted index, and report the periods that it skips."""
    if isinstance(index, pd.RangeIndex) or (times := calendar(index)) is None:
        return
    first, last = date_labels(index[[0, -1]])
    record.note(f"There are {len(index)} periods, from {first} to {last}.")
    gaps = np.diff(times.ordinals)
    if times.unit == "trading day":
        record.note(
            f"These are trading days. Weekdays with no row count as holidays: {len(times.absent())} in all."
        )
        if gaps.max() > _LONG_BREAK:
            before, after = date_labels(index[gaps.argmax() :][:2])
            record.doubt(f"There is no row between {before} and {after}, which is too long for a holiday.")
    elif not times.is_even:
        uneven = date_labels(index[1:][gaps % times.step > 0])
        record.doubt(f"The dates are not evenly spaced: see {some(uneven)}. The methods assume equal steps.")
    elif len(absent := times.absent()):
        record.doubt(
            f"Some periods are absent from the file ({len(absent)} in all): {some(date_labels(absent[:3]))}"
            f"{', ...' if len(absent) > 3 else '.'} ts.fill_missing(y) adds them, with estimated values."
        )
