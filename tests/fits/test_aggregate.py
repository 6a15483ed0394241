import numpy as np
import pandas as pd
import pytest

import tslab as ts

DAYS = pd.date_range("2024-01-01", "2028-12-31")  # from a Monday to a Sunday
Y = pd.Series(np.random.default_rng(0).normal(50, 5, len(DAYS)), DAYS, name="rain")


@pytest.mark.parametrize("how", ["mean", "sum", "last", "first"])
@pytest.mark.parametrize(("to", "rule"), [("week", "W"), ("month", "ME"), ("quarter", "QE"), ("year", "YE")])
def test_it_agrees_with_pandas(to, rule, how):
    expected = Y.resample(rule).agg(how).to_period().rename_axis(to)
    pd.testing.assert_series_equal(ts.aggregate(Y, to, how), expected)


def test_months_from_days_have_a_season_and_a_future():
    fit = ts.decompose(ts.aggregate(Y, "month"))
    assert (fit.parameters["period"], str(fit.forecast(1).index[0])) == (12, "2029-01")


@pytest.mark.parametrize(
    ("y", "to", "words"),
    [
        (Y["2024-01-10":], "month", r": 2024-01 \(22 of 31 values\)\."),
        (Y[:-2], "week", r": 2028-12-25/2028-12-31 \(5 of 7 values\)\."),
        (Y.mask(Y.index == "2024-02-03"), "month", r": 2024-02 \(28 of 29 values\)\."),
        (Y.drop(Y["2025-06"].index), "month", r": 2025-06 \(no values\)\."),
        (Y[Y.index.day_of_week < 5][:"2024-04-05"], "month", r": 2024-04 \(5 of 22 values\)\."),
        (Y[Y.index.day.isin([1, 11, 21])][1:], "month", r": 2024-01 \(2 of 3 values\)\."),
        (Y[Y.index.day == 1].to_period("M")[:-1], "year", r": 2028 \(11 of 12 values\)\."),
        (
            Y[:100].set_axis(pd.date_range("2024", periods=100, freq="h")),
            "day",
            r": 2024-01-05 \(4 of 24 values\)\.",
        ),
    ],
    ids=range(8),
)
def test_an_incomplete_period_is_named(y, to, words):
    with pytest.warns(UserWarning, match=words):
        ts.aggregate(y, to, "sum")


def test_a_holiday_leaves_a_month_complete():
    trading = Y[Y.index.day_of_week < 5].drop(pd.to_datetime(["2024-01-01", "2024-02-08"]))
    assert ts.aggregate(trading, "month", "last")["2024-03"] == Y["2024-03-29"]


def test_only_complete_periods_can_be_kept():
    months = ts.aggregate(
        Y["2024-01-10":"2024-05-20"].drop(pd.Timestamp("2024-03-03")), "month", complete=True
    )
    np.testing.assert_allclose(months, [Y["2024-02"].mean(), np.nan, Y["2024-04"].mean()])


@pytest.mark.parametrize(
    ("y", "to", "words"),
    [
        ([1, 2, 3], "month", "no dates"),
        (Y[Y.index.day == 1], "week", "longer than a week"),
        (Y[::-1], "month", "sort_index"),
        (Y, "monthly", '"month"'),
    ],
    ids=range(4),
)
def test_refusal(y, to, words):
    with pytest.raises(ValueError, match=words):
        ts.aggregate(y, to)
