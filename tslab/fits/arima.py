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
from tslab.core.checks import MAX_HORIZON, MAX_LAGS, MAX_ORDER, InputError, coefficients, warn
from tslab.core.notation import Marked
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps, take_care
from tslab.core.series import as_series, is_flat, require_length
from tslab.core.steps import Explanation, StepTable
from tslab.core.timeindex import season_length
from tslab.fits.arima_likelihood import METHODS, Criterion
from tslab.fits.arima_model import Model
from tslab.fits.arima_search import Estimate, search, search_start, surface_panel
from tslab.fits.arima_tables import ESTIMATED, Forecasts, fan, psi_working, residual_steps
from tslab.fits.comparison import WEAK_GAP, compare
from tslab.fits.correlogram import ljung_box
from tslab.fits.diagnostics import Diagnostics, lags_to_test, normality, variance_tests, zero_mean
from tslab.fits.forecaster import WorkedForecaster
from tslab.fits.hypothesis import WorkedTest
from tslab.fits.least_squares import coefficient_table, fit_statistics
from tslab.fits.process import MAX_DIFFERENCES, SIGNS, ArimaProcess
from tslab.fits.result import Tabular, Working, draw
from tslab.fits.source import runs
from tslab.methods import Floats, padded, periods
from tslab.methods import arima as textbook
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
    fit = fit_model(
        series,
        model,
        checks.choice(method.lower() if isinstance(method, str) else method, "method", METHODS),
        None if start is None else read_start(start, model),
        checks.whole_number(max_iterations, "max_iterations", most=_MOST_ITERATIONS),
    )
    if doubts := fit.estimate.doubts:
        warn(f"{model.name}: {' '.join(doubts)}")
    return fit


def read_request(
    y: object, order: object, seasonal_order: object, constant: object
) -> tuple[pd.Series, Model]:
    _parts(order, (3,), _THREE)  # first, so that arima(y, 1, 1, 1) is told about the brackets
    *orders, period = seasonal_orders(seasonal_order)
    series = as_series(y, period=period if any(orders) else 1, late_start=True)
    return series, read_model(order, seasonal_order, constant, series)


def fit_model(
    series: pd.Series, model: Model, method: str, start: Floats | None = None, iterations: int = ITERATIONS
) -> "ArimaFit":
    """`arima` for checked arguments. It does not warn: see `.estimate.doubts`."""
    w = differenced(series, model, method)
    criterion = Criterion(model, method, w)
    if start is None:
        widely = model.size <= _WIDE_SIZE and model.cost(len(w)) <= _WIDE_COST
        guess = search_start(model, w / criterion.scale)
        origin = "the innovations algorithm's values" if model.ma_span else "Durbin-Levinson's values"
        descent = search(criterion, guess, origin, iterations, widely=widely)
    else:
        descent = search(criterion, start, "the values given", iterations, widely=False)
    estimate = Estimate(criterion, descent)
    if not np.isfinite(estimate.log_likelihood):
        raise InputError(
            f"{model.name} is so near to a unit root here that its likelihood is lost in rounding. "
            "Difference the series once more, or use fewer AR terms."
        )
    unexplained = estimate.scores.sum_of_squares[0] / len(w)
    if unexplained < (1e-24 if estimate.on_boundary else 1e-11):
        raise InputError(
            f"{model.name} reproduces y exactly, so its residuals would be only rounding noise. "
            "Check that y is observed data, and was not made by a formula."
        )
    terms = dict(zip(model.terms, estimate.values.tolist(), strict=True))
    title = model.name + (" with drift" if model.constant and model.lost else "")
    return ArimaFit(title=title, y=series, parameters=Values(terms), estimate=estimate)


# ── Checks of what a student asks `arima` to fit.

_MOST_LAGS_IN_USE = 150  # terms of the equation, multiplied out
_MOST_COST = 2e9
_THREE = "order must be three whole numbers in brackets, (p, d, q), such as order=(1, 0, 1)"
_FOUR = "seasonal_order must be four whole numbers (P, D, Q, m), such as (0, 1, 1, 12)"


