"""The facts behind the lab tools of chapters 06 to 14, worked out apart from tslab, and their exercises."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import adfuller

import tslab as ts
from tests.classroom.exercises.students import CLASS, versions

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning", "ignore:.*returns a plain tuple:FutureWarning"
)

AIR = ts.datasets.load("air_passengers").to_numpy(float)
MONTHLY = (100 * np.log(ts.datasets.load("rupiah")).diff()).dropna().reset_index(drop=True)
CASES = np.floor(np.exp(ts.ArimaProcess(ar=[0.7], mean=1.5).simulate(120, seed=1))).to_numpy()
NEW = "6.7", "6.8", "8.8", "11.8", "11.9", "12.7", "12.8", "13.8", "14.7", "14.8", "14.9"


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


# ── Chapter 06


def test_the_worked_cases_of_jarque_bera_and_mcleod_li():
    x, squares = [1, 2, 3, 4, 10], np.square([1, -1, 0, 1, -4, 5, -4, 2])
    assert [stats.moment(x, k) for k in (2, 3, 4)] == approx([10, 36, 278.8])
    assert stats.jarque_bera(x).statistic == approx(1.09, abs=0.005)
    assert squares.mean() == 8
    assert acorr_ljungbox(squares, [2])["lb_stat"].item() == approx(3.50, abs=0.005)
    assert stats.chi2(2).ppf(0.95) == approx(5.99, abs=0.005)


def test_the_slips_of_the_shape_exercise_are_what_excel_gives():
    question = ts.exercise("6.7").question
    excel = [slip.answer for slip in question.slips if "Excel" in slip.message]
    assert excel == [{"S": approx(question.data.skew())}, {"K": approx(question.data.kurt())}]


# ── Chapter 08

RIVALS = {"slow": (0, 2, 3), "own past": (2, 0, 0), "joint": (2, 2, 3)}


def lagged(own, oil, coffee):
    lags = {"rupiah": range(1, own + 1), "oil": range(oil + 1), "coffee": range(coffee + 1)}
    columns = {f"{name} {j}": MONTHLY[name].shift(j) for name in lags for j in lags[name]}
    return sm.add_constant(pd.DataFrame(columns))


def regression(lags, first, end):
    return sm.OLS(MONTHLY["rupiah"][first:end], lagged(*lags)[first:end]).fit()


def held_out_rmse(lags, end):
    fit, x, y = regression(lags, max(lags), end), lagged(*lags), MONTHLY["rupiah"].copy()
    for t in range(end, end + 24):
        row = x.loc[t].copy()
        for j in range(1, lags[0] + 1):
            row[f"rupiah {j}"] = y[t - j]
        y[t] = row @ fit.params
    return rmse((MONTHLY["rupiah"] - y)[end : end + 24])


def test_two_lags_of_oil_and_three_of_coffee_have_the_least_aic_but_only_just():
    aic = pd.Series({pair: regression((0, *pair), 4, 131).aic for pair in product(range(5), repeat=2)})
    assert aic.idxmin() == (2, 3)
    assert (aic < aic.min() + 2).sum() > 3
    assert (regression(RIVALS["slow"], 3, 131).params.filter(like="coffee") < 0).all()


def test_neither_model_of_the_rupiah_encompasses_the_other():
    slow, own_past, joint = (regression(lags, 3, 131) for lags in RIVALS.values())
    assert joint.compare_f_test(slow) == approx((4.06, 0.02, 2), abs=0.005)
    assert joint.compare_f_test(own_past) == approx((2.79, 0.02, 5), abs=0.005)


def test_the_regressions_lose_to_the_mean_in_one_test_and_gain_little_in_the_other():
    def shares_of_the_mean_s_rmse(end):
        y = MONTHLY["rupiah"]
        mean = rmse(y[end : end + 24] - y[:end].mean())
        return pd.Series({name: held_out_rmse(lags, end) / mean for name, lags in RIVALS.items()})

    late, early = shares_of_the_mean_s_rmse(131), shares_of_the_mean_s_rmse(107)
    assert late.min() > 1
    assert late.idxmax() == "joint"
    assert early.between(0.9, 1).all()


# ── Chapter 11


def test_the_best_power_depends_on_the_shift():
    assert (CASES == 0).any()
    assert [stats.boxcox(CASES + c)[1] for c in (0.001, 1, 10)] == approx([0.26, -0.09, -1.34], abs=0.005)
    assert np.diff(np.log(np.array([0, 1, 50]) + 0.001)) == approx([6.9, 3.9], abs=0.05)


def test_the_dickey_fuller_regression_of_the_trucks_needs_no_lags():
    y = ts.datasets.load("truck_defects").to_numpy()
    fit = sm.OLS(np.diff(y), sm.add_constant(y[:-1])).fit()
    assert min(acorr_breusch_godfrey(fit, order)[1] for order in (1, 2, 3)) > 0.3


def test_r_s_settings_miss_most_stationary_series_like_the_trucks():
    series = lfilter([1], [1, -0.43], np.random.default_rng(0).normal(size=(400, 95)))[:, 50:]

    def share_rejected(lags, trend):
        return np.mean([adfuller(y, lags, trend, autolag=None)[1] < 0.05 for y in series])

    assert share_rejected(3, "ct") < 0.5 < 0.9 < share_rejected(0, "c")


# ── Chapter 12


def test_every_model_of_spending_with_a_drift_beats_every_one_without():
    growth = 100 * np.diff(np.log(ts.datasets.load("us_macro")["consumption"].to_numpy()[:-20]))
    drift, none = (
        {
            (p, q): ARIMA(growth, order=(p, 0, q), trend=trend).fit().aicc
            for p, q in product(range(3), repeat=2)
        }
        for trend in "cn"
    )
    assert min(drift, key=drift.get) == (0, 2)
    assert max(drift.values()) < min(none.values())


def test_a_seasonal_drift_is_per_season_length():
    """R's Arima prints a drift of 0.0096 a month for this model."""
    fit = ts.arima(np.log(AIR[:120]), (1, 0, 0), (0, 1, 0, 12), constant=True)
    assert fit.parameters["drift"] / 12 == approx(0.0096, abs=0.0001)


