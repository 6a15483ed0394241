"""A student's and a lecturer's day in brief, for an environment that has tslab and no test tools."""

import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import nbformat
from nbclient import NotebookClient

import tslab as ts

NAME = "<r>Budi & Co</r>"


def tslab(*words):
    subprocess.run([sys.executable, "-m", "tslab", *words], check=True)


def computing():
    """The expected values are the lecture's, and R's arima on LakeHuron."""
    fit = ts.double_moving_average(ts.datasets.load("revenue"), 3)
    assert fit.forecast(3).round(2).tolist() == [17.37, 18.17, 18.97]
    assert abs(ts.arima(ts.datasets.load("lake_huron"), (2, 0, 0)).statistics["aic"] - 215.27) < 0.01
    assert fit.explain("B", 5).formula.free_symbols
    assert fit.check(fit.to_excel("fit.xlsx")).correct
    Path("sales.csv").write_text("Bulan;Jual\nJan 2024;1,5\nFeb 2024;2,5\nMar 2024;4\n", encoding="utf-8")
    assert ts.read_series("sales.csv").to_json(orient="values") == "[1.5,2.5,4.0]"


def a_chapter():
    tslab("lab", "work", "--copy-only")
    notebook = nbformat.read("work/02_moving_averages.ipynb", as_version=4)
    last = [
        "e = ts.explore(ts.holt, [5, 7, 6, 9, 8]); e.controls['alpha'].value = 0.5; e.result.parameters['alpha']",
        "ts.holt([5, 7, 6, 9, 8]).explain('level', 3)",
        "SMA([5, 7, 6], 2)",
    ]
    notebook.cells += [nbformat.v4.new_code_cell(code) for code in last]
    notebook.cells[-1].metadata.tags = ["raises-exception"]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": "work"}}).execute()
    moved, line, mistake = (cell.outputs[-1].data for cell in notebook.cells[-3:])
    assert moved["text/plain"] == "0.5"
    assert "text/markdown" in line and "text/html" not in line
    assert "ts.moving_average" in mistake["text/plain"]


def publishing():
    tslab("slides", "2", "--out", "decks")
    deck = Path("decks/02_moving_averages.html").read_text(encoding="utf-8")
    assert "<mfrac" in deck and 'type="range"' in deck and not re.search('<code class="unread"', deck)
    Path("class.csv").write_text(f"NIM,Nama\nG1401231001,{NAME}\n", encoding="utf-8")
    tslab("key", "2", "--students", "class.csv", "--out", "key.xlsx")
    texts = ElementTree.fromstring(zipfile.ZipFile("key.xlsx").read("xl/sharedStrings.xml"))
    assert NAME in ["".join(text.itertext()) for text in texts]


if __name__ == "__main__":
    warnings.filterwarnings("error", module="tslab")
    computing()
    a_chapter()
    publishing()
    print(f"The smoke test passes on Python {sys.version.split()[0]}.")
