"""A picture of what the search walks on, for a model with one or two coefficients."""

import numpy as np

from tslab.box_jenkins.estimation.estimate import Estimate
from tslab.box_jenkins.estimation.search import coefficients_at
from tslab.core.chart import Contours, Layer, Line, Panel, Points
from tslab.core.problems import InputError
from tslab.core.symbols import Marked
from tslab.core.types import Floats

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
            f"A surface can show one or two AR and MA coefficients, but {model.name} has {model.size}. "
            "See fit.history instead."
        )
    if model.cost(len(criterion.w)) > _MOST_COST:
        raise InputError(f"The surface of {model.name} would take too long on so many values. Use fewer.")
    labels = [Marked(constant.symbol) for constant in estimate.recursion.constants("")[: model.size]]
    what = "log-likelihood" if criterion.method == "ml" else "sum of squares"
    path = coefficients_at(model, estimate.descent.path)
    layers: list[Layer]
    if model.size == 1:
        x = np.linspace(-0.99, 0.99, 199)
        layers, title = [Line(x, _heights(estimate, x[:, None]), role="fit")], f"The {what}"
        path = np.c_[path, _heights(estimate, path)]
    else:
        y = np.linspace(-0.99, 0.99, 61)
        x = y * max(
            model.p, model.q, model.P, model.Q
        )  # the first of two coefficients of one kind can reach 2
        z = _heights(estimate, np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(len(y), len(x))
        z = -z if criterion.method == "ml" else z
        layers, title = [Contours(x, y, z, np.nanquantile(z, _SHARES))], f"Lines of equal {what}"
    if with_path:
        layers.append(Line(path[:, 0], path[:, 1], "search", markers=True))
    layers.append(Points(path[-1:, 0], path[-1:, 1], "best", "alert"))
    return Panel(layers, title, labels[0], labels[1] if model.size == 2 else what)


def _heights(estimate: Estimate, points: Floats) -> Floats:
    """NaN where the model is not stationary and invertible."""
    inside = (np.abs(estimate.model.to_partials(points)) < 1).all(axis=1)
    heights = np.full(len(points), np.nan)
    heights[inside] = estimate.criterion.in_own_unit(estimate.criterion.scores(points[inside]))
    return heights