# ── Chapter 13


def test_the_toothpaste_with_ar_errors():
    share, price = ts.datasets.load("toothpaste").to_numpy().T
    fit = ARIMA(share, price, order=(1, 0, 0)).fit(method="innovations_mle")
    assert fit.params[:3] == approx([26.33, -23.59, 0.43], abs=0.02)
    assert fit.forecast(2, exog=[0.85, 0.85]) == approx([6.41, 6.34], abs=0.005)
    assert sm.OLS(share, sm.add_constant(price)).fit().bse[1] == approx(1.30, abs=0.005)


# ── Chapter 14


def test_one_step_forecasts_of_the_airline_start_at_the_many_step_ones_and_then_lie_above():
    fit = ARIMA(np.log(AIR[:120]), order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit()
    many, one = np.exp(fit.forecast(24)), np.exp(fit.append(np.log(AIR[120:])).fittedvalues[120:])
    assert one[0] == approx(many[0])
    assert (one[1:] > many[1:]).all()
    assert [rmse(AIR[120:] - many), rmse(AIR[120:] - one)] == approx([43.2, 15.3], abs=0.1)


def test_the_logged_counts_win_by_mae_but_not_always_by_rmse():
    def errors(there, back):
        fit = ARIMA(there(CASES[:96]), order=(1, 0, 0)).fit()
        one = fit.append(there(CASES[96:])).fittedvalues[96:]
        return CASES[96:] - back(one), CASES[96:] - back(fit.forecast(24)), fit.resid

    logged, plain = errors(np.log1p, np.expm1), errors(np.array, np.array)
    assert CASES[95] == 0
    assert [np.abs(logged[0]).mean(), np.abs(plain[0]).mean()] == approx([5.0, 6.0], abs=0.05)
    assert rmse(logged[0]) == approx(rmse(plain[0]), rel=0.02)
    assert rmse(logged[1]) > rmse(plain[1])
    assert stats.shapiro(plain[2]).pvalue < 0.001 < 0.05 < stats.shapiro(logged[2]).pvalue


# ── The exercises


@pytest.mark.parametrize("id", NEW)
def test_a_class_of_80_seldom_shares_an_answer(id):
    assert len({str(ts.exercise(id, student).question.answer) for student in CLASS[3:83]}) >= 76


def test_jarque_bera_by_hand_may_be_rounded_to_three_decimals_on_the_way():
    for exercise in versions("6.7"):
        m2, m3, m4 = (round(stats.moment(exercise.data, k), 3) for k in (2, 3, 4))
        s, k = round(m3 / round(m2**1.5, 3), 3), round(m4 / round(m2**2, 3), 3)
        assert exercise.check(S=s, K=k, JB=round(s**2 + (k - 3) ** 2 / 4, 3)).correct, exercise.student


def test_r_takes_the_lags_that_the_chapter_s_rule_gives():
    for exercise in versions("11.9", CLASS[:60]):
        assert exercise.question.answer["lags"] == math.floor(np.cbrt(len(exercise.data) - 1))


def test_the_seasonal_term_that_students_add_is_always_needed_and_invertible():
    for exercise in versions("14.8", CLASS[:40]):
        assert 0.3 < exercise.question.answer["Theta"] < 0.9
        assert exercise.question.answer["fall"] > 10


# What R prints for the class's data.
@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("6.8", {"JB": 13.403, "Q": 35.496, "clusters": "yes"}, "Well done"),
        ("8.8", {"coffee": -0.1384, "F1": 3.0592, "F2": 2.2095}, "Well done"),
        ("11.9", {"R": -2.1597, "lags": 4}, "Well done"),
        ("12.8", {"AICc": 622.82, "gap": 2.79, "drift": "yes"}, "Well done"),
        ("13.8", {"slope": -23.5903, "phi": 0.4326, "F": 7.58896}, "Well done"),
        ("14.8", {"Theta": 0.5908, "fall": 26.5829}, "Well done"),
        ("14.9", {"F": 6.435078, "upper": 33.463369, "MAE": 2.19915}, "forecast::Arima"),
    ],
)
def test_the_output_of_r_is_accepted(id, answer, words):
    exercise = ts.exercise(id)
    verdict = exercise.check(exercise.question.answer | answer)
    assert verdict.correct
    assert words in verdict.message
