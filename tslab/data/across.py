"""Tables in which time runs across the columns: one series in a row, or a grid of years by months."""

import re
from dataclasses import replace

import numpy as np

from tslab.core.checks import InputError
from tslab.data.dates import Stamps, fill_down, settle, with_title
from tslab.data.down import account_for_rows, groups_of_rows
from tslab.data.grid import Body, Grid, is_summary, numbers_columns, plain
from tslab.data.labels import Stamp, mentioned
from tslab.data.sheet import Record, letters, some
from tslab.data.strand import Strand, distinguishing, joined, mostly_repeated
from tslab.data.times import TimeRows, combined, find_time_columns, find_time_rows


def strands_across(grid: Grid, record: Record) -> list[Strand]:
    """The series of every block that has dates as its headings; none if there is no such block."""
    blocks = find_time_rows(grid)
    starts, ends = (
        [0, *(block.rows[-1] + 1 for block in blocks)],
        [*(b.rows[0] for b in blocks[1:]), grid.height],
    )
    strands = []
    for block, start, end in zip(blocks, starts, ends, strict=False):
        above = max(
            [start, *(row + 1 for row in range(start, block.rows[0]) if start and grid.numbers[row].any())]
        )
        strands += _block(grid, block, grid.title(above, block.rows[-1] + 1), end, record)
    return joined(strands)


def _block(grid: Grid, block: TimeRows, title: str, end: int, record: Record) -> list[Strand]:
    across: Stamps = {}
    for row, stamps in block.stamps.items():
        for column, stamp in settle(stamps, lambda column, row=row: grid.quote(row, column), record).items():  # type: ignore[misc]
            across[column] = combined(across.get(column), stamp)
    across = fill_down(dict(sorted(across.items())), record)
    if not across:
        return []
    columns, top = list(across), block.rows[-1]
    has_values = (grid.filled & ~grid.texts)[:, columns].any(axis=1)
    rows = [row for row in range(top + 1, end) if not (row < top + 3 and numbers_columns(grid, row))]
    if not any(has_values[rows]):
        return []
    start = min(min(stamps) for stamps in block.stamps.values())
    left, right = range(start), range(max(columns) + 1, grid.width)
    if (
        grid.texts[top + 1, right].any()
        and not grid.texts[top + 1, left].any()
        and is_summary(grid.rows[top][0]) == bool(left)
    ):
        left = right  # the names of the rows stand after their values
    names = {
        c: (*(grid.text(r, c) for r in range(top, max(top - 4, -1), -1) if grid.filled[r, c]), letters(c))
        for c in left
    }
    stub = Body(rows, {c: names[c] for c in left if grid.filled[rows, c].any()}, [], title)
    record.note(f"Time runs across row {top + 1}.")
    _account_for_columns(grid, block, across, [row for row in rows if has_values[row]], record)
    words = [c for c in stub.names if grid.texts[rows, c][has_values[rows]].any()]
    if strands := _grid(grid, stub, across, words, top, record):
        return strands
    if not any(stamp.year for stamp in across.values()):
        across = fill_down(with_title(across, title, record), record)
    rows = [row for row in rows if has_values[row] or grid.filled[row, words].sum() > 1]
    return _rows(grid, rows, words or list(stub.names)[-1:], across, block, record)


def _account_for_columns(
    grid: Grid, block: TimeRows, across: Stamps, rows: list[int], record: Record
) -> None:
    left_out, top = [], block.rows[-1]
    for column in range(min(min(stamps) for stamps in block.stamps.values()), grid.width):
        if column in across or not grid.numbers[rows, column].any():
            continue
        heading = next((grid.text(r, column) for r in reversed(block.rows) if grid.filled[r, column]), "")
        near = min(across) < column < max(across) or (
            column == max(across) + 1 and re.search(r"\d\d", heading)
        )
        coarser = any(column in stamps for stamps in block.stamps.values()) and not grid.texts[top, column]
        if near and not (is_summary(heading) or coarser):
            if column < max(across):
                raise InputError(
                    f"Row {top + 1} holds dates, but {grid.quote(top, column)} is none. Correct or delete it."
                )
            record.doubt(f"{grid.quote(top, column)} is not a date, so its column was left out.")
        left_out.append(f"{letters(column)} ({heading!r})" if heading else letters(column))
    if left_out:
        record.note(f"Columns with totals or without a period were left out: {some(left_out)}.")


