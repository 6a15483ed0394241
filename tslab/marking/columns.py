"""Which column and row of the step table each of a student's is: by its heading, and by its numbers."""

import datetime as dt
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median_high
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.steps import Column, StepTable
from tslab.core.timeindex import date_labels, future_index, is_dated
from tslab.marking.additions import FROM_ORIGIN, PERCENTAGES, extended, parts
from tslab.marking.cells import (
    Entries,
    Key,
    Outcome,
    Percent,
    closeness,
    decimals_of,
    is_number,
    is_whole,
    right_formula,
    right_value,
    size_of,
)
from tslab.marking.layout import Single, Strip
from tslab.marking.names import (
    DATE,
    HORIZON,
    LABELS,
    ROW,
    UNNAMED_INDEX,
    Names,
    is_forecast,
    is_personal,
    keeps_promise,
)
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding

# ── Columns.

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


# ── Rows.

_FURTHEST = 1000  # numbers further past the table are years or codes, and no rows
_SCORED = "forecast", "error", "next_forecast", "next_error", "absolute", "squared", "percent"


class Labels:
    """The columns of a table that only say which row is which. `kinds` has each one's kind."""

    def __init__(self, names: Names, strips: Sequence[Strip]) -> None:
        self._names, self._steps, self.kinds = names, names.steps, dict[Strip, str]()
        self._origin = max(self._steps.columns[0].filled, default=0)  # the last observation's row
        numeric = [strip for strip in strips if strip.numbers]
        for strip in strips:
            is_leading = next((other for other in numeric[:-1] if other not in self.kinds), None) is strip
            if kind := self._kind(strip, is_leading):
                self.kinds[strip] = kind
        best = min(self.kinds, key=self._rank, default=None)
        self._stated = best is not None and self.kinds[best] != DATE
        self._cells: list[Any] = [None] * len(strips[0].cells if strips else [])
        if best is not None:
            by = self._origin * (self.kinds[best] == HORIZON)
            kept = best.cells
            if best.numbers:
                kept = [None if isinstance(cell, str) else cell for cell in kept]
            elif self._stated and all(ends := [re.fullmatch(r"\D+(\d{1,6})", str(cell)) for cell in kept]):
                kept = [int(end[1]) for end in ends if end]  # "Bulan ke-3"
            self._cells = [cell + by if is_number(cell) else cell for cell in kept]

    def _kind(self, strip: Strip, is_leading: bool) -> str:
        """Unless its heading leaves no doubt, a column of labels must also count as periods do."""
        meaning, numbers = self._names.column(strip.heading), strip.numbers
        kind = next((name for name in meaning.names if name in LABELS), "")
        if kind and 2 * sum(map(is_whole, numbers)) <= len(numbers) > 1:
            is_time = all(map(_is_year, numbers)) and numbers == sorted(numbers)  # R's 2020.25
            return DATE if is_time else ""
        if meaning.sure and (not kind or all(name in LABELS for name in meaning.names)):
            return kind
        if not numbers:
            return DATE if kind or any(not isinstance(cell, str | None) for cell in strip.cells) else ""
        if len(numbers) < 2 or not all(map(is_whole, numbers)):
            return ""
        steps = {"restart" if b == 1 < a else b - a for a, b in pairwise(numbers)}
        if steps <= {0, 1} and all(map(_is_year, numbers)):
            return DATE
        if kind and steps <= {0, 1, "restart"} and steps != {0}:
            return kind if meaning.sure else DATE
        is_needed = "restart" in steps or ROW not in self.kinds.values()
        return DATE if is_leading and is_needed and steps <= {1, "restart"} else ""

    def _rank(self, strip: Strip) -> tuple[Any, ...]:
        is_empty = all(cell is None for cell in strip.cells)
        only_counts = strip.heading == UNNAMED_INDEX or is_personal(strip.heading, 1)
        return is_empty, strip.heading != self._steps.row, LABELS.index(self.kinds[strip]), only_counts

    @property
    def numbered(self) -> list[bool]:
        """For each row, whether it has a label. Where none has, their order is their label."""
        has = [cell is not None for cell in self._cells]
        return has if any(has) else [True] * len(has)

    def place(self, columns: Sequence[Numbers]) -> Placing:
        return _place_rows(self._steps, columns, self._cells, self._stated)

    def misfits(self, columns: Sequence[Numbers], rows: Placing) -> Iterator[Single]:
        """Numbers among the labels that are none: with decimals, or alone in their row and out of order."""
        for strip, kind in self.kinds.items():
            for k, cell in ((k, cell) for k, cell in enumerate(strip.cells) if is_number(cell)):
                if any(is_number(column.strip.cells[k]) for column in columns):
                    fits = kind != HORIZON or rows[k] == self._origin + cell
                else:
                    near = filter(is_number, strip.cells[max(k - 1, 0) : k + 2])
                    fits = kind == DATE or (len(strip.cells) == 1) or any(abs(cell - v) == 1 for v in near)
                if not (fits and (is_whole(cell) or (kind == DATE and _is_year(cell)))):
                    yield Single(strip.beside[k] or strip.heading, cell)


