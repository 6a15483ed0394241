"""Results as Excel workbooks. `to_excel` and `worksheet` load this package when they are first used."""

from pathlib import Path

from tslab.core.notation import Marked
from tslab.core.report import Export
from tslab.core.speech import later, say
from tslab.output.excel.book import Book, saving, target, write_values
from tslab.output.excel.layout import Layout
from tslab.output.excel.table import CHART_ROWS, TableWriter, add_chart

_LIVE = later(
    "Blue cells are inputs: change one, and every formula follows. Blue and grey cells hold no formula."
)
_BLANK = later(
    "Fill in the yellow cells, with numbers or formulas. Save the file, then give its name to check."
)


def export(contents: Export, path: object, overwrite: object) -> Path:
    file = target(path, overwrite)
    with saving(file, bool(overwrite)) as book:
        if contents.steps:
            _live(book, contents)
        for name, blocks in contents.sheets.items():
            write_values(book, name, contents.title, blocks)
    return file


def worksheet(contents: Export, path: object, overwrite: object) -> Path:
    """The table's frame, its data and its settings. The working behind it is left to the student."""
    file, layout = target(path, overwrite), _layout(contents)
    data = [column for column in layout.steps.helpers if not column.formula and not column.special]
    with saving(file, bool(overwrite)) as book:
        for page in layout.pages:
            if page is layout.pages[0] or any(
                column in data for block in page.blocks for column in block.columns
            ):
                sheet = book.sheet(page.name, contents.title)
                book.text(sheet, 1, 0, Marked(contents.settings))
                book.text(sheet, 2, 0, say(_BLANK), "note")
                TableWriter(book, layout, blank=True).write(page, sheet)
    return file


def _layout(contents: Export) -> Layout:
    assert contents.steps
    return Layout(contents.steps, contents.ahead if any(c.ahead for c in contents.steps.columns) else 0)


def _live(book: Book, contents: Export) -> None:
    layout = _layout(contents)
    for page in layout.pages:
        is_main = page is layout.pages[0]
        title = contents.title if is_main else say("{title}: the working").format(title=contents.title)
        sheet = book.sheet(page.name, title)
        book.text(sheet, 2, 0, say(_LIVE), "note")
        TableWriter(book, layout).write(page, sheet, CHART_ROWS if is_main else 0)
        if is_main:
            book.text(sheet, 1, 0, Marked(_subtitle(contents.settings, layout)))
            sheet.insert_chart(page.below_panel, page.free, add_chart(book, layout, contents.picture))


def _subtitle(settings: str, layout: Layout) -> str:
    if settings:
        return say("As exported: {settings}").format(settings=settings)
    data = layout.blocks.get("y", layout.main)
    if data is layout.main:
        return ""
    return say("The observations are on the sheet {sheet}.").format(sheet=data.sheet)
