"""The search for the best coefficients.

It moves angles whose sines are partial autocorrelations. So every model that it tries is stationary
and invertible, it can reach the edge of that region, and all directions are about equally steep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tslab.core.chart import Contours, Layer, Line, Panel, Points
from tslab.core.checks import InputError
from tslab.core.notation import Marked
from tslab.core.speech import joined, later, say
from tslab.fits.arima_likelihood import Criterion, Scores, exact_errors, expected_shocks
from tslab.fits.arima_model import Model, Recursion, inverse_roots
from tslab.fits.downhill import Walk
from tslab.methods import Floats, periods
from tslab.methods import arima as textbook
from tslab.methods.autocorrelation import autocorrelations

_EDGE = 1 - 1e-6  # the largest partial autocorrelation
_NUDGE = 1e-6
_FIRST_STEP = 0.5
_SAME = 1e-4  # a gain in log-likelihood that is not worth having
_CLOSE = 0.05  # a walk this near to the best log-likelihood goes on to its end
_SAME_PLACE = 0.06
_VALLEYS = 5  # how many places of the survey are followed up
_EDGE_AXIS = math.pi / 2 - np.array([0.005, 0.03, 0.06, 0.11, 0.17, 0.25, 0.35, 0.5])

_Start = tuple[Floats, str]  # angles, and where they come from


@dataclass(frozen=True, eq=False)
class Descent:
    """One walk downhill. `path` has the start, and then the angles after each iteration."""

    origin: str
    path: Floats
    heights: Floats
    converged: bool


def coefficients_at(model: Model, angles: Floats) -> Floats:
    return model.from_partials(_EDGE * np.sin(angles))


def search(criterion: Criterion, start: Floats, origin: str, iterations: int, *, widely: bool) -> Descent:
    """Walk down from `start` and, if `widely`, from other places too: the surface can have several valleys."""
    model = criterion.model
    if not model.size:
        return Descent(origin, np.zeros((1, 0)), np.zeros(1), converged=True)
    angles = np.arcsin(np.clip(model.to_partials(start[None])[0], -0.999, 0.999))
    with np.errstate(all="ignore"):
        if widely and (model.ma_span or (model.p and model.P)):
            walks: list[Descent] = []
            for starts in _rounds(criterion, (angles, origin), walks):
                walks += _descend(criterion, starts, iterations, walks)
        else:
            walks = _descend(criterion, [(angles, origin)], iterations)
    return _best(walks, len(criterion.w))


def _best(walks: Sequence[Descent], n: int) -> Descent:
    lowest = min(walk.heights[-1] for walk in walks)
    return next(walk for walk in walks if walk.heights[-1] <= lowest + _SAME / n)


def _descend(
    criterion: Criterion, starts: Sequence[_Start], iterations: int, earlier: Sequence[Descent] = ()
) -> list[Descent]:
    """The walks go side by side, since a batch of candidates costs little more than one."""
    k, n = criterion.model.size, len(criterion.w)
    nudges = _NUDGE * np.eye(k + 1, k, -1)
    going = walks = [Walk(angles, _NUDGE, _FIRST_STEP) for angles, _ in starts]
    everyone: list[Descent | Walk] = [*earlier, *walks]

    def converged(walk: Walk) -> bool:
        stalled = len(walk.heights) > 12 and walk.heights[-12] - walk.heights[-1] < _SAME / n
        return walk.heights[-1] < math.inf and (walk.arrived or stalled)

    def gives_way(walk: Walk) -> bool:
        if walk.trails(min(other.heights[-1] for other in everyone), _CLOSE / n):
            return True
        return any(_joins(walk, other) for other in everyone[: everyone.index(walk)])

    while going:
        points = (np.array([walk.trial for walk in going])[:, None] + nudges).reshape(-1, k)
        errors = criterion.errors(coefficients_at(criterion.model, points))
        for walk, rows in zip(going, errors.reshape(len(going), k + 1, -1), strict=True):
            walk.learn(rows)
        going = [
            walk
            for walk in going
            if not (walk.arrived or converged(walk) or len(walk.path) > iterations or gives_way(walk))
        ]
    return [
        Descent(
            origin,
            np.array(walk.path[: iterations + 1]),
            np.array(walk.heights[: iterations + 1]),
            converged(walk),
        )
        for walk, (_, origin) in zip(walks, starts, strict=True)
    ]


def _joins(walk: Walk, other: Descent | Walk) -> bool:
    """Whether a walk has come close above another, so that it would end in the same place."""
    if walk.heights[-1] < other.heights[-1]:
        return False
    return math.dist(_folded(walk.path[-1]), _folded(other.path[-1])) < _SAME_PLACE


def _folded(angles: Floats) -> list[float]:
    return [math.asin(math.sin(angle)) for angle in angles.tolist()]


def _rounds(criterion: Criterion, first: _Start, walks: list[Descent]) -> Iterator[list[_Start]]:
    """The starts of each round of walks. `walks` grows while this runs."""
    model, k = criterion.model, criterion.model.size
    usual = [first]
    if k <= 2:  # the first walk mostly ends in the survey's only valley, which then needs no walk of its own
        yield [usual.pop()]
    elif model.p and model.q:  # valleys hide where an AR and an MA root nearly cancel, next to 1 or to -1
        pair = np.zeros(k)
        pair[0], pair[model.p] = 1.1, 1.3
        usual += [(sign * pair, say("AR and MA terms that nearly cancel")) for sign in (1, -1)]
    if k > 2:
        usual.append((np.zeros(k), say("zeros")))
    yield [*usual, *_valleys(criterion, walks, *_survey(k), say("a survey of the whole region"))]

    # Next to the edge a moving average has narrow valleys, which the first survey steps over.
    end = np.array(_folded(_best(walks, len(criterion.w)).path[-1]))
    places = [*range(k)[model.parts["ma"]], *range(k)[model.parts["sma"]]]
    near = sorted((place for place in places if abs(end[place]) > 1), key=lambda place: -abs(end[place]))[:2]
    if near:
        cells = _grid(np.arange(len(_EDGE_AXIS)), len(near))
        points = np.tile(end, (len(cells), 1))
        points[:, near] = _EDGE_AXIS[cells] * np.sign(end[near])
        yield list(
            _valleys(criterion, walks, points, _distances(cells) <= 1, 0.03, say("a survey of the boundary"))
        )


def _valleys(
    criterion: Criterion,
    walks: list[Descent],
    points: Floats,
    neighbours: np.ndarray,
    reach: float,
    origin: str,
) -> Iterator[_Start]:
    """The lowest points that have no lower neighbour, and no lower end of a walk within `reach`."""
    heights = criterion.heights(coefficients_at(criterion.model, points))
    valleys = np.flatnonzero(~(neighbours & (heights < heights[:, None])).any(axis=1))
    for row in valleys[np.argsort(heights[valleys])][:_VALLEYS]:
        below = [_folded(walk.path[-1]) for walk in walks if walk.heights[-1] <= heights[row]]
        if all(math.dist(end, points[row]) > reach for end in below):
            yield points[row], origin


@cache
def _survey(k: int) -> tuple[Floats, np.ndarray, float]:
    """Points spread over the region, which of them are neighbours, and how far a neighbour can be."""
    if k <= 2:
        axis = np.arcsin([-0.98, -0.85, -0.5, 0, 0.5, 0.85, 0.98])
        points, reach = _grid(axis, k), 0.6
    else:
        ratio = 2.0  # becomes the golden ratio of k dimensions, whose multiples fill a cube evenly
        for _ in range(30):
            ratio = (1 + ratio) ** (1 / (k + 1))
        shares = (0.5 + np.arange(200)[:, None] / ratio ** np.arange(1, k + 1)) % 1
        points, reach = (shares - 0.5) * 0.95 * math.pi, 0.3 * k
    return points, _distances(points) <= reach, reach


def _grid(axis: np.ndarray, k: int) -> np.ndarray:
    return np.stack(np.meshgrid(*[axis] * k), axis=-1).reshape(-1, k)


def _distances(points: np.ndarray) -> Floats:
    return np.linalg.norm(points[:, None] - points, axis=2)


_USUAL_STEPS = 10


def search_start(model: Model, w: Floats) -> Floats:
    """Where a search begins. The seasonal part is estimated in the same way, from r_m, r_2m, ..."""
    blocks: list[Floats] = []
    for p, q, lag in (model.p, model.q, 1), (model.P, model.Q, model.m):
        if p + q:
            span = usual_steps(p, q, len(w) // lag) * lag
            r = np.concatenate([autocorrelations(w, min(span, len(w) - 1)), np.zeros(span)])[
                lag - 1 : span : lag
            ]
            blocks += map(_pulled_inside, textbook.starting_values(r, p, q))
    return np.concatenate([[], *blocks])


def usual_steps(p: int, q: int, n: int) -> int:
    return max(p + q, min(_USUAL_STEPS, n // 4)) if q else p


def _pulled_inside(block: Floats) -> Floats:
    """The values can lie outside the region in which a search may move. Scaling B moves every root out."""
    largest = np.abs(inverse_roots(block)).max(initial=0)
    return block if largest < 0.99 else block * (0.95 / largest) ** periods(len(block))


# ── Standard errors: the more sharply the criterion curves at its lowest point, the surer the estimates.


def std_errors(criterion: Criterion, coefficients: Floats, weights: Floats) -> Floats:
    """From the inverse of the Hessian. All are NaN where it does not curve up in every direction."""
    model = criterion.model
    point = np.append(coefficients, weights)
    if not len(point):
        return point
    with np.errstate(all="ignore"):
        curvature = _linearised if criterion.method == "uls" else _hessian
        information = curvature(criterion, point, _steps(criterion, coefficients))
    if not np.isfinite(information).all() or (np.diag(information) <= 0).any():
        return np.full(len(point), np.nan)
    sizes = np.sqrt(np.diag(information))
    values, vectors = np.linalg.eigh(information / sizes / sizes[:, None])
    if values[0] < 1e-8:
        return np.full(len(point), np.nan)
    vectors = vectors / sizes[:, None]
    vectors[model.size :] = criterion.to_own_unit @ vectors[model.size :]
    return np.sqrt(vectors**2 @ (1 / values))


def _steps(criterion: Criterion, coefficients: Floats) -> Floats:
    """They must stay well inside the stationary region, and be short next to the sharp bend at an edge."""
    model = criterion.model
    room = 1 - np.abs(model.to_partials(coefficients[None])[0])
    steps = np.full(len(model.terms), 1e-3)
    for kind, part in model.parts.items():
        least = 1e-8 if kind.endswith("ar") else 0.01 / len(criterion.w)
        steps[part] = min(1e-4, max(least, room[part].min(initial=1) / 100))
    return steps


def _hessian(criterion: Criterion, point: Floats, steps: Floats) -> Floats:
    """Second differences along each axis and each pair of axes. Like R, "css" also multiplies by all n."""
    model, axes, places = criterion.model, np.diag(steps), np.arange(len(point))
    i, j = np.nonzero(places[:, None] < places)
    moves = np.concatenate([axes, axes[i] + axes[j]])
    points = np.concatenate([point[None], point + moves, point - moves])
    heights = criterion.heights(points[:, : model.size], points[:, model.size :])
    bends = heights[1:].reshape(2, -1).sum(axis=0) - 2 * heights[0]
    hessian = np.diag(bends[: len(point)])
    hessian[i, j] = hessian[j, i] = (bends[len(point) :] - bends[i] - bends[j]) / 2
    return len(criterion.w) * hessian / steps / steps[:, None]


def _linearised(criterion: Criterion, point: Floats, steps: Floats) -> Floats:
    """The Hessian as Box and Jenkins find it: X'X/MS, where X holds the slopes of the residuals."""
    model = criterion.model

    def residuals(values: Floats) -> Floats:
        ar, ma = model.polynomials(values[None, : model.size])
        left = criterion.columns[:1] - values[model.size :] @ criterion.columns[1:]
        errors, factor = exact_errors(left, ar, ma)
        return (
            expected_shocks(errors[0, 0], factor, ar, ma)
            if np.isfinite(factor).all()
            else errors[0, 0] * np.nan
        )

    here = residuals(point)
    slopes = np.array([residuals(point + move) - residuals(point - move) for move in np.diag(steps)])
    slopes /= 2 * steps[:, None]
    return slopes @ slopes.T / (here @ here / (len(here) - len(point)))


