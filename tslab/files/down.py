"""Tables in which time runs down the rows, and tables with no dates at all."""

import itertools
import re
from dataclasses import replace

import numpy as np

from tslab.files.body import Body, find_body
from tslab.files.dates import Stamps
from tslab.files.filling import fill_down, place_parts, with_title
from tslab.files.grid import Grid, plain, whole
from tslab.files.labels import Stamp, mentioned
from tslab.files.record import Record
from tslab.files.rows import account_for_rows, groups_of_rows, without_remarks
from tslab.files.sheet import letters
from tslab.files.strand import Strand, joined
from tslab.files.timecolumns import TimeColumns, find_time_columns, role
from tslab.files.undated import undated_rows

_NUMBERING = re.compile(
    r"(no|nomor|nomer|num|id|obs|observasi|index|indeks|i|n|#|rownames|unnamed: 0)\.?( urut| ke-?)?"
)


def strands_down(grid: Grid, record: Record) -> list[Strand]:
    bodies = _side_by_side(grid, find_body(grid, record))
    return joined([strand for body in bodies for strand in _strands(grid, body, record)])


def _side_by_side(grid: Grid, body: Body) -> list[Body]:
    """A new table begins where the heading of the dates comes again, or at new dates after an empty column."""
    parts: list[list[int]] = [[]]
    seen: set[str] = set()
    for column, names in body.names.items():
        is_time = column in body.core and (
            role(names[-1]) or role(names[0]) or 2 * grid.times[body.rows, column].sum() > len(body.rows)
        )
        has_values = any(
            not role(body.names[c][0]) and grid.numbers[body.rows, c].any() for c in parts[-1][-3:]
        )
        if is_time and seen and has_values and (plain(names[0]) in seen or column - 1 not in body.names):
            parts.append([])
            seen = set()
        seen |= {plain(names[0])} if is_time else set()
        parts[-1].append(column)
    return [
        replace(body, names={c: body.names[c] for c in part}, core=[c for c in body.core if c in part])
        for part in parts
    ]


def _strands(grid: Grid, body: Body, record: Record) -> list[Strand]:
    times = find_time_columns(grid, body, record)
    stamps = _complete(grid, body, times, record)
    values = [c for c in body.core if c not in times.used + times.others and not is_numbering(grid, body, c)]
    if not stamps:
        rows = undated_rows(grid, body, times, values, record)
        counter = [c for c in body.core if is_numbering(grid, body, c)][:1]
        span = tuple(whole(grid.rows[row][c]) or 0 for c in counter for row in rows[:1] + rows[-1:])
        return [
            Strand(
                body.names[c], [(r, c) for r in rows], minor=_is_minor(grid, body, c, rows, times), span=span
            )
            for c in (_columns(grid, body, rows, []) if rows else [])
        ]
    record.note(f"Dates come from {' and '.join(repr(body.names[c][0]) for c in sorted(times.used))}.")
    account_for_rows(grid, body, stamps, times, values, record)
    stamps = without_remarks(grid, stamps, values, record)
    columns = _columns(grid, body, list(stamps), times.used)
    words = [c for c in columns if 2 * grid.texts[list(stamps), c].sum() > grid.filled[list(stamps), c].sum()]
    groups = groups_of_rows(grid, stamps, words)
    if len(groups) > 1:
        record.note("Each date comes several times, so the rows were sorted into series by their labels.")
        columns = [c for c in columns if c not in words and not _is_minor(grid, body, c, list(stamps), times)]
    return [
        Strand(
            _joint_names(label, body.names[c], len(columns)),
            [(row, c) for row in rows],
            [stamps[row] for row in rows],
            [(row, times.used[0]) for row in rows],
            _is_minor(grid, body, c, rows, times),
        )
        for label, rows in groups.items()
        for c in columns
    ]


def _complete(grid: Grid, body: Body, times: TimeColumns, record: Record) -> Stamps:
    """Whole dates for the rows, with a year from the title if need be; none if that cannot be had."""
    stamps = times.stamps
    if not stamps:
        return {}
    if not any(stamp.year for stamp in stamps.values()):
        stamps = with_title(stamps, body.title, record)
        if any(stamp.year for stamp in stamps.values()):
            lines = [
                r for r in body.rows if r < max(stamps) and r not in stamps and not grid.numbers[r].any()
            ]
            stamps = dict(sorted((stamps | {r: Stamp(mentioned(grid.line(r)).year) for r in lines}).items()))
    stamps = fill_down(place_parts(stamps, record), record)
    is_whole = all(s.year and not s.part and (s.month or not s.day) for s in stamps.values())
    return stamps if is_whole else {}


def _joint_names(label: tuple[str, ...], heading: tuple[str, ...], columns: int) -> tuple[str, ...]:
    if not label:
        return heading
    both = f"{label[0]}: {heading[0]}"
    return (label[0] if columns == 1 else both, both, *label, *heading)


def _columns(grid: Grid, body: Body, rows: list[int], used: list[int]) -> list[int]:
    return [
        c
        for c, names in body.names.items()
        if c not in used and (grid.filled[rows, c].any() or names[0] != letters(c))
    ]


def is_numbering(grid: Grid, body: Body, column: int) -> bool:
    """A column such as No or t, which counts the rows."""
    name = body.names[column][0]
    named = bool(role(name) or _NUMBERING.fullmatch(plain(name)))
    if not named and (name != letters(column) or column != min(body.names) or len(body.core) < 2):
        return False
    counts = [whole(grid.rows[row][column]) for row in body.rows if grid.numbers[row, column]]
    steps = [b - a for a, b in itertools.pairwise(counts) if a is not None and b is not None]
    one_by_one = max(steps.count(1), steps.count(-1))
    return one_by_one > 0 and one_by_one >= (0.6 if named else 0.9) * (len(counts) - 1)


def _is_minor(grid: Grid, body: Body, column: int, rows: list[int], times: TimeColumns) -> bool:
    filled = np.count_nonzero(grid.filled[rows, column])
    aside = body.names[column][0] == letters(column) or (
        column - 1 not in body.names and column > min(body.names)
    )
    sparse = column not in body.core and (aside or filled < 3)
    promise = role(body.names[column][0])
    is_time = column in times.used or promise in ("year", "month") or (promise and column in times.others)
    return bool(sparse or is_time or is_numbering(grid, body, column))
