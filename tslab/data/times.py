"""Finding the columns, or the rows of headings, that say when each value happened."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass, field

import numpy as np

from tslab.core.checks import InputError
from tslab.data.dates import Stamps, settle
from tslab.data.grid import Body, Grid, is_summary, numbers_columns, plain, whole
from tslab.data.labels import FIELDS, ROMAN, YEARS, Stamp, mentioned, read_label, stamp_of
from tslab.data.numbers import is_missing
from tslab.data.sheet import Cell, Record, as_text, letters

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
_EXCEL_ZERO, _UNIX_ZERO = dt.datetime(1899, 12, 30), dt.datetime(1970, 1, 1)


@dataclass(frozen=True)
class TimeColumns:
    stamps: Stamps = field(default_factory=dict)
    used: list[int] = field(default_factory=list)  # the columns that the stamps come from
    others: list[int] = field(default_factory=list)  # further columns of dates or of their parts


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
        cells = {r: grid.rows[r][column] for r in body.rows if grid.filled[r, column]}
        hint = next(filter(None, map(role, body.names[column][:3])), "" if record.date is None else "part")
        if beside_dates and body.names[column] == (letters(column),):
            hint = "year"
        if stamps := _read_column(cells, hint, column == min(body.names) or beside_dates):
            found[column] = settle(stamps, lambda row, column=column: grid.quote(row, column), record)  # type: ignore[misc]
    if record.date is None:
        found = _without_measurements(found)
    # The most detailed column leads, and the others add what it lacks.
    used, given = [], set[str]()
    for column in sorted(found, key=lambda c: ("part" in _given(found[c]), -len(set(found[c].values())))):
        if not (fields := _given(found[column])) & given:
            used.append(column)
            given |= fields | ({"quarter"} if "month" in fields else set())
    return TimeColumns(_merged([found[c] for c in used]), used, [c for c in found if c not in used])


def _merged(columns: list[Stamps]) -> Stamps:
    merged: Stamps = {}
    for stamps in columns:
        merged |= {row: combined(merged.get(row), stamp) for row, stamp in stamps.items()}
    return dict(sorted(merged.items()))


def _without_measurements(found: dict[int, Stamps]) -> dict[int, Stamps]:
    """Where the other columns already date each row, Hari is a number of days and Jam a number of hours."""
    fine = [
        c for c in found if _given(found[c]) <= {"day", "second", "part"} and len(set(found[c].values())) > 1
    ]
    rest = _merged([stamps for column, stamps in found.items() if column not in fine]) if fine else {}
    if len(rest) < 2 or len(set(rest.values())) < len(rest) or not all(stamp.year for stamp in rest.values()):
        return found
    return {c: stamps for c, stamps in found.items() if c not in fine or not set(stamps) <= set(rest)}


def _given(stamps: Stamps) -> set[str]:
    """The fields that a column gives. Midnight is no time of day."""
    return {name for k, name in enumerate(FIELDS) if any(stamp[k] for stamp in stamps.values())}


def combined(first: Stamp | None, second: Stamp) -> Stamp:
    if first is None:
        return second
    return Stamp._make(a or (a if b is None else b) for a, b in zip(first, second, strict=True))


def _named(name: str, body: Body) -> int:
    for column, names in body.names.items():
        if plain(name) in map(plain, names):
            return column
    raise InputError(
        f"date={name!r} is not a column. Choose from {[names[0] for names in body.names.values()]}."
    )


def _read_column(cells: dict[int, Cell], hint: str, leading: bool) -> Stamps:
    cells = {row: cell for row, cell in cells.items() if not is_missing(cell) and not is_summary(cell)}
    if hint == "year":  # a number format can turn 2020 into 2,020 or 2.020,00
        cells = {
            r: re.sub(r"^([12])[., ](?=\d{3}\b)", r"\1", c) if isinstance(c, str) else c
            for r, c in cells.items()
        }
    counts = {row: n for row, cell in cells.items() if (n := whole(cell)) is not None}
    if not hint and not leading and 2 * len(counts) > len(cells) and not _counts_years(list(counts.values())):
        return {}
    sample = [as_text(cell) for cell in itertools.islice(cells.values(), 200)]
    if sum(bool(re.fullmatch(r"-?\d*[.,](?!0+$)\d+%?", text)) for text in sample) > len(sample) / 3:
        return _fractional_years(cells) if hint else {}
    if hint in ("quarter", "half", "part"):
        counts |= {row: ROMAN[plain(cell)] for row, cell in cells.items() if plain(cell) in ROMAN}
    stamps = {row: stamp for row, cell in cells.items() if (stamp := read_label(cell))}
    if 2 * len(counts) > len(cells) or (hint and len(counts) > len(stamps)):
        stamps |= (from_numbers := _from_numbers(counts, hint))
        if not from_numbers:
            return {}
    elif hint:
        stamps |= {row: _serial(n) for row, n in counts.items() if 20_000 < n < 70_000}
    # Notes below the table do not count against a column.
    inside = (
        [row for row in cells if stamps and min(stamps) <= row <= max(stamps)] if len(cells) < 50 else cells
    )
    enough = 2 * len(stamps) > len(inside) and (len(stamps) > 2 or hint or 2 * len(stamps) > len(cells))
    return dict(sorted(stamps.items())) if enough else {}


def _counts_years(numbers: list[int]) -> bool:
    """With no heading to say so, only numbers that go up or down one by one are years."""
    years = list(dict.fromkeys(numbers))
    steps = [b - a for a, b in itertools.pairwise(years)]
    one_by_one = max(steps.count(1), steps.count(-1)) >= max(2, 0.8 * len(steps))
    return one_by_one and all(1800 <= year < 2100 for year in years)


def _from_numbers(counts: dict[int, int], hint: str) -> Stamps:
    def most(low: float, high: float) -> dict[int, int]:
        within = {row: n for row, n in counts.items() if low <= n <= high}
        return within if len(within) >= 0.8 * len(counts) else {}

    if years := most(YEARS[0], YEARS[-1]):
        return (
            {row: Stamp(n) for row, n in years.items()} if hint or _counts_years(list(years.values())) else {}
        )
    days = {
        row: Stamp(n // 10_000, None, n // 100 % 100, n % 100)
        for row, n in most(1800_01_01, 2100_12_31).items()
    }
    if days and (hint or all(0 < (s.month or 0) <= 12 and 0 < (s.day or 0) <= 31 for s in days.values())):
        return days
    months = {
        row: Stamp(n // 100, month=n % 100, unsure="month") for row, n in most(1800_01, 2100_12).items()
    }
    seen, whole_year = {stamp.month for stamp in months.values()}, set(range(1, 13))
    if seen == whole_year or (hint and seen and seen <= whole_year):
        return months
    if not hint:
        return {}
    if hint in ("day", "month", "part") and (serials := most(10_000, 70_000)):
        return {row: _serial(n) for row, n in serials.items()}
    for ticks in 1, 1000:
        if seconds := most(3e8 * ticks, 4e9 * ticks):
            return {row: stamp_of(_UNIX_ZERO + dt.timedelta(seconds=n / ticks)) for row, n in seconds.items()}
    if max(counts.values()) > _LARGEST.get(hint, 0) or min(counts.values()) < (hint != "hour"):
        return {}
    return {row: _part_of_date(hint, n) for row, n in counts.items()}


def _part_of_date(hint: str, n: int) -> Stamp:
    if hint == "doy":
        return Stamp(month=1, day=n, unsure="day of year")
    name, value = {"half": ("month", 6 * n - 5), "hour": ("second", 3600 * n)}.get(hint, (hint, n))
    return Stamp(**{name: value})  # type: ignore[arg-type]


def _serial(days: float) -> Stamp:
    """Excel's count of days, which shows when a date cell loses its format."""
    return stamp_of(_EXCEL_ZERO + dt.timedelta(seconds=round(days * 86_400)))


