"""Every fit's intervals, diagnostics and one-step forecasts: against R, by hand, and by simulation."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from statsmodels.stats.diagnostic import acorr_ljungbox

import tslab as ts
from tests.support import assert_formulas_match

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AIR, NILE, RUPIAH = (ts.datasets.load(name) for name in ("air_passengers", "nile", "rupiah"))
TRAIN, TEST = ts.split(AIR.iloc[:44], 6)
TABLES = {
    "naive": ts.naive,
    "seasonal naive": partial(ts.naive, period=12),
    "average": partial(ts.moving_average, window=3),
    "double average": partial(ts.double_moving_average, window=3),
    "single": partial(ts.exponential_smoothing, alpha=0.4),
    "Brown": partial(ts.brown, alpha=0.3, initial="first"),
    "Holt": partial(ts.holt, alpha=0.5, beta=0.2, initial="two_points"),
    "damped": partial(ts.damped_holt, alpha=0.5, beta=0.2, phi=0.9, initial="first"),
    "additive": partial(ts.holt_winters, alpha=0.3, beta=0.1, gamma=0.4, initial="decomposition"),
    "multiplicative": partial(
        ts.holt_winters, seasonal="multiplicative", alpha=0.3, beta=0.1, gamma=0.4, initial="decomposition"
    ),
}
DECOMPOSITIONS = {
    f"{kind}, {trend}": partial(ts.decompose, seasonal=kind, trend=trend)
    for kind in ("additive", "multiplicative")
    for trend in ("linear", "quadratic", "exponential", "moving_average")
}
OTHERS = {
    "trend": partial(ts.trend_regression, period=12),
    "ARIMA": partial(ts.arima, order=(1, 1, 1)),
    "logged": partial(ts.fit_transformed, ts.holt),
    "shifted": partial(ts.fit_transformed, ts.decompose, power=0.5, shift=10),
    "bootstrap": partial(ts.bootstrap_forecast, order=2, horizon=6, seed=1),
}


@pytest.mark.parametrize("name", TABLES | DECOMPOSITIONS | OTHERS)
def test_every_fit_has_its_own_interval_and_checks(name):
    fit = (TABLES | DECOMPOSITIONS | OTHERS)[name](TRAIN)
    wide, narrow = fit.forecast_interval(6), fit.forecast_interval(6, level=0.5)
    assert wide["forecast"].equals(fit.forecast(6))
    assert (np.diff([wide.lower, narrow.lower, wide.forecast, narrow.upper, wide.upper], axis=0) > 0).all()
    assert {"independence", "normality", "constant variance"} <= set(fit.diagnostics().tests)
    assert fit.one_step(TEST).iloc[0] == approx(wide["forecast"].iloc[0])


@pytest.mark.parametrize("name", [*TABLES, "additive, linear", "multiplicative, exponential"])
def test_the_working_of_an_interval_matches_its_formulas(name, tmp_path):
    fit = (TABLES | DECOMPOSITIONS)[name](TRAIN)
    working = fit.forecast_steps(20)
    assert_formulas_match(working.steps)
    assert fit.explain("upper", 40).value == approx(fit.forecast_interval(2)["upper"].iloc[-1])
    assert working.check(working.table).correct
    assert working.to_excel(tmp_path / "a.xlsx").exists()


def test_naive_and_smoothing_agree_with_r():
    assert ts.naive(NILE).forecast_interval(3)["lower"].tolist() == approx(
        [412.049731, 276.208281, 171.973471]
    )
    upper = ts.naive(AIR, 12).forecast_interval(13, 0.8)["upper"]
    assert upper.iloc[[0, 11, 12]].tolist() == approx([463.5405, 478.5405, 482.818206])
    assert ts.exponential_smoothing(NILE, 0.3).forecast_interval(4)["lower"].iloc[-1] == approx(470.4835)
    holt = ts.holt(ts.datasets.load("us_macro")["dpi"], 0.6, 0.2, "two_points")
    assert holt.forecast_interval(4)["upper"].iloc[-1] == approx(6963.2235)
    assert TABLES["additive"](AIR).forecast_interval(14)["lower"].iloc[-3:].tolist() == approx(
        [410.18586, 425.45411, 409.1697]
    )


@pytest.mark.parametrize("name", ["single", "Brown", "Holt", "damped", "additive", "naive", "seasonal naive"])
def test_psi_is_what_a_surprise_of_1_does_to_the_forecasts(name):
    surprised = TRAIN.copy()
    surprised.iloc[-1] += 1
    effect = TABLES[name](surprised).forecast(25) - TABLES[name](TRAIN).forecast(25)
    assert TABLES[name](TRAIN).forecast_steps(26).steps.column("psi").values[1:] == approx(
        effect.to_numpy(), abs=1e-9
    )


def test_a_moving_average_takes_its_width_from_its_past_errors():
    y = [2, 4, 6, 8, 4, 6]  # whose averages are 3, 5, 7, 6 and 5
    one, two = np.array([6 - 3, 8 - 5, 4 - 7, 6 - 6]), np.array([8 - 3, 4 - 5, 6 - 7])
    table = ts.moving_average(y, 2).forecast_interval(4)
    first, second = np.sqrt(np.mean(one**2)), np.sqrt(np.mean(two**2))
    assert table["std_error"].tolist() == approx([first, second, second * 1.5**0.5, second * 2**0.5])
    assert table["upper"].iloc[0] == approx(5 + 2.776445 * first)  # t with 4 degrees of freedom


@pytest.mark.parametrize("name", DECOMPOSITIONS)
def test_a_decomposition_takes_its_width_from_fits_that_had_not_seen_the_value(name):
    method, y = DECOMPOSITIONS[name], TRAIN.to_numpy()
    forecasts = np.array([method(y[:origin], 12).forecast(1).iloc[0] for origin in range(24, len(y))])
    errors, fit = y[24:] - forecasts, method(TRAIN)
    if name.startswith("multiplicative"):
        errors = errors / forecasts * fit.forecast(1).iloc[0]
    assert fit.forecast_interval(1)["std_error"].iloc[0] == approx(np.sqrt(np.mean(errors**2)))


def noise(random, n):
    return 50 + random.normal(size=n)


def walk(random, n):
    return 50 + random.normal(size=n).cumsum()


def line(random, n):
    return noise(random, n) + np.arange(n)


def seasonal(random, n):
    return line(random, n) + np.resize([6, -2, -5, 1], n)


def proportional(random, n):
    return (50 + np.arange(n)) * np.resize([1.4, 0.8, 0.6, 1.2], n) * (1 + 0.04 * random.normal(size=n))


def winters(random, n, alpha=0.3, beta=0.1, gamma=0.3):
    level, trend, factors, y = 200, 2, [1.4, 0.8, 0.6, 1.2], []
    for shock in random.normal(size=n):
        factor, previous = factors.pop(0), level
        y.append((level + trend) * factor * (1 + 0.01 * shock))
        level = alpha * y[-1] / factor + (1 - alpha) * (level + trend)
        trend = beta * (level - previous) + (1 - beta) * trend
        factors.append(gamma * y[-1] / level + (1 - gamma) * factor)
    return np.array(y)


@pytest.mark.parametrize(
    ("process", "method"),
    [
        (walk, ts.naive),
        (noise, partial(ts.moving_average, window=4)),
        (walk, partial(ts.moving_average, window=4)),
        (line, partial(ts.double_moving_average, window=4)),
        (walk, partial(ts.double_moving_average, window=4)),
        (seasonal, partial(ts.decompose, period=4)),
        (seasonal, partial(ts.decompose, period=4, trend="moving_average")),
        (proportional, partial(ts.decompose, period=4, seasonal="multiplicative")),
        (
            winters,
            lambda y: ts.holt_winters(y, 4, "multiplicative", 0.3, 0.1, 0.3, (200, 2, [1.4, 0.8, 0.6, 1.2])),
        ),
        (lambda random, n: np.exp(walk(random, n) / 5 - 8), partial(ts.fit_transformed, ts.naive)),
    ],
)
def test_95_percent_intervals_hold_about_95_percent_at_every_horizon(process, method):
    random, inside = np.random.default_rng(7), []
    for _ in range(300):  # a share then has a standard error of 0.013
        y = process(random, 68)
        table = method(y[:60]).forecast_interval(8)
        inside.append((table["lower"].to_numpy() <= y[60:]) & (y[60:] <= table["upper"].to_numpy()))
    shares = np.mean(inside, axis=0)
    assert shares.min() > 0.89
    assert 0.92 < shares.mean() < 0.985


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.naive([1, 2]).forecast_interval(), "at least 2 forecast errors"),
        (lambda: ts.moving_average([1, 2, 4, 3], 3).forecast_interval(), "at least 5 values"),
        (lambda: ts.decompose(AIR[:24]).forecast_interval(), "trend_regression"),
        (lambda: OTHERS["bootstrap"](TRAIN).forecast_interval(7), "horizon=7"),
        (lambda: ts.naive([1, 2, 3, 4, 5]).diagnostics(), "Every residual is 1"),
        (lambda: ts.holt(AIR).one_step(TEST), "already seen"),
        (lambda: ts.decompose(TRAIN).continued(TEST), "fit.forecast"),
        (lambda: ts.compare({"a": ts.naive(TRAIN)}, one_step=True), "held-out"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_diagnostics_test_the_errors_that_the_interval_assumes():
    for name, is_relative in ("additive", False), ("multiplicative", True):
        fit = TABLES[name](AIR)
        errors = (fit.residuals / (fit.fitted if is_relative else 1)).dropna()
        assert fit.diagnostics()["independence"].p_value == approx(
            acorr_ljungbox(errors, [24])["lb_pvalue"].iloc[0]
        )
    logged = ts.fit_transformed(ts.naive, AIR).diagnostics(lags=5)
    assert logged["independence"].statistic == approx(
        acorr_ljungbox(np.diff(np.log(AIR)), [5])["lb_stat"].iloc[0]
    )


@pytest.mark.parametrize("name", TABLES)
def test_one_step_forecasts_are_those_of_the_same_constants_and_start(name):
    whole, fit = TABLES[name](AIR.iloc[:44]), TABLES[name](TRAIN)
    assert fit.one_step(TEST).tolist() == approx(whole.fitted.iloc[-6:].tolist())
    assert fit.continued(TEST).table.to_numpy() == approx(whole.table.to_numpy(), nan_ok=True)
    assert ts.compare({name: fit}, TEST, one_step=True).table["SSE"].iloc[0] == approx(
        (whole.residuals.iloc[-6:] ** 2).sum()
    )


def test_one_step_arima_agrees_with_r():
    train, test = ts.split(AIR, 12)
    fit = ts.fit_transformed(ts.arima, train, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
    assert fit.one_step(test).iloc[[0, 1, 11]].tolist() == approx(
        [419.325227, 397.478162, 438.10747], rel=1e-4
    )


@pytest.mark.parametrize(
    "method",
    [
        ts.regress,
        ts.cochrane_orcutt,
        partial(ts.ardl, y_lags=2, x_lags=1),
        *(lambda y, x, m=m: ts.arima(y, (1, 1, 1), method=m, x=x) for m in ("ml", "css", "uls")),
    ],
)
def test_a_one_step_forecast_sees_the_values_before_it_and_no_other(method):
    train, test = ts.split(RUPIAH, 6)
    fit, changed = method(train["rupiah"], train["oil"]), test["rupiah"] + [0, 0, 500, 0, 0, 0]
    before, after = (fit.one_step(y, x=test["oil"]) for y in (test["rupiah"], changed))
    assert before.iloc[0] == approx(fit.forecast(x=test["oil"]).iloc[0])
    assert before.iloc[:3].tolist() == approx(after.iloc[:3].tolist())
    assert (before.iloc[3] == approx(after.iloc[3])) == (method is ts.regress)
