"""AR(p) series, fitted and simulated: what the forecast bootstrap and the search for outliers stand on."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import PCG64, RandomState

from tslab.core import checks, frozen
from tslab.core.checks import MAX_ORDER, InputError
from tslab.core.notation import Marked, format_number
from tslab.core.series import require_length
from tslab.core.speech import later, say
from tslab.core.steps import Constant
from tslab.fits.arima_model import Model
from tslab.fits.least_squares import LeastSquares, least_squares
from tslab.methods import Floats, lagged
from tslab.methods.bootstrap import ar_formula

_LOWER = later(
    "Use a lower order. A series that follows an exact rule, with no noise, has no errors to study."
)


def checked_autoregression(series: pd.Series, order: object, constant: object) -> "Autoregression":
    """Fit a student's series, and refuse one that leaves no errors to work with."""
    if isinstance(order, tuple | list):
        raise InputError(
            say("order is the p of AR(p), such as order=1, but it is {order}.").format(
                order=checks.shown(order)
            )
        )
    p = checks.whole_number(order, "order", most=MAX_ORDER)
    constant = checks.flag(constant, "constant")
    remedy = say("The order p must be below n/2. Use a lower order or a longer series.")
    require_length(series, 2 * p + 1 + constant, say("An AR({p}) fit").format(p=p), remedy)
    y = series.to_numpy()
    if np.ptp(y) == 0:
        raise InputError(
            say(
                "y is constant: every value is {value:g}, so it has no errors to study. Check the column."
            ).format(value=y[0])
        )
    model = fit_autoregression(y, p, constant)
    if model.regression.is_perfect:
        raise InputError(
            say(
                "An AR({p}) model fits y exactly, so there are no errors to study. Use data that has some noise."
            ).format(p=p)
        )
    return model


def fit_autoregression(y: Floats, p: int, constant: bool) -> "Autoregression":
    """Regress y_t on y_{t-1} to y_{t-p}, for t = p + 1 to n."""
    terms = ["intercept"] * constant + [f"ar{lag}" for lag in range(1, p + 1)]
    # The constant absorbs any shift, and measuring from the median keeps the digits of a high level.
    centre = float(np.median(y)) if constant else 0.0
    design = np.column_stack([np.ones((len(y) - p, int(constant))), lagged(y - centre, p)])
    regression = least_squares(design, y[p:] - centre, terms, say(_LOWER))
    return Autoregression(y=y, p=p, constant=constant, centre=centre, regression=regression)


def is_explosive(phi: Floats) -> np.ndarray:
    """For each column φ_1..φ_p: whether a root lies on or inside the unit circle."""
    partials = Model(len(phi), 0, 0).to_partials(np.atleast_2d(phi.T))
    return ~np.reshape((np.abs(partials) < 1).all(axis=1), phi.shape[1:])


def coefficient_constants(c: float | None, phi: Floats, note: str, suffix: str = "") -> list[Constant]:
    """c and the φs for a step table. Those with a suffix are a bootstrap's, and get a star."""
    star = "^*" if suffix else ""
    first = [] if c is None else [Constant(f"c{suffix}", f"c{star}", c, note=note, is_fitted=True)]
    return first + [
        Constant(f"phi{lag}{suffix}", f"φ{star}_{{{lag}}}", value, note=note, is_fitted=True)
        for lag, value in enumerate(phi.tolist(), 1)
    ]


@frozen
class Autoregression:
    """y_t = c + φ_1 y_{t-1} + ... + φ_p y_{t-p} + a_t. The regression is on y - `centre`."""

    y: Floats
    p: int
    constant: bool
    centre: float
    regression: LeastSquares

    @property
    def phi(self) -> Floats:
        return self.regression.estimates[-self.p :]

    @property
    def centred_c(self) -> float:
        """The constant of y - centre."""
        return float(self.regression.estimates[0]) if self.constant else 0.0

    @property
    def c(self) -> float:
        return self.centred_c + self.centre * (1 - float(self.phi.sum()))

    @property
    def sigma(self) -> float:
        return (self.regression.sse / self.regression.df) ** 0.5

    @cached_property
    def constants(self) -> list[Constant]:
        note = say("From least squares on t = {first} to {last}.").format(first=self.p + 1, last=len(self.y))
        return coefficient_constants(self.c if self.constant else None, self.phi, note)

    @property
    def parameters(self) -> dict[str, float]:
        lags = {f"ar{lag}": value for lag, value in enumerate(self.phi.tolist(), 1)}
        return {"constant": self.c} | lags if self.constant else lags

    @property
    def residual_formula(self) -> str:
        return f"y[t] - ({ar_formula([f'y[t - {lag}]' for lag in range(1, self.p + 1)], self.constant)})"

    @property
    def equation(self) -> Marked:
        terms = [format_number(self.c)] * self.constant
        terms += [f"{format_number(phi)} y_{{t-{lag}}}" for lag, phi in enumerate(self.phi.tolist(), 1)]
        return Marked(f"y_t = {' + '.join(terms)} + a_t".replace("+ -", "− ").replace("= -", "= −"))


# ── Random numbers that can be drawn again, and simulated AR series.

CHUNK = 2_000_000  # numbers in one working array, which is 16 MB
MAX_SERIES = 20_000  # of one simulation study
_BURN_IN = 100

# Each shape has mean 0 and variance 1.
ERRORS: dict[str, Callable[[RandomState, Any], Floats]] = {
    later("normal"): lambda chance, size: chance.standard_normal(size),
    later("skewed"): lambda chance, size: chance.standard_exponential(size) - 1,
    later("heavy-tailed"): lambda chance, size: chance.standard_t(3, size) / math.sqrt(3),
}


def checked_seed(seed: object) -> int:
    """The seed as given, or a fresh one that the result can keep."""
    if seed is None:
        return int(np.random.default_rng().integers(10**9))
    return checks.whole_number(seed, "seed", least=0, most=2**128)


def generator(*seed: int) -> RandomState:
    """NumPy promises that RandomState gives the same numbers in every version. Its newer Generator may not."""
    return RandomState(PCG64(seed))


def chunks(count: int, width: int) -> list[int]:
    """Split `count` items of `width` numbers each into batches of bounded memory."""
    size = max(1, CHUNK // width)
    return [min(size, count - first) for first in range(0, count, size)]


def stationary_ar1(ar: object) -> float:
    phi = checks.number(ar, "ar")
    if not abs(phi) < 1:
        raise InputError(
            say("ar must lie between -1 and 1, so that the series is stationary, but it is {phi:g}.").format(
                phi=phi
            )
        )
    return phi


def simulate_ar1(phi: float, n: int, errors: str, chance: RandomState) -> Floats:
    """n values of y_t = φ y_{t-1} + a_t, after a run-in that forgets the start."""
    shocks = ERRORS[errors](chance, _BURN_IN + n).tolist()
    y = [shocks[0] / math.sqrt(1 - phi**2)]
    for shock in shocks[1:]:
        y.append(phi * y[-1] + shock)
    return np.array(y[-n:])


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean over simulated series, and its Monte Carlo standard error."""
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
