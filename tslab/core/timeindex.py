"""What a series' index says about time: its dates, its season and its future."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tslab.core import calendars
from tslab.core.calendars import Calendar
from tslab.core.cells import cells_of
from tslab.core.checks import InputError, Notes
from tslab.core.dates import as_index, fill_down, settle
from tslab.core.labels import Stamps, is_label, read_labels
from tslab.core.speech import later, say

_YEARS = range(1700, 2300)  # a plain whole-number index within these is read as years
# Dates written as whole numbers, 202312 or 20231231: each part, and the power of ten that it counts.
_CODES = {"year": 10, "quarter": 1}, {"year": 100, "month": 1}, {"year": 10_000, "month": 100, "day": 1}


def is_dated(index: pd.Index) -> bool:
    """Whether the labels are dates, periods, years or numbers such as 202312. Text is not."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    if _is_whole(index):
        # The tail of a long table numbered t = 1, 2, ... can pass through the same range.
        is_count = isinstance(index, pd.RangeIndex) and index.name in (None, "t")
        return not is_count if _are_years(index) else _decoded(index) is not None
    return index.dtype == object and index.inferred_type in ("date", "datetime")


def _is_whole(index: pd.Index) -> bool:
    return bool(index.dtype.kind in "iu" and len(index) and not index.hasnans)


def _are_years(index: pd.Index) -> bool:
    return int(index[0]) in _YEARS and int(index[-1]) in _YEARS


