import math
import re

import pytest
from bs4 import BeautifulSoup

from tests.classroom.publish.notebooks import code, prose, save
from tslab import cli
from tslab.classroom.explorer import Menu, Slider
from tslab.classroom.publish import chapters, slides
from tslab.classroom.publish.book import write_book
from tslab.classroom.publish.explorers import choose_stops
from tslab.classroom.publish.report import is_guide, seal

GLOSSARY = "## Glossary\n\n| English | Indonesian | Meaning |\n|---|---|---|\n| {} | {} | of $m$ values |"


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    save(
        folder / "01_first.ipynb",
        prose("# 01 First <i> & $5"),
        code(
            "import tslab as ts\nprofit = ts.datasets.load('profit')\nopen('litter.txt', 'w').close()", "skip"
        ),
        prose("The long prose.", "notes"),
        code("6 * 7", "fragment"),
        code("7 * 8", tags=["show-code"]),
        prose("## A table"),
        code("ts.moving_average(profit, 3)"),
        prose("## A slider"),
        code("explorer = ts.explore(ts.moving_average, profit)\nexplorer"),
        code("print('window', explorer.settings['window'])"),
        prose(GLOSSARY.format("window", "rentang"), "skip"),
        code("q = ts.exercise('2.1')\nq", "skip"),
        code("q.check(...)", "skip"),
    )
    save(folder / "02_second.ipynb", prose("# 02 Second"), prose(GLOSSARY.format("Level", "taraf"), "skip"))
    return chapters.run_all(chapters.find_chapters(folder=folder))


def test_a_deck_has_steps_and_notes_and_hides_code_unless_it_is_tagged(course):
    first, table, _ = BeautifulSoup(slides.deck(course[0]), "html.parser").select(".slide")
    steps = [(cell["data-step"], cell.text.split()) for cell in first.select(".cell")[1:]]
    assert steps == [("1", ["42"]), ("1", ["7", "*", "8", "56"])]
    assert first.select_one(".notes").text.strip() == "The long prose."
    assert table.select("table")
    assert table.select(".companion .chart")


def test_the_answer_to_a_prediction_is_folded_in_the_book_and_open_in_a_deck(tmp_path):
    why = "<details><summary><b>Why.</b> Click here.</summary>\n\nIt *lags* by $m$.\n\n</details>"
    save(tmp_path / "in/01_first.ipynb", prose("# 01 First"), prose(f"## After\n\n{why}"))
    (chapter,) = chapters.find_chapters(folder=tmp_path / "in")
    slide = BeautifulSoup(slides.deck(chapter), "html.parser").select(".slide")[1]
    assert not slide.select("details")
    assert slide.select_one("p").text.startswith("Why. It lags by")
    fold = read(write_book([chapter], tmp_path / "out")[1]).select_one("details:not([open])")
    assert (fold.select_one("em").text, len(fold.select("math"))) == ("lags", 1)


def test_the_chapters_come_in_teaching_order_in_the_book_and_in_the_contents():
    course = chapters.find_chapters()
    assert [int(chapter.page[:2]) for chapter in course] == [*range(15), 19, 20, *range(15, 19)]
    contents = next(cell.source for cell in course[0].cells if cell.source.startswith("## Contents"))
    assert re.findall(r"\((\w+\.ipynb)\)", contents) == [chapter.path.name for chapter in course[1:]]


def test_building_an_explorers_frames_leaves_it_as_it_was(course):
    slide = BeautifulSoup(slides.deck(course[0]), "html.parser").select(".slide")[-1]
    slider = slide.select_one(".explorer input")
    assert (slider["data-words"], slider["value"]) == ("1|2|3|4|5|6|7|8|9", "2")
    assert slide.select_one(".printed").text == "window 3"


def test_a_short_series_is_a_table_and_a_plot_that_was_drawn_on_stays_a_picture(tmp_path):
    cells = (
        "import tslab as ts\nts.naive([4, 5]).forecast(2)",
        "ts.plot([4, 5])",
        "ts.plot([4, 5]).axhline(3);",
    )
    folder = save(tmp_path / "01_x.ipynb", prose("# X"), *map(code, cells))
    deck = BeautifulSoup(slides.deck(*chapters.run_all(chapters.find_chapters(folder=folder))), "html.parser")
    assert [cell.text for cell in deck.select(".output td")] == ["forecast", "5", "5"]
    assert [picture.name for picture in deck.select(".body :is(.chart, img)")] == ["figure", "img"]


def test_a_very_long_series_does_not_make_its_deck_large(tmp_path):
    fit = "import numpy as np, tslab as ts\nfit = ts.holt(np.random.default_rng(1).normal(size=50_000), 0.3, 0.1)"
    cells = map(code, (fit, "fit", "fit.explain('level', 9)", "fit.plot()"))
    folder = save(tmp_path / "01_x.ipynb", prose("# X"), *cells)
    page = slides.deck(*chapters.run_all(chapters.find_chapters(folder=folder)))
    assert len(page) < 500_000
    deck = BeautifulSoup(page, "html.parser")
    assert deck.select(".body img")
    assert deck.select(".body td[title]")


LABELS = {"ar1": "φ_1", "ar2": "φ_2", "beta": "β (trend)", "count": "replicates B"}
SLIDERS = [Slider(name, label, -1, 1, 0.3, 0.01) for name, label in LABELS.items()]


