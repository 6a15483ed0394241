"""read_series and read_table: from a student's file to numbers in the order of time."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.problems import InputError, warn
from tslab.core.report import Heading, Notice, Report
from tslab.core.timeindex import place
from tslab.files.across import strands_across
from tslab.files.choosing import choose_sheet, choose_strand
from tslab.files.down import strands_down
from tslab.files.grid import Grid
from tslab.files.index import report_spacing, time_index
from tslab.files.opening import Source, name_of, read_sheets
from tslab.files.record import Record, some
from tslab.files.strand import Strand, numeric
from tslab.files.values import NumberReader

Date = str | Sequence[str] | Literal[False] | None


def read_series(
    path: Source,
    column: str | None = None,
    *,
    sheet: str | int | None = None,
    date: Date = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> pd.Series:
    """Read one series from a CSV, text, .xlsx, .xls or .ods file, oldest value first.

    `column` names the series: a column, or a row when the dates run across. It can be left out if
    the file holds only one. The other options are needed only when the file leaves doubt:

    sheet     the sheet's name, or its number counted from 1
    date      the column of dates, a list such as ["Tahun", "Bulan"], or False to ignore all dates
    decimal   "," if one and a half is written 1,5, and "." if it is written 1.5
    dayfirst  True if 01/02/2024 is 1 February, and False if it is 2 January

    A missing value is NaN. `ts.reading_notes(y)` shows what was assumed.
    """
    record = _options(date, decimal, dayfirst)
    grid, strands = _find(path, sheet, column, record)
    strand = choose_strand(grid, strands, column)
    index = time_index(grid, strand, record)
    y = pd.Series(NumberReader(grid, strands, record).read(strand), index, name=strand.name).sort_index()
    missing = np.flatnonzero(y.isna())
    if len(missing) == len(y):
        raise InputError(
            f"{strand.name!r} holds no numbers: all its cells are empty or marked as missing. Choose another column."
        )
    report_spacing(y.index, record)
    if len(missing):
        record.doubt(
            f"{strand.name!r} is missing {len(missing)} of its {len(y)} values, the first at "
            f"{place(y.index, missing[0])}. ts.fill_missing(y) estimates them."
        )
    _hand_over(y, path, record)
    return y


def read_table(
    path: Source,
    *,
    sheet: str | int | None = None,
    date: Date = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    """Read every series of a file, as the columns of one table. The options are those of `read_series`.

    Numbers become floats, and columns of words stay text.
    """
    record = _options(date, decimal, dayfirst)
    grid, strands = _find(path, sheet, None, record)
    if not all(strand.stamps for strand in strands) and any(strand.stamps for strand in strands):
        record.doubt(
            f"Columns with no dates were left out: {some([repr(s.name) for s in strands if not s.stamps])}."
        )
        strands = [strand for strand in strands if strand.stamps]
    reader, columns, indexes = NumberReader(grid, strands, record), {}, {}
    for strand in strands:
        key = (len(strand.places), *(strand.labels or ()))
        if key not in indexes:
            indexes[key] = time_index(grid, strand, record)
        columns[strand.name] = pd.Series(_column(grid, strand, reader), indexes[key])
    if len({str(index.dtype) for index in indexes.values()}) > 1:
        raise InputError(
            "The series in this file have different kinds of period. Read each with ts.read_series."
        )
    table = pd.DataFrame(columns).sort_index()
    report_spacing(table.index, record)
    if gappy := [repr(name) for name, values in table.items() if values.dtype == float and values.hasnans]:
        record.note(f"Values are missing in {some(gappy)}.")
    _hand_over(table, path, record)
    return table


def reading_notes(data: pd.Series | pd.DataFrame) -> Report:
    """What `read_series` or `read_table` found and assumed when it read these data."""
    if not isinstance(data, pd.Series | pd.DataFrame) or "notes" not in data.attrs:
        raise InputError(
            "These data carry no notes. Pass the result of ts.read_series or ts.read_table, unchanged."
        )
    doubts = [Notice(text, "Check this.", "doubt") for text in data.attrs["doubts"]]
    return Report([Heading(f"How {data.attrs['file']} was read"), *data.attrs["notes"], *doubts])


def _options(date: object, decimal: object, dayfirst: object) -> Record:
    if dayfirst is not None and not isinstance(dayfirst, bool | np.bool_):
        raise InputError(
            f"dayfirst must be True or False, without quotes, but it is {checks.shown(dayfirst)}."
        )
    names = () if date is False else (date,) if isinstance(date, str) else date
    if names is not None and not (
        isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    ):
        raise InputError(
            f'date must name a column, as in date="Tanggal", or be False, but it is {checks.shown(date)}.'
        )
    return Record(
        None if names is None else tuple(names),
        None if decimal is None else checks.choice(decimal, "decimal", (".", ",")),
        None if dayfirst is None else bool(dayfirst),
    )


def _find(path: Source, sheet: str | int | None, column: object, record: Record) -> tuple[Grid, list[Strand]]:
    chosen = choose_sheet(read_sheets(path, sheet, decimal=record.decimal), column, record)
    record.note(*chosen.notes)
    record.doubt(*chosen.doubts)
    grid, strands = Grid(chosen), []
    if grid.numbers.any():
        strands = (
            _single_line(grid)
            or (record.date != () and strands_across(grid, record))
            or strands_down(grid, record)
        )
    if not strands:
        first = next(row for row in range(grid.height) if grid.filled[row].any())
        raise InputError(
            f"No table of numbers was found in {name_of(path)}, which begins {grid.line(first)[:60]!r}. "
            "Put the dates in one column and the numbers in the next, under a row of headings."
        )
    return grid, strands


def _single_line(grid: Grid) -> list[Strand]:
    """A file that is one row of numbers, perhaps after a name."""
    rows = np.flatnonzero(grid.filled.any(axis=1)).tolist()
    if len(rows) > 1 or grid.numbers.sum() < 3:
        return []
    name = grid.text(rows[0], 0) if grid.texts[rows[0], 0] else "value"
    return [Strand((name,), [(rows[0], c) for c in range(int(grid.numbers[rows[0]].argmax()), grid.width)])]


def _column(grid: Grid, strand: Strand, reader: NumberReader) -> np.ndarray:
    if numeric(grid, strand):
        try:
            return reader.read(strand)
        except InputError as error:
            reader.record.doubt(f"{error} Until then, that column stays text.")
    return np.array([grid.text(*cell) or None for cell in strand.places], dtype=object)


def _hand_over(data: pd.Series | pd.DataFrame, path: Source, record: Record) -> None:
    doubts = [text for text, is_doubt in record.notes.items() if is_doubt]
    notes = [text for text, is_doubt in record.notes.items() if not is_doubt]
    data.attrs.update(file=name_of(path), notes=notes, doubts=doubts)
    if doubts:
        warn(" ".join(doubts[:5]) + " ts.reading_notes shows more." * (len(doubts) > 5))
