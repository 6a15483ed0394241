import numpy as np
import pytest

import tslab as ts
from tests.marking import by_hand
from tests.marking.by_hand import keep, to

DRINK = ts.datasets.load("sports_drink").to_numpy()
FACTORS = [0.71, 1.11, 1.29, 0.89]


def honest_tables(seed, decimals):
    y, r, ratio = (
        DRINK[:20] + np.random.default_rng(seed).integers(-60, 60, 20) / 10,
        to(decimals),
        to(decimals + 1),
    )
    holt = ts.holt(y, 0.25, 0.15, (90, 2))
    slope, intercept = r(np.polyfit(range(1, 21), y, 1))
    return [
        (ts.moving_average(y, 3), by_hand.single(y, 3, r)),
        (ts.double_moving_average(y, 4), by_hand.double(y, 4, r)),
        (ts.brown(y, 0.35, "first"), by_hand.brown(y, 0.35, r)),
        (holt, by_hand.holt(y, 0.25, 0.15, 90, 2, r)),
        (holt, by_hand.holt(y, 0.25, 0.15, 90, 2, r, term=r)),
        (holt, r(by_hand.holt(y, 0.25, 0.15, 90, 2))),
        (ts.holt(y, 0.25, 0.15), by_hand.holt(y, 0.25, 0.15, intercept, slope, r)),
        (
            ts.holt_winters(y, 4, "multiplicative", 0.2, 0.1, 0.1, (95, 2.5, FACTORS)),
            by_hand.winters(y, 95, 2.5, FACTORS, r, ratio),
        ),
        (ts.decompose(y, 4, "multiplicative"), by_hand.decomposition(y, r, ratio)),
        (ts.correlogram(y, 5), by_hand.correlogram(y, 5, ratio)),
    ]


@pytest.mark.parametrize("decimals", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(2))
def test_rounding_that_is_carried_along_is_accepted(seed, decimals):
    for fit, table in honest_tables(seed, decimals):
        assert (verdict := fit.check(table)).correct, verdict


@pytest.mark.parametrize("seed", range(3))
def test_it_is_accepted_when_only_the_forecasts_are_handed_in(seed):
    for fit, table in honest_tables(seed, 2)[:-1]:
        assert (verdict := fit.check(table[["forecast"]])).correct, verdict


@pytest.mark.parametrize("decimals", [2, 3])
def test_a_small_real_error_in_a_rounded_table_is_found(decimals):
    chance = np.random.default_rng(decimals)
    for fit, table in honest_tables(0, decimals)[:-1]:
        for name in table.columns.drop("y"):
            t = int(chance.choice(table[name].dropna().index[1:]))
            wrong = table.copy()
            # About twenty in the last digit, which is never 0: that would be a rounding to fewer digits.
            tens = round(table[name][t] * 10 ** (decimals - 1)) + 2 * chance.choice([-1, 1])
            wrong.loc[t, name] = (10 * tens + 3) / 10**decimals
            assert fit.check(wrong).first_error == (t, name), (fit.title, name, t)


@pytest.mark.parametrize("r", [keep, to(2)])
def test_consequences_are_counted_apart(r):
    y = DRINK[:10].copy()
    fit = ts.holt(y, 0.3, 0.2, (90, 2))
    y[3] += 20  # worked with, but not what the y column says
    table = by_hand.holt(y, 0.3, 0.2, 90, 2, r).assign(y=fit.table["y"])
    table["error"] = r(table["y"] - table["forecast"])
    verdict = fit.check(table)
    assert (verdict.first_error, verdict.errors) == ((4, "level"), 1)
    assert verdict.consequences == 1 + 6 * 4

    table.loc[8, "error"] += 5
    verdict = fit.check(table)
    assert (verdict.first_error, verdict.errors) == ((4, "level"), 2)


def test_the_cause_comes_first_even_when_its_consequences_stand_above_it():
    y = DRINK.copy()
    y[20] += 30
    verdict = ts.decompose(DRINK, 4, "multiplicative").check(by_hand.decomposition(y))
    assert (verdict.first_error, verdict.errors) == ((21, "y"), 1)
    assert "copied" in verdict.message


def test_too_few_digits_are_not_rounding():
    verdict = ts.moving_average([5, 6, 6, 7], 3).check({"S": [None, None, 6, 6]})
    assert verdict.first_error == (3, "S")
    assert "more digits" in verdict.message


@pytest.mark.parametrize("unit", [1e-60, 1e-7, 1e12, 1e60])
def test_the_unit_does_not_matter(unit):
    fit = ts.holt(DRINK * unit, 0.3, 0.2)
    table = fit.table.map(lambda value: float(f"{value:.7g}"))
    assert fit.check(table).correct
    table.loc[9, "level"] *= 1.001
    assert fit.check(table).first_error == (9, "level")


def test_zero_is_right_where_binary_fractions_leave_noise():
    fit = ts.double_moving_average([0.1 * t for t in range(1, 12)], 3)
    assert fit.check({"error": dict.fromkeys(range(6, 12), 0)}).correct


@pytest.mark.parametrize("modulus", [17, 2**64 + 13])
def test_whole_numbers_must_be_exact(modulus):
    a, z = modulus // 3 + 1, [8]
    for t in range(1, 7):
        z.append((a * z[-1] + 1) % modulus + (t == 3))
    fit = ts.lcg(a, 1, modulus, 8, 6)
    assert fit.check(fit.table).correct
    verdict = fit.check({"Z": z[1:], "U": [round(value / modulus, 4) for value in z[1:]]})
    assert (verdict.first_error, verdict.errors) == ((3, "Z"), 1)


def test_a_long_recursion_is_followed_to_its_end():
    y = 50 + np.random.default_rng(0).normal(size=1500)
    fit = ts.exponential_smoothing(y, 0.2)
    assert fit.check({"S": {1500: fit.table["S"][1500] + 1}}).first_error == (1500, "S")


def test_a_p_value_follows_the_students_own_q():
    from scipy.stats import chi2

    fit, lags = ts.correlogram(ts.datasets.load("truck_defects"), 5), np.arange(1, 6)
    acf = to(2)(fit.acf.to_numpy())
    q = to(2)(45 * 47 * np.cumsum(acf**2 / (45 - lags)))
    assert fit.check({"acf": acf, "Q": q, "p": chi2.sf(q, lags).round(4)}).correct
    assert fit.check({"acf": acf, "Q": q, "p": chi2.sf(q, lags + 1).round(4)}).first_error == (1, "p_value")


def test_an_absurd_number_is_simply_wrong():
    assert ts.holt(DRINK, 0.3, 0.2).check({"level": [1e308] * 32}).first_error == (1, "level")


def test_one_cell_cannot_borrow_a_rounded_slope_that_its_neighbours_do_not_use():
    fit = ts.decompose(DRINK, 4, "multiplicative")
    table = fit.table.round(2)
    table.loc[29, "trend"] += 0.05
    assert fit.check(table.round(2)).first_error == (29, "trend")
