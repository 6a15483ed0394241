"""Recognising the calendar that dates follow: months, ten-day periods, weeks, working days, hours."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tslab.core.checks import MAX_LENGTH

Ordinals = NDArray[np.int64]
LONG_BREAK = 10  # working days; the holidays at Lebaran are shorter
_HOUR = 3_600_000_000  # in microseconds
_DAY = np.timedelta64(1, "D")
_MONDAY = np.datetime64("1969-12-29")
_PERIODS = {
    "Y": ("year", 1),
    "Q": ("quarter", 4),
    "M": ("month", 12),
    "W": ("week", 52),
    "D": ("day", 7),
    "h": ("hour", 24),
}
_PARTS_OF_A_MONTH = {2: "half month", 3: "ten-day period", 4: "quarter of a month"}


@dataclass(frozen=True)
class Calendar:
    """An increasing index as whole numbers of some unit, and the way back to labels."""

    unit: str
    ordinals: Ordinals
    labels: Callable[[Ordinals], pd.Index]
    cycle: int = 1  # units in a year; in a week for days, and in a day for hours
    strays: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # rows between two periods

    @property
    def has_holidays(self) -> bool:
        """In a week that has days off, any other absent day is a holiday."""
        return self.unit in ("trading day", "working day")

    @cached_property
    def step(self) -> int:
        """The commonest distance between neighbours."""
        steps = np.diff(self.ordinals)
        return 1 if self.has_holidays or not steps.any() else _commonest(steps[steps > 0])

    @property
    def uneven(self) -> np.ndarray:
        """The positions that leave the grid of steps."""
        if len(self.strays) and not self.has_holidays:
            return self.strays
        return np.flatnonzero(np.diff(self.ordinals) % self.step) + 1

    @property
    def is_even(self) -> bool:
        """Every observation sits on the grid of steps, though some grid points may be absent."""
        return not len(self.uneven)

    @property
    def season(self) -> int | None:
        length, rest = divmod(self.cycle, self.step)
        return length if length > 1 and not rest else None

    def absent(self) -> pd.Index:
        first, last, step = int(self.ordinals[0]), int(self.ordinals[-1]), self.step
        grid = np.arange(first, min(last + 1, first + 10 * MAX_LENGTH * step), step)
        return self.labels(grid[~np.isin(grid, np.delete(self.ordinals, self.strays))])


def _commonest(numbers: np.ndarray) -> int:
    if 2 * np.count_nonzero(numbers == numbers[0]) > len(numbers):
        return int(numbers[0])
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def of_periods(index: pd.PeriodIndex) -> Calendar:
    unit, cycle = _PERIODS.get(index.freqstr.split("-")[0].lstrip("0123456789"), ("period", 1))
    if unit == "day" and (days := of_dates(index.to_timestamp())).unit != "day":
        return replace(days, labels=lambda ordinals: days.labels(ordinals).to_period("D"))
    return Calendar(unit, index.asi8, lambda k: pd.PeriodIndex.from_ordinals(k, freq=index.freq), cycle)


def of_dates(index: pd.DatetimeIndex) -> Calendar:
    local = index.tz_localize(None).to_numpy("datetime64[us]")
    days = local.astype("datetime64[D]")
    if np.diff(days).astype("int64").all():
        found, time_of_day = _of_days(days, index.freqstr == "B"), local[-1] - days[-1]
    else:
        unit = "hour" if not np.any(np.diff(index.as_unit("us").asi8) % _HOUR) else "moment"
        tick = np.timedelta64(_HOUR if unit == "hour" else 1, "us")
        ticks = np.asarray((index - index[0]) // tick)
        clock = Calendar(unit, ticks, lambda k: index[0] + pd.Index(k * tick), 24 if unit == "hour" else 1)
        if not np.ptp(np.diff(ticks)) or not (hours := _opening_hours(days, local - days, clock.step * tick)):
            return clock
        found, time_of_day = hours, np.timedelta64(0, "us")

    def labels(ordinals: Ordinals) -> pd.Index:
        stamped = pd.DatetimeIndex(found.labels(ordinals) + time_of_day).as_unit(index.unit)
        return stamped.tz_localize(index.tz, ambiguous=True, nonexistent="shift_forward")

    return replace(found, labels=labels)


def _of_days(days: np.ndarray, is_business: bool = False) -> Calendar:
    """The coarsest calendar that fits. Its labels are NumPy's dates."""

    def date(week: Ordinals, weekday: np.ndarray | int) -> np.ndarray:
        return _MONDAY + (7 * week + weekday) * _DAY

    gaps, found = np.diff(days).astype("int64"), None
    weeks, weekdays = np.divmod((days - _MONDAY).astype("int64"), 7)
    if len(gaps) and np.median(gaps) > 6:
        found, usual = _of_months(days, gaps), _commonest(weekdays)
        if not found and np.mean(weekdays == usual) > 0.6:
            found = _one_in_each("week", weeks, weekdays == usual, lambda k: date(k, usual), 52)
    elif len(gaps) and len(working := np.arange(5) if is_business else _working_days(weekdays, gaps)) < 7:
        unit = "trading day" if working.tolist() == [0, 1, 2, 3, 4] else "working day"
        found = _slots(unit, weeks, weekdays, working, date)
    return found or Calendar("day", days.astype("int64"), lambda k: k.astype("datetime64[D]"), 7)


