"""Percentile bootstrap forecast intervals (selang kepercayaan bootstrap persentil) for AR(p)."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.random import RandomState

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Band, Chart, Layer, Line, observed, time_panel
from tslab.core.checks import MAX_REPLICATES, InputError, warn_of
from tslab.core.distributions import normal
from tslab.core.notation import Marked
from tslab.core.progress import progress
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.series import as_series
from tslab.core.speech import joined, say, say_in
from tslab.core.steps import Column, Constant, Rule, StepTable, at, observations
from tslab.core.timeindex import future_index
from tslab.fits.autoregression import (
    Autoregression,
    checked_autoregression,
    checked_seed,
    chunks,
    coefficient_constants,
    generator,
    is_explosive,
)
from tslab.fits.bootstrap import percent, thin_tails
from tslab.fits.forecaster import WorkedForecaster
from tslab.fits.intervals import below_zero
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, lagged, padded, periods
from tslab.methods import bootstrap as textbook
from tslab.methods.arma import psi_weights
from tslab.methods.bootstrap import CEILING, NORMAL_INTERVAL, REPLICATE, Paths, ar_formula, run_ar, tails
from tslab.output.reports import Values

MAX_FUTURES = 20_000_000  # replicates times horizon: these are all kept
MAX_WORK = 2 * 10**9  # replicates times length times order
_MANY_EXPLOSIVE = 0.05


@runs(textbook.run_ar, textbook.replicates)
def bootstrap_forecast(
    y: SeriesLike,
    order: int,
    horizon: int,
    level: float = 0.95,
    replicates: int = 2000,
    constant: bool = True,
    seed: int | None = None,
) -> "BootstrapForecast":
    """Give forecast intervals for an AR(p) model that do not assume normal errors.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    order : int
        The order p.
    horizon : int
        How many periods to forecast.
    level : float
        The share of futures that an interval should hold.
    replicates : int
        The number of simulated futures.
    constant : bool
        Whether the model has a constant c.
    seed : int, optional
        The same seed always gives the same result.

    Notes
    -----
    Chapter 16::

        y*_t = c + φ_1 y*_{t-1} + ... + φ_p y*_{t-p} + a*_t,   where a*_t is a resampled residual

    Each replicate rebuilds the series, fits it again, and runs forward from the observed last values
    with fresh residuals. The limits are percentiles of those futures.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.bootstrap_forecast(ts.datasets.load("lake_huron"), order=2, horizon=3, seed=1)
    >>> fit.table["forecast"].round(2).tolist()
    [579.75, 579.51, 579.32]
    """
    series, horizon, level = as_series(y), checks.horizon(horizon), checks.fraction(level, "level")
    replicates = checks.whole_number(replicates, "replicates", least=2, most=MAX_REPLICATES)
    model, seed = checked_autoregression(series, order, constant), checked_seed(seed)
    most = min(MAX_FUTURES // horizon, MAX_WORK // (len(series) * model.p))
    if replicates > most:
        raise InputError(
            say(
                "With {count} values, order {p} and horizon {horizon}, replicates can be at most "
                "{most}, but it is {replicates}. Use fewer replicates, or a shorter series or horizon."
            ).format(horizon=horizon, most=most, replicates=replicates, count=len(series), p=model.p)
        )
    points = point_forecasts(model, horizon)  # refuses an overflow before the long work
    futures, explosive = simulate_futures(model, horizon, replicates, generator(seed))
    futures.flags.writeable = False
    limits = percentile_limits(futures, level)
    lowest = np.minimum(limits[0], normal_limits(model, horizon, level)[0])
    warn_of(
        _explosion(model, explosive, replicates),
        thin_tails(replicates, level),
        below_zero(series, points, lowest),
    )
    return BootstrapForecast(
        title=say("Bootstrap forecast intervals"),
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
    finding = (
        say(
            "The fitted model is not stationary, and {explosive} of the {replicates} refits are explosive, so the "
            "intervals are doubtful."
        )
        if fitted
        else say("{explosive} of the {replicates} refits are explosive, so the intervals are doubtful.")
    )
    return joined(
        finding.format(explosive=explosive, replicates=replicates),
        say("If y has a trend, difference it; if it is short, use more data."),
    )


@frozen
class BootstrapForecast(WorkedForecaster):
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

    def replicate(self, number: int = 1) -> "Replicate":
        """One replicate step by step, from the residuals to its future."""
        number, chance = (
            checks.whole_number(number, say("The replicate"), most=self.replicates),
            generator(self.seed),
        )
        for size in chunks(number, len(self.y) + self.horizon):
            picks = draw_picks(self.model, self.horizon, size, chance)
        return Replicate(y=self.y, model=self.model, number=number, picks=picks[:, -1].copy())

    @property
    def _fitted(self) -> Floats:
        return self.model.y - padded(self.model.regression.residuals, len(self.y))

    def _ahead(self, h: int) -> Floats:
        return point_forecasts(self.model, h)

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        """The percentiles of the futures, and their standard deviation."""
        if h > self.horizon:
            raise InputError(
                say(
                    "The futures were drawn for {horizon} periods, not {h}. Draw them again with horizon={h}."
                ).format(h=h, horizon=self.horizon)
            )
        futures = self.futures[:, :h]
        lower, upper = percentile_limits(futures.T, level)
        columns = {
            "forecast": self._ahead(h),
            "std_error": futures.std(axis=0, ddof=1),
            "lower": lower,
            "upper": upper,
        }
        return pd.DataFrame(columns, future_index(self.y.index, h))

    def _one_step(self, test: pd.Series) -> Floats:
        model = self.model
        return model.c + lagged(np.r_[model.y[-model.p :], test], model.p) @ model.phi

    @property
    def _arma_terms(self) -> int:
        return self.model.p

    @cached_property
    def steps(self) -> StepTable:
        model, horizon, lags = self.model, self.horizon, range(1, self.model.p + 1)

        def forecast(h: int) -> str:
            cells = [f"forecast[h - {lag}]" if lag < h else f"y[n + h - {lag}]" for lag in lags]
            return ar_formula(cells, model.constant)

        def weight(j: int) -> str:
            return ar_formula([f"psi[j - {lag}]" for lag in lags[:j]], constant=False)

        below, above = (
            say("{share} of the {replicates} futures lie below it.").format(
                share=percent(share), replicates=self.replicates
            )
            for share in tails(self.level)
        )
        lower, upper = normal_limits(model, horizon, self.level)
        from_data = tuple(at(h, forecast(h)) for h in lags)
        columns = [
            Column(
                "forecast", "F_{n+h}", self._ahead(horizon), forecast(model.p + 1), special=from_data, row="h"
            ),
            Column("lower", "L^*_h", self.limits[0], note=below, row="h"),
            Column("upper", "U^*_h", self.limits[1], note=above, row="h"),
            Column("normal_lower", "L_h", lower, NORMAL_INTERVAL["normal_lower"], row="h"),
            Column("normal_upper", "U_h", upper, NORMAL_INTERVAL["normal_upper"], row="h"),
        ]
        psi, spread = psi_weights(model.phi, (), horizon), std_errors(model, horizon)
        first_weights = (at(0, note=say("Always 1.")), *(at(j, weight(j)) for j in lags))
        helpers = [
            observations(model.y),
            Column("psi", "ψ_j", psi, weight(model.p), start=0, special=first_weights, row="j"),
            Column("std_error", "se_h", spread, NORMAL_INTERVAL["std_error"], row="h"),
        ]
        return StepTable(columns, self._constants, helpers)

    @property
    def _constants(self) -> list[Constant]:
        model, share = self.model, tails(self.level)[1]
        return [
            *model.constants,
            Constant("n", "n", len(self.y), note=say("The length of the series.")),
            Constant("SSE", "SSE", model.regression.sse, note=say("The sum of the squared residuals.")),
            Constant(
                "df", "df", model.regression.df, note=say("The residuals, less one for each coefficient.")
            ),
            Constant("sigma", "σ", model.sigma, NORMAL_INTERVAL["sigma"]),
            Constant(
                "z",
                "z",
                float(normal().quantile(share)),
                note=say("{share} of N(0, 1) lies below it.").format(share=percent(share)),
            ),
        ]

    def report(self) -> Sequence[Block]:
        facts = {
            say_in("confidence", "level"): percent(self.level),
            say("replicates"): self.replicates,
            say("seed"): self.seed,
            say("explosive refits"): self.explosive,
        }
        return [Heading(self.title), self.model.equation, Steps(self.steps), Pairs(facts)]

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
            Band(t, lower, upper, say("bootstrap")),
            Line(t, normal_lower, say("normal"), "second"),
            Line(t, normal_upper, role="second"),
            *super()._forecast_layers(h),
        ]


# ── One replicate of the forecast bootstrap, as a table from the residuals to the future.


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
        return coefficient_constants(c, phi, say("From least squares on the rebuilt series."), "_star")

    @cached_property
    def steps(self) -> StepTable:
        model, n, p = self.model, len(self.y), self.model.p
        residuals, centred, lags = model.regression.residuals, centred_residuals(model), range(1, p + 1)
        rebuilding = ar_formula([f"rebuilt[t - {lag}]" for lag in lags], model.constant) + " + shock[t]"
        first_values = Rule(range(1, p + 1), "y[t]", say("A rebuilt series starts with the observed values."))

        def forward(h: int) -> str:
            cells = [f"{'future' if lag < h else 'y'}[t - {lag}]" for lag in lags]
            return ar_formula(cells, model.constant, "_star") + " + shock[t]"

        chance = say("Drawn at random from the periods {first} to {n}, with replacement.").format(
            n=n, first=p + 1
        )
        rebuilt, future = (model.centre + path[:, 0] for path in (self._paths.rebuilt, self._paths.future))
        from_data = tuple(at(n + h, forward(h)) for h in lags)
        columns = [
            observations(model.y),
            Column("residual", "a_t", residuals, model.residual_formula, start=p + 1),
            Column("centred", "ã_t", centred, REPLICATE["centred"], start=p + 1),
            Column("pick", "j_t", self.picks + p + 1, note=chance, start=p + 1),
            Column("shock", "a^*_t", centred[self.picks], REPLICATE["shock"], start=p + 1),
            Column("rebuilt", "y^*_t", rebuilt, rebuilding, special=(first_values,)),
            Column("future", "f^*_t", future, forward(p + 1), start=n + 1, special=from_data),
        ]
        mean = 0.0 if model.constant else float(residuals.mean())  # a constant makes it exactly 0
        constants = [
            *model.constants,
            Constant("mean", "ā", mean, note=say("The mean of the residuals.")),
            *self._refitted,
        ]
        return StepTable(columns, constants, index=self.y.index)

    def report(self) -> Sequence[Block]:
        coefficients: dict[str, float] = {
            Marked(k.symbol): k.value for k in [*self.model.constants, *self._refitted]
        }
        return [
            Heading(say("Bootstrap replicate {number}").format(number=self.number)),
            Steps(self.steps),
            Pairs(coefficients),
        ]

    def chart(self) -> Chart:
        n, rebuilt, future = len(self.y), self.steps.column("rebuilt"), self.steps.column("future")
        h = len(future.values)
        layers = [
            observed(self.y),
            Line(periods(n), rebuilt.values, say("rebuilt"), "second"),
            Line(
                periods(h + 1, n - 1), np.r_[self.model.y[-1], future.values], say("one future"), "forecast"
            ),
        ]
        return Chart([time_panel(self.y, layers, say("One bootstrap replicate"), h)])


# ── The residual bootstrap of an AR(p) model, with all the replicates of a chunk as columns of one array.

_NOISE = 1e-10  # a lag is constant, or repeats the others, when less than this share of it is left


def centred_residuals(model: Autoregression) -> Floats:
    return model.regression.residuals - model.regression.residuals.mean()


def draw_picks(model: Autoregression, horizon: int, count: int, chance: RandomState) -> np.ndarray:
    """Which residual each period gets. A replicate's picks do not depend on the size of the chunks."""
    residuals = len(model.y) - model.p
    return chance.randint(residuals, size=(count, residuals + horizon), dtype=np.int32).T


