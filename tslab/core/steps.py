"""The step table: the columns a student would fill in by hand, and the worked line of each cell."""

import ast
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tslab.core import checks, formula
from tslab.core.checks import MAX_HORIZON, InputError
from tslab.core.formula import Ref, Rows, Terms
from tslab.core.guidance import Guided
from tslab.core.notation import (
    HTML,
    LATEX,
    PLAIN,
    TOOLTIP,
    Marked,
    Style,
    Writer,
    at_row,
    decimals_for,
    format_number,
    in_markdown,
    to_html,
    to_latex,
    to_plain,
    to_unicode,
)
from tslab.core.speech import later, say
from tslab.methods import Table, without_noise

if TYPE_CHECKING:
    import sympy


# ── The worked line of one number: formula = numbers put in = result.

_ONE_LINE = 70  # characters of plain text that fit on a slide
_MOST_HOVERED = 400  # inputs of a line that is worked out before anyone asks for it


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Guided):
    """Where one number came from. A number without a formula has a `note` in words instead.

    `origin` is the number's table, its name there, and its rows.
    """

    symbol: str
    value: Any
    tree: ast.expr | None = None
    note: str = ""
    origin: "tuple[StepTable, str, Rows] | None" = None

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

    def tooltip(self) -> str:
        line = re.sub(r"\^2(?![\d.])", "²", " = ".join(self.stages(TOOLTIP)))
        return f"{line}\n{to_unicode(self.note)}".strip()

    def _note_html(self) -> str:
        return to_html(Marked(self.note))

    def __repr__(self) -> str:
        note = f"  ({to_plain(Marked(self.note))})" if self.note else ""
        return " = ".join(self.stages(PLAIN)) + note

    def _repr_html_(self) -> str:
        return f"<p>{self.html()}</p>"

    def _repr_markdown_(self) -> str:
        note = f"<br><i>{in_markdown(self._note_html())}</i>" if self.note else ""
        return self._repr_latex_() + note

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex().strip()}$"


def _sympy_symbol(symbol: str) -> "sympy.Symbol":
    import sympy

    return sympy.Symbol(to_latex(symbol).strip())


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


# ── The step table: the columns a student would fill in by hand, each with its formula.


@dataclass(frozen=True)
class Rule:
    """How certain rows of a column are found: by a formula, or as the note says."""

    rows: range
    formula: str | None = None
    note: str = ""


