"""The search for the best coefficients.

It moves angles whose sines are partial autocorrelations. So every model that it tries is stationary
and invertible, it can reach the edge of that region, and all directions are about equally steep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tslab.box_jenkins.estimation.criterion import Criterion
from tslab.box_jenkins.estimation.model import Model
from tslab.core.types import Floats

_EDGE = 1 - 1e-6  # the largest partial autocorrelation
_NUDGE = 1e-5
_FLAT = 1e-3  # a slope below this counts as the bottom
_WALL = 1e3  # the height of a model that cannot be scored
_SAME = 1e-4  # a gain in log-likelihood that is not worth having
_VALLEYS = 5  # how many places of the survey are followed up
_EDGE_AXIS = math.pi / 2 - np.array([0.005, 0.03, 0.06, 0.11, 0.17, 0.25, 0.35, 0.5])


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
        walks = [_descend(criterion, angles, origin, iterations)]
        if widely and (model.ma_span or (model.p and model.P)):
            for angles, origin in _other_starts(criterion, walks, iterations):
                walks.append(_descend(criterion, angles, origin, iterations, walks))
    return _best(walks, len(criterion.w))


def _best(walks: Sequence[Descent], n: int) -> Descent:
    lowest = min(walk.heights[-1] for walk in walks)
    return next(walk for walk in walks if walk.heights[-1] <= lowest + _SAME / n)


def _descend(
    criterion: Criterion, start: Floats, origin: str, iterations: int, earlier: Sequence[Descent] = ()
) -> Descent:
    from scipy.optimize import OptimizeResult, minimize

    k, n, path = len(start), len(criterion.w), [start]
    heights: list[float] = []
    nudges = _NUDGE * np.vstack([np.zeros(k), np.eye(k), -np.eye(k)])

    def height_and_slopes(angles: Floats) -> tuple[float, Floats]:
        around = np.minimum(criterion.heights(coefficients_at(criterion.model, angles + nudges)), _WALL)
        if not heights:
            heights.append(around[0])
        return around[0], (around[1 : k + 1] - around[k + 1 :]) / (2 * _NUDGE)

    def stalled() -> bool:
        return len(heights) > 12 and heights[-12] - heights[-1] < _SAME / n

    def note(intermediate_result: OptimizeResult) -> None:
        path.append(intermediate_result.x.copy())
        heights.append(intermediate_result.fun)
        if stalled() or any(_joins(walk, path[-1], heights[-1]) for walk in earlier):
            raise StopIteration

    # Given bounds, however wide, L-BFGS-B makes its first step as long as the slope suggests.
    bounds, options = [(-100, 100)] * k, {"maxiter": iterations, "ftol": 1e-12, "gtol": 1e-6, "maxcor": 20}
    found = minimize(
        height_and_slopes, start, jac=True, method="L-BFGS-B", bounds=bounds, callback=note, options=options
    )
    # Next to the edge, rounding hides the slope, and a walk ends when it finds nothing lower.
    at_edge = len(path) <= iterations and np.abs(np.sin(path[-1])).max() > 0.999
    converged = heights[-1] < _WALL and (np.abs(found.jac).max() < _FLAT or stalled() or at_edge)
    return Descent(origin, np.array(path), np.array(heights), bool(converged))


def _joins(walk: Descent, angles: Floats, height: float) -> bool:
    """Whether a new walk has come close above the end of an earlier one, so that it would end there too."""
    return height >= walk.heights[-1] and np.abs(_folded(angles) - _folded(walk.path[-1])).max() < 0.03


def _folded(angles: Floats) -> Floats:
    return np.arcsin(np.sin(angles))


def _other_starts(
    criterion: Criterion, walks: list[Descent], iterations: int
) -> Iterator[tuple[Floats, str]]:
    """`walks` grows while this runs."""
    model, k = criterion.model, criterion.model.size
    if k > 2:
        yield np.zeros(k), "zeros"
        if criterion.method != "css" and len(criterion.w) > model.ar_span + k + 2:
            conditional = _descend(replace(criterion, method="css"), np.zeros(k), "", iterations)
            yield np.clip(_folded(conditional.path[-1]), -1.5, 1.5), "conditional least squares"

    yield from _valleys(criterion, walks, *_survey(k), "a survey of the whole region")

    # Next to the edge a moving average has narrow valleys, which the first survey steps over.
    end = _folded(_best(walks, len(criterion.w)).path[-1])
    places = np.r_[model.parts["ma"], model.parts["sma"]]
    near = [place for place in places[np.argsort(-np.abs(end[places]))][:2] if abs(end[place]) > 1]
    if near:
        cells = _grid(np.arange(len(_EDGE_AXIS)), len(near))
        points = np.tile(end, (len(cells), 1))
        points[:, near] = _EDGE_AXIS[cells] * np.sign(end[near])
        yield from _valleys(
            criterion, walks, points, _distances(cells) <= 1, 0.03, "a survey of the boundary"
        )


def _valleys(
    criterion: Criterion,
    walks: list[Descent],
    points: Floats,
    neighbours: np.ndarray,
    reach: float,
    origin: str,
) -> Iterator[tuple[Floats, str]]:
    """The lowest points that have no lower neighbour, and no lower end of a walk within `reach`."""
    heights = criterion.heights(coefficients_at(criterion.model, points))
    valleys = np.flatnonzero(heights <= np.where(neighbours, heights, np.inf).min(axis=1))
    for row in valleys[np.argsort(heights[valleys])][:_VALLEYS]:
        below = [_folded(walk.path[-1]) for walk in walks if walk.heights[-1] <= heights[row]]
        if all(np.linalg.norm(end - points[row]) > reach for end in below):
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
