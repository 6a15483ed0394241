"""Distributed-lag and autoregressive models (model lag terdistribusi dan autoregresif)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Bars, Guide, Panel
from tslab.core.correlation import psi_weights
from tslab.core.least_squares import LeastSquares
from tslab.core.limits import MAX_LAGS
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Pairs, Values, take_care
from tslab.core.steps import Constant, StepTable
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.regression.lag_design import fit_lags, lag_columns, lag_rows
from tslab.regression.model import estimates_of
from tslab.regression.on_x import RegressionOnX
from tslab.regression.regressors import Regressors, paired
from tslab.regression.working import LONGEST_FORMULA, regression_steps


def distributed_lag(y: SeriesLike, x: Regressors, lags: int) -> "LagRegression":
    """Regress y_t on x_t, x_{t-1}, ..., x_{t-lags}. The first `lags` rows are used up.

    `.long_run` is the sum of the slopes, and `.show()` gives the table of lagged columns.
    """
    lags = checks.whole_number(lags, "lags", 0, MAX_LAGS)
    series, regressors = paired(y, x)
    return LagRegression.of(fit_lags(series, regressors, 0, lags), series, regressors, 0, lags)


def ardl(y: SeriesLike, x: Regressors, y_lags: int = 1, x_lags: int = 0) -> "LagRegression":
    """Regress y_t on its own `y_lags` earlier values, on x_t, and on `x_lags` earlier values of x.

    `.long_run` is the sum of the slopes of x, divided by 1 minus the sum of the slopes of y.
    """
    p, q = (
        checks.whole_number(y_lags, "y_lags", 0, MAX_LAGS),
        checks.whole_number(x_lags, "x_lags", 0, MAX_LAGS),
    )
    series, regressors = paired(y, x)
    return LagRegression.of(fit_lags(series, regressors, p, q), series, regressors, p, q)


@frozen
class LagRegression(RegressionOnX):
    y_lags: int
    x_lags: int

    @classmethod
    def of(
        cls, fit: LeastSquares, y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: int, **more: Any
    ) -> Self:
        title = f"ARDL({y_lags}, {x_lags})" if y_lags else "Distributed lag"
        fields = {"title": title, "y": y, "x": x, "y_lags": y_lags, "x_lags": x_lags, **more}
        result = cls(least_squares=fit, parameters=estimates_of(fit), **fields)
        if result.doubt and not fit.is_perfect:
            warn(result.doubt)
        return result

    @property
    def _own_slopes(self) -> Floats:
        return self.least_squares.estimates[1 : 1 + self.y_lags]

    @property
    def _x_slopes(self) -> Floats:
        """A row for each regressor, and a column for each lag from 0."""
        return self.least_squares.estimates[1 + self.y_lags :].reshape(-1, 1 + self.x_lags)

    @cached_property
    def is_stable(self) -> bool:
        """Whether the effect of a change dies away."""
        return bool(np.all(np.abs(np.roots(np.r_[1, -self._own_slopes])) < 1 - 1e-9))

    @property
    def doubt(self) -> str:
        if self.is_stable:
            return ""
        slopes = checks.listed([f"{slope:.4f}" for slope in self._own_slopes[:6]])
        return (
            f"This model is not stable: with {slopes} on the lagged y, an effect never dies away, so there is no "
            "long-run effect. Trending series often do this. Fit their differences or growth rates instead."
        )

    @property
    def long_run(self) -> Any:
        """The final change in y when x rises by 1 and stays there; NaN when the model is not stable.

        With several regressors, it gives each one's by name.
        """
        divisor = 1 - self._own_slopes.sum() if self.is_stable else math.nan
        effects = (self._x_slopes.sum(axis=1) / divisor).tolist()
        return effects[0] if len(effects) == 1 else Values(dict(zip(self.x.columns, effects, strict=True)))

    def lag_weights(self, k: int) -> Any:
        """The first k effects on y, at lags 0 to k - 1, when x is 1 higher in one period only."""
        k = checks.whole_number(k, "k", most=MAX_LAGS)
        psi = psi_weights(self._own_slopes, (), k)
        weights = np.column_stack([np.convolve(psi, slopes)[:k] for slopes in self._x_slopes])
        if not np.isfinite(weights).all():
            raise InputError(f"The weights grow too large to hold within {k} lags. Use a smaller k.")
        table = pd.DataFrame(weights, pd.RangeIndex(k, name="lag"), self.x.columns)
        return table if table.shape[1] > 1 else table.iloc[:, 0].rename("weight")

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        """Each forecast is a lag of y in the rows after it, and passes its errors on to them."""
        fit, own, n, h, p = self.least_squares, self._own_slopes, len(self.y), len(x), self.y_lags
        y = np.r_[self.y, np.zeros(h)]
        rows = lag_rows(y, np.vstack([self.x, x]), p, self.x_lags)[-h:]
        slopes = np.zeros((p + h, len(fit.terms)))  # of each forecast, with respect to each coefficient
        for step, row in enumerate(rows):
            row[1 : 1 + p] = y[n + step - p : n + step][::-1]
            y[n + step] = row @ fit.estimates
            slopes[p + step] = row + own @ slopes[step : p + step][::-1]
        return y[n:], np.cumsum(psi_weights(own, (), h) ** 2) + fit.leverage(slopes[p:])

    @cached_property
    def steps(self) -> StepTable:
        columns = lag_columns(self.y, self.x, self.y_lags, self.x_lags)
        factors = [f"{column.name}[t]" for column in columns[1:]]
        steps = regression_steps(self.least_squares, columns, factors, self.y.index, source=self.settings)
        return replace(steps, constants=[*steps.constants, *self._effects()])

    def _effects(self) -> list[Constant]:
        p, count = self.y_lags, len(self.least_squares.terms)
        if self.x.shape[1] > 1 or not self.is_stable:
            return []
        total = " + ".join(f"b{j}" for j in range(p + 1, count))
        formula = f"({total})/(1 - {' - '.join(f'b{j}' for j in range(1, p + 1))})" if p else total
        short = count <= LONGEST_FORMULA
        note = "" if short else "The sum of the slopes of x, divided by 1 minus the sum of the slopes of y."
        return [Constant("long_run", "long run", self.long_run, formula if short else None, note)]

    def _effect_figures(self) -> dict[str, Any]:
        if not self.is_stable:
            return {}
        effects = self.long_run if self.x.shape[1] > 1 else {self.x.columns[0]: self.long_run}
        return {f"long-run effect of {name}": effect for name, effect in effects.items()}

    def report(self) -> Sequence[Block]:
        return [*super().report(), Pairs(self._effect_figures()), *take_care(self.doubt)]

    def brief(self) -> Sequence[Block]:
        return [self.equation, self.headline(), Pairs(self._effect_figures())]

    def _weights_panel(self, count: int) -> Panel:
        weights = pd.DataFrame(self.lag_weights(count)).iloc[:, 0].to_numpy()
        layers = Bars(np.arange(count), weights), Guide(y=0)
        return Panel(layers, f"Lag weights of {self.x.columns[0]}", "lag", "effect on y")

    def _panels(self) -> list[Panel]:
        in_time = replace(super()._panels()[0], title="Data and fit")
        return [in_time, self._weights_panel(max(11, self.x_lags + 3))]
