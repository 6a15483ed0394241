"""tslab: a time-series workbook in which every number can show its working."""

from tslab import datasets, demos
from tslab.box_jenkins import *  # noqa: F403
from tslab.box_jenkins.estimation import *  # noqa: F403
from tslab.core.accuracy import accuracy
from tslab.core.evaluation import compare, split
from tslab.core.gaps import fill_missing
from tslab.display.series_plot import plot
from tslab.exercises.exercise import exercise, progress
from tslab.explorers import explore
from tslab.files import *  # noqa: F403
from tslab.outliers import *  # noqa: F403
from tslab.regression import *  # noqa: F403
from tslab.resampling import *  # noqa: F403
from tslab.smoothing.baseline import naive
from tslab.smoothing.brown import brown
from tslab.smoothing.decomposition import decompose
from tslab.smoothing.exponential import exponential_smoothing
from tslab.smoothing.holt import holt
from tslab.smoothing.moving_averages import double_moving_average, moving_average
from tslab.smoothing.winters import holt_winters

__all__ = [
    "accuracy",
    "brown",
    "compare",
    "datasets",
    "decompose",
    "demos",
    "double_moving_average",
    "exercise",
    "explore",
    "exponential_smoothing",
    "fill_missing",
    "holt",
    "holt_winters",
    "moving_average",
    "naive",
    "plot",
    "progress",
    "split",
]
