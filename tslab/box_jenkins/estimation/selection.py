"""Choosing p and q by an information criterion."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import pandas as pd

from tslab.box_jenkins.estimation.fit import ArimaFit
from tslab.box_jenkins.estimation.fitting import fit_model, read_request
from tslab.box_jenkins.estimation.inputs import differenced, least_length
from tslab.core import checks
from tslab.core.chart import OTHER_ROLES, Chart, Layer, Line, Panel, Points
from tslab.core.limits import MAX_ORDER
from tslab.core.problems import InputError
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Tabular
from tslab.core.series import require_length
from tslab.core.types import SeriesLike, frozen

CRITERIA = "aic", "bic", "hqc"
_MOST_MODELS = 121
_ROWS_SHOWN = 10


def select_arima(
    y: SeriesLike,
    d: int = 0,
    max_p: int = 3,
    max_q: int = 3,
    criterion: str = "aic",
    *,
    seasonal_order: Sequence[int] | None = None,
    constant: bool | None = None,
) -> "Selection":
    """Fit ARIMA(p, d, q) by maximum likelihood for every p and q up to the limits, and rank the fits.

    `criterion` is "aic", "bic" or "hqc"; smaller is better. All the models share d, because criteria
    cannot be compared across d. Give the original series: the differences are taken here.
    """
    p, q = (checks.whole_number(v, name, 0, MAX_ORDER) for v, name in ((max_p, "max_p"), (max_q, "max_q")))
    chosen = checks.choice(
        criterion.lower() if isinstance(criterion, str) else criterion, "criterion", CRITERIA
    )
    series, largest = read_request(y, (p, d, q), seasonal_order, constant)
    orders = list(itertools.product(range(p + 1), range(q + 1)))
    if len(orders) > _MOST_MODELS:
        raise InputError(
            f"That is {len(orders)} models, and the limit is {_MOST_MODELS}. Lower max_p or max_q."
        )
    require_length(
        series, least_length(largest, "ml"), f"The largest model, {largest.name},", "Lower max_p or max_q."
    )
    differenced(series, largest, "ml")  # refuses before any work is done
    fits = [fit_model(series, replace(largest, p=p, q=q), "ml") for p, q in progress(orders, "Fitting")]
    ranked = sorted(fits, key=lambda fit: fit.statistics[chosen])
    return Selection(fits={fit.estimate.model.name: fit for fit in ranked}, criterion=chosen)


def remark(fit: ArimaFit) -> str:
    """The reason to doubt a fit, in a word or two; empty when there is none."""
    if fit.on_boundary:
        return "on the boundary"
    return "not converged" if not fit.converged else "no clear optimum" if fit.estimate.doubts else ""


@frozen
class Selection(Tabular):
    """`fits` holds every fit by name, in the order of the table."""

    fits: Mapping[str, ArimaFit]
    criterion: str

    @property
    def table(self) -> pd.DataFrame:
        """A row for each model, with the smallest criterion first."""
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        figures = "log_likelihood", *CRITERIA
        rows = [
            (*fit.order, *(fit.statistics[name] for name in figures), remark(fit))
            for fit in self.fits.values()
        ]
        return pd.DataFrame(rows, pd.Index(self.fits, name="model"), ["p", "d", "q", *figures, "note"])

    @property
    def best(self) -> ArimaFit:
        """The first fit of the table that has no note against it."""
        return min(self.fits.values(), key=lambda fit: bool(remark(fit)))

    def report(self) -> Sequence[Block]:
        table, name, best = self._table, self.criterion.upper(), self.best.estimate.model.name
        shown = table.drop(columns=["p", "d", "q"]).head(_ROWS_SHOWN)
        shown = shown.round(2) if shown["note"].any() else shown.drop(columns="note").round(2)
        among = "" if best == table.index[0] else " among the fits without a note"
        rest = f" The first {len(shown)} are shown, and .table has all." if len(table) > len(shown) else ""
        return [
            Heading(f"{len(table)} model{'s' * (len(table) > 1)}, ranked by {name}"),
            Frame(shown, [(table[column].idxmin(), column) for column in CRITERIA]),
            f"Smallest {name}{among}: {best}. A gap of less than 2 is weak evidence.{rest}",
        ]

    def chart(self) -> Chart:
        grid = self._table.pivot(index="p", columns="q", values=self.criterion)
        layers: list[Layer] = [
            Line(grid.index, grid[q].to_numpy(), f"q = {q}", OTHER_ROLES[q % len(OTHER_ROLES)], markers=True)
            for q in grid
        ]
        layers.append(Points([self.best.order[0]], [self.best.statistics[self.criterion]], ring=True))
        ticks = tuple((float(p), str(p)) for p in grid.index)
        return Chart([Panel(layers, "Smaller is better", "p", self.criterion.upper(), ticks)])
