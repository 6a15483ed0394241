"""The door through which a student's x enters: one column or several, observed or future. And the fits that need it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.checks import MAX_TERMS, InputError, warn, warn_of
from tslab.core.pairing import Mismatch, effect_of_holidays, mismatch, mismatch_ahead, shared_periods
from tslab.core.series import as_numbers, as_series, order_doubt
from tslab.core.speech import joined, say
from tslab.core.steps import Column
from tslab.core.timeindex import place
from tslab.fits.forecaster import Forecaster
from tslab.methods import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Regressors: TypeAlias = SeriesLike | pd.DataFrame | Mapping[str, SeriesLike]


def paired(y: SeriesLike, x: Regressors) -> tuple[pd.Series, pd.DataFrame]:
    """Private copies of y and of the regressors, paired by position and on y's index."""
    series = as_series(y)
    columns = _columns(x)
    names = [name for name, _ in columns]
    if twice := [name for k, name in enumerate(names) if name in ("intercept", *names[:k])]:
        raise InputError(
            say("Two terms would be called {name!r}. Rename that column of x, or leave it out.").format(
                name=twice[0]
            )
        )
    for name, column in columns:
        if len(column) != len(series):
            found = say("The lengths differ: y has {n} values but {name} has {count}.")
            remedy = shared_periods(series.index, column.index) or say(
                "Give x one row for each period of y, and one column for each regressor."
            )
            raise InputError(joined(found.format(n=len(series), name=name, count=len(column)), remedy))
    warn_of(next(filter(None, (_date_doubt(series.index, column.index) for _, column in columns)), ""))
    return series, pd.DataFrame({name: column.to_numpy() for name, column in columns}, index=series.index)


def future_rows(x: Any, past: pd.DataFrame) -> Floats:
    """The regressors of the periods after `past`, in its order of columns. Named ones are found by name."""
    names = list(past.columns)
    if isinstance(x, pd.Series) and set(names) <= set(map(str, x.index[:MAX_TERMS])) and len(names) > 1:
        x = x.to_dict()  # one row of a table
    if isinstance(x, pd.DataFrame | Mapping):
        x = _by_name(x, names)
    elif checks.is_number(x):
        x = [x]
    columns = [column for _, column in _columns(x)]
    if len(columns) == 1 < len(names) == len(columns[0]) and not isinstance(x, pd.Series):
        return columns[0].to_numpy()[None, :]  # one period, written as a flat list
    if len(columns) != len(names) or len({len(column) for column in columns}) > 1:
        example = ", ".join(f"{name!r}: [...]" for name in names)
        raise InputError(
            say("Give every regressor one value for each future period: x={{{example}}}.").format(
                example=example
            )
        )
    found = mismatch_ahead(past.index, columns[0].index)
    if found and not (found.is_days_later and effect_of_holidays(past.index)):
        warn(_other_dates(found, say("the forecast")))
    return np.column_stack(columns)


def _by_name(x: pd.DataFrame | Mapping[Any, Any], names: Sequence[str]) -> dict[str, Any]:
    given = {str(name): [values] if checks.is_number(values) else values for name, values in x.items()}
    if list(names) == ["x"] and len(given) == 1:  # the regressor had no name of its own
        return given
    if absent := [name for name in names if name not in given]:
        raise InputError(
            say("x has no column {name!r}. Give the future values of {names}, by those names.").format(
                name=absent[0], names=checks.listed(names)
            )
        )
    return {name: given[name] for name in names}


def _columns(x: Any) -> list[tuple[str, pd.Series]]:
    x = checks.bounded(x, "x") if isinstance(x, Iterator) else x
    if isinstance(x, list | tuple) and x and all(isinstance(part, pd.Series) for part in x):
        named = [(f"x{k}" if part.name is None else part.name, part) for k, part in enumerate(x, 1)]
    elif isinstance(x, pd.DataFrame | Mapping):
        named = list(x.items())
    elif _has_rows(x):
        parts = list(x.T) if isinstance(x, np.ndarray) else list(zip(*x, strict=True))
        named = [(f"x{k}" if len(parts) > 1 else "x", part) for k, part in enumerate(parts, 1)]
    else:
        named = [("x" if getattr(x, "name", None) is None else x.name, x)]
    if not 0 < len(named) < MAX_TERMS:
        raise InputError(
            say("x has {count} columns. Give it from 1 to {most} regressors.").format(
                count=len(named), most=MAX_TERMS - 1
            )
        )
    return [(str(name), _numbers(values, str(name))) for name, values in named]


