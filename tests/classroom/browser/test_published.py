"""Every deck and every page of the book, with the network blocked."""

import json
import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import tslab as ts
from tests.classroom.browser.offline import (
    IDLE_CONTROLS,
    cut_off,
    each_slide,
    idle_controls,
    opened,
    raw_latex,
    smallest_text,
    sticking_out,
)
from tests.languages.english import english_in_html
from tests.support import program
from tslab.classroom.exercises import questions
from tslab.classroom.publish import chapters
from tslab.classroom.publish.book import page_names, write_book
from tslab.classroom.publish.slides import write_decks
from tslab.core.notation import format_number
from tslab.core.speech import LANGUAGES, speaking

PHONE = 390, 844
TO_AN_END = """(root, end) => root.querySelectorAll('input').forEach(slider => {
    slider.value = slider[end];
    slider.dispatchEvent(new Event('input', { bubbles: true }));
})"""
FITS = """({ children: [_, body] }) =>
    body.scrollHeight <= body.clientHeight + 1 && body.scrollWidth <= body.clientWidth + 1"""
CHAPTERS = {chapter.page: chapter for chapter in chapters.find_chapters()}
DECKS = [chapter.page for chapter in chapters.find_chapters(lectures=True)]


every_edition = pytest.mark.parametrize("language", LANGUAGES)


@pytest.fixture(scope="module")
def built(browser, tmp_path_factory):
    @cache
    def folders(language):
        """An edition's chapters are run once, for both the decks and the book."""
        book, decks = tmp_path_factory.mktemp("book"), tmp_path_factory.mktemp("decks")
        with speaking(language):
            course = chapters.run_all(chapters.find_chapters())
            write_book(course, book)
            write_decks([chapter for chapter in course if chapter.page in DECKS], decks)
        return {"book": book, "decks": decks}

    return folders


@pytest.fixture
def book(built):
    return built("en")["book"]


@pytest.fixture
def decks(built):
    return built("en")["decks"]


def explorers_in(cells):
    return sum(
        len(re.findall(r"ts\.explore\(|ts\.demos\.", c.source)) for c in cells if c.cell_type == "code"
    )


@pytest.mark.parametrize("name", DECKS)
@every_edition
def test_a_deck_is_typeset_and_readable_and_every_control_works(language, name, browser, built):
    decks = built(language)["decks"]
    assert (decks / name).stat().st_size < 8_000_000
    with opened(browser, decks / name) as page:
        assert raw_latex(page) == []
        assert page.locator(".body math").count()
        for slide in each_slide(page):
            headline = slide.locator("header").inner_text()
            assert headline
            assert sticking_out(slide) == [], headline
            assert smallest_text(slide) >= 18, headline
            for explorer in slide.locator(".explorer").all():
                assert idle_controls(explorer) == [], headline
                for end in "max", "min":
                    explorer.evaluate(TO_AN_END, end)
                    assert slide.evaluate(FITS), (headline, end)
            for line in slide.locator("[data-line]").all():
                inputs = line.evaluate(
                    "line => line.steps.sources(line.dataset.line).filter(key => /^\\S+ \\S+$/.test(key))"
                )
                line.click()
                assert not inputs or slide.locator("td.source").first.is_visible(), headline
        in_lecture = [cell for cell in CHAPTERS[name].cells if chapters.slide_type(cell) != "skip"]
        assert page.locator(".body .explorer").count() == explorers_in(in_lecture)
        assert language == "en" or english_in_html(page.content()) == []


@pytest.mark.parametrize("name", page_names(list(CHAPTERS.values())))
@every_edition
def test_a_page_of_the_book_fits_a_phone_and_every_control_works(language, name, browser, built):
    book = built(language)["book"]
    assert (book / name).stat().st_size < 3_000_000
    with opened(browser, book / name, PHONE, has_touch=True) as page:
        assert raw_latex(page) == []
        assert cut_off(page) == []
        assert page.locator(".explorer").count() == explorers_in(
            CHAPTERS[name].cells if name in CHAPTERS else []
        )
        for explorer in page.locator(".explorer").all():
            assert idle_controls(explorer) == []
        for chart in page.locator(".chart:visible").all():
            assert len(chart.get_attribute("aria-label")) > 20
            assert len({plot.bounding_box()["x"] for plot in chart.locator(".plot > svg").all()}) == 1
        unlabelled = "all => all.filter(control => !control.labels.length && !control.ariaLabel).length"
        assert page.locator("input, select").evaluate_all(unlabelled) == 0

        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        page.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(done)))")
        assert cut_off(page) == []
        assert language == "en" or english_in_html(page.content()) == []
        if name in DECKS:
            ids = [section.get_attribute("id") for section in page.locator(".exercise").all()]
            assert ids == [f"exercise-{id}" for id in questions(int(name[:2]))]
            unmarked = page.locator(".exercise:not(:has(button))").all_inner_texts()
            assert all(re.search("Write a function|Tulis fungsi", text) for text in unmarked)


