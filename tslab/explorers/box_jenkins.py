"""The controls of the correlogram, the transformations and the tests of Part III."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tslab.box_jenkins import dickey_fuller_regression, stationarity_kpss
from tslab.box_jenkins.correlograms import Correlogram, correlogram
from tslab.box_jenkins.dickey_fuller import DickeyFuller, adf
from tslab.box_jenkins.differencing import difference
from tslab.box_jenkins.extended_acf import eacf
from tslab.box_jenkins.inputs import usual_lags
from tslab.box_jenkins.portmanteau import box_pierce, ljung_box
from tslab.box_jenkins.power import box_cox
from tslab.box_jenkins.stationarity_kpss import kpss
from tslab.core.chart import Chart, observed, time_panel
from tslab.core.report import Pairs
from tslab.core.result import Scene
from tslab.core.series import as_series
from tslab.explorers.plan import Control, Menu, Plan, Slider

_MOST_LAGS = 40
_AUTOMATIC = "auto"  # a slider cannot hold None


def _planner(controls: Callable[[int], list[Control]], **options: Any) -> Callable[..., Plan]:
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
        Slider("lags", "lags K", 1, _most_lags(n), min(10, max(n // 5, 1))),
        Slider("fitted_parameters", "fitted parameters", 0, 5, 0),
    ]


def _adf(n: int) -> list[Control]:
    most = max(dickey_fuller_regression.usual_max_lags(n, "linear"), 0)
    lags = Menu("lags", "lags", [_AUTOMATIC, *range(most + 1)], sliding=True)
    return [lags, Menu("trend", "Trend", ["constant", "none", "linear"])]


def _adf_at(lags: Any, **settings: Any) -> DickeyFuller:
    return adf(lags=None if lags == _AUTOMATIC else lags, **settings)


def _kpss(n: int) -> list[Control]:
    lags = Slider("lags", "lags L", 0, _most_lags(n), stationarity_kpss.usual_lags(n))
    return [lags, Menu("trend", "Trend", list(stationarity_kpss.CRITICAL))]


def _eacf(n: int) -> list[Control]:
    room = max((n - 3) // 4, 1)
    return [
        Slider("max_q", "largest q", 1, min(room, 13), min(room, 7)),
        Slider("max_p", "largest p", 1, min(room, 7), min(room, 5)),
    ]


def _differences(n: int) -> list[Control]:
    return [Slider("order", "order d", 0, 3, 1), Slider("lag", "lag", 1, min(n // 2, 52), 1)]


def _differenced(**settings: Any) -> Scene:
    w = difference(**settings)
    picture = Chart([time_panel(w, [observed(w)], "Differences")])
    facts = {"values": len(w), "mean": w.mean()} | ({"standard deviation": w.std()} if len(w) > 1 else {})
    return Scene(picture=picture, blocks=[Pairs(facts)])


PLANS = {
    correlogram: _planner(
        lambda n: [Slider("lags", "lags K", 1, _most_lags(n), usual_lags(n))],
        compute=_steady_correlogram,
        column="acf",
    ),
    ljung_box: _planner(_portmanteau, costly=True),
    box_pierce: _planner(_portmanteau, costly=True),
    difference: _planner(_differences, compute=_differenced, costly=True),
    box_cox: _planner(lambda n: [Slider("power", "power λ", -2, 2, 1, 0.05)], column="transformed"),
    adf: _planner(_adf, compute=_adf_at),
    kpss: _planner(_kpss),
    eacf: _planner(_eacf, costly=True),
}
