"""The step table of a model's one-step forecasts and their errors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.equation import Recursion
from tslab.box_jenkins.estimation.estimate import Errors
from tslab.box_jenkins.estimation.likelihood import conditional_errors
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.inputs import coefficients
from tslab.box_jenkins.working import Working
from tslab.core import checks
from tslab.core.chart import Chart, Line, observed, periods, time_panel
from tslab.core.limits import LARGEST_VALUE, MAX_ORDER
from tslab.core.problems import InputError
from tslab.core.report import Pairs
from tslab.core.series import as_series, require_length
from tslab.core.steps import Column, Constant, Rule, StepTable, at
from tslab.core.types import Floats, SeriesLike

_NO_PAST = "The equation needs values from before the data begin. "
_EARLY_WEIGHT = (
    "The weight of an earlier error, from the covariances of the model. It tends to θ_j as t grows."
)


def conditional_residuals(
    y: SeriesLike, ar: Sequence[float] = (), ma: Sequence[float] = (), mean: float = 0.0
) -> Working:
    """The residuals of an ARMA model with the coefficients that you give, and their sum of squares, "SSE".

    The first p values are taken as given and earlier errors as 0. method="css" makes this SSE least.
    """
    series, mu = as_series(y), checks.number(mean, "mean")
    phi, theta = coefficients(ar, "ar", MAX_ORDER), coefficients(ma, "ma", MAX_ORDER)
    require_length(series, len(phi) + 1, f"A model with {len(phi)} AR terms")
    recursion = Recursion(Model(len(phi), 0, len(theta), constant=bool(mu)), np.array(phi + theta), mu)
    with np.errstate(all="ignore"):
        polynomials = recursion.model.polynomials(recursion.coefficients[None])
        errors = conditional_errors(series.to_numpy()[None] - mu, *polynomials)[0, 0]
    if not (np.abs(errors) <= 1e10 * LARGEST_VALUE).all():
        raise InputError(
            "These residuals explode, as they do when the MA part is not invertible. Use smaller coefficients."
        )
    steps = residual_steps(series, recursion, "css", Errors(errors, errors, errors), "")
    sse = Constant(
        "SSE", "SSE", float(errors @ errors), f"Sum(error[i]**2, (i, {len(phi) + 1}, {len(series)}))"
    )
    layers = observed(series), Line(periods(len(series)), steps.column("forecast").values, "fitted", "fit")
    return Working(
        title="Conditional residuals",
        working=replace(steps, constants=[*steps.constants, sse]),
        picture=Chart([time_panel(series, layers, "Conditional residuals")]),
        below=[Pairs({"SSE": sse.value})],
    )


def residual_steps(y: pd.Series, recursion: Recursion, method: str, errors: Errors, note: str) -> StepTable:
    """`note` says where the coefficients came from."""
    model, n = recursion.model, len(y)
    first = n - len(errors.residuals) + 1  # the first t that has a residual
    full = model.lost + model.ar_span + 1  # the first t that has all the earlier y that it needs
    residuals, helpers, more = placed(errors.residuals, n), [], []

    def formula(errors_known: int) -> str:
        return recursion.formula(lambda j: f"y[t - {j}]", lambda j: f"error[t - {j}]" * (j <= errors_known))

    if method == "css":
        rules = [at(first + k, formula(k), "Earlier errors count as 0.") for k in range(model.ma_span)]
    elif method == "uls":
        early = range(first, max(full, first + model.ma_span))
        rules = [Rule(early, note=_NO_PAST + "They are backforecast from the whole series.")]
    else:
        assert errors.factor is not None
        rules = [Rule(range(first, full), note=_NO_PAST + "This is the best forecast from those that exist.")]
        if model.ma_span:
            weights = _early_weights(errors.factor, recursion.ma, first)
            helpers = [Column("weight", "θ_{t,j}", weights, note=_EARLY_WEIGHT, row="tj")]
            rules += _early_rules(formula(0), first, len(weights), model.ma_span)
        spread = "The variance of this error, divided by σ^2. It is above 1 while the past is short."
        more = [
            Column("variance", "v_t", placed(errors.factor[:, 0] ** 2, n), note=spread),
            Column("scaled", "e_t^*", placed(errors.scaled, n), "error[t]/sqrt(variance[t])"),
        ]
    columns = [
        Column("y", "y_t", y.to_numpy(), note="Observed."),
        Column("forecast", "F_t", y.to_numpy() - residuals, formula(model.ma_span), special=tuple(rules)),
        Column("error", "e_t", residuals, "y[t] - forecast[t]"),
        *more,
    ]
    return StepTable(columns, recursion.constants(note), helpers, y.index)


def placed(values: Floats, n: int) -> Floats:
    """Values that end at t = n, with blanks before them."""
    return np.concatenate([np.full(n - len(values), np.nan), values])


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

    note = "The exact likelihood uses weights θ_{t,j}, which tend to the MA coefficients as t grows."
    growing = [at(first + k, formula(k), note if k else "There is no earlier error yet.") for k in range(q)]
    return [*growing, Rule(range(first + q, last + 1), formula(q), note)]