def _has_rows(x: Any) -> bool:
    if isinstance(x, np.ndarray):
        return x.ndim == 2 and not isinstance(x, np.matrix)
    nested = isinstance(x, list | tuple) and all(isinstance(row, list | tuple | np.ndarray) for row in x)
    return nested and all(getattr(row, "ndim", 1) == 1 for row in x) and len({len(row) for row in x}) == 1


def _numbers(values: Any, name: str) -> pd.Series:
    if getattr(getattr(values, "dtype", None), "kind", "") == "b":  # a dummy variable
        values = values.astype(float)
    elif isinstance(values, list | tuple):
        values = [float(value) if isinstance(value, bool | np.bool_) else value for value in values]
    column = as_numbers(values, name)
    if column.isna().iloc[0] and column.notna().any():
        raise InputError(
            say(
                "{name} begins with a missing value: its first number is at "
                "{place}. Leave the earlier periods out of both y and x. "
                "If it comes from a lag, let ts.distributed_lag make the lags."
            ).format(name=name, place=place(column.index, column.notna().argmax()))
        )
    if len(missing := np.flatnonzero(column.isna())):
        raise InputError(
            say(
                "{name} has a missing value (a gap) at {place}. Type in the true value, "
                "or estimate it with ts.fill_missing."
            ).format(name=name, place=place(column.index, missing[0]))
        )
    return column


def _date_doubt(of_y: pd.Index, of_x: pd.Index) -> str:
    if of_x.dtype == of_y.dtype and of_x.equals(of_y):
        return ""
    found = mismatch(of_y, of_x)
    return order_doubt(of_x, "x") or (_other_dates(found, "y", shared_periods(of_y, of_x)) if found else "")


def _other_dates(found: Mismatch, name: str, remedy: str = "") -> str:
    return say(
        "The dates differ: {first} of {name} is paired with {second} of x, because values are taken by "
        "position. {remedy} If this is what you want, pass x.to_numpy()."
    ).format(
        name=name,
        first=found.first,
        second=found.second,
        remedy=remedy or say("Select the same periods in both."),
    )


def regressor_names(x: pd.DataFrame) -> list[tuple[str, str]]:
    """Our own name and symbol for each regressor, because a student's names never enter a formula."""
    count = x.shape[1]
    return [("x", "x_{t}")] if count == 1 else [(f"x{k}", f"x_{{{k},t}}") for k in range(1, count + 1)]


def regressor_columns(x: pd.DataFrame) -> list[Column]:
    pairs = zip(regressor_names(x), x.to_numpy().T, strict=True)
    return [Column(name, symbol, values, note=say("Observed.")) for (name, symbol), values in pairs]


@frozen
class OnX(Forecaster):
    """A fit on other series. It can forecast only when told the future of those series."""

    x: pd.DataFrame
    future_x: Floats | None = None

    def _coming(self, h: int) -> Floats:
        names = checks.listed(list(self.x.columns))
        if self.future_x is None:
            raise InputError(
                say(
                    "This regression needs the future values of {names} to forecast. Add them as x=, "
                    "such as fit.forecast(x=[25, 27]) for two periods, or ts.compare(fits, test, x=[25, 27]). "
                    "fit.given([25, 27]) is the same fit, knowing them."
                ).format(names=names)
            )
        if h > len(self.future_x):
            raise InputError(
                say(
                    "{h} forecasts need {h} future values of {names}, but x has {count}. "
                    "Give one for each period."
                ).format(h=h, names=names, count=len(self.future_x))
            )
        return self.future_x[:h]

    def given(self, x: Regressors | None) -> Self:
        """The same fit, knowing the coming values of x. It then forecasts like any other method."""
        return self if x is None else replace(self, future_x=future_rows(x, self.x))

    def _horizon(self, h: int | None) -> int:
        if h is None:
            return 1 if self.future_x is None else len(self.future_x)
        if self.future_x is None:
            self._coming(1)  # the future of x is what is missing, whatever h is
        return h

    def forecast(self, h: int | None = None, *, x: Regressors | None = None) -> pd.Series:
        """One forecast for each future value of x: `fit.forecast(x=[0.8, 0.85])`."""
        fit = self.given(x)
        return Forecaster.forecast(fit, fit._horizon(h))

    def forecast_interval(
        self, h: int | None = None, level: float = 0.95, *, x: Regressors | None = None
    ) -> pd.DataFrame:
        """Forecasts with prediction intervals. They take the future values of x as certain."""
        fit = self.given(x)
        return Forecaster.forecast_interval(fit, fit._horizon(h), level)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        horizon: int | None = None,
        test: SeriesLike | None = None,
        x: Regressors | None = None,
    ) -> "Axes":
        """Draw the fit. With future values of `x`, draw its forecasts, and held-out `test` data if given."""
        return Forecaster.plot(self.given(x), ax, horizon=horizon, test=test)
