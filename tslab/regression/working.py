"""The step table of a regression: its data, the fitted values and residuals, and the totals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core.least_squares import LeastSquares
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.types import Floats

LONGEST_FORMULA = 60  # terms


def regressor_names(x: pd.DataFrame) -> list[tuple[str, str]]:
    """Our own name and symbol for each regressor, because a student's names never enter a formula."""
    count = x.shape[1]
    return [("x", "x_{t}")] if count == 1 else [(f"x{k}", f"x_{{{k},t}}") for k in range(1, count + 1)]


def response_column(y: pd.Series) -> Column:
    return Column("y", "y_t", y.to_numpy(), note="Observed.")


def regressor_columns(x: pd.DataFrame) -> list[Column]:
    pairs = zip(regressor_names(x), x.to_numpy().T, strict=True)
    return [Column(name, symbol, values, note="Observed.") for (name, symbol), values in pairs]


def padded(values: Floats, n: int) -> Floats:
    """The values in the last of n rows, with blanks before them."""
    return np.concatenate([np.full(n - len(values), np.nan), values])


def weighted_sum(factors: Sequence[str]) -> str | None:
    """b0 + b1*first + b2*second + ..., unless that is too long to read."""
    terms = ["b0", *(f"b{k}*{factor}" for k, factor in enumerate(factors, 1))]
    return " + ".join(terms) if len(terms) <= LONGEST_FORMULA else None


def regression_steps(
    fit: LeastSquares,
    columns: Sequence[Column],
    factors: Sequence[str],
    index: pd.Index,
    *,
    response: str = "y",
    constants: Sequence[Constant] = (),
    ahead: str | None = None,
    source: str = "",
) -> StepTable:
    """`factors` are what b1, b2, ... multiply, as formulas. `source` names a fit other than least squares."""
    n, k = len(index), len(fit.terms)
    span = f"(t, {n - len(fit.y) + 1}, {n})"
    formula = weighted_sum(factors)
    note = "" if formula else "The intercept, plus each coefficient times its regressor."
    results = [
        Column("fitted", "ŷ_t", padded(fit.y - fit.residuals, n), formula, note, ahead=ahead),
        Column("residual", "e_t", padded(fit.residuals, n), f"{response}[t] - fitted[t]"),
    ]
    mean = Constant("mean_y", "ȳ", float(fit.y.mean()), f"Sum({response}[t], {span})/{len(fit.y)}")
    if k == 2:
        estimates = _line_constants(fit, factors[0], response, span)
    else:
        source = source or "By least squares: together, the coefficients make SSE smallest."
        estimates = [
            Constant(f"b{j}", f"b_{{{j}}}", b, note=source) for j, b in enumerate(fit.estimates.tolist())
        ]
    total = float(np.sum((fit.y - mean.value) ** 2))
    totals = [
        Constant("SSE", "SSE", fit.sse, f"Sum(residual[t]**2, {span})"),
        Constant("SST", "SST", total, f"Sum(({response}[t] - mean_y)**2, {span})"),
        Constant("std_error", "s", (fit.sse / fit.df) ** 0.5, f"sqrt(SSE/({len(fit.y)} - {k}))"),
    ]
    if np.ptp(fit.y):
        totals.append(Constant("r_squared", "R^2", 1 - fit.sse / total, "1 - SSE/SST"))
    return StepTable([*columns, *results], [*constants, mean, *estimates, *totals], index=index)


def _line_constants(fit: LeastSquares, factor: str, response: str, span: str) -> list[Constant]:
    """With one regressor, least squares has the formulas that students know."""
    x, (intercept, slope) = fit.design[:, 1], fit.estimates.tolist()
    dx, dy = x - x.mean(), fit.y - fit.y.mean()
    return [
        Constant("mean_x", "x̄", float(x.mean()), f"Sum({factor}, {span})/{len(x)}"),
        Constant(
            "Sxy", "S_{xy}", float(dx @ dy), f"Sum(({factor} - mean_x)*({response}[t] - mean_y), {span})"
        ),
        Constant("Sxx", "S_{xx}", float(dx @ dx), f"Sum(({factor} - mean_x)**2, {span})"),
        Constant("b1", "b_1", slope, "Sxy/Sxx"),
        Constant("b0", "b_0", intercept, "mean_y - b1*mean_x"),
    ]
