"""Monte Carlo and the bootstrap."""

from tslab.resampling.coverage import coverage_study
from tslab.resampling.forecast import bootstrap_forecast
from tslab.resampling.generator import lcg
from tslab.resampling.resamples import bootstrap

__all__ = ["bootstrap", "bootstrap_forecast", "coverage_study", "lcg"]
