"""Handing in from JupyterLab and from the book, and the pages that a lecturer prints."""

import shutil
import time

from playwright.sync_api import expect

from tests.classroom.assess.classes import (
    CELLS,
    FUNCTION,
    IDS,
    NAME,
    ROOT,
    call,
    right_answers,
    sheet_rows,
    table_of,
)
from tests.classroom.browser.lab import choose, jupyterlab, open_notebook, run_all
from tests.classroom.browser.offline import opened, raw_latex
from tslab import cli
from tslab.classroom.exercises import chapter_numbers

STUDENT, READER = "G1401231001", "G1401231002"
MARKS = dict.fromkeys(IDS, 0) | {"2.1": 1, "2.2": 0.67, "2.8": round(1 - 1 / CELLS, 2)}


def work(variant):
    """A right answer, one with a slip in a part, a wrong option, and a table with one wrong cell."""
    answers, table = right_answers(variant), table_of(variant)
    table.loc[9, "error"] = 9.5
    parts = {name: round(value * (1.5 if name == "B" else 1), 3) for name, value in answers["2.2"].items()}
    return {"2.1": answers["2.1"], "2.2": parts, "2.7": "a"}, table


def retype(page, old, new):
    editor = page.locator(".jp-CodeCell .cm-content", has_text=old).first
    editor.click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(new)


def from_jupyterlab(browser, folder):
    (folder / "work").mkdir()
    path, (answers, table) = folder / "work" / NAME, work(STUDENT)
    shutil.copy(ROOT / "notebooks" / NAME, path)
    table.to_excel(folder / "work" / "table.xlsx")
    with jupyterlab(folder) as address:
        page = open_notebook(browser, address(NAME))
        expect(page.locator(".jp-OutputArea").last).to_contain_text("Your student id is missing.")
        retype(page, "student = None", f'student = "{STUDENT.lower()}"')
        for id, answer in (answers | {"2.8": "table.xlsx"}).items():
            retype(page, f"q{id[2:]}.check(", call(id, answer))
        retype(page, "def moving_means", FUNCTION.format(0))
        assert run_all(page) == []
        expect(page.locator(".jp-OutputArea").last).to_contain_text("To hand in: 5 of 11 answers.")
        choose(page, "File", "Save Notebook")
        for _ in range(300):
            if "To hand in" in path.read_text(encoding="utf-8"):
                break
            time.sleep(0.2)
        page.close()
    return path


def from_the_book(browser, folder):
    (folder / "source").mkdir()
    shutil.copy(ROOT / "notebooks" / NAME, folder / "source")
    assert cli.main(["book", "--from", str(folder / "source"), "--out", str(folder / "book")]) == 0
    answers, table = work("BOOK-1")
    with opened(browser, folder / "book" / "02_moving_averages.html") as page:
        page.locator(".record .student").fill(READER)
        boxes = {"2.1": {"answer": answers["2.1"]}, "2.2": answers["2.2"]}
        boxes["2.8"] = {
            f"{name} {t}": v for (t, name), v in table.iloc[:, 1:].round(3).stack().dropna().items()
        }
        for id, typed in boxes.items():
            section = page.locator(f'[id="exercise-{id}"]')
            section.get_by_role("button", name="New numbers").click()
            for name, value in typed.items():
                section.locator(f'[name="{name}"]').fill(f"{value:.3f}".replace(".", ","))
            section.get_by_role("button", name="Check").click()
        page.locator('[id="exercise-2.7"] [value="a"]').check()
        with page.expect_download() as arrival:
            page.locator(".record .save").click()
        arrival.value.save_as(folder / "answers.json")
    return folder / "answers.json"


def test_the_same_work_earns_the_same_marks_from_jupyterlab_and_from_the_book(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    for path in from_jupyterlab(browser, tmp_path), from_the_book(browser, tmp_path):
        shutil.move(path, "in")
    (tmp_path / "work" / "table.xlsx").unlink()
    (tmp_path / "class.csv").write_text(f"NIM\n{STUDENT}\n{READER}\n", encoding="utf-8")
    words = [
        "grade",
        "in",
        "--chapter",
        "2",
        "--students",
        "class.csv",
        "--out",
        "g.xlsx",
        "--feedback",
        "pages",
    ]
    assert cli.main(words) == 0
    notebook, book = sheet_rows("g.xlsx", "Grades")
    assert [(row["from"], row["problems"] or "") for row in (notebook, book)] == [
        ("notebook", ""),
        ("book", ""),
    ]
    assert {id: notebook[id] for id in IDS} == {id: book[id] for id in IDS} == MARKS
    assert notebook["total"] == book["total"] == 2.65
    with opened(browser, tmp_path / "pages" / f"feedback-{STUDENT}.html", (390, 844)) as page:
        assert "You left out the factor" in page.inner_text("main")
        assert raw_latex(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_every_exercise_fits_the_width_of_a4_on_a_paper_and_on_its_markers_copy(browser, tmp_path):
    (tmp_path / "class.csv").write_text(f"NIM\n{STUDENT}\n", encoding="utf-8")
    words = [
        "paper",
        *map(str, chapter_numbers()),
        "--students",
        str(tmp_path / "class.csv"),
        "--out",
        str(tmp_path),
    ]
    assert cli.main(words) == 0
    too_wide = """() => [...document.querySelectorAll('table, pre, math')]
        .filter(part => part.getBoundingClientRect().right > innerWidth + 1)
        .map(part => part.textContent.slice(0, 80))"""
    for name in "papers.html", "marker.html":
        with opened(browser, tmp_path / name, (665, 1000)) as page:  # 176 mm
            page.emulate_media(media="print")
            assert page.locator("article:last-of-type h2").count() > 200
            assert page.evaluate(too_wide) == []
            assert raw_latex(page) == []
