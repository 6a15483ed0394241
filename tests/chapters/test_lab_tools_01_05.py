"""The facts behind what chapters 01 to 05 say of intervals, one-step forecasts, MASE and diagnostics.

They are computed with NumPy, SciPy and statsmodels. tslab gives only the data, and the exercises under test.
"""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.stattools import acf

import tslab as ts
from tests.classroom.exercises.students import CLASS

load = ts.datasets.load
AIR, SALES, PROFIT, BIKES, DRINKS = (
    load(name).to_numpy(float)
    for name in ("air_passengers", "pharma_sales", "profit", "mountain_bike", "sports_drink")
)
SPENDING = load("us_macro")["consumption"].loc["1985":].to_numpy(float)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def ljung_box(errors, lags):
    """The statistic and its p-value."""
    return acorr_ljungbox(errors, [lags]).iloc[0].tolist()


def averages(y, m):
    """S_t, at position t - 1."""
    return np.r_[np.full(m - 1, np.nan), np.convolve(y, np.ones(m) / m, "valid")]


# ── 01


def test_every_year_peaks_in_summer_and_the_trend_makes_the_boxes_overlap():
    years = AIR.reshape(12, 12)
    assert set(years.argmax(axis=1) + 1) == {7, 8}
    assert set(years.argmin(axis=1) + 1) <= {11, 12, 1, 2}
    assert np.median(years, axis=0).argmax() + 1 == 7
    for values, overlap in (years, True), (years / years.mean(axis=1, keepdims=True), False):
        assert (np.quantile(values[:, 6], 0.25) < np.quantile(values[:, 10], 0.75)) == overlap


def test_the_baseline_has_a_mase_above_one_through_both_the_horizon_and_larger_changes():
    scale, errors = np.abs(AIR[12:120] - AIR[:108]).mean(), AIR[120:] - np.tile(AIR[108:120], 2)
    assert np.abs(errors).mean() / scale == approx(2.4935, abs=1e-4)
    assert scale < np.abs(AIR[120:] - AIR[108:132]).mean() < np.abs(errors).mean()


def test_the_seasonal_naive_interval_misses_only_above_and_because_of_the_trend():
    changes, years = AIR[12:120] - AIR[:108], np.repeat([1, 2], 12)
    errors, reach = AIR[120:] - np.tile(AIR[108:120], 2), 1.96 * rms(changes) * np.sqrt(years)
    assert ((errors > reach).sum(), (errors < -reach).sum()) == (9, 0)
    assert (np.abs(errors - years * changes.mean()) < reach).all()


def test_filling_before_the_split_flatters_the_naive_forecast():
    filled = np.interp(4, [3, 5], [56, 70])
    assert filled == 63
    assert rms(np.array([70, 68]) - filled) < rms(np.array([70, 68]) - 56)


# ── 02


def test_one_step_is_the_easier_task_but_the_single_average_still_lags():
    s1, test = averages(SPENDING, 4), SPENDING[56:]
    s2 = averages(s1, 4)
    level, slope = 2 * s1 - s2, 2 / 3 * (s1 - s2)
    forecasts = s1[55], s1[55:63], level[55] + slope[55] * np.arange(1, 9), (level + slope)[55:63]
    assert [100 * np.abs(1 - f / test).mean() for f in forecasts] == approx(
        [6.96, 2.91, 0.39, 0.24], abs=0.005
    )
    assert (test > s1[55:63]).all()


def test_the_past_errors_of_the_profit():
    s = averages(PROFIT, 3)
    two_ahead = PROFIT[4:] - s[2:8]
    assert two_ahead == approx([-1, 0.33, 3, 2, 1.67, 0], abs=0.005)
    reach = stats.t.ppf(0.975, 7) * rms(PROFIT[3:] - s[2:9])
    assert (s[-1] - reach, s[-1] + reach, rms(two_ahead)) == approx((3.72, 10.95, 1.68), abs=0.005)


# ── 03


def holt(y, alpha, beta, level, trend=0.0, phi=1.0):
    """The one-step errors, and the last level and trend."""
    errors = []
    for value in y:
        errors.append(value - level - phi * trend)
        new = alpha * value + (1 - alpha) * (level + phi * trend)
        level, trend = new, beta * (new - level) + (1 - beta) * phi * trend
    return np.array(errors), level, trend


