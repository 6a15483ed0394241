"""Regression by least squares (metode kuadrat terkecil), and what every kind of regression shares."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Band, Chart, Layer, Line, Panel, Points, observed, time_panel
from tslab.core.checks import MAX_TERMS, InputError, warn
from tslab.core.distributions import student_t
from tslab.core.notation import Marked, format_number
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, Constant, Explanation, StepTable, constants_of, filled_in, observations
from tslab.core.timeindex import future_index, season_length
from tslab.fits.diagnostics import MORE_LAGS, Diagnostics, lags_to_test, normality, variance_tests, zero_mean
from tslab.fits.durbin_watson import durbin_watson
from tslab.fits.forecaster import WorkedForecaster
from tslab.fits.hypothesis import HypothesisTest
from tslab.fits.least_squares import PERFECT, LeastSquares, least_squares, require_residuals
from tslab.fits.regressors import OnX, Regressors, paired, regressor_columns
from tslab.fits.serial_tests import breusch_godfrey, has_lagged_response
from tslab.fits.source import runs
from tslab.methods import Floats, padded, periods
from tslab.methods import regression as textbook
from tslab.methods.intervals import interval
from tslab.methods.regression import with_intercept
from tslab.output.reports import Values

_LONGEST_EQUATION = 6  # terms shown above the table


def estimates_of(fit: LeastSquares) -> Values:
    """The coefficients by term, with a warning when there are no residuals to judge them by."""
    if fit.is_perfect:
        warn(
            joined(
                say(PERFECT),
                say("Standard errors and tests do not exist. Check that y was not computed from x or t."),
            )
        )
    return Values(dict(zip(fit.terms, fit.estimates.tolist(), strict=True)))


@frozen
class Regression(WorkedForecaster):
    """`least_squares` covers the last rows of y: all of them, unless lags use some up.

    A subclass gives `steps` and `_future`.
    """

    least_squares: LeastSquares
    settings: str = ""

    def _future(self, h: int) -> tuple[Floats, Floats]:
        """The next h forecasts, and the variance of each one's error as a multiple of s²."""
        raise NotImplementedError

    @property
    def _fitted(self) -> Floats:
        return padded(self.least_squares.y - self.least_squares.residuals, len(self.y))

    @property
    def all_periods(self) -> pd.Index:
        """The labels of t = 1, 2, ..., with those that lags use up."""
        return self.y.index

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each term: estimate, std_error, and the t test of "this coefficient is 0"."""
        return self.least_squares.coefficients

    @property
    def statistics(self) -> Values:
        """R², s, SSE, F, the information criteria and d, as EViews prints them."""
        return self.least_squares.statistics

    @property
    def equation(self) -> str:
        (_, intercept), *slopes = self.coefficients["estimate"].items()
        terms = "".join(f" {'-' if b < 0 else '+'} {format_number(abs(b))} {term}" for term, b in slopes)
        return f"{'y' if self.y.name is None else self.y.name} = {format_number(intercept)}{terms}"

    @property
    def anova(self) -> pd.DataFrame:
        """The analysis of variance: how much of the variation in y the regression explains."""
        fit, figures = self.least_squares, self.statistics
        n, sse = len(fit.y), figures["sse"]
        total, k = figures["sd_y"] ** 2 * (n - 1), len(fit.terms) - 1
        explained = max(total - sse, 0) if k else 0.0
        columns = {
            "df": [k, fit.df, n - 1],
            "SS": [explained, sse, total],
            "MS": [explained / k if k else math.nan, sse / fit.df, math.nan],
            "F": [figures["f"], math.nan, math.nan],
            "p_value": [figures["f_p_value"], math.nan, math.nan],
        }
        sources = [later("regression"), later("error"), later("total")]
        return pd.DataFrame(columns, index=pd.Index(sources, name="source"))

    def _finite_future(self, h: int) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore", invalid="ignore"):
            forecasts, factors = self._future(h)
            std_errors = self.statistics["std_error"] * np.sqrt(factors)
        if not np.isfinite([forecasts, std_errors]).all():
            raise InputError(
                say("The forecasts grow too large to hold within {h} periods. Forecast fewer.").format(h=h)
            )
        return forecasts, std_errors

    def _ahead(self, h: int) -> Floats:
        return self._finite_future(h)[0]

    def _one_step(self, test: pd.Series) -> Floats:
        return self._ahead(len(test))  # right unless earlier values of y enter a forecast

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        """Prediction intervals, which allow for a new error and for error in the coefficients."""
        forecast, std_error = self._finite_future(h)
        columns = interval(forecast, std_error, -student_t(self.least_squares.df).quantile((1 - level) / 2))
        return pd.DataFrame(columns, index=future_index(self.y.index, h))

    def diagnostics(self, significance: float = 0.05) -> Diagnostics:  # type: ignore[override]
        """Four plots of the residuals, and a test of each assumption about the errors."""
        fit, level = self.least_squares, checks.fraction(significance, "significance")
        require_residuals(fit)
        serial = _independence(self, level)
        autocorrelated = any(test.reject for test in serial.values())
        tests = {
            later("zero mean"): zero_mean(fit.residuals, level),
            **variance_tests(fit.residuals, fit.design, level, autocorrelated=autocorrelated),
            later("normality"): normality(fit.residuals, level),
            **serial,
        }
        first_t = len(self.all_periods) - len(fit.y) + 1
        return Diagnostics(
            residuals=fit.residuals, fitted=fit.y - fit.residuals, tests=tests, first_t=first_t
        )

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, or of a number such as "b1", "SSE", "r_squared" or "MAPE"."""
        alias = {"forecast": "fitted", "error": "residual"}.get(str(column), "")
        return super().explain(alias if alias in self.steps.by_name else column, t, j)

    def _around(self, table: Steps) -> Sequence[Block]:
        return [table]

    def headline(self) -> Block:
        """The figures that a fit is first judged by."""
        if self.least_squares.is_perfect:
            return Notice(say(PERFECT), say("Take care."), "doubt")
        names = {
            "s": "std_error",
            "R²": "r_squared",
            say("adjusted R²"): "adj_r_squared",
            "SSE": "sse",
            "AIC": "aic",
            say("Durbin-Watson d"): "durbin_watson",
        }
        figures = {label: self.statistics[name] for label, name in names.items()}
        return Pairs({say("rows used"): len(self.least_squares.y), **figures})

    def report(self) -> Sequence[Block]:
        equation = self.equation if len(self.least_squares.terms) <= _LONGEST_EQUATION else ""
        return [
            Heading(self.title),
            Marked(self.settings),
            equation,
            Frame(self.coefficients),
            self.headline(),
        ]

    def _forecast_layers(self, h: int) -> list[Layer]:
        limits, t = self._interval(h, 0.95), periods(h, len(self.y))
        label = say("{percent:g}% interval").format(percent=95)
        band = Band(t if h > 1 else t + np.array([-0.2, 0.2]), limits["lower"], limits["upper"], label)
        return [*super()._forecast_layers(h), replace(band, role="forecast")]


