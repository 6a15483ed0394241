"""Awkward input gives a right answer or a message that says what to do."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import tslab as ts
from tslab.core.checks import InputError

DATA = ts.datasets.load("toothpaste")
Y, X, T = DATA["share"], DATA["price"], np.arange(1.0, 21)
TWO = pd.DataFrame({"price": X, "wave": np.sin(T)})


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: ts.regress(Y, {"price": X, "cents": 100 * X}), "collinear: cents"),
        (lambda: ts.regress(Y, np.ones(20)), "constant"),
        (lambda: ts.regress(Y, T + 1e12), "Subtract the mean"),
        (lambda: ts.regress(Y, X[:19]), "y has 20 values but price has 19"),
        (lambda: ts.regress(Y, X.shift()), "price begins with a missing value: its first number is at t = 2"),
        (lambda: ts.regress(Y, [X, X]), "Two terms would be called 'price'"),
        (lambda: ts.regress(Y, "price"), "list of numbers"),
        (lambda: ts.regress(Y, DATA[[]]), "0 columns"),
        (lambda: ts.regress([1, 2], [3, 5]), "at least 3 rows"),
        (lambda: ts.regress(Y, X).forecast(3), "future values of price"),
        (lambda: ts.regress(Y, X).forecast([0.8]), "x="),
        (lambda: ts.regress(Y, X).forecast(3, x=[0.8]), "x has 1"),
        (lambda: ts.regress(Y, TWO).forecast(x=DATA), "no column 'wave'"),
        (lambda: ts.regress(Y, TWO).forecast(x=[1, 2, 3]), "every regressor"),
        (lambda: ts.regress(Y, X).forecast_interval(x=1, level=95), "level"),
        (lambda: ts.trend_regression(Y, 11), "at most 10"),
        (lambda: ts.trend_regression(Y, harmonics=1), "period=12"),
        (lambda: ts.trend_regression(Y, period=4, harmonics=3), "at most 2 harmonics"),
        (lambda: ts.trend_regression(Y, period=4.5), "whole number"),
        (lambda: ts.trend_regression(Y, period=50_000), "at most 400 terms"),
        (lambda: ts.durbin_watson(Y), "regression itself"),
        (lambda: ts.durbin_watson(ts.regress(Y, X), "greater"), '"positive"'),
        (lambda: ts.durbin_watson(ts.regress(Y[:3], X[:3])), "at least 4 rows"),
        (lambda: ts.durbin_watson_bounds(6, 4), "at least 7 rows"),
        (lambda: ts.breusch_godfrey(ts.regress(Y, X), 18), "lower order"),
        (lambda: ts.runs_test(Y), "both signs"),
        (lambda: ts.runs_test([1, -1, None, 1]), "t = 3"),
        (lambda: ts.hildreth_lu(Y, X, [0.5, 1]), "differences"),
        (lambda: ts.cochrane_orcutt(2 * T + 1, T), "perfect"),
        (lambda: ts.cochrane_orcutt(Y[:4], X[:4]), "at least 5"),
        (lambda: ts.distributed_lag(Y, X, 9), "fewer lags"),
        (lambda: ts.distributed_lag(Y, T, 1), "collinear"),
        (lambda: ts.select_lags(Y, X, -1), "at least 0"),
        (lambda: ts.koyck(Y, TWO), "one regressor"),
    ],
)
def test_bad_input_is_named(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


@pytest.mark.parametrize("y", [0.1 * T + 0.3, np.full(20, 0.1), np.zeros(20)])
def test_a_perfect_fit_forecasts_but_has_nothing_to_test(y):
    with pytest.warns(UserWarning, match="perfect") as caught:
        fit = ts.trend_regression(y)
    assert len(caught) == 1
    assert fit.forecast_interval(1).iloc[0, 2:].tolist() == approx([2 * y[-1] - y[-2]] * 2)
    for test in ts.durbin_watson, ts.breusch_godfrey, ts.runs_test, type(fit).diagnostics:
        with pytest.raises(InputError, match="perfect"):
            test(fit)


def test_an_explosive_rho_is_no_ordinary_result():
    with pytest.warns(UserWarning, match="differenc"):
        assert not ts.cochrane_orcutt(1.3**T, T).converged
    with pytest.warns(UserWarning, match="differenc"):
        ts.hildreth_lu(1.3**T, T)
    with pytest.warns(UserWarning, match="Widen the grid"):
        ts.hildreth_lu(Y, X, [0.1, 0.2, 0.3])


def test_a_lagged_response_is_noticed_even_when_made_by_hand():
    y = Y.to_numpy()
    for fit in (
        ts.ardl(Y, X),
        ts.koyck(*ts.datasets.load("equipment").T.to_numpy(), "iv"),
        ts.regress(y[4:], y[:-4]),
    ):
        with pytest.warns(UserWarning, match="lagged y"):
            ts.durbin_watson(fit)
        assert fit.diagnostics()["independence"].title == "Breusch-Godfrey test"


def test_dates_that_do_not_match_are_pointed_out():
    data = ts.datasets.load("sales_advertising")
    with pytest.warns(UserWarning, match="1976 of y is paired with 1975"):
        ts.regress(data["sales"].iloc[1:], data["advertising"].iloc[:-1])
    with pytest.warns(UserWarning, match="2015 of the forecast is paired with 1975"):
        ts.regress(data["sales"], data["advertising"]).forecast(x=data)


def test_x_comes_in_any_usual_shape():
    fit = ts.regress(Y, TWO)
    for x in TWO.to_numpy(), TWO.to_numpy().tolist(), dict(TWO), [X, TWO["wave"]], TWO.set_axis(T[::-1]):
        assert ts.regress(Y, x).fitted.tolist() == approx(fit.fitted.tolist())
    last = TWO.iloc[-1]
    for x in last, last[::-1], dict(last), last.tolist(), [last.tolist()], TWO.iloc[-1:, ::-1]:
        assert fit.forecast(x=x).tolist() == approx([fit.fitted.iloc[-1]])
    assert ts.regress(Y, T > 10).parameters["x"] == approx(Y.iloc[10:].mean() - Y.iloc[:10].mean())


METHODS = [
    ts.regress,
    ts.cochrane_orcutt,
    lambda y, x: ts.hildreth_lu(y, x, [-0.5, 0, 0.9]),
    lambda y, x: ts.trend_regression(y, 2, 3),
    lambda y, x: ts.ardl(y, x, 1, 1),
    lambda y, x: ts.koyck(y, x, "iv"),
    lambda y, x: ts.select_lags(y, x, 1, 1).fit,
]
SCALES = st.sampled_from([1, 1e-90, 1e12, 1e90])


@settings(max_examples=150)
@given(
    st.lists(st.tuples(*[st.integers(-2, 3)] * 2), min_size=1, max_size=12),
    SCALES,
    SCALES,
    st.sampled_from(METHODS),
)
def test_awkward_data_give_finite_numbers_or_a_message(rows, y_scale, x_scale, method):
    y, x = np.array(rows).T * [[y_scale], [x_scale]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            fit = method(y, x)
            assert np.isfinite(fit.given(x[:2]).forecast_interval(2).to_numpy()).all()
            assert repr(fit.show())
            assert "inf" not in repr(fit).split()
            tests = [
                *fit.diagnostics().tests.values(),
                ts.durbin_watson(fit),
                ts.breusch_godfrey(fit),
                ts.runs_test(fit),
            ]
        except InputError:
            return
    assert all(0 <= test.p_value <= 1 and repr(test) for test in tests)
