"""Many cells at once. A column has few shapes, such as 11/01/1111, so each shape is understood only once."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.progress import progress
from tslab.core.speech import say

Cell = str | float | dt.datetime | None
_BATCH, _SLOW = 50_000, 1_000_000  # cells
_FIRST_BYTES = np.array([256**k - 1 for k in range(9)], np.uint64)
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
# Half a surrogate pair is in no text, so it can stand for a cell that is not text.
_MARKS: dict[type, str] = {float: chr(0xD800), dt.datetime: chr(0xD801), type(None): ""}
_STAND_INS: dict[str, Cell] = dict(zip(_MARKS.values(), (1.0, dt.datetime(2000, 1, 1), None), strict=True))


@dataclass(frozen=True)
class _Store:
    text: bytes  # all cells, with a zero byte after each
    starts: np.ndarray
    shapes: list[Cell]  # the first is None
    objects: np.ndarray | None  # the cells of a text file become objects only when they are asked for


@dataclass(frozen=True)
class Cells:
    """An array of tidy cells, with the shape of each.

    In the shape of a text, every digit is 1 except a leading 0. All floats have one float as their
    shape, and all dates one date. An empty cell is None.
    """

    store: _Store
    places: np.ndarray  # in the store
    codes: np.ndarray  # places among the shapes

    def __getitem__(self, where: Any) -> "Cells":
        return Cells(self.store, self.places[where], self.codes[where])

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def values(self) -> Any:
        """An array of objects, or the value itself of a single cell."""
        if self.store.objects is not None:
            return self.store.objects[self.places]
        text, starts, places = self.store.text, self.store.starts, np.ravel(self.places)
        ends = zip(starts[places].tolist(), starts[places + 1].tolist(), strict=True)
        values = np.fromiter((text[a : b - 1].decode() or None for a, b in ends), object, len(places))
        return values.reshape(np.shape(self.places))[()]

    @property
    def letters(self) -> np.ndarray:
        """A row of bytes for each cell of a line of texts that have one shape."""
        text, starts, first = self.store.text, self.store.starts, self.places[0]
        size = int(starts[first + 1] - starts[first]) - 1
        windows: np.ndarray = np.ndarray(len(text) - size + 1, f"V{size}", text, strides=1)
        return windows[starts.take(self.places)].view(np.uint8).reshape(-1, size)

    def by_shape(self, judge: Callable[[Any], Any], dtype: type = bool) -> np.ndarray:
        """For each cell, what `judge` says of its shape."""
        present = np.flatnonzero(np.bincount(self.codes.ravel()))
        verdicts: np.ndarray = np.zeros(len(self.store.shapes), dtype)
        verdicts[present] = [judge(self.store.shapes[code]) for code in present.tolist()]
        return verdicts.take(self.codes)

    def groups(self, wanted: Callable[[Any], bool]) -> Iterator[tuple[Any, np.ndarray, "Cells"]]:
        """Each wanted shape of a line of cells, with the positions of those that have it, and those cells."""
        positions = np.flatnonzero(self.by_shape(wanted))
        for group in grouped(positions, self.codes[positions]):
            yield self.store.shapes[self.codes[group[0]]], group, self[group]

    def factorized(self) -> tuple[np.ndarray, np.ndarray]:
        """As `pandas.factorize`: a number for each cell of a line, -1 if it is empty, and the different values."""
        kinds = self.codes.astype(np.int64)
        for shape, positions, group in self.groups(lambda shape: bool(re.search("[01]", str(shape)))):
            size = isinstance(shape, str) and len(shape.encode())
            same = group.letters.view(f"S{size}")[:, 0] if size else group.values
            kinds[positions] += len(self.store.shapes) * pd.factorize(same)[0]
        kinds, member = pd.factorize(kinds)[0], np.zeros(len(self), int)
        member[kinds] = np.arange(len(self))
        places, values = pd.factorize(self[member[: kinds.max(initial=-1) + 1]].values)
        return places[kinds], values

    def examples(self, among: np.ndarray | None = None) -> dict[int, Cell]:
        """The first cell of each shape by its position, of all or of those marked in `among`."""
        codes = (self.codes if among is None else self.codes * among).ravel()
        first = np.full(len(self.store.shapes), len(codes))
        first[codes[::-1]] = np.arange(len(codes) - 1, -1, -1)
        first = np.sort(first[1:][first[1:] < len(codes)])
        return dict(zip(first.tolist(), self[np.unravel_index(first, self.codes.shape)].values, strict=True))


def grouped(items: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    """The items that share each code, in their own order."""
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max(initial=0))), kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(codes[order])) + 1) if len(items) else []


def carried(values: np.ndarray) -> np.ndarray:
    """Each 0 replaced by the last value before it that is not 0."""
    return values[np.maximum.accumulate(np.where(values != 0, np.arange(len(values)), 0))]


def cells_of(raw: list | str) -> Cells:
    """A line of cells, from a list or from a text that separates them with "\\0". An empty one is added at the end."""
    if isinstance(raw, str):
        text, objects = raw.encode(errors="replace") + bytes(2), None
    else:
        batches = progress(range(0, len(raw), _BATCH), say("Reading"), at_once=len(raw) > _SLOW)
        each = (cell for k in batches for cell in raw[k : k + _BATCH])
        clean = [cell if type(cell) is float else None if cell == "" else tidy(cell) for cell in each] + [
            None
        ]
        marked = (cell if isinstance(cell, str) else _MARKS[type(cell)] for cell in clean)
        text = "\0".join([*marked, ""]).encode("utf-8", "surrogatepass")
        objects = np.fromiter(clean, object, len(clean))
    starts = np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == 0) + 1).astype(np.int32)
    codes, known = np.empty(len(starts) - 1, np.int32), {b"": 0}
    for k in progress(range(0, len(codes), _BATCH), say("Looking for the table"), at_once=len(codes) > _SLOW):
        part = starts[k : k + _BATCH + 1]
        codes[k : k + _BATCH] = _shape_codes(text[part[0] : part[-1]], part - part[0], known)
    shapes = [_STAND_INS.get(shape, shape) for shape in (s.decode("utf-8", "surrogatepass") for s in known)]
    cells = Cells(_Store(text, starts, shapes, objects), np.arange(len(codes), dtype=np.int32), codes)
    if objects is not None or not (untidy := np.array([tidy(shape) != shape for shape in shapes])).any():
        return cells
    return _tidied(cells, np.flatnonzero(untidy[codes]))


def _tidied(cells: Cells, untidy: np.ndarray) -> Cells:
    """Tidy copies of those cells are added to the store, and take their places."""
    old, new = cells.store, cells_of(cells[untidy].values.tolist())
    starts = np.append(old.starts[:-1], new.store.starts + len(old.text))
    cells.places[untidy] = len(cells) + new.places[:-1]
    cells.codes[untidy] = np.where(new.codes, new.codes + len(old.shapes), 0)[:-1]
    store = _Store(old.text + new.store.text, starts, old.shapes + new.store.shapes, None)
    return replace(cells, store=store)


def _shape_codes(text: bytes, bounds: np.ndarray, known: dict[bytes, int]) -> np.ndarray:
    """The number in `known` of each cell's shape."""
    letters = np.frombuffer(b"\0" + text + bytes(8), np.uint8)
    values = letters - np.uint8(ord("0"))
    hidden = (values[1:] < 10) & ((values[:-1] < 10) | (values[1:] > 0))
    shaped = (letters[1:] - hidden.view(np.uint8) * (values[1:] - np.uint8(1))).tobytes()
    starts, sizes = bounds[:-1], np.diff(bounds) - 1
    # Comparing eight bytes at a time sorts the cells into groups without making an object of each.
    words: np.ndarray = np.ndarray(len(shaped) - 7, "<u8", shaped, strides=1)
    groups = pd.factorize(words[starts] & _FIRST_BYTES.take(sizes, mode="clip"), size_hint=64)[0]
    for done in 8, 16, 24, 32:
        if len(longer := np.flatnonzero(sizes > done)):
            word = words[starts[longer] + done] & _FIRST_BYTES.take(sizes[longer] - done, mode="clip")
            kinds = longer if done == 32 else groups[longer] * _BATCH + pd.factorize(word, size_hint=64)[0]
            groups[longer] = groups.max() + 1 + pd.factorize(kinds, size_hint=64)[0]
    member = np.full(groups.max() + 1, -1)
    member[groups] = np.arange(len(groups))
    ends = zip(starts[member[member >= 0]].tolist(), sizes[member[member >= 0]].tolist(), strict=True)
    member[member >= 0] = [known.setdefault(shaped[a : a + size], len(known)) for a, size in ends]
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


def digit_runs(shape: str, cells: Cells) -> list[np.ndarray]:
    """The first number in each of these texts of one shape, then the second, and so on."""
    digits = np.ascontiguousarray(cells.letters.T) - np.uint8(ord("0"))
    runs = (digits[slice(*run.span())][:9] for run in re.finditer(b"[0-9]+", shape.encode()))
    return [reduce(lambda n, digit: 10 * n + digit, run[1:], run[0].astype(np.int32)) for run in runs]
