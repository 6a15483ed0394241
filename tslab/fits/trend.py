"""Regression on time itself: a polynomial trend, with seasonal dummies or waves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.checks import MAX_LENGTH, MAX_TERMS, InputError, warn
from tslab.core.report import Block, take_care
from tslab.core.series import as_series, resolve_period
from tslab.core.speech import later, say, say_count
from tslab.core.steps import Column, Constant, StepTable, observations
from tslab.fits.least_squares import least_squares
from tslab.fits.regression import Regression, estimates_of, fitted_formula, regression_steps
from tslab.fits.source import runs
from tslab.methods import Floats, periods
from tslab.methods import regression as textbook

MAX_DEGREE = 10
_SHAPES = {
    0: later("No trend"),
    1: later("A straight trend"),
    2: later("A quadratic trend"),
    3: later("A cubic trend"),
}


@dataclass(frozen=True)
class TimeTerms:
    """The regressors that are known for any t, past or future. Without `harmonics`, a season has dummies."""

    degree: int
    period: float | None
    harmonics: int | None

    def seasons(self, t: Floats) -> dict[str, Floats]:
        if self.period is None:
            return {}
        return (
            textbook.dummies(t, int(self.period))
            if self.harmonics is None
            else textbook.waves(t, self.period, self.harmonics)
        )

    def at(self, rows: np.ndarray) -> pd.DataFrame:
        t = rows.astype(float)
        return pd.DataFrame(textbook.powers(t, self.degree) | self.seasons(t))

    def shortage(self, n: int) -> str:
        """Why n values cannot tell the season from chance; empty when they can."""
        if self.period is None or n >= 2 * self.period:
            return ""
        return say(
            "The series is too short for a season of {period:g} periods: with {n} values, part of it is seen "
            "once or never, and chance can pass for a season. Use at least {least} values."
        ).format(n=n, period=self.period, least=math.ceil(2 * self.period))

    def __str__(self) -> str:
        shape = _SHAPES.get(self.degree, later("A trend of degree {degree}"))
        trend = say(shape).format(degree=self.degree)
        if self.period is None or self.harmonics == 0:
            return f"{trend}."
        if self.harmonics is None:
            return say(
                "{trend}, and dummies for {period:g} seasons. Season 1, the base, is that of t = 1."
            ).format(trend=trend, period=self.period)
        return say_count(
            "{trend}, and {count} harmonic of period {period:g}.",
            "{trend}, and {count} harmonics of period {period:g}.",
            self.harmonics,
        ).format(trend=trend, count=self.harmonics, period=self.period)


@runs(textbook.powers, textbook.dummies, textbook.waves)
def trend_regression(
    y: SeriesLike, degree: int = 1, period: float | None = None, harmonics: int | None = None
) -> "TrendRegression":
    """Regress a series on time, with or without a season.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    degree : int
        The highest power of t. 1 is a straight line.
    period : float, optional
        The length m of a season. Each season but the first then gets a dummy.
    harmonics : int, optional
        So many pairs of sine and cosine take the dummies' place. The period may then come from the
        dates, or be a fraction such as 52.18.

    Notes
    -----
    Chapter 06::

        y_t = b0 + b1 t + b2 t² + ... + (dummies, or sin(2πjt/m) and cos(2πjt/m)) + e_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.trend_regression([2, 4, 5, 4, 5]).forecast(2).round(4).tolist()
    [5.8, 6.4]
    """
    has_season = period is not None or (checks.is_number(harmonics) and harmonics)
    series = as_series(y, period=period if has_season else 1)
    terms = _time_terms(series, checks.whole_number(degree, "degree", 0, MAX_DEGREE), period, harmonics)
    design = terms.at(periods(len(series)))
    remedy = say("Use a longer series, a lower degree, or a few harmonics for the season.")
    fit = least_squares(design.to_numpy(), series.to_numpy(), list(design.columns), remedy)
    if not fit.is_perfect and (doubt := terms.shortage(len(series))):
        warn(doubt)
    return TrendRegression(
        title=say("Regression on time") if terms.degree or terms.period else say("Mean forecast"),
        y=series,
        least_squares=fit,
        parameters=estimates_of(fit),
        settings=str(terms),
        terms=terms,
    )


def _time_terms(y: pd.Series, degree: int, period: float | None, harmonics: int | None) -> TimeTerms:
    pairs = None if harmonics is None else checks.whole_number(harmonics, "harmonics", least=0)
    if period is None and not pairs:
        return TimeTerms(degree, None, None)
    fractional = pairs is not None and checks.is_number(period) and checks.number(period, "period") > 2
    m = checks.number(period, "period") if fractional else resolve_period(y, period)
    if m > MAX_LENGTH:
        raise InputError(
            say("period can be at most {max_length}, but it is {m}.").format(max_length=MAX_LENGTH, m=m)
        )
    if pairs and pairs > m / 2:
        raise InputError(
            say(
                "A period of {m:g} allows at most {most} harmonics, but harmonics is {pairs}. "
                "Faster waves only repeat the slower ones. Use fewer."
            ).format(m=m, pairs=pairs, most=int(m / 2))
        )
    if (count := degree + (m if pairs is None else 1 + 2 * pairs)) > MAX_TERMS:
        raise InputError(
            say(
                "A regression can have at most {max_terms} terms, but this has {count:g}. "
                "Describe the season with a few waves, such as harmonics=3."
            ).format(max_terms=MAX_TERMS, count=count)
        )
    return TimeTerms(degree, m, pairs)


@frozen
class TrendRegression(Regression):
    terms: TimeTerms

    def _future(self, h: int) -> tuple[Floats, Floats]:
        rows = self.terms.at(periods(h, len(self.y))).to_numpy()
        return rows @ self.least_squares.estimates, 1 + self.least_squares.leverage(rows)

    @property
    def _period(self) -> float:
        return self.terms.period or 0

    @property
    def _usual_horizon(self) -> int:
        return min(round(self._period), len(self.y)) or super()._usual_horizon

    def report(self) -> Sequence[Block]:
        return [*super().report(), *take_care(self.terms.shortage(len(self.y)))]

    def brief(self) -> Sequence[Block]:
        return [self.settings, self.headline()]

    @cached_property
    def steps(self) -> StepTable:
        n, m = len(self.y), self.terms.period
        seasons = [_season_column(*item) for item in self.terms.seasons(periods(n).astype(float)).items()]

        def factors(t: str, row: str) -> list[str]:
            powers = [t if k == 1 else f"{t}**{k}" for k in range(1, self.terms.degree + 1)]
            return [*powers, *(f"{column.name}[{row}]" for column in seasons)]

        # A future period takes its seasonal values from the same season of the last cycle.
        repeats = not m or (m == int(m) and m <= n)
        return regression_steps(
            self.least_squares,
            [observations(self.y), *seasons],
            factors("t", "t"),
            self.y.index,
            constants=[Constant("m", "m", m, note=say("The length of a season."))] if m else [],
            ahead=fitted_formula(factors("(n + h)", "n + h - m*ceiling(h/m)")) if repeats else None,
        )


def _season_column(name: str, values: Floats) -> Column:
    kind = name.rstrip("0123456789")
    j = name.removeprefix(kind)
    if kind == "season":
        return Column(
            name, f"D_{{{j},t}}", values, note=say("1 in season {j}, and 0 in the others.").format(j=j)
        )
    return Column(
        name,
        f"{kind}_{{{j},t}}",
        values,
        note=say("{kind}(2π × {j} × t/m), with the angle in radians.").format(kind=kind, j=j),
    )
