"""Estimating an ARIMA model (chapter 13), and forecasting with it (chapter 14).

`ar` holds the φs and `ma` the θs, with the signs of arma.py. An array r holds r_1, r_2, ...
Least squares and maximum likelihood have no formula for their estimates: a search tries many values.
"""

import numpy as np

from tslab.methods import Floats
from tslab.methods.arma import lower_orders, polynomial, psi_weights
from tslab.methods.autocorrelation import durbin_levinson

# ── The method of moments: the model whose autocorrelations equal the data's. Small ones can be done by hand.

SAMPLE_VARIANCE = "SS/(n - 1)"
MA1_MOMENTS = {
    "ma1": "(sqrt(1 - 4*acf[1]**2) - 1)/(2*acf[1])",
    "sigma2": "variance/(1 + ma1**2)",
}
ARMA11_MOMENTS = {
    "ar1": "acf[2]/acf[1]",
    "u": "(acf[1] - ar1)/(1 - 2*ar1*acf[1] + ar1**2)",
    "ma1": "(sqrt(1 - 4*u**2) - 1)/(2*u)",
    "sigma2": "(1 - ar1**2)/(1 - 2*ar1*ma1 + ma1**2)*variance",
}


def ar_moments(p: int) -> dict[str, str]:
    """The formulas of an AR(p), whose coefficients are row p of the Durbin-Levinson recursion."""
    formulas = {f"ar{j}": f"phi[{p}, {j}]" for j in range(1, p + 1)}
    explained = " - ".join(f"ar{j}*acf[{j}]" for j in range(1, p + 1))
    return {**formulas, "sigma2": f"(1 - {explained})*variance"}


def moments(r: Floats, p: int, q: int) -> tuple[Floats, Floats, float] | None:
    """φ, θ and σ²/γ_0, or None when no stationary and invertible model has these autocorrelations."""
    rho = np.concatenate([[1], r])

    # After lag q the MA part has no say: ρ_k = φ_1 ρ_{k-1} + ... + φ_p ρ_{k-p}, for k = q + 1 to q + p.
    equations = np.array([[rho[abs(q + i - j)] for j in range(p)] for i in range(p)]).reshape(p, p)
    if p and np.linalg.matrix_rank(equations, tol=1e-12) < p:
        return None
    ar = np.linalg.solve(equations, rho[q + 1 : q + p + 1])
    if lower_orders(ar) is None:
        return None

    # What φ(B) leaves of y is an MA(q). The roots of its autocovariances are those of θ(B), and their inverses.
    both_ways = np.concatenate([rho[p + q : 0 : -1], rho[: p + q + 1]])
    left = np.convolve(both_ways, np.convolve(polynomial(ar), polynomial(ar)[::-1]), "valid")
    roots = np.roots(np.where(np.abs(left) > 1e-14 * left[q], left, 0))
    inside = roots[np.abs(roots) < 1 - 1e-6]  # rounding moves a double root on the circle by about 1e-8
    if len(inside) != q:
        return None
    ma = -np.atleast_1d(np.poly(inside)).real[1:]
    return ar, ma, float(left[q] / (1 + ma @ ma))


# ── Starting values for a search.

INNOVATIONS = {
    "last": "acf[{j}]/v[0]",
    "psi": "(acf[{j}] - Sum(psi[k - {j}, i - {j}]*psi[k, i]*v[k - i], (i, {j} + 1, k)))/v[k - {j}]",
    "v": "1 - Sum(psi[k, j]**2*v[k - j], (j, 1, k))",
}


def innovations(r: Floats) -> tuple[list[list[float]], list[float]]:
    """psi[k][j] is the weight of the error j periods ago, in the best forecast from k past values.

    v[k] is the variance of that forecast's error, as a share of the variance of the series.
    """
    acf, psi, v = [1.0, *r.tolist()], [[1.0]], [1.0]
    for k in range(1, len(acf)):
        row = [1.0] * (k + 1)
        for j in range(k, 0, -1):
            known = sum(psi[k - j][i - j] * row[i] * v[k - i] for i in range(j + 1, k + 1))
            row[j] = (acf[j] - known) / v[k - j]
        psi.append(row)
        v.append(1 - sum(row[j] ** 2 * v[k - j] for j in range(1, k + 1)))
    return psi, v


def starting_values(r: Floats, p: int, q: int) -> tuple[Floats, Floats]:
    """A pure AR by Durbin-Levinson. Otherwise solve ψ_j = φ_1 ψ_{j-1} + ... + φ_p ψ_{j-p} - θ_j."""
    if q == 0:
        return durbin_levinson(r)["phi"][p - 1, :p], np.zeros(0)
    weights, _ = innovations(r)
    psi = np.array(weights[-1] + [0] * p)  # a negative subscript reaches these zeros
    equations = [[psi[q + i - j] for j in range(p)] for i in range(p)]
    ar = np.linalg.lstsq(equations, psi[q + 1 : q + p + 1])[0] if p else np.zeros(0)
    return ar, -np.convolve(polynomial(ar), psi)[1 : q + 1]


# ── Residuals. Conditional least squares chooses the coefficients that make their sum of squares least.

RESIDUALS = {"error": "y[t] - forecast[t]", "SSE": "Sum(error[i]**2, (i, {first}, {n}))"}


def conditional_residuals(z: Floats, ar: Floats, ma: Floats) -> Floats:
    """a_t from t = p + 1 on, where z is the series less its mean. Every earlier error counts as 0."""
    p, q = len(ar), len(ma)
    a = np.zeros(q + len(z))  # a[q + t] goes with z[t], so that the q errors before z[0] have a place
    for t in range(p, len(z)):
        forecast = ar @ z[t - p : t][::-1] - ma @ a[t : t + q][::-1]  # [::-1] puts the latest first
        a[q + t] = z[t] - forecast
    return a[q + p :]


# ── Forecasts. Here `ar` has any differences multiplied in.


def forecasts(y: Floats, shocks: Floats, c: float, ar: Floats, ma: Floats, h: int) -> Floats:
    """Run the model's equation forward. A future y is replaced by its forecast, and a future shock by 0."""
    p, q = len(ar), len(ma)
    path = np.concatenate([y[len(y) - p :], np.zeros(h)])  # the last p values, and then the future
    a = np.concatenate([np.zeros(q), shocks, np.zeros(h)])[len(shocks) :]  # the last q shocks, and then 0
    for k in range(h):
        path[p + k] = c + ar[::-1] @ path[k : p + k] - ma[::-1] @ a[k : q + k]
    return path[p:]


# "unsure" is the little variance that is added because the last shocks are only estimated.
INTERVALS = {
    "std_error": "sqrt(sigma2*Sum(psi[j]**2, (j, 0, t - n - 1)))",
    "std_error_if_unsure": "sqrt(sigma2*(Sum(psi[j]**2, (j, 0, t - n - 1)) + unsure[t]))",
}


def std_errors(ar: Floats, ma: Floats, sigma2: float, unsure: Floats) -> Floats:
    """The error h periods ahead is made of h new shocks, with the weights ψ_0 to ψ_{h-1}."""
    psi = psi_weights(ar, ma, len(unsure))
    return np.sqrt(sigma2) * np.sqrt(np.cumsum(psi**2) + unsure)
