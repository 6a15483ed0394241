"""Tables in which time runs down the rows, and tables with no dates at all."""

import contextlib
import itertools
import re
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pandas as pd

from tslab.core.cells import grouped
from tslab.core.checks import InputError, listed, some
from tslab.core.dates import fill_down, place_parts, run_backwards, with_title
from tslab.core.labels import Stamps, mentioned
from tslab.core.speech import joined, say
from tslab.data.grid import Body, Grid, find_body, plain
from tslab.data.sheet import Record
from tslab.data.strand import Strand, distinguishing, mostly_repeated, places
from tslab.data.times import TimeColumns, find_time_columns, role

_NUMBERING = re.compile(
    r"(no|nomor|nomer|num|id|obs|observasi|index|indeks|i|n|#|rownames|unnamed: 0)\.?( urut| ke-?)?"
)


def strands_down(grid: Grid, record: Record) -> list[Strand]:
    body = find_body(grid, record)
    times = find_time_columns(grid, body, record)
    stamps = _complete(grid, body, times, record)
    numbering = [c for c in body.names if _is_numbering(grid, body, c)]
    values = [c for c in body.core if c not in times.used + times.others + numbering]
    is_minor = partial(_is_minor, grid, body, times, numbering)
    if stamps:
        headings = (repr(body.names[c][0]) for c in sorted(times.used))
        record.note(
            say("Dates come from {columns}.").format(columns=reduce(lambda *both: listed(both), headings))
        )
        account_for_rows(grid, body, stamps, times, values, record)
        stamps = _without_remarks(grid, stamps, values, record)
        minor = {c: is_minor(c, stamps.at) for c in _columns(grid, body, stamps.at, times.used)}
        return _dated_strands(grid, body, stamps, times.used[0], minor, record)
    if not len(rows := _undated_rows(grid, body, times, values, record)):
        return []
    rows, counter = _in_order(grid, body, times, rows, record)
    span = [grid.wholes(rows[[0, -1]], c) for c in numbering if c in body.core]
    timing = Strand((), places(grid, rows, 0), span=tuple(span[0]) if span else ())
    if counter is not None:
        timing = replace(timing, labels=places(grid, rows, counter), counts=grid.wholes(rows, counter))
    return [
        replace(timing, names=body.names[c], places=places(grid, rows, c), minor=is_minor(c, rows))
        for c in _columns(grid, body, rows, [])
    ]


def _dated_strands(
    grid: Grid, body: Body, stamps: Stamps, dating: int, minor: dict[int, bool], record: Record
) -> list[Strand]:
    rows, columns = stamps.at, list(minor)
    words = [c for c in columns if 2 * grid.texts[:, c][rows].sum() > grid.filled[:, c][rows].sum()]
    if len(groups := groups_of_rows(grid, stamps, words)) > 1:
        record.note(
            say("Each date comes several times, so the rows were sorted into series by their labels.")
        )
        columns = [c for c in columns if c not in words and not minor[c]]
        # A heading alone then asks for all of its rows, as in a list of sales.
        if record.repeats in ("sum", "mean") and record.column is not None:
            groups[()] = stamps
    strands = []
    for (label, group), c in itertools.product(groups.items(), columns):
        cells, labels = places(grid, group.at, c), places(grid, group.at, dating)
        strands.append(
            Strand(joint_names(label, body.names[c], len(columns)), cells, group, labels, minor[c])
        )
    return strands


def _is_minor(
    grid: Grid, body: Body, times: TimeColumns, numbering: list[int], column: int, rows: np.ndarray
) -> bool:
    name = body.names[column][0]
    aside = name == grid.letters(column) or (column - 1 not in body.names and column > min(body.names))
    sparse = column not in body.core and (aside or np.count_nonzero(grid.filled[rows, column]) < 3)
    is_time = role(name) in ("year", "month") or (role(name) and column in times.others)
    return bool(sparse or is_time or column in times.used + numbering)


