"""Polynomials in the backshift B. The coefficients c stand for 1 - c_1 B - c_2 B² - ..."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tslab.core.digits import format_number
from tslab.core.types import Floats

Coefficients = Sequence[float] | Floats
_EDGE = 1e-10  # nearer than this to the unit circle counts as on it


def polynomial(c: Coefficients) -> Floats:
    return np.r_[1.0, -np.asarray(c, dtype=float)]


def with_differences(ar: Coefficients, d: int, lag: int = 1) -> Floats:
    """The coefficients of φ(B)(1 - B^lag)^d."""
    product = polynomial(ar)
    for _ in range(d):
        product = np.convolve(product, polynomial([0] * (lag - 1) + [1]))
    return 0.0 - product[1:]


def roots(c: Coefficients) -> NDArray[np.complex128]:
    """The values of B at which the polynomial is 0, nearest to 0 first."""
    inverses = np.roots(polynomial(c)).astype(complex)
    found = 1 / inverses[np.abs(inverses) > 1e-100]
    return found[np.lexsort((-found.imag, np.abs(found).round(9)))]


def lower_orders(ar: Coefficients) -> list[Floats] | None:
    """Durbin-Levinson backwards: the best predictors from 0, 1, ..., p lags of this AR(p).

    None if a root lies on or inside the unit circle. This finds a repeated unit root, which
    rounding hides from a root finder.
    """
    rows = [np.asarray(ar, dtype=float)]
    while len(row := rows[-1]):
        if abs(row[-1]) >= 1 - _EDGE:
            return None
        rows.append((row[:-1] + row[-1] * row[-2::-1]) / (1 - row[-1] ** 2))
    return rows[::-1]


def written(c: Coefficients) -> str:
    """The polynomial in brackets, as text to be Marked; empty when it is just 1."""
    terms = []
    for power in (np.flatnonzero(c) + 1).tolist():
        value = c[power - 1]
        size = "" if abs(value) == 1 else f"{format_number(abs(value))} "
        terms.append(f" {'−' if value > 0 else '+'} {size}B{f'^{{{power}}}' if power > 1 else ''}")
    return f"(1{''.join(terms)})" if terms else ""
