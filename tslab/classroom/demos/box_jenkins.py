"""Demos of Part III."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.explorer import Control, Explorer, Menu, Plan, Slider, translated
from tslab.core import SeriesLike, checks
from tslab.core.chart import Band, Bars, Chart, Guide, Layer, Line, Note, Panel, Points, observed, time_panel
from tslab.core.checks import InputError
from tslab.core.distributions import student_t
from tslab.core.notation import Marked, format_number
from tslab.core.report import Block, Notice, Pairs, Steps
from tslab.core.series import varying_series
from tslab.core.speech import later, say, say_in
from tslab.core.timeindex import season_length
from tslab.fits.arima import ArimaFit, arima, fit_model
from tslab.fits.arima_model import Model
from tslab.fits.arima_search import surface_panel
from tslab.fits.arima_tables import conditional_residuals
from tslab.fits.autoregression import generator
from tslab.fits.correlogram import correlogram, spike_panel
from tslab.fits.differencing import difference
from tslab.fits.intervals import fan
from tslab.fits.process import ArimaProcess
from tslab.fits.result import Scene
from tslab.fits.unit_roots import LAWS, adf, kpss
from tslab.methods import Floats, periods
from tslab.methods.autocorrelated_errors import transform
from tslab.methods.autocorrelation import autocorrelations, bartlett
from tslab.methods.stationarity import TREND_TERMS

# ── What a stochastic process is, and what an autocorrelation measures.

_LENGTH, _PATHS, _DRAWN = 100, 2000, 12


def realizations() -> Explorer:
    """Many simulated paths of one process, with their mean and variance at one time t."""
    controls: list[Control] = [
        Slider("time", say("time t"), 1, _LENGTH, 25),
        Menu(
            "process",
            say("Process"),
            translated(later("random walk"), later("white noise"), later("noise around a trend")),
        ),
    ]
    return Plan(controls, _realizations).start()


@cache
def _paths(process: str) -> tuple[Floats, Floats, Floats]:
    """The paths in rows, then the true mean and variance at each t."""
    t, shocks = periods(_LENGTH), generator(9).standard_normal((_PATHS, _LENGTH))
    if process == "random walk":
        return shocks.cumsum(axis=1), 0.0 * t, 1.0 * t
    mean = t * (0.0 if process == "white noise" else 0.1)
    return mean + shocks, mean, np.ones(_LENGTH)


def _realizations(time: int, process: str) -> Scene:
    t, (paths, mean, variance) = periods(_LENGTH), _paths(process)
    now, reach = paths[:, time - 1], 2 * np.sqrt(variance)
    # A NaN after each path lets one line draw them all.
    others = np.column_stack([paths[: _DRAWN - 1], np.full(_DRAWN - 1, np.nan)]).ravel()
    layers: list[Layer] = [
        Band(t, mean - reach, mean + reach, say("mean ± 2 sd")),
        Line(np.tile(np.r_[t, np.nan], _DRAWN - 1), others, say("other paths"), "guide"),
        Line(t, paths[_DRAWN - 1], say("one path")),
        Points(np.full(_DRAWN, time), now[:_DRAWN], role="alert"),
    ]
    blocks = (
        say("At t = {time}, in theory:").format(time=time),
        Pairs({say("mean"): float(mean[time - 1]), say("variance"): float(variance[time - 1])}),
        say("Across {paths} simulated paths:").format(paths=_PATHS),
        Pairs({say("mean"): round(now.mean(), 2), say("variance"): round(now.var(), 2)}),
    )
    return Scene(picture=Chart([Panel(layers, say("Simulated paths"), ylabel="y")]), blocks=blocks)


def lag_plot(y: SeriesLike | None = None) -> Explorer:
    """Each value against the one k periods earlier. Without y, the level of Lake Huron."""
    series = varying_series(datasets.load("lake_huron") if y is None else y, say("A lag plot"))
    return Plan(
        [Slider("lag", say("lag k"), 1, min(len(series) - 1, 24), 1)], partial(_lag_plot, series)
    ).start()


def _lag_plot(series: pd.Series, lag: int) -> Scene:
    y = series.to_numpy()
    earlier, now, room = y[:-lag], y[lag:], 0.06 * np.ptp(y)
    alike = (earlier - y.mean()) * (now - y.mean()) >= 0
    layers: list[Layer] = [
        Guide(x=y.mean()),
        Guide(y=y.mean()),
        Points(earlier[alike], now[alike], say("same side"), "fit"),
        Points(earlier[~alike], now[~alike], say("opposite sides"), "alert"),
    ]
    view = y.min() - room, y.max() + room
    panel = Panel(
        layers, say("Pairs, k periods apart"), Marked("y_{t-k}"), Marked("y_t"), xlim=view, ylim=view
    )
    counts = {
        say("on the same side of the mean"): int(alike.sum()),
        say("on opposite sides"): int((~alike).sum()),
    }
    name = Marked(say("autocorrelation {symbol}").format(symbol=f"r_{{{lag}}}"))
    blocks = Pairs(counts), Pairs({name: autocorrelations(y, lag)[-1]})
    return Scene(picture=Chart([panel]), blocks=blocks)


# ── How the coefficients of an ARMA process shape its paths, its ACF and its PACF.

LAGS = 12
_LENGTHS = (50, 100, 200, 500, 1000)
_ROOT_VIEW = 3.0


def length_menu(n: int) -> Menu:
    return Menu("n", say("length n"), _LENGTHS, n)


def sample_panels(process: ArimaProcess, n: int, seed: int, truth: bool = True) -> list[Panel]:
    """A simulated path, its ACF and its PACF. With `truth`, the true values are marked where they exist."""
    y = process.simulate(n, seed).to_numpy()
    sample, known = correlogram(y, LAGS), truth and process.is_stationary
    # Without the unit, every path fits the same axes.
    scaled = (y - y.mean()) / max(y.std(), np.abs(y - y.mean()).max() / 3.9)
    panels = [
        Panel(
            [Guide(y=0), Line(periods(n), scaled)],
            say("Simulated path"),
            ylabel=say("scaled y"),
            ylim=(-4, 4),
        )
    ]
    for name, title, function in (
        ("acf", say("Sample ACF"), process.acf),
        ("pacf", say("Sample PACF"), process.pacf),
    ):
        true = Points(
            periods(LAGS),
            function(LAGS) if known else np.full(LAGS, np.nan),
            say_in("value", "true") * truth,
            "alert",
        )
        values = sample.steps.column(name).values
        panels.append(spike_panel(title, values, sample.limits(name), true))
    return panels


def arma(phi1: float = 0.7, phi2: float = 0.0, theta1: float = 0.0, theta2: float = 0.0) -> Explorer:
    """A path, and the sample against the true ACF and PACF, of an ARMA process. The sliders start as given."""
    start = ArimaProcess([phi1, phi2], [theta1, theta2])
    controls: list[Control] = [
        Slider("phi1", "φ_1", -1.2, 1.2, start.ar[0], 0.05),
        Slider("phi2", "φ_2", -1, 1, start.ar[1], 0.05),
        length_menu(200),
        Slider("theta1", "θ_1", -2, 2, start.ma[0], 0.05),
        Slider("theta2", "θ_2", -1, 1, start.ma[1], 0.05),
        Slider("seed", say("sample number"), 1, 30, 1, draws=True),
    ]
    return Plan(controls, _arma).start()


def _trimmed(*coefficients: float) -> list[float]:
    return np.trim_zeros([round(value, 9) for value in coefficients], "b")


def _arma(phi1: float, phi2: float, theta1: float, theta2: float, n: int, seed: int) -> Scene:
    process = ArimaProcess(_trimmed(phi1, phi2), _trimmed(theta1, theta2))
    facts = {say("invertible"): process.is_invertible}
    return Scene(picture=Chart(sample_panels(process, n, seed), 3), blocks=_facts(process, facts))


def _facts(process: ArimaProcess, more: dict) -> list[Block]:
    facts = {
        say("model"): process.name,
        say("equation"): process.equation,
        say("stationary"): process.is_stationary,
    } | more
    return [Pairs(facts | ({say("variance"): process.variance} if process.is_stationary else {}))]


def ar2_triangle() -> Explorer:
    """Where an AR(2) is stationary: its place in the triangle, its roots, a path, its ACF and its PACF."""
    controls = [Slider("phi1", "φ_1", -2.1, 2.1, 1.0, 0.05), Slider("phi2", "φ_2", -1.1, 1.1, -0.6, 0.05)]
    return Plan(controls, _ar2).start()


def _ar2(phi1: float, phi2: float) -> Scene:
    process = ArimaProcess(_trimmed(phi1, phi2))
    roots = process.roots
    real, imaginary, modulus = (roots[name].to_numpy() for name in roots)
    facts = {
        say("roots"): say("complex")
        if imaginary.any()
        else say_in("roots", "real")
        if len(roots)
        else say("none"),
        say("their distance from 0"): checks.listed([f"{size:.2f}" for size in modulus] or [say("none")]),
    }
    path, acf, pacf = sample_panels(process, 150, seed=1)
    panels = [_triangle(phi1, phi2), _circle(real, imaginary), replace(path, ylabel=""), acf, pacf]
    return Scene(picture=Chart(panels, 3), blocks=_facts(process, facts))


def _triangle(phi1: float, phi2: float) -> Panel:
    x = np.linspace(-2, 2, 41)
    layers: list[Layer] = [
        Band(x, -1, 1 - np.abs(x)),
        Line([-2, 0, 2, -2], [-1, 1, -1, -1], role="fit"),
        Line(x, -(x**2) / 4, role="guide"),
        Note(0, 0.25, say_in("roots", "real")),
        Note(0, -0.8, say("complex")),
        Points([phi1], [phi2], role="alert"),
    ]
    return Panel(
        layers, say("Stationary inside"), Marked("φ_1"), Marked("φ_2"), xlim=(-2.3, 2.3), ylim=(-1.2, 1.2)
    )


def _circle(real: np.ndarray, imaginary: np.ndarray) -> Panel:
    turn = np.linspace(0, 2 * np.pi, 61)
    layers: list[Layer] = [
        Guide(y=0),
        Line(np.cos(turn), np.sin(turn), role="fit"),
        Points(real, imaginary, role="alert"),
    ]
    view = (-_ROOT_VIEW, _ROOT_VIEW), (-2.0, 2.0)
    return Panel(
        layers,
        say("Roots and unit circle"),
        say_in("roots", "real"),
        say("imaginary"),
        (),
        *view,
        square=True,
    )


# ── Making a series stationary, and why the unit-root test needs its own table.

_REPLICATES, _TESTED_LENGTHS = 4000, (25, 50, 100, 200)
_BINS = np.linspace(-8, 4, 61)


def make_stationary(y: SeriesLike | None = None) -> Explorer:
    """Differences and a Box-Cox power against the ADF and KPSS verdicts. Without y, the airline passengers."""
    series = varying_series(datasets.load("air_passengers") if y is None else y, say("This demo"), least=12)
    controls: list[Control] = [Slider("order", say("differences d"), 0, 3, 0)]
    if series.min() > 0:
        controls.append(Slider("power", say("power λ"), -1, 2, 1, 0.1))
    if m := season_length(series.index):
        controls.append(
            Menu("period", say("Seasonal difference"), {say("none"): 0, say("at lag {m}").format(m=m): m})
        )
    return Plan(controls, partial(_stationarity, series)).start()


def _stationarity(y: pd.Series, order: int, power: float = 1, period: int = 0) -> Scene:
    w = y.to_numpy()
    if power != 1:  # around the geometric mean, so that w keeps the unit of y and spreads can be compared
        centre = np.log(w).mean()
        w = np.exp(centre) * transform(np.log(w) - centre, power)
    w = difference(difference(w, 1, period) if period else w, order).to_numpy()
    unit_root, level = adf(w), kpss(w)
    lags = min(len(y) // 3, 26)
    r = autocorrelations(w, min(lags, len(w) - 1))
    scaled = Line(periods(len(w), len(y) - len(w)), (w - w.mean()) / np.abs(w - w.mean()).max())
    view = {"xlim": (0, len(y) + 1), "ylim": (-1.1, 1.1), "ylabel": say("rescaled")}
    panels = [
        time_panel(y, [Guide(y=0), scaled], say("The series now"), **view),  # type: ignore[arg-type]
        spike_panel(say("Its ACF"), r, 1.96 * bartlett(r, len(w))),
    ]
    facts = {
        say("ADF p-value"): unit_root.p_value,
        say("ADF says"): say("stationary") if unit_root.reject else say("may have a unit root"),
        say("KPSS says"): say("not stationary") if level.reject else say("may be stationary"),
        say("standard deviation"): float(w.std(ddof=1)),
        Marked("r_1"): float(r[0]),
    }
    return Scene(picture=Chart(panels, 2), blocks=[Pairs(facts)])


def tau_against_t() -> Explorer:
    """The Dickey-Fuller τ of many simulated AR(1) series, against Student's t. At φ = 1 they are random walks."""
    controls: list[Control] = [
        Slider("phi", say("true φ"), 0.7, 1, 1, 0.01),
        Menu("trend", say("Trend"), ["constant", "none", "linear"]),
        Menu("n", say("length n"), _TESTED_LENGTHS, 100),
    ]
    return Plan(controls, _taus).start()


