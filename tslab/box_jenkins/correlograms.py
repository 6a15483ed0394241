"""The correlogram (korelogram): sample ACF and PACF by lag, with their standard errors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins import levinson
from tslab.box_jenkins.autocorrelation import acf_steps, products
from tslab.box_jenkins.inputs import lag_count, usual_lags, varying_series
from tslab.box_jenkins.portmanteau import ljung_box_column
from tslab.box_jenkins.working import WorkedByLag, Working
from tslab.core import checks
from tslab.core.chart import Band, Bars, Chart, Layer, Panel, periods
from tslab.core.distributions import chi_squared
from tslab.core.report import Block, Heading, Steps
from tslab.core.steps import Column, StepTable, at
from tslab.core.types import Floats, SeriesLike, frozen

_BARTLETT = "sqrt((1 + 2*Sum(acf[j]**2, (j, 1, k - 1)))/n)"
_MOST_LISTED = 12


def correlogram(y: SeriesLike, lags: int | None = None, significance: float = 0.05) -> "Correlogram":
    """The sample ACF and PACF of y, with the Ljung-Box test up to each lag.

    r_k divides by the whole sum of squares, and its standard error is Bartlett's. The PACF comes from
    the Durbin-Levinson recursion, with standard error 1/√n. `lags` is 10 log10(n) unless given.
    """
    series = varying_series(y, "A correlogram")
    count = usual_lags(len(series)) if lags is None else lag_count(lags, len(series))
    source = acf_steps(series.to_numpy(), count)
    phi = levinson.triangle(source.column("acf").values)
    return Correlogram(
        y=series, source=source, phi=phi, significance=checks.fraction(significance, "significance")
    )


def bartlett(r: Floats, n: int) -> Floats:
    """The standard error of each r_k, if the true ACF is 0 from lag k on."""
    return np.sqrt((1 + 2 * np.cumsum(np.r_[0, r[:-1] ** 2])) / n)


def spike_panel(name: str, values: Floats, limits: Floats | None = None, *more: Layer) -> Panel:
    """Spikes by lag on the fixed scale -1 to 1, in a band of ± `limits`."""
    lags = periods(len(values))
    layers: list[Layer] = [Bars(lags, values, width=0.35), *more]
    if limits is not None:
        edges, heights = np.repeat(lags, 2) + np.tile([-0.5, 0.5], len(lags)), np.repeat(limits, 2)
        layers.append(Band(edges, -heights, heights))
    return Panel(layers, name, "lag", xlim=(0.3, len(lags) + 0.7), ylim=(-1.05, 1.05))


@frozen
class Correlogram(WorkedByLag):
    """`source` is the working of r_k, and `phi` the Durbin-Levinson triangle."""

    y: pd.Series
    source: StepTable
    phi: Floats
    significance: float
    axis_lags: int = 0  # the plot leaves room for so many, which keeps it still under a slider

    @cached_property
    def steps(self) -> StepTable:
        acf, n = self.source.column("acf"), len(self.y)
        r, q = acf.values, ljung_box_column(acf.values, n)
        p_values = [chi_squared(k).above(value) for k, value in enumerate(q.values, 1)]
        note = "The chance of a Q this large from white noise: χ² with k degrees of freedom."
        columns = [
            acf,
            Column("acf_se", "se(r_k)", bartlett(r, n), _BARTLETT, special=(at(1, "1/sqrt(n)"),), row="k"),
            levinson.pacf_column(self.phi),
            Column("pacf_se", "se(φ_{k,k})", np.full(len(r), n**-0.5), "1/sqrt(n)", row="k"),
            q,
            Column("p_value", "p_k", p_values, note=note, row="k"),
        ]
        helpers = [*self.source.helpers, levinson.triangle_column(self.phi)]
        return StepTable(columns, self.source.constants, helpers)

    @property
    def acf(self) -> pd.Series:
        return self["acf"]

    @property
    def pacf(self) -> pd.Series:
        return self["pacf"]

    @property
    def loc(self) -> Any:
        return self.table.loc

    def __getitem__(self, column: str) -> pd.Series:
        table = self.table
        return table[checks.choice(column, "The column", list(table))]

    def products(self, lag: int) -> Working:
        """The table by t behind one r_k: deviations, their products and their squares."""
        return products(self.y, checks.whole_number(lag, "The lag", most=len(self.y) - 1))

    @property
    def durbin_levinson(self) -> levinson.DurbinLevinson:
        """The steps from the ACF to the PACF."""
        return levinson.DurbinLevinson(acf=self.source.column("acf"), phi=self.phi, source=self.source)

    def limits(self, column: str) -> Floats:
        """Half the width of the band of "acf" or "pacf", at each lag."""
        name = checks.choice(column, "The column", ("acf", "pacf"))
        return self._z * self.steps.column(f"{name}_se").values

    def outside(self, column: str) -> list[int]:
        """The lags at which "acf" or "pacf" lies outside its band."""
        limits = self.limits(column)
        return (np.flatnonzero(np.abs(self.steps.column(column).values) > limits) + 1).tolist()

    @property
    def _z(self) -> float:
        return -NormalDist().inv_cdf(self.significance / 2)

    def report(self) -> Sequence[Block]:
        acf, pacf = (_lag_words(self.outside(name)) for name in ("acf", "pacf"))
        return [
            Heading(f"Correlogram of {len(self.y)} values"),
            Steps(self.steps, most_rows=max(24, usual_lags(len(self.y)))),
            f"Outside ±{self._z:.2f} standard errors: the ACF at {acf}; the PACF at {pacf}.",
        ]

    def chart(self) -> Chart:
        names = "acf", "pacf"
        panels = (spike_panel(c.upper(), self.steps.column(c).values, self.limits(c)) for c in names)
        return Chart([replace(p, xlim=(0.3, max(self.axis_lags, len(self.phi)) + 0.7)) for p in panels], 2)


def _lag_words(lags: list[int]) -> str:
    if len(lags) < 2:
        return f"lag {lags[0]}" if lags else "no lag"
    more = [f"{len(lags) - _MOST_LISTED} more"] if len(lags) > _MOST_LISTED else []
    return f"lags {checks.listed([*map(str, lags[:_MOST_LISTED]), *more])}"