def _complete(grid: Grid, body: Body, times: TimeColumns, record: Record) -> Stamps:
    """Whole dates for the rows, with a year from the title if need be; none if that cannot be had."""
    stamps = times.stamps
    if stamps and not stamps.year.any() and (stamps := with_title(stamps, body.title, record)).year.any():
        lines = np.setdiff1d(body.rows[~grid.numbers.any(axis=1)[body.rows]], stamps.at)
        lines = lines[lines < stamps.at[-1]]
        stamps = stamps.merged(Stamps.of(lines, year=[mentioned(grid.line(row))[0] for row in lines]))
    has_numbers = grid.numbers[:, [c for c in body.core if c not in times.used]].any(axis=1)
    stamps = fill_down(place_parts(stamps, record), record, has_numbers)
    return stamps if stamps.are_whole else stamps[:0]


def joint_names(label: tuple[str, ...], heading: tuple[str, ...], columns: int) -> tuple[str, ...]:
    if not label:
        return heading
    both = [f"{name}: {heading[0]}" for name in label[:2]]
    return (label[0] if columns == 1 else both[0], *both, *label, *heading)


def _columns(grid: Grid, body: Body, rows: np.ndarray, used: list[int]) -> list[int]:
    return [
        c
        for c, names in body.names.items()
        if c not in used and (names[0] != grid.letters(c) or grid.filled[rows, c].any())
    ]


def names_a_count(heading: str) -> bool:
    return bool(role(heading) or _NUMBERING.fullmatch(plain(heading)))


def _is_numbering(grid: Grid, body: Body, column: int) -> bool:
    """A column such as No or t, which counts the rows."""
    name = body.names[column][0]
    is_first = name == grid.letters(column) and column == min(body.names) and len(body.core) > 1
    if not ((named := names_a_count(name)) or is_first):
        return False
    steps = np.diff(grid.wholes(body.rows[grid.numbers[body.rows, column]][:1000], column))
    one_by_one = max(np.sum(steps == 1), np.sum(steps == -1))
    return bool(one_by_one > 0 and one_by_one >= (0.6 if named else 0.9) * len(steps))


def _numbered(rows: np.ndarray) -> str:
    return some([str(row + 1) for row in rows[:3]], count=len(rows))


def _quoted(grid: Grid, rows: np.ndarray) -> str:
    return some([f"{row + 1} ({grid.line(row)[:40]!r})" for row in rows[:3]], count=len(rows))


# ── The rows of a dated table: which are totals, and which belong to which series.


def account_for_rows(
    grid: Grid, body: Body, stamps: Stamps, times: TimeColumns, values: list[int], record: Record
) -> None:
    """A row with numbers but no date is a total, or else the student must hear of it."""
    undated = grid.numbers[:, values].any(axis=1)
    undated[stamps.at] = False
    if not len(rows := body.rows[undated[body.rows]]):
        return
    is_blank = ~grid.filled[rows][:, times.used].any(axis=1)
    is_text = grid.texts[rows][:, times.used].any(axis=1)
    inside, year_ends = between(stamps, rows)
    # A year's own figure stands before or after its months, and not among them.
    written = times.stamps[np.minimum(np.searchsorted(times.stamps.at, rows), len(times.stamps) - 1)]
    heads = (written.at == rows) & ~is_text & ((written.month == 0) | stamps.day.any())
    among = np.isin(rows - 1, stamps.at) & np.isin(rows + 1, stamps.at) & (written.quarter == 0)
    among &= stamps.year[np.minimum(np.searchsorted(stamps.at, rows), len(stamps) - 1)] == written.year
    among &= stamps.year[np.searchsorted(stamps.at, rows) - 1] == written.year
    is_total = grid.summaries(rows).any(axis=1) | (heads & ~among) | (is_blank & year_ends)
    for row in rows[inside & ~is_total][:1].tolist():
        column = next((c for c in times.used if grid.texts[row, c]), times.used[0])
        fault = say("The dates are in {name!r}, but row {row} has no date.")
        if grid.times[row, times.used].all():
            fault = say("The dates are in {name!r}, but {cell} is another kind of period than the rest.")
        elif grid.filled[row, column]:
            fault = say("The dates are in {name!r}, but {cell} is not a date.")
        fault = fault.format(name=body.names[column][0], row=row + 1, cell=grid.quote(row, column))
        raise InputError(joined(fault, say("Correct it, or delete that row.")))
    if is_total.any():
        record.note(
            say("Rows with totals or other summaries were left out: {rows}.").format(
                rows=_numbered(rows[is_total])
            )
        )
    if not is_total.all():
        record.doubt(
            say(
                "Rows with numbers but no date were left out: {rows}. If they are data, correct their dates."
            ).format(rows=_quoted(grid, rows[~is_total]))
        )


