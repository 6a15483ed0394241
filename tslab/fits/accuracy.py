"""How far forecasts were from what happened."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, time_panel
from tslab.core.checks import InputError
from tslab.core.guidance import without_brackets
from tslab.core.pairing import effect_of_holidays, mismatch, require_same_periods
from tslab.core.report import Block, Pairs, Steps
from tslab.core.series import as_numbers, as_series, require_length
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, Explanation, StepTable, columns_of, observations
from tslab.core.timeindex import place
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, Table, periods
from tslab.methods import accuracy as textbook
from tslab.methods.accuracy import ERRORS, MEASURES, errors, measures
from tslab.output.reports import Report

OTHER_NAMES = {"MSD": "MSE", "MAD": "MAE"}  # as Minitab calls them


@runs(errors, measures)
def accuracy(actual: SeriesLike, forecast: SeriesLike) -> "Accuracy":
    """Score forecasts by SSE, MSE, RMSE, MAE, MPE and MAPE.

    Parameters
    ----------
    actual : series
        What happened.
    forecast : series
        One forecast for each actual value, paired by position. A period with NaN is left out.

    Notes
    -----
    Chapter 01::

        e_t = y_t - F_t,   SSE = Σ e_t²,   MSE = SSE/k,   RMSE = √MSE
        MAE = Σ |e_t|/k,   MPE = 100 Σ (e_t/y_t)/k,   MAPE = 100 Σ |e_t/y_t|/k

    k counts the periods that have a forecast. `.show()` gives the table behind the measures.

    Examples
    --------
    >>> import tslab as ts
    >>> scores = ts.accuracy([10, 12, 14], [11, 12, 12])
    >>> scores["SSE"], scores["MAE"]
    (5.0, 1.0)
    """
    y, predicted = as_numbers(actual, "actual"), as_numbers(forecast, "forecast")
    if len(y) != len(predicted):
        raise InputError(
            say(
                "actual has {count} values but forecast has {forecasts}. "
                "Both must be of the same periods, with NaN where a period has no forecast. To score forecasts of the "
                "future, hold data back: train, test = ts.split(y), fit to train, and forecast len(test) periods."
            ).format(count=len(y), forecasts=len(predicted))
        )
    holidays = getattr(forecast, "attrs", {}).get("holidays") or effect_of_holidays(predicted.index)
    require_same_periods(mismatch(predicted.index, y.index), holidays, "actual")
    unmatched = np.flatnonzero(y.isna().to_numpy() & predicted.notna().to_numpy())
    if len(unmatched):
        raise InputError(
            say(
                "actual has a missing value at {place}, so that forecast cannot be scored. "
                "Leave the period out of both, or use ts.compare, which scores only the real values."
            ).format(place=place(y.index, unmatched[0]))
        )
    if predicted.isna().all():
        raise InputError(
            say("No period has a forecast, so there is nothing to score. Check the forecast column.")
        )
    return Accuracy(actual=y, forecasts=predicted.to_numpy())


@runs(textbook.mase)
def mase(actual: SeriesLike, forecast: SeriesLike, train: SeriesLike, period: int = 1) -> float:
    """Give the mean absolute scaled error, which has no unit and also works when a value is 0.

    Parameters
    ----------
    actual : series
        What happened.
    forecast : series
        One forecast for each actual value, paired by position.
    train : series
        The data that the method was fitted to.
    period : int
        1 to measure against the naive forecast, or the length m of a season for the seasonal naive one.
        R's accuracy uses m when the test data are a ts, but 1 when they are a plain vector.

    Notes
    -----
    Chapter 01::

        MASE = MAE / (Σ |y_t - y_{t-m}|/(n - m)),   where y_1, ..., y_n is train

    The divisor is the MAE of `ts.naive(train, period)`, whose `.explain("MAE")` shows the working.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.mase([10, 12], [9, 9], train=[5, 9, 5, 9])
    0.5
    """
    m = checks.whole_number(period, "period")
    past = as_series(train, "train", period=m)
    require_length(past, m + 1, say("MASE with period {m}").format(m=m), name="train")
    values = past.to_numpy()
    if np.abs(values[m:] - values[:-m]).max() <= 1e-14 * np.abs(values).max():
        raise InputError(
            say(
                "With period {m}, the naive forecast makes no error in train, so MASE would divide by 0. Use MAE."
            ).format(m=m)
        )
    return float(textbook.mase(accuracy(actual, forecast)["MAE"], values, m))


@frozen
class Accuracy(Worked, Mapping[str, float]):
    """The six measures, by name: accuracy["MAPE"]. `show()` gives the table behind them."""

    actual: pd.Series
    forecasts: Floats
    after: int = 0  # how many periods come before held-out data

    @cached_property
    def _errors(self) -> Table:
        return errors(self.actual.to_numpy(), self.forecasts)

    @cached_property
    def _scored(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self._errors["error"]))

    @cached_property
    def _measures(self) -> Table:
        return measures(self._errors) if self.count else dict.fromkeys(MEASURES, np.nan)

    @property
    def count(self) -> int:
        """How many periods were scored."""
        return len(self._scored)

    @property
    def reason(self) -> str:
        """Why some measures are NaN; empty when none is."""
        if not self.count:
            return say("No period of the data has a forecast yet, so there is nothing to score.")
        zeros = self._scored[self.actual.to_numpy()[self._scored] == 0]
        if not len(zeros):
            return ""
        return say(
            "MPE and MAPE are undefined: they divide by the actual value, which is 0 at "
            "{place}. Use MAE or RMSE."
        ).format(place=place(self.actual.index, zeros[0], self.after))

    @property
    def caveat(self) -> str:
        """Why some measures are NaN or misleading; empty when none is."""
        actual = self.actual.to_numpy()[self._scored]
        if self.reason or not actual.min() < 0 < actual.max():
            return self.reason
        return say(
            "MPE and MAPE mean little here, because the values lie on both sides of 0. Use MAE or RMSE."
        )

    __call__ = without_brackets("fit.accuracy")

    def __getitem__(self, measure: str) -> float:
        name = OTHER_NAMES.get(str(measure).upper(), str(measure).upper())
        if name not in MEASURES:
            raise KeyError(
                say("There is no measure {measure!r}. Choose from {measures}.").format(
                    measure=measure, measures=list(MEASURES)
                )
            )
        return float(self._measures[name])

    def __iter__(self) -> Iterator[str]:
        return iter(MEASURES)

    def __len__(self) -> int:
        return len(MEASURES)

    @cached_property
    def steps(self) -> StepTable:
        columns = [
            observations(self.actual),
            Column("forecast", "F_t", self.forecasts, note=say("The forecast that is being scored.")),
            *columns_of(ERRORS, self._errors, error="e_t", absolute="|e_t|", squared="e_t^2", percent="PE_t"),
        ]
        count = Constant("k", "k", self.count, note=say("The number of periods that have a forecast."))
        totals = [Constant(name, name, v, self._formula(name)) for name, v in self.items() if not np.isnan(v)]
        return StepTable(columns, [count, *totals], index=self.actual.index)

    def _formula(self, measure: str) -> str:
        text = MEASURES[measure]
        if not text.startswith("SUM("):
            return text
        term, _, rest = text.removeprefix("SUM(").rpartition(")")
        runs = np.split(self._scored + 1, np.flatnonzero(np.diff(self._scored) > 1) + 1)
        return f"({' + '.join(f'Sum({term}, (t, {run[0]}, {run[-1]}))' for run in runs)}){rest}"

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        name = OTHER_NAMES.get(column, column)
        if name in MEASURES and np.isnan(self[name]):
            raise InputError(self.reason)
        return super().explain(name, t, j)

    def show(self, rows: int | None = None) -> Report:
        return Report([Steps(self.steps, most_rows=rows or len(self.actual)), *self.report()])

    @property
    def _scores(self) -> StepTable:
        return self.steps

    @property
    def _title(self) -> str:
        return say("Accuracy")

    def _value_sheets(self, is_live: bool) -> dict[str, Sequence[Block]]:
        return {}

    def totals_over(self, steps: StepTable) -> list[Constant]:
        """The measures, with formulas that read straight from the errors of another table."""
        columns = {f"{name}[t]": text for name, text in ERRORS.items() if name not in steps.by_name}
        (first, last), totals = self._scored[[0, -1]] + 1, []
        for name, text in MEASURES.items():
            text = re.sub(r"\w+\[t\]", lambda cell: columns.get(cell[0], cell[0]), text)
            text = re.sub(r"SUM\((.*)\)", rf"Sum(\1, (t, {first}, {last}))", text)
            totals.append(Constant(name, name, self[name], re.sub(r"\bk\b", str(self.count), text)))
        return totals

    def report(self) -> Sequence[Block]:
        if not self.count:
            return [self.reason]
        first, last = self._scored[[0, -1]] + 1
        scored = (
            say("Accuracy over the {count} forecasts from t = {first} to {last} (MPE and MAPE in %):")
            if self.count > 1
            else say("Accuracy of the one forecast, at t = {first} (MPE and MAPE in %):")
        )
        return [
            scored.format(count=self.count, first=first, last=last),
            Pairs(self),
            *filter(None, [self.caveat]),
        ]

    def chart(self) -> Chart:
        layers = Bars(periods(len(self.actual)), self._errors["error"]), Guide(y=0)
        return Chart([time_panel(self.actual, layers, say("Errors: actual − forecast"), ylabel=say("error"))])
