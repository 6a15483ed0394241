"""The step tables of an ARIMA model: its residuals, and its forecasts with their intervals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Line, observed, time_panel
from tslab.core.checks import LARGEST_VALUE, MAX_ORDER, InputError, coefficients
from tslab.core.report import Pairs
from tslab.core.series import as_series, require_length
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, Constant, Rule, StepTable, at, observations
from tslab.fits.arima_likelihood import carried_covariance
from tslab.fits.arima_model import Model, Recursion
from tslab.fits.arima_search import Errors, Estimate
from tslab.fits.intervals import Intervals, Spread
from tslab.fits.process import psi_table
from tslab.fits.regressors import regressor_columns
from tslab.fits.result import Working
from tslab.fits.source import runs
from tslab.methods import Floats, lagged, padded, periods
from tslab.methods import arima as textbook
from tslab.methods.arma import psi_weights

# ── Residuals.

_NO_PAST = later("The equation needs values from before the data begin.")
_EARLY_WEIGHT = later(
    "The weight of an earlier error, from the covariances of the model. It tends to θ_j as t grows."
)


@runs(textbook.conditional_residuals)
def conditional_residuals(
    y: SeriesLike, ar: Sequence[float] = (), ma: Sequence[float] = (), mean: float = 0.0
) -> Working:
    """Work out the residuals of an ARMA model with coefficients that you give.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    ar, ma : series
        φ_1, φ_2, ... and θ_1, θ_2, ... R's MA coefficients have the opposite sign.
    mean : float
        The mean μ.

    Notes
    -----
    Chapter 13::

        a_t = z_t - φ_1 z_{t-1} - ... + θ_1 a_{t-1} + ...,   where z_t = y_t - μ

    The first p values are taken as given, and earlier errors as 0. `ts.arima` with method="css" makes
    the SSE of these residuals least.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.conditional_residuals([2, 3, 1], ar=[0.5]).explain("SSE").value
    4.25
    """
    series, mu = as_series(y), checks.number(mean, "mean")
    phi, theta = coefficients(ar, "ar", MAX_ORDER), coefficients(ma, "ma", MAX_ORDER)
    require_length(series, len(phi) + 1, say("A model with {count} AR terms").format(count=len(phi)))
    recursion = Recursion(Model(len(phi), 0, len(theta), constant=bool(mu)), np.array(phi + theta), mu)
    with np.errstate(all="ignore"):
        errors = textbook.conditional_residuals(series.to_numpy() - mu, *recursion.arma)
    if not (np.abs(errors) <= 1e10 * LARGEST_VALUE).all():
        raise InputError(
            say(
                "These residuals explode, as they do when the MA part is not invertible. Use smaller coefficients."
            )
        )
    steps = residual_steps(series, recursion, "css", Errors(errors, errors, errors), "")
    sse = Constant(
        "SSE",
        "SSE",
        float(errors @ errors),
        textbook.RESIDUALS["SSE"].format(first=len(phi) + 1, n=len(series)),
    )
    layers = (
        observed(series),
        Line(periods(len(series)), steps.column("forecast").values, say("fitted"), "fit"),
    )
    return Working(
        title=say("Conditional residuals"),
        working=replace(steps, constants=[*steps.constants, sse]),
        picture=Chart([time_panel(series, layers, say("Conditional residuals"))]),
        below=[Pairs({"SSE": sse.value})],
    )


def residual_steps(
    y: pd.Series, recursion: Recursion, method: str, errors: Errors, note: str, x: pd.DataFrame | None = None
) -> StepTable:
    """`note` says where the coefficients came from."""
    model, n = recursion.model, len(y)
    first = n - len(errors.residuals) + 1  # the first t that has a residual
    full = model.lost + model.ar_span + 1  # the first t that has all the earlier y that it needs
    residuals, helpers, more = padded(errors.residuals, n), [], []

    def formula(errors_known: int) -> str:
        past = "y" if x is None else "noise"
        own = recursion.formula(
            lambda j: f"{past}[t - {j}]", lambda j: f"error[t - {j}]" * (j <= errors_known)
        )
        return own if x is None else f"explained[t] + {own}".replace("+ -", "-").removesuffix(" + 0")

    if method == "css":
        rules = [at(first + k, formula(k), say("Earlier errors count as 0.")) for k in range(model.ma_span)]
    elif method == "uls":
        early = range(first, max(full, first + model.ma_span))
        rules = [Rule(early, note=joined(say(_NO_PAST), say("They are backforecast from the whole series.")))]
    else:
        assert errors.factor is not None
        best = joined(say(_NO_PAST), say("This is the best forecast from those that exist."))
        rules = [Rule(range(first, full), note=best)]
        if model.ma_span:
            weights = _early_weights(errors.factor, recursion.ma, first)
            helpers = [Column("weight", "θ_{t,j}", weights, note=say(_EARLY_WEIGHT), row="tj")]
            rules += _early_rules(formula(0), first, len(weights), model.ma_span)
        spread = say("The variance of this error, divided by σ^2. It is above 1 while the past is short.")
        more = [
            Column("variance", "v_t", padded(errors.factor[:, 0] ** 2, n), note=spread),
            Column("scaled", "e_t^*", padded(errors.scaled, n), "error[t]/sqrt(variance[t])"),
        ]
    columns = [
        observations(y),
        *([] if x is None else _noise_columns(y, x, recursion)),
        Column("forecast", "F_t", y.to_numpy() - residuals, formula(model.ma_span), special=tuple(rules)),
        Column("error", "e_t", residuals, textbook.RESIDUALS["error"]),
        *more,
    ]
    return StepTable(columns, recursion.constants(note), helpers, y.index)


def _explained_columns(x: pd.DataFrame, recursion: Recursion) -> list[Column]:
    regressors = regressor_columns(x)
    formula = " + ".join(f"b{j}*{column.name}[t]" for j, column in enumerate(regressors, 1))
    return [*regressors, Column("explained", "R_t", x.to_numpy() @ recursion.slopes, formula)]


def _noise_columns(y: pd.Series, x: pd.DataFrame, recursion: Recursion) -> list[Column]:
    columns = _explained_columns(x, recursion)
    return [*columns, Column("noise", "N_t", y.to_numpy() - columns[-1].values, "y[t] - explained[t]")]


def _early_weights(factor: Floats, ma: Floats, first: int) -> Floats:
    """θ_tj = -L[t, t - j]/L[t - j, t - j], for t from 1 until they can no longer be told from θ_j."""
    count = len(factor)
    weights = np.full((first - 1 + count, len(ma)), np.nan)
    for j in range(1, min(len(ma) + 1, count)):
        weights[first - 1 + j :, j - 1] = 0.0 - factor[:-j, j] / factor[:-j, 0]
    weights[np.abs(weights) < 1e-14] = 0  # rounding noise, at the lags between two seasons
    unsettled = ~(np.abs(weights - ma) < 1e-11).all(axis=1)
    return weights[: np.flatnonzero(unsettled)[-1] + 1]


def _early_rules(without_errors: str, first: int, last: int, q: int) -> list[Rule]:
    def formula(count: int) -> str:
        if not count:
            return without_errors
        return f"{without_errors} - Sum(weight[t, j]*error[t - j], (j, 1, {count}))".removeprefix("0 ")

    note = say("The exact likelihood uses weights θ_{t,j}, which tend to the MA coefficients as t grows.")
    growing = [
        at(first + k, formula(k), note if k else say("There is no earlier error yet.")) for k in range(q)
    ]
    return [*growing, Rule(range(first + q, last + 1), formula(q), note)]


# ── Forecasts step by step, with the intervals that the ψ weights give.

ESTIMATED = later("Estimated: a search found it.")
_UNSURE = later(
    "The last shocks are estimated, not observed. This is the variance that their errors add, divided by σ^2. "
    "It comes from the covariances of the model, and fades as the series grows."
)
_UNSEEN = 1e-7  # a share of the variance that changes no digit shown


def psi_working(recursion: Recursion, count: int) -> Working:
    """The ψ weights. A star marks factors that are multiplied out, and so differ from the model's own φ and θ."""
    model, working = recursion.model, psi_table(recursion.ar, recursion.ma, count)
    starred = {"phi": model.lost or model.P, "theta": model.Q}
    helpers = [replace(c, symbol=f"{c.symbol}^*") if starred[c.name] else c for c in working.steps.helpers]
    return replace(working, working=replace(working.steps, helpers=helpers))


