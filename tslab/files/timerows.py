"""Finding the rows of headings that hold dates, or years above months."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from tslab.files.body import numbers_columns
from tslab.files.dates import Stamps
from tslab.files.grid import Grid, is_summary, plain, whole
from tslab.files.labels import ROMAN, Stamp, mentioned, read_label
from tslab.files.timecolumns import role

_SEARCHED = 60  # rows in which the first headings must be


@dataclass(frozen=True)
class TimeRows:
    stamps: dict[int, Stamps]  # by row, then by column

    @property
    def rows(self) -> list[int]:
        return sorted(self.stamps)


def find_time_rows(grid: Grid) -> list[TimeRows]:
    """The headings of each block, from top to bottom."""
    blocks: list[TimeRows] = []
    data_rows = 0
    for row in range(grid.height):
        if not blocks and (row > _SEARCHED or data_rows > 2):
            break
        if blocks and row <= blocks[-1].rows[-1]:
            continue
        # Further down, numbers that happen to look like years must not start a block.
        may_start = (
            not blocks
            or grid.times[row].sum() > 1
            or grid.numbers[row - 1].sum() < 2
            or _same_corner(grid, row, blocks[0])
        )
        if may_start and (stamps := _time_row(grid, row, first=not blocks)):
            blocks.append(_with_neighbours(grid, row, stamps))
        data_rows += int(grid.numbers[row].sum() + grid.times[row].sum() > 1)
    return blocks if blocks and not _is_caption(grid, blocks[0]) else []


def _same_corner(grid: Grid, row: int, block: TimeRows) -> bool:
    return grid.rows[row][0] is not None and grid.rows[row][0] == grid.rows[block.rows[0]][0]


def _time_row(grid: Grid, row: int, first: bool) -> Stamps:
    cells = {int(c): grid.rows[row][c] for c in np.flatnonzero(grid.filled[row])}
    if len(cells) < 2 or row + 1 == grid.height or _under_headings(grid, row):
        return {}
    if first and row and (grid.kinds[row] == grid.kinds[row - 1]).all():
        return {}
    numbers = {c: whole(cell) for c, cell in cells.items() if grid.numbers[row, c]}
    named = {c: stamp for c, cell in cells.items() if grid.times[row, c] and (stamp := read_label(cell))}
    years = {c: stamp for c in numbers if (stamp := read_label(cells[c])) and not stamp.month}
    if len(years) == len(numbers):
        if len(set(named.values())) > 1 and len(named) + len(years) >= len(cells) / 4:
            shapes = {(bool(s.year), bool(s.month or s.quarter), bool(s.day)) for s in named.values()}
            if len(shapes) < len(named) and not any(s.second and not s.day for s in named.values()):
                return dict(
                    sorted(
                        (named | {c: s for c, s in years.items() if c > min(named) or len(years) > 1}).items()
                    )
                )
        years = dict(sorted((years | {c: s for c, s in named.items() if s == Stamp(s.year)}).items()))
        if _run_of_years([stamp.year or 0 for stamp in years.values()]) and len(years) == len(
            numbers | named
        ):
            return years
    if not numbers:
        return _roman(cells) or _years_in_words(grid, row, cells)
    counts = list(numbers.values())
    if (
        first
        and len(counts) > 3
        and not numbers_columns(grid, row)
        and len(cells) > len(counts)
        and not named
    ):
        beside = any(
            role(grid.text(r, c)) for r in range(max(row - 1, 0), row + 1) for c in range(min(numbers))
        )
        if beside and counts == list(range(1, len(counts) + 1)):
            return {c: Stamp(part=count) for c, count in numbers.items()}
    return {}


def _under_headings(grid: Grid, row: int) -> bool:
    """Each of its numbers and dates has a word of its own above it, so this is a row of data."""
    data = np.flatnonzero(grid.numbers[row] | grid.times[row]).tolist()
    above = next((r for r in range(row - 1, -1, -1) if grid.filled[r].any()), None)
    if above is None or len(data) < 2:
        return False
    words = {grid.text(above, c) for c in data if grid.texts[above, c]}
    same_kinds = (grid.times[row] == grid.times[row + 1]).all() and grid.times[row].any()
    return same_kinds or (
        len(words) == len(data)
        and grid.filled[row, : data[0] + 1].sum() >= grid.filled[row + 1, : data[0] + 1].sum()
    )


def _run_of_years(years: list[int]) -> bool:
    """Years that go one way in small steps, perhaps several times over."""
    once = list(dict.fromkeys(years))
    steps = [b - a for a, b in itertools.pairwise(once)]
    if not steps or not all(1900 <= year <= 2100 for year in once):
        return False
    return set(steps) in ({1}, {-1}) or (
        len(steps) > 1 and (all(0 < s <= 10 for s in steps) or all(-10 <= s < 0 for s in steps))
    )


def _roman(cells: dict) -> Stamps:
    quarters = {c: Stamp(quarter=ROMAN[plain(cell)]) for c, cell in cells.items() if plain(cell) in ROMAN}
    return quarters if {stamp.quarter for stamp in quarters.values()} == {1, 2, 3, 4} else {}


def _years_in_words(grid: Grid, row: int, cells: dict) -> Stamps:
    """Headings that differ only in their year: Produksi 2022, Produksi 2023."""
    years = {
        c: year for c, cell in cells.items() if (year := mentioned(plain(cell)).year) and not is_summary(cell)
    }
    rest = {re.sub(r"\d{4}", "", grid.text(row, c)) for c in years}
    return (
        {c: Stamp(year) for c, year in years.items()}
        if len(rest) == 1 and _run_of_years(list(years.values()))
        else {}
    )


def _with_neighbours(grid: Grid, row: int, stamps: Stamps) -> TimeRows:
    """Add the row of months under a row of years, or the row of years over the months."""
    found = {row: stamps}
    if all(stamp == Stamp(stamp.year) for stamp in stamps.values()):
        below = _time_row(grid, row + 1, first=False) or _cycle(grid, row + 1, stamps)
        if below and not any(stamp.year for stamp in below.values()):
            found[row + 1] = below
    elif not any(stamp.year for stamp in stamps.values()):
        for other in row - 1, row - 2, row + 1:
            cells = [
                c
                for c in range(min(stamps), grid.width)
                if 0 <= other < grid.height and grid.filled[other, c]
            ]
            years = {c: s for c in cells if (s := read_label(grid.rows[other][c])) and s == Stamp(s.year)}
            if years and len(years) == len(cells) and (other < row or _has_no_name(grid, other, min(stamps))):
                found[other] = years
                break
    return TimeRows(found)


def _has_no_name(grid: Grid, row: int, start: int) -> bool:
    return not grid.filled[row, :start].any() or role(grid.text(row, 0)) == "year"


def _cycle(grid: Grid, row: int, years: Stamps) -> Stamps:
    """1, 2, 3, 4, 1, 2, ... under the years."""
    counts = {c: n for c in range(min(years), grid.width) if (n := whole(grid.rows[row][c]))}
    top = max(counts.values(), default=0)
    if top not in (4, 12) or len(counts) <= len(set(years.values())) * 2:
        return {}
    if any(b != a % top + 1 for a, b in itertools.pairwise(counts.values())):
        return {}
    return {c: Stamp(month=n) if top == 12 else Stamp(quarter=n) for c, n in counts.items()}


def _is_caption(grid: Grid, block: TimeRows) -> bool:
    """ "From | 1 Jan 2020 | to | 31 Dec 2020" above a table is no row of headings."""
    stamps, top = block.stamps[block.rows[-1]], block.rows[-1]
    below = next((row for row in range(top + 1, grid.height) if grid.filled[row, list(stamps)].any()), None)
    return below is None or (len(stamps) == 2 and bool(grid.texts[below, list(stamps)].any()))