def replicate_paths(model: Autoregression, picks: np.ndarray) -> Paths:
    """One column for each replicate. Everything is measured from the model's centre."""
    shocks = centred_residuals(model)[np.ascontiguousarray(picks)]
    return textbook.replicates(
        model.y - model.centre, model.centred_c, model.phi, shocks, partial(_refit, model)
    )


def _refit(model: Autoregression, rebuilt: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """Least squares on every column at once, by Gram-Schmidt.

    A rebuilt series is the fitted model plus its shocks, so regressing the shocks on the lags gives
    the change in the coefficients. A lag that happens not to vary keeps the fitted coefficient.
    """
    refuse_overflow(
        rebuilt[-1],
        say(
            "The AR model of y is explosive, or nearly so, and its rebuilt series grow too large to hold. "
            "Difference y, or correct its outliers."
        ),
    )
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
    for size in progress(chunks(count, width), say("Bootstrapping")):
        paths = replicate_paths(model, draw_picks(model, horizon, size, chance))
        futures[:, done : done + size] = model.centre + paths.future
        done, explosive = done + size, explosive + int(is_explosive(paths.phi).sum())
        del paths  # or two chunks would be held at once
    return futures, explosive


def percentile_limits(futures: Floats, level: float) -> Floats:
    """The lower and the upper limit at each horizon. A few rows at a time, since sorting makes a copy."""
    parts = np.split(futures, np.cumsum(chunks(*futures.shape))[:-1])
    limits = np.hstack([np.quantile(part, tails(level), axis=1) for part in parts])
    refuse_overflow(
        limits,
        say(
            "The AR model of y is explosive, or nearly so, and the limits grow too large to hold. Use a shorter "
            "horizon, or difference y."
        ),
    )
    return limits


def point_forecasts(model: Autoregression, horizon: int) -> Floats:
    last = model.y[-model.p :] - model.centre
    forecasts = run_ar(last, model.centred_c, model.phi, np.zeros((horizon, 1)))[model.p :, 0]
    refuse_overflow(
        forecasts,
        say(
            "The AR model of y is explosive, or nearly so, and its forecasts grow too large to hold. Use a shorter "
            "horizon, or difference y."
        ),
    )
    return model.centre + forecasts


def std_errors(model: Autoregression, horizon: int) -> Floats:
    """Box and Jenkins' standard error of each forecast: σ √(ψ_0² + ... + ψ_{h-1}²)."""
    return model.sigma * np.hypot.accumulate(psi_weights(model.phi, (), horizon))


def normal_limits(model: Autoregression, horizon: int, level: float) -> Floats:
    z = normal().quantile(tails(level)[1])
    return point_forecasts(model, horizon) + np.outer([-z, z], std_errors(model, horizon))


def refuse_overflow(values: Floats, refusal: str) -> None:
    if not np.abs(values).max() < CEILING / 1e10:
        raise InputError(refusal)
