"""One series as it lies in a sheet, and from there to its time index and its numbers."""

import datetime as dt
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tslab.core.checks import InputError
from tslab.core.timeindex import calendar, date_labels
from tslab.data.grid import Grid
from tslab.data.labels import YEARS, Stamp
from tslab.data.numbers import (
    MARKS,
    SCALES,
    Convention,
    decide_decimal,
    is_missing,
    is_number,
    take_apart,
    to_number,
)
from tslab.data.sheet import Cell, Record, some
from tslab.methods import Floats

Place = tuple[int, int]


@dataclass(frozen=True)
class Strand:
    names: tuple[str, ...]  # its name, then the others that it answers to
    places: list[Place]
    stamps: list[Stamp] | None = None
    labels: list[Place] | None = None  # the cell that dates each value
    minor: bool = False  # a row number, a remark or the like: read only when asked for by name
    span: tuple[int, ...] = ()  # without dates: the first and the last of its row numbers

    @property
    def name(self) -> str:
        return self.names[0]


def numeric(grid: Grid, strand: Strand) -> bool:
    """Whether it holds numbers rather than words."""
    rows, columns = zip(*strand.places, strict=True)
    words = grid.texts[rows, columns].sum() + grid.times[rows, columns].sum()
    return bool(grid.numbers[rows, columns].sum() >= words)


def joined(strands: list[Strand]) -> list[Strand]:
    """Join the pieces of a series that goes on in another block, and tell other namesakes apart."""
    pieces: dict[str, list[Strand]] = defaultdict(list)
    for strand in strands:
        same = pieces[strand.name]
        for k, earlier in enumerate(same[:20]):
            if _goes_on(earlier, strand):
                same[k] = replace(
                    earlier,
                    places=earlier.places + strand.places,
                    stamps=[*(earlier.stamps or []), *(strand.stamps or [])] or None,
                    span=earlier.span[:1] + strand.span[1:],
                    labels=[*(earlier.labels or []), *(strand.labels or [])],
                )
                break
        else:
            same.append(strand)
    return [
        replace(strand, names=(f"{name} [{k}]", *strand.names)) if len(same) > 1 else strand
        for name, same in pieces.items()
        for k, strand in enumerate(same, 1)
    ]


def _goes_on(first: Strand, second: Strand) -> bool:
    if first.span and second.span:
        return second.span[0] == first.span[1] + 1
    return bool(first.stamps and second.stamps and set(first.stamps).isdisjoint(second.stamps))


def distinguishing(grid: Grid, rows: list[int], columns: list[int], keys: list) -> dict[int, tuple[str, ...]]:
    """Names for rows, from the fewest label columns that tell apart the rows with the same key.

    A label that is written once stands for the rows below it too. The labels of the other columns,
    such as a country's code, become further names.
    """
    labels: dict[int, list[str]] = {}
    for column in columns:
        labels[column], last = [], ""
        for row in rows:
            last = grid.text(row, column) or last
            labels[column].append(last)

    def told_apart(chosen: list[int]) -> int:
        return len(set(zip(keys, *(labels[column] for column in chosen), strict=True)))

    chosen: list[int] = []
    while rest := [column for column in columns if column not in chosen]:
        best = max(rest, key=lambda column: told_apart([*chosen, column]))
        if chosen and told_apart([*chosen, best]) == told_apart(chosen):
            break
        chosen.append(best)
    return {
        row: (
            ", ".join(labels[column][k] for column in sorted(chosen) if labels[column][k]),
            *(labels[column][k] for column in columns),
        )
        for k, row in enumerate(rows)
    }


def mostly_repeated(stamps: list[Stamp]) -> bool:
    """Several series lie one below another, as opposed to one series with a date typed twice."""
    return 2 * sum(count for count in Counter(stamps).values() if count > 1) > len(stamps)


# ── From the dates of a series to its time index, with whatever is repeated or absent reported.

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


# ── From the cells of a series to its numbers.

_NO_DATA = re.compile(
    r"missing|no ?data|not (available|measured|recorded)|hilang|kosong"
    r"|(tidak|tdk|tak) (ada|terukur|diukur|tersedia|tercatat|dilakukan)",
    re.IGNORECASE,
)
_CODE = re.compile(r"(?<![\w.,-])(-9+|-?9{3,}|-?8{3,}|-?7{3,})([.,][0-9]+)?(?![\w%])")
_DEFINED = re.compile(r"(-?[0-9]+)([.,][0-9]+)? ?=")
_USUAL_CODES = (8888, 9999, 99999, -99, -999, -9999, -99.9, -999.9, 999.9, 9999.9)