def _of_months(days: np.ndarray, gaps: np.ndarray) -> Calendar | None:
    """One date in each month, on any day; or two to four, on the same days of every month."""
    starts = days.astype("datetime64[M]")
    months, day = starts.astype("int64"), (days - starts).astype("int64") + 1
    is_end = (days + _DAY).astype("datetime64[M]") != starts

    def dates(months: Ordinals, day: np.ndarray | int) -> np.ndarray:
        first, following = ((months + k).astype("datetime64[M]") for k in (0, 1))
        return np.minimum(first + (day - 1) * _DAY, following - _DAY)

    step = gaps.min()
    is_steady = not np.any(gaps % step) and (step % 7 == 0 or (step >= 25 and len(gaps) > 3))
    if is_steady and np.ptp(day) and not is_end.all():  # every 14 days, or every 30
        return None
    if np.median(gaps) >= 25:
        typical = is_end if is_end.mean() > 0.5 else day == _commonest(day)
        latest = 31 if is_end.mean() > 0.5 else (day[typical] if typical.mean() > 0.5 else day[-3:]).max()
        return _one_in_each("month", months, typical, lambda k: dates(k, latest), 12)
    day = np.where(day < 28, day, 31 if is_end[day >= 28].all() else day.max())
    slots = np.flatnonzero(2 * np.bincount(day) >= min(len(np.unique(months)), gaps.sum() / 30.4))
    shares = np.diff(slots, append=slots[:1] + 30.4) * len(slots) / 30.4
    if len(slots) not in _PARTS_OF_A_MONTH or np.any(np.abs(shares - 1) > 0.3):
        return None
    found = _slots(_PARTS_OF_A_MONTH[len(slots)], months, day, slots, dates, 12)
    return found if _are_few(found.strays, days) else None


def _one_in_each(
    unit: str, periods: Ordinals, typical: np.ndarray, labels: Callable, cycle: int
) -> Calendar | None:
    """Where a period has a second row, such as the day of a download, the untypical one is a stray."""
    again = np.diff(periods) == 0
    strays = np.flatnonzero((np.r_[False, again] & ~typical) | np.r_[again & typical[1:], False])
    return Calendar(unit, periods, labels, cycle, strays) if _are_few(strays, periods) else None


def _are_few(strays: np.ndarray, rows: np.ndarray) -> bool:
    return len(strays) <= (len(rows) + 5) // 10


def _slots(
    unit: str, cycles: Ordinals, places: np.ndarray, slots: np.ndarray, dates: Callable, per_year: int = 1
) -> Calendar:
    """Periods at fixed places in a cycle, such as the days of a working week. A stray counts with the one before."""
    count, slot = len(slots), np.searchsorted(slots, places, "right") - 1
    strays = np.flatnonzero(slots[slot] != places)
    ordinals = count * cycles + slot
    return Calendar(unit, ordinals, lambda k: dates(k // count, slots[k % count]), count * per_year, strays)


def _working_days(weekdays: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The days of the week, from Monday as 0, that are not skipped week after week."""
    seen, skipped = np.bincount(weekdays, minlength=7), np.zeros(7, int)
    for ahead in range(1, 6):
        skipped += np.roll(np.bincount(weekdays[:-1][(ahead < gaps) & (gaps < 7)], minlength=7), ahead)
    # Exchange rates are quoted on the odd Sunday, and holidays can fall on two Fridays in a row.
    rare, rare_weekends = seen < 0.15 * (seen + skipped), np.all((seen < 0.4 * (seen + skipped))[5:])
    no_weekends = rare_weekends or (not seen[5:].any() and np.any(np.diff(weekdays) < 0))
    if no_weekends and gaps.min() == 1:
        return np.flatnonzero(~(rare & (skipped > 2))[:5])
    # One skipped day may be a gap, unless it is the Sunday of an otherwise whole week.
    skipped[6] += seen[:6].all()
    working = np.flatnonzero(~(rare & (skipped > 1)))
    return working if np.ptp(gaps) and seen[working].sum() > 3 * skipped[working].sum() else np.arange(7)


def _opening_hours(days: np.ndarray, times: np.ndarray, step: np.timedelta64) -> Calendar | None:
    """The same times of day, day after day, with the night left out."""
    dates, which = np.unique(days, return_inverse=True)
    slots, counts = np.unique(times, return_counts=True)
    if len(dates) < 3 or 2 * counts.min() <= len(dates) or (daily := _of_days(dates)).step > 1:
        return None
    is_round_the_clock = len(slots) * step >= _DAY and not np.ptp(np.diff(slots))
    if len(daily.strays) or (is_round_the_clock and not daily.has_holidays):
        return None
    ordinals = daily.ordinals[which]
    return _slots("time of day", ordinals, times, slots, lambda day, time: daily.labels(day) + time)
