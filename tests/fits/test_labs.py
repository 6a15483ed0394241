"""What the labs run besides the methods. The expected numbers are R's."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tslab as ts
from tests.support import assert_formulas_match

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AIR, NILE, HURON, USAGE, RUPIAH, MACRO = map(
    ts.datasets.load, ["air_passengers", "nile", "lake_huron", "internet_usage", "rupiah", "us_macro"]
)
PRICES = RUPIAH[["oil", "coffee"]]
RAIN = pd.Series([0, 3.5, 0, 0, 12, 40, 0.5, 0, 7, 0, 0, 22, 1, 0])


def test_mase_with_either_naive_forecast():
    """R's accuracy gives the first for test data that are a ts, and the second for a plain vector."""
    train, test = ts.split(AIR, 8)
    forecasts = ts.naive(train, 12).forecast(8)
    assert [ts.mase(test, forecasts, train, m) for m in (12, 1)] == approx([1.57503908, 2.01693227])


def test_jarque_bera_and_mcleod_li_with_their_working():
    normal, clusters = ts.jarque_bera(NILE), ts.mcleod_li(np.diff(NILE), 6)
    assert (normal.statistic, normal.p_value) == approx((2.1194043, 0.34655902))
    assert (clusters.statistic, clusters.explain("Q", 6).value) == approx((3.6245604, 3.6245604))
    assert_formulas_match(ts.jarque_bera(NILE[:12]).steps)


def test_encompassing():
    y, x = MACRO["consumption"], MACRO["dpi"]
    test = ts.encompassing_test(ts.distributed_lag(y, x, 2), ts.ardl(y, x.rename("income")))
    assert test.table["f"].tolist() == approx([4077.68584, 31.0519578])
    assert test.table["p_value"].iloc[1] == approx(1.89555598e-12, abs=0, rel=1e-5)
    assert_formulas_match(test.steps)
    nested = ts.encompassing_test(ts.ardl(y, x), ts.regress(y, x))
    assert nested.reject == (False, True)
    assert nested.conclusion.startswith("The first encompasses")


def test_each_regressor_has_its_own_lags():
    fit = ts.ardl(RUPIAH["rupiah"], PRICES, 1, {"coffee": 3, "oil": 1})
    b = [-2.5560801, 0.99764682, -9.8869239, 11.093179, -575.16291, 616.54934, -222.28081, 173.71961]
    assert fit.coefficients["estimate"].tolist() == approx(b)
    assert fit.long_run["coffee"] == approx(sum(b[4:]) / (1 - b[1]), rel=1e-4)
    row = [1, RUPIAH["rupiah"].iloc[-1], 80, PRICES["oil"].iloc[-1], 2, *PRICES["coffee"].iloc[:-4:-1]]
    assert fit.forecast(x={"oil": 80, "coffee": 2}).iloc[0] == approx(np.dot(row, b))
    assert_formulas_match(
        ts.distributed_lag(RUPIAH["rupiah"][:15], PRICES[:15], {"oil": 0, "coffee": 2}).steps
    )


def test_regression_with_arima_errors():
    train, test = ts.split(RUPIAH, 6)
    fit = ts.arima(train["rupiah"], (0, 1, 1), x=train[["oil", "coffee"]])
    assert fit.parameters == approx(
        {"ma1": -0.348100233, "oil": -9.31522738, "coffee": -456.360167}, rel=1e-3
    )
    assert fit.coefficients["std_error"].tolist() == approx([0.0988021454, 3.64901296, 226.671051], rel=2e-3)
    assert fit.statistics["log_likelihood"] == approx(-1026.10368)
    ahead = fit.forecast_interval(x=test[:3])
    assert [*ahead["forecast"], *ahead["std_error"]] == approx(
        [14859.384, 14847.1521, 14896.1348, 236.803314, 397.475208, 509.801209], rel=1e-4
    )
    assert fit.one_step(test["rupiah"], x=test).iloc[-2:].tolist() == approx(
        [15692.2661, 15735.4374], rel=1e-5
    )
    assert all(list(larger.parameters)[-2:] == ["oil", "coffee"] for larger in fit.overfit().fits.values())


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_regressor_with_a_mean_in_any_unit(unit):
    fit = ts.arima(HURON, (2, 0, 0), x=pd.Series(unit * np.arange(1, 99), name="time"))
    assert (unit * fit.coefficients.loc["time", ["estimate", "std_error"]]).tolist() == approx(
        [-0.021567926, 0.0080996372], rel=1e-3
    )
    assert fit.forecast(x=unit * np.arange(99, 102)).tolist() == approx([579.39725, 578.80523, 578.36809])


