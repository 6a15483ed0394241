"""Finding the table in a sheet: the kind of each cell, the headings and the body."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from tslab.core.cells import Cell, Cells
from tslab.core.labels import Stamps, is_label, may_be_label, mentioned, read_labels
from tslab.core.progress import progress
from tslab.core.speech import say
from tslab.data.numbers import is_missing, is_number, wholes
from tslab.data.sheet import Record, Sheet, address, as_text, letters
from tslab.methods import Floats

# ── A sheet in which every cell has a kind, so that its layout can be seen.

_SUMMARY = re.compile(
    r"((grand|sub) ?)?(total|jumlah|jml|sum|rata|rerata|rataan|average|avg|mean|median|modus|min|max|maks"
    r"|(mini|maxi|maksi)m(um|al)|std|stdev|standar deviasi|simpangan|varian(s|si|ce)?|ragam|tahunan|setahun"
    r"|annual|ann|tertinggi|terendah|highest|lowest|count|sse|mse|rmse|mae|mad|mape|σ|∑)(?![a-z])",
    re.IGNORECASE,
)


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    TIME = 3
    TEXT = 4


class Grid:
    """A sheet, or the part of it that begins at the column `left`."""

    def __init__(self, sheet: Sheet, kinds: np.ndarray | None = None, left: int = 0) -> None:
        self.sheet, self.left = sheet, left
        kinds = _kinds(sheet.cells) if kinds is None else kinds
        self.kinds = np.asfortranarray(kinds)  # most work is by column
        self.height, self.width = self.kinds.shape
        self.cells = sheet.cells[:, left : left + self.width]
        self.filled, self.numbers = self.kinds != Kind.EMPTY.value, self.kinds == Kind.NUMBER.value
        self.times, self.texts = self.kinds == Kind.TIME.value, self.kinds == Kind.TEXT.value

    def part(self, start: int, stop: int) -> "Grid":
        return Grid(self.sheet, self.kinds[:, start:stop], self.left + start)

    def summaries(self, rows: Any, columns: Any = slice(None)) -> np.ndarray:
        """Which of these cells label a total, a mean or the like."""
        return self.cells[rows, columns].by_shape(is_summary)

    def labels(self, rows: Any, columns: Any) -> Stamps:
        """The dates in one row or one column."""
        return read_labels(self.cells[rows, columns], columns if np.ndim(columns) else rows)

    def wholes(self, rows: Any, columns: Any) -> Floats:
        return wholes(self.cells[rows, columns])

    def text(self, row: int, column: int) -> str:
        return as_text(self.cells[row, column].values)

    def line(self, row: int) -> str:
        return " ".join(as_text(cell) for cell in self.cells[row].values if cell is not None)

    def letters(self, column: int) -> str:
        return letters(self.left + column)

    def quote(self, row: int, column: int) -> str:
        """A cell and its place, for a message."""
        is_text_file = self.sheet.separator is not None
        form = (
            say("{text!r} in cell {cell} (line {line})") if is_text_file else say("{text!r} in cell {cell}")
        )
        return form.format(
            text=self.text(row, column)[:40], cell=address(row, self.left + column), line=row + 1
        )

    def title(self, start: int, stop: int) -> str:
        """The words above a table, with the name of a workbook's sheet."""
        rows = range(max(start, stop - 30), stop)
        lines = list(map(self.line, rows))
        if self.left and not mentioned(" ".join(lines))[0]:  # one title over tables that stand side by side
            lines += [as_text(cell) for row in rows for cell in self.sheet.cells[row, : self.left].values]
        return " ".join(lines + [self.sheet.name] * (self.sheet.separator is None))


def _kinds(cells: Cells) -> np.ndarray:
    shapes = progress(cells.store.shapes, say("Reading the text"))
    kinds = np.array(list(map(_kind, shapes)), np.int8)[cells.codes]
    if (like_dates := kinds == Kind.TIME.value).any():  # 2020-13 has the shape of a date, and is none
        found = np.full(like_dates.sum(), Kind.TEXT, np.int8)
        found[read_labels(cells[like_dates]).at] = Kind.TIME
        kinds[like_dates] = found
    return kinds


def _kind(shape: Cell) -> int:
    if shape is None:
        return Kind.EMPTY
    if is_number(shape):
        return Kind.NUMBER
    if is_missing(shape):
        return Kind.MISSING
    return Kind.TIME if may_be_label(shape) else Kind.TEXT