@pytest.mark.parametrize(
    ("alpha", "beta", "phi", "psi"),
    [
        (0.3, 0.2, 1, lambda j: 0.3 * (1 + j * 0.2)),
        (0.3 * 1.7, 0.3 / 1.7, 1, lambda j: 0.3 * 1.7 + j * 0.3**2),
        (0.3, 0.2, 0.8, lambda j: 0.3 + 0.3 * 0.2 * np.cumsum(0.8**j)),
    ],
)
def test_psi_is_what_an_error_of_one_does_to_the_later_forecasts(alpha, beta, phi, psi):
    _, level, trend = holt([1.0], alpha, beta, 0.0, phi=phi)
    j = np.arange(1, 6)
    assert level + np.cumsum(phi**j) * trend == approx(psi(j))


def test_intervals_from_nine_months_miss_more_than_they_promise():
    t = np.arange(1, 13)
    y = 11 + 0.55 * t[:, None] + 0.5 * np.random.default_rng(3).standard_normal((12, 4000))
    slope, intercept = np.polyfit(t[:9], y[:9], 1)
    errors, level, trend = holt(y[:9], 0.3, 0.2, intercept, slope)
    se = errors.std(axis=0, ddof=1) * np.sqrt(np.cumsum([1, 0.36**2, 0.42**2]))[:, None]
    assert ((np.abs(y[9:] - level - t[:3, None] * trend) > 1.96 * se).mean(axis=1) > 0.07).all()


def test_the_kept_constant_beats_naive_and_leaves_noise():
    def errors(alpha, y):
        return holt(y[1:], alpha, 0, y[0])[0]

    alpha = optimize.minimize_scalar(lambda a: rms(errors(a, SALES[:96])), bounds=(0, 1)).x
    assert (rms(errors(alpha, SALES)[-24:]), rms(np.diff(SALES)[-24:])) == approx((214, 283), abs=0.5)
    assert ljung_box(errors(alpha, SALES[:96]), 10)[1] == approx(0.25, abs=0.005)


def test_holt_removes_the_faults_that_single_smoothing_leaves_in_the_spending():
    y = SPENDING[:56]
    slope, intercept = np.polyfit(np.arange(1, 57), y, 1)
    best = optimize.minimize(lambda c: rms(holt(y, *c, intercept, slope)[0]), [0.5, 0.5], bounds=[(0, 1)] * 2)
    single, sloping = np.diff(y), holt(y, *best.x, intercept, slope)[0]
    assert (single > 0).mean() > 0.9
    for errors, is_faulty in (single, True), (sloping, False):
        assert (ljung_box(errors, 8)[1] < 0.05) == is_faulty
        assert (stats.ttest_1samp(errors, 0).pvalue < 0.05) == is_faulty


# ── 04


