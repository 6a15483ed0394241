"""What every kind of exponential smoothing shares: its start and its result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.checks import LARGEST_VALUE, InputError, warn
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Steps
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, Explanation, Rule, StepTable
from tslab.fits.constants import Chosen
from tslab.fits.forecaster import TableForecaster, forecast_table
from tslab.fits.intervals import Spread, by_weights, psi_column
from tslab.methods import Floats, Row, Table, intervals, padded, periods
from tslab.output.reports import Report, Values

# ── Starting values: where a recursion begins, and the working that leads to them.


@dataclass(frozen=True)
class Start:
    """What a starting rule found. `seeds` names the columns that it starts, with their formulas unless given."""

    table: Table
    seeds: Mapping[str, str | None]
    words: str
    constants: Sequence[Constant] = ()
    helpers: Sequence[Column] = ()
    doubt: str = ""  # what looks wrong with values that the student typed

    @property
    def row(self) -> int:
        """Where the starting values end. The recursion and the forecasts begin one row later."""
        return self.table["t"]

    @property
    def values(self) -> Table:
        """As plain floats, which run a recursion several times faster than NumPy's."""
        return {name: np.asarray(self.table[name]).tolist() for name in self.seeds}

    def column(self, name: str, symbol: str, values: Floats, formula: str) -> Column:
        """A column that holds its starting values, and then the recursion's."""
        first = np.atleast_1d(self.table[name])
        rows = range(self.row - len(first) + 1, self.row + 1)
        note = say("Starting value: {source}.").format(source=self.words)
        rules = (Rule(rows, self.seeds[name], note),) if name in self.seeds else ()
        return Column(name, symbol, np.concatenate([first, values]), formula, start=rows[0], special=rules)


@frozen
class Smoothing(TableForecaster):
    """A fit by exponential smoothing of any kind."""

    start: Start
    remark: str = ""  # what a fitted constant at the end of its range means

    @property
    def starting_values(self) -> Report:
        """How the starting values were found, step by step."""
        steps, start = self.steps, self.start
        blocks: list[Block] = [
            Heading(say("Starting values")),
            Marked(say("From {source}.").format(source=start.words)),
        ]
        helpers = {column.name: column for column in start.helpers}
        order = _inputs_first(steps, start)
        for row, group in groupby(order, key=lambda name: helpers[name].row if name in helpers else None):
            names = list(group)
            blocks += [line for name in names for line in _worked_lines(steps, start, name)]
            if row:
                blocks.append(Steps(steps.showing([helpers[name] for name in names])))
        return Report(blocks)

    def _spread(self, points: Floats) -> Spread:
        words = say(
            "s is the standard deviation of the one-step errors, as in R. "
            "An error of 1 moves the forecast j periods later by ψ_j."
        )
        return by_weights(self.steps, self._psi(len(points)), "sd", words, self._smoothing_constants)

    @property
    def _smoothing_constants(self) -> list[Constant]:
        return [constant for constant in self.steps.constants if constant.name in self.parameters]

    def _psi(self, h: int) -> Column:
        given = intervals.brown_as_holt(**self.parameters) if self.method == "brown" else self.parameters
        seasons = [Rule(range(m, h, m), intervals.WEIGHTS["whole_seasons"])] if (m := self._season) else []
        return psi_column(intervals.weights(h, **given), intervals.WEIGHTS[self.method], *seasons)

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
        formulas: Mapping[str, str],
        symbols: Mapping[str, str],
        rows: Iterable[Row],
        period: int | None = None,
        **more: Any,
    ) -> Any:
        """`rows` come from the recursion: a value for each column in `symbols`, and then the forecast."""
        *states, forecasts = np.array(list(rows), dtype=float).reshape(-1, len(symbols) + 1).T
        if not (np.abs(forecasts) < 1e150).all():
            raise InputError(
                say(
                    "With {constants} the forecasts grow without limit. Use smaller constants, or leave them out "
                    "to have them fitted."
                ).format(constants=chosen)
            )
        if start.doubt:
            warn(start.doubt)
        season = (
            [Constant("m", "m", period, note=say("The number of periods in a season."))] if period else []
        )
        constants = [*chosen.constants, *season, *start.constants]
        columns = [
            start.column(name, symbols[name], values, formulas[name])
            for name, values in zip(symbols, states, strict=True)
        ]
        steps = forecast_table(
            y, columns, padded(forecasts, len(y)), formulas, constants=constants, helpers=start.helpers
        )
        parameters = Values({**chosen.values, **({"period": period} if period else {})})
        settings = (
            say("{constants}, period m = {m}. Start: {source}.")
            if period
            else say("{constants}. Start: {source}.")
        ).format(constants=chosen, m=period, source=start.words)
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


# ── Starting values that a student typed: checking them, and noticing the usual mix-ups.


def given_parts(initial: Any, count: int, shape: str, rules: Sequence[str]) -> list[Any]:
    """The parts of `initial`, where it names none of the `rules`."""
    parts = initial.tolist() if isinstance(initial, np.ndarray | pd.Series) else initial
    if not isinstance(parts, tuple | list) or len(parts) != count:
        checks.choice(initial, "initial", rules, shape)
    return list(parts)


def given_number(value: object, name: str) -> float:
    number = checks.number(value, name)
    if abs(number) > LARGEST_VALUE:
        raise InputError(
            say("{name} is {number:.3g}, too large to square safely. Give it in the unit of y.").format(
                name=name, number=number
            )
        )
    return number


def given_line(y: Floats, level: object, trend: object) -> Start:
    given = {
        "level": given_number(level, say("The starting level")),
        "trend": given_number(trend, say("The starting trend")),
    }
    return Start(
        {"t": 0, **given}, dict.fromkeys(given), say("the numbers given"), doubt=_swap_doubt(y[:12], **given)
    )


def _swap_doubt(y: Floats, level: float, trend: float) -> str:
    """Words for a line that is far from the first values, and near them once its two numbers are swapped."""
    t, size = periods(len(y)), np.abs(y).sum()
    miss, swapped_miss = np.abs(y - level - trend * t).sum(), np.abs(y - trend - level * t).sum()
    if abs(trend) <= abs(level) or not swapped_miss < 0.6 * size < miss / 2:
        return ""
    return say(
        "The starting level is {level:g} and the starting trend is {trend:g}, but the data suit the "
        "opposite order. Check that initial has the level first, and then the trend."
    ).format(level=level, trend=trend)
