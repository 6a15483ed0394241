"""Demos of Part I."""

from typing import TYPE_CHECKING

import numpy as np

from tslab.core.chart import Chart, Line, Panel, periods
from tslab.core.report import Pairs
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.explorers.plan import Plan, Slider
from tslab.smoothing.moving_averages import double_moving_average

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

__all__ = ["moving_average_lag"]

_LENGTH = 20


def moving_average_lag() -> "Explorer":
    """The two averages of an exact straight line, and the gaps from which its slope is recovered."""
    controls = [Slider("window", "window m", 2, 10, 5), Slider("slope", "slope b", -2, 2, 1.5, 0.1)]
    return Plan(controls, _lag).start()


def _lag(window: int, slope: float) -> Scene:
    t = periods(_LENGTH)
    y = 50 + slope * t
    table = double_moving_average(y, window).table
    first, second = table["S1"].to_numpy(), table["S2"].to_numpy()
    layers = [
        Line(t, y, "y = 50 + b t", markers=True),
        Line(t, first, Marked("S_1"), "fit"),
        Line(t, second, Marked("S_2"), "second"),
    ]
    gaps = np.round([y[-1] - first[-1], first[-1] - second[-1], table["B"].iloc[-1]], 9).tolist()
    names = Marked("y − S_1"), Marked("S_1 − S_2"), "B"
    blocks = (
        f"At t = {_LENGTH}:",
        Pairs(dict(zip(names, gaps, strict=True))),
        Pairs({"lag (m − 1)/2": (window - 1) / 2}),
    )
    panel = Panel(layers, "Averages of an exact line (made-up data)", ylabel="y")
    return Scene(picture=Chart([panel]), blocks=blocks)
