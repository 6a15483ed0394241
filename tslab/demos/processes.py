"""Demos of chapters 09 to 12."""

from tslab.demos.arma_shapes import ar2_triangle, arma
from tslab.demos.guessing import guess_the_model
from tslab.demos.random_paths import lag_plot, realizations
from tslab.demos.unit_roots import make_stationary, tau_against_t

__all__ = [
    "ar2_triangle",
    "arma",
    "guess_the_model",
    "lag_plot",
    "make_stationary",
    "realizations",
    "tau_against_t",
]
