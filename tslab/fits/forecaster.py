"""What every result that forecasts has in common."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Layer, Line, observed, time_panel
from tslab.core.checks import MAX_HORIZON, InputError, warn
from tslab.core.notation import Marked
from tslab.core.pairing import as_held_out, effect_of_holidays, require_unseen
from tslab.core.report import Block, Frame, Heading, Pairs, Steps, take_care
from tslab.core.speech import say, say_in
from tslab.core.steps import Column, Explanation, StepTable, observations
from tslab.core.timeindex import future_index, is_dated, season_length
from tslab.fits.accuracy import OTHER_NAMES, Accuracy
from tslab.fits.correlogram import residual_ljung_box
from tslab.fits.diagnostics import Diagnostics
from tslab.fits.intervals import Intervals, Spread, below_zero
from tslab.fits.result import Result, Worked, draw
from tslab.methods import Floats, periods
from tslab.methods.accuracy import ERRORS, MEASURES
from tslab.output.reports import Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_AHEAD = 3
_QUARTERS = 4  # quarterly data get a whole year of forecasts


@frozen
class Forecaster(Result):
    """A subclass gives `_fitted`, `_ahead`, `_interval` and `_one_step`. None warns, so charts can use them.

    `is_signed` tells that y may be negative even if none of its values is, as with logarithms.
    """

    title: str
    y: pd.Series
    parameters: Values
    is_signed: bool = False

    @property
    def needs_true_zero(self) -> bool:
        """Adding a number to y would do more than add it to the forecasts, as with a multiplicative season."""
        return False

    @property
    def _fitted(self) -> Floats:
        raise NotImplementedError

    def _ahead(self, h: int) -> Floats:
        raise NotImplementedError

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        raise NotImplementedError

    def _one_step(self, test: pd.Series) -> Floats:
        raise NotImplementedError

    @property
    def fitted(self) -> pd.Series:
        """The forecast of each observed period, and NaN where there is none."""
        return pd.Series(self._fitted, index=self.y.index, name="fitted", copy=True)

    @property
    def residuals(self) -> pd.Series:
        """y - fitted."""
        return pd.Series(self.y.to_numpy() - self._fitted, index=self.y.index, name="residual")

    @cached_property
    def accuracy(self) -> Accuracy:
        """SSE, MSE, RMSE, MAE, MPE and MAPE of the residuals."""
        return Accuracy(actual=self.y, forecasts=self._fitted)

    def forecast(self, h: int = 1) -> pd.Series:
        """Forecasts of the h periods after the data."""
        h = checks.horizon(h)
        forecasts = self._ahead(h)
        self._doubt_sign(forecasts)
        ahead = pd.Series(forecasts, index=future_index(self.y.index, h), name="forecast")
        if holidays := effect_of_holidays(self.y.index, self._period):
            ahead.attrs["holidays"] = holidays  # for ts.accuracy, which sees only the forecasts
        return ahead

    def forecast_interval(self, h: int = 1, level: float = 0.95) -> pd.DataFrame:
        """The next h forecasts, each with its standard error and its lower and upper limit."""
        table = self._interval(checks.horizon(h), checks.fraction(level, "level"))
        self._doubt_sign(table["forecast"], table["lower"])
        return table

    def one_step(self, test: SeriesLike, *, x: Any = None) -> pd.Series:
        """Forecast each held-out period from all the values before it. Nothing is fitted again.

        A regression on other series needs their held-out values as `x`.
        """
        held_out = as_held_out(test)
        self.require_next(held_out)
        return pd.Series(self.given(x)._one_step(held_out), held_out.index, name="forecast")

    def diagnostics(self, lags: int | None = None, significance: float = 0.05) -> Diagnostics:
        """Four plots of the residuals, with tests of independence, normality, zero mean and constant variance."""
        errors, note = self._tested()
        white = residual_ljung_box(errors, lags, self._arma_terms, self._season_to_test, significance)
        return Diagnostics.of(errors, self._fitted, white, note)

    def _tested(self) -> tuple[Floats, str]:
        """The errors that should be white noise, up to t = n; and what they are, if not the residuals."""
        return self.residuals.dropna().to_numpy(), ""

    @property
    def _arma_terms(self) -> int:
        """The degrees of freedom that a Ljung-Box test loses. As in R, smoothing constants cost none."""
        return 0

    @property
    def _season_to_test(self) -> int | None:
        # A fit with no season is the one most likely to leave one in its residuals.
        return int(self._period) or season_length(self.y.index)

    def _doubt_sign(self, forecasts: SeriesLike, lower: SeriesLike = ()) -> None:
        if not self.is_signed and (doubt := below_zero(self.y, forecasts, lower)):
            warn(doubt)

    def given(self, x: Any) -> Self:
        """The same fit, knowing the coming values of the regressors. Only a regression on x has a use for them."""
        return self

    @property
    def _period(self) -> float:
        """The length of the season; 0 for a fit that has none."""
        return self.parameters.get("period", 0)

    def require_next(self, test: pd.Series) -> None:
        """Refuse held-out data that does not begin where the fitted data end."""
        require_unseen(self.y, test, self._period)

    def plot(
        self, ax: "Axes | None" = None, *, horizon: int | None = None, test: SeriesLike | None = None
    ) -> "Axes":
        """Draw the data, the fit and `horizon` forecasts, or the forecasts against held-out `test` data."""
        held_out = None if test is None else as_held_out(test, with_gaps=True)
        if held_out is not None:
            self.require_next(held_out)
        return draw(self.chart(None if horizon is None else checks.horizon(horizon), held_out), ax)

    def chart(self, horizon: int | None = None, test: pd.Series | None = None) -> Chart:
        n = len(self.y)
        h = horizon or (self._usual_horizon if test is None else len(test))
        layers = [observed(self.y), *self._fit_layers(), *self._forecast_layers(h)]
        if test is not None:
            layers.insert(
                1, Line(periods(len(test), n), test.to_numpy(), say("held out"), "held_out", n <= 50)
            )
        return Chart([time_panel(self.y, layers, self.title, max(h, 0 if test is None else len(test)))])

    @property
    def _usual_horizon(self) -> int:
        return self.parameters.get("period") or min(max(3, len(self.y) // 10), 24)

    def _value_sheets(self, is_live: bool) -> dict[str, Sequence[Block]]:
        fit = pd.DataFrame({"y": self.y, "fitted": self.fitted, "residual": self.residuals})
        sheets = super()._value_sheets(is_live)
        sheets[say_in("sheet", "Fit")] = [Pairs(self.accuracy), Frame(fit)]
        for ahead in self.forecast_interval, self.forecast:
            with suppress(InputError):  # too few errors for an interval, or no future values of x
                return sheets | {say("Forecasts"): [Frame(pd.DataFrame(ahead(self._rows_ahead)))]}
        return sheets

    def _fit_layers(self) -> list[Layer]:
        n = len(self.y)
        return [Line(periods(n), self._fitted, say("fitted"), "fit", markers=n <= 20)]

    def _forecast_layers(self, h: int) -> list[Layer]:
        return [Line(periods(h, len(self.y)), self._ahead(h), say("forecast"), "forecast", markers=h <= 6)]


class WorkedForecaster(Forecaster, Worked):
    """A fit with a step table, to which the measures of its accuracy belong too."""

    @property
    def _scores(self) -> StepTable:
        return self.accuracy.steps

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of a future forecast (t past the data), or of a number such as "MSE"."""
        if column in [*MEASURES, *OTHER_NAMES] and column not in self.steps.by_name:
            return self.accuracy.explain(column)
        return super().explain(column, t, j)


