"""Step tables, displays, explorers and demos."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tslab as ts
from tests.support import assert_formulas_match, drive_to_the_ends

DATA = ts.datasets.load("equipment")
Y, X = DATA["y"], DATA["x"]
TWO = pd.DataFrame({"x": X, "<b>$a_1$</b>": np.sin(np.arange(20) ** 2)})
BIKE = ts.datasets.load("mountain_bike")
WORKED = {
    "line": lambda: ts.regress(Y, X),
    "plane": lambda: ts.regress(Y, TWO),
    "mean": lambda: ts.trend_regression(Y, 0),
    "trend": lambda: ts.trend_regression(Y),
    "dummies": lambda: ts.trend_regression(BIKE, 2, 4),
    "waves": lambda: ts.trend_regression(BIKE, 1, 4, 2),
    "lags": lambda: ts.distributed_lag(Y, TWO, 2),
    "ardl": lambda: ts.ardl(Y, X, 2, 1),
    "koyck": lambda: ts.koyck(Y, X),
    "iv": lambda: ts.koyck(Y, X, "iv"),
    "iterated": lambda: ts.cochrane_orcutt(Y, TWO),
    "grid": lambda: ts.hildreth_lu(Y, X, [0.9, 0.1, 0.6]),
    "transformed": lambda: ts.cochrane_orcutt(Y, X).iteration(1),
    "d": lambda: ts.durbin_watson(ts.regress(Y, X)),
    "d after lags": lambda: ts.durbin_watson(ts.distributed_lag(Y, X, 2), "two_sided"),
    "runs": lambda: ts.runs_test([None, 1, 0, 2, -1, -3, 2, 0]),
}


@pytest.mark.parametrize("name", WORKED)
def test_every_cell_equals_its_formula_and_everything_shows(name):
    result = WORKED[name]()
    assert_formulas_match(result.steps)
    assert result.plot().has_data()
    for shown in result, result.show(), result.formulas:
        assert "nan" not in repr(shown).split()
        assert "<b>$" not in shown._repr_html_()


@pytest.mark.parametrize("name", ["mean", "trend", "dummies", "waves"])
def test_a_forecast_from_time_explains_itself(name):
    fit = WORKED[name]()
    assert [fit.explain("forecast", len(fit.y) + h).value for h in range(1, 10)] == approx(
        fit.forecast(9).tolist()
    )


def test_rows_keep_the_numbers_of_the_data():
    assert ts.distributed_lag(Y, X, 2).table.loc[3, ["x", "x_lag1", "x_lag2"]].tolist() == [30.9, 30.9, 30.3]
    star = ts.hildreth_lu(Y, X, 0.5).transformed
    assert star.table.loc[2, "y_star"] == approx(53.8 - 0.5 * 52.9)
    assert ts.durbin_watson(star).table["change"].first_valid_index() == 3


def test_the_five_zones():
    bounds = ts.durbin_watson_bounds(24, 1)
    zones = [bounds.zone(d) for d in (1.2, 1.4, 2.5, 2.6, 2.8)]
    assert zones == ["positive", "inconclusive", "none", "inconclusive", "negative"]
    both = ts.durbin_watson(ts.regress(Y, X), "two_sided", 0.02)
    assert (both.lower, both.upper) == approx((0.952, 1.147), abs=0.001)


def test_held_out_data_with_and_without_x():
    train, test = DATA.iloc[:16], DATA.iloc[16:]
    fits = {"time": ts.trend_regression(train["y"]), "x": ts.regress(train["y"], train["x"])}
    scores = ts.compare(fits, test["y"], x=test)
    for name, past, future in ("time", train.index, test.index), ("x", train["x"], test["x"]):
        errors = test["y"] - np.polyval(np.polyfit(past, train["y"], 1), future)
        assert scores.loc[name, "SSE"] == approx(errors @ errors)
    assert fits["x"].plot(test=test["y"], x=test["x"]).get_xlim()[1] > 20
    for attempt in lambda: ts.compare(fits, test["y"]), lambda: fits["x"].plot(horizon=3):
        with pytest.raises(ValueError, match="future values of x"):
            attempt()


@pytest.mark.parametrize(
    ("method", "data"),
    [
        (ts.trend_regression, [BIKE]),
        (ts.trend_regression, [ts.datasets.load("air_passengers")]),
        (ts.durbin_watson, [ts.regress(Y, X)]),
        (ts.breusch_godfrey, [ts.regress(Y, X)]),
        (ts.durbin_watson_bounds, []),
        *(
            (m, [Y, X])
            for m in (
                ts.cochrane_orcutt,
                ts.hildreth_lu,
                ts.distributed_lag,
                ts.ardl,
                ts.select_lags,
                ts.koyck,
            )
        ),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_explorers_reach_their_ends(method, data):
    drive_to_the_ends(ts.explore(method, *data))


def test_explorers_give_the_methods_own_results():
    assert ts.explore(ts.regress, Y, X).result.equation == ts.regress(Y, X).equation
    seasonal = ts.explore(ts.trend_regression, BIKE, period=4)
    assert seasonal.result.equation == ts.trend_regression(BIKE, period=4).equation
    data = ts.datasets.load("serial_regression")
    trial = ts.explore(ts.hildreth_lu, data["y"], data["x"]).set(rho=0.3).result
    assert trial.statistics["sse"] == approx(1796.786, abs=0.001)


def test_the_simulation_shows_an_unbiased_slope_with_too_small_a_standard_error():
    demo, t = ts.demos.slope_simulation(), np.arange(40) - 19.5
    for rho in 0, 0.7:
        figures = {k: v for block in demo.set(rho=rho).result.blocks for k, v in block.values.items()}
        true_spread = np.sqrt(t @ rho ** np.abs(t[:, None] - t) @ t) / (t @ t)
        assert figures["mean of the slopes"] == approx(0.5, abs=0.002)
        assert figures["their standard deviation"] == approx(true_spread, rel=0.04)
        assert figures["mean std_error"] / true_spread == approx(0.4 if rho else 1, abs=0.03)
