"""From a student's table to a verdict: the first wrong cell, its slip, and what follows from it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.digits import format_number
from tslab.core.report import Block
from tslab.core.result import Worked
from tslab.core.steps import Column, StepTable
from tslab.core.verdict import Verdict
from tslab.marking.causes import cause, other_setting, telling_blank
from tslab.marking.cells import Entries, Key, markable, right_formula, right_value
from tslab.marking.reading import Work
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding

_MOST_COUNTED = 2000  # marking stops after so many cells that are not right


@np.errstate(all="ignore")  # a student's numbers may overflow, or have no square root
def check(result: Worked, source: Any) -> Verdict:
    steps = markable(result)
    work = Work(steps, getattr(getattr(result, "y", None), "name", None)).read(source)
    unread: list[Block] = [f"Not checked: {checks.listed(work.unread)}."] if work.unread else []
    # A setting such as α is not marked, but one that differs explains the cells that are wrong.
    entries = {key: v for key, v in work.entries.items() if key.rows or right_formula(steps, key)}
    keys = sorted(entries, key=lambda key: _order(steps, key))
    blanks = _blanks(steps, entries)

    marking, wrong, follow = _marked(Rounding(steps, entries), keys)
    gap, slip = telling_blank(marking.rounding, blanks) or (None, "")
    if gap and not (wrong and _order(steps, wrong[0]) < _order(steps, gap)):
        wrong.insert(0, gap)
        found, why = "there is no number", f"If you could not work it out, this is why. {slip}"
    elif wrong:
        found = f"you wrote {_as_written(entries[wrong[0]])}"
        why = other_setting(steps, work.entries) or cause(marking, wrong)
    else:
        return _all_right(steps, keys, blanks, unread)

    first, right = wrong[0], right_value(steps, wrong[0])
    should = "blank" if pd.isna(right) else _beside(right, entries.get(first, math.nan))
    line = [] if pd.isna(right) else [steps.explain(first.name, *first.rows)]
    return Verdict(
        correct=False,
        message=f"First slip at {_place(steps, first)}: {found}, but it should be {should}. {why}".strip(),
        first_error=(first.rows[0] if first.rows else None, first.name),
        details=[*line, _counts(len(wrong) - 1, len(follow)), *unread],
        errors=len(wrong),
        consequences=len(follow),
        blanks=len(blanks),
    )


def _marked(rounding: Rounding, keys: Sequence[Key]) -> tuple[Reworking, list[Key], list[Key]]:
    marking = Reworking(rounding)
    wrong, follow = _faults(marking, keys)
    if wrong and all(map(marking.is_cut, wrong)):  # then earlier cells that passed as rough rounding were cut
        strict = Reworking(rounding, strict=True)
        found = _faults(strict, keys)
        if all(map(strict.is_cut, found[0])):
            return strict, *found
    return marking, wrong, follow


def _order(steps: StepTable, key: Key) -> tuple[float, int]:
    """Side tables such as the seasonal indices, then the table row by row, then its totals."""
    item = steps.by_name[key.name]
    row = math.inf if not isinstance(item, Column) else key.rows[0] if item.row == steps.row else -math.inf
    return row, list(steps.by_name).index(key.name)


def _faults(marking: Reworking, keys: Sequence[Key]) -> tuple[list[Key], list[Key]]:
    """The cells that are wrong in themselves, and those that only follow from them."""
    wrong, follow = list[Key](), list[Key]()
    for key in keys:
        if wrong and len(wrong) + len(follow) >= _MOST_COUNTED:
            break
        if (mark := marking.mark(key)) != "right":
            (wrong if mark == "wrong" else follow).append(key)
    return wrong, follow


def _blanks(steps: StepTable, entries: Entries) -> list[Key]:
    cells = (Key(c.name, (row,)) for c in steps.columns if c.formula for row in c.filled if row > 0)
    return [key for key in cells if key not in entries and right_formula(steps, key)]


def _all_right(steps: StepTable, keys: Sequence[Key], blanks: Sequence[Key], unread: list[Block]) -> Verdict:
    count = sum(bool(right_formula(steps, key)) for key in keys)
    if not count:
        names = checks.listed([column.name for column in steps.columns if column.formula] or ["the table"])
        message = f"No cell has been worked out yet. Fill in {names}. If you use a file, save it first."
        return Verdict(correct=False, attempted=False, message=message, details=unread, blanks=len(blanks))
    message = "The one cell that you worked out is right." if count == 1 else f"All {count} cells are right."
    if blanks:
        first = _place(steps, min(blanks, key=lambda key: _order(steps, key)))
        message = message.replace("cells are", "cells that you worked out are")
        message += f" Still blank: {_cells(len(blanks))}, {'from' if blanks[1:] else 'at'} {first}."
    return Verdict(correct=True, message=message, details=unread, blanks=len(blanks))


def _counts(others: int, consequences: int) -> str:
    stopped = " Marking stopped there." if 1 + others + consequences >= _MOST_COUNTED else ""
    follow = f"Wrong only as a consequence, and not counted as new slips: {_cells(consequences)}."
    more = f"Also wrong, perhaps by the same slip: {_cells(others)}. Mend the first, then check again."
    return " ".join([follow] * bool(consequences) + [more] * bool(others)) + stopped


def _cells(count: int) -> str:
    return f"{count} cell{'s' * (count > 1)}"


def _place(steps: StepTable, key: Key) -> str:
    return f"{steps.column(key.name).row} = {key.rows[0]}, column {key.name}" if key.rows else key.name


def _as_written(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.8g}"


def _beside(right: float, given: float) -> str:
    """The right number, with enough digits to differ from the wrong one."""
    extra = next((k for k in range(9) if format_number(right, k) != format_number(given, k)), 0)
    return format_number(right, extra)
