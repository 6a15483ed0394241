"""Forecasts step by step, with the intervals that the ψ weights give."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.equation import Recursion
from tslab.box_jenkins.estimation.likelihood import carried_covariance
from tslab.box_jenkins.estimation.residuals import placed
from tslab.box_jenkins.psi import psi_table
from tslab.box_jenkins.working import Working
from tslab.core.chart import Band, Chart, Layer, Line, observed, periods, time_panel
from tslab.core.correlation import lagged, psi_weights
from tslab.core.forecaster import below_zero
from tslab.core.report import Block, Heading, Steps, take_care
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.core.symbols import Marked
from tslab.core.timeindex import future_index
from tslab.core.types import Floats, frozen

ESTIMATED = "Estimated: a search found it."
_UNSURE = (
    "The last shocks are estimated, not observed. This is the variance that their errors add, divided by σ^2. "
    "It comes from the covariances of the model, and fades as the series grows."
)
_UNSEEN = 1e-7  # a share of the variance that changes no digit shown


def normal_multiplier(level: float) -> float:
    """z, such that this share of a normal distribution lies within z standard deviations of its mean."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def psi_working(recursion: Recursion, count: int) -> Working:
    """The ψ weights. A star marks factors that are multiplied out, and so differ from the model's own φ and θ."""
    model, working = recursion.model, psi_table(recursion.ar, recursion.ma, count)
    starred = {"phi": model.lost or model.P, "theta": model.Q}
    helpers = [replace(c, symbol=f"{c.symbol}^*") if starred[c.name] else c for c in working.steps.helpers]
    return replace(working, working=replace(working.steps, helpers=helpers))


def fan(y: pd.Series, forecasts: Floats, bands: Sequence[tuple[Floats, Floats]], label: str) -> list[Layer]:
    """The forecasts in their bands, which open from the last observation."""
    n, last, h = len(y), y.iloc[-1], len(forecasts)
    shades = [
        Band(periods(h + 1, n - 1), np.r_[last, low], np.r_[last, high], label, "forecast")
        for low, high in bands
    ]
    return [Line(periods(h, n), forecasts, "forecast", "forecast", markers=h <= 6), *shades]


@frozen
class Forecasts(Worked):
    """The next h forecasts. Its table starts with the last observations and shocks that they use."""

    y: pd.Series
    recursion: Recursion
    shocks: Floats
    sigma2: float
    h: int
    level: float
    is_signed: bool

    @cached_property
    def points(self) -> Floats:
        return self.recursion.forecasts(self.y.to_numpy(), self.shocks, self.h)

    @cached_property
    def unsure(self) -> Floats:
        """What the ψ weights leave out of each variance, as a multiple of σ². With it, the variance is exact."""
        recursion, model = self.recursion, self.recursion.model
        if not (count := min(model.ma_span, self.h)):
            return np.zeros(self.h)
        polynomials = model.polynomials(recursion.coefficients[None])
        carried = carried_covariance(*polynomials, len(self.y) - model.lost, count)
        if not np.abs(carried).max() > _UNSEEN:
            return np.zeros(self.h)
        # The AR terms and the differences pass each of these errors on to every later forecast.
        reach = lagged(np.r_[np.zeros(count - 1), psi_weights(recursion.ar, (), self.h), 0], count)
        return np.maximum(np.vecdot(reach @ carried, reach), 0)

    @cached_property
    def std_errors(self) -> Floats:
        psi = psi_weights(self.recursion.ar, self.recursion.ma, self.h)
        return math.sqrt(self.sigma2) * np.sqrt(np.cumsum(psi**2) + self.unsure)

    def limits(self, level: float) -> tuple[Floats, Floats]:
        reach = normal_multiplier(level) * self.std_errors
        return self.points - reach, self.points + reach

    @property
    def intervals(self) -> pd.DataFrame:
        lower, upper = self.limits(self.level)
        columns = {"forecast": self.points, "std_error": self.std_errors, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, future_index(self.y.index, self.h), copy=True)

    @cached_property
    def steps(self) -> StepTable:
        recursion, n = self.recursion, len(self.y)
        p, q = len(recursion.ar), len(recursion.ma)
        span, (lower, upper) = max(p, q), self.limits(self.level)
        rules = tuple(at(n + k, self._formula(k)) for k in range(1, min(span, self.h) + 1))
        start = n + 1 - max(p, 1)
        columns = [Column("y", "y_t", self.y.to_numpy()[start - 1 :], note="Observed.", start=start)]
        if q:
            shocks = np.nan_to_num(placed(self.shocks, n)[-q:])
            note = "The best guess of this shock from the data. In a long series it is the residual."
            columns.append(Column("shock", "a_t", shocks, note=note, start=n + 1 - q))
        spread = "sqrt(sigma2*Sum(psi[j]**2, (j, 0, t - n - 1)))"
        columns.append(
            Column("forecast", "F_t", self.points, self._formula(span + 1), start=n + 1, special=rules)
        )
        if self.unsure.any():
            spread = "sqrt(sigma2*(Sum(psi[j]**2, (j, 0, t - n - 1)) + unsure[t]))"
            columns.append(Column("unsure", "u_t", self.unsure, note=_UNSURE, start=n + 1))
        columns += [
            Column("std_error", "se_t", self.std_errors, spread, start=n + 1),
            Column("lower", "L_t", lower, "forecast[t] - z*std_error[t]", start=n + 1),
            Column("upper", "U_t", upper, "forecast[t] + z*std_error[t]", start=n + 1),
        ]
        inside = (
            f"{100 * self.level:g}% of a normal distribution lies within z standard deviations of its mean."
        )
        constants = [
            *recursion.constants(ESTIMATED),
            Constant(
                "sigma2", "σ^2", self.sigma2, note="The variance of the shocks, estimated from the residuals."
            ),
            Constant("z", "z", normal_multiplier(self.level), note=inside),
            Constant("n", "n", n, note="The last period of the data."),
        ]
        psi = psi_working(recursion, self.h).steps
        return StepTable(columns, constants, [*psi.columns, *psi.helpers], self.y.index)

    def _formula(self, h: int) -> str:
        return self.recursion.formula(
            lambda lag: f"{'y' if lag >= h else 'forecast'}[t - {lag}]",
            lambda lag: f"shock[t - {lag}]" if lag >= h else "",
        )

    def report(self) -> Sequence[Block]:
        title = f"Forecasts of {self.recursion.model.name}, with {100 * self.level:g}% intervals"
        why = "u is the variance added because the last shocks are only estimated, as a multiple of σ^2."
        doubt = "" if self.is_signed else below_zero(self.y, self.points, self.limits(self.level)[0])
        return [
            Heading(title),
            Steps(self.steps),
            Marked(why if self.unsure.any() else ""),
            *take_care(doubt),
        ]

    def chart(self) -> Chart:
        layers = fan(self.y, self.points, [self.limits(self.level)], f"{100 * self.level:g}% interval")
        return Chart([time_panel(self.y, [observed(self.y), *layers], self.recursion.model.name, self.h)])