def read_model(order: object, seasonal_order: object, constant: object, series: pd.Series | None) -> Model:
    """The period m may be left out of `seasonal_order` where the dates of `series` settle it."""
    p, d, q = _orders(_parts(order, (3,), _THREE), "pdq")
    P, D, Q, period = seasonal_orders(seasonal_order)
    m = _period(period, series) if P or D or Q else 1
    model = Model(p, d, q, P, D, Q, m, d + D == 0 if constant is None else checks.flag(constant, "constant"))
    in_use = (p + d + 1) * (P + D + 1) + (q + 1) * (Q + 1)
    if max(model.ar_span, model.ma_span, model.lost) > MAX_LAGS or in_use > _MOST_LAGS_IN_USE:
        raise InputError(
            f"{model.name} is too large. Multiplied out, a model can have {_MOST_LAGS_IN_USE} terms and reach "
            f"{MAX_LAGS} periods back. Use smaller orders: P, D and Q are seldom above 1."
        )
    return model


def seasonal_orders(seasonal_order: object) -> list[Any]:
    """P, D and Q, checked, and then the period as it was given."""
    given = [0, 0, 0] if seasonal_order is None else _parts(seasonal_order, (3, 4), _FOUR)
    return [*_orders(given[:3], "PDQ"), *given[3:], None][:4]


def _parts(value: Any, sizes: tuple[int, ...], wanted: str) -> list[Any]:
    listed = isinstance(value, list | tuple | pd.Series | np.ndarray) and getattr(value, "ndim", 1) == 1
    if not listed or len(value) not in sizes:
        raise InputError(f"{wanted}, but it is {checks.shown(value)}.")
    return list(value)


def _orders(values: list[Any], letters: str) -> list[int]:
    limits = MAX_ORDER, MAX_DIFFERENCES, MAX_ORDER
    return [
        checks.whole_number(v, f"The order {k}", 0, most)
        for v, k, most in zip(values, letters, limits, strict=True)
    ]


def _period(given: object, series: Any) -> int:
    if given is not None:
        return checks.whole_number(given, "The period m of seasonal_order", 2, MAX_LAGS)
    if period := season_length(series.index):
        return period
    raise InputError(f"The index of y does not tell how long a season is, so {_FOUR}.")


def least_length(model: Model, method: str) -> int:
    """Enough for each coefficient and the variance, and for the longest lag to be seen."""
    for_count = len(model.terms) + 2 + (model.ar_span if method == "css" else 0)
    return model.lost + max(for_count, model.ar_span, model.ma_span, model.m * max(model.P, model.Q) + 1)


def differenced(series: pd.Series, model: Model, method: str) -> Floats:
    """w, the series that the ARMA part is fitted to, once it is known to be long enough and to vary."""
    require_length(series, least_length(model, method), model.name, "Use smaller orders or a longer series.")
    if model.cost(len(series)) > _MOST_COST:
        raise InputError(
            f"Fitting {model.name} to {len(series)} values would take many minutes. "
            "Use smaller orders, a shorter season, or only the latest values."
        )
    y = series.to_numpy()
    w, size = model.difference(y), float(np.abs(y).max())
    if is_flat(y, size):
        raise InputError(
            f"y is constant: every value is {y[0]:g}, so there is nothing for {model.name} to estimate. "
            "Check that you chose the right column and period."
        )
    if is_flat(w, size * 2 ** (model.d + model.D)):
        raise InputError(
            "After differencing, y is constant: it follows an exact line or pattern, with no noise for "
            f"{model.name} to describe. Use ts.trend_regression, or check that you chose the right column."
        )
    return w