class NumberReader:
    """Reads each strand of a sheet under the decimal mark and the legend of the whole sheet."""

    def __init__(self, grid: Grid, strands: list[Strand], record: Record) -> None:
        self.grid, self.record, self.codes = grid, record, _declared_codes(grid)
        self.headings = grid.title(0, min(strand.places[0][0] for strand in strands))
        self.convention = Convention(record.decimal) if record.decimal else self._decide(strands)

    def _decide(self, strands: list[Strand]) -> Convention:
        return decide_decimal(map(self._cells, strands), self.grid.sheet.separator, self.headings)

    def _cells(self, strand: Strand) -> list[Cell]:
        return [self.grid.rows[row][column] for row, column in strand.places]

    def read(self, strand: Strand) -> Floats:
        cells, convention = self._cells(strand), self.convention
        if convention.mixed:
            convention = self._decide([strand])
            self.record.note(
                "The file uses both decimal marks, so each series was judged by its own numbers."
            )
        numbers = [math.nan if is_missing(cell) else to_number(cell, convention.decimal) for cell in cells]
        for k, number in enumerate(numbers):
            if number is None or math.isinf(number):
                raise InputError(self._complaint(strand, k, convention))
        values = np.array(numbers, dtype=float)
        written = {
            k: found for k, cell in enumerate(cells) if isinstance(cell, str) and (found := take_apart(cell))
        }
        if any(re.search("[.,]", found.digits) for found in written.values()):
            self.record.doubt(convention.doubt)
            self.record.note("" if convention.doubt else convention.reason)
        self._apply_units(strand, values, written)
        self._apply_codes(strand, values)
        self._check_sizes(strand, values, cells)
        return values

    def _complaint(self, strand: Strand, k: int, convention: Convention) -> str:
        row, column = strand.places[k]
        cell, where = self.grid.rows[row][column], f"{strand.name!r} has {self.grid.quote(row, column)}"
        if isinstance(cell, dt.datetime):
            return f"{where}, which is a date. Excel turns a number such as 3.5 into a date: type it again."
        if is_number(cell) and to_number(cell, convention.decimal) is None:
            remedy = "Change the option decimal" if self.record.decimal else "Write all numbers in one way"
            reason = f"which does not fit a decimal {MARKS[convention.decimal]}. {convention.reason}"
            return f"{where}, {reason.strip()} {remedy}."
        return f"{where}, which is not a number. Correct it, or empty the cell if the value is missing."

    def _apply_units(self, strand: Strand, values: Floats, written: dict) -> None:
        units = {
            found.unit: k for k, found in reversed(written.items()) if found.unit not in ("", "r", "p", "e")
        }
        currencies = {found.currency: k for k, found in written.items() if found.currency}
        for kinds in currencies, {unit: k for unit, k in units.items() if unit not in SCALES}:
            if len(kinds) > 1:
                first, second = (self.grid.quote(*strand.places[k]) for k in list(kinds.values())[:2])
                raise InputError(
                    f"{strand.name!r} mixes units: {first} and {second}. Use one unit throughout."
                )
        if "M" in units and ("rp" in currencies or {"jt", "juta"} & set(units)):
            values[[k for k, found in written.items() if found.unit == "M"]] *= 1000  # miliar, not million
        for k in [*units.values(), *currencies.values()]:
            self.record.note(f"{self.grid.quote(*strand.places[k])} was read as {values[k]:.15g}.")
        bare = [k for k, value in enumerate(values) if k not in written and 0 < abs(value) < 1]
        if "%" in units and bare:
            text, number = (self.grid.quote(*strand.places[k]) for k in (units["%"], bare[0]))
            raise InputError(
                f"{strand.name!r} mixes text such as {text} with numbers such as {number}, "
                "and Excel keeps 5% as 0.05. Type them all without the % sign."
            )

    def _apply_codes(self, strand: Strand, values: Floats) -> None:
        if found := sorted(self.codes.intersection(values.tolist())):
            values[np.isin(values, found)] = np.nan
            self.record.note(
                f"The file's legend says that a value is missing where it has {some([f'{c:g}' for c in found])}."
            )
        suspect = np.isin(values, _USUAL_CODES)
        others = np.abs(values[~suspect & ~np.isnan(values)])
        if len(others) and (far := suspect & (np.abs(values) / 5 > others.max())).any():
            k = int(far.argmax())
            self.record.doubt(
                f"{strand.name!r} has {self.grid.quote(*strand.places[k])}, which looks like a code for a missing "
                "value. The file does not say so, so it was kept. "
                f'To drop it, use y.replace({values[k]:g}, float("nan")).'
            )

    def _check_sizes(self, strand: Strand, values: Floats, cells: list[Cell]) -> None:
        """Two traces that Excel leaves: thousands marks taken for decimals, and a total with no label."""
        known = np.flatnonzero(~np.isnan(values))
        sizes = np.abs(values[known])
        if len(sizes) < 4 or sizes.max() > 1e100:
            return
        broken = sizes % 1 > 0
        if (
            broken.any()
            and not broken.all()
            and sizes.min() >= 1
            and np.allclose(sizes, sizes.round(3), rtol=0, atol=1e-9)
        ):
            large = np.sort(sizes[~broken & (sizes > 100 * sizes[broken].max())])
            if (
                len(large)
                and large[0] >= 500
                and not np.any((sizes > 2 * sizes[broken].max()) & (sizes < large[0]))
            ):
                small, big = known[broken.argmax()], known[np.argmax(sizes == large[0])]
                self.record.doubt(
                    f"{strand.name!r} has {self.grid.quote(*strand.places[small])} beside "
                    f"{self.grid.quote(*strand.places[big])}. "
                    "If Excel took a thousands mark for a decimal mark, type those numbers again without it."
                )
        if (
            strand.stamps is None
            and len(sizes) > 4
            and sizes[-1] > 0
            and math.isclose(values[known[-1]], values[known[:-1]].sum())
        ):
            self.record.doubt(
                f"The last value, {self.grid.quote(*strand.places[known[-1]])}, is the sum of the others. "
                "If it is a total, delete it."
            )


def _declared_codes(grid: Grid) -> set[float]:
    """The numbers that a legend, such as "8888: data tidak terukur", gives for a missing value."""
    codes = set()
    for row, column in np.argwhere(grid.texts).tolist():
        if _NO_DATA.search(text := grid.text(row, column)):
            line = grid.line(row) if grid.numbers[row].sum() < 2 and not grid.times[row].any() else text
            found = [*_CODE.finditer(line), _DEFINED.match(text)]
            codes |= {float(code[1] + (code[2] or "").replace(",", ".")) for code in found if code}
    return codes
