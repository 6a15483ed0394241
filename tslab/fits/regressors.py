"""The door through which a student's x enters: one column or several, observed or future."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.checks import MAX_TERMS, InputError, warn, warn_of
from tslab.core.pairing import Mismatch, effect_of_holidays, mismatch, mismatch_ahead, shared_periods
from tslab.core.series import as_numbers, as_series, order_doubt
from tslab.core.timeindex import place
from tslab.methods import Floats

Regressors: TypeAlias = SeriesLike | pd.DataFrame | Mapping[str, SeriesLike]


def paired(y: SeriesLike, x: Regressors) -> tuple[pd.Series, pd.DataFrame]:
    """Private copies of y and of the regressors, paired by position and on y's index."""
    series = as_series(y)
    columns = _columns(x)
    names = [name for name, _ in columns]
    if twice := [name for k, name in enumerate(names) if name in ("intercept", *names[:k])]:
        raise InputError(f"Two terms would be called {twice[0]!r}. Rename that column of x, or leave it out.")
    for name, column in columns:
        if len(column) != len(series):
            raise InputError(
                f"The lengths differ: y has {len(series)} values but {name} has {len(column)}. "
                + (
                    shared_periods(series.index, column.index)
                    or "Give x one row for each period of y, and one column for each regressor."
                )
            )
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
        raise InputError(f"Give every regressor one value for each future period: x={{{example}}}.")
    found = mismatch_ahead(past.index, columns[0].index)
    if found and not (found.is_days_later and effect_of_holidays(past.index)):
        warn(_other_dates(found, "the forecast"))
    return np.column_stack(columns)


def _by_name(x: pd.DataFrame | Mapping[Any, Any], names: Sequence[str]) -> dict[str, Any]:
    given = {str(name): [values] if checks.is_number(values) else values for name, values in x.items()}
    if list(names) == ["x"] and len(given) == 1:  # the regressor had no name of its own
        return given
    if absent := [name for name in names if name not in given]:
        raise InputError(
            f"x has no column {absent[0]!r}. Give the future values of {checks.listed(names)}, by those names."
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
        raise InputError(f"x has {len(named)} columns. Give it from 1 to {MAX_TERMS - 1} regressors.")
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
            f"{name} begins with a missing value: its first number is at "
            f"{place(column.index, column.notna().argmax())}. Leave the earlier periods out of both y and x. "
            "If it comes from a lag, let ts.distributed_lag make the lags."
        )
    if len(missing := np.flatnonzero(column.isna())):
        raise InputError(
            f"{name} has a missing value (a gap) at {place(column.index, missing[0])}. Type in the true value, "
            "or estimate it with ts.fill_missing."
        )
    return column


def _date_doubt(of_y: pd.Index, of_x: pd.Index) -> str:
    if of_x.dtype == of_y.dtype and of_x.equals(of_y):
        return ""
    found = mismatch(of_y, of_x)
    return order_doubt(of_x, "x") or (_other_dates(found, "y", shared_periods(of_y, of_x)) if found else "")


def _other_dates(found: Mismatch, name: str, remedy: str = "") -> str:
    return (
        f"The dates differ: {found.first} of {name} is paired with {found.second} of x, because values are taken by "
        f"position. {remedy or 'Select the same periods in both.'} If this is what you want, pass x.to_numpy()."
    )