@pytest.mark.parametrize("method", ["ml", "css", "uls"])
def test_the_working_of_arima_with_regressors(method, tmp_path):
    fit = ts.arima(RUPIAH["rupiah"][:30], (1, 1, 1), constant=True, method=method, x=PRICES[:30])
    assert_formulas_match(fit.steps)
    assert_formulas_match(fit.given(PRICES[30:34]).forecast_steps(4).steps)
    assert fit.to_excel(tmp_path / "fit.xlsx").exists()


def test_the_search_for_a_drift_and_for_seasonal_terms():
    found = ts.select_arima(USAGE, 1, 1, 1, "aicc", search_drift=True)
    assert found.table["aicc"][["ARIMA(1,1,1)", "ARIMA(1,1,1) with drift"]].tolist() == approx(
        [514.552103, 516.004842], abs=1e-3
    )
    assert len(ts.select_arima(USAGE, 2, 1, 1, search_drift=True).table) == 4
    assert "ARIMA(1,1,1) with drift." in repr(ts.select_arima(USAGE, 1, 1, 1, constant=True))
    seasonal = ts.select_arima(
        np.log(AIR), 1, 1, 1, "aicc", seasonal_order=(1, 1, 1, 12), search_seasonal=True
    )
    assert (len(seasonal.table), seasonal.best.title) == (16, "ARIMA(0,1,1)(0,1,1)[12]")
    assert seasonal.table["aicc"].min() == approx(-483.204, abs=0.01)
    larger = {term: (fit.order, fit.seasonal_order) for term, fit in seasonal.best.overfit().fits.items()}
    assert larger == {
        "ar1": ((1, 1, 1), (0, 1, 1, 12)),
        "ma2": ((0, 1, 2), (0, 1, 1, 12)),
        "sar1": ((0, 1, 1), (1, 1, 1, 12)),
        "sma2": ((0, 1, 1), (0, 1, 2, 12)),
    }


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (NILE, (-3.36571391, 4, 0.0641954204)),
        (HURON, (-2.77959182, 4, 0.253995935)),
        (USAGE, (-2.64208042, 4, 0.310654341)),
        (AIR, (-7.31857135, 5, 0.01)),
        (NILE[:20], (-4.15807128, 2, 0.0177416995)),
        (HURON[:65], (-3.62358098, 3, 0.038316833)),
        (USAGE[:28], (-2.99480495, 3, 0.191964443)),
    ],
)
def test_adf_gives_the_answer_of_r_and_says_when_that_differs(y, expected):
    test, own = ts.adf(y, like_r=True), ts.adf(y)
    assert (test.statistic, test.lags, test.p_value) == approx(expected)
    assert ("like_r=True" in repr(own)) == (own.reject != (expected[2] < 0.05))


def test_a_shift_is_added_first_and_taken_off_again():
    shifted = ts.box_cox(RAIN, 0, shift=1)
    assert shifted.transformed.tolist() == approx(np.log1p(RAIN).tolist())
    assert shifted.inverse(shifted.transformed).tolist() == approx(RAIN.tolist())
    assert ts.box_cox(RAIN, shift=2).power == approx(ts.box_cox(RAIN + 2).power)
    assert_formulas_match(shifted.steps)
    fit, plain = (
        ts.fit_transformed(ts.moving_average, RAIN, shift=1, window=3),
        ts.moving_average(np.log1p(RAIN), 3),
    )
    assert fit.forecast_interval(2).to_numpy() == approx(
        np.expm1(plain.forecast_interval(2).drop(columns="std_error")).to_numpy()
    )
    assert fit.y.equals(RAIN)
    assert ts.compare({"log": fit, "naive": ts.naive(RAIN)}, [2, 0]).table.loc["log", "MAE"] == approx(
        46 ** (1 / 3) - 2
    )


def test_a_table_and_a_series_with_gaps_are_split_as_they_are():
    train, test = ts.split(RUPIAH, 6)
    assert pd.concat([train, test]).equals(RUPIAH)
    assert len(test) == 6
    train, test = ts.split([1, 2, 4, 5, None, 8], 3)
    assert ts.compare({"naive": ts.naive(train)}, test).table.loc["naive", "MAE"] == (1 + 4) / 2


