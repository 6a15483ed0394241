"""Fitting, checking and forecasting with ARIMA models."""

from tslab.box_jenkins.estimation.fitting import arima
from tslab.box_jenkins.estimation.moments import moment_estimates
from tslab.box_jenkins.estimation.residuals import conditional_residuals
from tslab.box_jenkins.estimation.rolling import rolling_origin
from tslab.box_jenkins.estimation.selection import select_arima
from tslab.box_jenkins.estimation.transformed import fit_transformed

__all__ = [
    "arima",
    "conditional_residuals",
    "fit_transformed",
    "moment_estimates",
    "rolling_origin",
    "select_arima",
]
