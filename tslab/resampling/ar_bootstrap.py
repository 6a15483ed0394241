"""The residual bootstrap of an AR(p) model, with all the replicates of a chunk as columns of one array."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from tslab.core.autoregression import Autoregression, is_explosive
from tslab.core.correlation import psi_weights
from tslab.core.distributions import normal
from tslab.core.monte_carlo import CEILING, chunks, run_ar
from tslab.core.problems import InputError
from tslab.core.progress import progress
from tslab.core.types import Floats
from tslab.resampling.percentiles import tails

_NOISE = 1e-10  # a lag is constant, or repeats the others, when less than this share of it is left


@dataclass(frozen=True)
class Paths:
    """One column for each replicate. Everything is measured from the model's centre."""

    rebuilt: Floats
    c: Floats
    phi: Floats
    future: Floats


def centred_residuals(model: Autoregression) -> Floats:
    return model.regression.residuals - model.regression.residuals.mean()


def draw_picks(model: Autoregression, horizon: int, count: int, chance: RandomState) -> np.ndarray:
    """Which residual each period gets. A replicate's picks do not depend on the size of the chunks."""
    residuals = len(model.y) - model.p
    return chance.randint(residuals, size=(count, residuals + horizon), dtype=np.int32).T


def replicate_paths(model: Autoregression, picks: np.ndarray) -> Paths:
    """The method: rebuild the series, fit it again, and run forward from the observed last values."""
    y, p = model.y - model.centre, model.p
    shocks = centred_residuals(model)[np.ascontiguousarray(picks)]
    past, fresh = shocks[: len(y) - p], shocks[len(y) - p :]
    rebuilt = run_ar(y[:p], model.centred_c, model.phi, past)
    refuse_overflow(
        rebuilt[-1], "its rebuilt series grow too large to hold. Difference y, or correct its outliers"
    )
    c, phi = _refit(model, rebuilt, past)
    return Paths(rebuilt, c, phi, run_ar(y[-p:], c, phi, fresh)[p:])


def _refit(model: Autoregression, rebuilt: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """Least squares on every column at once, by Gram-Schmidt.

    A rebuilt series is the fitted model plus its shocks, so regressing the shocks on the lags gives
    the change in the coefficients. A lag that happens not to vary keeps the fitted coefficient.
    """
    p = model.p
    columns = [rebuilt[p - lag : -lag] for lag in range(1, p + 1)] + [shocks]
    floors = [_NOISE**2 * (_dot(column, column) + model.regression.sse) for column in columns[:p]]
    means = np.array([column.mean(axis=0) for column in columns]) * model.constant
    columns = [column - mean for column, mean in zip(columns, means, strict=True)]
    slopes = np.zeros((p, p + 1, shocks.shape[1]))
    for i in range(p):
        squares = _dot(columns[i], columns[i])
        squares[squares <= floors[i]] = np.inf
        for j in range(i + 1, p + 1):
            slopes[i, j] = _dot(columns[i], columns[j]) / squares
            if i < p - 1:
                columns[j] -= slopes[i, j] * columns[i]
    change = slopes[:, p]
    for i in reversed(range(p - 1)):
        change[i] -= _dot(slopes[i, i + 1 : p], change[i + 1 :])
    return model.centred_c + means[p] - _dot(change, means[:p]), model.phi[:, None] + change


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("tb,tb->b", first, second)


def simulate_futures(
    model: Autoregression, horizon: int, count: int, chance: RandomState
) -> tuple[Floats, int]:
    """The future of each replicate, in a row for each horizon, and how many refits were explosive."""
    futures, done, explosive = np.empty((horizon, count)), 0, 0
    width = max(len(model.y) * (model.p + 4) // 5 + horizon, model.p**2)
    for size in progress(chunks(count, width), "Bootstrapping"):
        paths = replicate_paths(model, draw_picks(model, horizon, size, chance))
        futures[:, done : done + size] = model.centre + paths.future
        done, explosive = done + size, explosive + int(is_explosive(paths.phi).sum())
        del paths  # or two chunks would be held at once
    return futures, explosive


def percentile_limits(futures: Floats, level: float) -> Floats:
    """The lower and the upper limit at each horizon. A few rows at a time, since sorting makes a copy."""
    parts = np.split(futures, np.cumsum(chunks(*futures.shape))[:-1])
    limits = np.hstack([np.quantile(part, tails(level), axis=1) for part in parts])
    refuse_overflow(limits, "the limits grow too large to hold. Use a shorter horizon, or difference y")
    return limits


def point_forecasts(model: Autoregression, horizon: int) -> Floats:
    last = model.y[-model.p :] - model.centre
    forecasts = run_ar(last, model.centred_c, model.phi, np.zeros((horizon, 1)))[model.p :, 0]
    refuse_overflow(forecasts, "its forecasts grow too large to hold. Use a shorter horizon, or difference y")
    return model.centre + forecasts


def std_errors(model: Autoregression, horizon: int) -> Floats:
    """Box and Jenkins' standard error of each forecast: σ √(ψ_0² + ... + ψ_{h-1}²)."""
    return model.sigma * np.hypot.accumulate(psi_weights(model.phi, (), horizon))


def normal_limits(model: Autoregression, horizon: int, level: float) -> Floats:
    z = normal().quantile(tails(level)[1])
    return point_forecasts(model, horizon) + np.outer([-z, z], std_errors(model, horizon))


def refuse_overflow(values: Floats, what_then: str) -> None:
    if not np.abs(values).max() < CEILING / 1e10:
        raise InputError(f"The AR model of y is explosive, or nearly so, and {what_then}.")