def winters(y, m, constants, is_additive=True):
    """From the "regression" start. Time runs along the first axis, and the constants may be arrays.

    It gives the one-step forecasts, the last level and trend, and the newest factors.
    """
    (alpha, beta, gamma), k = constants, min(4, len(y) // m) * m
    take, put = (np.subtract, np.add) if is_additive else (np.divide, np.multiply)
    t = np.arange(1, k + 1)
    trend, level = np.polyfit(t, y[:k], 1)
    means = take(y[:k], level + np.multiply.outer(t, trend)).reshape(-1, m, *y.shape[1:]).mean(axis=0)
    factors, fitted = list(take(means, means.mean(axis=0))), []
    for value in y:
        old = factors.pop(0)
        fitted.append(put(level + trend, old))
        new = alpha * take(value, old) + (1 - alpha) * (level + trend)
        level, trend = new, beta * (new - level) + (1 - beta) * trend
        factors.append(gamma * take(value, level) + (1 - gamma) * old)
    return np.array(fitted), level, trend, np.array(factors)


def psi_weights(h, m, alpha, beta, gamma):
    j = np.arange(1, h)
    return np.r_[1, alpha * (1 + j * beta) + gamma * (1 - alpha) * (j % m == 0)]


@pytest.mark.parametrize(("years", "least", "most"), [(4, 0.76, 0.84), (8, 0.90, 0.94)])
def test_winters_intervals_are_too_narrow_with_few_seasons(years, least, most):
    n, count, h = 4 * years, 1500, np.arange(1, 5)[:, None]
    pattern = 21 + np.arange(1, n + 5) + np.tile([-14, 6, 19, -11], years + 1)
    y = pattern[:, None] + np.random.default_rng(4).standard_normal((n + 4, count))
    best, held = np.full(count, np.inf), np.zeros(count)
    for constants in itertools.product([0, 0.05, 0.1, 0.2, 0.4, 0.7, 1], repeat=3):
        fitted, level, trend, factors = winters(y[:n], 4, constants)
        errors, psi = y[:n] - fitted, psi_weights(4, 4, *constants)
        se = errors.std(axis=0, ddof=1) * np.sqrt(np.cumsum(psi**2))[:, None]
        inside = (np.abs(y[n:] - level - h * trend - factors) < 1.96 * se).mean(axis=0)
        sse = (errors**2).sum(axis=0)
        best, held = np.minimum(sse, best), np.where(sse < best, inside, held)
    assert least < held.mean() < most


def passengers_held_out(end, is_additive):
    """The errors that the checks test, and how many of the next 24 months the interval holds."""
    y, test = AIR[: end - 24], AIR[end - 24 : end]
    searches = [
        optimize.minimize(lambda c: rms(y - winters(y, 12, c, is_additive)[0]), start, bounds=[(0, 1)] * 3)
        for start in ([0.3, 0.01, 0.9], [0.8, 0.01, 0.1])
    ]
    constants = min(searches, key=lambda search: search.fun).x
    fitted, level, trend, factors = winters(y, 12, constants, is_additive)
    line, factors, psi = (
        level + trend * np.arange(1, 25),
        np.tile(factors, 2),
        psi_weights(24, 12, *constants),
    )
    if is_additive:
        errors, forecasts, growth = y - fitted, line + factors, np.sqrt(np.cumsum(psi**2))
    else:
        errors, forecasts = y / fitted - 1, line * factors
        growth = factors * [np.linalg.norm(psi[: h + 1] * line[h::-1]) for h in range(24)]
    return errors, (np.abs(test - forecasts) < 1.96 * errors.std(ddof=1) * growth).sum()


def test_the_additive_fit_leaves_a_season_in_the_passengers():
    (additive, few), (multiplicative, many) = (passengers_held_out(144, kind) for kind in (True, False))
    assert (few, many) == (9, 23)
    assert acf(additive, nlags=20)[3:].argmax() + 3 in (11, 12, 13)
    assert rms(additive[60:]) > 1.3 * rms(additive[:60])
    assert ljung_box(additive, 24)[1] < 1e-10
    assert ljung_box(multiplicative, 24)[1] == approx(0.02, abs=0.005)


@pytest.mark.parametrize("end", [108, 120, 132])
def test_the_additive_interval_holds_fewer_months_in_earlier_splits_too(end):
    assert passengers_held_out(end, True)[1] < passengers_held_out(end, False)[1]


def test_the_relative_errors_of_the_drink():
    fitted, level, trend, factors = winters(DRINKS, 4, (0.2, 0.1, 0.1), is_additive=False)
    s = (DRINKS / fitted - 1).std(ddof=1)
    assert s == approx(0.019, abs=5e-4)
    assert s * (level + trend) * factors[0] == approx(2.32, abs=0.005)


# ── 05


def decomposed(y, h=0, form="additive"):
    """The fitted values of a linear trend and quarterly indices, and then h forecasts."""
    take, put = (np.subtract, np.add) if form == "additive" else (np.divide, np.multiply)
    season, t = seasonal_decompose(y, form, period=4).seasonal, np.arange(1, len(y) + h + 1)
    line = np.polyfit(t[: len(y)], take(y, season), 1)
    return put(np.polyval(line, t), np.resize(season[:4], len(t)))


def past_errors(y, h):
    return [y[n + h - 1] - decomposed(y[:n], h)[-1] for n in range(8, len(y) - h + 1)]


def test_the_past_errors_of_the_bikes_are_larger_than_their_residuals():
    found = past_errors(BIKES, 1)[0], rms(past_errors(BIKES, 1)), rms(past_errors(BIKES, 4))
    assert found == approx((1.72, 1.78, 3.34), abs=0.005)
    assert rms(BIKES - decomposed(BIKES)) == approx(1.01, abs=0.005)
    assert ljung_box(BIKES - decomposed(BIKES), 3)[1] > 0.05


def test_even_for_a_true_line_residuals_promise_too_much_and_past_errors_lean_wide():
    pattern, rng, held = 21 + np.arange(17) + np.resize([-14, 6, 19, -11], 17), np.random.default_rng(5), []
    for _ in range(400):
        *y, actual = pattern + rng.standard_normal(17)
        y = np.array(y)
        *fitted, forecast = decomposed(y, 1)
        reaches = 1.96 * rms(y - fitted), stats.t.ppf(0.975, 8) * rms(past_errors(y, 1))
        held.append(abs(actual - forecast) < np.array(reaches))
    by_residuals, by_past_errors = np.mean(held, axis=0)
    assert by_residuals < 0.85
    assert by_past_errors > 0.95


def test_only_the_wrong_form_leaves_a_season_in_the_drink():
    wrong, right = DRINKS - decomposed(DRINKS), DRINKS / decomposed(DRINKS, form="multiplicative") - 1
    r, band = acf(wrong, nlags=4), 1.96 / np.sqrt(32)
    assert r[2] < -band < band < r[4]
    assert ljung_box(wrong, 6)[1] == approx(0.0002, abs=5e-5)
    assert ljung_box(right, 6)[1] == approx(0.48, abs=0.005)


# ── The exercises, worked from what the student is given. `r` rounds each result that is written down.


def r(value):
    return np.round(value, 2)


def numbers(q):
    words = q.question.text.replace("$", " ").replace(",", " ").split()
    return [float(word.rstrip(".")) for word in words if word.rstrip(".").replace(".", "").isdigit()]


def mase_and_limits(q):
    y = q.data.to_numpy()
    changes = np.diff(y[:6])
    reach = r(1.96 * r(r(rms(changes)) * 1.414))
    scaled = np.abs(y[6:] - y[5]).mean() / np.abs(changes).mean()
    return {"MASE": r(scaled), "lower": y[5] - reach, "upper": y[5] + reach}


def peak_and_error(q):
    y = q.data.to_numpy()
    year, known = y[48:60], ~np.isnan(y[48:60])
    forecasts = np.interp(np.arange(12), np.flatnonzero(known), year[known])
    peak = np.nanmedian(y.reshape(6, 12), axis=0).argmax() + 1
    return {"peak": peak, "MAE": r(np.nanmean(np.abs(y[60:] - forecasts)))}


def two_tests_and_a_limit(q):
    y = q.data.to_numpy()
    s = r(averages(y, 3))
    se = r(rms(y[4:8] - s[2:6]))
    many, one = (r(np.abs(y[8:] - forecasts).mean()) for forecasts in (s[7], s[7:9]))
    return {"many": many, "one": one, "se": se, "upper": r(s[7] + 2.571 * se)}


def holt_limit(q):
    alpha, beta, level, trend, s = numbers(q)
    psi = r(psi_weights(3, 99, alpha, beta, 0))
    se = r(s * np.round(r(psi**2).sum() ** 0.5, 3))
    return {"psi": psi[1:].tolist(), "se": se, "upper": r(level + 3 * trend + 1.96 * se)}


def winters_limit(q):
    alpha, beta, gamma, s, forecast = numbers(q)
    psi = r(psi_weights(5, 4, alpha, beta, gamma))
    se = r(s * np.round(r(psi**2).sum() ** 0.5, 3))
    return {"psi4": psi[4], "se": se, "lower": r(forecast - 1.96 * se)}


def the_better_form(q):
    y = q.data.to_numpy()
    found = {
        "additive": r(ljung_box(y - decomposed(y), 8)[0]),
        "multiplicative": r(ljung_box(y / decomposed(y, form="multiplicative") - 1, 8)[0]),
    }
    assert max(found.values()) > 2 * min(found.values())
    return {**found, "form": min(found, key=found.get)}


WORKED = {
    "1.8": mase_and_limits,
    "1.9": peak_and_error,
    "2.9": two_tests_and_a_limit,
    "3.9": holt_limit,
    "4.9": winters_limit,
    "5.10": the_better_form,
}


@pytest.mark.parametrize("id", WORKED)
def test_honest_work_is_accepted(id):
    verdicts = [q.check(WORKED[id](q)) for q in (ts.exercise(id, student) for student in CLASS)]
    refusals = [verdict.message for verdict in verdicts if not verdict.correct]
    # 12.00 reaches the checker as 12, which may also be a slip rounded to a whole number.
    assert all("too few digits" in message for message in refusals)
    assert len(refusals) <= 2


@pytest.mark.parametrize("id", [*WORKED, "3.10", "4.10", "5.9"])
def test_a_class_of_80_seldom_shares_an_answer(id):
    assert len({str(ts.exercise(id, student).question.answer) for student in CLASS[3:83]}) >= 72
