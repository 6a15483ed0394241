import numpy as np
import pytest
from statsmodels.tsa.stattools import adfuller

import tslab as ts
from tests.support import assert_formulas_match
from tslab.fits.unit_roots import LAWS

load = ts.datasets.load
# statsmodels 0.15 adfuller: τ, p-value, lags and critical values.
ADF = [
    (
        "truck_defects",
        {"trend": "none", "lags": 0},
        -0.8245328554,
        0.3602364784,
        0,
        [-2.618427087, -1.948476129, -1.61188774],
    ),
    (
        "truck_defects",
        {"trend": "constant", "lags": 2},
        -2.761807401,
        0.06393979927,
        2,
        [-3.596635636, -2.933297332, -2.604990975],
    ),
    (
        "truck_defects",
        {"trend": "linear", "lags": 1},
        -3.520877456,
        0.03720935128,
        1,
        [-4.186369342, -3.518049983, -3.189584486],
    ),
    (
        "truck_defects",
        {"trend": "constant", "max_lags": 6},
        -4.174233617,
        0.0007282904301,
        0,
        [-3.588573396, -2.929885661, -2.603184566],
    ),
    (
        "lake_huron",
        {"trend": "none", "lags": 0},
        -0.06335256367,
        0.6628083815,
        0,
        [-2.589174967, -1.944092498, -1.614342512],
    ),
    (
        "lake_huron",
        {"trend": "constant", "lags": 2},
        -3.087003692,
        0.02753004328,
        2,
        [-3.501137328, -2.892480052, -2.583274931],
    ),
    (
        "lake_huron",
        {"trend": "linear", "lags": 1},
        -4.154064435,
        0.005246812055,
        1,
        [-4.056309393, -3.457255087, -3.154434519],
    ),
    (
        "lake_huron",
        {"trend": "constant", "max_lags": 6},
        -3.897668384,
        0.002052073679,
        1,
        [-3.500378887, -2.892151967, -2.583099796],
    ),
]
EVIEWS = {
    "r_squared": 0.675911,
    "adj_r_squared": 0.675911,
    "std_error": 0.521155,
    "sse": 11.40731,
    "log_likelihood": -32.48502,
    "mean_y": -0.005581,
    "sd_y": 0.91545,
    "aic_per_obs": 1.557443,
    "bic_per_obs": 1.598401,
    "hqc_per_obs": 1.572547,
    "durbin_watson": 2.135385,
}
# R's tseries: kpss.test with each null (statistic, p-value), then adf.test (statistic, lags).
TSERIES = {
    "truck_defects": ((0.2404866, 0.1), (0.08266223, 0.1), (-2.549718, 3)),
    "lake_huron": ((0.9952901, 0.01), (0.2000645, 0.01597582), (-2.779592, 4)),
    "internet_usage": ((0.4542448, 0.05377381), (0.1979444, 0.01677085), (-2.64208, 4)),
}


@pytest.mark.parametrize(("name", "settings", "tau", "p_value", "lags", "critical"), ADF)
def test_adf_is_that_of_statsmodels(name, settings, tau, p_value, lags, critical):
    test = ts.adf(load(name), **settings)
    assert (test.statistic, test.p_value, test.lags) == pytest.approx((tau, p_value, lags))
    assert [test.critical_values[level] for level in (0.01, 0.05, 0.10)] == pytest.approx(critical)


def test_the_regression_is_that_of_eviews():
    test = ts.adf(ts.difference(load("truck_defects")), trend="none")
    assert (test.statistic, test.lags) == pytest.approx((-9.359429, 0), abs=1e-6)
    assert test.critical_values[0.01] == pytest.approx(-2.619851, abs=5e-4)
    assert {name: test.regression.statistics[name] for name in EVIEWS} == pytest.approx(EVIEWS, abs=1e-5)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize(("trend", "code"), [("none", "n"), ("constant", "c"), ("linear", "ct")])
def test_lags_are_chosen_as_in_statsmodels(trend, code, criterion):
    for seed in range(6):
        y = ts.ArimaProcess([0.5, -0.3], [-0.6], d=seed % 2, mean=20).simulate(60 + 30 * seed, seed)
        test, peer = ts.adf(y, trend, max_lags=8, criterion=criterion), adfuller(y, 8, code, criterion)
        assert (test.statistic, test.p_value, test.lags) == pytest.approx([peer[0], peer[1], peer[2]])
        assert test.criteria.min() == pytest.approx(peer[5])


@pytest.mark.parametrize("name", TSERIES)
def test_both_tests_are_rs(name):
    y, (level, linear, (tau, lags)) = load(name), TSERIES[name]
    for trend, expected in ("constant", level), ("linear", linear):
        test = ts.kpss(y, trend)
        assert (test.statistic, test.p_value) == pytest.approx(expected)
    assert ts.adf(y, "linear", lags).statistic == pytest.approx(tau)


def test_kpss_says_when_its_p_value_is_beyond_the_table():
    far = ts.kpss(load("lake_huron"), significance=0.01)
    assert far.reject
    assert "< 0.01" in repr(far)
    assert "> 0.10" in repr(ts.kpss(load("truck_defects")))
    assert not ts.kpss(load("truck_defects"), significance=0.1).reject


def test_every_cell_equals_its_formula():
    y = load("truck_defects").iloc[:14]
    for test in ts.adf(y, lags=2), ts.kpss(y), ts.kpss(y, "linear", 0):
        assert_formulas_match(test.steps)


@pytest.mark.parametrize("trend", LAWS)
def test_the_drawn_density_has_five_percent_below_the_critical_value(trend):
    law = LAWS[trend]
    taus = np.linspace(-8, law.critical[0.05][0], 2000)
    assert law.density(taus).sum() * (taus[1] - taus[0]) == pytest.approx(0.05, abs=0.001)


def test_a_rate_that_seldom_moves_can_be_tested():
    rate = [6.0] * 20 + [5.75] * 3 + [5.5] * 2
    assert not ts.adf(rate).reject


def test_many_chosen_lags_in_a_short_series_are_doubted():
    with pytest.warns(UserWarning, match="not reliable"):
        ts.adf(load("mountain_bike"))


def test_a_p_value_and_a_critical_value_that_disagree_are_pointed_out():
    tests = (ts.adf(ts.ArimaProcess([0.5]).simulate(15, seed), lags=0) for seed in range(200))
    close = next(test for test in tests if test.critical_values[0.05] < test.statistic < -2.9)
    assert close.reject
    assert "close call" in repr(close)
