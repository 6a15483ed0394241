"""Fitting, checking and forecasting with ARIMA models."""

from tslab.box_jenkins.estimation.fitting import arima
from tslab.box_jenkins.estimation.moments import moment_estimates
from tslab.box_jenkins.estimation.residuals import conditional_residuals
from tslab.box_jenkins.estimation.selection import select_arima

__all__ = ["arima", "conditional_residuals", "moment_estimates", "select_arima"]
