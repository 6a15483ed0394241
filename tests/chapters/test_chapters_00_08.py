"""The facts on which the conclusions of chapters 00 to 08 rest, each held against its strongest rival.

They are computed with NumPy and statsmodels, or taken from R 4.2.2 and from the course's print.
"""

import math
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.arima.model import ARIMA

import tslab as ts
from tslab.classroom.demos.regression import _decay

load = ts.datasets.load
SALES, AIR, LAKE = (load(name).to_numpy(float) for name in ("pharma_sales", "air_passengers", "lake_huron"))
YEARS = np.arange(1.0, 99)
SERIAL_Y, SERIAL_X = load("serial_regression")[["y", "x"]].to_numpy(float).T
PURCHASES, TURNOVER = load("equipment")[["y", "x"]].to_numpy(float).T


def ols(y, *x):
    return sm.OLS(y, np.column_stack([np.ones(len(y)), *x])).fit()


def rmse(actual, forecast):
    return math.sqrt(np.mean((actual - forecast) ** 2))


def mape(actual, forecast):
    return 100 * np.mean(np.abs(1 - forecast / actual))


def lag_one(e):
    """r of each column."""
    return (e[1:] * e[:-1]).sum(axis=0) / (e**2).sum(axis=0)


def ar1_noise(rho, n, count, seed):
    shocks = np.random.default_rng(seed).standard_normal((n + 100, count))
    return signal.lfilter([1], [1, -rho], shocks, axis=0)[-n:]


def residuals(y, x):
    design = sm.add_constant(x)
    return y - design @ np.linalg.pinv(design) @ y


def with_ar1_errors(y, x):
    """ρ, the intercept, and the transformed regression with the least SSE."""

    def transformed(rho):
        return ols(y[1:] - rho * y[:-1], x[1:] - rho * x[:-1])

    rho = optimize.minimize_scalar(lambda rho: transformed(rho).ssr, bounds=(0, 0.99)).x
    return rho, transformed(rho).params[0] / (1 - rho), transformed(rho)


def double_average(y, m, horizon):
    first = np.convolve(y, np.ones(m) / m, "valid")
    gap = first[-1] - first[-m:].mean()
    return first[-1] + gap + 2 / (m - 1) * gap * np.arange(1, horizon + 1)


def holt(y, alpha, beta, level, trend):
    """SSE, and the next 24 forecasts."""
    sse = 0
    for value in y:
        error = value - level - trend
        level, trend, sse = level + trend + alpha * error, trend + alpha * beta * error, sse + error**2
    return sse, level + trend * np.arange(1, 25)


def best_holt(y, level, trend, most_beta=1):
    def scaled_sse(constants):
        return holt(y, *constants, level, trend)[0] / 1e6

    tries = [
        optimize.minimize(scaled_sse, [alpha, 0], bounds=[(0, 1), (0, most_beta)]) for alpha in (0, 0.1, 0.5)
    ]
    constants = min(tries, key=lambda found: found.fun).x
    return constants, holt(y, *constants, level, trend)[1]


# 02 Moving averages


def test_the_worked_average_does_not_beat_the_naive_forecast():
    y = load("profit").to_numpy(float)
    assert np.mean(np.diff(y)[-7:] ** 2) == approx(1.86, abs=0.005)
    assert ts.moving_average(y, 3).accuracy["MSE"] > 1.86


def test_the_double_average_fails_on_level_sales_only_with_a_short_window():
    train, test = SALES[:96], SALES[96:]
    scores = [rmse(test, double_average(train, m, 24)) for m in (6, 20)]
    assert [*scores, rmse(test, train[-20:].mean())] == approx([491, 210, 206], abs=0.5)


def test_the_double_average_wins_only_while_the_trend_lasts():
    def scores(end):
        y = load("us_macro")["consumption"].loc["1985":end].to_numpy()
        return mape(y[-8:], y[-12:-8].mean()), mape(y[-8:], double_average(y[:-8], 4, 8))

    for end in "1994", "1996", "1998", "2000":
        single, double = scores(end)
        assert double < single / 3
    single, double = scores("1991")
    assert double >= single


