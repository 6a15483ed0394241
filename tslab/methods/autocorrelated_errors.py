"""Autocorrelated errors in a regression: three tests that find them, and two cures (chapter 07)."""

import math
from collections.abc import Iterator

import numpy as np

from tslab.methods import Floats, Row, Table, lagged
from tslab.methods.regression import Fit, least_squares, with_intercept

# ── The tests. Each takes the residuals e.

DURBIN_WATSON = {
    "change": "residual[t] - residual[t - 1]",
    "change_squared": "change[t]**2",
    "squared": "residual[t]**2",
    "SSD": "Sum(change_squared[t], (t, {second}, {n}))",
    "SSE": "Sum(squared[t], (t, {first}, {n}))",
    "d": "SSD/SSE",
}


def durbin_watson(e: Floats) -> Table:
    """d is small when each residual stays near the one before it, and about 2 when they are independent."""
    change = e[1:] - e[:-1]
    SSD, SSE = change @ change, e @ e
    columns = {"change": change, "change_squared": change**2, "squared": e**2}
    return {**columns, "SSD": SSD, "SSE": SSE, "d": SSD / SSE}


def zone(d: float, lower: float, upper: float) -> str:
    """The autocorrelation that the bounds dL and dU find. The zones above 2 mirror those below it."""
    if min(d, 4 - d) < lower:
        return "positive" if d < 2 else "negative"
    return "none" if min(d, 4 - d) > upper else "inconclusive"


RUNS = {
    "sign": "residual[t]/Abs(residual[t])",
    "runs": "run[{last}]",
    "expected": "2*n1*n2/(n1 + n2) + 1",
    "spread": "sqrt((expected - 1)*(expected - 2)/(n1 + n2 - 1))",
    "z": "(runs - expected)/spread",
}


def runs_test(signs: Floats) -> Table:
    """A run is a stretch of one sign. Compare their number with what a random order would give."""
    n1, n2 = int(np.sum(signs > 0)), int(np.sum(signs < 0))
    run = np.cumsum(np.diff(signs, prepend=0) != 0)  # counts the changes of sign so far
    runs = int(run[-1])
    expected = 2 * n1 * n2 / (n1 + n2) + 1
    spread = math.sqrt((expected - 1) * (expected - 2) / (n1 + n2 - 1))
    z = (runs - expected) / spread
    return {"run": run, "n1": n1, "n2": n2, "runs": runs, "expected": expected, "spread": spread, "z": z}


def breusch_godfrey_design(design: Floats, e: Floats, order: int) -> Floats:
    """The regressors, and the lags of e with 0 before the data. Regress e on these: the statistic is n R²."""
    after_zeros = np.concatenate([np.zeros(order), e])
    return np.column_stack([design, lagged(after_zeros, order)])


# ── The cures. If the errors follow ε_t = ρ ε_{t-1} + a_t, then y* regressed on x* has independent errors.

TRANSFORM = "{name}[t] - rho*{name}[t - 1]"


def transform(values: Floats, rho: float) -> Floats:
    """Each row minus ρ times the row before. The first row is lost."""
    return values[1:] - rho * values[:-1]


CORRECTION = {"rho": "products[k]/squares[k]", "b0": "b0_star[k]/(1 - rho[k])"}


def original_scale(estimates: Floats, rho: float) -> Floats:
    """b0 = b0*/(1 - ρ). The slopes stay as they are."""
    return np.array([estimates[0] / (1 - rho), *estimates[1:]])


def cochrane_orcutt(y: Floats, x: Floats) -> Iterator[Row]:
    """Estimate ρ from the residuals, transform the data, and fit again, until ρ settles."""
    e = least_squares(with_intercept(x), y).residuals
    while True:  # the caller stops asking for rows when ρ no longer changes
        products = float(e[1:] @ e[:-1])  # P, the sum of e_t e_{t-1}
        squares = float(e[:-1] @ e[:-1])  # Q, the sum of e_{t-1}²
        rho = products / squares
        fit = least_squares(with_intercept(transform(x, rho)), transform(y, rho))
        yield products, squares, rho, fit
        e = y - with_intercept(x) @ original_scale(fit.estimates, rho)


def hildreth_lu(now: Floats, before: Floats, grid: Floats) -> Iterator[Fit]:
    """Fit at each ρ of the grid. The one with the least SSE wins.

    `now` has the columns 1, x and y, and `before` has the same columns one period earlier.
    """
    for rho in grid:
        starred = now - rho * before
        starred[:, 0] = now[:, 0]  # the column of ones is not transformed
        yield least_squares(starred[:, :-1], starred[:, -1])
