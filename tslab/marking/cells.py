"""The cells that a student can be marked on, each with its right value and its formula."""

import ast
import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.core import checks, formula
from tslab.core.checks import MAX_HORIZON
from tslab.core.formula import Ref, Rows
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, StepTable
from tslab.data.numbers import SCALES, is_missing, take_apart, to_number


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


# ── The numbers in a student's cells, and how close they are to the right ones.

# Bounds on a gap, as units of the last digit and as a share of the column's spread, from exact to rough.
_LADDER = np.array([(0.51, 0.0), (0.51, 0.001), (1.5, 0.01), (3.0, 0.1)])
# What stands before a result.
_ARITHMETIC = re.compile(r"=? ?[(\[|√−-]*\d[\d\s.,+*/×÷:·^²√()\[\]|x%=−–-]*[=≈]")


class Percent(float):
    """A number written with a % sign. It holds 21.5 for 21.5%."""


class Outcome(float):
    """The number at the end of a line of arithmetic, such as "(5 + 7 + 6)/3 = 6"."""


def read_cell(cell: Any, mark: str = ".", size: float = 0) -> Any:
    """None for a blank, a number where there is one, and otherwise the cell. The other mark is tried second.

    "17 miliar" is 17 where that is nearer to the `size` of the data, which are then in that unit already.
    """
    if isinstance(cell, str):
        text = cell.strip()
        if not text or (is_missing(text) and text not in "xX"):  # a heading, more often than a blank
            return None
        if re.fullmatch(r"[0-9]{16,100}", text):  # whole numbers keep all their digits
            return int(text)
        result = (text[line.end() :] if (line := _ARITHMETIC.match(text)) else text).lstrip("=≈± ")
        readings = (to_number(result, either) for either in (mark, "," if mark == "." else "."))
        number = next((number for number in readings if checks.is_number(number)), None)
        if number is None:
            return text
        scale = 10.0 ** SCALES.get(getattr(take_apart(result), "unit", ""), 0)
        if 0 < size * scale**0.5 < abs(number) and scale > 1:
            number = float(f"{number / scale:.15g}")
        return Percent(number) if text.endswith("%") else Outcome(number) if line else number
    if cell is ... or (pd.api.types.is_scalar(cell) and bool(pd.isna(cell))):
        return None
    if isinstance(cell, Decimal | np.float32):
        cell = float(str(cell))
    if isinstance(cell, int | np.integer) and not isinstance(cell, bool):
        return int(cell) if abs(int(cell)) < 10**300 else say("a huge number")
    if checks.is_number(cell):
        return float(cell)
    return cell if isinstance(cell, pd.Period) or hasattr(cell, "year") else checks.shown(cell)


def is_number(cell: Any) -> bool:
    """For a cell that `read_cell` gave."""
    return isinstance(cell, int | float)


def is_whole(cell: Any) -> bool:
    return is_number(cell) and cell % 1 == 0


def decimals_of(number: float) -> int:
    """12.5 has 1, and 1200 has -2. Zero says nothing, so it has fewer than any other number."""
    return -int(Decimal(f"{number:.15g}").normalize().as_tuple().exponent) if number else -300


def size_of(values: Any) -> float:
    """The largest of some numbers, without its sign."""
    sizes = np.abs(np.asarray(values, dtype=float))
    return float(sizes[np.isfinite(sizes)].max(initial=0))


def closeness(given: Any, right: Any, decimals: int, column: Any) -> Any:
    """For each number, from 1 where it is `right` rounded, to 0 where it is nowhere near.

    Near is measured against the spread of the whole `column`, because on a level series every column is
    within a few percent of every other.
    """
    values = np.asarray(column, dtype=float)
    values, size = values[np.isfinite(values)], size_of(values)
    spread = float(np.std(values / size)) * size if size else 0.0
    unit = min(10.0 ** -max(decimals, -300), size / 30) + 1e-12 * size
    gaps = np.abs(np.asarray(given, dtype=float) - np.asarray(right, dtype=float))
    return (gaps[..., None] <= _LADDER @ [unit, spread or size / 5]).mean(axis=-1)