def at(row: int, formula: str | None = None, note: str = "") -> Rule:
    return Rule(range(row, row + 1), formula, note)


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers from row `start` on, with NaN for a blank cell.

    `formula` (or `note`, where there is none) holds in every row that no `special` rule covers.
    `ahead` gives the value h rows past the last one, n. A helper column may be a matrix: row="kj",
    with a formula of its own on the `diagonal`. Where a student reads the number from a printed table,
    the note says so, and `looked_up` is the formula that Excel and marking use.
    """

    name: str
    symbol: str
    values: Any
    formula: str | None = None
    note: str = ""
    start: int = 1
    special: tuple[Rule, ...] = ()
    ahead: str | None = None
    row: str = "t"
    diagonal: str | None = None
    looked_up: str | None = None

    def __post_init__(self) -> None:
        values = np.array(self.values)
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    @property
    def rows(self) -> range:
        return range(self.start, self.start + len(self.values))

    @cached_property
    def filled(self) -> list[int]:
        """The rows that hold a number."""
        return (np.flatnonzero(~pd.isna(self.values)) + self.start).tolist()

    def value(self, *rows: int) -> Any:
        inside = all(
            row - self.start in range(size) for row, size in zip(rows, self.values.shape, strict=True)
        )
        return self.values.item(*(row - self.start for row in rows)) if inside else math.nan

    def rule(self, row: int, *more_rows: int) -> Rule:
        if self.diagonal and more_rows == (row,):
            return at(row, self.diagonal)
        special = (rule for rule in self.special if row in rule.rows)
        return next(special, Rule(self.rows, self.formula, self.note))


@dataclass(frozen=True)
class Constant:
    """A single number of the table: a setting such as α, or a total such as SSE with its formula.

    One that `is_fitted` was estimated from the data, though no formula leads to it.
    """

    name: str
    symbol: str
    value: Any
    formula: str | None = None
    note: str = ""
    is_fitted: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class StepTable:
    """`columns` are shown. `helpers` are further columns that the formulas use, with rows of their own.

    `index` holds the labels of rows 1, 2, ... where those are the periods of a series.
    """

    columns: Sequence[Column]
    constants: Sequence[Constant] = ()
    helpers: Sequence[Column] = ()
    index: pd.Index | None = field(default=None, repr=False)

    @property
    def row(self) -> str:
        return self.columns[0].row

    @cached_property
    def rows(self) -> range:
        return range(min(c.start for c in self.columns), max(c.rows.stop for c in self.columns))

    @cached_property
    def by_name(self) -> dict[str, Column | Constant]:
        items: list[Column | Constant] = [*self.columns, *self.helpers, *self.constants]
        return {item.name: item for item in items}

    def column(self, name: str) -> Column:
        found = self.by_name[name]
        assert isinstance(found, Column)
        return found

    def showing(self, helpers: Sequence[Column]) -> "StepTable":
        """Some of the helpers as a table of their own, whose cells can still be explained."""
        return StepTable(
            helpers, self.constants, [c for c in (*self.columns, *self.helpers) if c not in helpers]
        )

    def frame(self) -> pd.DataFrame:
        cells = {c.name: pd.Series(c.values, index=c.rows, copy=True) for c in self.columns}
        return pd.DataFrame(cells, index=pd.RangeIndex.from_range(self.rows, name=self.row))

    def explain(self, name: str, row: int | None = None, *more_rows: int) -> Explanation:
        item = self.by_name[checks.choice(name, say("The column"), self.by_name)]
        if isinstance(item, Constant):
            tree = self._bind(item.formula, {}) if item.formula else None
            note = item.note or ("" if tree else say("Given."))
            return Explanation(item.symbol, item.value, tree, note, (self, name, ()))
        if row is None or 1 + len(more_rows) != len(item.row):
            example = ", ".join([str(item.rows[-1])] * len(item.row))
            raise InputError(
                say('Say which row of {name} you mean, such as explain("{name}", {example}).').format(
                    name=name, example=example
                )
            )
        last = item.rows[-1] + (MAX_HORIZON if item.ahead else 0)
        span = min(item.start, self.rows.start), last
        rows = tuple(
            checks.whole_number(r, v, *span) for r, v in zip((row, *more_rows), item.row, strict=True)
        )
        if rows[0] > item.rows[-1]:
            return self.explain_ahead(item, rows[0] - item.rows[-1])
        cell = self._lookup(name, rows)
        if pd.isna(cell.value):
            raise InputError(self._why_blank(item, rows[0]))
        rule = item.rule(*rows)
        tree = self._bind(rule.formula, dict(zip(item.row, rows, strict=True))) if rule.formula else None
        return Explanation(cell.symbol, cell.value, tree, rule.note, (self, name, rows))

    def explain_ahead(self, column: Column, h: int) -> Explanation:
        """The column's value h rows past its end."""
        assert column.ahead is not None
        n = column.rows[-1]

        def lookup(name: str, rows: Rows) -> Ref:
            return Ref("h", (), "h", h) if name == "h" else self._lookup(name, rows)

        tree = formula.bind(formula.parse(column.ahead), lookup, {"n": n})
        symbol = at_row(column.symbol, column.row, (n + h,))
        return Explanation(symbol, formula.evaluate(tree), tree, origin=(self, column.name, (n + h,)))

    def tooltip(self, name: str, row: int) -> str:
        """A filled cell's worked line. One with very many terms would be slow, so it gets its formula only."""
        column, inputs = self.column(name), iter(range(_MOST_HOVERED))

        def counted(name: str, rows: Rows) -> Ref:
            if next(inputs, None) is None:
                raise OverflowError
            return self._lookup(name, rows)

        if row in column.rows and "Sum" in (text := column.rule(row).formula or ""):
            try:
                formula.bind(formula.parse(text), counted, {column.row: row})
            except OverflowError:
                general = Writer(TOOLTIP, symbol_of=self.symbol_of).write(formula.parse(text))
                return f"{to_unicode(column.symbol)} = {general} = {format_number(column.value(row))}"
        return self.explain(name, row).tooltip()

    def continued(self, observed: Any, index: pd.Index) -> "StepTable":
        """The table with more values in its first column, and the other columns' formulas filled down."""
        cells = {column.name: column.values.tolist() for column in self.columns}

        def lookup(name: str, rows: Rows) -> Ref:
            if name not in cells:
                return self._lookup(name, rows)
            return Ref(name, rows, "", cells[name][rows[0] - self.column(name).start])

        first, *others = self.columns
        for t, value in enumerate(observed, self.rows.stop):
            cells[first.name].append(value)
            for column in others:
                tree = formula.bind(formula.parse(column.formula), lookup, {self.row: t})
                cells[column.name].append(formula.evaluate(tree))
        return replace(self, columns=[replace(c, values=cells[c.name]) for c in self.columns], index=index)

    def symbol_of(self, name: str, rows: tuple[int | str, ...]) -> str:
        """The symbol of a constant, or of a column at the given rows. A counter is its own symbol."""
        item = self.by_name.get(name)
        if isinstance(item, Column):
            return at_row(item.symbol, item.row, rows)
        return item.symbol if item else name

    def _bind(self, text: str, counters: dict[str, int]) -> Any:
        return formula.bind(formula.parse(text), self._lookup, counters)

    def _lookup(self, name: str, rows: Rows) -> Ref:
        item = self.by_name[name]
        value = item.value(*rows) if isinstance(item, Column) else item.value
        return Ref(name, rows, self.symbol_of(name, rows), value)

    def _why_blank(self, column: Column, row: int) -> str:
        cell = f"{column.row} = {row}"
        if column.values.ndim > 1 or not column.filled:
            return say("{name} is blank at {cell}: the table does not have the values that it needs.").format(
                name=column.name, cell=cell
            )
        return say(
            "{name} is blank at {cell}, because the values that it needs do not exist there. "
            "Choose a filled row from {row} = {first} to {last}."
        ).format(name=column.name, cell=cell, row=column.row, first=column.filled[0], last=column.filled[-1])


def columns_of(formulas: Mapping[str, str], table: Table, /, row: str = "t", **symbols: Any) -> list[Column]:
    """Columns from a method's formulas and numbers. Each is given as name=symbol, or name=(symbol, note)."""
    return [replace(Column(*parts), row=row) for parts in _labelled(formulas, table, symbols)]


def constants_of(formulas: Mapping[str, str], table: Table, **symbols: Any) -> list[Constant]:
    """The same for single numbers."""
    return [Constant(*parts) for parts in _labelled(formulas, table, symbols)]


def _labelled(formulas: Mapping[str, str], table: Table, symbols: Mapping[str, Any]) -> Iterator[Any]:
    for name, label in symbols.items():
        symbol, note = (label, "") if isinstance(label, str) else label
        value = table[name]
        yield name, symbol, value.item() if isinstance(value, np.generic) else value, formulas.get(name), note


def filled_in(formulas: Mapping[str, str], **blanks: Any) -> dict[str, str]:
    """A method's formulas, with their words in braces replaced."""
    return {name: text.format(**blanks) for name, text in formulas.items()}


def observations(y: Any, note: str = later("Observed.")) -> Column:
    return Column("y", "y_t", y, note=say(note))
