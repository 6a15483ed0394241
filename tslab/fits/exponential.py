"""Exponential smoothing (pemulusan eksponensial): single, Brown's, Holt's and damped."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.checks import InputError
from tslab.core.series import as_series, require_length
from tslab.core.speech import later, say
from tslab.core.steps import Column, constants_of, filled_in
from tslab.fits.constants import choose
from tslab.fits.least_squares import line_constants
from tslab.fits.smoothing import Smoothing, Start, given_line, given_number, given_parts
from tslab.fits.source import runs
from tslab.methods import Floats, Row, Table
from tslab.methods import exponential_smoothing as textbook
from tslab.methods.regression import LINE, line
from tslab.output.reports import Verdict

_NEAREST = 1e-6  # to 0 or 1, for Brown's α
_FITTED_PHI = 0.8, 0.98  # below these the trend is soon gone, and above them it is hard to tell from Holt's
_LINE, _FIRST = later("the least-squares line through all the data"), later("the first observation")
_HOLT_WORDS = {
    "regression": _LINE,
    "two_points": later("the first two observations"),
    "first": later("the first observation, with no trend"),
}
HOLT_SYMBOLS = {"level": "ℓ_t", "trend": "b_t"}


@runs(textbook.single)
def exponential_smoothing(
    y: SeriesLike, alpha: float | None = None, initial: str | float = "first"
) -> Smoothing:
    """Smooth a series without trend or season by single exponential smoothing.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    alpha : float, optional
        The weight α of the newest value, from 0 to 1. Left out, it is fitted by least SSE.
    initial : {"first", "mean"} or float
        S_1 = y_1, as in R's HoltWinters; or S_0 is the mean of y; or S_0 is this number.

    Notes
    -----
    Chapter 03::

        S_t = α y_t + (1 - α) S_{t-1},   F_{t+h} = S_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.exponential_smoothing([10, 20, 10], alpha=0.5).table["S"].tolist()
    [10.0, 15.0, 12.5]
    """
    series = as_series(y)
    start = _single_start(series.to_numpy(), initial)
    values = series.tolist()[start.row :]
    recursion = partial(textbook.single, values, **start.values)
    chosen = choose(recursion, values, {"alpha": alpha})
    title, rows = say("Single exponential smoothing"), recursion(**chosen.values)
    return Smoothing.build(
        "exponential_smoothing", title, series, chosen, start, textbook.SINGLE, {"S": "S_t"}, rows
    )


def sse_by_alpha(y: pd.Series, alphas: Any, initial: str) -> Floats:
    """The SSE of each α, from one pass through the data."""
    start = _single_start(y.to_numpy(), initial)
    values, total = y.tolist()[start.row :], np.zeros(len(alphas))
    for value, (_, forecast) in zip(values, textbook.single(values, alphas, **start.values), strict=True):
        total += (value - forecast) ** 2
    return total


def _single_start(y: Floats, initial: object) -> Start:
    if checks.is_number(initial):
        return Start({"t": 0, "S": given_number(initial, "initial")}, {"S": None}, say("the number given"))
    rule = checks.choice(initial, "initial", textbook.SINGLE_STARTS, say("a number"))
    table, seeds = textbook.single_start(y, rule), textbook.SINGLE_STARTS[rule]
    if rule == "first":
        return Start(table, seeds, say(_FIRST))
    mean = constants_of(filled_in(LINE, n=len(y), value="y[i]"), table, mean="y\u0304")
    return Start(table, seeds, say("the mean of all the data"), mean)


@runs(textbook.level_and_slope, textbook.brown)
def brown(y: SeriesLike, alpha: float | None = None, initial: str = "regression") -> Smoothing:
    """Forecast a series with a straight trend by Brown's double exponential smoothing.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    alpha : float, optional
        The constant α, above 0 and below 1. Left out, it is fitted by least SSE.
    initial : {"regression", "first"}
        Start from the least-squares line, or from the first observation.

    Notes
    -----
    Chapter 03::

        S1_t = α y_t + (1 - α) S1_{t-1},   S2_t = α S1_t + (1 - α) S2_{t-1}
        A_t = 2 S1_t - S2_t,   B_t = α/(1 - α) (S1_t - S2_t),   F_{t+h} = A_t + B_t h

    Examples
    --------
    >>> import tslab as ts
    >>> ts.brown([2, 4, 6, 8], alpha=0.5).forecast(2).tolist()
    [10.0, 12.0]
    """
    series = as_series(y)
    require_length(series, 2, say("Brown's method"))
    rule = checks.choice(initial, "initial", textbook.BROWN_STARTS)
    data, values = series.to_numpy(), series.tolist()[1 if rule == "first" else 0 :]

    if alpha is not None and not _NEAREST <= checks.fraction(alpha, "alpha") <= 1 - _NEAREST:
        raise InputError(
            say(
                "alpha is {alpha}, but Brown's method divides by α and by 1 - α, and so near an end the digits "
                "are lost. Use a value from {least:f} to {most:f}."
            ).format(alpha=alpha, least=_NEAREST, most=1 - _NEAREST)
        )

    fit = line(data)

    def start_for(alpha: float) -> Table:
        return textbook.brown_first_start(data) if rule == "first" else textbook.brown_line_start(fit, alpha)

    def recursion(alpha: float) -> Iterator[Row]:
        start = start_for(alpha)
        return textbook.brown(values, alpha, start["S1"], start["S2"])

    chosen = choose(recursion, values, {"alpha": alpha}, ends=False)
    alpha = chosen.values["alpha"]
    start, rows = _brown_start(start_for(alpha), rule, alpha), recursion(alpha)
    title = say("Brown's double exponential smoothing")
    symbols = {"S1": "S_{1,t}", "S2": "S_{2,t}", "A": "A_t", "B": "B_t"}
    return Smoothing.build("brown", title, series, chosen, start, textbook.BROWN, symbols, rows)


def _brown_start(table: Table, rule: str, alpha: float) -> Start:
    seeds = textbook.BROWN_STARTS[rule]
    table["A"], table["B"] = textbook.level_and_slope(table["S1"], table["S2"], alpha)
    if rule == "first":
        return Start(table, seeds, say(_FIRST))
    return Start(table, seeds, say(_LINE), line_constants(table))


@runs(textbook.holt)
def holt(
    y: SeriesLike,
    alpha: float | None = None,
    beta: float | None = None,
    initial: str | Sequence[float] = "regression",
) -> Smoothing:
    """Forecast a series whose trend may change by Holt's method.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    alpha, beta : float, optional
        The constants α (level) and β (trend), from 0 to 1. One that is left out is fitted by least SSE.
    initial : {"regression", "two_points", "first"} or (level, trend)
        Start from the least-squares line, from the first two observations as R's HoltWinters does, from
        the first with no trend, or from these numbers at t = 0.

    Notes
    -----
    Chapter 03::

        l_t = α y_t + (1 - α)(l_{t-1} + b_{t-1})
        b_t = β (l_t - l_{t-1}) + (1 - β) b_{t-1}
        F_{t+h} = l_t + h b_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.holt([10, 12, 15], alpha=0.5, beta=0.5, initial=(8, 2)).forecast(2).tolist()
    [16.75, 19.0]
    """
    series = as_series(y)
    require_length(series, 2, say("Holt's method"))
    start = _holt_start(series.to_numpy(), initial)
    values = series.tolist()[start.row :]
    recursion = partial(textbook.holt, values, **start.values)
    chosen = choose(recursion, values, {"alpha": alpha, "beta": beta})
    rows = recursion(**chosen.values)
    return Smoothing.build(
        "holt", say("Holt's method"), series, chosen, start, textbook.HOLT, HOLT_SYMBOLS, rows
    )


@runs(textbook.damped_holt, textbook.damped_forecasts)
def damped_holt(
    y: SeriesLike,
    alpha: float | None = None,
    beta: float | None = None,
    phi: float | None = None,
    initial: str | Sequence[float] = "regression",
) -> "DampedHolt":
    """Forecast a series whose trend may fade, by Holt's method with a damped trend.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    alpha, beta : float, optional
        The constants α (level) and β (trend), from 0 to 1. One that is left out is fitted by least SSE.
    phi : float, optional
        The share φ of the trend that each period keeps, from 0 to 1. With 1 this is Holt's method.
        Left out, it is fitted between 0.8 and 0.98.
    initial : {"regression", "two_points", "first"} or (level, trend)
        The starting rule, as in `ts.holt`, or these numbers at t = 0.

    Notes
    -----
    Chapter 03::

        l_t = α y_t + (1 - α)(l_{t-1} + φ b_{t-1})
        b_t = β (l_t - l_{t-1}) + (1 - β) φ b_{t-1}
        F_{t+h} = l_t + (φ + φ² + ... + φ^h) b_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.damped_holt([10, 12], alpha=0.5, beta=0.5, phi=0.5, initial=(8, 4)).forecast(2).tolist()
    [12.125, 12.4375]
    """
    series, title = as_series(y), say("Holt's method with a damped trend")
    require_length(series, 2, title)
    start = _holt_start(series.to_numpy(), initial)
    values = series.tolist()[start.row :]
    recursion = partial(textbook.damped_holt, values, **start.values)
    chosen = choose(recursion, values, {"alpha": alpha, "beta": beta, "phi": phi}, phi=_FITTED_PHI)
    rows = recursion(**chosen.values)
    return DampedHolt.build(
        "damped_holt", title, series, chosen, start, textbook.DAMPED_HOLT, HOLT_SYMBOLS, rows
    )


@frozen
class DampedHolt(Smoothing):
    def _ahead(self, h: int) -> Floats:
        """The formula's sum would be written out afresh for every h, which is slow far ahead."""
        level, trend = (self.steps.column(name).values[-1] for name in HOLT_SYMBOLS)
        return textbook.damped_forecasts(level, trend, self.parameters["phi"], h)

    def check(self, table_or_path: Any, sheet: str | int | None = None) -> Verdict:
        """Mark your own table. You may write φ b down, and round it, before you use it in the three columns."""
        steps, product = self.steps, "phi*trend[t - 1]"
        trend = steps.column("trend")
        damped = Column(
            "damped", "φb_{t-1}", self.parameters["phi"] * trend.values, product, start=trend.start + 1
        )
        columns = [
            replace(c, formula=c.formula and c.formula.replace(product, "damped[t]")) for c in steps.columns
        ]
        by_hand = replace(self, working=replace(steps, columns=columns, helpers=[damped]))
        return Smoothing.check(by_hand, table_or_path, sheet)


def _holt_start(y: Floats, initial: object) -> Start:
    if not (isinstance(initial, str) and initial in textbook.HOLT_STARTS):
        return given_line(y, *given_parts(initial, 2, say("(level, trend)"), list(textbook.HOLT_STARTS)))
    table = textbook.holt_start(y, initial)
    working = line_constants(table) if initial == "regression" else []
    return Start(table, textbook.HOLT_STARTS[initial], say(_HOLT_WORDS[initial]), working)