def _fractional_years(cells: dict[int, Cell]) -> Stamps:
    """2020.25 as R writes a quarter, or 2020.2 and 2020.02 as people do."""
    texts = {row: as_text(cell).replace(",", ".") for row, cell in cells.items()}
    values = {row: float(text) for row, text in texts.items() if re.fullmatch(r"[0-9]{4,5}(\.[0-9]+)?", text)}
    if 2 * len(values) <= len(cells):
        labels = {row: stamp for row, cell in cells.items() if (stamp := read_label(cell))}
        return labels if len(labels) > 0.8 * len(cells) else {}  # such as 03.2020
    if all(20_000 < value < 70_000 for value in values.values()):
        return {row: _serial(value) for row, value in values.items()}
    if not all(int(value) in YEARS for value in values.values()):
        return {}
    tenths = {round(value % 1 * 10, 6) for value in values.values()}
    for scale, shift, slack in (12, 1, 0.045), (100, 0, 1e-6), (10, 0, 1e-6):
        months = {row: value % 1 * scale + shift for row, value in values.items()}
        if scale == 100 and tenths <= {1, 2, 3, 4}:
            continue
        if all(abs(month - round(month)) < slack and 1 <= round(month) <= 12 for month in months.values()):
            return {row: Stamp(int(values[row]), month=round(m), unsure="month") for row, m in months.items()}
    return {}


