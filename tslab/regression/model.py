"""What every regression has: coefficients, statistics, prediction intervals and diagnostics."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tslab.core import checks, diagnostics
from tslab.core.accuracy import MEASURES, OTHER_NAMES
from tslab.core.chart import Band, Layer, periods
from tslab.core.digits import format_number
from tslab.core.distributions import student_t
from tslab.core.explanation import Explanation
from tslab.core.forecaster import Forecaster
from tslab.core.least_squares import LeastSquares
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Report, Steps, Values
from tslab.core.result import Worked
from tslab.core.symbols import Marked
from tslab.core.timeindex import future_index
from tslab.core.types import Floats, frozen
from tslab.regression.working import padded

PERFECT = "The fit is perfect: y is constant or an exact function of the regressors, so every residual is 0."
_HEADLINE = {
    "s": "std_error",
    "R²": "r_squared",
    "adjusted R²": "adj_r_squared",
    "SSE": "sse",
    "AIC": "aic",
    "Durbin-Watson d": "durbin_watson",
}
_LONGEST_EQUATION = 6  # terms shown above the table


def estimates_of(fit: LeastSquares) -> Values:
    """The coefficients by term, with a warning when there are no residuals to judge them by."""
    if fit.is_perfect:
        warn(f"{PERFECT} Standard errors and tests do not exist. Check that y was not computed from x or t.")
    return Values(dict(zip(fit.terms, fit.estimates.tolist(), strict=True)))


def require_residuals(fit: LeastSquares) -> None:
    if fit.is_perfect:
        raise InputError(f"{PERFECT} There is nothing to test. Check that y was not computed from x or t.")


@frozen
class Regression(Forecaster, Worked):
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
        return pd.DataFrame(columns, index=pd.Index(["regression", "error", "total"], name="source"))

    def _finite_future(self, h: int) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore", invalid="ignore"):
            forecasts, factors = self._future(h)
            std_errors = self.statistics["std_error"] * np.sqrt(factors)
        if not np.isfinite([forecasts, std_errors]).all():
            raise InputError(f"The forecasts grow too large to hold within {h} periods. Forecast fewer.")
        return forecasts, std_errors

    def _ahead(self, h: int) -> Floats:
        return self._finite_future(h)[0]

    def forecast_interval(self, h: int = 1, level: float = 0.95) -> pd.DataFrame:
        """Forecasts with prediction intervals, which allow for a new error and for error in the coefficients."""
        table = self._interval(checks.horizon(h), checks.fraction(level, "level"))
        self._doubt_sign(table["forecast"], table["lower"])
        return table

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        forecast, std_error = self._finite_future(h)
        reach = -student_t(self.least_squares.df).quantile((1 - level) / 2) * std_error
        columns = {
            "forecast": forecast,
            "std_error": std_error,
            "lower": forecast - reach,
            "upper": forecast + reach,
        }
        return pd.DataFrame(columns, index=future_index(self.y.index, h))

    def diagnostics(self, significance: float = 0.05) -> diagnostics.Diagnostics:
        """Four plots of the residuals, and a test of each assumption about the errors."""
        from tslab.regression.serial_tests import independence

        fit, level = self.least_squares, checks.fraction(significance, "significance")
        require_residuals(fit)
        serial = independence(self, level)
        autocorrelated = any(test.reject for test in serial.values())
        tests = {
            "zero mean": diagnostics.zero_mean(fit.residuals, level),
            **diagnostics.variance_tests(fit.residuals, fit.design, level, autocorrelated=autocorrelated),
            "normality": diagnostics.normality(fit.residuals, level),
            **serial,
        }
        first_t = len(self.all_periods) - len(fit.y) + 1
        return diagnostics.Diagnostics(
            residuals=fit.residuals, fitted=fit.y - fit.residuals, tests=tests, first_t=first_t
        )

    def explain(self, column: str, t: int | None = None) -> Explanation:
        """The worked line of a cell, or of a number such as "b1", "SSE", "r_squared" or "MAPE"."""
        if isinstance(column, str) and column not in self.steps.by_name:
            if column in [*MEASURES, *OTHER_NAMES]:
                return self.accuracy.explain(column)
            alias = {"forecast": "fitted", "error": "residual"}.get(column, column)
            column = alias if alias in self.steps.by_name else column
        return super().explain(column, t)

    def show(self, rows: int | None = None) -> Report:
        """The step table, with up to `rows` rows: by default, all of them."""
        most = len(self.steps.rows) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([Steps(self.steps, most_rows=most)])

    def headline(self) -> Block:
        """The figures that a fit is first judged by."""
        if self.least_squares.is_perfect:
            return Notice(PERFECT, "Take care.", "doubt")
        figures = {label: self.statistics[name] for label, name in _HEADLINE.items()}
        return Pairs({"rows used": len(self.least_squares.y), **figures})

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
        band = Band(
            t if h > 1 else t + np.array([-0.2, 0.2]), limits["lower"], limits["upper"], "95% interval"
        )
        return [*super()._forecast_layers(h), replace(band, role="forecast")]
