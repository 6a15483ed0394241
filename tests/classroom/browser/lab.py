"""A real JupyterLab, started by `tslab lab`, in a real browser."""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.support import program

# Every cell stays in the page, so that a test can find those that are out of view.
SETTINGS = {"notebook-extension/tracker": {"windowingMode": "none"}}


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@contextmanager
def jupyterlab(folder: Path, command=(sys.executable, "-m", "tslab", "lab"), settings=SETTINGS, **popen):
    """Serves folder/work, and yields the address of a notebook as a function of its name."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    for name, values in settings.items():
        path = folder / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values), encoding="utf-8")
    token = secrets.token_hex(16)
    private = {"JUPYTER_CONFIG_DIR": str(folder / "config"), "JUPYTER_DATA_DIR": str(folder / "data")}
    words = [*command, str(folder / "work"), "--no-browser", "--port", str(port)]
    with (folder / "log").open("wb") as log:
        server = subprocess.Popen(
            words, env=os.environ | private | {"JUPYTER_TOKEN": token}, stderr=log, stdout=log, **popen
        )
    try:
        _wait_for(port, server, folder / "log")
        yield lambda name="": f"http://127.0.0.1:{port}/{name and 'lab/tree/' + name}?token={token}&reset"
    finally:
        server.terminate()
        server.wait(60)


def _wait_for(port, server, log):
    while f":{port}/" not in (said := log.read_text(encoding="utf-8", errors="replace")):
        assert server.poll() is None, said
        time.sleep(0.2)


def open_notebook(browser, address, width=1280, height=900):
    page = browser.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(240_000)
    page.goto(address)
    page.wait_for_selector(".jp-Notebook .jp-Cell")
    page.get_by_text(re.compile(r"^Python 3.* \| Idle$")).wait_for()
    return page


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def run_all(page):
    """Clear the saved outputs, run every cell, and return the text of any errors."""
    choose(page, "Edit", "Clear Outputs of All Cells")
    choose(page, "Run", "Run All Cells")
    errors = ".jp-OutputArea-output[data-mime-type='application/vnd.jupyter.stderr']"
    page.wait_for_function(
        """() => {
            const prompts = [...document.querySelectorAll('.jp-CodeCell .jp-InputPrompt')].map(p => p.textContent);
            return prompts.some(p => /\\d/.test(p)) && !prompts.some(p => p.includes('*'));
        }"""
    )
    return [text for text in page.locator(errors).all_inner_texts() if "Warning" not in text]


def move_a_slider(page):
    """Move the window of the first explorer from 3 to 4, and see its plot and its table follow."""
    explorer = page.locator(".tslab-explorer").first
    picture, table = explorer.locator("img"), explorer.locator("table")
    before = picture.screenshot(), picture.get_attribute("src"), table.inner_text()
    explorer.locator(".noUi-handle, .ui-slider-handle").first.press("ArrowRight")
    expect(explorer).to_contain_text("Window m = 4", timeout=60_000)
    expect(picture).not_to_have_attribute("src", before[1])
    assert picture.screenshot() != before[0]
    assert table.inner_text() != before[2]
