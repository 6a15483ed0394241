"""Winters' method (pemulusan Winter): exponential smoothing of a level, a trend and a season."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.checks import InputError, warn
from tslab.core.series import as_series, require_length, require_positive, resolve_period
from tslab.core.speech import joined, say
from tslab.core.steps import Column, Constant, Explanation, StepTable, at, columns_of, constants_of, filled_in
from tslab.core.timeindex import place
from tslab.fits.constants import choose
from tslab.fits.exponential import HOLT_SYMBOLS
from tslab.fits.forecaster import Forecaster
from tslab.fits.intervals import Spread, shares_of, size_of_errors
from tslab.fits.least_squares import line_constants
from tslab.fits.smoothing import Smoothing, Start, given_line, given_parts
from tslab.fits.source import runs
from tslab.methods import Floats, Table, intervals, periods
from tslab.methods import winters as textbook
from tslab.methods.moving_averages import centred_formula
from tslab.methods.winters import ADDITIVE, MULTIPLICATIVE, Seasonality

KINDS = {kind.name: kind for kind in (ADDITIVE, MULTIPLICATIVE)}

WINTERS_STARTS = {
    "regression": (textbook.regression_start, textbook.REGRESSION_START),
    "dummies": (textbook.dummies_start, textbook.DUMMIES_START),
    "season_means": (textbook.means_start, textbook.MEANS_START),
    "decomposition": (textbook.decomposition_start, textbook.DECOMPOSITION_START),
    "first": (textbook.first_start, textbook.FIRST_START),
}
_SYMBOLS = {**HOLT_SYMBOLS, "season": "s_t"}
_USUAL_SEASONS = 4
# For an interval, since the start and the constants are fitted to the errors that set its width.
_ENOUGH_SEASONS = 8


@frozen
class Winters(Smoothing):
    kind: Seasonality

    @property
    def needs_true_zero(self) -> bool:
        return self.kind is MULTIPLICATIVE

    def _tested(self) -> tuple[Floats, str]:
        return relative_errors(self) if self.kind is MULTIPLICATIVE else super()._tested()

    def _spread(self, points: Floats) -> Spread:
        spread = super()._spread(points) if self.kind is ADDITIVE else self._multiplied_spread(points)
        if len(self.y) >= _ENOUGH_SEASONS * self._season:
            return spread
        few = say(
            "With so few seasons, the past errors are smaller than new ones will be, so expect more misses."
        )
        return replace(spread, words=joined(spread.words, few))

    def _multiplied_spread(self, points: Floats) -> Spread:
        h, formulas, note = len(points), intervals.SPREAD, say("The latest one in the table of the fit.")
        last = [
            Constant(k, v.replace("_t", "_n"), float(self.steps.column(k).values[-1]), note=note)
            for k, v in HOLT_SYMBOLS.items()
        ]
        line = last[0].value + periods(h) * last[1].value
        factor = np.resize(self.steps.column("season").values[-self._season :], h)
        psi, (working, errors) = self._psi(h), size_of_errors(self.steps, "relative")
        std_errors = intervals.multiplied_std_errors(working[-1].value, psi.values, line, np.abs(factor))
        columns = [
            Column("line", "T_t", line, formulas["line"]),
            Column("factor", "I_t", np.abs(factor), note=say("The latest factor of this season.")),
            Column("std_error", "se_t", std_errors, formulas["std_error_if_multiplied"]),
        ]
        words = say(
            "s is the standard deviation of the one-step errors as shares of their forecasts, so the interval widens "
            "with the level and the season. It is an approximation, and R's differs."
        )
        return Spread(words, columns, [*self._smoothing_constants, *last, *working], [psi, *errors])

    @property
    def standard_error(self) -> float:
        """√(SSE/(n - 3)), where n counts the periods that have a forecast; NaN up to n = 3."""
        n = self.accuracy.count
        return textbook.standard_error(self.accuracy["SSE"], n) if n > 3 else math.nan

    @property
    def _side_work(self) -> Sequence[Constant]:
        spread = Constant("std_error", "s", self.standard_error, textbook.STANDARD_ERROR)
        return [] if math.isnan(spread.value) else [spread]

    @property
    def _side_formulas(self) -> Mapping[str, tuple[str, str]]:
        return uncentred_averages(self._season) if "moving_average" in self.steps.by_name else {}

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of a forecast, of a measure such as "MSE", or of "standard_error"."""
        if column != "standard_error":
            return super().explain(column, t, j)
        if math.isnan(self.standard_error):
            raise InputError(say("The standard error needs at least 4 forecast errors. Use a longer series."))
        note = say("k periods have a forecast, and the method has 3 constants.")
        constants = [
            Constant("SSE", "SSE", self.accuracy["SSE"]),
            Constant("k", "k", self.accuracy.count),
            Constant(column, "SE", self.standard_error, textbook.STANDARD_ERROR, note),
        ]
        return StepTable([], constants).explain(column)