def _independence(fit: Regression, significance: float) -> dict[str, HypothesisTest]:
    """The test at lag 1 that is valid for this regression, and one that also sees a season or a cycle."""
    found = fit.least_squares
    tests: dict[str, HypothesisTest] = {}
    if has_lagged_response(found):
        tests["independence"] = breusch_godfrey(fit, 1, significance)
    else:
        tests["independence"] = durbin_watson(fit, "two_sided", significance)
    # Each lag is one more coefficient, so a few rows to spare allow only a few lags.
    order = min(
        lags_to_test(len(found.y), season_length(fit.y.index)), found.df // 3, MAX_TERMS - len(found.terms)
    )
    if order > 1:
        with suppress(InputError):  # the residuals follow an exact pattern, so their lags are collinear
            tests[MORE_LAGS] = breusch_godfrey(fit, order, significance)
    return tests


# ── Regressions on other series. They can forecast only when told the future of those series.


@frozen
class RegressionOnX(OnX, Regression):
    """A subclass gives `_future_from`, and `_panels` for the picture of the fit."""

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def _future(self, h: int) -> tuple[Floats, Floats]:
        return self._future_from(self._coming(h))

    def chart(self, horizon: int | None = None, test: pd.Series | None = None) -> Chart:
        if horizon or test is not None or self.future_x is not None:
            return super().chart(horizon, test)
        panels = self._panels()
        return Chart(panels, columns=len(panels))

    @property
    def _usual_horizon(self) -> int:
        return self._horizon(None)

    def _panels(self) -> list[Panel]:
        return [time_panel(self.y, [observed(self.y), *self._fit_layers()], self.title)]


# ── Regression of one series on others, by ordinary least squares (metode kuadrat terkecil).


