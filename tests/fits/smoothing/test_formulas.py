"""What is taught (the formulas) equals what is computed (the recursions), in every cell."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tslab as ts
from tests.support import assert_formulas_match, read_by_sympy
from tslab.fits.decomposition import TRENDS
from tslab.fits.winters import WINTERS_STARTS
from tslab.methods.exponential_smoothing import BROWN_STARTS, HOLT_STARTS, SINGLE_STARTS


def winters(seasonal, initial):
    def fit(y, m, a, b, c):
        factors = np.linspace(-0.1, 0.1, m) + (seasonal == "multiplicative")
        start = (50, 0.5, factors) if initial == "given" else initial
        return ts.holt_winters(y, m, seasonal, a, b, c, start)

    return fit


METHODS = {
    "naive": lambda y, m, *_: ts.naive(y),
    "seasonal naive": lambda y, m, *_: ts.naive(y, m),
    "single average": lambda y, m, *_: ts.moving_average(y, m),
    "double average": lambda y, m, *_: ts.double_moving_average(y, m),
}
for rule in (*SINGLE_STARTS, 48.5):
    METHODS[f"single {rule}"] = lambda y, m, a, *_, rule=rule: ts.exponential_smoothing(y, a, rule)
for rule in BROWN_STARTS:
    METHODS[f"brown {rule}"] = lambda y, m, a, *_, rule=rule: ts.brown(y, a, rule)
for rule in (*HOLT_STARTS, (50, -1)):
    METHODS[f"holt {rule}"] = lambda y, m, a, b, _, rule=rule: ts.holt(y, a, b, rule)
    METHODS[f"damped {rule}"] = lambda y, m, *constants, rule=rule: ts.damped_holt(y, *constants, rule)
for kind in "additive", "multiplicative":
    for rule in (*WINTERS_STARTS, "given"):
        if (kind, rule) != ("multiplicative", "dummies"):
            METHODS[f"winters {kind} {rule}"] = winters(kind, rule)
    for rule in TRENDS:
        METHODS[f"decompose {kind} {rule}"] = lambda y, m, *_, kind=kind, rule=rule: ts.decompose(
            y, m, kind, rule
        )

CONSTANT = st.floats(0.02, 0.98)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(st.integers(0, 2**32 - 1), st.integers(2, 5), st.integers(0, 9), CONSTANT, CONSTANT, CONSTANT)
def test_each_cell_equals_its_formula(method, seed, m, extra, alpha, beta, gamma):
    y = 50 + np.random.default_rng(seed).uniform(-3, 3, 2 * m + extra).cumsum()
    fit = METHODS[method](y, m, alpha, beta, gamma)
    assert_formulas_match(fit.steps)
    assert_formulas_match(fit.accuracy.steps)


@pytest.mark.parametrize("method", METHODS)
def test_sympy_reads_each_formula_to_the_same_value(method):
    fit = METHODS[method](ts.datasets.load("sports_drink"), 4, 0.3, 0.2, 0.4)
    for column in fit.table.columns[1:]:
        assert read_by_sympy(fit.steps, column, 21) == pytest.approx(fit.table.loc[21, column])


@pytest.mark.parametrize(
    "method", [name for name in METHODS if not any(w in name for w in ("mean", "regr", "dumm", "decompose"))]
)
def test_the_forecast_formula_gives_what_the_recursion_gives_next(method):
    y = ts.datasets.load("sports_drink").tolist()
    ahead = METHODS[method](y, 4, 0.3, 0.2, 0.4).forecast(9).tolist()
    # Fed its own forecasts, an exponential smoother makes no error. Averages do, after one step.
    steps = 1 if "average" in method else 9
    longer = METHODS[method](y + ahead, 4, 0.3, 0.2, 0.4)
    assert longer.fitted.tolist()[len(y) :][:steps] == pytest.approx(ahead[:steps])
