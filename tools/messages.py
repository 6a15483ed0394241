"""Bring each language's catalogue up to date with the code, and compile it.

python -m tools.messages
"""

import inspect
import io
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from tslab.classroom.exercises import chapter_numbers, exercise, questions
from tslab.classroom.exercises.programs import Program
from tslab.core.speech import DOMAIN, ENGLISH, LANGUAGES, LOCALE, key_of
from tslab.fits.source import RUNS, remarks

PROJECT = LOCALE.parents[1]
KEYWORDS = {"say": None, "later": None, "say_count": (1, 2), "say_in": ((1, "c"), 2)}
READERS = {".py": "python", ".js": "javascript", ".html": "jinja2.ext:babel_extract"}
TRANSLATED = [language for language in LANGUAGES if language != ENGLISH]
_OPTIONS = {"parse_template_string": True, "jsx": False, "silent": "false"}


def _found() -> Iterator[tuple[Path, str | tuple[str, ...], str | None]]:
    for path in [PROJECT / "start.py", *sorted(p for p in LOCALE.parent.rglob("*") if p.suffix in READERS)]:
        for _, message, _, context in extract_from_file(READERS[path.suffix], path, KEYWORDS, (), _OPTIONS):
            yield path, key_of(message) if isinstance(message, str) else message, context
    answers = [exercise(id).question.answer for chapter in chapter_numbers() for id in questions(chapter)]
    solutions = [answer.solution for answer in answers if isinstance(answer, Program)]
    for function in chain(solutions, *RUNS.values()):
        for remark in remarks(inspect.getsource(function)):
            yield Path(inspect.getfile(function)), key_of(remark), None


def in_the_code() -> Catalog:
    """Every message, and the comments that `ts.source` and the solutions show."""
    template = Catalog()
    for path, message, context in _found():
        template.add(message, locations=[(path.relative_to(PROJECT).as_posix(), 0)], context=context)
    return template


def po_file(language: str) -> Path:
    return LOCALE / language / "LC_MESSAGES" / f"{DOMAIN}.po"


def read(language: str) -> Catalog:
    with po_file(language).open("rb") as file:
        return read_po(file, abort_invalid=True)


def compiled(catalogue: Catalog) -> bytes:
    write_mo(content := io.BytesIO(), catalogue)
    return content.getvalue()


def save(catalogue: Catalog, language: str) -> None:
    for entry in catalogue:
        entry.flags &= {"fuzzy"}  # Babel's other flags take "5% of" and LaTeX's braces for placeholders
    write_po(text := io.BytesIO(), catalogue, width=110, include_lineno=False)
    po_file(language).write_bytes(text.getvalue())
    po_file(language).with_suffix(".mo").write_bytes(compiled(read(language)))


def main() -> None:
    template = in_the_code()
    for language in TRANSLATED:
        catalogue = read(language)
        catalogue.update(template, update_creation_date=False)
        catalogue.obsolete.clear()
        save(catalogue, language)
        waiting = sum(entry.fuzzy or not entry.string for entry in catalogue if entry.id)
        print(f"{po_file(language)}: {len(catalogue)} messages, of which {waiting} are empty or fuzzy.")


if __name__ == "__main__":
    main()
