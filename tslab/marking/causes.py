"""Why a cell is wrong, in words."""

from collections.abc import Sequence

import pandas as pd

from tslab.core.digits import format_number
from tslab.core.steps import StepTable
from tslab.marking.cells import Entries, Key, right_formula, right_value
from tslab.marking.numbers import decimals_of
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding
from tslab.marking.slips import CUT, SLIPS

_COARSE = "Keep more digits."
_MOST_TRIED = 12  # cells on which each slip is tried


def cause(marking: Reworking, wrong: Sequence[Key]) -> str:
    """The known slip behind the first wrong cell, or else what can be seen of the mistake."""
    steps, first = marking.steps, wrong[0]
    given, right = marking.entries[first], right_value(steps, first)
    if all(_is_coarse(marking, key) for key in wrong):
        return _COARSE
    if all(map(marking.is_cut, wrong)):
        return CUT
    if slip := _known_slip(marking, wrong):
        return slip
    if pd.isna(right):
        return "The values that it needs do not exist in that row." + " A blank is not a zero." * (given == 0)
    if _is_coarse(marking, first):
        return _COARSE
    if marking.is_cut(first):
        return CUT
    if abs(given + right) <= 0.005 * abs(right):
        return "The sign is wrong."
    if first.rows and first.rows[0] <= 1 and marking.rounding.is_start(first):
        return "This is a starting value. Check which start you were asked to use."
    return "" if right_formula(steps, first) else "Check that you copied it correctly."


def _is_coarse(marking: Reworking, key: Key) -> bool:
    """Whether the entry is a true rounding, but to too few digits."""
    given, right = marking.entries[key], marking.rounding.right(key)
    decimals = decimals_of(given) if abs(given) >= 1e6 else max(0, decimals_of(given))  # as in 1.69E+12
    is_rounding = abs(given - right) <= 0.5 * 10.0**-decimals
    return is_rounding and (decimals_of(given) > 0 or marking.rounding.most[key.name] < 2)


def _known_slip(marking: Reworking, wrong: Sequence[Key]) -> str:
    """It must give the first wrong cell, and half of the wrong cells of that column.

    The slip that gives most wins, and after that one in the first cell's own formula.
    """
    first, formulas = wrong[0], marking.behind(wrong[0])
    column = [key for key in wrong if key.name == first.name][:_MOST_TRIED]
    # One cell too many, such as F_1 = y_1, is a slip only if the next cell has the slip too.
    is_extra = first.rows and pd.isna(marking.rounding.right(first))
    below = {Key(first.name, (first.rows[0] + 1,))} & marking.entries.keys() if is_extra else set()
    scores, own = {}, right_formula(marking.steps, first)
    for slip in SLIPS:
        if all(slip.change(marking.steps, key, text) == text for key, text in formulas):
            continue
        planted = Reworking(marking.rounding, slip.change)
        if (
            planted.mark(first) == "right"
            and planted.differs(marking, first)
            and all(map(planted.gives, below))
        ):
            given = {key for key in [*column, *wrong[:_MOST_TRIED]] if planted.mark(key) == "right"}
            if 2 * len(given.intersection(column)) >= len(column):
                scores[slip] = len(given), slip.change(marking.steps, first, own) != own
    return max(scores, key=scores.__getitem__).message if scores else ""


def other_setting(steps: StepTable, entries: Entries) -> tuple[Key, str] | None:
    """A setting, such as α, that the student's table gives another value."""
    settings = {key: value for key, value in entries.items() if not (key.rows or right_formula(steps, key))}
    marking = Reworking(Rounding(steps, settings), strict=True)
    for key, given in settings.items():
        if marking.mark(key) != "right":
            mine, ours = format_number(given), format_number(right_value(steps, key))
            return key, f"Your table says {key.name} = {mine}, but it is {ours} here."
    return None


def telling_blank(rounding: Rounding, blanks: Sequence[Key]) -> tuple[Key, str] | None:
    """A slip that leaves just these cells of a column without a number, and gives all its others."""
    steps, rows = rounding.steps, {key.rows for key in rounding.entries}
    for name in dict.fromkeys(key.name for key in blanks):
        gaps = [key for key in blanks if key.name == name and key.rows in rows][:_MOST_TRIED]
        filled = [key for key in rounding.entries if key.name == name][:_MOST_TRIED]
        if not (gaps and filled):
            continue
        text = right_formula(steps, gaps[0])
        for slip in (slip for slip in SLIPS if slip.change(steps, gaps[0], text) != text):
            planted = Reworking(rounding, slip.change)
            if all(map(planted.is_undefined, gaps)) and all(planted.gives(key) for key in filled):
                return gaps[0], slip.message
    return None