# 03 Exponential smoothing


def test_the_lecture_start_adds_one_error_of_zero():
    y = load("profit").to_numpy(float)
    sse = holt(y, 0.2, 0, y[0], 0)[0]
    ours, lecture = (ts.exponential_smoothing(y, 0.2, start) for start in ("first", y[0]))
    assert (ours.accuracy["MSE"], lecture.accuracy["MSE"]) == approx((sse / 9, sse / 10))
    for name in "MAE", "MAPE":
        assert lecture.accuracy[name] == approx(0.9 * ours.accuracy[name])


def test_holt_loses_more_through_two_points_than_through_its_slope():
    train, test = SALES[:96], SALES[96:]
    line = ols(train, np.arange(1, 97)).params
    single = rmse(test, best_holt(train[1:], train[0], 0, most_beta=0)[1])
    calm, from_line = best_holt(train, *line)
    nervous, from_points = best_holt(train[2:], train[1], train[1] - train[0])
    from_line, from_points = rmse(test, from_line), rmse(test, from_points)
    assert [single, from_line, from_points] == approx([211, 216, 224], abs=0.5)
    assert from_points - from_line > from_line - single
    assert all(nervous > calm)
    # It is the larger constants that do the harm: they do the same from the good start.
    assert rmse(test, holt(train, *nervous, *line)[1]) == approx(from_points, abs=1)


def test_a_series_that_wanders_without_a_trend_also_gets_alpha_near_one():
    walks = np.random.default_rng(3).standard_normal((21, 100)).cumsum(axis=1)
    grid = np.linspace(0.1, 1, 10)
    best = [grid[np.argmin(holt(y[1:], grid[:, None], 0, y[0], 0)[0])] for y in walks]
    assert np.median(best) == 1


# 04 Winters' method


def test_the_lecture_mse_is_the_square_of_the_standard_error():
    fit = ts.holt_winters(load("mountain_bike"), 4, "additive", 0.2, 0.1, 0.1)
    assert (fit.accuracy["MSE"], fit.standard_error**2) == approx((25.2166 / 16, 1.9397), abs=5e-5)


def test_rounded_factors_give_the_sse_that_the_lecture_prints():
    start = 95.25, 2.470588235, [0.7062, 1.1114, 1.2937, 0.8886]
    fit = ts.holt_winters(load("sports_drink"), 4, "multiplicative", 0.2, 0.1, 0.1, initial=start)
    assert fit.accuracy["SSE"] == approx(177.3223, abs=5e-5)


def test_the_bikes_get_constants_of_zero_only_from_a_start_that_saw_every_year():
    fit = ts.holt_winters(load("mountain_bike"), 4, initial="decomposition")
    assert (fit.parameters["beta"], fit.parameters["gamma"]) == approx((0.65, 1), abs=0.005)  # R


def test_from_the_start_of_r_the_additive_season_forecasts_passengers_better():
    def score(seasonal):
        fit = ts.holt_winters(AIR[:120], 12, seasonal, initial="decomposition")
        return mape(AIR[120:], fit.forecast(24).to_numpy())

    assert (score("additive"), score("multiplicative")) == approx((6.69, 7.26), abs=0.01)  # R
    assert ts.holt_winters(AIR[:120], 12).parameters["gamma"] > 0.9


def test_a_constant_of_zero_holds_the_trend_and_the_factors_but_not_the_level():
    table = ts.holt_winters(load("mountain_bike"), 4, "additive", 0, 0, 0, (21, 1, [-14, 6, 19, -11])).table
    assert table.loc[16, ["level", "trend", "season"]].tolist() == approx([21 + 16, 1, -11])


# 05 Decomposition


def test_the_choice_of_trend_can_double_the_error_but_the_season_is_not_free_of_error():
    train, test, t = AIR[:108], AIR[108:132], np.arange(132)
    season = np.resize(sm.tsa.seasonal_decompose(train, "multiplicative", period=12).seasonal, 132)
    adjusted = AIR[:132] / season

    def score(trend):
        return mape(test, trend * season[108:])

    line = score(np.polyval(np.polyfit(t[:108], adjusted[:108], 1), t[108:]))
    growth = score(np.exp(np.polyval(np.polyfit(t[:108], np.log(adjusted[:108]), 1), t[108:])))
    hindsight = score(np.polyval(np.polyfit(t[108:], adjusted[108:], 1), t[108:]))
    assert growth > 2 * line
    assert hindsight > line / 2


