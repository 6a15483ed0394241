"""Each slip is planted in a table made without tslab, at full precision and rounded by hand."""

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tests.marking import by_hand
from tests.marking.by_hand import cut, keep, to

PROFIT, REVENUE, DRINK = (ts.datasets.load(name).tolist() for name in ("profit", "revenue", "sports_drink"))
FACTORS = [0.71, 1.11, 1.29, 0.89]
SINGLE, DOUBLE = ts.moving_average(PROFIT, 3), ts.double_moving_average(REVENUE, 4)
HOLT = ts.holt(REVENUE, 0.3, 0.2, (11, 0.5))
WINTERS = ts.holt_winters(DRINK, 4, "multiplicative", 0.2, 0.1, 0.1, (95, 2.5, FACTORS))
PARTS = ts.decompose(DRINK, 4, "multiplicative")
ACF = ts.correlogram(DRINK, 6)
ACTUAL, FORECAST = np.array([12.0, 15, 11, 18]), np.array([14.0, 12, 12.5, 15])
SCORES, ERRORS = ts.accuracy(ACTUAL, FORECAST), ACTUAL - FORECAST


def last_years_factor(r):
    table = by_hand.winters(DRINK, 95, 2.5, FACTORS)
    line = table["level"][32] + table["trend"][32] * np.arange(1, 5)
    return {"forecast": dict(enumerate(r(line * table["season"][[29, 30, 31, 28]].to_numpy()), 33))}


def smoothed_scored(r):
    table = by_hand.single(PROFIT, 3, r)
    return table.assign(error=r(table["y"] - table["S"]))


def twice_differenced(r):
    phi, (y3, y2, y1) = TWICE.coefficients["estimate"]["ar1"], DRINK[-3:]
    return {"forecast": {33: r((2 + phi) * y1 - (1 - 2 * phi) * y2 - phi * y3)}}


AR, MA = ts.conditional_residuals(PROFIT, [0.6], mean=6), ts.conditional_residuals(PROFIT, ma=[0.5], mean=6)
TWICE = ts.arima(DRINK, (1, 2, 0))
SLIPS = [
    (
        AR,
        lambda r: {"F": [None, *(r(6 + 0.6 * y) for y in PROFIT[:-1])]},
        (2, "forecast"),
        "mean μ as the constant",
    ),
    (
        MA,
        lambda r: {"F": {1: 6, 2: r(6 + 0.5 * (PROFIT[0] - 6))}},
        (2, "forecast"),
        "MA term has the wrong sign",
    ),
    (TWICE.forecast_steps(2), twice_differenced, (33, "forecast"), "expansion for d = 2"),
    (SCORES, lambda r: {"percent": r(100 * ERRORS / FORECAST)}, (1, "percent"), "divided by the forecast"),
    (SCORES, lambda r: {"MAPE": r(np.mean(100 * abs(ERRORS) / FORECAST))}, (None, "MAPE"), "by the forecast"),
    (SCORES, lambda r: {"MAPE": r(np.mean(100 * ERRORS / ACTUAL))}, (None, "MAPE"), "absolute value"),
    (SCORES, lambda r: {"APE": r(100 * ERRORS / ACTUAL)}, (1, "absolute_percent"), "absolute value"),
    (SCORES, lambda r: {"|e|": ERRORS}, (1, "absolute"), "absolute value"),
    (SCORES, lambda r: {"e": -ERRORS}, (1, "error"), "actual minus forecast"),
    (SINGLE, lambda r: {"MSE": r(49 / 3 / 10)}, (None, "MSE"), "all the periods"),
    (SINGLE, smoothed_scored, (3, "error"), "observation that it contains"),
    (SINGLE, lambda r: by_hand.single(PROFIT, 3, r, shift=0), (3, "forecast"), "not shifted"),
    (SINGLE, lambda r: by_hand.single(PROFIT, 3, r, shift=0)[["forecast"]], (3, "forecast"), "not shifted"),
    (SINGLE, lambda r: {"F": by_hand.single(PROFIT, 3, r)["S"].tolist()}, (3, "forecast"), "not shifted"),
    (DOUBLE, lambda r: by_hand.double(REVENUE, 4, r, shift=0), (7, "forecast"), "not shifted"),
    (DOUBLE, lambda r: by_hand.double(REVENUE, 4, r, factor=1), (7, "B"), "2/(m − 1)"),
    (DOUBLE, lambda r: by_hand.double(REVENUE, 4, r, factor=1)[["forecast"]], (8, "forecast"), "2/(m − 1)"),
    (DOUBLE, lambda r: by_hand.double(REVENUE, 4, r, factor=2 / 4), (7, "B"), "by m, not m − 1"),
    (HOLT, lambda r: by_hand.holt(REVENUE, 0.3, 0.2, 11, 0.5, r, sign=-1), (1, "level"), "ℓ − b"),
    (HOLT, lambda r: by_hand.holt(REVENUE, 0.7, 0.2, 11, 0.5, r), (1, "level"), "changed places"),
    (
        HOLT,
        lambda r: {"F": {10: r(HOLT.table["level"][9] - HOLT.table["trend"][9])}},
        (10, "forecast"),
        "ℓ − b",
    ),
    (
        ts.brown(REVENUE, 0.3, "first"),
        lambda r: by_hand.brown(REVENUE, 0.3, r, old=True),
        (2, "B"),
        "S2 from the row above",
    ),
    (HOLT, lambda r: by_hand.holt(REVENUE, 0.3, 0.2, 0.5, 11, r), (0, "level"), "swapped"),
    (WINTERS, lambda r: by_hand.winters(DRINK, 2.5, 95, FACTORS, r, r), (1, "trend"), "swapped"),
    (WINTERS, last_years_factor, (36, "forecast"), "last year's factor"),
    (PARTS, lambda r: by_hand.decomposition(DRINK, r, r, mean=4), (1, "season"), "average m instead of 1"),
    (PARTS, lambda r: {"index": r(4 * PARTS.indices.to_numpy())}, (1, "index"), "average m instead of 1"),
    (PARTS, lambda r: by_hand.decomposition(DRINK, r, r, zeros="written"), (1, "moving_average"), "as zeros"),
    (
        ts.decompose(DRINK[:18], 4, "multiplicative"),
        lambda r: by_hand.decomposition(DRINK[:18], r, r, zeros="counted"),
        (1, "season"),
        "as zeros",
    ),
    (ACF, lambda r: by_hand.correlogram(DRINK, 6, r, power=1), (2, "acf_se"), "did not square"),
    (ACF, lambda r: by_hand.correlogram(DRINK, 6, r, short=True), (1, "acf"), "stops at n − k"),
]


