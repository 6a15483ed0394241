"""Teaching demos: explorers of one idea, most of which need no data."""

from tslab.demos.arma_shapes import ar2_triangle, arma
from tslab.demos.estimation import fan_chart, sum_of_squares
from tslab.demos.guessing import guess_the_model
from tslab.demos.random_paths import lag_plot, realizations
from tslab.demos.regression import autocorrelated_errors, koyck_decay, least_squares_line, slope_simulation
from tslab.demos.resampling import bootstrap_convergence, error_shapes, outlier_effect
from tslab.demos.smoothing import (
    centred_window,
    moving_average_lag,
    pattern_mixer,
    season_kinds,
    smoothing_weights,
    sse_curve,
)
from tslab.demos.unit_roots import make_stationary, tau_against_t

__all__ = [
    "ar2_triangle",
    "arma",
    "autocorrelated_errors",
    "bootstrap_convergence",
    "centred_window",
    "error_shapes",
    "fan_chart",
    "guess_the_model",
    "koyck_decay",
    "lag_plot",
    "least_squares_line",
    "make_stationary",
    "moving_average_lag",
    "outlier_effect",
    "pattern_mixer",
    "realizations",
    "season_kinds",
    "slope_simulation",
    "smoothing_weights",
    "sse_curve",
    "sum_of_squares",
    "tau_against_t",
]
