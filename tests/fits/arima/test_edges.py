"""Awkward series and requests: a finite right answer, or a clear message."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import tslab as ts
from tslab.core.checks import InputError

USERS, NILE = ts.datasets.load("internet_usage"), ts.datasets.load("nile")
NOISE = np.random.RandomState(1).normal(size=60)


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
@pytest.mark.parametrize(("unit", "shift"), [(1e-90, 0), (1e-6, 0), (1e9, 0), (1e90, 0), (1, 1e9)])
def test_neither_unit_nor_level_changes_the_fit(unit, shift, method):
    plain, other = (ts.arima(y, (1, 0, 1), method=method) for y in (NILE, NILE * unit + shift))
    assert other.coefficients.iloc[:2].to_numpy() == approx(
        plain.coefficients.iloc[:2].to_numpy(), rel=1e-3, abs=1e-6
    )
    assert ((other.forecast(3) - shift) / unit).tolist() == approx(plain.forecast(3).tolist())
    assert other.diagnostics().table["p_value"].tolist() == approx(
        plain.diagnostics().table["p_value"].tolist(), abs=1e-4
    )


def test_differencing_leaves_no_start_up_residual():
    fit = ts.arima(15000 + np.cumsum(20 * NOISE), (0, 1, 1))
    assert np.isnan(fit.residuals.iloc[0])
    assert fit.accuracy["RMSE"] < 25


def test_forecasts_continue_trading_days():
    days = pd.bdate_range("2024-04-01", periods=30).delete([5, 6, 7, 8, 9])
    ahead = ts.arima(pd.Series(np.cumsum(NOISE[:25]), days), (0, 1, 0)).forecast(2)
    assert [str(day)[:10] for day in ahead.index] == ["2024-05-13", "2024-05-14"]


@pytest.mark.parametrize("method", ["ml", "uls"])
def test_over_differencing_warns_once_about_the_boundary(method):
    with pytest.warns(UserWarning, match="boundary of invertibility") as caught:
        fit = ts.arima(NOISE, (0, 2, 1), method=method)
    assert len(caught) == 1
    assert fit.on_boundary
    assert 0.999 < fit.parameters["ma1"] < 1
    assert "borderline" in repr(fit)


def test_an_exploding_series_stays_stationary_and_is_told_to_difference():
    with pytest.warns(UserWarning, match="one more difference"):
        fit = ts.arima(1.1 ** np.arange(60) + NOISE, (1, 0, 0), method="css")
    assert fit.parameters["ar1"] < 1


def test_a_search_that_is_cut_short_says_so():
    with pytest.warns(UserWarning, match="did not converge"):
        fit = ts.arima(USERS, (1, 1, 1), start=[-0.5, 0.5], max_iterations=1)
    assert not fit.converged


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.arima([3.5] * 20, (1, 0, 0)), "constant"),
        (lambda: ts.arima(0.1 * np.arange(30) + 7, (0, 1, 1)), "exact line"),
        (lambda: ts.arima(0.5 ** np.arange(20), (1, 0, 0), method="css"), "rounding noise"),
        (lambda: ts.arima([1, 3, 2, 5], (1, 0, 1)), "at least 5"),
        (lambda: ts.arima(NOISE[:20], (0, 1, 1), (0, 1, 1, 12)), "at least 26"),
        (lambda: ts.arima(NILE, (1, 0)), r"\(p, d, q\)"),
        (lambda: ts.arima(NILE, "101"), r"\(p, d, q\)"),
        (lambda: ts.arima(NILE, (1, -1, 0)), "order d"),
        (lambda: ts.arima(NILE, (31, 0, 0)), "at most 30"),
        (lambda: ts.arima(NILE, (1, 0, 0), (1, 0, 0)), "how long a season"),
        (lambda: ts.arima(NILE, (1, 0, 0), (1, 0, 0, 1)), "at least 2"),
        (lambda: ts.arima(NILE, (30, 0, 0), (5, 0, 0, 4)), "too large"),
        (lambda: ts.arima(np.tile(NOISE, 1000), (0, 0, 1), (0, 0, 1, 365)), "many minutes"),
        (lambda: ts.arima(NILE, (1, 0, 0), constant="False"), "True or False"),
        (lambda: ts.arima(NILE, (1, 0, 0), method="ols"), '"css"'),
        (lambda: ts.arima(NILE, (1, 0, 0), start=[1.2]), "stationary"),
        (lambda: ts.arima(NILE, (1, 0, 1), start=[0.2]), "ma1"),
        (lambda: ts.arima(NILE, (1, 0, 1)).ljung_box(2), "degrees of freedom"),
        (lambda: ts.arima(NILE, (1, 0, 0)).forecast_interval(3, 95), "level"),
        (lambda: ts.arima(NILE, (1, 0, 0)).explain("lower", 100), "at least 101"),
        (lambda: ts.arima(NILE, (3, 0, 0)).plot_surface(), "one or two"),
        (lambda: ts.select_arima(NOISE[:8], 0, 3, 3), "Lower max_p"),
        (lambda: ts.select_arima(NILE, 0, 20, 20), "limit"),
        (lambda: ts.moment_estimates(NILE, (0, 1, 0)), "no coefficients"),
        (lambda: ts.conditional_residuals(NILE, ma=[1e5]), "explode"),
        (lambda: ts.fit_transformed(ts.arima, NOISE, order=(1, 0, 0)), "positive"),
        (lambda: ts.rolling_origin(ts.naive(NILE), NILE), "finished fit"),
        (lambda: ts.rolling_origin(ts.arima, NILE), "order"),
        (lambda: ts.rolling_origin(np.mean, NILE), "return a fit"),
        (lambda: ts.rolling_origin(lambda y: ts.naive(NILE), NILE), "not fitted to the data up to t = 80"),
        (lambda: ts.rolling_origin(ts.naive, NILE, test=3, horizon=4), "test=4"),
        (lambda: ts.rolling_origin(ts.moving_average, NILE, test=95, window=9), "up to t = 5"),
    ],
)
def test_impossible_requests_are_refused_in_words(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_rolling_origin_by_hand():
    scores = ts.rolling_origin(
        {"naive": ts.naive, "mean": lambda y: ts.moving_average(y, 2)}, [2, 4, 8, 6, 9], 3, 2
    )
    assert scores.forecasts.query("method == 'naive'")["error"].tolist() == [4, 2, -2, 1, 3]
    assert scores.by_horizon("MAE")["mean"].tolist() == approx([7 / 3, 3])
    assert scores.loc["mean", "SSE"] == 25 + 9 + 0 + 9 + 4
    assert scores.best == "naive"


def test_rolling_origin_gathers_its_warnings_into_one():
    with pytest.warns(UserWarning, match="4 of 4 origins") as caught:
        ts.rolling_origin(ts.arima, NOISE, test=4, order=(0, 2, 1), method="uls")
    assert len(caught) == 1


def test_a_transformed_fit_is_scored_in_the_unit_of_the_data():
    train, test = ts.split(NILE, 5)
    logged = ts.fit_transformed(ts.arima, train, order=(0, 1, 0))
    scores = ts.compare({"log": logged, "naive": ts.naive(train)}, test)
    assert scores.loc["log", "RMSE"] == approx(scores.loc["naive", "RMSE"])
    variance = np.mean(np.diff(np.log(train)) ** 2)
    assert logged.forecast_mean(2).iloc[-1] == approx(train.iloc[-1] * np.exp(variance))
    assert logged.forecast_interval(1)["upper"].iloc[0] == approx(
        train.iloc[-1] * np.exp(1.959964 * variance**0.5)
    )


@pytest.mark.filterwarnings("ignore:.*is below 0 at h")
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-3, 3) | st.floats(-1e6, 1e6), min_size=3, max_size=30),
    st.integers(0, 2),
    st.tuples(*[st.integers(0, 2)] * 3),
    st.sampled_from([None, (1, 0, 1, 4), (0, 1, 1, 2)]),
    st.sampled_from(["ml", "uls", "css"]),
)
def test_any_series_gives_finite_forecasts_or_a_message(y, sums, order, seasonal_order, method):
    for _ in range(sums):
        y = np.cumsum(y)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            fit = ts.arima(y, order, seasonal_order, method=method)
        except InputError:
            return
    assert np.isfinite(fit.forecast_interval(8)).all(axis=None)
    assert np.isfinite([fit.statistics["aic"], *fit.parameters.values()]).all()
    assert fit.coefficients["std_error"].gt(0).all() or "cannot be found" in repr(fit)
    assert "nan" not in repr(fit).lower()


def test_a_season_that_the_model_leaves_out_is_found_in_its_residuals():
    white = ts.arima(ts.datasets.load("air_passengers"), (0, 1, 1)).ljung_box()
    # R's Box.test(residuals(fit)[-1], 24, "Ljung", 1). Its first residual belongs to no difference.
    assert (white.statistic, white.df) == (approx(233.77, abs=0.005), 23)