def _grid(grid: Grid, stub: Body, across: Stamps, words: list[int], top: int, record: Record) -> list[Strand]:
    """Series whose dates come half from the side and half from the top."""
    first = next(iter(across.values()))
    if not stub.names or (first.year and first.day):
        return []
    times = find_time_columns(grid, stub, replace(record, date=None), beside_dates=True)
    down = fill_down(times.stamps, record)
    if not down:
        return []
    side = next(iter(down.values()))
    if first.part:  # the headings are plain numbers
        name = "day" if side.month else {4: "quarter", 12: "month"}.get(len(across))
        across = {c: Stamp(**{name or "part": stamp.part}) for c, stamp in across.items()}  # type: ignore[arg-type]
    elif side.part:
        name = (
            "day" if first.month else {4: "quarter", 12: "month"}.get(max(s.part or 0 for s in down.values()))
        )
        down = {r: s._replace(**{"part": None, name or "part": s.part}) for r, s in down.items()}  # type: ignore[arg-type]
    first, side = next(iter(across.values())), next(iter(down.values()))
    both = combined(side, first)
    if (
        any(a and b for a, b in zip(first[:4], side[:4], strict=True))
        or both.part
        or (both.day and not both.month)
    ):
        return []
    year = Stamp(None if both.year else mentioned(stub.title).year)
    if not (both.year or year.year):
        raise InputError("The table has days and months, but no year. Write the year in a title above it.")
    account_for_rows(grid, stub, down, times, list(across), record)
    record.note("The table is a grid, and its cells were put in one line, in the order of time.")
    groups = groups_of_rows(grid, down, [c for c in words if c not in times.used])
    title = next((grid.line(row) for row in range(top) if grid.texts[row].any()), "value")
    strands = []
    for names, rows in groups.items():
        cells = {
            (r, c): combined(combined(down[r], stamp), year) for r in rows for c, stamp in across.items()
        }
        places = _trimmed(
            grid, sorted(cells, key=lambda place: [part or 0 for part in cells[place][:5]]), cells
        )
        labels = [
            grid.text(rows[0], c)
            for c in words
            if c not in times.used and len({grid.text(r, c) for r in rows}) == 1
        ]
        if places:
            named = names or (*filter(None, labels), title[:60])
            strands.append(
                Strand(named, places, [cells[p] for p in places], [(r, times.used[0]) for r, _ in places])
            )
    return strands


def _trimmed(
    grid: Grid, places: list[tuple[int, int]], stamps: dict[tuple[int, int], Stamp]
) -> list[tuple[int, int]]:
    """Without the empty corners of a grid: the months before and after the data, and 30 February."""
    filled = [k for k, place in enumerate(places) if grid.filled[place]]
    return [
        p
        for p in places[min(filled, default=0) : max(filled, default=-1) + 1]
        if grid.numbers[p] or _exists(stamps[p])
    ]


def _exists(stamp: Stamp) -> bool:
    month = np.datetime64(f"{stamp.year:04}-{stamp.month or 1:02}")
    return (month + np.timedelta64((stamp.day or 1) - 1, "D")).astype("datetime64[M]") == month


def _rows(
    grid: Grid, rows: list[int], words: list[int], across: Stamps, block: TimeRows, record: Record
) -> list[Strand]:
    names = distinguishing(grid, rows, words, [None] * len(rows))
    dated = all(s.year and not s.part and (s.month or not s.day) for s in across.values())
    if not dated:
        record.note("No whole dates were found, so the columns are numbered t = 1, 2, ...")
    groups = _groups_of_columns(grid, across, block.rows[0]) if dated else {"": list(across)}
    return [
        Strand(
            (f"{name}: {group}" if group else name, *names[row], group),
            [(row, c) for c in columns],
            [across[c] for c in columns] if dated else None,
            [(block.rows[-1], c) for c in columns],
        )
        for row in rows
        for name in [names[row][0] or f"row {row + 1}"]
        for group, columns in groups.items()
    ]


def _groups_of_columns(grid: Grid, across: Stamps, top: int) -> dict[str, list[int]]:
    """Where the periods come twice, a heading above them says why: such as Kota, then Desa."""
    for row in range(top - 1, max(top - 3, -1), -1) if mostly_repeated(list(across.values())) else ():
        headings = [grid.text(row, 0)]
        for column in range(1, grid.width):
            headings.append(grid.text(row, column) or headings[-1])
        if len(groups := dict.fromkeys(headings[c] for c in across)) > 1:
            return {group: [c for c in across if plain(headings[c]) == plain(group)] for group in groups}
    return {"": list(across)}
