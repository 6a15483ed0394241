"""Checks of a model's residuals: four plots, and the tests that go with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Band, Bars, Chart, Guide, Line, Panel, Points
from tslab.core.distributions import chi_squared, normal, student_t
from tslab.core.report import Block, Frame, Heading, Notice
from tslab.core.series import varying_series
from tslab.core.speech import joined, later, say, say_in
from tslab.core.steps import Column, Constant, StepTable, columns_of, constants_of
from tslab.fits.hypothesis import HypothesisTest, WorkedTest
from tslab.fits.result import Result
from tslab.fits.source import runs
from tslab.methods import Floats, periods
from tslab.methods import regression as textbook
from tslab.methods.autocorrelation import autocorrelations, ljung_box

_MOST_FOR_SHAPIRO = 5000
_FEW = 20  # residuals
_ENOUGH_FOR_JB = 50
_CLUSTERS, MORE_LAGS = later("no variance clusters"), later("independence, more lags")
_PART_OF = {_CLUSTERS: later("constant variance"), MORE_LAGS: later("independence")}
# By the symbol of its statistic. The test of clusters has a Q too.
_TEST_NAMES = {
    "Q": "Ljung-Box",
    "d": "Durbin-Watson",
    "LM": "Breusch-Godfrey",
    "W": "Shapiro-Wilk",
    "JB": "Jarque-Bera",
    "t": "t",
    "BP": "Breusch-Pagan",
}


def lags_to_test(n: int, season: int | None = None) -> int:
    """Two seasons, or else 10 lags, but no more than n/5: the rule of R's checkresiduals."""
    return max(1, min(2 * season if season else 10, round(n / 5)))


def normality(residuals: Floats, significance: float = 0.05) -> HypothesisTest:
    """Shapiro-Wilk, as R's shapiro.test. Beyond its range of 3 to 5000 values, Jarque-Bera, as in EViews."""
    words: dict[str, Any] = {
        "null": say("the errors are normal"),
        "alternative": say_in("normal", "they are not"),
        "conclusions": (say("The errors are not normal."), say("No sign of non-normal errors.")),
    }
    z = (residuals - residuals.mean()) / residuals.std()
    if not 3 <= len(z) <= _MOST_FOR_SHAPIRO:
        return replace(_jarque_bera(pd.Series(z), significance), **words)
    from scipy.stats import shapiro

    statistic, p_value = map(float, shapiro(z))
    return HypothesisTest(
        title=say("Shapiro-Wilk test"),
        symbol="W",
        statistic=statistic,
        p_value=p_value,
        significance=significance,
        **words,
    )


@runs(textbook.jarque_bera)
def jarque_bera(x: SeriesLike, significance: float = 0.05) -> "JarqueBera":
    """Test whether values are normal, from their skewness and their kurtosis.

    Parameters
    ----------
    x : series
        The values, such as a fit's `.residuals`.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 06::

        JB = n/6 (S² + (K - 3)²/4),   S = m_3/m_2^1.5,   K = m_4/m_2²,   m_k = Σ (x_t - mean(x))^k/n

    It agrees with R's tseries::jarque.bera.test. Excel's SKEW and KURT correct for n, so they differ.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.jarque_bera([1, 2, 3, 4, 10])
    >>> round(test.skewness, 3), round(test.kurtosis, 3), round(test.statistic, 3)
    (1.138, 2.788, 1.089)
    """
    series = varying_series(x, say("The Jarque-Bera test"), name="x")
    if not 1e-70 < (size := float(np.ptp(series))) < 1e70:  # fourth powers would overflow, and JB has no unit
        series = series / 10.0 ** round(math.log10(size))
    return _jarque_bera(series, checks.fraction(significance, "significance"))