def read_start(start: object, model: Model) -> Floats:
    values, names = np.array(coefficients(start, "start", 4 * MAX_ORDER)), model.terms[: model.size]
    if len(values) != model.size:
        raise InputError(
            f"start must hold one value for each of {names}, but it has {len(values)}. The mean needs none."
        )
    if not (np.abs(model.to_partials(values[None])) < 1).all():
        raise InputError("start must be a stationary and invertible model. Use smaller values, such as 0.1.")
    return values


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
        return Values({**figures, "sigma2": estimate.sigma2})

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
        model, scaled = self.estimate.model, self.estimate.errors.scaled
        if lags is None:
            # A model with no seasonal part is the one most likely to leave a season in its residuals.
            season = model.m if model.is_seasonal else season_length(self.y.index)
            usual = lags_to_test(len(scaled), season)
            lags = min(max(usual, model.size + 3), len(scaled) - 1, MAX_LAGS)
        return ljung_box(scaled / self.estimate.criterion.scale, lags, model.size, significance)

    def diagnostics(self, lags: int | None = None, significance: float = 0.05) -> Diagnostics:
        """Four plots of the residuals, with tests of independence, normality, zero mean and constant variance."""
        scaled, white = self.estimate.errors.scaled, self.ljung_box(lags, significance)
        t = periods(len(scaled), len(self.y) - len(scaled))
        tests = {
            "independence": white,
            "normality": normality(scaled, white.significance),
            "zero mean": zero_mean(scaled, white.significance),
            **variance_tests(scaled, None, white.significance, autocorrelated=white.reject),
        }
        return Diagnostics(
            residuals=scaled.copy(), fitted=self._fitted[t - 1], tests=tests, first_t=int(t[0])
        )

    def overfit(self, significance: float = 0.05) -> "Overfit":
        """Fit the model again with p + 1, and with q + 1, and test each added term."""

        return _overfit(self, checks.fraction(significance, "significance"))

    def psi_table(self, k: int = 10) -> Working:
        """The first k ψ weights, from ψ_0 = 1, with any differences multiplied in."""
        return psi_working(self.estimate.recursion, checks.whole_number(k, "k", most=MAX_HORIZON))

    def forecast_steps(self, h: int = 3, level: float = 0.95) -> Forecasts:
        """The next h forecasts and their intervals as a step table."""
        return Forecasts(
            y=self.y,
            recursion=self.estimate.recursion,
            shocks=self.estimate.errors.shocks,
            sigma2=self.estimate.sigma2,
            h=checks.horizon(h),
            level=checks.fraction(level, "level"),
            is_signed=self.is_signed,
        )

    def forecast_interval(self, h: int = 1, level: float = 0.95) -> pd.DataFrame:
        """forecast ± z × std_error, for normal shocks. The coefficients are treated as known."""
        table = self.forecast_steps(h, level).intervals
        self._doubt_sign(table["forecast"], table["lower"])
        return table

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
            self.y, estimate.recursion, estimate.criterion.method, estimate.errors, ESTIMATED
        )

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of a cell, of "constant" or a measure, of "psi" at lag t, or, with t past the
        data, of "forecast", "std_error", "lower" or "upper"."""
        n = len(self.y)
        if column == "psi":
            return self.psi_table(checks.whole_number(t, "The lag of ψ", 0, MAX_HORIZON - 1) + 1).explain(
                column, t
            )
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
        return fan(self.y, ahead.points, [ahead.limits(0.95), ahead.limits(0.8)], "80% and 95% intervals")


# ── What a fitted model prints, with the conventions that a reader of other programs needs.

_DICKEY_FULLER = 14  # n(1 - φ) of a random walk with a fitted mean stays below this 95 times in 100
_CONVENTIONS = {
    "ml": "The likelihood is exact, as in R's arima. σ^2 = SSE/{n}.",
    "uls": "As with Minitab's backforecasts, which SSE leaves out. σ^2 = SSE/({n} − {k}), Minitab's MS.",
    "css": "{given}Earlier errors count as 0, as in R's method CSS. σ^2 = SSE/{n}.",
}


def _summary(fit: ArimaFit) -> list[Block]:
    estimate = fit.estimate
    model, method = estimate.model, estimate.criterion.method
    table = [Frame(fit.coefficients, most_rows=len(model.terms))] if model.terms else []
    forms = [estimate.recursion.backshift] * bool(model.size + model.lost)
    return [
        Heading(f"{fit.title}, by {METHODS[method]}"),
        *table,
        *forms,
        fit.equation,
        Pairs(_figures(fit)),
        *take_care(" ".join(estimate.doubts)),
        _unit_root(fit),
        Marked(f"{_search(fit)} {_conventions(fit)}".strip()),
    ]


def _figures(fit: ArimaFit) -> dict[str, Any]:
    model, statistics = fit.estimate.model, fit.statistics
    figures = {"constant c": fit.constant} if model.constant else {}
    figures |= {Marked("σ^2"): statistics["sigma2"], "SSE": statistics["sse"]}
    figures |= {
        "log-likelihood": statistics["log_likelihood"],
        "AIC": statistics["aic"],
        "BIC": statistics["bic"],
    }
    verdicts = {
        "stationary after differencing" if model.lost else "stationary": (model.ar_span, fit.is_stationary),
        "invertible": (model.ma_span, fit.is_invertible),
    }
    return figures | {
        name: "yes" if clear else "borderline" for name, (used, clear) in verdicts.items() if used
    }


def _unit_root(fit: ArimaFit) -> str:
    """Every fit is stationary by construction, even that of a random walk."""
    estimate = fit.estimate
    if estimate.model.lost or not estimate.model.p or not fit.is_stationary:
        return ""
    if len(fit.y) * estimate.nearest_to_one("ar") > _DICKEY_FULLER:
        return ""
    return (
        "The fitted model is stationary, but a series with a unit root can give such a fit too. See ts.adf."
    )


def _search(fit: ArimaFit) -> str:
    if not fit.estimate.model.size or not fit.converged:
        return ""
    return f"The search converged, starting from {fit.estimate.descent.origin}."


def _conventions(fit: ArimaFit) -> str:
    estimate = fit.estimate
    model, n = estimate.model, len(estimate.errors.scaled)
    skipped = len(fit.y) - n
    given = f"The first {f'{skipped} values are' if skipped > 1 else 'value is'} taken as given. " * bool(
        skipped
    )
    words = _CONVENTIONS[estimate.criterion.method].format(n=n, k=len(model.terms), given=given)
    if model.constant:
        words += (
            " The drift is the mean of the differences." if model.lost else " R prints the mean as intercept."
        )
    return f"{words} AIC and BIC count σ^2. {SIGNS}"


# ── Overfitting as a check: does one more AR or MA term add anything?


def remark(fit: ArimaFit) -> str:
    """The reason to doubt a fit, in a word or two; empty when there is none."""
    if fit.on_boundary:
        return "on the boundary"
    if not fit.converged:
        return "not converged"
    return "too few values" if fit.estimate.shortage else "no clear optimum" if fit.estimate.doubts else ""


def _overfit(fit: ArimaFit, significance: float) -> "Overfit":
    model = fit.estimate.model
    fits = {
        f"ar{model.p + 1}": _larger(fit, replace(model, p=model.p + 1), model.p),
        f"ma{model.q + 1}": _larger(fit, replace(model, q=model.q + 1), model.p + model.q),
    }
    return Overfit(original=fit, fits=fits, significance=significance)


def _larger(fit: ArimaFit, model: Model, place: int) -> ArimaFit:
    """One more term cannot fit worse. A search that says so has missed the valley that `fit` lies in."""
    method = fit.estimate.criterion.method
    found = fit_model(fit.y, model, method)
    if found.estimate.descent.heights[-1] <= fit.estimate.descent.heights[-1] or not fit.estimate.model.size:
        return found
    again = fit_model(fit.y, model, method, np.insert(fit.estimate.coefficients, place, 0))
    return min(found, again, key=lambda other: other.estimate.descent.heights[-1])


@frozen
class Overfit(Tabular):
    """`fits` holds the two larger models, by the name of the term that each one adds."""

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
                "note": remark(fit),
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
            return f"The model itself has a note against it: {note}."
        if "aic" in table and (gain := table["aic"].iloc[0] - table["aic"].min()) > WEAK_GAP:
            return f"The AIC of {table['aic'].idxmin()} is lower all the same, by {gain:.2f}."
        try:
            white = not original.ljung_box(significance=self.significance).reject
        except InputError:  # too few residuals to test
            white = True
        return "" if white else "The residuals are still autocorrelated, so try other terms, or a season."

    def report(self) -> Sequence[Block]:
        level, name = f"at the {100 * self.significance:g}% level", self.original.estimate.model.name
        if self.needed:
            verb = "is" if len(self.needed) == 1 else "are each"
            verdict = Notice(
                f"{checks.listed(self.needed)} {verb} significant {level}.",
                "Consider a larger model.",
                "doubt",
            )
        elif objection := self._objection():
            finding = f"No added term is significant {level} in a fit that can be trusted."
            verdict = Notice(f"{finding} {objection}", "Not settled.", "doubt")
        elif any(map(remark, self.fits.values())):
            verdict = Notice(
                f"No added term is significant {level} in a fit that can be trusted.", f"Keep {name}."
            )
        else:
            verdict = Notice(f"Neither added term is significant {level}.", f"Keep {name}.", "good")
        table = self.table
        return [
            Heading("One more term"),
            Frame(table if table["note"].any() else table.drop(columns="note")),
            verdict,
        ]

    def chart(self) -> Chart:
        return compare({fit.title: fit for fit in (self.original, *self.fits.values())}).chart()
