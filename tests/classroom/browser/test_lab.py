import pytest
from playwright.sync_api import expect

from tests.classroom.browser.lab import jupyterlab, open_notebook, run_all


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as address_of:
        yield address_of


def test_a_chapter_shows_its_explorers_before_it_is_run_and_a_slider_moves_plot_and_table(browser, address):
    page = open_notebook(browser, address("02_moving_averages.ipynb"))
    still = page.locator(".jp-OutputArea img[alt='Plot']").first
    still.scroll_into_view_if_needed()
    expect(still).not_to_have_js_property("naturalWidth", 0)
    assert "model not found" not in page.inner_text(".jp-Notebook")
    colours = "words => words.map(word => getComputedStyle(word).color)"
    assert len(set(page.locator(".tslab-source span").evaluate_all(colours))) > 3

    assert run_all(page) == []
    explorer = page.locator(".tslab-explorer").first
    picture, table = explorer.locator("img"), explorer.locator("table")
    before = picture.screenshot(), picture.get_attribute("src"), table.inner_text()
    explorer.get_by_role("slider").first.press("ArrowRight")
    expect(explorer).to_contain_text("Window m = 4", timeout=60_000)
    expect(picture).not_to_have_attribute("src", before[1])
    assert picture.screenshot() != before[0]
    assert table.inner_text() != before[2]
