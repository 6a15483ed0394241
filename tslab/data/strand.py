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
from tslab.data.grid import Grid
from tslab.data.sheet import Record, as_text

Places = tuple[np.ndarray, np.ndarray]  # rows and columns of the whole sheet


def places(grid: Grid, rows: Any, columns: Any) -> Places:
    """One of the two may be a single number."""
    return tuple(np.broadcast_arrays(rows, columns + grid.left if grid.left else columns))  # type: ignore[return-value]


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


def quote(grid: Grid, cells: Places | None, k: Any) -> str:
    return "" if cells is None else grid.quote(int(cells[0][k]), int(cells[1][k]))


def numeric(grid: Grid, strand: Strand) -> bool:
    """Whether it holds numbers rather than words."""
    return bool(
        grid.numbers[strand.places].sum() >= grid.texts[strand.places].sum() + grid.times[strand.places].sum()
    )


def joined(strands: list[Strand]) -> list[Strand]:
    """Join the pieces of a series that goes on in another block, and tell other namesakes apart."""
    pieces: dict[str, list[Strand]] = defaultdict(list)
    for strand in strands:
        same = pieces[strand.name]
        for k, earlier in enumerate(same[:20]):
            if _goes_on(earlier, strand):
                both = {
                    name: _chained(getattr(earlier, name), getattr(strand, name))
                    for name in ("places", "labels", "counts", "stamps")
                }
                same[k] = replace(
                    earlier,
                    **both,
                    span=earlier.span[:1] + strand.span[1:],
                    minor=earlier.minor and strand.minor,
                    aside=earlier.aside and strand.aside,
                )
                break
        else:
            same.append(strand)
    return [
        replace(strand, names=(f"{name} [{k}]", *strand.names))
        if len(same) > 1 and (strand.aside or sum(not s.aside for s in same[:3]) > 1)
        else strand
        for name, same in pieces.items()
        for k, strand in enumerate(same, 1)
    ]


def _chained(first: Any, second: Any) -> Any:
    if first is None or second is None:
        return None
    return (
        first + second
        if isinstance(first, Stamps)
        else type(first)(np.hstack([first, second]))
        if isinstance(first, tuple)
        else np.r_[first, second]
    )


def _goes_on(first: Strand, second: Strand) -> bool:
    if first.span and second.span:
        return second.span[0] == first.span[1] + 1
    if not (first.stamps and second.stamps) or (first.stamps.given ^ second.stamps.given) - {"second"}:
        return False
    return not np.isin(second.stamps.key, first.stamps.key).any()


_CODE = re.compile(
    r"[\W\d]*|[IVXLC]+\.?|[A-Za-z]\.?|[A-Z]{2,3}|[A-Za-z]{0,3}[-_.]?\d[\w.-]*"
)  # 1, II, a., IDN, K-01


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
    is_code = {
        c: 2 * sum(bool(_CODE.fullmatch(text)) for text in texts[c][1:200]) > len(texts[c][1:200])
        for c in columns
    }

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

    chosen = fewest([c for c in columns if not is_code[c]], columns)
    shortest = fewest(columns) if any(is_code.values()) else chosen

    def names(k: int) -> tuple[str, ...]:
        own = {column: texts[column][labels[column][k]] for column in columns}
        return (*(", ".join(filter(None, map(own.get, used))) for used in (chosen, shortest)), *own.values())

    return reduce(split, chosen, np.zeros(len(rows), int)), names


def mostly_repeated(stamps: Stamps) -> bool:
    """Several series lie one below another, as opposed to one series with a date typed twice."""
    counts = np.bincount(pd.factorize(stamps.key)[0])
    return bool(2 * counts[counts > 1].sum() > len(stamps))
