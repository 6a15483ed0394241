"""Demos of Part I."""

from functools import cache

import numpy as np
import pandas as pd

from tslab.classroom import datasets
from tslab.classroom.explorer import Explorer, Menu, Plan, Slider
from tslab.core import SeriesLike, checks
from tslab.core.chart import Bars, Chart, Layer, Line, Panel, Points, observed, time_panel
from tslab.core.notation import Marked
from tslab.core.report import Pairs
from tslab.core.series import as_series, require_length
from tslab.core.speech import say, say_in
from tslab.fits.exponential import exponential_smoothing, sse_by_alpha
from tslab.fits.moving_averages import double_moving_average
from tslab.fits.result import Scene
from tslab.methods import Floats, periods
from tslab.methods.exponential_smoothing import SINGLE_STARTS
from tslab.methods.moving_averages import centred_average

_LENGTH = 20
_MONTHS = 120
_AGES = 25


def pattern_mixer() -> Explorer:
    """Ten simulated years of monthly data, mixed from a trend, a season, a cycle and noise."""
    controls = [
        Slider("trend", say("trend per month"), -0.4, 0.4, 0.3, 0.05),
        Slider("season", say_in("control", "season"), 0, 15, 8),
        Slider("cycle", say("cycle"), 0, 15, 0),
        Slider("noise", say("noise"), 0, 10, 2),
    ]
    return Plan(controls, _mix).start()


def _mix(trend: float, season: int, cycle: int, noise: int) -> Scene:
    t = periods(_MONTHS)
    slow = 100 + trend * (t - 60) + cycle * np.sin(2 * np.pi * np.interp(t, [0, 28, 85, 120], [0, 1, 2, 3]))
    # The cycles last 28, 57 and 35 months. RandomState draws the same numbers in every NumPy version.
    y = slow + season * np.sin(2 * np.pi * t / 12) + noise * np.random.RandomState(1).standard_normal(_MONTHS)
    sizes = {say("trend"): trend, say("seasonal"): season, say("cyclical"): cycle}
    present = [name for name, size in sizes.items() if size] or [say("horizontal")]
    pattern = say("mixed ({patterns})").format(patterns=checks.listed(present)) if present[1:] else present[0]
    if season:
        method = say("Winters' method or decomposition (chapters 04, 05)")
    elif trend:
        method = say("a double moving average, Brown or Holt (chapters 02, 03)")
    elif cycle:
        method = say("Holt for a few months ahead, or ARIMA (chapters 03, 10)")
    else:
        method = say("a single moving average or single smoothing (chapters 02, 03)")
    layers = [Line(t, y, say("series")), Line(t, slow, say("without season and noise"), "fit")]
    room = 45 if np.abs(y - 100).max() < 45 else 80
    panel = Panel(
        layers, say("A simulated monthly series"), say("month t"), "y", ylim=(100 - room, 100 + room)
    )
    return Scene(
        picture=Chart([panel]), blocks=[Pairs({say("Pattern"): pattern}), Pairs({say("Try"): method})]
    )


def moving_average_lag() -> Explorer:
    """The two averages of an exact straight line, and the gaps from which its slope is recovered."""
    controls = [Slider("window", say("window m"), 2, 10, 5), Slider("slope", say("slope b"), -2, 2, 1.5, 0.1)]
    return Plan(controls, _lag).start()


def _lag(window: int, slope: float) -> Scene:
    t = periods(_LENGTH)
    y = 50 + slope * t
    table = double_moving_average(y, window).table
    first, second = table["S1"].to_numpy(), table["S2"].to_numpy()
    layers = [
        Line(t, y, "y = 50 + b t", markers=True),
        Line(t, first, Marked("S_1"), "fit"),
        Line(t, second, Marked("S_2"), "second"),
    ]
    gaps = np.round([y[-1] - first[-1], first[-1] - second[-1], table["B"].iloc[-1]], 9).tolist()
    names = Marked("y − S_1"), Marked("S_1 − S_2"), "B"
    blocks = (
        say("At t = {time}:").format(time=_LENGTH),
        Pairs(dict(zip(names, gaps, strict=True))),
        Pairs({say("lag (m − 1)/2"): (window - 1) / 2}),
    )
    panel = Panel(layers, say("Averages of an exact line (made-up data)"), ylabel="y")
    return Scene(picture=Chart([panel]), blocks=blocks)


def smoothing_weights() -> Explorer:
    """The weight that each past value gets from exponential smoothing, and from a moving average."""
    controls = [Slider("alpha", "α", 0.05, 1, 0.3, 0.01), Slider("window", say("window m"), 1, 20, 5)]
    return Plan(controls, _weights).start()


