"""Where things stand on a student's sheet: tables under their headings, and single numbers with their labels.

Every number of the sheet ends in one of the two, or in a remark that is named, so that none can pass unseen.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tslab.marking.cells import Key, is_number, read_cell, right_value
from tslab.marking.names import DATE, LABELS, ROW, Names, is_personal, total_kind

Grid = list[list[Any]]
_OPERATORS = "/", "÷", "+", "×", "*"
_SIGNS = "=", ":", "=>", "→", "≈"
# "MSE 2.33" or "Nilai MAPE adalah 21,29 persen".
_STATEMENT = re.compile(
    r"([^=:≈]+?) ?([=:≈]| adalah | sebesar | yaitu | is | )(?:sebesar)? ?([-−+]?\d\S*(?: %)?)(?: [^\W\d]\w+)*"
)
_CLAUSE_END = re.compile(
    r"[;<>≤≥]|[,.] |: (?=[^=]+=)(?=[^\W\d])|\.$| dan | and | dengan | with |(?<=\d) +(?=[^\W\d]\w* ?=)"
)
_LINE = re.compile(r"[^=\d]+= ?([-−]?\d[\d.,]*) ?([-−+] ?\d[\d.,]*) ?\*? ?[tTxX]")  # Ŷ = 11.3 + 0.53 t
_MIDDLE = re.compile(r"=.*(?=[=≈])")  # of "MSE = SSE/7 = 16.3/7 = 2.33"
_RESULT = re.compile(
    r"(?<![\w.,/])\d+[.,]\d+(?![.,]?\d)|[=≈] ?[-−]?\d+ ?([-−+]|%?$)|(adalah|sebesar|yaitu) \d"
)
_LONGEST_STATEMENT = 1000


class Single(NamedTuple):
    label: str
    number: Any


@dataclass(eq=False)
class Strip:
    """A column of a table. `beside` has the text to the left of each cell, and `totals` what stands under it."""

    heading: str
    cells: list[Any]
    beside: list[str]
    totals: list[Single] = field(default_factory=list)

    @property
    def numbers(self) -> list[Any]:
        return list(filter(is_number, self.cells))


class Layout:
    """The strips of one table have a cell for each of its rows."""

    def __init__(self, names: Names, rows: Sequence[Sequence[Any]], mark: str) -> None:
        self.names, self.tables, self.singles = names, list[list[Strip]](), list[Single]()
        self.remarks: list[str] = []  # texts with a number that looks like a result, and could not be read
        grid = [[read_cell(cell, mark, names.size) for cell in row] for row in rows]
        if len(grid) > 3 and all(row[0] == k for k, row in enumerate(grid, 1)) and any(map(_texts, grid)):
            grid = [row[1:] for row in grid]  # the sheet's own row numbers, copied with it
        for row in grid:  # MSE | 16.33 | / | 7 | = | 2.33
            if "=" in row and (signs := [c for c, cell in enumerate(row) if cell in _OPERATORS]):
                first, last = max(signs[0] - 1, 0), len(row) - row[::-1].index("=") - 1
                if is_number(row[first]) and first < last:
                    row[first:last] = [None] * (last - first)
        for r, written in enumerate(rows):
            filled = [cell for cell in written if cell is not None]
            counts = r and filled[3:] and filled == [*range(1, len(_texts(grid[r - 1])) + 1)]
            if counts or (filled[1:] and all(re.match(r"\(\d\d?\)", str(cell)) for cell in filled)):
                grid[r] = [None] * len(grid[r])  # (1) (2) (3) under the headings
        self._taken: set[int] = set()  # rows from which a number was taken
        stated: list[Single] = []
        for r, row in enumerate(grid):
            for c, text in _texts(row).items():
                stated += [] if self._labelled(grid, r, c, text) else self._stated(text, mark)
        # A title goes stale when α is changed in the cell that the formulas read.
        settings = {item.name for item in names.steps.constants if not item.formula}
        in_cells = {names.constant(single.label)[:1] for single in self.singles} & {(s,) for s in settings}
        self.singles += [single for single in stated if names.constant(single.label)[:1] not in in_cells]
        self._split(grid)

    def _labelled(self, grid: Grid, r: int, c: int, label: str) -> bool:
        """Take a constant's label out of the grid, with its number: next to it, under it, or further right."""
        if grid[r][c] is None or not self._is_label(label) or total_kind(label) is not None:
            return False
        before = [*grid[r][:c][::-1][:2], grid[r - 1][c] if r else None]
        if len(label) == 1 and any(isinstance(cell, str) and is_personal(cell, 1) for cell in before):
            return False  # Kelas | B
        row, under = grid[r], [line[c] for line in grid[r + 1 : r + 3]] + [None, None]
        right = next((k for k in range(c + 1, len(row)) if row[k] not in _SIGNS), c)
        stops = (k for k in range(right, len(row)) if is_number(row[k]) or self._is_label(row[k]))
        further = next(stops, c)
        if self._is_heading(label, row):
            return False
        if is_number(under[0]) and not is_number(under[1]) and not is_number(row[right]):
            r, further = r + 1, c
        elif is_number(under[0]) and is_number(under[1]) and not is_number(row[right]):
            return False
        elif not is_number(row[further]):
            if re.match(r"-?\d", str(row[right])):  # a number with a typing slip
                self.singles.append(Single(label, row[right]))
            return False
        self.singles.append(Single(label, grid[r][further]))
        row[c] = grid[r][further] = None
        self._taken.add(r)
        return True

    def _is_label(self, cell: Any) -> bool:
        return isinstance(cell, str) and bool(self.names.constant(cell) or self.names.cell(cell))

    def _is_heading(self, label: str, row: Sequence[Any]) -> bool:
        """S heads a column in a row of headings, and labels the standard error in a row of constants."""
        if self.names.constant(label) and not self.names.is_symbol(label):
            return False
        others = [text for text in _texts(row).values() if not self._is_label(text)]
        return any(self.names.column(text).sure for text in others)

    def _stated(self, text: str, mark: str) -> list[Single]:
        """Numbers inside a text. Two values for one label, as in "m = 4 and m = 6", are only a title."""
        if (line := _LINE.fullmatch(text)) and self.names.constant("slope"):
            numbers = (read_cell(number.replace(" ", ""), mark) for number in line.groups())
            return list(map(Single, ("intercept", "slope"), numbers))
        lines = [_MIDDLE.sub("", line).strip() for line in _CLAUSE_END.split(text[:_LONGEST_STATEMENT])]
        found: dict[str, Single | None] = {}
        for part in lines:
            if single := self._statement(part, mark, len(lines) == 1):
                found[part] = single
                continue
            for clause in map(str.strip, re.split("[()]", part)):
                found[clause] = self._statement(clause, mark, is_alone=False)
        singles = [single for single in found.values() if single]
        labels = [single.label for single in singles]
        if any(_RESULT.search(clause) for clause, single in found.items() if not single):
            self.remarks.append(text)
        return [single for single in singles if labels.count(single.label) == 1]

    def _statement(self, clause: str, mark: str, is_alone: bool) -> Single | None:
        match = _STATEMENT.fullmatch(clause)
        if not match or not is_number(number := read_cell(match[3], mark)):
            return None
        last = match[1].split()[-1]
        for name in self.names.constant(last)[:1]:  # "d = 1,209" is no thousand, whatever the table's mark
            right, other = right_value(self.names.steps, Key(name)), read_cell(match[3], ",."[mark == ","])
            number = min(number, other, key=lambda reading: abs(reading - right))
        if match[2] == " ":  # with no sign, "Period 10" is no statement
            return Single(last, number) if last.isupper() and last[2:] and self._is_label(last) else None
        label = next((words for words in (last, match[1]) if self._is_label(words)), "")
        is_cell = self.names.cell(match[1], anywhere=True)
        is_working = match[2] == "=" and (is_cell or (is_alone and not self.names.column(last).names))
        return Single(label or match[1], number) if label or is_working else None

    def _split(self, grid: Grid) -> None:
        """A table runs from its rows of headings to the next such rows."""
        lowest = {c: r for r, row in enumerate(grid) for c, cell in enumerate(row) if is_number(cell)}
        headings, top, last = dict[int, str](), 0, -2
        for r, row in enumerate(grid):
            texts = _texts(row)
            over = [text for c, text in texts.items() if lowest.get(c, -1) > r]
            if not texts or (headings and not over):
                continue
            stacked = last == r - 1 and not all(re.match(r"-?\d", text) for text in over)
            if self._starts_table(grid, r, over, headings, stacked):
                if not stacked:
                    self._table(grid, range(top, r), headings)
                    headings = {}
                headings |= {c: f"{headings.get(c, '')}\n{text}".strip() for c, text in texts.items()}
                top, last = r + 1, r
                if any(map(is_number, row)):
                    self._table(grid, range(r, r + 1), {})
        self._table(grid, range(top, len(grid)), headings)

    def _starts_table(
        self, grid: Grid, r: int, over: Sequence[str], headings: dict[int, str], stacked: bool
    ) -> bool:
        known = sum(self.names.column(text).sure for text in over)
        is_begun = any(self.names.column(heading).sure for heading in headings.values())
        if count := sum(map(is_number, grid[r])):
            return not is_begun and known > 1 and len(over) > count
        if stacked or not headings or len(over) > 1:
            return True
        # One text is a remark, such as "Ramalan" above the last rows, unless it is over all that follows.
        below = next((row for row in grid[r:] if any(map(is_number, row))), [])
        return all(isinstance(grid[r][c], str) for c, cell in enumerate(below) if is_number(cell))

    def _table(self, grid: Grid, rows: range, headings: dict[int, str]) -> None:
        body = [grid[r] for r in rows]
        width = len(grid[0]) if grid else 0
        edge = max(headings, default=width) + 1
        if any(_texts(row[edge:]) for row in body):  # a table of its own, further down and to the right
            self._split([row[edge:] for row in body])
            width = edge
        strips = [Strip(headings.get(c, ""), [], []) for c in range(width)]
        has_footer = False
        for r, row in zip(rows, body, strict=True):
            total, beside = "", ""
            for strip, cell in zip(strips, row, strict=False):
                if is_number(cell) and total:
                    strip.totals.append(Single(total, cell))
                    cell = None
                strip.beside.append(beside)
                if isinstance(cell, str) and cell not in _SIGNS:
                    total, beside = cell if total_kind(cell) is not None else "", cell
                    has_footer |= bool(total)
                strip.cells.append(None if total else cell)
                beside = "" if is_number(cell) else beside
            has_footer |= r in self._taken
        # Blank rows at the end belong to the table only when nothing follows them.
        if has_footer or rows.stop < len(grid) or any(map(_texts, body[-1:])):
            numbered = [k for k in range(len(body)) if any(is_number(s.cells[k]) for s in strips)]
            for strip in strips:
                del strip.cells[max(numbered, default=-1) + 1 :]
        self.tables += self._side_by_side(strips)

    def _side_by_side(self, strips: Sequence[Strip]) -> Iterator[list[Strip]]:
        """A second column of row numbers begins another table, and so do dates after an empty column."""
        table: list[Strip] = []
        numbered = worked = gap = False
        for strip in strips:
            kind = (*self.names.column(strip.heading).names, "")[0]
            if worked and ((kind == ROW and numbered) or (kind in LABELS and gap)):
                yield table
                table, numbered, worked = [], False, False
            gap = not (strip.heading or strip.totals or any(cell is not None for cell in strip.cells))
            table += [strip] * (not gap)
            numbered |= kind == ROW or (kind == DATE and not worked)
            worked |= kind not in LABELS and bool(strip.numbers)
        yield table


def _texts(row: Sequence[Any]) -> dict[int, str]:
    return {c: cell for c, cell in enumerate(row) if isinstance(cell, str)}