# ── Finding the rows of headings that hold dates, or years above months.

_SEARCHED = 60  # rows in which the first headings must be


@dataclass(frozen=True)
class TimeRows:
    stamps: dict[int, Stamps]  # by row, then by column

    @property
    def rows(self) -> list[int]:
        return sorted(self.stamps)


def find_time_rows(grid: Grid) -> list[TimeRows]:
    """The headings of each block, from top to bottom."""
    blocks: list[TimeRows] = []
    data_rows = 0
    for row in range(grid.height):
        if not blocks and (row > _SEARCHED or data_rows > 2):
            break
        if blocks and row <= blocks[-1].rows[-1]:
            continue
        # Further down, numbers that happen to look like years must not start a block.
        may_start = (
            not blocks
            or grid.times[row].sum() > 1
            or grid.numbers[row - 1].sum() < 2
            or _same_corner(grid, row, blocks[0])
        )
        if may_start and (stamps := _time_row(grid, row, first=not blocks)):
            blocks.append(_with_neighbours(grid, row, stamps))
        data_rows += int(grid.numbers[row].sum() + grid.times[row].sum() > 1)
    return blocks if blocks and not _is_caption(grid, blocks[0]) else []


def _same_corner(grid: Grid, row: int, block: TimeRows) -> bool:
    return grid.rows[row][0] is not None and grid.rows[row][0] == grid.rows[block.rows[0]][0]


def _time_row(grid: Grid, row: int, first: bool) -> Stamps:
    cells = {int(c): grid.rows[row][c] for c in np.flatnonzero(grid.filled[row])}
    if len(cells) < 2 or row + 1 == grid.height or _under_headings(grid, row):
        return {}
    if first and row and (grid.kinds[row] == grid.kinds[row - 1]).all():
        return {}
    numbers = {c: whole(cell) for c, cell in cells.items() if grid.numbers[row, c]}
    named = {c: stamp for c, cell in cells.items() if grid.times[row, c] and (stamp := read_label(cell))}
    years = {c: stamp for c in numbers if (stamp := read_label(cells[c])) and not stamp.month}
    if len(years) == len(numbers):
        if len(set(named.values())) > 1 and len(named) + len(years) >= len(cells) / 4:
            shapes = {(bool(s.year), bool(s.month or s.quarter), bool(s.day)) for s in named.values()}
            if len(shapes) < len(named) and not any(s.second and not s.day for s in named.values()):
                return dict(
                    sorted(
                        (named | {c: s for c, s in years.items() if c > min(named) or len(years) > 1}).items()
                    )
                )
        years = dict(sorted((years | {c: s for c, s in named.items() if s == Stamp(s.year)}).items()))
        if _run_of_years([stamp.year or 0 for stamp in years.values()]) and len(years) == len(
            numbers | named
        ):
            return years
    if not numbers:
        return _roman(cells) or _years_in_words(grid, row, cells)
    counts = list(numbers.values())
    if (
        first
        and len(counts) > 3
        and not numbers_columns(grid, row)
        and len(cells) > len(counts)
        and not named
    ):
        beside = any(
            role(grid.text(r, c)) for r in range(max(row - 1, 0), row + 1) for c in range(min(numbers))
        )
        if beside and counts == list(range(1, len(counts) + 1)):
            return {c: Stamp(part=count) for c, count in numbers.items()}
    return {}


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


