"""From a key press on a slider to the new picture, in real JupyterLab."""

import statistics
import tempfile
from pathlib import Path

import nbformat

from tests.benchmarks.timing import Figure, ms
from tests.classroom.browser.lab import chromium, jupyterlab, open_notebook, run_all

OURS = """
import tslab as ts
sales = ts.datasets.load("pharma_sales")
ts.explore(ts.moving_average, sales)
"""
PLAIN = """
import matplotlib.pyplot as plt
from IPython.display import display
from ipywidgets import interact

@interact(window=(1, 30))
def show(window=3):
    smoothed = sales.rolling(window).mean()
    figure, ax = plt.subplots()
    ax.plot(sales, label="data")
    ax.plot(smoothed.shift(), label="fitted")
    ax.set(title="Single moving average", xlabel="t", ylabel="sales")
    ax.legend()
    plt.show()
    display(sales.to_frame().assign(S=smoothed, F=smoothed.shift(), e=sales - smoothed.shift()).head(10))
"""
WATCH = """cell => {
    cell.addEventListener('keydown', () => {
        const start = performance.now();
        window.took = new Promise(done => cell.addEventListener(
            'load', () => done(performance.now() - start), {capture: true, once: true}));
    }, true);
}"""


def figures():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, jupyterlab(Path(folder)) as address:
        cells = [nbformat.v4.new_code_cell(code.strip()) for code in (OURS, PLAIN)]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata=kernel), Path(folder, "work", "race.ipynb")
        )
        page = open_notebook(browser, address("race.ipynb"), height=2000)
        assert run_all(page) == []
        rivals = [page.locator(".jp-CodeCell").nth(k) for k in range(2)]
        for cell in rivals:
            cell.locator("img").wait_for()
            cell.evaluate(WATCH)
        times = [[_press(page, cell) for cell in rivals] for _ in range(21)]
    ours, plain = (statistics.median(column) for column in zip(*times[1:], strict=True))
    yield Figure("Key press to picture: `interact` ÷ tslab", plain / ours, ms(plain, ours), least=2.5)


def _press(page, cell):
    page.wait_for_timeout(400)
    cell.get_by_role("slider").first.press("ArrowRight")
    return page.evaluate("window.took") / 1000