@cache
def _shocks() -> Floats:
    return generator(11).standard_normal((max(_TESTED_LENGTHS), _REPLICATES))


def simulated_taus(phi: float, trend: str, n: int) -> tuple[Floats, Floats]:
    """Series in columns, and the τ of each: all their regressions at once."""
    y = _shocks()[:n].copy()
    for t in range(1, n):
        y[t] += phi * y[t - 1]
    level, change = y[:-1], np.diff(y, axis=0)
    fixed = np.linalg.qr(np.vander(np.arange(n - 1.0), 2, increasing=True))[0][:, : len(TREND_TERMS[trend])]

    def product(a: Floats, b: Floats) -> Floats:
        """Σ a b of each series, once the constant and the trend are taken out."""
        return np.einsum("tk,tk->k", a, b) - np.sum((fixed.T @ a) * (fixed.T @ b), axis=0)

    xx, xy, yy = product(level, level), product(level, change), product(change, change)
    return y, xy / np.sqrt((xx * yy - xy**2) / (n - 2 - fixed.shape[1]))


def _taus(phi: float, trend: str, n: int) -> Scene:
    taus, law = simulated_taus(phi, trend, n)[1], student_t(n - 2 - len(TREND_TERMS[trend]))
    wrong, right, width = (
        float(law.quantile(0.05)),
        LAWS[trend].critical_values(n - 1)[0.05],
        _BINS[1] - _BINS[0],
    )
    heights = np.histogram(taus, _BINS)[0] / (_REPLICATES * width)
    layers: list[Layer] = [
        Bars(_BINS[:-1] + width / 2, heights, "τ", width=0.8 * width),
        Line(_BINS, law.density(_BINS), say("Student's t")),
        Guide(x=wrong, label=say("t limit")),
        Guide(x=right, label=say("τ limit"), role="alert"),
    ]
    panel = Panel(
        layers,
        say("{count} simulated series").format(count=_REPLICATES),
        "τ",
        say("density"),
        xlim=(-8, 4),
        ylim=(0, 0.85),
    )
    blocks: tuple[Block, ...] = (
        say("The unit root is true, so 5% should be rejected.")
        if phi > 0.999
        else say("There is no unit root."),
        *(
            Pairs({name: round(limit, 2), say("rejected"): f"{100 * np.mean(taus < limit):.1f}%"})
            for name, limit in ((say("Student's 5% limit"), wrong), (say("Dickey-Fuller 5% limit"), right))
        ),
    )
    return Scene(picture=Chart([panel]), blocks=blocks)


