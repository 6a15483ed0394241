"""A fitted ARIMA model: what it shows, and what can be asked of it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tslab.box_jenkins import portmanteau
from tslab.box_jenkins.estimation import summary
from tslab.box_jenkins.estimation.estimate import Estimate
from tslab.box_jenkins.estimation.forecasts import ESTIMATED, Forecasts, fan, psi_working
from tslab.box_jenkins.estimation.residuals import placed, residual_steps
from tslab.box_jenkins.estimation.surface import surface_panel
from tslab.box_jenkins.process import ArimaProcess
from tslab.box_jenkins.working import WorkedByLag, WorkedTest, Working
from tslab.core import checks, diagnostics
from tslab.core.accuracy import MEASURES, OTHER_NAMES
from tslab.core.chart import Chart, Layer, periods
from tslab.core.explanation import Explanation
from tslab.core.forecaster import Forecaster
from tslab.core.least_squares import coefficient_table, fit_statistics
from tslab.core.limits import MAX_HORIZON, MAX_LAGS
from tslab.core.report import Block, Heading, Report, Steps, Values
from tslab.core.result import draw
from tslab.core.steps import StepTable
from tslab.core.timeindex import season_length
from tslab.core.types import Floats, frozen

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from tslab.box_jenkins.estimation.overfitting import Overfit


@frozen
class ArimaFit(Forecaster, WorkedByLag):
    """It shows a summary. `show()` gives the residual table, and `forecast_steps(h)` that of the forecasts."""

    estimate: Estimate

    @property
    def order(self) -> tuple[int, int, int]:
        model = self.estimate.model
        return model.p, model.d, model.q

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each estimate with its test of 0: by the normal for "ml", as R, and otherwise by Student's t."""
        estimate, terms = self.estimate, self.estimate.model.terms
        df = None if estimate.criterion.method == "ml" else len(estimate.errors.scaled) - len(terms)
        return coefficient_table(terms, estimate.values, estimate.std_errors, df)

    @property
    def constant(self) -> float:
        """c = μ(1 - φ_1 - ... - φ_p): what Minitab calls Constant. R's "intercept" is the mean μ."""
        return self.estimate.recursion.constant

    @cached_property
    def statistics(self) -> Values:
        """R² and the like describe the differenced series. The criteria also count σ², as in R."""
        estimate, k = self.estimate, len(self.estimate.model.terms)
        scaled = estimate.errors.scaled
        figures = fit_statistics(
            estimate.criterion.w[-len(scaled) :], scaled, k, estimate.log_likelihood, k + 1
        )
        return Values({**figures, "sigma2": estimate.sigma2})

    @property
    def equation(self) -> str:
        """The model multiplied out, with enough digits to give its forecasts on a calculator."""
        level = float(np.abs(self.y.to_numpy()).max()) / math.sqrt(self.estimate.sigma2)
        return self.estimate.recursion.written_out(min(8, max(0, math.ceil(math.log10(level / 10)))))

    @property
    def converged(self) -> bool:
        return self.estimate.descent.converged

    @property
    def history(self) -> pd.DataFrame:
        """The estimates after each iteration of the search that ended lowest. Row 0 is its start."""
        return self.estimate.history

    def plot_surface(self, ax: "Axes | None" = None) -> "Axes":
        """The sum of squares, or the log-likelihood, over one or two coefficients, with the path of the search."""
        return draw(Chart([surface_panel(self.estimate)]), ax)

    @property
    def on_boundary(self) -> bool:
        """A root is on, or next to, the unit circle: the model is only just stationary or invertible."""
        return bool(self.estimate.on_boundary)

    @property
    def process(self) -> ArimaProcess:
        """The fitted ARMA process of the differenced series, with its true ACF, PACF and roots."""
        recursion = self.estimate.recursion
        ar, ma = map(np.ndarray.tolist, recursion.arma)
        return ArimaProcess(ar, ma, mean=recursion.mean, sigma=math.sqrt(self.estimate.sigma2))

    @property
    def is_stationary(self) -> bool:
        """The differenced series is stationary under this model, clear of the boundary."""
        return not {"ar", "sar"} & set(self.estimate.on_boundary)

    @property
    def is_invertible(self) -> bool:
        """The model is invertible, clear of the boundary."""
        return not {"ma", "sma"} & set(self.estimate.on_boundary)

    def ljung_box(self, lags: int | None = None, significance: float = 0.05) -> WorkedTest:
        """Are the residuals white noise? One degree of freedom is lost for each AR and MA coefficient.

        `lags` is two seasons if the model or the dates have one, and otherwise 10. It is at most n/5 where
        that leaves three degrees of freedom, as in R.
        """
        model, scaled = self.estimate.model, self.estimate.errors.scaled
        if lags is None:
            # A model with no seasonal part is the one most likely to leave a season in its residuals.
            season = model.m if model.is_seasonal else season_length(self.y.index)
            usual = diagnostics.lags_to_test(len(scaled), season)
            lags = min(max(usual, model.size + 3), len(scaled) - 1, MAX_LAGS)
        return portmanteau.ljung_box(scaled / self.estimate.criterion.scale, lags, model.size, significance)

    def diagnostics(self, lags: int | None = None, significance: float = 0.05) -> diagnostics.Diagnostics:
        """Four plots of the residuals, with tests of independence, normality, zero mean and constant variance."""
        scaled, white = self.estimate.errors.scaled, self.ljung_box(lags, significance)
        t = periods(len(scaled), len(self.y) - len(scaled))
        tests = {
            "independence": white,
            "normality": diagnostics.normality(scaled, white.significance),
            "zero mean": diagnostics.zero_mean(scaled, white.significance),
            **diagnostics.variance_tests(scaled, None, white.significance, autocorrelated=white.reject),
        }
        return diagnostics.Diagnostics(
            residuals=scaled.copy(), fitted=self._fitted[t - 1], tests=tests, first_t=int(t[0])
        )

    def overfit(self, significance: float = 0.05) -> "Overfit":
        """Fit the model again with p + 1, and with q + 1, and test each added term."""
        from tslab.box_jenkins.estimation.overfitting import overfit

        return overfit(self, checks.fraction(significance, "significance"))

    def psi_table(self, k: int = 10) -> Working:
        """The first k ψ weights, from ψ_0 = 1, with any differences multiplied in."""
        return psi_working(self.estimate.recursion, checks.whole_number(k, "k", most=MAX_HORIZON))

    def forecast_steps(self, h: int = 3, level: float = 0.95) -> Forecasts:
        """The next h forecasts and their intervals as a step table."""
        return Forecasts(
            y=self.y,
            recursion=self.estimate.recursion,
            shocks=self.estimate.errors.shocks,
            sigma2=self.estimate.sigma2,
            h=checks.horizon(h),
            level=checks.fraction(level, "level"),
            is_signed=self.is_signed,
        )

    def forecast_interval(self, h: int = 1, level: float = 0.95) -> pd.DataFrame:
        """forecast ± z × std_error, for normal shocks. The coefficients are treated as known."""
        table = self.forecast_steps(h, level).intervals
        self._doubt_sign(table["forecast"], table["lower"])
        return table

    @property
    def needs_true_zero(self) -> bool:
        return not (self.estimate.model.constant or self.estimate.model.lost)

    def _ahead(self, h: int) -> Floats:
        return self.forecast_steps(h).points

    @cached_property
    def _fitted(self) -> Floats:
        return self.y.to_numpy() - placed(self.estimate.errors.residuals, len(self.y))

    @cached_property
    def steps(self) -> StepTable:
        estimate = self.estimate
        return residual_steps(
            self.y, estimate.recursion, estimate.criterion.method, estimate.errors, ESTIMATED
        )

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of "constant" or a measure, of "psi" at lag t, or, with t past the
        data, of "forecast", "std_error", "lower" or "upper"."""
        n = len(self.y)
        if column in [*MEASURES, *OTHER_NAMES]:
            return self.accuracy.explain(column)
        if column == "psi":
            return self.psi_table(checks.whole_number(t, "The lag of ψ", 0, MAX_HORIZON - 1) + 1).explain(
                column, t
            )
        if column in ("unsure", "std_error", "lower", "upper") or (checks.is_number(t) and t and t > n):
            return self.forecast_steps(checks.whole_number(t, "t", n + 1, n + MAX_HORIZON) - n).explain(
                column, t
            )
        return super().explain(column, t, j)

    def show(self, rows: int | None = None) -> Report:
        """The residual table, with up to `rows` rows: by default, all of them."""
        most = len(self.y) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report(
            [Heading(self.title), self.equation, Steps(self.steps, most_rows=most), *self.accuracy.report()]
        )

    def report(self) -> Sequence[Block]:
        return summary.blocks(self)

    @property
    def _usual_horizon(self) -> int:
        model = self.estimate.model
        return 2 * model.m if model.is_seasonal else super()._usual_horizon

    def _forecast_layers(self, h: int) -> list[Layer]:
        ahead = self.forecast_steps(h)
        return fan(self.y, ahead.points, [ahead.limits(0.95), ahead.limits(0.8)], "80% and 95% intervals")
