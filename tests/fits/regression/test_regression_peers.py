"""Simulated data with several regressors, against statsmodels, SciPy and simulation."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import signal, stats
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.tsa.ardl import ARDL

import tslab as ts
from tslab.fits import durbin_watson as dw_distribution

RANDOM = np.random.default_rng(3)
X = pd.DataFrame({"a": RANDOM.normal(size=64).cumsum(), "b": RANDOM.normal(size=64)})
X, FUTURE = X.iloc[:60], X.iloc[60:]
Y = 5 + 2 * X["a"] - X["b"] + signal.lfilter([1], [1, -0.6], RANDOM.normal(size=60))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_rupiah_beside_a_rate():
    peer, units = sm.OLS(Y, sm.add_constant(X)).fit(), np.array([1e13, 1e-2])
    fit = ts.regress(Y, X * units)
    assert fit.coefficients["t"].tolist() == approx(peer.tvalues.tolist(), rel=1e-9)
    upper = peer.get_prediction(sm.add_constant(FUTURE)).conf_int(obs=True)[:, 1]
    assert fit.forecast_interval(x=FUTURE * units)["upper"].tolist() == approx(upper)
    assert ts.breusch_godfrey(fit, 4).p_value == approx(acorr_breusch_godfrey(peer, 4)[1])
    assert ts.durbin_watson(fit).p_value == approx(
        ts.durbin_watson(ts.regress(Y, X)).p_value, rel=1e-8, abs=0
    )
    assert ts.hildreth_lu(Y, X * units).table["SSE"].tolist() == approx(
        ts.hildreth_lu(Y, X).table["SSE"].tolist()
    )


def test_corrected_fits_agree_with_generalised_least_squares():
    fit = ts.cochrane_orcutt(Y, X)
    peer = sm.GLSAR(Y, sm.add_constant(X), rho=np.array([fit.rho])).fit()
    assert fit.coefficients["estimate"].tolist() == approx(peer.params.tolist())
    assert fit.coefficients["std_error"].tolist() == approx(peer.bse.tolist())
    assert ts.hildreth_lu(Y, X, np.arange(-999, 1000) / 1000).rho == approx(fit.rho, abs=0.0005)
    carried = peer.resid.iloc[-1] * fit.rho ** np.arange(1, 5)
    assert fit.forecast(x=FUTURE).tolist() == approx(peer.predict(sm.add_constant(FUTURE)) + carried)
    assert fit.residuals.iloc[1:].tolist() == approx(peer.wresid)
    star = (FUTURE.iloc[0] - fit.rho * X.iloc[-1]).tolist()
    spreads = [
        f.forecast_interval(x=x)["std_error"].iloc[0] for f, x in ((fit, FUTURE), (fit.transformed, star))
    ]
    assert spreads[0] == approx(spreads[1])


def test_ardl_with_two_regressors():
    fit, peer = ts.ardl(Y, X, 2, 1), ARDL(Y, 2, X, 1).fit()
    assert fit.coefficients["estimate"].tolist() == approx(peer.params.tolist())
    assert fit.forecast(x=FUTURE).tolist() == approx(peer.forecast(4, exog=FUTURE).tolist())
    assert fit.lag_weights(300).sum().to_dict() == approx(dict(fit.long_run))


def test_ardl_intervals_add_the_error_of_the_coefficients_to_that_of_the_future():
    fit, model = ts.ardl(Y, X, 2, 1), ARDL(Y, 2, X, 1)
    peer, s2 = model.fit(), fit.statistics["std_error"] ** 2
    b = peer.params.to_numpy()
    moved = [
        [model.predict(b + h, 60, 63, exog_oos=FUTURE) for h in side * np.eye(7)] for side in (1e-6, -1e-6)
    ]
    slopes = np.subtract(*moved).T / 2e-6
    future_only = peer.get_prediction(60, 63, exog_oos=FUTURE).var_pred_mean / peer.sigma2
    design = np.column_stack([np.ones(60), Y.shift(1), Y.shift(2), X.a, X.a.shift(), X.b, X.b.shift()])[2:]
    expected = s2 * (future_only + np.diag(slopes @ np.linalg.inv(design.T @ design) @ slopes.T))
    assert (fit.forecast_interval(x=FUTURE)["std_error"] ** 2).tolist() == approx(expected, rel=1e-5)


def test_lags_are_chosen_on_one_sample():
    choice = ts.select_lags(Y, X, 3, max_y_lags=2)
    for p, q in choice.table.index:
        columns = [*(Y.shift(i) for i in range(1, p + 1)), *(X.shift(j) for j in range(q + 1))]
        peer = sm.OLS(Y[3:], sm.add_constant(np.column_stack(columns)[3:])).fit()
        assert choice.loc[(p, q), ["aic", "bic"]].tolist() == approx([peer.aic, peer.bic])
    assert (choice.fit.y_lags, choice.fit.x_lags) == choice["aic"].idxmin()


def test_instruments():
    y, x = ts.datasets.load("sales_advertising").to_numpy().T
    own = np.column_stack([np.ones(39), y[:-1]])
    peer = IV2SLS(y[1:], np.column_stack([own, x[1:]]), np.column_stack([own, x[:-1]])).fit()
    fit = ts.koyck(y, x, "iv")
    assert fit.coefficients["t"].tolist() == approx(peer.tvalues)
    assert fit.statistics["f"] == approx(peer.fvalue)


def test_all_the_harmonics_are_the_dummies():
    y = ts.datasets.load("air_passengers")
    waves, dummies = ts.trend_regression(y, 2, 12, 6), ts.trend_regression(y, 2, 12)
    assert waves.forecast_interval(15).to_numpy() == approx(dummies.forecast_interval(15).to_numpy())


@pytest.mark.parametrize(
    ("top", "bottom", "f"), [(1, 1, 0.3), (1, 2, 9), (3, 20, 1), (100, 300, 0.2), (200, 2, 1e-3)]
)
def test_the_integral_keeps_its_digits_far_in_the_tail(top, bottom, f):
    """With eigenvalues of only 0 and 1, d is a ratio of chi-squares, so F gives its distribution."""
    law = dw_distribution.from_eigenvalues(np.r_[np.ones(top), np.zeros(bottom)])
    assert law.below(f * top / (f * top + bottom)) == approx(stats.f.cdf(f, top, bottom), rel=1e-8, abs=0)


def test_long_series_get_a_close_approximation_and_are_told(monkeypatch):
    noise = signal.lfilter([1], [1, -0.05], np.random.default_rng(1).normal(size=501))
    fit = ts.trend_regression(noise, 2, period=12)
    rough = ts.durbin_watson(fit)
    assert "approximation" in repr(rough)
    monkeypatch.setattr(dw_distribution, "LONGEST_EXACT", 600)
    exact = ts.durbin_watson(fit)
    assert "is exact" in repr(exact)
    assert rough.p_value == approx(exact.p_value, abs=1e-4)
    assert list(ts.durbin_watson_bounds(501, 3)) == approx(list(ts.durbin_watson_bounds(500, 3)), abs=5e-4)
    assert ts.durbin_watson_bounds(100_000, 1).lower == approx(2 - 1.645 * 2 / math.sqrt(100_000), abs=1e-4)
