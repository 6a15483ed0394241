"""Each layer of a chart as a matplotlib artist, in the workbook's one style."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from tslab.core.chart import Band, Bars, Contours, Guide, Layer, Line, Note, Points, Role
from tslab.core.symbols import to_mathtext
from tslab.core.types import Floats

# Okabe and Ito's colours. Dashes and markers differ too, so that colour is never the only cue.
_STYLES: dict[Role, tuple[str, Any, str, float]] = {
    "data": ("#222222", "-", "o", 1.3),
    "fit": ("#0072B2", "-", "s", 2.2),
    "forecast": ("#D55E00", (0, (3, 1.2)), "D", 2.2),
    "second": ("#009E73", (0, (5, 1.2, 1, 1.2)), "^", 2.0),
    "third": ("#CC79A7", (0, (1, 1)), "v", 2.4),
    "fourth": ("#E69F00", (0, (7, 2)), "P", 2.0),
    "held_out": ("#8C8C8C", "-", "o", 1.6),
    "guide": ("#777777", (0, (4, 3)), "x", 1.0),
    "alert": ("#D55E00", "-", "X", 1.8),
}
_SHADE = 0.18
_MOST_POINTS = 4000  # a longer line is thinned to what the pixels can show


def add(ax: Axes, layer: Layer) -> Artist:
    """Put a layer on the axes without touching their limits."""
    colour, dashes, _, width = _STYLES[layer.role]
    match layer:
        case Line():
            return ax.add_line(_line(layer, *_thinned(_floats(layer.x), _floats(layer.y))))
        case Points():
            return ax.add_line(_line(layer, _floats(layer.x), _floats(layer.y)))
        case Guide():
            across = ax.get_yaxis_transform() if layer.x is None else ax.get_xaxis_transform()
            ends: Any = ([0, 1], [layer.y] * 2) if layer.x is None else ([layer.x] * 2, [0, 1])
            return ax.add_artist(
                Line2D(*ends, color=colour, ls=dashes, lw=width, transform=across, zorder=1.5)
            )
        case Bars():
            x, y = (_floats(values)[np.isfinite(_floats(layer.y))] for values in (layer.x, layer.y))
            xs = x[:, None] + np.array([-1, -1, 1, 1]) * layer.width / 2
            corners: Any = np.dstack([xs, y[:, None] * np.array([0, 1, 1, 0])])
            return ax.add_collection(PolyCollection(corners, color=colour, lw=0.4, zorder=1.8), autolim=False)
        case Band():
            x, lower, upper = np.broadcast_arrays(
                _floats(layer.x), _floats(layer.lower), _floats(layer.upper)
            )
            outline = np.column_stack([np.r_[x, x[::-1]], np.r_[lower, upper[::-1]]])
            shade = PolyCollection([outline[np.isfinite(outline[:, 1])]], fc=colour, alpha=_SHADE, lw=0)
            return ax.add_collection(shade, autolim=False)
        case Contours():
            from contourpy import contour_generator

            finder = contour_generator(layer.x, layer.y, np.ma.masked_invalid(layer.z))
            paths: Any = [path for level in layer.levels for path in finder.lines(level)]
            return ax.add_collection(LineCollection(paths, color=colour, lw=0.9, alpha=0.7), autolim=False)
        case Note():
            note = Text(
                layer.x,
                layer.y,
                to_mathtext(layer.text),
                color=colour,
                size=10,
                ha="center",
                va="center",
                zorder=4,
            )
            if layer.corner:
                note.set(
                    transform=ax.transAxes,
                    ha="left",
                    va="top",
                    bbox={"fc": "w", "lw": 0, "alpha": 0.8, "pad": 1},
                )
            return ax.add_artist(note)


def legend_key(layer: Layer) -> Artist:
    if isinstance(layer, Line | Points):
        return _line(layer, np.empty(0), np.empty(0))
    colour, dashes, _, width = _STYLES[layer.role]
    if isinstance(layer, Guide | Contours):
        return Line2D([], [], color=colour, ls=dashes, lw=width)
    return Patch(color=colour, alpha=_SHADE if isinstance(layer, Band) else 1, lw=0)


def extent(layer: Layer) -> tuple[Floats, Floats]:
    """The x and the y values that must be in view."""
    match layer:
        case Bars():
            x = _floats(layer.x)
            return np.r_[x - layer.width / 2, x + layer.width / 2], np.r_[0, _floats(layer.y)]
        case Band():
            return _floats(layer.x), np.r_[_floats(layer.lower), _floats(layer.upper)]
        case Note():
            return np.empty(0), np.empty(0)
    return _floats(layer.x), _floats(layer.y)


def _floats(values: Any) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _line(layer: Line | Points, x: Floats, y: Floats) -> Line2D:
    colour, dashes, marker, width = _STYLES[layer.role]
    if isinstance(layer, Line):
        return Line2D(x, y, color=colour, ls=dashes, lw=width, marker=marker if layer.markers else "", ms=4)
    if layer.ring:
        return Line2D(x, y, color=colour, ls="", marker="o", ms=12, mfc="none", mew=1.8, zorder=3)
    size = 8 if len(x) <= 3 else 5 if len(x) <= 150 else 2.5
    return Line2D(x, y, color=colour, ls="", marker=marker, ms=size, zorder=3)


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Keep the lowest and the highest point of each stretch, so that the outline stays the same."""
    if len(y) <= _MOST_POINTS:
        return x, y
    size = -(-2 * len(y) // _MOST_POINTS)
    stretches = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    picks = np.column_stack([stretches.argmin(axis=1), stretches.argmax(axis=1)])
    kept = np.unique(np.minimum(picks + size * np.arange(len(picks))[:, None], len(y) - 1))
    return x[kept], y[kept]
