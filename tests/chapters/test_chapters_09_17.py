"""The facts that the prose of chapters 09 to 17 rests on, worked out apart from tslab where that is possible."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq
from scipy.signal import lfilter
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import ArmaProcess
from statsmodels.tsa.stattools import acf, acovf, adfuller, innovations_algo, kpss, pacf

import tslab as ts
from tests.support import assert_formulas_match

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning", "ignore:.*returns a plain tuple:FutureWarning"
)

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
TRUCKS, LAKE, USERS = (
    ts.datasets.load(name).to_numpy(float) for name in ("truck_defects", "lake_huron", "internet_usage")
)


def run_until(chapter, words, **names):
    """The variables of a chapter after the code cell that holds these words. Explorers are left out."""
    for cell in nbformat.read(next(NOTEBOOKS.glob(f"{chapter}_*.ipynb")), 4).cells:
        if cell.cell_type == "code" and "ts.demos" not in cell.source:
            exec(cell.source, names)
            if words in cell.source:
                return names
    raise AssertionError(f"No cell of chapter {chapter} holds {words}.")


def process(ar=(), ma=()):
    return ArmaProcess([1, *-np.array(ar)], [1, *-np.array(ma)])


def detrended(y):
    t = np.arange(len(y))
    return y - np.polyval(np.polyfit(t, y, 1), t)


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def ar1_by_least_squares(y):
    """The coefficients, the residuals and the leverages."""
    x = np.column_stack([np.ones(len(y) - 1), y[:-1]])
    b = np.linalg.lstsq(x, y[1:])[0]
    return b, y[1:] - x @ b, np.diag(x @ np.linalg.pinv(x))


# Chapter 09


def test_most_of_the_trucks_q_comes_from_two_lags():
    terms = acf(TRUCKS, nlags=15)[1:] ** 2 / (45 - np.arange(1, 16))
    assert terms[0] < terms.sum() / 2 < terms[:2].sum()


def test_a_trend_keeps_many_autocorrelations_large_but_not_all():
    r = acf(np.arange(100.0), nlags=60)
    assert r[:16].min() > 0.5 and r[60] < 0


# Chapter 10


@pytest.mark.parametrize("ar", [(1, 0), (-0.5, 0.5), (1, -1)])
def test_on_every_edge_of_the_triangle_shocks_do_not_fade(ar):
    assert np.abs(process(ar).arma2ma(500)[-10:]).max() > 0.5


@pytest.mark.parametrize("y", [LAKE[:78], np.diff(USERS[:90])], ids=["chapter 10", "chapter 12"])
def test_the_pacf_is_just_outside_the_band_at_lags_2_and_3(y):
    size = np.abs(pacf(y, 12, method="ldb")[1:]) / (1.96 / np.sqrt(len(y)))
    assert size[0] > 3 and size[3:].max() < 1
    assert 1 < size[1:3].min() <= size[1:3].max() < 1.2


def test_what_is_left_of_a_foot_after_five_years_depends_on_the_model():
    left = [
        process(yule_walker(y, p, "mle")[0]).arma2ma(6)[5]
        for y in (LAKE[:78], detrended(LAKE[:78]))
        for p in (1, 2, 3)
    ]
    assert (min(left), left[1], max(left)) == approx((0.02, 0.28, 0.39), abs=0.005)


# Chapter 11


def spending_mapes(end):
    """Of the random walk, the bare line and the line with AR(1) errors."""
    logs, h = np.log(ts.datasets.load("us_macro")["consumption"].to_numpy()), np.arange(1, 21)
    past, errors = logs[:end], detrended(logs[:end])
    line = np.polyval(np.polyfit(np.arange(end), past, 1), end - 1 + h)
    forecasts = past[-1] + np.diff(past).mean() * h, line, line + acf(errors)[1] ** h * errors[-1]
    return [100 * np.abs(np.exp(f - logs[end : end + 20]) - 1).mean() for f in forecasts]


def test_the_spending_contests_do_not_settle_the_unit_root():
    mapes = np.array([spending_mapes(end) for end in range(84, 185, 20)])
    assert mapes[-1] == approx([1.6, 5.1, 0.8], abs=0.05)
    lead = mapes[:, 2] - mapes[:, 0]
    assert ((lead > 0.5).sum(), (lead < -0.5).sum(), (np.abs(lead) < 0.2).sum()) == (3, 1, 2)
    assert mapes.max(axis=0)[[0, 2]] == approx([2.8, 5.9], abs=0.05)
    shown = run_until("11", "pd.DataFrame(scores)")["scores"]
    assert np.array([list(row.values()) for row in shown.values()]) == approx(mapes)


def test_it_is_the_lags_and_not_the_trend_that_weaken_r_s_adf_test():
    def p_value(trend, lags):
        return adfuller(TRUCKS, lags, trend, autolag=None)[1]

    assert p_value("ct", 0) < 0.01 and p_value("c", 3) > 0.1


# Chapter 12


@pytest.mark.parametrize("phi", [0.3, 0.45, 0.55, 0.8])
def test_a_difference_lowers_the_spread_of_a_stationary_series_when_rho_1_is_above_a_half(phi):
    before, after = process([phi]).acovf(1)[0], process([phi], [1]).acovf(1)[0]
    assert after / before == approx(2 * (1 - phi))
    assert (after < before) == (phi > 0.5)


def test_the_evidence_on_d_for_the_internet_users_is_mixed():
    series = [np.diff(USERS[:90], d) for d in range(4)]
    assert [adfuller(w, 11, autolag="BIC")[1] < 0.05 for w in series[:3]] == [False, False, True]
    assert kpss(series[0], nlags=3)[0] < 0.463
    assert acf(series[1])[1] == approx(0.8, abs=0.005)
    assert np.argmin([w.std() for w in series]) == 2


def test_from_minute_60_two_differences_lose_to_the_naive_forecast():
    future = USERS[60:70]
    assert rmse(future - ARIMA(USERS[:60], order=(2, 2, 0)).fit().forecast(10)) > rmse(future - USERS[59])


def test_the_added_ma_term_of_the_trucks_adds_almost_nothing():
    small, large = (ARIMA(TRUCKS, order=(1, 0, q)).fit() for q in (0, 1))
    assert 0 < large.llf - small.llf < 0.2 and 1.6 < large.aic - small.aic < 2


# Chapter 13


def test_the_moment_estimates_of_the_trucks_are_the_examination_s_answers():
    _, r1, r2 = acf(TRUCKS, nlags=2)
    variance, phi = TRUCKS.var(ddof=1), r2 / r1
    theta = brentq(lambda t: -t / (1 + t**2) - r1, -1, 1)
    mixed = brentq(lambda t: (1 - t * phi) * (phi - t) / (1 - 2 * t * phi + t**2) - r1, -1, 1)
    answers = {
        (1, 0, 0): [r1, (1 - r1**2) * variance],
        (0, 0, 1): [theta, variance / (1 + theta**2)],
        (1, 0, 1): [phi, mixed, (1 - phi**2) / (1 - 2 * phi * mixed + mixed**2) * variance],
    }
    for order, answer in answers.items():
        found = ts.moment_estimates(TRUCKS, order)
        *coefficients, mean = found.parameters.values()
        assert [*coefficients, found.sigma2, mean] == approx([*answer, TRUCKS.mean()])
        assert all(found.explain(name).tree for name in [*found.parameters, "sigma2"])
        assert repr(found).startswith("Moment estimates")


@pytest.mark.parametrize("d", [0, 1])
@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([0.5, -0.3, 0.2], []),
        ([], [0.5]),
        ([], [-0.4, -0.3]),
        ([0.7], [-0.4]),
        ([-0.7], [-0.3]),
        ([1.0, -0.6], [-0.3]),
        ([0.8], [-0.3, -0.2]),
    ],
)
def test_moment_estimates_give_back_the_autocovariances_of_the_data(ar, ma, d):
    w = lfilter([1, *-np.array(ma)], [1, *-np.array(ar)], np.random.default_rng(2).normal(size=2000))
    p, q = len(ar), len(ma)
    found = ts.moment_estimates(np.r_[0, w].cumsum() if d else w, (p, d, q))
    values = list(found.parameters.values())
    model = process(values[:p], values[p : p + q])
    assert model.isstationary and model.isinvertible
    assert found.sigma2 * model.acovf(p + q + 1) == approx(w.var(ddof=1) * acf(w, nlags=p + q))


@pytest.mark.parametrize("order", [(3, 0, 0), (0, 0, 1), (1, 0, 1), (0, 0, 2), (2, 0, 2)])
def test_the_working_of_moment_estimates_equals_its_formulas(order):
    assert_formulas_match(ts.moment_estimates(TRUCKS, order).steps)


def test_an_r1_of_zero_gives_an_ma_coefficient_of_zero():
    found = ts.moment_estimates([1, 0, -1, 0] * 5, (0, 0, 1))
    assert found.parameters["ma1"] == 0
    assert_formulas_match(found.steps)


@pytest.mark.parametrize(
    ("y", "order", "cause"),
    [
        (LAKE, (0, 0, 1), "between -0.5 and 0.5, but r1 is 0.8319"),
        ([1, -1, 0, 0, 0, 0], (0, 0, 1), "r1 is -0.5000"),
        (LAKE, (0, 0, 2), "No stationary and invertible model"),
        ([1, 0, -1, 0] * 5, (1, 0, 1), "No stationary and invertible model"),  # r2/r1 has no value
        ([1, 1, -1, -1] * 5, (1, 0, 1), "No stationary and invertible model"),  # r2/r1 is below -1
    ],
)
def test_without_a_solution_nothing_is_called_a_moment_estimate(y, order, cause):
    with pytest.warns(UserWarning, match=f"has no moment estimates.*{cause}"):
        found = ts.moment_estimates(y, order)
    assert repr(found).startswith("Starting values") and found.sigma2 is None
    assert found.chart().panels


def test_steps_gives_starting_values_and_names_them():
    found = ts.moment_estimates(TRUCKS, (0, 0, 1), steps=4)
    assert found.parameters["ma1"] == approx(-innovations_algo(acovf(TRUCKS, nlag=4), nobs=5)[0][-1, 0])
    assert repr(found).startswith("Starting values")
    assert "moment" not in repr(found).lower() + repr(ts.arima(TRUCKS, (1, 0, 1))).lower()


def test_sse_changes_little_along_the_valley_and_much_across_it():
    def sse(phi, theta):
        z = TRUCKS - TRUCKS.mean()
        return np.sum(lfilter([1], [1, -theta], z[1:] - phi * z[:-1]) ** 2)

    assert sse(0.6, 0.2) == approx(sse(0.2, -0.2), rel=0.04)
    assert sse(0.2, 0.2) > 1.2 * sse(0.6, 0.2)


def test_it_is_the_sum_of_the_ar_coefficients_that_shows_a_unit_root():
    assert np.abs(process([1.0, -0.6]).arroots).min() > 1.25
    assert np.abs(process([0.5, 0.49]).arroots - 1).min() < 0.01


def test_the_naive_forecast_of_the_lake_wins_from_1933_to_1942():
    end = 1933 - 1875
    future = LAKE[end : end + 10]
    for order in (1, 0, 0), (2, 0, 0), (1, 0, 1):
        assert rmse(future - ARIMA(LAKE[:end], order=order).fit().forecast(10)) > rmse(future - LAKE[end - 1])


# Chapter 14


@pytest.mark.parametrize("q", [1, 2])
def test_an_ma_forecast_reaches_the_mean_at_step_q_plus_1(q):
    peer, ours = ARIMA(LAKE, order=(0, 0, q)).fit(), ts.arima(LAKE, (0, 0, q))
    for gaps in peer.forecast(4) - peer.params[0], ours.forecast(4).to_numpy() - ours.parameters["mean"]:
        assert (np.abs(gaps) < 1e-9).tolist() == [h > q for h in range(1, 5)]


def test_the_airline_residuals_are_larger_in_the_early_years():
    logs = np.log(ts.datasets.load("air_passengers").to_numpy()[:120])
    residuals = ARIMA(logs, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit().resid[13:]
    assert residuals[:53].std() > 1.5 * residuals[53:].std()


def test_the_winner_of_the_rolling_contest_changes_with_the_years():
    air = ts.datasets.load("air_passengers")
    methods = {
        "airline": lambda y: ts.fit_transformed(ts.arima, y, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)),
        "Winters": lambda y: ts.holt_winters(y, seasonal="multiplicative"),
    }
    for end, winner in (144, "airline"), (120, "Winters"):
        errors = ts.rolling_origin(methods, air.iloc[:end], test=24, horizon=12).forecasts
        for rows in errors, errors[errors["h"] > 8]:
            assert rows.groupby("method")["error"].apply(rmse).idxmin() == winner


# Chapter 15


def test_the_ideal_bootstrap_s_standard_error_is_below_the_usual_one():
    x = [3, 6, 9]
    assert ts.bootstrap(x, np.mean, "all").std_error == approx(stats.sem(x) * np.sqrt(2 / 3))


def test_memory_triples_the_standard_error_of_the_lake_s_mean():
    early = LAKE[:49]
    fit = ARIMA(early, order=(1, 0, 0)).fit(cov_type="approx")
    assert fit.bse[0] == approx(0.41, abs=0.01)
    assert fit.bse[0] / stats.sem(early, ddof=0) == approx(3, abs=0.2)
    assert early.mean() - LAKE[49:].mean() > 2 * np.sqrt(2) * fit.bse[0]


# Chapter 16


def test_the_upper_limit_for_the_trucks_moves_with_the_seed():
    limits = [
        ts.bootstrap_forecast(TRUCKS, 1, 3, 0.9, seed=seed).table.loc[1, "upper"] for seed in range(1, 31)
    ]
    assert (min(limits), np.mean(limits), max(limits)) == approx((2.8, 2.9, 3.1), abs=0.05)
    assert np.sum(ar1_by_least_squares(TRUCKS)[1] > 0.6) == 3


def test_the_normal_interval_suits_heavy_tails_at_95_percent_but_not_at_80():
    def coverage(level):
        return 2 * stats.t(3, scale=1 / np.sqrt(3)).cdf(stats.norm.ppf(0.5 + level / 2)) - 1

    assert coverage(0.95) == approx(0.95, abs=0.01) and coverage(0.8) > 0.86


# Chapter 17


def test_day_4_passes_the_threshold_through_the_sigma_of_round_3():
    found = ts.detect_outliers(TRUCKS, 1, threshold=3, sequential=True).outliers
    y, earlier, sigmas = TRUCKS.copy(), {}, []
    for t in 7, 36, 4:
        (_, phi), a, h = ar1_by_least_squares(y)
        roots = dict(enumerate(np.abs(a) / np.sqrt(1 - h), 2)) | earlier
        sigmas.append(np.median(list(roots.values())) / 0.6745)
        earlier[t] = roots[t]
        y[t - 1 :] -= found.loc[t, "size"] * (phi if t == 7 else 0) ** np.arange(46 - t)
    assert found.loc[[7, 36, 4], "sigma"].tolist() == approx(sigmas)
    assert sigmas[1] > sigmas[0] > sigmas[2]
    assert (earlier[4] / sigmas[0], earlier[4] / sigmas[2]) == approx((2.93, 3.20), abs=0.005)


def test_in_a_series_like_the_trucks_about_one_type_in_five_is_wrong():
    study = ts.outlier_study(n=45, ar=0.43, sizes=4, series=200, seed=1)
    assert 70 < study.table["typed"].mean() < 87


def test_the_quarter_after_the_tax_refund_is_above_the_line_in_round_1_only():
    growth = 100 * ts.datasets.load("us_macro")["dpi"].pct_change().dropna().to_numpy()[:-40]
    _, a, h = ar1_by_least_squares(growth)
    roots = np.abs(a) / np.sqrt(1 - h)
    assert roots[102 - 2] > 3 * np.median(roots) / 0.6745
    assert 102 not in ts.detect_outliers(growth, 1, threshold=3, sequential=True).outliers.index
