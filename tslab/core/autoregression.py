"""AR(p) by least squares: the model under the forecast bootstrap and the search for outliers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.correlation import lagged
from tslab.core.digits import format_number
from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.limits import MAX_ORDER
from tslab.core.problems import InputError
from tslab.core.series import require_length
from tslab.core.steps import Constant
from tslab.core.symbols import Marked
from tslab.core.types import Floats, frozen

_LOWER = "Use a lower order. A series that follows an exact rule, with no noise, has no errors to study."


def checked_autoregression(series: pd.Series, order: object, constant: object) -> "Autoregression":
    """Fit a student's series, and refuse one that leaves no errors to work with."""
    if isinstance(order, tuple | list):
        raise InputError(f"order is the p of AR(p), such as order=1, but it is {checks.shown(order)}.")
    p = checks.whole_number(order, "order", most=MAX_ORDER)
    constant = checks.flag(constant, "constant")
    remedy = "The order p must be below n/2. Use a lower order or a longer series."
    require_length(series, 2 * p + 1 + constant, f"An AR({p}) fit", remedy)
    y = series.to_numpy()
    if np.ptp(y) == 0:
        raise InputError(
            f"y is constant: every value is {y[0]:g}, so it has no errors to study. Check the column."
        )
    model = fit_autoregression(y, p, constant)
    if model.regression.is_perfect:
        raise InputError(
            f"An AR({p}) model fits y exactly, so there are no errors to study. Use data that has some noise."
        )
    return model


def fit_autoregression(y: Floats, p: int, constant: bool) -> "Autoregression":
    """Regress y_t on y_{t-1} to y_{t-p}, for t = p + 1 to n."""
    terms = ["intercept"] * constant + [f"ar{lag}" for lag in range(1, p + 1)]
    # The constant absorbs any shift, and measuring from the median keeps the digits of a high level.
    centre = float(np.median(y)) if constant else 0.0
    design = np.column_stack([np.ones((len(y) - p, int(constant))), lagged(y - centre, p)])
    regression = least_squares(design, y[p:] - centre, terms, _LOWER)
    return Autoregression(y=y, p=p, constant=constant, centre=centre, regression=regression)


def is_explosive(phi: Floats) -> np.ndarray:
    """For each column φ_1..φ_p: whether a root lies on or inside the unit circle.

    Durbin-Levinson, run backwards, gives partial autocorrelations, which must all lie between -1 and 1.
    """
    explosive = np.zeros(phi.shape[1:], dtype=bool)
    while len(phi):
        explosive = explosive | ~(np.abs(phi[-1]) < 1)
        last = np.where(explosive, 0, phi[-1])
        phi = (phi[:-1] + last * phi[-2::-1]) / (1 - last**2)
    return explosive


def right_side(lags: Sequence[str], constant: bool, suffix: str = "") -> str:
    """The formula c + φ_1 (first lag) + ..., in the names that `coefficient_constants` gives."""
    products = [f"phi{lag}{suffix}*{cell}" for lag, cell in enumerate(lags, 1)]
    return " + ".join([f"c{suffix}"] * constant + products)


def coefficient_constants(c: float | None, phi: Floats, note: str, suffix: str = "") -> list[Constant]:
    """c and the φs for a step table. Those with a suffix are a bootstrap's, and get a star."""
    star = "^*" if suffix else ""
    first = [] if c is None else [Constant(f"c{suffix}", f"c{star}", c, note=note)]
    return first + [
        Constant(f"phi{lag}{suffix}", f"φ{star}_{{{lag}}}", value, note=note)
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
        note = f"From least squares on t = {self.p + 1} to {len(self.y)}."
        return coefficient_constants(self.c if self.constant else None, self.phi, note)

    @property
    def parameters(self) -> dict[str, float]:
        lags = {f"ar{lag}": value for lag, value in enumerate(self.phi.tolist(), 1)}
        return {"constant": self.c} | lags if self.constant else lags

    @property
    def residual_formula(self) -> str:
        return f"y[t] - ({right_side([f'y[t - {lag}]' for lag in range(1, self.p + 1)], self.constant)})"

    @property
    def equation(self) -> Marked:
        terms = [format_number(self.c)] * self.constant
        terms += [f"{format_number(phi)} y_{{t-{lag}}}" for lag, phi in enumerate(self.phi.tolist(), 1)]
        return Marked(f"y_t = {' + '.join(terms)} + a_t".replace("+ -", "− ").replace("= -", "= −"))

    def from_first(self, values: Floats) -> Floats:
        """A column that starts at t = p + 1, with blanks before it."""
        return np.concatenate([np.full(self.p, np.nan), values])