# ── The guess-the-model game.

# For each model: what gives it away, and (ar, ma, d) strong enough to be seen in 200 values.
_MODELS: dict[str, tuple[str, list[tuple]]] = {
    later("White noise"): (later("no spike stands clearly outside the bands"), [([], [], 0)]),
    "AR(1)": (
        later("the ACF tails off and the PACF cuts off after lag 1"),
        [([phi], [], 0) for phi in (0.6, 0.7, 0.8, -0.6, -0.8)],
    ),
    "AR(2)": (
        later("the ACF tails off and the PACF cuts off after lag 2"),
        [(ar, [], 0) for ar in ([1.0, -0.6], [0.3, 0.5], [-0.6, -0.6], [1.3, -0.7], [-0.3, 0.5])],
    ),
    "MA(1)": (
        later("the ACF cuts off after lag 1 and the PACF tails off"),
        [([], [theta], 0) for theta in (0.8, 0.9, -0.8, -0.9)],
    ),
    "MA(2)": (
        later("the ACF cuts off after lag 2 and the PACF tails off"),
        [([], ma, 0) for ma in ([-0.8, -0.8], [0.9, -0.8], [-0.4, -0.8], [0.6, -0.9])],
    ),
    "ARMA(1,1)": (
        later("both the ACF and the PACF tail off"),
        [([phi], [theta], 0) for phi, theta in ((0.7, -0.8), (-0.7, 0.8), (0.8, -0.7))],
    ),
    later("Random walk"): (
        later("the path wanders, and the ACF starts near 1 and falls very slowly"),
        [([], [], 1)],
    ),
}
_ASK, _TELL = later("(choose)"), later("Show the answer")


