"""The first thing to do with any series: look at it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from tslab.core.chart import OTHER_ROLES, Chart, Line, observed, periods, time_panel
from tslab.core.problems import InputError
from tslab.core.result import draw
from tslab.core.series import as_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SERIES = 8


def plot(y: Any, title: str = "", ax: "Axes | None" = None, *, together: bool = False) -> "Axes":
    """The time plot of a series. Missing values show as gaps.

    A DataFrame, or a dict of named series, gets a panel for each. With `together` they share one,
    paired by position.
    """
    if not isinstance(y, pd.DataFrame | Mapping):
        series = as_numbers(y)
        return draw(Chart([time_panel(series, [observed(series)], str(title))]), ax)
    named = [as_numbers(values, str(name)).rename(name) for name, values in y.items()]
    if not 0 < len(named) <= _MOST_SERIES:
        raise InputError(f"A plot takes 1 to {_MOST_SERIES} series, but there are {len(named)}. Choose some.")
    if together or ax is not None:
        roles = zip(named, ("data", *OTHER_ROLES), strict=False)
        lines = [Line(periods(len(s)), s.to_numpy(), str(s.name), role) for s, role in roles]
        return draw(Chart([time_panel(max(named, key=len), lines, str(title), ylabel="")]), ax)
    panels = [time_panel(s, [observed(s)], "" if k else str(title)) for k, s in enumerate(named)]
    return draw(Chart(panels, columns=1 if len(panels) <= 3 else 2), None)
