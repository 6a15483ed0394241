"""One sheet of a student's work, as numbers by cell. What cannot be placed is kept, and never passed over."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.digits import format_number
from tslab.core.steps import Constant, StepTable
from tslab.marking.additions import FROM_ORIGIN, SCORES, Variant, extended, sum_and_mean
from tslab.marking.cells import Entries, Key, right_formula, right_value
from tslab.marking.columns import Numbers, Placing, recognise, value_as
from tslab.marking.layout import Layout, Single, Strip
from tslab.marking.names import Names, is_forecast, is_personal, total_kind
from tslab.marking.numbers import decimals_of, is_number
from tslab.marking.rows import Labels, out_of_step

_TOTALS = r"\(?Sum\([^/]*\)", r"(\(?Sum\(.*\)|SSE)/\w+"  # the formulas of a sum and of a mean
_LONGEST_LIST = 8  # of labelled numbers; a longer one is a column beside a column of text


@dataclass
class Work:
    """`again` holds what was written twice, and `strays` names what fits nothing.

    `taken` says what was recognised by its numbers, and `remarks` are texts whose numbers were not read.
    `problem` is a fault that stops the marking.
    """

    steps: StepTable
    entries: Entries = field(default_factory=dict)
    again: list[tuple[str, Entries]] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    problem: str = ""
    fits: list[float] = field(default_factory=list)  # how close each number of working is
    has_empty_columns: bool = False

    @property
    def worked(self) -> set[Key]:
        return {key for key in self.entries if right_formula(self.steps, key)}

    @property
    def share(self) -> float:
        """From 0 to 1: how much of the working belongs to this step table."""
        return float(np.mean(self.fits)) if self.fits else 0.0


class Reader:
    def __init__(self, names: Names) -> None:
        self.names, self.work = names, Work(names.steps)
        self._columns: list[tuple[float, str, Entries]] = []
        self._singles: list[tuple[Single, Sequence[Constant]]] = []  # each with its column's sum and mean
        self._labelled: set[tuple[str, ...]] = set()

    def read(self, layouts: Sequence[Layout], singles: Sequence[Single] = ()) -> Work:
        for layout in layouts:
            self._singles += [(single, ()) for single in layout.singles]
            self.work.remarks += layout.remarks
            for table in layout.tables:
                self._table(table)
        for _, place, entries in sorted(self._columns, key=lambda column: -column[0]):
            self._enter(place, entries)
        self._singles += [(single, ()) for single in singles]
        self._labelled = {self.names.constant(single.label) for single, _ in self._singles}
        for single, totals in sorted(self._singles, key=lambda found: self._rank(found[0])):
            self._single(single, totals)
        return self.work

    def _enter(self, place: str, entries: Entries) -> None:
        if any(self.work.entries.get(key, value) != value for key, value in entries.items()):
            self.work.again.append((place, entries))
        else:
            self.work.entries |= entries

    def _table(self, strips: Sequence[Strip]) -> None:
        constants = [strip for strip in strips if self._is_constant(strip)]
        self._singles += [(Single(strip.heading, strip.numbers[0]), ()) for strip in constants]
        labels = Labels(self.names, [strip for strip in strips if strip not in constants])
        working = [strip for strip in strips if strip not in (*constants, *labels.kinds)]
        columns = [Numbers(self.names, strip) for strip in working if strip.numbers]
        rows = labels.place(columns)
        self.work.steps, named = recognise(self.work.steps, columns, rows)
        later = [None if row is None else row + 1 for row in rows]
        for column in columns:
            if column in named:
                # An error that stands in the row of its origin has its square there too.
                is_early = named[column] in SCORES and "next_error" in named.values()
                self._column(column, named[column], later if is_early else rows, labels.numbered)
            else:
                self._unknown(column.strip)
        for strip in (strip for strip in working if not strip.numbers):
            if (meaning := self.names.column(strip.heading)).sure:
                self._require_no_text(strip, meaning.names[0], rows, labels.numbered)
                self.work.has_empty_columns = True
        for strip in labels.kinds:
            self.work.strays += [f"{odd:g} in {_column_words(strip)}" for odd in out_of_step(strip.numbers)]
        placed = [column.strip for column in named]
        unplaced = [total for strip in strips if strip not in placed for total in strip.totals]
        self._singles += [(single, ()) for single in [*labels.misfits(columns, rows), *unplaced]]

    def _is_constant(self, strip: Strip) -> bool:
        """One number under its label, or the same number in every row."""
        label = strip.heading
        is_label = self.names.constant(label) and not self.names.is_symbol(label)
        is_label = is_label and not any(is_personal(text, 1) for text in strip.beside[:1])  # NIM | 140
        return len(set(strip.numbers)) == 1 and bool(is_label or is_personal(label, strip.numbers[0]))

    def _column(self, column: Numbers, name: str, rows: Placing, numbered: Sequence[bool]) -> None:
        work, strip, entries = self.work, column.strip, Entries()
        self._require_no_text(strip, name, rows, numbered)
        places = [k for k, cell in enumerate(strip.cells) if is_number(cell)]
        fits, loose = column.fits(name, rows, places, work.steps), list(strip.totals)
        target = work.steps.column(name)
        for k, fit in zip(places, fits, strict=True):
            row, number = rows[k], value_as(name, strip.cells[k])
            is_under = row is not None and row > target.rows[-1] and (not target.ahead or strip.beside[k])
            if row is None or (not fit and (not numbered[k] or (is_under and all(numbered)))):
                loose.append(Single(strip.beside[k], strip.cells[k]))
            elif entries.setdefault(Key(name, (row,)), number) != number:
                work.problem = f"{name} is given twice for {target.row} = {row}. Keep one of the two."
        work.fits += list(fits) if target.formula else []
        self._columns.append((float(fits.mean()), _column_words(strip), entries))
        totals = sum_and_mean(work.steps, name, [key.rows[0] for key in entries]) if loose else None
        self._singles += [(single, totals or ()) for single in loose]
        if not column.sure or name != column.meant[0]:
            shown = f"{FROM_ORIGIN[name]}[t + 1]" if name in FROM_ORIGIN else name
            work.taken.append(f"{_column_words(strip)} as {shown}")

    def _require_no_text(self, strip: Strip, name: str, rows: Placing, numbered: Sequence[bool]) -> None:
        steps = self.work.steps
        for cell, row, is_row in zip(strip.cells, rows, numbered, strict=True):
            is_text = is_row and isinstance(cell, str) and cell not in "xX"
            if is_text and row is not None and not pd.isna(right_value(steps, Key(name, (row,)))):
                self.work.problem = self.work.problem or (
                    f"{name} at {steps.column(name).row} = {row} is {checks.shown(cell)}, which is not a "
                    "number. Write the number alone, or leave the cell blank."
                )

    def _unknown(self, strip: Strip) -> None:
        """A column that fits nothing may still be one number, or a list of labelled ones."""
        pairs = zip(strip.beside, strip.cells, strict=False)
        found = [Single(label, cell) for label, cell in pairs if is_number(cell)]
        if len(found) == 1 or (all(single.label for single in found) and len(found) <= _LONGEST_LIST):
            self._singles += [(Single(label or strip.heading, number), ()) for label, number in found]
        else:
            self.work.strays.append(_column_words(strip))
            self.work.fits += [0.0] * len(found)

    def _rank(self, single: Single) -> tuple[bool, float]:
        """Known labels first, and of two numbers for one total the nearer."""
        keys = self._keys(single.label)
        return not keys, min((self._gap(key, single.number) for key in keys), default=0)

    def _keys(self, label: str) -> list[Key]:
        names = self.names.constant(label) if total_kind(label) is None else ()
        # Beside a δ, γ smooths the trend. Beside a β, it smooths the season.
        names = tuple(name for name in names if (name,) not in self._labelled) or names
        entries = self.work.entries
        # Dividing by n is a slip, not a convention, in a table whose forecasts begin at t = 2.
        starts_late = any(Key(name, (2,)) in entries for name in FROM_ORIGIN.values()) and not any(
            key.rows == (0,) or (key.rows == (1,) and key.name in FROM_ORIGIN.values()) for key in entries
        )
        variants = [
            item.name
            for item in self.work.steps.constants
            if isinstance(item, Variant)
            and item.of in names
            and not (item.counts_first_error and starts_late)
        ]
        cell = None if names else self.names.cell(label, anywhere=True)
        return [Key(cell[0], cell[1:])] if cell else [Key(name) for name in (*names, *variants)]

    def _gap(self, key: Key, number: Any, steps: StepTable | None = None) -> float:
        """As a share of the right value, beyond the rounding of the last digit."""
        right = right_value(steps or self.work.steps, key)
        if not (is_number(number) and checks.is_number(right)):
            return math.inf
        given = value_as(key.name, number)
        room = min(0.5 * 10.0 ** -max(decimals_of(given), 0), abs(right) / 20)
        return max(abs(given - right) - room, 0) / (abs(right) or 1)

    def _single(self, single: Single, totals: Sequence[Constant]) -> None:
        work, (label, number) = self.work, single
        shown = checks.shown(number) if isinstance(number, str) else format_number(number, 4)
        place = (
            f"{shown} (labelled {checks.shown(label.splitlines()[-1])})" if label else f"the number {shown}"
        )
        keys, kind = self._keys(label), total_kind(label)
        if not keys and is_personal(label, number):
            return
        steps, is_guess = extended(work.steps, totals), not keys
        totals = totals if kind is None else totals[kind : kind + 1]
        if is_guess:
            free = [key for key in _may_be(work.steps, label) if key not in work.entries]
            own = [Key(total.name) for total in totals if not is_forecast(label)]
            room = {key: 0.02 * bool(right_formula(steps, key)) for key in [*own, *free]}
            near = [key for key in room if self._gap(key, number, steps) <= room[key]]
            keys = own if own and kind is not None and (own[0] in near or not near) else near
        if not keys or not is_number(number):
            work.strays.append(place)
            work.fits.append(0.0)
            return
        key = min(keys, key=lambda key: self._gap(key, number, steps))
        work.steps = extended(work.steps, [steps.by_name[key.name]])
        self._enter(place, {key: value_as(key.name, number)})
        if right_formula(steps, key):
            work.fits.append(float(self._gap(key, number) <= 0.002))
        if len(keys) > 1 and steps.by_name[key.name].symbol.endswith("*"):
            work.taken.append(f"{place} as {key.name}*, of the transformed data")
        elif is_guess and (kind is None or key.name not in (total.name for total in totals)):
            name = getattr(steps.by_name[key.name], "of", key.name)
            work.taken.append(f"{place} as {name}{''.join(f'[{row}]' for row in key.rows)}")


def _may_be(steps: StepTable, label: str) -> list[Key]:
    """What a number with no known label may be. A sum is never a mean, and a forecast is neither."""
    ahead = [Key(column.name, (column.rows.stop,)) for column in steps.columns if column.ahead]
    if (kind := total_kind(label)) is not None:
        return [Key(item.name) for item in steps.constants if re.fullmatch(_TOTALS[kind], item.formula or "")]
    constants = [Key(item.name) for item in steps.constants if item.formula or label]
    return ahead if is_forecast(label) else constants + ahead


def _column_words(strip: Strip) -> str:
    if not strip.heading:
        return f"the column that begins with {format_number(strip.numbers[0], 4)}"
    return f"the column {checks.shown(' '.join(strip.heading.splitlines()))}"
