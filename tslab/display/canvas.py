"""A kept figure that redraws only its data while the axes can stay as they are."""

import base64
import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tslab.core.chart import Chart, Panel
from tslab.display import artists, axes
from tslab.display.axes import Limits, Span

DPI = 115  # tslab.publish raises it in its own kernel, for a projector
_WIDTH = 5.2
_LEAST_FILL = 0.5  # of an axis; below it the view zooms in again
_MOST_BACKGROUNDS = 8


class Canvas:
    def __init__(self) -> None:
        self._backgrounds: list[_Background] = []  # the one last used comes first

    def draw(self, chart: Chart) -> Image.Image:
        background = next((b for b in self._backgrounds if b.suits(chart)), None) or _Background(chart)
        others = [b for b in self._backgrounds if b is not background]
        self._backgrounds = [background, *others][:_MOST_BACKGROUNDS]
        return background.with_data(chart)


def quick_png(picture: Image.Image) -> bytes:
    stream = io.BytesIO()
    picture.save(stream, "png", compress_level=1)
    return stream.getvalue()


def small_png(picture: Image.Image) -> bytes:
    """For keeping: a third of the size, and slower to make."""
    stream = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(stream, "png", optimize=True)
    return stream.getvalue()


def image_html(picture: Image.Image) -> str:
    source = base64.b64encode(small_png(picture)).decode()
    width = 460 if picture.width <= _WIDTH * DPI + 1 else 800
    style = "display:inline-block;vertical-align:top;max-width:100%"
    return f'<img alt="Plot" src="data:image/png;base64,{source}" width="{width}" style="{style}">'


def picture_html(chart: Chart) -> str:
    """A chart for a result whose HTML form includes its picture."""
    return image_html(Canvas().draw(chart))


class _Background:
    """Drawn axes with no data on them."""

    def __init__(self, chart: Chart) -> None:
        figure = Figure(axes.figure_size(chart, _WIDTH), DPI, layout="constrained")
        self._canvas = FigureCanvasAgg(figure)
        self._axes: list[Axes] = axes.grid_of_axes(figure, chart)
        self._key = _frame_key(chart)
        self._views = [_roomy_limits(panel) for panel in chart.panels]
        for ax, panel, view in zip(self._axes, chart.panels, self._views, strict=True):
            axes.dress(ax, panel, view, figure.get_figwidth() / chart.columns - 0.7)
        self._canvas.draw()
        self._pixels = self._canvas.copy_from_bbox(figure.bbox)

    def suits(self, chart: Chart) -> bool:
        return self._key == _frame_key(chart) and all(map(_fits, chart.panels, self._views))

    def with_data(self, chart: Chart) -> Image.Image:
        self._canvas.restore_region(self._pixels)
        for ax, panel in zip(self._axes, chart.panels, strict=True):
            for artist in sorted((artists.add(ax, layer) for layer in panel.layers), key=lambda a: a.zorder):
                ax.draw_artist(artist)
                artist.remove()
        pixels: Any = self._canvas.buffer_rgba()
        return Image.frombuffer("RGBA", self._canvas.get_width_height(), pixels).convert("RGB")


def _frame_key(chart: Chart) -> list[Any]:
    def legend(panel: Panel) -> list[Any]:
        return [(label, type(layer), layer.role) for label, layer in axes.labelled(panel).items()]

    frames = [
        (p.title, p.xlabel, p.ylabel, p.xticks, p.xlim, p.ylim, p.square, legend(p)) for p in chart.panels
    ]
    return [chart.columns, frames]


def _roomy_limits(panel: Panel) -> Limits:
    x, y = axes.data_spans(panel)
    return panel.xlim or axes.padded(x, 0.03), panel.ylim or axes.padded(y, 0.14)


def _fits(panel: Panel, view: Limits) -> bool:
    def inside(span: Span, limit: Span) -> bool:
        return (
            limit[0] <= span[0]
            and span[1] <= limit[1]
            and span[1] - span[0] >= _LEAST_FILL * (limit[1] - limit[0])
        )

    x, y = axes.data_spans(panel)
    return bool(panel.xlim or inside(x, view[0])) and bool(panel.ylim or inside(y, view[1]))
