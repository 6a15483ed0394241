"""The commands `slides`, `book` and `report`, which work from the notebooks."""

from collections.abc import Sequence
from pathlib import Path

from tslab.classroom.publish.book import CONTENTS, page_names, write_book
from tslab.classroom.publish.chapters import find_chapters, run_all, without_ending
from tslab.classroom.publish.chapters import number_of as number_of
from tslab.classroom.publish.pages import claim, unread_formulas
from tslab.classroom.publish.report import write_report
from tslab.classroom.publish.slides import write_decks
from tslab.core.checks import InputError as InputError
from tslab.core.speech import say


def make_slides(names: Sequence[str], out: Path, source: Path | None) -> None:
    found = find_chapters(names, source, lectures=True)
    claim(out, [chapter.page for chapter in found], "slides")
    written = write_decks(run_all([without_ending(chapter) for chapter in found]), out)
    for path in written:
        print(say("Wrote {path} ({size:.1f} MB).").format(path=path, size=path.stat().st_size / 1e6))
    _tell_of_unread_formulas(written)
    print(say("Open a deck in a browser, and press ? to see its keys."))


def make_book(out: Path, source: Path | None) -> None:
    found = find_chapters((), source)
    claim(out, page_names(found), "book")
    written = write_book(run_all(found), out)
    _tell_of_unread_formulas(written)
    print(
        say("Wrote {count} pages. Open {page} in a browser.").format(count=len(written), page=out / CONTENTS)
    )


def make_report(name: str, out: Path, source: Path | None) -> None:
    found = find_chapters([name], source)
    claim(out, [chapter.page for chapter in found], "report")
    for chapter in run_all(found):
        path = write_report(chapter, out)
        _tell_of_unread_formulas([path])
        print(say("Wrote {path}. Open it in a browser, and print it from there for a PDF.").format(path=path))


def _tell_of_unread_formulas(written: Sequence[Path]) -> None:
    for path in written:
        for formula in unread_formulas(path.read_text(encoding="utf-8")):
            print(
                say("In {name} this formula could not be typeset, and is shown as typed: {formula}").format(
                    formula=formula, name=path.name
                )
            )
