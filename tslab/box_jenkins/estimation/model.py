"""The orders of an ARIMA model, and the polynomials in B that its coefficients make.

Coefficients lie in the order ar, ma, sar, sma. An array of them has a row for each candidate, so
that a search can try many at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tslab.core.types import Floats

KINDS = {"ar": "φ", "ma": "θ", "sar": "Φ", "sma": "Θ"}


@dataclass(frozen=True)
class Model:
    """ARIMA(p, d, q)(P, D, Q) with a season of m periods, and with or without a constant."""

    p: int
    d: int
    q: int
    P: int = 0
    D: int = 0
    Q: int = 0
    m: int = 1
    constant: bool = False

    @property
    def is_seasonal(self) -> bool:
        return bool(self.P or self.D or self.Q)

    @property
    def name(self) -> str:
        season = f"({self.P},{self.D},{self.Q})[{self.m}]" if self.is_seasonal else ""
        return f"ARIMA({self.p},{self.d},{self.q}){season}"

    @property
    def size(self) -> int:
        """How many AR and MA coefficients there are."""
        return self.p + self.q + self.P + self.Q

    @property
    def lost(self) -> int:
        """How many values the differencing uses up."""
        return self.d + self.D * self.m

    @property
    def ar_span(self) -> int:
        return self.p + self.P * self.m

    @property
    def ma_span(self) -> int:
        return self.q + self.Q * self.m

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each kind of coefficient lies."""
        ends = np.cumsum([0, self.p, self.q, self.P, self.Q]).tolist()
        return {kind: slice(ends[k], ends[k + 1]) for k, kind in enumerate(KINDS)}

    @property
    def terms(self) -> list[str]:
        names = [f"{kind}{j + 1}" for kind, part in self.parts.items() for j in range(part.stop - part.start)]
        return names + (["drift" if self.lost else "mean"] if self.constant else [])

    def cost(self, n: int) -> float:
        """About how many arithmetic steps one iteration of a search takes, on n values."""
        width = max(self.ar_span, self.ma_span)
        return (2 * self.size + 1) * n * (40 + 12 * width + width**2 / 4)

    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """φ(B)Φ(B^m) and θ(B)Θ(B^m) multiplied out: the factors of 1, B, B², ... in each row."""
        ar, ma, sar, sma = (coefficients[:, part] for part in self.parts.values())
        return _product(ar, sar, self.m), _product(ma, sma, self.m)

    @cached_property
    def differencing(self) -> Floats:
        """(1 - B)^d (1 - B^m)^D multiplied out."""
        polynomial = np.ones(1)
        for lag in [1] * self.d + [self.m] * self.D:
            polynomial = np.convolve(polynomial, np.r_[1, np.zeros(lag - 1), -1])
        return polynomial

    def difference(self, y: Floats) -> Floats:
        for lag in [1] * self.d + [self.m] * self.D:
            y = y[lag:] - y[:-lag]
        return y

    def from_partials(self, partials: Floats) -> Floats:
        """Durbin and Levinson's step. Any partial autocorrelations between -1 and 1 give a stationary
        and invertible model, and every such model can be reached."""
        coefficients = partials.copy()
        for part in self.parts.values():
            block = coefficients[:, part]
            for k in range(1, block.shape[1]):
                block[:, :k] -= block[:, k, None] * block[:, k - 1 :: -1]
        return coefficients

    def to_partials(self, coefficients: Floats) -> Floats:
        """The way back. A value beyond ±1, or NaN, shows a root inside the unit circle."""
        partials = coefficients.copy()
        with np.errstate(all="ignore"):
            for part in self.parts.values():
                block = partials[:, part]
                for k in range(block.shape[1] - 1, 0, -1):
                    last = block[:, k, None]
                    block[:, :k] = (block[:, :k] + last * block[:, k - 1 :: -1]) / (1 - last**2)
        return partials

    def inverse_roots(self, coefficients: Floats) -> dict[str, Any]:
        """1/root of each polynomial that the model has; the seasonal ones as polynomials in B^m."""
        blocks = {kind: coefficients[part] for kind, part in self.parts.items()}
        return {kind: np.roots([1, *-block]) for kind, block in blocks.items() if len(block)}


def _product(plain: Floats, seasonal: Floats, m: int) -> Floats:
    count, span = len(plain), plain.shape[1] + 1
    product = np.zeros((count, span + m * seasonal.shape[1]))
    product[:, 0] = 1
    product[:, 1:span] = -plain
    first = product[:, :span].copy()
    for j in range(seasonal.shape[1]):
        product[:, (j + 1) * m : (j + 1) * m + span] -= seasonal[:, j, None] * first
    return product
