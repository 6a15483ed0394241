"""The worked line of one number: formula = numbers put in = result."""

import ast
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tslab.core import formula, symbols
from tslab.core.digits import decimals_for, format_number, without_noise
from tslab.core.formula import Ref, Terms
from tslab.core.notation import HTML, LATEX, PLAIN, Style, Writer

if TYPE_CHECKING:
    import sympy

_ONE_LINE = 70  # characters of plain text that fit on a slide


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Where one number came from. A number without a formula has a `note` in words instead."""

    symbol: str
    value: Any
    tree: ast.expr | None = None
    note: str = ""

    @cached_property
    def sources(self) -> tuple[Ref, ...]:
        """The cells and constants that the number is made from."""
        return tuple(formula.refs(self.tree)) if self.tree else ()

    @property
    def formula(self) -> "sympy.Expr":
        """The right-hand side in SymPy. A number without a formula is its own symbol."""
        import sympy

        if self.tree is None:
            return _sympy_symbol(self.symbol)
        functions = {name: getattr(sympy, name) for name in formula.FUNCTIONS}
        functions["Number"] = lambda value: sympy.Rational(str(value))
        return formula.evaluate(self.tree, lambda ref: _sympy_symbol(ref.symbol), functions)

    @property
    def inputs(self) -> dict["sympy.Symbol", Any]:
        """The number of each symbol in `formula`, fit for `formula.subs`."""
        if self.tree is None:
            return {_sympy_symbol(self.symbol): self.value}
        return {_sympy_symbol(ref.symbol): ref.value for ref in self.sources}

    def without_note(self) -> "Explanation":
        return replace(self, note="")

    def stages(self, style: Style) -> list[str]:
        """The parts of the worked line, between its equals signs."""
        in_numbers = Writer(style, lambda ref: format_number(ref.value, self._extra_digits))
        parts = [style.symbol(self.symbol)]
        if self.tree is not None:
            parts += [Writer(style).write(self.tree), in_numbers.write(self.tree)]
            if not isinstance(self.tree, Terms):
                # A long sum is shown with dots, so its total gives the calculator a place to start.
                parts.append(in_numbers.write(_with_totals(self.tree)))
        if not (isinstance(self.value, float) and math.isnan(self.value)):
            parts.append(in_numbers.number(format_number(self._shown_value)))
        return list(dict.fromkeys(parts))

    @property
    def _shown_value(self) -> Any:
        match self.tree:
            case ast.BinOp(left, ast.Add() | ast.Sub(), right):
                return without_noise(self.value, map(formula.evaluate, (left, right)))
        return self.value

    @cached_property
    def _extra_digits(self) -> int:
        """The fewest extra digits with which a calculator agrees to within one in the last digit."""
        if self.tree is None or isinstance(self.value, int):
            return 0
        result, last_digit = float(format_number(self.value)), 10.0 ** -decimals_for(self.value)
        trees = self.tree, _with_totals(self.tree)
        for extra in range(12):
            if all(abs(_on_calculator(tree, extra) - result) <= 1.001 * last_digit for tree in trees):
                return extra
        return 12 if abs(self.value) > 1e-9 * max((abs(ref.value) for ref in self.sources), default=0) else 0

    def latex(self) -> str:
        left, *stages = self.stages(LATEX)
        if len(" = ".join(self.stages(PLAIN))) <= _ONE_LINE:
            return " = ".join([left, *stages])
        last = [" = ".join(stages[-2:])] if len(stages) > 3 else stages[-2:]
        return rf"\begin{{aligned}}{left} &= " + r" \\[5pt] &= ".join(stages[:-2] + last) + r"\end{aligned}"

    def html(self) -> str:
        """The line without LaTeX, which widgets cannot typeset quickly."""
        note = f" &ensp;<i>{self._note_html()}</i>" if self.note else ""
        return " = ".join(self.stages(HTML)) + note

    def _note_html(self) -> str:
        return symbols.to_html(symbols.Marked(self.note))

    def __repr__(self) -> str:
        note = f"  ({symbols.to_plain(symbols.Marked(self.note))})" if self.note else ""
        return " = ".join(self.stages(PLAIN)) + note

    def _repr_html_(self) -> str:
        note = f"<br><i>{self._note_html()}</i>" if self.note else ""
        return rf"<p>$\displaystyle {self.latex().replace('&', '&amp;')}${note}</p>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex()}$"


def _sympy_symbol(symbol: str) -> "sympy.Symbol":
    import sympy

    return sympy.Symbol(symbols.to_latex(symbol).strip())


def _on_calculator(tree: ast.expr, extra: int) -> float:
    try:
        return float(formula.evaluate(tree, lambda ref: float(format_number(ref.value, extra))))
    except (ArithmeticError, ValueError, TypeError):  # rounding made a divisor 0 or a root negative
        return math.nan


def _with_totals(node: ast.expr) -> ast.expr:
    """The same formula with every written-out sum replaced by its total."""
    match node:
        case Terms(terms):
            return Ref("", (), "", without_noise(formula.evaluate(node), map(formula.evaluate, terms)))
        case ast.BinOp(left, sign, right):
            return ast.BinOp(_with_totals(left), sign, _with_totals(right))
        case ast.UnaryOp(sign, operand):
            return ast.UnaryOp(sign, _with_totals(operand))
        case ast.Call(function, arguments):
            return ast.Call(function, [_with_totals(argument) for argument in arguments], [])
    return node
