"""Fitting an ARIMA model (pendugaan parameter), and what can be asked of the fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Layer
from tslab.core.checks import MAX_HORIZON, InputError, warn
from tslab.core.notation import Marked, format_number
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps, take_care
from tslab.core.speech import joined, later, say, say_count
from tslab.core.steps import Explanation, StepTable
from tslab.fits.arima_likelihood import METHODS, Criterion, exact_errors
from tslab.fits.arima_model import Model
from tslab.fits.arima_request import (
    differenced,
    differenced_regressors,
    least_length,
    read_regressors,
    read_request,
    read_start,
)
from tslab.fits.arima_search import Estimate, search, search_start, surface_panel
from tslab.fits.arima_tables import ESTIMATED, Forecasts, forecasts_of, psi_working, residual_steps
from tslab.fits.comparison import WEAK_GAP, compare
from tslab.fits.correlogram import residual_ljung_box
from tslab.fits.forecaster import WorkedForecaster
from tslab.fits.hypothesis import WorkedTest
from tslab.fits.intervals import fan
from tslab.fits.least_squares import coefficient_table, fit_statistics
from tslab.fits.process import SIGNS, ArimaProcess
from tslab.fits.regressors import OnX, Regressors
from tslab.fits.result import Tabular, Working, draw
from tslab.fits.source import runs
from tslab.methods import Floats, padded
from tslab.methods import arima as textbook
from tslab.methods.regression import corrected_aic
from tslab.output.reports import Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


ITERATIONS = 300
_MOST_ITERATIONS = 10_000
# Beyond these, one search takes long enough.
_WIDE_SIZE, _WIDE_COST = 10, 2e7


@runs(textbook.conditional_residuals, textbook.forecasts, textbook.std_errors)
def arima(
    y: SeriesLike,
    order: Sequence[int],
    seasonal_order: Sequence[int] | None = None,
    constant: bool | None = None,
    method: str = "ml",
    *,
    x: Regressors | None = None,
    start: Sequence[float] | None = None,
    max_iterations: int = ITERATIONS,
) -> "ArimaFit":
    """Fit an ARIMA model, with or without a season.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    order : (p, d, q)
        The AR order, the number of differences, and the MA order.
    seasonal_order : (P, D, Q, m), optional
        The seasonal orders, and the length of a season. Dates can give m.
    constant : bool, optional
        Whether μ is estimated. By default, only when nothing is differenced. After differencing it is
        called the drift.
    method : {"ml", "uls", "css"}
        Exact likelihood, as R; unconditional least squares, as Minitab; or conditional least squares.
    x : series or DataFrame, optional
        Regressors, as R's xreg. The ARIMA model is then that of the regression's errors, and y and x are
        differenced alike. The fit forecasts from future values of x, with `.forecast(x=[...])`.
    start : series, optional
        A value for each AR and MA term, to search from there alone. Otherwise the search starts from
        the values of Durbin-Levinson or of the innovations algorithm, and from other places, and keeps
        the best end.
    max_iterations : int
        The most steps of one search.

    Notes
    -----
    Chapters 13 and 14::

        (1 - φ_1 B - ...)((1 - B)^d y_t - μ) = (1 - θ_1 B - ...) a_t

    R prints the opposite MA sign.

    Examples
    --------
    >>> import tslab as ts
    >>> huron = ts.datasets.load("lake_huron")
    >>> fit = ts.arima(huron, order=(1, 0, 1))
    >>> fit.coefficients["estimate"].round(2).tolist()
    [0.74, -0.32, 579.06]
    >>> fit.forecast_interval(2)["std_error"].round(2).tolist()
    [0.69, 1.01]
    >>> round(ts.arima(huron, order=(1, 0, 1), method="css").parameters["ar1"], 2)
    0.77
    """
    series, model = read_request(y, order, seasonal_order, constant)
    model, regressors = read_regressors(y, x, series, model)
    fit = fit_model(
        series,
        model,
        checks.choice(method.lower() if isinstance(method, str) else method, "method", METHODS),
        None if start is None else read_start(start, model),
        checks.whole_number(max_iterations, "max_iterations", most=_MOST_ITERATIONS),
        regressors,
    )
    if doubts := fit.estimate.doubts:
        warn(f"{model.name}: {' '.join(doubts)}")
    return fit


def fit_model(
    series: pd.Series,
    model: Model,
    method: str,
    start: Floats | None = None,
    iterations: int = ITERATIONS,
    x: pd.DataFrame | None = None,
) -> "ArimaFit":
    """`arima` for checked arguments. It does not warn: see `.estimate.doubts`."""
    w = differenced(series, model, method)
    criterion = Criterion(model, method, w, None if x is None else differenced_regressors(x, w, model))
    if start is None:
        widely = model.size <= _WIDE_SIZE and model.cost(len(w)) <= _WIDE_COST
        guess = search_start(model, criterion.columns[0])
        origin = (
            say("the innovations algorithm's values") if model.ma_span else say("Durbin-Levinson's values")
        )
        descent = search(criterion, guess, origin, iterations, widely=widely)
    else:
        descent = search(criterion, start, say("the values given"), iterations, widely=False)
    estimate = Estimate(criterion, descent)
    if not np.isfinite(estimate.log_likelihood):
        raise InputError(
            say(
                "{name} is so near to a unit root here that its likelihood is lost in rounding. "
                "Difference the series once more, or use fewer AR terms."
            ).format(name=model.name)
        )
    unexplained = estimate.scores.sum_of_squares[0] / len(w)
    if unexplained < (1e-24 if estimate.on_boundary else 1e-11):
        raise InputError(
            say(
                "{name} reproduces y exactly, so its residuals would be only rounding noise. "
                "Check that y is observed data, and was not made by a formula."
            ).format(name=model.name)
        )
    terms = dict(zip(model.terms, estimate.values.tolist(), strict=True))
    fields: dict[str, Any] = {
        "title": model.title,
        "y": series,
        "parameters": Values(terms),
        "estimate": estimate,
    }
    return ArimaFit(**fields) if x is None else ArimaOnX(x=x, **fields)


# ── A fitted ARIMA model: what it shows, and what can be asked of it.


@frozen
class ArimaFit(WorkedForecaster):
    """It shows a summary. `show()` gives the residual table, and `forecast_steps(h)` that of the forecasts."""

    estimate: Estimate

    @property
    def order(self) -> tuple[int, int, int]:
        model = self.estimate.model
        return model.p, model.d, model.q

    @property
    def seasonal_order(self) -> tuple[int, int, int, int] | None:
        model = self.estimate.model
        return (model.P, model.D, model.Q, model.m) if model.is_seasonal else None

    def refit(self, y: SeriesLike, *, x: Regressors | None = None) -> "ArimaFit":
        """The same model, with its coefficients estimated again from another series, such as a longer one."""
        model = self.estimate.model
        if model.regressors and x is None:
            raise InputError(
                say("This model has regressors. Give their values too, as in fit.refit(y, x=x).")
            )
        return arima(y, self.order, self.seasonal_order, model.constant, self.estimate.criterion.method, x=x)

    @property
    def _regressors(self) -> pd.DataFrame | None:
        return None

    def _coming_x(self, h: int) -> pd.DataFrame | None:
        return None

    @cached_property
    def _modelled(self) -> Floats:
        """The series that follows the ARIMA model: y, less what any regressors explain."""
        return self.y.to_numpy() - self._explained(self._regressors)

    def _explained(self, x: pd.DataFrame | None) -> Floats | float:
        return 0.0 if x is None else x.to_numpy() @ self.estimate.recursion.slopes

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each estimate with its test of 0: by the normal for "ml", as R, and otherwise by Student's t."""
        estimate, terms = self.estimate, self.estimate.model.terms
        df = None if estimate.criterion.method == "ml" else len(estimate.errors.scaled) - len(terms)
        return coefficient_table(terms, estimate.values, estimate.std_errors, df)

    @property
    def constant(self) -> float:
        """c = μ(1 - φ_1 - ... - φ_p): what Minitab calls Constant. R's "intercept" is the mean μ."""
        return self.estimate.recursion.constant

    @cached_property
    def statistics(self) -> Values:
        """R² and the like describe the differenced series. The criteria also count σ², as in R."""
        estimate, k = self.estimate, len(self.estimate.model.terms)
        scaled = estimate.errors.scaled
        figures = fit_statistics(
            estimate.criterion.w[-len(scaled) :], scaled, k, estimate.log_likelihood, k + 1
        )
        aicc = corrected_aic(figures["aic"], k + 1, len(scaled))
        return Values({**figures, "sigma2": estimate.sigma2, "aicc": aicc})

    @property
    def equation(self) -> str:
        """The model multiplied out, with enough digits to give its forecasts on a calculator."""
        level = float(np.abs(self.y.to_numpy()).max()) / math.sqrt(self.estimate.sigma2)
        return self.estimate.recursion.written_out(min(8, max(0, math.ceil(math.log10(level / 10)))))

    @property
    def converged(self) -> bool:
        return self.estimate.descent.converged

    @property
    def history(self) -> pd.DataFrame:
        """The estimates after each iteration of the search that ended lowest. Row 0 is its start."""
        return self.estimate.history

    def plot_surface(self, ax: "Axes | None" = None) -> "Axes":
        """The sum of squares, or the log-likelihood, over one or two coefficients, with the path of the search."""
        return draw(Chart([surface_panel(self.estimate)]), ax)

    @property
    def on_boundary(self) -> bool:
        """A root is on, or next to, the unit circle: the model is only just stationary or invertible."""
        return bool(self.estimate.on_boundary)

    @property
    def process(self) -> ArimaProcess:
        """The fitted ARMA process of the differenced series, with its true ACF, PACF and roots."""
        recursion = self.estimate.recursion
        ar, ma = map(np.ndarray.tolist, recursion.arma)
        return ArimaProcess(ar, ma, mean=recursion.mean, sigma=math.sqrt(self.estimate.sigma2))

    @property
    def is_stationary(self) -> bool:
        """The differenced series is stationary under this model, clear of the boundary."""
        return not {"ar", "sar"} & set(self.estimate.on_boundary)

    @property
    def is_invertible(self) -> bool:
        """The model is invertible, clear of the boundary."""
        return not {"ma", "sma"} & set(self.estimate.on_boundary)

    def ljung_box(self, lags: int | None = None, significance: float = 0.05) -> WorkedTest:
        """Are the residuals white noise? One degree of freedom is lost for each AR and MA coefficient.

        `lags` is two seasons if the model or the dates have one, and otherwise 10. It is at most n/5 where
        that leaves three degrees of freedom, as in R.
        """
        scaled = self.estimate.errors.scaled / self.estimate.criterion.scale
        return residual_ljung_box(scaled, lags, self._arma_terms, self._season_to_test, significance)

    def _tested(self) -> tuple[Floats, str]:
        return self.estimate.errors.scaled, ""

    @property
    def _arma_terms(self) -> int:
        return self.estimate.model.size

    def overfit(self, significance: float = 0.05) -> "Overfit":
        """Fit the model again with p + 1 and with q + 1, and test each added term.

        A seasonal model also gets P + 1 and Q + 1.
        """
        return _overfit(self, checks.fraction(significance, "significance"))

    def psi_table(self, k: int = 10) -> Working:
        """The first k ψ weights, from ψ_0 = 1, with any differences multiplied in."""
        return psi_working(self.estimate.recursion, checks.whole_number(k, "k", most=MAX_HORIZON))

    def forecast_steps(self, h: int = 3, level: float = 0.95) -> Forecasts:
        """The next h forecasts and their intervals as a step table. The coefficients are treated as known."""
        h, level = checks.horizon(h), checks.fraction(level, "level")
        fields = {"y": self.y, "level": level, "is_signed": self.is_signed}
        return forecasts_of(self._modelled, self.estimate, h, self._coming_x(h), **fields)

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        return self.forecast_steps(h, level).intervals

    def _one_step(self, test: pd.Series) -> Floats:
        model, recursion = self.estimate.model, self.estimate.recursion
        coming = test.to_numpy() - self._explained(self._coming_x(len(test)))
        centred = model.difference(np.r_[self._modelled, coming]) - recursion.mean
        if self.estimate.criterion.method == "css":
            errors = textbook.conditional_residuals(centred, *recursion.arma)
        else:  # also for "uls", whose own residuals look ahead
            scaled, factor = exact_errors(centred[None], *model.polynomials(recursion.coefficients[None]))
            errors = scaled[0, 0] * factor[0, :, 0]
        return test.to_numpy() - errors[-len(test) :]

    @property
    def needs_true_zero(self) -> bool:
        return not (self.estimate.model.constant or self.estimate.model.lost)

    def _ahead(self, h: int) -> Floats:
        return self.forecast_steps(h).points

    @cached_property
    def _fitted(self) -> Floats:
        return self.y.to_numpy() - padded(self.estimate.errors.residuals, len(self.y))

    @cached_property
    def steps(self) -> StepTable:
        estimate = self.estimate
        return residual_steps(
            self.y,
            estimate.recursion,
            estimate.criterion.method,
            estimate.errors,
            say(ESTIMATED),
            self._regressors,
        )

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of "constant" or a measure, of "psi" at lag t, or, with t past the
        data, of "forecast", "std_error", "lower" or "upper"."""
        n = len(self.y)
        if column == "psi":
            return self.psi_table(
                checks.whole_number(t, say("The lag of ψ"), 0, MAX_HORIZON - 1) + 1
            ).explain(column, t)
        if column in ("unsure", "std_error", "lower", "upper") or (checks.is_number(t) and t and t > n):
            return self.forecast_steps(checks.whole_number(t, "t", n + 1, n + MAX_HORIZON) - n).explain(
                column, t
            )
        return super().explain(column, t, j)

    def _around(self, table: Steps) -> Sequence[Block]:
        return [Heading(self.title), self.equation, table, *self.accuracy.report()]

    def _live_steps(self) -> StepTable | None:
        """None where forecasts lean on numbers from a likelihood, which would not follow an edit of the sheet."""
        backforecast = any(rule.rows and not rule.formula for rule in self.steps.column("forecast").special)
        return None if backforecast or self.estimate.criterion.method == "ml" else self.steps

    def report(self) -> Sequence[Block]:
        return _summary(self)

    @property
    def _period(self) -> int:
        return self.estimate.model.m if self.estimate.model.is_seasonal else 0

    @property
    def _usual_horizon(self) -> int:
        return 2 * self._period or super()._usual_horizon

    def _forecast_layers(self, h: int) -> list[Layer]:
        ahead = self.forecast_steps(h)
        return fan(
            self.y, ahead.points, [ahead.limits(0.95), ahead.limits(0.8)], say("80% and 95% intervals")
        )


@frozen
class ArimaOnX(OnX, ArimaFit):
    """A regression with ARIMA errors. Its mean, where it has one, is the regression's intercept."""

    @property
    def _regressors(self) -> pd.DataFrame:
        return self.x

    def _coming_x(self, h: int) -> pd.DataFrame:
        return pd.DataFrame(self._coming(h), columns=self.x.columns)

    def forecast_steps(
        self, h: int | None = None, level: float = 0.95, *, x: Regressors | None = None
    ) -> Forecasts:
        """The forecasts for the future values of x, and their intervals, as a step table."""
        fit = self.given(x)
        return ArimaFit.forecast_steps(fit, fit._horizon(h), level)

    @property
    def _usual_horizon(self) -> int:
        return self._horizon(None)

    def _forecast_layers(self, h: int) -> list[Layer]:
        return super()._forecast_layers(h) if h > 1 or self.future_x is not None else []

    def report(self) -> Sequence[Block]:
        heading, table, *rest = super().report()
        slopes = zip(self.x.columns, self.estimate.recursion.slopes, strict=True)
        terms = "".join(f" {'−' if b < 0 else '+'} {format_number(abs(b))} {name}" for name, b in slopes)
        return [
            heading,
            table,
            say("y = {terms} + N, where the error N follows this model:").format(
                terms=terms.removeprefix(" +").lstrip()
            ),
            *rest,
        ]

    def _live_steps(self) -> None:
        return None


