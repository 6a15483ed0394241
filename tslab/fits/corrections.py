"""Cochrane-Orcutt and Hildreth-Lu: regressions whose errors follow ε_t = ρ ε_{t-1} + a_t."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Line, Panel, Points
from tslab.core.checks import InputError, warn
from tslab.core.notation import Marked
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading, Pairs, Steps, take_care
from tslab.core.series import as_numbers, require_length
from tslab.core.speech import joined, later, say, say_count
from tslab.core.steps import Column, Constant, StepTable, observations
from tslab.fits.comparison import least
from tslab.fits.least_squares import PERFECT, LeastSquares, collinearity, compressed, least_squares
from tslab.fits.regression import (
    RegressionOnX,
    StaticRegression,
    estimates_of,
    regression_steps,
)
from tslab.fits.regressors import Regressors, paired, regressor_columns
from tslab.fits.source import runs
from tslab.methods import Floats, Row, padded, periods
from tslab.methods import autocorrelated_errors as textbook
from tslab.methods.regression import Fit, with_intercept
from tslab.output.reports import Values

# ── Regression with AR(1) errors at a given ρ: least squares on y_t - ρ y_{t-1} and x_t - ρ x_{t-1}.

REMEDY = later("The transformation uses up one row. Use more data or fewer regressors.")


def transformed_regression(y: pd.Series, x: pd.DataFrame, rho: float) -> "TransformedRegression":
    design, terms = (
        with_intercept(textbook.transform(x.to_numpy(), rho)),
        ["intercept", *(f"{name}*" for name in x)],
    )
    fit = least_squares(design, textbook.transform(y.to_numpy(), rho), terms, say(REMEDY))
    return TransformedRegression(
        title=say("Regression on the transformed data"),
        settings=say(
            "A star means the value at t minus ρ times the value at t − 1, with ρ = {rho:.6g}."
        ).format(rho=rho),
        y=pd.Series(fit.y, y.index[1:], name=f"{'y' if y.name is None else y.name}*"),
        x=pd.DataFrame(fit.design[:, 1:], y.index[1:], list(fit.terms[1:])),
        least_squares=fit,
        parameters=Values(dict(zip(fit.terms, fit.estimates.tolist(), strict=True))),
        is_signed=True,
        rho=rho,
        original_y=y,
        original_x=x,
    )


@frozen
class TransformedRegression(StaticRegression):
    rho: float
    original_y: pd.Series
    original_x: pd.DataFrame

    @property
    def all_periods(self) -> pd.Index:
        return self.original_y.index

    @property
    def _side_formulas(self) -> Mapping[str, tuple[str, str]]:
        return {"b0_original": ("b_0", "b0/(1 - rho)")}

    @cached_property
    def steps(self) -> StepTable:
        data = [observations(self.original_y), *regressor_columns(self.original_x)]
        stars = [
            Column(
                f"{column.name}_star",
                f"{column.symbol}^*",
                padded(textbook.transform(column.values, self.rho), len(column.values)),
                textbook.TRANSFORM.format(name=column.name),
            )
            for column in data
        ]
        steps = regression_steps(
            self.least_squares,
            [*data, *stars],
            [f"{column.name}[t]" for column in stars[1:]],
            self.all_periods,
            response="y_star",
            constants=[
                Constant(
                    "rho", "ρ", self.rho, note=say("The autocorrelation that the transformation removes.")
                )
            ],
        )
        return replace(
            steps, constants=[replace(c, symbol="b_0^*") if c.name == "b0" else c for c in steps.constants]
        )


# ── What Cochrane-Orcutt and Hildreth-Lu return: a regression with AR(1) errors, and the search for its ρ.

_FROM_FIT = later("From least squares on the data transformed with this row's ρ.")


@frozen
class CorrectedRegression(RegressionOnX):
    """`.coefficients` are on the original scale, and `.statistics` are those of `.transformed`.

    A fitted value or a forecast is the line plus the part of the last error that carries over.
    `tried` has a row for each ρ that was tried: ρ, the transformed regression's estimates, and its SSE.
    """

    rho: float
    transformed: TransformedRegression
    tried: Floats
    doubt: str = ""

    @classmethod
    def at(cls, rho: float, y: pd.Series, x: pd.DataFrame, doubt: str, **more: Any) -> Self:
        transformed = transformed_regression(y, x, rho)
        star = transformed.least_squares
        # Dividing the intercept by 1 - ρ divides its standard error too.
        fit = replace(
            star,
            design=textbook.transform(with_intercept(x), rho),
            terms=("intercept", *x.columns),
            estimates=textbook.original_scale(star.estimates, rho),
            root=np.vstack([star.root[0] / (1 - rho), star.root[1:]]),
        )
        parameters = Values({**estimates_of(fit), "rho": rho})
        if doubt:
            warn(doubt)
        fields = {"y": y, "x": x, "rho": rho, "transformed": transformed, "doubt": doubt, **more}
        return cls(least_squares=fit, parameters=parameters, **fields)

    @property
    def _fitted(self) -> Floats:
        return np.r_[np.nan, self.y.to_numpy()[1:] - self.least_squares.residuals]

    @property
    def equation(self) -> str:
        return say("{equation} + u(t), where u(t) = {rho:.4f} u(t-1) + a new error").format(
            equation=super().equation, rho=self.rho
        )

    def _future_from(self, x: Floats) -> tuple[Floats, Floats]:
        carried = self.rho ** periods(len(x))
        rows = with_intercept(x) - np.outer(carried, np.r_[1, self.x.iloc[-1]])
        forecasts = rows @ self.least_squares.estimates + carried * self.y.iloc[-1]
        new_errors = np.cumsum(np.r_[1, carried[:-1]] ** 2)
        return forecasts, new_errors + self.least_squares.leverage(rows)

    def _one_step(self, test: pd.Series) -> Floats:
        line = (
            with_intercept(np.vstack([self.x.iloc[-1], self._coming(len(test))]))
            @ self.least_squares.estimates
        )
        errors = np.r_[self.y.iloc[-1], test] - line
        return line[1:] + self.rho * errors[:-1]

    def _fit_columns(self) -> list[Column]:
        rho, intercept, *slopes, sse = self.tried.T
        note = say(_FROM_FIT)
        return [
            Column("b0_star", "b_0^*", intercept, note=note, row="k"),
            Column("b0", "b_0", intercept / (1 - rho), textbook.CORRECTION["b0"], row="k"),
            *(Column(f"b{j}", f"b_{{{j}}}", b, note=note, row="k") for j, b in enumerate(slopes, 1)),
            Column("SSE", "SSE", sse, note=note, row="k"),
        ]

    def _summary(self, search: Steps) -> Sequence[Block]:
        figures = {
            "ρ": self.rho,
            "s": self.statistics["std_error"],
            say("d after"): self.statistics["durbin_watson"],
        }
        pairs = self.headline() if self.least_squares.is_perfect else Pairs(figures)
        return [
            Heading(self.title),
            Marked(self.settings),
            search,
            Frame(self.coefficients),
            pairs,
            *take_care(self.doubt),
        ]


@frozen
class CochraneOrcutt(CorrectedRegression):
    """`sums` holds each iteration's Σ e_t e_{t-1} and Σ e_{t-1}²."""

    converged: bool
    sums: Floats

    def iteration(self, k: int) -> TransformedRegression:
        """The transformed data and their regression in iteration k."""
        k = checks.whole_number(k, say("The iteration k"), most=len(self.tried))
        return transformed_regression(self.y, self.x, float(self.tried[k - 1, 0]))

    @cached_property
    def steps(self) -> StepTable:
        products = say(
            "The sum of e_t e_{t-1}, where e is y minus the line of the iteration before, or minus the "
            "least-squares line at first."
        )
        squares = say(
            "The sum of e_{t-1}^2, where e is y minus the line of the iteration before, or minus the least-squares "
            "line at first."
        )
        return StepTable(
            [
                Column("products", "P_k", self.sums[:, 0], note=products, row="k"),
                Column("squares", "Q_k", self.sums[:, 1], note=squares, row="k"),
                Column("rho", "ρ_k", self.tried[:, 0], textbook.CORRECTION["rho"], row="k"),
                *self._fit_columns(),
            ]
        )

    def report(self) -> Sequence[Block]:
        return self._summary(Steps(self.steps, most_rows=6))

    def _panels(self) -> list[Panel]:
        path = Line(
            periods(len(self.tried) + 1, -1), np.r_[0, self.tried[:, 0]], "", "fit", len(self.tried) <= 40
        )
        reach = max(1.0, 1.05 * abs(self.rho))
        xlim, ylim = (-0.3, max(15, len(self.tried)) + 0.3), (-reach if self.rho < 0 else -0.05, reach)
        return [
            *super()._panels(),
            Panel([path], say("The search for ρ"), say("iteration k"), "ρ", xlim=xlim, ylim=ylim),
        ]


