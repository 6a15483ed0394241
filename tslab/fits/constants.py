"""Smoothing constants: checking those that are given, and fitting the others by least SSE."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import format_number, greek
from tslab.core.steps import Constant
from tslab.methods import Floats

# Takes the constants, as numbers or as arrays of candidates, and yields rows that end with the forecast.
Recursion = Callable[..., Iterable[tuple[Any, ...]]]

_GRID_POINTS = {1: 101, 2: 21, 3: 9}  # along each axis, by the number of constants to fit
_MOST_STARTS = 3
_TRIAL_STEPS = 5
_PROMISING = 0.1  # an SSE within about 10% of the best so far
_SAME_PLACE = 0.1
_INSIDE = 1e-4  # how near to 0 and 1 a constant may come where the ends are not allowed
_NUDGE = 1e-8


@dataclass(frozen=True)
class Chosen:
    """The constants of one fit, and which of them were fitted."""

    values: Mapping[str, float]
    fitted: Sequence[str]

    @property
    def constants(self) -> list[Constant]:
        notes = dict.fromkeys(self.fitted, "Fitted: a search found the value with the least SSE.")
        return [
            Constant(name, greek(name), value, note=notes.get(name, ""), is_fitted=name in notes)
            for name, value in self.values.items()
        ]

    @property
    def remark(self) -> str:
        """What it means when the search pushed α to 0; empty when it did not."""
        if "alpha" not in self.fitted or self.values["alpha"] > _INSIDE:
            return ""
        return "The best α is the smallest allowed: the level keeps to its starting values and ignores the errors."

    def __str__(self) -> str:
        return ", ".join(
            f"{greek(name)} = {format_number(value)}{' (fitted)' if name in self.fitted else ''}"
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
            f"Fitting {checks.listed(free)} needs at least {len(free) + 1} forecast errors, but y gives only "
            f"{len(y)}. Use a longer series, or give a value, such as {free[0]}={spans.get(free[0], [0.2])[0]}."
        )

    def sse(*trial: Any) -> Any:
        rows, total = recursion(**fixed, **dict(zip(free, trial, strict=True))), 0.0
        for value, row in zip(y, rows, strict=True):
            error = value - row[-1]
            total = total + error * error
        return total

    def spread(*shares: Any) -> list[Any]:
        limits = (spans.get(name, (0, 1)) for name in free)
        return [low + share * (high - low) for share, (low, high) in zip(shares, limits, strict=True)]

    found: list[float] = []
    if free:
        best = _least(lambda *shares: sse(*spread(*shares)), len(free), 0 if ends else _INSIDE)
        found = _rounded(sse, spread(*best))
    values = fixed | dict(zip(free, found, strict=True))
    return Chosen({name: values[name] for name in given}, free)


def _least(sse: Callable[..., Any], count: int, margin: float) -> list[float]:
    """Try a whole grid at once, then walk downhill from its best valleys: SSE often has several."""
    # Squaring crowds the grid near 0, where SSE changes fastest.
    axis = np.clip(np.linspace(0, 1, _GRID_POINTS[count]) ** 2, margin, 1 - margin)
    grid = np.meshgrid(*[axis] * count, indexing="ij")
    with np.errstate(all="ignore"):
        heights = np.broadcast_to(sse(*(values.ravel() for values in grid)), grid[0].size)
    heights = np.where(np.isfinite(heights), heights, np.inf).reshape(grid[0].shape)
    starts = [[float(values.flat[k]) for values in grid] for k in _valleys(heights)]
    lowest = float(heights.min())
    if not 0 < lowest < math.inf:
        return starts[0]
    best = _walk_down(sse, starts[0], lowest, margin)
    for start in starts[1:]:
        # Most other valleys lead to the same place or stay higher, which a few steps are enough to show.
        height, point = _walk_down(sse, start, lowest, margin, most_steps=_TRIAL_STEPS)
        if height < best[0] or (height < best[0] + _PROMISING and math.dist(point, best[1]) > _SAME_PLACE):
            best = min(best, _walk_down(sse, point, lowest, margin))
    return best[1]


def _rounded(sse: Callable[..., Any], best: list[float]) -> list[float]:
    """The constants as they are shown, so that typing them in again gives the same table on any machine.

    They keep more digits where rounding would raise SSE by more than a millionth.
    """
    with suppress(ZeroDivisionError):
        allowed = sse(*best) * (1 + 1e-6)
        for extra in 0, 2:
            shown = [float(format_number(value, extra)) for value in best]
            if sse(*shown) <= allowed:
                return shown
    return best


def _valleys(heights: Floats) -> list[int]:
    """The lowest grid points that have no lower neighbour. A flat valley counts once."""
    low = np.ones(heights.shape, dtype=bool)
    for axis in range(heights.ndim):
        along, marks = np.moveaxis(heights, axis, 0), np.moveaxis(low, axis, 0)
        marks[1:] &= along[1:] <= along[:-1] * (1 + 1e-9)
        marks[:-1] &= along[:-1] <= along[1:] * (1 + 1e-9)
    found: list[int] = []
    for k in sorted(np.flatnonzero(low).tolist(), key=lambda k: float(f"{heights.flat[k]:.9g}")):
        if not found or heights.flat[k] > heights.flat[found[-1]] * (1 + 1e-8):
            found.append(k)
    return found[:_MOST_STARTS]


def _walk_down(
    sse: Callable[..., Any], start: list[float], unit: float, margin: float, most_steps: int = 80
) -> tuple[float, list[float]]:
    from scipy.optimize import minimize

    def height(point: list[float]) -> float:
        # The logarithm frees the search from the data's unit, and tames an SSE that explodes.
        try:
            ratio = sse(*point) / unit
        except ZeroDivisionError:
            ratio = math.inf
        return math.log(max(ratio, 1e-30)) if ratio < 1e30 else 70.0

    def height_and_slopes(point: Floats) -> tuple[float, list[float]]:
        here = point.tolist()  # plain floats run the recursion several times faster than NumPy's
        level = height(here)
        nudged = ([*here[:k], here[k] + _NUDGE, *here[k + 1 :]] for k in range(len(here)))
        return level, [(height(near) - level) / _NUDGE for near in nudged]

    bounds = [(margin, 1 - margin)] * len(start)
    options = {"ftol": 1e-12, "gtol": 1e-6, "maxfun": most_steps}
    best = minimize(height_and_slopes, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return round(float(best.fun), 9), best.x.tolist()
