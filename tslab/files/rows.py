"""The rows of a dated table: which are totals, and which belong to which series."""

from collections import Counter, defaultdict

from tslab.core.problems import InputError
from tslab.files.body import Body
from tslab.files.dates import Stamps
from tslab.files.grid import Grid, is_summary
from tslab.files.record import Record, some
from tslab.files.strand import distinguishing, mostly_repeated
from tslab.files.timecolumns import TimeColumns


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
