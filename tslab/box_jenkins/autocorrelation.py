"""The sample autocorrelation r_k, with its working all the way back to y."""

import numpy as np
import pandas as pd

from tslab.box_jenkins.working import Working
from tslab.core.chart import Chart, Guide, Panel, Points
from tslab.core.correlation import autocorrelations
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats


def _deviations(y: Floats) -> tuple[list[Column], list[Constant]]:
    deviations = y - y.mean()
    columns = [
        Column("y", "y_t", y, note="An observation."),
        Column("deviation", "z_t", deviations, "y[t] - mean"),
    ]
    constants = [
        Constant("n", "n", len(y), note="The number of observations."),
        Constant("mean", "ȳ", float(y.mean()), "Sum(y[i], (i, 1, n))/n"),
        Constant("SS", "SS", float(deviations @ deviations), "Sum(deviation[i]**2, (i, 1, n))"),
    ]
    return columns, constants


def acf_steps(y: Floats, lags: int) -> StepTable:
    """A table of the one column r_k, for other tables to extend."""
    helpers, constants = _deviations(y)
    formula = "Sum(deviation[i]*deviation[i - k], (i, k + 1, n))/SS"
    return StepTable([Column("acf", "r_k", autocorrelations(y, lags), formula, row="k")], constants, helpers)


def products(series: pd.Series, k: int) -> Working:
    """The table by t from which one r_k is found by hand."""
    columns, constants = _deviations(series.to_numpy())
    now = columns[1].values
    earlier = np.r_[np.full(k, np.nan), now[:-k]]
    columns += [
        Column("lagged", f"z_{{t-{k}}}", earlier, "deviation[t - k]"),
        Column("product", "P_t", now * earlier, "deviation[t]*lagged[t]"),
        Column("square", "z_t^2", now**2, "deviation[t]**2"),
    ]
    r = float(now[k:] @ now[:-k] / (now @ now))
    constants += [
        Constant("k", "k", k, note="The lag."),
        Constant("acf", f"r_{{{k}}}", r, "Sum(product[i], (i, k + 1, n))/SS"),
    ]
    steps = StepTable(columns, constants, index=series.index)
    layers = Guide(x=0), Guide(y=0), Points(earlier[k:], now[k:], role="fit")
    panel = Panel(layers, f"Deviations from the mean, at lag {k}", Marked(f"z_{{t-{k}}}"), Marked("z_t"))
    return Working(
        title=f"The autocorrelation at lag {k}",
        working=steps,
        picture=Chart([panel]),
        below=[steps.explain("acf")],
    )
