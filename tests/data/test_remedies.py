"""Every remedy that the reader or a date check offers is taken from its message and followed."""

# ruff: noqa: E501 (one case to a line)

import datetime as dt
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tests.data.files import as_workbook, as_xlsx

NAN = np.nan
_OPTION = re.compile(
    r"""\b(?:column|sheet|date|decimal|dayfirst|repeats|complete)=(?:'[^']*'|"[^"]*"|True|False)"""
)
_CODE = re.compile(
    r"(?:train, test = )?\b(?:ts\.(?:split|fill_missing)|[xy](?=[.\[]\S))(?:\.\w+|\[\S*\]|\((?:[^()]|\((?:[^()]|\(\))*\))*\))+"
)


def said(call):
    """What a call warns of or refuses with, and its result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call()
        except ValueError as error:
            return str(error), None
    return " ".join(str(warning.message) for warning in caught), result


def offered(message):
    return {*_OPTION.findall(message), *_CODE.findall(message)}


def text(*lines):
    return "\n".join(lines).encode()


MONTHLY = [f"2024-0{month}-01,{month}" for month in range(1, 6)]
FILES = {
    # The file, the options that it is first read with, and the values that each remedy must lead to.
    "repeats, newest first": (text("Tgl,y", "2024-01-03,9", "2024-01-02,6", "2024-01-02,4", "2024-01-01,1"), {}, {'repeats="last"': [1, 6, 9], 'repeats="first"': [1, 4, 9], 'repeats="mean"': [1, 5, 9], 'repeats="sum"': [1, 10, 9]}),
    "repeats of t": (text("t,y", "1,1", "2,4", "2,6", "3,9", "4,2", "5,3"), {}, {'repeats="last"': [1, 6, 9, 2, 3], 'repeats="first"': [1, 4, 9, 2, 3], 'repeats="mean"': [1, 5, 9, 2, 3], 'repeats="sum"': [1, 10, 9, 2, 3]}),
    "a later hour": (text("Waktu,y", "2024-01-04 08:00,7", "2024-01-03 08:00,9", "2024-01-02 08:00,4", "2024-01-02 14:00,6", "2024-01-01 08:00,1"), {}, {'repeats="last"': [1, 6, 9, 7]}),
    "the day of the download": (text("Date,y", *MONTHLY, "2024-05-14,8"), {}, {'repeats="last"': [1, 2, 3, 4, 8]}),
    "a list of sales": (text("Tgl,Produk,Qty", "2024-01-01,Teh,1", "2024-01-01,Kopi,2", "2024-01-02,Teh,3", "2024-01-02,Kopi,5"), {"column": "Qty"}, {"column='Teh'": [1, 3], 'repeats="sum"': [3, 8]}),
    "dates ignored, newest first": (text("Tgl,y", *MONTHLY[::-1]), {"date": False}, {"y.iloc[::-1]": [1, 2, 3, 4, 5], "date=False": None}),
    "dates not understood": (text("Month,y", "1-03,7", "1-02,5", "1-01,6"), {}, {"y.iloc[::-1]": [6, 5, 7], "date=False": [7, 5, 6]}),
    "dates named, and not understood": (text("Month,y", "1-01,7", "1-02,5", "1-03,6"), {"date": "Month"}, {"date=False": [7, 5, 6]}),
    "an absent month": (text("Bulan,y", "2020-01,2", "2020-02,4", "2020-04,8"), {}, {"ts.fill_missing(y)": [2, 4, 6, 8]}),
    "an absent ten days": (text("Tgl,y", *(f"2020-{d},{k}" for k, d in enumerate(["01-01", "01-11", "01-21", "02-01", "", "02-21", "03-01"]) if d)), {}, {"ts.fill_missing(y)": range(7)}),
    "a blank": (text("Tahun,y", "2020,2", "2021,-", "2022,6", "2023,-"), {}, {"ts.fill_missing(y)": [2, 4, 6]}),
    "dashes for dry days": (text("Tgl,RR", *(f"2024-01-0{d},{v}" for d, v in enumerate("2--4-6--", 1))), {}, {"y.fillna(0)": [2, 0, 0, 4, 0, 6, 0, 0], "ts.fill_missing(y)": None}),
    "an unfinished month": (text("Date,y", *(f"2024-{d},{k}" for k, d in enumerate(["01-31", "02-29", "03-31", "04-30", "05-12"]))), {}, {"y.iloc[:-1]": range(4)}),
    "a late start": (text("Tahun,y", "2020,-", "2021,4", "2022,6"), {}, {"y.dropna()": [4, 6]}),
    "zeros for the months to come": (text("Bulan,y", "2020-01,2", "2020-02,4", "2020-03,0", "2020-04,0"), {}, {"y.iloc[:2]": [2, 4]}),
    "a code with no legend": (text("Tahun,y", "2020,2", "2021,8888", "2022,6"), {}, {'y.replace(8888, float("nan"))': [2, NAN, 6]}),
    "thousands or decimals": (text("Tahun;y", "2020;1.234", "2021;1.345"), {}, {'decimal="."': [1.234, 1.345], 'decimal=","': [1234, 1345]}),
    "one number or two": (text("2020,5", "2018,7", "2025,6"), {}, {'decimal=","': [2020.5, 2018.7, 2025.6], 'decimal="."': None}),
    "day or month": (text("Tgl,y", "01/02/2024,7", "02/01/2024,5", "09/02/2024,6"), {}, {"dayfirst=True": [5, 7, 6], "dayfirst=False": [7, 5, 6]}),
    "Excel's Januaries": (as_xlsx([["Bulan", "y"], *([dt.datetime(2020 + k // 12, 1, k % 12 + 1), k] for k in range(15))]), {}, {"dayfirst=False": range(15)}),
    "several series": (text("Tahun,a,b", "2020,7,1", "2021,5,2"), {}, {"column='a'": [7, 5]}),
    "namesakes": (text("Tahun,a,a", "2020,7,1", "2021,5,2"), {"column": "a"}, {"column='a [1]'": [7, 5]}),
    "numbered places": (text("Barang,no,nama,2020,2021", "Gula,I,Jawa,7,5", "Gula,II,Bali,1,2", "Teh,I,Jawa,3,4"), {"column": "Gula"}, {"column='Gula, Jawa'": [7, 5]}),
    "several sheets": (as_workbook({"A": [["y"], [7], [5], [6]], "B": [["y"], [1], [2], [3]]}), {}, {"sheet='A'": [7, 5, 6]}),
    "no such sheet": (as_workbook({"A": [["y"], [7], [5], [6]]}), {"sheet": "Data"}, {"sheet='A'": [7, 5, 6]}),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_a_remedy_of_the_reader_gives_the_right_series(name):
    content, options, right = FILES[name]
    message, y = said(lambda: ts.read_series(io.BytesIO(content), **options))
    assert offered(message) == set(right)
    for remedy, values in right.items():
        if values is None:  # it is only mentioned, or it leads to a choice among columns
            continue
        if _OPTION.fullmatch(remedy):
            more = eval(f"dict({remedy})")
            again, result = said(lambda more=more: ts.read_series(io.BytesIO(content), **options | more))
            assert remedy.partition("=")[0] + "=" not in again
        else:
            result = eval(remedy, {"ts": ts, "y": y})
        np.testing.assert_array_equal(result, np.array(values, float))


def test_a_remedy_for_blanks_at_the_start_and_inside():
    message, y = said(
        lambda: ts.read_series(io.BytesIO(text("Tahun,y", "2019,-", "2020,2", "2021,-", "2022,6")))
    )
    (remedy,) = offered(message)
    assert said(lambda: eval(remedy, {"ts": ts, "y": y}))[1].to_dict() == dict(
        zip(y.index[1:], [2, 4, 6], strict=True)
    )


MONTHS = pd.period_range("2022-10", periods=30, freq="M")
LINE = pd.Series(np.arange(30.0), MONTHS)
DAYS = pd.bdate_range("2024-01-01", periods=30)
WEEKS = pd.Series(np.resize([10.0, 11, 12, 13, 50], 30), DAYS)
SIX_DAYS = pd.Series(np.resize([10.0, 11, 12, 13, 14, 50], 30), pd.DatetimeIndex([day for day in pd.date_range("2024-01-01", periods=35) if day.day_of_week < 6]))  # fmt: skip
FIRSTS = LINE.to_timestamp()
SERIES = {
    # A faulty series, the season that is asked for, and the values that the remedy must lead to.
    "periods backwards": (LINE[::-1], None, LINE),
    "years backwards": (pd.Series(LINE[::-1].to_numpy(), range(2024, 1994, -1)), None, LINE),
    "202312 backwards": (LINE.set_axis(MONTHS.strftime("%Y%m").astype(int))[::-1], None, LINE),
    "names of months backwards": (LINE.set_axis(MONTHS.strftime("%B %Y"))[::-1], None, LINE),
    "months with no year backwards": (LINE[:5].set_axis(["Mar", "Apr", "Mei", "Jun", "Jul"])[::-1], None, LINE[:5]),
    "days as text backwards": (LINE.set_axis(DAYS.strftime("%d/%m/%Y"))[::-1], None, LINE),
    "a repeated date": (LINE.iloc[[0, *range(30)]], None, LINE),
    "a repeated label": (LINE.set_axis(MONTHS.strftime("%b %Y")).iloc[[0, *range(30)]], None, LINE),
    "a row with no date": (pd.concat([FIRSTS, pd.Series([99.0], pd.DatetimeIndex([None]))]), None, LINE),
    "a stray row": (pd.concat([FIRSTS, pd.Series([99.0], pd.to_datetime(["2025-03-14"]))]), 12, LINE),
    "uneven dates": (LINE[:6].set_axis(pd.to_datetime([f"2024-01-{d:02}" for d in (1, 4, 7, 11, 14, 17)])), None, LINE[:6]),
    "an absent month": (LINE.drop(MONTHS[7]), 12, LINE),
    "an absent 202305": (LINE.set_axis(MONTHS.strftime("%Y%m").astype(int)).drop(202305), 12, LINE),
    "an absent label": (LINE.set_axis(MONTHS.strftime("%b %Y")).drop("May 2023"), 12, LINE),
    "a blank": (LINE.mask(LINE == 7), None, LINE),
    "a blank end": (LINE.mask(LINE > 27), None, LINE[:28]),
    "a blank Friday": (WEEKS.mask(WEEKS.index == DAYS[9]), 5, WEEKS),
    "a blank in the first season": (LINE.mask(LINE == 1), 12, LINE),
    "a blank in the last season": (LINE.mask(LINE == 28), 12, LINE),
    "years and months backwards": (LINE.groupby([MONTHS.year, MONTHS.month]).sum()[::-1], None, LINE),
    "a holiday": (WEEKS.drop(DAYS[9]), 5, WEEKS),
    "a holiday in a six-day week": (SIX_DAYS.drop(SIX_DAYS.index[11]), 6, SIX_DAYS),
    "an odd Sunday": (pd.concat([WEEKS, pd.Series([99.0], pd.to_datetime(["2024-01-14"]))]).sort_index(), 5, WEEKS),
}  # fmt: skip


@pytest.mark.parametrize("name", SERIES)
def test_a_remedy_of_a_date_check_gives_the_right_series(name):
    y, period, right = SERIES[name]
    (remedy,) = offered(said(lambda: ts.naive(y, period))[0])
    np.testing.assert_allclose(ts.naive(said(lambda: eval(remedy, {"ts": ts, "y": y}))[1], period).y, right)


X = pd.Series(np.random.default_rng(0).normal(size=30), MONTHS)
Y = 2 * X + np.resize([0.01, -0.01], 30)
HOLIDAYS = (Y.set_axis(DAYS).drop(DAYS[5]), X.set_axis(DAYS).drop(DAYS[20]))


@pytest.mark.parametrize(
    ("y", "x"),
    [
        (Y[:24], X[6:].to_timestamp()),
        (Y[3:], X[:20]),
        (Y[:24], X[6:].set_axis(MONTHS[6:].strftime("%b %Y"))),
        HOLIDAYS,
        (Y, X[::-1]),
    ],
    ids=["later", "shorter", "labels", "other holidays", "backwards"],
)
def test_a_remedy_for_x_gives_the_true_slope(y, x):
    data = {"y": y, "x": x}
    remedies = offered(said(lambda: ts.regress(y, x))[0]) - {"x.to_numpy()"}
    data |= {remedy[0]: eval(remedy, dict(data)) for remedy in remedies}
    assert ts.regress(**data).coefficients.iloc[1, 0] == pytest.approx(2, abs=0.01)


def test_a_lag_that_is_meant_can_be_kept():
    y, x = Y[:24], X[:24].set_axis(MONTHS[1:25])
    assert "x.to_numpy()" in offered(said(lambda: ts.regress(y, x))[0])
    assert ts.regress(y, x.to_numpy()).coefficients.iloc[1, 0] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("score", [lambda fit, test: ts.compare({"a": fit}, test).table["MAE"].iloc[0], lambda fit, test: ts.accuracy(test, fit.forecast(len(test)))["MAE"]])  # fmt: skip
@pytest.mark.parametrize(
    ("y", "ends", "method"),
    [
        (LINE, (20, 21), lambda y: ts.double_moving_average(y, 2)),
        (LINE, (20, 18), lambda y: ts.double_moving_average(y, 2)),
        (LINE.drop(MONTHS[26]), (24, 24), lambda y: ts.double_moving_average(y, 2)),
        (WEEKS.drop(DAYS[26]), (24, 24), lambda y: ts.naive(y, 5)),
    ],
    ids=["late", "seen", "gap", "holiday"],
)
def test_a_remedy_for_test_data_makes_a_perfect_forecast_score_zero(y, ends, method, score):
    (remedy,) = offered(said(lambda: score(method(y[: ends[0]]), y[ends[1] :]))[0])
    exec(remedy, names := {"ts": ts, "y": y})
    assert score(method(names["train"]), names["test"]) == pytest.approx(0)


def test_the_remedy_for_incomplete_months():
    y = pd.Series(1.0, pd.date_range("2024-01-10", "2024-04-20"))
    (remedy,) = offered(said(lambda: ts.aggregate(y, "month", "sum"))[0])
    assert ts.aggregate(y, "month", "sum", **eval(f"dict({remedy})")).tolist() == [29, 31]
