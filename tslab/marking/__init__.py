"""From a student's table to a verdict: the first wrong cell, its slip, and what follows from it."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import format_number
from tslab.core.report import Block
from tslab.core.speech import joined, say, say_count
from tslab.core.steps import Column, StepTable
from tslab.marking.additions import FROM_ORIGIN, FROM_ZERO, Variant, shown_name
from tslab.marking.cells import Entries, Key, right_formula, right_value
from tslab.marking.names import Names
from tslab.marking.reading import Work, read_work
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding
from tslab.marking.slips import cause, other_setting, telling_blank
from tslab.output.reports import Verdict

_MOST_COUNTED = 2000  # marking stops after so many cells that are not right
_MOST_NAMED = 4


@np.errstate(all="ignore")  # a student's numbers may overflow, or have no square root
def check(own: StepTable, names: Names, source: Any, sheet: str | int | None, settings: str) -> Verdict:
    """Mark `source` against a result's `own` table. `names` knows also what a student may write beside it."""
    work, sheets = read_work(names, source, sheet)
    headings = checks.listed([names.steps.row, *(column.name for column in names.steps.columns)])
    if work.strays and not work.entries:
        work.problem = say(
            "Nothing could be marked, because nothing in this table fits {strays}. "
            "Check your row numbers, and head your columns with these names: {headings}."
        ).format(headings=headings, strays=_some(work.strays))
    if work.problem:
        raise InputError(joined(work.problem, sheets))
    verdict = _verdict(own, work)
    if strays := _strays(work):
        unchecked = say(
            "Nothing in this table fits {strays}. If that is part of this table, give it its name, "
            "and check again. The columns are {headings}. If it is other work, move it to another sheet or "
            "leave it out."
        ).format(headings=headings, strays=_some(strays))
        if verdict.first_error:
            verdict = replace(verdict, details=[*verdict.details, unchecked])
        else:
            rest = [say("Everything else that you wrote is right.")] * verdict.correct
            share = _earned(own, verdict.blanks + 1) * verdict.attempted
            verdict = Verdict(
                correct=False, message=unchecked, details=rest, blanks=verdict.blanks, part_marks=share
            )
    notes = _conventions(own, work, verdict)
    if work.taken:
        notes.append(say("Recognised by their numbers: {taken}.").format(taken=checks.listed(work.taken)))
    subtitle = re.findall(r"\d", settings)  # which our own worksheets carry, in any language
    theirs = [text for text in work.remarks if re.findall(r"\d", text) != subtitle]
    if remarks := [repr(shorten(text, 60, placeholder="…")) for text in theirs]:
        notes.append(
            say("These were read as remarks, so their numbers were not checked: {remarks}.").format(
                remarks=_some(remarks, "and")
            )
        )
    return replace(verdict, message=joined(verdict.message, sheets), details=[*verdict.details, *notes])


def _verdict(own: StepTable, work: Work) -> Verdict:
    """`own` is the result's table, without the additions that a student is free to leave out."""
    steps, entries = work.steps, _cells_of(work.steps, work.entries)
    keys = sorted(entries, key=lambda key: _order(steps, key))
    blanks = _blanks(own, entries)
    setting, differs = other_setting(steps, work.entries) or (None, "")

    marking, wrong, follow = _marked(Rounding(steps, entries), keys)
    gap, slip = telling_blank(marking.rounding, blanks) or (None, "")
    if gap and not (wrong and _order(steps, wrong[0]) < _order(steps, gap)):
        wrong.insert(0, gap)
        found = say("First slip at {place}: there is no number, but it should be {should}.")
        why = say("If you could not work it out, this is why. {slip}").format(slip=slip)
    elif wrong:
        found = say("First slip at {place}: you wrote {given}, but it should be {should}.")
        why = differs or cause(marking, wrong)
    elif setting:
        return Verdict(
            correct=False,
            message=differs,
            first_error=(None, setting.name),
            errors=1,
            blanks=len(blanks),
            part_marks=_earned(own, len(blanks) + 1),
        )
    else:
        return replace(_all_right(steps, work, blanks), part_marks=_earned(own, len(blanks)))

    first, right = wrong[0], right_value(steps, wrong[0])
    given = entries.get(first, math.nan)
    should = say("blank") if pd.isna(right) else _beside(right, given)
    line = [] if pd.isna(right) else [steps.explain(first.name, *first.rows)]
    return Verdict(
        correct=False,
        message=joined(
            found.format(place=_place(steps, first), given=_as_written(given), should=should), why
        ),
        first_error=(first.rows[0] if first.rows else None, _name(steps, first)),
        details=[*line, _counts(len(wrong) - 1, len(follow))],
        errors=len(wrong),
        consequences=len(follow),
        blanks=len(blanks),
        part_marks=_earned(own, len({*wrong, *blanks}) + len(follow) / 2),
        slips=[why] if why else [],
    )


