"""Forecasts and their intervals: exact, free of the unit, and doubted where they cannot be right."""

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf

import tslab as ts
from tests.output.excel.sheets import column
from tests.support import assert_formulas_match

AIR = ts.datasets.load("air_passengers")
QUARTERS = [20, 31, 25, 14, 22, 29, 26, 12, 19, 32, 24, 15, 21, 30, 27, 13]
RUPIAH = np.array([15010, 15040, 15020, 15060, 15030, 15050, 15090, 15070, 15120, 15260, 15310, 15280.0])
FALLING = (100 - 7 * np.arange(12)) * np.tile([0.8, 1.2, 1.1, 0.9], 3)
on_the_boundary = pytest.mark.filterwarnings("ignore:ARIMA")


def noise(seed, n):
    return np.random.default_rng(seed).normal(size=n)


@on_the_boundary
def test_an_ma_term_near_1_has_rs_standard_errors():
    fit = ts.arima(QUARTERS, (0, 0, 0), (0, 1, 1, 4))
    assert fit.forecast_interval(5)["std_error"].tolist() == approx([1.4433757] * 5, rel=1e-3)
    assert "u17" in repr(fit.explain("std_error", 17))
    assert "only estimated" in repr(fit.forecast_steps(5))
    assert_formulas_match(fit.forecast_steps(9).steps)


@on_the_boundary
@pytest.mark.parametrize("method", ["ml", "uls", "css"])
@pytest.mark.parametrize("order", [(0, 1, 1), (1, 1, 2), (2, 0, 1)])
def test_the_variance_is_that_of_the_normal_distribution_given_the_data(order, method):
    fit, n, h = ts.arima(noise(2, 18), order, method=method), 18 - order[1], 6
    ar, ma = (np.r_[1, -np.array(part)] for part in (fit.process.ar, fit.process.ma))
    cov = toeplitz(arma_acovf(ar, ma, n + h, fit.statistics["sigma2"]))
    given = cov[n:, n:] - cov[n:, :n] @ np.linalg.solve(cov[:n, :n], cov[:n, n:])
    sums = np.tri(h) if order[1] else np.eye(h)
    assert fit.forecast_interval(h)["std_error"].tolist() == approx(
        np.diag(sums @ given @ sums.T) ** 0.5, rel=1e-6
    )


@on_the_boundary
def test_the_workbook_holds_the_exact_variance(tmp_path):
    path = ts.arima(QUARTERS, (0, 0, 0), (0, 1, 1, 4)).forecast_steps(5).to_excel(tmp_path / "a")
    live, cached = (openpyxl.load_workbook(path, data_only=only) for only in (False, True))
    assert column(live, "unsure")[18].coordinate in column(live, "std_error")[18].value
    assert column(cached, "std_error")[18].value == approx(1.4433757, rel=1e-3)


def test_a_long_series_keeps_the_textbooks_formula():
    fit = ts.arima(ts.datasets.load("internet_usage"), (1, 1, 1))
    assert "unsure" not in fit.forecast_steps(3).table
    assert "stationary after differencing = yes" in repr(fit)
    assert "stationary = yes" not in repr(fit)


def test_a_stationary_fit_does_not_make_a_trend_stationary():
    assert "unit root can give such a fit" in repr(ts.arima(AIR, (1, 0, 0)))
    assert "unit root" not in repr(ts.arima(ts.datasets.load("truck_defects"), (1, 0, 0)))


def test_a_root_at_minus_1_does_not_ask_for_a_difference():
    with pytest.warns(UserWarning, match="season or a cycle") as caught:
        ts.arima(np.tile([5, -5], 40) + 0.1 * noise(0, 80), (1, 0, 0))
    assert "difference" not in str(caught[0].message)


FITS = {
    "winters": lambda y: ts.holt_winters(y, 4, "multiplicative", 0.3, 0.1, 0.1),
    "additive": lambda y: ts.holt_winters(y, 4, "additive", 0.3, 0.1, 0.1),
    "decompose": lambda y: ts.decompose(y, 4, "multiplicative"),
    "holt": lambda y: ts.holt(y, 0.3, 0.1),
    "brown": lambda y: ts.brown(y, 0.3),
    "average": lambda y: ts.double_moving_average(y, 4),
    "line": ts.trend_regression,
    "drift": lambda y: ts.arima(y, (0, 1, 0), constant=True),
    "on x": lambda y: ts.regress(y, np.arange(12)).given(np.arange(12, 20)),
}


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("unit", [1, 1e-20])
def test_a_forecast_below_0_gives_one_warning_that_names_it(name, unit):
    fit = FITS[name](FALLING * unit)
    with pytest.warns(UserWarning) as caught:
        first = np.argmax(fit.forecast(8).to_numpy() < 0) + 1
    assert len(caught) == 1
    assert f"The forecast is below 0 at h = {first}," in str(caught[0].message)
    fit.plot(horizon=8)  # the picture shows it, and warnings are errors here


