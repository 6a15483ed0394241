"""Which column of the step table each of a student's columns is: by its heading, and by its numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tslab.core.steps import Column, StepTable
from tslab.marking.additions import FROM_ORIGIN, PERCENTAGES, extended, parts
from tslab.marking.cells import Entries, Key, right_formula, right_value
from tslab.marking.layout import Strip
from tslab.marking.names import LABELS, Names, is_forecast, keeps_promise
from tslab.marking.numbers import Outcome, Percent, closeness, decimals_of, is_number, size_of
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding

Placing = list[int | None]
GOOD, ROUGH = 0.6, 0.2  # how well a column must fit, on the scale of `closeness`
_SAMPLE = 60  # numbers that are compared


def value_as(name: str, number: Any) -> Any:
    """20% is 20 as a percentage error, and 0.2 as anything else."""
    is_percentage = name.removeprefix("the sum of ").removeprefix("the mean of ").startswith(PERCENTAGES)
    if not isinstance(number, Percent):
        return number
    return float(number) if is_percentage else float(f"{number / 100:.15g}")


class Numbers:
    """A student's column of working. `meant` is what its heading says, and `options` all that it may be."""

    def __init__(self, names: Names, strip: Strip) -> None:
        self.steps, self.strip = names.steps, strip
        meaning = names.column(strip.heading)
        self.meant = [name for name in meaning.names if name not in LABELS]
        self.sure = meaning.sure and bool(self.meant)
        others = (column for column in names.lists if column.name not in (*self.meant, *FROM_ORIGIN))
        self.options = self.meant + self.possible(others)
        self._places = [k for k, cell in enumerate(strip.cells) if is_number(cell)][:_SAMPLE]
        self.first = self._places[0]
        self._decimals = max(decimals_of(strip.cells[k]) for k in self._places)
        self.is_worked_out = all(isinstance(strip.cells[k], Outcome) for k in self._places)
        self.is_few = len(self._places) < 3
        if self.is_few and self._decimals <= 0 and size_of(strip.numbers) < 10:
            self._decimals = 2  # 1 and 2 are a rough rounding of too many things

    def possible(self, columns: Iterable[Column]) -> list[str]:
        return [c.name for c in columns if not self.sure and keeps_promise(self.strip.heading, c)]

    def entries(self, name: str, rows: Placing) -> Entries:
        cells = ((rows[k], self.strip.cells[k]) for k in self._places)
        return {Key(name, (row,)): value_as(name, cell) for row, cell in cells if row is not None}

    def fit(self, name: str, rows: Placing, steps: StepTable | None = None, sign: int = 1) -> float:
        return float(self.fits(name, rows, self._places, steps, sign).mean())

    def fits(
        self, name: str, rows: Placing, places: Sequence[int], steps: StepTable | None = None, sign: int = 1
    ) -> Any:
        steps, cells = steps or self.steps, self.strip.cells
        given = [value_as(name, cells[k]) for k in places]
        right = [math.nan if (t := rows[k]) is None else right_value(steps, Key(name, (t,))) for k in places]
        more = 2 * (given[0] != cells[places[0]])
        return closeness(
            np.multiply(given, float(sign)), right, self._decimals + more, steps.column(name).values
        )

    def nearest_rows(self, name: str, place: int | None = None) -> list[int]:
        """The rows of a column that hold the first number, or the number at `place`."""
        column, number = self.steps.column(name), self.strip.cells[self.first if place is None else place]
        number = value_as(name, number)
        near = np.flatnonzero(closeness(number, column.values, self._decimals, column.values) >= GOOD)
        return sorted((near + column.start).tolist(), key=lambda row: abs(column.value(row) - number))[:20]

    def looked_up(self, name: str) -> Placing:
        found = (self.nearest_rows(name, k) if is_number(v) else [] for k, v in enumerate(self.strip.cells))
        return [rows[0] if rows else None for rows in found]


def recognise(
    steps: StepTable, columns: Sequence[Numbers], rows: Placing
) -> tuple[StepTable, dict[Numbers, str]]:
    """A name for each column that has one, and the table with the steps in between that were found."""
    named: dict[Numbers, str] = {}

    def choose(least: float, more: Sequence[Column] = ()) -> None:
        wider = extended(steps, more)
        offers = [
            (_merit(column, name, rows, wider), column, name)
            for column in columns
            if column not in named
            for name in [*column.options, *column.possible(more)]
        ]
        if least > ROUGH:  # a heading with two meanings waits, unless one of them fits well
            offers = [offer for offer in offers if offer[0] >= least or not offer[1].options[1:]]
        for merit, column, name in sorted(offers, key=lambda offer: (not offer[1].sure, -offer[0])):
            if column not in named and name not in named.values() and (merit >= least or column.sure):
                named[column] = name
        for merit, column, name in sorted(offers, key=lambda offer: -offer[0]):  # a column written twice
            may_repeat = name in column.meant or column.is_worked_out
            if column not in named and (column.sure or (may_repeat and merit >= GOOD)):
                named[column] = name

    choose(1 - ROUGH)
    between = parts(steps, named.values()) if len(named) < len(columns) else []
    for column in columns:
        if column not in named and (name := _reworked(steps, column, named, rows)):
            named[column] = name
    choose(ROUGH, between)
    return extended(steps, [part for part in between if part.name in named.values()]), named


def _reworked(steps: StepTable, column: Numbers, named: dict[Numbers, str], rows: Placing) -> str:
    """Rounding can carry a column far from its exact values. It still follows from the student's other columns."""
    known = {key: value for other, name in named.items() for key, value in other.entries(name, rows).items()}
    for name in (name for name in column.options if name not in named.values()):
        own = column.entries(name, rows)
        if len(own) > 3 and all(right_formula(steps, key) for key in own):
            marking = Reworking(Rounding(steps, known | own))
            if all(marking.mark(key) == "right" for key in own):
                return name
    return ""


def _merit(column: Numbers, name: str, rows: Placing, steps: StepTable) -> float:
    fit = column.fit(name, rows, steps)
    if name in column.meant[:1] and not column.sure:
        fit = max(fit, ROUGH)
    if name == "forecast" and "next_forecast" in steps.by_name and not (column.sure or column.is_worked_out):
        # Forecasts that are not shifted look like smoothed values, but must be marked as forecasts.
        unshifted = column.fit("next_forecast", rows, steps)
        fit = max(fit, unshifted if is_forecast(column.strip.heading) else min(unshifted, GOOD))
    if name in ("error", "residual") and min(column.strip.numbers) < 0:  # so that a reversed sign is named
        fit = max(fit, 0.9 * column.fit(name, rows, steps, sign=-1))
    is_chance = (column.is_few or name not in column.options) and fit < GOOD and name not in column.meant
    signs_agree = (min(column.strip.numbers) < 0) == (steps.column(name).values < 0).any()
    return 0.0 if is_chance else fit + 0.01 * (name in column.meant) + 0.001 * signs_agree
