"""Which row of the step table each row of a student's table is."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tslab.core import checks
from tslab.core.steps import StepTable
from tslab.core.timeindex import date_labels, future_index, is_dated
from tslab.marking.cells import Key, right_value

Numbers = Mapping[str, Sequence[float]]  # by column, with NaN for a blank
Placing = list[int | None]
_FURTHEST = 1000  # a number further past the table is a year or a code, and no row
_SAMPLE = 200  # rows that are compared when a placing is tried


def place_rows(steps: StepTable, numbers: Numbers, labels: Sequence[Any], stated: bool) -> Placing:
    """The row number of each row, or None where it has none.

    `labels` are dates or numbers. With `stated` the student called them t, so only the data can show
    that they count from 0. Forecasts never move a table by a row, or a missing shift would be hidden.
    """
    if by_date := _by_date(steps, labels):
        return by_date
    counted = [int(v) if checks.is_number(v) and float(v).is_integer() else None for v in labels]
    first = next((row for row in counted if row is not None), None)
    data = [c.name for c in steps.columns[:1] if c.name in numbers and not c.formula]
    others = [name for name in numbers if name not in ("forecast", "error")]
    is_position = counted == list(range(len(counted))) and not stated
    is_code = first is None or first > steps.rows.stop + _FURTHEST
    if is_position or (is_code and not (stated and len(labels) == 1)):
        options: list[Placing] = [
            [*range(start, start + len(labels))] for start in _starts(steps, numbers, len(labels))
        ]
        tests = [data, others, list(numbers)]
    else:
        # Numbers from 0 in a table that has no row 0 can only be positions.
        from_zero = first == 0 and (steps.rows.start > 0 or not stated)
        shifts = dict.fromkeys([int(from_zero), 0, 1, *([] if stated else [steps.rows.start])])
        options = [[None if row is None else row + shift for row in counted] for shift in shifts]
        tests = [data] if stated and first else [data, others]
    return max(options, key=lambda rows: [_agreement(steps, numbers, rows, names) for names in tests])


def _starts(steps: StepTable, numbers: Numbers, count: int) -> list[int]:
    """Where a table without row numbers may begin, the likeliest first."""
    columns = [steps.column(name) for name in numbers]
    end = max((column.rows.stop for column in columns), default=1)
    tops = [
        steps.rows.start,
        *(column.start for column in columns),
        *(column.start for column in steps.columns),
    ]
    starts = [top for top in tops if top + count == end and top <= 1] + [
        1,
        *(top for top in tops if top <= 1),
    ]
    if count < end - 1:
        starts += [column.filled[0] for column in columns if column.filled] + [end - count, end]
        for column in (column for column in columns if not column.formula):  # rows from the middle
            starts += [row for row in column.filled if column.value(row) == numbers[column.name][0]][:20]
    return list(dict.fromkeys(starts))


def _agreement(steps: StepTable, numbers: Numbers, rows: Sequence[int | None], names: Sequence[str]) -> float:
    """Near 1 for each number that is almost right, and less the further off. A few chance hits count as none."""
    score, count = 0.0, 0
    for name in names:
        for row, given in zip(rows[:_SAMPLE], numbers[name], strict=False):
            right = math.nan if row is None else right_value(steps, Key(name, (row,)))
            score += sum(abs(given - right) <= share * abs(right) for share in (0.02, 0.002, 0.0002)) / 3
            count += not math.isnan(given)
    return score if score > count / 5 else 0.0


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
