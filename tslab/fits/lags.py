"""Regressions with lags (model lag terdistribusi, autoregresif dan Koyck), and the choice of their length."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel, Points
from tslab.core.checks import MAX_LAGS, MAX_ORDER, MAX_TERMS, InputError, warn
from tslab.core.distributions import fisher_f
from tslab.core.notation import Marked
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, take_care
from tslab.core.series import require_length
from tslab.core.speech import joined, later, say, say_count
from tslab.core.steps import Column, Constant, StepTable, constants_of, observations
from tslab.fits.comparison import runner_up
from tslab.fits.least_squares import PERFECT, LeastSquares, compressed, least_squares
from tslab.fits.regression import (
    LONGEST_FORMULA,
    RegressionOnX,
    estimates_of,
    regression_steps,
)
from tslab.fits.regressors import Regressors, paired, regressor_columns
from tslab.fits.result import Tabular
from tslab.fits.source import runs
from tslab.methods import Floats, Table, delayed
from tslab.methods import lags as textbook
from tslab.methods.arma import psi_weights
from tslab.methods.regression import criteria, log_likelihood
from tslab.output.reports import Values

# ── The regressors of a model with lags: the intercept, the lags of y, then each x and its lags.


Lags = int | Mapping[str, int]  # one number for all the regressors, or one for each by its name


def read_lags(lags: object, x: pd.DataFrame, name: str) -> Lags:
    if not isinstance(lags, Mapping):
        if isinstance(lags, list | tuple):
            example = ", ".join(f"{column!r}: 1" for column in x)
            raise InputError(
                say(
                    "{name} must be one whole number, or one for each regressor by name: {name}={{{example}}}."
                ).format(name=name, example=example)
            )
        return checks.whole_number(lags, name, 0, MAX_LAGS)
    given = {
        checks.choice(str(key), say("Each name in {name}").format(name=name), list(x)): count
        for key, count in lags.items()
    }
    if absent := [column for column in x if column not in given]:
        raise InputError(
            say("{name} has no number for {column!r}. Give it one, or 0 for its present value alone.").format(
                name=name, column=absent[0]
            )
        )
    return {
        column: checks.whole_number(
            given[column], say("{name} of {column}").format(name=name, column=column), 0, MAX_LAGS
        )
        for column in x
    }


def _each(lags: Lags, x: pd.DataFrame) -> list[int]:
    return [lags if isinstance(lags, int) else lags[column] for column in x]


def fit_lags(y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: Lags) -> LeastSquares:
    each = _each(x_lags, x)
    lost, count = max(y_lags, *each), 1 + y_lags + len(each) + sum(each)
    if count > MAX_TERMS:
        raise InputError(
            say(
                "A regression can have at most {max_terms} terms, but this has {count}. Use fewer lags."
            ).format(max_terms=MAX_TERMS, count=count)
        )
    what = say_count(
        "A regression with {count} coefficients, whose lags use up {lost} row,",
        "A regression with {count} coefficients, whose lags use up {lost} rows,",
        lost,
    ).format(count=count, lost=lost)
    require_length(y, lost + count + 1, what, say("Use fewer lags or a longer series."))
    response = "y" if y.name is None else str(y.name)
    if y_lags and response in x.columns:  # two series of one name
        response += " (response)"
    terms = ["intercept", *(f"{response}(t-{lag})" for lag in range(1, y_lags + 1))]
    terms += [
        f"{name}(t-{lag})" if lag else name
        for name, most in zip(x, each, strict=True)
        for lag in range(most + 1)
    ]
    design = textbook.lag_rows(y.to_numpy(), x.to_numpy(), y_lags, each)
    return least_squares(
        design, y.to_numpy()[lost:], terms, say("Use fewer lags or other regressors.") if lost else ""
    )


def lag_columns(y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: Lags) -> list[Column]:
    """y and the regressors as a student lays them out: each lag is its column, moved down."""
    columns = _with_lags(observations(y), y_lags)
    for column, lags in zip(regressor_columns(x), _each(x_lags, x), strict=True):
        columns += _with_lags(column, lags)
    return columns


def _with_lags(column: Column, lags: int) -> list[Column]:
    name, stem = column.name, column.symbol.replace("_t", "_{t}").removesuffix("}")
    moved = (
        Column(
            f"{name}_lag{lag}",
            f"{stem}-{lag}}}",
            delayed(column.values, lag),
            textbook.LAG.format(name=name, lag=lag),
        )
        for lag in range(1, lags + 1)
    )
    return [column, *moved]


# ── Distributed-lag and autoregressive models (model lag terdistribusi dan autoregresif).


@runs(textbook.lag_rows, textbook.long_run, textbook.lag_weights)
def distributed_lag(y: SeriesLike, x: Regressors, lags: Lags) -> "LagRegression":
    """Regress a series on the present and the earlier values of another.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.
    lags : int or dict
        How many earlier values of x. That many rows are used up. Several regressors can each have their
        own, as in {"oil": 1, "coffee": 3}.

    Notes
    -----
    Chapter 08::

        y_t = b0 + b1 x_t + b2 x_{t-1} + ... + e_t

    `.long_run` is the sum of the slopes, and `.show()` gives the table of lagged columns.

    Examples
    --------
    >>> import tslab as ts
    >>> macro = ts.datasets.load("us_macro")
    >>> round(ts.distributed_lag(macro["consumption"], macro["dpi"], lags=2).long_run, 3)
    0.922
    """
    series, regressors = paired(y, x)
    lags = read_lags(lags, regressors, "lags")
    return LagRegression.of(fit_lags(series, regressors, 0, lags), series, regressors, 0, lags)


@runs(textbook.lag_rows, textbook.long_run, textbook.lag_weights)
def ardl(y: SeriesLike, x: Regressors, y_lags: int = 1, x_lags: Lags = 0) -> "LagRegression":
    """Regress a series on its own earlier values, and on another series.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.
    y_lags : int
        How many earlier values of y.
    x_lags : int or dict
        How many earlier values of x. Several regressors can each have their own, as in
        {"oil": 1, "coffee": 3}.

    Notes
    -----
    Chapter 08::

        y_t = b0 + b1 y_{t-1} + ... + c0 x_t + c1 x_{t-1} + ... + e_t
        long run = (c0 + c1 + ...)/(1 - b1 - ...)

    Examples
    --------
    >>> import tslab as ts
    >>> data = ts.datasets.load("equipment")
    >>> round(ts.ardl(data["y"], data["x"], y_lags=1).long_run, 2)
    1.77
    """
    series, regressors = paired(y, x)
    p, q = checks.whole_number(y_lags, "y_lags", 0, MAX_LAGS), read_lags(x_lags, regressors, "x_lags")
    return LagRegression.of(fit_lags(series, regressors, p, q), series, regressors, p, q)


@frozen
class LagRegression(RegressionOnX):
    y_lags: int
    x_lags: Lags

    @classmethod
    def of(
        cls, fit: LeastSquares, y: pd.Series, x: pd.DataFrame, y_lags: int, x_lags: Lags, **more: Any
    ) -> Self:
        orders = x_lags if isinstance(x_lags, int) else ", ".join(map(str, x_lags.values()))
        title = f"ARDL({y_lags}, {orders})" if y_lags else say("Distributed lag")
        fields = {"title": title, "y": y, "x": x, "y_lags": y_lags, "x_lags": x_lags, **more}
        result = cls(least_squares=fit, parameters=estimates_of(fit), **fields)
        if result.doubt and not fit.is_perfect:
            warn(result.doubt)
        return result

    @property
    def _own_slopes(self) -> Floats:
        return self.least_squares.estimates[1 : 1 + self.y_lags]

    @property
    def _lags(self) -> list[int]:
        return _each(self.x_lags, self.x)

    @property
    def _x_slopes(self) -> list[Floats]:
        """For each regressor, those of its lags from 0."""
        ends = np.cumsum(np.add(self._lags, 1))
        return np.split(self.least_squares.estimates[1 + self.y_lags :], ends[:-1])

    @cached_property
    def is_stable(self) -> bool:
        """Whether the effect of a change dies away."""
        return bool(np.all(np.abs(np.roots(np.r_[1, -self._own_slopes])) < 1 - 1e-9))

    @property
    def doubt(self) -> str:
        if self.is_stable:
            return ""
        slopes = checks.listed([f"{slope:.4f}" for slope in self._own_slopes[:6]])
        return say(
            "This model is not stable: with {slopes} on the lagged y, an effect never dies away, so there is no "
            "long-run effect. Trending series often do this. Fit their differences or growth rates instead."
        ).format(slopes=slopes)

    @property
    def long_run(self) -> Any:
        """The final change in y when x rises by 1 and stays there; NaN when the model is not stable.

        With several regressors, it gives each one's by name.
        """
        effects = [
            textbook.long_run(self._own_slopes, x) if self.is_stable else math.nan for x in self._x_slopes
        ]
        return effects[0] if len(effects) == 1 else Values(dict(zip(self.x.columns, effects, strict=True)))

    def lag_weights(self, k: int) -> Any:
        """The first k effects on y, at lags 0 to k - 1, when x is 1 higher in one period only."""
        k = checks.whole_number(k, "k", most=MAX_LAGS)
        weights = np.column_stack([textbook.lag_weights(self._own_slopes, x, k) for x in self._x_slopes])
        if not np.isfinite(weights).all():
            raise InputError(
                say("The weights grow too large to hold within {k} lags. Use a smaller k.").format(k=k)
            )
        table = pd.DataFrame(weights, pd.RangeIndex(k, name="lag"), self.x.columns)
        return table if table.shape[1] > 1 else table.iloc[:, 0].rename("weight")

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        """Each forecast is a lag of y in the rows after it, and passes its errors on to them."""
        fit, own, n, h, p = self.least_squares, self._own_slopes, len(self.y), len(x), self.y_lags
        y = np.r_[self.y, np.zeros(h)]
        rows = textbook.lag_rows(y, np.vstack([self.x, x]), p, self._lags)[-h:]
        slopes = np.zeros((p + h, len(fit.terms)))  # of each forecast, with respect to each coefficient
        for step, row in enumerate(rows):
            row[1 : 1 + p] = y[n + step - p : n + step][::-1]
            y[n + step] = row @ fit.estimates
            slopes[p + step] = row + own @ slopes[step : p + step][::-1]
        return y[n:], np.cumsum(psi_weights(own, (), h) ** 2) + fit.leverage(slopes[p:])

    def _one_step(self, test: pd.Series) -> Floats:
        x = np.vstack([self.x, self._coming(len(test))])
        rows = textbook.lag_rows(np.r_[self.y, test], x, self.y_lags, self._lags)
        return rows[-len(test) :] @ self.least_squares.estimates

    @cached_property
    def steps(self) -> StepTable:
        columns = lag_columns(self.y, self.x, self.y_lags, self.x_lags)
        factors = [f"{column.name}[t]" for column in columns[1:]]
        steps = regression_steps(self.least_squares, columns, factors, self.y.index, source=self.settings)
        return replace(steps, constants=[*steps.constants, *self._effects()])

    def _effects(self) -> list[Constant]:
        p, count = self.y_lags, len(self.least_squares.terms)
        if self.x.shape[1] > 1 or not self.is_stable:
            return []
        formula = textbook.long_run_formula(p, count)
        short = count <= LONGEST_FORMULA
        note = (
            "" if short else say("The sum of the slopes of x, divided by 1 minus the sum of the slopes of y.")
        )
        return [Constant("long_run", say("long run"), self.long_run, formula if short else None, note)]

    def _effect_figures(self) -> dict[str, Any]:
        if not self.is_stable:
            return {}
        effects = self.long_run if self.x.shape[1] > 1 else {self.x.columns[0]: self.long_run}
        return {
            say("long-run effect of {name}").format(name=name): effect for name, effect in effects.items()
        }

    def report(self) -> Sequence[Block]:
        return [*super().report(), Pairs(self._effect_figures()), *take_care(self.doubt)]

    def brief(self) -> Sequence[Block]:
        return [self.equation, self.headline(), Pairs(self._effect_figures())]

    def _weights_panel(self, count: int) -> Panel:
        weights = pd.DataFrame(self.lag_weights(count)).iloc[:, 0].to_numpy()
        layers = Bars(np.arange(count), weights), Guide(y=0)
        return Panel(
            layers,
            say("Lag weights of {name}").format(name=self.x.columns[0]),
            say("lag"),
            say("effect on y"),
        )

    def _panels(self) -> list[Panel]:
        in_time = replace(super()._panels()[0], title=say("Data and fit"))
        return [in_time, self._weights_panel(max(11, self._lags[0] + 3))]


# ── Koyck's model (model Koyck): the effect of x shrinks by the same factor C with every lag.

KOYCK_METHODS = {"ols": "", "iv": later("By instrumental variables, with x_{t-1} as the instrument of x_t.")}


@runs(textbook.koyck, textbook.mean_lag, textbook.median_lag)
def koyck(y: SeriesLike, x: Regressors, method: str = "ols") -> "Koyck":
    """Fit Koyck's model, in which the effect of x shrinks by the same factor C with every lag.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series
        One regressor, with a value for each period of y.
    method : {"ols", "iv"}
        "ols" is the hand calculation. "iv" uses x_{t-1} as the instrument of x_t, as R's dLagM does.
        Neither cures the correlation of y_{t-1} with v_t.

    Notes
    -----
    Chapter 08::

        y_t = α + β0 (x_t + C x_{t-1} + C² x_{t-2} + ...) + e_t
        is fitted as   y_t = α (1 - C) + C y_{t-1} + β0 x_t + v_t

    Examples
    --------
    >>> import tslab as ts
    >>> data = ts.datasets.load("equipment")
    >>> fit = ts.koyck(data["y"], data["x"])
    >>> round(fit.decay, 3), round(fit.mean_lag, 3)
    (0.468, 0.881)
    """
    method = checks.choice(method, "method", KOYCK_METHODS)
    series, regressors = paired(y, x)
    if regressors.shape[1] > 1:
        raise InputError(
            say(
                "Koyck's model takes one regressor, but x has {count}. Choose one, or use ts.ardl(y, x)."
            ).format(count=regressors.shape[1])
        )
    fit = fit_lags(series, regressors, y_lags=1, x_lags=0)
    if method == "iv":
        fit = _two_stages(fit, regressors.to_numpy()[:-1, 0])
    return Koyck.of(
        fit,
        series,
        regressors,
        1,
        0,
        title=say("Koyck's model"),
        settings=say(KOYCK_METHODS[method]),
        method=method,
    )


def _two_stages(fit: LeastSquares, instrument: Floats) -> LeastSquares:
    """Predict x_t from the instruments, and regress y on that prediction. The residuals use the real x_t."""
    others, x = fit.design[:, :2], fit.design[:, 2]
    remedy = say('So the previous x is of no use as an instrument here. Use method="ols".')
    first = least_squares(
        np.column_stack([others, instrument]), x, [*fit.terms[:2], say("the previous x")], remedy
    )
    second = least_squares(np.column_stack([others, x - first.residuals]), fit.y, fit.terms, remedy)
    return replace(second, residuals=fit.y - fit.design @ second.estimates)


def halfway(decay: float) -> str:
    """What the median lag says about the whole lags that the weights have."""
    lag = math.ceil(textbook.median_lag(decay) - 1e-9) - 1
    return say(
        "The median lag counts from the start of lag 0. Half of the effect has arrived by the end of lag {lag}."
    ).format(lag=lag)


@frozen
class Koyck(LagRegression):
    method: str

    @property
    def _effect(self) -> Table:
        return textbook.koyck(*self.least_squares.estimates.tolist())

    @property
    def decay(self) -> float:
        """C, the share of an effect that is left one period later."""
        return self._effect["C"]

    @property
    def beta0(self) -> float:
        """The effect of x in the same period."""
        return self._effect["beta0"]

    @property
    def alpha(self) -> float:
        """The intercept before the transformation: the fitted intercept divided by 1 - C."""
        return self._effect["alpha"]

    @property
    def _fades(self) -> bool:
        return self.is_stable and self.decay > 0

    @property
    def mean_lag(self) -> float:
        """C/(1 - C), the average delay of the effect. NaN unless 0 < C < 1."""
        return textbook.mean_lag(self.decay) if self._fades else math.nan

    @property
    def median_lag(self) -> float:
        """-ln 2/ln C, the time in which half of the long-run effect arrives. NaN unless 0 < C < 1.

        It counts from the start of lag 0. So a value up to 1 means that half arrives with no delay.
        """
        return textbook.median_lag(self.decay) if self._fades else math.nan

    @property
    def doubt(self) -> str:
        if self._fades:
            return ""
        opening = say("Koyck's model needs 0 < C < 1, but C is {decay:.4f}.").format(decay=self.decay)
        if self.is_stable:
            return joined(
                opening,
                say("The weights change sign, so there is no mean or median lag. Try ts.distributed_lag."),
            )
        return joined(
            opening,
            say(
                "The weights do not die away, so α, the long-run effect and the mean and median lag mean nothing. "
                "Trending series often do this. Fit their differences or growth rates instead."
            ),
        )

    @cached_property
    def statistics(self) -> Values:
        """With instruments, F is Wald's, as in R's ivreg."""
        fit = self.least_squares
        if self.method == "ols" or fit.is_perfect:
            return fit.statistics
        predicted = fit.design @ fit.estimates
        f = float(np.sum((predicted - predicted.mean()) ** 2)) / 2 / (fit.sse / fit.df)
        return Values({**fit.statistics, "f": f, "f_p_value": float(fisher_f(2, fit.df).above(f))})

    @property
    def anova(self) -> pd.DataFrame:
        if self.method == "iv":
            raise InputError(
                say('With instruments the sums of squares do not add up to an ANOVA table. Use method="ols".')
            )
        return super().anova

    def _effects(self) -> list[Constant]:
        timing = halfway(self.decay) if self._fades else ""
        delays = {name: getattr(self, name) for name in ("long_run", "mean_lag", "median_lag")}
        symbols = {
            "C": "C",
            "beta0": "β_0",
            "alpha": "α",
            "long_run": say("long run"),
            "mean_lag": say("mean lag"),
        }
        found = constants_of(
            textbook.KOYCK, self._effect | delays, **symbols, median_lag=(say("median lag"), timing)
        )
        return [constant for constant in found if not math.isnan(constant.value)]

    @property
    def _side_formulas(self) -> Mapping[str, tuple[str, str]]:
        return {f"beta{j}": (f"β_{j}", f"beta0*C**{j}") for j in range(1, 10)}

    def _effect_figures(self) -> dict[str, Any]:
        return {Marked(constant.symbol): constant.value for constant in self._effects()}

    def report(self) -> Sequence[Block]:
        return [*super().report(), halfway(self.decay)] if self._fades else super().report()

    def brief(self) -> Sequence[Block]:
        return [*super().brief(), halfway(self.decay)] if self._fades else super().brief()


# ── Choosing the number of lags by AIC.


@runs(log_likelihood, criteria)
def select_lags(y: SeriesLike, x: Regressors, max_lags: int, max_y_lags: int = 0) -> "LagChoice":
    """Choose the number of lags by AIC.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.
    max_lags : int
        0 to so many lags of x are tried.
    max_y_lags : int
        0 to so many lags of y are tried too.

    Notes
    -----
    Chapter 08::

        AIC = -2 ln L + 2k, for a model with k coefficients and the likelihood L

    Every candidate is fitted to the same rows, because an AIC from fewer rows is not comparable.
    `.lags` is the best number, and `.fit` is that model fitted again to all the rows that it can use.

    Examples
    --------
    >>> import tslab as ts
    >>> data = ts.datasets.load("equipment")
    >>> ts.select_lags(data["y"], data["x"], max_lags=3).lags
    1
    """
    q = checks.whole_number(max_lags, "max_lags", 0, MAX_LAGS)
    p = checks.whole_number(max_y_lags, "max_y_lags", 0, MAX_ORDER)
    series, regressors = paired(y, x)
    largest = fit_lags(series, regressors, p, q)
    if largest.is_perfect:
        raise InputError(
            joined(say(PERFECT), say("AIC does not exist then. Check that y was not computed from x."))
        )
    scores = pd.DataFrame(_scores(largest, p, q), columns=["y_lags", "lags", "terms", "sse", "aic", "bic"])
    y_lags, lags = scores.loc[scores["aic"].idxmin(), ["y_lags", "lags"]]
    return LagChoice(y=series, x=regressors, scores=scores, lags=int(lags), y_lags=int(y_lags))


def _scores(largest: LeastSquares, p: int, q: int) -> Iterator[tuple[float, ...]]:
    """With the columns of x in order of lag, one QR step gives the SSE of every length at once."""
    n, k = largest.design.shape
    by_lag = np.arange(1 + p, k).reshape(-1, 1 + q).T
    compact = compressed(np.column_stack([largest.design, largest.y]))
    for y_lags in range(p + 1):
        left_over = compressed(compact[:, [*range(1 + y_lags), *by_lag.flat, k]])[:, -1] ** 2
        for lags in range(q + 1):
            terms = 1 + y_lags + (1 + lags) * by_lag.shape[1]
            sse = float(left_over[terms:].sum())
            scores = criteria(log_likelihood(sse, n), terms, n)
            yield y_lags, lags, terms, sse, scores["aic"], scores["bic"]


@frozen
class LagChoice(Tabular):
    y: pd.Series
    x: pd.DataFrame
    scores: pd.DataFrame
    lags: int
    y_lags: int

    @property
    def best(self) -> int:
        """The number of lags of x with the least AIC."""
        return self.lags

    @property
    def fit(self) -> LagRegression:
        fit = fit_lags(self.y, self.x, self.y_lags, self.lags)
        return LagRegression.of(fit, self.y, self.x, self.y_lags, self.lags)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each number of lags of x, or for each pair (lags of y, lags of x)."""
        if self.scores["y_lags"].any():
            return self.scores.set_index(["y_lags", "lags"])
        return self.scores.drop(columns="y_lags").set_index("lags")

    def report(self) -> Sequence[Block]:
        table, (p, q) = self.table, self.scores[["y_lags", "lags"]].max()
        names = [
            f"ARDL({i}, {j})" if p else say_count("{count} lag of x", "{count} lags of x", j).format(count=j)
            for i, j in zip(self.scores["y_lags"], self.scores["lags"], strict=True)
        ]
        choice = names[int(table["aic"].argmin())]
        remarks = [runner_up(dict(zip(names, table["aic"], strict=True)), choice)]
        if 0 < q == self.lags or 0 < p == self.y_lags:
            remarks.insert(0, say("It reaches the longest lag tried, so a longer lag may be better."))
        if p:
            table = table.set_axis(pd.Index(names, name="model"))
        return [
            Heading(
                say("Lag lengths compared on the same rows, t = {first} to {last}").format(
                    first=max(p, q) + 1, last=len(self.y)
                )
            ),
            Frame(
                table.nsmallest(12, "aic") if p else table,
                [(table[name].idxmin(), name) for name in ("aic", "bic")],
            ),
            Notice(joined(*remarks), say("Least AIC: {choice}.").format(choice=choice)),
        ]

    def chart(self) -> Chart:
        rows = self.scores[self.scores["y_lags"] == self.y_lags]
        layers: list[Layer] = [
            Line(rows["lags"], rows["aic"], "AIC", "fit", markers=True),
            Line(rows["lags"], rows["bic"], "BIC", "second", markers=True),
            Points([self.lags], [rows["aic"].min()], say("least AIC"), "alert", ring=True),
        ]
        return Chart([Panel(layers, say("Smaller is better"), say("lags of x"), say("criterion"))])