# 06 Regression on time


def air_design(degree, n):
    return np.column_stack([np.vander(np.arange(n) / 100, degree + 1)[:, :-1], np.eye(12)[np.arange(n) % 12]])


@pytest.mark.parametrize(("n", "winner"), [(144, 2), (132, 1)])
def test_the_best_degree_changes_with_the_split_and_the_worst_does_not(n, winner):
    scores = {"seasonal naive": rmse(AIR[n - 24 : n], np.tile(AIR[n - 36 : n - 24], 2))}
    for degree in 1, 2, 6:
        design = air_design(degree, n)
        forecast = sm.OLS(AIR[: n - 24], design[:-24]).fit().predict(design[-24:])
        scores[degree] = rmse(AIR[n - 24 : n], forecast)
    assert (min(scores, key=scores.get), max(scores, key=scores.get)) == (winner, 6)


def test_mcleod_li_sees_only_the_autocorrelation_of_the_logged_passengers():
    def mcleod_li(e):
        return acorr_ljungbox(e**2, [10])["lb_pvalue"].item()

    e = sm.OLS(np.log(AIR[:120]), air_design(2, 120)).fit().resid
    assert lag_one(e) == approx(0.7, abs=0.03)
    assert mcleod_li(e) < 0.05
    assert mcleod_li(e[1:] - 0.7 * e[:-1]) == approx(0.88, abs=0.005)
    # Errors with that autocorrelation and a constant variance are rejected too.
    assert np.mean([mcleod_li(e) < 0.05 for e in ar1_noise(0.7, 120, 100, seed=6).T]) > 0.5


def test_nine_steps_of_a_walk_without_a_trend_often_give_a_significant_slope():
    walks = np.random.default_rng(6).standard_normal((500, 9)).cumsum(axis=1)
    assert np.mean([stats.linregress(np.arange(9), y).pvalue < 0.05 for y in walks]) > 0.4


def test_the_toothpaste_errors_are_autocorrelated():
    data = load("toothpaste")
    assert durbin_watson(ols(data["share"], data["price"]).resid) < 1.201  # the printed dL for n = 20


# 07 Autocorrelated errors


def test_a_missing_variable_biases_the_slope_and_lasting_shocks_do_not():
    x, other = ar1_noise(0.8, 50_000, 2, seed=7).T
    missing = 0.5 * x + other
    assert ols(x + missing, x).params[1] == approx(1.5, abs=0.04)
    assert ols(x + other, x).params[1] == approx(1, abs=0.04)


def one_lag_lm(e):
    return len(e) * ols(e, SERIAL_X, np.r_[0, e[:-1]]).rsquared


def test_breusch_godfrey_misses_at_order_one_because_residuals_lean_negative():
    fit = ols(SERIAL_Y, SERIAL_X)
    assert stats.chi2.sf(one_lag_lm(fit.resid), 1) == approx(0.108, abs=5e-4)
    chance = residuals(ar1_noise(0, 24, 100_000, seed=7), SERIAL_X)
    assert 2 * np.mean(durbin_watson(chance) < durbin_watson(fit.resid)) == approx(0.027, abs=0.003)
    r, by_chance = lag_one(fit.resid), lag_one(chance)
    assert by_chance.mean() == approx(-0.07, abs=0.005)
    # The same r is significant when measured from its own mean, and not when measured from 0.
    assert np.mean(np.abs(by_chance - by_chance.mean()) > r - by_chance.mean()) < 0.05
    assert np.mean(np.abs(by_chance) > r) > 0.09


