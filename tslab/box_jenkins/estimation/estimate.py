"""The numbers of a finished search: coefficients, errors, and reasons to doubt them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation import likelihood
from tslab.box_jenkins.estimation.criterion import Criterion, Scores
from tslab.box_jenkins.estimation.curvature import std_errors
from tslab.box_jenkins.estimation.equation import Recursion
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.estimation.search import Descent, coefficients_at
from tslab.core.types import Floats

_BOUNDARY = 0.995  # of 1/|root|
_VALUES_PER_TERM = 3
_FEWEST_PAIRS = 8  # of values one season apart
# By kind of coefficient: the finding, the likely cause if a difference would explain it, and the cause if not.
_ADVICE = {
    "ar": (
        "The AR part is on the boundary of stationarity.",
        "The series may need one more difference (d).",
        "The series may have a season or a cycle that never fades, or the model may have too many terms.",
    ),
    "sar": (
        "The seasonal AR part is on the boundary of stationarity.",
        "Try a seasonal difference (D).",
        "The model may have too many terms, or the series too few seasons.",
    ),
    "ma": (
        "The MA part is on the boundary of invertibility.",
        "The series may be differenced too often (d), or the model may have too many terms.",
        "The model may have too many terms, or the wrong ones.",
    ),
    "sma": (
        "The seasonal MA part is on the boundary of invertibility.",
        "The seasonal pattern may be fixed, or the series may have too few seasons.",
        "The series may need a seasonal difference (D), or may have too few seasons.",
    ),
}


class Errors(NamedTuple):
    """Each ends at t = n. They differ from one another only for "ml", and mostly at the start."""

    residuals: Floats  # y - fitted
    scaled: Floats  # all with the same variance, for tests
    shocks: Floats  # the best guess of a_t from all the data, for forecasts
    factor: Floats | None = None  # the band of the Cholesky factor


@dataclass(frozen=True, eq=False)
class Estimate:
    criterion: Criterion
    descent: Descent

    @property
    def model(self) -> Model:
        return self.criterion.model

    @cached_property
    def coefficients(self) -> Floats:
        return coefficients_at(self.model, self.descent.path[-1:])[0]

    @cached_property
    def scores(self) -> Scores:
        return self.criterion.scores(self.coefficients[None])

    @cached_property
    def recursion(self) -> Recursion:
        mean = self.criterion.centre + self.criterion.scale * float(self.scores.mean[0])
        return Recursion(self.model, self.coefficients, mean)

    @property
    def values(self) -> Floats:
        """One for each term."""
        return np.append(self.coefficients, [self.recursion.mean] * self.model.constant)

    @cached_property
    def std_errors(self) -> Floats:
        return std_errors(self.criterion, self.coefficients, float(self.scores.mean[0]))

    @property
    def log_likelihood(self) -> float:
        return float(self.criterion.log_likelihood(self.scores)[0])

    @cached_property
    def errors(self) -> Errors:
        centred = (self.criterion.w - self.recursion.mean)[None]
        ar, ma = self.model.polynomials(self.coefficients[None])
        if self.criterion.method == "css":
            residuals = likelihood.conditional_errors(centred, ar, ma)[0, 0]
            return Errors(residuals, residuals, residuals)
        solved, factor = likelihood.exact_errors(centred, ar, ma)
        scaled = solved[0, 0]
        shocks = likelihood.expected_shocks(scaled, factor, ar, ma)
        if self.criterion.method == "uls":
            return Errors(shocks, shocks, shocks)
        return Errors(scaled * factor[0, :, 0], scaled, shocks, factor[0])

    @property
    def sigma2(self) -> float:
        scaled = self.errors.scaled
        lost = len(self.model.terms) if self.criterion.method == "uls" else 0
        return float(scaled @ scaled) / (len(scaled) - lost)

    @cached_property
    def on_boundary(self) -> list[str]:
        """The kinds of coefficient whose polynomial has a root on, or next to, the unit circle."""
        roots = self.model.inverse_roots(self.coefficients)
        return [kind for kind, inverses in roots.items() if np.abs(inverses).max() > _BOUNDARY]

    def nearest_to_one(self, kind: str) -> float:
        """How far from 1 the nearest inverse root of this kind is. A difference is a root at 1."""
        return float(np.abs(self.model.inverse_roots(self.coefficients)[kind] - 1).min())

    def _advice(self, kind: str) -> str:
        finding, at_one, elsewhere = _ADVICE[kind]
        return f"{finding} {at_one if self.nearest_to_one(kind) < 0.1 else elsewhere}"

    @property
    def shortage(self) -> str:
        """Why the series is too short for these terms; empty when it is not."""
        model, n = self.model, len(self.criterion.w)
        lag = model.m * max(model.P, model.Q)
        if lag and n - lag < (enough := max(model.m, _FEWEST_PAIRS)):
            return (
                f"The series is too short for a seasonal term: the pairs of values {lag} periods apart number "
                f"only {n - lag}. Use at least {model.lost + lag + enough} values, or leave the term out."
            )
        if model.size and len(self.errors.scaled) < _VALUES_PER_TERM * len(model.terms):
            return (
                f"The series is too short for {len(model.terms)} coefficients: there are only "
                f"{len(self.errors.scaled)} residuals. Use fewer terms, or a longer series."
            )
        return ""

    @property
    def doubts(self) -> list[str]:
        doubts = [*filter(None, [self.shortage]), *map(self._advice, self.on_boundary)]
        if not self.descent.converged:
            doubts.append(
                f"The search did not converge in {len(self.descent.path) - 1} iterations. "
                "Try fewer terms, or a larger max_iterations."
            )
        if np.isnan(self.std_errors).any():
            cause = "" if doubts else " Some terms may cancel each other, so try fewer."
            doubts.append(f"The standard errors cannot be found, because this is not a clear optimum.{cause}")
        elif self.on_boundary:
            doubts.append("Do not trust standard errors and p-values on the boundary.")
        return doubts

    @property
    def history(self) -> pd.DataFrame:
        criterion, path = self.criterion, coefficients_at(self.model, self.descent.path)
        scores = criterion.scores(path)
        means = criterion.centre + criterion.scale * scores.mean
        table = pd.DataFrame(np.c_[path, means][:, : len(self.model.terms)], columns=self.model.terms)
        table["log_likelihood" if criterion.method == "ml" else "sum_of_squares"] = criterion.in_own_unit(
            scores
        )
        return table.rename_axis("iteration")
