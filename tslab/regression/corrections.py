"""Two ways to estimate a regression whose errors follow ε_t = ρ ε_{t-1} + a_t."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.least_squares import LeastSquares, compressed, least_squares
from tslab.core.problems import InputError
from tslab.core.progress import progress
from tslab.core.ranking import least
from tslab.core.series import as_numbers, require_length
from tslab.core.types import Floats, SeriesLike
from tslab.regression.corrected import CochraneOrcutt, HildrethLu
from tslab.regression.model import PERFECT
from tslab.regression.regressors import Regressors, paired, with_intercept
from tslab.regression.transformed import REMEDY, fit_transformed, original_scale

MAX_ITERATIONS = 1000
MAX_GRID = 20_000
_DISTINCT = 0.005  # two values of ρ that differ at two decimals
_SETTLED = 1e-8  # a smaller change in ρ ends the iterations
_DIFFERENCE = (
    "Regress the differences of y on the differences of x instead, or add the trend that is missing."
)


def cochrane_orcutt(y: SeriesLike, x: Regressors, iterations: int | None = None) -> CochraneOrcutt:
    """Estimate ρ from the residuals, transform the data, fit again, and repeat until ρ settles.

    `iterations=1` stops after one round, as a hand calculation does. `.table` lists the rounds,
    and `.transformed` is the last regression of y_t - ρ y_{t-1} on x_t - ρ x_{t-1}.
    """
    series, regressors, start = _start(y, x)
    most = (
        MAX_ITERATIONS
        if iterations is None
        else checks.whole_number(iterations, "iterations", 1, MAX_ITERATIONS)
    )
    e, rho, tried, sums = start.residuals, 0.0, [], []
    for _ in progress(range(most), "Iterating"):
        sums.append((float(e[1:] @ e[:-1]), float(e[:-1] @ e[:-1])))
        previous, rho = rho, _ratio(*sums[-1])
        fit = fit_transformed(start.y, start.design[:, 1:], list(regressors.columns), rho)
        tried.append((rho, *fit.estimates, fit.sse))
        if abs(rho) >= 1 or abs(rho - previous) < _SETTLED:
            break
        e = start.y - start.design @ original_scale(fit.estimates, rho)

    converged, doubt = abs(rho) < 1 and abs(rho - previous) < _SETTLED, ""
    if abs(rho) >= 1:
        doubt = f"ρ reached {rho:.4f} in iteration {len(tried)}, but the method needs -1 < ρ < 1."
    elif not converged and iterations is None:
        doubt = f"ρ is {rho:.6f} and has not settled after {most} iterations."
    return CochraneOrcutt.at(
        rho,
        series,
        regressors,
        doubt and f"{doubt} Do not use these estimates. {_DIFFERENCE}",
        title="Cochrane-Orcutt",
        settings=f"{'Converged in' if converged else 'Stopped after'} {len(tried)} iteration{'s' * (len(tried) > 1)}.",
        converged=converged,
        tried=np.array(tried),
        sums=np.array(sums),
    )


def hildreth_lu(y: SeriesLike, x: Regressors, grid: SeriesLike | None = None) -> HildrethLu:
    """Try each ρ of a grid, and keep the one whose transformed regression has the least SSE.

    The default grid is -0.99 to 0.99 in steps of 0.01. `.table` has the SSE of every ρ.
    """
    series, regressors, start = _start(y, x)
    values = np.arange(-99, 100) / 100 if grid is None else _grid(grid)
    tried = np.array(
        [(rho, *fit.estimates, fit.sse) for rho, fit in zip(values, _fits(start, values), strict=True)]
    )
    rho, doubt = float(values[tried[:, -1].argmin()]), ""
    if len(set(values)) > 2 and rho in (values.min(), values.max()):
        remedy = f"The errors may not be stationary. {_DIFFERENCE}" if abs(rho) >= 0.99 else "Widen the grid."
        doubt = f"The least SSE is at the edge of the grid, ρ = {rho:g}, so the best ρ may lie beyond it. {remedy}"
    settings = f"The least SSE among {len(values)} values of ρ from {values.min():g} to {values.max():g}."
    # On a fine grid the neighbours of the least SSE are nearly as low, which is no tie between two answers.
    level = least(dict(zip(values.tolist(), tried[:, -1], strict=True)))
    if rivals := [f"{other:g}" for other in level if abs(other - rho) >= _DISTINCT][:5]:
        settings += f" ρ = {rho:g} is in a tie with {checks.listed(rivals)}."
    return HildrethLu.at(
        rho,
        series,
        regressors,
        doubt,
        title="Hildreth-Lu",
        settings=settings if len(values) > 1 else "",
        tried=tried,
    )


def _start(y: SeriesLike, x: Regressors) -> tuple[pd.Series, pd.DataFrame, LeastSquares]:
    series, regressors = paired(y, x)
    terms = ["intercept", *regressors.columns]
    require_length(series, len(terms) + 3, f"A regression with {len(terms)} coefficients and ρ", REMEDY)
    start = least_squares(with_intercept(regressors), series.to_numpy(), terms)
    if start.is_perfect:
        raise InputError(f"{PERFECT} There is no autocorrelation to remove. Use ts.regress(y, x).")
    return series, regressors, start


def _ratio(products: float, squares: float) -> float:
    if not squares or abs(products / squares - 1) < 1e-9:
        raise InputError(f"ρ has reached 1, where the intercept b0*/(1 - ρ) does not exist. {_DIFFERENCE}")
    return products / squares


def _grid(grid: SeriesLike) -> Floats:
    values = as_numbers([grid] if checks.is_number(grid) else grid, "grid").to_numpy()
    if len(values) > MAX_GRID:
        raise InputError(
            f"grid can have at most {MAX_GRID} values, but it has {len(values)}. Use larger steps."
        )
    if len(outside := values[~(np.abs(values) < 1 - 1e-9)]):
        raise InputError(
            f"Every ρ of the grid must be above -1 and below 1, but one is {outside[0]:g}. Leave it out. "
            "For ρ = 1, regress the differences of y on the differences of x."
        )
    return values.round(12) + 0.0


def _fits(start: LeastSquares, grid: Floats) -> Iterator[LeastSquares]:
    """The transformed regression at each ρ."""
    data = np.column_stack([start.design, start.y])
    now, before = np.hsplit(compressed(np.hstack([data[1:], data[:-1]])), 2)
    for rho in grid:
        rows = now - rho * before
        rows[:, 0] = now[:, 0]  # the intercept's column is not transformed
        yield least_squares(
            rows[:, :-1], rows[:, -1], start.terms, f"That happens at ρ = {rho:g}. Leave that ρ out of grid."
        )
