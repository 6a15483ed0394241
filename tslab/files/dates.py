"""Settling what single labels leave open, from the whole column of them."""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Callable

from tslab.core.problems import InputError
from tslab.files.labels import Stamp
from tslab.files.record import Record

Stamps = dict[int, Stamp]  # by the row, or the column, that each one dates
Quote = Callable[[int], str]  # names the label of a row: "'5/6/2024' in cell A2"
_YEARS_AHEAD = 5  # how far into the future a two-digit year may reach


def settle(stamps: Stamps, quote: Quote, record: Record) -> Stamps:
    """Decide between day and month, day and year, month and quarter; and add the century."""
    stamps = _day_or_year(_month_or_quarter(stamps, record))
    stamps = _undo_excel_swap(_day_and_month(stamps, quote, record), quote, record)
    stamps = _undo_excel_days(stamps, quote, record)
    if short := [k for k, stamp in stamps.items() if stamp.year is not None and stamp.year < 100]:
        stamps = _with_century(stamps)
        record.note(f"Years have two digits: {quote(short[0])} was put in {stamps[short[0]].year}.")
    return stamps


def _unsure(stamps: Stamps, kind: str) -> Stamps:
    return {k: stamp for k, stamp in stamps.items() if stamp.unsure == kind}


def _month_or_quarter(stamps: Stamps, record: Record) -> Stamps:
    loose = _unsure(stamps, "month")
    if {stamp.month for stamp in loose.values()} != {1, 2, 3, 4} or len({s.year for s in loose.values()}) < 2:
        return stamps
    record.note("Each year has the periods 1 to 4, which were read as quarters.")
    return stamps | {k: Stamp(stamp.year, quarter=stamp.month) for k, stamp in loose.items()}


def _day_or_year(stamps: Stamps) -> Stamps:
    """Jan-20, Feb-20 are months of a year; 20-Jan, 21-Jan are days."""
    loose = _unsure(stamps, "number")
    pairs = [(a, b) for a, b in itertools.pairwise(loose.values()) if a != b]
    same_month = sum(a.month == b.month for a, b in pairs)
    if 2 * same_month > len(pairs) and all(1 <= (stamp.day or 0) <= 31 for stamp in loose.values()):
        return stamps
    return stamps | {k: Stamp(stamp.day, month=stamp.month) for k, stamp in loose.items()}


def _swapped(stamps: Stamps) -> Stamps:
    return {k: stamp._replace(day=stamp.month, month=stamp.day) for k, stamp in stamps.items()}


def _day_and_month(stamps: Stamps, quote: Quote, record: Record) -> Stamps:
    loose = _unsure(stamps, "order")
    if not loose:
        return stamps
    readings = {True: stamps, False: stamps | _swapped(loose)}
    if record.dayfirst is not None:
        return readings[record.dayfirst]
    if all((stamp.year or 0) < 100 for stamp in loose.values()):
        backwards = stamps | {k: s._replace(year=s.day, day=s.year) for k, s in loose.items()}
        if _regularity(backwards) > max(map(_regularity, readings.values())):
            record.note(f"Dates such as {quote(next(iter(loose)))} were read as year, month, day.")
            return backwards
    day_first = next((k for k, s in loose.items() if (s.day or 0) > 12 >= (s.month or 0)), None)
    month_first = next((k for k, s in loose.items() if (s.month or 0) > 12 >= (s.day or 0)), None)
    if day_first is not None and month_first is not None:
        raise InputError(
            f"The dates are written in two ways: {quote(day_first)} has the day first, but "
            f"{quote(month_first)} has the month first. Write them all in one way."
        )
    if (proof := month_first if day_first is None else day_first) is not None:
        record.note(
            f"Dates have the {'month' if day_first is None else 'day'} first, as {quote(proof)} shows."
        )
        return readings[day_first is not None]
    example = next((k for k, stamp in loose.items() if stamp.day != stamp.month), None)
    if example is None:
        return stamps
    by_day, by_month = _regularity(readings[True]), _regularity(readings[False])
    whole_year = (
        len({stamp.day for stamp in loose.values()}) == 12 and len({s.month for s in loose.values()}) == 1
    )
    first = by_day > by_month if by_day != by_month else not whole_year
    said = f"{quote(example)} was read with the {'day' if first else 'month'} first"
    if by_day != by_month and max(by_day, by_month) == 1:
        record.note(f"{said}, because only then are the dates evenly spaced.")
    else:
        record.doubt(
            f"{said}, but the file does not show whether that is right. "
            f"If it is, pass dayfirst={first}; if not, dayfirst={not first}."
        )
    return readings[first]


