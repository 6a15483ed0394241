"""Tests of a unit root (uji akar unit): Dickey-Fuller and KPSS."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyder, polyval

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Band, Chart, Guide, Layer, Line, Panel, time_panel
from tslab.core.checks import InputError, warn
from tslab.core.distributions import normal
from tslab.core.notation import Marked
from tslab.core.report import Block, Frame, Notice
from tslab.core.series import refuse_exact_line, varying_series
from tslab.core.speech import joined, later, say, say_in
from tslab.core.steps import Column, Constant, StepTable, columns_of, constants_of, observations
from tslab.fits.correlogram import lag_count
from tslab.fits.hypothesis import WorkedTest, critical_pairs
from tslab.fits.least_squares import LeastSquares, least_squares
from tslab.fits.source import runs
from tslab.methods import Floats, delayed, periods
from tslab.methods import stationarity as textbook
from tslab.methods.regression import criteria
from tslab.methods.stationarity import TREND_TERMS
from tslab.output.reports import Values

# ── The (augmented) Dickey-Fuller test of a unit root (uji akar unit).

AROUND = {"none": "0", "constant": later("a constant mean"), "linear": later("a straight trend")}
_INCLUDED = {
    "none": later("With no constant."),
    "constant": later("With a constant."),
    "linear": later("With a constant and a trend."),
}
UNTESTED = later("This test does not look for a season or a changing variance. Check those in a plot.")
_FEW_DEGREES = 8
_FEW_TO_REJECT = 20  # below this, a search for lags doubles the share of false rejections


@runs(textbook.dickey_fuller)
def adf(
    y: SeriesLike,
    trend: str = "constant",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: str = "bic",
    significance: float = 0.05,
    *,
    like_r: bool = False,
) -> "DickeyFuller":
    """Test whether a series has a unit root, by the augmented Dickey-Fuller test.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    trend : {"constant", "none", "linear"}
        What the regression includes besides the lags. R's adf.test always uses "linear".
    lags : int, optional
        The number of earlier differences. 0 is the Dickey-Fuller test. Left out, it is chosen by
        `criterion`.
    max_lags : int, optional
        The most lags to choose from. By default, 12 (n/100)^¼.
    criterion : {"bic", "aic", "hqc"}
        What chooses the lags.
    significance : float
        The level of the test.
    like_r : bool
        Whether to do as adf.test of R's tseries: always include a trend, take (n - 1)^⅓ lags unless `lags`
        is given, and read the p-value from Fuller's table, which stops at 0.01 and 0.99.

    Notes
    -----
    Chapter 11::

        ∇y_t = c + γ y_{t-1} + δ_1 ∇y_{t-1} + ... + a_t,   τ = γ/se(γ)

    A small p-value speaks for a stationary series.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.adf(ts.datasets.load("nile"), lags=0)
    >>> round(test.statistic, 2), test.reject
    (-5.66, True)
    """
    checks.choice(trend, "trend", LAWS)
    checks.choice(criterion, "criterion", _CRITERIA)
    series = varying_series(y, say("The Dickey-Fuller test"), least=6)
    values, n = series.to_numpy(), len(series)
    refuse_exact_line(values)
    if checks.flag(like_r, "like_r"):
        if trend == "none" or max_lags is not None:
            raise InputError(
                say(
                    "R's adf.test always includes a trend and never searches for lags. Leave out trend and max_lags."
                )
            )
        trend, lags = "linear", lags_of_r(n) if lags is None else lags
    most = usual_max_lags(n, trend) if max_lags is None else _lag_count(max_lags, "max_lags", n, trend)
    scores = criterion_by_lags(values, trend, most, criterion) if lags is None else None
    count = _lag_count(lags, "lags", n, trend) if scores is None else int(scores.idxmin())
    if max_lags is not None and count > most:
        raise InputError(
            say("lags is {count}, but max_lags is {most}. Give only one of the two.").format(
                count=count, most=most
            )
        )
    fit = _regression(values, trend, count)
    steps = _adf_steps(series, fit)
    tau = steps.explain("tau").value
    p_value = p_value_of_r(tau, n) if like_r else LAWS[trend].p_value(tau)
    level = checks.fraction(significance, "significance")
    if like_r and not 0.01 <= level < 0.99:
        raise InputError(
            say(
                "R's table covers significance from 0.01, not {level:g}. Use 0.05, or leave out like_r."
            ).format(level=level)
        )
    caveat = say(UNTESTED) if p_value < level else ""
    if scores is not None and count and fit.df < (_FEW_TO_REJECT if p_value < level else _FEW_DEGREES):
        caveat = say(
            "{criterion} chose lags={count}, which leaves {rows} rows for {terms} "
            "coefficients, so the result is not reliable. In a series this short, try lags=0 or lags=1."
        ).format(count=count, criterion=criterion.upper(), rows=len(fit.y), terms=len(fit.terms))
        warn(caveat)
    title = say("Augmented Dickey-Fuller test") if count else say("Dickey-Fuller test")
    lagged = (
        say("Lagged differences: {count}.")
        if scores is None
        else say("Lagged differences: {count}, chosen by {criterion} from 0 to {most}.")
    )
    around = say(AROUND[trend])
    return DickeyFuller(
        title=say("{test}, as R's adf.test").format(test=title) if like_r else title,
        null=say("the series has a unit root"),
        alternative=say("it is stationary around {around}").format(around=around),
        conclusions=(
            say("The series that was tested is stationary around {around}.").format(around=around),
            say("The series that was tested may have a unit root, so it may need a difference."),
        ),
        symbol="τ",
        statistic=tau,
        p_value=p_value,
        significance=level,
        caveat=caveat,
        settings=joined(
            say(_INCLUDED[trend]),
            lagged.format(count=count, criterion=criterion.upper(), most=most),
            say("Rows used: {rows}.").format(rows=len(fit.y)),
        ),
        working=steps,
        trend=trend,
        lags=count,
        regression=fit,
        criteria=scores,
        like_r=like_r,
    )


def _lag_count(lags: object, name: str, n: int, trend: str) -> int:
    count, room = checks.whole_number(lags, name, 0, MOST_LAGS), room_for_lags(n, trend)
    if count > room:
        raise InputError(
            say(
                "{name} is {count}, but {n} values leave room for at most {room}: each lag costs a row and "
                "adds a coefficient. Use fewer lags."
            ).format(name=name, count=count, n=n, room=room)
        )
    return count


def _adf_steps(series: pd.Series, fit: LeastSquares) -> StepTable:
    y, place = series.to_numpy(), fit.terms.index(LEVEL)
    gamma, error, lags = float(fit.estimates[place]), float(fit.std_errors[place]), len(y) - 1 - len(fit.y)
    table, formulas = textbook.dickey_fuller_columns(y), textbook.DICKEY_FULLER
    columns = [
        observations(y, say("An observation.")),
        *columns_of(formulas, table, diff="∇y_t", y_lag1="y_{t-1}"),
    ]
    columns += [
        Column(f"diff_lag{k}", f"∇y_{{t-{k}}}", delayed(table["diff"], k), formulas["diff_lag"].format(k=k))
        for k in range(1, lags + 1)
    ]
    constants = [
        Constant(
            "gamma",
            "γ̂",
            gamma,
            note=say("The least-squares coefficient of y_{t-1}: see .regression."),
            is_fitted=True,
        ),
        Constant("std_error", "se(γ̂)", error, note=say("Its standard error: see .regression.")),
        Constant("tau", "τ", gamma / error, formulas["tau"]),
    ]
    return StepTable(columns, constants, index=series.index)


@frozen
class DickeyFuller(WorkedTest):
    """`criteria` holds the score of each number of lags, where they were chosen.

    In `regression`, the p-value of y_lag1 is Student's, which does not apply to τ.
    """

    trend: str
    lags: int
    regression: LeastSquares
    criteria: pd.Series | None
    like_r: bool = False

    @property
    def critical_values(self) -> Values:
        """By significance level, for this number of rows. A τ below one rejects at that level."""
        found = LAWS[self.trend].critical_values(len(self.regression.y))
        if self.like_r:
            found = {level: _fuller_row(len(self.steps.rows))[level] for level in found}
        return Values(found)  # type: ignore[arg-type]

    @property
    def reject(self) -> bool:
        return super().reject or (self.like_r and self.statistic < _fuller_row(len(self.steps.rows))[0.01])

    def _figures(self) -> dict[str, Any]:
        beyond = {0.01: "< 0.01", 0.99: "> 0.99"}.get(self.p_value) if self.like_r else None
        return (
            super()._figures()
            | {say("p-value"): beyond or self.p_value}
            | critical_pairs(self.critical_values)
        )

    def brief(self) -> Sequence[Block]:
        return self._own_report()[1:]

    def report(self) -> Sequence[Block]:
        return [*self._own_report(), *(self._against_r() if self.criteria is not None else [])]

    def _against_r(self) -> list[Block]:
        """Where R's adf.test decides otherwise: the way from this test to that one, one change at a time."""
        y = self.steps.column("y").values
        n, k = len(y), lags_of_r(len(y))
        changes = {
            say("this test"): (self.trend, self.lags),
            say("with a trend"): ("linear", self.lags),
            say("with R's lags"): ("linear", k),
        }
        rows: dict[str, tuple] = {}
        try:
            for name, (trend, lags) in changes.items():
                if (trend, lags) not in [row[:2] for row in rows.values()]:
                    fit = _regression(y, trend, lags)
                    tau = float(fit.coefficients.loc[LEVEL, "t"])
                    rows[name] = trend, lags, tau, LAWS[trend].p_value(tau)
        except InputError:  # too short for a trend and so many lags
            return []
        rows[say("with R's table: adf.test")] = "linear", k, tau, p_value_of_r(tau, n)
        if self.significance <= 0.01 or (p_value_of_r(tau, n) < self.significance) == self.reject:
            return []
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["trend", "lags", "tau", "p_value"])
        words = say("Each row below changes one more thing. To get R's answer, write ts.adf(y, like_r=True).")
        return [
            Notice(words, say("R's adf.test gives the other verdict.")),
            Frame(table.rename_axis(say_in("of a hypothesis", "test"))),
        ]

    def _own_report(self) -> Sequence[Block]:
        critical = dict[Any, float](self.critical_values).get(self.significance)
        if critical is None or (self.statistic < critical) == self.reject:
            return super().report()
        words = say(
            "The p-value is for a long series. The critical value allows for n, and gives the other verdict."
        )
        return [*super().report(), Notice(words, say("A close call."), "doubt")]

    def chart(self) -> Chart:
        law, taus = LAWS[self.trend], np.linspace(-6, 3, 361)
        density = law.density(taus)
        tail = np.cumsum(density) * (taus[1] - taus[0]) <= self.significance
        layers: list[Layer] = [
            Line(taus, density),
            Guide(x=self.statistic, label=say("observed"), role="alert"),
            Band(taus[tail], 0, density[tail], Marked(say("reject H_0")), "alert"),
        ]
        reach = self.statistic / 3
        view = min(-6, 3 * math.floor(reach - 0.05)), max(3, 3 * math.ceil(reach + 0.05))
        return Chart(
            [Panel(layers, say("τ, if there is a unit root"), "τ", say("density"), xlim=view, ylim=(0, 0.6))]
        )


