"""Everything of a picture that is not its data: size, limits, titles, ticks and legend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from tslab.core.chart import Chart, Layer, Panel
from tslab.core.symbols import to_mathtext
from tslab.display import artists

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
    extents = [artists.extent(layer) for layer in panel.layers] or [(np.empty(0), np.empty(0))]
    x, y = (np.concatenate(values) for values in zip(*extents, strict=True))
    return _span(x), _span(y)


def _span(values: np.ndarray) -> Span:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        return low - (abs(low) / 10 or 1), high + (abs(low) / 10 or 1)
    return low, high


def padded(span: Span, share: float) -> Span:
    room = share * (span[1] - span[0])
    return span[0] - room, span[1] + room


def limits(panel: Panel) -> Limits:
    x, y = data_spans(panel)
    return panel.xlim or padded(x, 0.025), panel.ylim or padded(y, 0.07)


def labelled(panel: Panel) -> dict[str, Layer]:
    return {label: layer for layer in panel.layers if (label := getattr(layer, "label", ""))}


def style(ax: Axes) -> None:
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
        keys = [artists.legend_key(layer) for layer in entries.values()]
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