def is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and _SUMMARY.match(cell) is not None


def plain(name: object) -> str:
    """A name without the differences of case and spacing that nobody means."""
    return " ".join(str(name).casefold().replace("_", " ").split())


# ── Finding the headings and the rows of a table among titles and notes.


@dataclass(frozen=True)
class Body:
    rows: np.ndarray  # everything below the headings, notes and totals included
    names: dict[int, tuple[str, ...]]  # by column: its name, then the other headings above it
    core: list[int]  # the columns that are well filled with numbers or dates
    title: str


def find_body(grid: Grid, record: Record) -> Body:
    data = grid.numbers | grid.times
    counts = data.sum(axis=0)
    core = np.flatnonzero(counts >= max(counts.max() / 2, 1))
    typical = data[:, core].any(axis=1) & ~grid.texts[:, core[0]]
    complete = data[:, core].all(axis=1)
    worded = grid.texts[:, core].sum(axis=1)
    heading = (worded > 0) & ~data[:, core].any(axis=1)
    # Among the words of a heading there may be a year, or a note with a number.
    for row in np.flatnonzero(~heading & (2 * worded >= len(core)) & ~typical)[:50]:
        heading[row] = 3 * worded[row] >= 2 * len(core) or _only_years(grid, row, core)
    full = heading & (worded == len(core))
    start = _first_row(grid, typical, complete, heading & (2 * worded >= len(core)), full)
    while start + 1 < grid.height and _belongs_to_heading(grid, start, core):
        heading[start] = _only_years(grid, start, core) or counts_across(grid, start)
        start += 1
    above = _heading_rows(grid, start, heading)
    main = max(above, key=lambda row: _worth(grid, row), default=None)
    if main is not None:
        start = min([start, *(r for r in range(above[-1] + 1, start) if not numbers_columns(grid, r))])
        record.note(say("The headings are in row {row}.").format(row=main + 1))
    stray = grid.numbers[:, core].any(axis=1) if main is None else complete & (len(core) > 1)
    if stray[: min([start, *above])].any():
        record.doubt(
            say("The table was taken to begin in row {row}, so the numbers above it were left out.").format(
                row=start + 1
            )
        )
    rows = _rows(grid, start, main, full & (len(core) > 1), record)
    rows = rows if len(rows) else np.array([start])
    return Body(rows, _names(grid, above, main, rows), core.tolist(), grid.title(0, start))


def _only_years(grid: Grid, row: int, core: np.ndarray) -> bool:
    columns = core[grid.numbers[row, core]]
    return bool(len(columns)) and grid.labels(row, columns).only_year.sum() == len(columns)


def counts_across(grid: Grid, row: int) -> bool:
    """Headings 1, 2, 3, ... beside an empty corner, as over the months of a grid."""
    columns, below = np.flatnonzero(grid.filled[row]), np.flatnonzero(grid.filled[row + 1])
    if (
        len(columns) < 4
        or not len(below)
        or below[0] >= columns[0]
        or (row and grid.texts[row - 1, columns].mean() > 0.5)
    ):
        return False
    return grid.wholes(row, columns).tolist() == list(range(1, len(columns) + 1))


def _first_row(
    grid: Grid, typical: np.ndarray, complete: np.ndarray, parting: np.ndarray, full: np.ndarray
) -> int:
    """The first long run of rows with data. A short one above a heading is a block of settings."""
    if not typical.any():
        return int(grid.numbers.any(axis=1).argmax())
    rows = np.flatnonzero(typical)
    _, firsts, sizes = np.unique(np.cumsum(parting)[rows], return_index=True, return_counts=True)
    run = int(np.argmax(sizes >= min(int(sizes.max()), 5)))
    while run:
        previous = rows[firsts[run] - 1]
        between = np.arange(previous + 1, rows[firsts[run]])
        headings = between[full[between]]
        earlier = [grid.cells[k].values.tolist() for k in range(rows[firsts[run - 1]])[-5:]]
        is_new = len(headings) and not any(
            grid.cells[row].values.tolist() in earlier for row in headings[-3:]
        )
        if is_new and (len(between) > 1 or not complete[previous] or grid.texts[previous].any()):
            break
        run -= 1
    return int(rows[firsts[run]])


def _belongs_to_heading(grid: Grid, row: int, core: np.ndarray) -> bool:
    """A row that numbers the columns, or a year that stands over them with no label of its own."""
    first = int(grid.filled[row + 1].argmax())
    unlabelled = not grid.filled[row, : first + 1].any() and not grid.numbers[row + 1, first]
    return (
        numbers_columns(grid, row)
        or (unlabelled and _only_years(grid, row, core))
        or counts_across(grid, row)
    )


