"""Least squares, and regression on time (chapter 06).

The regressors are the columns of one table of numbers, the `design`, which books call X. An intercept is a
column of ones, and `design @ b` gives b0 + b1 x1 + b2 x2 + ... for every row.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tslab.methods import Floats, Table, periods, without_noise

# ── A straight line through values at t = 1, 2, ..., n. Smoothing and decomposition use it too.

LINE = {
    "middle": "(1 + {n})/2",
    "mean": "Sum({value}, (i, 1, {n}))/{n}",
    "slope": "Sum((i - middle)*({value} - mean), (i, 1, {n}))/Sum((i - middle)**2, (i, 1, {n}))",
    "intercept": "mean - slope*middle",
}


def line(y: Floats) -> Table:
    n, mean = len(y), float(y.mean())
    middle = (1 + n) / 2
    t = periods(n) - middle
    slope = float(t @ (y - mean) / (t @ t))
    return {"n": n, "middle": middle, "mean": mean, "slope": slope, "intercept": mean - slope * middle}


# ── Any number of regressors.


class Fit(NamedTuple):
    estimates: Floats
    residuals: Floats
    root: Floats  # times its own transpose, it is the inverse of X'X


def with_intercept(x: Any) -> Floats:
    return np.column_stack([np.ones(len(x)), x])


def factorised(design: Floats) -> tuple[Floats, Floats, Floats]:
    """X as Q R: Q's columns are at right angles, and R is a triangle. Scaling first makes units irrelevant."""
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    q, r = np.linalg.qr(design / lengths)
    return q, r, lengths


COLLINEAR = 1e-10  # a column repeats those before it when less than this share of it is left over


def least_squares(design: Floats, y: Floats) -> Fit:
    """The b that solves X'X b = X'y. It is found as R b = Q'y, which loses fewer digits."""
    q, r, lengths = factorised(design)
    if np.abs(np.diag(r)).min() < COLLINEAR:
        raise np.linalg.LinAlgError
    root = np.linalg.inv(r) / lengths[:, None]
    along = q.T @ y
    along += q.T @ (y - q @ along)  # a second pass recovers the digits that a large mean costs
    return Fit(estimates=root @ along, residuals=y - q @ along, root=root)


def leverage(rows: Floats, root: Floats) -> Floats:
    """x (X'X)⁻¹ x' for each row x. A forecast's error has the variance s² (1 + leverage)."""
    return np.sum((rows @ root) ** 2, axis=1)


def weighted_sum(regressors: Sequence[str]) -> str:
    """The formula of a fitted value: b0 + b1*x1[t] + b2*x2[t] + ..."""
    return " + ".join(["b0"] + [f"b{j}*{x}" for j, x in enumerate(regressors, 1)])


# With one regressor, least squares has these short formulas. `rows` is the range of t, and n their number.
SIMPLE = {
    "mean_x": "Sum({x}, {rows})/{n}",
    "Sxy": "Sum(({x} - mean_x)*({y} - mean_y), {rows})",
    "Sxx": "Sum(({x} - mean_x)**2, {rows})",
    "b1": "Sxy/Sxx",
    "b0": "mean_y - b1*mean_x",
}


def sums_of_products(x: Floats, y: Floats) -> Table:
    dx, dy = x - x.mean(), y - y.mean()
    return {"mean_x": x.mean(), "Sxy": dx @ dy, "Sxx": dx @ dx}


# ── How good the fit is, with k coefficients.

TOTALS = {
    "residual": "{y} - fitted[t]",
    "mean_y": "Sum({y}, {rows})/{n}",
    "SSE": "Sum(residual[t]**2, {rows})",
    "SST": "Sum(({y} - mean_y)**2, {rows})",
    "std_error": "sqrt(SSE/({n} - {k}))",
    "r_squared": "1 - SSE/SST",
}


