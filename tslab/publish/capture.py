"""Runs inside a chapter's kernel, and adds to its outputs what a page without Python needs."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tslab.core.result import Worked
from tslab.core.verdict import Verdict
from tslab.display import canvas
from tslab.exercises.exercise import Exercise, data_tables
from tslab.exercises.progress import Progress
from tslab.explorers.explorer import Explorer
from tslab.publish.frames import frames
from tslab.publish.outputs import EXTRA

_SHORT = 12  # values of a series
_SHARP = 160  # dots per inch


def start(prose: Mapping[str, Sequence[str]] | None = None) -> None:
    """`prose` gives, by a cell's code, the Markdown just before it and just after it."""
    from IPython.core.getipython import get_ipython
    from matplotlib_inline.backend_inline import set_matplotlib_formats

    set_matplotlib_formats("retina")
    canvas.DPI = _SHARP
    shell: Any = get_ipython()
    running: list[str] = []
    shell.events.register("pre_run_cell", lambda cell: running.append(cell.raw_cell))
    extras = {
        Explorer: lambda explorer: frames(explorer, *(prose or {}).get(running[-1], ())),
        pd.Series: _across,
        Exercise: _folds,
        Worked: _plot,
        Verdict: lambda verdict: {"only_live": not verdict.attempted},
        Progress: lambda _: {"only_live": True},
    }
    for kind, extra in extras.items():
        shell.display_formatter.mimebundle_formatter.for_type(kind, lambda shown, f=extra: {EXTRA: f(shown)})


def _folds(exercise: Exercise) -> dict[str, Any]:
    hint, solution = exercise.hint()._repr_markdown_(), exercise.solution()._repr_markdown_()
    return {
        "Hint": hint.removeprefix("**Hint.** "),
        "Solution": solution.removeprefix(f"**Solution of exercise {exercise.id}**"),
    }


def _across(series: pd.Series) -> dict[str, Any]:
    """A few numbers read better as a table than as pandas prints them."""
    if not 0 < len(series) <= _SHORT or series.dtype.kind not in "if" or series.index.nlevels > 1:
        return {}
    named = series.rename("value") if series.name is None else series
    return {"still": "".join(table._repr_html_() for table in data_tables(named))}


def _plot(result: Worked) -> dict[str, Any]:
    """A slide shows it beside the step table, where there is room."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return {"plot": canvas.picture_html(result.chart())}
    except (NotImplementedError, ValueError):
        return {}
