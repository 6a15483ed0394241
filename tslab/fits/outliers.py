"""Finding, typing and correcting the outliers (pencilan) of an AR(p) series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel, Points, observed, time_panel
from tslab.core.checks import LARGEST_VALUE, InputError, warn
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading, Pairs, Steps
from tslab.core.series import as_series
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, Constant, StepTable, at, constants_of, observations
from tslab.core.timeindex import date_labels
from tslab.fits.autoregression import (
    Autoregression,
    checked_autoregression,
    chunks,
    fit_autoregression,
    is_explosive,
)
from tslab.fits.least_squares import compressed, least_squares
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, padded, periods
from tslab.methods import outliers as textbook
from tslab.methods.arma import psi_weights
from tslab.methods.outliers import ALONE, QUARTILE, SCORES
from tslab.output.reports import Values

MAX_SEQUENTIAL = 2_000  # points above the threshold at the start
MAX_WORK = 5_000_000  # points above the threshold, times the order squared


@runs(textbook.innovation_scores, textbook.sigma, textbook.distances, textbook.add_outlier)
def detect_outliers(
    y: SeriesLike, order: int, constant: bool = True, threshold: float = 2, sequential: bool = False
) -> "OutlierSearch":
    """Find and correct the additive (AO) and innovation (IO) outliers of an AR(p) series.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    order : int
        The order p of the least-squares fit.
    constant : bool
        Whether the model has a constant.
    threshold : float
        A point whose D is above it is an outlier.
    sequential : bool
        Whether to correct the point with the largest D, and then start the search again.

    Notes
    -----
    Chapter 17::

        IO_t = a_t²/(1 - h_t),   σ = median √IO / 0.6745,   D_t = √IO_t/σ

    a is the residual, and h the leverage. An outlier is an AO if correcting y_t itself lowers SSE by
    more than IO_t.

    Examples
    --------
    >>> import tslab as ts
    >>> y = ts.ArimaProcess(ar=[0.7]).simulate(100, seed=1)
    >>> y[40] += 10  # a typing error
    >>> search = ts.detect_outliers(y, order=1, threshold=4, sequential=True)
    >>> search.outliers["type"].to_dict()
    {40: 'AO'}
    """
    series, threshold = as_series(y), checked_threshold(threshold)
    sequential = checks.flag(sequential, "sequential")
    model = checked_autoregression(series, order, constant)
    outliers, sigma = search(model, threshold, sequential)
    if is_explosive(model.phi):
        warn(
            say(
                "The fitted AR model is not stationary, so the types and the corrections are doubtful. "
                "If y has a trend, difference it first. If its last value is a typing error, correct that first."
            )
        )
    return OutlierSearch(
        y=series, model=model, threshold=threshold, sequential=sequential, sigma=sigma, found=outliers
    )


def checked_threshold(threshold: object) -> float:
    if (value := checks.number(threshold, "threshold")) <= 0:
        raise InputError(
            say("threshold must be above 0, such as 2 or 3, but it is {value:g}.").format(value=value)
        )
    return value


def search(model: Autoregression, threshold: float, sequential: bool) -> "tuple[tuple[Outlier, ...], float]":
    """The outliers in order of time, and σ of the series as it was given."""
    _, io, size = innovation_scores(model)
    sigma = _sigma(model, io)
    if not sigma:
        raise InputError(
            say(
                "At least half of the residuals are 0, so σ is 0 and D cannot be worked out. "
                "The method needs noise in most periods: look at the plot of y instead."
            )
        )
    rows = np.flatnonzero(textbook.distances(io, sigma) > threshold)
    most = min(MAX_WORK // model.p**2, MAX_SEQUENTIAL if sequential else len(io))
    if len(rows) > most:
        raise InputError(
            say(
                "{count} points lie above the threshold {threshold:g}, but this search can type at most {most}. "
                "Use a higher threshold: a long series needs 3.5 or 4."
            ).format(threshold=threshold, most=most, count=len(rows))
        )
    if sequential:
        return tuple(sorted(_one_by_one(model, threshold, len(rows)), key=lambda found: found.t)), sigma
    return tuple(_typed(model, rows, io, size, sigma, 1)), sigma


def _sigma(model: Autoregression, io: Floats) -> float:
    """0 where the median is only rounding noise."""
    sigma, fit = textbook.sigma(io), model.regression
    noise = 1e-13 * (abs(model.centre) / 100 + float(np.abs(fit.y).mean()))
    return sigma if sigma * QUARTILE > noise else 0.0


def _typed(
    model: Autoregression, rows: np.ndarray, io: Floats, size: Floats, sigma: float, round: int
) -> "list[Outlier]":
    if not len(rows):
        return []
    found, sse = [], model.regression.sse
    for row, (left, shift, left_by_io) in zip(rows.tolist(), additive_scores(model, rows), strict=True):
        # AO > IO, judged by what each leaves of SSE: beside a huge outlier the two falls look the same.
        # At t = n they are equal. An AO that leaves nothing at all is the simpler story.
        additive = left < max(left_by_io, 1e-24 * sse) and row < len(io) - 1
        found.append(
            Outlier(
                t=row + model.p + 1,
                D=float(textbook.distances(io[row], sigma)),
                IO=float(io[row]),
                AO=max(sse - float(left), 0.0),
                type="AO" if additive else "IO",
                size=float(shift if additive else size[row]),
                round=round,
                sigma=sigma,
                phi=model.phi,
            )
        )
    return found


def _one_by_one(model: Autoregression, threshold: float, expected: int) -> "list[Outlier]":
    """A corrected point keeps its old score in the median.

    Its new residual is near 0, and counting that would shrink σ in every round until all points were outliers.
    """
    found: list[Outlier] = []
    earlier = np.full(len(model.y) - model.p, np.nan)
    bar = progress(range(expected), say("Correcting outliers"))
    while True:
        _, io, size = innovation_scores(model)
        waiting = np.isnan(earlier)
        sigma, row = _sigma(model, np.where(waiting, io, earlier)), np.where(waiting, io, -1).argmax()
        if not (sigma and waiting[row] and textbook.distances(io[row], sigma) > threshold):
            return found
        found += _typed(model, np.array([row]), io, size, sigma, len(found) + 1)
        earlier[row] = io[row]
        next(bar, None)
        y = corrected(model.y, found[-1:])
        try:
            model = fit_autoregression(y, model.p, model.constant)
        except InputError:  # what is left follows an exact rule
            return found


# ── What a search for outliers found, and the series without them.

_EXPLODES = later(
    "The fitted AR model is explosive, so correcting an IO overflows. Difference y, and search again."
)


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
        textbook.add_outlier(clean, outlier.t, -outlier.size, psi if outlier.type == "IO" else np.ones(1))
    if not np.abs(clean).max() <= 100 * LARGEST_VALUE:
        raise InputError(say(_EXPLODES))
    return clean


def _lasting_weights(phi: Floats, most: int) -> Floats:
    """The ψ weights, as far as they are more than rounding noise."""
    count = 128
    while (
        len(psi := psi_weights(phi, (), min(count, most))) < most and np.abs(psi[-len(phi) :]).max() > 1e-18
    ):
        count *= 4
    if not np.abs(psi).max() < LARGEST_VALUE:
        raise InputError(say(_EXPLODES))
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

    def _around(self, table: Steps) -> Sequence[Block]:
        return [table, self._counts]

    def report(self) -> Sequence[Block]:
        table = self.outliers
        if dates := date_labels(self.y.index[table.index - 1]):
            table.insert(0, say("date"), dates)
        title = (
            say("Outliers in an AR({p}) series, one at a time")
            if self.sequential
            else say("Outliers in an AR({p}) series")
        )
        return [
            Heading(title.format(p=self.model.p)),
            self.model.equation,
            Frame(table) if self.found else say("No point has a D above the threshold."),
            self._untested_start,
            self._counts,
        ]

    @property
    def _untested_start(self) -> str:
        p = self.model.p
        if not any(outlier.t <= 2 * p for outlier in self.found):
            return ""
        blamed = (
            say("The first value is only a lag, so an error in it is blamed on a later point.")
            if p == 1
            else say(
                "Each of the first {p} values is only a lag, so an error in it is blamed on a later point."
            )
        )
        return joined(blamed.format(p=p), say("Check the start of y too."))

    @property
    def _counts(self) -> Pairs:
        kinds = [outlier.type for outlier in self.found]
        counts = {say("{kind} found").format(kind=kind): kinds.count(kind) for kind in ("AO", "IO")}
        return Pairs(
            {say("σ in round 1") if self.sequential else "σ": self.sigma, say("threshold"): self.threshold}
            | counts
        )

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self._counts]

    def chart(self) -> Chart:
        layers: list[Layer] = [observed(self.y), *self._marks()]
        return Chart([time_panel(self.y, layers, say("Outliers")), self._score_panel()])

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
        return time_panel(self.y, layers, ylabel=say("D in round 1") if self.sequential else "D")


# ── The step table of a search for outliers.

_LEVERAGE = later("The diagonal of X (X'X)^{-1} X', where X holds the constant, if any, and the lags.")
_REFITTED = later(
    "The fall in SSE when this row is left out. Its leverage is too near 1 for the short formula."
)


def step_table(
    model: Autoregression, sigma: float, typed: Sequence[tuple[int, float, str, float]], index: pd.Index
) -> StepTable:
    """`typed` holds (t, AO, type, size) of the outliers that were judged by this fit."""
    fit, column = model.regression, partial(padded, n=len(model.y))
    h, io, _ = innovation_scores(model)
    alone = (np.flatnonzero(1 - h < ALONE) + model.p + 1).tolist()
    leverage, sums = _leverage(model)
    columns = [
        observations(model.y),
        Column("residual", "a_t", column(fit.residuals), model.residual_formula),
        Column("leverage", "h_t", column(h), leverage, "" if leverage else say(_LEVERAGE)),
        Column(
            "IO",
            "IO_t",
            column(io),
            SCORES["IO"],
            special=tuple(at(t, note=say(_REFITTED)) for t in alone),
        ),
        Column("D", "D_t", column(textbook.distances(io, sigma)), SCORES["D"]),
    ]
    ao, size = np.full((2, len(model.y)), np.nan)
    for t, score, _, shift in typed:
        ao[t - 1], size[t - 1] = score, shift
    short = [t for t, _, kind, _ in typed if kind == "IO" and t not in alone]
    helpers = [
        Column("AO", "AO_t", ao, SCORES["AO"]),
        Column(
            "SSE_left",
            "SSE^*_t",
            fit.sse - ao,
            note=say("The least SSE from changing this one value and refitting."),
        ),
        Column(
            "size",
            "Δ_t",
            size,
            note=say("The correction that leaves the least SSE, found by a search."),
            special=tuple(at(t, SCORES["size"]) for t in short),
        ),
    ]
    constants = [
        *model.constants,
        *sums,
        Constant("SSE", "SSE", fit.sse, note=say("The sum of the squared residuals.")),
        Constant("median", "median", sigma * QUARTILE, note=say("The median of the square roots of IO.")),
        Constant("sigma", "σ", sigma, SCORES["sigma"]),
    ]
    return StepTable(columns, constants, helpers, index)


def _leverage(model: Autoregression) -> tuple[str | None, list[Constant]]:
    """With one lag the leverage has a short formula. Here it is, with the totals that it uses."""
    if model.p > 1:
        return None, []
    lags, formulas = model.y[:-1], textbook.LEVERAGE if model.constant else textbook.LEVERAGE_WITHOUT_CONSTANT
    mean = lags.mean() if model.constant else 0.0
    symbols = {
        "n": ("n", say("The length of the series.")),
        **({"mean": "ȳ"} if model.constant else {}),
        "S": "S",
    }
    table = {"n": len(model.y), "mean": mean, "S": np.sum((lags - mean) ** 2)}
    return formulas["leverage"], constants_of(formulas, table, **symbols)


# ── How much one point is to blame for SSE: as an innovation outlier, and as an additive one.


@runs(textbook.madn)
def madn(x: SeriesLike) -> float:
    """Estimate σ in a way that a few outliers hardly move.

    Parameters
    ----------
    x : series
        The values. The estimate is σ itself for normal data.

    Notes
    -----
    Chapter 17::

        MADN = median |x - median x| / 0.6745

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.madn([1, 2, 3, 4, 100]), 4)
    1.4826
    """
    return textbook.madn(as_series(x, "x", late_start=True).to_numpy())


def innovation_scores(model: Autoregression) -> tuple[Floats, Floats, Floats]:
    """The leverage h, IO = a²/(1 - h) and the size a/(1 - h), for t = p + 1 to n."""
    fit = model.regression
    h = np.minimum(fit.leverage(), 1)
    table = textbook.innovation_scores(fit.residuals, h)
    score, size = table["IO"], table["size"]
    for row in np.flatnonzero(1 - h < ALONE):  # 1 - h has lost its digits, so leave the row out and refit
        try:
            rest = least_squares(np.delete(fit.design, row, 0), np.delete(fit.y, row), fit.terms)
        except InputError:  # the other rows cannot predict this one
            score[row] = size[row] = 0
        else:
            size[row] = fit.y[row] - fit.design[row] @ rest.estimates
            score[row] = size[row] ** 2 / (1 + rest.leverage(fit.design[[row]])[0])
    return h, score, size


def additive_scores(model: Autoregression, rows: np.ndarray) -> Floats:
    """For each of the sorted rows: the least SSE from subtracting Δ from y_t and refitting, that Δ, and
    the SSE from leaving the row out instead.

    y_t stands in only p + 1 rows of the regression. All the others are first reduced to a small
    triangle with the same sums of squares, so that trying a Δ costs the same at any length.
    """
    fit, p = model.regression, model.p
    data, k = np.column_stack([fit.design, fit.y]), len(fit.terms)
    # Where y_t stands: in the response of its own row, then as each lag in turn.
    places = np.zeros((p + 1, k + 1))
    places[np.arange(p + 1), [k, *range(k - p, k)]] = 1
    before, after = _triangles(data, rows), _triangles(data[::-1], len(data) - 1 - p - rows[::-1])[::-1]
    others = compressed(np.concatenate([before, after], axis=1))
    window = rows[:, None] + np.arange(p + 1)
    inside = (window < len(data))[..., None]
    own, places = data[np.minimum(window, len(data) - 1)] * inside, places * inside
    tries = 21 if len(data) >= 10 * (k + p) else 301  # with few rows to spare, SSE can have narrow valleys
    ends = np.cumsum(chunks(len(rows), 3 * tries * (k + 1) ** 2))
    parts = zip(*(np.split(array, ends[:-1]) for array in (others, own, places)), strict=True)
    left, shift = np.hstack([_best_shift(rest, mine, where, tries) for rest, mine, where in parts])
    return np.column_stack([left, shift, _sse(others, own[:, 1:])])


def _sse(others: Floats, own: Floats) -> Floats:
    """Of the last column on the ones before it, for a stack of regressions whose rows come in two parts."""
    return compressed(np.concatenate([others, own], axis=-2))[..., -1, -1] ** 2


def _triangles(data: Floats, stops: np.ndarray) -> Floats:
    """The triangle of the rows before each stop, each built on the one before."""
    triangle, done, found = np.zeros((data.shape[1],) * 2), 0, []
    for stop in np.maximum(stops, 0):
        triangle, done = compressed(np.vstack([triangle, data[done:stop]])), stop
        found.append(triangle)
    return np.array(found)


def _best_shift(others: Floats, own: Floats, places: Floats, tries: int) -> Floats:
    def sse(shifts: Floats) -> Floats:
        changed = own[:, None] - shifts[..., None, None] * places[:, None]
        unchanged = np.broadcast_to(others[:, None], shifts.shape + others.shape[1:])
        return _sse(unchanged, changed)

    # The other rows predict y_t. Its own row's error, over √(1 + leverage), is a floor under the rise
    # in √SSE, and that tells how far from the prediction the best Δ can lie.
    x, y, rest = own[:, 0, :-1], own[:, 0, -1], others[:, -1, -1] ** 2
    lengths = np.linalg.norm(others[:, :, :-1], axis=1) + np.abs(x)
    lengths[lengths == 0] = 1
    triangle = others[:, :-1, :-1] / lengths[:, None] + 1e-13 * np.eye(x.shape[1])
    weights = np.linalg.solve(triangle.mT, (x / lengths)[..., None])[..., 0]
    guess = y - np.sum(weights * others[:, :-1, -1], axis=1)
    guess = np.where(np.abs(weights).max(axis=1) < 1e6, guess, 0)  # the other rows alone may not fix a fit
    at_guess, at_zero = sse(np.column_stack([guess, 0 * guess])).T
    scale = np.sqrt(np.maximum(np.minimum(at_guess, at_zero) - rest, 1e-12 * at_guess))
    reach = np.minimum(np.sqrt(1 + np.sum(weights**2, axis=1)), 1e4)
    steps = np.sinh(np.outer(np.arcsinh(8 * reach), np.linspace(-1, 1, tries))) / 8
    grid = np.sort(np.column_stack([guess[:, None] + scale[:, None] * steps, 0 * guess]))
    return _zoom(sse, grid)


def _zoom(function: Callable[[Floats], Floats], grid: Floats) -> Floats:
    """The least value in each row of the grid and its place: narrow the grid, then fit a parabola."""
    each = np.arange(len(grid))[:, None]
    values = function(grid)
    for _ in range(30):
        near = np.clip(values.argmin(axis=1), 1, grid.shape[1] - 2)[:, None] + np.arange(-1, 2)
        low, _, high = grid[each, near].T
        grid = np.linspace(low, high, 9, axis=1)
        values = function(grid)
        if np.all(np.ptp(values, axis=1) <= 1e-7 * values.min(axis=1)):
            break
    middle = np.clip(values.argmin(axis=1), 1, 7)[:, None]
    left, centre, right = values[each, middle + np.arange(-1, 2)].T
    bend = left - 2 * centre + right
    move = np.clip((left - right) / (2 * np.where(bend > 0, bend, np.inf)), -1, 1)
    best = grid[each, middle] + (move * (grid[:, 1] - grid[:, 0]))[:, None]
    return np.array([function(best)[:, 0], best[:, 0]])
