"""One replicate of the forecast bootstrap, as a table from the residuals to the future."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core.autoregression import Autoregression, coefficient_constants, right_side
from tslab.core.chart import Chart, Line, observed, periods, time_panel
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, Rule, StepTable, at
from tslab.core.symbols import Marked
from tslab.core.types import frozen
from tslab.resampling.ar_bootstrap import Paths, centred_residuals, replicate_paths


@frozen
class Replicate(Worked):
    """Columns y, residual, centred, pick (the period whose residual was drawn), shock, rebuilt and future."""

    y: pd.Series
    model: Autoregression
    number: int
    picks: np.ndarray

    @cached_property
    def _paths(self) -> Paths:
        return replicate_paths(self.model, self.picks[:, None])

    @cached_property
    def _refitted(self) -> list[Constant]:
        model, phi = self.model, self._paths.phi[:, 0]
        c = float(self._paths.c[0] + model.centre * (1 - phi.sum())) if model.constant else None
        return coefficient_constants(c, phi, "From least squares on the rebuilt series.", "_star")

    @cached_property
    def steps(self) -> StepTable:
        model, n, p = self.model, len(self.y), self.model.p
        residuals, centred, lags = model.regression.residuals, centred_residuals(model), range(1, p + 1)
        rebuilding = right_side([f"rebuilt[t - {lag}]" for lag in lags], model.constant) + " + shock[t]"
        first_values = Rule(range(1, p + 1), "y[t]", "A rebuilt series starts with the observed values.")

        def forward(h: int) -> str:
            cells = [f"{'future' if lag < h else 'y'}[t - {lag}]" for lag in lags]
            return right_side(cells, model.constant, "_star") + " + shock[t]"

        chance = f"Drawn at random from the periods {p + 1} to {n}, with replacement."
        rebuilt, future = (model.centre + path[:, 0] for path in (self._paths.rebuilt, self._paths.future))
        from_data = tuple(at(n + h, forward(h)) for h in lags)
        columns = [
            Column("y", "y_t", model.y, note="Observed."),
            Column("residual", "a_t", residuals, model.residual_formula, start=p + 1),
            Column("centred", "ã_t", centred, "residual[t] - mean", start=p + 1),
            Column("pick", "j_t", self.picks + p + 1, note=chance, start=p + 1),
            Column("shock", "a^*_t", centred[self.picks], "centred[pick[t]]", start=p + 1),
            Column("rebuilt", "y^*_t", rebuilt, rebuilding, special=(first_values,)),
            Column("future", "f^*_t", future, forward(p + 1), start=n + 1, special=from_data),
        ]
        mean = 0.0 if model.constant else float(residuals.mean())  # a constant makes it exactly 0
        constants = [
            *model.constants,
            Constant("mean", "ā", mean, note="The mean of the residuals."),
            *self._refitted,
        ]
        return StepTable(columns, constants, index=self.y.index)

    def report(self) -> Sequence[Block]:
        coefficients: dict[str, float] = {
            Marked(k.symbol): k.value for k in [*self.model.constants, *self._refitted]
        }
        return [Heading(f"Bootstrap replicate {self.number}"), Steps(self.steps), Pairs(coefficients)]

    def chart(self) -> Chart:
        n, rebuilt, future = len(self.y), self.steps.column("rebuilt"), self.steps.column("future")
        h = len(future.values)
        layers = [
            observed(self.y),
            Line(periods(n), rebuilt.values, "rebuilt", "second"),
            Line(periods(h + 1, n - 1), np.r_[self.model.y[-1], future.values], "one future", "forecast"),
        ]
        return Chart([time_panel(self.y, layers, "One bootstrap replicate", h)])
