"""Checks of a model's residuals: four plots, and the tests that go with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.chart import Band, Bars, Chart, Guide, Line, Panel, Points
from tslab.core.distributions import chi_squared, normal, student_t
from tslab.core.report import Block, Frame, Heading, Notice
from tslab.fits.hypothesis import HypothesisTest
from tslab.fits.result import Result
from tslab.methods import Floats, periods
from tslab.methods.autocorrelation import autocorrelations, ljung_box

_MOST_FOR_SHAPIRO = 5000
_FEW = 20  # residuals
_CLUSTERS, MORE_LAGS = "no variance clusters", "independence, more lags"
_PART_OF = {_CLUSTERS: "constant variance", MORE_LAGS: "independence"}


def lags_to_test(n: int, season: int | None = None) -> int:
    """Two seasons, or else 10 lags, but no more than n/5: the rule of R's checkresiduals."""
    return max(1, min(2 * season if season else 10, round(n / 5)))


def normality(residuals: Floats, significance: float = 0.05) -> HypothesisTest:
    """Shapiro-Wilk, as R's shapiro.test. Beyond its range of 3 to 5000 values, Jarque-Bera, as in EViews."""
    n, z = len(residuals), (residuals - residuals.mean()) / residuals.std()
    if 3 <= n <= _MOST_FOR_SHAPIRO:
        from scipy.stats import shapiro

        title, symbol, (statistic, p_value) = "Shapiro-Wilk", "W", shapiro(z)
    else:
        statistic = n / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4)
        title, symbol, p_value = "Jarque-Bera", "JB", chi_squared(2).above(statistic)
    return HypothesisTest(
        title=f"{title} test",
        null="the errors are normal",
        alternative="they are not",
        conclusions=("The errors are not normal.", "No sign of non-normal errors."),
        symbol=symbol,
        statistic=float(statistic),
        p_value=float(p_value),
        significance=significance,
    )


def zero_mean(residuals: Floats, significance: float = 0.05) -> HypothesisTest:
    """The one-sample t test. After least squares with an intercept, t is always 0."""
    law = student_t(len(residuals) - 1)
    t = round(float(residuals.mean() / residuals.std(ddof=1)) * math.sqrt(len(residuals)), 9) + 0.0
    return HypothesisTest(
        title="t test",
        null="the errors have mean 0",
        alternative="they do not",
        conclusions=(
            "The mean error is not 0.",
            "No sign of a mean other than 0." if t else "The residuals average exactly 0.",
        ),
        symbol="t",
        statistic=t,
        p_value=float(2 * law.above(abs(t))),
        significance=significance,
        df=len(residuals) - 1,
        distribution=law,
        two_sided=True,
    )


def constant_variance(residuals: Floats, design: Floats | None, significance: float = 0.05) -> HypothesisTest:
    """Breusch-Pagan in Koenker's form, as R's bptest: n R² of the squared residuals on the regressors.

    Where no regressor varies, t takes their place.
    """
    squares = (residuals / residuals.std()) ** 2
    squares -= squares.mean()
    columns = np.empty((len(residuals), 0)) if design is None else design[:, np.ptp(design, axis=0) > 0]
    if columns.size:
        alternative, quiet = (
            "it changes with the regressors",
            "No sign that the variance follows the regressors.",
        )
    else:
        alternative, quiet = "it rises or falls with t", "No sign of a trend in the variance."
        columns = periods(len(residuals))[:, None].astype(float)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    estimates, _, rank, _ = np.linalg.lstsq(columns, squares, rcond=1e-10)
    explained, total = float(np.sum((columns @ estimates) ** 2)), float(squares @ squares)
    statistic = len(residuals) * explained / total if total > 1e-20 else 0.0
    law = chi_squared(max(int(rank), 1))
    return HypothesisTest(
        title="Breusch-Pagan test",
        null="the variance of the errors is constant",
        alternative=alternative,
        conclusions=("The variance is not constant.", quiet),
        symbol="BP",
        statistic=statistic,
        p_value=float(law.above(statistic)),
        significance=significance,
        df=int(rank),
        distribution=law,
    )


