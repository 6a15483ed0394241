"""Slips as changes to a table's own formulas."""

import re
from itertools import count

from tslab.core.steps import Column, StepTable
from tslab.marking.cells import Change, Key, horizon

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
