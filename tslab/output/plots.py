"""Charts as matplotlib figures, in the workbook's one style."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from tslab.core.chart import Band, Bars, Chart, Contours, Guide, Layer, Line, Note, Panel, Points, Role
from tslab.core.checks import InputError
from tslab.core.notation import to_mathtext
from tslab.core.speech import say
from tslab.methods import Floats

# ── Each layer of a chart as a matplotlib artist, in the workbook's one style.

# Okabe and Ito's colours. Dashes and markers differ too, so that colour is never the only cue.
STYLES: dict[Role, tuple[str, Any, str, float]] = {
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


def add_layer(ax: Axes, layer: Layer) -> Artist:
    """Put a layer on the axes without touching their limits."""
    colour, dashes, _, width = STYLES[layer.role]
    match layer:
        case Line():
            return ax.add_line(_line(layer, *thinned(_floats(layer.x), _floats(layer.y))))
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
            paths = contour_paths(layer)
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


def contour_paths(layer: Contours) -> list[Any]:
    from contourpy import contour_generator

    finder = contour_generator(layer.x, layer.y, np.ma.masked_invalid(layer.z))
    return [path for level in layer.levels for path in finder.lines(level)]


def line_colour(layer: Line | Points) -> str:
    shade = getattr(layer, "shade", None)
    return STYLES[layer.role][0] if shade is None else to_hex(plt.get_cmap("viridis")(0.88 * (1 - shade)))


def legend_key(layer: Layer) -> Artist:
    if isinstance(layer, Line | Points):
        return _line(layer, np.empty(0), np.empty(0))
    colour, dashes, _, width = STYLES[layer.role]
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
    colour, (_, dashes, marker, width) = line_colour(layer), STYLES[layer.role]
    if isinstance(layer, Line):
        return Line2D(x, y, color=colour, ls=dashes, lw=width, marker=marker if layer.markers else "", ms=4)
    if layer.ring:
        return Line2D(x, y, color=colour, ls="", marker="o", ms=12, mfc="none", mew=1.8, zorder=3)
    size = 8 if len(x) <= 3 else 5 if len(x) <= 150 else 2.5
    return Line2D(x, y, color=colour, ls="", marker=marker, ms=size, zorder=3)


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Keep the lowest and the highest point of each stretch, so that the outline stays the same."""
    if len(y) <= _MOST_POINTS:
        return x, y
    size = -(-2 * len(y) // _MOST_POINTS)
    stretches = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    picks = np.column_stack([stretches.argmin(axis=1), stretches.argmax(axis=1)])
    kept = np.unique(np.minimum(picks + size * np.arange(len(picks))[:, None], len(y) - 1))
    return x[kept], y[kept]


# ── Everything of a picture that is not its data: size, limits, titles, ticks and legend.

Span = tuple[float, float]
Limits = tuple[Span, Span]

LEGEND_ROW = 16  # points
# Above the axes, where it hides no data.
_LEGEND: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "frameon": False,
    "fontsize": 10,
    "borderaxespad": 0.15,
    "borderpad": 0,
    "columnspacing": 1.2,
    "handletextpad": 0.5,
    "labelspacing": 0.3,
}


def figure_size(chart: Chart, width: float) -> tuple[float, float]:
    """In inches. Panels side by side widen the figure."""
    height = 3.3 if chart.rows == 1 else 0.6 + (2.3 if chart.columns > 1 else 1.7) * chart.rows
    return (width if chart.columns == 1 else 8.6 if chart.columns == 2 else 9.6), height


def data_spans(panel: Panel) -> Limits:
    extents = [extent(layer) for layer in panel.layers] or [(np.empty(0), np.empty(0))]
    x, y = (np.concatenate(values) for values in zip(*extents, strict=True))
    return _span(x), _span(y)


def _span(values: np.ndarray) -> Span:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        return low - (abs(low) / 10 or 1), high + (abs(low) / 10 or 1)
    return low, high