def _undo_excel_swap(stamps: Stamps, quote: Quote, record: Record) -> Stamps:
    """Excel with American settings turns 05/01/2024 into 1 May, and leaves 13/01/2024 as text."""
    typed = _unsure(stamps, "typed")
    if not typed or any((stamp.day or 0) > 12 for stamp in typed.values()):
        return stamps
    mended = stamps | _swapped(typed)
    januaries = len(typed) > 12 and all(stamp.month == 1 for stamp in typed.values())
    if not (januaries or _unsure(stamps, "order")) or _regularity(mended) <= _regularity(stamps):
        return stamps
    if januaries and record.dayfirst is False:
        return stamps
    example = next(k for k, stamp in typed.items() if stamp.day != stamp.month)
    record.doubt(
        f"Excel seems to have swapped day and month in dates such as {quote(example)}. They were swapped back, "
        "because only then do the dates follow each other. Check them."
        + " To keep them as they are, pass dayfirst=False."
        * januaries
    )
    return mended


def _undo_excel_days(stamps: Stamps, quote: Quote, record: Record) -> Stamps:
    """Excel turns Jan-20 into 20 January of the year in which it was typed."""
    typed = _unsure(stamps, "typed")
    months = [12 * (stamp.day or 0) + (stamp.month or 0) for stamp in typed.values()]
    if (
        len(typed) <= 12
        or len({s.year for s in typed.values()}) > 1
        or {b - a for a, b in itertools.pairwise(months)} not in ({1}, {-1})
    ):
        return stamps
    record.doubt(
        f"Excel seems to have taken the year for a day in dates such as {quote(next(iter(typed)))}. "
        "The days were read as years, because only then do the dates follow each other. Check them."
    )
    return stamps | {k: Stamp(stamp.day, month=stamp.month) for k, stamp in typed.items()}


def _regularity(stamps: Stamps) -> float:
    """The share of neighbours that lie the commonest step apart; -1 if a date does not exist."""
    try:
        days = [
            dt.date(s.year or 2000, s.month or 0, s.day or 0)
            for s in _with_century(stamps).values()
            if s.day is not None
        ]
    except ValueError:
        return -1
    gaps = [(b - a).days for a, b in itertools.pairwise(dict.fromkeys(days))]
    # Months differ in length, and a weekend lies between two trading days.
    steps = Counter(
        30 * round(gap / 30.4) if abs(gap) > 27 and abs(gap / 30.4 - round(gap / 30.4)) < 0.1 else gap
        for gap in gaps
    )
    return max(steps.values()) / len(gaps) if gaps else 1


def _with_century(stamps: Stamps) -> Stamps:
    """Keep the years together, so that 99 comes before 00, and end them near the present."""
    short = sorted({stamp.year for stamp in stamps.values() if stamp.year is not None and stamp.year < 100})
    if not short:
        return stamps
    last = max(zip(short, [*short[1:], short[0] + 100], strict=True), key=lambda pair: pair[1] - pair[0])[0]
    horizon = dt.date.today().year + _YEARS_AHEAD
    end = horizon - (horizon - last) % 100
    return {
        k: s._replace(year=end - (last - s.year) % 100) if s.year is not None and s.year < 100 else s
        for k, s in stamps.items()
    }
