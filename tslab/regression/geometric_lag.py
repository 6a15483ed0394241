"""Koyck's model (model Koyck): the effect of x shrinks by the same factor C with every lag."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.distributions import fisher_f
from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.problems import InputError
from tslab.core.report import Block, Values
from tslab.core.steps import Constant
from tslab.core.symbols import Marked
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.regression.lag_design import fit_lags
from tslab.regression.lags import LagRegression
from tslab.regression.regressors import Regressors, paired

METHODS = {"ols": "", "iv": "By instrumental variables, with x_{t-1} as the instrument of x_t."}


def koyck(y: SeriesLike, x: Regressors, method: str = "ols") -> "Koyck":
    """Fit y_t = α + β0 (x_t + C x_{t-1} + C² x_{t-2} + ...) as y_t = α(1 - C) + C y_{t-1} + β0 x_t + v_t.

    "ols" is the hand calculation. "iv" uses x_{t-1} as the instrument of x_t, as R's dLagM does.
    Neither cures the correlation of y_{t-1} with v_t.
    """
    method = checks.choice(method, "method", METHODS)
    series, regressors = paired(y, x)
    if regressors.shape[1] > 1:
        raise InputError(
            f"Koyck's model takes one regressor, but x has {regressors.shape[1]}. Choose one, or use ts.ardl(y, x)."
        )
    fit = fit_lags(series, regressors, y_lags=1, x_lags=0)
    if method == "iv":
        fit = _two_stages(fit, regressors.to_numpy()[:-1, 0])
    return Koyck.of(
        fit, series, regressors, 1, 0, title="Koyck's model", settings=METHODS[method], method=method
    )


def _two_stages(fit: LeastSquares, instrument: Floats) -> LeastSquares:
    """Predict x_t from the instruments, and regress y on that prediction. The residuals use the real x_t."""
    others, x = fit.design[:, :2], fit.design[:, 2]
    remedy = 'So the previous x is of no use as an instrument here. Use method="ols".'
    first = least_squares(
        np.column_stack([others, instrument]), x, [*fit.terms[:2], "the previous x"], remedy
    )
    second = least_squares(np.column_stack([others, x - first.residuals]), fit.y, fit.terms, remedy)
    return replace(second, residuals=fit.y - fit.design @ second.estimates)


def median_lag(decay: float) -> float:
    """The j at which C^j = 1/2. It counts periods from the start of lag 0, so j = 1 is the end of lag 0."""
    return -math.log(2) / math.log(decay)


def halfway(decay: float) -> str:
    """What the median lag says about the whole lags that the weights have."""
    lag = math.ceil(median_lag(decay) - 1e-9) - 1
    return f"The median lag counts from the start of lag 0. Half of the effect has arrived by the end of lag {lag}."


@frozen
class Koyck(LagRegression):
    method: str

    @property
    def decay(self) -> float:
        """C, the share of an effect that is left one period later."""
        return float(self.least_squares.estimates[1])

    @property
    def beta0(self) -> float:
        """The effect of x in the same period."""
        return float(self.least_squares.estimates[2])

    @property
    def alpha(self) -> float:
        """The intercept before the transformation: the fitted intercept divided by 1 - C."""
        return float(self.least_squares.estimates[0]) / (1 - self.decay) if self.decay != 1 else math.nan

    @property
    def _fades(self) -> bool:
        return self.is_stable and self.decay > 0

    @property
    def mean_lag(self) -> float:
        """C/(1 - C), the average delay of the effect. NaN unless 0 < C < 1."""
        return self.decay / (1 - self.decay) if self._fades else math.nan

    @property
    def median_lag(self) -> float:
        """-ln 2/ln C, the time in which half of the long-run effect arrives. NaN unless 0 < C < 1.

        It counts from the start of lag 0. So a value up to 1 means that half arrives with no delay.
        """
        return median_lag(self.decay) if self._fades else math.nan

    @property
    def doubt(self) -> str:
        if self._fades:
            return ""
        opening = f"Koyck's model needs 0 < C < 1, but C is {self.decay:.4f}."
        if self.is_stable:
            return f"{opening} The weights change sign, so there is no mean or median lag. Try ts.distributed_lag."
        return (
            f"{opening} The weights do not die away, so α, the long-run effect and the mean and median lag mean "
            "nothing. Trending series often do this. Fit their differences or growth rates instead."
        )

    @cached_property
    def statistics(self) -> Values:
        """With instruments, F is Wald's, as in R's ivreg."""
        fit = self.least_squares
        if self.method == "ols" or fit.is_perfect:
            return fit.statistics
        predicted = fit.design @ fit.estimates
        f = float(np.sum((predicted - predicted.mean()) ** 2)) / 2 / (fit.sse / fit.df)
        return Values({**fit.statistics, "f": f, "f_p_value": float(fisher_f(2, fit.df).above(f))})

    @property
    def anova(self) -> pd.DataFrame:
        if self.method == "iv":
            raise InputError(
                'With instruments the sums of squares do not add up to an ANOVA table. Use method="ols".'
            )
        return super().anova

    def _effects(self) -> list[Constant]:
        timing = halfway(self.decay) if self._fades else ""
        found = [
            Constant("C", "C", self.decay, "b1"),
            Constant("beta0", "β_0", self.beta0, "b2"),
            Constant("alpha", "α", self.alpha, "b0/(1 - C)"),
            Constant("long_run", "long run", self.long_run, "beta0/(1 - C)"),
            Constant("mean_lag", "mean lag", self.mean_lag, "C/(1 - C)"),
            Constant("median_lag", "median lag", self.median_lag, "-log(2)/log(C)", timing),
        ]
        return [constant for constant in found if not math.isnan(constant.value)]

    def _effect_figures(self) -> dict[str, Any]:
        return {Marked(constant.symbol): constant.value for constant in self._effects()}

    def report(self) -> Sequence[Block]:
        return [*super().report(), halfway(self.decay)] if self._fades else super().report()

    def brief(self) -> Sequence[Block]:
        return [*super().brief(), halfway(self.decay)] if self._fades else super().brief()