# ── The numbers of a finished search: coefficients, errors, and reasons to doubt them.

_BOUNDARY = 0.995  # of 1/|root|
_VALUES_PER_TERM = 3
_FEWEST_PAIRS = 8  # of values one season apart
# By kind of coefficient: the finding, the likely cause if a difference would explain it, and the cause if not.
_ADVICE = {
    "ar": (
        later("The AR part is on the boundary of stationarity."),
        later("The series may need one more difference (d)."),
        later(
            "The series may have a season or a cycle that never fades, or the model may have too many terms."
        ),
    ),
    "sar": (
        later("The seasonal AR part is on the boundary of stationarity."),
        later("Try a seasonal difference (D)."),
        later("The model may have too many terms, or the series too few seasons."),
    ),
    "ma": (
        later("The MA part is on the boundary of invertibility."),
        later("The series may be differenced too often (d), or the model may have too many terms."),
        later("The model may have too many terms, or the wrong ones."),
    ),
    "sma": (
        later("The seasonal MA part is on the boundary of invertibility."),
        later("The seasonal pattern may be fixed, or the series may have too few seasons."),
        later("The series may need a seasonal difference (D), or may have too few seasons."),
    ),
}


class Errors(NamedTuple):
    """Each ends at t = n. They differ from one another only for "ml", and mostly at the start."""

    residuals: Floats  # y - fitted
    scaled: Floats  # all with the same variance, for tests
    shocks: Floats  # the best guess of a_t from all the data, for forecasts
    factor: Floats | None = None  # the band of the Cholesky factor


