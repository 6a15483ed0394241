import re
import sys

import nbformat
import pytest
from playwright.sync_api import expect

import tslab as ts
from tests.classroom.browser.lab import choose, jupyterlab, move_a_slider, open_notebook, run_all
from tests.classroom.publish.notebooks import code, save
from tslab import cli
from tslab.classroom.copies import fingerprint
from tslab.classroom.workbook import notebooks_folder

AIR, DEFECTS, SALES = (
    f'ts.datasets.load("{name}")' for name in ("air_passengers", "truck_defects", "equipment")
)
EXPLORED = [
    *(f"ts.{name}, {AIR}" for name in ("naive", "double_moving_average", "damped_holt", "holt_winters")),
    *(f"ts.{name}, {AIR}" for name in ("decompose", "trend_regression")),
    *(f"ts.{name}, {DEFECTS}" for name in ("ljung_box", "arima", "bootstrap_forecast", "detect_outliers")),
    *(f"ts.{name}, {SALES}.iloc[:, 0], {SALES}.iloc[:, 1]" for name in ("hildreth_lu", "distributed_lag")),
    "ts.lcg",
]
# From an explorer's top to the end of its plot and of all its measures. Only a step table may run on below.
HEIGHTS = """all => all.map(explorer => {
    const parts = [...explorer.querySelectorAll('img, .tslab-pairs, .tslab-notice, .tslab-table')];
    const isSteps = part => part.closest('.widget-vbox').querySelector(':scope > .tslab-worked select')?.offsetParent;
    const wanted = parts.filter(part => part.offsetParent && !isSteps(part));
    return Math.max(...wanted.map(part => part.getBoundingClientRect().bottom)) - explorer.getBoundingClientRect().top;
})"""


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as address_of:
        yield address_of


def test_a_chapter_shows_its_explorers_before_it_is_run_and_a_slider_moves_plot_and_table(browser, address):
    page = open_notebook(browser, address("02_moving_averages.ipynb"))
    still = page.locator(".jp-OutputArea img[alt*='a plot of']").first
    still.scroll_into_view_if_needed()
    expect(still).not_to_have_js_property("naturalWidth", 0)
    assert "model not found" not in page.inner_text(".jp-Notebook")
    colours = "words => words.map(word => getComputedStyle(word).color)"
    assert len(set(page.locator(".tslab-source span").evaluate_all(colours))) > 3
    assert not page.locator(".jp-OutputArea .jp-mod-trusted table").count()
    expect(page.locator(".jp-OutputArea td[title^='S₃ =']").first).to_have_attribute(
        "title", re.compile(r"\(y₁ \+ y₂ \+ y₃\)/m = ")
    )

    assert run_all(page) == []
    move_a_slider(page)
    expect(page.locator(".tslab-explorer td[title^='S']").first).to_have_attribute(
        "title", re.compile("/4 = ")
    )


def test_every_explorers_controls_plot_and_measures_fit_a_small_laptop(browser, tmp_path):
    cells = [
        code("import tslab as ts"),
        *(code(f"ts.demos.{name}()") for name in ts.demos.__all__),
        *(code(f"ts.explore({call})") for call in EXPLORED),
    ]
    save(tmp_path / "work" / "all.ipynb", *cells)
    notebook = nbformat.read(tmp_path / "work" / "all.ipynb", as_version=4)
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "work" / "all.ipynb")
    with jupyterlab(tmp_path) as address:
        page = open_notebook(browser, address("all.ipynb"), 1366, 680)
        assert run_all(page) == []
        explorers = page.locator(".tslab-explorer")
        expect(explorers).to_have_count(len(cells) - 1, timeout=60_000)
        page.wait_for_function(
            "[...document.querySelectorAll('.tslab-explorer img')].every(i => i.naturalWidth)"
        )
        room = page.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
        heights = explorers.evaluate_all(HEIGHTS)
        assert {cell.source: h for cell, h in zip(cells[1:], heights, strict=True) if h > room} == {}


def test_a_cell_that_is_run_before_the_first_one_says_what_to_do(browser, address):
    page = open_notebook(browser, address("03_exponential_smoothing.ipynb"))
    cell = page.locator(".jp-CodeCell").filter(has_text="ts.explore(").first
    expect(cell).to_contain_text("To get the sliders, choose Run → Run All Cells.")
    cell.locator(".cm-content").press("Control+Enter")
    expect(cell).to_contain_text("Tip. The line import tslab as ts must run first.", timeout=60_000)


def test_after_a_restart_the_sliders_give_way_to_a_notice(browser, address):
    page = open_notebook(browser, address("00_start_here.ipynb"))
    assert run_all(page) == []
    explorer = page.locator(".tslab-explorer")
    notice, slider = explorer.get_by_text("Run All Cells"), explorer.locator(".widget-slider").first
    expect(slider).to_be_visible()
    expect(notice).to_be_hidden()

    choose(page, "Kernel", "Restart Kernel…")
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(notice).to_be_visible(timeout=60_000)
    expect(slider).to_be_hidden()
    expect(explorer.locator("img")).to_be_visible()

    assert run_all(page) == []
    move_a_slider(page)
    choose(page, "Kernel", "Shut Down Kernel")
    expect(notice).to_be_visible(timeout=60_000)


def test_a_chapter_that_was_run_and_saved_shows_every_explorer_the_next_day(browser, tmp_path, capsys):
    name = "02_moving_averages.ipynb"
    with jupyterlab(tmp_path) as address:
        page = open_notebook(browser, address(name))
        assert run_all(page) == []
        explorers = len(re.findall(r"ts\.explore\(|ts\.demos\.", page.inner_text(".jp-Notebook")))
        expect(page.locator(".tslab-explorer")).to_have_count(explorers, timeout=60_000)
        with page.expect_response(lambda reply: reply.request.method == "PUT" and name in reply.url):
            page.keyboard.press("Control+s")
        page.close()
    assert (tmp_path / "work" / name).read_text(encoding="utf-8").count("widget-view") == explorers > 1

    for command in (
        (sys.executable, "-m", "tslab", "lab"),
        (sys.executable, "-m", "jupyterlab", "--allow-root"),
    ):
        with jupyterlab(tmp_path, command) as address:
            page = open_notebook(browser, address(name))
            stills = page.locator(".tslab-still")
            expect(stills).to_have_count(explorers, timeout=60_000)
            for still in stills.all():
                still.scroll_into_view_if_needed()
                expect(still.locator("img")).not_to_have_js_property("naturalWidth", 0)
                expect(still).to_contain_text("Run All Cells")
            expect(stills.first.locator("table")).to_be_visible()
            assert page.locator(".jp-OutputArea mjx-container").count()
            assert not re.search("model not found|Loading widget", page.inner_text(".jp-Notebook"))
            page.close()

    assert cli.main(["lab", str(tmp_path / "work"), "--update", "--copy-only"]) == 0
    assert "up to date" in capsys.readouterr().out
    assert fingerprint(tmp_path / "work" / name) == fingerprint(notebooks_folder() / name)
