"""The Indonesian chapters against the English ones. nbval checks that the outputs of both are today's."""

import ast
import re
from collections import Counter

import nbformat
import pytest

from tests.languages.english import english_in, english_in_html, numbers
from tools.refresh_notebooks import stamp
from tslab.classroom.copies import fingerprint, originals
from tslab.classroom.workbook import notebooks_folder

ENGLISH, INDONESIAN = notebooks_folder(), notebooks_folder("id")
every_chapter = pytest.mark.parametrize("name", sorted(path.name for path in ENGLISH.glob("*.ipynb")))
LINE = 'ts.language("id")'


def cells(folder, name):
    return nbformat.read(folder / name, as_version=4).cells


def pairs(name, kind):
    both = zip(cells(ENGLISH, name), cells(INDONESIAN, name), strict=True)
    return [(english, translated) for english, translated in both if english.cell_type == kind]


def without_words(code):
    tree = ast.parse(code.replace(LINE, ""))
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            node.values = [part for part in node.values if isinstance(part, ast.FormattedValue)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value = ""
    return ast.dump(tree)


def printed(cell):
    return "\n".join(output.get("text") or output.data.get("text/plain", "") for output in cell.outputs)


def test_both_editions_have_the_same_files_and_data():
    def files(folder):
        return {p.relative_to(folder): p.suffix == ".ipynb" or fingerprint(p) for p in originals(folder)}

    assert files(INDONESIAN) == files(ENGLISH)


@every_chapter
def test_no_english_cell_has_changed_since_it_was_translated(name):
    english = {cell.id: cell for cell in cells(ENGLISH, name)}
    stamps = {cell.id: cell.metadata.get("english") for cell in cells(INDONESIAN, name)}
    changed = [
        f"cell {k} ({id}): {cell.source[:60]!r}"
        for k, (id, cell) in enumerate(english.items(), 1)
        if stamps.get(id) != stamp(cell)
    ]
    remedy = f"python tools/refresh_notebooks.py {name[:2]} --language id --translated"
    assert not changed, "\n".join([f"Translate these cells of {name}, and run {remedy}", *changed])
    assert list(stamps) == list(english)


@every_chapter
def test_the_code_and_the_slides_are_the_same(name):
    code = pairs(name, "code")
    assert LINE in next(t.source for _, t in code if "import tslab" in t.source).splitlines()
    assert [e.id for e, t in code if without_words(e.source) != without_words(t.source)] == []
    for english, translated in code + pairs(name, "markdown"):
        for setting in "slideshow", "tags":
            assert translated.metadata.get(setting) == english.metadata.get(setting), english.id


@every_chapter
def test_the_outputs_have_the_same_numbers(name):
    for english, translated in pairs(name, "code"):
        assert [o.output_type for o in translated.outputs] == [o.output_type for o in english.outputs]
        assert Counter(numbers(printed(translated), signs=True)) == Counter(
            numbers(printed(english), signs=True)
        ), english.id


@every_chapter
def test_the_prose_keeps_every_number(name):
    for english, translated in pairs(name, "markdown"):
        assert set(numbers(english.source)) <= set(numbers(translated.source)), english.id


@every_chapter
def test_no_english_sentence_is_left(name):
    found = []
    for cell in cells(INDONESIAN, name):
        if cell.cell_type == "markdown":
            found += english_in(cell.source)
            continue
        found += english_in("\n".join(re.findall(r'# .*|"[^"]*"', cell.source)))
        for output in [] if "ts.printout(" in cell.source else cell.outputs:  # R and Minitab print English
            data = output.get("data", {"text/plain": output.get("text")})
            found += english_in_html(data.get("text/html", "")) + english_in(data.get("text/markdown", ""))
            found += (
                [] if {"text/html", "text/markdown"} & set(data) else english_in(data.get("text/plain", ""))
            )
    assert found == []
