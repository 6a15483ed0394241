"""Known slips, each as a change to the table's own formulas and the words that name it."""

import re
from typing import NamedTuple

from tslab.core.steps import Column, StepTable
from tslab.marking.cells import Change, Key, horizon


class Slip(NamedTuple):
    message: str
    change: Change


def swap(names: str, old: str, new: str) -> Change:
    """In the formulas of these columns or constants, put `new` for the pattern `old`."""
    return lambda steps, key, text: re.sub(old, new, text) if key.name in names.split() else text


def _unshifted(text: str) -> str:
    return re.sub(r"\[t - ", "[t + 1 - ", text)


def _forecast_not_shifted(steps: StepTable, key: Key, text: str) -> str:
    if key.name != "forecast":
        return text
    return re.sub(r"\bh\b", "(h + 1)", text) if horizon(steps, key) else _unshifted(text)


def _error_from(smoothed: str) -> Change:
    """`smoothed` is a column, or "" for the next period's forecast."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        if key.name != "error" or not text or (smoothed or "forecast") not in steps.by_name:
            return text
        value = (
            f"{smoothed}[t]" if smoothed else _unshifted(steps.column("forecast").formula or "forecast[t]")
        )
        return f"y[t] - ({value})"

    return change


def _starts_swapped(steps: StepTable, key: Key, text: str) -> str:
    other = {"level": "trend", "trend": "level"}.get(key.name, "")
    if other in steps.by_name and key.rows == (steps.column(other).start,):
        return repr(steps.column(other).value(*key.rows))
    return text


def _normalised_by(multiplicative: str, additive: str = "{}") -> Change:
    def change(steps: StepTable, key: Key, text: str) -> str:
        if key.name != "average_mean":
            return text
        return (multiplicative if "/" in str(steps.column("detrended").formula) else additive).format(text)

    return change


def _ends_as_zeros(zeroed: str) -> Change:
    """The blanks of one column count as 0, and so each season is averaged over all its periods."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        if "moving_average" not in steps.by_name:
            return text
        item = steps.by_name[key.name]
        if key.name == "average":
            count = len(steps.column("detrended").values[key.rows[0] - 1 :: steps.by_name["m"].value])
            return f"Sum(detrended[j + i*m], (i, 0, {count - 1}))/{count}"
        is_blank = isinstance(item, Column) and item.value(*key.rows) != item.value(*key.rows)
        return "0" if is_blank and key.name in zeroed.split() else text

    return change


def _short_denominator(limits: str) -> Change:
    """The squares are added over n - k rows only. In the table of one r_k, the other rows stay blank."""

    def change(steps: StepTable, key: Key, text: str) -> str:
        short = f"Sum(deviation[i]**2, (i, {limits}))"
        if "product" not in steps.by_name or key.name not in ("SS", "square"):
            return text.replace("/SS", f"/{short}") if key.name == "acf" else text
        partner = "t + k" if limits.startswith("1") else "t - k"
        return short if key.name == "SS" else f"{text or 0} + 0*deviation[{partner}]"

    return change


_SMOOTHED = (
    "You scored a smoothed value against the observation that it contains. "
    "The error is y minus the forecast, which was made one period earlier."
)
_NOT_SHIFTED = (
    "The forecast is not shifted. A smoothed value contains the observation of its own row, "
    "so it is the forecast of the next period: move the column down by one row."
)
_ZEROS = (
    "You counted the missing ends of the moving average as zeros. "
    "Leave them blank, and average only the values that exist."
)
_NO_ABS = "You left out the absolute value, so positive and negative errors cancel."
CUT = "You cut the digits off instead of rounding. Round up when the next digit is 5 or more."

SLIPS = [
    Slip(
        "You divided by the forecast. A percentage error, and so MAPE, divides by the actual value.",
        swap("percent", r"/y\[t\]", "/forecast[t]"),
    ),
    Slip(_NO_ABS, swap("absolute absolute_percent", "Abs", "")),
    Slip("That is a fraction. Multiply it by 100 to get a percentage.", swap("percent", r"100\*", "")),
    Slip(
        "You divided by all the periods. Divide by k, the number of periods that have a forecast.",
        lambda steps, key, text: text if key.rows else re.sub(r"/k$", f"/{steps.rows[-1]}", text),
    ),
    Slip(_NOT_SHIFTED, _forecast_not_shifted),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - 1\]", "[t]")),
    Slip(_NOT_SHIFTED, swap("forecast", r"\[t - \w\]", "[t]")),
    *(Slip(_SMOOTHED, _error_from(smoothed)) for smoothed in ("", "S", "S1", "S2", "A", "level")),
    Slip("The sign is reversed. An error is actual minus forecast.", swap("error", r"^(.+)$", r"-(\1)")),
    Slip("You left out the factor 2/(m − 1). It equals 1 only when m = 3.", swap("B", r"2/\(m - 1\)\*", "")),
    Slip("You divided by m, not m − 1.", swap("B", r"\(m - 1\)", "m")),
    Slip("You left out the factor α/(1 − α).", swap("B", r"alpha/\(1 - alpha\)\*", "")),
    Slip("You used S_{2,t-1}, from the row above. B_t needs S_{2,t}.", swap("B", r"S2\[t\]", "S2[t - 1]")),
    Slip("You left out h. The slope is added once for each period ahead.", swap("forecast", r"h\*|\*h", "")),
    Slip(
        "α and 1 − α have changed places. α is the weight of the new value.",
        swap("S S1 S2 level", r"^alpha\*(.*)\(1 - alpha\)", r"(1 - alpha)*\1alpha"),
    ),
    *(
        Slip(
            "You subtracted the trend: ℓ − b. The level and the trend are added: ℓ + b.",
            swap(names, r"(level\[[^]]*\]) \+ ((h\*)?trend)", r"\1 - \2"),
        )
        for names in ("level", "forecast", "level forecast")
    ),
    Slip("You subtracted the slope: A − B. They are added: A + B.", swap("forecast", r" \+ B", " - B")),
    Slip("The starting level ℓ_0 and the starting trend b_0 are swapped.", _starts_swapped),
    Slip(
        "You took last year's factor. At h = m the latest factor of that season is s_n, the newest of all.",
        swap("forecast", r"1 \+ Mod\(h - 1, m\)", "Mod(h, m)"),
    ),
    Slip(
        "You used the old level. The season is updated with the new level, ℓ_t.",
        swap("season", r"level\[t\]", "(level[t - 1] + trend[t - 1])"),
    ),
    Slip(
        "Your indices average m instead of 1. Multiplicative indices add up to m, so their mean is 1.",
        _normalised_by("({})/m"),
    ),
    Slip(
        "Your indices add up to 1. They must add up to m, so that their mean is 1.", _normalised_by("({})*m")
    ),
    Slip(
        "The indices are not normalised. Additive ones must add up to 0, and multiplicative ones average 1.",
        _normalised_by("1", "0"),
    ),
    *(Slip(_ZEROS, _ends_as_zeros(zeroed)) for zeroed in ("moving_average detrended", "moving_average", "y")),
    Slip(
        "You did not square r_j. Bartlett's formula adds the squares of the earlier autocorrelations.",
        swap("acf_se", r"\*\*2", ""),
    ),
    Slip(
        "Your sum includes r_k itself. Bartlett's formula stops at lag k − 1.", swap("acf_se", "k - 1", "k")
    ),
    *(
        Slip(
            "Your denominator stops at n − k terms. r_k divides by the whole sum of squares, at every lag.",
            _short_denominator(limits),
        )
        for limits in ("1, n - k", "k + 1, n")
    ),
]
