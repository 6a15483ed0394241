"""The walk that the searches share, on surfaces whose lowest points are known."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

import tslab as ts
from tslab.fits.arima_likelihood import Criterion
from tslab.fits.arima_model import Model
from tslab.fits.downhill import Walk

NUDGE = 1e-7


def walked(errors, start, limits=None):
    walk = Walk(np.array(start, float), NUDGE, 0.5, limits)
    for _ in range(200):
        with np.errstate(all="ignore"):
            points = walk.trial + NUDGE * np.eye(len(start) + 1, len(start), -1)
            walk.learn(np.array([errors(*point) for point in points], float))
        if walk.arrived:
            return walk
    raise AssertionError("The walk did not end.")


def banana(x, y):
    return [10 * (y - x * x), 1 - x, 1]


@pytest.mark.parametrize("unit", [1e-90, 1, 1e90])
def test_a_walk_follows_a_curved_valley_in_any_unit(unit):
    walk = walked(lambda *point: unit * np.array(banana(*point)), [-1.2, 1])
    assert walk.path[-1] == approx([1, 1], abs=1e-4)
    assert (np.diff(walk.heights) <= 0).all()


def test_large_errors_at_the_bottom_do_not_stop_it():
    # Jennrich and Sampson's problem, on which Gauss-Newton steps alone fail. Its least SSE is 124.362.
    i = np.arange(1, 11)
    walk = walked(lambda a, b: 2 + 2 * i - np.exp(i * a) - np.exp(i * b), [0.3, 0.4])
    assert np.exp(2 * walk.heights[-1]) == approx(124.362, abs=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_within_limits_it_ends_where_scipy_does(seed):
    random = np.random.default_rng(seed)
    design, y = random.normal(size=(8, 3)) + 1, random.normal(size=8) + 1
    walk = walked(lambda *b: y - design @ b, random.choice([0, 0.5, 1], 3), (0, 1))
    best = least_squares(lambda b: y - design @ b, [0.5] * 3, bounds=(0, 1), method="dogbox", ftol=1e-14).x
    assert walk.path[-1] == approx(best, abs=1e-4)
    assert all(((point >= 0) & (point <= 1)).all() for point in walk.path)


def test_it_steps_back_from_errors_that_cannot_be_found():
    assert walked(lambda x: [np.log(x) + 4, 1], [0.3]).path[-1] == approx([np.exp(-4)], rel=1e-4)


@pytest.mark.parametrize(("error", "height"), [(0, -np.inf), (np.nan, np.inf)])
def test_a_perfect_or_hopeless_start_is_also_the_end(error, height):
    assert walked(lambda x: [error], [0.3]).heights == [height]


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
def test_arima_walks_on_the_heights_that_it_reports(method):
    random = np.random.default_rng(1)
    model = Model(1, 0, 1, 1, 0, 0, 4, True, ("a", "b"))
    criterion = Criterion(model, method, random.normal(size=40), random.normal(size=(40, 2)))
    candidates = random.uniform(-0.9, 0.9, (5, 3))
    assert np.log((criterion.errors(candidates) ** 2).sum(axis=1)) / 2 == approx(
        criterion.heights(candidates)
    )


def test_max_iterations_counts_the_rows_of_the_history():
    y = ts.datasets.load("lake_huron")
    with pytest.warns(UserWarning, match="did not converge in 2 iterations"):
        fit = ts.arima(y, (1, 0, 1), start=[-0.5, 0.5], max_iterations=2)
    assert len(fit.history) == 3
