import numpy as np
import pytest
from scipy.linalg import solve_toeplitz

import tslab as ts
from tests.support import assert_formulas_match, read_by_sympy

load = ts.datasets.load
# R 4.2.2: acf, pacf and Box.test.
R = {
    "truck_defects": {
        "acf": [
            0.4287670933,
            0.2605487303,
            0.1409072769,
            0.07929202229,
            -0.0854615823,
            -0.07348586887,
            -0.2070606166,
            -0.1096609238,
        ],
        "pacf": [
            0.4287670933,
            0.09398601349,
            -0.0007490374148,
            0.0003725923222,
            -0.1600545315,
            0.003285649731,
            -0.1772460035,
            0.06602384961,
        ],
        "acf_se": [
            0.1490711985,
            0.1743357196,
            0.1827842518,
            0.1851823992,
            0.1859353468,
            0.1868062132,
            0.1874475099,
            0.1924632029,
        ],
        "Q": 17.25282677,
    },
    "lake_huron": {
        "acf": [
            0.8319112104,
            0.6099371036,
            0.4582506053,
            0.3705030652,
            0.3255536661,
            0.2848573739,
            0.2647781157,
            0.2640397741,
        ],
        "pacf": [
            0.8319112104,
            -0.2667516276,
            0.1307541335,
            0.03405704644,
            0.06209208707,
            -0.02113410929,
            0.09196521275,
            0.04547947516,
        ],
        "acf_se": [
            0.1010152545,
            0.1559746357,
            0.178662807,
            0.1902786973,
            0.19750307,
            0.2029049672,
            0.2069454519,
            0.2103739156,
        ],
        "Q": 178.8257148,
    },
}


@pytest.mark.parametrize("name", R)
def test_the_correlogram_is_rs(name):
    table = ts.correlogram(load(name), lags=8).table
    for column in "acf", "pacf", "acf_se":
        assert table[column].tolist() == pytest.approx(R[name][column], abs=1e-9)
    assert table.loc[8, "Q"] == pytest.approx(R[name]["Q"])


def test_the_portmanteau_tests_are_rs():
    y = load("truck_defects")
    test = ts.ljung_box(y, lags=8, fitted_parameters=2)
    assert (test.p_value, test.df, test.reject) == (pytest.approx(0.008397630348), 6, True)
    assert ts.box_pierce(y, lags=8).statistic == pytest.approx(15.54625885)
    assert ts.box_pierce(load("lake_huron"), lags=8).statistic == pytest.approx(170.3552656)
    assert ts.correlogram(y).loc[8, "p_value"] == pytest.approx(ts.ljung_box(y, 8).p_value)


def test_r_divides_by_the_whole_sum_of_squares():
    # The deviations are -2, 0, -1, 1, 2, whose squares add up to 10.
    result = ts.correlogram([1, 3, 2, 4, 5], 2)
    assert result.acf.tolist() == pytest.approx([0.1, 0.0])
    assert result.products(1).table["product"].dropna().tolist() == [0, 0, -1, 2]


def test_the_last_row_of_the_triangle_solves_the_yule_walker_equations():
    result = ts.correlogram(load("nile"), 6)
    r = result.acf.to_numpy()
    solved = solve_toeplitz(np.r_[1, r[:-1]], r)
    assert result.durbin_levinson.coefficients.loc[6].tolist() == pytest.approx(solved)
    assert ts.durbin_levinson(r).explain("phi", 6, 2).value == pytest.approx(solved[1])


def test_every_cell_equals_its_formula():
    y = load("revenue")
    result = ts.correlogram(y, 5)
    tests = ts.ljung_box(y, 3), ts.box_pierce(y, 3)
    for worked in result, result.products(2), result.durbin_levinson, ts.durbin_levinson([0.5, 0.1]), *tests:
        assert_formulas_match(worked.steps)
    assert read_by_sympy(result.steps, "acf", 3) == pytest.approx(result.acf[3])


def test_the_working_of_a_partial_autocorrelation_leads_back_to_y():
    steps, roots, cells = ts.correlogram(load("revenue"), 3).steps, set(), {("pacf", (3,))}
    while cells:
        lines = {cell: steps.explain(cell[0], *cell[1]) for cell in cells}
        roots |= {cell[0] for cell, line in lines.items() if line.tree is None}
        cells = {(ref.name, ref.rows) for line in lines.values() for ref in line.sources}
    assert roots == {"y", "n"}


def test_the_lags_outside_the_bands_are_named():
    result = ts.correlogram(load("lake_huron"), 8)
    assert (result.outside("acf"), result.outside("pacf")) == ([1, 2, 3], [1, 2])
    assert "the ACF at lags 1, 2 and 3; the PACF at lags 1 and 2" in repr(result)
    assert ts.correlogram(load("lake_huron"), 8, significance=0.001).outside("pacf") == [1]


def test_partial_autocorrelations_of_a_wave_stay_within_one():
    y = np.sin(2 * np.pi * np.arange(36) / 12) + 0.05 * np.random.RandomState(1).normal(size=36)
    assert ts.correlogram(y, 35).pacf.abs().max() <= 1