@pytest.mark.parametrize("r", [keep, to(3)], ids=["exact", "rounded"])
@pytest.mark.parametrize(("fit", "table", "cell", "words"), SLIPS, ids=[slip[3] for slip in SLIPS])
def test_the_slip_is_found_and_named(fit, table, cell, words, r):
    verdict = fit.check(table(r))
    assert (verdict.correct, verdict.attempted, verdict.first_error) == (False, True, cell)
    assert words in verdict.message


@pytest.mark.parametrize("decimals", [1, 2, 4])
def test_cutting_digits_is_named(decimals):
    table = by_hand.single(PROFIT, 3, cut(decimals))
    first = (table["S"] != by_hand.single(PROFIT, 3, to(decimals))["S"]).loc[3:].idxmax()
    verdict = SINGLE.check(table)
    assert verdict.first_error == (first, "S")
    assert "instead of rounding" in verdict.message
    assert (
        "instead of rounding" in HOLT.check(by_hand.holt(REVENUE, 0.3, 0.2, 11, 0.5, cut(decimals))).message
    )


def test_a_slip_that_shows_only_as_blanks_is_named():
    zigzag = [5, 1, 6, 2, 7, 1, 5, 2, 6, 1]
    table = by_hand.correlogram(zigzag, 2, power=1)
    assert pd.isna(table["acf_se"][1])
    verdict = ts.correlogram(zigzag, 2).check(table)
    assert verdict.first_error == (2, "acf_se")
    assert "did not square" in verdict.message

    products = ACF.products(2)
    verdict = products.check(products.table.assign(square=products.table["square"].loc[:30]))
    assert verdict.first_error == (31, "square")
    assert "stops at n − k" in verdict.message


def test_a_slip_that_shows_only_as_an_extra_cell_is_named():
    verdict = ts.moving_average([5] * 6, 3).check(by_hand.single([5] * 6, 3, shift=0))
    assert verdict.first_error == (3, "forecast")
    assert "should be blank" in verdict.message
    assert "not shifted" in verdict.message


def test_leaving_out_the_factor_does_no_harm_at_a_window_of_three():
    assert ts.double_moving_average(REVENUE, 3).check(by_hand.double(REVENUE, 3, factor=1)).correct


def test_an_unknown_mistake_gets_the_worked_line_and_no_name():
    table = DOUBLE.table
    table.loc[8, "A"] += 0.37
    verdict = DOUBLE.check(table)
    assert verdict.message.endswith(f"it should be {DOUBLE.table['A'][8]:.4f}".rstrip("0") + ".")
    assert repr(DOUBLE.explain("A", 8)) in repr(verdict)


def test_a_first_forecast_equal_to_the_first_value_is_extra_but_not_unshifted():
    fit = ts.naive(REVENUE)
    verdict = fit.check(fit.table.fillna({"forecast": REVENUE[0]}))
    assert verdict.first_error == (1, "forecast")
    assert "shifted" not in verdict.message
