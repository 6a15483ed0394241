"""tslab: a time-series workbook in which every number can show its working."""

from tslab import datasets, demos, project
from tslab.box_jenkins import (
    ArimaProcess,
    adf,
    box_cox,
    box_pierce,
    correlogram,
    difference,
    durbin_levinson,
    eacf,
    kpss,
    ljung_box,
    mcleod_li,
    undifference,
)
from tslab.box_jenkins.estimation import (
    arima,
    conditional_residuals,
    fit_transformed,
    moment_estimates,
    rolling_origin,
    select_arima,
)
from tslab.core.accuracy import accuracy
from tslab.core.evaluation import compare, split
from tslab.core.gaps import fill_missing
from tslab.display.series_plot import plot
from tslab.exercises.exercise import exercise, progress
from tslab.explorers import explore
from tslab.files import read_series, read_table, reading_notes
from tslab.outliers import detect_outliers, madn, outlier_study
from tslab.regression import (
    ardl,
    breusch_godfrey,
    cochrane_orcutt,
    distributed_lag,
    durbin_watson,
    durbin_watson_bounds,
    hildreth_lu,
    koyck,
    regress,
    runs_test,
    select_lags,
    trend_regression,
)
from tslab.resampling import bootstrap, bootstrap_forecast, coverage_study, lcg
from tslab.smoothing.baseline import naive
from tslab.smoothing.brown import brown
from tslab.smoothing.decomposition import decompose
from tslab.smoothing.exponential import exponential_smoothing
from tslab.smoothing.holt import holt
from tslab.smoothing.moving_averages import double_moving_average, moving_average
from tslab.smoothing.winters import holt_winters

__all__ = [
    "ArimaProcess",
    "accuracy",
    "adf",
    "ardl",
    "arima",
    "bootstrap",
    "bootstrap_forecast",
    "box_cox",
    "box_pierce",
    "breusch_godfrey",
    "brown",
    "cochrane_orcutt",
    "compare",
    "conditional_residuals",
    "correlogram",
    "coverage_study",
    "datasets",
    "decompose",
    "demos",
    "detect_outliers",
    "difference",
    "distributed_lag",
    "double_moving_average",
    "durbin_levinson",
    "durbin_watson",
    "durbin_watson_bounds",
    "eacf",
    "exercise",
    "explore",
    "exponential_smoothing",
    "fill_missing",
    "fit_transformed",
    "hildreth_lu",
    "holt",
    "holt_winters",
    "koyck",
    "kpss",
    "lcg",
    "ljung_box",
    "madn",
    "mcleod_li",
    "moment_estimates",
    "moving_average",
    "naive",
    "outlier_study",
    "plot",
    "progress",
    "project",
    "read_series",
    "read_table",
    "reading_notes",
    "regress",
    "rolling_origin",
    "runs_test",
    "select_arima",
    "select_lags",
    "split",
    "trend_regression",
    "undifference",
]
