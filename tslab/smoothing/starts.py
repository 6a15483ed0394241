"""Starting values: where a recursion begins, and the working that leads to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.explanation import Explanation
from tslab.core.forecaster import TableForecaster, forecast_table
from tslab.core.least_squares import line
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading, Report, Steps, Values
from tslab.core.steps import Column, Constant, Rule, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats, frozen
from tslab.smoothing.constants import Chosen


@dataclass(frozen=True)
class Seed:
    """The starting value of one column (for a season, m of them), with its formula unless it was given."""

    value: Any
    formula: str | None = None


@dataclass(frozen=True)
class Start:
    """Starting values that end in `row`. The recursion and the forecasts begin one row later."""

    row: int
    seeds: Mapping[str, Seed]
    words: str
    constants: Sequence[Constant] = field(default=())
    helpers: Sequence[Column] = field(default=())
    doubt: str = ""  # what looks wrong with values that the student typed

    def __getitem__(self, column: str) -> Any:
        return self.seeds[column].value

    def column(self, name: str, symbol: str, values: Floats, formula: str) -> Column:
        """A column that holds its starting values, and then the recursion's."""
        first = np.atleast_1d(self[name])
        rows = range(self.row - len(first) + 1, self.row + 1)
        rule = Rule(rows, self.seeds[name].formula, f"Starting value: {self.words}.")
        return Column(name, symbol, np.concatenate([first, values]), formula, start=rows[0], special=(rule,))


def fitted_line(
    values: Floats, cell: str = "y[i]", letter: str = "y", names: tuple[str, str] = ("c_0", "c_1")
) -> tuple[float, float, list[Constant]]:
    """The least-squares line through `values` at i = 1, 2, ...: its intercept, its slope and their working.

    `cell` is the formula of value i, and `letter` the symbol that gets a bar for their mean.
    """
    intercept, slope = line(values)
    count = len(values)
    over = f"(i, 1, {count})"
    working = [
        Constant("middle", "t\u0304", (count + 1) / 2, f"(1 + {count})/2", "The mean of the period numbers."),
        Constant("mean", f"{letter}\u0304", float(values.mean()), f"Sum({cell}, {over})/{count}"),
        Constant(
            "slope",
            names[1],
            slope,
            f"Sum((i - middle)*({cell} - mean), {over})/Sum((i - middle)**2, {over})",
            "The slope of the least-squares line.",
        ),
        Constant("intercept", names[0], intercept, "mean - slope*middle", "The height of that line at 0."),
    ]
    return intercept, slope, working


@frozen
class Smoothing(TableForecaster):
    """A fit by exponential smoothing of any kind."""

    start: Start
    remark: str = ""  # what a fitted constant at the end of its range means

    @property
    def starting_values(self) -> Report:
        """How the starting values were found, step by step."""
        steps, start = self.working, self.start
        blocks: list[Block] = [Heading("Starting values"), Marked(f"From {start.words}.")]
        helpers = {column.name: column for column in start.helpers}
        order = _inputs_first(steps, start)
        for row, group in groupby(order, key=lambda name: helpers[name].row if name in helpers else None):
            names = list(group)
            blocks += [line for name in names for line in _worked_lines(steps, start, name)]
            if row:
                blocks.append(Steps(StepTable([helpers[name] for name in names])))
        return Report(blocks)

    def report(self) -> Sequence[Block]:
        return [*super().report(), *([self.remark] if self.remark else [])]

    @classmethod
    def build(
        cls,
        method: str,
        title: str,
        y: pd.Series,
        chosen: Chosen,
        start: Start,
        columns: Sequence[Column],
        forecasts: Floats,
        formulas: tuple[str, str],
        period: int | None = None,
        **more: Any,
    ) -> Any:
        """`forecasts` begin after the starting row. `formulas` give them one step and h steps ahead."""
        padded = np.concatenate([np.full(start.row, np.nan), forecasts])
        if not (np.abs(forecasts) < 1e150).all():
            raise InputError(
                f"With {chosen} the forecasts grow without limit. Use smaller constants, or leave them out "
                "to have them fitted."
            )
        if start.doubt:
            warn(start.doubt)
        season = [Constant("m", "m", period, note="The number of periods in a season.")] if period else []
        constants = [*chosen.constants, *season, *start.constants]
        steps = forecast_table(y, columns, padded, *formulas, constants=constants, helpers=start.helpers)
        parameters = Values({**chosen.values, **({"period": period} if period else {})})
        settings = f"{chosen}{f', period m = {period}' if period else ''}. Start: {start.words}."
        return cls(
            method=method,
            title=title,
            y=y,
            parameters=parameters,
            working=steps,
            settings=settings,
            start=start,
            remark=chosen.remark,
            **more,
        )


def _worked_lines(steps: StepTable, start: Start, name: str) -> list[Explanation]:
    """Every starting value of a column; of a helper column, the first cell as an example."""
    item = steps.by_name[name]
    if isinstance(item, Constant):
        return [steps.explain(name)]
    if name in start.seeds:
        return [steps.explain(name, t).without_note() for t in item.special[0].rows]
    return [steps.explain(name, item.filled[0])]


def _inputs_first(steps: StepTable, start: Start) -> list[str]:
    """The names in a start's working, in the order of a hand calculation: each after what it is made from."""
    own = {*start.seeds, *(c.name for c in start.constants), *(c.name for c in start.helpers)}
    order: list[str] = []

    def visit(name: str) -> None:
        if name in own:
            own.remove(name)
            for source in _worked_lines(steps, start, name)[0].sources:
                visit(source.name)
            order.append(name)

    for name in start.seeds:
        visit(name)
    return order


def as_columns(rows: Any, width: int) -> Floats:
    """The rows that a recursion yields, as one array per column."""
    return np.array(list(rows), dtype=float).reshape(-1, width).T
