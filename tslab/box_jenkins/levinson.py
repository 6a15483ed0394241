"""The Durbin-Levinson recursion: from autocorrelations to partial autocorrelations and AR coefficients."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.box_jenkins.inputs import coefficients
from tslab.box_jenkins.working import WorkedByLag
from tslab.core.chart import Bars, Chart, Guide, Panel, periods
from tslab.core.limits import MAX_LAGS
from tslab.core.problems import InputError
from tslab.core.report import Block, Heading, Steps
from tslab.core.steps import Column, StepTable, at
from tslab.core.types import Floats, SeriesLike, frozen

NUMERATOR = "acf[k] - Sum(phi[k - 1, j]*acf[k - j], (j, 1, k - 1))"
DENOMINATOR = "1 - Sum(phi[k - 1, j]*acf[j], (j, 1, k - 1))"
_NOISE = 1e-11


def triangle(r: Floats) -> Floats:
    """Row k holds φ_k1 to φ_kk, the coefficients of the best AR(k). The diagonal is the PACF."""
    phi = np.full((len(r), len(r)), np.nan)
    for k in range(len(r)):
        before = phi[k - 1, :k]
        numerator, denominator = r[k] - before @ r[:k][::-1], 1 - before @ r[:k]
        if denominator < _NOISE:
            raise InputError(
                f"The first {k} lags already predict the series exactly, so the partial autocorrelation "
                f"at lag {k + 1} does not exist. Ask for at most {k} lags."
            )
        if abs(numerator) > denominator + _NOISE:
            raise InputError(
                f"No series has these autocorrelations: they give a partial autocorrelation outside -1 to 1 "
                f"at lag {k + 1}. Check the values, keep more digits, or ask for fewer lags."
            )
        phi[k, k] = numerator / denominator
        phi[k, :k] = before - phi[k, k] * before[::-1]
    return phi


def pacf_column(phi: Floats, formula: str = f"({NUMERATOR})/({DENOMINATOR})") -> Column:
    return Column("pacf", "φ_{k,k}", np.diag(phi), formula, special=(at(1, "acf[1]"),), row="k")


def triangle_column(phi: Floats) -> Column:
    formula = "phi[k - 1, j] - pacf[k]*phi[k - 1, k - j]"
    return Column("phi", "φ_{k,j}", phi, formula, row="kj", diagonal="pacf[k]")


@frozen
class DurbinLevinson(WorkedByLag):
    """`acf` is the column of autocorrelations, and `source` holds whatever its formula uses."""

    acf: Column
    phi: Floats
    source: StepTable | None = None

    @property
    def coefficients(self) -> pd.DataFrame:
        """φ_kj: row k holds the coefficients of the AR(k) that has these autocorrelations."""
        orders = periods(len(self.phi))
        return pd.DataFrame(self.phi, pd.Index(orders, name="k"), pd.Index(orders, name="j"), copy=True)

    @property
    def steps(self) -> StepTable:
        pacf = np.diag(self.phi)
        left = np.cumprod(np.r_[1, 1 - pacf[:-1] ** 2])
        columns = [
            self.acf,
            Column("numerator", "N_k", pacf * left, NUMERATOR, special=(at(1, "acf[1]"),), row="k"),
            Column("denominator", "D_k", left, DENOMINATOR, special=(at(1, "1"),), row="k"),
            pacf_column(self.phi, "numerator[k]/denominator[k]"),
        ]
        constants, helpers = (self.source.constants, self.source.helpers) if self.source else ((), ())
        return StepTable(columns, constants, [*helpers, triangle_column(self.phi)])

    def report(self) -> Sequence[Block]:
        return [Heading("Durbin-Levinson recursion"), Steps(self.steps)]

    def chart(self) -> Chart:
        spikes = Bars(periods(len(self.phi)), np.diag(self.phi), width=0.35)
        return Chart([Panel([Guide(y=0), spikes], "Partial autocorrelation", "lag", "PACF", ylim=(-1, 1))])


def durbin_levinson(acf: SeriesLike) -> DurbinLevinson:
    """Partial autocorrelations from the autocorrelations r_1, r_2, ..., step by step.

    `.coefficients` holds the Yule-Walker coefficients of each order, and `.explain("phi", k, j)` their working.
    """
    is_residuals = isinstance(acf, pd.Series) and acf.hasnans
    r = np.array(() if is_residuals else coefficients(acf, "acf", MAX_LAGS))
    if not len(r) or np.abs(r).max() >= 1:
        raise InputError(
            "acf must hold autocorrelations between -1 and 1, such as [0.6, 0.2]. "
            "Start at lag 1, and leave out the 1 of lag 0. For a series, use ts.correlogram(y)."
        )
    return DurbinLevinson(acf=Column("acf", "r_k", r, note="Given.", row="k"), phi=triangle(r))
