"""Sums in Excel: SUM over a range where that will do, and otherwise a formula that does not grow with n."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass

from tslab.core import formula
from tslab.excel.layout import names_in
from tslab.excel.translate import SUM, Piece, Translator

_MOST_LISTED = 12  # cells that are no range are named one by one, up to so many
_MOST_WRITTEN = 4  # and so are the terms of a sum that would need LOOKUP


def total(outer: Translator, term: ast.expr, counter: str, first: ast.expr, last: ast.expr) -> Piece:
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
