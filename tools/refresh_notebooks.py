"""Run notebooks afresh and save them as they are committed: with outputs, without widget state.

python tools/refresh_notebooks.py [CHAPTER...] [--language id] [--translated]
"""

import argparse
import hashlib
import json
import re
from itertools import product
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tslab.classroom.copies import EDITIONS, fingerprint, originals
from tslab.classroom.publish.report import seal
from tslab.classroom.server import drop_live_explorers
from tslab.classroom.workbook import notebooks_folder
from tslab.core.speech import ENGLISH, LANGUAGES

NOTEBOOKS = notebooks_folder()
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def stamp(english: nbformat.NotebookNode) -> str:
    """A translated cell keeps this, so that a test can tell when its English has changed."""
    return hashlib.sha256(english.source.encode()).hexdigest()[:12]


def follow_english(notebook: nbformat.NotebookNode, name: str) -> None:
    english = nbformat.read(NOTEBOOKS / name, as_version=4).cells
    if [cell.cell_type for cell in english] != [cell.cell_type for cell in notebook.cells]:
        raise SystemExit(
            f"The two editions of {name} have different cells. Add or delete cells until they pair off."
        )
    for original, cell in zip(english, notebook.cells, strict=True):
        cell.id, cell.metadata = (
            original.id,
            nbformat.from_dict({**original.metadata, "english": stamp(original)}),
        )


def refresh(path: Path, language: str = ENGLISH, is_translated: bool = False) -> None:
    notebook = nbformat.read(path, as_version=4)
    place = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, timeout=600, record_timing=False, coalesce_streams=True, resources=place
    ).execute()
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    if language != ENGLISH:
        notebook.metadata.tslab = {"language": language}
        if is_translated:
            follow_english(notebook, path.name)
    drop_live_explorers(notebook)
    for cell in notebook.cells:
        seal(cell)
        if cell.metadata.get("slideshow", {}).get("slide_type") == "-":
            cell.metadata.slideshow.slide_type = ""  # jupyterlab-deck never shows a "-" cell
        for output in cell.get("outputs", []):
            if output.output_type == "stream":
                output.text = re.sub(r"\S*ipykernel_\d+\S*\.py:(\d+):", r"<cell>:\1:", output.text)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def record_editions() -> None:
    """`tslab lab --update` replaces only a file that it knows for one of ours."""
    editions = json.loads(EDITIONS.read_bytes())
    for path in (path for language in LANGUAGES for path in originals(notebooks_folder(language))):
        known = editions.setdefault(path.relative_to(NOTEBOOKS).as_posix(), [])
        known += {fingerprint(path)} - set(known)
    rows = ",\n".join(f" {json.dumps(name)}: {json.dumps(known)}" for name, known in sorted(editions.items()))
    EDITIONS.write_text(f"{{\n{rows}\n}}\n", encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", metavar="CHAPTER")
    parser.add_argument("--language", choices=LANGUAGES, help="only this edition")
    parser.add_argument("--translated", action="store_true", help="the translation follows today's English")
    options = parser.parse_args()
    patterns = [f"{chapter.zfill(2)}_*.ipynb" for chapter in options.chapters] or ["*.ipynb"]
    for language, pattern in product([options.language] if options.language else LANGUAGES, patterns):
        if not (paths := sorted(notebooks_folder(language).glob(pattern))):
            raise SystemExit(f"No notebook matches {pattern}. Give chapter numbers, such as 2 or 14.")
        for path in paths:
            print(path.relative_to(NOTEBOOKS), flush=True)
            refresh(path, language, options.translated)
    record_editions()


if __name__ == "__main__":
    main()
