"""Part II: regression for time series."""

from tslab.regression.corrections import cochrane_orcutt, hildreth_lu
from tslab.regression.dw_bounds import durbin_watson_bounds
from tslab.regression.dw_test import durbin_watson
from tslab.regression.geometric_lag import koyck
from tslab.regression.lag_choice import select_lags
from tslab.regression.lags import ardl, distributed_lag
from tslab.regression.ordinary import regress
from tslab.regression.serial_tests import breusch_godfrey, runs_test
from tslab.regression.trend import trend_regression

__all__ = [
    "ardl",
    "breusch_godfrey",
    "cochrane_orcutt",
    "distributed_lag",
    "durbin_watson",
    "durbin_watson_bounds",
    "hildreth_lu",
    "koyck",
    "regress",
    "runs_test",
    "select_lags",
    "trend_regression",
]
