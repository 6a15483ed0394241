"""The step table of a search for outliers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core.autoregression import Autoregression
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.outliers.scores import ALONE, QUARTILE, innovation_scores

_LEVERAGE = "The diagonal of X (X'X)^{-1} X', where X holds the constant, if any, and the lags."
_REFITTED = "The fall in SSE when this row is left out. Its leverage is too near 1 for the short formula."


def step_table(
    model: Autoregression, sigma: float, typed: Sequence[tuple[int, float, str, float]], index: pd.Index
) -> StepTable:
    """`typed` holds (t, AO, type, size) of the outliers that were judged by this fit."""
    fit, column = model.regression, model.from_first
    h, io, _ = innovation_scores(model)
    alone = (np.flatnonzero(1 - h < ALONE) + model.p + 1).tolist()
    leverage, sums = _leverage(model)
    columns = [
        Column("y", "y_t", model.y, note="Observed."),
        Column("residual", "a_t", column(fit.residuals), model.residual_formula),
        Column("leverage", "h_t", column(h), leverage, "" if leverage else _LEVERAGE),
        Column(
            "IO",
            "IO_t",
            column(io),
            "residual[t]**2/(1 - leverage[t])",
            special=tuple(at(t, note=_REFITTED) for t in alone),
        ),
        Column("D", "D_t", column(np.sqrt(io) / sigma), "sqrt(IO[t])/sigma"),
    ]
    ao, size = np.full((2, len(model.y)), np.nan)
    for t, score, _, shift in typed:
        ao[t - 1], size[t - 1] = score, shift
    short = [t for t, _, kind, _ in typed if kind == "IO" and t not in alone]
    helpers = [
        Column("AO", "AO_t", ao, "SSE - SSE_left[t]"),
        Column(
            "SSE_left",
            "SSE^*_t",
            fit.sse - ao,
            note="The least SSE from changing this one value and refitting.",
        ),
        Column(
            "size",
            "Δ_t",
            size,
            note="The correction that leaves the least SSE, found by a search.",
            special=tuple(at(t, "residual[t]/(1 - leverage[t])") for t in short),
        ),
    ]
    constants = [
        *model.constants,
        *sums,
        Constant("SSE", "SSE", fit.sse, note="The sum of the squared residuals."),
        Constant("median", "median", sigma * QUARTILE, note="The median of the square roots of IO."),
        Constant("sigma", "σ", sigma, f"median/{QUARTILE}"),
    ]
    return StepTable(columns, constants, helpers, index)


def _leverage(model: Autoregression) -> tuple[str | None, list[Constant]]:
    """With one lag the leverage has a short formula. Here it is, with the totals that it uses."""
    if model.p > 1:
        return None, []
    lags = model.y[:-1]
    n = Constant("n", "n", len(model.y), note="The length of the series.")
    if not model.constant:
        return "y[t - 1]**2/S", [n, Constant("S", "S", float(lags @ lags), "Sum(y[i]**2, (i, 1, n - 1))")]
    return "1/(n - 1) + (y[t - 1] - mean)**2/S", [
        n,
        Constant("mean", "ȳ", float(lags.mean()), "Sum(y[i], (i, 1, n - 1))/(n - 1)"),
        Constant("S", "S", float(lags.var() * len(lags)), "Sum((y[i] - mean)**2, (i, 1, n - 1))"),
    ]
