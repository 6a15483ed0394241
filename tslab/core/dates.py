"""From a column of labels to dates: settling what single labels leave open, and completing them."""

import datetime as dt
from collections.abc import Callable

import numpy as np
import pandas as pd

from tslab.core.cells import carried
from tslab.core.checks import InputError, Notes
from tslab.core.labels import SHORT, Stamps, Unsure, mentioned
from tslab.core.speech import joined, say

Quote = Callable[[int], str]  # names the label of a row: "'5/6/2024' in cell A2"
_First = Callable[[np.ndarray], str]  # quotes the first label that a mask picks
_YEARS_AHEAD = 5  # how far into the future a two-digit year may reach


def settle(stamps: Stamps, quote: Quote, notes: Notes, dayfirst: bool | None = None) -> Stamps:
    """Decide between day and month, day and year, month and quarter; and add the century."""

    def first(which: np.ndarray) -> str:
        return quote(int(stamps.at[which.argmax()]))

    stamps = _day_or_year(_month_or_quarter(stamps, notes), first, notes)
    stamps = _undo_excel_swap(_day_and_month(stamps, first, notes, dayfirst), first, notes, dayfirst)
    stamps = _day_or_week(stamps, first, notes)
    if (short := _is_short(stamps)).any():
        stamps = _with_century(stamps)
        notes.note(
            say("Years have two digits: {label} was put in {year}.").format(
                label=first(short), year=stamps.year[short][0]
            )
        )
    stamps = _one_kind_of_period(stamps, first, notes)
    has_zero = (stamps.unsure == Unsure.ORDER) & (stamps.day * stamps.month == 0)
    return stamps[~has_zero] if has_zero.any() else stamps


def _is_short(stamps: Stamps) -> np.ndarray:
    return stamps.year // SHORT == 1


def _month_or_quarter(stamps: Stamps, notes: Notes) -> Stamps:
    loose = stamps.unsure == Unsure.MONTH
    years, months = stamps.year[loose], stamps.month[loose]
    if len(stamps) > 1 and (stamps.only_year | (loose & (stamps.month == (stamps.year + 1) % 100))).all():
        return stamps.changed(loose, month=0)  # the school years 2009/10 and 2010/11
    if set(months.tolist()) != {1, 2, 3, 4} or not np.ptp(years):
        return stamps
    notes.note(say("Each year has the periods 1 to 4, which were read as quarters."))
    return stamps.changed(loose, quarter=stamps.month, month=0)


def _day_or_year(stamps: Stamps, first: _First, notes: Notes) -> Stamps:
    """Jan-20, Feb-20 are months of a year; 20-Jan, 21-Jan are days. Excel takes both for days of this year."""
    loose, typed = stamps.unsure == Unsure.NUMBER, stamps.unsure == Unsure.TYPED

    def as_years(which: np.ndarray) -> Stamps:
        return stamps.changed(which, year=stamps.day + SHORT, day=0, second=0, unsure=0)

    def steps(which: np.ndarray) -> set[int]:
        read = as_years(which)
        return set(np.diff((12 * (read.year % 100) + read.month)[loose | typed]).tolist())

    if typed.any() and not np.ptp(stamps.year[typed]):
        is_telling = typed.sum() > 12 or (loose.any() and steps(loose) not in ({1}, {-1}))
        if is_telling and steps(loose | typed) in ({1}, {-1}):
            notes.doubt(
                say(
                    "Excel seems to have taken the year for a day in dates such as {label}. "
                    "The days were read as years, because only then do the dates follow each other. Check them."
                ).format(label=first(typed))
            )
            return as_years(loose | typed)
    if not loose.any():
        return stamps
    days, months = stamps.day[loose], stamps.month[loose]
    moves = (np.diff(days) != 0) | (np.diff(months) != 0)
    are_days = 2 * np.sum(np.diff(months)[moves] == 0) > moves.sum() and 1 <= days.min() <= days.max() <= 31
    return stamps if are_days and (not typed.any() or 0 in steps(loose)) else as_years(loose)


def _swapped(stamps: Stamps, which: np.ndarray) -> Stamps:
    return stamps.changed(which, day=stamps.month, month=stamps.day)


