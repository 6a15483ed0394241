"""Sums over lags that several parts of the course need."""

from collections.abc import Sequence

import numpy as np

from tslab.core.types import Floats


def autocorrelations(y: Floats, lags: int) -> Floats:
    """r_1 to r_lags. Each divides by the whole sum of squares."""
    deviations = y - y.mean()
    products = [deviations[k:] @ deviations[: len(y) - k] for k in range(1, lags + 1)]
    return np.array(products) / (deviations @ deviations)


def ljung_box_sums(r: Floats, n: int) -> Floats:
    """Q up to each lag, from the autocorrelations of n values."""
    return n * (n + 2) * np.cumsum(r**2 / (n - np.arange(1, len(r) + 1)))


def lagged(y: Floats, lags: int) -> Floats:
    """The columns y_{t-1} to y_{t-lags}, with a row for each t from lags + 1 on."""
    return np.lib.stride_tricks.sliding_window_view(y, lags + 1)[:, -2::-1][:, :lags]


def psi_weights(ar: Sequence[float] | Floats, ma: Sequence[float] | Floats, count: int) -> Floats:
    """ψ_0 = 1 and the count - 1 weights after it: ψ_j = φ_1 ψ_{j-1} + ... + φ_p ψ_{j-p} - θ_j."""
    phi, theta, psi = list(map(float, ar)), list(map(float, ma)), [1.0]
    for j in range(1, count):
        past = sum(phi[i] * psi[j - 1 - i] for i in range(min(j, len(phi))))
        psi.append(past - (theta[j - 1] if j <= len(theta) else 0))
    return np.array(psi)