@frozen
class TableForecaster(WorkedForecaster):
    """A method whose step table holds everything, down to the formula of its future forecasts.

    A subclass gives `_spread`, the working of the forecasts' standard errors.
    """

    method: str  # the name of the function that made it
    working: StepTable
    settings: str = ""  # the constants and the start, in words

    @property
    def _fitted(self) -> Floats:
        return self.steps.column("forecast").values

    def _ahead(self, h: int) -> Floats:
        column = self.steps.column("forecast")
        try:
            return np.array([self.steps.explain_ahead(column, k).value for k in range(1, h + 1)])
        except OverflowError:
            raise InputError(
                say("The forecasts grow too large to hold within {h} periods. Use a smaller h.").format(h=h)
            ) from None

    def _spread(self, points: Floats) -> Spread:
        raise NotImplementedError

    def forecast_steps(self, h: int = 3, level: float = 0.95) -> Intervals:
        """The next h forecasts and their intervals as a step table, which also states how the limits were found."""
        h, level = checks.horizon(h), checks.fraction(level, "level")
        points = self._ahead(h)
        fields: dict[str, Any] = {"y": self.y, "h": h, "level": level, "is_signed": self.is_signed}
        return Intervals(name=self.title, points=points, spread=self._spread(points), **fields)

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        return self.forecast_steps(h, level).intervals

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of a number such as "MSE" or, with t past the data, of "forecast",
        "std_error", "lower" or "upper"."""
        if column not in ("std_error", "lower", "upper"):
            return super().explain(column, t, j)
        n = len(self.y)
        return self.forecast_steps(checks.whole_number(t, "t", n + 1, n + MAX_HORIZON) - n).explain(column, t)

    def continued(self, test: SeriesLike) -> Self:
        """The step table carried on through held-out data, with the same constants and starting values."""
        held_out = as_held_out(test)
        self.require_next(held_out)
        return self._continued(held_out)

    def _continued(self, test: pd.Series) -> Self:
        y, n = followed_by(self.y, test), len(self.y)
        try:
            steps = self.steps.continued(test.tolist(), y.index)
        except ZeroDivisionError:
            raise InputError(
                say(
                    "A multiplicative season divides by a value that reaches 0 in the test data. Use "
                    'seasonal="additive".'
                )
            ) from None
        settings = say(
            "{settings} The fit used t = 1 to {n}, and is carried on unchanged from t = {next}. "
            "The accuracy below covers both parts; ts.accuracy(test, fit.one_step(test)) scores the second alone."
        ).format(n=n, settings=self.settings, next=n + 1)
        return replace(self, y=y, working=steps, settings=settings)

    def _one_step(self, test: pd.Series) -> Floats:
        return self._continued(test)._fitted[len(self.y) :]

    def report(self) -> Sequence[Block]:
        ahead = _QUARTERS if self._season == _QUARTERS else _ROWS_AHEAD
        doubt = "" if self.is_signed else below_zero(self.y, self._ahead(ahead))
        table = Steps(self.steps, ahead)
        return [Heading(self.title), Marked(self.settings), table, *take_care(doubt), *self.accuracy.report()]

    def _live_steps(self) -> StepTable:
        self.forecast(self._rows_ahead)  # refuses, in words, forecasts that overflow
        totals = self.accuracy.totals_over(self.steps) if self.accuracy.count else []
        return replace(self.steps, constants=[*self.steps.constants, *totals])

    def _value_sheets(self, is_live: bool) -> dict[str, Sequence[Block]]:
        return {}

    def _subtitle(self, blank: bool) -> str:
        return self.settings

    @property
    def _season(self) -> int:
        return int(self._period)


def followed_by(y: pd.Series, test: pd.Series) -> pd.Series:
    """The data and then the held-out values, which keep their own dates if they have any."""
    is_dated_alike = is_dated(test.index) and test.index.dtype == y.index.dtype
    index = y.index.append(test.index if is_dated_alike else future_index(y.index, len(test)))
    return pd.Series(np.r_[y, test], index, name=y.name)


def forecast_table(
    y: pd.Series, middle: Sequence[Column], forecasts: Floats, formulas: Mapping[str, str], **more: Any
) -> StepTable:
    """The usual table: y, the method's own columns, the forecast and its error."""
    columns = [
        observations(y.to_numpy()),
        *middle,
        Column("forecast", "F_t", forecasts, formulas["forecast"], ahead=formulas["ahead"]),
        Column("error", "e_t", y.to_numpy() - forecasts, ERRORS["error"]),
    ]
    return StepTable(columns, index=y.index, **more)


# ── Calling a forecasting method that a student has passed as an argument.


def apply_method(method: Any, y: pd.Series, settings: Mapping[str, Any]) -> Forecaster:
    if not callable(method):
        found = say("a finished fit") if isinstance(method, Forecaster) else checks.shown(method)
        raise InputError(
            say(
                "The method is {found}. Give a function without brackets, such as ts.holt, "
                "or one of your own, such as lambda y: ts.arima(y, order=(1, 0, 0))."
            ).format(found=found)
        )
    name = getattr(method, "__name__", say("The method"))
    try:
        inspect.signature(method).bind(y, **settings)
    except TypeError as error:
        raise InputError(
            say("{name} cannot be called like this: {error}. Give its settings by name.").format(
                name=name, error=error
            )
        ) from None
    except ValueError:  # a built-in function has no signature to check
        pass
    fit = method(y.copy(), **settings)
    if not isinstance(fit, Forecaster):
        raise InputError(
            say("{name} must return a fit that can forecast, but it gave {fit}.").format(
                name=name, fit=checks.shown(fit)
            )
        )
    return fit
