"""Teaching demos: explorers of one idea, most of which need no data."""

from tslab.demos.moving_averages import moving_average_lag

__all__ = [
    "moving_average_lag",
]
