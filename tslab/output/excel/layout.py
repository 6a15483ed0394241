"""Where each column and constant of a step table sits in the workbook."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from xlsxwriter.utility import xl_rowcol_to_cell

from tslab.core import formula
from tslab.core.speech import say, say_in
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.timeindex import is_dated

HEADER = 4  # rows count from 0; the title, the settings and the key to the colours come first


@dataclass(frozen=True)
class Cell:
    sheet: str
    row: int
    column: int

    def address(self, fixed: bool = True) -> str:
        return xl_rowcol_to_cell(self.row, self.column, fixed, fixed)


@dataclass(frozen=True, eq=False)
class Block:
    """Columns side by side, after their row numbers. A matrix is a block of its own."""

    sheet: str
    left: int
    columns: Sequence[Column]
    dated: bool = False
    ahead: int = 0

    @cached_property
    def rows(self) -> range:
        return range(min(c.start for c in self.columns), max(c.rows.stop for c in self.columns) + self.ahead)

    @property
    def is_matrix(self) -> bool:
        return self.columns[0].values.ndim == 2

    @property
    def right(self) -> int:
        """The first free column of the sheet. Forecasts have a last column for h."""
        width = self.columns[0].values.shape[1] if self.is_matrix else len(self.columns)
        return self.left + 1 + self.dated + width + bool(self.ahead)

    def number(self, row: int) -> Cell:
        return Cell(self.sheet, HEADER + 1 + row - self.rows.start, self.left)

    def horizon(self, row: int) -> Cell:
        return Cell(self.sheet, self.number(row).row, self.right - 1)

    def across(self, number: int) -> Cell:
        """The heading of one column of a matrix."""
        return Cell(self.sheet, HEADER, self.left + 1 + number - self.rows.start)

    def cell(self, column: Column, rows: Sequence[int]) -> Cell:
        place = self.left + 1 + self.dated + self.columns.index(column)
        return Cell(self.sheet, self.number(rows[0]).row, self.across(rows[1]).column if rows[1:] else place)


@dataclass(eq=False)
class Page:
    """One sheet: its blocks, and to their right a panel of constants under headings."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    sections: dict[str, list[Constant]] = field(default_factory=dict)

    @property
    def free(self) -> int:
        return self.blocks[-1].right + 1 if self.blocks else 0

    def panel(self) -> Iterator[tuple[Cell, str | Constant]]:
        """Each heading and constant, with the cell of its label."""
        row = HEADER
        for heading, constants in self.sections.items():
            if constants:
                lines: list[str | Constant] = [heading, *constants]
                yield from ((Cell(self.name, row + k, self.free), line) for k, line in enumerate(lines))
                row += len(lines) + 1

    @property
    def below_panel(self) -> int:
        return max((cell.row + 2 for cell, _ in self.panel()), default=HEADER)


class Layout:
    """The table, its settings and its totals come first. What only feeds the table goes on "Working"."""

    def __init__(self, steps: StepTable, ahead: int) -> None:
        self.steps = steps
        dated = steps.index is not None and is_dated(steps.index) and steps.row == "t"
        main_sheet, working_sheet = say("Table"), say_in("sheet", "Working")
        self.main = Block(main_sheet, 0, list(steps.columns), dated, ahead)
        feeding = self._reached([*steps.columns, *steps.helpers])
        self.used = self._reached(list(steps.by_name.values()))
        given = [c for c in steps.constants if not c.formula and c.name in self.used]
        between = [c for c in steps.constants if c.formula and c.name in feeding]
        names = {c.name for c in [*given, *between]}
        totals = [c for c in steps.constants if c.name not in names]

        working = Page(working_sheet, sections={say("Constants"): between})
        lists = [c for c in steps.helpers if c.values.ndim == 1]
        for row in dict.fromkeys(c.row for c in lists):
            working.blocks.append(Block(working_sheet, working.free, [c for c in lists if c.row == row]))
        self.pages = [Page(main_sheet, [self.main], {say("Constants"): given, say("Results"): totals})]
        self.pages += [working] if lists or between else []
        self.pages += [Page(c.name, [Block(c.name, 0, [c])]) for c in steps.helpers if c.values.ndim == 2]

        self.blocks = {c.name: block for page in self.pages for block in page.blocks for c in block.columns}
        self.constants = {
            line.name: Cell(cell.sheet, cell.row, cell.column + 1)
            for page in self.pages
            for cell, line in page.panel()
            if isinstance(line, Constant)
        }

    def _reached(self, items: Sequence[Column | Constant]) -> set[str]:
        """The names that the formulas of these items use, directly or through others."""
        found, waiting = set[str](), list(items)
        while waiting:
            new = {name for tree in _trees(waiting.pop()) for name in names_in(tree)} - found
            found |= new
            waiting += [self.steps.by_name[name] for name in new if name in self.steps.by_name]
        return found

    @cached_property
    def shaping(self) -> set[str]:
        """Constants, such as a window, that decide which cells a formula reads."""
        found = {"n", "k"}  # counts of rows
        for item in self.steps.by_name.values():
            for node in (node for tree in _trees(item) for node in ast.walk(tree)):
                if isinstance(node, ast.Subscript | ast.Tuple):  # a cell, or the limits of a Sum
                    found |= names_in(node.slice if isinstance(node, ast.Subscript) else node)
        return found


def _trees(item: Column | Constant) -> list[ast.expr]:
    more = (
        [item.ahead, item.diagonal, item.looked_up, *(rule.formula for rule in item.special)]
        if isinstance(item, Column)
        else []
    )
    return [formula.parse(text) for text in (item.formula, *more) if text]


@lru_cache(maxsize=4096)
def names_in(node: ast.expr) -> frozenset[str]:
    return frozenset(part.id for part in ast.walk(node) if isinstance(part, ast.Name))
