"""A sheet in which every cell has a kind, so that its layout can be seen."""

import re
from enum import IntEnum
from functools import cache

import numpy as np

from tslab.files.labels import read_label
from tslab.files.numbers import is_missing, is_number
from tslab.files.sheet import Cell, Sheet, address, as_text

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
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, sheet.rows
        kind = cache(_kind)
        self.kinds = np.array([list(map(kind, row)) for row in sheet.rows], dtype=np.int8)
        self.height, self.width = self.kinds.shape
        self.filled, self.numbers = self.kinds != Kind.EMPTY, self.kinds == Kind.NUMBER
        self.times, self.texts = self.kinds == Kind.TIME, self.kinds == Kind.TEXT

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column])

    def line(self, row: int) -> str:
        return " ".join(as_text(cell) for cell in self.rows[row] if cell is not None)

    def quote(self, row: int, column: int) -> str:
        """A cell and its place, for a message."""
        line = f" (line {row + 1})" if self.sheet.separator is not None else ""
        return f"{self.text(row, column)[:40]!r} in cell {address(row, column)}{line}"

    def title(self, start: int, stop: int) -> str:
        """The words above a table, with the name of a workbook's sheet."""
        name = [self.sheet.name] if self.sheet.separator is None else []
        return " ".join([*map(self.line, range(max(start, stop - 30), stop)), *name])


def _kind(cell: Cell) -> int:
    if cell is None:
        return Kind.EMPTY
    if is_number(cell):
        return Kind.NUMBER
    if is_missing(cell):
        return Kind.MISSING
    return Kind.TIME if read_label(cell) else Kind.TEXT


def is_summary(cell: Cell) -> bool:
    """The label of a total, a mean or the like."""
    return isinstance(cell, str) and _SUMMARY.match(cell) is not None and not read_label(cell)


def whole(cell: Cell) -> int | None:
    """The whole number in a cell, if it is written plainly."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else None
    found = re.fullmatch(r"([0-9]{1,14})(?:[.,]0{0,2})?", cell) if isinstance(cell, str) else None
    return int(found[1]) if found else None


def plain(name: object) -> str:
    """A name without the differences of case and spacing that nobody means."""
    return " ".join(str(name).casefold().replace("_", " ").split())
