"""What each method makes as small as possible."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tslab.box_jenkins.estimation.likelihood import conditional_errors, exact_errors
from tslab.box_jenkins.estimation.model import Model
from tslab.core.types import Floats

METHODS = {
    "ml": "maximum likelihood",
    "uls": "unconditional least squares",
    "css": "conditional least squares",
}
_MOST_CELLS = 400_000  # of the bands that are in memory at one time


class Scores(NamedTuple):
    """One value for each candidate. `log_det` is the sum of the logarithms of the errors' variances."""

    sum_of_squares: Floats
    log_det: Floats
    mean: Floats


@dataclass(frozen=True, eq=False)
class Criterion:
    """Works on (w - centre)/scale, where w is the differenced series, so that the unit does not matter."""

    model: Model
    method: str
    w: Floats

    @cached_property
    def centre(self) -> float:
        return float(self.w.mean()) if self.model.constant else 0.0

    @cached_property
    def scale(self) -> float:
        return math.sqrt(np.mean((self.w - self.centre) ** 2))

    @cached_property
    def columns(self) -> Floats:
        x = (self.w - self.centre) / self.scale
        return np.array([x, np.ones(len(x))] if self.model.constant else [x])

    def scores(self, coefficients: Floats, mean: Floats | None = None) -> Scores:
        """Where no mean is given each candidate gets its best one, which is a regression on a column of ones."""
        width = max(self.model.ar_span, self.model.ma_span) + 2
        most = max(1, _MOST_CELLS // (len(self.w) * width))
        if len(coefficients) > most:
            chunks = (slice(k, k + most) for k in range(0, len(coefficients), most))
            parts = [self.scores(coefficients[rows], None if mean is None else mean[rows]) for rows in chunks]
            return Scores(*np.concatenate(parts, axis=1))
        ar, ma = self.model.polynomials(coefficients)
        if self.method == "css":
            errors, log_det = conditional_errors(self.columns, ar, ma), np.zeros(len(ar))
        else:
            errors, factor = exact_errors(self.columns, ar, ma)
            log_det = 2 * np.log(factor[..., 0]).sum(axis=1)
        left = errors[0]
        if self.model.constant:
            ones = errors[1]
            if mean is None:
                mean = np.vecdot(ones, left) / np.maximum(np.vecdot(ones, ones), 1e-300)
            left = left - mean[:, None] * ones
        return Scores(np.vecdot(left, left), log_det, np.zeros(len(ar)) if mean is None else mean)

    def heights(self, coefficients: Floats, mean: Floats | None = None) -> Floats:
        """Half the logarithm of the sum of squares. "ml" adds the determinant, which makes it
        -log-likelihood/n apart from a constant. A candidate that cannot be scored gets infinity."""
        total, log_det, _ = self.scores(coefficients, mean)
        heights = np.log(total / len(self.w) + 1e-30) / 2
        if self.method == "ml":
            heights += log_det / (2 * len(self.w))
        return np.where(np.isfinite(heights + log_det), heights, np.inf)

    def log_likelihood(self, scores: Scores) -> Floats:
        """In the data's own unit, with σ² at its best value. Conditional for "css", otherwise exact."""
        n = len(self.w) - (self.model.ar_span if self.method == "css" else 0)
        log_variance = np.log(scores.sum_of_squares / n + 1e-30) + 2 * math.log(self.scale)
        return -(n * (1 + math.log(math.tau) + log_variance) + scores.log_det) / 2

    def in_own_unit(self, scores: Scores) -> Floats:
        """The figure that a student reads: the log-likelihood for "ml", otherwise the sum of squares."""
        return self.log_likelihood(scores) if self.method == "ml" else scores.sum_of_squares * self.scale**2