@pytest.mark.parametrize("name", DECKS)
def test_a_deck_has_the_same_stops_in_both_editions(name, built):
    """A slider that the prose names gets more stops, so a translation must name it too."""

    def stops(language):
        deck = BeautifulSoup((built(language)["decks"] / name).read_text(encoding="utf-8"), "html.parser")
        return [(slider["name"], slider["max"]) for slider in deck.select(".explorer input")]

    assert stops("id") == stops("en")


def test_on_a_phone_t_and_the_forecasts_stay_in_sight_and_a_tap_shows_the_working(browser, book):
    with opened(browser, book / "04_winters.html", PHONE, has_touch=True) as page:
        table = page.locator(".with-line").first
        forecast = table.locator('[data-cell="forecast 20"]')
        for scrolled in 0, 500:
            table.locator(".tslab-table").evaluate("(box, x) => box.scrollTo(x, 0)", scrolled)
            for cell in forecast, table.locator("tr").last.locator("td").first:
                box = cell.bounding_box()
                assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE[0]
        forecast.tap()
        # The course's slides have 36.1813, 0.9544 and -10.9368 for the last row.
        expect(table.locator(".worked")).to_contain_text("= 36.1813 + 4 × 0.9544 + (−10.9368) = 29.062")
        expect(table.locator(".worked")).to_be_in_viewport()
        assert table.locator(".source").all_inner_texts() == ["36.1813", "0.9544", "−10.9368"]


def test_the_keyboard_moves_from_cell_to_cell(browser, book):
    with opened(browser, book / "02_moving_averages.html") as page:
        table = page.locator(".with-line").first
        table.locator('[tabindex="0"]').focus()
        for key in "ArrowDown", "ArrowDown", "ArrowRight":
            page.keyboard.press(key)
        expect(table.locator(".worked")).to_contain_text("S3 = (y1 + y2 + y3)/m")
        expect(table.locator(".source")).to_have_count(3)
        page.keyboard.press("Escape")
        expect(table.locator(".source")).to_have_count(0)


def test_on_a_slide_a_prediction_comes_first_and_three_sliders_move_together(browser, decks):
    with opened(browser, decks / "04_winters.html") as page:
        slide = page.locator(".slide", has=page.locator("[name=gamma]"))
        page.keyboard.type(slide.locator(".number").text_content().split()[0] + "\n")
        expect(slide.get_by_text("Predict.")).to_be_visible()
        expect(slide.locator(".chart")).to_be_hidden()
        page.keyboard.press("Space")
        expect(slide.get_by_text("Why.")).to_be_hidden()
        for label, stop in ("α", "35"), ("β", "5"), ("γ", "90"):
            slide.get_by_label(label).fill(stop)
        slide.get_by_role("combobox", name="Season").select_option(label="multiplicative")
        passengers = ts.datasets.load("air_passengers")
        fit = ts.holt_winters(passengers, 12, "multiplicative", 0.35, 0.05, 0.9)
        expect(slide.locator(".measures")).to_contain_text(format_number(fit.accuracy["RMSE"]))
        slide.get_by_role("button", name="Find least SSE").click()
        best = ts.holt_winters(passengers, 12, "multiplicative")
        expect(slide.locator(".measures")).to_contain_text(format_number(best.accuracy["SSE"]))
        page.wait_for_function("document.activeElement === document.body")
        page.keyboard.press("Space")
        expect(slide.get_by_text("Why.")).to_be_visible()


# ── Exercises.


def answer(page, id, *texts):
    section = page.locator(f'[id="exercise-{id}"]')
    for box, text in zip(section.get_by_role("textbox").all(), texts, strict=False):
        box.fill(text)
    section.get_by_role("button", name="Check").click()
    return section


def downloaded(page, button, folder):
    with page.expect_download() as arrival:
        button.click()
    arrival.value.save_as(path := folder / arrival.value.suggested_filename)
    return path


def reload(page):
    page.reload()
    page.wait_for_selector("html.ready")


