import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tslab as ts

Y = [5, 7, 6, 4, 5, 6, 8, 7, 8, 7]


def test_one_season_ahead_uses_the_newest_factor():
    fit = ts.holt_winters(
        [10, 20, 30, 16, 12, 23, 34, 22], 4, "additive", 0.5, 0, 0.5, (19, 0, [-9, 1, 11, -3])
    )
    assert fit.forecast(4).tolist() == approx([15, 25, 35, 21.25])


def test_an_incomplete_last_season_keeps_its_phase():
    y = ([10, 20, 30, 40] * 4)[:14]
    for fit in (
        ts.holt_winters(y, 4, "additive", 0.3, 0.1, 0.2, "dummies"),
        ts.decompose(y, 4),
        ts.naive(y, 4),
    ):
        assert fit.forecast(4).tolist() == approx([30, 40, 10, 20])


def test_a_given_constant_is_never_refitted():
    assert ts.holt(Y, alpha=0.3).parameters["alpha"] == 0.3
    assert ts.holt_winters(Y, 4, gamma=0).parameters["gamma"] == 0


def test_period_and_forecast_dates_follow_from_the_index():
    fit = ts.holt_winters(ts.datasets.load("air_passengers"))
    assert fit.parameters["period"] == 12
    assert fit.forecast(2).index.astype(str).tolist() == ["1961-01", "1961-02"]


def test_curved_trends_agree_with_numpy():
    fit = ts.decompose(ts.datasets.load("sports_drink"), 4, trend="quadratic")
    curve = np.polynomial.Polynomial.fit(fit.table.index, fit.table["adjusted"], 2)
    assert fit.forecast(2).tolist() == approx(curve(np.array([33, 34])) + fit.indices.iloc[:2].to_numpy())


def test_the_moving_average_trend_continues_a_line_exactly():
    y = 3.0 * np.arange(1, 21) + np.resize([2, -1, 4, -5], 20)
    fit = ts.decompose(y[:14], 4, trend="moving_average")
    assert fit.table["trend"].tolist() == approx(3.0 * np.arange(1, 15))
    assert fit.forecast(6).tolist() == approx(y[14:])


@pytest.mark.parametrize(
    "method", [ts.exponential_smoothing, ts.brown, ts.holt, lambda y: ts.holt_winters(y, 4)]
)
def test_a_constant_series_is_forecast_as_that_constant(method):
    assert method([3.5] * 12).forecast(2).tolist() == approx([3.5, 3.5])


def test_the_input_and_the_result_are_safe_from_each_other():
    y = pd.Series(Y, dtype=float)
    fit = ts.moving_average(y, 3)
    y.iloc[-1] = 100
    table = fit.table
    table.loc[10, "S"] = 0
    assert fit.forecast(1).iloc[0] == approx(22 / 3)
    with pytest.raises(AttributeError):
        fit.title = ""


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: ts.holt_winters([120, 40, 0, 90, 130, 35, 7, 95], 4, "multiplicative"),
            "0 at t = 3.*additive",
        ),
        (lambda: ts.holt_winters(Y[:7], period=4), "at least 8 values"),
        (lambda: ts.holt_winters(Y), "period=12"),
        (lambda: ts.holt_winters(Y, 4, delta=0.1), "γ as beta.*δ as gamma"),
        (lambda: ts.holt_winters(Y, 4, initial=(5, 0, [1, 2])), "2 factors"),
        (lambda: ts.holt_winters(Y, 4, initial="means"), "season_means"),
        (lambda: ts.holt_winters(Y, 4, initial_seasons=3), "at most 2"),
        (lambda: ts.holt_winters(Y, 4, "multiplicative", initial="dummies"), "additive"),
        (lambda: ts.holt_winters(2.0 ** np.arange(16), 4, "multiplicative"), "line is not above 0 at t = 1"),
        (lambda: ts.exponential_smoothing(Y, alpha=1.2), "alpha must be a number from 0 to 1"),
        (lambda: ts.exponential_smoothing(Y, alpha="0,2"), "decimal point"),
        (lambda: ts.brown(Y, alpha=1), "below 1"),
        (lambda: ts.holt(Y[:3], initial="two_points"), "alpha=0.2"),
        (lambda: ts.holt(Y, initial=5), r"\(level, trend\)"),
        (lambda: ts.double_moving_average(Y, window=6), "at least 11 values"),
        (lambda: ts.double_moving_average(Y, window=1), "at least 2"),
        (lambda: ts.moving_average(Y, window=2.5), "whole number"),
        (lambda: ts.moving_average([*Y[:6], np.nan, 7], 3), "t = 7.*fill_missing"),
        (lambda: ts.moving_average([1, np.inf, 3], 2), "infinite at t = 2"),
        (lambda: ts.moving_average([1, 2, "3,5"], 2), "text '3,5' at t = 3"),
        (lambda: ts.moving_average(Y, 3).forecast(0), "at least 1"),
        (lambda: ts.decompose(ts.datasets.load("air_passengers").drop("1950-03")), "no row for 1950-03"),
        (lambda: ts.decompose([-1, 2, -3, 1] * 3, 4, trend="exponential"), 'trend="linear"'),
    ],
)
def test_bad_input_names_the_cause_and_the_remedy(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("name", ["mountain_bike", "sports_drink"])
def test_typing_in_the_fitted_constants_gives_the_same_table(name):
    y = ts.datasets.load(name)
    fit = ts.holt_winters(y, 4, "multiplicative")
    typed = [float(text) for text in re.findall(r"= (\S+) \(fitted\)", repr(fit))]
    assert ts.holt_winters(y, 4, "multiplicative", *typed).table.equals(fit.table)
