"""Tables in which time runs across the columns: one series in a row, or a grid of years by months."""

import itertools
import re
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from tslab.core.cells import carried
from tslab.core.checks import InputError, some
from tslab.core.dates import fill_down, run_backwards, settle, with_title
from tslab.core.labels import Stamps, mentioned
from tslab.core.speech import say
from tslab.data.down import account_for_rows, between, groups_of_rows, joint_names
from tslab.data.grid import Body, Grid, is_summary, numbers_columns, plain
from tslab.data.sheet import Record
from tslab.data.strand import Strand, distinguishing, mostly_repeated, places
from tslab.data.times import TimeColumns, TimeRows, counted, find_time_columns, find_time_rows


def strands_across(grid: Grid, record: Record) -> list[Strand]:
    """The series of every block that has dates as its headings; none if there is no such block."""
    blocks = find_time_rows(grid)
    starts, ends = [0, *(max(block) + 1 for block in blocks)], [*map(min, blocks[1:]), grid.height]
    strands = []
    for block, start, end in zip(blocks, starts, ends, strict=False):
        above = start and start + 1 + np.flatnonzero(grid.numbers[start : min(block)].any(axis=1)).max(
            initial=-1
        )
        strands += _block(grid, block, grid.title(above, max(block) + 1), end, record)
    return strands


def _block(grid: Grid, block: TimeRows, title: str, end: int, record: Record) -> list[Strand]:
    settled = [settle(line, partial(grid.quote, row), record, record.dayfirst) for row, line in block.items()]
    written = reduce(Stamps.merged, settled)
    top = max(block)
    if not (across := fill_down(written, record, grid.numbers[top + 1 : end].any(axis=0))):
        return []
    has_values = (grid.filled[top + 1 : end] & ~grid.texts[top + 1 : end])[:, across.at].any(axis=1)
    kept = np.array([row > top + 2 or not numbers_columns(grid, row) for row in range(top + 1, end)], bool)
    rows, has_values = top + 1 + np.flatnonzero(kept), has_values[kept]
    if not has_values.any():
        return []
    left, right = [*range(written.at[0])], [*range(across.at[-1] + 1, grid.width)]
    is_named = grid.texts[top + 1]
    if is_named[right].any() and not is_named[left].any() and is_summary(grid.text(top, 0)) == bool(left):
        left = right  # the names of the rows stand after their values
    above, left = range(top, max(top - 4, -1), -1), [c for c in left if grid.filled[rows, c].any()]
    names = {c: (*filter(None, (grid.text(row, c) for row in above)), grid.letters(c)) for c in left}
    stub = Body(rows, names, [], title)
    record.note(say("Time runs across row {row}.").format(row=top + 1))
    _account_for_columns(grid, block, written, across, rows[has_values], record)
    words = [c for c in stub.names if grid.texts[rows[has_values], c].any()]
    if strands := _grid(grid, stub, across, words, top, record):
        return strands
    if not across.year.any():
        across = fill_down(with_title(across, title, record), record)
    rows = rows[has_values | (grid.filled[rows][:, words].sum(axis=1) > 1)]
    return _rows(grid, rows, words or list(stub.names)[-1:], across, block, record)


def _account_for_columns(
    grid: Grid, block: TimeRows, written: Stamps, across: Stamps, rows: np.ndarray, record: Record
) -> None:
    left_out, top = [], max(block)
    columns = np.setdiff1d(np.arange(written.at[0], grid.width), across.at)
    for column, inside, ends_year in zip(columns.tolist(), *between(across, columns), strict=True):
        if not grid.numbers[rows, column].any():
            continue
        heading = next(filter(None, (grid.text(row, column) for row in sorted(block, reverse=True))), "")
        own, cell = written[written.at == column], grid.quote(top, column)
        is_coarser = own and not grid.texts[top, column] and (across.day.any() or not own.month[0])
        is_total = is_summary(heading) or is_coarser or (ends_year and not grid.filled[top, column])
        is_last = not is_total and column == across.at[-1] + 1 and re.search(r"\d\d", heading)
        if is_last or (own and across.only_year.all()):
            record.doubt(
                say("{cell} is not a date like the others, so its column was left out.").format(cell=cell)
            )
        elif inside and not is_total:
            raise InputError(
                say(
                    "Row {row} holds dates, but {cell} is none. Write its date, or delete that column."
                ).format(cell=cell, row=top + 1)
            )
        left_out.append(f"{grid.letters(column)} ({heading!r})" if heading else grid.letters(column))
    if left_out:
        record.note(
            say("Columns with totals or without a period were left out: {columns}.").format(
                columns=some(left_out)
            )
        )


