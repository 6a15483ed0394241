from functools import partial

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab.core.checks import InputError

Y = ts.datasets.load("truck_defects")
LINE = 100 + 0.1 * np.arange(31)
MEASURES = {
    "correlogram": lambda y: ts.correlogram(y).table.to_numpy(),
    "ljung_box": lambda y: ts.ljung_box(y, 2).statistic,
    "box_pierce": lambda y: ts.box_pierce(y, 2).statistic,
    "adf": lambda y: ts.adf(y).statistic,
    "kpss": lambda y: ts.kpss(y, "linear").statistic,
    "eacf": lambda y: ts.eacf(y, 2, 2).cells,
}
every_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


@every_measure
def test_the_unit_the_level_and_the_index_do_not_matter(measure):
    odd = pd.Series(Y.to_numpy(), index=["a"] * len(Y))
    for y in Y * 1e90, Y * 1e-90, Y + 1e6, odd, tuple(Y):
        assert measure(y) == pytest.approx(measure(Y), rel=1e-5, abs=1e-8)


def test_the_best_power_does_not_depend_on_the_unit():
    assert ts.box_cox(Y * 1e-60).power == pytest.approx(ts.box_cox(Y).power, abs=1e-5)


@every_measure
@pytest.mark.parametrize("y", [[3.5] * 18, [0] * 18, [0.1 * 3, 0.3] * 9, ts.difference(LINE)])
def test_a_constant_series_is_refused(measure, y):
    with pytest.raises(ValueError, match="constant"):
        measure(y)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        *((partial(ts.adf, LINE, trend), "straight line") for trend in ("none", "constant", "linear")),
        (partial(ts.kpss, LINE, "linear"), "straight line"),
        (partial(ts.eacf, LINE), "straight line"),
        (partial(ts.adf, 100 * 1.05 ** np.arange(40)), "exact formula"),
        (partial(ts.adf, [1, 5, 2, 7] * 10), "exact formula"),
        (partial(ts.eacf, [1, 5, 2, 7] * 12), "too little random change"),
        (partial(ts.adf, Y, lags=30), "at most 20"),
        (partial(ts.adf, Y, lags=3, max_lags=2), "only one"),
        (partial(ts.adf, Y, trend="ct"), '"linear"'),
        (partial(ts.adf, [1, 3, 2]), "at least 6"),
        (partial(ts.kpss, Y, significance=0.2), "0.01 to 0.10"),
        (partial(ts.correlogram, Y, 45), "fewer lags"),
        (partial(ts.correlogram, [1, 2, None, 4]), "t = 3"),
        (partial(ts.ljung_box, Y, 2, 2), "no degrees of freedom"),
        (partial(ts.eacf, Y, 15, 15), "at least 63"),
        (partial(ts.durbin_levinson, [1, 0.5]), "lag 0"),
        (partial(ts.durbin_levinson, [0.9, 0.1]), "No series has"),
        (partial(ts.difference, [1, 2, 3], lag=3), "at least 4"),
        (partial(ts.undifference, [1, 2], [1, 2]), "but it has 2"),
        (partial(ts.box_cox, [3, 0, 2]), "t = 2"),
        (partial(ts.box_cox, [2, 2, 2, 2]), "constant"),
        (partial(ts.box_cox, [1e-90, 1, 1e90], 2), "too large"),
        (lambda: ts.box_cox(Y, -1).inverse(2), "no finite y"),
        (partial(ts.ArimaProcess, "0.5"), "list of numbers"),
        (partial(ts.ArimaProcess, [np.nan]), "Value 1 of ar"),
        (partial(ts.ArimaProcess, sigma=0), "positive"),
        (lambda: ts.ArimaProcess(d=1).acf(3), "not stationary"),
        (lambda: ts.ArimaProcess([2]).simulate(5000), "explodes"),
        (lambda: ts.ArimaProcess([2]).psi(5000), "explode"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "method", [ts.correlogram, ts.adf, partial(ts.adf, trend="linear"), ts.kpss, ts.eacf, ts.box_cox]
)
def test_short_and_repetitive_series_give_a_finite_answer_or_a_message(method):
    random, answered = np.random.default_rng(4), 0
    for _ in range(150):
        y = 1 + (random.random(random.integers(1, 30)) < random.random()).cumsum() % random.integers(2, 9)
        try:
            result = method(y)
        except InputError:
            continue
        answered += 1
        result.chart()
        assert not {"nan", "NaN", "inf", "-inf"} & set(repr(result).split()), y
    assert answered > 10
