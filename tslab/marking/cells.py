"""The cells that a student can be marked on, each with its right value and its formula."""

import ast
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tslab.core import formula
from tslab.core.accuracy import Accuracy
from tslab.core.forecaster import TableForecaster
from tslab.core.formula import Ref, Rows
from tslab.core.limits import MAX_HORIZON
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, StepTable


class Key(NamedTuple):
    """A cell of a column, or a constant, which has no rows."""

    name: str
    rows: Rows = ()


Entries = dict[Key, float]
# Takes a cell and its right formula ("" if it has none), and gives the formula that a slip puts there.
Change = Callable[[StepTable, Key, str], str]


def markable(result: Worked) -> StepTable:
    """The result's table, and for a forecast the columns and totals that students add to score it."""
    accuracy = result.accuracy if isinstance(result, TableForecaster) else result
    if not isinstance(accuracy, Accuracy):
        return result.steps
    steps, scores = result.steps, accuracy.steps
    size = Column("absolute_percent", "APE_t", np.abs(scores.column("percent").values), "Abs(percent[t])")
    totals = [
        replace(total, formula=total.formula and total.formula.replace("Abs(percent[t])", f"{size.name}[t]"))
        for total in scores.constants
    ]
    own = [] if steps is scores else steps.constants
    more = [column for column in scores.columns if column.name not in steps.by_name]
    return replace(steps, constants=[*own, *totals], helpers=[*steps.helpers, *more, size])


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
