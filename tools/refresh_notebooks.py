"""Run notebooks afresh and save them as they are committed: with outputs, without widget state.

python tools/refresh_notebooks.py [CHAPTER...]
"""

import json
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tslab.classroom.copies import EDITIONS, fingerprint, originals
from tslab.classroom.publish.report import seal
from tslab.classroom.server import drop_live_explorers

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    place = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, timeout=600, record_timing=False, coalesce_streams=True, resources=place
    ).execute()
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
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
    for path in originals(NOTEBOOKS):
        known = editions.setdefault(path.relative_to(NOTEBOOKS).as_posix(), [])
        known += {fingerprint(path)} - set(known)
    rows = ",\n".join(f" {json.dumps(name)}: {json.dumps(known)}" for name, known in sorted(editions.items()))
    EDITIONS.write_text(f"{{\n{rows}\n}}\n", encoding="utf-8", newline="\n")


def main(chapters: list[str]) -> None:
    patterns = [f"{chapter.zfill(2)}_*.ipynb" for chapter in chapters] or ["*.ipynb"]
    for pattern in patterns:
        if not (paths := sorted(NOTEBOOKS.glob(pattern))):
            raise SystemExit(f"No notebook matches {pattern}. Give chapter numbers, such as 2 or 14.")
        for path in paths:
            print(path.name, flush=True)
            refresh(path)
    record_editions()


if __name__ == "__main__":
    main(sys.argv[1:])
