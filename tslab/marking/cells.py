"""The cells that a student can be marked on, each with its right value and its formula."""

import ast
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from tslab.core import formula
from tslab.core.formula import Ref, Rows
from tslab.core.limits import MAX_HORIZON
from tslab.core.steps import Column, Constant, StepTable


class Key(NamedTuple):
    """A cell of a column, or a constant, which has no rows."""

    name: str
    rows: Rows = ()


Entries = dict[Key, float]
# Takes a cell and its right formula ("" if it has none), and gives the formula that a slip puts there.
Change = Callable[[StepTable, Key, str], str]


def horizon(steps: StepTable, key: Key) -> int:
    """h, for a forecast past the end of its column, and otherwise 0."""
    item = steps.by_name[key.name]
    h = key.rows[0] - item.rows[-1] if isinstance(item, Column) and item.ahead else 0
    return h if 0 < h <= MAX_HORIZON else 0


def right_value(steps: StepTable, key: Key) -> Any:
    """NaN for a cell that should be blank."""
    item = steps.by_name[key.name]
    if isinstance(item, Constant):
        return item.value
    if h := horizon(steps, key):
        try:
            return steps.explain_ahead(item, h).value
        except OverflowError:
            return math.nan
    return item.value(*key.rows)


def right_formula(steps: StepTable, key: Key) -> str:
    item = steps.by_name[key.name]
    if isinstance(item, Constant):
        return item.formula or ""
    return (item.ahead if horizon(steps, key) else item.rule(*key.rows).formula) or ""


def bound(steps: StepTable, key: Key, text: str, right: Callable[[Key], Any]) -> ast.expr:
    """A formula tied to one cell. `right` gives the value of each input."""
    item, counters = steps.by_name[key.name], {}
    if isinstance(item, Column):
        h = horizon(steps, key)
        counters = dict(zip(item.row, key.rows, strict=True)) | ({"n": item.rows[-1], "h": h} if h else {})

    def lookup(name: str, rows: Rows) -> Ref:
        return Ref(name, rows, name, right(Key(name, rows)))

    return formula.bind(formula.parse(text), lookup, counters)