def with_margin(span: Span, share: float) -> Span:
    room = share * (span[1] - span[0])
    return span[0] - room, span[1] + room


def view_limits(panel: Panel) -> Limits:
    x, y = data_spans(panel)
    return panel.xlim or with_margin(x, 0.025), panel.ylim or with_margin(y, 0.07)


def labelled(panel: Panel) -> dict[str, Layer]:
    return {label: layer for layer in panel.layers if (label := getattr(layer, "label", ""))}


def style_axes(ax: Axes) -> None:
    """What all panels have in common."""
    ax.set(facecolor="white", axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=10)
    ax.grid(axis="y", color="#E6E6E6")
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-5, 9))


def dress(ax: Axes, panel: Panel, view: Limits, inches: float) -> None:
    """Give styled axes, about `inches` wide, a panel's limits, labels and legend in place of any that they had."""
    ax.set(xlim=view[0], ylim=view[1], aspect="equal" if panel.square else "auto")
    ax.set_xlabel(to_mathtext(panel.xlabel), size=11)
    ax.set_ylabel(to_mathtext(panel.ylabel), size=11)
    if ticks := [(x, text) for x, text in panel.xticks if view[0][0] <= x <= view[0][1]]:
        ax.set_xticks([x for x, _ in ticks], [to_mathtext(text) for _, text in ticks])
    else:
        counts = view[0][1] - view[0][0] > 3
        ax.xaxis.set_major_locator(MaxNLocator(round(1.4 * inches), steps=[1, 2, 5, 10], integer=counts))
        ax.xaxis.set_major_formatter(ScalarFormatter(useOffset=False))
    columns, rows = legend_shape(panel, inches)
    if old := ax.get_legend():
        old.remove()
    if rows:
        entries = labelled(panel)
        keys = [legend_key(layer) for layer in entries.values()]
        ax.legend(keys, [to_mathtext(label) for label in entries], ncols=columns, **_LEGEND)


def entitle(ax: Axes, panel: Panel, inches: float) -> Text:
    above_legend = 6 + LEGEND_ROW * legend_shape(panel, inches)[1]
    return ax.set_title(to_mathtext(panel.title), loc="left", y=1, size=12, weight="bold", pad=above_legend)


def legend_shape(panel: Panel, inches: float) -> tuple[int, int]:
    """Its columns and rows. The data alone need no legend."""
    entries = labelled(panel)
    if len(entries) < 2 and all(layer.role == "data" for layer in entries.values()):
        return 0, 0
    widths = [0.5 + 0.078 * len(label) for label in entries]
    columns = len(entries) if sum(widths) <= inches else max(1, int(inches / max(widths)))
    return columns, -(-len(entries) // columns)


# ── Charts as ordinary matplotlib figures.


def show(chart: Chart, ax: Axes | None = None) -> Axes:
    """Draw all panels on a new figure, or the first one on `ax`. Returns the first panel's axes."""
    if ax is None:
        figure = plt.figure(figsize=figure_size(chart, 7.6), layout="constrained")
        figure.set_facecolor("white")  # also under a dark theme
        targets = [figure.add_subplot(chart.rows, chart.columns, k + 1) for k in range(len(chart.panels))]
        inches = figure.get_figwidth() / chart.columns - 0.7
    elif isinstance(ax, Axes):
        targets, inches = [ax], ax.bbox.width / ax.figure.dpi
    else:
        raise InputError(say("ax must be matplotlib axes. To draw more forecasts, write plot(horizon=12)."))
    for target, panel in zip(targets, chart.panels, strict=False):
        for layer in panel.layers:
            add_layer(target, layer)
        style_axes(target)
        dress(target, panel, view_limits(panel), inches)
        entitle(target, panel, inches)
    targets[0]._ipython_display_ = _show_nothing  # type: ignore[attr-defined]
    return targets[0]


def _show_nothing() -> None:
    """The notebook shows the figure by itself. This spares the student a line of "<Axes: ...>"."""
