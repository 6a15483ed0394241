"""A step table on its sheets: with live formulas, or with blanks for a student to fill in."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import formula
from tslab.core.chart import Bars, Chart, Line, Points
from tslab.core.notation import HTML, Marked, Writer, format_number, to_html
from tslab.core.speech import later, say
from tslab.core.steps import Column, Constant
from tslab.core.timeindex import date_labels, future_index
from tslab.output.excel.book import Book, number_format
from tslab.output.excel.layout import HEADER, Block, Cell, Layout, Page
from tslab.output.excel.translate import Translator

_LONGEST_FORMULA = 8192
_FIXED = later("Not live: it sets which cells the formulas read. Change it in tslab and export again.")


class TableWriter:
    """With `blank`, the data and the settings are written, and every computed cell is left to fill in."""

    def __init__(self, book: Book, layout: Layout, blank: bool = False) -> None:
        self.book, self.layout, self.steps, self.blank = book, layout, layout.steps, blank
        self.dead: dict[str, str] = {}  # why a column holds values only

    def write(self, page: Page, sheet: Any, chart_rows: int = 0) -> None:
        """Fill one sheet, leaving `chart_rows` free under its constants."""
        for block in page.blocks:
            self._frame(sheet, block)
            for column in block.columns:
                self._column(sheet, block, column)
            sheet.set_column(block.right, block.right, 3)
        sheet.freeze_panes(HEADER + 1, 0)
        sheet.set_column(page.free, page.free + 1, 16)
        sheet.set_column(page.free + 2, page.free + 2, 72)
        for cell, line in page.panel():
            if isinstance(line, str):
                self._heading(sheet, cell.row, cell.column, line)
            else:
                self._constant(sheet, cell, line)
        if not self.blank:
            self._formulas(sheet, page, page.below_panel + chart_rows)

    def _frame(self, sheet: Any, block: Block) -> None:
        """The row numbers, the dates, h, and the headings of a matrix."""
        book, first = self.book, block.columns[0]
        book.text(sheet, HEADER, block.left, " \\ ".join(first.row), "header")
        sheet.set_column(block.left, block.left, 7)
        for row in block.rows:
            book.value(sheet, block.number(row).row, block.left, row, "label", "0")
        if block.dated and (index := self.steps.index) is not None:
            dates = date_labels(index) + (
                date_labels(future_index(index, block.ahead)) if block.ahead else []
            )
            labels = dict(enumerate(dates, 1))
            book.text(sheet, HEADER, block.left + 1, say("date"), "header")
            sheet.set_column(block.left + 1, block.left + 1, max(map(len, dates)) + 3)
            for row in block.rows:
                book.text(sheet, block.number(row).row, block.left + 1, labels.get(row, ""), "label")
        if block.ahead:
            book.text(sheet, HEADER, block.right - 1, "h", "header")
            sheet.set_column(block.right - 1, block.right - 1, 4)
            for h, row in enumerate(block.rows, block.ahead - len(block.rows) + 1):
                book.value(sheet, block.number(row).row, block.right - 1, h if h > 0 else None, "label", "0")
        if block.is_matrix:
            for number in range(first.start, first.start + first.values.shape[1]):
                book.value(sheet, HEADER, block.across(number).column, number, "header")

    def _column(self, sheet: Any, block: Block, column: Column) -> None:
        digits = number_format(column.values, trim=not column.formula and not column.special)
        if block.is_matrix:
            places = [tuple(rows) for rows in (np.argwhere(~pd.isna(column.values)) + column.start).tolist()]
        else:
            places, left = [(row,) for row in block.rows], block.cell(column, [block.rows.start]).column
            widest = max((abs(column.value(row)) for row in column.filled), default=0)
            width = len(format_number(widest).split(".")[0]) + len(digits) + 2
            sheet.set_column(left, left, max(11, len(column.name) + 3, width))
            self.book.text(sheet, HEADER, left, column.name, "header")
        for rows in places:
            cell, value, h = block.cell(column, rows), column.value(*rows), rows[0] - column.rows[-1]
            if h > 0 and column.ahead and block.ahead:
                n = column.rows[-1]
                cells = {"n": block.number(n), "h": block.horizon(rows[0])}
                writer = Translator(self.layout, block.sheet, {"n": n, "h": h}, cells, frozenset("h"))
                value = self.steps.explain_ahead(column, h).value
                self._computed(sheet, cell, column.name, writer, column.ahead, value, "future", digits)
            elif pd.isna(value):
                self.book.value(sheet, cell.row, cell.column, None, "cell")
            elif text := column.rule(*rows).formula or (not self.blank and column.looked_up):
                cells = dict(zip(column.row, (block.number(rows[0]), block.across(rows[-1])), strict=False))
                counters = dict(zip(column.row, rows, strict=True))
                writer = Translator(self.layout, block.sheet, counters, cells, frozenset(column.row))
                self._computed(sheet, cell, column.name, writer, text, value, "cell", digits)
            elif column.name in self.layout.used:
                self.book.value(sheet, cell.row, cell.column, value, "input", digits)
            else:
                self.dead[column.name] = say("Not live. {note}").format(note=column.rule(rows[0]).note)
                self.book.value(sheet, cell.row, cell.column, None if self.blank else value, "fixed", digits)

    def _computed(
        self, sheet: Any, cell: Cell, name: str, writer: Translator, text: str, value: Any, *look: str
    ) -> None:
        style, digits = look
        if self.blank:
            self.book.value(sheet, cell.row, cell.column, None, "answer")
            return
        written = writer.write(formula.parse(text)).text
        if len(written) >= _LONGEST_FORMULA:
            self.dead[name] = say("Not live: its formula is too long for Excel.")
            self.book.value(sheet, cell.row, cell.column, value, "fixed", digits)
            return
        if isinstance(value, float) and not math.isfinite(value):
            value = say("undefined")
            written = f'IFERROR({written},"{value}")'
        sheet.write_formula(cell.row, cell.column, written, self.book.style(style, num_format=digits), value)

    def _heading(self, sheet: Any, row: int, left: int, text: str) -> None:
        for k, words in enumerate([text, "", ""]):
            self.book.text(sheet, row, left + k, words, "section")

    def _constant(self, sheet: Any, label: Cell, constant: Constant) -> None:
        book, cell, name = self.book, self.layout.constants[constant.name], constant.name
        symbol, note = Marked(constant.symbol), to_html(Marked(constant.note))
        named = name if symbol == name else f"{name} ({to_html(symbol)})"
        book.markup(sheet, label.row, label.column, named, "plain")
        if constant.formula:
            writer = Translator(self.layout, cell.sheet, {}, {}, frozenset())
            digits = number_format([constant.value], trim=False)
            self._computed(sheet, cell, name, writer, constant.formula, constant.value, "cell", digits)
            note = self.dead.get(name) or note or ("" if self.blank else self._general(constant.formula))
        elif name not in self.layout.used:
            book.value(sheet, cell.row, cell.column, None if self.blank else constant.value, "fixed")
            note = say("Not live. {note}").format(note=note)
        elif name in self.layout.shaping:
            book.value(sheet, cell.row, cell.column, constant.value, "fixed")
            why = say(_FIXED)
            only = {"validate": "decimal", "criteria": "==", "value": constant.value, "error_message": why}
            sheet.data_validation(cell.row, cell.column, cell.row, cell.column, only)
            note = note if self.blank else why
        else:
            whole = isinstance(constant.value, int)
            book.value(sheet, cell.row, cell.column, constant.value, "input", "0" if whole else "General")
            if constant.is_fitted and not self.blank:
                note = say("{note} It is not fitted again when the data change.").format(note=note)
        book.markup(sheet, cell.row, cell.column + 1, note, "note", indent=1)

    def _general(self, text: str) -> str:
        return Writer(HTML, symbol_of=self.steps.symbol_of).write(formula.parse(text))

    def _formulas(self, sheet: Any, page: Page, top: int) -> None:
        """Under the constants, what each column is."""
        lines = [line for block in page.blocks for column in block.columns for line in self._lines(column)]
        if lines:
            self._heading(sheet, top, page.free, say("Columns"))
        for row, (name, markup) in enumerate(lines, top + 1):
            self.book.text(sheet, row, page.free, name)
            self.book.markup(sheet, row, page.free + 1, markup, "note")

    def _lines(self, column: Column) -> Sequence[tuple[str, str]]:
        symbol = to_html(Marked(column.symbol))
        if column.name in self.dead or not column.formula:
            words = self.dead.get(column.name) or column.note
            lines = [f"{symbol}: {to_html(Marked(words))}" if words else symbol]
        else:
            lines = [f"{symbol} = {self._general(column.formula)}"]
        if column.ahead and self.layout.main.ahead:
            future = to_html(Marked(self.steps.symbol_of(column.name, ("n+h",))))
            lines.append(f"{future} = {self._general(column.ahead)}")
        return [("" if k else column.name, line) for k, line in enumerate(lines)]


# ── An Excel chart over the live cells of a step table.

_COLOURS = "#222222", "#0072B2", "#009E73", "#CC79A7"
_FUTURE = "#D55E00"
CHART_ROWS = 15  # the height of a chart, in rows of 20 pixels


def add_chart(book: Book, layout: Layout, picture: Chart | None) -> Any:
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
            "categories": [block.sheet, first.row, block.left, last.row, block.left],
            "values": [block.sheet, first.row, first.column, last.row, last.column],
        }
        chart.add_series({"name": name, **cells, **({"fill": {"color": colour}} if bars else lines)})

    for column, colour in zip(columns, _COLOURS[bars:], strict=False):
        heading = [block.sheet, HEADER, block.cell(column, [rows[0]]).column]
        add(column, rows, colour, say("fitted") if column.ahead else heading)
        if column.ahead and block.ahead:
            add(column, range(rows.stop, block.rows.stop), _FUTURE, say("forecast"), "dash")
    limits = {} if bars else {"min": 0, "max": block.rows.stop}
    chart.set_x_axis({"name": steps.row, "label_position": "low", "num_format": "0", **limits})
    grid = {"visible": True, "line": {"color": "#E4E7EA"}}
    chart.set_y_axis({"major_gridlines": grid, "num_format": "General"})
    chart.set_title({"none": True})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 700, "height": 20 * (CHART_ROWS - 1)})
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
