"""What Cochrane-Orcutt and Hildreth-Lu return: a regression with AR(1) errors, and the search for its ρ."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Line, Panel, Points, periods
from tslab.core.problems import warn
from tslab.core.report import Block, Frame, Heading, Pairs, Steps, Values, take_care
from tslab.core.steps import Column, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats, frozen
from tslab.regression.model import estimates_of
from tslab.regression.on_x import RegressionOnX
from tslab.regression.regressors import with_intercept
from tslab.regression.transformed import (
    TransformedRegression,
    original_scale,
    transform,
    transformed_regression,
)

_FROM_FIT = "From least squares on the data transformed with this row's ρ."


@frozen
class CorrectedRegression(RegressionOnX):
    """`.coefficients` are on the original scale, and `.statistics` are those of `.transformed`.

    A fitted value or a forecast is the line plus the part of the last error that carries over.
    `tried` has a row for each ρ that was tried: ρ, the transformed regression's estimates, and its SSE.
    """

    rho: float
    transformed: TransformedRegression
    tried: Floats
    doubt: str = ""

    @classmethod
    def at(cls, rho: float, y: pd.Series, x: pd.DataFrame, doubt: str, **more: Any) -> Self:
        transformed = transformed_regression(y, x, rho)
        star = transformed.least_squares
        # Dividing the intercept by 1 - ρ divides its standard error too.
        fit = replace(
            star,
            design=transform(with_intercept(x), rho),
            terms=("intercept", *x.columns),
            estimates=original_scale(star.estimates, rho),
            root=np.vstack([star.root[0] / (1 - rho), star.root[1:]]),
        )
        parameters = Values({**estimates_of(fit), "rho": rho})
        if doubt:
            warn(doubt)
        fields = {"y": y, "x": x, "rho": rho, "transformed": transformed, "doubt": doubt, **more}
        return cls(least_squares=fit, parameters=parameters, **fields)

    @property
    def _fitted(self) -> Floats:
        return np.r_[np.nan, self.y.to_numpy()[1:] - self.least_squares.residuals]

    @property
    def equation(self) -> str:
        return f"{super().equation} + u(t), where u(t) = {self.rho:.4f} u(t-1) + a new error"

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        carried = self.rho ** periods(len(x))
        rows = with_intercept(x) - np.outer(carried, np.r_[1, self.x.iloc[-1]])
        forecasts = rows @ self.least_squares.estimates + carried * self.y.iloc[-1]
        new_errors = np.cumsum(np.r_[1, carried[:-1]] ** 2)
        return forecasts, new_errors + self.least_squares.leverage(rows)

    def _fit_columns(self) -> list[Column]:
        rho, intercept, *slopes, sse = self.tried.T
        return [
            Column("b0_star", "b_0^*", intercept, note=_FROM_FIT, row="k"),
            Column("b0", "b_0", intercept / (1 - rho), "b0_star[k]/(1 - rho[k])", row="k"),
            *(Column(f"b{j}", f"b_{{{j}}}", b, note=_FROM_FIT, row="k") for j, b in enumerate(slopes, 1)),
            Column("SSE", "SSE", sse, note=_FROM_FIT, row="k"),
        ]

    def _summary(self, search: Steps) -> Sequence[Block]:
        figures = {
            "ρ": self.rho,
            "s": self.statistics["std_error"],
            "d after": self.statistics["durbin_watson"],
        }
        pairs = self.headline() if self.least_squares.is_perfect else Pairs(figures)
        return [
            Heading(self.title),
            Marked(self.settings),
            search,
            Frame(self.coefficients),
            pairs,
            *take_care(self.doubt),
        ]


@frozen
class CochraneOrcutt(CorrectedRegression):
    """`sums` holds each iteration's Σ e_t e_{t-1} and Σ e_{t-1}²."""

    converged: bool
    sums: Floats

    def iteration(self, k: int) -> TransformedRegression:
        """The transformed data and their regression in iteration k."""
        k = checks.whole_number(k, "The iteration k", most=len(self.tried))
        return transformed_regression(self.y, self.x, float(self.tried[k - 1, 0]))

    @cached_property
    def steps(self) -> StepTable:
        source = "e is y minus the line of the iteration before, or minus the least-squares line at first."
        return StepTable(
            [
                Column(
                    "products",
                    "P_k",
                    self.sums[:, 0],
                    note=f"The sum of e_t e_{{t-1}}, where {source}",
                    row="k",
                ),
                Column(
                    "squares", "Q_k", self.sums[:, 1], note=f"The sum of e_{{t-1}}^2, where {source}", row="k"
                ),
                Column("rho", "ρ_k", self.tried[:, 0], "products[k]/squares[k]", row="k"),
                *self._fit_columns(),
            ]
        )

    def report(self) -> Sequence[Block]:
        return self._summary(Steps(self.steps, most_rows=6))

    def _panels(self) -> list[Panel]:
        path = Line(
            periods(len(self.tried) + 1, -1), np.r_[0, self.tried[:, 0]], "", "fit", len(self.tried) <= 40
        )
        reach = max(1.0, 1.05 * abs(self.rho))
        xlim, ylim = (-0.3, max(15, len(self.tried)) + 0.3), (-reach if self.rho < 0 else -0.05, reach)
        return [
            *super()._panels(),
            Panel([path], "The search for ρ", "iteration k", "ρ", xlim=xlim, ylim=ylim),
        ]


@frozen
class HildrethLu(CorrectedRegression):
    @cached_property
    def steps(self) -> StepTable:
        grid = Column("rho", "ρ_k", self.tried[:, 0], note="A value of the grid.", row="k")
        return StepTable([grid, *self._fit_columns()])

    def report(self) -> Sequence[Block]:
        best = int(self.tried[:, -1].argmin()) + 1
        return self._summary(
            Steps(self.steps, most_rows=10 if len(self.tried) <= 10 else 5, focus=("SSE", best))
        )

    def sse_panel(self, *more: Points) -> Panel:
        rho, sse = self.tried[self.tried[:, 0].argsort()][:, [0, -1]].T
        least = Points([rho[sse.argmin()]], [sse.min()], "least SSE", "alert", ring=True)
        return Panel([Line(rho, sse, "", "fit", len(rho) <= 30), least, *more], "SSE for each ρ", "ρ", "SSE")

    def _panels(self) -> list[Panel]:
        return [self.sse_panel(), *super()._panels()]