@pytest.mark.parametrize(
    "interval",
    [
        lambda y: ts.arima(y, (0, 0, 0)).forecast_interval(2),
        lambda y: ts.trend_regression(y, 0).forecast_interval(2),
        lambda y: ts.bootstrap_forecast(y, 1, 2, seed=1).table,
    ],
)
def test_a_limit_below_0_is_doubted_only_where_y_is_never_negative(interval):
    y = np.exp(noise(0, 60))
    with pytest.warns(UserWarning, match="lower limit is below 0 at h = 1.*fit_transformed"):
        interval(y)
    with pytest.warns(UserWarning, match="report 0"):  # 0 has no logarithm
        interval(np.floor(y))
    assert interval(y - 1)["lower"].max() < 0


def test_a_table_that_shows_forecasts_below_0_says_so():
    assert "below 0 at h = 2" in repr(ts.holt([50, 41, 33, 22, 12], 0.5, 0.5))
    assert "below 0 at h = 1" in repr(ts.arima(np.exp(noise(0, 60)), (0, 0, 0)).forecast_steps())
    assert repr(ts.explore(ts.holt, [50, 41, 33, 22, 12])).count("below 0") == 1


def test_a_forecast_of_0_is_not_below_0():
    assert ts.holt([0.4, 0.3, 0.2, 0.1], 0.3, 0.1).forecast(1).iloc[0] == approx(0)


def test_logarithms_may_be_negative():
    fit = ts.fit_transformed(ts.arima, AIR / 100, order=(0, 1, 0))
    assert fit.inner.forecast_interval(60)["lower"].min() < 0 < fit.forecast_interval(60)["lower"].min()


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (lambda: ts.arima(AIR[:13], (0, 0, 0), (1, 0, 0)), "too short for a seasonal term.*at least 24"),
        (lambda: ts.arima(AIR[:30], (0, 1, 0), (0, 1, 1)), "too short for a seasonal term.*at least 37"),
        (lambda: ts.arima(AIR[:9], (2, 0, 2)), "too short for 5 coefficients"),
        (
            lambda: ts.select_arima(AIR[:14], 0, 1, 0, seasonal_order=(1, 0, 0)),
            "too short for a seasonal term",
        ),
        (lambda: ts.trend_regression(AIR[:15], period=12), "too short for a season of 12"),
        (lambda: ts.holt_winters(AIR[:24], initial="decomposition"), "too short to fit gamma"),
    ],
)
def test_too_little_data_is_doubted(fit, words):
    with pytest.warns(UserWarning, match=words):
        fit()


@pytest.mark.filterwarnings("ignore:The best power", "ignore:ARIMA")
@pytest.mark.parametrize("power", [None, -5, -1, 0, 0.5, 5, 12])
@pytest.mark.parametrize("method", [lambda y: ts.arima(y, (0, 1, 1)), ts.holt, ts.trend_regression])
def test_a_transformed_fit_does_not_depend_on_the_unit(method, power):
    def ahead(unit):
        fit = ts.fit_transformed(method, RUPIAH * unit, power)
        more = [fit.forecast_mean(1), fit.forecast_interval(1)["upper"]] if method is not ts.holt else []
        return np.concatenate([fit.forecast(2), *more]) / unit

    plain = ahead(1 / 15000)  # values near 1 need no rescaling
    assert plain[0] == approx(15280, abs=92)
    for unit in 1, 1e-9, 1e12:
        assert ahead(unit) == approx(plain, abs=0.01)


def test_an_ordinary_power_keeps_the_usual_scale():
    assert ts.fit_transformed(ts.naive, AIR, 0.5).inner.y.tolist() == approx(2 * (AIR**0.5 - 1))


def test_a_far_power_is_held_at_5_and_says_so():
    with pytest.warns(UserWarning, match="The fit uses the power -5"):
        fit = ts.fit_transformed(ts.naive, RUPIAH, power=None)
    assert "((y/15100)^lambda - 1)/lambda" in repr(fit)


@pytest.mark.parametrize(
    "method",
    [
        lambda y: ts.holt_winters(y, 12, "multiplicative", 0.3, 0.1, 0.1),
        lambda y: ts.decompose(y, trend="exponential"),
        lambda y: ts.arima(y, (0, 0, 0), constant=False),
    ],
)
def test_a_method_that_measures_from_0_is_doubted_on_a_transformed_scale(method):
    with pytest.warns(UserWarning, match="depends on the unit of y"):
        plain, scaled = (
            ts.fit_transformed(method, AIR * unit).forecast(1).iloc[0] / unit for unit in (1, 1e3)
        )
    assert plain != approx(scaled, rel=1e-5)


def test_a_transformed_regression_takes_future_values_of_x():
    x = noise(0, 20)
    limits = ts.regress(np.log(AIR[:20]), x).forecast_interval(x=[1, 2]).drop(columns="std_error")
    fit = ts.fit_transformed(ts.regress, AIR[:20], x=x)
    assert fit.forecast_interval(x=[1, 2]).to_numpy() == approx(np.exp(limits).to_numpy())
    assert fit.forecast(x=[1, 2]).tolist() == approx(np.exp(limits["forecast"]))
