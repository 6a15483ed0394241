import tracemalloc
import warnings

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

import tslab as ts
from tests.support import assert_formulas_match
from tslab.fits import autoregression as monte_carlo
from tslab.fits.autoregression import is_explosive

TRUCKS, HURON = ts.datasets.load("truck_defects"), ts.datasets.load("lake_huron")


def fitted(y, p, constant):
    rows = np.array([[1.0] * constant + [y[t - i] for i in range(1, p + 1)] for t in range(p, len(y))])
    beta = np.linalg.lstsq(rows, y[p:])[0]
    return beta[0] * constant, beta[-p:], y[p:] - rows @ beta


def literal_bootstrap(y, p, horizon, replicates, constant, seed):
    """The recipe, one replicate and one period at a time."""
    c, phi, residuals = fitted(y, p, constant)
    residuals, chance, futures, explosive = residuals - residuals.mean(), monte_carlo.generator(seed), [], 0
    for _ in range(replicates):
        shocks = residuals[chance.randint(len(residuals), size=len(residuals) + horizon, dtype=np.int32)]
        rebuilt, path = list(y[:p]), list(y)
        for shock in shocks[:-horizon]:
            rebuilt.append(c + sum(phi[i] * rebuilt[-1 - i] for i in range(p)) + shock)
        new_c, new_phi, _ = fitted(np.array(rebuilt), p, constant)
        for shock in shocks[-horizon:]:
            path.append(new_c + sum(new_phi[i] * path[-1 - i] for i in range(p)) + shock)
        futures.append(path[-horizon:])
        explosive += np.abs(np.roots([1, *-new_phi])).max() >= 1
    return np.array(futures), explosive


def test_the_limits_of_150000_replicates():
    table = ts.bootstrap_forecast(TRUCKS, order=1, horizon=3, level=0.9, replicates=20000, seed=1).table
    assert table["lower"].tolist() == pytest.approx([1.229850144, 1.135346057, 1.113856153], abs=0.1)
    assert table["upper"].tolist() == pytest.approx([2.890111249, 2.92247472, 2.91393749], abs=0.1)


@pytest.mark.filterwarnings("ignore:.*explosive")
@pytest.mark.filterwarnings("ignore:.*is below 0 at h")
@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(("y", "p"), [(TRUCKS, 1), (HURON, 2), (HURON[:14], 4)])
def test_the_arrays_agree_with_a_literal_loop(monkeypatch, y, p, constant):
    monkeypatch.setattr(monte_carlo, "CHUNK", 1000)
    result = ts.bootstrap_forecast(y, p, 6, 0.9, 60, constant, seed=5)
    futures, explosive = literal_bootstrap(y.to_numpy(), p, 6, 60, constant, 5)
    assert result.futures == pytest.approx(futures, rel=1e-8)
    assert result.explosive == explosive
    assert result.table[["lower", "upper"]].T.to_numpy() == pytest.approx(
        np.percentile(futures, [5, 95], axis=0)
    )
    assert result.replicate(47).table["future"].dropna().to_numpy() == pytest.approx(futures[46])
    assert_formulas_match(result.steps)
    if len(y) < 50:
        assert_formulas_match(result.replicate(47).steps)


def test_the_normal_limits_are_statsmodels_with_the_unbiased_variance():
    from scipy.stats import norm

    result, peer = ts.bootstrap_forecast(HURON, 2, 8, seed=1), AutoReg(HURON.to_numpy(), 2).fit()
    ahead = peer.get_prediction(98, 105)
    margin = norm.ppf(0.975) * ahead.se_mean * np.sqrt(96 / 93)
    assert result.forecast(8).to_numpy() == pytest.approx(ahead.predicted_mean)
    assert result.table["normal_upper"].to_numpy() == pytest.approx(ahead.predicted_mean + margin)
    assert list(result.parameters.values()) == pytest.approx(peer.params)
    assert result.residuals.dropna().to_numpy() == pytest.approx(peer.resid)


