"""A notebook as a report to hand in: one page with its results and the student's own words, and no code."""

import zlib
from pathlib import Path

from nbformat import NotebookNode

from tslab.classroom.publish.chapters import Chapter
from tslab.classroom.publish.pages import cell_html, font_face, offline, render, write


def seal(cell: NotebookNode) -> None:
    """Record the text of a cell tagged "guide". Once a student has written in it, it belongs in the report."""
    if "guide" in cell.metadata.get("tags", []):
        cell.metadata["guide"] = _checksum(cell)


def is_guide(cell: NotebookNode) -> bool:
    return cell.metadata.get("guide") == _checksum(cell)


def _checksum(cell: NotebookNode) -> int:
    return zlib.crc32("".join(cell.source.split()).encode())


def write_report(chapter: Chapter, folder: Path) -> Path:
    cells = (cell for cell in chapter.cells if not is_guide(cell))
    body = "\n".join(cell_html(cell, chapter.path.parent, code=False, form="still") for cell in cells)
    page = render("report.html", title=chapter.title, body=body, font=font_face([body]))
    return write(folder / chapter.page, offline(page, ()))
