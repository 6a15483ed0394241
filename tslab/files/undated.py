"""The rows of a table that has no dates, or none that can be put in a calendar."""

import itertools
from collections import Counter

from tslab.core.problems import InputError
from tslab.files.body import Body
from tslab.files.grid import Grid, is_summary, whole
from tslab.files.record import Record, some
from tslab.files.timecolumns import TimeColumns, role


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
