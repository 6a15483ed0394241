"""A workbook in tslab's one style, and saving it without harm to a student's files."""

import html
import io
import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from tslab.core import checks
from tslab.core.checks import LARGEST_WHOLE, InputError
from tslab.core.notation import decimals_for, decimals_needed, to_html
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, Steps
from tslab.core.speech import say
from tslab.core.steps import Explanation
from tslab.core.timeindex import date_labels

_LINE = {"border": 1, "border_color": "#D0D7DE"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15, "font_color": "#0B4F79"},
    "section": {"bold": True, "font_color": "#0B4F79", "bottom": 2, "bottom_color": "#0B4F79"},
    "note": {"font_color": "#57606A"},
    "header": {"bold": True, "font_color": "white", "bg_color": "#0B4F79", "align": "right"},
    "label": {"font_color": "#57606A", "bg_color": "#F3F5F7", "align": "right", **_LINE},
    "cell": {"align": "right", **_LINE},
    "input": {"font_color": "#0000FF", "bg_color": "#E8F2FB", **_LINE},
    "fixed": {"bg_color": "#E4E7EA", "align": "right", **_LINE},
    "future": {"bold": True, "bg_color": "#FCE8DA", **_LINE},
    "answer": {"bg_color": "#FFF9DB", **_LINE},
}


class Book(Workbook):
    """Text is only ever written as text, so a name that starts with "=" is no formula."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, {"in_memory": True})
        self._styles: dict[tuple, Any] = {}

    def style(self, name: str, **more: Any) -> Any:
        key = name, *more.items()
        if key not in self._styles:
            self._styles[key] = self.add_format(_STYLES[name] | more)
        return self._styles[key]

    def sheet(self, name: str, title: str) -> Any:
        sheet = self.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 24)
        self.text(sheet, 0, 0, title, "title")
        return sheet

    def text(self, sheet: Any, row: int, column: int, text: str, style: str = "plain", **more: Any) -> None:
        """Any text as it is, and Marked text with its subscripts."""
        self.markup(sheet, row, column, to_html(text), style, **more)

    def markup(self, sheet: Any, row: int, column: int, markup: str, style: str, **more: Any) -> None:
        """Our own HTML, of which only subscripts and powers are kept."""
        runs = list(_runs(markup))
        whole = "".join(text for text, _ in runs)
        if whole.startswith("<r>"):  # XlsxWriter would take it for XML, unless it comes in pieces
            runs = [("<", 0), (whole[1:], 0)]
        if len(runs) < 2:
            sheet.write_string(row, column, whole, self.style(style, **more))
            return
        parts = [part for text, script in runs for part in (self.style(style, font_script=script), text)]
        sheet.write_rich_string(row, column, *parts, self.style(style, **more))

    def value(self, sheet: Any, row: int, column: int, value: Any, style: str, digits: str = "") -> None:
        """A number, a blank or anything else, which becomes text."""
        value = value.item() if isinstance(value, np.number | np.bool_) else value
        if (
            value is None
            or value is pd.NA
            or value is pd.NaT
            or (isinstance(value, float) and value != value)
        ):
            sheet.write_blank(row, column, None, self.style(style))
        elif isinstance(value, bool):
            self.text(sheet, row, column, say("yes") if value else say("no"), style)
        elif (isinstance(value, int) and abs(value) < LARGEST_WHOLE) or (
            isinstance(value, float) and math.isfinite(value)
        ):
            shown = self.style(style, num_format=digits or number_format([value]))
            sheet.write_number(row, column, float(value), shown)
        else:
            self.text(sheet, row, column, value if isinstance(value, str) else str(value), style)


def _runs(markup: str) -> Iterator[tuple[str, int]]:
    """Pieces of text, each with Excel's code for its height: 1 is raised and 2 is lowered."""
    heights = [0]
    for k, piece in enumerate(re.split(r"<(/?su[bp])>", markup)):
        if k % 2:
            heights = heights[:-1] if piece[0] == "/" else [*heights, 1 if piece == "sup" else 2]
        elif text := html.unescape(re.sub(r"<[^>]*>", "", piece)):
            yield text, heights[-1]


def number_format(values: Any, *, trim: bool = True) -> str:
    """The decimals that tslab shows. Computed cells are not trimmed, since an edit may fill them."""
    numbers = np.asarray(values)
    if numbers.dtype.kind != "f":
        return "0" if numbers.dtype.kind in "iu" else "General"
    finite = numbers[np.isfinite(numbers)]
    size = float(np.abs(finite).max(initial=0))
    if size and not 1e-6 <= size < LARGEST_WHOLE:
        return "0.0000E+00"
    decimals = decimals_needed(finite, size) if trim else decimals_for(size)
    return f"0.{'0' * decimals}".rstrip(".")


@contextmanager
def saving(path: Path, overwrite: bool) -> Iterator[Book]:
    """The file is touched only when the whole workbook is ready."""
    file = io.BytesIO()
    book = Book(file)
    yield book
    book.close()
    try:
        with path.open("wb" if overwrite else "xb") as saved:
            saved.write(file.getvalue())
    except OSError as error:
        raise InputError(
            say(
                "{path} cannot be written ({reason}). If it is open in Excel, close it. "
                "Otherwise choose another name or folder."
            ).format(path=path, reason=error.strerror)
        ) from None


def target(path: object, overwrite: object) -> Path:
    """Where to save. A name without an ending gets .xlsx."""
    if not isinstance(path, str | os.PathLike) or not Path(path).name.strip():
        raise InputError(
            say('Give a file name in quotes, such as "table.xlsx", not {path}.').format(
                path=checks.shown(path)
            )
        )
    checks.flag(overwrite, "overwrite")
    file = checks.file_path(path)
    if os.name == "nt" and (allowed := checks.portable(file.name)) != file.name:
        raise InputError(
            say('Windows does not allow the name {name}. Use "{allowed}".').format(
                allowed=allowed, name=file.name
            )
        )
    if re.fullmatch(r"\.[A-Za-z]\w*", file.suffix) and file.suffix.lower() != ".xlsx":
        raise InputError(
            say('An Excel workbook ends in .xlsx. Use the name "{stem}.xlsx".').format(stem=file.stem)
        )
    file = file if file.suffix.lower() == ".xlsx" else file.with_name(f"{file.name}.xlsx")
    try:
        has_folder, exists = file.parent.is_dir(), file.exists()
    except OSError as error:
        raise InputError(
            say("{file} cannot be used ({reason}). Choose another name.").format(
                file=file, reason=error.strerror
            )
        ) from None
    if not has_folder:
        one_name = checks.portable(str(Path(*file.parts[-2:])))
        raise InputError(
            say(
                "There is no folder {folder}. Make it first, or choose another place. "
                'A slash always means a folder, so as the name of one file write "{one_name}".'
            ).format(one_name=one_name, folder=file.parent)
        )
    if exists and not overwrite:
        raise InputError(
            say("{file} already exists. Choose another name, or add overwrite=True to replace it.").format(
                file=file
            )
        )
    return file


# ── A result's report as plain values, with no table shortened.

_WIDTH = 15


def write_values(book: Book, name: str, title: str, blocks: Sequence[Block]) -> None:
    sheet, row = book.sheet(name, title), 3
    book.text(
        sheet, 1, 0, say("Values from tslab. This sheet has no formulas, so it does not recompute."), "note"
    )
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
