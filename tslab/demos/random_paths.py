"""What a stochastic process is, and what an autocorrelation measures."""

from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tslab import datasets
from tslab.box_jenkins.inputs import varying_series
from tslab.box_jenkins.stationary import random_numbers
from tslab.core.chart import Band, Chart, Guide, Layer, Line, Panel, Points, periods
from tslab.core.correlation import autocorrelations
from tslab.core.report import Pairs
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.core.types import Floats, SeriesLike
from tslab.explorers.plan import Control, Menu, Plan, Slider

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

_LENGTH, _PATHS, _DRAWN = 100, 2000, 12


def realizations() -> "Explorer":
    """Many simulated paths of one process, with their mean and variance at one time t."""
    controls: list[Control] = [
        Slider("time", "time t", 1, _LENGTH, 25),
        Menu("process", "Process", ["random walk", "white noise", "noise around a trend"]),
    ]
    return Plan(controls, _realizations).start()


@cache
def _paths(process: str) -> tuple[Floats, Floats, Floats]:
    """The paths in rows, then the true mean and variance at each t."""
    t, shocks = periods(_LENGTH), random_numbers(9).standard_normal((_PATHS, _LENGTH))
    if process == "random walk":
        return shocks.cumsum(axis=1), 0.0 * t, 1.0 * t
    mean = t * (0.0 if process == "white noise" else 0.1)
    return mean + shocks, mean, np.ones(_LENGTH)


def _realizations(time: int, process: str) -> Scene:
    t, (paths, mean, variance) = periods(_LENGTH), _paths(process)
    now, reach = paths[:, time - 1], 2 * np.sqrt(variance)
    # A NaN after each path lets one line draw them all.
    others = np.column_stack([paths[: _DRAWN - 1], np.full(_DRAWN - 1, np.nan)]).ravel()
    layers: list[Layer] = [
        Band(t, mean - reach, mean + reach, "mean ± 2 sd"),
        Line(np.tile(np.r_[t, np.nan], _DRAWN - 1), others, "other paths", "guide"),
        Line(t, paths[_DRAWN - 1], "one path"),
        Points(np.full(_DRAWN, time), now[:_DRAWN], role="alert"),
    ]
    blocks = (
        f"At t = {time}, in theory:",
        Pairs({"mean": float(mean[time - 1]), "variance": float(variance[time - 1])}),
        f"Across {_PATHS} simulated paths:",
        Pairs({"mean": round(now.mean(), 2), "variance": round(now.var(), 2)}),
    )
    return Scene(picture=Chart([Panel(layers, "Simulated paths", ylabel="y")]), blocks=blocks)


def lag_plot(y: SeriesLike | None = None) -> "Explorer":
    """Each value against the one k periods earlier. Without y, the level of Lake Huron."""
    series = varying_series(datasets.load("lake_huron") if y is None else y, "A lag plot")
    return Plan([Slider("lag", "lag k", 1, min(len(series) - 1, 24), 1)], partial(_lag_plot, series)).start()


def _lag_plot(series: pd.Series, lag: int) -> Scene:
    y = series.to_numpy()
    earlier, now, room = y[:-lag], y[lag:], 0.06 * np.ptp(y)
    alike = (earlier - y.mean()) * (now - y.mean()) >= 0
    layers: list[Layer] = [
        Guide(x=y.mean()),
        Guide(y=y.mean()),
        Points(earlier[alike], now[alike], "same side", "fit"),
        Points(earlier[~alike], now[~alike], "opposite sides", "alert"),
    ]
    view = y.min() - room, y.max() + room
    panel = Panel(layers, "Pairs, k periods apart", Marked("y_{t-k}"), Marked("y_t"), xlim=view, ylim=view)
    counts = {"on the same side of the mean": int(alike.sum()), "on opposite sides": int((~alike).sum())}
    blocks = Pairs(counts), Pairs({Marked(f"autocorrelation r_{{{lag}}}"): autocorrelations(y, lag)[-1]})
    return Scene(picture=Chart([panel]), blocks=blocks)
