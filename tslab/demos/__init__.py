"""Teaching demos: explorers of one idea, most of which need no data."""

from tslab.demos import estimation, processes, regression, resampling, smoothing
from tslab.demos.estimation import *  # noqa: F403
from tslab.demos.processes import *  # noqa: F403
from tslab.demos.regression import *  # noqa: F403
from tslab.demos.resampling import *  # noqa: F403
from tslab.demos.smoothing import *  # noqa: F403

__all__ = [
    name for part in (smoothing, regression, processes, estimation, resampling) for name in part.__all__
]
