"""Judging methods fairly: held-out data, and the same periods for all."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import OTHER_ROLES, Chart, Line, Panel, observed, time_panel
from tslab.core.checks import InputError, warn
from tslab.core.notation import clear_of
from tslab.core.pairing import as_held_out
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading
from tslab.core.series import as_numbers, as_series, order_doubt, require_length
from tslab.core.speech import joined, later, say, say_count
from tslab.core.timeindex import place
from tslab.fits.accuracy import Accuracy
from tslab.fits.forecaster import Forecaster, apply_method
from tslab.fits.result import Tabular
from tslab.methods import Floats, periods
from tslab.methods.accuracy import MEASURES

_NOISE = 1e-13  # of the largest value: what binary fractions leave of an error of 0
_NOT_HELD_OUT = later("These periods were not held out, so the ranking may differ on new data.")


class Split(NamedTuple):
    train: Any  # a Series, or a DataFrame for a table
    test: Any


def split(y: SeriesLike | pd.DataFrame, test: float = 0.2) -> Split:
    """Cut a series in time, into a part to fit and a part to forecast.

    Parameters
    ----------
    y : series or DataFrame
        The observations in time order, or a table with a row for each period. It may have gaps: fill
        those after the split, so that no test value gets into the training data.
    test : float or int
        The share to hold out (below 1, rounded to the nearest period), or a number of periods.

    Notes
    -----
    Chapter 01::

        train = y_1, ..., y_{n-k}      test = y_{n-k+1}, ..., y_n

    Examples
    --------
    >>> import tslab as ts
    >>> train, test = ts.split([5, 7, 6, 4, 8], test=2)
    >>> train.tolist(), test.tolist()
    ([5.0, 7.0, 6.0], [4.0, 8.0])
    """
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        series = y
        checks.warn_of(order_doubt(y.index, "y"))
    elif (series := as_numbers(y)).hasnans and series.count():
        checks.warn_of(order_doubt(series.index, "y"))
    else:
        series = as_series(series)
    return _cut(series, test)


def _cut(series: Any, test: float) -> Split:
    require_length(series, 2, say("A split"))
    n = len(series)
    if checks.is_number(test) and 0 < test < 1:
        count = max(1, math.floor(round(n * test, 9) + 0.5))
    elif checks.is_number(test) and test >= 1 and float(test).is_integer():
        count = int(test)
    else:
        raise InputError(
            say("test must be a share such as 0.2 or a count such as 12, not {test}.").format(
                test=checks.shown(test)
            )
        )
    if count >= n:
        raise InputError(
            say("test={test} holds out all {n} values and leaves none to fit. Hold out fewer.").format(
                test=test, n=n
            )
        )
    return Split(series.iloc[:-count].copy(), series.iloc[-count:].copy())


def compare(
    fits: Mapping[str, Forecaster], test: SeriesLike | None = None, *, x: Any = None, one_step: bool = False
) -> "Comparison":
    """Score several fits on the same periods.

    Parameters
    ----------
    fits : dict
        Each fit under a name of your choice. All must be fitted to the same series.
    test : series, optional
        Held-out periods, which each fit forecasts from the end of its data. Without it, the fitted
        values are scored over the periods for which every fit has one. A blank in it is not scored.
    x : series or DataFrame, optional
        The regressors in the held-out periods, for regressions on other series.
    one_step : bool
        Whether each held-out period is forecast from all the values before it, as by `fit.one_step(test)`.
        The fitted constants are kept.

    Notes
    -----
    Chapter 01::

        RMSE = √(Σ (y_t - F_t)²/k)

    `.best` names the fit with the least RMSE, and `.table` has all the measures of `ts.accuracy`.

    Examples
    --------
    >>> import tslab as ts
    >>> y = [2, 4, 6, 8, 10]
    >>> ts.compare({"naive": ts.naive(y), "double": ts.double_moving_average(y, 2)}, test=[12, 14]).best
    'double'
    """
    if not isinstance(fits, Mapping) or not fits:
        raise InputError(say('Give each fit a name, such as ts.compare({"m = 3": fit3, "m = 6": fit6}).'))
    for name, fit in fits.items():
        if not isinstance(fit, Forecaster):
            raise InputError(
                say("{name!r} is not a fit. Pass the result of a method, such as ts.naive(y).").format(
                    name=name
                )
            )
    one_step = checks.flag(one_step, "one_step")
    actual = None if test is None else as_held_out(test, with_gaps=not one_step)
    if actual is not None:
        for fit in fits.values():
            fit.require_next(actual)
    y = max((fit.y for fit in fits.values()), key=len)
    for name, fit in fits.items():
        if not np.array_equal(fit.y, y.iloc[-len(fit.y) :]):
            raise InputError(
                say(
                    "{name!r} was not fitted to the same data as the others, so their errors cannot be compared. "
                    "Fit every method to the same series, in the same unit."
                ).format(name=name)
            )
    if test is None and x is not None:
        raise InputError(
            say("x is for forecasting held-out periods. Give those too: ts.compare(fits, test, x=x).")
        )
    if test is None and one_step:
        raise InputError(
            say("one_step is for held-out periods. Give those too: ts.compare(fits, test, one_step=True).")
        )
    if actual is None:
        return Comparison(y=y, scores=_on_common_periods(y, fits), held_out=False)
    h, scores = checks.horizon(len(actual)), {}
    for name, fit in fits.items():
        knowing = fit.given(x)
        forecasts = knowing._one_step(actual) if one_step else knowing._ahead(h)
        scores[name] = Accuracy(actual=actual, forecasts=forecasts, after=len(y))
    return Comparison(y=y, scores=scores, held_out=True, one_step=one_step)


def _on_common_periods(y: pd.Series, fits: Mapping[str, Forecaster]) -> dict[str, Accuracy]:
    fitted = np.array([np.r_[np.full(len(y) - len(fit.y), np.nan), fit.fitted] for fit in fits.values()])
    fitted[:, np.isnan(fitted).any(axis=0)] = np.nan
    if np.isnan(fitted).all():
        raise InputError(
            say("There is no period that all these fits forecast. Use more data or smaller windows.")
        )
    return {name: Accuracy(actual=y, forecasts=row) for name, row in zip(fits, fitted, strict=True)}


@frozen
class Comparison(Tabular):
    y: pd.Series
    scores: Mapping[str, Accuracy]
    held_out: bool
    one_step: bool = False

    @property
    def table(self) -> pd.DataFrame:
        """A row of measures for each fit, in the order given."""
        rows = [dict(score) for score in self.scores.values()]
        return pd.DataFrame(rows, index=pd.Index(list(self.scores), name="method", tupleize_cols=False))

    def _least(self, measure: str) -> list[str]:
        size = float(np.abs(next(iter(self.scores.values())).actual).max())
        noise = {"SSE": (_NOISE * size) ** 2, "MSE": (_NOISE * size) ** 2, "MPE": _NOISE, "MAPE": _NOISE}
        return least({k: v[measure] for k, v in self.scores.items()}, noise.get(measure, _NOISE * size))

    @property
    def winners(self) -> list[str]:
        """The names of the fits with the smallest RMSE: more than one in a tie."""
        return self._least("RMSE")

    @property
    def best(self) -> str:
        """The name of the fit with the smallest RMSE. In a tie, it is the first of `winners`."""
        return self.winners[0]

    def ranking(self, caveat: str) -> list[Block]:
        """The table with the best of each measure in bold, and the verdict."""
        table, names = self.table, checks.listed([str(name) for name in self.winners])
        bold = [(k, name) for name in table if table[name].notna().all() for k in self._least(name)]
        verdict = (
            say("Smallest RMSE: {names}.").format(names=names)
            if len(self.winners) == 1
            else say("Smallest RMSE: a tie between {names}.").format(names=names)
        )
        return [
            Frame(table.rename_axis(say("method")), bold),
            joined(verdict, say("MPE and MAPE are in %."), caveat),
        ]

    def report(self) -> Sequence[Block]:
        score = self.scores[self.best]
        count, rows = score.count, score.steps.column("error").filled
        if self.held_out:
            title = say_count(
                "Accuracy on {count} held-out period", "Accuracy on {count} held-out periods", count
            ).format(count=count)
            blanks = len(score.actual) - count
            how = [say("Each forecast is one step ahead, with the fitted constants kept.")] * self.one_step
            how += [
                say("Periods with no value were not scored: {blanks} in all.").format(blanks=blanks)
            ] * bool(blanks)
            return [Heading(title), *how, *self.ranking(score.caveat)]
        title = say("Accuracy on the same {count} periods, t = {first} to {last}").format(
            count=count, first=rows[0], last=rows[-1]
        )
        title = (
            title
            if count > 1
            else say("Accuracy on the one period that all share, t = {first}").format(first=rows[0])
        )
        return [Heading(title), *self.ranking(score.caveat), say(_NOT_HELD_OUT)]

    def chart(self) -> Chart:
        actual = self.scores[self.best].actual
        after = len(self.y) if self.held_out else 0
        t = periods(len(actual), after)
        # The past is cut to a few test lengths, so that the forecasts can be told apart.
        start = max(0, after - 3 * max(len(actual), 8))
        layers = [
            Line(periods(after)[start:], self.y.to_numpy()[start:], say("data"))
            if after
            else observed(self.y)
        ]
        if self.held_out:
            layers.append(Line(t, actual.to_numpy(), say("held out"), "held_out", markers=len(t) <= 24))
        for k, (name, score) in enumerate(self.scores.items()):
            layers.append(Line(t, score.forecasts, str(name), OTHER_ROLES[k % len(OTHER_ROLES)], len(t) == 1))
        title = say("Forecasts of the held-out data") if self.held_out else say("Fitted values")
        return Chart([time_panel(self.y, layers, title, len(actual) if self.held_out else 0)])


# ── Which candidate has the least score, and whether it is alone there.

WEAK_GAP = 2  # between two values of AIC or BIC
_SAME_SHARE = 1e-6  # a search for constants is no more exact than this
_SAME_CRITERION = 0.005  # criteria are shown to two decimals


def least(scores: Mapping[Any, float], noise: float = 0.0) -> list[Any]:
    """The names that share the least size of error, in the order given, so that rounding noise never decides."""
    lowest = min(map(abs, scores.values()))
    return [name for name, score in scores.items() if abs(score) <= lowest * (1 + _SAME_SHARE) + noise]


def runner_up(criteria: Mapping[str, float], chosen: str) -> str:
    """How near the next model comes to the chosen one, by AIC or the like. Empty when there is no next one."""
    gaps = {name: value - criteria[chosen] for name, value in criteria.items() if name != chosen}
    if tied := [name for name, gap in gaps.items() if abs(gap) < _SAME_CRITERION]:
        return say("It is in a tie with {tied}.").format(tied=checks.listed(tied))
    if not (behind := [name for name, gap in gaps.items() if gap > 0]):
        return ""
    name = min(behind, key=gaps.__getitem__)
    gap = clear_of(gaps[name], [WEAK_GAP], 2)
    if gaps[name] < WEAK_GAP:
        return say(
            "Next comes {name}, only {gap} higher. A gap of less than {weak_gap} is weak evidence."
        ).format(name=name, gap=gap, weak_gap=WEAK_GAP)
    return say("Next comes {name}, {gap} higher.").format(name=name, gap=gap)


# ── Rolling-origin evaluation: many honest forecasts from one series.

Method = Callable[..., Forecaster]
_MOST_ORIGINS = 2_000


def rolling_origin(
    method: Method | Mapping[str, Method],
    /,
    y: SeriesLike,
    test: float = 0.2,
    horizon: int = 1,
    **settings: Any,
) -> "RollingOrigin":
    """Judge a method by fitting up to an origin, forecasting, and moving the origin on.

    Parameters
    ----------
    method : function or dict
        Any method, without brackets. To compare several, give a dict such as {"Holt": ts.holt, "AR(1)":
        lambda y: ts.arima(y, (1, 0, 0))}.
    y : series
        The observations in time order: a list, an array or a pandas Series.
    test : float or int
        The share, or the number, of periods at the end of y that are forecast.
    horizon : int
        How many periods are forecast from each origin.
    **settings
        Passed on to the method, such as order=(1, 0, 0).

    Notes
    -----
    Chapter 14::

        e = y_{T+h} - F_{T+h}, where the fit has seen only y_1, ..., y_T

    Examples
    --------
    >>> import tslab as ts
    >>> rolling = ts.rolling_origin(ts.naive, [5, 7, 6, 4, 5], test=2)
    >>> rolling.forecasts["error"].tolist()
    [-2.0, 1.0]
    """
    methods = dict(method) if isinstance(method, Mapping) else {getattr(method, "__name__", "method"): method}
    if not methods:
        raise InputError(say('Give at least one method, such as {"naive": ts.naive}.'))
    train, held_out = _cut(as_series(y), test)
    series, count, h = pd.concat([train, held_out]), len(held_out), checks.horizon(horizon)
    if h > count:
        raise InputError(
            say("horizon is {h}, but only {count} periods are held out. Use test={h} or more.").format(
                h=h, count=count
            )
        )
    if count > _MOST_ORIGINS:
        raise InputError(
            say("That is {count} origins, and the limit is {most_origins}. Use a smaller test.").format(
                count=count, most_origins=_MOST_ORIGINS
            )
        )
    paths = {name: np.full((count, h), np.nan) for name in methods}
    doubts: dict[Any, list[str]] = {}
    for k in progress(range(count), say("Forecasting")):
        past, reach = series.iloc[: len(train) + k], min(h, count - k)
        for name, function in methods.items():
            paths[name][k, :reach], said = at_origin(
                name, function, past, methodcaller("forecast", reach), settings
            )
            if said:
                doubts.setdefault(name, []).append(said)
    if doubts:
        warn(
            " ".join(
                say("{name} was in doubt at {doubtful} of {count} origins. First: {doubt}").format(
                    name=name, count=count, doubtful=len(d), doubt=d[0]
                )
                for name, d in doubts.items()
            )
        )
    return RollingOrigin(y=series, paths=paths)


def at_origin(
    name: str, method: Method, past: pd.Series, ask: Callable[[Forecaster], Any], settings: Mapping[str, Any]
) -> tuple[Any, str]:
    """What is asked of the fit at one origin, and the first warning that the method gave there."""
    origin = place(past.index, len(past) - 1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            fit = apply_method(method, past, settings)
            answer = ask(fit)
        except InputError as error:
            raise InputError(
                say("{name} failed on the data up to {origin}. {error}").format(
                    name=name, origin=origin, error=error
                )
            ) from None
    if not np.array_equal(fit.y, past.iloc[-len(fit.y) :]):
        raise InputError(
            say(
                "{name} was not fitted to the data up to {origin}, so its errors would mislead. Fit the series that "
                "is passed in, as in lambda y: ts.holt(y). For a logarithm, use ts.fit_transformed."
            ).format(name=name, origin=origin)
        )
    return answer, next((str(w.message) for w in caught if w.category is UserWarning), "")


@frozen
class RollingOrigin(Tabular):
    """Each method's path has a row for each origin and a column for each horizon."""

    y: pd.Series
    paths: Mapping[str, Floats]

    @property
    def _shape(self) -> tuple[int, ...]:
        return next(iter(self.paths.values())).shape

    @property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast. `origin` is the last t that its fit saw, and t = origin + h is the one forecast."""
        return self._forecasts.copy()

    @cached_property
    def _forecasts(self) -> pd.DataFrame:
        count, horizon = self._shape
        rows, steps = np.nonzero(np.arange(count)[:, None] + np.arange(horizon) < count)
        origin = len(self.y) - count + rows
        shared = {
            "origin": origin,
            "h": steps + 1,
            "t": origin + steps + 1,
            "actual": self.y.to_numpy()[origin + steps],
        }
        parts = [
            pd.DataFrame({"method": [name] * len(rows), **shared, "forecast": path[rows, steps]})
            for name, path in self.paths.items()
        ]
        table = pd.concat(parts, ignore_index=True)
        return table.assign(error=table["actual"] - table["forecast"])

    def at(self, h: int) -> Comparison:
        """The scores of the forecasts that were made exactly h periods ahead."""
        count, horizon = self._shape
        h = checks.whole_number(h, "h", most=horizon)
        actual = self.y.iloc[h - 1 - count :]
        scores = {
            k: Accuracy(actual=actual, forecasts=v[: len(actual), h - 1], after=len(self.y) - len(actual))
            for k, v in self.paths.items()
        }
        return Comparison(y=self.y.iloc[: -len(actual)], scores=scores, held_out=True)

    def by_horizon(self, measure: str = "RMSE") -> pd.DataFrame:
        """One measure, with a row for each horizon and a column for each method."""
        name, horizons = checks.choice(measure, "measure", MEASURES), periods(self._shape[1])
        rows = [[score[name] for score in self.at(h).scores.values()] for h in horizons]
        return pd.DataFrame(rows, pd.Index(horizons, name="h"), pd.Index(self.paths, tupleize_cols=False))

    @cached_property
    def _pooled(self) -> Comparison:
        parts = np.split(self._forecasts[["actual", "forecast"]].to_numpy(), len(self.paths))
        scores = {
            name: Accuracy(actual=pd.Series(part[:, 0]), forecasts=part[:, 1])
            for name, part in zip(self.paths, parts, strict=True)
        }
        return Comparison(y=self.y, scores=scores, held_out=True)

    @property
    def table(self) -> pd.DataFrame:
        """A row of measures for each method, over all its forecasts."""
        return self._pooled.table

    @property
    def best(self) -> str:
        """The name of the method with the smallest RMSE. In a tie, it is the first of `winners`."""
        return self._pooled.best

    @property
    def winners(self) -> list[str]:
        """The names of the methods with the smallest RMSE: more than one in a tie."""
        return self._pooled.winners

    @property
    def _heading(self) -> Heading:
        count, horizon = self._shape
        origins = say_count("{count} rolling origin", "{count} rolling origins", count).format(count=count)
        title = (
            say("Accuracy from {origins}, 1 to {horizon} periods ahead")
            if horizon > 1
            else say("Accuracy from {origins}, 1 period ahead")
        )
        return Heading(title.format(origins=origins, horizon=horizon))

    def report(self) -> Sequence[Block]:
        return [self._heading, *self._pooled.ranking(self.at(1).scores[self.best].caveat)]

    def chart(self) -> Chart:
        if self._shape[1] == 1:
            return self.at(1).chart()
        table = self.by_horizon()
        lines = [
            Line(table.index, values, str(name), OTHER_ROLES[k % len(OTHER_ROLES)], markers=len(table) <= 24)
            for k, (name, values) in enumerate(table.items())
        ]
        return Chart([Panel(lines, say("Error by horizon"), say("horizon h"), "RMSE")])
