"""What the tests of residuals conclude, and that they take residuals as a fit gives them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.stats.diagnostic import acorr_ljungbox

import tslab as ts

NILE, AIR = ts.datasets.load("nile"), ts.datasets.load("air_passengers")
RESIDUALS = ts.arima(NILE, (0, 1, 0)).residuals


def noise(seed, n):
    return np.random.default_rng(seed).normal(size=n)


BURSTS = noise(0, 300) * np.tile(np.repeat([1, 6, 1], [40, 20, 40]), 3)


@pytest.mark.parametrize("unit", [1, 1e90, 1e-90])
def test_mcleod_li_is_rs_box_test_of_the_squares(unit):
    test = ts.mcleod_li(NILE.diff() * unit, 6)
    assert (test.statistic, test.p_value, test.df) == approx((3.6245604, 0.72733045, 6))


@pytest.mark.parametrize(
    "fit",
    [
        lambda: ts.arima(100 + BURSTS.cumsum(), (0, 1, 0)),
        lambda: ts.trend_regression(BURSTS),
        lambda: ts.regress(BURSTS, noise(1, 300)),
        lambda: ts.ardl(BURSTS, noise(1, 300)),
        lambda: ts.cochrane_orcutt(BURSTS, noise(1, 300)),
    ],
)
def test_calm_and_wild_stretches_are_a_changing_variance(fit):
    checks = fit().diagnostics()
    outside = acorr_ljungbox(checks.residuals**2, [10])
    assert checks["no variance clusters"].statistic == approx(outside["lb_stat"].iloc[0])
    assert "constant variance" in checks.conclusion
    assert "No sign of a changing variance" not in repr(checks)


def test_autocorrelation_is_not_reported_as_a_changing_variance():
    checks = ts.trend_regression(ts.ArimaProcess(ar=[0.9]).simulate(300, 1)).diagnostics()
    assert "perhaps by autocorrelation" in checks["no variance clusters"].conclusion
    assert "mend that first" in checks.conclusion


def test_a_wild_season_is_no_stretch():
    assert "pattern" in ts.mcleod_li(noise(0, 200) * np.tile([1, 1, 1, 9], 50), 8).conclusion
    assert "calm and wild stretches" in ts.mcleod_li(BURSTS, 8).conclusion


def test_a_season_that_durbin_watson_misses_is_found():
    checks = ts.trend_regression(ts.datasets.load("mountain_bike")).diagnostics()
    assert checks["independence"].conclusion == "There is not enough evidence of autocorrelation at lag 1."
    assert checks["independence, more lags"].reject
    assert "independence" in checks.conclusion


def test_without_regressors_the_variance_is_tested_against_time():
    checks = ts.trend_regression(noise(0, 100) * np.arange(1, 101), degree=0).diagnostics()
    assert checks["constant variance"].reject


def test_a_few_residuals_clear_nothing():
    assert "with 4 residuals they miss most" in ts.trend_regression([3, 5, 4, 8]).diagnostics().conclusion


def test_residuals_of_one_size_have_no_clusters():
    assert ts.mcleod_li([1, -1] * 6, 3).p_value == 1


@pytest.mark.parametrize("test", [ts.durbin_watson, ts.runs_test])
def test_a_one_sided_test_says_when_the_data_point_the_other_way(test):
    fit = ts.trend_regression(np.tile([1, -1], 10) + 0.3 * noise(1, 20))
    assert 'Try alternative="negative"' in repr(test(fit, "positive"))
    assert "other way" not in repr(test(fit, "negative"))


@pytest.mark.parametrize(("p", "shown"), [(0.04996, "0.04996"), (0.0500004, "0.0500004"), (0.0512, "0.0512")])
def test_a_p_value_is_never_rounded_onto_the_level(p, shown):
    assert f"p-value = {shown}\n" in repr(replace(ts.ljung_box(NILE, 3), p_value=p))


def test_unit_root_tests_do_not_clear_a_season():
    y = 5 * np.tile([1, 0, -1, 0], 25) + noise(0, 100)
    for test in ts.adf(y, lags=0), ts.kpss(y):
        assert "does not look for a season" in repr(test)


def test_kpss_doubts_a_rejection_that_its_lags_force():
    with pytest.warns(UserWarning, match="often rejects a stationary series"):
        test = ts.kpss(noise(0, 20), "linear", lags=10)
    assert test.reject and "not reliable" in repr(test)


@pytest.mark.filterwarnings("ignore:BIC chose")
def test_adf_seldom_calls_a_short_random_walk_stationary_without_a_doubt():
    tests = [ts.adf(noise(seed, 25).cumsum(), "linear") for seed in range(300)]
    assert np.mean([test.reject for test in tests]) > 0.12  # the search for lags does this
    assert np.mean([test.reject and "not reliable" not in repr(test) for test in tests]) < 0.08


def test_an_eacf_too_small_for_a_triangle_says_so():
    assert "at least two rows" in repr(ts.eacf(noise(0, 50), 0, 3))


def test_residuals_with_leading_blanks_give_rs_values():
    assert ts.ljung_box(RESIDUALS, 8).statistic == approx(25.618998)
    assert ts.correlogram(RESIDUALS, 3).acf.tolist() == approx([-0.40204263, -0.044274622, 0.027404578])


@pytest.mark.parametrize(
    "use",
    [
        lambda e: ts.box_pierce(e, 5),
        lambda e: ts.mcleod_li(e, 5),
        lambda e: ts.runs_test(e).statistic,
        lambda e: ts.correlogram(e).durbin_levinson,
        lambda e: ts.bootstrap(e, "mean", 50, seed=1),
        lambda e: ts.arima(e, (1, 0, 0)),
        lambda e: ts.select_arima(e, 0, 1, 0),
        lambda e: ts.moment_estimates(e, (1, 0, 0)),
        lambda e: ts.explore(ts.correlogram, e),
        lambda e: ts.explore(ts.arima, e),
        ts.adf,
        ts.kpss,
        ts.eacf,
        ts.madn,
        ts.difference,
        ts.project.differences,
    ],
)
def test_leading_blanks_are_left_out(use):
    residuals = ts.moving_average(NILE, 3).residuals
    assert repr(use(residuals)) == repr(use(residuals.dropna()))


@pytest.mark.parametrize(
    "use", [lambda: ts.holt(RESIDUALS), lambda: ts.regress(NILE, RESIDUALS), lambda: ts.adf(NILE.diff(-1))]
)
def test_nobody_is_told_to_invent_values_at_an_end(use):
    with pytest.raises(ValueError, match="Leave the") as error:
        use()
    assert "fill_missing" not in str(error.value)


def test_a_gap_after_leading_blanks_is_named_by_its_own_period():
    with pytest.raises(ValueError, match=r"gap\) at t = 5\."):
        ts.ljung_box(pd.Series([np.nan, np.nan, 1, 3, np.nan, 2, 5, 4]), 2)


def test_a_fit_in_place_of_its_residuals_gets_the_remedy():
    with pytest.raises(ValueError, match=r"fit\.residuals"):
        ts.ljung_box(ts.naive(AIR), 5)


def test_residuals_in_place_of_autocorrelations_get_the_remedy():
    with pytest.raises(ValueError, match=r"use ts\.correlogram"):
        ts.durbin_levinson(RESIDUALS)
