"""The step table: the columns a student would fill in by hand, each with its formula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, formula, symbols
from tslab.core.explanation import Explanation
from tslab.core.formula import Ref, Rows
from tslab.core.limits import MAX_HORIZON
from tslab.core.problems import InputError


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
    with a formula of its own on the `diagonal`.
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
    """A single number of the table: a setting such as α, or a total such as SSE with its formula."""

    name: str
    symbol: str
    value: Any
    formula: str | None = None
    note: str = ""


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

    def frame(self) -> pd.DataFrame:
        cells = {c.name: pd.Series(c.values, index=c.rows, copy=True) for c in self.columns}
        return pd.DataFrame(cells, index=pd.RangeIndex.from_range(self.rows, name=self.row))

    def explain(self, name: str, row: int | None = None, *more_rows: int) -> Explanation:
        item = self.by_name[checks.choice(name, "The column", self.by_name)]
        if isinstance(item, Constant):
            tree = self._bind(item.formula, {}) if item.formula else None
            return Explanation(item.symbol, item.value, tree, item.note or ("" if tree else "Given."))
        if row is None or 1 + len(more_rows) != len(item.row):
            example = ", ".join([str(item.rows[-1])] * len(item.row))
            raise InputError(f'Say which row of {name} you mean, such as explain("{name}", {example}).')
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
        return Explanation(cell.symbol, cell.value, tree, rule.note)

    def explain_ahead(self, column: Column, h: int) -> Explanation:
        """The column's value h rows past its end."""
        assert column.ahead is not None
        n = column.rows[-1]

        def lookup(name: str, rows: Rows) -> Ref:
            return Ref("h", (), "h", h) if name == "h" else self._lookup(name, rows)

        tree = formula.bind(formula.parse(column.ahead), lookup, {"n": n})
        return Explanation(symbols.at_row(column.symbol, column.row, (n + h,)), formula.evaluate(tree), tree)

    def symbol_of(self, name: str, rows: tuple[int | str, ...]) -> str:
        """The symbol of a constant, or of a column at the given rows. A counter is its own symbol."""
        item = self.by_name.get(name)
        if isinstance(item, Column):
            return symbols.at_row(item.symbol, item.row, rows)
        return item.symbol if item else name

    def _bind(self, text: str, counters: dict[str, int]) -> Any:
        return formula.bind(formula.parse(text), self._lookup, counters)

    def _lookup(self, name: str, rows: Rows) -> Ref:
        item = self.by_name[name]
        value = item.value(*rows) if isinstance(item, Column) else item.value
        return Ref(name, rows, self.symbol_of(name, rows), value)

    def _why_blank(self, column: Column, row: int) -> str:
        blank = f"{column.name} is blank at {column.row} = {row}"
        if column.values.ndim > 1 or not column.filled:
            return f"{blank}: the table does not have the values that it needs."
        first, last = column.filled[0], column.filled[-1]
        return (
            f"{blank}, because the values that it needs do not exist there. "
            f"Choose a filled row from {column.row} = {first} to {last}."
        )
