"""The banded algebra and the search, against dense algebra and statsmodels."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma2ma, arma_acovf
from statsmodels.tsa.stattools import acovf, innovations_algo

import tslab as ts
from tslab.fits import arima_likelihood as likelihood
from tslab.fits.arima_likelihood import Criterion
from tslab.fits.arima_model import Model

MODELS = [
    Model(3, 0, 0),
    Model(0, 0, 3),
    Model(3, 0, 1),
    Model(1, 0, 3),
    Model(2, 0, 1, 1, 0, 2, 4),
    Model(3, 0, 2, 1, 0, 1, 2),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.parametrize("n", [9, 40])
def test_the_band_gives_what_the_whole_covariance_matrix_gives(model, n):
    random = np.random.default_rng(n)
    w, partials = random.normal(size=n), random.uniform(-0.8, 0.8, (3, model.size))
    candidates = model.from_partials(partials)
    assert model.to_partials(candidates) == approx(partials)
    errors, factor = likelihood.exact_errors(w[None], *model.polynomials(candidates))
    for k, (ar, ma) in enumerate(zip(*model.polynomials(candidates), strict=True)):
        covariance = toeplitz(arma_acovf(ar, ma, n))
        dense = np.linalg.cholesky(covariance)
        assert errors[0, k] == approx(np.linalg.solve(dense, w), abs=1e-7)
        assert factor[k, :, 0] == approx(np.diag(dense))
        shocks = np.triu(toeplitz(arma2ma(ar, ma, n))) @ np.linalg.solve(covariance, w)
        assert likelihood.expected_shocks(errors[0, k], factor[k, None], ar[None], ma[None]) == approx(
            shocks, abs=1e-7
        )


def test_an_impossible_candidate_does_not_spoil_its_neighbours():
    criterion = Criterion(Model(1, 0, 1, constant=True), "ml", ts.datasets.load("nile").to_numpy())
    candidates = np.array([[0.5, 0.2], [1.0, 0.2], [1.5, 0.2], [-0.3, 0.6]])
    with np.errstate(all="ignore"):
        heights = criterion.heights(candidates)
    assert heights[1:3].tolist() == [np.inf, np.inf]
    assert heights[[0, 3]] == approx(criterion.heights(candidates[[0, 3]]))


def test_the_innovations_algorithm_agrees_with_statsmodels():
    y = ts.datasets.load("lake_huron")
    weights, variances = innovations_algo(acovf(y, nlag=12), nobs=13)
    found = ts.moment_estimates(y, (1, 0, 1), steps=12)
    assert found.table["v"].tolist() == approx(variances / variances[0])
    first, second = weights[-1, :2]
    assert (found.parameters["ar1"], found.parameters["ma1"]) == approx(
        (second / first, second / first - first)
    )


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
def test_a_long_simulated_series_gives_back_its_coefficients(method):
    y = ts.ArimaProcess(ar=[0.9, -0.4], ma=[-0.5], mean=50, sigma=2).simulate(10_000, seed=3)
    fit = ts.arima(y, (2, 0, 1), method=method)
    table = fit.coefficients
    assert (abs(table["estimate"] - [0.9, -0.4, -0.5, 50]) < 3 * table["std_error"]).all()
    assert table["std_error"].max() < 0.07
    assert fit.statistics["sigma2"] == approx(4, rel=0.05)


@pytest.mark.filterwarnings("ignore:ARIMA")
def test_the_search_finds_a_lower_valley_than_one_start_does():
    y = ts.datasets.load("truck_defects")
    near, wide = ts.arima(y, (2, 0, 1), start=[0.3, 0.1, 0]), ts.arima(y, (2, 0, 1))
    assert wide.statistics["log_likelihood"] > near.statistics["log_likelihood"] + 0.5
    assert near.history.iloc[0, :3].tolist() == approx([0.3, 0.1, 0], abs=1e-5)


def test_the_history_climbs_from_the_starting_values_to_the_fit():
    y = ts.datasets.load("lake_huron")
    fit = ts.arima(y, (1, 0, 1))
    history, moments = fit.history, ts.moment_estimates(y, (1, 0, 1), steps=10).parameters
    assert history.iloc[0, :2].tolist() == approx([moments["ar1"], moments["ma1"]], abs=1e-5)
    assert history.iloc[-1].tolist() == approx([*fit.parameters.values(), fit.statistics["log_likelihood"]])
    assert history["log_likelihood"].diff().min() > -1e-9
