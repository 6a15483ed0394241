"""`ts.explore`, and the sliders and menus that it offers for each method."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.explorer import Control, Explorer, Menu, Plan, Slider, translated
from tslab.core import checks, frozen
from tslab.core.chart import Chart, Panel, Points, observed, time_panel
from tslab.core.checks import InputError
from tslab.core.report import Block, Frame, Notice, Pairs, Steps
from tslab.core.series import as_series
from tslab.core.speech import later, say, say_in
from tslab.core.timeindex import season_length
from tslab.fits.arima import ArimaFit, arima
from tslab.fits.arima_likelihood import METHODS
from tslab.fits.autoregression import CHUNK
from tslab.fits.bootstrap import NAMED, bootstrap, checked_sample
from tslab.fits.bootstrap_forecast import bootstrap_forecast
from tslab.fits.box_cox import box_cox
from tslab.fits.corrections import HildrethLu, cochrane_orcutt, hildreth_lu
from tslab.fits.correlogram import Correlogram, box_pierce, correlogram, ljung_box, spike_panel, usual_lags
from tslab.fits.decomposition import TRENDS, decompose
from tslab.fits.differencing import difference
from tslab.fits.durbin_watson import durbin_watson, durbin_watson_bounds
from tslab.fits.exponential import brown, damped_holt, exponential_smoothing, holt
from tslab.fits.identification import eacf
from tslab.fits.lags import KOYCK_METHODS, ardl, distributed_lag, koyck, select_lags
from tslab.fits.lcg import Generated, lcg
from tslab.fits.moving_averages import double_moving_average, moving_average, naive
from tslab.fits.outliers import detect_outliers
from tslab.fits.regression import regress
from tslab.fits.regressors import paired
from tslab.fits.result import Result, Scene
from tslab.fits.serial_tests import ALTERNATIVES, breusch_godfrey, tested_fit
from tslab.fits.trend import trend_regression
from tslab.fits.unit_roots import KPSS_CRITICAL, DickeyFuller, adf, kpss, usual_kpss_lags, usual_max_lags
from tslab.fits.winters import KINDS, WINTERS_STARTS, holt_winters
from tslab.methods.autocorrelation import autocorrelations
from tslab.methods.exponential_smoothing import BROWN_STARTS, HOLT_STARTS, SINGLE_STARTS


def explore(method: Callable[..., Any], /, *data: Any, **fixed: Any) -> Explorer:
    """Try a method's settings with sliders.

    Parameters
    ----------
    method : function
        A method without brackets, such as ts.moving_average.
    *data
        What the method takes first, such as y.
    **fixed
        A setting given by name, such as alpha=0.2, is held fixed and gets no slider.

    Notes
    -----
    Chapter 00.

    Examples
    --------
    >>> import tslab as ts
    >>> explorer = ts.explore(ts.moving_average, [5, 7, 6, 4, 8])
    >>> explorer.set(window=2).result.forecast(1).tolist()
    [6.0]
    """
    planner = _planner(method)
    try:
        fixed = inspect.signature(method).bind_partial(*data, **fixed).arguments
    except TypeError as error:
        raise InputError(
            say("ts.{name} {error}. See help(ts.{name}).").format(error=error, name=method.__name__)
        ) from None
    needed = [p.name for p in inspect.signature(planner).parameters.values() if p.default is p.empty]
    if missing := [name for name in needed if name not in fixed and name != "fixed"]:
        raise InputError(
            say("Give the data too: ts.explore(ts.{name}, {missing}).").format(
                name=method.__name__, missing=", ".join(missing)
            )
        )
    plan = planner(**fixed)
    compute = partial(plan.compute or method, **{**fixed, **plan.data})
    controls = [control for control in plan.controls if control.name not in fixed]
    return replace(plan, compute=compute, controls=controls).start()


def _planner(method: Any) -> Callable[..., Plan]:
    bare = inspect.unwrap(method)
    if planner := next((planner for known, planner in PLANS.items() if known is bare), None):
        return planner
    name = getattr(method, "__name__", None) or checks.shown(method)
    raise InputError(
        say(
            "There is no explorer for {name}. Give a method without brackets, and then the data, "
            "such as ts.explore(ts.moving_average, y)."
        ).format(name=name)
    )


# ── The controls of the smoothing methods.

_WIDEST = 30


def _season() -> Menu:
    return Menu("seasonal", say("Season"), list(KINDS))


def _constant(name: str, label: str, value: float, margin: float = 0.0) -> Slider:
    return Slider(name, label, margin, 1 - margin, value, 0.01, fittable=True)


def _period(y: pd.Series) -> list[Control]:
    return [] if season_length(y.index) else [Slider("period", say("period m"), 2, min(len(y) // 2, 52), 4)]


def _smoothing(controls: Callable[[pd.Series], Sequence[Control]], column: str) -> Callable[..., Plan]:
    def plan(y: Any, **fixed: Any) -> Plan:
        series = as_series(y)
        offered = controls(series)
        # A constant held at None is fitted again on every move.
        costly = any(isinstance(c, Slider) and c.fittable and fixed.get(c.name, 0) is None for c in offered)
        return Plan(offered, data={"y": series}, costly=costly, column=column)

    return plan


# ── The controls of the regressions and their tests.

_MOST_LAGS_OF_X = 8
_MOST_HARMONICS = 12


def _level() -> Menu:
    return Menu("significance", say_in("significance", "Level"), (0.05, 0.01, 0.1))


def _trend(y: Any, period: Any = None, **fixed: Any) -> Plan:
    series = as_series(y)
    known = season_length(series.index) if period is None else checks.number(period, "period")
    most = min(int(known or 12) // 2, _MOST_HARMONICS)
    seasons = translated(*range(most + 1), later("dummies"))
    whole = period is not None and float(period).is_integer()
    controls: list[Control] = [
        Slider("degree", say("degree"), 0, max(1, min(6, len(series) - 2)), 1),
        Menu("harmonics", say("harmonics"), seasons, "dummies" if whole else 0, sliding=True),
    ]
    if known is None:
        controls.append(Slider("period", say("period m"), 2, min(len(series) // 2, 52), 4))
    return Plan(controls, _fit_trend, {"y": series} | ({} if known is None else {"period": known}))


def _fit_trend(harmonics: Any, **settings: Any) -> Result:
    return trend_regression(harmonics=None if harmonics == "dummies" else harmonics, **settings)


def _on_x(controls: Callable[[int], Sequence[Control]], **more: Any) -> Callable[..., Plan]:
    """`controls` is told the most lags that the data can bear."""

    def plan(y: Any, x: Any, **fixed: Any) -> Plan:
        series, regressors = paired(y, x)
        room = (len(series) - 2 - regressors.shape[1]) // (1 + regressors.shape[1])
        sliders = controls(max(1, min(room, _MOST_LAGS_OF_X)))
        return Plan(sliders, data={"y": series, "x": regressors}, **more)

    return plan


def _of_fit(control: Callable[[], Control], **more: Any) -> Callable[..., Plan]:
    def plan(fit: Any, **fixed: Any) -> Plan:
        tested_fit(fit, "durbin_watson")
        return Plan([control(), _level()], **more)

    return plan


@frozen
class _Trial(HildrethLu):
    """The fit at a ρ of the student's choice, on the curve of the whole grid."""

    def brief(self) -> Sequence[Block]:
        figures = {"SSE": self.statistics["sse"], say("d after"): self.statistics["durbin_watson"]}
        return [Steps(self.transformed.steps), Pairs({**figures, **self.coefficients["estimate"]})]

    def _panels(self) -> list[Panel]:
        return [self.sse_panel(Points([self.rho], [self.statistics["sse"]], say("your ρ")))]


