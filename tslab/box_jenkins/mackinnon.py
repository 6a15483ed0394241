"""The distribution of the Dickey-Fuller τ, from MacKinnon's fitted curves (1994 and 2010)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from tslab.core.distributions import normal
from tslab.core.types import Floats


@dataclass(frozen=True)
class TauLaw:
    """`critical` holds polynomials in 1/N. p is Φ of the polynomial `low` up to τ = `turn`, then of `high`."""

    critical: dict[float, tuple[float, ...]]
    least: float
    turn: float
    most: float
    low: tuple[float, ...]
    high: tuple[float, ...]

    def critical_values(self, rows: int) -> dict[float, float]:
        return {level: float(polyval(1 / rows, terms)) for level, terms in self.critical.items()}

    def p_value(self, tau: float) -> float:
        if not self.least <= tau <= self.most:
            return float(tau > self.most)
        z = polyval(tau, self.low if tau <= self.turn else self.high)
        return float(normal().above(-z))

    def density(self, taus: Floats) -> Floats:
        def slope_of_p(terms: tuple[float, ...]) -> Floats:
            return normal().density(polyval(taus, terms)) * polyval(taus, polyder(terms))

        return np.where(taus <= self.turn, slope_of_p(self.low), slope_of_p(self.high)).clip(min=0)


LAWS = {
    "none": TauLaw(
        critical={
            0.01: (-2.56574, -2.2358, -3.627),
            0.05: (-1.941, -0.2686, -3.365, 31.223),
            0.10: (-1.61682, 0.2656, -2.714, 25.364),
        },
        least=-19.04,
        turn=-1.04,
        most=math.inf,
        low=(0.6344, 1.2378, 0.032496),
        high=(0.4797, 0.93557, -0.06999, 0.033066),
    ),
    "constant": TauLaw(
        critical={
            0.01: (-3.43035, -6.5393, -16.786, -79.433),
            0.05: (-2.86154, -2.8903, -4.234, -40.04),
            0.10: (-2.56677, -1.5384, -2.809),
        },
        least=-18.83,
        turn=-1.61,
        most=2.74,
        low=(2.1659, 1.4412, 0.038269),
        high=(1.7339, 0.93202, -0.12745, -0.010368),
    ),
    "linear": TauLaw(
        critical={
            0.01: (-3.95877, -9.0531, -28.428, -134.155),
            0.05: (-3.41049, -4.3904, -9.036, -45.374),
            0.10: (-3.12705, -2.5856, -3.925, -22.38),
        },
        least=-16.18,
        turn=-2.89,
        most=0.7,
        low=(3.2512, 1.6047, 0.049588),
        high=(2.5261, 0.61654, -0.37956, -0.060285),
    ),
}