def guess_the_model() -> Explorer:
    """Name the process behind a simulated series from its path, ACF and PACF. Each round is a new series."""
    controls: list[Control] = [
        Slider("round", say_in("game", "round"), 1, 10 * len(_MODELS), 1, draws=True),
        Menu("guess", say("Your guess"), translated(_ASK, *_MODELS, _TELL)),
        length_menu(200),
    ]
    return Plan(controls, _play, resets={"round": "guess"}).start()


def hidden_model(round: int) -> tuple[str, ArimaProcess]:
    """Every seven rounds hold each model once, in a new order."""
    deal, place = divmod(round - 1, len(_MODELS))
    name = list(_MODELS)[generator(deal).permutation(len(_MODELS))[place]]
    options = _MODELS[name][1]
    return name, ArimaProcess(*options[deal % len(options)])


def _play(round: int, guess: str, n: int) -> Scene:
    name, process = hidden_model(round)
    solved = guess in (name, _TELL)
    verdict: Block = say("Does the ACF cut off, or tail off? And the PACF? Then choose your guess.")
    if solved:
        words = Marked(
            say("{name}: {equation}. In theory {pattern}.").format(
                name=say(name), equation=process.equation, pattern=say(_MODELS[name][0])
            )
        )
        verdict = (
            Notice(words, say("Correct."), "good") if guess == name else Notice(words, say("The answer."))
        )
    elif guess != _ASK:
        hint = say("For {guess}, {pattern}. Look again, or try a longer series.").format(
            guess=say(guess), pattern=say(_MODELS[guess][0])
        )
        verdict = Notice(hint, say("Not yet."), "doubt")
    return Scene(picture=Chart(sample_panels(process, n, round, truth=solved), 3), blocks=[verdict])