@frozen
class Forecasts(Intervals):
    """Its table starts with the last observations and shocks that the forecasts use."""

    recursion: Recursion
    shocks: Floats
    sigma2: float
    unsure: Floats


def forecasts_of(
    past: Floats, estimate: Estimate, h: int, coming_x: pd.DataFrame | None, **fields: Any
) -> Forecasts:
    """`past` is the series that follows the model: y, or with regressors their error N_t."""
    n, recursion, shocks, sigma2 = len(past), estimate.recursion, estimate.errors.shocks, estimate.sigma2
    points = textbook.forecasts(past, shocks, recursion.constant, recursion.ar, recursion.ma, h)
    leading = _forecast_columns(past, recursion, shocks, points)
    if coming_x is not None:
        regression = [replace(column, start=n + 1) for column in _explained_columns(coming_x, recursion)]
        points = points + regression[-1].values
        leading += [
            *regression,
            Column("forecast", "F_t", points, "explained[t] + next_noise[t]", start=n + 1),
        ]
    unsure = _unsure(recursion, n, h)
    std_errors = textbook.std_errors(recursion.ar, recursion.ma, sigma2, unsure)
    columns, words = [Column("std_error", "se_t", std_errors, textbook.INTERVALS["std_error"])], ""
    if unsure.any():
        exact = replace(columns[0], formula=textbook.INTERVALS["std_error_if_unsure"])
        columns = [Column("unsure", "u_t", unsure, note=say(_UNSURE)), exact]
        words = say(
            "u is the variance added because the last shocks are only estimated, as a multiple of σ^2."
        )
    note = say("The variance of the shocks, estimated from the residuals.")
    constants = [
        *recursion.constants(say(ESTIMATED)),
        Constant("sigma2", "σ^2", sigma2, note=note, is_fitted=True),
    ]
    psi = psi_working(recursion, h).steps
    spread = Spread(words, columns, constants, [*psi.columns, *psi.helpers])
    return Forecasts(
        name=recursion.model.title,
        h=h,
        points=points,
        spread=spread,
        leading=leading,
        recursion=recursion,
        shocks=shocks,
        sigma2=sigma2,
        unsure=unsure,
        **fields,
    )


