"""What every chapter must have. Their outputs are checked by nbval."""

import re
from decimal import Decimal
from pathlib import Path

import nbformat
import pytest

from tslab.classroom.exercises import questions

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if int(path.name[:2]) not in (0, 18, 20)]
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
in_both_editions = pytest.mark.parametrize(
    "path",
    [*NOTEBOOKS, *(path.parent / "id" / path.name for path in NOTEBOOKS)],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def source(path, kind):
    return "\n\n".join(cell.source for cell in cells(path, kind))


@in_both_editions
def test_it_is_saved_run_and_without_widget_state_or_local_paths(path):
    assert not re.search(
        r"vnd\.jupyter\.widget|ipykernel_\d|site-packages|NBVAL_", path.read_text(encoding="utf-8")
    )
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert max(len(cell.source.splitlines()) for cell in code) <= 12


@every_lesson
def test_it_has_the_parts_of_a_lesson(path):
    prose, code = source(path, "markdown"), source(path, "code")
    for heading in "Watch out", "The same numbers in R", "Summary", "Glossary", "Exercises":
        assert re.search(rf"^## (\d+\. )?{heading}", prose, re.MULTILINE), heading
    assert "| English | Indonesian | Meaning |" in prose
    assert "```r\n" in prose
    explorers = len(re.findall(r"ts\.explore\(|ts\.demos\.", code))
    assert 1 <= explorers <= prose.count("**Predict")
    assert 1500 <= len(prose.partition("## Glossary")[0].split()) <= 3600  # the core path is a week's work


@every_notebook
def test_each_prediction_has_its_answer_folded_away(path):
    prose = source(path, "markdown")
    folds = re.findall(
        r"<details><summary><b>Why\.</b>[^\n]*</summary>\n\n.+?\n\n</details>", prose, re.DOTALL
    )
    assert len(folds) == prose.count("**Predict")
    assert "**Why.**" not in prose


@every_lesson
def test_it_sets_all_its_exercises(path):
    ids = re.findall(r'ts\.exercise\("([\d.]+)"', source(path, "code"))
    assert ids == list(questions(int(path.name[:2])))
    assert len(ids) >= 5


@every_lesson
def test_every_cell_says_what_it_is_in_the_lecture(path):
    kinds = [cell.metadata.slideshow.slide_type for cell in nbformat.read(path, as_version=4).cells]
    assert kinds[0] == "slide"
    assert {"slide", "notes", "skip"} <= set(kinds) <= {"slide", "subslide", "fragment", "", "notes", "skip"}


@in_both_editions
def test_bold_numbers_in_the_prose_are_in_the_outputs(path):
    """A result quoted in prose is written in bold, so that it cannot go stale unnoticed."""
    outputs = [output for cell in cells(path, "code") for output in cell.outputs]
    printed = " ".join(
        output.get("text") or output.get("data", {}).get("text/plain", "") for output in outputs
    )
    numbers = [abs(Decimal(text)) for text in re.findall(r"\d+\.?\d*", printed)]
    for text in re.findall(r"\*\*[-−+]?(\d[\d,]*(?:\.\d+)?)%?\*\*", source(path, "markdown")):
        quoted = Decimal(text.replace(",", ""))
        half = Decimal(5).scaleb(quoted.as_tuple().exponent - 1)
        assert any(abs(number - quoted) <= half for number in numbers), f"{text} is in no output"


@in_both_editions
def test_formulas_are_stored_where_every_front_end_typesets_them(path):
    """VS Code and Colab print LaTeX raw inside HTML, also where that HTML stands in Markdown."""
    forms = [output.get("data", {}) for cell in cells(path, "code") for output in cell.outputs]
    lines = [line for form in forms for line in form.get("text/markdown", "").splitlines()]
    pages = [
        *(form.get("text/html", "") for form in forms),
        *(line for line in lines if line.startswith("<")),
    ]
    assert not [page for page in pages if re.search(r"\$\\|\\(frac|begin|displaystyle)", page)]
    assert not [form for form in forms if "text/latex" in form and "text/html" in form]


lectures = pytest.mark.parametrize(
    "path", [p for p in NOTEBOOKS if p.name[:2] not in ("00", "18")], ids=lambda p: p.stem
)


def lecture(path):
    """The cells that a deck shows, each with its slide type."""
    found = [(cell.metadata.slideshow.slide_type, cell) for cell in nbformat.read(path, as_version=4).cells]
    return [(kind, cell.source) for kind, cell in found if kind not in ("notes", "skip")]


@lectures
def test_a_lecture_predicts_then_shows_then_explains_and_asks_the_class(path):
    shown = lecture(path)
    for k in (k for k, (_, text) in enumerate(shown) if "**Predict" in text):
        (first, picture), (second, why) = shown[k + 1 : k + 3]
        assert (first, second) == ("fragment", "fragment")
        assert re.search(r"ts\.explore\(|ts\.demos\.", picture)
        assert why.startswith("<details><summary><b>Why.")
    answers = [shown[k + 1] for k, (_, text) in enumerate(shown) if text.startswith("### Ask the class")]
    assert 1 <= len(answers) <= 2
    assert all(kind == "fragment" and "<b>Answer.</b>" in text for kind, text in answers)


@lectures
def test_a_slide_has_each_program_that_its_title_names(path):
    for slide in "".join("\0" * (kind == "slide") + f"{text}\n" for kind, text in lecture(path)).split("\0"):
        title, _, body = slide.partition("\n")
        if len(programs := re.findall(r"\b(R|Excel|Minitab|EViews)\b", title)) > 1:
            assert all(re.search(rf"\b{name}\b", body, re.IGNORECASE) for name in programs), title