@pytest.mark.parametrize(
    ("question", "name"),
    [("", "ar1"), ("Let $B$ grow.", "count"), (r"Raise $\phi_{2}$.", "ar2"), ("What does β do?", "beta")],
)
def test_the_control_that_the_question_is_about_stops_most_often_and_at_the_values_named(question, name):
    stops = choose_stops(SLIDERS, dict.fromkeys(LABELS, 0.3), question, "It is best at −0.37.", 3000)
    assert max(stops, key=lambda key: len(stops[key])) == name
    assert -0.37 in stops[name]
    assert all(0.3 in values and len(values) >= 3 for values in stops.values())
    assert math.prod(map(len, stops.values())) <= 3000


def test_a_menu_keeps_its_options_and_samples_count_from_one():
    controls = [Menu("kind", "Kind", list("abcdef")), Slider("seed", "seed", 1, 50, 1, draws=True)]
    stops = choose_stops(controls, {"kind": "a", "seed": 1}, "", "", 20)
    assert stops == {"kind": list("abcdef"), "seed": [1, 2, 3]}


def test_a_deck_that_is_too_large_is_refused(course, monkeypatch):
    monkeypatch.setattr(slides, "LARGEST_DECK", 1000)
    with pytest.raises(ValueError, match="would be larger"):
        slides.deck(course[0])


def test_a_step_shows_an_answers_first_paragraph_and_a_page_leaves_out_what_needs_the_notebook(tmp_path):
    fold = "<details><summary><b>Answer.</b> Click.</summary>\n\nIt falls.\n\nSay more.\n\n</details>"
    order = prose("Press Shift+Enter.", "-")
    order.metadata["tags"] = ["notebook-only"]
    save(tmp_path / "in/01_first.ipynb", prose("# 01 First"), order, prose(fold, "fragment"))
    (chapter,) = chapters.find_chapters(folder=tmp_path / "in")
    slide = BeautifulSoup(slides.deck(chapter), "html.parser").select_one(".slide")
    assert [cell.text.strip() for cell in slide.select(".cell, .notes")] == [
        "01 First",
        "Answer. It falls.",
        "Say more.",
    ]
    assert "Shift" not in read(write_book([chapter], tmp_path / "out")[1]).select_one("main").text


def test_running_a_chapter_leaves_its_folder_as_it_was(course):
    assert sorted(path.name for path in course[0].path.parent.iterdir()) == [
        "01_first.ipynb",
        "02_second.ipynb",
    ]


def test_the_book_has_contents_turning_folds_and_one_glossary(course, tmp_path):
    contents, first, _, glossary = map(read, write_book(course, tmp_path))
    assert [link.text for link in contents.select("dt a")][:2] == ["01 First <i> & $5", "02 Second"]
    assert [first.select_one(f"[rel={way}]")["href"] for way in ("prev", "next")] == [
        "index.html",
        "02_second.html",
    ]
    assert [fold.summary.text for fold in first.select("details:not([open])")] == ["Hint", "Solution"]
    assert "7.5" in first.select_one(".solution").text
    assert "Not attempted" not in first.text
    rows = [[cell.text for cell in row.select("td")] for row in glossary.select("tbody tr")]
    assert rows == [["Level", "taraf", "of m values", "02"], ["window", "rentang", "of m values", "01"]]


def test_building_again_replaces_its_own_pages_only(course, tmp_path):
    write_book(course, tmp_path)
    write_book(course, tmp_path)
    with pytest.raises(ValueError, match="not from an earlier `tslab slides`"):
        slides.write_decks(course, tmp_path)
    (tmp_path / "index.html").write_text("my home page", encoding="utf-8")
    with pytest.raises(ValueError, match="left alone"):
        write_book(course, tmp_path)
    assert (tmp_path / "index.html").read_text(encoding="utf-8") == "my home page"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("slides 99 --out new", "There is no chapter 99"),
        ("slides two --out new", "by its number"),
        ("slides 2 --out file", "is a file"),
        ("slides 2 --out file/below", "Choose another place"),
        ("book --from nowhere --out new", "holds no notebook"),
        ("book --from . --out new", "not a notebook that Jupyter can read"),
        ("slides --from failing --out decks", "01_x.ipynb stopped in cell 2 with ZeroDivisionError"),
    ],
)
def test_a_command_fails_with_a_sentence(words, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "01_broken.ipynb").write_text("{", encoding="utf-8")
    save(tmp_path / "failing" / "01_x.ipynb", prose("# X"), code("1 / 0"))
    assert cli.main(words.split()) == 1
    assert said in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "new").exists()


def test_a_report_has_results_and_answers_but_no_code_and_no_instructions(tmp_path):
    untouched, answered = prose("Do this first.", "notes"), prose("Your turn: why?", "notes")
    for cell in untouched, answered:
        cell.metadata["tags"] = ["guide"]
        seal(cell)
    answered.source += " Because of Lebaran."
    folder = save(
        tmp_path / "mine/18_project.ipynb", prose("# Beras"), untouched, code("6 * 7", "skip"), answered
    )
    assert cli.main(["report", "--from", str(folder), "--out", str(tmp_path / "out")]) == 0
    words = read(tmp_path / "out/18_project.html").select_one("main").text.split()
    assert " ".join(words) == "Beras 42 Your turn: why? Because of Lebaran."


def test_the_projects_instructions_are_sealed():
    cells = chapters.find_chapters(["18"])[0].cells
    guides = [cell for cell in cells if "guide" in cell.metadata.get("tags", [])]
    assert guides
    assert guides == [cell for cell in cells if is_guide(cell)]
