"""The controls of ARIMA estimation: the order against the checks of the residuals."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins.correlograms import spike_panel
from tslab.box_jenkins.estimation.criterion import METHODS
from tslab.box_jenkins.estimation.fit import ArimaFit
from tslab.box_jenkins.estimation.fitting import arima
from tslab.box_jenkins.inputs import usual_lags
from tslab.core.chart import Chart, observed, time_panel
from tslab.core.correlation import autocorrelations
from tslab.core.problems import InputError
from tslab.core.report import Block, Frame, Notice, Pairs
from tslab.core.series import as_series
from tslab.core.types import frozen
from tslab.explorers.plan import Control, Menu, Plan, Slider


@frozen
class _CheckedFit(ArimaFit):
    """The same fit, drawn beside the ACF of its residuals."""

    def chart(self, horizon: int | None = None, test: pd.Series | None = None) -> Chart:
        if horizon or test is not None:
            return super().chart(horizon, test)
        scaled = self.estimate.errors.scaled
        lags = min(max(usual_lags(len(self.y)), 2 * self.estimate.model.m), len(scaled) - 1)
        band = np.full(lags, 1.96 / math.sqrt(len(scaled)))
        fitted = time_panel(self.y, [observed(self.y), *self._fit_layers()], "One-step forecasts")
        return Chart([fitted, spike_panel("ACF of the residuals", autocorrelations(scaled, lags), band)], 2)

    def brief(self) -> Sequence[Block]:
        figures = {"model": self.title, "RMSE": self.accuracy["RMSE"]}
        figures |= {name.upper(): round(self.statistics[name], 2) for name in ("aic", "bic")}
        table = [Frame(self.coefficients)] if self.parameters else []
        try:
            test = self.ljung_box()
        except InputError:
            return [Pairs(figures), "There are too few residuals for the Ljung-Box test.", *table]
        verdict = "The residuals are autocorrelated." if test.reject else "The residuals may be white noise."
        figures["Ljung-Box p-value"] = test.p_value
        return [Pairs(figures), Notice("", verdict, "doubt" if test.reject else "good"), *table]


def _fit(y: pd.Series, p: int = 0, d: int = 0, q: int = 0, **settings: Any) -> ArimaFit:
    fit = arima(y, **{"order": (p, d, q), **settings})
    return _CheckedFit(title=fit.title, y=fit.y, parameters=fit.parameters, estimate=fit.estimate)


def _plan(y: Any, **fixed: Any) -> Plan:
    orders: list[Control] = [
        Slider("p", "AR order p", 0, 4, 0),
        Slider("d", "differences d", 0, 2, 0),
        Slider("q", "MA order q", 0, 4, 0),
    ]
    methods = Menu("method", "Method", {words: name for name, words in METHODS.items()})
    return Plan(
        [*orders * ("order" not in fixed), methods], _fit, {"y": as_series(y, late_start=True)}, costly=True
    )


PLANS = {arima: _plan}
