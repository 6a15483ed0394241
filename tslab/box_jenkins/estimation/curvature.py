"""Standard errors: the more sharply the criterion curves at its lowest point, the surer the estimates."""

import numpy as np

from tslab.box_jenkins.estimation.criterion import Criterion
from tslab.box_jenkins.estimation.likelihood import exact_errors, expected_shocks
from tslab.core.types import Floats


def std_errors(criterion: Criterion, coefficients: Floats, mean: float) -> Floats:
    """From the inverse of the Hessian. All are NaN where it does not curve up in every direction."""
    model = criterion.model
    point = np.append(coefficients, [mean] * model.constant)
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
    errors = np.sqrt(vectors**2 @ (1 / values)) / sizes
    errors[model.size :] *= criterion.scale
    return errors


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
    model, (i, j) = criterion.model, np.triu_indices(len(point), 1)
    moves = np.vstack([np.diag(steps), np.diag(steps)[i] + np.diag(steps)[j]])
    points = np.vstack([point, point + moves, point - moves])
    heights = criterion.heights(points[:, : model.size], points[:, -1] if model.constant else None)
    bends = heights[1:].reshape(2, -1).sum(axis=0) - 2 * heights[0]
    hessian = np.diag(bends[: len(point)])
    hessian[i, j] = hessian[j, i] = (bends[len(point) :] - bends[i] - bends[j]) / 2
    return len(criterion.w) * hessian / steps / steps[:, None]


def _linearised(criterion: Criterion, point: Floats, steps: Floats) -> Floats:
    """The Hessian as Box and Jenkins find it: X'X/MS, where X holds the slopes of the residuals."""
    model = criterion.model

    def residuals(values: Floats) -> Floats:
        ar, ma = model.polynomials(values[None, : model.size])
        errors, factor = exact_errors(criterion.columns[:1] - (values[-1] if model.constant else 0), ar, ma)
        return (
            expected_shocks(errors[0, 0], factor, ar, ma)
            if np.isfinite(factor).all()
            else errors[0, 0] * np.nan
        )

    here = residuals(point)
    slopes = np.array([residuals(point + move) - residuals(point - move) for move in np.diag(steps)])
    slopes /= 2 * steps[:, None]
    return slopes @ slopes.T / (here @ here / (len(here) - len(point)))
