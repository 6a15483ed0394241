"""Checks of what a student asks `arima` to fit."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.checks import MAX_LAGS, MAX_ORDER, InputError, coefficients
from tslab.core.series import as_numbers, as_series, is_flat, require_length
from tslab.core.speech import joined, later, say
from tslab.core.timeindex import season_length
from tslab.fits.arima_model import Model
from tslab.fits.least_squares import least_squares
from tslab.fits.process import MAX_DIFFERENCES
from tslab.fits.regressors import paired
from tslab.methods import Floats

_MOST_LAGS_IN_USE = 150  # terms of the equation, multiplied out
_MOST_COST = 2e9
_THREE = later("order must be three whole numbers in brackets, (p, d, q), such as order=(1, 0, 1)")
_FOUR = later("seasonal_order must be four whole numbers (P, D, Q, m), such as (0, 1, 1, 12)")


def read_request(
    y: object, order: object, seasonal_order: object, constant: object
) -> tuple[pd.Series, Model]:
    _parts(order, (3,), _THREE)  # first, so that arima(y, 1, 1, 1) is told about the brackets
    *orders, period = seasonal_orders(seasonal_order)
    series = as_series(y, period=period if any(orders) else 1, late_start=True)
    return series, read_model(order, seasonal_order, constant, series)


def read_model(order: object, seasonal_order: object, constant: object, series: pd.Series | None) -> Model:
    """The period m may be left out of `seasonal_order` where the dates of `series` settle it."""
    p, d, q = _orders(_parts(order, (3,), _THREE), "pdq")
    P, D, Q, period = seasonal_orders(seasonal_order)
    m = _period(period, series) if P or D or Q else 1
    model = Model(p, d, q, P, D, Q, m, d + D == 0 if constant is None else checks.flag(constant, "constant"))
    in_use = (p + d + 1) * (P + D + 1) + (q + 1) * (Q + 1)
    if max(model.ar_span, model.ma_span, model.lost) > MAX_LAGS or in_use > _MOST_LAGS_IN_USE:
        raise InputError(
            say(
                "{name} is too large. Multiplied out, a model can have {most_terms} terms and reach "
                "{max_lags} periods back. Use smaller orders: P, D and Q are seldom above 1."
            ).format(most_terms=_MOST_LAGS_IN_USE, max_lags=MAX_LAGS, name=model.name)
        )
    return model


def seasonal_orders(seasonal_order: object) -> list[Any]:
    """P, D and Q, checked, and then the period as it was given."""
    given = [0, 0, 0] if seasonal_order is None else _parts(seasonal_order, (3, 4), _FOUR)
    return [*_orders(given[:3], "PDQ"), *given[3:], None][:4]


def _parts(value: Any, sizes: tuple[int, ...], wanted: str) -> list[Any]:
    listed = isinstance(value, list | tuple | pd.Series | np.ndarray) and getattr(value, "ndim", 1) == 1
    if not listed or len(value) not in sizes:
        raise InputError(
            say("{wanted}, but it is {value}.").format(wanted=say(wanted), value=checks.shown(value))
        )
    return list(value)


def _orders(values: list[Any], letters: str) -> list[int]:
    limits = MAX_ORDER, MAX_DIFFERENCES, MAX_ORDER
    return [
        checks.whole_number(v, say("The order {letter}").format(letter=k), 0, most)
        for v, k, most in zip(values, letters, limits, strict=True)
    ]


def _period(given: object, series: Any) -> int:
    if given is not None:
        return checks.whole_number(given, say("The period m of seasonal_order"), 2, MAX_LAGS)
    if period := season_length(series.index):
        return period
    raise InputError(
        say("The index of y does not tell how long a season is, so {wanted}.").format(wanted=say(_FOUR))
    )


def least_length(model: Model, method: str) -> int:
    """Enough for each coefficient and the variance, and for the longest lag to be seen."""
    for_count = len(model.terms) + 2 + (model.ar_span if method == "css" else 0)
    return model.lost + max(for_count, model.ar_span, model.ma_span, model.m * max(model.P, model.Q) + 1)


def differenced(series: pd.Series, model: Model, method: str) -> Floats:
    """w, the series that the ARMA part is fitted to, once it is known to be long enough and to vary."""
    require_length(
        series, least_length(model, method), model.name, say("Use smaller orders or a longer series.")
    )
    if model.cost(len(series)) > _MOST_COST:
        raise InputError(
            say(
                "Fitting {name} to {count} values would take many minutes. "
                "Use smaller orders, a shorter season, or only the latest values."
            ).format(name=model.name, count=len(series))
        )
    y = series.to_numpy()
    w, size = model.difference(y), float(np.abs(y).max())
    if is_flat(y, size):
        raise InputError(
            say(
                "y is constant: every value is {value:g}, so there is nothing for {name} to estimate. "
                "Check that you chose the right column and period."
            ).format(value=y[0], name=model.name)
        )
    if is_flat(w, size * 2 ** (model.d + model.D)):
        raise InputError(
            say(
                "After differencing, y is constant: it follows an exact line or pattern, with no noise for "
                "{name} to describe. Use ts.trend_regression, or check that you chose the right column."
            ).format(name=model.name)
        )
    return w


def read_start(start: object, model: Model) -> Floats:
    values, names = np.array(coefficients(start, "start", 4 * MAX_ORDER)), model.terms[: model.size]
    if len(values) != model.size:
        raise InputError(
            say(
                "start must hold one value for each of {names}, but it has {count}. The mean needs none."
            ).format(names=names, count=len(values))
        )
    if not (np.abs(model.to_partials(values[None])) < 1).all():
        raise InputError(
            say("start must be a stationary and invertible model. Use smaller values, such as 0.1.")
        )
    return values


def read_regressors(y: Any, x: Any, series: pd.Series, model: Model) -> tuple[Model, pd.DataFrame | None]:
    """`series` is y without the blanks that it may begin with."""
    if x is None:
        return model, None
    if len(series) < len(as_numbers(y)):
        raise InputError(say("y begins with a missing value. Leave those periods out of both y and x."))
    regressors = paired(series, x)[1]
    if taken := [name for name in regressors if re.fullmatch(r"s?(ar|ma)\d+|mean|drift", name)]:
        raise InputError(
            say("{name!r} is the name of one of the model's own terms. Rename that column of x.").format(
                name=taken[0]
            )
        )
    return replace(model, regressors=tuple(regressors)), regressors


def differenced_regressors(x: pd.DataFrame, w: Floats, model: Model) -> Floats:
    """x, differenced as y is, once each column is known to have an effect of its own."""
    columns = model.difference(x.to_numpy())
    for name, column in zip(x, columns.T, strict=True):
        if is_flat(column, float(x[name].abs().max()) * 2 ** (model.d + model.D)) and (
            model.constant or abs(column[0]) <= 1e-12 * x[name].abs().max()
        ):
            refusal = (
                say(
                    "After differencing, {name} is constant, so its effect cannot be estimated in this model."
                )
                if model.lost
                else say("{name} is constant, so its effect cannot be estimated in this model.")
            )
            raise InputError(joined(refusal.format(name=name), say("Leave it out of x.")))
    design = np.column_stack([np.ones((len(w), int(model.constant))), columns])
    if least_squares(design, w, model.terms[model.size :]).is_perfect:
        raise InputError(
            say(
                "x explains y exactly, so there are no errors to model. Check that y was not computed from x."
            )
        )
    return columns