def _jarque_bera(x: pd.Series, significance: float) -> "JarqueBera":
    n, table, formulas = len(x), textbook.jarque_bera(x.to_numpy()), textbook.JARQUE_BERA
    columns = [
        Column("x", "x_t", x, note=say("Given.")),
        *columns_of(formulas, table, z="z_t", z2="z_t^2", z3="z_t^3", z4="z_t^4"),
    ]
    moments = constants_of(
        formulas, table, mean="x\u0304", m2="m_2", m3="m_3", m4="m_4", S="S", K="K", JB="JB"
    )
    constants = [Constant("n", "n", n, note=say("The number of values.")), *moments]
    law = chi_squared(2)
    return JarqueBera(
        title=say("Jarque-Bera test"),
        null=say("the values are normal, so S = 0 and K = 3"),
        alternative=say_in("normal", "they are not"),
        conclusions=(say("The values are not normal."), say("No sign that the values are not normal.")),
        symbol="JB",
        statistic=float(table["JB"]),
        p_value=float(law.above(table["JB"])),
        significance=significance,
        df=2,
        distribution=law,
        caveat=say("The p-value is meant for a long series. With {n} values it is only rough.").format(n=n)
        * (n < _ENOUGH_FOR_JB),
        working=StepTable(columns, constants, index=x.index),
        skewness=float(table["S"]),
        kurtosis=float(table["K"]),
    )


@frozen
class JarqueBera(WorkedTest):
    skewness: float
    kurtosis: float

    def _figures(self) -> dict[str, Any]:
        return {say("skewness S"): self.skewness, say("kurtosis K"): self.kurtosis} | super()._figures()


