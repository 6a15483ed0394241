import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

import tslab as ts
from tests.support import assert_formulas_match

TRUCKS = ts.datasets.load("truck_defects")
explosive_fits = pytest.mark.filterwarnings("ignore:.*not stationary")


def simulated(n, seed, phi=0.6):
    return lfilter([1], [1, -phi], np.random.default_rng(seed).normal(size=n))


def regression(y, p, constant, without=()):
    rows = np.column_stack([np.ones((len(y) - p, int(constant))), *(y[p - i : -i] for i in range(1, p + 1))])
    rows, response = np.delete(rows, without, 0), np.delete(y[p:], without)
    beta = np.linalg.lstsq(rows, response)[0]
    return np.sum((response - rows @ beta) ** 2), beta[-p:]


def brute_force_ao(y, p, constant, t):
    def sse(shift):
        return regression(y - shift * (np.arange(len(y)) == t - 1), p, constant)[0]

    grid = np.linspace(-3, 3, 241) * np.ptp(y)
    best = grid[np.argmin([sse(shift) for shift in grid])] + np.array([-1, 1]) * (grid[1] - grid[0])
    found = minimize_scalar(sse, bounds=best, method="bounded", options={"xatol": 1e-9})
    return sse(0) - found.fun, found.x


def test_the_published_points_and_types():
    result = ts.detect_outliers(TRUCKS, order=1, constant=False)
    found = result.outliers
    assert found.index.tolist() == [4, 7, 9, 35, 36, 37]
    assert found["type"].tolist() == ["AO", "IO", "IO", "AO", "AO", "IO"]
    assert found["IO"].tolist() == pytest.approx([1.5, 1.32, 0.99, 1.05, 3.01, 1.13], abs=0.0051)
    assert result.table.loc[7, "leverage"] == pytest.approx(0.0378, abs=1e-4)
    assert result.sigma == pytest.approx(0.4530926307)
    ao = [1.766897822, 1.319841731, 0.8248273108, 3.717366378, 3.860339495, 0.4606370134]
    sizes = [0.9558909008, 1.172071263, -1.020150954, -1.384281975, 1.410461962, -1.094429489]
    assert found["AO"].tolist() == pytest.approx(ao)
    assert found["size"].tolist() == pytest.approx(sizes, abs=1e-5)


def test_the_same_data_with_a_constant():
    result = ts.detect_outliers(TRUCKS, order=1)
    found = result.outliers
    assert result.sigma == pytest.approx(0.3648058668)
    assert found["type"].to_dict() == {4: "AO", 7: "IO", 35: "AO", 36: "AO"}
    assert found["D"].tolist() == pytest.approx([2.79173178, 3.877184471, 2.247444575, 3.78684998])
    assert found["AO"].tolist() == pytest.approx([1.062107598, 1.368607466, 1.932062126, 2.246320908])
    assert found["size"].tolist() == pytest.approx(
        [0.9438111798, 1.45471683, -1.293420434, 1.365594252], abs=1e-5
    )


