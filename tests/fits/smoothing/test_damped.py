import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.tsa.holtwinters import Holt

import tslab as ts

REVENUE, USERS = ts.datasets.load("revenue"), ts.datasets.load("internet_usage")


def peer(y, start):
    known = {"initialization_method": "known", "initial_level": start[0], "initial_trend": start[1]}
    return Holt(np.asarray(y), damped_trend=True, **known)


def by_hand(phi_in_level=0.9, phi_in_trend=0.9):
    level, trend, rows = 11, 0.7, []
    for value in REVENUE:
        forecast, previous = round(level + phi_in_level * trend, 3), level
        level = round(0.3 * value + 0.7 * forecast, 3)
        trend = round(0.2 * (level - previous) + 0.8 * phi_in_trend * trend, 3)
        rows.append((len(rows) + 1, level, trend, forecast))
    return pd.DataFrame(rows, columns=["t", "level", "trend", "forecast"])


@pytest.mark.parametrize("phi", [0.5, 0.9, 0.98])
def test_it_agrees_with_statsmodels(phi):
    theirs = peer(USERS, (90, 2)).fit(0.6, 0.2, damping_trend=phi, optimized=False)
    ours = ts.damped_holt(USERS, 0.6, 0.2, phi, (90, 2))
    assert ours.fitted.to_numpy() == approx(theirs.fittedvalues)
    assert ours.forecast(30).to_numpy() == approx(theirs.forecast(30))
    assert ours.explain("forecast", 130).value == approx(theirs.forecast(30)[-1])


def test_without_damping_it_is_holt_and_with_it_the_forecasts_level_off():
    assert ts.damped_holt(USERS, 0.6, 0.2, 1).forecast(9).to_numpy() == approx(
        ts.holt(USERS, 0.6, 0.2).forecast(9)
    )
    fit = ts.damped_holt(USERS, 0.6, 0.2, 0.9)
    level, trend = fit.table[["level", "trend"]].iloc[-1]
    assert fit.forecast(10_000).iloc[-1] == approx(level + 9 * trend)


@pytest.mark.parametrize("name", ["internet_usage", "nile", "lake_huron", "air_passengers"])
def test_a_fitted_phi_keeps_to_its_limits_and_nothing_on_a_grid_does_better(name):
    y = ts.datasets.load(name)
    start = y.iloc[0], 1.0
    fit, model = ts.damped_holt(y, initial=start), peer(y, start)
    assert 0.8 <= fit.parameters["phi"] <= 0.98
    grid = [(a, b, phi) for a in (0.1, 0.3, 0.7, 1) for b in (0.01, 0.3, 1) for phi in (0.8, 0.9, 0.98)]
    assert fit.accuracy["SSE"] <= min(
        model.fit(a, b, damping_trend=phi, optimized=False).sse for a, b, phi in grid
    ) * (1 + 1e-9)


def test_a_straight_line_pushes_phi_to_its_upper_limit():
    assert ts.damped_holt(np.arange(1.0, 30), 0.3, 0.1).parameters["phi"] == 0.98


def test_marking_accepts_hand_rounding_and_finds_a_forgotten_phi():
    fit = ts.damped_holt(REVENUE, 0.3, 0.2, 0.9, (11, 0.7))
    assert fit.check(by_hand()).correct
    assert fit.check(by_hand(phi_in_trend=1)).first_error == (1, "trend")
    assert fit.check(by_hand(phi_in_level=1)).first_error == (1, "level")
    assert not fit.check(ts.holt(REVENUE, 0.3, 0.2, (11, 0.7)).table).correct


@pytest.mark.parametrize("decimals", [2, 3, 4])
@pytest.mark.parametrize("rounds_the_product", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_phi_b_may_be_rounded_on_the_way_and_may_have_a_column(seed, rounds_the_product, decimals):
    y = np.random.default_rng(seed).normal(2, 3, 12).cumsum().round(1) + 50
    level, trend, rows = 50, 2, []
    for t, value in enumerate(y, 1):
        damped, previous = round(0.85 * trend, decimals if rounds_the_product else 12), level
        level = round(0.4 * value + 0.6 * (previous + damped), decimals)
        trend = round(0.3 * (level - previous) + 0.7 * damped, decimals)
        rows.append((t, damped, level, trend, previous + damped))
    table = pd.DataFrame(rows, columns=["t", "φb", "level", "trend", "forecast"]).round(decimals)
    fit = ts.damped_holt(y, 0.4, 0.3, 0.85, (50, 2))
    assert fit.check(table).correct
    assert fit.check(table.drop(columns="φb")).correct
    table.loc[6, "trend"] += 0.05
    assert fit.check(table).first_error == (7, "trend")


def test_its_own_workbook_is_right_and_one_with_another_phi_is_not(tmp_path):
    fit = ts.damped_holt(REVENUE, 0.3, 0.2, 0.9)
    path = fit.to_excel(tmp_path / "damped.xlsx")
    assert fit.check(path).correct
    assert "phi = 0.9, but it is 0.8" in ts.damped_holt(REVENUE, 0.3, 0.2, 0.8).check(path).message


@pytest.mark.parametrize("phi", [1.2, -0.1, "0,9"])
def test_a_phi_outside_0_to_1_is_refused(phi):
    with pytest.raises(ValueError, match="phi must be a number from 0 to 1"):
        ts.damped_holt(REVENUE, phi=phi)
