"""Brown's double exponential smoothing (pemulusan eksponensial ganda), with one constant."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.core.series import as_series, require_length
from tslab.core.steps import Column
from tslab.core.types import Floats, SeriesLike
from tslab.smoothing.constants import choose
from tslab.smoothing.starts import Seed, Smoothing, Start, as_columns, fitted_line

STARTS = ("regression", "first")
_NEAREST = 1e-6  # to 0 or 1


def _line(first: Any, second: Any, alpha: float) -> tuple[Any, Any]:
    """The level A and the slope B that the two smoothed values imply."""
    return 2 * first - second, alpha / (1 - alpha) * (first - second)


def _smooth(y: Sequence[float], first: float, second: float, alpha: float) -> Iterator[tuple[float, ...]]:
    """Smooth the data, then smooth the smoothed values."""
    for value in y:
        level, slope = _line(first, second, alpha)
        first = alpha * value + (1 - alpha) * first
        second = alpha * first + (1 - alpha) * second
        yield first, second, level + slope


def brown(y: SeriesLike, alpha: float | None = None, initial: str = "regression") -> Smoothing:
    """Brown's method, for a series with a straight trend.

    S1 smooths y and S2 smooths S1. The level is A = 2 S1 - S2, the slope is B = α/(1 - α) (S1 - S2),
    and the forecast h periods ahead is A + B h. `alpha` lies strictly between 0 and 1, and is
    fitted when left out. `initial` is "regression" (the least-squares line) or "first".
    """
    series = as_series(y)
    require_length(series, 2, "Brown's method")
    from_line = checks.choice(initial, "initial", STARTS) == "regression"
    data = series.to_numpy()
    values = series.tolist()[0 if from_line else 1 :]
    line = fitted_line(data)

    if alpha is not None and not _NEAREST <= checks.fraction(alpha, "alpha") <= 1 - _NEAREST:
        raise InputError(
            f"alpha is {alpha}, but Brown's method divides by α and by 1 - α, and so near an end the digits "
            f"are lost. Use a value from {_NEAREST:f} to {1 - _NEAREST:f}."
        )

    def start_for(alpha: float) -> Start:
        return _line_start(line, alpha) if from_line else _first_start(data)

    def recursion(alpha: float) -> Iterator[tuple[float, ...]]:
        start = start_for(alpha)
        return _smooth(values, start["S1"], start["S2"], alpha)

    chosen = choose(recursion, values, {"alpha": alpha}, ends=False)
    alpha = chosen.values["alpha"]
    start = start_for(alpha)
    first, second, forecasts = as_columns(recursion(alpha), 3)
    level, slope = _line(np.r_[start["S1"], first], np.r_[start["S2"], second], alpha)
    columns = [
        start.column("S1", "S_{1,t}", first, "alpha*y[t] + (1 - alpha)*S1[t - 1]"),
        start.column("S2", "S_{2,t}", second, "alpha*S1[t] + (1 - alpha)*S2[t - 1]"),
        Column("A", "A_t", level, "2*S1[t] - S2[t]", start=start.row),
        Column("B", "B_t", slope, "alpha/(1 - alpha)*(S1[t] - S2[t])", start=start.row),
    ]
    title, formulas = "Brown's double exponential smoothing", ("A[t - 1] + B[t - 1]", "A[n] + B[n]*h")
    return Smoothing.build("brown", title, series, chosen, start, columns, forecasts, formulas)


def _line_start(line: tuple[float, float, list], alpha: float) -> Start:
    """On a line, each smoothing lags (1 - α)/α periods behind what it smooths."""
    intercept, slope, working = line
    lag = (1 - alpha) / alpha
    seeds = {
        "S1": Seed(intercept - lag * slope, "intercept - (1 - alpha)/alpha*slope"),
        "S2": Seed(intercept - 2 * lag * slope, "intercept - 2*(1 - alpha)/alpha*slope"),
    }
    return Start(0, seeds, "the least-squares line through all the data", working)


def _first_start(y: Floats) -> Start:
    return Start(1, dict.fromkeys(("S1", "S2"), Seed(float(y[0]), "y[1]")), "the first observation")
