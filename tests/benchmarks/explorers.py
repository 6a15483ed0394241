"""What one move of a control costs the kernel, for every explorer in every chapter."""

import io
import statistics
from contextlib import chdir, redirect_stdout
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import nbformat

import tslab as ts
from tests.benchmarks.timing import Figure, ms, seconds
from tslab.classroom.explorer import Plan

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
SALES = ts.datasets.load("pharma_sales").to_numpy()
MOVES = 8


def fresh_figure():
    """What a notebook does to show an ordinary plot of two lines."""
    figure, ax = plt.subplots()
    ax.plot(SALES, label="data")
    ax.plot(SALES[::-1], label="fit")
    ax.set(title="Sales", xlabel="t", ylabel="y")
    ax.legend()
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    plt.close(figure)


def explorers_of(path):
    """Runs the chapter, and returns its explorers by the cell that made them."""
    found, names, start = {}, {}, Plan.start

    def record(plan):
        found[f"{path.name[:2]} `{cell.source.splitlines()[-1][:60]}`"] = explorer = start(plan)
        return explorer

    with mock.patch.object(Plan, "start", record), chdir(NOTEBOOKS), redirect_stdout(io.StringIO()):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                plt.close("all")
    return found


def move_times(explorer):
    """For each control, the median time of single steps away from where it starts, and back."""
    start = explorer.settings
    for control in explorer.plan.controls:
        values, widget = control.values, explorer.controls[control.name]
        here = min(range(len(values)), key=lambda k: values[k] != widget.value)
        away = values[here:][: MOVES + 1] if 2 * here < len(values) else values[here::-1][: MOVES + 1]
        steps = away[1:] + away[-2::-1]
        if steps:
            yield statistics.median(seconds(lambda v=v, w=widget: setattr(w, "value", v)) for v in steps)
        explorer.set(**start)


def figures(every=False):
    plt.switch_backend("agg")
    smoothing, others = [], []
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        for name, explorer in explorers_of(path).items():
            move = max(move_times(explorer))
            fresh = statistics.median(seconds(fresh_figure) for _ in range(5))
            (smoothing if int(path.name[:2]) <= 5 else others).append(
                (move / fresh, f"{name}: {ms(move, fresh)}")
            )
    for what, found, most in ("smoothing", smoothing, 0.25), ("other", others, 1):
        for ratio, detail in sorted(found, reverse=True)[: None if every else 1]:
            yield Figure(
                f"Slowest of the {len(found)} {what} explorers: a move ÷ a fresh figure",
                ratio,
                detail,
                most=most,
            )
