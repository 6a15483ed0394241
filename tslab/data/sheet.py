"""A sheet of raw cells, which every kind of file is turned into, and the record of how it was read."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tslab.core.cells import Cell, Cells, cells_of
from tslab.core.checks import InputError, Notes
from tslab.core.speech import say

MAX_BYTES = 50_000_000
MAX_UNPACKED = 200_000_000
MAX_CELLS = 5_000_000


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells, in which cells[0, 0] is A1.

    Text stays text, trimmed, so "007" keeps its zeros. Only a workbook gives floats and dates.
    An empty cell is None.
    """

    name: str
    cells: Cells
    separator: str | None = None  # None for a workbook
    notes: tuple[str, ...] = ()  # what was assumed
    doubts: tuple[str, ...] = ()  # what the caller should warn of
    unread: tuple[str, ...] = ()  # why other sheets of the workbook were not read

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return self.cells.values.tolist()


def rectangle(rows: Sequence[list]) -> Cells:
    return folded(list(itertools.chain.from_iterable(rows)), list(map(len, rows)))


def folded(raw: list | str, lengths: Sequence[int] | np.ndarray) -> Cells:
    """Cells that come row after row, as a rectangle with no empty right or bottom edge."""
    line, sizes = cells_of(raw), np.array(lengths, dtype=np.int32)
    if not len(filled := np.flatnonzero(line.codes)):
        return line[np.zeros((0, 0), int)]
    starts = np.cumsum(sizes, dtype=np.int32) - sizes
    height = int(np.searchsorted(starts, filled[-1], "right"))
    before = np.searchsorted(filled, starts + sizes)  # the filled cells before the end of each row
    width = int(np.where(before, filled[before - 1] - starts, 0).max()) + 1
    require_size(height, width)
    columns = np.arange(width, dtype=np.int32)[:, None]
    return line[np.where(columns < sizes[:height], starts[:height] + columns, len(line) - 1).T]


def require_size(height: int, width: int, name: str | None = None) -> None:
    if height * width > MAX_CELLS:
        raise InputError(too_large(height, width, name))


def too_large(height: int, width: int, name: str | None) -> str:
    return say(
        "{sheet} reaches to cell {address}, "
        "which makes more than {most:,} cells: too large to read. Delete any stray cell in row {row} "
        "and in column {column}, or copy only the table that you need into a new file."
    ).format(
        most=MAX_CELLS,
        row=height,
        sheet=say("The sheet") if name is None else say("The sheet {name!r}").format(name=name),
        address=address(height - 1, width - 1),
        column=letters(width - 1),
    )


def address(row: int, column: int) -> str:
    """The name that a spreadsheet gives a cell: (0, 0) is A1."""
    return f"{letters(column)}{row + 1}"


def letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def as_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 2020.0 is "2020", and an empty cell is ""."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell).removesuffix(" 00:00:00")


# ── What a reading was asked for, and what it assumed on the way.


@dataclass
class Record(Notes):
    date: tuple[str, ...] | None = None  # the names of the date columns; () for none, None to find them
    column: object = None
    decimal: str | None = None
    dayfirst: bool | None = None
    repeats: str | None = None
