"""Every public function gives a finite right answer or a clear error, whatever it is fed."""

import inspect
import itertools
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tslab as ts
from tslab.core.checks import InputError
from tslab.fits.forecaster import Forecaster
from tslab.fits.hypothesis import HypothesisTest
from tslab.fits.result import Result
from tslab.output.canvas import Canvas

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def x_for(y):
    return np.random.default_rng(2026).normal(size=len(y)).cumsum()


# Each function, with ordinary arguments for a series y.
ARGUMENTS = {
    "accuracy": lambda y: {"actual": y, "forecast": x_for(y)},
    "adf": lambda y: {"y": y},
    "ardl": lambda y: {"y": y, "x": x_for(y), "x_lags": 1},
    "arima": lambda y: {"y": y, "order": (1, 0, 1)},
    "bootstrap": lambda y: {"x": y, "statistic": np.mean, "replicates": 50, "seed": 1},
    "bootstrap_forecast": lambda y: {"y": y, "order": 1, "horizon": 3, "replicates": 100, "seed": 1},
    "box_cox": lambda y: {"y": y},
    "box_pierce": lambda y: {"y": y, "lags": 3},
    "breusch_godfrey": lambda y: {"fit": ts.trend_regression(y)},
    "brown": lambda y: {"y": y},
    "cochrane_orcutt": lambda y: {"y": y, "x": x_for(y)},
    "compare": lambda y: {"fits": {"naive": ts.naive(y), "average": ts.moving_average(y, 2)}},
    "conditional_residuals": lambda y: {"y": y, "ar": [0.5], "ma": [0.3]},
    "correlogram": lambda y: {"y": y},
    "damped_holt": lambda y: {"y": y},
    "decompose": lambda y: {"y": y, "period": 4},
    "detect_outliers": lambda y: {"y": y, "order": 1},
    "difference": lambda y: {"y": y},
    "distributed_lag": lambda y: {"y": y, "x": x_for(y), "lags": 1},
    "double_moving_average": lambda y: {"y": y, "window": 3},
    "durbin_watson": lambda y: {"fit": ts.trend_regression(y)},
    "eacf": lambda y: {"y": y},
    "exponential_smoothing": lambda y: {"y": y},
    "fill_missing": lambda y: {"y": y},
    "fit_transformed": lambda y: {"method": ts.naive, "y": y},
    "hildreth_lu": lambda y: {"y": y, "x": x_for(y)},
    "holt": lambda y: {"y": y, "alpha": 0.4},
    "holt_winters": lambda y: {"y": y, "period": 4, "seasonal": "multiplicative", "beta": 0.1, "gamma": 0.2},
    "encompassing_test": lambda y: {
        "first": ts.trend_regression(y),
        "second": ts.distributed_lag(y, x_for(y), 1),
    },
    "jarque_bera": lambda y: {"x": y},
    "mase": lambda y: {"actual": y, "forecast": x_for(y), "train": y},
    "season_boxplot": lambda y: {"y": y, "period": 4},
    "season_plot": lambda y: {"y": y, "period": 4},
    "koyck": lambda y: {"y": y, "x": x_for(y)},
    "kpss": lambda y: {"y": y},
    "ljung_box": lambda y: {"y": y, "lags": 3},
    "madn": lambda y: {"x": y},
    "mcleod_li": lambda y: {"x": y, "lags": 3},
    "moment_estimates": lambda y: {"y": y, "order": (0, 0, 1)},
    "moving_average": lambda y: {"y": y, "window": 3},
    "naive": lambda y: {"y": y},
    "plot": lambda y: {"y": y},
    "printout": lambda y: {"fit": ts.trend_regression(y), "layout": "Minitab"},
    "regress": lambda y: {"y": x_for(y), "x": y},
    "rolling_origin": lambda y: {"method": ts.naive, "y": y, "horizon": 2},
    "runs_test": lambda y: {"residuals": y * np.resize([1, 1, -1], len(y))},
    "select_arima": lambda y: {"y": y, "d": 1, "max_p": 1, "max_q": 1},
    "select_lags": lambda y: {"y": y, "x": x_for(y), "max_lags": 2},
    "split": lambda y: {"y": y},
    "trend_regression": lambda y: {"y": y, "degree": 2},
    "undifference": lambda y: {"differences": y, "start": [1.0]},
}
WITHOUT_A_SERIES = {
    "ArimaProcess": {"ar": [0.5], "ma": [0.2]},
    "coverage_study": {"n": 30, "series": 10, "replicates": 100, "seed": 1},
    "durbin_levinson": {"acf": [0.5, 0.3]},
    "durbin_watson_bounds": {"n": 20, "k": 1},
    "exercise": {"id": "2.1"},
    "factor_equation": {"y": {1: 1.5, 2: -0.5}, "a": {1: -0.3}},
    "lcg": {"multiplier": 6, "increment": 1, "modulus": 17, "seed": 8, "n": 5},
    "outlier_study": {"n": 30, "series": 10, "seed": 1},
    "printed_table": {"name": "t"},
    "progress": {"chapter": 2},
    "language": {"code": "en"},
}
TESTED_ELSEWHERE = {"aggregate", "source", "explore", "read_series", "read_table", "reading_notes"}

