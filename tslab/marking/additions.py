"""What students add to a step table: scores, totals, steps in between, and the conventions of the slides."""

import ast
import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tslab.core import formula
from tslab.core.formula import Ref, Rows
from tslab.core.speech import later, say
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.marking.cells import Key, right_value
from tslab.methods.accuracy import errors, measures

SCORES = "absolute", "squared", "percent", "absolute_percent"
PERCENTAGES = "percent", "absolute_percent", "MPE", "MAPE"
# The slides write both e_t(1) in the row that is forecast, and e_T(1) in the row that it is forecast from.
FROM_ORIGIN = {"next_forecast": "forecast", "next_error": "error"}
FROM_ZERO = later(
    "You start at t = 0 from the first observation, as the slides do. Then F1 = y1 and e1 = 0, and the rest "
    "of the table is the same."
)
_OVER_ALL = later(
    "Your averages count e1 = 0 and so divide by n, as the slides do when they start at t = 0 from the first "
    "observation. tslab and R have no forecast at t = 1, and divide by n − 1."
)
_OVER_FREEDOM = later(
    "Your MSE divides SSE by the number of errors minus the number of constants, as the slides do: n − 3 in "
    "Winters' method. tslab's own MSE divides by the number of errors."
)
_STEPS = (
    *("error[t]/y[t]", "Abs(error[t]/y[t])"),  # a percentage error, before it is times 100
    *("y[t - k]", "y[t + k]", "deviation[t + k]", "deviation[t]*deviation[t + k]"),  # r_k may look ahead
    *("std_error[t]**2", "t*adjusted[t]", "100*detrended[t]", "100*season[t]"),
)
# The columns of the short-cut formulas for a line and for ρ.
_SHORT_CUTS = (
    *("t**2", "t*y[t]", "x[t]**2", "x[t]*y[t]", "y[t]**2"),
    *("residual[t - 1]", "residual[t - 1]**2", "residual[t]*residual[t - 1]"),
)
_LONGEST_WITH_PARTS = 1000
# Numbers that students work out on the way, in any table that has what they need.
_ON_THE_WAY = "1 - alpha", "1 - beta", "1 - gamma", "4 - dL", "4 - dU"


@dataclass(frozen=True)
class Variant(Constant):
    """The total named by `of`, by another convention, which its note states."""

    of: str = ""

    @property
    def counts_first_error(self) -> bool:
        return self.name.endswith("_over_n")


@dataclass(frozen=True)
class ColumnTotal(Constant):
    """The sum or the mean of a student's column. Marking goes by its English name, and shows its `words`."""

    words: str = ""


def shown_name(item: Column | Constant) -> str:
    return (
        item.of if isinstance(item, Variant) else item.words if isinstance(item, ColumnTotal) else item.name
    )


def markable(
    own: StepTable,
    scores: StepTable | None,
    side_work: Sequence[Column | Constant],
    side_formulas: Mapping[str, tuple[str, str]],
) -> StepTable:
    """A result's table with all that a student may add to it. `scores` is the table of its accuracy."""
    steps = _from_zero(own)
    steps = replace(steps, constants=[]) if scores is own else steps  # `_scores` gives them again
    more: list[Column | Constant] = []
    if steps.row == "t":
        more.append(Constant("n", "n", steps.rows[-1], note=say("The number of observations.")))
        if scores and scores.rows[-1] == steps.rows[-1]:
            more += _scores(steps, scores)
            # A regression's own SSE squares the residuals. By hand, it adds up their column of squares.
            steps = replace(steps, constants=[item for item in steps.constants if item.name != "SSE"])
    steps = extended(steps, [*more, *side_work])
    steps = extended(
        steps, _derived(steps, {**{text: (text, text) for text in _ON_THE_WAY}, **side_formulas})
    )
    if {"MSE", "std_error"} <= steps.by_name.keys():
        s = steps.by_name["std_error"]
        assert isinstance(s, Constant) and s.formula
        note = say(_OVER_FREEDOM)
        mse = Variant("MSE_freedom", "MSE", s.value**2, s.formula.removeprefix("sqrt"), note, "MSE")
        root = Variant("RMSE_freedom", "RMSE", s.value, "sqrt(MSE_freedom)", note, "RMSE")
        steps = extended(steps, [mse, root])
    return steps


def extended(steps: StepTable, items: Sequence[Column | Constant]) -> StepTable:
    """The table with those of the items that it lacks."""
    new = [item for item in items if item.name not in steps.by_name]
    return replace(
        steps,
        helpers=[*steps.helpers, *(item for item in new if isinstance(item, Column))],
        constants=[*steps.constants, *(item for item in new if isinstance(item, Constant))],
    )


def _derived(steps: StepTable, formulas: Mapping[str, tuple[str, str]]) -> list[Column | Constant]:
    """A formula with t gives a column, and any other a single number."""
    by_row = {text: symbol for symbol, text in formulas.values() if re.search(r"\bt\b", text)}
    found: list[Column | Constant] = [*_columns(steps, by_row)]
    for name, (symbol, text) in formulas.items():
        with suppress(KeyError):  # it needs a number that this table lacks
            if text not in by_row and math.isfinite(value := _value(steps, text, 0)):
                found.append(Constant(name, symbol, value, text))
    return found


