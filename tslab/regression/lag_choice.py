"""Choosing the number of lags by AIC."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Chart, Layer, Line, Panel, Points
from tslab.core.least_squares import LeastSquares, compressed
from tslab.core.limits import MAX_LAGS, MAX_ORDER
from tslab.core.problems import InputError
from tslab.core.ranking import runner_up
from tslab.core.report import Block, Frame, Heading, Notice
from tslab.core.result import Tabular
from tslab.core.types import SeriesLike, frozen
from tslab.regression.lag_design import fit_lags
from tslab.regression.lags import LagRegression
from tslab.regression.model import PERFECT
from tslab.regression.regressors import Regressors, paired


def select_lags(y: SeriesLike, x: Regressors, max_lags: int, max_y_lags: int = 0) -> "LagChoice":
    """Compare 0 to `max_lags` lags of x by AIC. With `max_y_lags`, lags of y are tried too.

    Every candidate is fitted to the same rows, because an AIC from fewer rows is not comparable.
    `.lags` is the best number, and `.fit` is that model fitted again to all the rows that it can use.
    """
    q = checks.whole_number(max_lags, "max_lags", 0, MAX_LAGS)
    p = checks.whole_number(max_y_lags, "max_y_lags", 0, MAX_ORDER)
    series, regressors = paired(y, x)
    largest = fit_lags(series, regressors, p, q)
    if largest.is_perfect:
        raise InputError(f"{PERFECT} AIC does not exist then. Check that y was not computed from x.")
    scores = pd.DataFrame(_scores(largest, p, q), columns=["y_lags", "lags", "terms", "sse", "aic", "bic"])
    y_lags, lags = scores.loc[scores["aic"].idxmin(), ["y_lags", "lags"]]
    return LagChoice(y=series, x=regressors, scores=scores, lags=int(lags), y_lags=int(y_lags))


def _scores(largest: LeastSquares, p: int, q: int) -> Iterator[tuple[float, ...]]:
    """With the columns of x in order of lag, one QR step gives the SSE of every length at once."""
    n, k = largest.design.shape
    by_lag = np.arange(1 + p, k).reshape(-1, 1 + q).T
    compact = compressed(np.column_stack([largest.design, largest.y]))
    for y_lags in range(p + 1):
        left_over = compressed(compact[:, [*range(1 + y_lags), *by_lag.flat, k]])[:, -1] ** 2
        for lags in range(q + 1):
            terms = 1 + y_lags + (1 + lags) * by_lag.shape[1]
            sse = float(left_over[terms:].sum())
            misfit = n * (1 + math.log(math.tau * sse / n))
            yield y_lags, lags, terms, sse, misfit + 2 * terms, misfit + math.log(n) * terms


@frozen
class LagChoice(Tabular):
    y: pd.Series
    x: pd.DataFrame
    scores: pd.DataFrame
    lags: int
    y_lags: int

    @property
    def best(self) -> int:
        """The number of lags of x with the least AIC."""
        return self.lags

    @property
    def fit(self) -> LagRegression:
        fit = fit_lags(self.y, self.x, self.y_lags, self.lags)
        return LagRegression.of(fit, self.y, self.x, self.y_lags, self.lags)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each number of lags of x, or for each pair (lags of y, lags of x)."""
        if self.scores["y_lags"].any():
            return self.scores.set_index(["y_lags", "lags"])
        return self.scores.drop(columns="y_lags").set_index("lags")

    def report(self) -> Sequence[Block]:
        table, (p, q) = self.table, self.scores[["y_lags", "lags"]].max()
        names = [
            f"ARDL({i}, {j})" if p else "1 lag of x" if j == 1 else f"{j} lags of x"
            for i, j in zip(self.scores["y_lags"], self.scores["lags"], strict=True)
        ]
        choice = names[int(table["aic"].argmin())]
        remarks = [runner_up(dict(zip(names, table["aic"], strict=True)), choice)]
        if 0 < q == self.lags or 0 < p == self.y_lags:
            remarks.insert(0, "It reaches the longest lag tried, so a longer lag may be better.")
        if p:
            table = table.set_axis(pd.Index(names, name="model"))
        return [
            Heading(f"Lag lengths compared on the same rows, t = {max(p, q) + 1} to {len(self.y)}"),
            Frame(
                table.nsmallest(12, "aic") if p else table,
                [(table[name].idxmin(), name) for name in ("aic", "bic")],
            ),
            Notice(" ".join(remarks).strip(), f"Least AIC: {choice}."),
        ]

    def chart(self) -> Chart:
        rows = self.scores[self.scores["y_lags"] == self.y_lags]
        layers: list[Layer] = [
            Line(rows["lags"], rows["aic"], "AIC", "fit", markers=True),
            Line(rows["lags"], rows["bic"], "BIC", "second", markers=True),
            Points([self.lags], [rows["aic"].min()], "least AIC", "alert", ring=True),
        ]
        return Chart([Panel(layers, "Smaller is better", "lags of x", "criterion")])
