"""Additive and innovation outliers in an AR(p) series, after McQuarrie and Tsai (2003) (chapter 17).

An additive outlier (AO) spoils one observation. An innovation outlier (IO) is one large shock, which echoes
on. Each has a score, which is how far SSE falls when it is removed, so the two can be compared. The AO
score has no formula: a search finds the change in y_t that leaves the least SSE.
"""

import numpy as np

from tslab.methods import Floats, Table

QUARTILE = 0.6745  # half of a normal distribution lies within this many σ of its centre
ALONE = 1e-6  # when 1 - leverage is below this, the fit passes through the point whatever its value


def madn(x: Floats) -> float:
    """An estimate of σ that a few outliers hardly move."""
    return float(np.median(np.abs(x - np.median(x)))) / QUARTILE


# With one lag, the leverage has a short formula.
LEVERAGE = {
    "mean": "Sum(y[i], (i, 1, n - 1))/(n - 1)",
    "S": "Sum((y[i] - mean)**2, (i, 1, n - 1))",
    "leverage": "1/(n - 1) + (y[t - 1] - mean)**2/S",
}
LEVERAGE_WITHOUT_CONSTANT = {"S": "Sum(y[i]**2, (i, 1, n - 1))", "leverage": "y[t - 1]**2/S"}

SCORES = {
    "size": "residual[t]/(1 - leverage[t])",
    "IO": "residual[t]**2/(1 - leverage[t])",
    "sigma": f"median/{QUARTILE}",
    "D": "sqrt(IO[t])/sigma",
    "AO": "SSE - SSE_left[t]",
}


def innovation_scores(residual: Floats, leverage: Floats) -> Table:
    """The size of the IO at each t, and its score. A point of high leverage has pulled the fit towards it."""
    size = residual / np.maximum(1 - leverage, ALONE)
    return {"size": size, "IO": residual * size}


def sigma(IO: Floats) -> float:
    """A robust σ of the shocks."""
    return float(np.median(np.sqrt(IO))) / QUARTILE


def distances(IO: Floats, sigma: float) -> Floats:
    """D. A point is an outlier when its D is above the threshold."""
    return np.sqrt(IO) / sigma


def add_outlier(y: Floats, t: int, size: float, echo: Floats) -> None:
    """Change y itself, from t on. `echo` is [1] for an AO, and the ψ weights for an IO.

    Adding the opposite size corrects an outlier.
    """
    effect = size * echo[: len(y) - t + 1]
    y[t - 1 : t - 1 + len(effect)] += effect
