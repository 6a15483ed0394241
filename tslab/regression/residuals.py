"""What the tests of autocorrelation need from a fit."""

import numpy as np
import pandas as pd

from tslab.core.least_squares import LeastSquares
from tslab.core.problems import InputError
from tslab.regression.model import Regression, require_residuals

ALTERNATIVES = {
    "positive": "they have positive autocorrelation",
    "negative": "they have negative autocorrelation",
    "two_sided": "they have autocorrelation",
}
_FINDINGS = {
    "positive": (
        "The errors have positive autocorrelation.",
        "There is not enough evidence of positive autocorrelation at lag 1.",
    ),
    "negative": (
        "The errors have negative autocorrelation.",
        "There is not enough evidence of negative autocorrelation at lag 1.",
    ),
    "two_sided": (
        "The errors have autocorrelation.",
        "There is not enough evidence of autocorrelation at lag 1.",
    ),
}
_FARTHEST_LAG = 52


def conclusions(alternative: str, lags: int = 1) -> tuple[str, str]:
    """A test sees nothing beyond its `lags`, so finding nothing clears only those."""
    found, missed = _FINDINGS[alternative]
    return (
        found,
        missed if lags == 1 else f"There is not enough evidence of autocorrelation up to lag {lags}.",
    )


def other_side(alternative: str, p_value: float, significance: float) -> str:
    """A one-sided test is blind to the opposite sign, however strong."""
    if alternative == "two_sided" or 1 - p_value >= significance:
        return ""
    other = "negative" if alternative == "positive" else "positive"
    return f'The data point the other way, which this test cannot find. Try alternative="{other}".'


def one_or_both_tails(alternative: str, low: float, high: float) -> float:
    """The p-value of a statistic that positive autocorrelation makes small, from its two tail areas."""
    return {"positive": low, "negative": high, "two_sided": min(1.0, 2 * min(low, high))}[alternative]


def tested_fit(fit: object, test: str) -> tuple[LeastSquares, pd.Index]:
    """The least squares behind a regression, and the labels of t = 1, 2, ... Its rows are the last of those."""
    if isinstance(fit, Regression):
        found, index = fit.least_squares, fit.all_periods
    elif isinstance(fit, LeastSquares):
        found, index = fit, pd.RangeIndex(1, len(fit.y) + 1, name="t")
    else:
        raise InputError(
            f"ts.{test} needs the regression itself, because it uses the regressors as well as the residuals: "
            f"ts.{test}(ts.regress(y, x)). For residuals alone, use ts.runs_test or ts.ljung_box."
        )
    require_residuals(found)
    return found, index


def has_lagged_response(fit: LeastSquares) -> bool:
    """Whether a regressor is an earlier y, even one that the student lagged by hand."""
    lags = range(1, min(_FARTHEST_LAG, len(fit.y) // 2) + 1)
    return any(
        np.array_equal(column[lag:], fit.y[:-lag]) and np.ptp(column[lag:]) > 0
        for lag in lags
        for column in fit.design[:, fit.design[lag] == fit.y[0]].T
    )