@explosive_fits
@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(("n", "p"), [(8, 1), (12, 3), (40, 1), (40, 2), (90, 3)])
def test_both_scores_agree_with_brute_force_refitting(n, p, constant):
    y = 3 + simulated(n, n + p)
    y[[p, n // 2, -2, -1]] += [5, 12, -4, 3]
    found = ts.detect_outliers(y, p, constant, threshold=0.9 if n < 20 else 1.6).outliers
    assert len(found)
    for t, row in found.iterrows():
        fall, shift = brute_force_ao(y, p, constant, t)
        assert row["IO"] == pytest.approx(
            regression(y, p, constant)[0] - regression(y, p, constant, t - p - 1)[0]
        )
        assert row["AO"] == pytest.approx(fall, rel=1e-7)
        assert row["type"] == "IO" or row["size"] == pytest.approx(shift, abs=1e-4)


@explosive_fits
@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize("p", [1, 3])
def test_the_formulas_give_the_table(p, constant):
    assert_formulas_match(ts.detect_outliers(TRUCKS[:20], p, constant).steps)


def test_an_io_is_corrected_through_the_psi_weights_and_an_ao_in_place():
    y = simulated(700, 1, phi=0.95)
    y[30] += 12
    y[99:] += 9 * 0.95 ** np.arange(601)
    result = ts.detect_outliers(y, 2, threshold=8.3)
    assert result.outliers["type"][[31, 100]].tolist() == ["AO", "IO"]
    pulses = {kind: np.zeros(700) for kind in ("AO", "IO")}
    for t, row in result.outliers.iterrows():
        pulses[row["type"]][t - 1] = row["size"]
    echo = lfilter([1], [1, *-regression(y, 2, True)[1]], pulses["IO"])
    assert result.cleaned.to_numpy() == pytest.approx(y - pulses["AO"] - echo, abs=1e-9)


def test_one_at_a_time_starts_with_the_largest_and_spares_its_neighbour():
    y = simulated(100, 3, phi=0.85)
    y[49] += 9
    assert ts.detect_outliers(y, 1, threshold=3.5).outliers.index.tolist() == [50, 51]
    result = ts.detect_outliers(y, 1, threshold=3.5, sequential=True)
    assert result.outliers[["type", "round"]].to_dict("index") == {50: {"type": "AO", "round": 1}}
    assert np.flatnonzero(result.cleaned != y).tolist() == [49]


def test_the_second_round_works_on_the_series_that_the_first_corrected():
    found = ts.detect_outliers(TRUCKS, 1, sequential=True).outliers.sort_values("round")
    corrected = ts.detect_outliers(TRUCKS, 1, threshold=3.8).cleaned
    again = ts.detect_outliers(corrected, 1).outliers.sort_values("D").iloc[-1]
    assert found.index[:2].tolist() == [7, again.name]
    assert found.iloc[1][["IO", "AO", "size"]].tolist() == pytest.approx(again[["IO", "AO", "size"]].tolist())


def test_one_at_a_time_does_not_eat_a_clean_series():
    assert 30 < len(ts.detect_outliers(simulated(1000, 2), 1, sequential=True).outliers) < 65


@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize("typo", [1e3, 1e6, 1e9])
def test_a_huge_typing_error_is_corrected(typo, constant):
    y = simulated(60, 4)
    result = ts.detect_outliers(y + typo * (np.arange(60) == 20), 1, constant, 4, sequential=True)
    assert result.outliers["type"].to_dict() == {21: "AO"}
    assert np.isfinite(result.table.loc[2:]).all(axis=None)
    assert result.cleaned.to_numpy() == pytest.approx(y, abs=2.5)


@pytest.mark.parametrize("sequential", [False, True])
def test_a_spike_in_a_flat_series(sequential):
    result = ts.detect_outliers([5] * 10 + [9] + [5] * 10, 1, sequential=sequential)
    assert result.outliers.index.tolist() == [11]
    assert result.cleaned.tolist() == pytest.approx([5] * 21, abs=1e-5)


def test_the_last_point_counts_as_an_innovation():
    last = ts.detect_outliers([*TRUCKS, 5], 1).outliers.loc[46]
    assert (last["type"], last["AO"]) == ("IO", pytest.approx(last["IO"]))


@pytest.mark.parametrize(("unit", "shift"), [(1e-95, 0), (-1e95, 0), (1, 1e10)])
def test_the_unit_and_the_level_change_nothing(unit, shift):
    usual, moved = (ts.detect_outliers(y, 2).outliers for y in (TRUCKS, TRUCKS * unit + shift))
    assert moved["type"].equals(usual["type"])
    assert (moved["size"] / unit).tolist() == pytest.approx(usual["size"].tolist(), abs=1e-4)


def test_a_series_without_outliers_is_left_alone():
    nile = ts.datasets.load("nile")
    result = ts.detect_outliers(nile, 1, threshold=9)
    assert result.outliers.empty and result.cleaned.equals(nile.astype(float))
    assert "No point" in repr(result) and result.plot()
    assert "1913" in repr(ts.detect_outliers(nile, 1))


def test_a_trend_warns():
    with pytest.warns(UserWarning, match="difference"):
        ts.detect_outliers(ts.datasets.load("us_macro")["consumption"], 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"order": 23}, "below n/2"),
        ({"y": [2] * 9}, "constant"),
        ({"y": [0] * 20 + [1, 2, 0], "constant": False}, "half of the residuals"),
        ({"threshold": 0}, "above 0"),
        ({"sequential": "no"}, "True or False"),
        ({"y": simulated(100_000, 1), "sequential": True}, "higher threshold"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        ts.detect_outliers(**{"y": TRUCKS, "order": 1} | change)


def test_madn_ignores_an_outlier():
    assert ts.madn([1, 2, 4, 7, 11]) == ts.madn([1, 2, 4, 7, 1100]) == pytest.approx(3 / 0.6745)


def test_the_study_finds_what_the_normal_distribution_implies():
    study = ts.outlier_study(n=300, sizes=(2, 10), series=60, seed=1)
    table = study.table
    assert table.loc[("none", 0), "false_alarms"] == pytest.approx(4.55, abs=0.6)
    assert table.loc[("IO", 2), "found"] == pytest.approx(50, abs=15)
    assert table.loc[[("AO", 10), ("IO", 10)], ["found", "typed"]].min(axis=None) > 95
    assert study.plot() and "nan" not in repr(study)


def test_a_sequential_search_shows_the_sigma_that_gave_each_d():
    result = ts.detect_outliers(TRUCKS, 1, threshold=3, sequential=True)
    found = result.outliers
    assert found["D"].tolist() == pytest.approx((found["IO"] ** 0.5 / found["sigma"]).tolist())
    assert found["sigma"].nunique() == 3 and found.loc[7, "sigma"] == pytest.approx(result.sigma)
    assert f"{found.loc[4, 'sigma']:.4f}" in repr(result)


def test_madn_takes_residuals_that_begin_with_blanks():
    assert ts.madn([np.nan, 4, 5, 6, 8, 90]) == pytest.approx(2 / 0.6745)
