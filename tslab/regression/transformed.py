"""Regression with AR(1) errors at a given ρ: least squares on y_t - ρ y_{t-1} and x_t - ρ x_{t-1}."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.report import Values
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.types import Floats, frozen
from tslab.regression.ordinary import StaticRegression
from tslab.regression.regressors import with_intercept
from tslab.regression.working import padded, regression_steps, regressor_columns, response_column

REMEDY = "The transformation uses up one row. Use more data or fewer regressors."


def transform(values: Floats, rho: float) -> Floats:
    """Each row minus ρ times the row before. The first row is lost."""
    return values[1:] - rho * values[:-1]


def fit_transformed(y: Floats, x: Floats, names: list[str], rho: float) -> LeastSquares:
    terms = ["intercept", *(f"{name}*" for name in names)]
    return least_squares(with_intercept(transform(x, rho)), transform(y, rho), terms, REMEDY)


def original_scale(estimates: Floats, rho: float) -> Floats:
    """b0 = b0*/(1 - ρ). The slopes stay as they are."""
    return np.r_[estimates[0] / (1 - rho), estimates[1:]]


def transformed_regression(y: pd.Series, x: pd.DataFrame, rho: float) -> "TransformedRegression":
    fit = fit_transformed(y.to_numpy(), x.to_numpy(), list(x.columns), rho)
    return TransformedRegression(
        title="Regression on the transformed data",
        settings=f"A star means the value at t minus ρ times the value at t − 1, with ρ = {rho:.6g}.",
        y=pd.Series(fit.y, y.index[1:], name=f"{'y' if y.name is None else y.name}*"),
        x=pd.DataFrame(fit.design[:, 1:], y.index[1:], list(fit.terms[1:])),
        least_squares=fit,
        parameters=Values(dict(zip(fit.terms, fit.estimates.tolist(), strict=True))),
        is_signed=True,
        rho=rho,
        original_y=y,
        original_x=x,
    )


@frozen
class TransformedRegression(StaticRegression):
    rho: float
    original_y: pd.Series
    original_x: pd.DataFrame

    @property
    def all_periods(self) -> pd.Index:
        return self.original_y.index

    @cached_property
    def steps(self) -> StepTable:
        data = [response_column(self.original_y), *regressor_columns(self.original_x)]
        stars = [
            Column(
                f"{column.name}_star",
                f"{column.symbol}^*",
                padded(transform(column.values, self.rho), len(column.values)),
                f"{column.name}[t] - rho*{column.name}[t - 1]",
            )
            for column in data
        ]
        steps = regression_steps(
            self.least_squares,
            [*data, *stars],
            [f"{column.name}[t]" for column in stars[1:]],
            self.all_periods,
            response="y_star",
            constants=[
                Constant("rho", "ρ", self.rho, note="The autocorrelation that the transformation removes.")
            ],
        )
        return replace(
            steps, constants=[replace(c, symbol="b_0^*") if c.name == "b0" else c for c in steps.constants]
        )
