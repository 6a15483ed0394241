"""Single exponential smoothing (pemulusan eksponensial tunggal)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.series import as_series
from tslab.core.steps import Constant
from tslab.core.types import Floats, SeriesLike
from tslab.smoothing.constants import choose
from tslab.smoothing.given import given_seed
from tslab.smoothing.starts import Seed, Smoothing, Start, as_columns

STARTS = ("first", "mean")


def _smooth(y: Sequence[float], smoothed: float, alpha: Any) -> Iterator[tuple[float, float]]:
    """The last smoothed value is the forecast; the new one moves a share α of the way to the data."""
    for value in y:
        forecast = smoothed
        smoothed = alpha * value + (1 - alpha) * smoothed
        yield smoothed, forecast


def exponential_smoothing(
    y: SeriesLike, alpha: float | None = None, initial: str | float = "first"
) -> Smoothing:
    """Single exponential smoothing, S_t = α y_t + (1 - α) S_{t-1}, for a series without trend or season.

    `alpha` is fitted by least SSE when left out. `initial` is "first" (S_1 = y_1, as in R's
    HoltWinters), "mean" (S_0 is the mean of y), or a number for S_0.
    """
    series = as_series(y)
    start = _start(series.to_numpy(), initial)
    values = series.tolist()[start.row :]
    recursion = partial(_smooth, values, start["S"])
    chosen = choose(recursion, values, {"alpha": alpha})
    smoothed, forecasts = as_columns(recursion(**chosen.values), 2)
    columns = [start.column("S", "S_t", smoothed, "alpha*y[t] + (1 - alpha)*S[t - 1]")]
    title, formulas = "Single exponential smoothing", ("S[t - 1]", "S[n]")
    return Smoothing.build(
        "exponential_smoothing", title, series, chosen, start, columns, forecasts, formulas
    )


def sse_by_alpha(y: pd.Series, alphas: Floats, initial: str) -> Floats:
    """The SSE of each α, from one pass through the data."""
    start = _start(y.to_numpy(), initial)
    values, total = y.tolist()[start.row :], np.zeros(len(alphas))
    for value, (_, forecast) in zip(values, _smooth(values, start["S"], alphas), strict=True):
        total += (value - forecast) ** 2
    return total


def _start(y: Floats, initial: object) -> Start:
    if checks.is_number(initial):
        return Start(0, {"S": given_seed(initial, "initial")}, "the number given")
    if checks.choice(initial, "initial", STARTS, "a number") == "first":
        return Start(1, {"S": Seed(float(y[0]), "y[1]")}, "the first observation")
    mean = Constant("mean", "y\u0304", float(y.mean()), f"Sum(y[i], (i, 1, {len(y)}))/{len(y)}")
    return Start(0, {"S": Seed(mean.value, "mean")}, "the mean of all the data", [mean])
