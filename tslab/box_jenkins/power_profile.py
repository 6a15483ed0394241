"""How likely each Box-Cox power is."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.box_jenkins.inputs import is_flat, varying_series
from tslab.core.chart import periods
from tslab.core.distributions import chi_squared
from tslab.core.least_squares import line

TRENDS = ("constant", "linear")
USUAL_REACH = 5
_LEAST = 4
_GRID = np.arange(-10 * USUAL_REACH, 10 * USUAL_REACH + 1) / 10
_FALL = 2  # of the log-likelihood: a little more than that to the ends of the 95% interval


@dataclass(frozen=True, eq=False)
class Profile:
    """The likelihood of normal noise around the `trend`, with the trend and variance at their best."""

    y: pd.Series
    trend: str

    @property
    def exists(self) -> bool:
        return len(self.y) >= _LEAST and not is_flat(self.y.to_numpy(), self.y.max())

    @cached_property
    def _logs(self) -> tuple[np.ndarray, float]:
        """ln y around its mean, so that the unit of y drops out of the search; and that mean."""
        y = varying_series(self.y.to_numpy(), "Choosing a Box-Cox power", _LEAST).to_numpy()
        logs = np.log(y)
        return logs - logs.mean(), float(logs.mean())

    def log_likelihood(self, power: float) -> float:
        logs, centre = self._logs
        n, top = len(logs), float((power * logs).max())  # dividing by e^top prevents overflow
        w = np.expm1(power * logs - top) / power if power else logs
        intercept, slope = line(w) if self.trend == "linear" else (w.mean(), 0.0)
        variance = max(np.mean((w - intercept - slope * periods(n)) ** 2), 1e-28 * w.var())
        return -n / 2 * (1 + math.log(math.tau * variance)) - n * (top + centre)

    @cached_property
    def curve(self) -> pd.Series:
        """From -5 to 5, and on from there until the curve has clearly fallen, as in the end it always does."""
        values = {power: self.log_likelihood(power) for power in _GRID.tolist()}
        for end in -USUAL_REACH, USUAL_REACH:
            while values[end] > max(values.values()) - _FALL:
                values |= {
                    power: self.log_likelihood(power) for power in np.linspace(end, 2 * end, 26).tolist()
                }
                end *= 2
        return pd.Series(values, name="log_likelihood").sort_index().rename_axis("power")

    @cached_property
    def best(self) -> float:
        from scipy.optimize import minimize_scalar

        powers, top = self.curve.index, int(self.curve.argmax())
        bounds = powers[top - 1], powers[top + 1]
        found = minimize_scalar(lambda x: -self.log_likelihood(x), bounds=bounds, options={"xatol": 1e-8})
        return round(float(found.x), 6) + 0.0 if -found.fun > self.curve.max() + 1e-9 else float(powers[top])

    def cutoff(self, level: float) -> float:
        return self.log_likelihood(self.best) - float(chi_squared(1).quantile(level)) / 2

    def interval(self, level: float) -> list[float]:
        from scipy.optimize import brentq

        cutoff = self.cutoff(level)

        def excess(power: float) -> float:
            return self.log_likelihood(power) - cutoff

        def limit(step: float) -> float:
            while excess(self.best + step) >= 0:
                step *= 2
            return float(brentq(excess, self.best, self.best + step))

        return [limit(-1), limit(1)]