@dataclass(frozen=True, eq=False)
class Estimate:
    criterion: Criterion
    descent: Descent

    @property
    def model(self) -> Model:
        return self.criterion.model

    @cached_property
    def coefficients(self) -> Floats:
        return coefficients_at(self.model, self.descent.path[-1:])[0]

    @cached_property
    def scores(self) -> Scores:
        return self.criterion.scores(self.coefficients[None])

    @cached_property
    def recursion(self) -> Recursion:
        slopes = self.values[self.model.size :].tolist()
        mean = slopes.pop(0) if self.model.constant else 0.0
        return Recursion(self.model, self.coefficients, mean, tuple(slopes))

    @property
    def values(self) -> Floats:
        """One for each term."""
        return np.append(self.coefficients, self.criterion.mean_and_slopes(self.scores.weights[0]))

    @cached_property
    def std_errors(self) -> Floats:
        return std_errors(self.criterion, self.coefficients, self.scores.weights[0])

    @property
    def log_likelihood(self) -> float:
        return float(self.criterion.log_likelihood(self.scores)[0])

    @cached_property
    def errors(self) -> Errors:
        centred = (self.criterion.w - self.recursion.mean)[None]
        if self.criterion.x is not None:
            centred = centred - self.criterion.x @ self.recursion.slopes
        ar, ma = self.model.polynomials(self.coefficients[None])
        if self.criterion.method == "css":
            residuals = textbook.conditional_residuals(centred[0], *self.recursion.arma)
            return Errors(residuals, residuals, residuals)
        solved, factor = exact_errors(centred, ar, ma)
        scaled = solved[0, 0]
        shocks = expected_shocks(scaled, factor, ar, ma)
        if self.criterion.method == "uls":
            return Errors(shocks, shocks, shocks)
        return Errors(scaled * factor[0, :, 0], scaled, shocks, factor[0])

    @property
    def sigma2(self) -> float:
        scaled = self.errors.scaled
        lost = len(self.model.terms) if self.criterion.method == "uls" else 0
        return float(scaled @ scaled) / (len(scaled) - lost)

    @cached_property
    def on_boundary(self) -> list[str]:
        """The kinds of coefficient whose polynomial has a root on, or next to, the unit circle."""
        roots = self.model.inverse_roots(self.coefficients)
        return [kind for kind, inverses in roots.items() if np.abs(inverses).max() > _BOUNDARY]

    def nearest_to_one(self, kind: str) -> float:
        """How far from 1 the nearest inverse root of this kind is. A difference is a root at 1."""
        return float(np.abs(self.model.inverse_roots(self.coefficients)[kind] - 1).min())

    def _advice(self, kind: str) -> str:
        finding, at_one, elsewhere = map(say, _ADVICE[kind])
        return joined(finding, at_one if self.nearest_to_one(kind) < 0.1 else elsewhere)

    @property
    def shortage(self) -> str:
        """Why the series is too short for these terms; empty when it is not."""
        model, n = self.model, len(self.criterion.w)
        lag = model.m * max(model.P, model.Q)
        if lag and n - lag < (enough := max(model.m, _FEWEST_PAIRS)):
            return say(
                "The series is too short for a seasonal term: the pairs of values {lag} periods apart number "
                "only {pairs}. Use at least {least} values, or leave the term out."
            ).format(lag=lag, pairs=n - lag, least=model.lost + lag + enough)
        count = n - model.ar_span if self.criterion.method == "css" else n
        if model.size and count < _VALUES_PER_TERM * len(model.terms):
            return say(
                "The series is too short for {terms} coefficients: there are only "
                "{count} residuals. Use fewer terms, or a longer series."
            ).format(count=count, terms=len(model.terms))
        return ""

    @property
    def doubts(self) -> list[str]:
        doubts = [*filter(None, [self.shortage]), *map(self._advice, self.on_boundary)]
        if not self.descent.converged:
            doubts.append(
                say(
                    "The search did not converge in {count} iterations. "
                    "Try fewer terms, or a larger max_iterations."
                ).format(count=len(self.descent.path) - 1)
            )
        if np.isnan(self.std_errors).any():
            cause = "" if doubts else say("Some terms may cancel each other, so try fewer.")
            doubts.append(
                joined(
                    say("The standard errors cannot be found, because this is not a clear optimum."), cause
                )
            )
        elif self.on_boundary:
            doubts.append(say("Do not trust standard errors and p-values on the boundary."))
        return doubts

    @property
    def history(self) -> pd.DataFrame:
        criterion, path = self.criterion, coefficients_at(self.model, self.descent.path)
        scores = criterion.scores(path)
        table = pd.DataFrame(np.c_[path, criterion.mean_and_slopes(scores.weights)], columns=self.model.terms)
        table["log_likelihood" if criterion.method == "ml" else "sum_of_squares"] = criterion.in_own_unit(
            scores
        )
        return table.rename_axis("iteration")


