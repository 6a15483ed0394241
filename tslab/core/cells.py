"""Many cells at once. A column has few shapes, such as 11/01/1111, so each shape is understood only once."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.progress import progress

Cell = str | float | dt.datetime | None
_BATCH = 50_000
_FIRST_BYTES = np.array([256**k - 1 for k in range(9)], np.uint64)
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
# Half a surrogate pair is in no text, so it can stand for a cell that is not text.
_MARKS = {float: chr(0xD800), dt.datetime: chr(0xD801), type(None): ""}
_STAND_INS: dict[str, Cell] = dict(zip(_MARKS.values(), (1.0, dt.datetime(2000, 1, 1), None), strict=True))


@dataclass(frozen=True)
class Cells:
    """An array of tidy cells, with the shape of each.

    In the shape of a text, every digit is 1 except a leading 0. All floats have one float as their
    shape, and all dates one date. An empty cell is None.
    """

    values: np.ndarray
    codes: np.ndarray  # places in `shapes`
    shapes: list[Cell]  # the first is None

    def __getitem__(self, where: Any) -> "Cells":
        return Cells(self.values[where], self.codes[where], self.shapes)

    def __len__(self) -> int:
        return len(self.values)

    def by_shape(self, judge: Callable[[Any], Any], dtype: type = bool) -> np.ndarray:
        """For each cell, what `judge` says of its shape."""
        present = np.flatnonzero(np.bincount(self.codes.ravel()))
        verdicts: np.ndarray = np.zeros(len(self.shapes), dtype)
        verdicts[present] = [judge(self.shapes[code]) for code in present.tolist()]
        return verdicts[self.codes]

    def groups(self, wanted: Callable[[Any], Any]) -> Iterator[tuple[Any, np.ndarray, list]]:
        """Each wanted shape of a line of cells, with the places and the values of those that have it."""
        places = np.flatnonzero(self.by_shape(lambda shape: bool(wanted(shape))))
        for group in grouped(places, self.codes[places]):
            yield self.shapes[self.codes[group[0]]], group, self.values[group].tolist()

    def examples(self, among: np.ndarray | None = None) -> list[Cell]:
        """The first cell of each shape, of all or of those marked in `among`."""
        codes = (self.codes if among is None else self.codes * among).ravel()
        first = np.full(len(self.shapes), len(codes))
        first[codes[::-1]] = np.arange(len(codes))[::-1]
        return self.values.flat[np.sort(first[1:][first[1:] < len(codes)])].tolist()


def grouped(items: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    """The items that share each code, in their own order."""
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max(initial=0))), kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(codes[order])) + 1) if len(items) else []


def carried(values: np.ndarray) -> np.ndarray:
    """Each 0 replaced by the last value before it that is not 0."""
    return values[np.maximum.accumulate(np.where(values != 0, np.arange(len(values)), 0))]


def cells_of(raw: list, what: str = "Reading") -> Cells:
    values, codes = np.empty(len(raw), object), np.empty(len(raw), np.int32)
    known = {b"": 0}
    for start in progress(range(0, len(raw), _BATCH), what, at_once=len(raw) > 20 * _BATCH):
        batch = raw[start : start + _BATCH]
        try:
            text = "\0".join(batch)
        except TypeError:
            text = None
        if text is None or text.count("\0") >= len(batch):
            batch = [cell if type(cell) is float else tidy(cell) for cell in batch]
            text = "\0".join([_MARKS.get(type(cell), cell) for cell in batch])
        values[start : start + _BATCH] = np.fromiter(batch, object, len(batch))
        codes[start : start + _BATCH] = _shape_codes(text, known)
    written = [shape.decode("utf-8", "surrogatepass") for shape in known]
    shapes = [_STAND_INS[shape] if shape in _STAND_INS else tidy(shape) for shape in written]
    untidy = np.array([isinstance(new, str) and new != old for new, old in zip(shapes, written, strict=True)])
    if untidy.any():
        values[untidy[codes]] = np.fromiter(map(tidy, values[untidy[codes]]), object)
    empty = np.array([shape is None for shape in shapes])[codes]
    values[empty], codes[empty] = None, 0
    return Cells(values, codes, shapes)


def _shape_codes(text: str, known: dict[bytes, int]) -> np.ndarray:
    """The number in `known` of each cell's shape. The cells are separated by zero bytes."""
    letters = np.frombuffer(text.encode("utf-8", "surrogatepass") + bytes(8), np.uint8)
    values = letters - np.uint8(ord("0"))
    digits = values < 10
    digits[1:] &= digits[:-1] | (values[1:] > 0)
    digits[0] &= values[0] > 0
    shaped = (letters - digits.view(np.uint8) * (values - np.uint8(1))).tobytes()
    ends = np.flatnonzero(letters[:-7] == 0)
    starts = np.r_[0, ends[:-1] + 1]
    # Comparing eight bytes at a time sorts the cells into groups without making an object of each.
    words: np.ndarray = np.ndarray(len(shaped) - 7, "<u8", shaped, strides=1)
    groups = pd.factorize(words[starts] & _FIRST_BYTES[np.minimum(ends - starts, 8)])[0]
    for done in 8, 16, 24:
        longer = np.flatnonzero(ends - starts > done)
        word = (
            words[starts[longer] + done] & _FIRST_BYTES[np.minimum(ends[longer] - starts[longer] - done, 8)]
        )
        groups[longer] = groups.max() + 1 + pd.factorize(groups[longer] * _BATCH + pd.factorize(word)[0])[0]
    longer = np.flatnonzero(ends - starts > 32)
    groups[longer] = groups.max() + 1 + np.arange(len(longer))
    member = np.full(groups.max() + 1, -1)
    member[groups] = np.arange(len(groups))
    cells = member[member >= 0]
    member[member >= 0] = [
        known.setdefault(shaped[a:b], len(known))
        for a, b in zip(starts[cells].tolist(), ends[cells].tolist(), strict=True)
    ]
    return member[groups]


def tidy(cell: object) -> Cell:
    """Text trimmed, any number as a float, and any date as a datetime."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", cell.encode(errors="replace").decode()).translate(_INVISIBLE)
        return " ".join(cell.split()) or None
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return float(cell)
    if isinstance(cell, dt.datetime):
        return dt.datetime.combine(cell.date(), cell.time())
    if isinstance(cell, dt.date):
        return dt.datetime(cell.year, cell.month, cell.day)
    return None if cell is None else str(cell)


def digit_runs(shape: str, texts: list[str]) -> list[np.ndarray]:
    """The first number in each of these texts of one shape, then the second, and so on."""
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(len(texts), -1)
    runs = []
    for run in re.finditer("[0-9]+", shape):
        runs.append(np.zeros(len(texts), np.int32))
        for column in range(*run.span())[:9]:
            runs[-1] = 10 * runs[-1] + (letters[:, column] - ord("0"))
    return runs
