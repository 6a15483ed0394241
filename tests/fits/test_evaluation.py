import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tslab as ts

Y = [5, 7, 6, 4, 5, 6, 8, 7, 8, 7]


def test_measures_by_hand():
    scores = ts.accuracy([9, 10, 20], [np.nan, 11, 16])
    assert dict(scores) == approx({"SSE": 17, "MSE": 8.5, "RMSE": 8.5**0.5, "MAE": 2.5, "MPE": 5, "MAPE": 15})
    assert scores["MAD"] == 2.5


def test_percentage_errors_are_undefined_at_zero_and_say_why():
    scores = ts.accuracy([0, 10, 20], [2, 11, 18])
    assert scores["MAE"] == approx(5 / 3)
    assert np.isnan(scores["MAPE"])
    assert "0 at t = 1" in repr(scores)


@pytest.mark.parametrize(("test", "held_out"), [(0.2, 2), (0.25, 3), (3, 3), (1, 1)])
def test_split_takes_a_share_or_a_count_from_the_end(test, held_out):
    train, rest = ts.split(Y, test)
    assert (train.tolist(), rest.tolist()) == (Y[:-held_out], Y[-held_out:])


def test_compare_scores_all_fits_on_the_same_periods():
    scores = ts.compare({"naive": ts.naive(Y), "m = 8": ts.moving_average(Y, 8)})
    assert scores.table["SSE"].tolist() == approx([1 + 1, (8 - 48 / 8) ** 2 + (7 - 51 / 8) ** 2])
    assert scores.best == "naive"


def test_compare_forecasts_held_out_data_and_refuses_data_that_the_fit_saw():
    train, test = ts.split(Y, 2)
    assert ts.compare({"naive": ts.naive(train)}, test).loc["naive", "MAE"] == 0.5
    with pytest.raises(ValueError, match="already seen"):
        ts.compare({"naive": ts.naive(Y)}, test)


def test_fill_missing_draws_a_line_and_adds_absent_periods():
    y = pd.Series([1, np.nan, 7], index=pd.PeriodIndex(["2020-01", "2020-02", "2020-04"], freq="M"))
    assert ts.fill_missing(y).tolist() == [1, 3, 5, 7]
    assert ts.fill_missing(y, "previous").tolist() == [1, 1, 1, 7]
    with pytest.warns(UserWarning, match="1 were dropped"):
        assert ts.fill_missing([np.nan, 2, 3]).tolist() == [2, 3]
