"""From the dates of a series to one row for each period, with whatever is repeated or absent reported."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tslab.core.calendars import LONG_BREAK
from tslab.core.checks import InputError, some
from tslab.core.dates import as_index
from tslab.core.labels import Stamps
from tslab.core.speech import joined, say
from tslab.core.timeindex import calendar, date_labels, weekdays
from tslab.data.grid import Grid
from tslab.data.sheet import Record
from tslab.data.strand import Strand, quote

REPEATS = "last", "first", "mean", "sum"


@dataclass(frozen=True)
class Periods:
    index: pd.Index  # increasing, with each period once
    order: np.ndarray  # the cells of a strand in the order of time
    belongs: np.ndarray  # the place in `index` of each of those


def find_periods(grid: Grid, strand: Strand, record: Record) -> Periods:
    count = len(strand.places[0])
    if strand.stamps is None and strand.counts is None:
        return Periods(pd.RangeIndex(1, count + 1, name="t"), np.arange(count), np.arange(count))
    if strand.stamps is None:
        order = _order(grid, strand, times := np.asarray(strand.counts), record)
        belongs = pd.factorize(times[order])[0]
        return Periods(pd.RangeIndex(1, belongs[-1] + 2, name="t"), order, belongs)
    stamps, days = strand.stamps, strand.stamps.days()
    for k in np.flatnonzero(np.isnat(days))[:1]:
        remedy = say("Correct it.") if record.dayfirst is None else say("Correct it, or leave dayfirst out.")
        raise InputError(
            say(
                "The date of {cell} does not exist: it reads as day {day} of month "
                "{month} in {year}. {remedy}"
            ).format(
                remedy=remedy,
                cell=quote(grid, strand.labels, k),
                day=stamps.day[k],
                month=stamps.month[k],
                year=stamps.year[k],
            )
        )
    order = _order(grid, strand, times := 86_400 * days.astype("int64") + stamps.second, record)
    stamps, days = stamps[order], days[order]
    if record.repeats and stamps.second.any() and _is_daily(times[order].astype("datetime64[s]")):
        stamps = stamps.changed(second=0)
    index = as_index(stamps, days)
    if count > 4 and (whole := _without_last_row(index, stamps, days, record)) is not None:
        index = whole.append(whole[-1:]) if record.repeats else whole
        if not record.repeats:
            record.doubt(
                say(
                    "The last row, {last}, falls in a period that has its row already, as the day of a download "
                    'does. It was left out. To take its value for that period, pass repeats="last".'
                ).format(last=days[-1])
            )
    is_new = np.r_[True, np.diff(index.asi8) != 0]
    return Periods(index if is_new.all() else index[is_new], order[: len(index)], np.cumsum(is_new) - 1)


def _is_daily(times: np.ndarray) -> bool:
    """Most rows are a day apart, though some days come again at a later hour."""
    return len(times) > 2 and bool(np.mean(np.diff(times) >= np.timedelta64(18, "h")) > 0.5)


def _order(grid: Grid, strand: Strand, times: np.ndarray, record: Record) -> np.ndarray:
    """Of two rows with the same date, the lower is the later, unless the file runs newest first."""
    moves, order = np.sign(np.diff(times)), np.arange(len(times))
    if not np.any(moves < 0):
        return order
    if not np.any(moves > 0):
        record.note(say("The newest value came first, so the order was reversed."))
        return order[::-1]
    years = np.diff(strand.stamps.year) if strand.stamps else moves * 0
    within = years == 0
    if years.min() == -1 and years.max() == 0 and np.all(moves[within] >= 0) and within.mean() >= 0.5:
        record.note(say("The newest year came first, so the years were put in order."))
    elif np.ptp(np.sign(np.diff(pd.unique(times)))):  # downloads that overlap go back only to known dates
        turn = int(np.argmax(moves == (-1 if moves.sum() > 0 else 1))) + 1
        record.doubt(
            say(
                "The dates are out of order near {cell}, so the values were sorted by date. "
                "Check that no date is mistyped."
            ).format(cell=quote(grid, strand.labels, turn))
        )
    order = order[::-1] if moves.sum() < 0 else order
    return order[np.argsort(times[order], kind="stable")]


def _without_last_row(index: pd.Index, stamps: Stamps, days: np.ndarray, record: Record) -> pd.Index | None:
    """The weeks, months or quarters before the last row, if that row alone falls between two of them."""
    is_sparse = isinstance(index, pd.DatetimeIndex) and np.median(np.diff(days[-5:]).astype(int)) > 6
    times = calendar(index) if is_sparse else None
    if times is None or times.unit not in ("month", "week"):
        return None
    usual = times.labels(times.ordinals)
    if not usual[:-1].equals(index[:-1]):
        return None
    if len(times.strays) or (not times.is_even and times.ordinals[-1] - times.ordinals[-2] < times.step):
        return as_index(stamps[:-1], days[:-1])
    if (usual[-1] - index[-1]).days > (4 if times.unit == "month" else 1):
        early = (
            say("The last row, {last}, comes before the usual day, so its month may be unfinished.")
            if times.unit == "month"
            else say("The last row, {last}, comes before the usual day, so its week may be unfinished.")
        )
        record.doubt(joined(early.format(last=days[-1]), say("If it is, leave it out with y.iloc[:-1].")))
    return None


def in_periods(grid: Grid, strand: Strand, values: np.ndarray, periods: Periods, record: Record) -> pd.Series:
    """One value for each period. An empty cell does not count as a second value."""
    values = values[periods.order]
    if len(values) == len(periods.index):
        return pd.Series(values, periods.index, name=strand.name, copy=False)
    groups = pd.Series(values).groupby(periods.belongs)
    is_measured = values.dtype == float and not strand.minor
    how = record.repeats if is_measured and record.repeats else "first"
    is_again = np.bincount(periods.belongs) > 1

    def named(which: np.ndarray) -> str:
        counts = [f"t = {k + 1}" for k in np.flatnonzero(which)[:3]]
        return some(date_labels(periods.index[which][:3]) or counts, count=which.sum())

    if record.repeats and is_measured:
        record.note(
            say(
                'Some periods came more than once, and repeats="{how}" gave each one value: {periods}.'
            ).format(how=how, periods=named(is_again))
        )
        if how in ("first", "last") and periods.order[0] > periods.order[-1]:
            record.note(say("Of two rows with the same date, the upper one was taken to be the later."))
    elif is_measured:
        if (differs := (groups.min() < groups.max()).to_numpy()).any():
            cells = np.flatnonzero((periods.belongs == differs.argmax()) & ~np.isnan(values))
            cells = periods.order[[cells[0], cells[np.argmax(values[cells] != values[cells[0]])]]]
            first, second = (quote(grid, strand.places, k) for k in np.sort(cells))
            raise InputError(
                say(
                    "Some periods are repeated, with different values: {periods}. {name!r} has {first} and "
                    '{second}. If a date is mistyped, correct it. Otherwise say what counts: repeats="last" (the '
                    'latest), repeats="first", repeats="mean" or repeats="sum".'
                ).format(first=first, second=second, periods=named(differs), name=strand.name)
            )
        record.note(
            say("Periods that came again with the same value were taken once: {periods}.").format(
                periods=named(is_again)
            )
        )
    with np.errstate(over="ignore"):  # the methods refuse such sizes in words
        merged = groups.sum(min_count=1) if how == "sum" else groups.agg(how)
    return pd.Series(merged.to_numpy(), periods.index, name=strand.name)


def report_spacing(index: pd.Index, record: Record) -> None:
    """Describe a sorted index, and report the periods that it skips."""
    if isinstance(index, pd.RangeIndex) or (times := calendar(index)) is None:
        return
    first, last = date_labels(index[[0, -1]])
    record.note(
        say("There are {count} periods, from {first} to {last}.").format(
            first=first, last=last, count=len(index)
        )
    )
    gaps = np.diff(times.ordinals)
    if index.name == "time" and _is_daily(index.to_numpy()):
        again = index.normalize()[index.normalize().duplicated()].unique()
        record.doubt(
            say(
                'Some days have several rows: {days}. To keep the latest of each day, pass repeats="last".'
            ).format(days=some(date_labels(again[:3]), count=len(again)))
        )
    elif times.has_holidays:
        days = weekdays(times.labels(np.arange(times.cycle)))
        record.note(
            say(
                "The week has {cycle} days ({days}). Such days with no row count as holidays: {count} in all."
            ).format(cycle=times.cycle, days=", ".join(days), count=np.maximum(gaps - 1, 0).sum())
        )
        if gaps.max(initial=0) > LONG_BREAK:
            before, after = date_labels(index[gaps.argmax() :][:2])
            record.doubt(
                say("There is no row between {before} and {after}, which is too long for a holiday.").format(
                    before=before, after=after
                )
            )
    elif not times.is_even:
        uneven = some(date_labels(index[times.uneven[:3]]), count=len(times.uneven))
        record.doubt(
            say("The dates are not evenly spaced: see {uneven}. The methods assume equal steps.").format(
                uneven=uneven
            )
        )
    elif np.any(gaps > times.step):
        absent = times.absent()
        record.doubt(
            say(
                "Some periods are absent from the file: {absent}. "
                "ts.fill_missing(y) adds them, with estimated values."
            ).format(absent=some(date_labels(absent[:3]), count=len(absent)))
        )
    if index.name == "date" and times.cycle % 12 == 0 and times.is_even and times.season:
        record.note(
            say("The dates follow the months, with {season} periods in a year.").format(season=times.season)
        )