def test_an_exercise_is_answered_wrongly_then_rightly_and_survives_a_reload(browser, book):
    with opened(browser, book / "02_moving_averages.html", PHONE, has_touch=True) as page:
        section = answer(page, "2.1")
        verdict = section.get_by_role("status")
        expect(verdict).to_contain_text("Not attempted.")
        answer(page, "2.1", str(ts.datasets.load("profit").tail(3).mean()))
        expect(verdict).to_have_text(
            "Not yet. That is not right. You averaged three values. The window is 4."
        )
        expect(section.locator(".solution")).to_be_hidden()
        section.get_by_text("Solution").click()
        expect(section.locator(".solution")).to_contain_text("7.5")
        answer(page, "2.1", "7,5")
        expect(verdict).to_have_text("Correct. Well done.")
        page.locator('[id="exercise-2.7"]').get_by_label("double moving average").check()
        reload(page)
        expect(section.get_by_role("textbox")).to_have_value("7,5")
        expect(verdict).to_have_text("Correct. Well done.")
        expect(answer(page, "2.7").get_by_role("status")).to_contain_text("Correct.")
        page.get_by_role("link", name="Contents", exact=True).last.click()
        expect(page.locator("dt", has_text="02 Moving")).to_contain_text("2 of 10 solved")
        page.go_back()
        page.wait_for_selector("html.ready")
        section.get_by_role("textbox").fill("7,6")
        expect(verdict).to_be_empty()


def test_new_numbers_are_another_students_and_come_with_their_data(browser, book, tmp_path):
    with opened(browser, book / "02_moving_averages.html") as page:
        section = answer(page, "2.1", "7.5")
        section.get_by_role("button", name="New numbers").click()
        expect(section.get_by_role("textbox")).to_have_value("")
        expect(section.get_by_role("status")).to_be_empty()
        other = ts.exercise("2.1", "BOOK-1").data
        shown = section.locator(".text tbody td:visible").all_inner_texts()[1:]
        assert list(map(float, shown)) == other.tolist() != ts.exercise("2.1").data.tolist()
        answer(page, "2.1", str(other.tail(4).mean()))
        reload(page)
        expect(section.get_by_role("status")).to_contain_text("Correct.")
        expect(section).to_contain_text("numbers 2 of 10")
        for button in page.locator('[id="exercise-2.2"]').get_by_role("button", name="Data").all():
            read = ts.read_series(downloaded(page, button, tmp_path))
            assert read.tolist() == ts.exercise("2.2").data.tolist()
        file = downloaded(page, page.locator("[data-name=profit] button").first, tmp_path)
        assert pd.read_csv(file)["profit"].tolist() == ts.datasets.load("profit").tolist()


def test_a_table_is_pasted_in_and_marked_and_its_worksheet_is_the_notebooks(browser, book, tmp_path):
    exercise = ts.exercise("2.8")
    right = exercise.question.answer.table.drop(columns="y").round(3)
    paste = """(box, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', text);
        box.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
    }"""
    with opened(browser, book / "02_moving_averages.html") as page:
        section = page.locator('[id="exercise-2.8"]')
        for table, said in (right.assign(B=right["B"] / 2), "You left out the factor"), (right, "Correct."):
            cells = table.to_csv(sep="\t", decimal=",", header=False, index=False)
            section.get_by_label("S1 at t = 1", exact=True).evaluate(paste, cells)
            expect(answer(page, "2.8").get_by_role("status")).to_contain_text(said)
        reload(page)
        expect(section.get_by_role("status")).to_contain_text("Correct.")
        sheet = downloaded(page, section.get_by_role("button", name="worksheet"), tmp_path)
    assert "No cell has been worked out yet" in exercise.check(sheet).message


SAVED = Path(__file__).parents[1] / "released" / "answers_1.json"


def test_saved_answers_are_marked_alike_by_python(browser, book, tmp_path):
    with opened(browser, book / "02_moving_averages.html") as page:
        answer(page, "2.1", "7,5").get_by_role("button", name="New numbers").click()
        answer(page, "2.1", "1")
        answer(page, "2.2", "15", "0,5")
        page.get_by_role("button", name="Save answers").click()
        expect(page.locator(".record")).to_contain_text("Type your student id first")
        page.get_by_label("Student id").fill(" g14/<b> ")
        file = downloaded(page, page.get_by_role("button", name="Save answers"), tmp_path)
    saved = json.loads(file.read_bytes())
    assert (saved["version"], saved["student"]) == (1, "G14/<B>")
    verdicts = [ts.exercise(e["exercise"], e["variant"]).check(e["answer"]).correct for e in saved["answers"]]
    assert [(e["exercise"], e["variant"], e["state"]) for e in saved["answers"]] == [
        ("2.1", None, "solved"),
        ("2.1", "BOOK-1", "tried"),
        ("2.2", None, "tried"),
    ]
    assert verdicts == [True, False, False]


