"""A step table's formula as the Excel formula of one cell.

A reference that follows the row is relative, and any other is absolute, so a column can be filled down.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tslab.core import formula
from tslab.core.formula import Ref
from tslab.output.excel.layout import Cell, Layout, names_in

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a piece holds together
_SIGNS = {
    ast.Add: ("+", SUM),
    ast.Sub: ("-", SUM),
    ast.Mult: ("*", PRODUCT),
    ast.Div: ("/", PRODUCT),
    ast.Pow: ("^", POWER),
}
_FUNCTIONS = {"log": "LN({})", "floor": "INT({})", "ceiling": "CEILING({},1)"}  # the rest keep their names


class Piece(NamedTuple):
    text: str
    hold: int = ATOM
    listed: tuple[str, int] | None = None  # for a plain total: the cells that it adds, and how many

    def inside(self, hold: int) -> str:
        return f"({self.text})" if self.hold < hold else self.text


@dataclass(frozen=True)
class Translator:
    """`counters` holds the numbers of t, h, n and a Sum's index; `cells` says which of them are on the sheet.

    `moving` names the counters that change from one row to the next.
    """

    layout: Layout
    sheet: str
    counters: Mapping[str, int]
    cells: Mapping[str, Cell]
    moving: frozenset[str]

    def write(self, node: ast.expr) -> Piece:
        match node:
            case ast.Constant(int() | float() as value):
                return Piece(repr(value).upper(), SUM if value < 0 else ATOM)
            case ast.Name(name) if name in self.cells:
                return Piece(self.reference(self.cells[name], fixed=name not in self.moving))
            case ast.Name(name) if name in self.counters:
                return self.write(ast.Constant(self.counters[name]))
            case ast.Name(name):
                return Piece(self.reference(self.layout.constants[name]))
            case ast.Subscript(ast.Name(name)):
                return Piece(self.read(name, formula.indices(node)))
            case ast.UnaryOp(_, operand):  # Excel reads -A1^2 as (-A1)^2
                return Piece("-" + self.write(operand).inside(ATOM), SUM)
            case ast.BinOp(ast.Name("n"), ast.Add(), ast.Name("h")) if "h" in self.cells:
                return Piece(self.layout.main.number(self.whole(node)).address(fixed=False))
            case ast.BinOp(left, sign, right):
                return self._operation(left, sign, right)
            case ast.Call(ast.Name("Sum"), [term, ast.Tuple([ast.Name(counter), first, last])]):
                return _sum(self, term, counter, first, last)
            case ast.Call(ast.Name(name), arguments):
                pattern = _FUNCTIONS.get(name, name.upper() + "({})")
                return Piece(pattern.format(",".join(self.write(argument).text for argument in arguments)))
        raise SyntaxError(f"Excel has nothing for {ast.unparse(node)}")

    def _operation(self, left: ast.expr, sign: ast.operator, right: ast.expr) -> Piece:
        text, hold = _SIGNS[type(sign)]
        first = self.write(left)
        if first.listed and text == "/" and self._is_count(right) and self.whole(right) == first.listed[1]:
            return Piece(f"AVERAGE({first.listed[0]})")
        second = self.write(right).inside(hold + (text not in "+*"))
        return Piece(first.inside(ATOM if text == "^" else hold) + text + second, hold)

    def _is_count(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Constant):
            return isinstance(node.value, int)
        return isinstance(node, ast.Name) and node.id in self.layout.shaping & self.layout.constants.keys()

    def read(self, name: str, indices: Sequence[ast.expr]) -> str:
        """One cell. A cycle such as the seasons is read with INDEX, which still works when filled down."""
        moves = any(map(self.moves, indices))
        match indices:
            case [ast.BinOp(base, ast.Add(), ast.Call(ast.Name("Mod"), [_, length]) as turn)] | [
                ast.BinOp(ast.Call(ast.Name("Mod"), [_, length]) as turn, ast.Add(), base)
            ] if moves and not self.moves(base):
                first = self.whole(base)
                cycle = self.span(self.cell(name, [first]), self.cell(name, [first + self.whole(length) - 1]))
                return f"INDEX({cycle},{self.write(turn).text}+1)"
        return self.reference(self.cell(name, [self.whole(index) for index in indices]), fixed=not moves)

    def cell(self, name: str, rows: Sequence[int]) -> Cell:
        return self.layout.blocks[name].cell(self.layout.steps.column(name), rows)

    def reference(self, cell: Cell, fixed: bool = True) -> str:
        # The quotes keep a sheet's name from being read as a cell.
        sheet = f"{cell.sheet}!" if cell.sheet.isalpha() and len(cell.sheet) > 3 else f"'{cell.sheet}'!"
        return ("" if cell.sheet == self.sheet else sheet) + cell.address(fixed)

    def span(self, first: Cell, last: Cell, fixed: tuple[bool, bool] = (True, True)) -> str:
        return f"{self.reference(first, fixed[0])}:{last.address(fixed[1])}"

    def moves(self, node: ast.expr) -> bool:
        return bool(names_in(node) & self.moving)

    def whole(self, node: ast.expr, **more: int) -> int:
        """The value of an index or a limit."""

        def lookup(name: str, rows: formula.Rows) -> Ref:
            value = self.layout.steps.by_name[name].value
            return Ref(name, rows, name, value(*rows) if rows else value)

        return round(formula.evaluate(formula.bind(node, lookup, {**self.counters, **more})))

    def at(self, counter: str, value: int, moves: bool) -> "Translator":
        """The same, for one term of a Sum."""
        return replace(
            self,
            counters={**self.counters, counter: value},
            cells={name: cell for name, cell in self.cells.items() if name != counter},
            moving=self.moving | {counter} if moves else self.moving - {counter},
        )


# ── Sums in Excel: SUM over a range where that will do, and otherwise a formula that does not grow with n.

_MOST_LISTED = 12  # cells that are no range are named one by one, up to so many
_MOST_WRITTEN = 4  # and so are the terms of a sum that would need LOOKUP


def _sum(outer: Translator, term: ast.expr, counter: str, first: ast.expr, last: ast.expr) -> Piece:
    run = range(outer.whole(first), outer.whole(last) + 1)
    fixed = not outer.moves(first), not outer.moves(last)
    if not run:
        return Piece("0")
    inner = outer.at(counter, run[0], moves=False)
    each = _Ranges(inner.layout, inner.sheet, inner.counters, inner.cells, inner.moving, counter, run, fixed)
    cells = [node for node in ast.walk(term) if isinstance(node, ast.Subscript) and counter in names_in(node)]
    strides = [each.stride(formula.indices(cell)) for cell in cells]
    in_line = all(stride == (1,) for stride in strides)

    if "Sum" in names_in(term) or (not in_line and len(run) <= _MOST_WRITTEN and cells != [term]):
        return _written_out(outer, term, each)
    if cells == [term] and in_line:
        span = each.write(term).text
        return Piece(f"SUM({span})", listed=(span, len(run)))
    if cells == [term] and len(run) <= _MOST_LISTED:
        listed = ",".join(outer.at(counter, k, not all(fixed)).write(term).text for k in run)
        return Piece(f"SUM({listed})", listed=(listed, len(run)))
    if counter not in names_in(term) or any(len(stride) > 1 and stride != (0, 1) for stride in strides):
        return _written_out(outer, term, each)
    if matrix := next((cell for cell, s in zip(cells, strides, strict=True) if len(s) > 1), None):
        each = _Ranges(**{**vars(each), "matrix": ast.unparse(matrix.value)})
    match term:
        case ast.BinOp(ast.Subscript() as cell, ast.Pow(), ast.Constant(2)) if in_line:
            return Piece(f"SUMSQ({each.write(cell).text})")
    return Piece(f"SUMPRODUCT({each.write(term).text})")


def _written_out(outer: Translator, term: ast.expr, each: "_Ranges") -> Piece:
    terms = [outer.at(each.counter, k, not all(each.fixed)).write(term) for k in each.run]
    return Piece("+".join(piece.text for piece in terms), SUM) if terms[1:] else terms[0]


@dataclass(frozen=True)
class _Ranges(Translator):
    """Writes a Sum's term for the whole run of its counter at once.

    The ranges run down the sheet or, when the term reads a row of a `matrix`, across it.
    """

    counter: str
    run: range
    fixed: tuple[bool, bool]
    matrix: str = ""

    def write(self, node: ast.expr) -> Piece:
        if isinstance(node, ast.Name) and node.id == self.counter:
            return self._numbers()
        return super().write(node)

    def _numbers(self) -> Piece:
        """The counter's own values, from row numbers that are on a sheet where possible."""
        first, last = self.run[0], self.run[-1]
        if self.matrix:
            block = self.layout.blocks[self.matrix]
            return Piece(self.span(block.across(first), block.across(last)))
        for block in sorted(self.layout.blocks.values(), key=lambda block: block.sheet != self.sheet):
            if first in block.rows and last in block.rows:
                return Piece(self.span(block.number(first), block.number(last), self.fixed))
        return Piece(f'ROW(INDIRECT("1:{len(self.run)}")){first - 1:+}'.removesuffix("+0"), SUM)

    def _rows(self, indices: Sequence[ast.expr], k: int) -> list[int]:
        return [self.whole(index, **{self.counter: k}) for index in indices]

    def stride(self, indices: Sequence[ast.expr]) -> tuple[int, ...]:
        """How far each index moves from one term to the next, or -1 where that varies."""
        here, after = self._rows(indices, self.run[0]), self._rows(indices, self.run[0] + 1)
        uneven = [bool(names_in(index) & formula.FUNCTIONS.keys()) for index in indices]
        return tuple(-1 if odd else b - a for a, b, odd in zip(here, after, uneven, strict=True))

    def read(self, name: str, indices: Sequence[ast.expr]) -> str:
        if not any(self.counter in names_in(index) for index in indices):
            return super().read(name, indices)
        if self.stride(indices) == ((0, 1) if self.matrix else (1,)):
            first, last = (self.cell(name, self._rows(indices, k)) for k in (self.run[0], self.run[-1]))
            still = not any(map(self.moves, indices))
            return self.span(first, last, (still and self.fixed[0], still and self.fixed[1]))
        # Cells that run backwards or skip are found by their row numbers, in the rows that the sum can reach.
        block = self.layout.blocks[name]
        reached = [self._rows(indices, k)[0] for k in (self.run[0], self.run[-1])]
        ends = block.rows if names_in(indices[0]) & formula.FUNCTIONS.keys() else sorted(reached)
        numbers = self.span(block.number(ends[0]), block.number(ends[-1]))
        values = self.span(self.cell(name, [ends[0]]), self.cell(name, [ends[-1]]))
        return f"LOOKUP({self.write(indices[0]).text},{numbers},{values})"