def _forecast_columns(past: Floats, recursion: Recursion, shocks: Floats, points: Floats) -> list[Column]:
    n, p, q = len(past), len(recursion.ar), len(recursion.ma)
    known, coming = ("y", "y_t", say("Observed.")), ("forecast", "F_t")
    if recursion.slopes:
        known, coming = ("noise", "N_t", say("y less the part that x explains.")), ("next_noise", "N\u0302_t")

    def formula(h: int) -> str:
        return recursion.formula(
            lambda lag: f"{known[0] if lag >= h else coming[0]}[t - {lag}]",
            lambda lag: f"shock[t - {lag}]" if lag >= h else "",
        )

    start, span = n + 1 - max(p, 1), max(p, q)
    columns = [Column(known[0], known[1], past[start - 1 :], note=known[2], start=start)]
    if q:
        note = say("The best guess of this shock from the data. In a long series it is the residual.")
        columns.append(
            Column("shock", "a_t", np.nan_to_num(padded(shocks, n)[-q:]), note=note, start=n + 1 - q)
        )
    rules = tuple(at(n + k, formula(k)) for k in range(1, min(span, len(points)) + 1))
    return [*columns, Column(*coming, points, formula(span + 1), start=n + 1, special=rules)]


def _unsure(recursion: Recursion, n: int, h: int) -> Floats:
    """What the ψ weights leave out of each variance, as a multiple of σ². With it, the variance is exact."""
    model = recursion.model
    if not (count := min(model.ma_span, h)):
        return np.zeros(h)
    carried = carried_covariance(*model.polynomials(recursion.coefficients[None]), n - model.lost, count)
    if not np.abs(carried).max() > _UNSEEN:
        return np.zeros(h)
    # The AR terms and the differences pass each of these errors on to every later forecast.
    reach = lagged(np.r_[np.zeros(count - 1), psi_weights(recursion.ar, (), h), 0], count)
    return np.maximum(np.vecdot(reach @ carried, reach), 0)
