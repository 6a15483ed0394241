"""How far forecasts were from what happened."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core.chart import Bars, Chart, Guide, periods, time_panel
from tslab.core.explanation import Explanation
from tslab.core.held_out import are_comparable
from tslab.core.problems import InputError
from tslab.core.report import Block, Pairs, Report, Steps
from tslab.core.result import Worked
from tslab.core.series import as_numbers
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.timeindex import date_labels, place
from tslab.core.types import Floats, SeriesLike, frozen

# SUM(x) adds x over the k periods that have a forecast.
MEASURES = {
    "SSE": "SUM(squared[t])",
    "MSE": "SSE/k",
    "RMSE": "sqrt(MSE)",
    "MAE": "SUM(absolute[t])/k",
    "MPE": "SUM(percent[t])/k",
    "MAPE": "SUM(Abs(percent[t]))/k",
}
OTHER_NAMES = {"MSD": "MSE", "MAD": "MAE"}  # as Minitab calls them


def accuracy(actual: SeriesLike, forecast: SeriesLike) -> "Accuracy":
    """SSE, MSE, RMSE, MAE, MPE and MAPE of the errors actual - forecast, paired by position.

    A period whose forecast is NaN is left out. MPE and MAPE are in percent.
    """
    y, predicted = as_numbers(actual, "actual"), as_numbers(forecast, "forecast")
    if len(y) != len(predicted):
        raise InputError(
            f"actual has {len(y)} values but forecast has {len(predicted)}. "
            "Give one forecast per period, with NaN where a period has none."
        )
    _require_same_start(y.index, predicted.index)
    unmatched = np.flatnonzero(y.isna().to_numpy() & predicted.notna().to_numpy())
    if len(unmatched):
        raise InputError(
            f"actual has a missing value at {place(y.index, unmatched[0])}, so that forecast cannot be scored. "
            "Leave the period out of both, or use ts.fill_missing(actual)."
        )
    if predicted.isna().all():
        raise InputError("No period has a forecast, so there is nothing to score. Check the forecast column.")
    return Accuracy(actual=y, forecasts=predicted.to_numpy())


def _require_same_start(actual: pd.Index, forecast: pd.Index) -> None:
    # Only the starts are compared: later on, a holiday may shift real dates against forecast ones.
    if (
        are_comparable(actual, forecast)
        and (starts := date_labels(actual[:1]) + date_labels(forecast[:1]))[0] != starts[1]
    ):
        raise InputError(
            f"actual starts at {starts[0]} but forecast starts at {starts[1]}. Select the same periods in both. "
            "To score forecasts, use train, test = ts.split(y), and fit on train alone."
        )


@frozen
class Accuracy(Worked, Mapping[str, float]):
    """The six measures, by name: accuracy["MAPE"]. `show()` gives the table behind them."""

    actual: pd.Series
    forecasts: Floats

    @cached_property
    def _errors(self) -> Floats:
        return self.actual.to_numpy() - self.forecasts

    @cached_property
    def _scored(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self._errors))

    @cached_property
    def _percent(self) -> Floats:
        y = self.actual.to_numpy()
        with np.errstate(over="ignore"):
            return 100 * self._errors / np.where(y == 0, np.nan, y)

    @cached_property
    def _measures(self) -> dict[str, float]:
        if not len(self._scored):
            return dict.fromkeys(MEASURES, np.nan)
        errors, percent = self._errors[self._scored], self._percent[self._scored]
        sse = errors @ errors
        mse = sse / len(errors)
        values = sse, mse, np.sqrt(mse), np.abs(errors).mean(), percent.mean(), np.abs(percent).mean()
        return dict(zip(MEASURES, map(float, values), strict=True))

    @property
    def count(self) -> int:
        """How many periods were scored."""
        return len(self._scored)

    @property
    def reason(self) -> str:
        """Why some measures are NaN; empty when none is."""
        if not self.count:
            return "No period of the data has a forecast yet, so there is nothing to score."
        zeros = self._scored[self.actual.to_numpy()[self._scored] == 0]
        if not len(zeros):
            return ""
        return (
            f"MPE and MAPE are undefined: they divide by the actual value, which is 0 at "
            f"{place(self.actual.index, zeros[0])}. Use MAE or RMSE."
        )

    @property
    def caveat(self) -> str:
        """Why some measures are NaN or misleading; empty when none is."""
        actual = self.actual.to_numpy()[self._scored]
        if self.reason or not actual.min() < 0 < actual.max():
            return self.reason
        return "MPE and MAPE mean little here, because the values lie on both sides of 0. Use MAE or RMSE."

    def __getitem__(self, measure: str) -> float:
        name = OTHER_NAMES.get(str(measure).upper(), str(measure).upper())
        if name not in MEASURES:
            raise KeyError(f"There is no measure {measure!r}. Choose from {list(MEASURES)}.")
        return self._measures[name]

    def __iter__(self) -> Iterator[str]:
        return iter(MEASURES)

    def __len__(self) -> int:
        return len(MEASURES)

    @cached_property
    def steps(self) -> StepTable:
        columns = [
            Column("y", "y_t", self.actual, note="Observed."),
            Column("forecast", "F_t", self.forecasts, note="The forecast that is being scored."),
            Column("error", "e_t", self._errors, "y[t] - forecast[t]"),
            Column("absolute", "|e_t|", np.abs(self._errors), "Abs(error[t])"),
            Column("squared", "e_t^2", self._errors**2, "error[t]**2"),
            Column("percent", "PE_t", self._percent, "100*error[t]/y[t]"),
        ]
        count = Constant("k", "k", self.count, note="The number of periods that have a forecast.")
        totals = [Constant(name, name, v, self._formula(name)) for name, v in self.items() if not np.isnan(v)]
        return StepTable(columns, [count, *totals], index=self.actual.index)

    def _formula(self, measure: str) -> str:
        text = MEASURES[measure]
        if not text.startswith("SUM("):
            return text
        term, _, rest = text.removeprefix("SUM(").rpartition(")")
        runs = np.split(self._scored + 1, np.flatnonzero(np.diff(self._scored) > 1) + 1)
        return f"({' + '.join(f'Sum({term}, (t, {run[0]}, {run[-1]}))' for run in runs)}){rest}"

    def explain(self, column: str, t: int | None = None) -> Explanation:
        name = OTHER_NAMES.get(column, column)
        if name in MEASURES and np.isnan(self[name]):
            raise InputError(self.reason)
        return super().explain(name, t)

    def show(self, rows: int | None = None) -> Report:
        return Report([Steps(self.steps, most_rows=rows or len(self.actual)), *self.report()])

    def report(self) -> Sequence[Block]:
        if not self.count:
            return [self.reason]
        first, last = self._scored[[0, -1]] + 1
        scored = f"Accuracy over the {self.count} forecasts from t = {first} to {last}"
        scored = scored if self.count > 1 else f"Accuracy of the one forecast, at t = {first}"
        return [f"{scored} (MPE and MAPE in %):", Pairs(self), *filter(None, [self.caveat])]

    def chart(self) -> Chart:
        layers = Bars(periods(len(self.actual)), self._errors), Guide(y=0)
        return Chart([time_panel(self.actual, layers, "Errors: actual − forecast", ylabel="error")])