@frozen
class HildrethLu(CorrectedRegression):
    @cached_property
    def steps(self) -> StepTable:
        grid = Column("rho", "ρ_k", self.tried[:, 0], note=say("A value of the grid."), row="k")
        return StepTable([grid, *self._fit_columns()])

    def report(self) -> Sequence[Block]:
        best = int(self.tried[:, -1].argmin()) + 1
        return self._summary(
            Steps(self.steps, most_rows=10 if len(self.tried) <= 10 else 5, focus=("SSE", best))
        )

    def sse_panel(self, *more: Points) -> Panel:
        rho, sse = self.tried[self.tried[:, 0].argsort()][:, [0, -1]].T
        least = Points([rho[sse.argmin()]], [sse.min()], say("least SSE"), "alert", ring=True)
        return Panel(
            [Line(rho, sse, "", "fit", len(rho) <= 30), least, *more], say("SSE for each ρ"), "ρ", "SSE"
        )

    def _panels(self) -> list[Panel]:
        return [self.sse_panel(), *super()._panels()]


# ── The two searches.

MAX_ITERATIONS = 1000
MAX_GRID = 20_000
_DISTINCT = 0.005  # two values of ρ that differ at two decimals
_SETTLED = 1e-8  # a smaller change in ρ ends the iterations
_DIFFERENCE = later(
    "Regress the differences of y on the differences of x instead, or add the trend that is missing."
)


