"""The mathematics of the course, with a file for each topic. Read each one beside its chapter.

This is the code that runs when you call tslab. It takes arrays of numbers, and gives arrays back. Checking
your input and showing the result happen elsewhere, so only the method itself is left here.

Above each function stand its formulas, such as "2*S1[t] - S2[t]". From that one text tslab typesets the
formula, writes the worked line of a cell, makes the Excel formula, and marks your own table. A word in
{braces} is filled in first. "ahead" is the forecast h periods after the last period, n.

Formulas count t from 1, as the lectures do, but Python counts from 0: y[1] in a formula is y[0] in the code.
Arithmetic on an array works on every value at once, and `a @ b` is the sum of the products a_i b_i.
A function with `yield` hands over one row of its table at a time.

The helpers below move a column up or down, as you would in a spreadsheet. A blank cell is NaN.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]  # an array of numbers
Row = tuple[Any, ...]  # the numbers of one period
Table = dict[str, Any]  # columns and single numbers, under the names that the formulas use


def periods(count: int, after: int = 0) -> np.ndarray:
    """t = after + 1, ..., after + count."""
    return np.arange(after + 1, after + count + 1)


def padded(values: Floats, n: int) -> Floats:
    """The values in the last of n rows, with blanks before them."""
    return np.concatenate([np.full(n - len(values), np.nan), values])


def delayed(values: Floats, by: int = 1) -> Floats:
    """The same column, moved down `by` rows: row t holds the value of row t - by."""
    return padded(values[:-by], len(values))


def lagged(y: Floats, lags: int) -> Floats:
    """The columns y_{t-1} to y_{t-lags}, with a row for each t from lags + 1 on."""
    return np.lib.stride_tricks.sliding_window_view(y, lags + 1)[:, -2::-1][:, :lags]


def without_noise(total: float, parts: Iterable[float]) -> float:
    """0 where the parts cancel. A computer finds that 0.1 + 0.2 - 0.3 is 0.00000000000000006."""
    is_noise = isinstance(total, float) and abs(total) <= 1e-13 * max(map(abs, parts))
    return 0.0 if is_noise else total
