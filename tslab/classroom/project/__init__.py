"""The steps of the project, which let it run on any series. Each shows its evidence and suggests a decision.

Notes
-----
Chapter 18. `prepare`, `season`, `differences` and `fit_all` serve students' older copies of it.

Examples
--------
>>> import tslab as ts
>>> from tslab import project
>>> project.season_test(ts.datasets.load("air_passengers")).period
12
"""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.project.choosing import contest
from tslab.classroom.project.data import describe, fill, parts, renumbered, suspects, tidy
from tslab.classroom.project.evidence import (
    differenced,
    identify,
    ordinary_differences,
    season_plots,
    season_test,
    seasonal_difference,
    seasonal_terms,
    spread_test,
    transformed,
)
from tslab.classroom.project.findings import conclusion, plot_outlook, plot_test, table
from tslab.classroom.project.models import candidates, fitted_to, meaning, on_scale, overfit, recheck
from tslab.core import SeriesLike
from tslab.core.chart import Chart
from tslab.core.checks import InputError, file_path, portable
from tslab.core.report import Frame, Heading, Notice
from tslab.core.series import as_series
from tslab.core.speech import say
from tslab.core.timeindex import calendar, season_length
from tslab.fits.forecaster import Forecaster
from tslab.fits.result import Result, Scene
from tslab.fits.series import fill_missing
from tslab.fits.unit_roots import kpss
from tslab.output.reports import Report

__all__ = [
    "attempt",
    "candidates",
    "conclusion",
    "contest",
    "describe",
    "differenced",
    "differences",
    "fill",
    "fit_all",
    "fitted_to",
    "identify",
    "meaning",
    "on_scale",
    "ordinary_differences",
    "overfit",
    "parts",
    "plot_outlook",
    "plot_test",
    "prepare",
    "recheck",
    "save",
    "season",
    "season_plots",
    "season_test",
    "seasonal_difference",
    "seasonal_terms",
    "spread_test",
    "suspects",
    "table",
    "tidy",
    "transformed",
]


def prepare(y: SeriesLike) -> pd.Series:
    """y with its gaps filled. Dates that are not evenly spaced give way to t = 1, 2, ..."""
    series = fill_missing(y)
    times = calendar(series.index)
    return series if times is None or times.is_even else renumbered(series)


def season(y: SeriesLike) -> int | None:
    """The length of a season, if the dates tell it and y covers more than two seasons."""
    series = as_series(y)
    period = season_length(series.index)
    return period if period and len(series) > 2 * period else None


def differences(y: SeriesLike) -> int:
    """How often y must be differenced, twice at most, before the KPSS test stops rejecting stationarity."""
    values = as_series(y, late_start=True).to_numpy()
    for d in range(2):
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                if not kpss(np.diff(values, d)).reject:
                    return d
        except InputError:  # too short to test, or constant after the last difference
            return max(d - 1, 0)
    return 2


def attempt(method: Callable, *arguments: Any, **options: Any) -> Any:
    """`method(*arguments, **options)`, or a note that says why it does not suit these data."""
    try:
        return method(*arguments, **options)
    except InputError as error:
        return Report([Notice(str(error), say("Skipped."), "doubt")])


def fit_all(methods: Mapping[str, Callable[[Any], Forecaster]], y: SeriesLike) -> dict[str, Forecaster]:
    """Fit each method to y. One that does not suit y is left out, and the reason is printed."""
    fits = {}
    for name, method in methods.items():
        try:
            with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
                fits[name] = method(y)
        except InputError as error:
            print(say("{name} was left out. {error}").format(name=name, error=error))
        else:
            for doubt in doubts or ():
                print(f"{name}: {doubt.message}")
    return fits


def save(results: Mapping[str, Result | pd.DataFrame], folder: str | Path = "results") -> Path:
    """Save each result or table as NAME.xlsx in a new folder, run-1, run-2, ..., so that nothing is replaced.

    A sign that a file's name cannot hold, such as the / of "Holt/Winters", becomes a dash.
    """
    place = file_path(folder)
    taken = [int(path.name[4:]) for path in place.glob("run-*") if path.name[4:].isdecimal()]
    run = place / f"run-{max(taken, default=0) + 1}"
    try:
        run.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            say("The folder {folder} cannot be made ({reason}). Choose another folder.").format(
                folder=run, reason=error.strerror
            )
        ) from None
    for name, result in results.items():
        stem = portable(str(name))
        while (run / f"{stem}.xlsx").exists():  # two names have become one
            stem += "-"
        if isinstance(result, pd.DataFrame):
            result = Scene(picture=Chart([]), blocks=[Heading(str(name)), Frame(result)])
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # given when it was made
            result.to_excel(run / f"{stem}.xlsx")
    return run
