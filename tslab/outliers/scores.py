"""How much one point is to blame for SSE: as an innovation outlier, and as an additive one.

After McQuarrie and Tsai (2003). Both scores are falls in SSE, so they can be compared.
"""

from collections.abc import Callable

import numpy as np

from tslab.core.autoregression import Autoregression
from tslab.core.least_squares import least_squares
from tslab.core.monte_carlo import chunks
from tslab.core.problems import InputError
from tslab.core.series import as_series
from tslab.core.types import Floats, SeriesLike

QUARTILE = 0.6745  # half of a normal distribution lies within this many σ of its centre
ALONE = 1e-6  # when 1 - leverage is below this, the fit passes through the point whatever its value


def madn(x: SeriesLike) -> float:
    """The normalised median absolute deviation, median |x - median x| / 0.6745.

    It estimates σ for normal data, and a few outliers hardly move it.
    """
    values = as_series(x, "x", late_start=True).to_numpy()
    return float(np.median(np.abs(values - np.median(values)))) / QUARTILE


def innovation_scores(model: Autoregression) -> tuple[Floats, Floats, Floats]:
    """The leverage h, IO = a²/(1 - h) and the size a/(1 - h), for t = p + 1 to n."""
    fit = model.regression
    a, h = fit.residuals, np.minimum(fit.leverage(), 1)
    size = a / np.maximum(1 - h, ALONE)
    score = a * size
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
    others = _triangle(np.concatenate([before, after], axis=1))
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
    return _triangle(np.concatenate([others, own], axis=-2))[..., -1, -1] ** 2


def _triangle(rows: Floats) -> Floats:
    """The R of a QR factorisation: a few rows with the same sums of squares and products as all of them."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _triangles(data: Floats, stops: np.ndarray) -> Floats:
    """The triangle of the rows before each stop, each built on the one before."""
    triangle, done, found = np.zeros((data.shape[1],) * 2), 0, []
    for stop in np.maximum(stops, 0):
        triangle, done = _triangle(np.vstack([triangle, data[done:stop]])), stop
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
