"""How many times faster tslab is than the usual libraries, at the same job."""

import subprocess
import sys

import numpy as np
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.holtwinters import ExponentialSmoothing

import tslab as ts
from tests.benchmarks.timing import Figure, medians, ms

AIR = ts.datasets.load("air_passengers")
HURON = ts.datasets.load("lake_huron")


def figures():
    yield winters()
    yield arima("ARMA(1,1), lake_huron", HURON, (1, 0, 1), None)
    yield arima("Airline model, log air_passengers", np.log(AIR), (0, 1, 1), (0, 1, 1, 12))
    yield bootstrap()
    yield importing()


def winters():
    peer = {"trend": "add", "seasonal": "mul", "seasonal_periods": 12}
    ours, theirs = medians(
        lambda: ts.holt_winters(AIR, seasonal="multiplicative").forecast(12),
        lambda: ExponentialSmoothing(AIR.to_numpy(), **peer).fit().forecast(12),
    )
    return Figure(
        "Winters with fitted constants: statsmodels ÷ tslab", theirs / ours, ms(theirs, ours), least=3
    )


def arima(name, y, order, season):
    from statsforecast.models import ARIMA as QuickArima

    values, full = y.to_numpy(), season or (0, 0, 0, 0)
    quick = {"order": order, "seasonal_order": full[:3], "season_length": full[3] or 1, "method": "ML"}
    ours, *theirs = medians(
        lambda: ts.arima(y, order, season).coefficients,
        lambda: ARIMA(values, order=order, seasonal_order=full).fit().bse,
        lambda: QuickArima(**quick).fit(values).model_["var_coef"],
    )
    return Figure(f"{name}: the quicker peer ÷ tslab", min(theirs) / ours, ms(min(theirs), ours), least=2)


def bootstrap(replicates=2000, horizon=5):
    y = ts.ArimaProcess(ar=[0.5, 0.2], mean=10).simulate(100, seed=1).to_numpy()
    ours, theirs = medians(
        lambda: ts.bootstrap_forecast(y, 2, horizon, replicates=replicates, seed=1).table,
        lambda: _autoreg_loop(y, replicates, horizon),
        rounds=3,
    )
    return Figure(
        "AR(2) bootstrap, 2,000 replicates: AutoReg loop ÷ tslab", theirs / ours, ms(theirs, ours), least=50
    )


def _autoreg_loop(y, replicates, horizon):
    def run(start, c, phi1, phi2, shocks):
        path = start.tolist()
        for shock in shocks.tolist():
            path.append(c + phi1 * path[-1] + phi2 * path[-2] + shock)
        return np.array(path)

    random, fit = np.random.default_rng(1), AutoReg(y, 2).fit()
    errors, futures = fit.resid - fit.resid.mean(), []
    for _ in range(replicates):
        refit = AutoReg(run(y[:2], *fit.params.tolist(), random.choice(errors, len(y) - 2)), 2).fit()
        futures.append(run(y[-2:], *refit.params.tolist(), random.choice(errors, horizon))[2:])
    return np.percentile(futures, [2.5, 97.5], axis=0)


def importing():
    def load(module):
        return lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)

    ours, theirs = medians(load("tslab"), load("statsmodels.tsa.api"), rounds=5)
    return Figure("Import: tslab ÷ statsmodels.tsa.api", ours / theirs, ms(ours, theirs), most=0.5)