# ── Demos of chapters 13 and 14.

_FARTHEST, _PAST = 36, 60
_LEVELS = {f"{percent}%": percent / 100 for percent in (50, 60, 70, 80, 90, 95, 99)}
_EXAMPLES = {
    later("Lake Huron, AR(2)"): ("lake_huron", (2, 0, 0)),
    later("Nile, ARIMA(0,1,1)"): ("nile", (0, 1, 1)),
    later("Internet users, ARIMA(2,2,0)"): ("internet_usage", (2, 2, 0)),
}


def sum_of_squares(y: SeriesLike | None = None) -> Explorer:
    """Search by hand for the ARMA(1,1) with the least conditional sum of squares.

    The mean is held at the sample mean. Without y, the data are `truck_defects`.
    """
    series = varying_series(datasets.load("truck_defects") if y is None else y, say("The surface"), least=6)
    mean = float(series.mean())
    best = fit_model(series - mean, Model(1, 0, 1), "css")
    panel = replace(surface_panel(best.estimate, with_path=False), xlim=(-1, 1), ylim=(-1, 1))

    def scene(phi: float, theta: float) -> Scene:
        steps = conditional_residuals(series, [phi], [theta], mean).steps
        sse = float(np.nansum(steps.column("error").values ** 2))
        here = (
            Points([phi], [theta], say("your choice")),
            Note(0.02, 0.98, f"SSE = {format_number(sse)}", corner=True),
        )
        figures = Pairs({say("your SSE"): sse, say("least SSE"): best.statistics["sse"], say("mean μ"): mean})
        return Scene(
            picture=Chart([replace(panel, layers=[*panel.layers, *here])]), blocks=[Steps(steps), figures]
        )

    sliders = [
        Slider("phi", Marked("φ_1"), -0.95, 0.95, -0.3, 0.05),
        Slider("theta", Marked("θ_1"), -0.95, 0.95, 0.2, 0.05),
    ]
    return Plan(sliders, scene, column="forecast").start()