def _weights(alpha: float, window: int) -> Scene:
    age = np.arange(_AGES)
    equal, fading = np.where(age < window, 1 / window, 0), alpha * (1 - alpha) ** age
    layers: list[Layer] = [
        Bars(age, equal, say("moving average"), "held_out"),
        Line(age, fading, say("exponential smoothing"), "fit", markers=True),
    ]
    top = next(height for height in (0.5, 1.0) if max(alpha, 1 / window) <= height)
    panel = Panel(
        layers,
        say("Weights of the past values"),
        say("age j (0 is the newest)"),
        say("weight"),
        ylim=(0, 1.05 * top),
    )
    blocks = (
        say("Mean age of the data, in periods:"),
        Pairs(
            {
                say("smoothing, (1 − α)/α"): (1 - alpha) / alpha,
                say("moving average, (m − 1)/2"): (window - 1) / 2,
            }
        ),
        Pairs({say("weight that smoothing puts beyond the window"): round((1 - alpha) ** window, 4)}),
    )
    return Scene(picture=Chart([panel]), blocks=blocks)


def sse_curve(y: SeriesLike | None = None) -> Explorer:
    """The SSE of single exponential smoothing as a curve in α: for y, or else for pharma_sales."""
    series = as_series(datasets.load("pharma_sales") if y is None else y)
    require_length(series, 3, say("The SSE curve"))
    alphas = np.linspace(0, 1, 101)

    @cache
    def curve(initial: str) -> tuple[Floats, float, float]:
        best = exponential_smoothing(series, None, initial)
        return (
            sse_by_alpha(series, alphas, initial),
            best.parameters["alpha"],
            best.accuracy["SSE"],
        )

    def scene(alpha: float, initial: str) -> Scene:
        heights, best, least = curve(initial)
        here = float(np.interp(alpha, alphas, heights))
        layers: list[Layer] = [
            Line(alphas, heights, role="fit"),
            Points(alpha, here, say("your α")),
            Points(best, least, say("least SSE"), "alert", ring=True),
        ]
        top = 3 * least  # a small α can miss by so much that it would flatten the rest of the curve
        ylim = (0.9 * least, top) if here <= top < heights.max() else None
        panel = Panel(layers, say("SSE for every α"), "α", "SSE", ylim=ylim)
        blocks = (
            Pairs({say("your α"): alpha, say("its SSE"): here}),
            Pairs({say("best α"): round(best, 4), say("least SSE"): least}),
        )
        return Scene(picture=Chart([panel]), blocks=blocks)

    return Plan(
        [
            Slider("alpha", "α", 0, 1, 0.5, 0.01),
            Menu("initial", say_in("control", "Start"), list(SINGLE_STARTS)),
        ],
        scene,
    ).start()


def season_kinds() -> Explorer:
    """One trend with an additive season and with a multiplicative one, which swing equally at level 100."""
    controls = [
        Slider("slope", say("slope b"), -3, 10, 8, 0.5),
        Slider("swing", say("swing at level 100"), 0, 40, 25),
    ]
    return Plan(controls, _kinds).start()


def _kinds(slope: float, swing: int) -> Scene:
    t = periods(24)
    level, shape = 100 + slope * t, np.resize([-1, 0.4, 1, -0.4], len(t))
    lines = level + swing * shape, level * (1 + swing / 100 * shape)
    titles = say("Additive (made-up data)"), say("Multiplicative (made-up data)")
    panels = [
        Panel(
            [Line(t, y, markers=True), Line(t, level, role="fit")],
            title,
            say("quarter t"),
            "y",
            ylim=(0, 480),
        )
        for title, y in zip(titles, lines, strict=True)
    ]
    kinds = say("additive"), say("multiplicative")
    peaks = {kind: round(float(y[-2] - level[-2]), 9) for kind, y in zip(kinds, lines, strict=True)}
    return Scene(
        picture=Chart(panels, columns=2),
        blocks=(say("Height of the last peak above the trend:"), Pairs(peaks)),
    )


def centred_window() -> Explorer:
    """Centred moving averages of air_passengers: only a window of whole years removes the season."""
    y = datasets.load("air_passengers")
    return Plan([Slider("window", say("window"), 2, 30, 7)], lambda window: _centred(y, window)).start()


def _centred(y: pd.Series, window: int) -> Scene:
    average = centred_average(y.to_numpy(), window)
    layers = [observed(y), Line(periods(len(y)), average, say("centred average"), "fit")]
    blocks = (
        Pairs({say("months in which the average falls"): int((np.diff(average) < 0).sum())}),
        Pairs({say("months lost at each end"): window // 2}),
    )
    return Scene(
        picture=Chart([time_panel(y, layers, say("Which window removes the season?"))]), blocks=blocks
    )
