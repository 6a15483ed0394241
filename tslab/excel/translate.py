"""A step table's formula as the Excel formula of one cell.

A reference that follows the row is relative, and any other is absolute, so a column can be filled down.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tslab.core import formula
from tslab.core.formula import Ref
from tslab.excel.layout import Cell, Layout, names_in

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
                from tslab.excel.sums import total

                return total(self, term, counter, first, last)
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