def out_of_step(labels: Sequence[Any]) -> list[Any]:
    """The one label that repeats another, where all the rest count up. A new year's 1 is in step."""
    starts = [label - k for k, label in enumerate(labels)]
    usual = median_high(starts or [0])
    odd = [label for label, start in zip(labels, starts, strict=True) if start != usual]
    is_lone = len(labels) > 4 and len(odd) == 1 and labels.count(odd[0]) > 1
    return odd if is_lone and 1 not in (labels[1], labels[-1]) else []


def _is_year(number: float) -> bool:
    return 1800 <= number < 2200


def _place_rows(steps: StepTable, columns: Sequence[Numbers], labels: Sequence[Any], stated: bool) -> Placing:
    """The row number of each row, or None where it has none.

    `labels` are dates or numbers. With `stated` the student called them t, so only the data can show
    that they count from 0. Forecasts never move a table by a row, or a missing shift would be hidden.
    """
    if by_date := _by_date(steps, labels):
        return by_date
    counted = [int(label) if is_whole(label) else None for label in labels]
    given = [row for row in counted if row is not None]
    every = {name for column in columns for name in column.options}
    data = {column.name for column in steps.columns[:1] if not column.formula}
    others = {name for name in every if not name.endswith(_SCORED)}
    is_code = all(row > steps.rows.stop + _FURTHEST for row in given) and not (stated and len(given) == 1)
    if is_code or (not stated and len(set(given)) < len(given)):  # quarters count from 1 again each year
        options = [[*range(top, top + len(labels))] for top in _tops(steps, columns, len(labels), data)]
        tests = [data, others, every]
    else:
        # Numbers from 0 in a table that has no row 0 can only be positions.
        shifts = [int(given[0] == 0 and steps.rows.start > 0), 0, 1]
        shifts += [] if stated or given[0] else [steps.rows.start]
        shifts += [steps.rows.start - 1] if not stated and len(given) == 1 - steps.rows.start else []
        counted = _continued(counted)
        options = [[None if row is None else row + by for row in counted] for by in dict.fromkeys(shifts)]
        tests = [data] if stated and given[0] else [data, others]
    if steps.index is None:  # the rows of a search may be chosen by their ρ
        options += [column.looked_up(name) for column in columns for name in data & {*column.meant}]
    return max(options, key=lambda rows: [_agreement(columns, rows, names) for names in tests])


def _continued(rows: Placing) -> Placing:
    """A row without a number, such as a forecast or a start, follows its neighbour."""
    rows = list(rows)
    for order, step in (range(len(rows)), 1), (range(len(rows))[::-1], -1):
        for before, k in pairwise(order):
            if rows[k] is None and (known := rows[before]) is not None:
                rows[k] = known + step
    return list(rows)


def _tops(steps: StepTable, columns: Sequence[Numbers], count: int, data: set[str]) -> list[int]:
    """Where a table without row numbers may begin, the likeliest first."""
    meant = [steps.column(name) for column in columns for name in column.meant[:1]] or steps.columns
    end = max(column.rows.stop for column in meant)
    firsts = [c.start for c in (*meant, *steps.columns) if c.start <= 1 and count != end - 1]
    tops = [*(top for top in firsts if top + count == end), 1, *firsts]
    if is_short := count < end - 1:
        tops += [column.filled[0] for column in meant if column.filled] + [end - count, end]
    for column in columns:  # rows from the middle
        for name in column.options:
            if name in data or (is_short and column.first == 0 and not name.endswith(_SCORED)):
                tops += [row - column.first for row in column.nearest_rows(name)]
    return list(dict.fromkeys(tops))


def _agreement(columns: Sequence[Numbers], rows: Placing, names: set[str]) -> float:
    """How well the columns fit those of the names that they may have. A few chance hits count as none."""
    fits = [max((c.fit(name, rows) for name in c.options if name in names), default=0) for c in columns]
    return float(np.sum([fit for fit in fits if fit > 0.2]))


def _by_date(steps: StepTable, labels: Sequence[Any]) -> Placing:
    """Empty unless every label that is given is a date of the series or of its future."""
    index = steps.index
    if index is None or not is_dated(index) or steps.row != "t":
        return []
    future = future_index(index, len(labels) + 400)
    rows = {label: t for t, label in enumerate([*date_labels(index), *date_labels(future)], 1)}

    def text(label: Any) -> str:
        if isinstance(label, dt.date) and isinstance(index, pd.PeriodIndex):
            label = pd.Period(label, index.freq)
        if isinstance(label, dt.date) and index.dtype.kind in "iu":
            return str(label.year)
        if isinstance(label, pd.Period):
            return date_labels(pd.PeriodIndex([label]))[0]
        return str(label).removesuffix(" 00:00:00").removesuffix(".0")

    given = {k: rows.get(text(label)) for k, label in enumerate(labels) if not pd.isna(label)}
    if not given or None in given.values():
        return []
    top, t = next(iter(given.items()))  # starting values stand above the first date
    return [given.get(k, (t or 0) - top + k if k < top else None) for k in range(len(labels))]
