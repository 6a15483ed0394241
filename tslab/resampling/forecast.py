"""Percentile bootstrap forecast intervals (selang kepercayaan bootstrap persentil) for AR(p)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tslab.core import checks
from tslab.core.autoregression import Autoregression, checked_autoregression, is_explosive, right_side
from tslab.core.chart import Band, Layer, Line, periods
from tslab.core.correlation import psi_weights
from tslab.core.distributions import normal
from tslab.core.forecaster import Forecaster, below_zero
from tslab.core.limits import MAX_REPLICATES
from tslab.core.monte_carlo import checked_seed, chunks, generator
from tslab.core.problems import InputError
from tslab.core.report import Block, Heading, Pairs, Steps, Values
from tslab.core.result import Worked
from tslab.core.series import as_series
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.resampling import ar_bootstrap
from tslab.resampling.percentiles import percent, tails, thin_tails, warn_of
from tslab.resampling.replicate import Replicate

MAX_FUTURES = 20_000_000  # replicates times horizon: these are all kept
MAX_WORK = 2 * 10**9  # replicates times length times order
_MANY_EXPLOSIVE = 0.05


def bootstrap_forecast(
    y: SeriesLike,
    order: int,
    horizon: int,
    level: float = 0.95,
    replicates: int = 2000,
    constant: bool = True,
    seed: int | None = None,
) -> "BootstrapForecast":
    """Forecast intervals for an AR(p) model that do not assume normal errors.

    Each replicate rebuilds the series from resampled residuals, fits it again, and runs forward from the
    observed last values with fresh residuals. The limits are percentiles of those futures.
    """
    series, horizon, level = as_series(y), checks.horizon(horizon), checks.fraction(level, "level")
    replicates = checks.whole_number(replicates, "replicates", least=2, most=MAX_REPLICATES)
    model, seed = checked_autoregression(series, order, constant), checked_seed(seed)
    most = min(MAX_FUTURES // horizon, MAX_WORK // (len(series) * model.p))
    if replicates > most:
        raise InputError(
            f"With {len(series)} values, order {model.p} and horizon {horizon}, replicates can be at most "
            f"{most}, but it is {replicates}. Use fewer replicates, or a shorter series or horizon."
        )
    points = ar_bootstrap.point_forecasts(model, horizon)  # refuses an overflow before the long work
    futures, explosive = ar_bootstrap.simulate_futures(model, horizon, replicates, generator(seed))
    futures.flags.writeable = False
    limits = ar_bootstrap.percentile_limits(futures, level)
    lowest = np.minimum(limits[0], ar_bootstrap.normal_limits(model, horizon, level)[0])
    warn_of(
        _explosion(model, explosive, replicates),
        thin_tails(replicates, level),
        below_zero(series, points, lowest),
    )
    return BootstrapForecast(
        title="Bootstrap forecast intervals",
        y=series,
        parameters=Values(model.parameters),
        model=model,
        level=level,
        seed=seed,
        futures=futures.T,
        limits=limits,
        explosive=explosive,
    )


def _explosion(model: Autoregression, explosive: int, replicates: int) -> str:
    fitted = bool(is_explosive(model.phi))
    if not fitted and explosive <= _MANY_EXPLOSIVE * replicates:
        return ""
    return (
        f"{'The fitted model is not stationary, and ' * fitted}{explosive} of the {replicates} refits are "
        "explosive, so the intervals are doubtful. If y has a trend, difference it; if it is short, use more data."
    )


@frozen
class BootstrapForecast(Forecaster, Worked):
    """The table has a row for each horizon h: forecast, lower, upper, normal_lower and normal_upper.

    `futures` has a row for each replicate. `explosive` counts the refits that were not stationary;
    they stay in the percentiles. `seed` gives the same result again.
    """

    model: Autoregression
    level: float
    seed: int
    futures: Floats
    limits: Floats
    explosive: int

    @property
    def replicates(self) -> int:
        return len(self.futures)

    @property
    def horizon(self) -> int:
        return self.futures.shape[1]

    @property
    def needs_true_zero(self) -> bool:
        return not self.model.constant

    def replicate(self, number: int = 1) -> Replicate:
        """One replicate step by step, from the residuals to its future."""
        number, chance = (
            checks.whole_number(number, "The replicate", most=self.replicates),
            generator(self.seed),
        )
        for size in chunks(number, len(self.y) + self.horizon):
            picks = ar_bootstrap.draw_picks(self.model, self.horizon, size, chance)
        return Replicate(y=self.y, model=self.model, number=number, picks=picks[:, -1].copy())

    @property
    def _fitted(self) -> Floats:
        return self.model.y - self.model.from_first(self.model.regression.residuals)

    def _ahead(self, h: int) -> Floats:
        return ar_bootstrap.point_forecasts(self.model, h)

    @cached_property
    def steps(self) -> StepTable:
        model, horizon, lags = self.model, self.horizon, range(1, self.model.p + 1)

        def forecast(h: int) -> str:
            cells = [f"forecast[h - {lag}]" if lag < h else f"y[n + h - {lag}]" for lag in lags]
            return right_side(cells, model.constant)

        def weight(j: int) -> str:
            return right_side([f"psi[j - {lag}]" for lag in lags[:j]], constant=False)

        below, above = (
            f"{percent(share)} of the {self.replicates} futures lie below it." for share in tails(self.level)
        )
        lower, upper = ar_bootstrap.normal_limits(model, horizon, self.level)
        from_data = tuple(at(h, forecast(h)) for h in lags)
        columns = [
            Column(
                "forecast", "F_{n+h}", self._ahead(horizon), forecast(model.p + 1), special=from_data, row="h"
            ),
            Column("lower", "L^*_h", self.limits[0], note=below, row="h"),
            Column("upper", "U^*_h", self.limits[1], note=above, row="h"),
            Column("normal_lower", "L_h", lower, "forecast[h] - z*std_error[h]", row="h"),
            Column("normal_upper", "U_h", upper, "forecast[h] + z*std_error[h]", row="h"),
        ]
        psi, spread = psi_weights(model.phi, (), horizon), ar_bootstrap.std_errors(model, horizon)
        first_weights = (at(0, note="Always 1."), *(at(j, weight(j)) for j in lags))
        helpers = [
            Column("y", "y_t", model.y, note="Observed."),
            Column("psi", "ψ_j", psi, weight(model.p), start=0, special=first_weights, row="j"),
            Column("std_error", "se_h", spread, "sigma*sqrt(Sum(psi[j]**2, (j, 0, h - 1)))", row="h"),
        ]
        return StepTable(columns, self._constants, helpers)

    @property
    def _constants(self) -> list[Constant]:
        model, share = self.model, tails(self.level)[1]
        return [
            *model.constants,
            Constant("n", "n", len(self.y), note="The length of the series."),
            Constant("SSE", "SSE", model.regression.sse, note="The sum of the squared residuals."),
            Constant("df", "df", model.regression.df, note="The residuals, less one for each coefficient."),
            Constant("sigma", "σ", model.sigma, "sqrt(SSE/df)"),
            Constant(
                "z", "z", float(normal().quantile(share)), note=f"{percent(share)} of N(0, 1) lies below it."
            ),
        ]

    def report(self) -> Sequence[Block]:
        facts = {"level": percent(self.level), "replicates": self.replicates, "seed": self.seed}
        return [
            Heading(self.title),
            self.model.equation,
            Steps(self.steps),
            Pairs(facts | {"explosive refits": self.explosive}),
        ]

    @property
    def _usual_horizon(self) -> int:
        return self.horizon

    def _fit_layers(self) -> list[Layer]:
        return []

    def _forecast_layers(self, h: int) -> list[Layer]:
        """The intervals open from the last observation, so that a single horizon is visible too."""
        t = periods(min(h, self.horizon) + 1, len(self.y) - 1)
        lower, upper, normal_lower, normal_upper = (
            np.r_[self.model.y[-1], column.values][: len(t)] for column in self.steps.columns[1:]
        )
        return [
            Band(t, lower, upper, "bootstrap"),
            Line(t, normal_lower, "normal", "second"),
            Line(t, normal_upper, role="second"),
            *super()._forecast_layers(h),
        ]
