"""Choosing the project's method by rolling origin."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from tslab.classroom.project.data import checked_period, filled, with_holidays, with_spoken_headings
from tslab.classroom.project.evidence import quietly
from tslab.classroom.project.models import untransformed
from tslab.core import checks, frozen
from tslab.core.chart import OTHER_ROLES, Chart, Line, Panel
from tslab.core.checks import InputError
from tslab.core.distributions import student_t
from tslab.core.notation import format_number
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Notice, take_care
from tslab.core.series import as_numbers
from tslab.core.speech import joined, later, say
from tslab.fits.arima import ArimaFit
from tslab.fits.comparison import Method, RollingOrigin, at_origin
from tslab.fits.forecaster import Forecaster
from tslab.fits.moving_averages import Naive
from tslab.fits.result import Tabular
from tslab.methods import Floats
from tslab.methods.stationarity import kpss
from tslab.output.reports import Report

TIE = 0.05  # a smaller lead in RMSE is often luck
_FEW_ORIGINS = 12
_LOW_COVERAGE = 85  # per cent
_INSIDE = later("in 95% interval, %")
_RESIDUALS = {True: later("white"), False: later("autocorrelated"), None: later("not tested")}


def contest(
    methods: Mapping[str, Method], y: pd.Series, train: pd.Series, horizon: int, period: int | None = None
) -> "Contest":
    """Fit each method at the end of `train`, and again after each later period, and score its forecasts.

    y has the training and the test data, with its blanks. Each origin fills its own blanks from its own
    past, and only real values are scored. List the methods from simple to complex.
    """
    series = with_holidays(as_numbers(y), checked_period(period))[0]
    start = int((series.index <= train.index[-1]).sum())
    count, h = len(series) - start, checks.horizon(horizon)
    if h > count:
        raise InputError(
            say("horizon is {h}, but only {count} periods are held out. Lower it, or hold out more.").format(
                h=h, count=count
            )
        )
    paths = {name: np.full((3, count, h), np.nan) for name in methods}
    fits, left_out = dict[str, Forecaster](), dict[str, str]()
    # The last round scores nothing, but shows that the method can also be fitted to all the data.
    for k in progress(range(count + 1), say("Forecasting")):
        past, reach = filled(series.iloc[: start + k], period), min(h, count - k)
        for name in list(paths):
            try:
                (fit, table), _ = at_origin(
                    name, methods[name], past, partial(_with_interval, reach or h), {}
                )
            except InputError as error:
                left_out[name] = str(error)
                del paths[name]
            else:
                paths[name][:, k : k + 1, :reach] = (
                    table[["forecast", "lower", "upper"]].to_numpy().T[:, None, :reach]
                )
                fits.setdefault(name, fit)
    if not paths:
        raise InputError(
            say("No method gave its intervals from every origin. {reason}").format(
                reason=next(iter(left_out.values()), "")
            )
        )
    actual = np.lib.stride_tricks.sliding_window_view(np.r_[series.iloc[start:], np.full(h - 1, np.nan)], h)
    return Contest(
        rolling=RollingOrigin(y=series, paths={name: path[0] for name, path in paths.items()}),
        actual=actual,
        limits={name: path[1:] for name, path in paths.items()},
        fits=fits,
        left_out=left_out,
    )


def _with_interval(h: int, fit: Forecaster) -> tuple[Forecaster, pd.DataFrame]:
    return fit, fit.forecast_interval(h)


def _is_steady(gains: Floats, h: int) -> bool:
    """Diebold and Mariano's test at 5%. Origins up to h - 1 apart share test values, so they count for less."""
    n = len(gains)
    if n <= h or not np.ptp(gains):
        return n > h
    variance = kpss((gains - gains.mean()) / gains.std(), h - 1)["variance"]
    return bool(gains.mean() / gains.std() > student_t(max(1, n // h)).quantile(0.95) * np.sqrt(variance / n))


@frozen
class Contest(Tabular):
    """`fits` are those to the training data. `rolling` has every forecast, and `actual` the value that each was for."""

    rolling: RollingOrigin
    actual: np.ndarray
    limits: Mapping[str, np.ndarray]
    fits: Mapping[str, Forecaster]
    left_out: Mapping[str, str]

    @property
    def _noise(self) -> float:
        return 1e-9 * float(np.nanmax(np.abs(self.actual)))

    @cached_property
    def _table(self) -> pd.DataFrame:
        table, real = self.rolling.table[["RMSE", "MAE", "MAPE"]].dropna(axis=1), ~np.isnan(self.actual)
        table = table.mask(table["RMSE"] <= self._noise, 0.0, axis=0)
        if np.nanmin(self.actual) <= 0:
            table = table.drop(columns="MAPE", errors="ignore")
        inside = (((low <= self.actual) & (self.actual <= high))[real] for low, high in self.limits.values())
        table[_INSIDE] = [round(100 * share.mean()) for share in inside]
        table[later("residuals")] = [_RESIDUALS[is_white] for is_white in self._is_white.values()]
        return table

    @cached_property
    def _is_white(self) -> dict[str, bool | None]:
        """By the same test for all, though a regression's own diagnostics use others. None if it cannot be run."""
        checked = {k: quietly(Forecaster.diagnostics, untransformed(self.fits[k])) for k in self.limits}
        return {k: not found["independence"].reject if found else None for k, found in checked.items()}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each method, with the least RMSE first. `residuals` are those of the training data."""
        return self._table.sort_values("RMSE", kind="stable")

    @property
    def _shown(self) -> pd.DataFrame:
        """Three digits of each measure's least value are enough to tell a tie."""
        table = self.table
        least = {name: column[column > 0].min() for name, column in table.select_dtypes(float).items()}
        return table.round(
            {name: max(0, 2 - math.floor(math.log10(v))) for name, v in least.items() if v > 0}
        )

    @property
    def winners(self) -> list[str]:
        """The methods within 5% of the least RMSE, in the order in which they were listed."""
        rmse = self._table["RMSE"]
        return rmse.index[rmse <= rmse.min() * (1 + TIE)].tolist()

    @property
    def baseline(self) -> str | None:
        """The better of the naive forecasts, if one took part."""
        naive = [name for name in self.limits if isinstance(untransformed(self.fits[name]), Naive)]
        return min(naive, key=self._table["RMSE"].get, default=None)

    @property
    def best(self) -> str:
        """Of the `winners`: a naive forecast, or else the first with white residuals, or else the first."""
        white = [name for name in self.winners if self._is_white[name]]
        return self.baseline if self.baseline in self.winners else (white or self.winners)[0]

    def why(self) -> str:
        best, others = self.best, [name for name in self.winners if name != self.best]
        if best == self.baseline:
            if self._table.loc[best, "RMSE"] == self._table["RMSE"].min():
                unbeaten = say("Nothing beats the {naive} forecast.")
            else:
                unbeaten = say("Nothing beats the {naive} forecast by more than 5%.")
            tie = say("It is in a tie with {others}.").format(others=checks.listed(others)) if others else ""
            return joined(unbeaten.format(naive=best), tie)
        if not others:
            return say("It has the least RMSE, and no other method comes within 5% of it.")
        tie = say("It is in a tie with {others}: all are within 5% of the least RMSE.").format(
            others=checks.listed(others)
        )
        if self._is_white[best]:
            return joined(tie, say("Of those with white residuals, it counts as the simplest."))
        return joined(tie, say("None is known to have white residuals, and it counts as the simplest."))

    def against_naive(self, name: str) -> str:
        """How a method did beside the better naive forecast, in words."""
        rmse, baseline = self._table["RMSE"], self.baseline
        shown = self._shown["RMSE"].map(format_number)
        if baseline is None or baseline == name:
            return say("Its RMSE on the test data is {rmse}.").format(rmse=shown[name])
        ours, theirs = (
            np.nansum((self.actual - self.rolling.paths[k]) ** 2, axis=1) for k in (name, baseline)
        )
        gains = (theirs - ours)[(~np.isnan(self.actual)).any(axis=1)]
        words = say(
            "Its RMSE on the test data is {rmse}, against {naive_rmse} for the {naive} forecast. "
            "It did better than that from {wins} of the {count} origins."
        ).format(
            rmse=shown[name],
            naive_rmse=shown[baseline],
            naive=baseline,
            wins=(gains > self._noise**2).sum(),
            count=len(gains),
        )
        if rmse[name] < rmse[baseline] and not _is_steady(gains, self.actual.shape[1]):
            return joined(words, say("Its lead is too unsteady to rule out luck."))
        return words

    def coverage(self, name: str) -> str:
        share = self._table.loc[name, _INSIDE]
        found = say(
            "The method's 95% intervals held the true test value in {share}% of its forecasts."
        ).format(share=share)
        return joined(found, say("So expect them to be too narrow.")) if share < _LOW_COVERAGE else found

    @property
    def caution(self) -> str:
        """Why this test can tell little; empty when nothing is amiss."""
        if np.nanmin(self.actual) == np.nanmax(self.actual):
            return say("The test data never change, so they reward any method that stands still.")
        if len(self.actual) < _FEW_ORIGINS:
            return say("With only {count} origins, the ranking may be luck.").format(count=len(self.actual))
        return ""

    def verdict(self) -> Report:
        """The suggested method, and why."""
        blocks: list[Block] = [
            Notice(self.why(), say("Suggested: {choice}.").format(choice=self.best)),
            self.against_naive(self.best),
            self.coverage(self.best),
        ]
        return Report(
            [
                *blocks,
                *take_care(self.caution),
                *(say("Left out: {reason}").format(reason=reason) for reason in self.left_out.values()),
            ]
        )

    def report(self) -> Sequence[Block]:
        key = say("Bold is within 5% of the least RMSE. The residuals are those of the training data.")
        shown = with_spoken_headings(self._shown.assign(residuals=self.table["residuals"].map(say)))
        return [self.rolling._heading, Frame(shown, [(name, "RMSE") for name in self.winners]), key]

    def _value_sheets(self, is_live: bool) -> dict[str, Sequence[Block]]:
        forecasts = self.rolling.forecasts.set_index("method")
        return {
            say("Report"): [*self.report(), *self.verdict().report()],
            say("Forecasts"): [Frame(forecasts)],
        }

    def chart(self) -> Chart:
        models = [name for name in self.limits if isinstance(untransformed(self.fits[name]), ArimaFit)]
        shown = dict.fromkeys(filter(None, [self.best, self.baseline, *self.table.index[:2], *models[:1]]))
        rolling = replace(self.rolling, paths={name: self.rolling.paths[name] for name in shown})
        if self.actual.shape[1] == 1:
            return rolling.chart()
        rmse = rolling.by_horizon()
        rmse = rmse.mask(rmse <= self._noise, 0.0)
        lines = [
            Line(rmse.index, rmse[name].to_numpy(), str(name), role, len(rmse) <= 24)
            for name, role in zip(shown, OTHER_ROLES, strict=False)
        ]
        ticks = tuple((float(h), str(h)) for h in rmse.index) if len(rmse) <= 12 else ()
        return Chart([Panel(lines, say("Error by horizon"), "horizon h", "RMSE", ticks)])
