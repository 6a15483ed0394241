"""A lecturer's workbook: sheets of plain rows under one row of headings."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tslab.core.speech import say_in
from tslab.output.excel.book import Book

Row = dict[str, Any]  # by heading
_LINE, _TALLEST = 15, 400  # points


class Flagged(NamedTuple):
    """A cell that is coloured, since something must be read about it."""

    value: Any


def who(student: str, name: str) -> Row:
    """The cells that begin a student's row, and stay in sight."""
    return {say_in("heading", "id"): student, say_in("heading", "name"): name}


def workbook(sheets: Mapping[str, Sequence[Row]], narrowest: int = 11, widest: int = 110) -> bytes:
    """Columns are from `narrowest` to `widest` characters wide."""
    stream = io.BytesIO()
    bold: Row = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}
    words: Row = {"num_format": "@", "text_wrap": True, "align": "left", "indent": 1}
    with Book(stream) as book:
        for title, rows in sheets.items():
            sheet, headings = book.add_worksheet(title), _headings(rows)
            sheet.freeze_panes(1, sum(heading in who("", "") for heading in headings))
            lines = [1] * len(rows)
            for j, heading in enumerate(headings):
                cells = [_styled(row.get(heading)) for row in rows]
                texts = [cell if isinstance(cell, str) else "" for cell, _ in cells]
                width = min(max(*(len(text) + 5 for text in (heading, *texts)), narrowest), widest)
                sheet.set_column(j, j, width)
                lines = [max(most, _lines(text, width)) for most, text in zip(lines, texts, strict=True)]
                side: Row = {"indent": 1} if any(texts) else {"align": "right"}
                book.text(sheet, 0, j, heading, **bold, **side)
                for k, (cell, style) in enumerate(cells, 1):
                    if isinstance(cell, str):
                        book.text(sheet, k, j, cell, **words, **style)
                    elif cell is not None and np.isfinite(cell):
                        sheet.write_number(k, j, float(cell), book.style("plain", **style))
                    elif "bg_color" in style:
                        sheet.write_blank(k, j, None, book.style("plain", **style))
            for k, count in enumerate(lines, 1):  # LibreOffice would not fit the rows by itself
                sheet.set_row(k, min(_LINE * count, _TALLEST))
    return stream.getvalue()


def _lines(text: str, width: int) -> int:
    return sum(
        len(textwrap.wrap(line, width - 5)) if len(line) > width - 5 else 1 for line in text.split("\n")
    )


def _styled(cell: Any) -> tuple[Any, Row]:
    style = {"valign": "top"}
    return (cell.value, style | {"bg_color": "#FCE0B0"}) if isinstance(cell, Flagged) else (cell, style)


def _headings(rows: Sequence[Row]) -> list[str]:
    """All headings, each placed after the one that it follows in its own row."""
    headings: list[str] = []
    for names in dict.fromkeys(map(tuple, sorted(rows, key=len, reverse=True))):
        for before, name in zip((None, *names), names, strict=False):
            if name not in headings:
                headings.insert(headings.index(before) + 1 if before else 0, name)
    return headings
