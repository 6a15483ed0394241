"""Runs inside a chapter's kernel, and adds to its outputs what a page without Python needs."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tslab.classroom.exercises import Exercise, Progress, data_tables
from tslab.classroom.explorer import Control, Explorer, Menu
from tslab.classroom.publish.pages import EXTRA
from tslab.core.notation import Marked, to_html, to_plain
from tslab.fits.result import Worked
from tslab.output import canvas
from tslab.output.grid import cell_text
from tslab.output.reports import Verdict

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
            return {"plot": canvas.Canvas().html(result.chart())}
    except (NotImplementedError, ValueError):
        return {}


# ── An explorer as a slider over stored frames.

_MOST_FRAMES, _MOST_COSTLY_FRAMES = 16, 7  # the two ends and the starting value may come on top
_MOST_MENTIONED = 4  # and so may values that the prose names
_STRIDES = [round_number * 10**power for power in range(7) for round_number in (1, 2, 5)]


def frames(explorer: Explorer, question: str = "", answer: str = "") -> dict[str, Any]:
    """The explorer at several values of one control, chosen to suit the prose. It is left as it was found."""
    if not explorer.plan.controls:
        return {"still": explorer.still(caption=False)}
    main = main_control(explorer.plan.controls, question)
    others = [control for control in explorer.plan.controls if control is not main]
    settings, cell = explorer.settings, explorer.t.value
    first = settings[main.name]
    most = _MOST_COSTLY_FRAMES if explorer.plan.costly else _MOST_FRAMES
    values = spread(main.values, first, most, _numbers(f"{question}\n{answer}"))
    stills = {values.index(first): explorer.still(caption=False)}
    for k, value in enumerate(values):
        if k not in stills:
            stills[k] = _still_at(explorer, main.name, value, cell)
    _still_at(explorer, main.name, first, cell)
    return {
        "label": to_html(Marked(main.label)),
        "others": ", ".join(f"{to_html(Marked(c.label))} = {_words(c, settings[c.name])}" for c in others),
        "start": values.index(first),
        "frames": [{"value": _words(main, value), "html": stills[k]} for k, value in enumerate(values)],
    }


def main_control(controls: Sequence[Control], question: str) -> Control:
    """The first control, unless the question names only other ones."""
    words = re.sub(r"[_{}]", "", to_plain(question)).replace("\\", " ").lower()

    def mentions(control: Control) -> int:
        label = to_plain(Marked(control.label)).lower().partition(" (")[0]
        names = {control.name, label, *re.findall(r"^\w{4,}(?= \w+$)", label)}  # "window" of "window m"
        letter = re.search(r"\b[A-Za-z]$", control.label)  # counts only in a formula, as in $B = 100$
        in_words = sum(len(re.findall(rf"\b{re.escape(name)}\b", words)) for name in names if len(name) > 1)
        return in_words + (len(re.findall(rf"\${letter[0]}[ $]", question)) if letter else 0)

    return controls[0] if mentions(controls[0]) else max(controls, key=mentions)


def _numbers(prose: str) -> list[float]:
    words = re.sub(r"(?m)^#.*", "", prose).replace("−", "-")
    return list(dict.fromkeys(map(float, re.findall(r"(?<![\w.^{-])-?\d+(?:\.\d+)?", words))))


def _still_at(explorer: Explorer, name: str, value: Any, cell: int) -> str:
    explorer.set(**{name: value})
    explorer.t.value = cell  # a shorter table in an earlier frame may have moved it
    return explorer.still(caption=False)


def spread(values: Sequence[Any], first: Any, most: int, mentioned: Sequence[float] = ()) -> list[Any]:
    """Evenly spaced values, round ones where possible, with both ends, `first`, and a few that the prose asks for."""
    stride = next(stride for stride in _STRIDES if len(values) <= most * stride)
    numbers = all(isinstance(value, int | float) for value in values)
    offset = round(values[0] / (values[1] - values[0])) if numbers and stride > 1 else 0
    wanted = [
        first,
        values[0],
        values[-1],
        *[value for value in mentioned if value in values][:_MOST_MENTIONED],
    ]
    kept = [value for k, value in enumerate(values) if (k + offset) % stride == 0 or value in wanted]
    return kept if first in kept else sorted([*kept, first])


def _words(control: Control, value: Any) -> str:
    if isinstance(control, Menu):
        return to_html(next(words for words, choice in control.choices.items() if choice == value))
    return cell_text(value).replace("-", "−")