def _day_and_month(stamps: Stamps, first: _First, notes: Notes, dayfirst: bool | None) -> Stamps:
    loose = stamps.unsure == Unsure.ORDER
    readings = {True: stamps, False: _swapped(stamps, loose) if loose.any() else stamps}
    if dayfirst is not None and loose.any():
        return readings[dayfirst]
    short = _is_short(stamps) & ((stamps.day > 0) | loose)
    if short.any() and short[loose].all():
        backwards = stamps.changed(short, year=stamps.day + SHORT, day=stamps.year - SHORT)
        is_closer = _regularity(backwards) > max(map(_regularity, readings.values()))
        disorder = min(map(_disorder, readings.values()))
        is_tidier = len(stamps) > 7 and not _disorder(backwards) and disorder > (0 if is_closer else 0.15)
        if backwards.day[short].all() and (is_tidier or (is_closer and loose.any())):
            notes.note(
                say("In labels such as {label}, the first number was read as the year.").format(
                    label=first(short)
                )
            )
            return backwards
    day_first = loose & (stamps.day > 12) & (stamps.month <= 12)
    month_first = loose & (stamps.month > 12) & (stamps.day <= 12)
    if day_first.any() and month_first.any():
        raise InputError(
            say(
                "The dates are written in two ways: {day_first} has the day first, but "
                "{month_first} has the month first. Write them all in one way."
            ).format(day_first=first(day_first), month_first=first(month_first))
        )
    if (proof := day_first | month_first).any():
        said = (
            say("Dates have the day first, as {label} shows.")
            if day_first.any()
            else say("Dates have the month first, as {label} shows.")
        )
        notes.note(said.format(label=first(proof)))
        return readings[bool(day_first.any())]
    if not (telling := loose & (stamps.day != stamps.month)).any():
        return stamps
    if np.any(~loose & (stamps.month > 0) & (stamps.day == 0)) and not np.ptp(stamps.month[loose]):
        return readings[False]  # 11/1/2023 beside Oktober 2023
    by_day, by_month = _regularity(readings[True]), _regularity(readings[False])
    whole_year = len(np.unique(stamps.day[loose])) == 12 and not np.ptp(stamps.month[loose])
    chosen = by_day > by_month if by_day != by_month else not whole_year
    read = {
        "label": first(telling),
        "order": say("with the day first") if chosen else say("with the month first"),
    }
    if by_day != by_month and max(by_day, by_month) == 1:
        notes.note(
            say("{label} was read {order}, because only then are the dates evenly spaced.").format(**read)
        )
    else:
        notes.doubt(
            say(
                "{label} was read {order}, but the file does not show whether that is right. "
                "If it is, pass dayfirst={chosen}; if not, dayfirst={other}."
            ).format(**read, chosen=chosen, other=not chosen)
        )
    return readings[chosen]


def _undo_excel_swap(stamps: Stamps, first: _First, notes: Notes, dayfirst: bool | None) -> Stamps:
    """Excel with American settings turns 05/01/2024 into 1 May, and leaves 13/01/2024 as text."""
    typed = stamps.unsure == Unsure.TYPED
    if not typed.any() or stamps.day[typed].max() > 12:
        return stamps
    mended = _swapped(stamps, typed)
    januaries = bool(typed.sum() > 12 and stamps.month[typed].max() == 1)
    if not (januaries or np.any(stamps.unsure == Unsure.ORDER)) or _regularity(mended) <= _regularity(stamps):
        return stamps
    if januaries and dayfirst is False:
        return stamps
    swap = say(
        "Excel seems to have swapped day and month in dates such as {label}. "
        "They were swapped back, because only then do the dates follow each other. Check them."
    ).format(label=first(typed & (stamps.day != stamps.month)))
    notes.doubt(joined(swap, say("To keep them as they are, pass dayfirst=False.") if januaries else ""))
    return mended


def _day_or_week(stamps: Stamps, first: _First, notes: Notes) -> Stamps:
    """In Jan21-1 to Jan21-4, month after month, the last number counts weeks."""
    written = (stamps.day > 0) & (stamps.unsure != Unsure.TYPED) & (stamps.unsure != Unsure.ORDER)
    if written.sum() < 8 or not 3 <= stamps.day.max() <= 5 or stamps.second.any():
        return stamps
    steps = np.diff(np.unique((12 * stamps.year + stamps.month)[written]))
    if not len(steps) or np.median(steps) > 1 or stamps[written].distinct < 2 * (len(steps) + 1):
        return stamps
    notes.note(
        say("Labels such as {label} count up to {most} in each month: its parts, not its days.").format(
            label=first(written), most=stamps.day.max()
        )
    )
    return stamps.changed(written, part=stamps.day, day=0)