def fan_chart(fit: ArimaFit | None = None) -> Explorer:
    """How a forecast interval grows with the horizon and the level: for your own ARIMA fit, or three examples."""
    if fit is not None and not isinstance(fit, ArimaFit):
        raise InputError(
            say("Give a fitted ARIMA model, such as ts.demos.fan_chart(ts.arima(y, order=(1, 0, 0))).")
        )
    controls: list[Control] = [
        Slider("horizon", say("horizon h"), 1, _FARTHEST, 5),
        Menu("level", say_in("confidence", "level"), _LEVELS, 0.95, sliding=True),
        *[Menu("example", say("Series"), translated(*_EXAMPLES))] * (fit is None),
    ]
    fitted = cache(_example)  # for this explorer alone, since a fit's title is in the spoken language

    def scene(horizon: int, level: float, example: str = "") -> Scene:
        return _fan(fit or fitted(example), horizon, level)

    return Plan(controls, scene).start()


def _example(label: str) -> ArimaFit:
    name, order = _EXAMPLES[label]
    return arima(datasets.load(name), order)


def _fan(fit: ArimaFit, h: int, level: float) -> Scene:
    y, ahead = fit.y, fit.forecast_steps(h, level)
    lower, upper = ahead.limits(level)
    # The axes hold the widest fan, so that they stay still while it grows.
    extent = np.r_[y.to_numpy()[-_PAST:], *fit.forecast_steps(_FARTHEST).limits(0.99)]
    room = 0.04 * np.ptp(extent)
    limits = {
        "xlim": (max(0, len(y) - _PAST), len(y) + _FARTHEST + 1),
        "ylim": (extent.min() - room, extent.max() + room),
    }
    layers = [observed(y), *fan(y, ahead.points, [(lower, upper)], say("interval"))]
    last = {say("forecast"): ahead.points[-1], say("lower"): lower[-1], say("upper"): upper[-1]}
    spread = {
        say("standard error"): ahead.std_errors[-1],
        say("times that at h = 1"): ahead.std_errors[-1] / ahead.std_errors[0],
    }
    blocks = fit.equation, say("At h = {h}:").format(h=h), Pairs(last), Pairs(spread)
    return Scene(picture=Chart([time_panel(y, layers, fit.title, _FARTHEST, **limits)]), blocks=blocks)


# ── How ordinary and seasonal terms combine.


def seasonal_arma() -> Explorer:
    """The true ACF and PACF of a model with one ordinary and one seasonal term of each kind."""
    controls: list[Control] = [
        Slider("phi1", "φ_1", -0.9, 0.9, 0.0, 0.05),
        Slider("theta1", "θ_1", -0.9, 0.9, 0.0, 0.05),
        Menu("period", say("season m"), (4, 7, 12), 12),
        Slider("seasonal_phi", say("seasonal Φ_1"), -0.9, 0.9, 0.0, 0.05),
        Slider("seasonal_theta", say("seasonal Θ_1"), -0.9, 0.9, 0.8, 0.05),
    ]
    return Plan(controls, _seasonal).start()


def _seasonal(phi1: float, theta1: float, period: int, seasonal_phi: float, seasonal_theta: float) -> Scene:
    ar, ma, sar, sma = map(_trimmed, (phi1, theta1, seasonal_phi, seasonal_theta))
    process = ArimaProcess(ar, ma, seasonal_ar=sar, seasonal_ma=sma, period=period)
    acf, pacf = process.acf(3 * period + 2), process.pacf(3 * period + 2)
    functions = {say("True ACF"): acf, say("True PACF"): pacf}
    seasons = [Guide(x=k * period) for k in (1, 2, 3)]
    panels = [spike_panel(name, values.to_numpy(), None, *seasons) for name, values in functions.items()]
    lags = 1, period - 1, period, period + 1, 2 * period
    rho: dict[str, float] = {Marked(f"ρ_{{{k}}}"): round(acf[k], 4) + 0.0 for k in lags}
    return Scene(picture=Chart(panels, 2), blocks=[*_facts(process, {}), Pairs(rho)])