@runs(textbook.winters)
def holt_winters(
    y: SeriesLike,
    period: int | None = None,
    seasonal: str = "additive",
    alpha: float | None = None,
    beta: float | None = None,
    gamma: float | None = None,
    initial: str | Sequence[Any] = "regression",
    initial_seasons: int | None = None,
    *,
    delta: None = None,
) -> Winters:
    """Forecast a series with a trend and a season by Winters' method.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    period : int, optional
        The length m of a season, such as 12. Left out, it follows from the dates.
    seasonal : {"additive", "multiplicative"}
        Whether the season is added to the trend, or multiplies it.
    alpha, beta, gamma : float, optional
        The constants of the level, the trend and the season, from 0 to 1. One that is left out is
        fitted by least SSE.
    initial : str or (level, trend, factors)
        The starting rule: "regression", "dummies", "season_means", "decomposition" (as in R) or
        "first". Or your own numbers at t = 0.
    initial_seasons : int, optional
        How many whole seasons "regression" or "season_means" uses.
    delta : None
        It is here only to explain the course's other names for the constants.

    Notes
    -----
    Chapter 04::

        l_t = α (y_t - s_{t-m}) + (1 - α)(l_{t-1} + b_{t-1})
        b_t = β (l_t - l_{t-1}) + (1 - β) b_{t-1}
        s_t = γ (y_t - l_t) + (1 - γ) s_{t-m}
        F_{t+h} = l_t + h b_t + the latest s of that season

    A multiplicative season divides where these subtract s or l from y, and multiplies the forecast by
    s.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.holt_winters([12, 10, 14, 12], 2, "additive", 0.5, 0.5, 0.5, initial=(10, 1, [1, -2]))
    >>> fit.forecast(2).tolist()
    [16.0, 14.0]
    """
    if delta is not None:
        raise InputError(
            say(
                "There is no delta here. The course and Minitab call the constants α (level), γ (trend) and "
                "δ (season). tslab, like R, calls them alpha, beta and gamma: give the course's γ as beta, and "
                "its δ as gamma."
            )
        )
    series = as_series(y, period=period)
    m, kind = resolve_period(series, period), seasonality(series, seasonal)
    start = _start(series, m, kind, initial, initial_seasons)
    values = series.tolist()[start.row :]
    recursion = partial(textbook.winters, values, kind, start.values)
    chosen = choose(recursion, values, {"alpha": alpha, "beta": beta, "gamma": gamma})
    try:
        rows = list(recursion(**chosen.values))
    except ZeroDivisionError:
        raise InputError(
            say('The level reaches 0, and a multiplicative season divides by it. Use seasonal="additive".')
        ) from None
    level = np.array([row[0] for row in rows])
    if gamma is None and len(values) <= m and not start.doubt:
        warn(
            say(
                "The series is too short to fit gamma: no factor is used again after its update, so every gamma "
                "gives the same SSE. Give a value, such as gamma=0.1, or use a longer series."
            )
        )
    elif kind is MULTIPLICATIVE and (level <= 0).any() and not start.doubt:
        warn(
            say(
                "The level falls below 0 at {place}, where "
                'a multiplicative season has no meaning. Use a larger alpha, or seasonal="additive".'
            ).format(place=place(series.index, start.row + int(np.argmax(level <= 0))))
        )
    title = say("Winters' additive method") if kind is ADDITIVE else say("Winters' multiplicative method")
    formulas = filled_in(textbook.WINTERS, **kind._asdict())
    return Winters.build("holt_winters", title, series, chosen, start, formulas, _SYMBOLS, rows, m, kind=kind)


