"""Regressions on other series. They can forecast only when told the future of those series."""

from dataclasses import replace
from typing import TYPE_CHECKING, Self

import pandas as pd

from tslab.core import checks
from tslab.core.chart import Chart, Panel, observed, time_panel
from tslab.core.problems import InputError
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.regression.model import Regression
from tslab.regression.regressors import Regressors, future_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@frozen
class RegressionOnX(Regression):
    """A subclass gives `_future_from`, and `_panels` for the picture of the fit."""

    x: pd.DataFrame
    future_x: Floats | None = None

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def given(self, x: Regressors | None) -> Self:
        """The same fit, knowing the coming values of x. It then forecasts like any other method."""
        return self if x is None else replace(self, future_x=future_rows(x, self.x))

    def _future(self, h: int) -> tuple[Floats, Floats]:
        names = checks.listed(list(self.x.columns))
        if self.future_x is None:
            raise InputError(
                f"This regression needs the future values of {names} to forecast. Add them as x=, "
                "such as fit.forecast(x=future) or ts.compare(fits, test, x=future)."
            )
        if h > len(self.future_x):
            raise InputError(
                f"{h} forecasts need {h} future values of {names}, but x has {len(self.future_x)}. "
                "Give one for each period."
            )
        return self._future_from(self.future_x[:h])

    def _horizon(self, h: int | None) -> int:
        if h is None:
            return 1 if self.future_x is None else len(self.future_x)
        if self.future_x is None:
            self._future(1)  # the future of x is what is missing, whatever h is
        return h

    def forecast(self, h: int | None = None, *, x: Regressors | None = None) -> pd.Series:
        """One forecast for each future value of x: `fit.forecast(x=[0.8, 0.85])`."""
        fit = self.given(x)
        return Regression.forecast(fit, fit._horizon(h))

    def forecast_interval(
        self, h: int | None = None, level: float = 0.95, *, x: Regressors | None = None
    ) -> pd.DataFrame:
        """Forecasts with prediction intervals. They take the future values of x as certain."""
        fit = self.given(x)
        return Regression.forecast_interval(fit, fit._horizon(h), level)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        horizon: int | None = None,
        test: SeriesLike | None = None,
        x: Regressors | None = None,
    ) -> "Axes":
        """Draw the fit. With future values of `x`, draw its forecasts, and held-out `test` data if given."""
        return Regression.plot(self.given(x), ax, horizon=horizon, test=test)

    def chart(self, horizon: int | None = None, test: pd.Series | None = None) -> Chart:
        if horizon or test is not None or self.future_x is not None:
            return super().chart(horizon, test)
        panels = self._panels()
        return Chart(panels, columns=len(panels))

    @property
    def _usual_horizon(self) -> int:
        return self._horizon(None)

    def _panels(self) -> list[Panel]:
        return [time_panel(self.y, [observed(self.y), *self._fit_layers()], self.title)]