def _run_of_years(years: list[int]) -> bool:
    """Years that go one way in small steps, perhaps several times over."""
    once = list(dict.fromkeys(years))
    steps = [b - a for a, b in itertools.pairwise(once)]
    if not steps or not all(1900 <= year <= 2100 for year in once):
        return False
    return set(steps) in ({1}, {-1}) or (
        len(steps) > 1 and (all(0 < s <= 10 for s in steps) or all(-10 <= s < 0 for s in steps))
    )


def _roman(cells: dict) -> Stamps:
    quarters = {c: Stamp(quarter=ROMAN[plain(cell)]) for c, cell in cells.items() if plain(cell) in ROMAN}
    return quarters if {stamp.quarter for stamp in quarters.values()} == {1, 2, 3, 4} else {}


def _years_in_words(grid: Grid, row: int, cells: dict) -> Stamps:
    """Headings that differ only in their year: Produksi 2022, Produksi 2023."""
    years = {
        c: year for c, cell in cells.items() if (year := mentioned(plain(cell)).year) and not is_summary(cell)
    }
    rest = {re.sub(r"\d{4}", "", grid.text(row, c)) for c in years}
    return (
        {c: Stamp(year) for c, year in years.items()}
        if len(rest) == 1 and _run_of_years(list(years.values()))
        else {}
    )


def _with_neighbours(grid: Grid, row: int, stamps: Stamps) -> TimeRows:
    """Add the row of months under a row of years, or the row of years over the months."""
    found = {row: stamps}
    if all(stamp == Stamp(stamp.year) for stamp in stamps.values()):
        below = _time_row(grid, row + 1, first=False) or _cycle(grid, row + 1, stamps)
        if below and not any(stamp.year for stamp in below.values()):
            found[row + 1] = below
    elif not any(stamp.year for stamp in stamps.values()):
        for other in row - 1, row - 2, row + 1:
            cells = [
                c
                for c in range(min(stamps), grid.width)
                if 0 <= other < grid.height and grid.filled[other, c]
            ]
            years = {c: s for c in cells if (s := read_label(grid.rows[other][c])) and s == Stamp(s.year)}
            if years and len(years) == len(cells) and (other < row or _has_no_name(grid, other, min(stamps))):
                found[other] = years
                break
    return TimeRows(found)


def _has_no_name(grid: Grid, row: int, start: int) -> bool:
    return not grid.filled[row, :start].any() or role(grid.text(row, 0)) == "year"


def _cycle(grid: Grid, row: int, years: Stamps) -> Stamps:
    """1, 2, 3, 4, 1, 2, ... under the years."""
    counts = {c: n for c in range(min(years), grid.width) if (n := whole(grid.rows[row][c]))}
    top = max(counts.values(), default=0)
    if top not in (4, 12) or len(counts) <= len(set(years.values())) * 2:
        return {}
    if any(b != a % top + 1 for a, b in itertools.pairwise(counts.values())):
        return {}
    return {c: Stamp(month=n) if top == 12 else Stamp(quarter=n) for c, n in counts.items()}


def _is_caption(grid: Grid, block: TimeRows) -> bool:
    """ "From | 1 Jan 2020 | to | 31 Dec 2020" above a table is no row of headings."""
    stamps, top = block.stamps[block.rows[-1]], block.rows[-1]
    below = next((row for row in range(top + 1, grid.height) if grid.filled[row, list(stamps)].any()), None)
    return below is None or (len(stamps) == 2 and bool(grid.texts[below, list(stamps)].any()))
