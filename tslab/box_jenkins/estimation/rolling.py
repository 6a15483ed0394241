"""Rolling-origin evaluation: many honest forecasts from one series."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins.estimation.methods import apply_method
from tslab.core import checks
from tslab.core.accuracy import MEASURES, Accuracy
from tslab.core.chart import OTHER_ROLES, Chart, Line, Panel, periods
from tslab.core.evaluation import Comparison, split
from tslab.core.forecaster import Forecaster
from tslab.core.problems import InputError, warn
from tslab.core.progress import progress
from tslab.core.report import Block, Heading
from tslab.core.result import Tabular
from tslab.core.timeindex import place
from tslab.core.types import Floats, SeriesLike, frozen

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
    """Fit on the data up to an origin, forecast `horizon` periods, move the origin on by one, and repeat.

    `method` is any method, with its settings by name: `ts.rolling_origin(ts.arima, y, order=(1, 0, 0))`.
    To compare several, give a dict: `{"Holt": ts.holt, "AR(1)": lambda y: ts.arima(y, (1, 0, 0))}`.
    `test` is the share or the number of periods, at the end of y, that are forecast.
    """
    methods = dict(method) if isinstance(method, Mapping) else {getattr(method, "__name__", "method"): method}
    if not methods:
        raise InputError('Give at least one method, such as {"naive": ts.naive}.')
    train, held_out = split(y, test)
    series, count, h = pd.concat([train, held_out]), len(held_out), checks.horizon(horizon)
    if h > count:
        raise InputError(f"horizon is {h}, but only {count} periods are held out. Use test={h} or more.")
    if count > _MOST_ORIGINS:
        raise InputError(f"That is {count} origins, and the limit is {_MOST_ORIGINS}. Use a smaller test.")
    paths = {name: np.full((count, h), np.nan) for name in methods}
    doubts: dict[Any, list[str]] = {}
    for k in progress(range(count), "Forecasting"):
        past, reach = series.iloc[: len(train) + k], min(h, count - k)
        for name, function in methods.items():
            paths[name][k, :reach], said = _forecast(name, function, past, reach, settings)
            if said:
                doubts.setdefault(name, []).append(said)
    if doubts:
        warn(
            " ".join(
                f"{name} was in doubt at {len(d)} of {count} origins. First: {d[0]}"
                for name, d in doubts.items()
            )
        )
    return RollingOrigin(y=series, paths=paths)


def _forecast(
    name: str, method: Method, past: pd.Series, h: int, settings: Mapping[str, Any]
) -> tuple[Floats, str]:
    """The forecasts from one origin, and the first warning that the method gave there."""
    origin = place(past.index, len(past) - 1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            fit = apply_method(method, past, settings)
            forecasts = fit.forecast(h).to_numpy()
        except InputError as error:
            raise InputError(f"{name} failed on the data up to {origin}. {error}") from None
    if not np.array_equal(fit.y, past.iloc[-len(fit.y) :]):
        raise InputError(
            f"{name} was not fitted to the data up to {origin}, so its errors would mislead. Fit the series that "
            "is passed in, as in lambda y: ts.holt(y). For a logarithm, use ts.fit_transformed."
        )
    return forecasts, next((str(w.message) for w in caught if w.category is UserWarning), "")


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
            k: Accuracy(actual=actual, forecasts=v[: len(actual), h - 1]) for k, v in self.paths.items()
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

    def report(self) -> Sequence[Block]:
        count, horizon = self._shape
        ahead = f"1 to {horizon} periods" if horizon > 1 else "1 period"
        return [
            Heading(f"Accuracy from {count} rolling origin{'s' * (count > 1)}, {ahead} ahead"),
            *self._pooled.ranking(self.at(1).scores[self.best].caveat),
        ]

    def chart(self) -> Chart:
        if self._shape[1] == 1:
            return self.at(1).chart()
        table = self.by_horizon()
        lines = [
            Line(table.index, values, str(name), OTHER_ROLES[k % len(OTHER_ROLES)], markers=len(table) <= 24)
            for k, (name, values) in enumerate(table.items())
        ]
        return Chart([Panel(lines, "Error by horizon", "horizon h", "RMSE")])
