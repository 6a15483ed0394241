"""read_series and read_table: from a student's file to numbers in the order of time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.checks import InputError, some, warn
from tslab.core.progress import progress
from tslab.core.speech import joined, say
from tslab.core.timeindex import place
from tslab.data.choosing import choose_sheet, choose_strand
from tslab.data.grid import Grid
from tslab.data.opening import Source, name_of, read_sheets
from tslab.data.periods import REPEATS, Periods, find_periods, in_periods, report_spacing
from tslab.data.sheet import Record, as_text
from tslab.data.strand import Strand, numeric
from tslab.data.tables import find_strands
from tslab.data.values import NumberReader

Date = str | Sequence[str] | Literal[False] | None


def read_series(
    path: Source,
    column: str | None = None,
    *,
    sheet: str | int | None = None,
    date: Date = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    repeats: str | None = None,
) -> pd.Series:
    r"""Read one series from a CSV, text or Excel file, oldest value first.

    Parameters
    ----------
    path : str, Path or open file
        A .csv, .txt, .xlsx, .xls or .ods file.
    column : str, optional
        The name of the series: a column, or a row when the dates run across. It can be left out if the
        file holds only one.
    sheet : str or int, optional
        The sheet's name, or its number counted from 1.
    date : str, list or False, optional
        The column of dates, a list such as ["Tahun", "Bulan"], or False to ignore all dates.
    decimal : {",", "."}, optional
        "," if one and a half is written 1,5, and "." if it is written 1.5.
    dayfirst : bool, optional
        True if 01/02/2024 is 1 February, and False if it is 2 January.
    repeats : {"last", "first", "mean", "sum"}, optional
        What to take when a period comes several times with different values. "last" is the latest in
        time, also in a file that runs newest first.

    Notes
    -----
    Chapter 01. The last five options are needed only when the file leaves doubt. A missing value is
    NaN, and `ts.reading_notes(y)` shows what was assumed.

    Examples
    --------
    >>> import tslab as ts
    >>> import io
    >>> file = io.StringIO("Tahun;Padi\n2021;54,4\n2022;54,7\n2023;53,9")  # or a name, such as "padi.xlsx"
    >>> ts.read_series(file).tolist()
    [54.4, 54.7, 53.9]
    """
    record = replace(_options(date, decimal, dayfirst, repeats), column=column)
    grid, strands = _find(path, sheet, record)
    strand = replace(choose_strand(grid, strands, column), minor=False)
    record.said |= strand.aside.said if strand.aside else {}
    periods = find_periods(grid, strand, record)
    reader = NumberReader(grid, strands, record)
    y = in_periods(grid, strand, reader.read(strand), periods, record)
    if not (known := ~np.isnan(y.to_numpy())).any():
        raise InputError(
            say(
                "{name!r} holds no numbers: all its cells are empty or marked as missing. Choose another column."
            ).format(name=strand.name)
        )
    if not (known[-1] or _is_dotted_with_gaps(y) or reader.is_lone_gap(strands, strand, periods.order[-1])):
        y = _published(y, known, record)
    report_spacing(y.index, record)
    _report_missing(y, record)
    _hand_over(y, path, record)
    return y


def read_table(
    path: Source,
    *,
    sheet: str | int | None = None,
    date: Date = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    repeats: str | None = None,
) -> pd.DataFrame:
    r"""Read every series of a file, as the columns of one table.

    Parameters
    ----------
    path : str, Path or open file
        A .csv, .txt, .xlsx, .xls or .ods file.
    sheet : str or int, optional
        The sheet's name, or its number counted from 1.
    date : str, list or False, optional
        The column of dates, a list such as ["Tahun", "Bulan"], or False to ignore all dates.
    decimal : {",", "."}, optional
        "," if one and a half is written 1,5, and "." if it is written 1.5.
    dayfirst : bool, optional
        True if 01/02/2024 is 1 February, and False if it is 2 January.
    repeats : {"last", "first", "mean", "sum"}, optional
        What to take when a period comes several times with different values. "last" is the latest in
        time, also in a file that runs newest first.

    Notes
    -----
    Chapter 01. Numbers become floats, and columns of words stay text.

    Examples
    --------
    >>> import tslab as ts
    >>> import io
    >>> table = ts.read_table(io.StringIO("year,sales,price\n2021,30,5\n2022,34,6\n2023,39,8"))
    >>> table["price"].tolist()
    [5.0, 6.0, 8.0]
    """
    record = _options(date, decimal, dayfirst, repeats)
    grid, strands = _find(path, sheet, record)
    kinds = [strand.stamps and strand.stamps.given for strand in strands if not strand.aside][:1]
    strands = [
        s for s in strands if not s.aside or (s.is_column and s.stamps and s.stamps.given in kinds)
    ] or strands
    if not all(strand.stamps for strand in strands) and any(strand.stamps for strand in strands):
        record.doubt(
            say("Columns with no dates were left out: {names}.").format(
                names=some([repr(s.name) for s in strands if not s.stamps])
            )
        )
        strands = [strand for strand in strands if strand.stamps]
    reader, columns = NumberReader(grid, strands, record), {}
    periods: dict[tuple[int, ...], Periods] = {}  # series that share their dates share the work
    for strand in progress(strands, say("Reading")):
        record.said |= strand.aside.said if strand.aside else {}
        if (key := (len(strand.places[0]), id(strand.stamps), id(strand.counts))) not in periods:
            periods[key] = find_periods(grid, strand, record)
        columns[strand.name] = in_periods(grid, strand, _column(grid, strand, reader), periods[key], record)
    if len({str(found.index.dtype) for found in periods.values()}) > 1:
        raise InputError(
            say("The series in this file have different kinds of period. Read each with ts.read_series.")
        )
    table = pd.DataFrame(columns).sort_index()
    measured = table[[s.name for s in strands if s.aside or not s.minor]].select_dtypes(float)
    if (known := measured.notna().any(axis=1).to_numpy()).any():
        table = _published(table, known, record)
    report_spacing(table.index, record)
    if gappy := [repr(name) for name, values in table.items() if values.dtype == float and values.hasnans]:
        record.note(say("Values are missing in {names}.").format(names=some(gappy)))
    _hand_over(table, path, record)
    return table


def _options(date: object, decimal: object, dayfirst: object, repeats: object) -> Record:
    names = () if date is False else (date,) if isinstance(date, str) else date
    if names is not None and not (
        isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    ):
        raise InputError(
            say('date must name a column, as in date="Tanggal", or be False, but it is {date}.').format(
                date=checks.shown(date)
            )
        )
    return Record(
        date=None if names is None else tuple(names),
        decimal=None if decimal is None else checks.choice(decimal, "decimal", (".", ",")),
        dayfirst=None if dayfirst is None else checks.flag(dayfirst, "dayfirst"),
        repeats=None if repeats is None else checks.choice(repeats, "repeats", REPEATS),
    )


def _find(path: Source, sheet: str | int | None, record: Record) -> tuple[Grid, list[Strand]]:
    chosen = choose_sheet(read_sheets(path, sheet, decimal=record.decimal, skip_large=True), record)
    record.note(*chosen.notes)
    record.doubt(*chosen.doubts, *chosen.unread)
    grid = Grid(chosen)
    if not (strands := find_strands(grid, record)):
        first = next(row for row in range(grid.height) if grid.filled[row].any())
        raise InputError(
            say(
                "No table of numbers was found in {path}, which begins {text!r}. "
                "Put the dates in one column and the numbers in the next, under a row of headings."
            ).format(path=name_of(path), text=grid.line(first)[:60])
        )
    return grid, strands


def _published(data: Any, known: np.ndarray, record: Record) -> Any:
    """Without the periods at the end that have no value yet. They are no gaps."""
    if (end := len(known) - int(known[::-1].argmax())) == len(known):
        return data
    record.note(
        say(
            "There are no values yet from {place} on, so those periods were left out ({count} in all)."
        ).format(place=place(data.index, end), count=len(known) - end)
    )
    return data.iloc[:end].copy()


def _is_dotted_with_gaps(y: pd.Series) -> bool:
    """Daily rain has a dash on every dry day. A few more at its end are no sign that it stops there."""
    runs = np.diff(np.flatnonzero(y.notna()), append=len(y)) - 1
    return y.index.name == "date" and runs[:-1].sum() > len(y) / 5 and runs[-1] <= 2 * runs[:-1].max()


def _report_missing(y: pd.Series, record: Record) -> None:
    values = y.to_numpy()
    missing, known = np.flatnonzero(np.isnan(values)), np.flatnonzero(~np.isnan(values))
    if len(missing):
        remedy = say("ts.fill_missing(y) estimates them.")
        if np.ptp(known) < len(known):
            remedy = say("They are at its ends and cannot be estimated, so leave them out with y.dropna().")
        elif np.ptp(known) + 1 < len(y):
            remedy = say("ts.fill_missing(y) leaves out those at its ends, and estimates the others.")
        if _is_dotted_with_gaps(y):
            remedy = say(
                "If they mean none at all, as a dash for rain does, use y.fillna(0). If not: {remedy}"
            ).format(remedy=remedy)
        gaps = say("{name!r} is missing {count} of its {total} values, the first at {place}.").format(
            name=y.name, count=len(missing), total=len(y), place=place(y.index, missing[0])
        )
        record.doubt(joined(gaps, remedy))
    zeros = np.flatnonzero(values == 0)
    if isinstance(y.index, pd.PeriodIndex) and 1 < len(zeros) < 12 and 0 < zeros[0] == len(y) - len(zeros):
        record.doubt(
            say(
                "{name!r} is 0 from {place} on, and never before. If those periods are not "
                "published yet, leave them out with y.iloc[:{stop}]."
            ).format(name=y.name, place=place(y.index, zeros[0]), stop=zeros[0])
        )


def _column(grid: Grid, strand: Strand, reader: NumberReader) -> np.ndarray:
    if numeric(grid, strand):
        try:
            return reader.read(strand)
        except InputError as error:
            reader.record.doubt(say("{error} Until then, that column stays text.").format(error=error))
    return np.array([as_text(cell) or None for cell in grid.cells[strand.places].values], dtype=object)


def _hand_over(data: pd.Series | pd.DataFrame, path: Source, record: Record) -> None:
    doubts = [text for text, is_doubt in record.said.items() if is_doubt]
    notes = [text for text, is_doubt in record.said.items() if not is_doubt]
    data.attrs.update(file=name_of(path), notes=notes, doubts=doubts)
    if doubts:
        warn(joined(*doubts[:5], say("ts.reading_notes shows more.") if doubts[5:] else ""))
