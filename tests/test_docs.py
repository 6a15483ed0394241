import re
import shutil
from pathlib import Path
from textwrap import dedent

import pytest

import tslab as ts

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
EXAMPLE = re.compile(r"^ *```python\n(.*?)```", re.DOTALL | re.MULTILINE)
every_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)


@pytest.mark.parametrize(
    "path", [path for path in PAGES if "\n```python" in PAGES[path]], ids=lambda path: path.stem
)
def test_the_examples_run(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks" / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in EXAMPLE.findall(PAGES[path]):
        exec(code, names)


def test_the_example_of_a_new_exercise_gives_the_last_profit():
    from tslab.classroom.exercises import chapter_02

    names = dict(vars(chapter_02))
    exec(dedent(EXAMPLE.search(PAGES[ROOT / "docs/teaching.md"])[1]), names)
    assert names["naive_by_hand"](chapter_02.Draw("2.9", None)).answer == 7


@every_page
def test_links_lead_to_files(path):
    for target in re.findall(r"\]\((?!http)([^)#]+)", PAGES[path]):
        assert (path.parent / target).exists(), target


def test_the_interface_page_names_every_function():
    page = PAGES[ROOT / "docs/interface.md"]
    assert [name for name in ts.__all__ if not re.search(rf"[`.]{name}\b", page)] == []