# ── What a fitted model prints, with the conventions that a reader of other programs needs.

_DICKEY_FULLER = 14  # n(1 - φ) of a random walk with a fitted mean stays below this 95 times in 100
_CONVENTIONS = {
    "ml": later("The likelihood is exact, as in R's arima. σ^2 = SSE/{n}."),
    "uls": later(
        "As with Minitab's backforecasts, which SSE leaves out. σ^2 = SSE/({n} − {k}), Minitab's MS."
    ),
    "css": later("Earlier errors count as 0, as in R's method CSS. σ^2 = SSE/{n}."),
}


def _summary(fit: ArimaFit) -> list[Block]:
    estimate = fit.estimate
    model, method = estimate.model, estimate.criterion.method
    table = [Frame(fit.coefficients, most_rows=len(model.terms))] if model.terms else []
    forms = [estimate.recursion.backshift] * bool(model.size + model.lost)
    return [
        Heading(say("{model}, by {method}").format(model=fit.title, method=say(METHODS[method]))),
        *table,
        *forms,
        fit.equation,
        Pairs(_figures(fit)),
        *take_care(" ".join(estimate.doubts)),
        _unit_root(fit),
        Marked(joined(_search(fit), _conventions(fit))),
    ]


def _figures(fit: ArimaFit) -> dict[str, Any]:
    model, statistics = fit.estimate.model, fit.statistics
    figures = {say("constant c"): fit.constant} if model.constant else {}
    figures |= {Marked("σ^2"): statistics["sigma2"], "SSE": statistics["sse"]}
    figures |= {
        say("log-likelihood"): statistics["log_likelihood"],
        "AIC": statistics["aic"],
        "BIC": statistics["bic"],
    }
    verdicts = {
        say("stationary after differencing") if model.lost else say("stationary"): (
            model.ar_span,
            fit.is_stationary,
        ),
        say("invertible"): (model.ma_span, fit.is_invertible),
    }
    return figures | {
        name: say("yes") if clear else say("borderline") for name, (used, clear) in verdicts.items() if used
    }


