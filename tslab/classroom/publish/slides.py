"""A chapter as a lecture. Its cells are grouped here, and the browser fits them to the screen."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from nbformat import NotebookNode

from tslab.classroom.publish.chapters import Chapter, slide_type
from tslab.classroom.publish.pages import (
    cell_html,
    claim,
    extras,
    font_face,
    is_for_pages,
    offline,
    render,
    write,
)
from tslab.core.checks import InputError
from tslab.core.speech import say

LARGEST_DECK = 8_000_000  # bytes
_LEADS = "Why|Answer|Mengapa|Jawaban"  # of the folds that a lecture opens, in either edition
_FOLD = re.compile(rf"<details><summary><b>((?:{_LEADS})\.)</b>.*?</summary>\s*(.*?)\s*</details>", re.DOTALL)


@dataclass
class Slide:
    """Each of `parts` is HTML with the step at which it appears. `plot` may stand beside a step table."""

    parts: list[tuple[int, str]] = field(default_factory=list)
    notes: str = ""
    plot: str = ""


def write_decks(chapters: Sequence[Chapter], folder: Path) -> list[Path]:
    names = [chapter.page for chapter in chapters]
    claim(folder, names, "slides")
    return [write(folder / chapter.page, deck(chapter, names)) for chapter in chapters]


def deck(chapter: Chapter, linked: Collection[str] = ()) -> str:
    slides = _slides(chapter)
    font = font_face(text for slide in slides for text in (slide.notes, *(part for _, part in slide.parts)))
    page = offline(render("slides.html", title=chapter.title, slides=slides, font=font), linked)
    if len(page.encode()) >= LARGEST_DECK:
        raise InputError(
            say(
                "The deck of {name} would be larger than {size} MB. "
                "Use smaller pictures, or give some cells the slide type Skip."
            ).format(name=chapter.path.name, size=LARGEST_DECK // 10**6)
        )
    return page


def _unfolded(cell: NotebookNode) -> Iterator[NotebookNode]:
    """A reader opens an answer. In a lecture, its slide type says when it is shown.

    A step shows the answer's first paragraph, and leaves the others to the speaker.
    """
    if cell.cell_type != "markdown" or not (fold := _FOLD.search(cell.source)):
        yield cell
        return
    lead, answer, rest = fold[1], fold[2], ""
    if slide_type(cell) == "fragment" and (end := re.search(r"[^:]\n\n(?!\$\$)", answer)):
        answer, rest = answer[: end.end()], answer[end.end() :]
    is_block = re.match(r"[-*] |\d+\. |[|#]|\$\$|```", answer)
    opened = f"**{lead}**\n\n{answer}" if is_block else f"**{lead}** {answer}"
    yield from _unfolded(NotebookNode(cell, source=cell.source.replace(fold[0], opened)))
    yield NotebookNode(cell, source=rest, metadata={"slideshow": {"slide_type": "notes"}})


def _slides(chapter: Chapter) -> list[Slide]:
    slides, step = [Slide()], 0
    for cell in chain.from_iterable(map(_unfolded, filter(is_for_pages, chapter.cells))):
        kind, code = slide_type(cell), "show-code" in cell.metadata.get("tags", [])
        if kind in ("slide", "subslide") and slides[-1].parts:
            slides.append(Slide())
            step = 0
        slide = slides[-1]
        if kind == "notes":
            slide.notes += cell_html(cell, chapter.path.parent, code, "still")
        elif kind != "skip" and (shown := cell_html(cell, chapter.path.parent, code, "slide")):
            step += kind == "fragment" and bool(slide.parts)
            slide.parts.append((step, shown))
            slide.plot = slide.plot or extras(cell).get("plot", "")
    for slide in slides:
        if any(re.search(r'<img|class="(chart|explorer)"', part) for _, part in slide.parts):
            slide.plot = ""
    nothing = say("This chapter has no slides.")
    return [slide for slide in slides if slide.parts] or [Slide([(0, f"<p>{nothing}</p>")])]