def between(stamps: Stamps, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which rows or columns lie among the dated ones, and which of those at the turn of a year."""
    after = np.minimum(np.searchsorted(stamps.at, lines), len(stamps) - 1)
    inside = (lines > stamps.at[0]) & (lines < stamps.at[-1])
    periods, last = (stamps.month, 12) if stamps.month.any() else (stamps.quarter, 4)
    at_turn = np.abs(periods[after] - periods[after - 1]) == last - 1  # either way round
    at_turn &= np.abs(stamps.year[after] - stamps.year[after - 1]) <= 1
    return inside, inside & at_turn & (stamps.day[after] == 0)


def groups_of_rows(grid: Grid, stamps: Stamps, words: list[int]) -> dict[tuple[str, ...], Stamps]:
    """The rows of each series, by its names. Most tables have one group, which needs no name."""
    if not words or not mostly_repeated(stamps):
        return {(): stamps}
    groups, names = distinguishing(grid, stamps.at, words, stamps.key)
    if not 0 < groups.max() <= len(stamps) / 2 - 1:
        return {(): stamps}
    return {names(members[0]): stamps[members] for members in grouped(np.arange(len(stamps)), groups)}


def _without_remarks(grid: Grid, stamps: Stamps, values: list[int], record: Record) -> Stamps:
    """Price lists repeat a date on a line of words, such as "4.25 Dividend"."""
    remarks = (grid.texts[:, values].any(axis=1) & ~grid.numbers[:, values].any(axis=1))[stamps.at]
    if remarks.any():
        dates = pd.factorize(stamps.key)[0]
        remarks &= np.bincount(dates)[dates] == 2
    if not 0 < remarks.sum() <= len(stamps) / 3:
        return stamps
    record.note(
        say("Rows that repeat a date with only a remark were left out: {rows}.").format(
            rows=_numbered(stamps.at[remarks])
        )
    )
    return stamps[~remarks]


# ── The rows of a table that has no dates, or none that can be put in a calendar.


def _undated_rows(
    grid: Grid, body: Body, times: TimeColumns, values: list[int], record: Record
) -> np.ndarray:
    values, rows = values or body.core, body.rows
    if not values:
        return rows[:0]
    has_numbers = grid.numbers[:, values].any(axis=1)
    totals = (has_numbers & grid.summaries(slice(None), slice(min(values) + 1)).any(axis=1))[rows]
    if 0 < totals.sum() < has_numbers[rows].sum():  # otherwise it is the name of the series itself
        record.note(
            say("Rows with totals or other summaries were left out: {rows}.").format(
                rows=_numbered(rows[totals])
            )
        )
        rows = rows[~totals]
    counter = next((c for c in body.core if c < values[0] and grid.numbers[rows, c].any()), None)
    rows = _without_notes(grid, body, rows, values, counter, record)
    if record.date != () and len(rows):
        record.note(say("No whole dates were found, so the rows are numbered t = 1, 2, ..."))
        _report_unread_dates(grid, body, times, rows, record)
    return rows


def _without_notes(
    grid: Grid, body: Body, rows: np.ndarray, values: list[int], counter: int | None, record: Record
) -> np.ndarray:
    has_value = (grid.filled & ~grid.texts)[:, values].any(axis=1)
    is_data = has_value if counter is None else grid.numbers[:, counter]
    end = rows[is_data[rows]].max(initial=-1)
    mistyped = counter is None and end + 1 in rows and grid.texts[end + 1, values].any()
    if mistyped and any(map(str.isdigit, grid.line(end + 1)[:2])):
        end += 1  # a mistyped last number is no footnote
    if len(strays := rows[(rows > end) & grid.numbers[:, values].any(axis=1)[rows]]):
        record.doubt(
            say("Rows below the numbered ones were left out: {rows}. If they are data, number them.").format(
                rows=_quoted(grid, strays)
            )
        )
    # A row of units has no number.
    begins = (grid.filled if counter is None else grid.numbers)[:, body.core].any(axis=1)
    rows = rows[begins[rows].argmax() :]
    rows = rows[rows <= end]
    filled = grid.filled[:, [c for c in body.names if c <= max(values)]].any(axis=1)[rows]
    # In a lone column, an empty cell is a missing value, unless every second line is empty.
    if filled.all() or (len(body.names) == 1 and len(rows) < 1.5 * filled.sum()):
        return rows
    is_far = np.diff(rows[filled]).max(initial=0) > 10  # what lies beyond may be a stray cell
    (record.doubt if is_far else record.note)(
        say("Empty rows were skipped: {rows}.").format(rows=_numbered(rows[~filled]))
    )
    return rows[filled]


def _report_unread_dates(
    grid: Grid, body: Body, times: TimeColumns, rows: np.ndarray, record: Record
) -> None:
    for column, names in body.names.items():
        unread = grid.texts[rows, column]
        if column not in times.used + times.others and role(names[0]) in ("year", "day"):
            unread |= grid.numbers[rows, column] & [len(grid.text(row, column)) > 4 for row in rows]
        if column in times.used or 2 * unread.sum() <= len(rows):
            continue
        example = grid.quote(row := rows[unread.argmax()], column)
        if record.date and names[0] in record.date:
            raise InputError(
                say(
                    "{example} is not a date that tslab knows. Write dates like 2024-01-31 or Jan 2024. "
                    "If the oldest row comes first, you can pass date=False instead."
                ).format(example=example)
            )
        if sum(map(str.isdigit, grid.text(row, column))) >= (3 if role(names[0]) else 6):
            record.doubt(
                say(
                    "{example} was not understood as a date, so the rows stay in the file's order. If the oldest "
                    "comes first, pass date=False. If the newest does, use y.iloc[::-1]."
                ).format(example=example)
            )


def _in_order(
    grid: Grid, body: Body, times: TimeColumns, rows: np.ndarray, record: Record
) -> tuple[np.ndarray, int | None]:
    """The rows, and the column that counts time, such as t. Failing that, labels such as months give the order."""
    if record.date == ():
        with contextlib.suppress(InputError):  # dates that cannot be read may be why they are ignored
            stamps = find_time_columns(grid, body, scratch := Record(dayfirst=record.dayfirst)).stamps
            if run_backwards(fill_down(stamps, scratch)):
                record.doubt(
                    say(
                        "The newest row comes first, and date=False keeps that order, but the methods need the oldest "
                        "first. Use y.iloc[::-1]."
                    )
                )
        return rows, None
    for column, names in body.names.items() if not times.used[1:] else ():
        is_named = role(names[0]) or names[0] in (record.date or ())
        if not is_named or np.isnan(counts := grid.wholes(rows, column)).any():
            continue
        steps, moves = np.diff(ordered := np.sort(counts)), np.diff(counts)
        usual = np.unique(moves[moves != 0], return_counts=True)[1].max(initial=0)
        if not record.date and np.any(steps != 1) and 2 * usual <= len(steps):
            continue  # something measured, such as a temperature T
        often_repeated = not steps.all() and np.mean(steps == 0) >= 0.25
        if often_repeated and not (record.repeats and moves.min() * moves.max() >= 0):
            break  # it starts afresh as months do, or it labels groups of rows
        if len(skips := np.flatnonzero(steps > steps[steps > 0].min(initial=np.inf))):
            record.doubt(
                say("{name!r} jumps from {before:.0f} to {after:.0f}, so a row may be absent.").format(
                    name=names[0], before=ordered[skips[0]], after=ordered[skips[0] + 1]
                )
            )
        return rows, column
    if run_backwards(times.stamps[np.isin(times.stamps.at, rows)]):
        record.note(say("The newest row came first, so the order was reversed."))
        return rows[::-1], None
    return rows, None
