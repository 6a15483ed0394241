"""Fitting on a transformed scale, and bringing the forecasts back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.forecasts import fan
from tslab.box_jenkins.estimation.methods import apply_method
from tslab.box_jenkins.power import BoxCox, profile_of
from tslab.box_jenkins.power_profile import USUAL_REACH
from tslab.core import checks
from tslab.core.chart import Layer
from tslab.core.digits import format_number
from tslab.core.forecaster import Forecaster
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading
from tslab.core.symbols import Marked
from tslab.core.types import Floats, SeriesLike, frozen

# While y^λ lies between these, a search for constants has digits to spare, and the fit can be read.
_COMFORTABLE = 1e-3, 1e15
_UNIT_MATTERS = (
    "This fit depends on the unit of y, because the transformation moves the 0 that it measures from. "
    "On a transformed scale, use an additive season, a straight trend, and a constant or a difference."
)


def fit_transformed(
    method: Callable[..., Forecaster], /, y: SeriesLike, power: float | None = 0, **settings: Any
) -> "TransformedFit":
    """Fit a method to ln y, or to another Box-Cox `power` of y, and forecast in the unit of y.

    For example `ts.fit_transformed(ts.arima, y, order=(0, 1, 1))`. `power=None` takes the power
    that `ts.box_cox` finds, held within -5 to 5.
    """
    profile = profile_of(y, "constant")
    chosen = (
        float(np.clip(profile.best, -USUAL_REACH, USUAL_REACH))
        if power is None
        else checks.number(power, "power")
    )
    transformation = BoxCox.of(
        profile, chosen, _COMFORTABLE, is_fitted=power is None and chosen == profile.best
    )
    try:
        inner = replace(apply_method(method, transformation.transformed, settings), is_signed=True)
    except InputError as error:
        raise InputError(f"{error} (Here y stands for the transformed values.)") from None
    doubts = [_UNIT_MATTERS] * inner.needs_true_zero
    if power is None and transformation.extreme:
        doubts += [
            transformation.extreme,
            f"The fit uses the power {chosen:g}. Give power= to choose another.",
        ]
    if doubts:
        warn(" ".join(doubts))
    scale = (
        f"the Box-Cox scale (λ = {format_number(transformation.power)})" if transformation.power else "ln y"
    )
    return TransformedFit(
        title=f"{inner.title} on {scale}",
        y=transformation.y.iloc[-len(inner.y) :],
        parameters=inner.parameters,
        inner=inner,
        transformation=transformation,
    )


@frozen
class TransformedFit(Forecaster):
    """`inner` is the fit on the transformed scale: ask it for coefficients, diagnostics and step tables.

    A forecast that is transformed back is a median. `forecast_mean` gives the mean.
    """

    inner: Any
    transformation: BoxCox

    @cached_property
    def _fitted(self) -> Floats:
        return self.transformation.inverse(self.inner.fitted).to_numpy()

    def _ahead(self, h: int) -> Floats:
        return self.transformation.inverse(self.inner.forecast(h)).to_numpy()

    def given(self, x: Any) -> Self:
        """The same fit, knowing the coming values of the regressors of `inner`."""
        return self if x is None else replace(self, inner=self.inner.given(x))

    def forecast(self, h: int = 1, *, x: Any = None) -> pd.Series:
        """Forecasts in the unit of y. A regression on x gives one for each future value of `x`."""
        return self.transformation.inverse(self.given(x).inner.forecast(self._count(h, x)))

    def _count(self, h: int, x: Any) -> int:
        future = getattr(self.given(x).inner, "future_x", None)
        return len(future) if h == 1 and x is not None and future is not None else h

    def forecast_interval(self, h: int = 1, level: float = 0.95, *, x: Any = None) -> pd.DataFrame:
        """The forecast and each limit, transformed back. They are not symmetric, so there is no std_error."""
        return self.transformation.inverse(self.given(x)._inner_interval(self._count(h, x), level))

    def forecast_mean(self, h: int = 1) -> pd.Series:
        """exp(F + se²/2) after a logarithm. For another power, the approximation of R's biasadj."""
        table, power = self._inner_interval(h, 0.95), self.transformation.power
        median, spread = self.forecast(h), table["std_error"]
        with np.errstate(all="ignore"):
            bend = (1 - power) * (spread / (median / self.transformation.unit) ** power) ** 2 / 2
            mean = median * (1 + bend if power else np.exp(bend))
        if not mean.between(0, LARGEST_VALUE).all():
            raise InputError(
                f"The forecasts are too uncertain to have a useful mean at h = {h}. Use a smaller h."
            )
        return mean.rename("forecast")

    def _inner_interval(self, h: int, level: float) -> pd.DataFrame:
        if not hasattr(self.inner, "forecast_interval"):
            raise InputError(
                f"{self.inner.title} gives no standard errors. Use ts.arima or ts.trend_regression."
            )
        return self.inner.forecast_interval(h, level)

    def _forecast_layers(self, h: int) -> list[Layer]:
        try:
            tables = [self.forecast_interval(h, level) for level in (0.95, 0.8)]
        except InputError:  # the method has no intervals, or a limit has no value in the unit of y
            return super()._forecast_layers(h)
        bands = [(table["lower"].to_numpy(), table["upper"].to_numpy()) for table in tables]
        return fan(self.y, self._ahead(h), bands, "80% and 95% intervals")

    @property
    def _usual_horizon(self) -> int:
        return self.inner._usual_horizon

    def report(self) -> Sequence[Block]:
        unit = self.transformation.unit
        y = "y" if unit == 1 else f"(y/{unit:.15g})"
        own = f"({y}^λ − 1)/λ" if self.transformation.power else "ln y"
        return [
            Heading(self.title),
            Marked(f"In the fit below, y stands for {own}."),
            *self.inner.brief(),
            "Fitted values and forecasts are transformed back to the unit of the data.",
            *self.accuracy.report(),
        ]
