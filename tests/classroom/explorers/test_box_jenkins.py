import numpy as np
import pytest

import tslab as ts
from tests.support import drive_to_the_ends
from tslab.classroom.demos.box_jenkins import hidden_model, simulated_taus


@pytest.mark.parametrize(
    "method",
    [ts.correlogram, ts.ljung_box, ts.box_pierce, ts.difference, ts.box_cox, ts.adf, ts.kpss, ts.eacf],
    ids=lambda method: method.__name__,
)
def test_each_method_can_be_driven_to_its_ends(method):
    drive_to_the_ends(ts.explore(method, ts.datasets.load("truck_defects")))


@pytest.mark.parametrize("trend", ["none", "constant", "linear"])
def test_the_simulated_taus_are_those_of_adf_and_follow_its_table(trend):
    series, taus = simulated_taus(1, trend, 50)
    test = ts.adf(series[:, 7], trend, lags=0)
    assert taus[7] == pytest.approx(test.statistic)
    assert np.mean(taus < test.critical_values[0.05]) == pytest.approx(0.05, abs=0.012)


def test_the_triangle_marks_the_edge_of_stationarity():
    demo = ts.demos.ar2_triangle()
    assert "stationary = yes" in repr(demo.set(phi1=0.65, phi2=0.3))
    assert "stationary = no" in repr(demo.set(phi1=0.7))


def test_differences_change_the_unit_root_verdict():
    demo = ts.demos.make_stationary(ts.ArimaProcess(d=1).simulate(200, seed=1))
    assert "ADF says = may have a unit root" in repr(demo)
    assert "ADF says = stationary" in repr(demo.set(order=1))


def test_the_game_keeps_its_answer_until_it_is_guessed():
    game, (name, _) = ts.demos.guess_the_model(), hidden_model(1)
    assert name not in repr(game)
    assert "Not yet" in repr(game.set(guess=hidden_model(2)[0]))
    assert "Correct" in repr(game.set(guess=name))
    game.controls["round"].value = 2
    assert "choose your guess" in repr(game)


def test_every_hidden_model_is_what_its_name_says():
    for name, process in map(hidden_model, range(1, 71)):
        assert process.name == name.replace("Random walk", "ARIMA(0,1,0)")
        assert process.is_invertible
        assert process.is_stationary == (name != "Random walk")