# ── The regression behind the ADF test, and the choice of its lags.

_CRITERIA = "bic", "aic", "hqc"
LEVEL = "y_lag1"
MOST_LAGS = 200
_REMEDY = later("The series has too little random change for this test. Use fewer lags, or a longer series.")


def room_for_lags(n: int, trend: str) -> int:
    """The most lags that leave the regression a degree of freedom."""
    return (n - 3 - len(TREND_TERMS[trend])) // 2


def usual_max_lags(n: int, trend: str) -> int:
    """Schwert's 12 (n/100)^¼, but less than half of a short series."""
    return min(int(12 * (n / 100) ** 0.25), n // 2 - 1 - len(TREND_TERMS[trend]), room_for_lags(n, trend))


def _regression(y: Floats, trend: str, lags: int) -> LeastSquares:
    terms = [*TREND_TERMS[trend], LEVEL, *(f"diff_lag{k}" for k in range(1, lags + 1))]
    fit = least_squares(*textbook.dickey_fuller(y, trend, lags), terms, say(_REMEDY))
    if fit.is_perfect or math.sqrt(fit.sse / len(fit.y)) <= 1e-14 * np.abs(y).max():
        raise InputError(
            say(
                "y follows an exact formula, such as a line, a constant growth rate or a repeating pattern. "
                "With no random part there is nothing to test. Check that these are observations, not fitted values."
            )
        )
    return fit


def criterion_by_lags(y: Floats, trend: str, most: int, criterion: str) -> pd.Series:
    """The criterion of 0 to `most` lags, all on the same rows so that they can be compared."""
    design, changes = textbook.dickey_fuller(y if trend == "none" else y - y.mean(), trend, most)
    columns, rows, always = np.column_stack([design, changes]), len(changes), len(TREND_TERMS[trend]) + 1
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    # One QR step serves every model: its last column is what each regressor in turn takes off SSE.
    r = np.asarray(np.linalg.qr(columns / lengths, mode="r"))
    share_left = np.cumsum(r[::-1, -1] ** 2)[::-1][always:]
    usable = np.logical_and.accumulate(np.abs(np.diag(r)[:-1]) > 1e-10)[always - 1 :]
    usable[0] = True
    log_variance = np.log(np.maximum(share_left, 1e-24) / rows) + 2 * math.log(lengths[-1])
    terms = always + np.arange(most + 1)
    scores = criteria(-rows / 2 * (1 + math.log(math.tau) + log_variance), terms, rows)[criterion]
    return pd.Series(scores, pd.RangeIndex(most + 1, name="lags"), name=criterion)[usable]


# ── The distribution of the Dickey-Fuller τ, from MacKinnon's fitted curves (1994 and 2010).


@dataclass(frozen=True)
class TauLaw:
    """`critical` holds polynomials in 1/N. p is Φ of the polynomial `low` up to τ = `turn`, then of `high`."""

    critical: dict[float, tuple[float, ...]]
    least: float
    turn: float
    most: float
    low: tuple[float, ...]
    high: tuple[float, ...]

    def critical_values(self, rows: int) -> dict[float, float]:
        return {level: float(polyval(1 / rows, terms)) for level, terms in self.critical.items()}

    def p_value(self, tau: float) -> float:
        if not self.least <= tau <= self.most:
            return float(tau > self.most)
        z = polyval(tau, self.low if tau <= self.turn else self.high)
        return float(normal().above(-z))

    def density(self, taus: Floats) -> Floats:
        def slope_of_p(terms: tuple[float, ...]) -> Floats:
            return normal().density(polyval(taus, terms)) * polyval(taus, polyder(terms))

        return np.where(taus <= self.turn, slope_of_p(self.low), slope_of_p(self.high)).clip(min=0)


LAWS = {
    "none": TauLaw(
        critical={
            0.01: (-2.56574, -2.2358, -3.627),
            0.05: (-1.941, -0.2686, -3.365, 31.223),
            0.10: (-1.61682, 0.2656, -2.714, 25.364),
        },
        least=-19.04,
        turn=-1.04,
        most=math.inf,
        low=(0.6344, 1.2378, 0.032496),
        high=(0.4797, 0.93557, -0.06999, 0.033066),
    ),
    "constant": TauLaw(
        critical={
            0.01: (-3.43035, -6.5393, -16.786, -79.433),
            0.05: (-2.86154, -2.8903, -4.234, -40.04),
            0.10: (-2.56677, -1.5384, -2.809),
        },
        least=-18.83,
        turn=-1.61,
        most=2.74,
        low=(2.1659, 1.4412, 0.038269),
        high=(1.7339, 0.93202, -0.12745, -0.010368),
    ),
    "linear": TauLaw(
        critical={
            0.01: (-3.95877, -9.0531, -28.428, -134.155),
            0.05: (-3.41049, -4.3904, -9.036, -45.374),
            0.10: (-3.12705, -2.5856, -3.925, -22.38),
        },
        least=-16.18,
        turn=-2.89,
        most=0.7,
        low=(3.2512, 1.6047, 0.049588),
        high=(2.5261, 0.61654, -0.37956, -0.060285),
    ),
}


# ── What R's adf.test does instead. Fuller's (1976) table has -τ for each p, by the number of differences.

_FULLER_SIZES = 25, 50, 100, 250, 500, 100_000
_FULLER = {
    0.01: (4.38, 4.15, 4.04, 3.99, 3.98, 3.96),
    0.025: (3.95, 3.80, 3.73, 3.69, 3.68, 3.66),
    0.05: (3.60, 3.50, 3.45, 3.43, 3.42, 3.41),
    0.10: (3.24, 3.18, 3.15, 3.13, 3.13, 3.12),
    0.90: (1.14, 1.19, 1.22, 1.23, 1.24, 1.25),
    0.95: (0.80, 0.87, 0.90, 0.92, 0.93, 0.94),
    0.975: (0.50, 0.58, 0.62, 0.64, 0.65, 0.66),
    0.99: (0.15, 0.24, 0.28, 0.31, 0.32, 0.33),
}


def lags_of_r(n: int) -> int:
    return int((n - 1) ** (1 / 3))


def _fuller_row(n: int) -> dict[float, float]:
    return {p: -float(np.interp(n - 1, _FULLER_SIZES, column)) for p, column in _FULLER.items()}


def p_value_of_r(tau: float, n: int) -> float:
    row = _fuller_row(n)
    return float(np.interp(tau, list(row.values()), list(row)))


# ── The KPSS test, whose null hypothesis is that the series is stationary.

# Table 1 of Kwiatkowski, Phillips, Schmidt and Shin (1992).
_KPSS_LEVELS = (0.10, 0.05, 0.025, 0.01)
KPSS_CRITICAL = {"constant": (0.347, 0.463, 0.574, 0.739), "linear": (0.119, 0.146, 0.176, 0.216)}
# With more lags than this share of n, even white noise is rejected far too often.
_SOUND_LAGS = {"constant": 0.7, "linear": 0.19}


def usual_kpss_lags(n: int) -> int:
    """4 (n/100)^¼, as in R's kpss.test."""
    return int(4 * (n / 100) ** 0.25)


@runs(textbook.detrend, textbook.kpss)
def kpss(
    y: SeriesLike, trend: str = "constant", lags: int | None = None, significance: float = 0.05
) -> "Kpss":
    """Test whether a series is stationary, by the KPSS test.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    trend : {"constant", "linear"}
        What the series may be stationary around.
    lags : int, optional
        The lags in the long-run variance s². By default, 4 (n/100)^¼.
    significance : float
        The level of the test.

    Notes
    -----
    Chapter 11::

        KPSS = Σ S_t²/(n² s²),   where S_t = e_1 + ... + e_t

    A small p-value says that the series is not stationary. It comes from a table, so, as in R, it stops
    at 0.01 and at 0.10.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.kpss(ts.datasets.load("nile")).statistic, 3)
    0.965
    """
    critical = KPSS_CRITICAL[checks.choice(trend, "trend", KPSS_CRITICAL)]
    level = checks.fraction(significance, "significance")
    if not _KPSS_LEVELS[-1] <= level <= _KPSS_LEVELS[0]:
        raise InputError(
            say("The KPSS table covers significance from 0.01 to 0.10, not {level:g}. Use 0.05.").format(
                level=level
            )
        )
    series = varying_series(y, say("The KPSS test"), least=6)
    if trend == "linear":
        refuse_exact_line(series.to_numpy())
    count = usual_kpss_lags(len(series)) if lags is None else lag_count(lags, len(series), least=0)
    steps = _kpss_steps(series, trend, count)
    statistic = steps.by_name["KPSS"].value
    assert isinstance(statistic, float)
    caveat, sound = say(UNTESTED), int(_SOUND_LAGS[trend] * len(series))
    if statistic > np.interp(level, _KPSS_LEVELS[::-1], critical[::-1]):
        caveat = ""
        if count > sound:
            caveat = say(
                "With lags={count} and only {n} values, this test often rejects a stationary series, "
                "so the result is not reliable. Try lags={sound}."
            ).format(count=count, sound=sound, n=len(series))
            warn(caveat)
    around = say(AROUND[trend])
    return Kpss(
        title=say("KPSS test"),
        null=say("the series is stationary around {around}").format(around=around),
        alternative=say("it has a unit root"),
        conclusions=(
            say("The series that was tested is not stationary around {around}.").format(around=around),
            say("The series that was tested may be stationary around {around}.").format(around=around),
        ),
        symbol="KPSS",
        statistic=statistic,
        p_value=float(np.interp(statistic, critical, _KPSS_LEVELS)),
        significance=level,
        caveat=caveat,
        settings=say("n = {n}. Lags in the long-run variance: {count}.").format(count=count, n=len(series)),
        working=steps,
        y=series,
        trend=trend,
        lags=count,
    )


def _kpss_steps(series: pd.Series, trend: str, lags: int) -> StepTable:
    y = series.to_numpy()
    table = textbook.detrend(y, trend)
    table |= textbook.kpss(table["residual"], lags)
    formulas = (
        textbook.KPSS | {"residual": textbook.DETRENDED[trend]} | ({} if lags else {"variance": "c[0]"})
    )
    constants = [
        Constant("n", "n", len(y), note=say("The number of observations.")),
        Constant("lags", "L", lags),
    ]
    if trend == "linear":
        note = say("From the least-squares line through all the data.")
        line = constants_of({}, table, intercept=("b_0", note), slope=("b_1", note))
        constants += [replace(constant, is_fitted=True) for constant in line]
    else:
        constants += constants_of(formulas, table, mean="ȳ")
    constants += constants_of(formulas, table, variance="s^2", KPSS="KPSS")
    columns = [
        observations(y, say("An observation.")),
        *columns_of(formulas, table, residual="e_t", total="S_t"),
    ]
    covariances = Column("c", "c_j", table["c"], formulas["c"], start=0, row="j")
    return StepTable(columns, constants, [covariances], series.index)


@frozen
class Kpss(WorkedTest):
    y: pd.Series
    trend: str
    lags: int

    @property
    def critical_values(self) -> Values:
        """By significance level. A statistic above one rejects at that level."""
        return Values(dict(zip(_KPSS_LEVELS[::-1], KPSS_CRITICAL[self.trend][::-1], strict=True)))  # type: ignore[arg-type]

    @property
    def reject(self) -> bool:
        return self.p_value < self.significance or self.statistic > KPSS_CRITICAL[self.trend][-1]

    def _figures(self) -> dict[str, Any]:
        least, *_, most = KPSS_CRITICAL[self.trend]
        beyond = "> 0.10" if self.statistic < least else "< 0.01" if self.statistic > most else None
        return (
            super()._figures()
            | {say("p-value"): beyond or self.p_value}
            | critical_pairs(self.critical_values)
        )

    def chart(self) -> Chart:
        sums = Line(periods(len(self.y)), self.steps.column("total").values, role="fit")
        title = say("Running total of the residuals")
        return Chart([time_panel(self.y, [Guide(y=0), sums], title, ylabel=Marked("S_t"))])
