"""Smoothing constants: checking those that are given, and fitting the others by least SSE."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import format_number, greek
from tslab.core.speech import say
from tslab.core.steps import Constant
from tslab.fits.downhill import Walk
from tslab.methods import Floats

# Takes the constants, as numbers or as arrays of candidates, and yields rows that end with the forecast.
Recursion = Callable[..., Iterable[tuple[Any, ...]]]
_Forecasts = Callable[[Iterable[Any]], Iterator[Any]]  # from the constants that are fitted

_GRID_POINTS = {1: 101, 2: 21, 3: 9}  # along each axis, by the number of constants to fit
_MOST_STARTS = 3
_MOST_TRIALS = 60  # of one walk
_FIRST_STEP = 0.1
_FAR_ABOVE = 1.5  # a valley whose SSE is this many times the grid's least is not followed up
_SAME_PLACE = 0.05
_CLOSE = 1e-4  # a walk this near to the best height goes on to its end
_INSIDE = 1e-4  # how near to 0 and 1 a constant may come where the ends are not allowed
_NUDGE = 1e-8


@dataclass(frozen=True)
class Chosen:
    """The constants of one fit, and which of them were fitted."""

    values: Mapping[str, float]
    fitted: Sequence[str]

    @property
    def constants(self) -> list[Constant]:
        notes = dict.fromkeys(self.fitted, say("Fitted: a search found the value with the least SSE."))
        return [
            Constant(name, greek(name), value, note=notes.get(name, ""), is_fitted=name in notes)
            for name, value in self.values.items()
        ]

    @property
    def remark(self) -> str:
        """What it means when the search pushed α to 0; empty when it did not."""
        if "alpha" not in self.fitted or self.values["alpha"] > _INSIDE:
            return ""
        return say(
            "The best α is the smallest allowed: the level keeps to its starting values and ignores the errors."
        )

    def __str__(self) -> str:
        return ", ".join(
            (say("{name} = {value} (fitted)") if name in self.fitted else "{name} = {value}").format(
                name=greek(name), value=format_number(value)
            )
            for name, value in self.values.items()
        )


def choose(
    recursion: Recursion,
    y: Sequence[float],
    given: Mapping[str, Any],
    *,
    ends: bool = True,
    **spans: tuple[float, float],
) -> Chosen:
    """Keep the given constants and fit those that are None. y holds the values that get a forecast.

    A constant is fitted between 0 and 1, unless `spans` gives it narrower limits.
    """
    fixed = {name: checks.fraction(v, name, ends=ends) for name, v in given.items() if v is not None}
    free = [name for name in given if name not in fixed]
    if free and len(y) <= len(free):
        raise InputError(
            say(
                "Fitting {names} needs at least {least} forecast errors, but y gives only "
                "{count}. Use a longer series, or give a value, such as {name}={example}."
            ).format(
                names=checks.listed(free),
                least=len(free) + 1,
                count=len(y),
                name=free[0],
                example=spans.get(free[0], [0.2])[0],
            )
        )

    def forecasts(trial: Iterable[Any]) -> Iterator[Any]:
        return map(itemgetter(-1), recursion(**fixed, **dict(zip(free, trial, strict=True))))

    def spread(shares: Iterable[Any]) -> list[Any]:
        limits = (spans.get(name, (0, 1)) for name in free)
        return [low + share * (high - low) for share, (low, high) in zip(shares, limits, strict=True)]

    found: list[float] = []
    if free:
        data, margin = np.array(y), 0 if ends else _INSIDE
        with np.errstate(all="ignore"):
            best = _least(lambda shares: forecasts(spread(shares)), data, len(free), margin)
            found = _rounded(forecasts, data, spread(best))
    values = fixed | dict(zip(free, found, strict=True))
    return Chosen({name: values[name] for name in given}, free)


def _least(forecasts: _Forecasts, y: Floats, count: int, margin: float) -> list[float]:
    """Try a whole grid at once, then walk downhill from its best valleys: SSE often has several."""
    # Squaring crowds the grid near 0, where SSE changes fastest.
    axis = np.clip(np.linspace(0, 1, _GRID_POINTS[count]) ** 2, margin, 1 - margin)
    shape = (len(axis),) * count
    grid = axis[np.indices(shape).reshape(count, -1)]
    sse = np.zeros(grid.shape[1])
    for value, forecast in zip(y.tolist(), forecasts(grid), strict=True):
        error = value - forecast
        sse += error * error
    sse[np.isnan(sse)] = np.inf
    first, *others = _valleys(sse.reshape(shape))
    if not 0 < sse[first] < math.inf:
        return grid[:, first].tolist()
    best = _walk_down(forecasts, y, grid[:, first], margin)
    for place in others:
        if sse[place] < _FAR_ABOVE * sse[first]:
            walk = _walk_down(forecasts, y, grid[:, place], margin, best)
            best = walk if walk.heights[-1] < best.heights[-1] - 1e-9 else best
    return best.path[-1].tolist()


def _walk_down(
    forecasts: _Forecasts, y: Floats, start: Floats, margin: float, best: Walk | None = None
) -> Walk:
    walk = Walk(start, _NUDGE, _FIRST_STEP, (margin, 1 - margin))
    for _ in range(_MOST_TRIALS):
        here = walk.trial.tolist()
        nudged = ([*here[:k], here[k] + _NUDGE, *here[k + 1 :]] for k in range(len(here)))
        walk.learn(np.array([_errors(forecasts, y, point) for point in (here, *nudged)]))
        if walk.arrived or (best and walk.trails(best.heights[-1], _CLOSE)):
            break
        if (
            best
            and walk.heights[-1] > best.heights[-1]
            and math.dist(walk.trial, best.path[-1]) < _SAME_PLACE
        ):
            break
    return walk


def _errors(forecasts: _Forecasts, y: Floats, point: list[float]) -> Floats:
    """Plain floats run the recursion several times faster than NumPy's."""
    try:
        return y - np.fromiter(forecasts(point), float, len(y))
    except ZeroDivisionError:
        return np.full(len(y), np.inf)


def _rounded(forecasts: _Forecasts, y: Floats, best: list[float]) -> list[float]:
    """The constants as they are shown, so that typing them in again gives the same table on any machine.

    They keep more digits where rounding would raise SSE by more than a millionth.
    """

    def sse(point: list[float]) -> float:
        errors = _errors(forecasts, y, point)
        return float(errors @ errors)

    allowed = sse(best) * (1 + 1e-6)
    for extra in 0, 2:
        shown = [float(format_number(value, extra)) for value in best]
        if sse(shown) <= allowed:
            return shown
    return best


def _valleys(heights: Floats) -> list[int]:
    """The lowest grid points that have no lower neighbour. A flat valley gives only its two ends.

    At α = 1, for one, every γ has the same SSE, but the way down may begin only at γ = 1.
    """
    low = np.ones(heights.shape, dtype=bool)
    for axis in range(heights.ndim):
        along, marks = heights.swapaxes(axis, 0), low.swapaxes(axis, 0)
        marks[1:] &= along[1:] <= along[:-1] * (1 + 1e-9)
        marks[:-1] &= along[:-1] <= along[1:] * (1 + 1e-9)
    found: list[list[int]] = []
    for k in sorted(np.flatnonzero(low).tolist(), key=lambda k: float(f"{heights.flat[k]:.9g}")):
        if not found or heights.flat[k] > heights.flat[found[-1][0]] * (1 + 1e-8):
            found.append([k])
        else:
            found[-1][1:] = [k]
    return [k for ends in found[:_MOST_STARTS] for k in ends]