def numbers_columns(grid: Grid, row: int) -> bool:
    """Statistical offices put (1) (2) (3) under the headings, which Excel turns into -1, -2, -3."""
    columns = np.flatnonzero(grid.filled[row]).tolist()
    if len(columns) < 2 or row + 1 == grid.height:
        return False
    if grid.text(row, columns[0]).strip("([-])") != "1":
        return False
    cells, below = [grid.text(row, column) for column in columns], (row + 1, columns[0])
    # Plain 1, 2, 3 could be data, unless the table starts afresh below.
    afresh = (
        grid.texts[below] or is_label(grid.cells[below].values) or grid.wholes(row + 1, columns[:1])[0] == 1
    )
    forms = [
        "({})",
        "[{}]",
        "-{}",
        *(["{}"] if afresh and len(cells) > 2 and not counts_across(grid, row) else []),
    ]
    return any(cells == [form.format(k + 1) for k in range(len(cells))] for form in forms)


def _heading_rows(grid: Grid, start: int, heading: np.ndarray) -> list[int]:
    """Up to three rows of headings that touch. A lone line of text is a title, unless the table is as narrow."""
    found: list[int] = []
    narrow = grid.filled[start : start + 5].sum(axis=1).max() == 1
    for row in range(start - 1, max(start - 8, -1), -1):
        if len(found) == 3 or (found and not heading[row] and _worth(grid, found[0])[0] + narrow > 1):
            break
        if heading[row]:
            found.insert(0, row)
    if len(found) == 1 and not narrow and grid.filled[found[0]].sum() == 1 and grid.filled[found[0], 0]:
        return []
    return found


def _worth(grid: Grid, row: int) -> tuple[int, int]:
    """The main row of headings has the most different names, units aside."""
    names = {cell for cell in grid.cells[row].values if cell is not None and not str(cell).startswith("(")}
    return len(names), row


def _rows(grid: Grid, start: int, main: int | None, full: np.ndarray, record: Record) -> np.ndarray:
    """Down to the end of the sheet, or to a second table. Headings that only repeat are skipped."""
    alike = [] if main is None else np.flatnonzero((grid.kinds == grid.kinds[main]).all(axis=1)).tolist()
    repeats = [
        row
        for row in alike
        if list(map(plain, grid.cells[row].values)) == list(map(plain, grid.cells[main].values))
    ]
    end, blank = grid.height, ~grid.filled.any(axis=1)
    last = max([start, *repeats])
    for row in np.flatnonzero(full).tolist():
        if row > last and blank[max(row - 2, start) : row].any():
            end = row
            break
    if (grid.numbers[end:].any(axis=1) & ~grid.summaries(slice(end, None)).any(axis=1)).any():
        record.doubt(say("A second table begins in row {row}, and was not read.").format(row=end + 1))
    return np.delete(np.arange(start, end), [row - start for row in repeats if start <= row < end])


def _names(grid: Grid, above: list[int], main: int | None, rows: np.ndarray) -> dict[int, tuple[str, ...]]:
    """A column is named by its main heading; by all its headings, where that one is shared."""
    used = np.flatnonzero(
        grid.filled[rows[0] : rows[-1] + 1].any(axis=0) | grid.filled[above[-1:]].any(axis=0)
    ).tolist()
    if main is None:
        return {column: (grid.letters(column),) for column in used}
    order = [main, *(row for row in reversed(above) if row != main)]
    own = {column: [text for row in order if (text := grid.text(row, column))] for column in used}
    repeats = Counter(texts[0] for texts in own.values() if texts)
    merged = {row: "" for row in above if row == main or grid.filled[row, 1:].any()}
    names: dict[int, tuple[str, ...]] = {}
    for column, texts in own.items():
        # A heading spans to the right as far as there are headings below it.
        merged = {
            row: grid.text(row, column) or (text if grid.filled[row : above[-1] + 1, column].any() else "")
            for row, text in merged.items()
        }
        joined = " ".join(filter(None, merged.values()))
        if not texts:
            names[column] = (grid.letters(column),)
        elif joined and (repeats[texts[0]] > 1 or not grid.text(main, column)):
            names[column] = (joined, *texts)
        else:
            names[column] = (*texts, joined)
    return names
