"""What a series' index says about time: its step, its season, its holes and its future."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tslab.core.checks import MAX_LENGTH

Ordinals = NDArray[np.int64]
_YEARS = range(1700, 2300)  # a plain whole-number index within these is read as years
_HOUR = 3_600_000_000  # in microseconds
_DAY = np.timedelta64(1, "D")
_CYCLES = {"month": 12, "quarter": 4, "week": 52, "day": 7, "trading day": 5, "hour": 24}
_PERIOD_UNITS = {"Y": "year", "Q": "quarter", "M": "month", "W": "week", "D": "day", "h": "hour"}


@dataclass(frozen=True)
class Calendar:
    """An increasing index as whole numbers of some unit, and the way back to labels."""

    unit: str
    ordinals: Ordinals
    labels: Callable[[Ordinals], pd.Index]

    @property
    def step(self) -> int:
        """The commonest distance between neighbours."""
        steps, counts = np.unique(np.diff(self.ordinals), return_counts=True)
        return int(steps[counts.argmax()]) if len(steps) else 1

    @property
    def is_even(self) -> bool:
        """Every observation sits on the grid of steps, though some grid points may be absent."""
        return not np.any(np.diff(self.ordinals) % self.step)

    def absent(self) -> pd.Index:
        first, last, step = int(self.ordinals[0]), int(self.ordinals[-1]), self.step
        grid = np.arange(first, min(last, first + 10 * MAX_LENGTH * step), step)
        return self.labels(np.setdiff1d(grid, self.ordinals))


def is_dated(index: pd.Index) -> bool:
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    if index.dtype.kind in "iu" and len(index) and not index.hasnans:
        return int(index[0]) in _YEARS and int(index[-1]) in _YEARS and _counts_years(index)
    return index.dtype == object and index.inferred_type in ("date", "datetime")


def _counts_years(index: pd.Index) -> bool:
    # The tail of a long table numbered t = 1, 2, ... can pass through the same range.
    return not isinstance(index, pd.RangeIndex) or index.name not in (None, "t")


def calendar(index: pd.Index) -> Calendar | None:
    """The calendar of an index, or None when it is not a run of increasing times."""
    if isinstance(index, pd.MultiIndex) or not len(index) or index.hasnans:
        return None
    if not (index.is_monotonic_increasing and index.is_unique):
        return None
    if index.dtype.kind in "iu":
        return Calendar("year" if is_dated(index) else "count", index.to_numpy("int64"), pd.Index)
    if isinstance(index, pd.PeriodIndex):
        return _period_calendar(index)
    return _date_calendar(pd.DatetimeIndex(index)) if is_dated(index) else None


def _period_calendar(index: pd.PeriodIndex) -> Calendar:
    unit = _PERIOD_UNITS.get(index.freqstr.split("-")[0].lstrip("0123456789"), "period")
    if unit == "day" and _skips_weekends(index.to_timestamp()):
        days = _date_calendar(index.to_timestamp())
        return Calendar(days.unit, days.ordinals, lambda ordinals: days.labels(ordinals).to_period("D"))
    return Calendar(
        unit, index.asi8, lambda ordinals: pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq)
    )


def _date_calendar(index: pd.DatetimeIndex) -> Calendar:
    local = index.tz_localize(None).to_numpy("datetime64[us]")
    days, months = local.astype("datetime64[D]"), local.astype("datetime64[M]")
    gaps = np.diff(days).astype("int64")
    time_of_day = local[-1] - days[-1]

    def dates(stamps: np.ndarray) -> pd.Index:
        stamped = pd.DatetimeIndex(stamps + time_of_day).as_unit(index.unit)
        return stamped.tz_localize(index.tz, ambiguous=True, nonexistent="shift_forward")

    def month_dates(ordinals: Ordinals) -> pd.Index:
        first, following = ((ordinals + k).astype("datetime64[M]") for k in (0, 1))
        day = 31 if index.is_month_end.all() else index.day[-3:].max()
        return dates(np.minimum(first + (day - 1) * _DAY, following - _DAY))

    if len(gaps) and gaps.min() == 0:
        unit = "hour" if not np.any(np.diff(index.as_unit("us").asi8) % _HOUR) else "moment"
        tick = np.timedelta64(_HOUR if unit == "hour" else 1, "us")
        return Calendar(unit, np.asarray((index - index[0]) // tick), lambda k: index[0] + pd.Index(k * tick))
    same_day = index.is_month_end.all() or index.day.nunique() == 1
    if len(gaps) and gaps.min() >= 25 and np.diff(months).all() and (same_day or np.any(gaps % 7)):
        return Calendar("month", months.astype("int64"), month_dates)
    if _skips_weekends(index):
        weekdays = np.busday_offset(days, 0, roll="backward")  # a stray weekend row counts with its Friday
        ordinals = np.busday_count(weekdays[0], weekdays)
        return Calendar("trading day", ordinals, lambda k: dates(np.busday_offset(weekdays[0], k)))
    if len(gaps) and not np.any(gaps % 7):
        return Calendar(
            "week", (days - days[0]).astype("int64") // 7, lambda k: dates(days[0] + 7 * k * _DAY)
        )
    return Calendar("day", days.astype("int64"), lambda ordinals: dates(ordinals.astype("datetime64[D]")))


def _skips_weekends(index: pd.DatetimeIndex) -> bool:
    gaps = np.diff(index.tz_localize(None).to_numpy("datetime64[D]")).astype("int64")
    crosses_weekend = np.any(np.diff(index.day_of_week) < 0) or index.freqstr == "B"
    # Exchange rates are quoted on the odd Sunday. In daily data, two days in seven fall on a weekend.
    rare_weekends = np.mean(index.day_of_week >= 5) < 0.1
    return bool(len(gaps) and rare_weekends and gaps.min() == 1 and crosses_weekend)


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
    if times is None or times.unit not in _CYCLES or not times.is_even or len(times.absent()):
        return None
    if not np.diff(times.ordinals).all():
        return None
    length, rest = divmod(_CYCLES[times.unit], times.step)
    return length if length > 1 and not rest else None


def date_labels(index: pd.Index) -> list[str]:
    """Short names of the dates in an index; none when it holds no dates."""
    if not is_dated(index):
        return []
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("W"):
        index = index.end_time.normalize()
    return [str(label).removesuffix(" 00:00:00") for label in index]


def place(index: pd.Index, position: int | np.integer) -> str:
    """Name a position as the table counts it: "t = 3 (2021-03)"."""
    date = f" ({date_labels(index[position : position + 1])[0]})" if is_dated(index) else ""
    return f"t = {position + 1}{date}"
