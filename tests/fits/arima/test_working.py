"""What is shown is what is computed: step tables, the printed equation and the explorers."""

import re

import numpy as np
import pytest
from pytest import approx

import tslab as ts
from tests.support import assert_formulas_match, drive_to_the_ends, read_by_sympy
from tslab.fits.arima_search import surface_panel

pytestmark = pytest.mark.filterwarnings("ignore:ARIMA")
LAKE, TRUCKS = ts.datasets.load("lake_huron"), ts.datasets.load("truck_defects")
AIRLINE = np.log(ts.datasets.load("air_passengers"))
REQUESTS = [
    (TRUCKS[:14], (0, 0, 0), None, None),
    (TRUCKS[:14], (0, 1, 0), None, None),
    (TRUCKS[:18], (2, 0, 1), None, None),
    (TRUCKS[:18], (0, 0, 2), None, False),
    (LAKE[:18], (1, 2, 1), None, True),
    (AIRLINE[:20], (1, 1, 1), (1, 1, 1, 3), True),
]


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
@pytest.mark.parametrize("request_", REQUESTS, ids=lambda r: str(r[1:]))
def test_every_cell_equals_its_formula(request_, method):
    fit = ts.arima(*request_, method=method)
    assert_formulas_match(fit.steps)
    assert_formulas_match(fit.forecast_steps(10, 0.8).steps)
    assert fit.accuracy.count == len(fit.table["error"].dropna())


@pytest.mark.parametrize("order", [(2, 0, 0), (0, 0, 2), (1, 0, 1), (1, 1, 2), (2, 0, 1)])
@pytest.mark.filterwarnings("ignore:These starting")
def test_moment_estimates_equal_their_formulas(order):
    found = ts.moment_estimates(TRUCKS, order, steps=5)
    assert_formulas_match(found.steps)
    assert found.chart().panels


def test_conditional_residuals_by_hand():
    found = ts.conditional_residuals([12, 14, 9, 10], ar=[0.5], ma=[0.4], mean=10)
    assert found.table["error"].tolist()[1:] == approx([3, -1.8, -0.22])
    assert found.explain("SSE").value == approx(12.2884)
    assert_formulas_match(found.steps)
    assert read_by_sympy(found.steps, "forecast", 4) == approx(10.22)


def test_two_differences_are_multiplied_out_with_the_right_signs():
    fit = ts.arima(LAKE, (1, 2, 0))
    phi, y = fit.parameters["ar1"], LAKE.to_numpy()
    assert fit.forecast(1).iloc[0] == approx((2 + phi) * y[-1] - (1 + 2 * phi) * y[-2] + phi * y[-3])
    assert "(2 + phi1)*y98 - (1 + 2*phi1)*y97 + phi1*y96" in repr(fit.explain("forecast", 99))
    assert fit.explain("psi", 1).value == approx(2 + phi)


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
@pytest.mark.parametrize(
    "request_",
    [
        (LAKE, (1, 0, 1)),
        (LAKE * 1e6, (2, 0, 0)),
        (LAKE, (1, 1, 0), None, True),
        (AIRLINE, (0, 1, 1), (0, 1, 1)),
    ],
)
def test_the_printed_equation_gives_the_forecast(request_, method):
    fit = ts.arima(*request_, method=method)
    cells = {"y": fit.y.to_numpy(), "a": fit.residuals.to_numpy()}
    right = fit.equation.removeprefix("y_t = ").replace("−", "-").replace("a_t", "0")
    right = re.sub(r"(\d) ([ya])_", r"\1*\2_", right)
    by_hand = eval(re.sub(r"([ya])_\{t-(\d+)\}", r"\1[-\2]", right), cells)
    assert by_hand == approx(fit.forecast(1).iloc[0], abs=0.005 * fit.statistics["sigma2"] ** 0.5)


def test_the_summary_states_its_conventions_and_the_constant():
    fit = ts.arima(TRUCKS, (1, 0, 0), method="uls")
    assert fit.constant == approx(1.7795 * (1 - 0.4421), abs=2e-4)
    for words in "opposite MA sign", "constant c = 0.9928", "SSE/(45 - 2)", "converged":
        assert words in repr(fit)
    assert repr(fit).isascii()


def test_overfitting_finds_a_missing_term_and_no_other():
    assert ts.arima(LAKE, (1, 0, 0)).overfit().needed == ["ar2", "ma1"]
    enough = ts.arima(TRUCKS, (1, 0, 0)).overfit()
    assert enough.needed == []
    assert "Keep ARIMA(1,0,0)" in repr(enough)


def test_diagnostics_notice_a_model_that_is_too_small():
    assert ts.arima(LAKE, (0, 0, 1)).diagnostics()["independence"].reject
    assert not ts.arima(LAKE, (2, 0, 0)).diagnostics()["independence"].reject


@pytest.mark.filterwarnings("ignore:.*is below 0 at h")
def test_a_random_walk_has_intervals_that_grow_with_the_root_of_h():
    table = ts.arima([3, 5, 4, 7, 5], (0, 1, 0)).forecast_interval(4, 0.9)
    spread = np.sqrt((4 + 1 + 9 + 4) / 4 * np.arange(1, 5))
    assert table["upper"].tolist() == approx(5 + 1.644854 * spread)
    assert table.index.tolist() == [6, 7, 8, 9]


@pytest.mark.parametrize("order", [(1, 0, 0), (1, 0, 1), (2, 0, 0)])
def test_the_surface_is_lowest_where_the_search_ends(order):
    fit = ts.arima(TRUCKS, order, method="css")
    ground, _, best = surface_panel(fit.estimate).layers
    heights = ground.z if hasattr(ground, "z") else ground.y
    assert fit.statistics["sse"] <= np.nanmin(heights) < 1.002 * fit.statistics["sse"]
    assert best.x[0] == approx(fit.parameters["ar1"])


@pytest.mark.parametrize(
    "start",
    [
        lambda: ts.explore(ts.arima, TRUCKS),
        lambda: ts.explore(ts.arima, LAKE, order=(1, 0, 1)),
        ts.demos.sum_of_squares,
        ts.demos.fan_chart,
        lambda: ts.demos.fan_chart(ts.arima(AIRLINE, (0, 1, 1), (0, 1, 1))),
    ],
)
def test_explorers_work_at_their_ends(start):
    drive_to_the_ends(start())


def test_the_order_explorer_holds_the_fit_of_its_sliders():
    explorer = ts.explore(ts.arima, LAKE).set(p=2)
    assert explorer.result.statistics["aic"] == approx(215.2664, abs=1e-3)
    assert "may be white noise" in repr(explorer)


def test_the_forecasts_keep_their_released_attributes():
    y = [4.0, 6, 5, 8, 7, 9]
    working = ts.arima(y, (0, 1, 0)).forecast_steps(2)
    assert working.shocks.tolist() == [2, -1, 3, -1, 2]
    assert working.sigma2 == pytest.approx(19 / 5)
    assert working.recursion.ar.tolist() == [1]
