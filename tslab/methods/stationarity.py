"""Making a series stationary, and testing whether it is (chapter 11)."""

import math

import numpy as np

from tslab.methods import Floats, Table, delayed, lagged, padded, periods
from tslab.methods.regression import line

# ── Differences remove a trend or a season.


def difference(y: Floats, order: int = 1, lag: int = 1) -> Floats:
    """y_t - y_{t-lag}, taken `order` times. Each time, the first `lag` periods are lost."""
    for _ in range(order):
        y = y[lag:] - y[:-lag]
    return y


def undifference(changes: Floats, start: Floats, order: int, lag: int) -> Floats:
    """The values after `start`: add each change to the value `lag` periods earlier, `order` times over."""
    for done in reversed(range(order)):
        values = difference(start, done, lag)[-lag:].tolist()
        for change in changes.tolist():
            values.append(values[-lag] + change)
        changes = np.array(values[lag:])
    return changes


# ── The Box-Cox transformation evens out a spread that grows with the level.

BOX_COX = {"power": "({y}**power - 1)/power", "logarithm": "log({y})"}


def box_cox(y: Floats, power: float) -> Floats:
    """(y^λ - 1)/λ, or ln y when λ = 0. expm1(x) is e^x - 1, and stays exact as λ nears 0."""
    return np.expm1(power * np.log(y)) / power if power else np.log(y)


def inverse_box_cox(w: Floats, power: float) -> Floats:
    """(λ w + 1)^(1/λ), or 0 where λ w + 1 is negative. log1p(x) is ln(1 + x)."""
    return np.exp(np.log1p(np.maximum(power * w, -1)) / power if power else w)


def power_likelihood(logs: Floats, centre: float, power: float, trend: str) -> float:
    """The log-likelihood that the transformed y is normal noise around a trend. ln y is `logs` + `centre`."""
    n, top = len(logs), float((power * logs).max())  # dividing by e^top prevents overflow
    w = np.expm1(power * logs - top) / power if power else logs
    variance = max(np.mean(detrend(w, trend)["residual"] ** 2), 1e-28 * w.var())
    return -n / 2 * (1 + math.log(2 * math.pi * variance)) - n * (top + centre)


DETRENDED = {"constant": "y[t] - mean", "linear": "y[t] - intercept - slope*t"}


def detrend(y: Floats, trend: str) -> Table:
    """What is left of y around a "constant" mean or a "linear" trend."""
    if trend == "constant":
        return {"mean": y.mean(), "residual": y - y.mean()}
    fit = line(y)
    return {"residual": y - fit["intercept"] - fit["slope"] * periods(len(y)), **fit}


# ── The Dickey-Fuller test: regress ∇y_t on y_{t-1}, whose coefficient γ is 0 if there is a unit root.

DICKEY_FULLER = {
    "diff": "y[t] - y[t - 1]",
    "y_lag1": "y[t - 1]",
    "diff_lag": "diff[t - {k}]",
    "tau": "gamma/std_error",
}
TREND_TERMS = {"none": (), "constant": ("intercept",), "linear": ("intercept", "t")}


def dickey_fuller_columns(y: Floats) -> Table:
    return {"diff": padded(difference(y), len(y)), "y_lag1": delayed(y)}


def dickey_fuller(y: Floats, trend: str, lags: int) -> tuple[Floats, Floats]:
    """The regressors and ∇y_t, for t from lags + 2 on. The earlier differences soak up autocorrelation."""
    changes = difference(y)
    t = periods(len(changes) - lags, after=lags + 1)
    known = {"intercept": np.ones(len(t)), "t": t}
    columns = [known[term] for term in TREND_TERMS[trend]]
    columns += [y[lags:-1], lagged(changes, lags)]
    return np.column_stack(columns), changes[lags:]


# ── The KPSS test: if y is stationary, the running total of its residuals stays near 0.

KPSS = {
    "mean": "Sum(y[i], (i, 1, n))/n",
    "total": "Sum(residual[i], (i, 1, t))",
    "c": "Sum(residual[i]*residual[i - j], (i, j + 1, n))/n",
    "variance": "c[0] + 2*Sum((1 - j/(lags + 1))*c[j], (j, 1, lags))",
    "KPSS": "Sum(total[i]**2, (i, 1, n))/(n**2*variance)",
}


def kpss(e: Floats, lags: int) -> Table:
    """The long-run variance of the residuals e counts their autocovariances c too, with falling weights."""
    n, total = len(e), np.cumsum(e)
    total[-1] = 0  # residuals add up to exactly 0
    c = np.array([e[j:] @ e[: n - j] for j in range(lags + 1)]) / n
    weights = 1 - periods(lags) / (lags + 1)
    variance = c[0] + 2 * weights @ c[1:]
    return {"total": total, "c": c, "variance": variance, "KPSS": total @ total / n**2 / variance}
