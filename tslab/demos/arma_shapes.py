"""How the coefficients of an ARMA process shape its paths, its ACF and its PACF."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tslab.box_jenkins.correlograms import correlogram, spike_panel
from tslab.box_jenkins.process import ArimaProcess
from tslab.core.chart import Band, Chart, Guide, Layer, Line, Note, Panel, Points, periods
from tslab.core.report import Block, Pairs
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.explorers.plan import Control, Menu, Plan, Slider

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

LAGS = 12
_LENGTHS = (50, 100, 200, 500, 1000)
_ROOT_VIEW = 3.0


def length_menu(n: int) -> Menu:
    return Menu("n", "length n", _LENGTHS, n)


def sample_panels(process: ArimaProcess, n: int, seed: int, truth: bool = True) -> list[Panel]:
    """A simulated path, its ACF and its PACF. With `truth`, the true values are marked where they exist."""
    y = process.simulate(n, seed).to_numpy()
    sample, known = correlogram(y, LAGS), truth and process.is_stationary
    # Without the unit, every path fits the same axes.
    scaled = (y - y.mean()) / max(y.std(), np.abs(y - y.mean()).max() / 3.9)
    panels = [
        Panel([Guide(y=0), Line(periods(n), scaled)], "Simulated path", ylabel="scaled y", ylim=(-4, 4))
    ]
    for name, function in ("acf", process.acf), ("pacf", process.pacf):
        true = Points(
            periods(LAGS), function(LAGS) if known else np.full(LAGS, np.nan), "true" * truth, "alert"
        )
        values = sample.steps.column(name).values
        panels.append(spike_panel(f"Sample {name.upper()}", values, sample.limits(name), true))
    return panels


def arma(phi1: float = 0.7, phi2: float = 0.0, theta1: float = 0.0, theta2: float = 0.0) -> "Explorer":
    """A path, and the sample against the true ACF and PACF, of an ARMA process. The sliders start as given."""
    start = ArimaProcess([phi1, phi2], [theta1, theta2])
    controls: list[Control] = [
        Slider("phi1", "φ_1", -1.2, 1.2, start.ar[0], 0.05),
        Slider("phi2", "φ_2", -1, 1, start.ar[1], 0.05),
        length_menu(200),
        Slider("theta1", "θ_1", -2, 2, start.ma[0], 0.05),
        Slider("theta2", "θ_2", -1, 1, start.ma[1], 0.05),
        Slider("seed", "sample number", 1, 30, 1),
    ]
    return Plan(controls, _arma).start()


def _trimmed(*coefficients: float) -> list[float]:
    return np.trim_zeros([round(value, 9) for value in coefficients], "b")


def _arma(phi1: float, phi2: float, theta1: float, theta2: float, n: int, seed: int) -> Scene:
    process = ArimaProcess(_trimmed(phi1, phi2), _trimmed(theta1, theta2))
    facts = {"invertible": process.is_invertible}
    return Scene(picture=Chart(sample_panels(process, n, seed), 3), blocks=_facts(process, facts))


def _facts(process: ArimaProcess, more: dict) -> list[Block]:
    facts = {"model": process.name, "equation": process.equation, "stationary": process.is_stationary} | more
    return [Pairs(facts | ({"variance": process.variance} if process.is_stationary else {}))]


def ar2_triangle() -> "Explorer":
    """Where an AR(2) is stationary: its place in the triangle, its roots, a path, its ACF and its PACF."""
    controls = [Slider("phi1", "φ_1", -2.1, 2.1, 1.0, 0.05), Slider("phi2", "φ_2", -1.1, 1.1, -0.6, 0.05)]
    return Plan(controls, _ar2).start()


def _ar2(phi1: float, phi2: float) -> Scene:
    process = ArimaProcess(_trimmed(phi1, phi2))
    roots = process.roots
    real, imaginary, modulus = (roots[name].to_numpy() for name in roots)
    facts = {
        "roots": "complex" if imaginary.any() else "real" if len(roots) else "none",
        "their distance from 0": " and ".join(f"{size:.2f}" for size in modulus) or "none",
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
        Note(0, 0.25, "real"),
        Note(0, -0.8, "complex"),
        Points([phi1], [phi2], role="alert"),
    ]
    return Panel(
        layers, "Stationary inside", Marked("φ_1"), Marked("φ_2"), xlim=(-2.3, 2.3), ylim=(-1.2, 1.2)
    )


def _circle(real: np.ndarray, imaginary: np.ndarray) -> Panel:
    turn = np.linspace(0, 2 * np.pi, 61)
    layers: list[Layer] = [
        Guide(y=0),
        Line(np.cos(turn), np.sin(turn), role="fit"),
        Points(real, imaginary, role="alert"),
    ]
    view = (-_ROOT_VIEW, _ROOT_VIEW), (-2.0, 2.0)
    return Panel(layers, "Roots and unit circle", "real", "imaginary", (), *view, square=True)
