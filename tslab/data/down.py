"""Tables in which time runs down the rows, and tables with no dates at all."""

import itertools
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from tslab.core.checks import InputError
from tslab.data.dates import Stamps, fill_down, place_parts, with_title
from tslab.data.grid import Body, Grid, find_body, is_summary, plain, whole
from tslab.data.labels import Stamp, mentioned
from tslab.data.sheet import Record, letters, some
from tslab.data.strand import Strand, distinguishing, joined, mostly_repeated
from tslab.data.times import TimeColumns, find_time_columns, role

# ── The rows of a dated table: which are totals, and which belong to which series.


def account_for_rows(
    grid: Grid, body: Body, stamps: Stamps, times: TimeColumns, values: list[int], record: Record
) -> None:
    """A row with numbers but no date is a total, or else the student must hear of it."""
    totals, strays, first, last = [], [], min(stamps), max(stamps)
    has_numbers = grid.numbers[:, values].any(axis=1)
    for row in body.rows:
        if row in stamps or not has_numbers[row]:
            continue
        coarser = row in times.stamps and not any(grid.texts[row, c] for c in times.used)
        if any(map(is_summary, grid.rows[row])) or (coarser and _heads_a_year(row, times.stamps, stamps)):
            totals.append(str(row + 1))
        elif first < row < last:
            column = next((c for c in times.used if grid.texts[row, c]), times.used[0])
            what = (
                f"{grid.quote(row, column)} is not a date"
                if grid.filled[row, column]
                else f"row {row + 1} has no date"
            )
            raise InputError(
                f"The dates are in {body.names[column][0]!r}, but {what}. Correct it, or delete that row."
            )
        else:
            strays.append(f"{row + 1} ({grid.line(row)[:40]!r})")
    if totals:
        record.note(f"Rows with totals or other summaries were left out: {some(totals)}.")
    if strays:
        record.doubt(
            f"Rows with numbers but no date were left out: {some(strays)}. If they are data, correct their dates."
        )


def _heads_a_year(row: int, written: Stamps, stamps: Stamps) -> bool:
    """A year's own figure stands before or after its months, and not among them."""
    before, after = stamps.get(row - 1), stamps.get(row + 1)
    return not (
        before and after and before.year == after.year == written[row].year and not written[row].quarter
    )


def groups_of_rows(grid: Grid, stamps: Stamps, words: list[int]) -> dict[tuple[str, ...], list[int]]:
    """The rows of each series, by its names. Most tables have one group, which needs no name."""
    rows, keys = list(stamps), list(stamps.values())
    if not words or not mostly_repeated(keys):
        return {(): rows}
    labels, groups = distinguishing(grid, rows, words, keys), defaultdict(list)
    for row in rows:
        groups[labels[row][0]].append(row)
    if not 1 < len(groups) <= len(rows) / 2:
        return {(): rows}
    return {labels[members[0]]: members for members in groups.values()}


def without_remarks(grid: Grid, stamps: Stamps, values: list[int], record: Record) -> Stamps:
    """Price lists repeat a date on a line of words, such as "4.25 Dividend"."""
    counts = Counter(stamps.values())
    is_remark = grid.texts[:, values].any(axis=1) & ~grid.numbers[:, values].any(axis=1)
    remarks = [row for row, stamp in stamps.items() if is_remark[row] and counts[stamp] == 2]
    if not remarks or len(remarks) > len(stamps) / 3:
        return stamps
    record.note(
        f"Rows that repeat a date with only a remark were left out: {some([str(r + 1) for r in remarks])}."
    )
    return {row: stamps[row] for row in sorted(set(stamps) - set(remarks))}


# ── The rows of a table that has no dates, or none that can be put in a calendar.


def undated_rows(grid: Grid, body: Body, times: TimeColumns, values: list[int], record: Record) -> list[int]:
    values = values or body.core
    has_numbers = grid.numbers[:, values].any(axis=1)
    labels = [c for c in body.names if c <= min(values, default=0)]
    totals = {r for r in body.rows if has_numbers[r] and any(is_summary(grid.rows[r][c]) for c in labels)}
    totals = totals if len(totals) < has_numbers[body.rows].sum() else set()  # the name of the series itself
    rows = [row for row in body.rows if row not in totals]
    if totals:
        record.note(
            f"Rows with totals or other summaries were left out: {some([str(r + 1) for r in sorted(totals)])}."
        )
    counter = next(
        (c for c in body.core if c not in values and c < values[0] and grid.numbers[rows, c].any()), None
    )
    rows = _without_notes(grid, body, rows, values, counter, record)
    record.note(
        "No whole dates were found, so the rows are numbered t = 1, 2, ..." if record.date != () else ""
    )
    if record.date == () or not rows:
        return rows
    _report_unread_dates(grid, body, times, rows, record)
    return _in_order(grid, body, times, rows, record)