def test_a_file_of_version_1_loads_whole_and_a_bad_one_changes_nothing(browser, book, tmp_path):
    saved = json.loads(SAVED.read_bytes())
    refused = {
        "not a file of answers": "{",
        "damaged": json.dumps(saved | {"answers": [{"exercise": 2}]}),
        "A newer book": json.dumps(saved | {"version": 2}),
        "this device has those of G1401231001": json.dumps(saved | {"student": "<img src=x>", "answers": []}),
    }
    with opened(browser, book / "02_moving_averages.html") as page:
        chooser, panel = page.locator("[type=file]"), page.locator(".record")
        chooser.set_input_files(SAVED)
        for id, said in (
            ("2.1", "Correct."),
            ("2.2", "factor 2/(m − 1)"),
            ("2.7", "Correct."),
            ("2.8", "Still blank"),
        ):
            expect(page.locator(f'[id="exercise-{id}"]').get_by_role("status")).to_contain_text(said)
        for said, text in refused.items():
            chooser.set_input_files(
                {"name": "a.json", "mimeType": "application/json", "buffer": text.encode()}
            )
            expect(panel).to_contain_text(said)
        again = downloaded(page, panel.get_by_role("button", name="Save"), tmp_path)
        assert json.loads(again.read_bytes()) == saved

        answer(page, "2.7").get_by_label("Nothing.").check()
        chooser.set_input_files(SAVED)
        expect(panel).to_contain_text("Loaded.")
        expect(page.get_by_label("Nothing. Positive")).to_be_checked()
        page.once("dialog", lambda dialog: dialog.accept())
        panel.get_by_role("button", name="Clear").click()
        reload(page)
        expect(page.locator("[data-exercises]")).to_have_text("0 of 10 solved")


# ── Firefox.


@pytest.fixture(scope="module")
def firefox():
    if not (shutil.which("geckodriver") or shutil.which("micromamba")):
        pytest.skip("geckodriver comes from conda-forge")
    driver_path = Path(program("geckodriver"))
    options = webdriver.FirefoxOptions()
    beside = driver_path.parent / "FirefoxApp" / "firefox"  # conda-forge's own is only a launcher
    options.binary_location = str(beside) if beside.exists() else program("firefox")
    options.add_argument("-headless")
    options.set_preference("network.dns.disabled", True)
    with webdriver.Firefox(options, webdriver.FirefoxService(str(driver_path))) as driver:
        driver.implicitly_wait(60)
        driver.set_window_size(1280, 820)
        yield driver


def test_a_deck_and_a_chapter_work_in_firefox(firefox, book, decks):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def run(script, element):
        return firefox.execute_script(f"return ({script})(arguments[0])", element)

    def says(selector, words):
        WebDriverWait(firefox, 60).until(lambda _: words in find(selector).text)

    firefox.get((decks / "04_winters.html").as_uri())
    find("html.ready")
    for slide in firefox.find_elements(By.CSS_SELECTOR, ".slide"):
        while run("slide => !!slide.querySelector('.waiting')", slide):
            find("body").send_keys(Keys.SPACE)
        assert run(FITS, slide), slide.text
        for explorer in run("slide => [...slide.querySelectorAll('.explorer')]", slide):
            assert run(IDLE_CONTROLS, explorer) == []
        for cell in run(
            "slide => [...slide.querySelectorAll('.body [data-packed] > table [data-cell=\"level 1\"]')]",
            slide,
        ):
            cell.click()
            says(".shown > .worked", "= α")
            find("body").send_keys(Keys.ESCAPE)
        find("body").send_keys(Keys.PAGE_DOWN)

    firefox.get((book / "02_moving_averages.html").as_uri())
    find("html.ready")
    for explorer in firefox.find_elements(By.CSS_SELECTOR, ".explorer"):
        assert run(IDLE_CONTROLS, explorer) == []
    find('.with-line [data-cell="S 3"]').click()
    says(".with-line .worked", "(y1 + y2 + y3)/m")
    section = '[id="exercise-2.1"]'
    for typed, said in ("9", "Not yet."), ("7,5", "Correct."):
        find(f"{section} input").clear()
        find(f"{section} input").send_keys(typed, Keys.ENTER)
        says(f"{section} .verdict", said)
    firefox.refresh()
    says(f"{section} .verdict", "Correct.")
    assert firefox.execute_script("return performance.getEntriesByType('resource').length") == 0
    find('.turn [href="index.html"]').click()
    says(".contents", "1 of 10 solved")


def test_every_link_in_the_book_leads_somewhere(book):
    pages = {
        path.name: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in book.iterdir()
    }
    anchors = {name: {"", *(part["id"] for part in page.select("[id]"))} for name, page in pages.items()}
    for name, page in pages.items():
        for link in page.select("a:not([href^=http])"):
            target, _, anchor = unquote(link["href"]).partition("#")
            assert anchor in anchors[target or name], (name, link)


def test_the_glossary_is_searched_in_either_language(browser, book):
    with opened(browser, book / "glossary.html") as page:
        page.get_by_role("searchbox").fill("Bergerak ganda")
        rows = page.locator("tbody tr:visible")
        assert "double moving average" in rows.first.inner_text()
        assert rows.count() < 5
