"""A sheet of raw cells, which every kind of file is turned into, and the record of how it was read."""

import datetime as dt
import unicodedata
from dataclasses import dataclass, field

from tslab.core.checks import InputError

Cell = str | float | dt.datetime | None
MAX_BYTES = 50_000_000
MAX_UNPACKED = 200_000_000
MAX_CELLS = 5_000_000


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells, in which rows[0][0] is A1.

    Text stays text, trimmed, so "007" keeps its zeros. Only a workbook gives floats and dates.
    An empty cell is None.
    """

    name: str
    rows: list[list[Cell]]
    separator: str | None = None  # None for a workbook
    notes: tuple[str, ...] = ()  # what was assumed
    doubts: tuple[str, ...] = ()  # what the caller should warn of


def rectangle(rows: list[list]) -> list[list[Cell]]:
    """Tidy each cell, cut the empty right and bottom edges, and give all rows one length."""
    tidy = [[_tidy(cell) for cell in row] for row in rows]
    for row in tidy:
        while row and row[-1] is None:
            row.pop()
    while tidy and not tidy[-1]:
        tidy.pop()
    width = max(map(len, tidy), default=0)
    require_size(len(tidy), width)
    return [row + [None] * (width - len(row)) for row in tidy]


def _tidy(cell: object) -> Cell:
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
        return " ".join(cell.split()) or None
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return float(cell)
    if cell is None or isinstance(cell, dt.datetime):
        return cell
    return dt.datetime(cell.year, cell.month, cell.day) if isinstance(cell, dt.date) else str(cell)


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))


def require_size(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise InputError(
            f"The sheet reaches to cell {address(height - 1, width - 1)}, which makes more than {MAX_CELLS:,} "
            "cells: too large to read. Copy only the table that you need into a new file."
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
class Record:
    date: tuple[str, ...] | None = None  # the names of the date columns; () for none, None to find them
    decimal: str | None = None
    dayfirst: bool | None = None
    notes: dict[str, bool] = field(default_factory=dict)  # each sentence, and whether it is a doubt

    def note(self, *sentences: str) -> None:
        self.notes |= {text: False for text in sentences if text and text not in self.notes}

    def doubt(self, *sentences: str) -> None:
        self.notes |= {text: True for text in sentences if text}


def some(items: list[str], most: int = 3) -> str:
    """The first few of a list, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