def _unit_root(fit: ArimaFit) -> str:
    """Every fit is stationary by construction, even that of a random walk."""
    estimate = fit.estimate
    if estimate.model.lost or not estimate.model.p or not fit.is_stationary:
        return ""
    if len(fit.y) * estimate.nearest_to_one("ar") > _DICKEY_FULLER:
        return ""
    return say(
        "The fitted model is stationary, but a series with a unit root can give such a fit too. See ts.adf."
    )


def _search(fit: ArimaFit) -> str:
    if not fit.estimate.model.size or not fit.converged:
        return ""
    return say("The search converged, starting from {origin}.").format(origin=fit.estimate.descent.origin)


def _conventions(fit: ArimaFit) -> str:
    estimate = fit.estimate
    model, n = estimate.model, len(estimate.errors.scaled)
    skipped = len(fit.y) - n if estimate.criterion.method == "css" else 0
    given = (
        say("The first {n} values are taken as given.")
        if skipped > 1
        else say("The first value is taken as given.")
    )
    constant = (
        say("The drift is the mean of the differences.")
        if model.lost
        else say("R prints the mean as intercept.")
    )
    return joined(
        given.format(n=skipped) if skipped else "",
        say(_CONVENTIONS[estimate.criterion.method]).format(n=n, k=len(model.terms)),
        constant if model.constant else "",
        say("AIC and BIC count σ^2."),
        say(SIGNS),
    )


