"""Pictures for explorers, put together from kept panels."""

import base64
import io

from PIL import Image

from tslab.core.chart import Chart
from tslab.display import axes
from tslab.display.tile import Tile, headroom

DPI = 115  # tslab.publish raises it in its own kernel, for a projector
_WIDTH = 5.2


class Canvas:
    def __init__(self) -> None:
        self._tiles: dict[tuple[int, int, int], Tile] = {}

    def draw(self, chart: Chart) -> Image.Image:
        columns, rows = chart.columns, chart.rows
        width, height = axes.figure_size(chart, _WIDTH)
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