def _along_the_curve(y: Any, x: Any, grid: Any = None) -> Plan:
    best = hildreth_lu(y, x, grid)

    def trial(y: pd.Series, x: pd.DataFrame, rho: float, **_: Any) -> _Trial:
        return _Trial.at(rho, y, x, "", title=best.title, tried=best.tried)

    slider = Slider("rho", "ρ", -0.99, 0.99, 0, 0.01)
    return Plan([slider], trial, {"y": best.y, "x": best.x}, column="y_star")


def _bounds(**fixed: Any) -> Plan:
    sizes = Slider("n", say("rows n"), 6, 100, 24), Slider("k", say("regressors k"), 1, 10, 1)
    return Plan([*sizes, _level()])


# ── The controls of the correlogram, the transformations and the tests of Part III.

_MOST_LAGS = 40
_AUTOMATIC = later("auto")  # a slider cannot hold None


def _by_length(controls: Callable[[int], list[Control]], **options: Any) -> Callable[..., Plan]:
    """`controls` gives the controls for a series of n values."""

    def plan(y: Any, **fixed: Any) -> Plan:
        series = as_series(y, late_start=True)
        return Plan(controls(len(series)), data={"y": series}, **options)

    return plan


def _most_lags(n: int) -> int:
    return max(usual_lags(n), min(n // 3, _MOST_LAGS))


def _steady_correlogram(**settings: Any) -> Correlogram:
    result = correlogram(**settings)
    return replace(result, axis_lags=_most_lags(len(result.y)))


def _portmanteau(n: int) -> list[Control]:
    return [
        Slider("lags", say("lags K"), 1, _most_lags(n), min(10, max(n // 5, 1))),
        Slider("fitted_parameters", say("fitted parameters"), 0, 5, 0),
    ]


def _adf(n: int) -> list[Control]:
    most = max(usual_max_lags(n, "linear"), 0)
    lags = Menu("lags", say_in("control", "lags"), translated(_AUTOMATIC, *range(most + 1)), sliding=True)
    return [lags, Menu("trend", say("Trend"), ["constant", "none", "linear"])]


def _adf_at(lags: Any, **settings: Any) -> DickeyFuller:
    return adf(lags=None if lags == _AUTOMATIC else lags, **settings)


def _kpss(n: int) -> list[Control]:
    lags = Slider("lags", say("lags L"), 0, _most_lags(n), usual_kpss_lags(n))
    return [lags, Menu("trend", say("Trend"), list(KPSS_CRITICAL))]


def _eacf(n: int) -> list[Control]:
    room = max((n - 3) // 4, 1)
    return [
        Slider("max_q", say("largest q"), 1, min(room, 13), min(room, 7)),
        Slider("max_p", say("largest p"), 1, min(room, 7), min(room, 5)),
    ]


def _differences(n: int) -> list[Control]:
    return [Slider("order", say("order d"), 0, 3, 1), Slider("lag", say("lag"), 1, min(n // 2, 52), 1)]


def _differenced(**settings: Any) -> Scene:
    w = difference(**settings)
    picture = Chart([time_panel(w, [observed(w)], say("Differences"))])
    facts = {say_in("a count", "values"): len(w), say("mean"): w.mean()} | (
        {say("standard deviation"): w.std()} if len(w) > 1 else {}
    )
    return Scene(picture=picture, blocks=[Pairs(facts)])


# ── The controls of ARIMA estimation: the order against the checks of the residuals.


@frozen
class _CheckedFit(ArimaFit):
    """The same fit, drawn beside the ACF of its residuals."""

    def chart(self, horizon: int | None = None, test: pd.Series | None = None) -> Chart:
        if horizon or test is not None:
            return super().chart(horizon, test)
        scaled = self.estimate.errors.scaled
        lags = min(max(usual_lags(len(self.y)), 2 * self.estimate.model.m), len(scaled) - 1)
        band = np.full(lags, 1.96 / math.sqrt(len(scaled)))
        fitted = time_panel(self.y, [observed(self.y), *self._fit_layers()], say("One-step forecasts"))
        return Chart(
            [fitted, spike_panel(say("ACF of the residuals"), autocorrelations(scaled, lags), band)], 2
        )

    def brief(self) -> Sequence[Block]:
        figures = {say("model"): self.title, "RMSE": self.accuracy["RMSE"]}
        figures |= {name.upper(): round(self.statistics[name], 2) for name in ("aic", "bic")}
        table = [Frame(self.coefficients)] if self.parameters else []
        try:
            test = self.ljung_box()
        except InputError:
            return [Pairs(figures), say("There are too few residuals for the Ljung-Box test."), *table]
        verdict = (
            say("The residuals are autocorrelated.")
            if test.reject
            else say("The residuals may be white noise.")
        )
        figures[say("Ljung-Box p-value")] = test.p_value
        return [Pairs(figures), Notice("", verdict, "doubt" if test.reject else "good"), *table]


def _checked_fit(y: pd.Series, p: int = 0, d: int = 0, q: int = 0, **settings: Any) -> ArimaFit:
    fit = arima(y, **{"order": (p, d, q), **settings})
    return _CheckedFit(title=fit.title, y=fit.y, parameters=fit.parameters, estimate=fit.estimate)


def _arima(y: Any, **fixed: Any) -> Plan:
    orders: list[Control] = [
        Slider("p", say("AR order p"), 0, 4, 0),
        Slider("d", say("differences d"), 0, 2, 0),
        Slider("q", say("MA order q"), 0, 4, 0),
    ]
    methods = Menu("method", say("Method"), {say(words): name for name, words in METHODS.items()})
    return Plan(
        [*orders * ("order" not in fixed), methods],
        _checked_fit,
        {"y": as_series(y, late_start=True)},
        costly=True,
    )


# ── The controls of the generator and the bootstraps.


_QUICK = CHUNK // 5  # numbers that can be drawn and used while a slider is still moving


def seeds() -> Slider:
    return Slider("seed", say("seed"), 1, 50, 1, draws=True)


def replicates(value: int, counts: tuple[int, ...] = (50, 100, 200, 500, 1000, 2000, 5000)) -> Menu:
    return Menu("replicates", say("replicates B"), counts, value, sliding=True)


def _order(length: int) -> Slider:
    return Slider("order", say("order p"), 1, max(1, min(length // 2 - 1, 6)), 1)


def _whole_cycle(multiplier: int, increment: int, modulus: int, seed: int, n: int | None = None) -> Generated:
    """Enough numbers to close the cycle, so that the lattice is complete."""
    return lcg(
        multiplier,
        increment,
        modulus,
        seed,
        min(checks.whole_number(modulus, "modulus", 2) + 1, 2000) if n is None else n,
    )


def _lcg(**fixed: Any) -> Plan:
    controls: list[Control] = [
        Slider("multiplier", say("multiplier a"), 1, 127, 6),
        Slider("increment", say("increment c"), 0, 31, 1),
        Slider("modulus", say("modulus m"), 2, 256, 17),
        Slider("seed", say("seed Z_0"), 0, 31, 8),
    ]
    return Plan(controls, _whole_cycle, column="Z")


def _bootstrap(x: Any, **fixed: Any) -> Plan:
    sample = checked_sample(x)
    costly = len(sample) * 5000 > _QUICK or "replicates" in fixed or callable(fixed.get("statistic"))
    controls: list[Control] = [replicates(1000), Menu("statistic", say("Statistic"), list(NAMED)), seeds()]
    return Plan(controls, data={"x": sample}, costly=costly, column="value")


def _bootstrap_forecast(y: Any, **fixed: Any) -> Plan:
    series = as_series(y)
    controls: list[Control] = [
        Menu("level", say_in("confidence", "level"), (0.5, 0.8, 0.9, 0.95, 0.99), 0.9, sliding=True),
        _order(len(series)),
        Slider("horizon", say("horizon"), 1, 12, 5),
        replicates(2000),
        seeds(),
    ]
    return Plan(controls, data={"y": series}, costly=True, column="normal_upper")


def _detect_outliers(y: Any, **fixed: Any) -> Plan:
    series = as_series(y)
    controls: list[Control] = [
        Slider("threshold", say("threshold"), 1.5, 5, 2, 0.1),
        _order(len(series)),
        Menu("constant", say("Constant"), {say("yes"): True, say("no"): False}),
        Menu(
            "sequential", say_in("control", "Search"), {say("all at once"): False, say("one at a time"): True}
        ),
    ]
    return Plan(controls, data={"y": series}, costly=len(series) > 100, column="D")


# ── Each method's planner takes its data, and gives its controls.

# A costly one changes its axes at most moves, which takes a full redraw.
PLANS: dict[Callable[..., Any], Callable[..., Plan]] = {
    naive: _smoothing(lambda y: [Slider("period", say("period m"), 1, min(len(y) - 1, 52), 1)], "forecast"),
    moving_average: _smoothing(
        lambda y: [Slider("window", say("window m"), 1, min(len(y) - 1, _WIDEST), 3)], "S"
    ),
    double_moving_average: _smoothing(
        lambda y: [Slider("window", say("window m"), 2, min(len(y) // 2, _WIDEST), 3)], "B"
    ),
    exponential_smoothing: _smoothing(
        lambda y: [
            _constant("alpha", "α", 0.2),
            Menu("initial", say_in("control", "Start"), list(SINGLE_STARTS)),
        ],
        "S",
    ),
    brown: _smoothing(
        lambda y: [
            _constant("alpha", "α", 0.2, margin=0.01),
            Menu("initial", say_in("control", "Start"), list(BROWN_STARTS)),
        ],
        "B",
    ),
    holt: _smoothing(
        lambda y: [
            _constant("alpha", say("α (level)"), 0.3),
            _constant("beta", say("β (trend)"), 0.1),
            Menu("initial", say_in("control", "Start"), list(HOLT_STARTS)),
        ],
        "level",
    ),
    damped_holt: _smoothing(
        lambda y: [
            _constant("phi", say("φ (damping)"), 0.9),
            _constant("alpha", say("α (level)"), 0.3),
            _constant("beta", say("β (trend)"), 0.1),
            Menu("initial", say_in("control", "Start"), list(HOLT_STARTS)),
        ],
        "trend",
    ),
    holt_winters: _smoothing(
        lambda y: [
            _constant("alpha", say("α (level)"), 0.2),
            _constant("beta", say("β (trend)"), 0.1),
            _constant("gamma", say("γ (season)"), 0.1),
            *_period(y),
            _season(),
            Menu("initial", say_in("control", "Start"), list(WINTERS_STARTS)),
        ],
        "level",
    ),
    decompose: _smoothing(
        lambda y: [Menu("trend", say("Trend"), list(TRENDS)), _season(), *_period(y)], "adjusted"
    ),
    trend_regression: _trend,
    regress: _on_x(lambda most: [], column="fitted"),
    durbin_watson: _of_fit(lambda: Menu("alternative", "H_1", list(ALTERNATIVES)), column="change"),
    durbin_watson_bounds: _bounds,
    breusch_godfrey: _of_fit(lambda: Slider("order", say("order"), 1, 12, 1), costly=True),
    cochrane_orcutt: _on_x(lambda most: [Slider("iterations", say("iterations"), 1, 15, 1)], column="rho"),
    hildreth_lu: _along_the_curve,
    distributed_lag: _on_x(lambda most: [Slider("lags", say_in("control", "lags"), 0, most, 1)]),
    ardl: _on_x(
        lambda most: [
            Slider("x_lags", say("lags of x"), 0, most, 0),
            Slider("y_lags", say("lags of y"), 0, most, 1),
        ],
        costly=True,
    ),
    select_lags: _on_x(
        lambda most: [Slider("max_lags", say("most lags"), 1, most, min(4, most))], costly=True
    ),
    koyck: _on_x(lambda most: [Menu("method", say("Method"), list(KOYCK_METHODS))]),
    correlogram: _by_length(
        lambda n: [Slider("lags", say("lags K"), 1, _most_lags(n), usual_lags(n))],
        compute=_steady_correlogram,
        column="acf",
    ),
    ljung_box: _by_length(_portmanteau, costly=True),
    box_pierce: _by_length(_portmanteau, costly=True),
    difference: _by_length(_differences, compute=_differenced, costly=True),
    box_cox: _by_length(lambda n: [Slider("power", say("power λ"), -2, 2, 1, 0.05)], column="transformed"),
    adf: _by_length(_adf, compute=_adf_at),
    kpss: _by_length(_kpss),
    eacf: _by_length(_eacf, costly=True),
    arima: _arima,
    lcg: _lcg,
    bootstrap: _bootstrap,
    bootstrap_forecast: _bootstrap_forecast,
    detect_outliers: _detect_outliers,
}
