"""Fitting an ARIMA model (pendugaan parameter)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.criterion import METHODS, Criterion
from tslab.box_jenkins.estimation.estimate import Estimate
from tslab.box_jenkins.estimation.fit import ArimaFit
from tslab.box_jenkins.estimation.innovations import starting_values
from tslab.box_jenkins.estimation.inputs import differenced, read_model, read_start, seasonal_orders
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.estimation.search import search
from tslab.core import checks
from tslab.core.problems import InputError, warn
from tslab.core.report import Values
from tslab.core.series import as_series
from tslab.core.types import Floats, SeriesLike

ITERATIONS = 300
_MOST_ITERATIONS = 10_000
# Beyond these, one search takes long enough.
_WIDE_SIZE, _WIDE_COST = 10, 2e7


def arima(
    y: SeriesLike,
    order: Sequence[int],
    seasonal_order: Sequence[int] | None = None,
    constant: bool | None = None,
    method: str = "ml",
    *,
    start: Sequence[float] | None = None,
    max_iterations: int = ITERATIONS,
) -> ArimaFit:
    """Fit φ(B)((1 - B)^d y_t - μ) = θ(B) a_t, where θ(B) = 1 - θ_1 B - ...; R prints the opposite MA sign.

    `order` is (p, d, q), and `seasonal_order` is (P, D, Q, m). μ is estimated when nothing is differenced,
    unless `constant` says otherwise; after differencing it is called the drift.
    `method` is "ml" (exact likelihood, as R), "uls" (unconditional least squares, as Minitab) or "css"
    (conditional least squares). The search starts from the values of Durbin-Levinson or of the innovations
    algorithm, and from other places, and keeps the best end. Give `start`, a value for each AR and MA term,
    to search from there alone.
    """
    series, model = read_request(y, order, seasonal_order, constant)
    fit = fit_model(
        series,
        model,
        checks.choice(method.lower() if isinstance(method, str) else method, "method", METHODS),
        None if start is None else read_start(start, model),
        checks.whole_number(max_iterations, "max_iterations", most=_MOST_ITERATIONS),
    )
    if doubts := fit.estimate.doubts:
        warn(f"{model.name}: {' '.join(doubts)}")
    return fit


def read_request(
    y: object, order: object, seasonal_order: object, constant: object
) -> tuple[pd.Series, Model]:
    seasonal = any(seasonal_orders(seasonal_order)[:3])
    series = as_series(y, seasonal=seasonal, late_start=True)
    return series, read_model(order, seasonal_order, constant, series)


def fit_model(
    series: pd.Series, model: Model, method: str, start: Floats | None = None, iterations: int = ITERATIONS
) -> ArimaFit:
    """`arima` for checked arguments. It does not warn: see `.estimate.doubts`."""
    w = differenced(series, model, method)
    criterion = Criterion(model, method, w)
    if start is None:
        widely = model.size <= _WIDE_SIZE and model.cost(len(w)) <= _WIDE_COST
        guess = starting_values(model, w / criterion.scale)
        origin = "the innovations algorithm's values" if model.ma_span else "Durbin-Levinson's values"
        descent = search(criterion, guess, origin, iterations, widely=widely)
    else:
        descent = search(criterion, start, "the values given", iterations, widely=False)
    estimate = Estimate(criterion, descent)
    if not np.isfinite(estimate.log_likelihood):
        raise InputError(
            f"{model.name} is so near to a unit root here that its likelihood is lost in rounding. "
            "Difference the series once more, or use fewer AR terms."
        )
    unexplained = estimate.scores.sum_of_squares[0] / len(w)
    if unexplained < (1e-24 if estimate.on_boundary else 1e-11):
        raise InputError(
            f"{model.name} reproduces y exactly, so its residuals would be only rounding noise. "
            "Check that y is observed data, and was not made by a formula."
        )
    terms = dict(zip(model.terms, estimate.values.tolist(), strict=True))
    title = model.name + (" with drift" if model.constant and model.lost else "")
    return ArimaFit(title=title, y=series, parameters=Values(terms), estimate=estimate)
