"""Settling what single labels leave open, from the whole column of them."""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Callable

from tslab.core.checks import InputError
from tslab.data.labels import Stamp, mentioned
from tslab.data.sheet import Record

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


# ── Completing dates whose year, or month, is written only once.


def fill_down(stamps: Stamps, record: Record) -> Stamps:
    """Give each month its year and each day its month.

    A label that is coarser than the rest, such as a year among months, is a heading or a total,
    and is left out.
    """
    finest = _finest(stamps)
    if finest == "year":
        return {k: stamp for k, stamp in stamps.items() if stamp.year}
    places = [_place_in_year(stamp) for stamp in stamps.values() if getattr(stamp, finest) is not None]
    falls = sum((b < a) - (b > a) for a, b in itertools.pairwise(filter(None, places)))
    direction = -1 if falls > 0 and falls > len(set(places)) / 4 else 1
    runs, years = _passes_through_a_year(stamps, finest, direction)
    known = next((i for i, year in enumerate(years) if year), None)
    if known is not None and not all(years):
        record.note("Where no year is written, the years were counted on from the nearest one.")
        for i in range(len(years)):
            known = i if years[i] else known
            years[i] = (years[known] or 0) + direction * (i - known)
    return {k: s._replace(year=year) for run, year in zip(runs, years, strict=True) for k, s in run.items()}


def _finest(stamps: Stamps) -> str:
    """The smallest unit that a good share of the labels give."""
    for field, share in ("part", 0.45), ("day", 0.45), ("month", 0.3), ("quarter", 0.3):
        if sum(getattr(stamp, field) is not None for stamp in stamps.values()) > share * len(stamps):
            return field
    return "year"


def _place_in_year(stamp: Stamp) -> int:
    return stamp.month or stamp.quarter or (0 if stamp.day else stamp.part) or 0


def _passes_through_a_year(
    stamps: Stamps, finest: str, direction: int
) -> tuple[list[Stamps], list[int | None]]:
    """Cut the labels wherever a new year begins, and find the year that is written beside each piece."""
    runs: list[Stamps] = [{}]
    years: list[int | None] = [None]
    first, last = stamps[min(stamps)], stamps[max(stamps)]
    years_follow = not first.year and last == Stamp(last.year)  # Jan ... Dec, 2020, Jan ... Dec, 2021
    heading, month, before = None, None, None
    for k, stamp in stamps.items():
        month = stamp.month or month
        if getattr(stamp, finest) is None:
            if years_follow:
                years[-1] = years[-1] or stamp.year
            else:
                heading = stamp.year or heading
            continue
        stamp = stamp._replace(month=month) if finest in ("day", "part") else stamp
        now, year = direction * _place_in_year(stamp), stamp.year or heading
        if (before is not None and now < before) or (year and years[-1] and year != years[-1]):
            runs.append({})
            years.append(None)
        runs[-1][k], years[-1], heading, before = stamp, year or years[-1], None, now
    return runs, years


def with_title(stamps: Stamps, title: str, record: Record) -> Stamps:
    """Start the dates in the year, and perhaps the month, that the title names."""
    named, (first, stamp) = mentioned(title), next(iter(stamps.items()))
    month = stamp.month or (named.month if stamp.day else None)
    if not named.year or not (month or stamp.quarter):
        return stamps
    record.note(f"The year {named.year} was taken from the title.")
    return stamps | {first: stamp._replace(year=named.year, month=month)}


def place_parts(stamps: Stamps, record: Record) -> Stamps:
    """A count of periods is dropped if the dates need none, and within years it may count months or quarters."""
    parts = [stamp.part for stamp in stamps.values() if stamp.part]
    rest = [stamp._replace(part=None) for stamp in stamps.values()]
    if not parts or rest[0] == Stamp():
        return stamps
    counts_rows = all(abs(b - a) == 1 for a, b in itertools.pairwise(parts))
    if counts_rows or len(set(rest)) == len(rest) or any(stamp.day for stamp in rest):
        return dict(zip(stamps, rest, strict=True))
    if any(stamp.month or stamp.quarter for stamp in rest):
        return stamps
    if name := {4: "quarter", 12: "month"}.get(max(parts)):
        record.note(f"Each year has the periods 1 to {max(parts)}, which were read as {name}s.")
        return {k: s._replace(part=None, **{name: s.part}) for k, s in stamps.items()}  # type: ignore[arg-type]
    return stamps
