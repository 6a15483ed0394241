"""Demos of Part IV."""

import numpy as np
import pandas as pd

from tslab.classroom.controls import replicates, seeds
from tslab.classroom.explorer import Control, Explorer, Menu, Plan, Slider, translated
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel, Points
from tslab.core.notation import Marked
from tslab.core.report import Frame, Pairs
from tslab.core.speech import later, say
from tslab.fits.autoregression import ERRORS, fit_autoregression, generator, simulate_ar1
from tslab.fits.bootstrap import bootstrap, histogram
from tslab.fits.bootstrap_forecast import normal_limits, percentile_limits, point_forecasts, simulate_futures
from tslab.fits.outliers import innovation_scores, search
from tslab.fits.result import Scene
from tslab.fits.studies import KINDS, planted, score
from tslab.methods import padded, periods
from tslab.methods.outliers import distances

_SAMPLE = 3, 6, 9
_PHI, _LENGTH = 0.6, 50
_SERIES = 12  # a seed for which both types move the estimate of φ by their typical amounts


def bootstrap_convergence() -> Explorer:
    """B random resamples of 3, 6, 9 against all 27: the Monte Carlo bootstrap nears the ideal one."""
    return Plan(
        [replicates(20, (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 20000)), seeds()], _convergence
    ).start()


def _convergence(replicates: int, seed: int) -> Scene:
    drawn, ideal = bootstrap(_SAMPLE, np.mean, replicates, seed), bootstrap(_SAMPLE, np.mean, "all")
    shares, exact = drawn.distribution["probability"], ideal.distribution["probability"]
    layers: list[Layer] = [
        Bars(shares.index, shares, say("B random resamples")),
        Points(exact.index, exact, say("all 27"), "forecast"),
    ]
    panel = Panel(
        layers,
        say("Resampled means of 3, 6, 9"),
        Marked("θ^*"),
        say("probability"),
        xlim=(2.4, 9.6),
        ylim=(0, 0.6),
    )
    rows = [(found.bias, found.std_error) for found in (drawn, ideal)]
    table = pd.DataFrame(rows, [say("random"), say("ideal")], ["bias", "std_error"])
    gap = Pairs({say("largest gap in probability"): float(shares.sub(exact, fill_value=0).abs().max())})
    return Scene(picture=Chart([panel]), blocks=[Frame(table), gap])


def error_shapes() -> Explorer:
    """The normal and the bootstrap 95% interval for the next value of a simulated AR(1) series."""
    controls: list[Control] = [
        Menu("n", say("length n"), (15, 25, 50, 100, 200, 400), 200, sliding=True),
        Menu("errors", say("Errors"), translated("normal", later("skewed"), later("heavy-tailed")), "skewed"),
        seeds(),
    ]
    return Plan(controls, _shapes).start()


def _shapes(n: int, errors: str, seed: int) -> Scene:
    chance = generator(seed)
    y = simulate_ar1(_PHI, 400, errors, chance)[-n:]  # every length ends with the same values
    truth = _PHI * y[-1] + ERRORS[errors](chance, 50_000)
    model = fit_autoregression(y, 1, constant=True)
    futures, _ = simulate_futures(model, 1, 1000, chance)
    limits = {
        "normal": normal_limits(model, 1, 0.95)[:, 0],
        "bootstrap": percentile_limits(futures, 0.95)[:, 0],
    }
    forecast, edges = point_forecasts(model, 1)[0], np.linspace(-5, 5, 41)
    true_shares = histogram(truth - forecast, edges)
    layers: list[Layer] = [
        Line(true_shares.x, true_shares.y, say("truth")),
        histogram(futures[0] - forecast, edges),
        Line(limits["normal"] - forecast, [-0.015] * 2, "normal", "second", markers=True),
        Line(limits["bootstrap"] - forecast, [-0.035] * 2, "bootstrap", "fit", markers=True),
    ]
    panel = Panel(
        layers,
        say("The next value (simulated)"),
        say("next value − forecast"),
        say("share"),
        xlim=(-5, 5),
        ylim=(-0.05, 0.3),
    )
    table = pd.DataFrame(
        [score(low, high, truth) for low, high in limits.values()],
        list(limits),
        [say("below"), say("above"), say("width")],
    )
    words = say("The percentage of true futures outside each interval. The aim is 2.5 on each side.")
    return Scene(picture=Chart([panel]), blocks=[Frame(table.round(2)), words])


def outlier_effect() -> Explorer:
    """Plant an outlier in a simulated AR(1) series, and see what it does to SSE, φ, the forecast and D."""
    controls: list[Control] = [
        Slider("size", say("size Δ"), -10, 10, 6, 0.5),
        Menu("type", say("Type"), list(KINDS)),
        Slider("time", say("time T"), 2, _LENGTH, 25),
    ]
    return Plan(controls, _effect).start()


def _effect(size: float, type: str, time: int) -> Scene:
    clean = simulate_ar1(_PHI, _LENGTH, "normal", generator(_SERIES))
    series = {say("clean"): clean, say("with outlier"): planted(clean, _PHI, type, time, size)}
    t, figures = periods(_LENGTH), {}
    for name, y in series.items():
        model = fit_autoregression(y, 1, constant=True)
        found, sigma = search(model, 2, sequential=False)
        d = padded(distances(innovation_scores(model)[1], sigma), len(model.y))
        figures[name] = [model.regression.sse, model.phi[0], point_forecasts(model, 1)[0], d[time - 1]]
    lines: list[Layer] = [Line(t, y, say("with outlier"), "alert"), Line(t, clean, say("clean"))]
    bars: list[Layer] = [Bars(t, d, role="held_out"), Guide(y=2, role="alert")]
    span = 0, _LENGTH + 1
    panels = [
        Panel(lines, say("One outlier in a simulated series"), "", "y", xlim=span, ylim=(-13, 13)),
        Panel(bars, "", "t", "D", xlim=span, ylim=(0, 14)),
    ]
    table = pd.DataFrame(figures, ["SSE", say("estimate of φ"), say("next forecast"), say("D at T")]).round(2)
    verdict = next(
        (say("found, as {type}").format(type=outlier.type) for outlier in found if outlier.t == time),
        say("not found"),
    )
    return Scene(
        picture=Chart(panels),
        blocks=[Frame(table), Pairs({say("true φ"): _PHI, say("the point at T is"): verdict})],
    )
