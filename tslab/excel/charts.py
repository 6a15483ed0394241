"""An Excel chart over the live cells of a step table."""

from typing import Any

import numpy as np

from tslab.core.chart import Bars, Chart, Line, Points
from tslab.core.steps import Column
from tslab.excel.book import Book
from tslab.excel.layout import HEADER, MAIN, Layout

_COLOURS = "#222222", "#0072B2", "#009E73", "#CC79A7"
_FUTURE = "#D55E00"
ROWS = 15  # the height of a chart, in rows of 20 pixels


def draw(book: Book, layout: Layout, picture: Chart | None) -> Any:
    """The columns that the result's own plot shows: as bars where it has bars, and otherwise as lines."""
    block, steps = layout.main, layout.steps
    columns, bars = _plotted(layout, picture)
    chart = book.add_chart({"type": "column"} if bars else {"type": "scatter", "subtype": "straight"})
    rows = range(max(steps.rows.start, min(column.start for column in columns)), steps.rows.stop)

    def add(column: Column, span: range, colour: str, name: Any, dashes: str = "solid") -> None:
        first, last = (block.cell(column, [row]) for row in (span[0], span[-1]))
        dots = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        lines = {
            "line": {"color": colour, "width": 1.5, "dash_type": dashes},
            "marker": dots if len(rows) <= 50 else {"type": "none"},
        }
        cells = {
            "categories": [MAIN, first.row, block.left, last.row, block.left],
            "values": [MAIN, first.row, first.column, last.row, last.column],
        }
        chart.add_series({"name": name, **cells, **({"fill": {"color": colour}} if bars else lines)})

    for column, colour in zip(columns, _COLOURS[bars:], strict=False):
        heading = [MAIN, HEADER, block.cell(column, [rows[0]]).column]
        add(column, rows, colour, "fitted" if column.ahead else heading)
        if column.ahead and block.ahead:
            add(column, range(rows.stop, block.rows.stop), _FUTURE, "forecast", "dash")
    limits = {} if bars else {"min": 0, "max": block.rows.stop}
    chart.set_x_axis({"name": steps.row, "label_position": "low", "num_format": "0", **limits})
    grid = {"visible": True, "line": {"color": "#E4E7EA"}}
    chart.set_y_axis({"major_gridlines": grid, "num_format": "General"})
    chart.set_title({"none": True})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 700, "height": 20 * (ROWS - 1)})
    return chart


def _plotted(layout: Layout, picture: Chart | None) -> tuple[list[Column], bool]:
    columns = layout.steps.columns
    if forecasts := [column for column in columns if column.ahead]:
        return [columns[0], *forecasts], False
    found: dict[Column, bool] = {}
    for layer in (layer for panel in (picture.panels if picture else ()) for layer in panel.layers):
        if isinstance(layer, Line | Points | Bars):
            same = (column for column in columns if np.array_equal(_known(column.values), _known(layer.y)))
            if column := next(same, None):
                found.setdefault(column, isinstance(layer, Bars))
    return list(found) or [columns[0]], bool(found) and all(found.values())


def _known(values: Any) -> np.ndarray:
    numbers = np.asarray(values, dtype=float)
    return numbers[~np.isnan(numbers)]
