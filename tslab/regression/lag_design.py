"""The regressors of a model with lags: the intercept, the lags of y, then each x and its lags."""

import numpy as np
import pandas as pd

from tslab.core.correlation import lagged
from tslab.core.forecaster import delayed
from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.limits import MAX_TERMS
from tslab.core.problems import InputError
from tslab.core.series import require_length
from tslab.core.steps import Column
from tslab.core.types import Floats
from tslab.regression.working import regressor_columns, response_column


def lag_rows(y: Floats, x: Floats, y_lags: int, x_lags: int) -> Floats:
    """A row for each t that has all its lags."""
    lost = max(y_lags, x_lags)
    parts = [np.ones(len(y) - lost), lagged(y[lost - y_lags :], y_lags)]
    for column in x.T:
        parts += [column[lost:], lagged(column[lost - x_lags :], x_lags)]
    return np.column_stack(parts)


def fit_lags(y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: int) -> LeastSquares:
    lost, count = max(y_lags, x_lags), 1 + y_lags + x.shape[1] * (1 + x_lags)
    if count > MAX_TERMS:
        raise InputError(
            f"A regression can have at most {MAX_TERMS} terms, but this has {count}. Use fewer lags."
        )
    what = f"A regression with {count} coefficients, whose lags use up {lost} row{'s' * (lost != 1)},"
    require_length(y, lost + count + 1, what, "Use fewer lags or a longer series.")
    response = "y" if y.name is None else str(y.name)
    if y_lags and response in x.columns:  # two series of one name
        response += " (response)"
    terms = ["intercept", *(f"{response}(t-{lag})" for lag in range(1, y_lags + 1))]
    terms += [f"{name}(t-{lag})" if lag else name for name in x.columns for lag in range(x_lags + 1)]
    design = lag_rows(y.to_numpy(), x.to_numpy(), y_lags, x_lags)
    return least_squares(
        design, y.to_numpy()[lost:], terms, "Use fewer lags or other regressors." if lost else ""
    )


def lag_columns(y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: int) -> list[Column]:
    """y and the regressors as a student lays them out: each lag is its column, moved down."""
    columns = _with_lags(response_column(y), y_lags)
    for column in regressor_columns(x):
        columns += _with_lags(column, x_lags)
    return columns


def _with_lags(column: Column, lags: int) -> list[Column]:
    name, stem = column.name, column.symbol.replace("_t", "_{t}").removesuffix("}")
    moved = (
        Column(f"{name}_lag{lag}", f"{stem}-{lag}}}", delayed(column.values, lag), f"{name}[t - {lag}]")
        for lag in range(1, lags + 1)
    )
    return [column, *moved]