def _code(index: pd.Index) -> dict[str, int] | None:
    years = ((code, index[[0, -1]] // code["year"]) for code in _CODES if index[0] > 18_000)
    return next((code for code, ends in years if 1800 <= ends.min() <= ends.max() <= 2100), None)


def _decoded(index: pd.Index) -> pd.Index | None:
    if (code := _code(index)) is None or ("quarter" in code and len(index) < 5):
        return None
    parts, rest = {}, index.to_numpy("int64")
    for name, size in code.items():
        parts[name], rest = np.divmod(rest, size)
    stamps = Stamps.of(np.arange(len(index)), **parts)
    if not all(part.all() for part in parts.values()) or np.isnat(days := stamps.days()).any():
        return None
    dates = pd.DatetimeIndex(days)
    return dates if "day" in code else dates.to_period("M" if "month" in code else "Q")


def written_labels(index: pd.Index, notes: Notes) -> Stamps | None:
    """What an index of text says, if each label is a date or a part of one, such as "Mei 2023" or "Mei"."""
    if not len(index) or index.inferred_type != "string" or not is_label(index[0]):
        return None
    try:
        stamps = settle(read_labels(cells_of(index.tolist())), str, notes)
    except InputError:
        return None
    return stamps if len(stamps) == len(index) else None


def as_dates(index: pd.Index) -> pd.Index | None:
    """Any kind of dates as periods or timestamps, for checking them. An unnamed range of years counts too."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if not len(index):
        return None
    if isinstance(index, pd.MultiIndex):  # years with their months or quarters, as groupby gives them
        years, parts = (index.get_level_values(k) for k in (0, -1))
        is_pair = index.nlevels == 2 and _is_whole(years) and _is_whole(parts) and _are_years(years)
        return (
            _decoded(years.astype("int64") * (10 if parts.max() <= 4 else 100) + parts) if is_pair else None
        )
    if index.inferred_type in ("date", "datetime"):
        return pd.DatetimeIndex([date and pd.Timestamp(date).tz_localize(None) for date in index])
    is_numeric = index.dtype.kind == "f" or (isinstance(index[0], str) and index[0].isdecimal())
    if is_numeric and (np.abs(numbers := pd.to_numeric(index, errors="coerce")) < 1e9).all():
        index = numbers.astype("int64") if (numbers % 1 == 0).all() else index
    if _is_whole(index):
        if _are_years(index) and (is_dated(index) or (index.name is None and index[-1] <= 2100)):
            return pd.PeriodIndex.from_ordinals(index.to_numpy("int64") - 1970, freq="Y")
        return _decoded(index)
    stamps = written_labels(index, notes := Notes())
    is_whole = stamps and stamps.are_whole and len(fill_down(stamps, notes)) == len(index)
    if not (stamps and is_whole) or any(notes.said.values()):
        return None
    return None if np.isnat(days := stamps.days()).any() else as_index(stamps, days)


def as_periods(dates: pd.Index, kind: str | pd.DateOffset) -> pd.PeriodIndex:
    return (
        dates.asfreq(kind) if isinstance(dates, pd.PeriodIndex) else dates.tz_localize(None).to_period(kind)
    )


def calendar(index: pd.Index) -> Calendar | None:
    """The calendar of an index, or None when it is not a run of increasing times."""
    if isinstance(index, pd.MultiIndex) or not len(index) or index.hasnans:
        return None
    if not (index.is_monotonic_increasing and index.is_unique):
        return None
    if isinstance(index, pd.PeriodIndex):
        return calendars.of_periods(index)
    if not _is_whole(index):
        return calendars.of_dates(pd.DatetimeIndex(index)) if is_dated(index) else None
    if (dates := _decoded(index)) is None or (found := calendar(dates)) is None:
        return Calendar("year" if is_dated(index) else "count", index.to_numpy("int64"), pd.Index)

    def coded(ordinals: calendars.Ordinals) -> pd.Index:
        labels = found.labels(ordinals)
        return sum(
            getattr(labels, name).astype("int64") * size for name, size in (_code(index) or {}).items()
        )

    return replace(found, labels=coded)


def on_calendar(index: pd.Index) -> tuple[pd.Index, Calendar] | None:
    """The dates of an index of any kind, with their calendar. None if it has none, or they are out of order."""
    dates = as_dates(index)
    return (dates, times) if dates is not None and (times := calendar(dates)) else None


def future_index(index: pd.Index, h: int) -> pd.Index:
    """The h labels after the last one. An index that is not time goes on as t = n + 1, n + 2, ..."""
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None and index.freq.n > 0:
        return pd.date_range(index[-1], periods=h + 1, freq=index.freq, name=index.name, unit=index.unit)[1:]
    times = calendar(index)
    if times is None:
        return pd.RangeIndex(len(index) + 1, len(index) + h + 1, name="t")
    return times.labels(times.ordinals[-1] + times.step * np.arange(1, h + 1)).rename(index.name)


def season_length(index: pd.Index) -> int | None:
    """Observations per year (per week for days, per day for hours), where the dates settle it."""
    times = calendar(index)
    if times is None or len(times.strays) or np.any(np.diff(times.ordinals) != times.step):
        return None
    return times.season


def date_labels(index: pd.Index) -> list[str]:
    """Short names of the dates in an index; none when it holds no dates."""
    if not is_dated(index):
        return []
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("W"):
        index = index.end_time.normalize()
    return [str(label).removesuffix(" 00:00:00") for label in index]


def place(index: pd.Index, position: int | np.integer, after: int = 0) -> str:
    """Name a position as the table counts it: "t = 3 (2021-03)"."""
    date = "".join(f" ({label})" for label in date_labels(index[position : position + 1]) if is_dated(index))
    return f"t = {after + position + 1}{date}"


def weekdays(dates: pd.Index) -> list[str]:
    """Such as "Mon", in the reader's language."""
    return [say(_DAYS[day]) for day in dates.day_of_week]


def month_and_year(date: pd.Period | pd.Timestamp) -> str:
    """Such as "March 2021", in the reader's language."""
    return f"{say(_MONTHS[date.month - 1])} {date.year}"


_DAYS = later("Mon"), later("Tue"), later("Wed"), later("Thu"), later("Fri"), later("Sat"), later("Sun")
_MONTHS = (
    *(later("January"), later("February"), later("March"), later("April")),
    *(later("May"), later("June"), later("July"), later("August")),
    *(later("September"), later("October"), later("November"), later("December")),
)
