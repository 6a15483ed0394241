"""Choosing the orders p and q: by the extended ACF, or by an information criterion."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import OTHER_ROLES, Chart, Layer, Line, Panel, Points
from tslab.core.checks import MAX_ORDER, InputError, warn
from tslab.core.notation import clear_of
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading, take_care
from tslab.core.series import is_flat, refuse_exact_line, require_length, varying_series
from tslab.core.speech import ENGLISH, joined, later, say, say_count, speaking
from tslab.fits.arima import ArimaFit, fit_model, remark, table_note, with_notes_said
from tslab.fits.arima_model import Model
from tslab.fits.arima_request import differenced, least_length, read_request
from tslab.fits.comparison import WEAK_GAP, runner_up
from tslab.fits.least_squares import least_squares
from tslab.fits.result import Tabular
from tslab.fits.source import runs
from tslab.methods import Floats, lagged
from tslab.methods import arma as textbook
from tslab.methods.arma import polynomial
from tslab.methods.autocorrelation import autocorrelations
from tslab.methods.regression import corrected_aic, criteria

# ── Tsay and Tiao's (1984) extended autocorrelations, which point to both orders of an ARMA model.

_USUAL_P, _USUAL_Q = 7, 13
_MOST_CORNERS = 3
_EXACT = later(
    "The series has too little random change for an EACF of this size. Use a smaller max_p and max_q."
)


@runs(textbook.iterated_filters, textbook.eacf_sizes)
def eacf(y: SeriesLike, max_p: int | None = None, max_q: int | None = None) -> "ExtendedAcf":
    """Give the extended ACF, whose triangle of o points to the orders of an ARMA model.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    max_p, max_q : int, optional
        The last row and the last column. By default 7 and 13, or less for a short series.

    Notes
    -----
    Chapter 12::

        cell (p, q) is an x when |r| > 2/√(n - p - q - 1), and otherwise an o

    r is the autocorrelation at lag q + 1 after an AR(p) part has been removed, as in R's TSA::eacf. An
    ARMA(p, q) gives a triangle of o from row p, column q.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.eacf(ts.datasets.load("lake_huron"), max_p=2, max_q=3).corners
    [(1, 1)]
    """
    series = varying_series(y, say("The EACF"), least=10)
    refuse_exact_line(series.to_numpy())
    z, n = series.to_numpy() - series.mean(), len(series)
    p, q = _size(n, max_p, max_q)
    values = np.empty((p + 1, q + 1))
    for column, filters in enumerate(_iterated_filters(z, p, q)):
        for row, weights in enumerate(filters):
            rest = np.convolve(z, weights / np.abs(weights).max(), "valid")
            if is_flat(rest, np.abs(series).max()):
                raise InputError(say(_EXACT))
            values[row, column] = autocorrelations(rest, column + 1)[-1]
    return ExtendedAcf(cells=values, n=n)


def _size(n: int, max_p: object, max_q: object) -> tuple[int, int]:
    room = (n - 3) // 2  # for p + q: the table needs an AR(p + q + 1) with a degree of freedom to spare
    given_q = None if max_q is None else checks.whole_number(max_q, "max_q", 0, MAX_ORDER)
    usual_p = min(_USUAL_P, (room + 1) // 3 if given_q is None else max(room - given_q, 0))
    p = usual_p if max_p is None else checks.whole_number(max_p, "max_p", 0, MAX_ORDER)
    q = min(_USUAL_Q, max(room - p, 0)) if given_q is None else given_q
    if p + q > room:
        raise InputError(
            say(
                "An EACF up to p = {p} and q = {q} needs at least {least} values, but y has {n}. "
                "Keep max_p + max_q at {room} or less."
            ).format(p=p, q=q, n=n, room=room, least=2 * (p + q) + 3)
        )
    return p, q


def _iterated_filters(z: Floats, max_p: int, max_q: int) -> Iterator[list[Floats]]:
    """For q = 0, 1, ...: the AR polynomials of order 0 to max_p, freed of the bias from an MA part."""
    filters = [_least_squares_ar(z, order) for order in range(1, max_p + max_q + 2)] if max_p else []
    with np.errstate(all="ignore"):
        rounds = list(textbook.iterated_filters(filters, max_q))
    for filters in rounds:
        if not all(np.isfinite(weights).all() for weights in filters):
            raise InputError(say(_EXACT))
        yield [np.ones(1), *filters[:max_p]]


def _least_squares_ar(z: Floats, order: int) -> Floats:
    fit = least_squares(lagged(z, order), z[order:], [f"lag {k + 1}" for k in range(order)], say(_EXACT))
    if fit.is_perfect:
        raise InputError(say(_EXACT))
    return polynomial(fit.estimates)


@frozen
class ExtendedAcf(Tabular):
    """`table` holds the marks, and `values` the autocorrelations behind them. Rows are p and columns q."""

    cells: Floats
    n: int

    @property
    def values(self) -> pd.DataFrame:
        return self._frame(self.cells)

    @property
    def table(self) -> pd.DataFrame:
        return self._frame(np.where(self._sizes > 2, "x", "o"))

    def _frame(self, cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, copy=True).rename_axis(index="p", columns="q")

    @property
    def _sizes(self) -> Floats:
        """Each cell's distance from 0, in standard errors."""
        return textbook.eacf_sizes(self.cells, self.n)

    @property
    def corners(self) -> list[tuple[int, int]]:
        """Up to three (p, q) at which a triangle of o may start, the simplest first.

        A corner is an o with no other corner above or left of it. The cell on its right, and the one below
        that, must be within 3 standard errors: a table this large always has a few stray x.
        """
        sizes = self._sizes
        starts = np.argwhere((sizes[:-1, :-1] <= 2) & (sizes[:-1, 1:] <= 3) & (sizes[1:, 1:] <= 3)).tolist()
        found: list[tuple[int, int]] = []
        for p, q in sorted(starts, key=lambda order: (sum(order), order[1])):
            if not any(p >= row and q >= column for row, column in found):
                found.append((p, q))
        return found[:_MOST_CORNERS]

    def report(self) -> Sequence[Block]:
        if self.corners:
            orders = checks.listed([f"ARMA({p},{q})" for p, q in self.corners], "or")
            start = say("A triangle of o may start at {orders}.").format(orders=orders)
        elif min(self.cells.shape) < 2:
            start = say("A triangle of o needs at least two rows and two columns.")
        else:
            start = say("No triangle of o fits inside this table.")
        return [
            Heading(say("Extended ACF")),
            Frame(self.table.rename_axis("p / q"), self.corners, most_rows=MAX_ORDER + 1),
            say("x lies beyond ±2 standard errors, and o within. {start}").format(start=start),
        ]

    def chart(self) -> Chart:
        p, q = np.mgrid[: len(self.cells), : self.cells.shape[1]]
        large, last_p, last_q = self._sizes > 2, int(p.max()), int(q.max())
        layers: list[Line | Points] = [
            Points(q[large], p[large], "x", "alert"),
            Points(q[~large], p[~large], "o", "held_out"),
        ]
        for row, column in self.corners[:1]:
            far = sum(self.cells.shape)
            right, down = [column + far, column - 1, column + far], [row - 0.4, row - 0.4, row + far + 0.6]
            layers.append(Line(right, down, say("simplest triangle"), "fit"))
        ticks = tuple((float(k), str(k)) for k in range(0, last_q + 1, 1 + last_q // 16))
        view = (-1.1, last_q + 0.5), (last_p + 0.5, -0.7)
        return Chart([Panel(layers, say("Extended ACF"), say("MA order q"), say("AR order p"), ticks, *view)])


# ── Choosing p and q by an information criterion.

CRITERIA = {"aic": "AIC", "bic": "BIC", "hqc": "HQC", "aicc": "AICc"}
_MOST_MODELS = 121
_ROWS_SHOWN = 10
# A boundary fit often leads by a few points through chance alone, with AR and MA roots that cancel.
_DECISIVE_GAP = 10


@runs(criteria, corrected_aic)
def select_arima(
    y: SeriesLike,
    d: int = 0,
    max_p: int = 3,
    max_q: int = 3,
    criterion: str = "aic",
    *,
    seasonal_order: Sequence[int] | None = None,
    constant: bool | None = None,
    search_seasonal: bool = False,
    search_drift: bool = False,
) -> "Selection":
    """Fit ARIMA(p, d, q) for every p and q up to the limits, and rank the fits.

    Parameters
    ----------
    y : series
        The original series. The differences are taken here.
    d : int
        The number of differences. All the models share it, because criteria cannot be compared across
        d.
    max_p, max_q : int
        The largest orders to try.
    criterion : {"aic", "aicc", "bic", "hqc"}
        What ranks the fits. Smaller is better. R's auto.arima uses "aicc".
    seasonal_order : (P, D, Q, m), optional
        A seasonal part that all the models share.
    constant : bool, optional
        Whether μ is estimated. By default, only when nothing is differenced. After differencing it is
        called the drift.
    search_seasonal : bool
        Whether the P and Q of `seasonal_order` are largest orders to try, like max_p and max_q.
    search_drift : bool
        Whether each model is tried with and without a drift. As in R's auto.arima, that is done only
        when there is exactly one difference, d + D = 1.

    Notes
    -----
    Chapter 12::

        AIC = -2 ln L + 2k,   BIC = -2 ln L + k ln n,   HQC = -2 ln L + 2k ln ln n
        AICc = AIC + 2k(k + 1)/(n - k - 1)

    L is the greatest likelihood, k counts the coefficients and σ², and n the values left by differencing.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.select_arima(ts.datasets.load("lake_huron"), max_p=2, max_q=1).best.order
    (1, 0, 1)
    """
    p, q = (checks.whole_number(v, name, 0, MAX_ORDER) for v, name in ((max_p, "max_p"), (max_q, "max_q")))
    chosen = checks.choice(
        criterion.lower() if isinstance(criterion, str) else criterion, "criterion", CRITERIA
    )
    series, largest = read_request(y, (p, d, q), seasonal_order, constant)
    models = _models(largest, seasonal_order, constant, search_seasonal, search_drift)
    largest = models[-1]
    require_length(
        series,
        least_length(largest, "ml"),
        say("The largest model, {name},").format(name=largest.name),
        say("Lower max_p or max_q."),
    )
    differenced(series, largest, "ml")  # refuses before any work is done
    fits = [fit_model(series, model, "ml") for model in progress(models, say("Fitting"))]
    ranked = sorted(fits, key=lambda fit: fit.statistics[chosen])
    # Where all the models have a drift, the heading names it.
    with speaking(ENGLISH):
        names = [fit.estimate.model.title if search_drift else fit.estimate.model.name for fit in ranked]
    selection = Selection(fits=dict(zip(names, ranked, strict=True)), criterion=chosen)
    if selection.doubt:
        warn(selection.doubt)
    return selection


def _models(
    largest: Model, seasonal_order: object, constant: object, seasonal: object, drift: object
) -> list[Model]:
    """Those to try. The last is the largest."""
    choices: dict[str, Any] = {"p": range(largest.p + 1), "q": range(largest.q + 1)}
    if checks.flag(seasonal, "search_seasonal"):
        if seasonal_order is None:
            raise InputError(
                say(
                    "search_seasonal needs the largest P and Q to try. Give them as in seasonal_order=(1, 1, 1, 12)."
                )
            )
        choices |= {"P": range(largest.P + 1), "Q": range(largest.Q + 1)}
    if checks.flag(drift, "search_drift"):
        if constant is not None:
            raise InputError(
                say("search_drift tries each model with and without the constant, so leave constant out.")
            )
        choices["constant"] = [False, True] if largest.d + largest.D == 1 else [largest.constant]
    if (count := math.prod(map(len, choices.values()))) > _MOST_MODELS:
        raise InputError(
            say("That is {count} models, and the limit is {most_models}. Lower max_p or max_q.").format(
                count=count, most_models=_MOST_MODELS
            )
        )
    return [
        replace(largest, **dict(zip(choices, one, strict=True)))
        for one in itertools.product(*choices.values())
    ]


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
            (*fit.order, *(fit.statistics[name] for name in figures), table_note(fit))
            for fit in self.fits.values()
        ]
        table = pd.DataFrame(rows, pd.Index(self.fits, name="model"), ["p", "d", "q", *figures, "note"])
        for field, name in ("constant", "drift"), ("Q", "Q"), ("P", "P"):  # where they were searched
            if len(set(values := [getattr(fit.estimate.model, field) for fit in self.fits.values()])) > 1:
                table.insert(3, name, values)
        return table

    def _label(self, name: str) -> str:
        """A name of the table as it is shown. One that mentions a drift is in English."""
        model = self.fits[name].estimate.model
        return name if name == model.name else model.title

    @property
    def _best_name(self) -> str:
        best = self.best
        return next(name for name, fit in self.fits.items() if fit is best)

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
        best, name = self.best, CRITERIA[self.criterion]
        if remark(best):
            return say(
                "No fit without a note comes within {gap} of the smallest {criterion}, so .best is "
                "{title} in spite of its note. {doubts}"
            ).format(
                gap=_DECISIVE_GAP, criterion=name, title=best.title, doubts=" ".join(best.estimate.doubts)
            )
        return self._passed_over if self._behind(best) >= WEAK_GAP else ""

    @property
    def _passed_over(self) -> str:
        first, gap = self._table.index[0], clear_of(self._behind(self.best), [0, WEAK_GAP, _DECISIVE_GAP], 2)
        return say(
            ".best is {title}. The {criterion} of {first} is {gap} lower, "
            "but that fit was passed over for its note: {note}."
        ).format(
            first=self._label(first),
            gap=gap,
            title=self.best.title,
            criterion=CRITERIA[self.criterion],
            note=say(self._table["note"].iloc[0]),
        )

    def report(self) -> Sequence[Block]:
        table, name, best = (
            self._table.rename(index=self._label),
            CRITERIA[self.criterion],
            self._label(self._best_name),
        )
        criteria = [c for c in CRITERIA if c != ("hqc" if self.criterion == "aicc" else "aicc")]
        shown = table[["log_likelihood", *criteria, "note"]].head(
            max(_ROWS_SHOWN, list(table.index).index(best) + 1)
        )
        shown = with_notes_said(shown).round(2)
        if best == table.index[0]:
            words = [say("Smallest {criterion}: {title}.").format(criterion=name, title=self.best.title)]
        else:
            words = [
                say("Smallest {criterion} among the fits without a note: {title}.").format(
                    criterion=name, title=self.best.title
                )
            ]
        words.append(runner_up(dict(table[self.criterion].items()), best))
        if len(table) > len(shown):
            words.append(
                say("The first {count} are shown. In Python, .table has all.").format(count=len(shown))
            )
        if all("drift" in fit.parameters for fit in self.fits.values()):
            heading = say_count(
                "{count} model with drift, ranked by {criterion}",
                "{count} models with drift, ranked by {criterion}",
                len(table),
            )
        else:
            heading = say_count(
                "{count} model, ranked by {criterion}", "{count} models, ranked by {criterion}", len(table)
            )
        return [
            Heading(heading.format(count=len(table), criterion=name)),
            Frame(shown, [(table[column].idxmin(), column) for column in criteria], len(shown)),
            joined(*words),
            "" if self.doubt or best == table.index[0] else self._passed_over,
            *take_care(self.doubt),
        ]

    def chart(self) -> Chart:
        grid = self._table.groupby(["p", "q"])[self.criterion].min().unstack()
        layers: list[Layer] = [
            Line(grid.index, grid[q].to_numpy(), f"q = {q}", OTHER_ROLES[q % len(OTHER_ROLES)], markers=True)
            for q in grid
        ]
        layers.append(Points([self.best.order[0]], [self.best.statistics[self.criterion]], ring=True))
        ticks = tuple((float(p), str(p)) for p in grid.index)
        return Chart([Panel(layers, say("Smaller is better"), "p", CRITERIA[self.criterion], ticks)])
