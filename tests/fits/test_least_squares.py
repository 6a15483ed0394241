import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan

from tslab.core import distributions
from tslab.fits import diagnostics
from tslab.fits.least_squares import least_squares

RANDOM = np.random.default_rng(1)
DESIGN = np.column_stack([np.ones(30), RANDOM.normal(size=(30, 2))])
Y = DESIGN @ [1, 2, 0.1] + RANDOM.normal(size=30)
TERMS = ["intercept", "a", "b"]


def test_it_agrees_with_statsmodels_whatever_the_units():
    peer, units = sm.OLS(Y, DESIGN).fit(), np.array([1, 1e14, 1e-3])
    fit = least_squares(DESIGN * units, Y, TERMS)
    assert fit.estimates * units == approx(peer.params, rel=1e-10)
    assert fit.coefficients["p_value"].tolist() == approx(peer.pvalues)
    assert fit.leverage() == approx(peer.get_influence().hat_matrix_diag)
    figures = [fit.statistics[name] for name in ("adj_r_squared", "f_p_value", "aic", "bic")]
    assert figures == approx([peer.rsquared_adj, peer.f_pvalue, peer.aic, peer.bic])


def test_a_collinear_column_is_named_with_its_partners():
    with pytest.raises(ValueError, match="c is an exact combination of a and b"):
        least_squares(np.column_stack([DESIGN, DESIGN[:, 1] - 1e3 * DESIGN[:, 2]]), Y, [*TERMS, "c"])


def test_a_perfect_fit_has_no_standard_errors():
    assert np.isnan(least_squares(DESIGN, DESIGN @ [1e6, 2, 3], TERMS).std_errors).all()
    assert not least_squares(DESIGN, 1e9 + Y, TERMS).is_perfect


def test_residual_tests_agree_with_their_peers():
    assert diagnostics.constant_variance(Y, DESIGN).p_value == approx(het_breuschpagan(Y, DESIGN)[1])
    assert diagnostics.zero_mean(Y).p_value == approx(stats.ttest_1samp(Y, 0).pvalue)
    long = RANDOM.normal(size=6000)
    assert diagnostics.normality(long).p_value == approx(stats.jarque_bera(long).pvalue)


@pytest.mark.parametrize(
    ("ours", "peer"),
    [
        (distributions.normal(), stats.norm()),
        (distributions.student_t(7), stats.t(7)),
        (distributions.chi_squared(3), stats.chi2(3)),
        (distributions.fisher_f(3, 9), stats.f(3, 9)),
    ],
)
def test_distributions_agree_with_scipy_stats(ours, peer):
    assert (ours.density(1.3), ours.above(1.3), ours.quantile(0.9)) == approx(
        (peer.pdf(1.3), peer.sf(1.3), peer.ppf(0.9))
    )
