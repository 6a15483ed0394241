"""The sample ACF and PACF, and tests of several autocorrelations at once (chapter 09).

An array r of autocorrelations starts at lag 1, so r_k is r[k - 1].
"""

import numpy as np

from tslab.methods import Floats, Table, delayed, periods

ACF = {
    "mean": "Sum(y[i], (i, 1, n))/n",
    "deviation": "y[t] - mean",
    "SS": "Sum(deviation[i]**2, (i, 1, n))",
    "acf": "Sum(deviation[i]*deviation[i - k], (i, k + 1, n))/SS",
}


def deviations(y: Floats) -> Table:
    deviation = y - y.mean()
    return {"n": len(y), "mean": y.mean(), "deviation": deviation, "SS": deviation @ deviation}


def autocorrelations(y: Floats, lags: int) -> Floats:
    """r_1 to r_lags. Each divides by the whole sum of squares."""
    z, n = y - y.mean(), len(y)
    r = np.zeros(lags)
    for k in range(1, lags + 1):
        r[k - 1] = z[k:] @ z[: n - k]  # the sum of z_t z_{t-k}
    return r / (z @ z)


PRODUCTS = {
    "lagged": "deviation[t - k]",
    "product": "deviation[t]*lagged[t]",
    "square": "deviation[t]**2",
    "acf": "Sum(product[i], (i, k + 1, n))/SS",
}


def products(z: Floats, k: int) -> Table:
    """One r_k as it is found by hand, from the deviations z."""
    earlier = delayed(z, k)
    product = z * earlier
    return {"lagged": earlier, "product": product, "square": z**2, "acf": product[k:].sum() / (z @ z)}


# In this file, "first" is what a formula becomes at k = 1.
STANDARD_ERRORS = {
    "first": "1/sqrt(n)",
    "acf_se": "sqrt((1 + 2*Sum(acf[j]**2, (j, 1, k - 1)))/n)",
    "pacf_se": "1/sqrt(n)",
}


def bartlett(r: Floats, n: int) -> Floats:
    """The standard error of each r_k, if the true ACF is 0 from lag k on."""
    earlier_squares = np.cumsum([0, *r[:-1] ** 2])
    return np.sqrt((1 + 2 * earlier_squares) / n)


DURBIN_LEVINSON = {
    "first": "acf[1]",
    "numerator": "acf[k] - Sum(phi[k - 1, j]*acf[k - j], (j, 1, k - 1))",
    "denominator": "1 - Sum(phi[k - 1, j]*acf[j], (j, 1, k - 1))",
    "pacf": "numerator[k]/denominator[k]",
    "phi": "phi[k - 1, j] - pacf[k]*phi[k - 1, k - j]",
}


def durbin_levinson(r: Floats) -> Table:
    """Row k of phi holds the coefficients of the best AR(k). The last of them is the PACF at lag k."""
    phi = np.full((len(r), len(r)), np.nan)
    numerator, denominator = np.zeros(len(r)), np.zeros(len(r))
    for k in range(len(r)):
        before = phi[k - 1, :k]  # the row above, and [::-1] reads a row backwards
        numerator[k] = r[k] - before @ r[:k][::-1]
        denominator[k] = 1 - before @ r[:k]
        phi[k, k] = numerator[k] / denominator[k]
        phi[k, :k] = before - phi[k, k] * before[::-1]
    return {"numerator": numerator, "denominator": denominator, "pacf": np.diag(phi), "phi": phi}


LJUNG_BOX = "n*(n + 2)*Sum(acf[j]**2/(n - j), (j, 1, k))"


def ljung_box(r: Floats, n: int) -> Floats:
    """Q up to each lag, from the autocorrelations of n values."""
    return n * (n + 2) * np.cumsum(r**2 / (n - periods(len(r))))


BOX_PIERCE = "n*Sum(acf[j]**2, (j, 1, k))"


def box_pierce(r: Floats, n: int) -> Floats:
    return n * np.cumsum(r**2)
