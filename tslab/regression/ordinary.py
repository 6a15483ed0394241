"""Regression of one series on others, by ordinary least squares (metode kuadrat terkecil)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tslab.core.chart import Line, Panel, Points
from tslab.core.least_squares import least_squares
from tslab.core.report import Block, Frame, Steps
from tslab.core.steps import StepTable
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.regression.model import estimates_of
from tslab.regression.on_x import RegressionOnX
from tslab.regression.regressors import Regressors, paired, with_intercept
from tslab.regression.working import regression_steps, regressor_columns, response_column


def regress(y: SeriesLike, x: Regressors) -> "StaticRegression":
    """Fit y_t = b0 + b1 x_t + e_t by least squares. For several regressors, give x as a DataFrame.

    The result has `.coefficients`, `.statistics`, `.anova` and `.diagnostics()`.
    It forecasts from future values of x: `.forecast(x=[...])` and `.forecast_interval(x=[...])`.
    """
    series, regressors = paired(y, x)
    fit = least_squares(with_intercept(regressors), series.to_numpy(), ["intercept", *regressors.columns])
    return StaticRegression(
        title="Regression", y=series, x=regressors, least_squares=fit, parameters=estimates_of(fit)
    )


@frozen
class StaticRegression(RegressionOnX):
    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        rows = with_intercept(x)
        return rows @ self.least_squares.estimates, 1 + self.least_squares.leverage(rows)

    @cached_property
    def steps(self) -> StepTable:
        regressors = regressor_columns(self.x)
        factors = [f"{column.name}[t]" for column in regressors]
        columns = [response_column(self.y), *regressors]
        return regression_steps(self.least_squares, columns, factors, self.y.index)

    def report(self) -> Sequence[Block]:
        return [*super().report(), Frame(self.anova)]

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self.equation, self.headline()]

    def _panels(self) -> list[Panel]:
        (in_time,) = super()._panels()
        if self.x.shape[1] > 1:
            return [in_time]
        x = self.x.to_numpy()[:, 0]
        ends = np.array([x.min(), x.max()])
        layers = Points(x, self.y.to_numpy(), "data"), Line(ends, self._future_from(ends)[0], "fitted", "fit")
        return [
            Panel(layers, self.title, self.x.columns[0], in_time.ylabel),
            replace(in_time, title="In time order"),
        ]