def _one_kind_of_period(stamps: Stamps, first: _First, notes: Notes) -> Stamps:
    """Excel makes a date of April 2023, and leaves Mei 2023 as text. Both are months."""
    dated = (stamps.day > 0) & (stamps.year > 0)
    if dated.all() or not dated.any() or np.isnat(stamps[dated].days()).any():
        return stamps
    bare = stamps.changed(dated, day=0, second=0, unsure=0)
    quarters = bare.changed(dated, quarter=(bare.month + 2) // 3, month=0)
    for coarse, alike in (
        (bare, stamps.month > 0),
        (quarters, stamps.quarter > 0),
        (bare.changed(dated, month=0), stamps.only_year),
    ):
        together = coarse[dated | (alike & (stamps.year > 0))]
        is_one_each = together.distinct == len(together) and not _disorder(together)
        if np.any(alike & (stamps.day == 0)) and is_one_each:
            notes.note(
                say("Dates such as {label} stand for whole periods, as the other labels do.").format(
                    label=first(dated)
                )
            )
            return coarse
    return stamps


def _regularity(stamps: Stamps) -> float:
    """The share of neighbours that lie the commonest step apart; -1 if a date does not exist."""
    dated = _with_century(stamps)[(stamps.day > 0) | (stamps.unsure == Unsure.ORDER)]
    days = dated.changed(dated.year == 0, year=2000).days()
    if np.isnat(days).any() or not (dated.day * dated.month).all():
        return -1
    gaps = np.diff(pd.unique(days.astype(int)))
    # Months differ in length, and a weekend lies between two trading days.
    months = np.round(gaps / 30.4)
    steps = np.where((np.abs(gaps) > 27) & (np.abs(gaps / 30.4 - months) < 0.1), 30 * months, gaps)
    return float(np.unique(steps, return_counts=True)[1].max() / len(gaps)) if len(gaps) else 1


def _disorder(stamps: Stamps) -> float:
    """The share of neighbours that go against the rest."""
    steps = np.diff(_with_century(stamps).key)
    return float(min(np.sum(steps < 0), np.sum(steps > 0)) / len(stamps))


def _with_century(stamps: Stamps) -> Stamps:
    """Keep the years together, so that 99 comes before 00, and end them near the present."""
    if not (short := _is_short(stamps)).any():
        return stamps
    years = np.flatnonzero(np.bincount(stamps.year[short] - SHORT))
    last = years[np.diff(years, append=years[0] + 100).argmax()]
    horizon = dt.date.today().year + _YEARS_AHEAD
    return stamps.changed(short, year=horizon - (horizon - last) % 100 - (last - stamps.year) % 100)


# ── Completing dates whose year, or month, is written only once.


def fill_down(stamps: Stamps, notes: Notes, has_numbers: np.ndarray | None = None) -> Stamps:
    """Give each month its year and each day its month.

    A label of another kind than the rest, such as a year among months, is a heading or a total,
    and is left out. `has_numbers` marks the rows, or the columns, that may be totals.
    """
    shares = {"part": 0.45, "day": 0.45, "month": 0.3, "quarter": 0.3}
    common = [name for name, share in shares.items() if np.sum(vars(stamps)[name] > 0) > share * len(stamps)]
    if not common:
        return stamps[(stamps.year > 0) & (stamps.month + stamps.quarter == 0)]
    fine = vars(stamps)[finest := common[0]] > 0
    if fine.all() and stamps.are_whole:
        return stamps
    places = _place_in_year(stamps[fine])
    falls = -np.sign(np.diff(places[places > 0])).sum()
    direction = -1 if falls > 0 and falls > len(np.unique(places)) / 4 else 1
    filled = (stamps.changed(month=carried(stamps.month)) if finest in ("day", "part") else stamps)[fine]
    totals = stamps.only_year & (has_numbers is not None and has_numbers[stamps.at])
    # Jan ... Dec, 2020, Jan ...: a year that comes after the first months, with figures, is their total.
    first_year = int((stamps.year > 0).argmax())
    years_follow = first_year > 0 and bool(stamps.only_year[-1] or totals[first_year])
    if years_follow and not stamps.only_year[-1] and places[0] > 1:
        notes.doubt(
            say(
                "The year {year} has figures, so it was taken as the total of the periods before it. "
                "To settle it, write the year with the first period, as in Jan 2020."
            ).format(year=stamps.year[first_year])
        )
    passes, years = _passes_through_a_year(
        stamps, fine, direction * _place_in_year(filled), years_follow, notes
    )
    if years.any() and not years.all():
        notes.note(say("Where no year is written, the years were counted on from the nearest one."))
        known = np.maximum(carried(np.arange(len(years)) * (years > 0)), (years > 0).argmax())
        years = years[known] + direction * (np.arange(len(years)) - known)
    return filled.changed(year=years[passes])


def _place_in_year(stamps: Stamps) -> np.ndarray:
    return np.where(stamps.month, stamps.month, stamps.quarter + stamps.part * (stamps.day == 0))


def _passes_through_a_year(
    stamps: Stamps, fine: np.ndarray, places: np.ndarray, years_follow: bool, notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    """Cut the labels wherever a new year begins. Gives the piece of each, and the year written beside each piece."""
    own, apart = stamps.year[fine], np.flatnonzero(~fine & (stamps.year > 0))
    laps = np.cumsum(np.diff(places, prepend=places[0]) < 0)
    beside, headings = np.cumsum(fine)[apart] - years_follow, np.zeros(len(own) + 1, int)
    order = slice(None, None, -1 if years_follow else 1)  # of several, the nearest is written last
    headings[beside[order]] = stamps.year[apart[order]]
    # A year that stands apart may be last year's total, so one that is written on a later month overrules it.
    overruled = carried((laps + 1)[::-1] * (own > 0)[::-1])[::-1] == laps + 1
    written = np.where(overruled, own, headings[:-1])
    if np.sum(beside == 0) > 1 and written[0] and not own[0]:
        notes.doubt(
            say(
                "The first periods have no year of their own, so they were put in {year}, the last of the years "
                "before them. To settle it, write the year with the first of them, as in Jan 2020."
            ).format(year=written[0])
        )
    marked = np.flatnonzero(written)
    turns = np.diff(laps, prepend=0) > 0
    turns[marked[1:]] |= (np.diff(written[marked]) != 0) & (np.diff(laps[marked]) == 0)
    passes = np.cumsum(turns)
    years = np.zeros(passes[-1] + 1, int)
    years[passes[marked]] = written[marked]
    return passes, years


def with_title(stamps: Stamps, title: str, notes: Notes) -> Stamps:
    """Start the dates in the year, and perhaps the month, that the title names."""
    year, month = mentioned(title)
    month = stamps.month[0] or (month if stamps.day[0] else 0)
    if not year or not (month or stamps.quarter[0]):
        return stamps
    notes.note(say("The year {year} was taken from the title.").format(year=year))
    return stamps.changed(stamps.at == stamps.at[0], year=year, month=month)


def place_parts(stamps: Stamps, notes: Notes) -> Stamps:
    """A count of periods is dropped if the dates need none, and within years it may count months or quarters."""
    parts = stamps.part[stamps.part > 0]
    if not len(parts) or not (rest := stamps.changed(part=0)).key[0]:
        return stamps
    if (np.abs(np.diff(parts)) == 1).all() or rest.distinct == len(rest) or rest.day.any():
        return rest
    if rest.month.any() or rest.quarter.any() or not (name := {4: "quarter", 12: "month"}.get(parts.max())):
        return stamps
    notes.note(
        say("Each year has the periods 1 to 4, which were read as quarters.")
        if name == "quarter"
        else say("Each year has the periods 1 to 12, which were read as months.")
    )
    return rest.changed(**{name: stamps.part})


def run_backwards(stamps: Stamps) -> bool:
    """Whether most labels are earlier than the one before them. They need not be whole dates."""
    if stamps.year.all():
        return bool(np.sign(np.diff(stamps.key)).sum() < 0)
    return len(stamps) > 2 and bool(np.sum(np.diff(stamps.changed(year=0).key) < 0) > 0.6 * len(stamps))


# ── From whole dates to an index.

_UNIT = pd.DatetimeIndex([dt.datetime(2000, 1, 1)]).unit  # as in a student's own dates


def as_index(stamps: Stamps, days: np.ndarray) -> pd.Index:
    """Years, quarters and months become periods, even when each is written as its first or last day."""
    if stamps.day.any():
        if stamps.second.any() and len(pd.unique(days.view("int64"))) < len(days):
            return pd.DatetimeIndex(days + stamps.second.astype("timedelta64[s]"), name="time").as_unit(_UNIT)
        dates = pd.DatetimeIndex(days.astype(f"datetime64[{_UNIT}]"), name="date")
        firsts = stamps.day.max() == 1
        if len(days) < 2 or not (firsts or (stamps.day.min() >= 28 and _are_month_ends(dates))):
            return dates
    ordinals = days.astype("datetime64[M]").astype("int64")
    months, steps = set((ordinals % 12 + 1).tolist()), np.diff(np.unique(ordinals))
    if not (stamps.month.any() or stamps.quarter.any()) or (len(steps) and months in ({1}, {12})):
        return pd.PeriodIndex.from_ordinals(ordinals // 12, freq="Y", name="year")
    quarterly = len(steps) > 1 and steps.min() == 3 and (months <= {1, 4, 7, 10} or months <= {3, 6, 9, 12})
    if quarterly or not stamps.month.any():
        return pd.PeriodIndex.from_ordinals(ordinals // 3, freq="Q", name="quarter")
    return pd.PeriodIndex.from_ordinals(ordinals, freq="M", name="month")


def _are_month_ends(dates: pd.DatetimeIndex) -> bool:
    return bool((dates.is_month_end | ((dates.month == 2) & (dates.day == 28))).all())