def test_in_a_short_series_durbin_watson_finds_more_than_the_other_two_tests():
    limits = np.quantile(durbin_watson(residuals(ar1_noise(0, 24, 20_000, seed=1), SERIAL_X)), [0.025, 0.975])
    found = []
    for e in residuals(ar1_noise(0.44, 24, 1000, seed=2), SERIAL_X).T:
        lm = one_lag_lm(e)
        runs = sm.stats.runstest_1samp(e, cutoff=0, correction=False)[1]
        found.append(
            [not limits[0] < durbin_watson(e) < limits[1], lm > stats.chi2.ppf(0.95, 1), runs < 0.05]
        )
    by_d, by_lm, by_runs = np.mean(found, axis=0)
    assert by_d > max(by_lm, by_runs) + 0.05


def test_a_trend_explains_the_course_example_as_well_as_ar1_errors_with_twice_the_slope():
    t = np.arange(1, 25)
    corrected, trending = with_ar1_errors(SERIAL_Y, SERIAL_X)[2], ols(SERIAL_Y, SERIAL_X, t)
    assert (corrected.params[1], trending.params[1]) == approx((0.13, 0.26), abs=0.005)
    assert durbin_watson(trending.resid) > 1.546  # the printed dU for n = 24 and k = 2
    assert ols(SERIAL_Y[1:], SERIAL_X[1:], t[1:]).ssr == approx(corrected.ssr, rel=0.03)


def test_the_table_of_error_models_for_the_lake():
    path = Path(__file__).parents[2] / "notebooks" / "07_autocorrelated_errors.ipynb"
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells).replace("−", "-")
    fits = {
        "independent": ols(LAKE, YEARS),
        "AR(1)": with_ar1_errors(LAKE, YEARS)[2],
        "AR(2)": ARIMA(LAKE, YEARS, (2, 0, 0)).fit(cov_type="approx"),
    }
    for name, fit in fits.items():
        row = re.search(rf"^\| {re.escape(name)} \| (\S+) \| (\S+) \| (?:< )?(\S+) \|", text, re.MULTILINE)
        slope, std_error, p_value = map(float, row.groups())
        assert (slope, p_value) == approx((fit.params[1], fit.pvalues[1]), abs=5e-4)
        assert std_error == approx(fit.bse[1], abs=5e-5)
    assert durbin_watson(fits["AR(1)"].resid) < 1.645  # the printed dL for n = 95
    assert acorr_ljungbox(fits["AR(2)"].resid, [3, 10], model_df=2)["lb_pvalue"].min() > 0.2
    assert fits["AR(2)"].aic < ARIMA(LAKE, YEARS, (1, 0, 0)).fit().aic - 2


def test_most_of_the_fall_of_the_lake_came_early():
    late = load("lake_huron").loc["1900":].to_numpy()
    assert 0 < ols(late, np.arange(len(late))).params[1] / ols(LAKE, YEARS).params[1] < 0.5


def lake_scores(held):
    rho, intercept, fit = with_ar1_errors(LAKE[:-held], YEARS[:-held])
    line = intercept + fit.params[1] * YEARS
    errors, ahead = LAKE - line, line[-held:]
    forecasts = {
        "plain": np.polyval(np.polyfit(YEARS[:-held], LAKE[:-held], 1), YEARS[-held:]),
        "line": ahead,
        "corrected": ahead + rho ** np.arange(1, held + 1) * errors[-held - 1],
        "naive": LAKE[-held - 1],
        "one step": ahead + rho * errors[-held - 1 : -1],
    }
    return {name: rmse(LAKE[-held:], values) for name, values in forecasts.items()}


def test_over_twenty_years_the_flatter_line_gains_more_than_the_last_error():
    scores = lake_scores(20)
    assert scores["plain"] - scores["line"] > 3 * (scores["line"] - scores["corrected"]) > 0
    assert (scores["line"], scores["one step"]) == approx((1.30, 0.76), abs=0.005)


@pytest.mark.parametrize("held", [5, 10, 15, 25])
def test_in_other_splits_naive_wins_but_the_last_error_still_helps_one_year_ahead(held):
    scores = lake_scores(held)
    assert scores["naive"] < min(scores["corrected"], scores["plain"])
    assert scores["one step"] < 0.7 * scores["line"]


# 08 Lagged variables


