"""The controls of the search for outliers."""

from typing import Any

from tslab.core.series import as_series
from tslab.explorers.plan import Control, Menu, Plan, Slider
from tslab.explorers.resampling import order
from tslab.outliers.detection import detect_outliers


def _detect_outliers(y: Any, **fixed: Any) -> Plan:
    series = as_series(y)
    controls: list[Control] = [
        Slider("threshold", "threshold", 1.5, 5, 2, 0.1),
        order(len(series)),
        Menu("constant", "Constant", {"yes": True, "no": False}),
        Menu("sequential", "Search", {"all at once": False, "one at a time": True}),
    ]
    return Plan(controls, data={"y": series}, costly=len(series) > 100, column="D")


PLANS = {detect_outliers: _detect_outliers}