def test_an_unseeded_result_names_the_seed_that_repeats_it():
    first = ts.bootstrap_forecast(TRUCKS, 1, 2)
    assert first.table.equals(ts.bootstrap_forecast(TRUCKS, 1, 2, seed=first.seed).table)


@pytest.mark.parametrize(("unit", "shift"), [(1e-95, 0), (1e95, 0), (1, 1e11)])
def test_the_unit_and_the_level_change_nothing(unit, shift):
    usual, moved = (ts.bootstrap_forecast(y, 2, 3, seed=1).table for y in (TRUCKS, TRUCKS * unit + shift))
    assert ((moved - shift) / unit).to_numpy() == pytest.approx(usual.to_numpy(), abs=1e-4)


def test_stationarity_agrees_with_the_roots():
    phi = np.random.default_rng(1).uniform(-1.3, 1.3, (3, 500))
    assert is_explosive(phi).tolist() == [np.abs(np.roots([1, *-column])).max() >= 1 for column in phi.T]


def test_explosive_refits_are_counted_and_reported():
    with pytest.warns(UserWarning, match="refits are explosive") as caught:
        result = ts.bootstrap_forecast(ts.datasets.load("us_macro")["consumption"], 1, 4, seed=1)
    assert len(caught) == 1 and result.explosive > 1900
    assert str(result.explosive) in repr(result)


@pytest.mark.filterwarnings("ignore:.*is below 0 at h")
def test_a_rebuilt_series_that_is_flat_still_gives_a_future():
    result = ts.bootstrap_forecast([0] * 10 + [5] + [0] * 10, 1, 2, seed=1)
    assert np.abs(result.futures).max() < 50


@pytest.mark.parametrize("seed", range(20))
def test_short_series_give_finite_limits_or_a_reason(seed):
    y = np.random.default_rng(seed).integers(0, 4, 6 + seed % 3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            assert np.isfinite(ts.bootstrap_forecast(y, 1 + seed % 2, 400, 0.8, 200, seed=1).table).all(
                axis=None
            )
        except ValueError as error:
            assert any(word in str(error) for word in ("explosive", "exact"))


def test_memory_is_bounded():
    y = np.random.default_rng(1).normal(size=10_000)
    tracemalloc.start()
    ts.bootstrap_forecast(y, 2, 5, replicates=1000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"y": [5] * 20}, "constant"),
        ({"y": range(20)}, "exactly"),
        ({"y": [1, 3, 2]}, "at least 4 values"),
        ({"order": (1, 0, 0)}, "order=1"),
        ({"level": 95}, "level"),
        ({"constant": "False"}, "True or False"),
        ({"horizon": 10_000, "replicates": 100_000}, "at most 2000"),
        ({"y": 1.5 ** np.arange(30) + np.arange(30) % 2, "horizon": 2000}, "shorter horizon"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        ts.bootstrap_forecast(**{"y": TRUCKS, "order": 1, "horizon": 3} | change)


def test_on_long_series_coverage_is_what_the_error_distributions_imply():
    study = ts.coverage_study(n=1000, series=30, replicates=400, seed=1)
    table = study.table
    # Exponential errors never fall 1.96 σ below their mean, and exceed it with probability exp(-2.96).
    assert table.loc[("skewed", "normal"), "below"] == 0
    assert table.loc[("skewed", "normal"), "above"] == pytest.approx(100 * np.exp(-2.96), abs=0.5)
    assert table.loc[("normal", "normal"), "coverage"] == pytest.approx(95, abs=0.5)
    assert table.xs("bootstrap", level="interval")["above"].tolist() == pytest.approx([2.5] * 3, abs=0.8)
    assert table["above_se"].iloc[0] == pytest.approx(study.scores[0, :, 0, 1].std(ddof=1) / 30**0.5)
    assert study.plot() and "skewed" in repr(study)
