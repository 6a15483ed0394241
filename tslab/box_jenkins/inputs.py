"""Checks that the methods of Part III share."""

import math

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.limits import MAX_LAGS
from tslab.core.problems import InputError
from tslab.core.series import as_series, require_length
from tslab.core.types import Floats

_ROUNDING = 1e-14  # of the largest value: what binary fractions alone can add


def is_flat(values: Floats, size: float) -> bool:
    """Whether values, worked out from numbers as large as `size`, differ by rounding noise alone."""
    return bool(np.ptp(values) <= _ROUNDING * size)


def varying_series(y: object, what: str, least: int = 3, name: str = "y") -> pd.Series:
    """y as a series that is long enough for `what`, and is not constant. It may begin with blanks."""
    series = as_series(y, name, late_start=True)
    require_length(series, least, what, name=name)
    values = series.to_numpy()
    if is_flat(values, np.abs(values).max()):
        raise InputError(
            f"{what} needs a series that varies, but {name} is constant: every value is {values[0]:g}. "
            "Check that you chose the right column and period, and did not difference an exact line."
        )
    return series


def refuse_exact_line(values: Floats) -> None:
    if is_flat(np.diff(values), np.abs(values).max()):
        raise InputError(
            f"y is an exact straight line: it changes by {values[1] - values[0]:g} in every period, so it has "
            "no random part to test. Check that you chose the data and not the time column."
        )


def usual_lags(n: int) -> int:
    """10 log10(n), as in R's acf."""
    return min(int(10 * math.log10(n)), n - 1)


def lag_count(lags: object, n: int, least: int = 1) -> int:
    count = checks.whole_number(lags, "lags", least, MAX_LAGS)
    if count >= n:
        raise InputError(
            f"lags is {count}, but {n} values are at most {n - 1} periods apart. "
            f"Use fewer lags: about n/4 = {max(1, n // 4)} is usual."
        )
    return count


def coefficients(values: object, name: str, most: int) -> tuple[float, ...]:
    """A list of numbers that may be empty. A single number counts as a list of one."""
    values = [values] if checks.is_number(values) else values
    if (
        not isinstance(values, list | tuple | range | pd.Series | np.ndarray)
        or getattr(values, "ndim", 1) != 1
    ):
        raise InputError(
            f"{name} must be a list of numbers, such as [0.5, 0.3], but it is {checks.shown(values)}."
        )
    if len(values) > most:
        raise InputError(f"{name} can have at most {most} values, but it has {len(values)}. Use fewer.")
    return tuple(checks.number(value, f"Value {k} of {name}") for k, value in enumerate(values, 1))