@runs(textbook.transform, textbook.cochrane_orcutt)
def cochrane_orcutt(y: SeriesLike, x: Regressors, iterations: int | None = None) -> CochraneOrcutt:
    """Fit a regression with autocorrelated errors, by estimating ρ and refitting until it settles.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.
    iterations : int, optional
        Stop after so many rounds. A hand calculation does 1.

    Notes
    -----
    Chapter 07::

        ρ = Σ e_t e_{t-1} / Σ e_{t-1}²,   y*_t = y_t - ρ y_{t-1},   x*_t = x_t - ρ x_{t-1},   b0 = b0*/(1 - ρ)

    `.table` lists the rounds, and `.transformed` is the last regression of y* on x*.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.cochrane_orcutt([2, 4, 5, 4, 5], [1, 2, 3, 4, 5], iterations=1).explain("rho", 1)
    rho1 = P1/Q1 = -0.36/2.36 = -0.1525
    """
    series, regressors, start = _start(y, x)
    most = (
        MAX_ITERATIONS
        if iterations is None
        else checks.whole_number(iterations, "iterations", 1, MAX_ITERATIONS)
    )
    rounds, rho, tried, sums = textbook.cochrane_orcutt(start.y, start.design[:, 1:]), 0.0, [], []
    for _ in progress(range(most), say("Iterating")):
        previous, (products, squares, rho, fit) = rho, _next_round(rounds)
        sums.append((products, squares))
        tried.append(_tried(rho, fit))
        if abs(rho) >= 1 or abs(rho - previous) < _SETTLED:
            break

    converged, doubt = abs(rho) < 1 and abs(rho - previous) < _SETTLED, ""
    if abs(rho) >= 1:
        doubt = say("ρ reached {rho:.4f} in iteration {count}, but the method needs -1 < ρ < 1.").format(
            rho=rho, count=len(tried)
        )
    elif not converged and iterations is None:
        doubt = say("ρ is {rho:.6f} and has not settled after {most} iterations.").format(rho=rho, most=most)
    if converged:
        settings = say_count(
            "Converged in {count} iteration.", "Converged in {count} iterations.", len(tried)
        )
    else:
        settings = say_count(
            "Stopped after {count} iteration.", "Stopped after {count} iterations.", len(tried)
        )
    return CochraneOrcutt.at(
        rho,
        series,
        regressors,
        doubt and joined(doubt, say("Do not use these estimates."), say(_DIFFERENCE)),
        title="Cochrane-Orcutt",
        settings=settings.format(count=len(tried)),
        converged=converged,
        tried=np.array(tried),
        sums=np.array(sums),
    )