def test_training_data_that_lost_their_end_are_noticed():
    train, test = ts.split([1, 2, 4, None, 7, 0], 2)
    with pytest.warns(UserWarning, match="ffill"):
        shorter = ts.fill_missing(train)
    with pytest.warns(UserWarning, match="test starts at t = 5, but the fit ends at t = 3"):
        ts.compare({"naive": ts.naive(shorter)}, test)
    assert "0 at t = 6" in repr(ts.compare({"naive": ts.naive(train.ffill())}, test))


def test_seasons_follow_the_dates_and_the_boxes_are_those_of_r():
    late = ts.season_plot(AIR.iloc[3:30].drop(AIR.index[14]))
    assert late.lines[0].get_ydata()[2:5] == approx([np.nan, 129, 121], nan_ok=True)
    assert late.lines[1].get_ydata()[1:4] == approx([126, np.nan, 135], nan_ok=True)
    days = pd.Series([3.0, 4, 5, 6, 7, 1, 2] * 3, pd.date_range("2024-01-03", periods=21))
    week = ts.season_plot(days)
    assert (week.get_xticklabels()[0].get_text(), *week.lines[1].get_ydata()) == ("Mon", 1, 2, 3, 4, 5, 6, 7)
    trading = pd.Series(1.0, pd.bdate_range("2024-01-01", periods=40).union([pd.Timestamp("2024-01-14")]))
    trading["2024-01-14"] = 99  # a Sunday
    assert ts.season_plot(trading).lines[1].get_ydata().tolist() == [1] * 5
    whiskers, median, far = ts.season_boxplot(np.repeat([1, 2, 3, 4, 5, 6, 7, 30], 2), 2).lines[:3]
    assert whiskers.get_ydata() == approx([1, 2.5, np.nan, 6.5, 7], nan_ok=True)
    assert (median.get_ydata()[0], *far.get_ydata()) == (4.5, 30)


def test_an_outlier_next_to_the_start_points_back_to_it():
    y = HURON.copy()
    assert "start of y" not in repr(ts.detect_outliers(y, 1, threshold=3.5))
    y.iloc[0] -= 8
    assert "start of y" in repr(ts.detect_outliers(y, 1, threshold=3.5))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.mase([1], [2], [3, 3, 3]), "divide by 0"),
        (lambda: ts.ardl(RUPIAH["rupiah"], PRICES, 1, {"oil": 1}), "no number for 'coffee'"),
        (lambda: ts.ardl(RUPIAH["rupiah"], PRICES, 1, {"oil": 1, "cofee": 1}), 'mean "coffee"'),
        (lambda: ts.distributed_lag(RUPIAH["rupiah"], PRICES, [1, 2]), "by name"),
        (
            lambda: ts.arima(HURON, (1, 1, 0), constant=True, x=np.arange(98)),
            "After differencing, x is constant",
        ),
        (lambda: ts.arima(HURON, (1, 0, 0), x=2 * HURON), "explains y exactly"),
        (lambda: ts.arima(HURON, (1, 0, 0), x=NILE.to_numpy()), "lengths differ"),
        (lambda: ts.arima(HURON, (1, 0, 0), x={"mean": np.arange(98)}), "Rename"),
        (lambda: ts.arima(HURON, (1, 0, 0), x=np.arange(98)).forecast(2), "future values"),
        (lambda: ts.select_arima(AIR, search_seasonal=True), "seasonal_order"),
        (lambda: ts.select_arima(AIR, 1, constant=True, search_drift=True), "leave constant out"),
        (lambda: ts.encompassing_test(ts.trend_regression(AIR), ts.trend_regression(NILE)), "same y"),
        (lambda: ts.encompassing_test(ts.trend_regression(AIR), ts.trend_regression(AIR)), "same terms"),
        (
            lambda: ts.encompassing_test(ts.cochrane_orcutt(RUPIAH["rupiah"], PRICES), ts.holt(AIR)),
            "least-squares",
        ),
        (lambda: ts.box_cox(RAIN), "shift=1"),
        (lambda: ts.box_cox(RAIN - 5, shift=1), "y . shift is -4"),
        (lambda: ts.adf(NILE, "none", like_r=True), "always includes a trend"),
        (lambda: ts.season_plot(NILE), "period="),
        (lambda: ts.fit_transformed(ts.naive, AIR, -1).forecast_interval(99), "upper limit has no end"),
    ],
)
def test_refusals_name_the_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()