# ── Overfitting as a check: does one more AR or MA term add anything?


def table_note(fit: ArimaFit) -> str:
    """The reason to doubt a fit, in the English word or two that a table holds; empty when there is none."""
    if fit.on_boundary:
        return later("on the boundary")
    if not fit.converged:
        return later("not converged")
    if fit.estimate.shortage:
        return later("too few values")
    return later("no clear optimum") if fit.estimate.doubts else ""


def remark(fit: ArimaFit) -> str:
    return say(table_note(fit))


def with_notes_said(table: pd.DataFrame) -> pd.DataFrame:
    """A table of fits, for showing. Its notes are left out if all are empty."""
    return table.assign(note=table["note"].map(say)) if table["note"].any() else table.drop(columns="note")


def _overfit(fit: ArimaFit, significance: float) -> "Overfit":
    model, fits = fit.estimate.model, {}
    for (kind, part), letter in zip(model.parts.items(), "pqPQ" if model.is_seasonal else "pq", strict=False):
        count = getattr(model, letter) + 1
        larger = replace(model, **{letter: count})
        if letter in "pq" or len(fit.y) >= least_length(larger, fit.estimate.criterion.method):
            fits[f"{kind}{count}"] = _larger(fit, larger, part.stop)
    return Overfit(original=fit, fits=fits, significance=significance)


