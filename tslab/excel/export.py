"""What goes into the workbook of each kind of result."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tslab.core.accuracy import Accuracy
from tslab.core.chart import Chart
from tslab.core.forecaster import Forecaster, TableForecaster
from tslab.core.problems import InputError
from tslab.core.report import Block, Frame, Heading, Pairs, Steps
from tslab.core.result import Result, Worked
from tslab.core.steps import StepTable
from tslab.core.symbols import Marked
from tslab.excel import charts
from tslab.excel.additions import live_steps
from tslab.excel.book import Book, saving, target
from tslab.excel.layout import MAIN, Layout
from tslab.excel.table import TableWriter
from tslab.excel.values import write_values

_LIVE = "Blue cells are inputs: change one, and every formula follows. Blue and grey cells hold no formula."
_BLANK = "Fill in the yellow cells, with numbers or formulas. Save the file, then give its name to check."
_LEAST_AHEAD, _WORKSHEET_AHEAD = 5, 3


def export(result: Result, path: object, overwrite: object) -> Path:
    file, report = target(path, overwrite), result.report()
    with saving(file, bool(overwrite)) as book:
        if steps := live_steps(result):
            _live(book, result, steps)
        if not isinstance(result, TableForecaster | Accuracy):
            write_values(book, "Report", _title(result), report)
        for name, blocks in _more_values(result, report, steps).items():
            write_values(book, name, _title(result), blocks)
    return file


def worksheet(result: Worked, path: object, overwrite: object) -> Path:
    """The table's frame, its data and its settings. The working behind it is left to the student."""
    file, steps = target(path, overwrite), result.steps
    data = [column for column in steps.helpers if not column.formula and not column.special]
    season = result.parameters.get("period", 0) if isinstance(result, Forecaster) else 0
    layout = Layout(steps, max(_WORKSHEET_AHEAD, season) if any(c.ahead for c in steps.columns) else 0)
    with saving(file, bool(overwrite)) as book:
        for page in layout.pages:
            if page.name == MAIN or any(column in data for block in page.blocks for column in block.columns):
                sheet = book.sheet(page.name, _title(result))
                # A decomposition's settings quote its fitted trend, which is part of the answer.
                book.text(sheet, 1, 0, Marked(re.sub(r" Trend: .*", _trend(result), _settings(result))))
                book.text(sheet, 2, 0, _BLANK, "note")
                TableWriter(book, layout, blank=True).write(page, sheet)
    return file


def _trend(result: Worked) -> str:
    name = result.parameters.get("trend", "") if isinstance(result, Forecaster) else ""
    return f" Trend: {name.replace('_', ' ')}."


def _live(book: Book, result: Result, steps: StepTable) -> None:
    ahead = max(_LEAST_AHEAD, getattr(result, "_usual_horizon", 0)) * any(c.ahead for c in steps.columns)
    if isinstance(result, TableForecaster):
        result.forecast(ahead)  # refuses, in words, forecasts that overflow
    layout = Layout(steps, ahead)
    for page in layout.pages:
        sheet = book.sheet(page.name, _title(result) + ("" if page.name == MAIN else ": the working"))
        book.text(sheet, 2, 0, _LIVE, "note")
        TableWriter(book, layout).write(page, sheet, charts.ROWS if page.name == MAIN else 0)
        if page.name == MAIN:
            book.text(sheet, 1, 0, Marked(_subtitle(result, layout)))
            sheet.insert_chart(page.below_panel, page.free, charts.draw(book, layout, _picture(result)))


def _subtitle(result: Result, layout: Layout) -> str:
    if settings := _settings(result):
        return f"As exported: {settings}"
    data = layout.blocks.get("y", layout.main)
    return "" if data is layout.main else f"The observations are on the sheet {data.sheet}."


def _more_values(result: Result, report: Sequence[Block], live: StepTable | None) -> dict[str, list[Block]]:
    """Sheets for the numbers that a report leaves out."""
    sheets: dict[str, list[Block]] = {}
    shown = [
        b.frame if isinstance(b, Frame) else b.table.frame() for b in report if isinstance(b, Frame | Steps)
    ]
    table = None if live else getattr(result, "table", None)
    if isinstance(table, pd.DataFrame) and not any(table.equals(frame) for frame in shown):
        sheets[MAIN] = [Frame(table)]
    if isinstance(result, Forecaster) and not isinstance(result, TableForecaster):
        fit = pd.DataFrame({"y": result.y, "fitted": result.fitted, "residual": result.residuals})
        sheets["Fit"] = [Pairs(result.accuracy), Frame(fit)]
        try:
            ahead = getattr(result, "forecast_interval", result.forecast)
            sheets["Forecasts"] = [Frame(pd.DataFrame(ahead(max(_LEAST_AHEAD, result._usual_horizon))))]
        except InputError:  # a regression on x cannot forecast without future values of x
            pass
    return sheets


def _picture(result: Result) -> Chart | None:
    try:
        return result.chart()
    except InputError:  # it has no plot
        return None


def _title(result: Result) -> str:
    headings = (block.text for block in result.report() if isinstance(block, Heading))
    return next(headings, None) or getattr(result, "title", type(result).__name__)


def _settings(result: Result) -> str:
    return result.settings if isinstance(result, TableForecaster) else ""
