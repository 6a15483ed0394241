"""Tsay and Tiao's (1984) extended autocorrelations, which point to both orders of an ARMA model."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from tslab.box_jenkins.inputs import is_flat, refuse_exact_line, varying_series
from tslab.box_jenkins.polynomials import polynomial
from tslab.core import checks
from tslab.core.chart import Chart, Line, Panel, Points
from tslab.core.correlation import autocorrelations, lagged
from tslab.core.least_squares import least_squares
from tslab.core.limits import MAX_ORDER
from tslab.core.problems import InputError
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Tabular
from tslab.core.types import Floats, SeriesLike, frozen

_USUAL_P, _USUAL_Q = 7, 13
_MOST_CORNERS = 3
_EXACT = "The series has too little random change for an EACF of this size. Use a smaller max_p and max_q."


def eacf(y: SeriesLike, max_p: int | None = None, max_q: int | None = None) -> "ExtendedAcf":
    """The table of x and o, as in R's TSA::eacf. An ARMA(p, q) gives a triangle of o from row p, column q.

    Cell (p, q) is the autocorrelation at lag q + 1 after an AR(p) part has been removed. It is an x when it
    lies beyond ±2/√(n - p - q - 1). The table runs to p = 7 and q = 13, or less for a short series.
    """
    series = varying_series(y, "The EACF", least=10)
    refuse_exact_line(series.to_numpy())
    z, n = series.to_numpy() - series.mean(), len(series)
    p, q = _size(n, max_p, max_q)
    values = np.empty((p + 1, q + 1))
    for column, filters in enumerate(_iterated_filters(z, p, q)):
        for row, weights in enumerate(filters):
            rest = np.convolve(z, weights / np.abs(weights).max(), "valid")
            if is_flat(rest, np.abs(series).max()):
                raise InputError(_EXACT)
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
            f"An EACF up to p = {p} and q = {q} needs at least {2 * (p + q) + 3} values, but y has {n}. "
            f"Keep max_p + max_q at {room} or less."
        )
    return p, q


def _iterated_filters(z: Floats, max_p: int, max_q: int) -> Iterator[list[Floats]]:
    """For q = 0, 1, ...: the AR polynomials of order 0 to max_p, freed of the bias from an MA part."""
    filters = [_least_squares_ar(z, order) for order in range(1, max_p + max_q + 2)] if max_p else []
    for _ in range(max_q + 1):
        # Each is the next longer one, less that multiple of itself, shifted, which cancels the last term.
        with np.errstate(all="ignore"):
            pairs = pairwise(filters)
            filters = [longer[:-1] - longer[-1] / own[-1] * np.r_[0, own[:-1]] for own, longer in pairs]
        if not all(np.isfinite(weights).all() for weights in filters):
            raise InputError(_EXACT)
        yield [np.ones(1), *filters[:max_p]]


def _least_squares_ar(z: Floats, order: int) -> Floats:
    fit = least_squares(lagged(z, order), z[order:], [f"lag {k + 1}" for k in range(order)], _EXACT)
    if fit.is_perfect:
        raise InputError(_EXACT)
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
        p, q = np.indices(self.cells.shape)
        return np.abs(self.cells) * np.sqrt(self.n - p - q - 1)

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
            start = f"A triangle of o may start at {orders}."
        elif min(self.cells.shape) < 2:
            start = "A triangle of o needs at least two rows and two columns."
        else:
            start = "No triangle of o fits inside this table."
        return [
            Heading("Extended ACF"),
            Frame(self.table.rename_axis("p / q"), self.corners, most_rows=MAX_ORDER + 1),
            f"x lies beyond ±2 standard errors, and o within. {start}",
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
            layers.append(Line(right, down, "simplest triangle", "fit"))
        ticks = tuple((float(k), str(k)) for k in range(0, last_q + 1, 1 + last_q // 16))
        view = (-1.1, last_q + 0.5), (last_p + 0.5, -0.7)
        return Chart([Panel(layers, "Extended ACF", "MA order q", "AR order p", ticks, *view)])
