"""Every public name has help in NumPy's style, and its example runs."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import tslab as ts

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
WITHOUT_A_FORMULA = {
    *("datasets", "demos", "project", "explore", "source", "exercise", "progress", "language"),
    *("read_series", "read_table", "reading_notes", "printout"),
}


def run_example(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(getattr(ts, name)), {}, name, None, 0)
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert (failed, tried > 1) == (0, True)


@pytest.mark.parametrize("name", ts.__all__)
def test_the_example_gives_what_it_shows(name):
    run_example(name)


@pytest.mark.parametrize("name", ts.__all__)
def test_it_has_a_purpose_every_parameter_a_formula_and_a_chapter(name):
    thing = getattr(ts, name)
    text = inspect.getdoc(thing)
    assert re.match(r"[A-Z][^\n]+\.\n\n", text)
    sections = dict(re.findall(r"^(\w+)\n-+\n(.*?)(?=\n\n\w+\n-+\n|\Z)", text, re.MULTILINE | re.DOTALL))
    if callable(thing):
        assert "numpy._typing" not in str(inspect.signature(thing))
        heads = re.findall(r"^\**(\w[\w, ]*?)(?: : .*)?\n    \S", sections["Parameters"], re.MULTILINE)
        assert ", ".join(heads).split(", ") == list(inspect.signature(thing).parameters)
    chapter = re.match(r"Chapters? (\d\d)", sections["Notes"])
    assert any(NOTEBOOKS.glob(f"{chapter[1]}_*.ipynb"))
    assert bool(re.search(r"::\n\n    \S", sections["Notes"])) == (name not in WITHOUT_A_FORMULA)
    assert name in sections["Examples"]
