"""Single and double moving averages (rataan bergerak sederhana dan ganda)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.forecaster import TableForecaster, delayed, forecast_table
from tslab.core.report import Values
from tslab.core.series import as_series, require_length
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.types import Floats, SeriesLike

_SMALLER = "Use a smaller window or a longer series."


def trailing_mean(values: Floats, m: int) -> Floats:
    """The mean of each value and the m - 1 before it; NaN until there are m of them."""
    means = np.convolve(values, np.ones(m), mode="valid") / m
    return np.concatenate([np.full(m - 1, np.nan), means])


def moving_average(y: SeriesLike, window: int) -> TableForecaster:
    """Single moving average, for a series without trend or season.

    S_t is the mean of the last m = `window` values. It is the forecast of every later period.
    """
    series, m = as_series(y), checks.whole_number(window, "window")
    require_length(series, m, f"A moving average with window {m}", _SMALLER)
    smoothed = trailing_mean(series.to_numpy(), m)
    columns = [Column("S", "S_t", smoothed, "Sum(y[i], (i, t - m + 1, t))/m")]
    steps = forecast_table(series, columns, delayed(smoothed), "S[t - 1]", "S[n]", constants=_window(m))
    return _result("moving_average", "Single moving average", series, m, steps)


def double_moving_average(y: SeriesLike, window: int) -> TableForecaster:
    """Double moving average, for a series with a straight trend.

    S1 averages y and S2 averages S1, each over m = `window` values. The level is A = 2 S1 - S2,
    the slope is B = 2/(m - 1) (S1 - S2), and the forecast h periods ahead is A + B h.
    """
    series, m = as_series(y), checks.whole_number(window, "window", least=2)
    require_length(series, 2 * m - 1, f"A double moving average with window {m}", _SMALLER)
    first = trailing_mean(series.to_numpy(), m)
    second = trailing_mean(first, m)
    level = 2 * first - second
    slope = 2 / (m - 1) * (first - second)
    columns = [
        Column("S1", "S_{1,t}", first, "Sum(y[i], (i, t - m + 1, t))/m"),
        Column("S2", "S_{2,t}", second, "Sum(S1[i], (i, t - m + 1, t))/m"),
        Column("A", "A_t", level, "2*S1[t] - S2[t]"),
        Column("B", "B_t", slope, "2/(m - 1)*(S1[t] - S2[t])"),
    ]
    steps = forecast_table(
        series, columns, delayed(level + slope), "A[t - 1] + B[t - 1]", "A[n] + B[n]*h", constants=_window(m)
    )
    return _result("double_moving_average", "Double moving average", series, m, steps)


def _window(m: int) -> Sequence[Constant]:
    return [Constant("m", "m", m, note="The window: how many values each average takes.")]


def _result(method: str, title: str, y: pd.Series, m: int, steps: StepTable) -> TableForecaster:
    parameters, settings = Values({"window": m}), f"Window m = {m}."
    return TableForecaster(
        method=method, title=title, y=y, parameters=parameters, working=steps, settings=settings
    )