# ── The starting rules, with their working.


def _start(y: pd.Series, m: int, kind: Seasonality, initial: object, seasons: int | None) -> Start:
    rule = initial if isinstance(initial, str) and initial in WINTERS_STARTS else None
    if rule is None:
        start = _given_start(
            y.to_numpy(),
            given_parts(initial, 3, say("(level, trend, factors)"), list(WINTERS_STARTS)),
            m,
            kind,
        )
    if seasons is not None and rule not in ("regression", "season_means"):
        raise InputError(
            say('initial_seasons works with initial="regression" or "season_means". Leave it out here.')
        )
    if rule is None:
        return start
    require_two_seasons(y, m, say("Winters' method"))
    data, whole = y.to_numpy(), len(y) // m
    if seasons is not None:
        seasons = checks.whole_number(seasons, "initial_seasons", 1 if rule == "regression" else 2, whole)
    if rule == "dummies" and kind is MULTIPLICATIVE:
        raise InputError(
            say('initial="dummies" gives additive factors. Use initial="regression" or seasonal="additive".')
        )
    used = seasons or {
        "regression": min(whole, _USUAL_SEASONS),
        "season_means": whole,
        "decomposition": 2,
    }.get(rule)
    return _by_rule(rule, data[: used * m] if used else data, m, kind)