def _without_notes(
    grid: Grid, body: Body, rows: list[int], values: list[int], counter: int | None, record: Record
) -> list[int]:
    is_data = (grid.filled & ~grid.texts)[:, values].any(axis=1)
    end = max((row for row in rows if is_data[row]), default=-1)
    if counter is not None:
        end = max((row for row in rows if grid.numbers[row, counter]), default=end)
    elif (
        end + 1 in rows
        and grid.texts[end + 1, values].any()
        and any(map(str.isdigit, grid.line(end + 1)[:2]))
    ):
        end += 1  # a mistyped last number is no footnote
    if strays := [
        f"{row + 1} ({grid.line(row)[:40]!r})"
        for row in rows
        if row > end and grid.numbers[row, values].any()
    ]:
        record.doubt(
            f"Rows below the numbered ones were left out: {some(strays)}. If they are data, number them."
        )
    begins = grid.filled[:, body.core].any(axis=1)
    if counter is not None:  # a row of units has no number
        begins = grid.numbers[:, body.core].any(axis=1)
    start = next((row for row in rows if begins[row]), 0)
    rows = [row for row in rows if start <= row <= end]
    filled = grid.filled[:, [c for c in body.names if c <= max(values)]].any(axis=1)
    kept = [row for row in rows if filled[row]]
    # In a lone column, an empty cell is a missing value, unless every second line is empty.
    if len(body.names) == 1 and len(rows) < 1.5 * len(kept):
        return rows
    if len(kept) < len(rows):
        record.note(f"Empty rows were skipped: {some([str(row + 1) for row in rows if not filled[row]])}.")
    return kept


def _report_unread_dates(grid: Grid, body: Body, times: TimeColumns, rows: list[int], record: Record) -> None:
    for column, names in body.names.items():
        texts = [row for row in rows if grid.texts[row, column]]
        if column not in times.used + times.others and role(names[0]) in ("year", "day"):
            texts += [row for row in rows if grid.numbers[row, column] and len(grid.text(row, column)) > 4]
        if column in times.used or 2 * len(texts) <= len(rows):
            continue
        digits = sum(map(str.isdigit, grid.text(texts[0], column)))
        if record.date and names[0] in record.date:
            raise InputError(
                f"{grid.quote(texts[0], column)} is not a date that tslab knows. Write dates like 2024-01-31 or "
                "Jan 2024, or pass date=False to take the rows in the file's order."
            )
        if digits >= (3 if role(names[0]) else 6):
            record.doubt(
                f"{grid.quote(texts[0], column)} was not understood as a date, so the rows stay in the file's order. "
                "Check that the oldest comes first, and then pass date=False."
            )


def _in_order(grid: Grid, body: Body, times: TimeColumns, rows: list[int], record: Record) -> list[int]:
    """Follow a column that counts time, such as t, or labels such as months without a year."""
    for column, names in body.names.items():
        counts = [whole(grid.rows[row][column]) for row in rows]
        if None in counts or not (role(names[0]) or names[0] in (record.date or ())) or times.used[1:]:
            continue
        order = sorted((count or 0, row) for count, row in zip(counts, rows, strict=True))
        steps = [b[0] - a[0] for a, b in itertools.pairwise(order)]
        moves = Counter(
            b - a for a, b in itertools.pairwise(counts) if a is not None and b is not None and a != b
        )
        if not record.date and set(steps) != {1} and 2 * max(moves.values(), default=0) <= len(steps):
            continue  # something measured, such as a temperature T
        if 0 in steps and steps.count(0) < len(steps) / 4:
            raise InputError(
                f"The period {grid.quote(order[steps.index(0) + 1][1], column)} comes twice. Keep one row for each "
                "period, or pass date=False to take the rows as they stand."
            )
        if 0 in steps:
            break
        if skip := next((k + 1 for k, step in enumerate(steps) if step > min(steps)), 0):
            record.doubt(
                f"{names[0]!r} jumps from {order[skip - 1][0]} to {order[skip][0]}, so a row may be absent."
            )
        if rows != (rows := [row for _, row in order]):
            record.note(f"The rows were sorted by {names[0]!r}.")
        return rows
    keys = [tuple(part or 0 for part in times.stamps[row][1:6]) for row in rows if row in times.stamps]
    if len(keys) > 2 and sum(b < a for a, b in itertools.pairwise(keys)) > 0.6 * len(keys):
        record.note("The newest row came first, so the order was reversed.")
        return rows[::-1]
    return rows


# ── The series of a table, from its rows.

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
