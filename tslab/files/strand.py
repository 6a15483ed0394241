"""One series as it lies in a sheet: its cells, and the time of each."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from tslab.files.grid import Grid
from tslab.files.labels import Stamp

Place = tuple[int, int]


@dataclass(frozen=True)
class Strand:
    names: tuple[str, ...]  # its name, then the others that it answers to
    places: list[Place]
    stamps: list[Stamp] | None = None
    labels: list[Place] | None = None  # the cell that dates each value
    minor: bool = False  # a row number, a remark or the like: read only when asked for by name
    span: tuple[int, ...] = ()  # without dates: the first and the last of its row numbers

    @property
    def name(self) -> str:
        return self.names[0]


def numeric(grid: Grid, strand: Strand) -> bool:
    """Whether it holds numbers rather than words."""
    rows, columns = zip(*strand.places, strict=True)
    words = grid.texts[rows, columns].sum() + grid.times[rows, columns].sum()
    return bool(grid.numbers[rows, columns].sum() >= words)


def joined(strands: list[Strand]) -> list[Strand]:
    """Join the pieces of a series that goes on in another block, and tell other namesakes apart."""
    pieces: dict[str, list[Strand]] = defaultdict(list)
    for strand in strands:
        same = pieces[strand.name]
        for k, earlier in enumerate(same[:20]):
            if _goes_on(earlier, strand):
                same[k] = replace(
                    earlier,
                    places=earlier.places + strand.places,
                    stamps=[*(earlier.stamps or []), *(strand.stamps or [])] or None,
                    span=earlier.span[:1] + strand.span[1:],
                    labels=[*(earlier.labels or []), *(strand.labels or [])],
                )
                break
        else:
            same.append(strand)
    return [
        replace(strand, names=(f"{name} [{k}]", *strand.names)) if len(same) > 1 else strand
        for name, same in pieces.items()
        for k, strand in enumerate(same, 1)
    ]


def _goes_on(first: Strand, second: Strand) -> bool:
    if first.span and second.span:
        return second.span[0] == first.span[1] + 1
    return bool(first.stamps and second.stamps and set(first.stamps).isdisjoint(second.stamps))


def distinguishing(grid: Grid, rows: list[int], columns: list[int], keys: list) -> dict[int, tuple[str, ...]]:
    """Names for rows, from the fewest label columns that tell apart the rows with the same key.

    A label that is written once stands for the rows below it too. The labels of the other columns,
    such as a country's code, become further names.
    """
    labels: dict[int, list[str]] = {}
    for column in columns:
        labels[column], last = [], ""
        for row in rows:
            last = grid.text(row, column) or last
            labels[column].append(last)

    def told_apart(chosen: list[int]) -> int:
        return len(set(zip(keys, *(labels[column] for column in chosen), strict=True)))

    chosen: list[int] = []
    while rest := [column for column in columns if column not in chosen]:
        best = max(rest, key=lambda column: told_apart([*chosen, column]))
        if chosen and told_apart([*chosen, best]) == told_apart(chosen):
            break
        chosen.append(best)
    return {
        row: (
            ", ".join(labels[column][k] for column in sorted(chosen) if labels[column][k]),
            *(labels[column][k] for column in columns),
        )
        for k, row in enumerate(rows)
    }


def mostly_repeated(stamps: list[Stamp]) -> bool:
    """Several series lie one below another, as opposed to one series with a date typed twice."""
    return 2 * sum(count for count in Counter(stamps).values() if count > 1) > len(stamps)
