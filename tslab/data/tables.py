"""The tables of a sheet, which may stand side by side, and the series in each."""

import itertools
from dataclasses import replace

import numpy as np

from tslab.core.checks import InputError
from tslab.core.speech import say
from tslab.data.across import strands_across
from tslab.data.down import names_a_count, strands_down
from tslab.data.grid import Grid, plain
from tslab.data.sheet import Record
from tslab.data.strand import Strand, joined, places
from tslab.data.times import SEARCHED, find_time_rows, role


def find_strands(grid: Grid, record: Record) -> list[Strand]:
    if not grid.numbers.any():
        return []
    if strands := _single_line(grid):
        return strands
    tables = _side_by_side(grid, record)
    if record.date:  # the table that has these columns
        wanted = set(map(plain, record.date))
        tables = [t for t in tables if wanted <= set(map(plain, t.cells[:SEARCHED].values.flat))] or tables
    lengths = [int(table.numbers.any(axis=1).sum()) for table in tables]
    for table, length in zip(tables, lengths, strict=True):
        if 2 * length >= max(lengths):
            strands += _of_table(table, record)
            continue
        record.note(say("A smaller table begins in column {column}.").format(column=table.letters(0)))
        try:
            found = _of_table(table, aside := replace(record, said={}))
        except InputError as error:
            record.note(say("That table cannot be read. {error}").format(error=error))
        else:
            strands += [replace(strand, minor=True, aside=aside) for strand in found]
    return joined(strands)


def _of_table(grid: Grid, record: Record) -> list[Strand]:
    return (record.date != () and strands_across(grid, record)) or strands_down(grid, record)


def _single_line(grid: Grid) -> list[Strand]:
    """A file that is one row of numbers, perhaps after a name."""
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if len(rows) > 1 or grid.numbers.sum() < 3:
        return []
    name = grid.text(rows[0], 0) if grid.texts[rows[0], 0] else "value"
    return [Strand((name,), places(grid, rows[0], np.arange(grid.numbers[rows[0]].argmax(), grid.width)))]


def _side_by_side(grid: Grid, record: Record) -> list[Grid]:
    """A new table begins with dates of its own: after an empty column, under a heading that comes again,
    as a second column of whole dates, or where all that follows is much shorter.
    """
    filled, numbers, dates = grid.filled.sum(axis=0), grid.numbers.sum(axis=0), grid.times.sum(axis=0)
    longest_from = np.maximum.accumulate(filled[::-1])[::-1]
    starts, headings, has_time, has_values = [0], set[str](), False, False
    dating = 0  # the last column of dates
    for column in np.flatnonzero(filled).tolist():
        above = (grid.numbers[:SEARCHED, column] | grid.times[:SEARCHED, column]).argmax()
        top = grid.cells[np.flatnonzero(grid.texts[:above, column]), column].values
        names = {plain(text) for text in top if role(text)}
        has_dates = 2 * dates[column] > max(filled[column], 2)
        is_time = has_dates or bool(names and numbers[column])
        if has_values and numbers[column + 1 :].any():
            is_short = longest_from[column] < 0.7 * filled[starts[-1] : column].max()
            is_apart = not filled[column - 1] and (is_time or _has_own_time(grid, column))
            is_second = names and record.date is None and all(_dates_rows(grid, c) for c in (column, dating))
            if is_apart or (has_time and is_time and (names & headings or is_short or is_second)):
                starts.append(column)
                headings, has_time, has_values = set(), False, False
        dating = column if has_dates else dating
        headings, has_time = headings | (names if is_time else set()), has_time or is_time
        is_count = is_time or column == starts[-1] or (len(top) and all(map(names_a_count, top)))
        has_values = has_values or (numbers[column] > 0 and not is_count)
    return [grid.part(*ends) for ends in itertools.pairwise([*starts, grid.width])] if starts[1:] else [grid]


def _dates_rows(grid: Grid, column: int) -> bool:
    """Whether the column gives each of its first rows a date of its own."""
    stamps = grid.labels(np.flatnonzero(grid.times[:SEARCHED, column]), column)
    return len(stamps) > 2 and stamps.are_whole and stamps.distinct == len(stamps)


def _has_own_time(grid: Grid, column: int) -> bool:
    """Dates follow a numbering, or they run across, beside a column of names or of years."""
    if 2 * grid.times[:, column + 1].sum() > max(grid.filled[:, column + 1].sum(), 3):
        return True
    rows = np.flatnonzero(grid.filled[:, column])[:SEARCHED]
    years = grid.labels(rows, column).year
    has_labels = 2 * grid.texts[rows, column].sum() > len(rows) or len(years) == len(rows) > 1
    return has_labels and bool(find_time_rows(grid.part(column, grid.width)))