def variance_clusters(residuals: Floats, lags: int | None, significance: float = 0.05) -> HypothesisTest:
    """McLeod-Li: Ljung-Box on the squares. `lags` is 10 unless given, or n/5 in a short series."""
    n, squares = len(residuals), (residuals / np.abs(residuals).max()) ** 2
    count = lags or lags_to_test(n)
    r = autocorrelations(squares, count) if np.ptp(squares) > 1e-10 else np.zeros(count)
    q, law = float(ljung_box(r, n)[-1]), chi_squared(count)
    # Squares are also autocorrelated when one season is wilder than the others, which makes no stretch.
    found = (
        "The variance changes: calm and wild stretches." if r[0] > 0 else "The variance changes in a pattern."
    )
    return HypothesisTest(
        title="McLeod-Li test",
        null=f"the squares have no autocorrelation up to lag {count}",
        alternative="they have some",
        conclusions=(found, "No sign of calm and wild stretches."),
        symbol="Q",
        statistic=q,
        p_value=float(law.above(q)),
        significance=significance,
        df=count,
        settings=f"n = {n}. It is the Ljung-Box test of the squares, and is meant for uncorrelated residuals.",
        distribution=law,
    )


def variance_tests(
    residuals: Floats, design: Floats | None, significance: float, *, autocorrelated: bool
) -> dict[str, HypothesisTest]:
    """A variance can drift or come in bursts, and each test is blind to what the other finds."""
    clusters = variance_clusters(residuals, None, significance)
    if autocorrelated:  # such errors have autocorrelated squares, whatever their variance
        shared = "Large errors cluster, perhaps by autocorrelation."
        clusters = replace(clusters, conclusions=(shared, clusters.conclusions[1]))
    return {"constant variance": constant_variance(residuals, design, significance), _CLUSTERS: clusters}


@frozen
class Diagnostics(Result):
    """`tests` are named by the assumption that each one checks. The first residual is that of `first_t`."""

    residuals: Floats
    fitted: Floats
    tests: Mapping[str, HypothesisTest]
    first_t: int = 1

    def __getitem__(self, assumption: str) -> HypothesisTest:
        if assumption not in self.tests:
            raise KeyError(f"There is no test of {assumption!r}. Choose from {list(self.tests)}.")
        return self.tests[assumption]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (t.title.removesuffix(" test"), t.statistic, t.p_value, t.conclusion) for t in self.tests.values()
        ]
        index = pd.Index(self.tests, name="assumption")
        return pd.DataFrame(rows, index=index, columns=["test", "statistic", "p_value", "conclusion"])

    @property
    def conclusion(self) -> str:
        """What all the tests say together."""
        failed = [name for name, test in self.tests.items() if test.reject]
        if not failed and len(self.residuals) < _FEW:
            return f"No test finds a fault, but with {len(self.residuals)} residuals they miss most faults."
        if not failed:
            return "No test finds a fault. That is no proof, so look at the plots too."
        doubted = dict.fromkeys(_PART_OF.get(name, name) for name in failed)
        verdict = f"In doubt: {checks.listed(doubted)}."
        if "independence" in doubted:
            return f"{verdict} The other tests assume independent errors, so mend that first."
        return verdict

    def report(self) -> Sequence[Block]:
        level = next(iter(self.tests.values())).significance
        doubted = [(name, "conclusion") for name, test in self.tests.items() if test.reject]
        return [
            Heading(f"Checks of the residuals, at the {100 * level:g}% level"),
            Frame(self.table, doubted),
            Notice(self.conclusion, tone="doubt" if doubted else "plain"),
        ]

    def chart(self) -> Chart:
        e, n, zero = self.residuals, len(self.residuals), Guide(y=0)
        lags = periods(max(1, min(int(10 * math.log10(n)), n // 2)))
        band = Band([0.5, lags[-1] + 0.5], -1.96 / math.sqrt(n), 1.96 / math.sqrt(n))
        scores = normal().quantile((periods(n) - 0.375) / (n + 0.25))
        straight = Line(scores[[0, -1]], e.mean() + e.std(ddof=1) * scores[[0, -1]], role="fit")
        panels = [
            Panel(
                [zero, Line(periods(n, self.first_t - 1), e, markers=n <= 50)],
                "In time order",
                "t",
                "residual",
            ),
            Panel([zero, Points(self.fitted, e)], "Against the fit", "fitted value", "residual"),
            Panel(
                [band, Bars(lags, autocorrelations(e, len(lags)), width=0.35)],
                "Autocorrelation",
                "lag",
                "ACF",
            ),
            Panel([straight, Points(scores, np.sort(e))], "Normal Q-Q plot", "normal score", "residual"),
        ]
        return Chart(panels, columns=2)

    def _repr_html_(self) -> str:
        from tslab.output.canvas import Canvas

        return Canvas().html(self.chart()) + super()._repr_html_()
