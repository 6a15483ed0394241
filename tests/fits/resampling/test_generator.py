import itertools

import numpy as np
import pytest

import tslab as ts
from tests.support import assert_formulas_match
from tslab.fits import lcg as period


def walked_period(a, c, m, z):
    seen = {}
    while z not in seen:
        seen[z], z = len(seen), (a * z + c) % m
    return len(seen) - seen[z]


def test_the_course_example():
    result = ts.lcg(multiplier=6, increment=1, modulus=17, seed=8, n=18)
    assert result.table["Z"].tolist() == [15, 6, 3, 2, 13, 11, 16, 12, 5, 14, 0, 1, 7, 9, 4, 8, 15, 6]
    assert result.table.loc[1, "U"] == pytest.approx(0.882, abs=0.0005)
    assert (result.period, result.has_full_period) == (16, False)
    assert repr(result.explain("Z", 2)).endswith("(6*15 + 1) mod 17 = 6")
    assert_formulas_match(result.steps)


def test_the_minimal_standard_reaches_park_and_millers_check_value():
    result = ts.lcg(16807, 0, 2**31 - 1, 1, 10_000)
    assert (result.table["Z"].iloc[-1], result.period) == (1043618065, 2**31 - 2)


@pytest.mark.parametrize("walk", [0, 100])
def test_walking_and_factoring_agree_with_a_list_of_all_values(monkeypatch, walk):
    monkeypatch.setattr(period, "LONGEST_WALK", walk)
    for m in 2, 8, 9, 12, 17, 36:
        for a, c, seed in itertools.product(range(m + 2), range(5), (0, 1, 6)):
            result = ts.lcg(a, c, m, seed, 1)
            assert result.period == walked_period(a, c, m, seed), (a, c, m, seed)
            assert result.has_full_period == (result.period == m)


@pytest.mark.parametrize(
    ("a", "c", "m", "expected"),
    [
        (65539, 0, 2**31, 2**29),
        (6364136223846793005, 1442695040888963407, 2**64, 2**64),
        (37, 0, 2**61 - 1, 2**61 - 2),
        (5, 0, 2**128, 2**126),
        (21, 7, 10**400, 10**400),
        (3, 0, (2**89 - 1) * (2**107 - 1), None),
        (3, 0, 10**400 + 1, None),
    ],
    ids=lambda value: str(value)[:8],
)
def test_huge_moduli_stay_exact_and_never_hang(a, c, m, expected):
    result, z = ts.lcg(a, c, m, m - 1, 5), m - 1
    for value in result.table["Z"].tolist():
        z = (a * z + c) % m
        assert value == z
    assert result.period == expected
    assert str(z) in repr(result) and repr(result.explain("Z", 5)).endswith(str(z))
    assert 0 <= result.explain("U", 5).value <= 1 and result.explain("U", 5)._repr_html_()


def test_numpy_integers_do_not_overflow():
    assert ts.lcg(*np.array([2**62, 1, 2**63 - 1, 2**62, 1])).table["Z"].tolist() == [2**61 + 1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"modulus": 0}, "modulus must be at least 2"),
        ({"modulus": 1e20}, "lost its last digits"),
        ({"modulus": 10**5000}, "at most 1000 digits"),
        ({"multiplier": 2.5}, "multiplier must be a whole number"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"n": 10**9}, "n can be at most"),
    ],
)
def test_bad_constants_are_named(change, words):
    with pytest.raises(ValueError, match=words):
        ts.lcg(**{"multiplier": 6, "increment": 1, "modulus": 17, "seed": 8, "n": 5} | change)
