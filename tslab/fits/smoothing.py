"""What every kind of exponential smoothing shares: its constants, its start and its result."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.checks import LARGEST_VALUE, InputError, warn
from tslab.core.notation import Marked, format_number, greek
from tslab.core.report import Block, Heading, Steps
from tslab.core.steps import Column, Constant, Explanation, Rule, StepTable
from tslab.fits.forecaster import TableForecaster, forecast_table
from tslab.methods import Floats, Row, Table, padded, periods
from tslab.output.reports import Report, Values

# ── Smoothing constants: checking those that are given, and fitting the others by least SSE.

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


# ── Starting values: where a recursion begins, and the working that leads to them.


@dataclass(frozen=True)
class Start:
    """What a starting rule found. `seeds` names the columns that it starts, with their formulas unless given."""

    table: Table
    seeds: Mapping[str, str | None]
    words: str
    constants: Sequence[Constant] = ()
    helpers: Sequence[Column] = ()
    doubt: str = ""  # what looks wrong with values that the student typed

    @property
    def row(self) -> int:
        """Where the starting values end. The recursion and the forecasts begin one row later."""
        return self.table["t"]

    @property
    def values(self) -> Table:
        """As plain floats, which run a recursion several times faster than NumPy's."""
        return {name: np.asarray(self.table[name]).tolist() for name in self.seeds}

    def column(self, name: str, symbol: str, values: Floats, formula: str) -> Column:
        """A column that holds its starting values, and then the recursion's."""
        first = np.atleast_1d(self.table[name])
        rows = range(self.row - len(first) + 1, self.row + 1)
        rules = (
            (Rule(rows, self.seeds[name], f"Starting value: {self.words}."),) if name in self.seeds else ()
        )
        return Column(name, symbol, np.concatenate([first, values]), formula, start=rows[0], special=rules)


@frozen
class Smoothing(TableForecaster):
    """A fit by exponential smoothing of any kind."""

    start: Start
    remark: str = ""  # what a fitted constant at the end of its range means

    @property
    def starting_values(self) -> Report:
        """How the starting values were found, step by step."""
        steps, start = self.steps, self.start
        blocks: list[Block] = [Heading("Starting values"), Marked(f"From {start.words}.")]
        helpers = {column.name: column for column in start.helpers}
        order = _inputs_first(steps, start)
        for row, group in groupby(order, key=lambda name: helpers[name].row if name in helpers else None):
            names = list(group)
            blocks += [line for name in names for line in _worked_lines(steps, start, name)]
            if row:
                blocks.append(Steps(StepTable([helpers[name] for name in names])))
        return Report(blocks)

    def report(self) -> Sequence[Block]:
        return [*super().report(), *([self.remark] if self.remark else [])]

    @classmethod
    def build(
        cls,
        method: str,
        title: str,
        y: pd.Series,
        chosen: Chosen,
        start: Start,
        formulas: Mapping[str, str],
        symbols: Mapping[str, str],
        rows: Iterable[Row],
        period: int | None = None,
        **more: Any,
    ) -> Any:
        """`rows` come from the recursion: a value for each column in `symbols`, and then the forecast."""
        *states, forecasts = np.array(list(rows), dtype=float).reshape(-1, len(symbols) + 1).T
        if not (np.abs(forecasts) < 1e150).all():
            raise InputError(
                f"With {chosen} the forecasts grow without limit. Use smaller constants, or leave them out "
                "to have them fitted."
            )
        if start.doubt:
            warn(start.doubt)
        season = [Constant("m", "m", period, note="The number of periods in a season.")] if period else []
        constants = [*chosen.constants, *season, *start.constants]
        columns = [
            start.column(name, symbols[name], values, formulas[name])
            for name, values in zip(symbols, states, strict=True)
        ]
        steps = forecast_table(
            y, columns, padded(forecasts, len(y)), formulas, constants=constants, helpers=start.helpers
        )
        parameters = Values({**chosen.values, **({"period": period} if period else {})})
        settings = f"{chosen}{f', period m = {period}' if period else ''}. Start: {start.words}."
        return cls(
            method=method,
            title=title,
            y=y,
            parameters=parameters,
            working=steps,
            settings=settings,
            start=start,
            remark=chosen.remark,
            **more,
        )


def _worked_lines(steps: StepTable, start: Start, name: str) -> list[Explanation]:
    """Every starting value of a column; of a helper column, the first cell as an example."""
    item = steps.by_name[name]
    if isinstance(item, Constant):
        return [steps.explain(name)]
    if name in start.seeds:
        return [steps.explain(name, t).without_note() for t in item.special[0].rows]
    return [steps.explain(name, item.filled[0])]


def _inputs_first(steps: StepTable, start: Start) -> list[str]:
    """The names in a start's working, in the order of a hand calculation: each after what it is made from."""
    own = {*start.seeds, *(c.name for c in start.constants), *(c.name for c in start.helpers)}
    order: list[str] = []

    def visit(name: str) -> None:
        if name in own:
            own.remove(name)
            for source in _worked_lines(steps, start, name)[0].sources:
                visit(source.name)
            order.append(name)

    for name in start.seeds:
        visit(name)
    return order


# ── Starting values that a student typed: checking them, and noticing the usual mix-ups.


def given_parts(initial: Any, count: int, shape: str, rules: Sequence[str]) -> list[Any]:
    """The parts of `initial`, where it names none of the `rules`."""
    parts = initial.tolist() if isinstance(initial, np.ndarray | pd.Series) else initial
    if not isinstance(parts, tuple | list) or len(parts) != count:
        checks.choice(initial, "initial", rules, shape)
    return list(parts)


def given_number(value: object, name: str) -> float:
    number = checks.number(value, name)
    if abs(number) > LARGEST_VALUE:
        raise InputError(f"{name} is {number:.3g}, too large to square safely. Give it in the unit of y.")
    return number


def given_line(y: Floats, level: object, trend: object) -> Start:
    given = {
        "level": given_number(level, "The starting level"),
        "trend": given_number(trend, "The starting trend"),
    }
    return Start(
        {"t": 0, **given}, dict.fromkeys(given), "the numbers given", doubt=_swap_doubt(y[:12], **given)
    )


def _swap_doubt(y: Floats, level: float, trend: float) -> str:
    """Words for a line that is far from the first values, and near them once its two numbers are swapped."""
    t, size = periods(len(y)), np.abs(y).sum()
    miss, swapped_miss = np.abs(y - level - trend * t).sum(), np.abs(y - trend - level * t).sum()
    if abs(trend) <= abs(level) or not swapped_miss < 0.6 * size < miss / 2:
        return ""
    return (
        f"The starting level is {level:g} and the starting trend is {trend:g}, but the data suit the "
        "opposite order. Check that initial has the level first, and then the trend."
    )