def _from_zero(steps: StepTable) -> StepTable:
    """Smoothing that starts from S_1 = y_1 can as well start from S_0 = y_1."""
    y, *state = steps.columns[:-2] or steps.columns
    is_seeded = any(column.rule(1).formula == "y[1]" for column in state)
    if not is_seeded or any(column.start != 1 for column in state):
        return steps

    def earlier(column: Column) -> Column:
        rules = at(0, column.rule(1).formula), *column.special
        return replace(column, values=np.r_[column.values[0], column.values], start=0, special=rules)

    first = zip(steps.columns[-2:], (y.values[0], 0.0), strict=True)
    scored = [replace(column, values=np.r_[value, column.values[1:]]) for column, value in first]
    return replace(steps, columns=[y, *map(earlier, state), *scored])


def _scores(steps: StepTable, scores: StepTable) -> list[Column | Constant]:
    forecast, error = ("fitted", "residual") if "fitted" in steps.by_name else ("forecast", "error")
    y, _, scored, *others = scores.columns
    table = errors(y.values, steps.column(forecast).values)  # it has e1 = 0 too, after a start at t = 0
    absolute, squared, percent = (replace(column, values=table[column.name]) for column in others)
    size = Column("absolute_percent", "APE_t", np.abs(percent.values), "Abs(percent[t])")

    def reworded(text: str | None) -> str | None:
        return text and text.replace("Abs(percent[t])", f"{size.name}[t]").replace("error[", f"{error}[")

    found = [replace(i, formula=reworded(i.formula)) for i in (absolute, squared, percent)] + [size]
    totals = [replace(total, formula=reworded(total.formula)) for total in scores.constants]
    for total in list(totals) if np.sum(~np.isnan(table["error"])) > len(scored.filled) else ():
        if total.name not in ("k", "SSE"):
            text = re.sub(r"/k$", "/n", str(total.formula)).replace("(MSE)", "(MSE_over_n)")
            name, value = total.name, float(measures(table)[total.name])
            totals.append(Variant(f"{name}_over_n", name, value, text, say(_OVER_ALL), name))
    for total in [total for total in totals if total.name == "MAE"]:
        signed = str(total.formula).replace("absolute[", f"{error}[")
        totals.append(Constant("ME", "ME", float(np.nanmean(scored.values)), signed))
    if steps.column(forecast).ahead and forecast == "forecast":
        last = right_value(steps, Key(forecast, (steps.rows.stop,)))
        ahead, missed = np.r_[steps.column(forecast).values, last], steps.column(error).values
        found += [
            Column("next_forecast", "F_{t+1}", ahead, "forecast[t + 1]", start=0),
            Column("next_error", "e_{t+1}", missed, "y[t + 1] - next_forecast[t]", start=0),
        ]
    return [*found, *totals]


def parts(steps: StepTable, given: Collection[str]) -> list[Column]:
    """The steps on the way to a total, or to a column that is `given`. Each is named by its formula."""
    texts = [*_STEPS, *_SHORT_CUTS * bool({"residual", "slope"} & steps.by_name.keys())]
    for item in steps.by_name.values():
        if item.formula and (isinstance(item, Constant) or item.name in given):
            nodes = list(ast.walk(formula.parse(item.formula)))[1:]
            in_rows = {n for cell in nodes if isinstance(cell, ast.Subscript) for n in ast.walk(cell.slice)}
            for node in (node for node in nodes if node not in in_rows):
                text = ast.unparse(node)
                text = re.sub(r"\bi\b", "t", text) if isinstance(item, Constant) else text
                is_step = isinstance(node, ast.BinOp | ast.Call | ast.Subscript) and re.search(r"\bt\b", text)
                if is_step and not re.fullmatch(r"\w+\[t\]", text) and "(t, " not in text:
                    texts.append(text)
    return _columns(steps, dict.fromkeys(texts, "u_t"))


def _columns(steps: StepTable, symbols: Mapping[str, str]) -> list[Column]:
    """A column for each formula, under its symbol."""
    rows, columns = range(1, steps.rows.stop), []
    for text, symbol in symbols.items() if steps.row == "t" and len(rows) <= _LONGEST_WITH_PARTS else ():
        with suppress(KeyError):  # it needs a column that this table lacks
            columns.append(Column(text, symbol, [_value(steps, text, t) for t in rows], text))
    return columns


def sum_and_mean(steps: StepTable, name: str, rows: Collection[int]) -> tuple[Constant, Constant] | None:
    """Of a column, from the first to the last of the rows."""
    column = steps.column(name)
    inside = [row for row in rows if not pd.isna(column.value(row))]
    span = range(min(inside, default=0), max(inside, default=-1) + 1)
    if not span or pd.isna(total := sum(map(column.value, span))):
        return None
    term = f"{name}[t]" if name.isidentifier() else name
    text = f"Sum({term}, (t, {span[0]}, {span[-1]}))"

    def made(words: str, symbol: str, value: float, text: str) -> Constant:
        return ColumnTotal(words.format(name=name), symbol, value, text, words=say(words).format(name=name))

    return (
        made(later("the sum of {name}"), say("sum"), total, text),
        made(later("the mean of {name}"), say("mean"), total / len(span), f"{text}/{len(span)}"),
    )


def _value(steps: StepTable, text: str, t: int) -> float:
    def lookup(name: str, rows: Rows) -> Ref:
        item = steps.by_name[name]
        return Ref(name, rows, name, item.value(*rows) if isinstance(item, Column) else item.value)

    try:
        return float(formula.evaluate(formula.bind(formula.parse(text), lookup, {"t": t})))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan
