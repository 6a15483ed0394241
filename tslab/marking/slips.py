"""Why a cell is wrong: the slips that marking can name, and the search for the one that fits."""

import re
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import pandas as pd

from tslab.core.notation import format_number
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, StepTable
from tslab.marking.cells import Change, Entries, Key, decimals_of, horizon, right_formula, right_value
from tslab.marking.reworking import Reworking
from tslab.marking.rounding import Rounding

# ── Slips as changes to a table's own formulas.

_OPPOSITE = {" + ": " - ", " - ": " + "}


def swap(names: str, old: str, new: str) -> Change:
    """In the formulas of these columns or constants, put `new` for the pattern `old`."""
    return lambda steps, key, text: re.sub(old, new, text) if key.name in names.split() else text


def _unshifted(text: str) -> str:
    return re.sub(r"\[t - ", "[t + 1 - ", text)


def forecast_not_shifted(steps: StepTable, key: Key, text: str) -> str:
    if key.name != "forecast":
        return text
    return re.sub(r"\bh\b", "(h + 1)", text) if horizon(steps, key) else _unshifted(text)


def error_from(smoothed: str) -> Change:
    """`smoothed` is a column, or "" for the next period's forecast."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        if key.name != "error" or not text or (smoothed or "forecast") not in steps.by_name:
            return text
        value = (
            f"{smoothed}[t]" if smoothed else _unshifted(steps.column("forecast").formula or "forecast[t]")
        )
        return f"y[t] - ({value})"

    return change


def starts_swapped(steps: StepTable, key: Key, text: str) -> str:
    other = {"level": "trend", "trend": "level"}.get(key.name, "")
    if other in steps.by_name and key.rows == (steps.column(other).start,):
        return repr(steps.column(other).value(*key.rows))
    return text


def normalised_by(multiplicative: str, additive: str = "{}") -> Change:
    def change(steps: StepTable, key: Key, text: str) -> str:
        if key.name != "average_mean":
            return text
        return (multiplicative if "/" in str(steps.column("detrended").formula) else additive).format(text)

    return change


def ends_as_zeros(zeroed: str) -> Change:
    """The blanks of one column count as 0, and so each season is averaged over all its periods."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        if "moving_average" not in steps.by_name:
            return text
        item = steps.by_name[key.name]
        if key.name == "average":
            years = len(steps.column("detrended").values[key.rows[0] - 1 :: steps.by_name["m"].value])
            return f"Sum(detrended[j + i*m], (i, 0, {years - 1}))/{years}"
        is_blank = isinstance(item, Column) and item.value(*key.rows) != item.value(*key.rows)
        return "0" if is_blank and key.name in zeroed.split() else text

    return change


def short_denominator(limits: str) -> Change:
    """The squares are added over n - k rows only. In the table of one r_k, the other rows stay blank."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        short = f"Sum(deviation[i]**2, (i, {limits}))"
        if "product" not in steps.by_name or key.name not in ("SS", "square"):
            return text.replace("/SS", f"/{short}") if key.name == "acf" else text
        partner = "t + k" if limits.startswith("1") else "t - k"
        return short if key.name == "SS" else f"{text or 0} + 0*deviation[{partner}]"

    return change


def signs_flipped(chosen: int) -> Change:
    """In the forecasts of a model with d = 2, flip the signs that the bits of `chosen` point to."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        if key.name != "forecast" or not re.search(r"\b2( [-+] ar1\))?\*\w+\[t - 1\]", text):
            return text
        bits = (chosen >> k & 1 for k in count())
        return re.sub(r" [-+] (?!\d+\])", lambda sign: _OPPOSITE[sign[0]] if next(bits) else sign[0], text)

    return change


# ── The slips that marking can name. Where several fit equally well, the first is named.


class Slip(NamedTuple):
    message: str
    change: Change


_SMOOTHED = later(
    "You scored a smoothed value against the observation that it contains. "
    "The error is y minus the forecast, which was made one period earlier."
)
_NOT_SHIFTED = later(
    "The forecast is not shifted. A smoothed value contains the observation of its own row, "
    "so it is the forecast of the next period: move the column down by one row."
)
_ZEROS = later(
    "You counted the missing ends of the moving average as zeros. "
    "Leave them blank, and average only the values that exist."
)
_NO_ABS = later("You left out the absolute value, so positive and negative errors cancel.")
CUT = later("You cut the digits off instead of rounding. Round up when the next digit is 5 or more.")

SLIPS = [
    Slip(
        later("You divided by the forecast. A percentage error, and so MAPE, divides by the actual value."),
        swap("percent", r"(\w+\[t\])/y\[t\]", r"\1/(y[t] - \1)"),
    ),
    Slip(_NO_ABS, swap("absolute absolute_percent", "Abs", "")),
    Slip(
        later(
            "That is a fraction. Multiply it by 100 to get a percentage. If Excel shows the cell with a % sign, "
            "save the workbook as .xlsx and give its name to check, which then reads the cell as it is shown."
        ),
        swap("percent", r"100\*", ""),
    ),
    Slip(
        later("You divided by all the periods. Divide by k, the number of periods that have a forecast."),
        lambda steps, key, text: text if key.rows else re.sub(r"/k$", f"/{steps.rows[-1]}", text),
    ),
    Slip(_NOT_SHIFTED, forecast_not_shifted),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - 1\]", "[t]")),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - \w\]", "[t]")),
    *(Slip(_SMOOTHED, error_from(smoothed)) for smoothed in ("", "S", "S1", "S2", "A", "level")),
    Slip(
        later("The sign is reversed. An error is actual minus forecast."), swap("error", r"^(.+)$", r"-(\1)")
    ),
    Slip(
        later("You left out the factor 2/(m − 1). It equals 1 only when m = 3."),
        swap("B", r"2/\(m - 1\)\*", ""),
    ),
    Slip(later("You divided by m, not m − 1."), swap("B", r"\(m - 1\)", "m")),
    Slip(later("You left out the factor α/(1 − α)."), swap("B", r"alpha/\(1 - alpha\)\*", "")),
    Slip(
        later("You used S2 from the row above, t − 1. B needs S1 and S2 of its own row."),
        swap("B", r"S2\[t\]", "S2[t - 1]"),
    ),
    Slip(
        later("You left out h. The slope is added once for each period ahead."),
        swap("forecast", r"h\*|\*h", ""),
    ),
    Slip(
        later("α and 1 − α have changed places. α is the weight of the new value."),
        swap("S S1 S2 level", r"^alpha\*(.*)\(1 - alpha\)", r"(1 - alpha)*\1alpha"),
    ),
    *(
        Slip(
            later("You subtracted the trend: ℓ − b. The level and the trend are added: ℓ + b."),
            swap(names, r"(level\[[^]]*\]) \+ ((h\*)?trend)", r"\1 - \2"),
        )
        for names in ("level", "forecast", "level forecast")
    ),
    Slip(
        later("You subtracted the slope: A − B. They are added: A + B."), swap("forecast", r" \+ B", " - B")
    ),
    Slip(later("The starting level ℓ0 and the starting trend b0 are swapped."), starts_swapped),
    Slip(
        later(
            "You took last year's factor. At h = m that season's latest factor is in the last row of the data."
        ),
        swap("forecast", r"1 \+ Mod\(h - 1, m\)", "Mod(h, m)"),
    ),
    Slip(
        later("You used the old level. The season is updated with the new level, from its own row."),
        swap("season", r"level\[t\]", "(level[t - 1] + trend[t - 1])"),
    ),
    Slip(
        later("Your indices average m instead of 1. Multiplicative indices add up to m, so their mean is 1."),
        normalised_by("({})/m"),
    ),
    Slip(
        later("Your indices add up to 1. They must add up to m, so that their mean is 1."),
        normalised_by("({})*m"),
    ),
    Slip(
        later(
            "The indices are not normalised. Additive ones must add up to 0, and multiplicative ones average 1."
        ),
        normalised_by("1", "0"),
    ),
    *(Slip(_ZEROS, ends_as_zeros(zeroed)) for zeroed in ("moving_average detrended", "moving_average", "y")),
    Slip(
        later("You did not square r. Bartlett's formula adds the squares of the earlier autocorrelations."),
        swap("acf_se", r"\*\*2", ""),
    ),
    Slip(
        later("Your sum includes this lag's own r. Bartlett's formula stops at lag k − 1."),
        swap("acf_se", "k - 1", "k"),
    ),
    *(
        Slip(
            later("Your denominator stops at n − k terms. Divide by the whole sum of squares, at every lag."),
            short_denominator(limits),
        )
        for limits in ("1, n - k", "k + 1, n")
    ),
    Slip(
        later("You used the mean μ as the constant. The constant is c = μ (1 − Σφ)."),
        swap("constant", r"\*.*", ""),
    ),
    Slip(
        later("The MA term has the wrong sign. Here it is subtracted; R prints θ with the opposite sign."),
        swap("forecast", r"\b(s?ma\d+)", r"(-\1)"),
    ),
    *(
        Slip(
            later("A sign is wrong in the expansion for d = 2. Multiply out with (1 − B)² = 1 − 2B + B²."),
            signs_flipped(chosen),
        )
        for chosen in range(1, 32)
    ),
]


# ── Why a cell is wrong, in words.

_COARSE = later("Keep more digits.")
_MOST_TRIED = 12  # cells on which each slip is tried


def cause(marking: Reworking, wrong: Sequence[Key]) -> str:
    """The known slip behind the first wrong cell, or else what can be seen of the mistake."""
    steps, first = marking.steps, wrong[0]
    given, right = marking.entries[first], right_value(steps, first)
    if all(_is_coarse(marking, key) for key in wrong):
        return say(_COARSE)
    if all(map(marking.is_cut, wrong)):
        return say(CUT)
    if slip := _known_slip(marking, wrong):
        return slip
    if pd.isna(right):
        zero = say("A blank is not a zero.") if given == 0 else ""
        return joined(say("The values that it needs do not exist in that row."), zero)
    if _is_coarse(marking, first):
        return say(_COARSE)
    if marking.is_cut(first):
        return say(CUT)
    if abs(given + right) <= 0.005 * abs(right):
        return say("The sign is wrong.")
    if first.rows and first.rows[0] <= 1 and marking.rounding.is_start(first):
        return say("This is a starting value. Check which start you were asked to use.")
    return "" if right_formula(steps, first) else say("Check that you copied it correctly.")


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
    return say(max(scores, key=scores.__getitem__).message) if scores else ""


def other_setting(steps: StepTable, entries: Entries) -> tuple[Key, str] | None:
    """A setting, such as α, that the student's table gives another value."""
    settings = {key: value for key, value in entries.items() if not (key.rows or right_formula(steps, key))}
    marking = Reworking(Rounding(steps, settings), strict=True)
    for key, given in settings.items():
        if marking.mark(key) != "right":
            return key, say("Your table says {name} = {given}, but it is {right} here.").format(
                name=key.name, given=format_number(given), right=format_number(right_value(steps, key))
            )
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
                return gaps[0], say(slip.message)
    return None