@runs(textbook.factorised, textbook.least_squares)
def regress(y: SeriesLike, x: Regressors) -> "StaticRegression":
    """Regress one series on others, by least squares.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.

    Notes
    -----
    Chapter 06::

        y_t = b0 + b1 x_t + e_t,   b1 = S_xy/S_xx,   b0 = mean(y) - b1 mean(x)

    The result has `.coefficients`, `.statistics`, `.anova` and `.diagnostics()`. It forecasts from
    future values of x, with `.forecast(x=[...])` and `.forecast_interval(x=[...])`.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.regress([2, 4, 5, 4, 5], [1, 2, 3, 4, 5])
    >>> fit.equation
    'y = 2.2 + 0.6 x'
    """
    series, regressors = paired(y, x)
    fit = least_squares(with_intercept(regressors), series.to_numpy(), ["intercept", *regressors.columns])
    return StaticRegression(
        title=say("Regression"), y=series, x=regressors, least_squares=fit, parameters=estimates_of(fit)
    )


@frozen
class StaticRegression(RegressionOnX):
    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        rows = with_intercept(x)
        return rows @ self.least_squares.estimates, 1 + self.least_squares.leverage(rows)

    @cached_property
    def steps(self) -> StepTable:
        regressors = regressor_columns(self.x)
        factors = [f"{column.name}[t]" for column in regressors]
        columns = [observations(self.y), *regressors]
        return regression_steps(self.least_squares, columns, factors, self.y.index)

    def report(self) -> Sequence[Block]:
        return [*super().report(), Frame(self.anova.rename(index=say).rename_axis(say("source")))]

    def brief(self) -> Sequence[Block]:
        return [Steps(self.steps), self.equation, self.headline()]

    def _panels(self) -> list[Panel]:
        (in_time,) = super()._panels()
        if self.x.shape[1] > 1:
            return [in_time]
        x = self.x.to_numpy()[:, 0]
        ends = np.array([x.min(), x.max()])
        layers = (
            Points(x, self.y.to_numpy(), say("data")),
            Line(ends, self._future_from(ends)[0], say("fitted"), "fit"),
        )
        return [
            Panel(layers, self.title, self.x.columns[0], in_time.ylabel),
            replace(in_time, title=say("In time order")),
        ]


# ── The step table of a regression: its data, the fitted values and residuals, and the totals.

LONGEST_FORMULA = 60  # terms


def fitted_formula(factors: Sequence[str]) -> str | None:
    """None where it would be too long to read."""
    return textbook.weighted_sum(factors) if len(factors) < LONGEST_FORMULA else None


def regression_steps(
    fit: LeastSquares,
    columns: Sequence[Column],
    factors: Sequence[str],
    index: pd.Index,
    *,
    response: str = "y",
    constants: Sequence[Constant] = (),
    ahead: str | None = None,
    source: str = "",
) -> StepTable:
    """`factors` are what b1, b2, ... multiply, as formulas. `source` names a fit other than least squares."""
    n, k, totals = len(index), len(fit.terms), textbook.totals(fit.y, fit.residuals, len(fit.terms))
    blanks = {"y": f"{response}[t]", "rows": f"(t, {n - len(fit.y) + 1}, {n})", "n": len(fit.y), "k": k}
    formulas, formula = filled_in(textbook.TOTALS, **blanks), fitted_formula(factors)
    note = "" if formula else say("The intercept, plus each coefficient times its regressor.")
    results = [
        Column("fitted", "ŷ_t", padded(fit.y - fit.residuals, n), formula, note, ahead=ahead),
        Column("residual", "e_t", padded(fit.residuals, n), formulas["residual"]),
    ]
    b = {f"b{j}": value for j, value in enumerate(fit.estimates.tolist())}
    if k == 2:
        simple, sums = (
            filled_in(textbook.SIMPLE, x=factors[0], **blanks),
            textbook.sums_of_products(fit.design[:, 1], fit.y),
        )
        estimates = constants_of(simple, sums | b, mean_x="x̄", Sxy="S_{xy}", Sxx="S_{xx}", b1="b_1", b0="b_0")
    else:
        source = source or say("By least squares: together, the coefficients make SSE smallest.")
        estimates = [
            Constant(name, f"b_{{{j}}}", b[name], note=source, is_fitted=True) for j, name in enumerate(b)
        ]
    mean, *others = constants_of(
        formulas, totals, mean_y="ȳ", SSE="SSE", SST="SST", std_error="s", r_squared="R^2"
    )
    others = [total for total in others if not math.isnan(total.value)]
    return StepTable([*columns, *results], [*constants, mean, *estimates, *others], index=index)