def _grid(grid: Grid, stub: Body, across: Stamps, words: list[int], top: int, record: Record) -> list[Strand]:
    """Series whose dates come half from the side and half from the top."""
    if not stub.names or (across.year[0] and across.day[0]):
        return []
    times = find_time_columns(grid, stub, replace(record, date=None), beside_dates=True)
    count = 31 if across.month[0] or (across.part[0] and len(across) <= 12) else 12
    if not (times.stamps or words) and len(side := counted(grid, stub.rows, max(stub.names))) == count:
        times = TimeColumns(side, [max(stub.names)], [])  # days or months with no heading
    if not (down := fill_down(times.stamps, record)):
        return []
    down, across = _without_counts(down, across)
    both, overlap = down[:1].completed(across[:1]), (down[:1].given & across[:1].given) - {"second"}
    if overlap or both.part[0] or (both.day[0] and not both.month[0]):
        return []
    year = both.year[0] or mentioned(stub.title)[0]
    account_for_rows(grid, stub, down, times, across.at.tolist(), record)
    record.note(say("The table is a grid, and its cells were put in one line, in the order of time."))
    if not year:
        record.note(say("No title names a year, so the days are numbered t = 1, 2, ..."))
    above = itertools.takewhile(lambda row: grid.numbers[row].sum() < 4, range(top))  # of all blocks alike
    title = next((grid.line(row) for row in above if grid.texts[row].any()), "value")
    strands, words = [], [c for c in words if c not in times.used]
    groups = groups_of_rows(grid, down, words).items(), _groups_of_columns(grid, across, top).items()
    for (names, side), (group, line) in itertools.product(*groups):
        i, j = np.divmod(np.arange(len(side) * len(line)), len(line))
        stamps = side[i].completed(line[j])
        stamps, rows, columns = stamps.changed(stamps.year == 0, year=year or 2001), side.at[i], line.at[j]
        order = np.argsort(stamps.key, kind="stable")
        # The corners are empty: the months before and after the data, and 30 February.
        filled = np.flatnonzero(grid.filled[rows, columns][order])
        order = order[filled[0] : filled[-1] + 1] if len(filled) else order[:0]
        order = order[_are_real(grid, stamps, rows, columns, bool(year))[order]]
        labels = [grid.text(side.at[0], c) for c in words if len(set(grid.cells[side.at, c].values)) == 1]
        if len(order):
            cells, dates = places(grid, rows[order], columns[order]), places(grid, rows[order], times.used[0])
            name = joint_names(names, (group,), 2) if group else names or (*filter(None, labels), title[:60])
            strands.append(Strand(name, cells, stamps[order] if year else None, dates))
    return strands


def _without_counts(down: Stamps, across: Stamps) -> tuple[Stamps, Stamps]:
    """Plain numbers on one side of a grid count what the other side lacks."""

    def named(counts: Stamps, other: Stamps) -> Stamps:
        most = counts.part.max()
        name: str | None = "month" if most <= 12 else "day"
        if not (other.part[0] or other.day[0]):
            name = "day" if other.month[0] else {4: "quarter", 12: "month"}.get(most)
        return counts.changed(part=0, **{name: counts.part}) if most and name else counts

    return named(down, across), named(across, down)


def _are_real(
    grid: Grid, stamps: Stamps, rows: np.ndarray, columns: np.ndarray, has_year: bool
) -> np.ndarray:
    """A number on 30 February is kept, to be refused later, unless it is the 0 that fills such cells."""
    exists = ~np.isnat(stamps.days())
    odd = np.flatnonzero(~exists & grid.numbers[rows, columns])
    # With no year to tell, a 0 on 29 February is rain only if the sheet does not fill such cells with 0.
    is_leap_day = (stamps.month[odd] == 2) & (stamps.day[odd] == 29) & (not has_year and len(odd) == 1)
    exists[odd] = is_leap_day | (grid.wholes(rows[odd], columns[odd]) != 0)
    return exists


def _rows(
    grid: Grid, rows: np.ndarray, words: list[int], across: Stamps, block: TimeRows, record: Record
) -> list[Strand]:
    names_of, dated = distinguishing(grid, rows, words, np.zeros(len(rows), int))[1], across.are_whole
    if not dated:
        record.note(say("No whole dates were found, so the columns are numbered t = 1, 2, ..."))
    if not dated and run_backwards(across):
        record.note(say("The newest column came first, so the order was reversed."))
        across = across[::-1]
    groups = _groups_of_columns(grid, across, max(block)) if dated else {"": across}
    labels = {group: places(grid, max(block), stamps.at) for group, stamps in groups.items()}
    return [
        Strand(
            (f"{name}: {group}" if group else name, *names, group),
            places(grid, row, stamps.at),
            stamps if dated else None,
            labels[group],
        )
        for row, names in zip(rows.tolist(), map(names_of, range(len(rows))), strict=True)
        for name in [names[0] or f"row {row + 1}"]
        for group, stamps in groups.items()
    ]


def _groups_of_columns(grid: Grid, across: Stamps, top: int) -> dict[str, Stamps]:
    """Where the periods come twice, a heading says why: such as Kota, then Desa."""
    for row in range(top, max(top - 4, -1), -1) if mostly_repeated(across) else ():
        if not grid.texts[row, across.at].any() or grid.times[row, across.at].any():
            continue
        headings = [grid.text(row, k) for k in carried(np.arange(grid.width) * grid.filled[row])[across.at]]
        if len(groups := dict.fromkeys(headings)) > 1:
            return {name: across[np.array(list(map(plain, headings))) == plain(name)] for name in groups}
    return {"": across}
