"""Making a series stationary, and why the unit-root test needs its own table."""

from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tslab import datasets
from tslab.box_jenkins.correlograms import bartlett, spike_panel
from tslab.box_jenkins.dickey_fuller import adf
from tslab.box_jenkins.dickey_fuller_regression import TREND_TERMS
from tslab.box_jenkins.differencing import difference
from tslab.box_jenkins.inputs import varying_series
from tslab.box_jenkins.mackinnon import LAWS
from tslab.box_jenkins.power import transform
from tslab.box_jenkins.stationarity_kpss import kpss
from tslab.box_jenkins.stationary import random_numbers
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel, periods, time_panel
from tslab.core.correlation import autocorrelations
from tslab.core.distributions import student_t
from tslab.core.report import Pairs
from tslab.core.result import Scene
from tslab.core.symbols import Marked
from tslab.core.timeindex import season_length
from tslab.core.types import Floats, SeriesLike
from tslab.explorers.plan import Control, Menu, Plan, Slider

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer

_REPLICATES, _LENGTHS = 4000, (25, 50, 100, 200)
_BINS = np.linspace(-8, 4, 61)


def make_stationary(y: SeriesLike | None = None) -> "Explorer":
    """Differences and a Box-Cox power against the ADF and KPSS verdicts. Without y, the airline passengers."""
    series = varying_series(datasets.load("air_passengers") if y is None else y, "This demo", least=12)
    controls: list[Control] = [Slider("order", "differences d", 0, 3, 0)]
    if series.min() > 0:
        controls.append(Slider("power", "power λ", -1, 2, 1, 0.1))
    if m := season_length(series.index):
        controls.append(Menu("period", "Seasonal difference", {"none": 0, f"at lag {m}": m}))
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
    view = {"xlim": (0, len(y) + 1), "ylim": (-1.1, 1.1), "ylabel": "rescaled"}
    panels = [
        time_panel(y, [Guide(y=0), scaled], "The series now", **view),  # type: ignore[arg-type]
        spike_panel("Its ACF", r, 1.96 * bartlett(r, len(w))),
    ]
    facts = {
        "ADF p-value": unit_root.p_value,
        "ADF says": "stationary" if unit_root.reject else "may have a unit root",
        "KPSS says": "not stationary" if level.reject else "may be stationary",
        "standard deviation": float(w.std(ddof=1)),
        Marked("r_1"): float(r[0]),
    }
    return Scene(picture=Chart(panels, 2), blocks=[Pairs(facts)])


def tau_against_t() -> "Explorer":
    """The Dickey-Fuller τ of many simulated AR(1) series, against Student's t. At φ = 1 they are random walks."""
    controls: list[Control] = [
        Slider("phi", "true φ", 0.7, 1, 1, 0.01),
        Menu("trend", "Trend", ["constant", "none", "linear"]),
        Menu("n", "length n", _LENGTHS, 100),
    ]
    return Plan(controls, _taus).start()


@cache
def _shocks() -> Floats:
    return random_numbers(11).standard_normal((max(_LENGTHS), _REPLICATES))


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
        Line(_BINS, law.density(_BINS), "Student's t"),
        Guide(x=wrong, label="t limit"),
        Guide(x=right, label="τ limit", role="alert"),
    ]
    panel = Panel(layers, f"{_REPLICATES} simulated series", "τ", "density", xlim=(-8, 4), ylim=(0, 0.85))
    blocks = (
        "The unit root is true, so 5% should be rejected." if phi > 0.999 else "There is no unit root.",
        *(
            Pairs({f"{name} 5% limit": round(limit, 2), "rejected": f"{100 * np.mean(taus < limit):.1f}%"})
            for name, limit in (("Student's", wrong), ("Dickey-Fuller", right))
        ),
    )
    return Scene(picture=Chart([panel]), blocks=blocks)
