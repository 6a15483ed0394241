"""Runs inside a chapter's kernel, and adds to its outputs what a page without Python needs."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tslab.classroom.exercises import Exercise, Progress
from tslab.classroom.explorer import Explorer
from tslab.classroom.publish.exercises import exercise_html
from tslab.classroom.publish.explorers import explorer_html
from tslab.classroom.publish.pages import EXTRA
from tslab.classroom.publish.pictures import figure_html, points_in
from tslab.classroom.publish.tables import across, origin, tappable
from tslab.core.chart import Chart
from tslab.core.speech import say
from tslab.core.steps import Explanation
from tslab.fits.diagnostics import Diagnostics
from tslab.fits.result import Worked
from tslab.output import canvas, plots, reports
from tslab.output.reports import Verdict, as_html

_SHORT = 12  # values of a series
_MOST_POINTS = 10_000  # more would be slow to draw in a page, so they stay a plain picture
_SHARP = 160  # dots per inch

_drawn: WeakKeyDictionary[Any, tuple[Chart, list[Any]]] = WeakKeyDictionary()  # by figure
_show = plots.show


def start(prose: Mapping[str, Sequence[str]] | None = None) -> None:
    """`prose` gives, by a cell's code, the Markdown just before it and just after it."""
    from IPython.core.getipython import get_ipython
    from matplotlib_inline.backend_inline import set_matplotlib_formats

    set_matplotlib_formats("retina")
    canvas.DPI, plots.show, reports.html_steps = _SHARP, _show_and_remember, tappable
    shell: Any = get_ipython()
    running: list[str] = []
    shell.events.register("pre_run_cell", lambda cell: running.append(cell.raw_cell))
    extras = {
        Explorer: lambda explorer: _explorer(explorer, *(prose or {}).get(running[-1], ())),
        Figure: _figure,
        Diagnostics: lambda checks: _drawn_live(checks.chart(), "live", as_html(checks.report())),
        pd.Series: _across,
        Exercise: lambda exercise: {"live": exercise_html(exercise), "exercise": exercise.id},
        Explanation: lambda line: {"origin": origin(line)},
        Worked: _plot,
        Verdict: lambda verdict: {"only_live": not verdict.attempted},
        Progress: lambda _: {"only_live": True},
    }
    for kind, extra in extras.items():
        shell.display_formatter.mimebundle_formatter.for_type(kind, lambda shown, f=extra: {EXTRA: f(shown)})


def _explorer(explorer: Explorer, question: str = "", answer: str = "") -> dict[str, Any]:
    return {"still": explorer.still(is_saved=False), "live": explorer_html(explorer, question, answer)}


def _show_and_remember(chart: Chart, ax: Axes | None = None) -> Axes:
    first = _show(chart, ax)
    if ax is None:
        _drawn[first.figure] = chart, _outline(first.figure)
    return first


def _outline(figure: Any) -> list[Any]:
    """What changes when a notebook draws on one of our plots. Such a plot stays a plain picture."""
    return [
        (
            len(ax.get_children()),
            ax.get_title(),
            ax.get_title("left"),
            ax.get_xlabel(),
            ax.get_ylabel(),
            ax.axis(),
            ax.get_yscale(),
        )
        for ax in figure.axes
    ]


def _figure(figure: Figure) -> dict[str, Any]:
    chart, outline = _drawn.get(figure, (None, None))
    if chart is None or outline != _outline(figure):
        return {}
    return {**_drawn_live(chart, "live"), "description": chart.description}


def _drawn_live(chart: Chart, key: str, below: str = "") -> dict[str, Any]:
    return {key: figure_html(chart) + below} if points_in(chart) <= _MOST_POINTS else {}


def _across(series: pd.Series) -> dict[str, Any]:
    """A few numbers read better as a table than as pandas prints them."""
    if not 0 < len(series) <= _SHORT or series.dtype.kind not in "if" or series.index.nlevels > 1:
        return {}
    return {"still": across(series.rename(say("value")) if series.name is None else series)}


def _plot(result: Worked) -> dict[str, Any]:
    """A slide shows it beside the step table, where there is room. Panels side by side are too wide for that."""
    try:
        with warnings.catch_warnings(action="ignore"):
            chart = result.chart()
    except (NotImplementedError, ValueError):
        return {}
    return _drawn_live(chart, "plot") if chart.columns == 1 else {}
