"""Judging methods fairly: held-out data, and the same periods for all."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.accuracy import Accuracy
from tslab.core.chart import OTHER_ROLES, Chart, Line, observed, periods, time_panel
from tslab.core.forecaster import Forecaster
from tslab.core.problems import InputError
from tslab.core.ranking import least
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Tabular
from tslab.core.series import as_series, require_length
from tslab.core.types import SeriesLike, frozen

_NOISE = 1e-13  # of the largest value: what binary fractions leave of an error of 0
_NOT_HELD_OUT = "These periods were not held out, so the ranking may differ on new data."


class Split(NamedTuple):
    train: pd.Series
    test: pd.Series


def split(y: SeriesLike, test: float = 0.2) -> Split:
    """Cut a series in time: `train, test = ts.split(y)`.

    `test` is the share to hold out (below 1, rounded to the nearest period) or a number of periods.
    """
    series = as_series(y)
    require_length(series, 2, "A split")
    n = len(series)
    if checks.is_number(test) and 0 < test < 1:
        count = max(1, math.floor(round(n * test, 9) + 0.5))
    elif checks.is_number(test) and test >= 1 and float(test).is_integer():
        count = int(test)
    else:
        raise InputError(f"test must be a share such as 0.2 or a count such as 12, not {checks.shown(test)}.")
    if count >= n:
        raise InputError(f"test={test} holds out all {n} values and leaves none to fit. Hold out fewer.")
    return Split(series.iloc[:-count].copy(), series.iloc[-count:].copy())


def compare(fits: Mapping[str, Forecaster], test: SeriesLike | None = None, *, x: Any = None) -> "Comparison":
    """Score several fits on the same periods.

    With `test`, each fit forecasts the held-out periods from the end of its data. Without it, the
    fitted values are scored over the periods for which every fit has one. Regressions on other
    series also need `x`: the values of their regressors in the held-out periods.
    """
    if not isinstance(fits, Mapping) or not fits:
        raise InputError('Give each fit a name, such as ts.compare({"m = 3": fit3, "m = 6": fit6}).')
    for name, fit in fits.items():
        if not isinstance(fit, Forecaster):
            raise InputError(f"{name!r} is not a fit. Pass the result of a method, such as ts.naive(y).")
    actual = None if test is None else as_series(test, "test")
    if actual is not None:
        for fit in fits.values():
            fit.require_next(actual)
    y = max((fit.y for fit in fits.values()), key=len)
    for name, fit in fits.items():
        if not np.array_equal(fit.y, y.iloc[-len(fit.y) :]):
            raise InputError(
                f"{name!r} was not fitted to the same data as the others, so their errors cannot be compared. "
                "Fit every method to the same series, in the same unit."
            )
    if test is None and x is not None:
        raise InputError(
            "x is for forecasting held-out periods. Give those too: ts.compare(fits, test, x=x)."
        )
    if actual is None:
        return Comparison(y=y, scores=_on_common_periods(y, fits), held_out=False)
    scores = {
        k: Accuracy(actual=actual, forecasts=fit.given(x)._ahead(checks.horizon(len(actual))))
        for k, fit in fits.items()
    }
    return Comparison(y=y, scores=scores, held_out=True)


def _on_common_periods(y: pd.Series, fits: Mapping[str, Forecaster]) -> dict[str, Accuracy]:
    fitted = np.array([np.r_[np.full(len(y) - len(fit.y), np.nan), fit.fitted] for fit in fits.values()])
    fitted[:, np.isnan(fitted).any(axis=0)] = np.nan
    if np.isnan(fitted).all():
        raise InputError("There is no period that all these fits forecast. Use more data or smaller windows.")
    return {name: Accuracy(actual=y, forecasts=row) for name, row in zip(fits, fitted, strict=True)}


@frozen
class Comparison(Tabular):
    y: pd.Series
    scores: Mapping[str, Accuracy]
    held_out: bool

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
            f"Smallest RMSE: {names}." if len(self.winners) == 1 else f"Smallest RMSE: a tie between {names}."
        )
        return [Frame(table, bold), f"{verdict} MPE and MAPE are in %. {caveat}".strip()]

    def report(self) -> Sequence[Block]:
        score = self.scores[self.best]
        count, rows = score.count, score.steps.column("error").filled
        if self.held_out:
            title = f"Accuracy on {count} held-out periods" if count > 1 else "Accuracy on 1 held-out period"
            return [Heading(title), *self.ranking(score.caveat)]
        title = f"Accuracy on the same {count} periods, t = {rows[0]} to {rows[-1]}"
        title = title if count > 1 else f"Accuracy on the one period that all share, t = {rows[0]}"
        return [Heading(title), *self.ranking(score.caveat), _NOT_HELD_OUT]

    def chart(self) -> Chart:
        actual = self.scores[self.best].actual
        after = len(self.y) if self.held_out else 0
        t = periods(len(actual), after)
        # The past is cut to a few test lengths, so that the forecasts can be told apart.
        start = max(0, after - 3 * max(len(actual), 8))
        layers = [
            Line(periods(after)[start:], self.y.to_numpy()[start:], "data") if after else observed(self.y)
        ]
        if self.held_out:
            layers.append(Line(t, actual.to_numpy(), "held out", "held_out", markers=len(t) <= 24))
        for k, (name, score) in enumerate(self.scores.items()):
            layers.append(Line(t, score.forecasts, str(name), OTHER_ROLES[k % len(OTHER_ROLES)], len(t) == 1))
        title = "Forecasts of the held-out data" if self.held_out else "Fitted values"
        return Chart([time_panel(self.y, layers, title, len(actual) if self.held_out else 0)])