def _by_rule(rule: str, y: Floats, m: int, kind: Seasonality) -> Start:
    (find, templates), n = WINTERS_STARTS[rule], len(y)
    with np.errstate(all="ignore"):  # a line that reaches 0 is refused below
        table = find(y, m, kind)
    formulas = filled_in(templates, n=n, k=n // m, **kind._asdict())
    start = partial(Start, table, {name: formulas[name] for name in _SYMBOLS})
    match rule:
        case "regression":
            line = columns_of(formulas, table, line=("T_t", say("The line at t.")))
            words = say("the least-squares line through the first {n} values").format(n=n)
            return _with_indices(start(words, line_constants(table), line), kind)
        case "season_means":
            helpers = columns_of(formulas, table, row="i", season_mean="y\u0304_i")
            helpers += columns_of(
                formulas, table, line=("T_t", say("A line through the mean of t's own season."))
            )
            words = say("the means of {count} whole seasons").format(count=n // m)
            return _with_indices(start(words, helpers=helpers), kind)
        case "decomposition":
            working = line_constants(table, f"moving_average[i + {m // 2}]", "M")
            words = say("a decomposition of the first two seasons, as in R")
            return _with_indices(start(words, working, [centred_column(table, m)]), kind)
        case "dummies":
            helpers = [
                season_column("mean_t", "t\u0304_j", table["mean_t"], y, "{}"),
                season_column("mean_y", "y\u0304_j", table["mean_y"], y, "y[{}]"),
                *columns_of(
                    formulas, table, row="j", height=("a_j", say("The height at t = 0 of season j's line."))
                ),
                *columns_of(
                    formulas, table, centred=("u_t", say("How far t is from the mean t of its season."))
                ),
            ]
            slope = constants_of(formulas, table, slope=("c_1", say("The slope that all seasons share.")))
            return start(say("least squares on t and seasonal dummies"), slope, helpers)
    return start(say("the first observation, with no trend and neutral factors"))


def _with_indices(start: Start, kind: Seasonality) -> Start:
    """Add the working of the factors, which lie around the trend in the last helper column."""
    trend = start.helpers[-1]
    if kind is MULTIPLICATIVE and (trend.values <= 0).any():
        raise InputError(
            say(
                "The starting line is not above 0 at t = {t}, so a multiplicative "
                'season cannot divide by it. Use initial="decomposition" or seasonal="additive".'
            ).format(t=np.argmax(trend.values <= 0) + 1)
        )
    detrended, average, mean, _ = index_working(start.table, trend.name, kind)
    detrended = replace(detrended, note=say("The value with the trend taken out."))
    return replace(start, constants=[*start.constants, mean], helpers=[*start.helpers, detrended, average])


def _given_start(y: Floats, parts: Sequence[object], m: int, kind: Seasonality) -> Start:
    factors = as_series(parts[2], say("The list of starting factors")).tolist()
    if len(factors) != m:
        raise InputError(
            say("initial has {count} factors, but the period is {m}. Give one for each season.").format(
                m=m, count=len(factors)
            )
        )
    if kind is MULTIPLICATIVE and min(factors) <= 0:
        raise InputError(
            say(
                "Multiplicative factors are above 0 and average about 1, but one of those given is {least:g}. "
                'Correct them, or use seasonal="additive".'
            ).format(least=min(factors))
        )
    line = given_line(y, parts[0], parts[1])
    table, seeds = {**line.table, "season": factors}, dict.fromkeys(_SYMBOLS)
    return replace(line, table=table, seeds=seeds, doubt=line.doubt or _kind_doubt(factors, kind))


def _kind_doubt(factors: Sequence[float], kind: Seasonality) -> str:
    mean = float(np.mean(factors))
    if kind is MULTIPLICATIVE and not 0.5 < mean < 1.9:
        return say(
            "Multiplicative factors average about 1, but those given average {mean:.4g}. "
            "Divide each by that average: an index of 120% is the factor 1.2."
        ).format(mean=mean)
    if kind is ADDITIVE and min(factors) > 0 and 0.9 < mean < 1.1:
        return say(
            "Additive factors add up to about 0, but those given are all positive and average about 1. "
            'If they are ratios, use seasonal="multiplicative".'
        )
    return ""


# ── What decomposition needs too.


def seasonality(y: pd.Series, seasonal: object) -> Seasonality:
    kind = KINDS[checks.choice(seasonal, "seasonal", KINDS)]
    if kind is MULTIPLICATIVE:
        require_positive(y, say("A multiplicative season"), say('Use seasonal="additive".'))
    return kind


def relative_errors(fit: Forecaster) -> tuple[Floats, str]:
    fitted = fit.fitted.dropna().to_numpy()
    note = say("The season is multiplicative, so each residual is taken as a share of its fitted value.")
    return shares_of(fit.residuals.dropna().to_numpy(), fitted), note


def require_two_seasons(y: pd.Series, m: int, what: str) -> None:
    remedy = say(
        "That is two whole seasons. Use a longer series, or a method without a season such as ts.holt."
    )
    require_length(y, 2 * m, say("{method} with period {m}").format(method=what, m=m), remedy)


def uncentred_averages(m: int) -> dict[str, tuple[str, str]]:
    """Before it is centred, an average of an even m has no row of its own. Students put it in any of three."""
    totals = [f"Sum(y[i], (i, t - {back}, t + {m - 1 - back}))" for back in (m // 2 - 1, m // 2, m - 1)]
    found = [pair for total in totals for pair in (("total", total), ("MA_t", f"{total}/m"))]
    return {} if m % 2 else {text: (symbol, text) for symbol, text in found}


def centred_column(table: Table, m: int) -> Column:
    return Column("moving_average", "M_t", table["moving_average"], centred_formula(m))


def index_working(table: Table, trend: str, kind: Seasonality) -> tuple[Column, Column, Constant, Column]:
    """The detrended values, their averages by season, the mean of those, and the indices."""
    formulas = filled_in(textbook.INDICES, off=kind.off, trend=trend)
    return (
        Column("detrended", "d_t", table["detrended"], formulas["detrended"]),
        season_column("average", "d\u0304_j", table["average"], table["detrended"], "detrended[{}]"),
        Constant(
            "average_mean",
            "g",
            table["average_mean"],
            formulas["average_mean"],
            say("The mean of the averages."),
        ),
        Column("index", "I_j", table["index"], formulas["index"], row="j"),
    )


def season_column(name: str, symbol: str, means: Floats, values: Floats, cell: str) -> Column:
    """The means of `values` by season j. `cell` is the formula of a value, with {} for its t."""
    rules = []
    for j in range(1, len(means) + 1):
        known = np.flatnonzero(~np.isnan(values[j - 1 :: len(means)]))
        limits = {"first": known[0], "last": known[-1], "count": len(known)}
        rules.append(at(j, textbook.SEASON_MEAN.format(cell=cell.format("j + i*m"), **limits)))
    return Column(name, symbol, means, special=tuple(rules), row="j")