def _earned(own: StepTable, lost: float) -> float:
    """The share of the marks that is left, when those of so many cells are lost."""
    return max(0.0, 1 - lost / max(len(_blanks(own, {})), 1))


def _cells_of(steps: StepTable, entries: Entries) -> Entries:
    """Without the settings, such as α: the table is worked out from the right ones."""
    return {key: value for key, value in entries.items() if key.rows or right_formula(steps, key)}


def _strays(work: Work) -> list[str]:
    """What fits nothing. A cell that is written twice must be right both times."""
    strays = list(work.strays)
    for place, again in work.again:
        marking = Reworking(Rounding(work.steps, _cells_of(work.steps, work.entries) | again))
        strays += [place] * any(marking.mark(key) != "right" for key in again)
    return strays


def _conventions(own: StepTable, work: Work, verdict: Verdict) -> list[Block]:
    used = [work.steps.by_name[name] for name in dict.fromkeys(key.name for key in work.entries)]
    notes = [item.note for item in used if isinstance(item, Variant)]
    added = (key for key in work.entries if key.name in own.by_name and pd.isna(right_value(own, key)))
    from_zero = any(not pd.isna(right_value(work.steps, key)) for key in added)
    starts_right = not verdict.first_error or verdict.first_error[0] not in (0, 1)
    return list(dict.fromkeys([say(FROM_ZERO)] * (from_zero and starts_right) + notes))


def _some(places: Sequence[str], joint: str = "or") -> str:
    more = [say("{count} more").format(count=len(places) - _MOST_NAMED)] if len(places) > _MOST_NAMED else []
    return checks.listed([*places[:_MOST_NAMED], *more], joint)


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
    moved = {Key(FROM_ORIGIN[key.name], (key.rows[0] + 1,)) for key in entries if key.name in FROM_ORIGIN}
    return [key for key in cells if key not in entries and key not in moved and right_formula(steps, key)]


def _all_right(steps: StepTable, work: Work, blanks: Sequence[Key]) -> Verdict:
    # Residuals from a fit have no formula here. They are work, unless they came with a blank worksheet.
    found = [key for key in work.entries if key.rows and not re.fullmatch(r"y|x\d*", key.name)]
    if not (count := len(work.worked) or len(found) * (not work.has_empty_columns)):
        names = checks.listed(
            [column.name for column in steps.columns if column.formula] or [say("the table")]
        )
        message = say(
            "No cell has been worked out yet. Fill in {names}. If you use a file, save it first."
        ).format(names=names)
        return Verdict(correct=False, attempted=False, message=message, blanks=len(blanks))
    message = (
        say("All {count} cells that you worked out are right.").format(count=count)
        if blanks
        else say("All {count} cells are right.").format(count=count)
    )
    message = say("The one cell that you worked out is right.") if count == 1 else message
    if blanks:
        first = _place(steps, min(blanks, key=lambda key: _order(steps, key)))
        rest = (
            say("Still blank: {cells}, from {place}.")
            if blanks[1:]
            else say("Still blank: {cells}, at {place}.")
        )
        message = joined(message, rest.format(cells=_cells(len(blanks)), place=first))
    return Verdict(correct=True, message=message, blanks=len(blanks))


def _counts(others: int, consequences: int) -> str:
    stopped = say("Marking stopped there.") if 1 + others + consequences >= _MOST_COUNTED else ""
    follow = say("Wrong only as a consequence, and not counted as new slips: {cells}.").format(
        cells=_cells(consequences)
    )
    more = say("Also wrong, perhaps by the same slip: {cells}. Mend the first, then check again.").format(
        cells=_cells(others)
    )
    return joined(follow if consequences else "", more if others else "", stopped)


def _cells(count: int) -> str:
    return say_count("{count} cell", "{count} cells", count).format(count=count)


def _place(steps: StepTable, key: Key) -> str:
    name = shown_name(steps.by_name[key.name])
    if not key.rows:
        return name
    return say("{counter} = {row}, column {name}").format(
        counter=steps.column(key.name).row, row=key.rows[0], name=name
    )


def _name(steps: StepTable, key: Key) -> str:
    item = steps.by_name[key.name]
    return item.of if isinstance(item, Variant) else key.name


def _as_written(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.12g}"


def _beside(right: float, given: float) -> str:
    """The right number, with enough digits to differ from the wrong one."""
    extra = next((k for k in range(9) if format_number(right, k) != format_number(given, k)), 0)
    return format_number(right, extra)
