import pandas as pd
import pytest

import tslab as ts
from tslab.core.timeindex import season_length


def dates(*texts):
    return pd.DatetimeIndex(texts)


@pytest.mark.parametrize(
    ("index", "following", "season"),
    [
        (pd.period_range("2020Q2", periods=3, freq="Q"), "2021Q1", 4),
        (pd.period_range("2020-10", periods=3, freq="M"), "2021-01", 12),
        (pd.period_range("2020", periods=3, freq="Y"), "2023", None),
        (dates("2020-11-01", "2020-12-01", "2021-01-01"), "2021-02-01", 12),
        (dates("2020-11-30", "2020-12-31", "2021-01-31"), "2021-02-28", 12),
        (dates("2020-01-01", "2020-04-01", "2020-07-01"), "2020-10-01", 4),
        (dates("2024-01-01", "2024-01-08", "2024-01-15"), "2024-01-22", 52),
        (dates("2024-01-05", "2024-01-06", "2024-01-07"), "2024-01-08", 7),
        (pd.bdate_range("2024-04-01", periods=15).delete([5, 6]), "2024-04-22", None),
        (pd.Index([2001, 2002, 2003]), "2004", None),
        (pd.Index(["a", "b", "c"]), "4", None),
    ],
)
def test_forecasts_continue_the_index(index, following, season):
    forecast = ts.naive(pd.Series(range(len(index)), index=index)).forecast(1)
    assert str(forecast.index[0]).removesuffix(" 00:00:00") == following
    assert season_length(index) == season


def test_dates_that_run_backwards_get_a_warning():
    with pytest.warns(UserWarning, match="sort_index"):
        ts.naive(ts.datasets.load("air_passengers")[::-1])
