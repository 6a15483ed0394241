"""How many digits a number is shown with."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

_BY_HAND = Context(prec=400, rounding=ROUND_HALF_UP)


def decimals_for(size: float) -> int:
    """Four decimals; fewer for thousands, and more where four would hide a small number."""
    size = abs(size)
    if size >= 1000:
        return 2 if size < 1e9 else 0
    return 4 if size >= 0.01 or not size > 0 else 3 - math.floor(math.log10(size))


def fixed(value: float, decimals: int) -> str:
    """Round as a student and Excel do: a final 5 goes up, whatever noise binary fractions add."""
    shown = Decimal(float(value)).adjusted() + 1 + decimals
    clean = Decimal(f"{value:.{min(max(11, shown + 3), 15)}g}")
    rounded = _BY_HAND.quantize(clean, Decimal(1).scaleb(-decimals))
    return f"{rounded if rounded else abs(rounded):f}"


def format_number(value: float, extra: int = 0) -> str:
    """A number on its own, without trailing zeros. `extra` asks for more digits."""
    if isinstance(value, int | np.integer):
        return str(value)
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value)
    if _needs_exponent(value):
        digits, power = f"{value:.{4 + extra}e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"
    text = fixed(value, decimals_for(value) + extra)
    return text.rstrip("0").rstrip(".") if "." in text else text


def clear_of(value: float, marks: Sequence[float], decimals: int) -> str:
    """A number that is judged against `marks`, with more decimals where rounding would put it on one."""
    while decimals < 12 and value not in marks and float(fixed(value, decimals)) in marks:
        decimals += 1
    return fixed(value, decimals)


def format_column(values: Sequence[float] | np.ndarray) -> list[str]:
    """Numbers with equal decimals, so that they line up. A missing one is blank."""
    numbers = np.asarray(values)
    if numbers.dtype.kind != "f":
        return [format_number(value) for value in numbers.tolist()]
    finite = numbers[np.isfinite(numbers)]
    size = float(np.abs(finite).max(initial=0))
    if _needs_exponent(size):
        return ["" if math.isnan(value) else format_number(value) for value in numbers.tolist()]
    decimals = decimals_for(size)
    while decimals and np.all(np.abs(finite.round(decimals - 1) - finite) <= 1e-13 * size):
        decimals -= 1
    return [fixed(v, decimals) if math.isfinite(v) else "" if v != v else str(v) for v in numbers.tolist()]


def without_noise(total: float, parts: Iterable[float]) -> float:
    """0 where the parts cancel, so that what binary fractions leave over is not shown as a number."""
    is_noise = isinstance(total, float) and abs(total) <= 1e-13 * max(map(abs, parts))
    return 0.0 if is_noise else total


def _needs_exponent(value: float) -> bool:
    return value != 0 and not 1e-6 <= abs(value) < 1e15
