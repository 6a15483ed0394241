"""A chart as data, which scripts/charts.js draws to suit the screen."""

import html
import math
from typing import Any

import numpy as np

from tslab.classroom.publish.packing import Numbers, packed
from tslab.core.chart import Band, Chart, Contours, Guide, Layer, Line, Note, Panel
from tslab.core.notation import format_number, to_html
from tslab.core.speech import say
from tslab.output.plots import STYLES, Limits, contour_paths, data_spans, line_colour, thinned

FINE, COARSE = 3000, 150  # the fewest levels to which an axis is rounded
_LOOKS = "markers", "ring", "corner", "width"


def points_in(chart: Chart) -> int:
    return sum(np.asarray(layer.x).size for panel in chart.panels for layer in panel.layers)


def figure_html(chart: Chart) -> str:
    words = html.escape(" ".join([chart.description, *_ranges(chart)]))
    data = chart_data(chart, FINE)
    return f'<figure class="chart" role="img" aria-label="{words}"{packed(data)}></figure>'


def _ranges(chart: Chart) -> list[str]:
    found = []
    for layer in chart.panels[0].layers:
        if isinstance(layer, Line) and layer.label and layer.shade is None:
            y = np.asarray(layer.y, dtype=float)
            if len(y := y[np.isfinite(y)]):
                first, last, low, high = (
                    format_number(float(f"{v:.4g}")) for v in (*y[[0, -1]], y.min(), y.max())
                )
                found.append(
                    say('The line "{label}" goes from {first} to {last}, between {low} and {high}.').format(
                        first=first, last=last, low=low, high=high, label=layer.label
                    )
                )
    return found


def chart_data(chart: Chart, levels: int) -> dict[str, Any]:
    panels = [_panel(panel, levels) for panel in chart.panels]
    return {"columns": chart.columns, "panels": panels, "description": chart.description}


def _panel(panel: Panel, levels: int) -> dict[str, Any]:
    spans = (panel.xlim, panel.ylim) if panel.xlim and panel.ylim else data_spans(panel)
    view: Limits = panel.xlim or spans[0], panel.ylim or spans[1]
    across, up = (math.ceil(math.log10(levels / abs(high - low))) for low, high in view)
    axes: dict[str, Any] = {name: to_html(getattr(panel, name)) for name in ("title", "xlabel", "ylabel")}
    axes |= {name: list(map(float, span)) for name in ("xlim", "ylim") if (span := getattr(panel, name))}
    axes |= {"xticks": [[float(x), to_html(words)] for x, words in panel.xticks], "square": panel.square}
    return {"axes": axes, "layers": [_layer(layer, max(across, 1), up) for layer in panel.layers]}


def _layer(layer: Layer, across: int, up: int) -> dict[str, Any]:
    """`across` and `up` are the decimals that the eye can tell apart."""
    look: dict[str, Any] = {name: float(value) for name in _LOOKS if (value := getattr(layer, name, None))}
    colour, dashes, marker, thickness = STYLES[layer.role]
    look |= {"kind": type(layer).__name__, "role": layer.role, "label": to_html(getattr(layer, "label", ""))}
    look |= {
        "colour": colour,
        "dashes": [] if dashes == "-" else dashes[1],
        "marker": marker,
        "thickness": thickness,
    }
    match layer:
        case Guide():
            return {"look": look, **{k: _rounded(v, 9) for k in "xy" if (v := getattr(layer, k)) is not None}}
        case Note():
            return {"look": look, "at": [float(layer.x), float(layer.y)], "text": to_html(layer.text)}
        case Band():
            x, lower, upper = np.broadcast_arrays(np.atleast_1d(layer.x), layer.lower, layer.upper)
            return {
                "look": look,
                "x": _rounded(x, across),
                "y": _rounded(lower, up),
                "upper": _rounded(upper, up),
            }
        case Contours():
            gap = np.full((1, 2), np.nan)
            x, y = np.concatenate([gap, *(part for path in contour_paths(layer) for part in (path, gap))]).T
        case Line():
            look |= {} if layer.shade is None else {"colour": line_colour(layer)}
            x, y = thinned(np.asarray(layer.x, dtype=float), np.asarray(layer.y, dtype=float))
        case _:
            x, y = layer.x, layer.y
    return {"look": look, "x": _rounded(x, across), "y": _rounded(y, up)}


def _rounded(values: Any, decimals: int) -> Numbers:
    numbers = np.atleast_1d(np.asarray(values, dtype=float)).round(decimals)
    is_known = np.isfinite(numbers)
    if is_known.all():
        return Numbers(numbers.tolist())
    return Numbers(np.where(is_known, numbers, np.array(None)).tolist())
