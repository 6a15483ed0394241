from collections import Counter

import numpy as np
import pytest

import tslab as ts

PROCESSES = [
    ([0.7], []),
    ([1, -0.6], []),
    ([], [0.8]),
    ([], [-0.8, -0.8]),
    ([0.7], [-0.6]),
    ([1.2, -0.7], [-0.6]),
]


def test_the_values_are_those_of_rs_tsa():
    expected = [
        [0.831911, 0.609937, 0.458251, 0.370503],
        [0.274330, -0.038982, -0.134562, -0.065205],
        [0.384052, -0.087599, -0.092219, -0.062895],
    ]
    result = ts.eacf(ts.datasets.load("lake_huron"), 2, 3)
    assert result.values.to_numpy() == pytest.approx(np.array(expected), abs=1e-6)
    assert ["".join(row) for row in result.table.to_numpy()] == ["xxxx", "xooo", "xooo"]
    assert result.corners == [(1, 1)]


@pytest.mark.parametrize(("ar", "ma"), PROCESSES)
def test_long_series_of_known_order_give_their_corner(ar, ma):
    """TSA's limit of 2/√n is too narrow for many cells, so some series miss. None may point too low."""
    order, process = (len(ar), len(ma)), ts.ArimaProcess(ar, ma)
    results = [ts.eacf(process.simulate(3000, seed), 3, 4) for seed in range(20)]
    found = Counter(result.corners[0] for result in results if result.corners)
    assert found[order] > len(results) / 2
    assert all(sum(corner) >= sum(order) for corner in found)


@pytest.mark.parametrize(("ar", "ma"), PROCESSES)
def test_in_a_very_long_series_the_triangle_vanishes_and_the_cell_before_it_does_not(ar, ma):
    sizes = np.abs(ts.eacf(ts.ArimaProcess(ar, ma).simulate(40_000, seed=1), 3, 4).cells)
    p, q = np.indices(sizes.shape)
    assert sizes[(p >= len(ar)) & (q - len(ma) >= p - len(ar))].max() < 0.04
    assert sizes[(len(ar), len(ma) - 1) if ma else (len(ar) - 1, 0)] > 0.2


@pytest.mark.parametrize(("n", "shape"), [(45, (8, 14)), (25, (5, 8)), (10, (2, 3))])
def test_the_table_shrinks_to_fit_a_short_series(n, shape):
    assert ts.eacf(ts.datasets.load("truck_defects").iloc[:n]).table.shape == shape
