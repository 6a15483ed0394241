"""Seasons and forecasts follow the calendar of the data, and dates of any type are compared."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tslab as ts
from tests.data.sheets import CALENDARS, calendar_dates

WEEK = [10, 11, 12, 13, 50]
MONTHS = pd.period_range("2021-01", periods=36, freq="M")


def noisy(index):
    return pd.Series(np.random.default_rng(1).normal(50, 5, len(index)), index)


def weekdays(*without):
    days = pd.bdate_range("2024-01-01", periods=70)
    return pd.Series(np.resize(WEEK, 70), days, dtype=float).drop(pd.to_datetime(list(without)))


@pytest.mark.parametrize("name", CALENDARS)
@given(st.integers(0, 2**32))
def test_a_calendar_has_its_season_its_future_and_its_gaps(name, seed):
    chance, season = random.Random(seed), CALENDARS[name][1]
    dates = calendar_dates(chance, name)
    n = chance.randint(24, 45)
    y = noisy(dates[:n])
    assert ts.naive(y).forecast(9).index.tolist() == dates[n : n + 9].tolist()
    assert ts.fill_missing(y).index.equals(y.index)
    whole = noisy(dates)
    assert ts.decompose(whole).parameters["period"] == season
    holed = whole.drop(dates[chance.randint(5, 40)])
    assert ts.fill_missing(holed, "seasonal").index.tolist() == dates.tolist()


@given(st.lists(st.integers(0, 9), min_size=30, max_size=30))
def test_a_month_may_be_dated_on_any_day(early):
    dates = pd.DatetimeIndex(
        [month.end_time.normalize() - pd.Timedelta(days=k) for month, k in zip(MONTHS, early, strict=False)]
    )
    train, test = ts.split(noisy(dates), 3)
    fit = ts.holt_winters(train, alpha=0.2, beta=0.1, gamma=0.1)
    assert fit.parameters["period"] == 12
    assert fit.forecast(3).index.to_period("M").equals(MONTHS[27:30])
    assert ts.compare({"winters": fit}, test).best == "winters"


@pytest.mark.parametrize("step", ["2D", "10D", "14D", "28D", "30D", "45D", "3h"])
def test_a_steady_step_goes_on(step):
    dates = pd.DatetimeIndex(list(pd.date_range("2024-01-01", periods=45, freq=step)))
    assert ts.naive(noisy(dates[:40])).forecast(5).index.tolist() == dates[40:].tolist()


def test_the_night_is_no_gap():
    hours = [
        day + pd.Timedelta(hours=k) for day in pd.bdate_range("2024-01-01", periods=11) for k in range(9, 16)
    ]
    fit = ts.decompose(noisy(pd.DatetimeIndex(hours[:70])))
    assert fit.parameters["period"] == 7
    assert fit.forecast(7).index.tolist() == hours[70:]


SEASONAL = [
    lambda y: ts.decompose(y, 5),
    lambda y: ts.holt_winters(y, 5, alpha=0.2, beta=0.1, gamma=0.1),
    lambda y: ts.naive(y, 5),
    lambda y: ts.trend_regression(y + np.sin(np.arange(len(y))) / 100, period=5),
    lambda y: ts.arima(y + np.sin(np.arange(len(y))) / 100, (0, 0, 0), (0, 1, 0, 5)),
]


@pytest.mark.parametrize("method", SEASONAL)
@pytest.mark.parametrize(
    "holidays", [["2024-02-08"], ["2024-01-05", "2024-03-29"], ["2024-04-03", "2024-04-04"]]
)
def test_a_holiday_is_named_and_mended_for_a_season(method, holidays):
    with pytest.warns(UserWarning, match=holidays[0]):
        method(weekdays(*holidays))
    mended = method(ts.fill_missing(weekdays(*holidays), "seasonal"))
    np.testing.assert_allclose(mended.forecast(5), method(weekdays()).forecast(5))
    assert mended.forecast(5).round().tolist() == WEEK


def test_a_holiday_does_not_matter_without_a_weekly_season():
    y = weekdays("2024-02-08")
    train, test = y[:28], y[28:]  # the holiday falls between them
    assert ts.fill_missing(y).equals(y)
    assert ts.naive(y, 21).forecast(1).iloc[0] == y.iloc[-21]
    assert ts.compare({"naive": ts.naive(train)}, test).best == "naive"
    assert ts.accuracy(test[:1], ts.naive(train).forecast(1))["MAE"] == 50 - 12


def test_a_week_of_seven_is_doubted_in_five_day_data():
    with pytest.warns(UserWarning, match="period of 5"):
        ts.decompose(weekdays(), 7)


def test_one_absent_day_in_daily_data_is_still_a_gap():
    with pytest.warns(UserWarning, match="no row for 2024-01-14"):
        ts.naive(noisy(pd.date_range("2024-01-01", periods=30).delete(13)))


def test_a_seasonal_estimate_lies_between_the_same_seasons():
    assert ts.fill_missing([1, 10, 2, None, 3, 30, 4], "seasonal", 2).tolist() == [1, 10, 2, 20, 3, 30, 4]
    with pytest.raises(ValueError, match="period is for"):
        ts.fill_missing([1, None, 3], period=2)


MONTHLY = [
    lambda months: months,
    lambda months: months.to_timestamp(),
    lambda months: months.to_timestamp(how="end").normalize().tz_localize("Asia/Jakarta"),
    lambda months: pd.Index(months.to_timestamp().date),
    lambda months: months.strftime("%Y%m").astype(int),
    lambda months: months.strftime("%b-%y"),
    lambda months: pd.MultiIndex.from_arrays([months.year, months.month]),
]
YEARLY = [
    lambda years: years,
    lambda years: years.to_timestamp(how="end").normalize(),
    lambda years: pd.Index(years.year.tolist()),
    lambda years: pd.RangeIndex(years[0].year, years[-1].year + 1),
    lambda years: years.astype(str),
]
YEARS = pd.period_range("1985", periods=36, freq="Y")
PAIRS = [
    (p, *pair)
    for p, kinds in ((MONTHS, MONTHLY), (YEARS, YEARLY))
    for pair in itertools.product(kinds, repeat=2)
]


@pytest.mark.parametrize(("periods", "ours", "theirs"), PAIRS, ids=range(len(PAIRS)))
def test_dates_of_any_two_types_are_compared(periods, ours, theirs):
    y = noisy(ours(periods[:24]))
    fit = ts.regress(y, noisy(theirs(periods[:24])) ** 2)
    with pytest.warns(UserWarning, match="dates differ"):
        ts.regress(y, noisy(theirs(periods[6:30])) ** 2)
    assert len(fit.forecast(6, x=noisy(theirs(periods[24:30])) ** 2)) == 6
    with pytest.warns(UserWarning, match="dates differ"):
        fit.forecast(6, x=noisy(theirs(periods[25:31])) ** 2)
    fits = {"naive": ts.naive(y)}
    assert ts.compare(fits, noisy(theirs(periods[24:30])) + 1).best == "naive"
    for start, words in (25, "starts at"), (22, "already seen"):
        with pytest.raises(ValueError, match=words):
            ts.compare(fits, noisy(theirs(periods[start:30])) + 1)


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        (range(202301, 202313), [202401, 202402]),
        ([20231229, 20231230, 20231231], [20240101, 20240102]),
        ([20224, 20231, 20232, 20233, 20234], [20241, 20242]),
        (range(202301, 202320), [202320, 202321]),  # no months, so a count
    ],
)
def test_dates_written_as_numbers_go_on_as_dates(labels, following):
    assert ts.naive(noisy(labels)).forecast(2).index.tolist() == following


def thinned(seed):
    """Dates of any calendar, with some left out and some moved."""
    chance = random.Random(seed)
    steady = pd.date_range(
        "2023-12-25 09:00", periods=200, freq=chance.choice(["D", "h", "90min", "3D", "MS", "QE"])
    )
    dates = chance.choice([steady, calendar_dates(chance, chance.choice(list(CALENDARS)))])
    kept, moved = chance.choice([1, 0.95, 0.7, 0.2]), chance.choice([0, 0, 0.05, 0.5])
    chosen = [date for date in dates if chance.random() < kept][: chance.choice([1, 2, 3, 5, 9, 30, 99])]
    chosen = {date + pd.Timedelta(days=chance.randint(-3, 3) * (chance.random() < moved)) for date in chosen}
    return pd.DatetimeIndex(sorted(chosen) or dates[:1]).tz_localize(chance.choice([None, "Asia/Jakarta"]))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300)
@given(st.integers(0, 2**32))
def test_any_dates_have_a_future_and_lose_no_value(seed):
    y = noisy(thinned(seed))
    ahead = y.index.append(ts.naive(y).forecast(5).index)
    assert ahead.is_monotonic_increasing
    assert ahead.is_unique
    assert ts.fill_missing(y)[y.index].equals(y)
    assert len(y) < 9 or ts.aggregate(y, "year", "sum").sum() == pytest.approx(y.sum())
