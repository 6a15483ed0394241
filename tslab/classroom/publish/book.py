"""All chapters as a site that reads offline."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from tslab.classroom import datasets
from tslab.classroom.publish.chapters import Chapter
from tslab.classroom.publish.packing import packed
from tslab.classroom.publish.pages import (
    cell_html,
    claim,
    extras,
    font_face,
    from_markdown,
    is_for_pages,
    offline,
    render,
    write,
)
from tslab.classroom.publish.tables import rows_of
from tslab.core.speech import say, spoken

CONTENTS, GLOSSARY = "index.html", "glossary.html"
# The headings of a chapter's glossary in each edition, and the languages of its first two columns.
_GLOSSARY_HEADS: dict[tuple[str, ...], tuple[str, str]] = {
    ("English", "Indonesian", "Meaning"): ("en", "id"),
    ("Indonesia", "Inggris", "Arti"): ("id", "en"),
}
_HEADING = re.compile(r"<h([1-4])>(.*?)</h\1>", re.DOTALL)


@dataclass(frozen=True)
class Page:
    """`sections` holds the anchor and the HTML of each main heading."""

    name: str
    title: str
    body: str = ""
    sections: Sequence[tuple[str, str]] = ()
    exercises: Sequence[str] = ()


@dataclass(frozen=True)
class Term:
    """A row of a chapter's glossary, as HTML. `names` gives the term by language."""

    names: Mapping[str, str]
    meaning: str
    page: Page


def page_names(chapters: Sequence[Chapter]) -> list[str]:
    return [CONTENTS, *(chapter.page for chapter in chapters), GLOSSARY]


def write_book(chapters: Sequence[Chapter], folder: Path) -> list[Path]:
    names = page_names(chapters)
    claim(folder, names, "book")
    lessons = [_page(chapter) for chapter in chapters]
    terms = [term for chapter, page in zip(chapters, lessons, strict=True) for term in _terms(chapter, page)]
    terms.sort(key=lambda term: _plain(term.names[spoken()]).casefold())
    book = [
        Page(CONTENTS, say("Contents"), render("contents.html", lessons=lessons)),
        *lessons,
        Page(GLOSSARY, say("Glossary"), render("glossary.html", terms=terms)),
    ]
    written = []
    for before, page, after in zip([None, *book], book, [*book[1:], None], strict=False):
        text = render(
            "book.html", page=page, book=book, before=before, after=after, font=font_face([page.body])
        )
        written.append(write(folder / page.name, offline(text, names)))
    return written


def _page(chapter: Chapter) -> Page:
    sections, anchors = [], set()

    def anchored(heading: re.Match[str]) -> str:
        anchor = "-".join(_plain(heading[2]).replace('"', "").split())  # as JupyterLab names them
        while anchor in anchors:
            anchor += "-"
        anchors.add(anchor)
        if heading[1] == "2":
            sections.append((anchor, heading[2]))
        return f'<h{heading[1]} id="{anchor}">{heading[2]}</h{heading[1]}>'

    first = next((id for cell in chapter.cells if (id := extras(cell).get("exercise"))), None)
    body = _HEADING.sub(anchored, "\n".join(_cells(chapter.cells, chapter.path.parent, first)))
    # The progress of a chapter counts the exercises that its page can mark.
    marked = re.findall(r'id="exercise-([\d.]+)" data-packed', body)
    own = render("chapter.html", sections=sections, data_sets=_data_sets(chapter.cells), exercises=marked)
    opening, heading, rest = body.partition("<h2")
    return Page(chapter.page, chapter.title, opening + own + heading + rest, sections, marked)


def _cells(cells: Sequence[NotebookNode], folder: Path, first_exercise: str | None) -> Iterator[str]:
    """Cells that wait for an answer are left out, since the exercise's own boxes take their place."""
    for cell in filter(is_for_pages, cells):
        extra = extras(cell)
        if first_exercise and extra.get("exercise") == first_exercise:
            yield render("record.html")
        if not extra.get("only_live"):
            yield cell_html(cell, folder, "exercise" not in extra, "book")


def _data_sets(cells: Sequence[NotebookNode]) -> dict[str, str]:
    """Those that the chapter loads, each packed for download."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    names = re.findall(r'datasets\.load\("(\w+)"\)', code)
    return {name: packed(rows_of(datasets.load(name))) for name in names if name in datasets.DATA_SETS}


def _terms(chapter: Chapter, page: Page) -> Iterator[Term]:
    for cell in chapter.cells:
        if cell.cell_type == "markdown" and "Indonesia" in cell.source:
            for table in BeautifulSoup(from_markdown(cell.source), "html.parser").select("table"):
                head = tuple(name.get_text(strip=True) for name in table.select("th"))
                if languages := _GLOSSARY_HEADS.get(head):
                    yield from (_term(row, languages, page) for row in table.select("tbody tr"))


def _term(row: Tag, languages: Sequence[str], page: Page) -> Term:
    *names, meaning = (cell.decode_contents() for cell in row.select("td"))
    return Term(dict(zip(languages, names, strict=True)), meaning, page)


def _plain(markup: str) -> str:
    return re.sub(r"<[^>]*>", "", markup)