def _larger(fit: ArimaFit, model: Model, place: int) -> ArimaFit:
    """One more term cannot fit worse. A search that says so has missed the valley that `fit` lies in."""
    method = fit.estimate.criterion.method
    found = fit_model(fit.y, model, method, x=fit._regressors)
    if found.estimate.descent.heights[-1] <= fit.estimate.descent.heights[-1] or not fit.estimate.model.size:
        return found
    again = fit_model(fit.y, model, method, np.insert(fit.estimate.coefficients, place, 0), x=fit._regressors)
    return min(found, again, key=lambda other: other.estimate.descent.heights[-1])


@frozen
class Overfit(Tabular):
    """`fits` holds the larger models, by the name of the term that each one adds."""

    original: ArimaFit
    fits: Mapping[str, ArimaFit]
    significance: float

    @property
    def table(self) -> pd.DataFrame:
        # "css" leaves out one more value for each AR term, so its AICs cannot be compared.
        figures = ["sigma2"] if self.original.estimate.criterion.method == "css" else ["sigma2", "aic"]
        rows = {
            fit.estimate.model.name: {
                "added": term,
                **(fit.coefficients.loc[term, ["estimate", "p_value"]] if term else {}),
                **{name: fit.statistics[name] for name in figures},
                "note": table_note(fit),
            }
            for term, fit in {"": self.original, **self.fits}.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
        return table[["added", "estimate", "p_value", *figures, "note"]]

    @property
    def needed(self) -> list[str]:
        """The added terms that are significant, in a fit that gives no reason for doubt."""
        sound = {term: fit for term, fit in self.fits.items() if not remark(fit)}
        return [
            term for term, fit in sound.items() if fit.coefficients.loc[term, "p_value"] < self.significance
        ]

    def _objection(self) -> str:
        """Why the model should not be kept, though no added term is needed. Empty when it may be."""
        original, table = self.original, self.table
        if note := remark(original):
            return say("The model itself has a note against it: {note}.").format(note=note)
        if "aic" in table and (gain := table["aic"].iloc[0] - table["aic"].min()) > WEAK_GAP:
            return say("The AIC of {model} is lower all the same, by {gain:.2f}.").format(
                gain=gain, model=table["aic"].idxmin()
            )
        try:
            white = not original.ljung_box(significance=self.significance).reject
        except InputError:  # too few residuals to test
            white = True
        return (
            "" if white else say("The residuals are still autocorrelated, so try other terms, or a season.")
        )

    def _keep(self) -> str:
        model = self.original.estimate.model
        if not model.regressors:
            return say("Keep {name}.").format(name=self.original.title)
        if model.constant and model.lost:
            return say("Keep the regression with drift and {name} errors.").format(name=model.name)
        return say("Keep the regression with {name} errors.").format(name=model.name)

    def _verdict(self) -> Notice:
        percent = 100 * self.significance
        if needed := self.needed:
            finding = say_count(
                "{terms} is significant at the {percent:g}% level.",
                "{terms} are each significant at the {percent:g}% level.",
                len(needed),
            ).format(terms=checks.listed(needed), percent=percent)
            return Notice(finding, say("Consider a larger model."), "doubt")
        finding = say(
            "No added term is significant at the {percent:g}% level in a fit that can be trusted."
        ).format(percent=percent)
        if objection := self._objection():
            return Notice(joined(finding, objection), say("Not settled."), "doubt")
        if any(map(remark, self.fits.values())):
            return Notice(finding, self._keep())
        finding = (
            say("No added term is significant at the {percent:g}% level.")
            if len(self.fits) > 2
            else say("Neither added term is significant at the {percent:g}% level.")
        )
        return Notice(finding.format(percent=percent), self._keep(), "good")

    def report(self) -> Sequence[Block]:
        drift = "drift" in self.original.parameters
        return [
            Heading(say("One more term, in models with drift") if drift else say("One more term")),
            Frame(with_notes_said(self.table)),
            self._verdict(),
            say("The series is too short for one more seasonal term.")
            * (bool(self.original._period) and len(self.fits) < 4),
        ]

    def chart(self) -> Chart:
        return compare({fit.title: fit for fit in (self.original, *self.fits.values())}).chart()
