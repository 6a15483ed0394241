"""Completing dates whose year, or month, is written only once."""

import itertools

from tslab.files.dates import Stamps
from tslab.files.labels import Stamp, mentioned
from tslab.files.record import Record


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
