"""Finding the columns that say when each row happened."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass, field

from tslab.core.problems import InputError
from tslab.files.body import Body
from tslab.files.dates import Stamps, settle
from tslab.files.grid import Grid, is_summary, plain, whole
from tslab.files.labels import FIELDS, ROMAN, YEARS, Stamp, read_label, stamp_of
from tslab.files.numbers import is_missing
from tslab.files.record import Record
from tslab.files.sheet import Cell, as_text, letters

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
