"""One series as it lies in a sheet, and the names that tell it from the others."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.cells import carried
from tslab.core.labels import Stamps
from tslab.data.grid import Grid, Kind
from tslab.data.sheet import Record, as_text

Places = tuple[np.ndarray, np.ndarray]  # rows and columns of the whole sheet


def places(grid: Grid, rows: Any, columns: Any) -> Places:
    """One of the two may be a single number."""
    rows, columns = np.broadcast_arrays(rows, columns + grid.left if grid.left else columns)
    return rows, columns


@dataclass(frozen=True)
class Strand:
    names: tuple[str, ...]  # its name, then the others that it answers to
    places: Places
    stamps: Stamps | None = None
    labels: Places | None = None  # the cell that dates, or numbers, each value
    minor: bool = False  # a row number, a remark or the like: read only when asked for by name
    counts: np.ndarray | None = None  # without dates: a column that counts time, such as t
    span: tuple[float, ...] = ()  # without dates: the first and the last of its row numbers
    aside: Record | None = None  # how its table was read, if that is a small one beside the main table

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def is_column(self) -> bool:
        return bool(self.places[1][0] == self.places[1][-1])


def quote(grid: Grid, cells: Places | None, k: Any) -> str:
    return "" if cells is None else grid.quote(int(cells[0][k]), int(cells[1][k]))


def numeric(grid: Grid, strand: Strand) -> bool:
    """Whether it holds numbers rather than words."""
    kinds = np.bincount(grid.kinds[strand.places], minlength=len(Kind))
    return bool(kinds[Kind.NUMBER] >= kinds[Kind.TEXT] + kinds[Kind.TIME])


def joined(strands: list[Strand]) -> list[Strand]:
    """Join the pieces of a series that goes on in another block, and tell other namesakes apart."""
    pieces: dict[str, list[Strand]] = defaultdict(list)
    for strand in strands:
        same = pieces[strand.name]
        if (k := next((k for k, first in enumerate(same[:20]) if _goes_on(first, strand)), None)) is None:
            same.append(strand)
        else:
            same[k] = _chained(same[k], strand)
    for name, same in pieces.items():
        keeps_name = sum(not strand.aside for strand in same) == 1
        for k, strand in enumerate(same if same[1:] else []):
            if strand.aside or not keeps_name:
                same[k] = replace(strand, names=(f"{name} [{k + 1}]", *strand.names))
    return [strand for same in pieces.values() for strand in same]


def _chained(first: Strand, second: Strand) -> Strand:
    def both(a: Any, b: Any) -> Any:
        return None if a is None or b is None else a + b if isinstance(a, Stamps) else np.hstack([a, b])

    parts = {name: both(vars(first)[name], vars(second)[name]) for name in ("stamps", "labels", "counts")}
    main = second if first.aside else first
    cells = tuple(both(first.places, second.places))
    return replace(main, places=cells, span=first.span[:1] + second.span[1:], **parts)


def _goes_on(first: Strand, second: Strand) -> bool:
    if first.span and second.span:
        return second.span[0] == first.span[1] + 1
    if not (first.stamps and second.stamps) or (first.stamps.given ^ second.stamps.given) - {"second"}:
        return False
    return not np.isin(second.stamps.key, first.stamps.key).any()


# 1, II, a., IDN, K-01
_CODE = re.compile(r"[\W\d]*|[IVXLC]+\.?|[A-Za-z](, ?[A-Z])*\.?|[A-Z]{2,3}|[A-Za-z]{0,3}[-_.]?\d[\w.-]*")


def distinguishing(
    grid: Grid, rows: np.ndarray, columns: list[int], keys: np.ndarray
) -> tuple[np.ndarray, Callable[[int], tuple[str, ...]]]:
    """Number the series that the rows belong to, and name them, from the fewest label columns that tell
    apart the rows with the same key. Words come before numberings and codes.

    A label that is written once stands for the rows below it too. The labels of the other columns,
    such as a country's code, become further names.
    """
    labels: dict[int, np.ndarray] = {}
    texts: dict[int, list[str]] = {}
    for column in columns:
        codes, cells = grid.cells[rows, column].factorized()
        labels[column], texts[column] = carried(codes + 1), ["", *map(as_text, cells)]
    words = [
        c for c in columns if np.mean([not _CODE.fullmatch(text) for text in texts[c][1:200]] or 0) >= 0.5
    ]

    def split(groups: np.ndarray, column: int) -> np.ndarray:
        return pd.factorize(groups * len(texts[column]) + labels[column])[0]

    def fewest(*ranks: list[int]) -> list[int]:
        chosen: list[int] = []
        groups = pd.factorize(keys)[0]
        for rank in ranks:
            while finer := {c: split(groups, c) for c in rank if c not in chosen}:
                best = max(finer, key=lambda column: finer[column].max())
                if chosen and finer[best].max() == groups.max():
                    break
                chosen, groups = [*chosen, best], finer[best]
        return sorted(chosen)

    chosen = fewest(words, columns)
    shortest = chosen if words == columns else fewest(columns)

    def names(k: int) -> tuple[str, ...]:
        own = {column: texts[column][labels[column][k]] for column in columns}
        return (*(", ".join(filter(None, map(own.get, used))) for used in (chosen, shortest)), *own.values())

    return reduce(split, chosen, np.zeros(len(rows), int)), names


def mostly_repeated(stamps: Stamps) -> bool:
    """Several series lie one below another, as opposed to one series with a date typed twice."""
    counts = np.bincount(pd.factorize(stamps.key)[0])
    return bool(2 * counts[counts > 1].sum() > len(stamps))
