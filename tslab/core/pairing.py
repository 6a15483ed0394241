"""Values are paired by position, so y, x, forecasts and held-out data must be for the same periods."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.calendars import LONG_BREAK
from tslab.core.checks import InputError, warn
from tslab.core.series import as_numbers, follows_the_week, order_doubt, refuse_gaps
from tslab.core.speech import say
from tslab.core.timeindex import as_dates, as_periods, calendar, date_labels, future_index, on_calendar, place
from tslab.methods import Floats

_LENGTHS = "YQMWDh"  # pandas' periods, from the longest


class Mismatch(NamedTuple):
    """The first position at which two indexes name different periods."""

    position: int
    first: str
    second: str
    is_days_later: bool  # the second is later by no more days than holidays can explain


def comparable(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """Both as periods of the longer kind, in which 2020-01 agrees with 1 and 31 January. None without dates."""
    ours, theirs = as_dates(first), as_dates(second)
    if ours is None or theirs is None or ours.hasnans or theirs.hasnans:
        return None
    kinds = _kind_of_period(ours), _kind_of_period(theirs)
    is_range = any(isinstance(index, pd.RangeIndex) and index.name is None for index in (first, second))
    if is_range and kinds[0][0] != kinds[1][0]:
        return None  # row numbers that happen to look like years
    kind = min(kinds, key=lambda kind: (_LENGTHS + kind[0]).index(kind[0]))
    return as_periods(ours, kind), as_periods(theirs, kind)


def _kind_of_period(dates: pd.Index) -> str:
    if isinstance(dates, pd.PeriodIndex):
        return dates.freqstr.lstrip("0123456789").replace("B", "D")
    times = calendar(dates.sort_values())
    if times is None or not dates.normalize().is_unique:
        return "us"
    kinds = {"month": {12: "Y", 3: "Q"}.get(times.step, "M"), "week": "W"}
    return kinds.get(times.unit, "D") if times.is_even else "D"


def mismatch(first: pd.Index, second: pd.Index, skip: int = 0) -> Mismatch | None:
    """Compares `second` with what follows the first `skip` labels of `first`, as far as both go."""
    is_same = not skip and first.dtype == second.dtype and first.equals(second)
    if is_same or not (both := comparable(first, second)):
        return None
    count = min(len(first) - skip, len(second))
    differs = np.flatnonzero(both[0][skip : skip + count] != both[1][:count])
    if not len(differs):
        return None
    k, ours, theirs = int(differs[0]), as_dates(first), as_dates(second)
    assert ours is not None and theirs is not None
    later = both[0].freqstr == "D" and 0 < both[1].asi8[k] - both[0].asi8[skip + k] <= 7 * LONG_BREAK / 5
    return Mismatch(k, date_labels(ours[skip + k :][:1])[0], date_labels(theirs[k:][:1])[0], bool(later))


def mismatch_ahead(past: pd.Index, later: pd.Index) -> Mismatch | None:
    """Compares `later` with the periods that follow `past`."""
    if not (found := on_calendar(past)) or not comparable(past, later):
        return None
    dates, _ = found
    return mismatch(dates.append(future_index(dates, len(later))), later, skip=len(past))


def effect_of_holidays(index: pd.Index, season: float = 0) -> str:
    """What a holiday does to the forecasts of a series: it shifts their "dates", or their "seasons" too.

    Empty for a calendar that has no holidays.
    """
    if not (found := on_calendar(index)) or not (times := found[1]).has_holidays:
        return ""
    return "seasons" if follows_the_week(times, season) else "dates"


def require_same_periods(found: Mismatch | None, holidays: str, name: str) -> None:
    """Forecasts must be for the periods of the values, called `name`, that they are scored against."""
    if not found:
        return
    if holidays and (found.is_days_later or found.position):
        if holidays == "seasons":
            warn(
                say(
                    "The forecast for {first} is set against {second}, so from there on the days fall in "
                    'the wrong season. Add the holidays first: train, test = ts.split(ts.fill_missing(y, "seasonal")).'
                ).format(first=found.first, second=found.second)
            )
    elif found.position:
        warn(
            say(
                "The forecast for {first} is set against {second}, because values are taken by position. "
                "If {name} skips a period, add it first: train, test = ts.split(ts.fill_missing(y))."
            ).format(name=name, first=found.first, second=found.second)
        )
    else:
        raise InputError(
            say(
                "{name} starts at {second} but the forecast starts at {first}. "
                "Use train, test = ts.split(y), and fit on train alone, so that {name} follows it directly."
            ).format(name=name, second=found.second, first=found.first)
        )


def shared_periods(of_y: pd.Index, of_x: pd.Index) -> str:
    """A sentence that tells how to keep the periods that y and x both have; empty if there are none."""
    if not (both := comparable(of_y, of_x)):
        return ""
    if not (both[0].is_unique and both[1].is_unique):
        return say("One has shorter periods than the other, and ts.aggregate can join those.")
    ours, theirs = np.flatnonzero(both[0].isin(both[1])), np.flatnonzero(both[1].isin(both[0]))
    if not len(ours) or len(ours) == len(of_y) == len(of_x):
        return ""
    if np.ptp(ours) == np.ptp(theirs) == len(ours) - 1:
        return say(
            "They share {count} periods: use y.iloc[{y_start}:{y_stop}] and x.iloc[{x_start}:{x_stop}]."
        ).format(
            count=len(ours), y_start=ours[0], y_stop=ours[-1] + 1, x_start=theirs[0], x_stop=theirs[-1] + 1
        )
    if of_y[ours].equals(of_x[theirs]):
        return say(
            "They share {count} periods: use y[y.index.isin(x.index)] and x[x.index.isin(y.index)]."
        ).format(count=len(ours))
    return say("Select the same periods in both.")


# ── Held-out data must come right after the data of a fit, and must be new to it.

_TOO_UNLIKELY = 1e-3  # for a run of equal values to be chance


def as_held_out(test: object, with_gaps: bool = False) -> pd.Series:
    """A few dates do not show their calendar, so `require_unseen` judges them by that of the fit."""
    series = as_numbers(test, "test")
    if not with_gaps or series.isna().all():
        refuse_gaps(series, "test", 0, "ts.fill_missing(test)")
    checks.warn_of(order_doubt(series.index, "test"))
    return series


def require_unseen(y: pd.Series, test: pd.Series, season: float = 0) -> None:
    """Refuse test data that a fit to y has seen, or that its forecasts are not for."""
    if both := comparable(y.index, test.index):
        seen = next(iter(np.flatnonzero(both[0] == both[1][0]).tolist()), None)
    elif test.index[:1].equals(future_index(y.index, 1)):
        return
    else:
        seen = (y.index.nlevels == test.index.nlevels and _same_labels(y, test)) or _same_values(
            y.to_numpy(), test.to_numpy()
        )
    if seen is not None:
        raise InputError(
            say(
                "The fit has already seen the test data, from {place} on, so its errors there would "
                "look too small. Use train, test = ts.split(y), and fit on train alone."
            ).format(place=place(y.index, seen))
        )
    is_counted = all(
        isinstance(index, pd.RangeIndex) and index.name == "t" for index in (y.index, test.index)
    )
    if is_counted and test.index[0] > y.index[-1] + 1:
        warn(
            say(
                "test starts at t = {first}, but the fit ends at t = {last}, so each forecast is set "
                "against a later period. Fit all the values up to the test data."
            ).format(first=test.index[0], last=y.index[-1])
        )
    require_same_periods(mismatch_ahead(y.index, test.index), effect_of_holidays(y.index, season), "test")


def _same_labels(y: pd.Series, test: pd.Series) -> int | None:
    """Where test begins in y, by labels and values alike. The first label is no evidence: any list has it."""
    for start in (1 + np.flatnonzero(y.index[1:].isin(test.index[:1])))[:1].tolist():
        part = y.iloc[start : start + len(test)]
        if part.index.equals(test.index[: len(part)]) and np.array_equal(part, test.iloc[: len(part)]):
            return int(start)
    return None


def _same_values(y: Floats, test: Floats) -> int | None:
    """Where test begins in y, by values alone. Flat, repeating or small whole numbers can agree honestly."""
    n, found = len(y), []
    for start in np.flatnonzero(y == test[0]).tolist() if np.ptp(test) else ():
        run = y[start : start + len(test)]
        if np.array_equal(run, test[: len(run)]) and np.ptp(run):
            found.append(start)
        if len(found) > 1:
            return None
    if not found:
        return None
    start, (values, counts) = found[0], np.unique(y, return_counts=True)
    run = y[start : start + len(test)]
    changes = run[np.r_[True, np.diff(run) != 0]]  # a value that stays put is no new evidence
    times_seen = counts[np.searchsorted(values, changes)]
    chance = float(np.prod(times_seen / n))
    if start + len(test) != n:  # it could have matched at any place
        return int(start) if n * chance < _TOO_UNLIKELY else None
    if chance < _TOO_UNLIKELY or times_seen.max() == 1:
        return int(start)
    warn(
        say(
            "test equals the last {count} values that the fit has seen. If that is no coincidence, "
            "use train, test = ts.split(y), and fit on train alone."
        ).format(count=len(test))
    )
    return None
