"""What `tslab slides`, `tslab book` and `tslab key` do and say."""

from collections.abc import Sequence
from pathlib import Path

from tslab.core.problems import InputError
from tslab.publish import chapters, pages
from tslab.publish.book import CONTENTS, page_names, write_book
from tslab.publish.key import write_key
from tslab.publish.roster import read_roster
from tslab.publish.slides import write_decks


def slides(names: Sequence[str], out: Path, source: Path | None) -> None:
    found = chapters.find(names, source, lectures=True)
    pages.claim(out, [chapter.page for chapter in found], "slides")
    written = write_decks(chapters.run_all([chapters.without_ending(chapter) for chapter in found]), out)
    for path in written:
        print(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB).")
    _tell_of_unread_formulas(written)
    print("Open a deck in a browser, and press ? to see its keys.")


def book(out: Path, source: Path | None) -> None:
    found = chapters.find((), source)
    pages.claim(out, page_names(found), "book")
    written = write_book(chapters.run_all(found), out)
    _tell_of_unread_formulas(written)
    print(f"Wrote {len(written)} pages. Open {out / CONTENTS} in a browser.")


def key(chapter: str, students: Path, out: Path, column: str | None, overwrite: bool) -> None:
    number, roster = chapters.number_of(chapter), read_roster(students, column)
    if out.exists() and out.samefile(students):
        raise InputError(f"{out} is the list of students itself. Give --out another name.")
    write_key(number, roster, out, overwrite)
    print(*roster.notes, sep="\n")
    print(f"Wrote {out}, for {len(roster.students)} student{'s' * (len(roster.students) > 1)}.")


def _tell_of_unread_formulas(written: Sequence[Path]) -> None:
    for path in written:
        for formula in pages.unread_formulas(path.read_text(encoding="utf-8")):
            print(f"In {path.name} this formula could not be typeset, and is shown as typed: {formula}")
