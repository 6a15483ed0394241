"""A made-up deck whose slides are too tall and too wide."""

import re

import pytest
from playwright.sync_api import expect

from tests.classroom.browser.offline import each_slide, opened, smallest_text, sticking_out
from tests.classroom.publish.notebooks import code, prose, save
from tslab import cli

COUNT = range(1, 41)


@pytest.fixture(scope="module")
def deck(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deck")
    save(
        folder / "01_awkward.ipynb",
        prose("# Start"),
        prose("A second step, $\\hat y_t$.", "fragment"),
        prose("Say this aloud.", "notes"),
        prose("## Slider"),
        code("import tslab as ts\nts.demos.moving_average_lag()"),
        prose("## List\n" + "\n".join(f"{k}. item{k} {'word ' * 20}" for k in COUNT)),
        prose("## Table\n| heading |\n|---|\n" + "\n".join(f"| row{k} |" for k in COUNT)),
        prose("## Code\n```r\n" + "\n".join(f"line{k} <- 1" for k in COUNT) + "\n```"),
        prose("## Sum\n$$y = " + " + ".join(f"{k} x_{{{k}}}" for k in COUNT) + "$$"),
        prose("## Fraction\n$$\\frac{" + " + ".join(["100"] * 24) + "}{24}$$"),
        prose("## Wide\n" + "| 1234.5678 " * 12 + "|\n" + "|---" * 12 + "|\n" + "| 1234.5678 " * 12 + "|"),
        prose("## Picture"),
        code("import matplotlib.pyplot as plt\nplt.subplots(figsize=(4, 20));"),
    )
    assert cli.main(["slides", "--from", str(folder), "--out", str(folder / "out")]) == 0
    return folder / "out" / "01_awkward.html"


def test_what_is_too_large_is_split_or_scaled_and_nothing_is_lost(browser, deck):
    with opened(browser, deck) as page:
        seen = ""
        for slide in each_slide(page):
            assert sticking_out(slide) == []
            assert smallest_text(slide) >= 13
            seen += (text := slide.inner_text())
            assert ("row" in text) == ("heading" in text)
            if item := re.search(r"item(\d+)", text):
                assert slide.locator("ol").evaluate("list => list.start") == int(item[1])
        for word in "item", "row", "line":
            assert re.findall(rf"{word}(\d+)", seen) == [str(k) for k in COUNT]


def test_the_keyboard_reveals_steps_shows_notes_and_moves_the_slider(browser, deck):
    with opened(browser, deck) as page:
        step, press = page.get_by_text("A second step"), page.keyboard.press
        expect(step).to_be_hidden()
        press("ArrowRight")
        expect(step).to_be_visible()
        press("n")
        expect(page.locator("#notes")).to_have_text("Say this aloud.")
        with page.expect_popup() as speaker:
            press("s")
        expect(speaker.value.locator("body")).to_contain_text("Say this aloud.")
        press("2")
        press("Enter")
        before = page.locator(".explorer .chart").screenshot()
        press("ArrowUp")
        expect(page.locator(".controls b").first).to_have_text("6")
        assert page.locator(".explorer .chart").screenshot() != before
        press("ArrowLeft")
        expect(step).to_be_visible()


def test_mathematics_uses_the_embedded_font(browser, deck):
    with opened(browser, deck) as page:
        assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded"]
        assert "tslab maths" in page.locator("math").first.evaluate(
            "math => getComputedStyle(math).fontFamily"
        )


def test_printing_gives_one_page_for_each_slide(browser, deck):
    with opened(browser, deck) as page:
        printed = page.pdf(prefer_css_page_size=True)
        assert len(re.findall(rb"/Type /Page\b", printed)) == page.locator(".slide").count()
