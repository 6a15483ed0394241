import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tslab as ts
from tslab.core.steps import Explanation
from tslab.fits.winters import WINTERS_STARTS

BIKE = ts.datasets.load("mountain_bike")
FACTORS = [-14, 6, 18, -10]


def winters(initial, seasonal="additive"):
    return ts.holt_winters(BIKE, 4, seasonal, 0.2, 0.1, 0.1, initial)


@pytest.mark.parametrize("rule", WINTERS_STARTS)
def test_starting_values_use_nothing_before_it_is_shown(rule):
    fit, known = winters(rule), {"m"}
    lines = [block for block in fit.starting_values.blocks if isinstance(block, Explanation)]
    for line in lines:
        used = {re.sub(r"_.*", "", ref.symbol) for ref in line.sources if ref.name != "y"}
        assert used <= known, line
        known.add(re.sub(r"_.*", "", line.symbol))
    assert {"ℓ", "b", "s"} <= known


def test_a_row_of_a_table_can_be_the_start():
    assert ts.holt([3, 5], 0.5, 0.5, pd.Series([1, 2])).fitted.tolist() == [3, 5]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: winters((0.98, 20.85, FACTORS)), "level first"),
        (lambda: ts.holt([12.5, 11.8, 12.85, 13.95, 13.3], 0.3, 0.2, (0.5, 11.3)), "level first"),
        (lambda: winters((21, 1, [50, 120, 160, 70]), "multiplicative"), "average 100"),
        (lambda: winters((21, 1, [0.5, 1.2, 1.6, 0.7])), "ratios"),
    ],
)
def test_doubtful_starting_values_warn_once(call, words):
    with pytest.warns(UserWarning, match=words) as caught:
        call()
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_a_steep_line_from_zero_is_not_taken_for_a_swap():
    assert ts.holt([10, 20, 30, 40], 0.3, 0.2, (0, 10)).accuracy["SSE"] == approx(0)
    assert winters((20.85, 0.98, FACTORS)).fitted.iloc[0] == approx(7.83)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.holt(BIKE, initial=np.array(3.0)), r"\(level, trend\)"),
        (lambda: ts.holt(BIKE, initial=(1e200, 1)), "starting level.*unit of y"),
        (lambda: ts.exponential_smoothing(BIKE, initial=1e300), "initial.*unit of y"),
        (lambda: ts.brown(BIKE, 1e-12), "0.000001 to 0.999999"),
        (
            lambda: ts.holt_winters([1, 2], 4, "additive", 0, 0, 0, (1, 0, FACTORS)).explain(
                "standard_error"
            ),
            "4",
        ),
    ],
)
def test_what_cannot_be_computed_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_standard_error_shows_its_working():
    assert "sqrt(25.2166/(16 - 3)) = 1.3927" in repr(winters("regression").explain("standard_error"))


def test_only_an_alpha_fitted_to_zero_gets_a_remark():
    revenue = ts.datasets.load("revenue")
    assert "smallest allowed" in repr(ts.brown(revenue))
    assert "smallest allowed" not in repr(ts.holt(revenue, alpha=0)) + repr(ts.exponential_smoothing(revenue))


def test_the_seasonal_table_says_which_month_comes_first():
    assert "1949-04" in repr(ts.decompose(ts.datasets.load("air_passengers").iloc[3:]).seasonal_table)


def test_a_constant_series_has_no_bend():
    assert "3.3 + 0 t + 0 t²" in ts.decompose([3.3] * 12, 4, trend="quadratic").settings
