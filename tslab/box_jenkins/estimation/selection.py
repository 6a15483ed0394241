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
from tslab.core.digits import clear_of
from tslab.core.limits import MAX_ORDER
from tslab.core.problems import InputError, warn
from tslab.core.progress import progress
from tslab.core.ranking import WEAK_GAP, runner_up
from tslab.core.report import Block, Frame, Heading, take_care
from tslab.core.result import Tabular
from tslab.core.series import require_length
from tslab.core.types import SeriesLike, frozen

CRITERIA = "aic", "bic", "hqc"
_MOST_MODELS = 121
_ROWS_SHOWN = 10
# A boundary fit often leads by a few points through chance alone, with AR and MA roots that cancel.
_DECISIVE_GAP = 10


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
    selection = Selection(fits={fit.estimate.model.name: fit for fit in ranked}, criterion=chosen)
    if selection.doubt:
        warn(selection.doubt)
    return selection


def remark(fit: ArimaFit) -> str:
    """The reason to doubt a fit, in a word or two; empty when there is none."""
    if fit.on_boundary:
        return "on the boundary"
    if not fit.converged:
        return "not converged"
    return "too few values" if fit.estimate.shortage else "no clear optimum" if fit.estimate.doubts else ""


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
        """The first fit of the table without a note, unless it is 10 or more behind. Then the very first."""
        first = next(iter(self.fits.values()))
        near = (fit for fit in self.fits.values() if self._behind(fit) < _DECISIVE_GAP)
        return next((fit for fit in near if not remark(fit)), first)

    def _behind(self, fit: ArimaFit) -> float:
        return float(fit.statistics[self.criterion] - self._table[self.criterion].iloc[0])

    @property
    def doubt(self) -> str:
        """What speaks against `best`; empty when nothing does."""
        best, name = self.best, self.criterion.upper()
        if remark(best):
            return (
                f"No fit without a note comes within {_DECISIVE_GAP} of the smallest {name}, so .best is "
                f"{best.estimate.model.name} in spite of its note. {' '.join(best.estimate.doubts)}"
            )
        return self._passed_over if self._behind(best) >= WEAK_GAP else ""

    @property
    def _passed_over(self) -> str:
        first, gap = self._table.index[0], clear_of(self._behind(self.best), [0, WEAK_GAP, _DECISIVE_GAP], 2)
        return (
            f".best is {self.best.estimate.model.name}. The {self.criterion.upper()} of {first} is {gap} lower, "
            f"but that fit was passed over for its note: {self._table['note'].iloc[0]}."
        )

    def report(self) -> Sequence[Block]:
        table, name, best = self._table, self.criterion.upper(), self.best.estimate.model.name
        shown = table.drop(columns=["p", "d", "q"]).head(max(_ROWS_SHOWN, list(table.index).index(best) + 1))
        shown = shown.round(2) if shown["note"].any() else shown.drop(columns="note").round(2)
        if best == table.index[0]:
            words = [f"Smallest {name}: {best}."]
        else:
            words = [f"Smallest {name} among the fits without a note: {best}."]
        words.append(runner_up(dict(table[self.criterion].items()), best))
        if len(table) > len(shown):
            words.append(f"The first {len(shown)} are shown, and .table has all.")
        return [
            Heading(f"{len(table)} model{'s' * (len(table) > 1)}, ranked by {name}"),
            Frame(shown, [(table[column].idxmin(), column) for column in CRITERIA], len(shown)),
            " ".join(filter(None, words)),
            "" if self.doubt or best == table.index[0] else self._passed_over,
            *take_care(self.doubt),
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
