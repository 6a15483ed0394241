"""A result's report as plain values, with no table shortened."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tslab.core.explanation import Explanation
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps
from tslab.core.symbols import to_html
from tslab.core.timeindex import date_labels
from tslab.excel.book import Book, number_format

_WIDTH = 15


def write_values(book: Book, name: str, title: str, blocks: Sequence[Block]) -> None:
    sheet, row = book.sheet(name, title), 3
    book.text(sheet, 1, 0, "Values from tslab. This sheet has no formulas, so it does not recompute.", "note")
    widths = {0: 24}
    for block in blocks:
        match block:
            case str() if block:
                book.text(sheet, row, 0, block)
            case Heading(text) if text != title:
                book.text(sheet, row, 0, text, "title", font_size=12)
            case Notice(text, lead):
                book.markup(sheet, row, 0, f"{to_html(lead)} {to_html(text)}".strip(), "plain", bold=True)
            case Explanation():
                book.markup(sheet, row, 0, block.html(), "plain")
            case Pairs(values):
                for k, (label, value) in enumerate(values.items()):
                    book.text(sheet, row + k, 0, label, "label")
                    book.value(sheet, row + k, 1, value, "cell")
                row += len(values)
            case Frame(frame):
                row += _frame(book, sheet, row, frame, widths)
            case Steps(table):
                row += _frame(book, sheet, row, table.frame(), widths)
            case _:
                continue
        row += 1
    for column in range(max(*widths, 1) + 1):
        sheet.set_column(column, column, min(widths.get(column, _WIDTH), 60))


def _frame(book: Book, sheet: Any, top: int, frame: pd.DataFrame, widths: dict[int, int]) -> int:
    """Write a table, widen the columns that need it, and return its height."""
    labels = pd.Series(date_labels(frame.index) or list(frame.index), dtype=None if len(frame) else object)
    for column, (name, values) in enumerate([(frame.index.name, labels), *frame.items()]):
        book.value(sheet, top, column, name, "header")
        digits = number_format(values.to_numpy()) if values.dtype.kind in "fiu" else ""
        for row, value in enumerate(values.tolist(), top + 1):
            book.value(sheet, row, column, value, "cell" if column else "label", digits)
        texts = [str(name), *(value for value in values if isinstance(value, str))]
        widths[column] = max(widths.get(column, _WIDTH), *(len(text) + 2 for text in texts))
    return len(frame) + 1
