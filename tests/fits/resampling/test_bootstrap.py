import itertools
import statistics

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tests.support import assert_formulas_match
from tslab.fits import autoregression as monte_carlo


def test_the_ideal_bootstrap_of_the_course():
    result = ts.bootstrap([3, 6, 9], np.mean, replicates="all")
    table = result.distribution
    assert table.index.tolist() == [3, 4, 5, 6, 7, 8, 9]
    assert table["count"].tolist() == [1, 3, 6, 7, 6, 3, 1]
    assert table["cumulative"].tolist() == pytest.approx(np.array([1, 4, 10, 17, 23, 26, 27]) / 27)
    assert table["Q"].tolist() == pytest.approx(3**0.5 * np.arange(-3, 4))
    assert (result.estimate, result.bias, result.std_error) == pytest.approx((6, 0, 1.414213562))
    assert (tuple(result.interval(0.9)), tuple(result.interval(0.95))) == ((4, 8), (3, 9))
    listed = result.table[["x1", "x2", "x3"]].itertuples(index=False, name=None)
    assert list(listed) == list(itertools.product([3, 6, 9], repeat=3))
    assert "..." not in repr(result)
    assert ts.bootstrap([3, 6, 9], np.var, replicates="all").bias == pytest.approx(-2)


@pytest.mark.parametrize("replicates", ["all", 40])
def test_the_formulas_give_the_table(replicates):
    assert_formulas_match(ts.bootstrap([3, 6.5, 10], "mean", replicates, seed=1).steps)


@pytest.mark.parametrize("unit", [1e-90, 0.1, 1e70])
def test_sums_in_another_order_are_one_value_in_any_unit(unit):
    result = ts.bootstrap(unit * np.array([1, 2, 3, 4]), np.mean, "all")
    assert result.distribution["count"].tolist() == np.convolve(*[np.convolve([1] * 4, [1] * 4)] * 2).tolist()
    assert result.bias == 0
    variance, usual = (ts.bootstrap(u * np.array([1, 2, 3, 4]), np.var, "all") for u in (unit, 1))
    assert variance.std_error / unit**2 == pytest.approx(usual.std_error)


def test_random_resamples_approach_the_exact_standard_error():
    x = ts.datasets.load("nile")
    result = ts.bootstrap(x, np.mean, 20_000, seed=1)
    assert result.std_error == pytest.approx(statistics.pstdev(x) / 10, rel=0.02)
    cuts = statistics.quantiles(result.draws, n=40, method="inclusive")
    interval = result.interval()
    assert (interval.lower, interval["upper"]) == pytest.approx((cuts[0], cuts[-1]))


def test_a_seed_gives_the_same_resamples_to_any_function_and_in_any_chunks(monkeypatch):
    x = [4, 1, 7, 3, 9]
    first = ts.bootstrap(x, np.median, 1500)
    monkeypatch.setattr(monte_carlo, "CHUNK", 35)
    assert np.array_equal(first.draws, ts.bootstrap(x, statistics.median, 1500, first.seed).draws)
    assert not np.array_equal(first.draws, ts.bootstrap(x, np.median, 1500, first.seed + 1).draws)


def test_a_statistic_that_sorts_its_input_changes_nothing():
    def smallest(values):
        values.sort()
        return values[0]

    x = pd.Series([9.0, 3, 6])
    result = ts.bootstrap(x, smallest, "all")
    assert x.tolist() == result.sample.tolist() == [9, 3, 6]
    assert result.distribution["count"].tolist() == [19, 7, 1]


def test_a_constant_sample_has_no_spread():
    result = ts.bootstrap([0.1] * 5, np.mean, seed=1)
    assert (result.bias, result.std_error, len(result.distribution)) == (0, 0, 1)
    assert result.plot()


def test_too_few_replicates_for_the_level_warn():
    with pytest.warns(UserWarning, match="too few"):
        ts.bootstrap([1, 2, 4], np.mean, 20, seed=1).interval(0.99)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.arange(30), np.mean, "all"), "replicates=2000"),
        ((np.arange(100_000), np.mean, "all"), "replicates=2000"),
        ((np.arange(100_000), np.mean, 100_000), "at most 10000"),
        (([1, 2], np.mean, "2000"), "a whole number"),
        (([1], np.mean), "only 1 value"),
        (([1, None], np.mean), "t = 2"),
        (([1, 2], 1.5), "without brackets"),
        (([1, 2], np.sort), "one finite number"),
        (([1, 2], lambda x: x.mean() / x.std()), "values repeat"),
        (([1, 2], lambda x: x.median()), "AttributeError"),
        (([1, 2], np.mean, 100, -1), "seed"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        ts.bootstrap(*arguments)
