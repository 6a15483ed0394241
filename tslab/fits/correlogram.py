"""The correlogram (korelogram): the sample ACF and PACF, and tests of several autocorrelations at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Band, Bars, Chart, Guide, Layer, Panel, Points
from tslab.core.checks import MAX_LAGS, InputError, coefficients
from tslab.core.distributions import chi_squared, normal
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Steps
from tslab.core.series import is_flat, varying_series
from tslab.core.speech import say, say_count
from tslab.core.steps import Column, Constant, StepTable, at, columns_of, constants_of, observations
from tslab.fits.diagnostics import lags_to_test, variance_clusters
from tslab.fits.hypothesis import HypothesisTest, WorkedTest
from tslab.fits.result import Tabular, Worked, Working
from tslab.fits.source import runs
from tslab.methods import Floats, Table, periods
from tslab.methods import autocorrelation as textbook


def usual_lags(n: int) -> int:
    """10 log10(n), as in R's acf."""
    return min(int(10 * math.log10(n)), n - 1)


def lag_count(lags: object, n: int, least: int = 1) -> int:
    count = checks.whole_number(lags, "lags", least, MAX_LAGS)
    if count >= n:
        raise InputError(
            say(
                "lags is {count}, but {n} values are at most {longest} periods apart. "
                "Use fewer lags: about n/4 = {usual} is usual."
            ).format(count=count, n=n, longest=n - 1, usual=max(1, n // 4))
        )
    return count


# ── The sample autocorrelation r_k, with its working all the way back to y.


def _deviations(y: Floats) -> tuple[list[Column], list[Constant]]:
    table = textbook.deviations(y)
    columns = [observations(y, say("An observation.")), *columns_of(textbook.ACF, table, deviation="z_t")]
    return columns, constants_of(
        textbook.ACF, table, n=("n", say("The number of observations.")), mean="ȳ", SS="SS"
    )


def acf_steps(y: Floats, lags: int) -> StepTable:
    """A table of the one column r_k, for other tables to extend."""
    helpers, constants = _deviations(y)
    acf = Column("acf", "r_k", textbook.autocorrelations(y, lags), textbook.ACF["acf"], row="k")
    return StepTable([acf], constants, helpers)


def products(series: pd.Series, k: int) -> Working:
    """The table by t from which one r_k is found by hand."""
    columns, constants = _deviations(series.to_numpy())
    now = columns[1].values
    table = {"k": k, **textbook.products(now, k)}
    columns += columns_of(textbook.PRODUCTS, table, lagged=f"z_{{t-{k}}}", product="P_t", square="z_t^2")
    constants += constants_of(textbook.PRODUCTS, table, k=("k", say("The lag.")), acf=f"r_{{{k}}}")
    steps = StepTable(columns, constants, index=series.index)
    layers = Guide(x=0), Guide(y=0), Points(now[:-k], now[k:], role="fit")
    panel = Panel(
        layers, say("Deviations from the mean, at lag {k}").format(k=k), Marked(f"z_{{t-{k}}}"), Marked("z_t")
    )
    return Working(
        title=say("The autocorrelation at lag {k}").format(k=k),
        working=steps,
        picture=Chart([panel]),
        below=[steps.explain("acf")],
    )


# ── The Durbin-Levinson recursion: from autocorrelations to partial autocorrelations and AR coefficients.

_NOISE = 1e-11


def levinson(r: Floats) -> Table:
    """The recursion's table, if some series has these autocorrelations."""
    with np.errstate(all="ignore"):
        table = textbook.durbin_levinson(r)
    for k, (numerator, denominator) in enumerate(zip(table["numerator"], table["denominator"], strict=True)):
        if denominator < _NOISE:
            raise InputError(
                say(
                    "The first {k} lags already predict the series exactly, so the partial autocorrelation "
                    "at lag {lag} does not exist. Ask for at most {k} lags."
                ).format(k=k, lag=k + 1)
            )
        if abs(numerator) > denominator + _NOISE:
            raise InputError(
                say(
                    "No series has these autocorrelations: they give a partial autocorrelation outside -1 to 1 "
                    "at lag {lag}. Check the values, keep more digits, or ask for fewer lags."
                ).format(lag=k + 1)
            )
    return table


def _levinson_columns(table: Table) -> list[Column]:
    """The numerator, the denominator, the PACF and the whole triangle."""
    formulas = textbook.DURBIN_LEVINSON
    columns = columns_of(formulas, table, "k", numerator="N_k", denominator="D_k", pacf="φ_{k,k}")
    firsts = zip(columns, (formulas["first"], "1", formulas["first"]), strict=True)
    triangle = Column("phi", "φ_{k,j}", table["phi"], formulas["phi"], row="kj", diagonal="pacf[k]")
    return [*(replace(column, special=(at(1, first),)) for column, first in firsts), triangle]


@frozen
class DurbinLevinson(Worked):
    """`acf` is the column of autocorrelations, and `source` holds whatever its formula uses."""

    acf: Column
    recursion: Table
    source: StepTable | None = None

    @property
    def phi(self) -> Floats:
        return self.recursion["phi"]

    @property
    def coefficients(self) -> pd.DataFrame:
        """φ_kj: row k holds the coefficients of the AR(k) that has these autocorrelations."""
        orders = periods(len(self.phi))
        return pd.DataFrame(self.phi, pd.Index(orders, name="k"), pd.Index(orders, name="j"), copy=True)

    @cached_property
    def steps(self) -> StepTable:
        *columns, triangle = _levinson_columns(self.recursion)
        constants, helpers = (self.source.constants, self.source.helpers) if self.source else ((), ())
        return StepTable([self.acf, *columns], constants, [*helpers, triangle])

    def report(self) -> Sequence[Block]:
        return [Heading(say("Durbin-Levinson recursion")), Steps(self.steps)]

    def chart(self) -> Chart:
        spikes = Bars(periods(len(self.phi)), np.diag(self.phi), width=0.35)
        return Chart(
            [Panel([Guide(y=0), spikes], say("Partial autocorrelation"), say("lag"), "PACF", ylim=(-1, 1))]
        )


@runs(textbook.durbin_levinson)
def durbin_levinson(acf: SeriesLike) -> DurbinLevinson:
    """Work out partial autocorrelations from autocorrelations, step by step.

    Parameters
    ----------
    acf : series
        r_1, r_2, ..., without the 1 of lag 0.

    Notes
    -----
    Chapter 09::

        φ_kk = (r_k - Σ φ_{k-1,j} r_{k-j}) / (1 - Σ φ_{k-1,j} r_j)
        φ_kj = φ_{k-1,j} - φ_kk φ_{k-1,k-j}

    `.coefficients` holds the Yule-Walker coefficients of each order, and `.explain("phi", k, j)` their
    working.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.durbin_levinson([0.6, 0.2]).table["pacf"].round(4).tolist()
    [0.6, -0.25]
    """
    is_residuals = isinstance(acf, pd.Series) and acf.hasnans
    r = np.array(() if is_residuals else coefficients(acf, "acf", MAX_LAGS))
    if not len(r) or np.abs(r).max() >= 1:
        raise InputError(
            say(
                "acf must hold autocorrelations between -1 and 1, such as [0.6, 0.2]. "
                "Start at lag 1, and leave out the 1 of lag 0. For a series, use ts.correlogram(y)."
            )
        )
    return DurbinLevinson(acf=Column("acf", "r_k", r, note=say("Given."), row="k"), recursion=levinson(r))


# ── Tests of several autocorrelations at once: Ljung-Box, Box-Pierce and McLeod-Li.


@runs(textbook.ljung_box)
def ljung_box(y: SeriesLike, lags: int, fitted_parameters: int = 0, significance: float = 0.05) -> WorkedTest:
    """Test whether a series is white noise.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    lags : int
        The test covers lags 1 to `lags`.
    fitted_parameters : int
        p + q, if y holds the residuals of an ARMA(p, q) model.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 09::

        Q = n (n + 2) Σ r_k²/(n - k)

    Q is compared with χ² on `lags` - `fitted_parameters` degrees of freedom.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.ljung_box([1, 2, 3, 4, 5], lags=1).statistic, 4)
    1.4
    """
    return _test(
        "Ljung-Box", textbook.ljung_box, textbook.LJUNG_BOX, y, lags, fitted_parameters, significance
    )


@runs(textbook.box_pierce)
def box_pierce(
    y: SeriesLike, lags: int, fitted_parameters: int = 0, significance: float = 0.05
) -> WorkedTest:
    """Test whether a series is white noise, by the older form of `ljung_box`.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    lags : int
        The test covers lags 1 to `lags`.
    fitted_parameters : int
        p + q, if y holds the residuals of an ARMA(p, q) model.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 09::

        Q = n Σ r_k²

    It rejects too seldom in a short series.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.box_pierce([1, 2, 3, 4, 5], lags=1).statistic, 4)
    0.8
    """
    return _test(
        "Box-Pierce", textbook.box_pierce, textbook.BOX_PIERCE, y, lags, fitted_parameters, significance
    )


@runs(textbook.ljung_box)
def mcleod_li(x: SeriesLike, lags: int, significance: float = 0.05) -> HypothesisTest:
    """Test whether residuals have calm and wild stretches.

    Parameters
    ----------
    x : series
        Residuals or returns, whose mean is near 0.
    lags : int
        The test covers lags 1 to `lags`.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 06::

        Q = n (n + 2) Σ r_k²/(n - k),   where r_k is the autocorrelation of x²

    `.show()` gives the working, in which y stands for x².

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.mcleod_li([1, -2, 3, -4, 5], lags=1).statistic, 3)
    1.297
    """
    values = varying_series(x, say("The McLeod-Li test"), name="x").to_numpy()
    test = variance_clusters(
        values, lag_count(lags, len(values)), checks.fraction(significance, "significance")
    )
    try:
        return WorkedTest(**vars(test), working=ljung_box(values**2, lags).working)
    except InputError:  # the squares are all the same, or too large to square again
        return test


def residual_ljung_box(
    errors: Floats, lags: int | None, arma_terms: int, season: int | None, significance: float
) -> WorkedTest:
    """The test of a fit's errors. Without `lags` it takes the usual number, and keeps three degrees of freedom."""
    if len(errors) < 3:
        raise InputError(
            say("A test needs at least 3 residuals, but the fit has {count}. Use a longer series.").format(
                count=len(errors)
            )
        )
    if is_flat(errors, size := float(np.abs(errors).max())):
        raise InputError(
            say(
                "Every residual is {value:g}, so there is nothing to test. Check that y is observed data."
            ).format(value=errors[0])
        )
    if lags is None:
        lags = min(max(lags_to_test(len(errors), season), arma_terms + 3), len(errors) - 1, MAX_LAGS)
    return ljung_box(errors if 1e-50 < size < 1e50 else errors / size, lags, arma_terms, significance)


def _test(
    authors: str,
    sums: Callable[[Floats, int], Floats],
    formula: str,
    y: SeriesLike,
    lags: int,
    fitted_parameters: int,
    significance: float,
) -> WorkedTest:
    series = varying_series(y, say("The {authors} test").format(authors=authors))
    n, fitted = len(series), checks.whole_number(fitted_parameters, "fitted_parameters", least=0)
    count = lag_count(lags, n)
    if count <= fitted:
        raise InputError(
            say(
                "With lags = {count} and {fitted} fitted parameters, the test has no degrees of freedom left. "
                "Use more than {fitted} lags."
            ).format(count=count, fitted=fitted)
        )
    source = acf_steps(series.to_numpy(), count)
    q = Column("Q", "Q_k", sums(source.column("acf").values, n), formula, row="k")
    law = chi_squared(count - fitted)
    settings = (
        say("n = {n}. One degree of freedom for each lag, less {fitted} for the fitted parameters.")
        if fitted
        else say("n = {n}. One degree of freedom for each lag.")
    )
    return WorkedTest(
        title=say("{authors} test").format(authors=authors),
        null=say("the autocorrelations up to lag {count} are all 0").format(count=count)
        if count > 1
        else "ρ_1 = 0",
        alternative=say("at least one is not") if count > 1 else "ρ_1 ≠ 0",
        conclusions=(
            say("The values are autocorrelated, so they are not white noise."),
            say("No sign of autocorrelation up to lag {count}: the values may be white noise.").format(
                count=count
            ),
        ),
        symbol="Q",
        statistic=float(q.values[-1]),
        p_value=float(law.above(q.values[-1])),
        significance=checks.fraction(significance, "significance"),
        df=count - fitted,
        settings=settings.format(n=n, fitted=fitted),
        distribution=law,
        working=replace(source, columns=[*source.columns, q]),
    )


# ── The correlogram.

_MOST_LISTED = 12


@runs(textbook.autocorrelations)
def correlogram(y: SeriesLike, lags: int | None = None, significance: float = 0.05) -> "Correlogram":
    """Give the sample ACF and PACF, with the Ljung-Box test up to each lag.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    lags : int, optional
        The longest lag. By default, 10 log10(n).
    significance : float
        It sets the width of the bands.

    Notes
    -----
    Chapter 09::

        r_k = Σ z_t z_{t-k} / Σ z_t²,   where z_t = y_t - mean(y)

    The standard error of r_k is Bartlett's. The PACF comes from the Durbin-Levinson recursion, with
    standard error 1/√n.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.correlogram([1, 2, 3, 4, 5], lags=2).acf.tolist()
    [0.4, -0.1]
    """
    series = varying_series(y, say("A correlogram"))
    count = usual_lags(len(series)) if lags is None else lag_count(lags, len(series))
    source = acf_steps(series.to_numpy(), count)
    recursion = levinson(source.column("acf").values)
    return Correlogram(
        y=series,
        source=source,
        recursion=recursion,
        significance=checks.fraction(significance, "significance"),
    )


def spike_panel(name: str, values: Floats, limits: Floats | None = None, *more: Layer) -> Panel:
    """Spikes by lag on the fixed scale -1 to 1, in a band of ± `limits`."""
    lags = periods(len(values))
    layers: list[Layer] = [Bars(lags, values, width=0.35), *more]
    if limits is not None:
        edges, heights = np.repeat(lags, 2) + np.tile([-0.5, 0.5], len(lags)), np.repeat(limits, 2)
        layers.append(Band(edges, -heights, heights))
    return Panel(layers, name, say("lag"), xlim=(0.3, len(lags) + 0.7), ylim=(-1.05, 1.05))


@frozen
class Correlogram(Worked, Tabular):
    """`source` is the working of r_k, and `recursion` that of the PACF."""

    y: pd.Series
    source: StepTable
    recursion: Table
    significance: float
    axis_lags: int = 0  # the plot leaves room for so many, which keeps it still under a slider

    @cached_property
    def steps(self) -> StepTable:
        acf, n, errors = self.source.column("acf"), len(self.y), textbook.STANDARD_ERRORS
        r, q = acf.values, textbook.ljung_box(acf.values, n)
        *_, pacf, triangle = _levinson_columns(self.recursion)
        p_values = [chi_squared(k).above(value) for k, value in enumerate(q, 1)]
        note = say("The chance of a Q this large from white noise: χ² with k degrees of freedom.")
        columns = [
            acf,
            Column(
                "acf_se",
                "se(r_k)",
                textbook.bartlett(r, n),
                errors["acf_se"],
                special=(at(1, errors["first"]),),
                row="k",
            ),
            replace(pacf, formula="({numerator})/({denominator})".format(**textbook.DURBIN_LEVINSON)),
            Column("pacf_se", "se(φ_{k,k})", np.full(len(r), n**-0.5), errors["pacf_se"], row="k"),
            Column("Q", "Q_k", q, textbook.LJUNG_BOX, row="k"),
            Column("p_value", "p_k", p_values, note=note, row="k", looked_up="CHIDIST(Q[k], k)"),
        ]
        return StepTable(columns, self.source.constants, [*self.source.helpers, triangle])

    @property
    def phi(self) -> Floats:
        return self.recursion["phi"]

    @property
    def acf(self) -> pd.Series:
        return self["acf"]

    @property
    def pacf(self) -> pd.Series:
        return self["pacf"]

    def __getitem__(self, column: str) -> pd.Series:
        table = self.table
        return table[checks.choice(column, say("The column"), list(table))]

    def products(self, lag: int) -> Working:
        """The table by t behind one r_k: deviations, their products and their squares."""
        return products(self.y, checks.whole_number(lag, say("The lag"), most=len(self.y) - 1))

    @property
    def durbin_levinson(self) -> DurbinLevinson:
        """The steps from the ACF to the PACF."""
        return DurbinLevinson(acf=self.source.column("acf"), recursion=self.recursion, source=self.source)

    def limits(self, column: str) -> Floats:
        """Half the width of the band of "acf" or "pacf", at each lag."""
        name = checks.choice(column, say("The column"), ("acf", "pacf"))
        return self._z * self.steps.column(f"{name}_se").values

    def outside(self, column: str) -> list[int]:
        """The lags at which "acf" or "pacf" lies outside its band."""
        limits = self.limits(column)
        return (np.flatnonzero(np.abs(self.steps.column(column).values) > limits) + 1).tolist()

    @property
    def _z(self) -> float:
        return -normal().quantile(self.significance / 2)

    def report(self) -> Sequence[Block]:
        acf, pacf = (_lag_words(self.outside(name)) for name in ("acf", "pacf"))
        return [
            Heading(say("Correlogram of {count} values").format(count=len(self.y))),
            Steps(self.steps, most_rows=max(24, usual_lags(len(self.y)))),
            say("Outside ±{z:.2f} standard errors: the ACF at {acf}; the PACF at {pacf}.").format(
                acf=acf, pacf=pacf, z=self._z
            ),
        ]

    def chart(self) -> Chart:
        names = "acf", "pacf"
        panels = (spike_panel(c.upper(), self.steps.column(c).values, self.limits(c)) for c in names)
        return Chart(
            [replace(p, xlim=(0.3, max(self.axis_lags, len(self.steps.rows)) + 0.7)) for p in panels], 2
        )


def _lag_words(lags: list[int]) -> str:
    if not lags:
        return say("no lag")
    more = [say("{count} more").format(count=len(lags) - _MOST_LISTED)] if len(lags) > _MOST_LISTED else []
    listed = checks.listed([*map(str, lags[:_MOST_LISTED]), *more])
    return say_count("lag {lags}", "lags {lags}", len(lags)).format(lags=listed)
