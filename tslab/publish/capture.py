"""Runs inside a chapter's kernel, and adds to its outputs what a page without Python needs."""

import warnings
from collections.abc import Sequence
from typing import Any

from tslab.core.result import Worked
from tslab.core.symbols import Marked, to_html
from tslab.core.verdict import Verdict
from tslab.display import canvas
from tslab.display.grid import cell_text
from tslab.exercises.exercise import Exercise
from tslab.exercises.progress import Progress
from tslab.explorers.explorer import Explorer
from tslab.explorers.plan import Control, Menu
from tslab.publish.outputs import EXTRA

_MOST_FRAMES, _MOST_COSTLY_FRAMES = 16, 7  # the two ends and the starting value may come on top
_STRIDES = [round_number * 10**power for power in range(7) for round_number in (1, 2, 5)]
_SHARP = 160  # dots per inch


def start() -> None:
    from IPython.core.getipython import get_ipython
    from matplotlib_inline.backend_inline import set_matplotlib_formats

    set_matplotlib_formats("retina")
    canvas.DPI = _SHARP
    shell: Any = get_ipython()
    extras = {
        Explorer: frames,
        Exercise: _folds,
        Worked: _plot,
        Verdict: lambda verdict: {"only_live": not verdict.attempted},
        Progress: lambda _: {"only_live": True},
    }
    for kind, extra in extras.items():
        shell.display_formatter.mimebundle_formatter.for_type(kind, lambda shown, f=extra: {EXTRA: f(shown)})


def frames(explorer: Explorer) -> dict[str, Any]:
    """The explorer at several values of its main control. It is left as it was found."""
    if not explorer.plan.controls:
        return {"still": explorer.still(caption=False)}
    main, *others = explorer.plan.controls
    settings, cell = explorer.settings, explorer.t.value
    first = settings[main.name]
    values = spread(main.values, first, _MOST_COSTLY_FRAMES if explorer.plan.costly else _MOST_FRAMES)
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


def _still_at(explorer: Explorer, name: str, value: Any, cell: int) -> str:
    explorer.set(**{name: value})
    explorer.t.value = cell  # a shorter table in an earlier frame may have moved it
    return explorer.still(caption=False)


def spread(values: Sequence[Any], first: Any, most: int) -> list[Any]:
    """Evenly spaced values, round ones where possible, with both ends and `first`."""
    stride = next(stride for stride in _STRIDES if len(values) <= most * stride)
    numbers = all(isinstance(value, int | float) for value in values)
    offset = round(values[0] / (values[1] - values[0])) if numbers and stride > 1 else 0
    last = len(values) - 1
    kept = [v for k, v in enumerate(values) if (k + offset) % stride == 0 or k in (0, last) or v == first]
    return kept if first in kept else sorted([*kept, first])


def _words(control: Control, value: Any) -> str:
    if isinstance(control, Menu):
        return to_html(next(words for words, choice in control.choices.items() if choice == value))
    return cell_text(value).replace("-", "−")


def _folds(exercise: Exercise) -> dict[str, Any]:
    hint, solution = exercise.hint()._repr_markdown_(), exercise.solution()._repr_markdown_()
    return {
        "Hint": hint.removeprefix("**Hint.** "),
        "Solution": solution.removeprefix(f"**Solution of exercise {exercise.id}**"),
    }


def _plot(result: Worked) -> dict[str, Any]:
    """A slide shows it beside the step table, where there is room."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return {"plot": canvas.picture_html(result.chart())}
    except (NotImplementedError, ValueError):
        return {}