SHAPES = {
    "noise": lambda random, n: 10 + random.normal(size=n),
    "walk": lambda random, n: random.normal(size=n).cumsum(),
    "constant": lambda random, n: np.full(n, 0.1),
    "zeros": lambda random, n: np.zeros(n),
    "line": lambda random, n: 0.3 + 0.1 * np.arange(n),
    "see-saw": lambda random, n: np.resize([1.0, 3.0], n),
    "spike": lambda random, n: 1.0 + 9 * (np.arange(n) == random.integers(0, n + 1)),
    "counts": lambda random, n: random.integers(0, 3, n),
    "explosive": lambda random, n: 1.5 ** np.arange(n) * random.uniform(1, 1.1, n),
    "far from 0": lambda random, n: 1e9 + random.normal(size=n),
    "gappy": lambda random, n: np.where(random.random(n) < 0.1, np.nan, 10 + random.normal(size=n)),
}
INDEXES = {
    "plain": lambda n: pd.RangeIndex(n),
    "backwards": lambda n: pd.RangeIndex(n, 0, -1),
    "repeated": lambda n: pd.Index([7] * n),
    "words": lambda n: pd.Index([f"row {k}" for k in range(n)]),
    "pairs": lambda n: pd.MultiIndex.from_arrays([np.arange(n) // 4, np.arange(n) % 4]),
    "quarters": lambda n: pd.period_range("2020Q3", periods=n, freq="Q"),
    "uneven dates": lambda n: pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(n) ** 2, "D"),
    "months as numbers": lambda n: (
        pd.period_range("2020-10", periods=n, freq="M").strftime("%Y%m").astype(int)
    ),
    "months as text": lambda n: pd.period_range("2020-10", periods=n, freq="M").strftime("%b %Y"),
    "holidays": lambda n: pd.bdate_range("2024-01-01", periods=n + 1).delete(n // 2),
    "hours": lambda n: pd.date_range("2020-01-01", periods=n, freq="h", tz="Asia/Jakarta"),
}


@st.composite
def awkward_series(draw):
    n = draw(st.sampled_from([40, 17, 9, 8, 6, 5, 4, 3, 2, 1, 0]))
    values = SHAPES[draw(st.sampled_from(list(SHAPES)))](np.random.default_rng(draw(st.integers(0, 999))), n)
    unit = draw(st.sampled_from([1, 1, -1, 1e15, 1e-12, 1e80, 1e-80, 1e200]))
    return pd.Series(values * unit, index=INDEXES[draw(st.sampled_from(list(INDEXES)))](n))


def call(name, arguments):
    # These two take their method by position, so that method="css" can pass through to arima.
    if name in ("fit_transformed", "rolling_origin"):
        return getattr(ts, name)(arguments["method"], **{k: v for k, v in arguments.items() if k != "method"})
    return getattr(ts, name)(**arguments)


def outcome(name, arguments):
    """The result, after it was shown in every way; or None after a clear error."""
    try:
        result = call(name, arguments())
    except InputError as error:
        assert len(str(error).split()) >= 6
        return None
    plt.close("all")
    if isinstance(result, pd.Series | float):
        assert np.isfinite(result).all()
    if isinstance(result, Result):
        assert not re.search(r"\b(nan|inf)\b", repr(result)), repr(result)
        assert result._repr_html_()
    if isinstance(result, HypothesisTest):
        assert 0 <= result.p_value <= 1
    return result


def forecasts(result):
    try:
        return result.forecast(3).to_numpy() if isinstance(result, Forecaster) else None
    except InputError:  # a regression on x needs the future x
        return None


def test_every_public_function_is_covered():
    public = {name for name in dir(ts) if callable(getattr(ts, name)) and not name.startswith("_")}
    assert public == {*ARGUMENTS, *WITHOUT_A_SERIES, *TESTED_ELSEWHERE}


@pytest.mark.parametrize("name", ARGUMENTS)
@settings(max_examples=60)
@given(y=awkward_series())
def test_awkward_series(name, y):
    before = y.copy()
    result = outcome(name, lambda: ARGUMENTS[name](y))
    pd.testing.assert_series_equal(y, before)
    if (ahead := forecasts(result)) is not None:
        assert np.isfinite(ahead).all()
    if isinstance(result, Result) and len(y) <= 3:
        Canvas().draw(result.chart())


@pytest.mark.parametrize("name", ARGUMENTS)
@settings(max_examples=5)
@given(st.integers(0, 999), st.sampled_from([1e15, 1e-12, 1e80, 1e-80]), st.sampled_from(list(INDEXES)))
def test_neither_unit_nor_index_changes_an_answer(name, seed, unit, index):
    y = SHAPES["noise"](np.random.default_rng(seed), 40)
    plain = outcome(name, lambda: ARGUMENTS[name](y.tolist()))
    odd = outcome(name, lambda: ARGUMENTS[name](pd.Series(y * unit, index=INDEXES[index](40))))
    assert plain is not None
    if odd is None:
        assert index == "uneven dates"
    elif isinstance(plain, HypothesisTest):
        assert odd.statistic == pytest.approx(plain.statistic)
    elif (ahead := forecasts(plain)) is not None:
        assert forecasts(odd) / unit == pytest.approx(ahead, rel=1e-4)


@pytest.mark.parametrize("name", [*ARGUMENTS, *WITHOUT_A_SERIES])
def test_awkward_arguments(name):
    y = SHAPES["noise"](np.random.default_rng(1), 24)
    usual = WITHOUT_A_SERIES.get(name) or ARGUMENTS[name](y)
    for parameter in inspect.signature(getattr(ts, name)).parameters:
        for value in -1, 0, 2.5, np.nan, 10**12, "x", [], [[1, 2], [3]], {}:
            try:
                outcome(name, lambda changed=usual | {parameter: value}: changed)
            except Exception as error:
                pytest.fail(f"{parameter}={value!r}: {error!r}")


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_students_names_stay_text(name):
    label = r"=<img src=x> $\frac{ _1$"
    arguments = ARGUMENTS[name](pd.Series(SHAPES["noise"](np.random.default_rng(1), 40), name=label))
    if "x" in arguments:
        arguments["x"] = pd.Series(arguments["x"], name=label + " 2")
    result = call(name, arguments)
    if isinstance(result, Result):
        assert "<img src=x" not in result._repr_html_()
        assert r"$\frac{ _" not in result._repr_html_()
        Canvas().draw(result.chart())  # read as mathematics, the label would raise here


@pytest.mark.parametrize(
    "vast", [lambda: range(10**12), itertools.count, lambda: np.broadcast_to(1.0, 10**12)]
)
@pytest.mark.parametrize(
    "use", [ts.naive, ts.plot, lambda x: ts.regress([1, 2, 4], x), lambda y: ts.split(y)]
)
def test_a_vast_input_is_refused_before_it_fills_the_memory(use, vast):
    with pytest.raises(InputError, match="more than 100000"):
        use(vast())
