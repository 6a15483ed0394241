"""Calling a forecasting method that a student has passed as an argument."""

import inspect
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tslab.core import checks
from tslab.core.forecaster import Forecaster
from tslab.core.problems import InputError


def apply_method(method: Any, y: pd.Series, settings: Mapping[str, Any]) -> Forecaster:
    if not callable(method):
        found = "a finished fit" if isinstance(method, Forecaster) else checks.shown(method)
        raise InputError(
            f"The method is {found}. Give a function without brackets, such as ts.holt, "
            "or one of your own, such as lambda y: ts.arima(y, order=(1, 0, 0))."
        )
    name = getattr(method, "__name__", "The method")
    try:
        inspect.signature(method).bind(y, **settings)
    except TypeError as error:
        raise InputError(f"{name} cannot be called like this: {error}. Give its settings by name.") from None
    except ValueError:  # a built-in function has no signature to check
        pass
    fit = method(y.copy(), **settings)
    if not isinstance(fit, Forecaster):
        raise InputError(f"{name} must return a fit that can forecast, but it gave {checks.shown(fit)}.")
    return fit
