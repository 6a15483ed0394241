"""Forecast errors, and the measures of accuracy (chapter 01)."""

import numpy as np

from tslab.methods import Floats, Table

ERRORS = {
    "error": "y[t] - forecast[t]",
    "absolute": "Abs(error[t])",
    "squared": "error[t]**2",
    "percent": "100*error[t]/y[t]",
}


def errors(y: Floats, forecast: Floats) -> Table:
    """How far each forecast was from what happened. A percentage of 0 does not exist, so it is blank."""
    error = y - forecast
    with np.errstate(over="ignore"):
        percent = 100 * error / np.where(y == 0, np.nan, y)
    return {"error": error, "absolute": np.abs(error), "squared": error**2, "percent": percent}


# SUM(x) adds x over the k periods that have a forecast.
MEASURES = {
    "SSE": "SUM(squared[t])",
    "MSE": "SSE/k",
    "RMSE": "sqrt(MSE)",
    "MAE": "SUM(absolute[t])/k",
    "MPE": "SUM(percent[t])/k",
    "MAPE": "SUM(Abs(percent[t]))/k",
}


def measures(table: Table) -> Table:
    """Sum up a table of errors in six numbers."""
    has_forecast = ~np.isnan(table["error"])
    error, percent = table["error"][has_forecast], table["percent"][has_forecast]
    sse, k = error @ error, len(error)
    return {
        "SSE": sse,
        "MSE": sse / k,
        "RMSE": np.sqrt(sse / k),
        "MAE": np.abs(error).mean(),
        "MPE": percent.mean(),
        "MAPE": np.abs(percent).mean(),
    }


def mase(mae: float, train: Floats, m: int) -> float:
    """The MAE as a multiple of the naive forecast's MAE in the training data. m is 1, or the length of a season."""
    return mae / np.abs(train[m:] - train[:-m]).mean()
