"""Finding the columns, or the rows of headings, that say when each value happened."""

import re
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pandas as pd

from tslab.core.cells import Cells, cells_of
from tslab.core.checks import InputError
from tslab.core.dates import settle
from tslab.core.labels import ROMAN, YEARS, Stamps, Unsure, is_year, may_be_label, mentioned, read_labels
from tslab.core.speech import say
from tslab.data.grid import Body, Grid, Kind, numbers_columns, plain
from tslab.data.numbers import plain_numbers, wholes
from tslab.data.sheet import Record, as_text
from tslab.methods import Floats

# ── Finding the columns that say when each row happened.

_ROLES = {
    "year": "tahun|thn|th|year|years|yr|yyyy",
    "quarter": "triwulan|kuartal|kwartal|quarter|qtr|tw",
    "half": "semester",
    "month": "bulan|bln|month|months|mo|mon",
    "day": "tanggal|tgl|hari|day|dy|date",
    "doy": "doy",
    "hour": "jam|hour|hr|pukul",
    "part": "minggu|pekan|week|dasarian|periode|period|waktu|time|t|datetime|timestamp|ds",
}
_LARGEST = {"quarter": 4, "half": 2, "month": 12, "day": 31, "doy": 366, "hour": 24, "part": 53}
_EXCEL_ZERO, _UNIX_ZERO = np.datetime64("1899-12-30"), np.datetime64("1970-01-01")
_FRACTION = re.compile(r"-?\d*[.,](?!0+$)\d+%?")
_YEAR = re.compile(r"(18|19|20)[0-9]{2}(?![.,]?0*[1-9]|0)")
_ROMAN = {numeral: k for k, numeral in enumerate([*ROMAN, "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1)}
_NONE = Stamps.of()


@dataclass(frozen=True)
class TimeColumns:
    stamps: Stamps
    used: list[int]  # the columns that the stamps come from
    others: list[int]  # further columns of dates or of their parts


def role(heading: str) -> str:
    """What a heading such as "Bulan ke-" or "observation_date" promises; "" for anything else."""
    words = re.findall(r"[a-z]+", re.sub(r"\(.+\)", "", heading.lower()))
    words = [word for word in words if word not in ("ke", "observation", "nama", "kode", "data", "index")]
    roles = [next((key for key, names in _ROLES.items() if word in names.split("|")), "") for word in words]
    return roles[0] if roles and all(roles) else ""


def find_time_columns(grid: Grid, body: Body, record: Record, beside_dates: bool = False) -> TimeColumns:
    columns = list(body.names) if record.date is None else [_named(name, body) for name in record.date]
    found: dict[int, Stamps] = {}
    for column in columns:
        hint = next(filter(None, map(role, body.names[column][:3])), "" if record.date is None else "part")
        if beside_dates and body.names[column] == (grid.letters(column),):
            hint = "year"
        if stamps := _read_column(grid, body.rows, column, hint, column == min(body.names) or beside_dates):
            found[column] = settle(stamps, partial(grid.quote, column=column), record, record.dayfirst)
    if record.date is None and len(found) > 1:
        found = _without_measurements(found)
    # The most detailed column leads, and the others add what it lacks.
    used, given = [], set[str]()
    for column in sorted(
        found, key=lambda c: ("part" in found[c].given, -(len(found) > 1 and found[c].distinct))
    ):
        if not (fields := found[column].given) & given:
            used.append(column)
            given |= fields | ({"quarter"} if "month" in fields else set())
    stamps = reduce(Stamps.merged, [found[c] for c in used], _NONE)
    return TimeColumns(stamps, used, [c for c in found if c not in used])


def _without_measurements(found: dict[int, Stamps]) -> dict[int, Stamps]:
    """Where the other columns already date each row, Hari is a number of days and Jam a number of hours."""
    fine = [c for c in found if found[c].given <= {"day", "second", "part"} and found[c].distinct > 1]
    rest = reduce(Stamps.merged, (found[c] for c in found if fine and c not in fine), _NONE)
    if len(rest) < 2 or rest.distinct < len(rest) or not rest.year.all():
        return found
    return {c: found[c] for c in found if c not in fine or not np.isin(found[c].at, rest.at).all()}


def _named(name: str, body: Body) -> int:
    for column, names in body.names.items():
        if plain(name) in map(plain, names):
            return column
    raise InputError(
        say("date={name!r} is not a column. Choose from {names}.").format(
            name=name, names=[names[0] for names in body.names.values()]
        )
    )


def _read_column(grid: Grid, rows: np.ndarray, column: int, hint: str, leading: bool) -> Stamps:
    rows = rows[grid.kinds[:, column][rows] > Kind.MISSING.value]
    first = map(as_text, grid.cells[rows[:20], column].values)
    if not (hint or leading or grid.times[:, column].any() or any(map(_YEAR.match, first))):
        return _NONE
    if grid.texts[:, column][rows].any():
        rows = rows[~grid.summaries(rows, column)]
    cells = grid.cells[:, column][rows]
    if hint == "year":  # a number format can turn 2020 into 2,020 or 2.020,00
        codes, texts = cells.factorized()
        cells = cells_of(
            [re.sub(r"^([12])[., ](?=\d{3}\b)", r"\1", c) if isinstance(c, str) else c for c in texts]
        )[codes]
    counts = wholes(cells)
    is_count = ~np.isnan(counts)
    if not hint and not leading and 2 * is_count.sum() > len(rows) and not _counts_years(counts[is_count]):
        return _NONE
    sample = cells[:60].values
    if sum(bool(_FRACTION.fullmatch(as_text(cell))) for cell in sample) > len(sample) / 3:
        return _fractional_years(cells, rows) if hint else _NONE
    if hint in ("quarter", "half", "part") and (roman := _roman(cells)).any():
        counts, is_count = np.where(roman, roman, counts), is_count | (roman > 0)
    stamps = read_labels(cells, rows)
    if 2 * is_count.sum() > len(rows) or (hint and is_count.sum() > len(stamps)):
        if not (numbered := _from_numbers(rows[is_count], counts[is_count].astype("int64"), hint)):
            return _NONE
        stamps = numbered.merged(stamps[~np.isin(stamps.at, numbered.at)])
    elif hint and (serials := (counts > 20_000) & (counts < 70_000)).any():
        stamps = stamps.merged(_since(_EXCEL_ZERO, rows[serials], 86_400 * counts[serials]))
    if not stamps:
        return stamps
    # Notes below the table do not count against a column.
    inside = np.sum((rows >= stamps.at[0]) & (rows <= stamps.at[-1])) if len(rows) < 50 else len(rows)
    enough = 2 * len(stamps) > inside and (len(stamps) > 2 or hint or 2 * len(stamps) > len(rows))
    return stamps if enough else _NONE


def _roman(cells: Cells) -> np.ndarray:
    return cells.by_shape(lambda shape: _ROMAN.get(plain(shape), 0), int)


def _counts_years(numbers: np.ndarray) -> bool:
    """With no heading to say so, only numbers that go up or down one by one are years."""
    steps = np.diff(years := pd.unique(numbers))
    one_by_one = max(np.sum(steps == 1), np.sum(steps == -1)) >= max(2, 0.8 * len(steps))
    return bool(one_by_one and 1800 <= years.min() <= years.max() < 2100)


def _from_numbers(rows: np.ndarray, counts: np.ndarray, hint: str) -> Stamps:
    def most(low: float, high: float) -> tuple[np.ndarray, np.ndarray] | None:
        within = (counts >= low) & (counts <= high)
        return (rows[within], counts[within]) if within.mean() >= 0.8 else None

    if found := most(YEARS[0], YEARS[-1]):
        return Stamps.of(found[0], year=found[1]) if hint or _counts_years(found[1]) else _NONE
    if found := most(1800_01_01, 2100_12_31):
        days = Stamps.of(found[0], year=found[1] // 10_000, month=found[1] // 100 % 100, day=found[1] % 100)
        if hint or np.all((days.month > 0) & (days.month <= 12) & (days.day > 0) & (days.day <= 31)):
            return days[days.day * days.month > 0]
    if found := most(1800_01, 2100_12):
        seen, whole_year = set((found[1] % 100).tolist()), set(range(1, 13))
        if seen == whole_year or (hint and seen <= whole_year):
            return Stamps.of(found[0], year=found[1] // 100, month=found[1] % 100, unsure=Unsure.MONTH)
    if not hint:
        return _NONE
    if hint in ("day", "month", "part") and (found := most(10_000, 70_000)):
        return _since(_EXCEL_ZERO, found[0], 86_400 * found[1])  # a date cell that has lost its format
    for ticks in 1, 1000:
        if found := most(3e8 * ticks, 4e9 * ticks):
            return _since(_UNIX_ZERO, found[0], found[1] // ticks)
    if counts.max() > _LARGEST.get(hint, 0) or counts.min() < (hint != "hour"):
        return _NONE
    parts = {
        "doy": {"month": 1, "day": counts, "unsure": Unsure.DAY_OF_YEAR},
        "half": {"month": 6 * counts - 5},
        "hour": {"second": 3600 * counts},
    }
    return Stamps.of(rows, **parts.get(hint, {hint: counts}))


def _since(zero: np.datetime64, rows: np.ndarray, seconds: Floats) -> Stamps:
    return Stamps.of_times(rows, zero + np.round(seconds).astype("int64").astype("timedelta64[s]"))


def _fractional_years(cells: Cells, rows: np.ndarray) -> Stamps:
    """2020.25 as R writes a quarter, or 2020.2 and 2020.02 as people do."""
    numbers = plain_numbers(cells)
    if 2 * (large := (numbers >= 1000) & (numbers < 100_000)).sum() <= len(rows):
        labels = read_labels(cells, rows)
        return labels if len(labels) > 0.8 * len(rows) else _NONE  # such as 03.2020
    rows, (fractions, years) = rows[large], np.modf(numbers[large])
    if years.min() > 20_000 and years.max() < 70_000:
        return _since(_EXCEL_ZERO, rows, 86_400 * numbers[large])
    if not is_year(years).all():
        return _NONE
    for scale, shift, slack in (12, 1, 0.045), (100, 0, 1e-6), (10, 0, 1e-6):
        months = np.round(exact := fractions * scale + shift)
        is_quarters = scale == 100 and set(months.tolist()) <= {10, 20, 30, 40}
        if not is_quarters and np.all((np.abs(exact - months) < slack) & (months >= 1) & (months <= 12)):
            return Stamps.of(rows, year=years, month=months, unsure=Unsure.MONTH)
    return _NONE


# ── Finding the rows of headings that hold dates, or years above months.

SEARCHED = 60  # rows in which the first headings must be
TimeRows = dict[int, Stamps]  # the headings of one block, by row


def find_time_rows(grid: Grid) -> list[TimeRows]:
    """The headings of each block, from top to bottom."""
    is_data = (grid.numbers[:SEARCHED] | grid.times[:SEARCHED]).sum(axis=1) > 1
    searched = np.flatnonzero(np.cumsum(is_data) - is_data <= 2).tolist()
    first = next(((row, stamps) for row in searched if (stamps := _time_row(grid, row, first=True))), None)
    if first is None or _is_caption(grid, (blocks := [_with_neighbours(grid, *first)])[0]):
        return []
    # Further down, numbers that happen to look like years must not start a block.
    corner, dates = grid.cells[:, 0].values, grid.kinds[:, first[1].at[0] :]
    may_start = (grid.times.sum(axis=1) > 1) | np.r_[False, grid.numbers[:-1].sum(axis=1) < 2]
    may_start |= grid.filled[:, 0] & (corner == corner[min(blocks[0])])
    is_counts = bool(first[1].part.any())  # the headings 1, 2, 3, ... may come again too
    may_start &= is_counts | ~(grid.numbers & ~grid.cells.by_shape(may_be_label)).any(axis=1)
    for row in np.flatnonzero(may_start & ((dates > Kind.MISSING.value).sum(axis=1) > 1)).tolist():
        if row > max(blocks[-1]) and (stamps := _time_row(grid, row, first=is_counts)):
            blocks.append(_with_neighbours(grid, row, stamps))
    return blocks


def _time_row(grid: Grid, row: int, first: bool) -> Stamps:
    columns = np.flatnonzero(grid.filled[row])
    if len(columns) < 2 or row + 1 >= grid.height or _under_headings(grid, row):
        return _NONE
    if first and row and (grid.kinds[row] == grid.kinds[row - 1]).all():
        return _NONE
    numbers, labels = np.flatnonzero(grid.numbers[row]), grid.labels(row, columns)
    roman = _roman(grid.cells[row, columns])
    if (name := {4: "quarter", 12: "month"}.get(roman.max())) and len({0, *roman.tolist()}) > roman.max():
        labels = labels.merged(Stamps.of(columns, **{name: roman})[roman > 0])
    is_named = ~grid.numbers[row, labels.at]
    named, years = labels[is_named], labels[~is_named & (labels.month == 0)]
    if len(years) == len(numbers):
        if named.distinct > 1 and len(labels) >= len(columns) / 4:
            forms = set(zip(named.year > 0, named.month + named.quarter > 0, named.day > 0, strict=True))
            if len(forms) < len(named) and not np.any((named.second > 0) & (named.day == 0)):
                return labels[is_named | (labels.at > named.at[0]) | (len(years) > 1)]
        if labels.only_year.all() and _run_of_years(labels.year):
            return labels
    if not len(numbers):
        return _years_in_words(grid, row, columns)
    numbers = numbers[1:] if years.at.tolist() == [numbers[0]] else numbers  # a year in the corner
    counts = np.arange(len(numbers)) + 1
    if not (first and len(numbers) > 3 and numbers[0] and np.array_equal(grid.wholes(row, numbers), counts)):
        return _NONE
    if named or numbers_columns(grid, row):
        return _NONE
    above = grid.labels(row - 1, np.arange(numbers[0], grid.width)) if row else _NONE
    if len(numbers) == 12 and above.only_year.any():
        return Stamps.of(numbers, month=counts)
    around = [grid.text(r, c) for r in range(max(row - 1, 0), row + 1) for c in range(numbers[0] + (r < row))]
    return (
        Stamps.of(numbers, part=counts) if any(map(role, around)) or _is_grid(grid, row, numbers) else _NONE
    )


def _is_grid(grid: Grid, row: int, numbers: np.ndarray) -> bool:
    """With no word to say so, numbers across are periods only if the side has what completes a date."""
    rows = row + 1 + np.flatnonzero(grid.filled[row + 1 :, numbers[0] - 1])
    count, labels = len(counted(grid, rows[:31], numbers[0] - 1)), grid.labels(rows[:12], numbers[0] - 1)
    if len(numbers) == 31:
        return bool(count == 12 or labels.month.any())
    if count == 31 and len(numbers) <= 12:  # days, if there is no 30 February
        return not grid.numbers[rows[29], numbers[1]] or grid.text(rows[29], numbers[1]) == "0"
    return len(numbers) in (4, 12) and labels.given == {"year"} and _run_of_years(labels.year)


def counted(grid: Grid, rows: np.ndarray, column: int) -> Stamps:
    """The numbers of a column as counts of periods, if they go 1, 2, 3, ..."""
    rows = rows[grid.numbers[rows, column]]
    counts = np.arange(len(rows)) + 1
    return Stamps.of(rows, part=counts) if np.array_equal(grid.wholes(rows, column), counts) else _NONE


def _under_headings(grid: Grid, row: int) -> bool:
    """Each of its numbers and dates has a word of its own above it, so this is a row of data."""
    data = np.flatnonzero(grid.numbers[row] | grid.times[row]).tolist()
    above = next((r for r in range(row - 1, -1, -1) if grid.filled[r].any()), None)
    if above is None or len(data) < 2:
        return False
    words = {grid.text(above, c) for c in data if grid.texts[above, c]}
    same_kinds = (grid.times[row] == grid.times[row + 1]).all() and grid.times[row].any()
    return same_kinds or (
        len(words) == len(data)
        and grid.filled[row, : data[0] + 1].sum() >= grid.filled[row + 1, : data[0] + 1].sum()
    )


def _run_of_years(years: np.ndarray) -> bool:
    """Years that go one way in small steps, perhaps several times over."""
    steps = np.diff(once := pd.unique(years))
    if not len(steps) or once.min() < 1900 or once.max() > 2100 or np.ptp(np.sign(steps)):
        return False
    return bool(np.abs(steps).max() <= (10 if len(steps) > 1 else 1))


def _years_in_words(grid: Grid, row: int, columns: np.ndarray) -> Stamps:
    """Headings that differ only in their year: Produksi 2022, Produksi 2023."""
    years = Stamps.of(columns, year=[mentioned(plain(cell))[0] for cell in grid.cells[row, columns].values])
    years = years[(years.year > 0) & ~grid.summaries(row, columns)]
    rest = {re.sub(r"\d{4}", "", grid.text(row, column)) for column in years.at}
    return years if len(rest) == 1 and _run_of_years(years.year) else _NONE


def _with_neighbours(grid: Grid, row: int, stamps: Stamps) -> TimeRows:
    """Add the row of months under a row of years, or the row of years over the months.

    The row of months may also hold years, over columns of yearly figures.
    """

    def lacks_years(found: Stamps) -> bool:
        return not found.only_year.all() and not found.year[~found.only_year].any()

    if stamps.only_year.all():
        below = _cycle(grid, row + 1, stamps) or _time_row(grid, row + 1, first=False)
        return {row: stamps, row + 1: below} if lacks_years(below) else _over_names(grid, row, stamps)
    for other in (row - 1, row - 2, row + 1) if lacks_years(stamps) else ():
        if 0 <= other < grid.height and (other < row or _has_no_name(grid, other, stamps.at[0])):
            columns = stamps.at[0] + np.flatnonzero(grid.filled[other, stamps.at[0] :])
            if (years := grid.labels(other, columns)) and years.only_year.sum() == len(columns):
                return {row: stamps, other: years}
    return {row: stamps}


def _over_names(grid: Grid, row: int, years: Stamps) -> TimeRows:
    """Each year may span the same few names in the row below, such as Kota and Desa."""
    columns = years.at[0] + np.flatnonzero(grid.texts[row + 1, years.at[0] :])
    names = grid.cells[row + 1, columns].values.tolist()
    if not np.isin(years.at, columns).all() or not 1 < len(set(names)) <= len(names) / 2:
        return {row: years}
    return {row + 1: Stamps.of(columns, year=years.year[np.searchsorted(years.at, columns, "right") - 1])}


def _has_no_name(grid: Grid, row: int, start: int) -> bool:
    return not grid.filled[row, :start].any() or role(grid.text(row, 0)) == "year"


def _cycle(grid: Grid, row: int, years: Stamps) -> Stamps:
    """1, 2, 3, 4, 1, 2, ... under the years."""
    columns = np.arange(min(years.at[0], 1), grid.width)
    counts = np.nan_to_num(grid.wholes(row, columns))
    columns, counts = (part[(counts != 0) & ~is_year(counts)] for part in (columns, counts))
    top = counts.max(initial=0)
    if top not in (4, 12) or len(counts) <= len(set(years.year[years.at >= columns[0]])) * 2:
        return _NONE
    if np.any(counts[1:] != counts[:-1] % top + 1):
        return _NONE
    yearly = grid.labels(row, np.setdiff1d(np.arange(1, grid.width), columns))
    return Stamps.of(columns, **{"month" if top == 12 else "quarter": counts}).merged(
        yearly[yearly.only_year]
    )


def _is_caption(grid: Grid, block: TimeRows) -> bool:
    """ "From | 1 Jan 2020 | to | 31 Dec 2020" above a table is no row of headings."""
    columns = block[max(block)].at
    below = next((row for row in range(max(block) + 1, grid.height) if grid.filled[row, columns].any()), None)
    return below is None or (len(columns) == 2 and bool(grid.texts[below, columns].any()))
