"""What a search for outliers found, and the series without them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.autoregression import Autoregression
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel, Points, observed, periods, time_panel
from tslab.core.correlation import psi_weights
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError
from tslab.core.report import Block, Frame, Heading, Pairs, Report, Steps, Values
from tslab.core.result import Worked
from tslab.core.steps import StepTable
from tslab.core.timeindex import date_labels
from tslab.core.types import Floats, frozen
from tslab.outliers.working import step_table

_EXPLODES = "The fitted AR model is explosive, so correcting an IO overflows. Difference y, and search again."


@dataclass(frozen=True, eq=False)
class Outlier:
    """`size` is observed minus clean. `sigma` and `phi` belong to the round that found it."""

    t: int
    D: float
    IO: float
    AO: float
    type: str
    size: float
    round: int
    sigma: float
    phi: Floats


def corrected(y: Floats, outliers: Sequence[Outlier]) -> Floats:
    """Take an AO out of its own period, and an IO out of every period that it reaches through the ψ weights."""
    clean, psi = y.copy(), np.empty(0)
    for outlier in outliers:
        if outlier.type == "IO" and not len(psi):
            psi = _lasting_weights(outlier.phi, len(y) - outlier.t + 1)
        effect = outlier.size * (psi[: len(y) - outlier.t + 1] if outlier.type == "IO" else np.ones(1))
        clean[outlier.t - 1 : outlier.t - 1 + len(effect)] -= effect
    if not np.abs(clean).max() <= 100 * LARGEST_VALUE:
        raise InputError(_EXPLODES)
    return clean


def _lasting_weights(phi: Floats, most: int) -> Floats:
    """The ψ weights, as far as they are more than rounding noise."""
    count = 128
    while (
        len(psi := psi_weights(phi, (), min(count, most))) < most and np.abs(psi[-len(phi) :]).max() > 1e-18
    ):
        count *= 4
    if not np.abs(psi).max() < LARGEST_VALUE:
        raise InputError(_EXPLODES)
    return psi


@frozen
class OutlierSearch(Worked):
    """`table` and `sigma` describe the series as it was given. `outliers` lists the points found."""

    y: pd.Series
    model: Autoregression
    threshold: float
    sequential: bool
    sigma: float
    found: tuple[Outlier, ...]

    @property
    def parameters(self) -> Values:
        return Values(self.model.parameters)

    @property
    def outliers(self) -> pd.DataFrame:
        """By t: D, IO, AO, type and size. A sequential search adds the round, and the σ that it used."""
        kinds = {"D": float, "IO": float, "AO": float, "type": str, "size": float}
        kinds |= {"round": int, "sigma": float} if self.sequential else {}
        columns: dict[str, np.ndarray] = {
            name: np.array([getattr(o, name) for o in self.found], kind) for name, kind in kinds.items()
        }
        return pd.DataFrame(columns, index=pd.Index([o.t for o in self.found], dtype=int, name="t"))

    @property
    def cleaned(self) -> pd.Series:
        """y with every outlier corrected."""
        clean = self.model.y
        for group in [[outlier] for outlier in self.found] if self.sequential else [list(self.found)]:
            clean = corrected(clean, group)
        return pd.Series(clean, index=self.y.index, name=self.y.name, copy=True)

    @cached_property
    def steps(self) -> StepTable:
        first = [(o.t, o.AO, o.type, o.size) for o in self.found if o.round == 1]
        return step_table(self.model, self.sigma, first, self.y.index)

    def show(self, rows: int | None = None) -> Report:
        """The step table, with up to `rows` rows: by default, all of them."""
        most = len(self.y) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([Steps(self.steps, most_rows=most), self._counts])

    def report(self) -> Sequence[Block]:
        table = self.outliers
        if dates := date_labels(self.y.index[table.index - 1]):
            table.insert(0, "date", dates)
        return [
            Heading(f"Outliers in an AR({self.model.p}) series{', one at a time' * self.sequential}"),
            self.model.equation,
            Frame(table) if self.found else "No point has a D above the threshold.",
            self._counts,
        ]

    @property
    def _counts(self) -> Pairs:
        kinds = [outlier.type for outlier in self.found]
        counts = {f"{kind} found": kinds.count(kind) for kind in ("AO", "IO")}
        return Pairs(
            {"σ in round 1" if self.sequential else "σ": self.sigma, "threshold": self.threshold} | counts
        )

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self._counts]

    def chart(self) -> Chart:
        layers: list[Layer] = [observed(self.y), *self._marks()]
        return Chart([time_panel(self.y, layers, "Outliers"), self._score_panel()])

    def _marks(self) -> list[Layer]:
        def points(kind: str) -> Points:
            t = np.array([outlier.t for outlier in self.found if outlier.type == kind], dtype=int)
            return Points(t, self.model.y[t - 1], kind, "alert" if kind == "AO" else "fit", ring=kind == "IO")

        return [points("AO"), points("IO")]

    def _score_panel(self) -> Panel:
        t, d = periods(len(self.y)), self.steps.column("D").values
        shown = np.sort(np.argsort(-np.nan_to_num(d))[:2000])  # more bars than pixels add nothing
        layers: list[Layer] = [
            Bars(t[shown], d[shown], role="held_out"),
            Guide(y=self.threshold, role="alert"),
        ]
        return time_panel(self.y, layers, ylabel="D in round 1" if self.sequential else "D")
