"""tslab: a time-series workbook in which every number can show its working."""

import sys

from tslab.classroom import cli, datasets, demos, project
from tslab.classroom.controls import explore
from tslab.classroom.exercises import exercise, progress
from tslab.classroom.kernel import join_notebook as _join_notebook
from tslab.classroom.languages import language
from tslab.classroom.printouts import printout
from tslab.classroom.workbook import VERSION as _VERSION
from tslab.core.guidance import guide as _guide
from tslab.data.reading import read_series, read_table
from tslab.fits.accuracy import accuracy, mase
from tslab.fits.aggregation import aggregate
from tslab.fits.arima import arima
from tslab.fits.arima_tables import conditional_residuals
from tslab.fits.bootstrap import bootstrap
from tslab.fits.bootstrap_forecast import bootstrap_forecast
from tslab.fits.box_cox import box_cox, fit_transformed
from tslab.fits.comparison import compare, rolling_origin, split
from tslab.fits.corrections import cochrane_orcutt, hildreth_lu
from tslab.fits.correlogram import box_pierce, correlogram, durbin_levinson, ljung_box, mcleod_li
from tslab.fits.decomposition import decompose
from tslab.fits.diagnostics import jarque_bera
from tslab.fits.differencing import difference, undifference
from tslab.fits.durbin_watson import durbin_watson, durbin_watson_bounds
from tslab.fits.encompassing import encompassing_test
from tslab.fits.exponential import brown, damped_holt, exponential_smoothing, holt
from tslab.fits.factoring import factor_equation
from tslab.fits.identification import eacf, select_arima
from tslab.fits.lags import ardl, distributed_lag, koyck, select_lags
from tslab.fits.lcg import lcg
from tslab.fits.moments import moment_estimates
from tslab.fits.moving_averages import double_moving_average, moving_average, naive
from tslab.fits.outliers import detect_outliers, madn
from tslab.fits.printed_tables import printed_table
from tslab.fits.process import ArimaProcess
from tslab.fits.regression import regress
from tslab.fits.seasons import season_boxplot, season_plot
from tslab.fits.serial_tests import breusch_godfrey, runs_test
from tslab.fits.series import fill_missing, plot, reading_notes
from tslab.fits.source import source
from tslab.fits.studies import coverage_study, outlier_study
from tslab.fits.trend import trend_regression
from tslab.fits.unit_roots import adf, kpss
from tslab.fits.winters import holt_winters

# So that `from tslab.datasets import load` works, and so does a `tslab` command that was installed earlier.
sys.modules.update({f"tslab.{m.__name__.rpartition('.')[2]}": m for m in (cli, datasets, demos, project)})

__all__ = [
    "ArimaProcess",
    "accuracy",
    "adf",
    "aggregate",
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
    "damped_holt",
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
    "encompassing_test",
    "exercise",
    "explore",
    "exponential_smoothing",
    "factor_equation",
    "fill_missing",
    "fit_transformed",
    "hildreth_lu",
    "holt",
    "holt_winters",
    "jarque_bera",
    "koyck",
    "kpss",
    "language",
    "lcg",
    "ljung_box",
    "madn",
    "mase",
    "mcleod_li",
    "moment_estimates",
    "moving_average",
    "naive",
    "outlier_study",
    "plot",
    "printed_table",
    "printout",
    "progress",
    "project",
    "read_series",
    "read_table",
    "reading_notes",
    "regress",
    "rolling_origin",
    "runs_test",
    "season_boxplot",
    "season_plot",
    "select_arima",
    "select_lags",
    "source",
    "split",
    "trend_regression",
    "undifference",
]
__version__ = _VERSION

_guide(sys.modules[__name__])
_join_notebook()