def zero_mean(residuals: Floats, significance: float = 0.05) -> HypothesisTest:
    """The one-sample t test. After least squares with an intercept, t is always 0."""
    law = student_t(len(residuals) - 1)
    t = round(float(residuals.mean() / residuals.std(ddof=1)) * math.sqrt(len(residuals)), 9) + 0.0
    return HypothesisTest(
        title=say("t test"),
        null=say("the errors have mean 0"),
        alternative=say_in("have mean 0", "they do not"),
        conclusions=(
            say("The mean error is not 0."),
            say("No sign of a mean other than 0.") if t else say("The residuals average exactly 0."),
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
            say("it changes with the regressors"),
            say("No sign that the variance follows the regressors."),
        )
    else:
        alternative, quiet = say("it rises or falls with t"), say("No sign of a trend in the variance.")
        columns = periods(len(residuals))[:, None].astype(float)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    estimates, _, rank, _ = np.linalg.lstsq(columns, squares, rcond=1e-10)
    explained, total = float(np.sum((columns @ estimates) ** 2)), float(squares @ squares)
    statistic = len(residuals) * explained / total if total > 1e-20 else 0.0
    law = chi_squared(max(int(rank), 1))
    return HypothesisTest(
        title=say("Breusch-Pagan test"),
        null=say("the variance of the errors is constant"),
        alternative=alternative,
        conclusions=(say("The variance is not constant."), quiet),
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
        say("The variance changes: calm and wild stretches.")
        if r[0] > 0
        else say("The variance changes in a pattern.")
    )
    return HypothesisTest(
        title=say("McLeod-Li test"),
        null=say("the squares have no autocorrelation up to lag {count}").format(count=count),
        alternative=say("they have some"),
        conclusions=(found, say("No sign of calm and wild stretches.")),
        symbol="Q",
        statistic=q,
        p_value=float(law.above(q)),
        significance=significance,
        df=count,
        settings=say(
            "n = {n}. It is the Ljung-Box test of the squares, and is meant for uncorrelated residuals."
        ).format(n=n),
        distribution=law,
    )


def variance_tests(
    residuals: Floats, design: Floats | None, significance: float, *, autocorrelated: bool
) -> dict[str, HypothesisTest]:
    """A variance can drift or come in bursts, and each test is blind to what the other finds."""
    clusters = variance_clusters(residuals, None, significance)
    if autocorrelated:  # such errors have autocorrelated squares, whatever their variance
        shared = say("Large errors cluster, perhaps by autocorrelation.")
        clusters = replace(clusters, conclusions=(shared, clusters.conclusions[1]))
    return {"constant variance": constant_variance(residuals, design, significance), _CLUSTERS: clusters}


@frozen
class Diagnostics(Result):
    """`tests` are named by the assumption that each one checks. The first residual is that of `first_t`.

    `note` says what was tested, where that is not simply y - fitted.
    """

    residuals: Floats
    fitted: Floats
    tests: Mapping[str, HypothesisTest]
    first_t: int = 1
    note: str = ""

    @classmethod
    def of(cls, errors: Floats, fitted: Floats, white: HypothesisTest, note: str = "") -> Self:
        """`errors` go with the last of the `fitted` values, and `white` is their test of independence."""
        level, skipped = white.significance, len(fitted) - len(errors)
        tests = {
            "independence": white,
            later("normality"): normality(errors, level),
            later("zero mean"): zero_mean(errors, level),
            **variance_tests(errors, None, level, autocorrelated=white.reject),
        }
        return cls(
            residuals=errors.copy(), fitted=fitted[skipped:], tests=tests, first_t=skipped + 1, note=note
        )

    def __getitem__(self, assumption: str) -> HypothesisTest:
        if assumption not in self.tests:
            raise KeyError(
                say("There is no test of {assumption!r}. Choose from {tests}.").format(
                    assumption=assumption, tests=list(self.tests)
                )
            )
        return self.tests[assumption]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (
                "McLeod-Li" if name == _CLUSTERS else _TEST_NAMES[t.symbol],
                t.statistic,
                t.p_value,
                t.conclusion,
            )
            for name, t in self.tests.items()
        ]
        index = pd.Index(self.tests, name="assumption")
        return pd.DataFrame(rows, index=index, columns=["test", "statistic", "p_value", "conclusion"])

    @property
    def in_doubt(self) -> list[str]:
        """The assumptions that some test rejects."""
        return list(
            dict.fromkeys(_PART_OF.get(name, name) for name, test in self.tests.items() if test.reject)
        )

    @property
    def conclusion(self) -> str:
        """What all the tests say together."""
        doubted = self.in_doubt
        if not doubted and len(self.residuals) < _FEW:
            return say("No test finds a fault, but with {count} residuals they miss most faults.").format(
                count=len(self.residuals)
            )
        if not doubted:
            return say("No test finds a fault. That is no proof, so look at the plots too.")
        verdict = say("In doubt: {doubted}.").format(doubted=checks.listed([*map(say, doubted)]))
        if "independence" in doubted:
            return joined(verdict, say("The other tests assume independent errors, so mend that first."))
        return verdict

    def report(self) -> Sequence[Block]:
        level = next(iter(self.tests.values())).significance
        doubted = [(say(name), "conclusion") for name, test in self.tests.items() if test.reject]
        return [
            Heading(say("Checks of the residuals, at the {percent:g}% level").format(percent=100 * level)),
            self.note,
            Frame(self.table.rename(index=say).rename_axis(say("assumption")), doubted),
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
                say("In time order"),
                "t",
                say("residual"),
            ),
            Panel(
                [zero, Points(self.fitted, e)], say("Against the fit"), say("fitted value"), say("residual")
            ),
            Panel(
                [band, Bars(lags, autocorrelations(e, len(lags)), width=0.35)],
                say("Autocorrelation"),
                say("lag"),
                "ACF",
            ),
            Panel(
                [straight, Points(scores, np.sort(e))],
                say("Normal Q-Q plot"),
                say("normal score"),
                say("residual"),
            ),
        ]
        return Chart(panels, columns=2)

    def _repr_html_(self) -> str:
        from tslab.output.canvas import Canvas

        return Canvas().html(self.chart()) + super()._repr_html_()
