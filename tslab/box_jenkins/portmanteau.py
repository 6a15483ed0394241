"""Tests of several autocorrelations at once: Ljung-Box, Box-Pierce and McLeod-Li."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tslab.box_jenkins.autocorrelation import acf_steps
from tslab.box_jenkins.inputs import lag_count, varying_series
from tslab.box_jenkins.working import WorkedTest
from tslab.core import checks
from tslab.core.correlation import ljung_box_sums
from tslab.core.diagnostics import variance_clusters
from tslab.core.distributions import chi_squared
from tslab.core.hypothesis import HypothesisTest
from tslab.core.problems import InputError
from tslab.core.steps import Column
from tslab.core.types import Floats, SeriesLike


def ljung_box_column(r: Floats, n: int) -> Column:
    return Column("Q", "Q_k", ljung_box_sums(r, n), "n*(n + 2)*Sum(acf[j]**2/(n - j), (j, 1, k))", row="k")


def _box_pierce_column(r: Floats, n: int) -> Column:
    return Column("Q", "Q_k", n * np.cumsum(r**2), "n*Sum(acf[j]**2, (j, 1, k))", row="k")


def ljung_box(y: SeriesLike, lags: int, fitted_parameters: int = 0, significance: float = 0.05) -> WorkedTest:
    """Is y white noise? Q = n (n + 2) Σ r_k²/(n - k), over the first `lags` lags.

    For the residuals of an ARMA(p, q) model, give `fitted_parameters` = p + q: Q is compared with
    χ² on `lags` - `fitted_parameters` degrees of freedom.
    """
    return _test("Ljung-Box test", ljung_box_column, y, lags, fitted_parameters, significance)


def box_pierce(
    y: SeriesLike, lags: int, fitted_parameters: int = 0, significance: float = 0.05
) -> WorkedTest:
    """The older form of `ljung_box`, Q = n Σ r_k². It rejects too seldom in a short series."""
    return _test("Box-Pierce test", _box_pierce_column, y, lags, fitted_parameters, significance)


def mcleod_li(x: SeriesLike, lags: int, significance: float = 0.05) -> HypothesisTest:
    """Do residuals have calm and wild stretches? This is the Ljung-Box test of their squares.

    Give it residuals or returns, whose mean is near 0. `ts.ljung_box(x**2, lags)` shows the working.
    """
    values = varying_series(x, "The McLeod-Li test", name="x").to_numpy()
    return variance_clusters(
        values, lag_count(lags, len(values)), checks.fraction(significance, "significance")
    )


def _test(
    title: str,
    column: Callable[[Floats, int], Column],
    y: SeriesLike,
    lags: int,
    fitted_parameters: int,
    significance: float,
) -> WorkedTest:
    series = varying_series(y, f"The {title}")
    n, fitted = len(series), checks.whole_number(fitted_parameters, "fitted_parameters", least=0)
    count = lag_count(lags, n)
    if count <= fitted:
        raise InputError(
            f"With lags = {count} and {fitted} fitted parameters, the test has no degrees of freedom left. "
            f"Use more than {fitted} lags."
        )
    source = acf_steps(series.to_numpy(), count)
    q, law = column(source.column("acf").values, n), chi_squared(count - fitted)
    lost = f", less {fitted} for the fitted parameters" if fitted else ""
    return WorkedTest(
        title=title,
        null=f"the autocorrelations up to lag {count} are all 0" if count > 1 else "ρ_1 = 0",
        alternative="at least one is not" if count > 1 else "ρ_1 ≠ 0",
        conclusions=(
            "The values are autocorrelated, so they are not white noise.",
            f"No sign of autocorrelation up to lag {count}: the values may be white noise.",
        ),
        symbol="Q",
        statistic=float(q.values[-1]),
        p_value=float(law.above(q.values[-1])),
        significance=checks.fraction(significance, "significance"),
        df=count - fitted,
        settings=f"n = {n}. One degree of freedom for each lag{lost}.",
        distribution=law,
        working=replace(source, columns=[*source.columns, q]),
    )