# ── A picture of what the search walks on, for a model with one or two coefficients.

_SHARES = (
    0.003,
    0.01,
    0.025,
    0.05,
    0.1,
    0.17,
    0.26,
    0.37,
    0.5,
    0.64,
    0.78,
    0.9,
)  # of the area, inside each line
_MOST_COST = 5e6


def surface_panel(estimate: Estimate, *, with_path: bool = True) -> Panel:
    model, criterion = estimate.model, estimate.criterion
    if model.size not in (1, 2):
        raise InputError(
            say(
                "A surface can show one or two AR and MA coefficients, but {name} has {size}. "
                "See fit.history instead."
            ).format(name=model.name, size=model.size)
        )
    if model.cost(len(criterion.w)) > _MOST_COST:
        raise InputError(
            say("The surface of {name} would take too long on so many values. Use fewer.").format(
                name=model.name
            )
        )
    labels = [Marked(constant.symbol) for constant in estimate.recursion.constants("")[: model.size]]
    is_likelihood = criterion.method == "ml"
    what = say("log-likelihood") if is_likelihood else say("sum of squares")
    path = coefficients_at(model, estimate.descent.path)
    layers: list[Layer]
    if model.size == 1:
        x = np.linspace(-0.99, 0.99, 199)
        layers = [Line(x, _heights(estimate, x[:, None]), role="fit")]
        title = say("The log-likelihood") if is_likelihood else say("The sum of squares")
        path = np.c_[path, _heights(estimate, path)]
    else:
        y = np.linspace(-0.99, 0.99, 61)
        x = y * max(
            model.p, model.q, model.P, model.Q
        )  # the first of two coefficients of one kind can reach 2
        z = _heights(estimate, np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(len(y), len(x))
        z = -z if is_likelihood else z
        layers = [Contours(x, y, z, np.nanquantile(z, _SHARES))]
        title = (
            say("Lines of equal log-likelihood") if is_likelihood else say("Lines of equal sum of squares")
        )
    if with_path:
        layers.append(Line(path[:, 0], path[:, 1], say("search"), markers=True))
    layers.append(Points(path[-1:, 0], path[-1:, 1], say("best"), "alert"))
    return Panel(layers, title, labels[0], labels[1] if model.size == 2 else what)


def _heights(estimate: Estimate, points: Floats) -> Floats:
    """NaN where the model is not stationary and invertible."""
    inside = (np.abs(estimate.model.to_partials(points)) < 1).all(axis=1)
    heights = np.full(len(points), np.nan)
    heights[inside] = estimate.criterion.in_own_unit(estimate.criterion.scores(points[inside]))
    return heights
