"""Every deck and every page of the book, with the network blocked."""

from functools import cache
from urllib.parse import unquote

import pytest
from bs4 import BeautifulSoup

from tests.classroom.browser.offline import (
    each_slide,
    opened,
    pictures_along,
    raw_latex,
    smallest_text,
    sticking_out,
)
from tslab.classroom.publish import chapters
from tslab.classroom.publish.book import page_names, write_book
from tslab.classroom.publish.slides import write_decks

CHAPTERS = {chapter.page: chapter for chapter in chapters.find_chapters()}
DECKS = [chapter.page for chapter in chapters.find_chapters(lectures=True)]


@cache
def course():
    """The chapters are run once, for both the decks and the book."""
    return dict(zip(CHAPTERS, chapters.run_all(list(CHAPTERS.values())), strict=True))


@pytest.fixture(scope="module")
def book(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    write_book(list(course().values()), folder)
    return folder


@pytest.mark.parametrize("name", DECKS)
def test_a_deck_is_typeset_fits_the_screen_and_its_sliders_move(name, browser, tmp_path):
    (path,) = write_decks([course()[name]], tmp_path)
    assert path.stat().st_size < 8_000_000
    with opened(browser, path) as page:
        assert raw_latex(page) == []
        assert page.locator(".body math").count()
        pictures = []
        for slide in each_slide(page):
            headline = slide.locator("header").inner_text()
            assert headline
            assert sticking_out(slide) == [], headline
            assert smallest_text(slide) >= 12, headline
            pictures += [len(pictures_along(one)) for one in slide.locator(".explorer:has(input)").all()]
        assert min(pictures) > 1


@pytest.mark.parametrize("name", page_names(list(CHAPTERS.values())))
def test_a_page_of_the_book_is_typeset_and_its_sliders_and_folds_work(name, browser, book):
    with opened(browser, book / name) as page:
        assert raw_latex(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280
        assert page.evaluate("[...document.images].every(picture => picture.naturalWidth)")
        if name in DECKS:
            assert len(pictures_along(page.locator(".explorer:has(input)").first)) > 1
            assert page.locator(".exercise").count() >= 5
            solution = page.locator("details", has_text="Solution").first
            assert solution.inner_text().strip() == "Solution"
            solution.locator("summary").click()
            assert len(solution.inner_text()) > 20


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
