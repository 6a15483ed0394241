"""Demos of Part II."""

import math

import numpy as np

from tslab.classroom import datasets
from tslab.classroom.explorer import Explorer, Menu, Plan, Slider
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel, Points
from tslab.core.distributions import normal, student_t
from tslab.core.notation import Marked
from tslab.core.report import Pairs
from tslab.core.speech import say, say_in
from tslab.fits.durbin_watson import durbin_watson
from tslab.fits.lags import halfway
from tslab.fits.result import Scene
from tslab.fits.trend import trend_regression
from tslab.methods import Floats, periods
from tslab.methods.lags import median_lag
from tslab.methods.regression import line

_SERIES, _LENGTH, _SLOPE = 4000, 40, 0.5
_LAGS = 16


def _rho(value: float) -> Slider:
    return Slider("rho", say("ρ of the errors"), -0.9, 0.9, value, 0.05)


def _ar1(shocks: Floats, rho: float) -> Floats:
    """Errors with autocorrelation ρ and variance 1, so that only their order changes with ρ."""
    errors = shocks.copy()
    for t in range(1, len(errors)):
        errors[t] = rho * errors[t - 1] + math.sqrt(1 - rho**2) * shocks[t]
    return errors


def least_squares_line() -> Explorer:
    """Move a line through nine months of revenue, and try to make its SSE as small as least squares does."""
    y = datasets.load("revenue").to_numpy()
    t, best = periods(len(y)), line(y)
    best_intercept, best_slope = best["intercept"], best["slope"]
    least = float(np.sum((y - best_intercept - best_slope * t) ** 2))

    def scene(slope: float, intercept: float) -> Scene:
        fitted = intercept + slope * t
        gaps = np.column_stack([y, fitted, np.full(len(y), np.nan)]).ravel()
        layers: list[Layer] = [
            Points(t, y, say("data")),
            Line(t, fitted, say("your line"), "fit"),
            Line(np.repeat(t, 3), gaps, say("residuals"), "alert"),
        ]
        figures = {say("your SSE"): float(np.sum((y - fitted) ** 2)), say("least SSE"): least}
        panel = Panel(layers, say("Revenue and a line"), ylabel=say("revenue"), ylim=(9, 19))
        return Scene(picture=Chart([panel]), blocks=[Pairs(figures)])

    sliders = (
        Slider("slope", say("slope b_1"), 0, 1, 0.2, 0.01),
        Slider("intercept", say("intercept b_0"), 10, 14, 13, 0.1),
    )
    return Plan(sliders, scene).start()


def slope_simulation() -> Explorer:
    """Fit a line to thousands of simulated series, and compare the slopes' spread with their standard error."""
    shocks = np.random.default_rng(6).standard_normal((_LENGTH, _SERIES))
    t = periods(_LENGTH) - (_LENGTH + 1) / 2
    edges = np.linspace(_SLOPE - 0.12, _SLOPE + 0.12, 61)
    curve, critical = np.linspace(edges[0], edges[-1], 241), student_t(_LENGTH - 2).quantile(0.975)

    def scene(rho: float) -> Scene:
        y = _SLOPE * t[:, None] + _ar1(shocks, rho)
        slopes = t @ y / (t @ t)
        residuals = y - y.mean(axis=0) - np.outer(t, slopes)
        std_errors = np.sqrt(np.sum(residuals**2, axis=0) / (_LENGTH - 2) / (t @ t))
        claimed, width = float(std_errors.mean()), edges[1] - edges[0]
        heights = np.histogram(slopes, edges)[0] / _SERIES / width
        layers: list[Layer] = [
            Bars(edges[1:] - width / 2, heights, say("the slopes found"), width=0.8 * width),
            Line(
                curve,
                normal().density((curve - _SLOPE) / claimed) / claimed,
                say("what the output claims"),
                "alert",
            ),
            Guide(x=_SLOPE),
        ]
        covered = float(np.mean(np.abs(slopes - _SLOPE) <= critical * std_errors))
        blocks = (
            Pairs({say("true slope"): _SLOPE, say("mean of the slopes"): round(float(slopes.mean()), 3)}),
            Pairs(
                {say("their standard deviation"): float(slopes.std(ddof=1)), say("mean std_error"): claimed}
            ),
            Pairs({say("95% intervals that hold the true slope"): f"{100 * covered:.0f}%"}),
        )
        title = say("Slopes of {count} simulated series, n = {n}").format(count=_SERIES, n=_LENGTH)
        return Scene(
            picture=Chart([Panel(layers, title, say("slope"), say("density"), ylim=(0, 50))]), blocks=blocks
        )

    return Plan([Slider("rho", say("ρ of the errors"), -0.6, 0.9, 0.7, 0.05)], scene).start()


def autocorrelated_errors() -> Explorer:
    """A line plus simulated AR(1) errors: the residuals, and where d falls among its five zones."""
    sizes = Menu("n", say("rows n"), (15, 30, 60, 120), 30)
    return Plan([_rho(0.7), sizes, Slider("sample", say("sample"), 1, 20, 1, draws=True)], _errors).start()


def _errors(rho: float, n: int, sample: int) -> Scene:
    t = periods(n)
    fit = trend_regression(
        10 + _SLOPE * t + _ar1(np.random.default_rng([12, sample]).standard_normal(n), rho)
    )
    test, e = durbin_watson(fit, "two_sided"), fit.residuals.to_numpy()
    layers = Guide(y=0), Line(t, e, markers=n <= 60)
    residuals = Panel(layers, say("Residuals (simulated data)"), ylabel=say("residual"), ylim=(-3.6, 3.6))
    figures = {
        "d": test.statistic,
        "2(1 − ρ)": 2 * (1 - rho),
        Marked("d_L"): test.lower,
        Marked("d_U"): test.upper,
        say("zone"): _zone_in_words(test.zone),
        say("two-sided p-value"): test.p_value,
    }
    return Scene(picture=Chart([residuals, *test.chart().panels], columns=2), blocks=[Pairs(figures)])


def _zone_in_words(zone: str) -> str:
    return {
        "positive": say("positive"),
        "negative": say("negative"),
        "none": say_in("zone", "none"),
        "inconclusive": say("inconclusive"),
    }[zone]


def koyck_decay() -> Explorer:
    """Koyck's lag weights, and their running total on its way to the long-run effect."""
    sliders = (
        Slider("decay", say("decay C"), 0.05, 0.9, 0.5, 0.05),
        Slider("beta0", say("first effect β_0"), 0.1, 1, 1, 0.1),
    )
    return Plan(sliders, _decay).start()


def _decay(decay: float, beta0: float) -> Scene:
    lags, long_run = np.arange(_LAGS), beta0 / (1 - decay)
    weights = beta0 * decay**lags
    total = (
        Line(lags, weights.cumsum(), say("so far"), "fit", markers=True),
        Guide(y=long_run, label=say("long run")),
    )
    panels = [
        Panel(
            [Bars(lags, weights)],
            say("x is 1 higher for one period"),
            "lag j",
            say("effect on y"),
            ylim=(0, 1.05),
        ),
        Panel(total, say("x stays 1 higher"), "lag j", say("effect on y"), ylim=(0, 10.5)),
    ]
    figures = {
        say("long run"): long_run,
        say("mean lag"): decay / (1 - decay),
        say("median lag"): median_lag(decay),
    }
    return Scene(picture=Chart(panels, columns=2), blocks=[Pairs(figures), halfway(decay)])