@runs(textbook.hildreth_lu)
def hildreth_lu(y: SeriesLike, x: Regressors, grid: SeriesLike | None = None) -> HildrethLu:
    """Fit a regression with autocorrelated errors, by trying each ρ of a grid.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    x : series or DataFrame
        The regressor, with a value for each period of y. For several, give a column each.
    grid : series, optional
        The values of ρ to try. By default, -0.99 to 0.99 in steps of 0.01.

    Notes
    -----
    Chapter 07::

        y_t - ρ y_{t-1} = b0 (1 - ρ) + b1 (x_t - ρ x_{t-1}) + a_t

    The ρ with the least SSE wins. `.table` has the SSE of every ρ.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.hildreth_lu(ts.datasets.load("lake_huron"), range(98)).rho
    0.79
    """
    series, regressors, start = _start(y, x)
    values = np.arange(-99, 100) / 100 if grid is None else _grid(grid)
    tried = np.array(list(_along_grid(start, values)))
    rho, doubt = float(values[tried[:, -1].argmin()]), ""
    if len(set(values)) > 2 and rho in (values.min(), values.max()):
        remedy = (
            joined(say("The errors may not be stationary."), say(_DIFFERENCE))
            if abs(rho) >= 0.99
            else say("Widen the grid.")
        )
        doubt = say(
            "The least SSE is at the edge of the grid, ρ = {rho:g}, so the best ρ may lie beyond it. {remedy}"
        ).format(rho=rho, remedy=remedy)
    settings = say("The least SSE among {count} values of ρ from {min:g} to {max:g}.").format(
        count=len(values), min=values.min(), max=values.max()
    )
    # On a fine grid the neighbours of the least SSE are nearly as low, which is no tie between two answers.
    level = least(dict(zip(values.tolist(), tried[:, -1], strict=True)))
    if rivals := [f"{other:g}" for other in level if abs(other - rho) >= _DISTINCT][:5]:
        tie = say("ρ = {rho:g} is in a tie with {rivals}.").format(rho=rho, rivals=checks.listed(rivals))
        settings = joined(settings, tie)
    return HildrethLu.at(
        rho,
        series,
        regressors,
        doubt,
        title="Hildreth-Lu",
        settings=settings if len(values) > 1 else "",
        tried=tried,
    )


def _start(y: SeriesLike, x: Regressors) -> tuple[pd.Series, pd.DataFrame, LeastSquares]:
    series, regressors = paired(y, x)
    terms = ["intercept", *regressors.columns]
    require_length(
        series,
        len(terms) + 3,
        say("A regression with {count} coefficients and ρ").format(count=len(terms)),
        say(REMEDY),
    )
    start = least_squares(with_intercept(regressors), series.to_numpy(), terms)
    if start.is_perfect:
        raise InputError(
            joined(say(PERFECT), say("There is no autocorrelation to remove. Use ts.regress(y, x)."))
        )
    return series, regressors, start


def _grid(grid: SeriesLike) -> Floats:
    values = as_numbers([grid] if checks.is_number(grid) else grid, "grid").to_numpy()
    if len(values) > MAX_GRID:
        raise InputError(
            say("grid can have at most {max_grid} values, but it has {count}. Use larger steps.").format(
                max_grid=MAX_GRID, count=len(values)
            )
        )
    if len(outside := values[~(np.abs(values) < 1 - 1e-9)]):
        raise InputError(
            say(
                "Every ρ of the grid must be above -1 and below 1, but one is {rho:g}. Leave it out. "
                "For ρ = 1, regress the differences of y on the differences of x."
            ).format(rho=outside[0])
        )
    return values.round(12) + 0.0


def _next_round(rounds: Iterator[Row]) -> Row:
    with suppress(ZeroDivisionError, np.linalg.LinAlgError):  # at ρ = 1, a trend in x becomes a constant
        _, _, rho, _ = found = next(rounds)
        if abs(rho - 1) >= 1e-9:
            return found
    raise InputError(
        joined(say("ρ has reached 1, where the intercept b0*/(1 - ρ) does not exist."), say(_DIFFERENCE))
    )


def _along_grid(start: LeastSquares, grid: Floats) -> Iterator[Row]:
    data = np.column_stack([start.design, start.y])
    now, before = np.hsplit(compressed(np.hstack([data[1:], data[:-1]])), 2)
    fits = textbook.hildreth_lu(now, before, grid)
    for rho in grid:
        try:
            yield _tried(rho, next(fits))
        except np.linalg.LinAlgError:
            design = with_intercept(textbook.transform(start.design[:, 1:], rho))
            remedy = say("That happens at ρ = {rho:g}. Leave that ρ out of grid.").format(rho=rho)
            raise InputError(collinearity(design, start.terms, remedy)) from None


def _tried(rho: float, fit: Fit) -> Row:
    return rho, *fit.estimates, fit.residuals @ fit.residuals