@pytest.mark.parametrize("decay", [0.05, 0.3, 0.5, 0.55, 0.5**0.5, 0.75, 0.5 ** (1 / 3), 0.9])
def test_the_lag_named_is_the_first_at_which_half_of_the_effect_has_arrived(decay):
    arrived = np.cumsum((1 - decay) * decay ** np.arange(50))
    lag = int(np.argmax(arrived >= 0.5 - 1e-12))
    x = np.random.default_rng(8).standard_normal(40)
    with pytest.warns(UserWarning, match="perfect"):
        fit = ts.koyck(signal.lfilter([2], [1, -decay], x), x)
    assert decay**fit.median_lag == approx(0.5)
    for shown in fit, fit.explain("median_lag"), fit.brief(), _decay(decay, 1).blocks:
        assert f"by the end of lag {lag}." in " ".join(str(shown).split())


def test_weights_that_do_not_fade_get_no_halfway_lag():
    x = np.random.default_rng(8).standard_normal(40)
    with pytest.warns(UserWarning, match="change sign"):
        fit = ts.koyck(signal.lfilter([2], [1, 0.5], x) + np.cos(np.arange(40)) / 10, x)
    assert "has arrived" not in f"{fit} {fit.brief()}"


def koyck_by_least_squares(y):
    fit = ols(y[1:], y[:-1], TURNOVER[1:])
    return fit.params[1], lag_one(fit.resid)


def test_the_transformation_cannot_explain_the_positive_autocorrelation():
    decay, r = koyck_by_least_squares(PURCHASES)
    assert (1 - decay, r) == approx((0.53, 0.27), abs=0.005)
    noise = ar1_noise(0, 200_000, 1, seed=8)[:, 0]
    assert lag_one(noise[1:] - decay * noise[:-1]) == approx(-0.38, abs=0.01)
    history = np.r_[np.full(50, TURNOVER[0]), TURNOVER]
    delayed = 5.13 + signal.lfilter([0.94], [1, -decay], history)[-20:]
    found = [koyck_by_least_squares(delayed + 5 * e)[1] for e in ar1_noise(0, 20, 1000, seed=8).T]
    assert np.mean(np.array(found) >= r) < 0.01


def test_a_model_with_no_delay_fits_the_equipment_as_well_and_mimics_a_decay():
    rho, intercept, rival = with_ar1_errors(PURCHASES, TURNOVER)
    koyck = ols(PURCHASES[1:], PURCHASES[:-1], TURNOVER[1:])
    assert (rival.ssr, koyck.ssr) == approx((399, 445), abs=0.5)
    assert durbin_watson(rival.resid) > 1.401  # the printed dU for n = 19
    # ARDL(1, 1) holds both models, and adds nothing to the one without a delay.
    assert ols(PURCHASES[1:], PURCHASES[:-1], TURNOVER[1:], TURNOVER[:-1]).ssr > 0.99 * rival.ssr
    errors = math.sqrt(rival.scale) * ar1_noise(rho, 20, 500, seed=8).T
    found = np.array([koyck_by_least_squares(intercept + rival.params[1] * TURNOVER + e) for e in errors])
    assert all(np.mean(found >= koyck_by_least_squares(PURCHASES), axis=0) > 0.1)


def test_ardl_counts_the_lags_of_y_first():
    """dLagM's manual writes ARDL(p, q) with p lags of x and q of y. This is its p = 1, q = 2."""
    p, q, y, x = 1, 2, PURCHASES, TURNOVER
    theirs = ols(
        y[2:], *(y[2 - j : 20 - j] for j in range(1, q + 1)), *(x[2 - j : 20 - j] for j in range(p + 1))
    )
    assert ts.ardl(y, x, q, p).coefficients["estimate"].to_numpy() == approx(theirs.params)


def test_changes_in_income_have_less_than_half_the_first_weight_of_its_level():
    levels = load("us_macro")[["consumption", "dpi"]].to_numpy().T
    of_levels, of_changes = (ols(y[1:], x[1:], x[:-1]).params[1] for y, x in (levels, np.diff(levels)))
    assert 0 < of_changes < of_levels / 2
