"""Checks of a model's residuals: four plots, and the tests that go with them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from tslab.core.chart import Band, Bars, Chart, Guide, Line, Panel, Points, periods
from tslab.core.correlation import autocorrelations
from tslab.core.distributions import chi_squared, normal, student_t
from tslab.core.hypothesis import HypothesisTest
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Result
from tslab.core.types import Floats, frozen

_MOST_FOR_SHAPIRO = 5000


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
        conclusions=("The mean error is not 0.", "No sign of a mean other than 0."),
        symbol="t",
        statistic=t,
        p_value=float(2 * law.above(abs(t))),
        significance=significance,
        df=len(residuals) - 1,
        distribution=law,
        two_sided=True,
    )


def constant_variance(residuals: Floats, regressors: Floats, significance: float = 0.05) -> HypothesisTest:
    """Breusch-Pagan in Koenker's form, as R's bptest: n R² of the squared residuals on the regressors."""
    squares = (residuals / residuals.std()) ** 2
    squares -= squares.mean()
    columns = regressors.reshape(len(residuals), -1)
    columns = columns[:, np.ptp(columns, axis=0) > 0]
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    estimates, _, rank, _ = np.linalg.lstsq(columns, squares, rcond=1e-10)
    explained, total = float(np.sum((columns @ estimates) ** 2)), float(squares @ squares)
    statistic = len(residuals) * explained / total if total > 1e-20 else 0.0
    law = chi_squared(max(int(rank), 1))
    return HypothesisTest(
        title="Breusch-Pagan test",
        null="the variance of the errors is constant",
        alternative="it changes with the regressors",
        conclusions=("The variance is not constant.", "No sign of a changing variance."),
        symbol="BP",
        statistic=statistic,
        p_value=float(law.above(statistic)),
        significance=significance,
        df=int(rank),
        distribution=law,
    )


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

    def report(self) -> Sequence[Block]:
        level = next(iter(self.tests.values())).significance
        doubted = [(name, "conclusion") for name, test in self.tests.items() if test.reject]
        return [
            Heading(f"Checks of the residuals, at the {100 * level:g}% level"),
            Frame(self.table, doubted),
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
        from tslab.display.canvas import picture_html

        return picture_html(self.chart()) + super()._repr_html_()
