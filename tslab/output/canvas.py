"""Quick pictures for explorers, put together from panels that keep their drawn axes."""

import base64
import html
import io
from dataclasses import dataclass
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from PIL import Image

from tslab.core.chart import Chart, Panel
from tslab.output.plots import (
    LEGEND_ROW,
    Limits,
    Span,
    add_layer,
    data_spans,
    dress,
    entitle,
    figure_size,
    labelled,
    legend_shape,
    style_axes,
    with_margin,
)

# ── One kept panel, which redraws only its data while its axes can stay as they are.
# Margins are worked out here, because matplotlib's layout engines draw everything twice.

_LEAST_FILL = 0.5  # of an axis; below it the view zooms in again
_MOST_BACKGROUNDS = 8
_LEFT, _RIGHT, _DIGIT = 0.72, 0.18, 0.085  # inches


def headroom(panel: Panel, width: float) -> float:
    """The inches that the title and the legend need above the axes."""
    return 0.12 + 0.22 * bool(panel.title) + legend_shape(panel, width - _LEFT)[1] * LEGEND_ROW / 72


@dataclass(frozen=True, eq=False)
class _Background:
    """Drawn axes with no data or title on them."""

    frame: tuple[Any, ...]
    view: Limits
    position: Any
    pixels: Any


class Tile:
    def __init__(self, pixels: tuple[int, int], dpi: int) -> None:
        self._inches = pixels[0] / dpi, pixels[1] / dpi
        self._figure = Figure(self._inches, dpi, facecolor="white")
        self._canvas = FigureCanvasAgg(self._figure)
        self._ax = self._figure.add_axes((0, 0, 1, 1))
        self._backgrounds: list[_Background] = []  # the one last used comes first
        style_axes(self._ax)

    def draw(self, panel: Panel, top: float) -> Image.Image:
        frame, spans = _frame(panel, top), data_spans(panel)
        suitable = (b for b in self._backgrounds if b.frame == frame and _fits(panel, spans, b.view))
        background = next(suitable, None) or self._new_background(panel, spans, top)
        others = [b for b in self._backgrounds if b is not background]
        self._backgrounds = [background, *others][:_MOST_BACKGROUNDS]

        ax = self._ax
        ax.set_aspect("auto")  # the kept position is already square where it should be
        ax.set_position(background.position)
        ax.set_xlim(background.view[0])
        ax.set_ylim(background.view[1])
        self._canvas.restore_region(background.pixels)
        for artist in sorted((add_layer(ax, layer) for layer in panel.layers), key=lambda a: a.zorder):
            ax.draw_artist(artist)
            artist.remove()
        # The title is no part of the background, so that a menu which changes it redraws no axes.
        title = entitle(ax, panel, self._inches[0] - _LEFT)
        ax.draw_artist(title)
        title.set_text("")
        pixels: Any = self._canvas.buffer_rgba()
        return Image.frombuffer("RGBA", self._canvas.get_width_height(), pixels)

    def _new_background(self, panel: Panel, spans: Limits, top: float) -> _Background:
        ax, (width, height) = self._ax, self._inches
        view = panel.xlim or with_margin(spans[0], 0.03), panel.ylim or with_margin(spans[1], 0.14)
        dress(ax, panel, view, width - _LEFT)
        numbers = ax.yaxis.get_major_formatter().format_ticks(list(ax.yaxis.get_majorticklocs()))
        left, bottom = max(_LEFT, 0.38 + _DIGIT * max(map(len, numbers))), 0.52 if panel.xlabel else 0.3
        across, up = width - left - _RIGHT, height - bottom - top
        ax.set_position((left / width, bottom / height, across / width, up / height))
        # Placed here, the labels spare matplotlib from measuring every tick to find room for them.
        ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + self._shift(0, -0.28))
        ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + self._shift(0.22 - left, 0))
        self._canvas.draw()
        pixels = self._canvas.copy_from_bbox(self._figure.bbox)
        return _Background(_frame(panel, top), view, ax.get_position(), pixels)

    def _shift(self, x: float, y: float) -> ScaledTranslation:
        return ScaledTranslation(x, y, self._figure.dpi_scale_trans)


def _frame(panel: Panel, top: float) -> tuple[Any, ...]:
    legend = [(label, type(layer), layer.role) for label, layer in labelled(panel).items()]
    return (
        panel.xlabel,
        panel.ylabel,
        panel.xticks,
        panel.xlim,
        panel.ylim,
        panel.square,
        legend,
        top,
    )


def _fits(panel: Panel, spans: Limits, view: Limits) -> bool:
    def fills(span: Span, limit: Span) -> bool:
        inside = limit[0] <= span[0] and span[1] <= limit[1]
        return inside and span[1] - span[0] >= _LEAST_FILL * (limit[1] - limit[0])

    return bool(panel.xlim or fills(spans[0], view[0])) and bool(panel.ylim or fills(spans[1], view[1]))


# ── Pictures for explorers, put together from kept panels.

DPI = 115  # publishing raises it in its own kernel, for a projector
_WIDTH = 5.2


class Canvas:
    def __init__(self) -> None:
        self._tiles: dict[tuple[int, int, int], Tile] = {}

    def draw(self, chart: Chart) -> Image.Image:
        columns, rows = chart.columns, chart.rows
        width, height = figure_size(chart, _WIDTH)
        size = int(width / columns * DPI), int(height / rows * DPI)
        picture = Image.new("RGB", (size[0] * columns, size[1] * rows), "white")
        headrooms = [headroom(panel, size[0] / DPI) for panel in chart.panels]
        for k, panel in enumerate(chart.panels):
            row, column = divmod(k, columns)
            if (k, *size) not in self._tiles:
                self._tiles[k, *size] = Tile(size, DPI)
            top = max(headrooms[row * columns :][:columns])  # panels side by side begin at one height
            picture.paste(self._tiles[k, *size].draw(panel, top), (column * size[0], row * size[1]))
        return picture

    def png(self, chart: Chart) -> bytes:
        """Quick to make, for a picture that the next move replaces."""
        stream = io.BytesIO()
        self.draw(chart).save(stream, "png", compress_level=1)
        return stream.getvalue()

    def html(self, chart: Chart) -> str:
        picture = self.draw(chart)
        source = base64.b64encode(small_png(picture)).decode()
        width = 460 if picture.width <= _WIDTH * DPI + 1 else 800
        style = "display:inline-block;vertical-align:top;max-width:100%"
        words = html.escape(chart.description)
        return f'<img alt="{words}" src="data:image/png;base64,{source}" width="{width}" style="{style}">'


def small_png(picture: Image.Image) -> bytes:
    """For keeping: a third of the size, and slower to make."""
    stream = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(stream, "png", optimize=True)
    return stream.getvalue()