def totals(y: Floats, residuals: Floats, k: int) -> Table:
    """R² is centred even without an intercept, as in EViews. It does not exist for a constant y."""
    n, sse = len(y), float(residuals @ residuals)
    sst = float(np.sum((y - y.mean()) ** 2)) if np.ptp(y) else 0.0
    r_squared = without_noise(1 - sse / sst, [1]) if sst > 0 else math.nan
    return {
        "mean_y": float(y.mean()),
        "SSE": sse,
        "SST": sst,
        "std_error": math.sqrt(sse / (n - k)),
        "r_squared": r_squared,
        "adj_r_squared": 1 - (1 - r_squared) * (n - 1) / (n - k),
        "F": (sst - sse) / (k - 1) / (sse / (n - k)) if k > 1 and sst >= sse > 0 else math.nan,
    }


def log_likelihood(sse: float, n: int) -> float:
    """Of n normal errors whose variance is SSE/n."""
    return -n / 2 * (1 + math.log(2 * math.pi * sse / n))


def criteria(log_likelihood: float | Floats, k: int | np.ndarray, n: int) -> Table:
    """The misfit, plus a penalty for each of k parameters. Smaller is better (chapters 08 and 12)."""
    return {
        "aic": -2 * log_likelihood + 2 * k,
        "bic": -2 * log_likelihood + math.log(n) * k,
        "hqc": -2 * log_likelihood + 2 * math.log(math.log(n)) * k,
    }


def corrected_aic(aic: float, k: int, n: int) -> float:
    """AICc. In a short series AIC favours large models, which this corrects."""
    return aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf


# ── Are the errors normal? Then their skewness S is near 0, and their kurtosis K is near 3.

JARQUE_BERA = {
    "mean": "Sum(x[i], (i, 1, n))/n",
    "z": "x[t] - mean",
    **{f"z{k}": f"z[t]**{k}" for k in (2, 3, 4)},
    **{f"m{k}": f"Sum(z{k}[i], (i, 1, n))/n" for k in (2, 3, 4)},
    "S": "m3/sqrt(m2)**3",
    "K": "m4/m2**2",
    "JB": "n/6*(S**2 + (K - 3)**2/4)",
}


def jarque_bera(x: Floats) -> Table:
    z = x - x.mean()
    m2, m3, m4 = np.mean(z**2), np.mean(z**3), np.mean(z**4)
    S, K = m3 / m2**1.5, m4 / m2**2
    JB = len(x) / 6 * (S**2 + (K - 3) ** 2 / 4)
    columns = {"z": z, "z2": z**2, "z3": z**3, "z4": z**4}
    return {"mean": x.mean(), **columns, "m2": m2, "m3": m3, "m4": m4, "S": S, "K": K, "JB": JB}


# ── Do q more terms help? Compare the fall in SSE with the variance that is left, which has df degrees of freedom.

MORE_TERMS = "(SSE[i] - joint_SSE)/q[i]/(joint_SSE/df)"


def more_terms_f(sse: float, joint_sse: float, q: int, df: int) -> float:
    return (sse - joint_sse) / q / (joint_sse / df)


# ── Regressors that are known for any t, past or future.


def powers(t: Floats, degree: int) -> Table:
    """1, t, t², ..., for a polynomial trend."""
    names = ["intercept", "t"] + [f"t^{k}" for k in range(2, degree + 1)]
    return {names[k]: t**k for k in range(degree + 1)}


def dummies(t: Floats, m: int) -> Table:
    """1 in season j, and 0 in the others. Season 1 is the base, so it has no dummy."""
    return {f"season{j}": np.where((t - j) % m == 0, 1.0, 0.0) for j in range(2, m + 1)}


def waves(t: Floats, m: float, harmonics: int) -> Table:
    """Harmonic j goes round j times in a season of m periods. Rounding makes sin(π) exactly 0."""
    columns = {}
    for j in range(1, harmonics + 1):
        angle = 2 * math.pi * (j * t % m) / m
        if 2 * j < m:  # the fastest wave has no sine: it would be 0 at every whole t
            columns[f"sin{j}"] = np.sin(angle).round(15) + 0.0
        columns[f"cos{j}"] = np.cos(angle).round(15) + 0.0
    return columns
