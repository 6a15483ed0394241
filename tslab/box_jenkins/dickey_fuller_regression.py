"""The regression behind the ADF test, and the choice of its lags."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from tslab.core.chart import periods
from tslab.core.correlation import lagged
from tslab.core.least_squares import LeastSquares, least_squares
from tslab.core.problems import InputError
from tslab.core.types import Floats

TREND_TERMS = {"none": (), "constant": ("intercept",), "linear": ("intercept", "t")}
PENALTIES: dict[str, Callable[[int], float]] = {
    "bic": math.log,
    "aic": lambda rows: 2,
    "hqc": lambda rows: 2 * math.log(math.log(rows)),
}
LEVEL = "y_lag1"
MOST_LAGS = 200
_REMEDY = "The series has too little random change for this test. Use fewer lags, or a longer series."


def room_for_lags(n: int, trend: str) -> int:
    """The most lags that leave the regression a degree of freedom."""
    return (n - 3 - len(TREND_TERMS[trend])) // 2


def usual_max_lags(n: int, trend: str) -> int:
    """Schwert's 12 (n/100)^¼, but less than half of a short series."""
    return min(int(12 * (n / 100) ** 0.25), n // 2 - 1 - len(TREND_TERMS[trend]), room_for_lags(n, trend))


def _rows(y: Floats, trend: str, lags: int) -> tuple[Floats, Floats]:
    """The regressors and ∇y_t, for t from lags + 2 on."""
    changes = np.diff(y)
    t = periods(len(changes) - lags, lags + 1)
    fixed = [np.ones(len(t)), t][: len(TREND_TERMS[trend])]
    return np.column_stack([*fixed, y[lags:-1], lagged(changes, lags)]), changes[lags:]


def regression(y: Floats, trend: str, lags: int) -> LeastSquares:
    terms = [*TREND_TERMS[trend], LEVEL, *(f"diff_lag{k}" for k in range(1, lags + 1))]
    fit = least_squares(*_rows(y, trend, lags), terms, _REMEDY)
    if fit.is_perfect or math.sqrt(fit.sse / len(fit.y)) <= 1e-14 * np.abs(y).max():
        raise InputError(
            "y follows an exact formula, such as a line, a constant growth rate or a repeating pattern. "
            "With no random part there is nothing to test. Check that these are observations, not fitted values."
        )
    return fit


def criterion_by_lags(y: Floats, trend: str, most: int, criterion: str) -> pd.Series:
    """The criterion of 0 to `most` lags, all on the same rows so that they can be compared."""
    design, changes = _rows(y if trend == "none" else y - y.mean(), trend, most)
    columns, rows, always = np.column_stack([design, changes]), len(changes), len(TREND_TERMS[trend]) + 1
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    # One QR step serves every model: its last column is what each regressor in turn takes off SSE.
    r = np.asarray(np.linalg.qr(columns / lengths, mode="r"))
    share_left = np.cumsum(r[::-1, -1] ** 2)[::-1][always:]
    usable = np.logical_and.accumulate(np.abs(np.diag(r)[:-1]) > 1e-10)[always - 1 :]
    usable[0] = True
    log_variance = np.log(np.maximum(share_left, 1e-24) / rows) + 2 * math.log(lengths[-1])
    terms = always + np.arange(most + 1)
    scores = rows * (1 + math.log(math.tau) + log_variance) + PENALTIES[criterion](rows) * terms
    return pd.Series(scores, pd.RangeIndex(most + 1, name="lags"), name=criterion)[usable]
