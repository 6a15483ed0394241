"""Winners, ties, and scores that are fair."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import tslab as ts
from tslab.fits.comparison import runner_up

AIR, NILE = ts.datasets.load("air_passengers"), ts.datasets.load("nile")
TRADING = pd.Series(NILE.to_numpy(), pd.bdate_range("2024-01-01", periods=100))


def noise(seed, n):
    return np.random.default_rng(seed).normal(size=n)


def test_a_tie_is_called_a_tie():
    y = [3, 4, 5, 5, 5, 5]
    result = ts.compare({"first": ts.moving_average(y, 3), "second": ts.naive(y)}, [5, 5])
    assert "a tie between first and second" in repr(result)
    assert {("first", "RMSE"), ("second", "RMSE")} <= set(result.report()[1].bold)


@pytest.mark.parametrize("unit", [1, 1e-12, 1e15 / 7])
def test_rounding_noise_never_picks_the_winner(unit):
    y = NILE * unit / 3
    fits = {"walk": ts.arima(y, (0, 1, 0)), "mean": ts.moving_average(y, 1), "naive": ts.naive(y)}
    assert ts.compare(fits).winners == ["walk", "mean", "naive"]
    assert ts.compare(fits | {"better": ts.exponential_smoothing(y, 0.3)}).winners == ["better"]


def test_two_perfect_forecasts_tie():
    train, test = ts.split(0.1 * np.arange(1, 21), 4)
    assert len(ts.compare({"a": ts.holt(train, 0.3, 0.1), "b": ts.brown(train, 0.4)}, test).winners) == 2


def test_a_tie_over_rolling_origins():
    result = ts.rolling_origin({"a": ts.naive, "b": lambda y: ts.moving_average(y, 1)}, NILE, 5)
    assert "a tie between a and b" in repr(result)


def test_a_tie_between_two_values_of_rho():
    y, x = NILE[:30], noise(0, 30)
    best = ts.cochrane_orcutt(y, x).rho
    assert "tie" not in repr(ts.hildreth_lu(y, x, np.linspace(best - 0.01, best + 0.01, 2001)))

    def sse(rho):
        return ts.hildreth_lu(y, x, [rho]).statistics["sse"]

    twin = brentq(lambda rho: sse(rho) - sse(-0.5), best, 0.99)
    assert "is in a tie with" in repr(ts.hildreth_lu(y, x, [-0.5, twin]))


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0.001, "It is in a tie with b."),
        (1.5, "Next comes b, only 1.50 higher. A gap of less than 2 is weak evidence."),
        (1.9996, "Next comes b, only 1.9996 higher. A gap of less than 2 is weak evidence."),
        (20.7, "Next comes b, 20.70 higher."),
    ],
)
def test_only_a_gap_below_2_is_called_so(gap, words):
    assert runner_up({"a": 100, "c": 200, "b": 100 + gap}, "a") == words


def test_rankings_by_a_criterion_give_the_gap():
    lake = ts.datasets.load("lake_huron")
    assert "less than 2" not in repr(ts.select_arima(lake, 0, 1, 0))
    assert "ARIMA(2,0,0), only 0.78 higher" in repr(ts.select_arima(lake, 0, 2, 1))  # R: 215.27 and 214.49
    assert "Next comes" in repr(ts.select_lags(NILE, noise(1, 100), 2))


def test_a_far_better_fit_on_the_boundary_is_chosen_with_a_warning():
    y = 27 + np.sin(np.arange(60) * np.pi / 6) + 0.4 * noise(1, 60)
    with pytest.warns(UserWarning, match="in spite of its note"):
        ranking = ts.select_arima(y, 1, 2, 2, seasonal_order=(0, 1, 1, 12))
    assert ranking.best.statistics["aic"] == ranking.table["aic"].min()
    assert "in spite of its note" in repr(ranking)


def test_a_fit_on_the_boundary_is_never_passed_over_in_silence():
    y = noise(4, 60)
    with pytest.warns(UserWarning, match=r"ARIMA\(1,0,1\) is 2.09 lower"):
        assert ts.select_arima(y, 0, 1, 1).best.order == (1, 0, 0)
    assert "passed over for its note" in repr(ts.select_arima(noise(3, 60), 0, 1, 1))


def test_overfitting_never_rests_on_a_worse_valley():
    # From its usual starts, ARIMA(2,1,2) ends below ARIMA(2,1,1), as it does in R.
    fit = ts.arima(AIR, (2, 1, 1))
    for larger in fit.overfit().fits.values():
        assert larger.statistics["log_likelihood"] >= fit.statistics["log_likelihood"]


def test_a_model_that_misses_the_season_is_not_to_be_kept():
    y = ts.ArimaProcess(ar=[0, 0, 0, 0.4]).simulate(400, 3)
    check = ts.arima(y, (0, 0, 0)).overfit()
    assert check.needed == []
    assert "still autocorrelated" in repr(check) and "Keep" not in repr(check)


@pytest.mark.parametrize(
    ("seen", "test"),
    [
        (AIR, AIR[-12:]),
        (AIR, AIR[-1:]),
        (AIR[:-6], AIR[-12:]),
        (AIR, AIR[-24:-12]),
        (AIR, AIR),
        (AIR, AIR[-12:].to_numpy()),
        (AIR.to_numpy(), AIR[-12:]),
        (AIR.tolist(), AIR.tolist()[-2:]),
        (AIR.tolist()[:-6], AIR.tolist()[-12:]),
        (AIR.tolist(), AIR.tolist()[-24:-12]),
        (AIR.tolist(), ts.split(AIR.tolist(), 1).test),
        (AIR.to_timestamp(), AIR[-12:]),
        (TRADING[:-2], TRADING[-5:]),
    ],
)
def test_a_fit_that_has_seen_the_test_data_is_refused(seen, test):
    with pytest.raises(ValueError, match=r"already seen.*fit on train alone") as error:
        ts.compare({"a": ts.naive(seen)}, test)
    assert "to_numpy" not in str(error.value)


def test_one_fit_that_has_seen_the_test_data_is_enough():
    with pytest.raises(ValueError, match="already seen"):
        ts.compare({"honest": ts.naive(AIR[:-12]), "not": ts.naive(AIR)}, AIR[-12:])


def test_accuracy_offers_no_way_round_the_dates():
    with pytest.raises(ValueError, match="fit on train alone") as error:
        ts.accuracy(AIR[-12:], ts.naive(AIR).forecast(12))
    assert "to_numpy" not in str(error.value)


@pytest.mark.parametrize(
    ("train", "test"),
    [([1, 2, 3, 4] * 3, [1, 2, 3, 4]), ([5, 5, 7, 6, 6], [6, 6]), ([5, 5, 7, 6], [5, 5]), ([3, 4, 5], [5])],
)
def test_values_that_merely_repeat_are_scored(train, test):
    result = ts.compare({"a": ts.naive(train)}, test)
    assert result.table.loc["a", "MAE"] == np.abs(np.array(test) - train[-1]).mean()


def test_small_counts_that_agree_are_only_doubted():
    with pytest.warns(UserWarning, match="If that is no coincidence"):
        assert ts.compare({"a": ts.naive([1, 1, 0, 2, 2, 0, 1, 2])}, [1, 2]).best == "a"
    with pytest.raises(ValueError, match="already seen"):
        ts.compare({"a": ts.naive([3, 4, 5, 6, 7, 8])}, [7, 8])


def test_scores_on_the_fitted_data_say_so():
    fits = {"a": ts.naive(AIR[:-12])}
    assert "not held out" in repr(ts.compare(fits))
    assert "not held out" not in repr(ts.compare(fits, AIR[-12:]))


def test_percentages_of_values_around_0_are_doubted():
    assert "mean little" in repr(ts.accuracy([-2, 0.01, 3], [-1, 1, 2]))
    assert "mean little" not in repr(ts.accuracy([2, 1, 3], [1, 2, 2]))
