"""The live explorer: controls, the plot beside the step table, and one cell's worked line.

The widgets and matplotlib are loaded only when an explorer starts.
"""

import asyncio
import atexit
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from tslab.core.chart import Chart, Guide
from tslab.core.checks import InputError
from tslab.core.guidance import Guided
from tslab.core.notation import Marked, to_html
from tslab.core.report import Block, Frame, Notice, Steps, take_care
from tslab.core.speech import later, say
from tslab.fits.result import Result
from tslab.output.grid import cell_text
from tslab.output.reports import as_html, as_text

if TYPE_CHECKING:
    import ipywidgets as w


# ── What an explorer offers, as plain data.


@dataclass(frozen=True)
class Slider:
    """Whole numbers when `step` is an int. A `fittable` setting is fitted by the method when it is None.

    One that `draws` only numbers its samples, so no value of it is more telling than another.
    """

    name: str
    label: str
    low: float
    high: float
    value: float
    step: float = 1
    fittable: bool = False
    draws: bool = False

    @property
    def values(self) -> list[Any]:
        return [
            round(self.low + k * self.step, 10) for k in range(round((self.high - self.low) / self.step) + 1)
        ]


@dataclass(frozen=True)
class Menu:
    """`options` are values, or a mapping from the words shown to values. The first is the default.

    With `sliding`, the options lie along a slider.
    """

    name: str
    label: str
    options: Sequence[Any] | Mapping[str, Any]
    value: Any = None
    sliding: bool = False

    @property
    def choices(self) -> dict[str, Any]:
        return dict(self.options) if isinstance(self.options, Mapping) else {str(o): o for o in self.options}

    @property
    def values(self) -> list[Any]:
        return list(self.choices.values())


Control = Slider | Menu


def translated(*values: Any) -> dict[str, Any]:
    """A menu's options, where those marked by `later` are shown in the spoken language. The values stay English."""
    return {say(str(value)): value for value in values}


@dataclass(frozen=True)
class Plan:
    """An explorer's controls, the main one first.

    `compute` takes every control's value by name. In a method's plan it may be left out for the
    method itself, and `data` holds checked copies of the student's series.
    A `costly` explorer updates when a slider is released. `column` is the first one to be explained.
    `resets` names, for a control, the menu that goes back to its first option when that control moves.
    """

    controls: Sequence[Control]
    compute: Callable[..., Result] | None = None
    data: Mapping[str, Any] = field(default_factory=dict)
    costly: bool = False
    column: str | None = None
    resets: Mapping[str, str] = field(default_factory=dict)

    def start(self) -> "Explorer":
        return Explorer(self)

    def run(self, settings: Mapping[str, Any]) -> tuple[Any, str, list[str]]:
        """The result, or None and the reason; and any warnings."""
        assert self.compute is not None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                result, reason = self.compute(**settings), ""
            except ValueError as error:
                result, reason = None, str(error)
        return (
            result,
            reason,
            list(dict.fromkeys(str(c.message) for c in caught if c.category is UserWarning)),
        )

    @property
    def fittable(self) -> list[str]:
        return [c.name for c in self.controls if isinstance(c, Slider) and c.fittable]

    def best(self, settings: Mapping[str, Any]) -> tuple[dict[str, float], str]:
        """The constants with the least SSE, or none and the reason."""
        fitted, reason, _ = self.run({**settings, **dict.fromkeys(self.fittable)})
        return {name: fitted.parameters[name] for name in self.fittable if fitted}, reason


# ── What an explorer shows for one setting: a chart, and the blocks around it.

_ROWS_IN_VIEW = 10
_REST = 0.4  # seconds without a move, after which the table's cells get their worked lines


@dataclass(frozen=True)
class View:
    chart: Chart | None = None
    beside: Sequence[Block] = ()
    worked: Sequence[Block] = ()
    below: Sequence[Block] = ()

    def still(self, picture: str, caption: str) -> str:
        """The view as HTML that needs no widgets."""
        style = "display:inline-block;vertical-align:top;max-width:100%"
        beside = f'<div class="tslab-beside" style="{style}">{as_html(self.beside)}</div>'
        below = as_html([*self.worked, *self.below])
        return f'<div class="tslab-still">{caption}{picture} {beside}{below}</div>'


def step_table(blocks: Sequence[Block]) -> Steps | None:
    return next((block for block in blocks if isinstance(block, Steps)), None)


def runs_along_rows(chart: Chart, steps: Steps) -> bool:
    """Then a line in the plot can mark the explained row."""
    return steps.table.index is not None and chart.panels[0].xlabel in ("t", "")


def refusal(reason: str) -> Notice:
    return Notice(reason, say("This setting does not work."), "doubt")


def _view_of(result: Result, blocks: Sequence[Block], focus: tuple[str, int], doubts: Sequence[str]) -> View:
    chart, steps = result.chart(), step_table(blocks)
    notices = take_care(*doubts)
    if steps is None:
        return View(chart, beside=blocks, below=notices)
    try:
        worked: Block = steps.table.explain(*focus)
    except InputError as blank:
        worked = str(blank)
    if runs_along_rows(chart, steps):
        main = replace(chart.panels[0], layers=[*chart.panels[0].layers, Guide(x=max(1, focus[1]))])
        chart = replace(chart, panels=[main, *chart.panels[1:]])
    table = replace(steps, focus=focus, most_rows=_ROWS_IN_VIEW)
    return View(chart, [table], [worked], [*notices, *(block for block in blocks if block is not steps)])


# ── The widgets of an explorer, and how they are laid out.

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# Running one cell alone would miss the names that the cells above it make.
_REVIVE = later("To get the sliders, choose Run → Run All Cells.")
# A widget's label may not hold <sub>.
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# Widgets miss the notebook's own table styles. The front end marks a widget whose kernel has gone as disconnected.
_STYLE = """<style>
.tslab-explorer .widget-html-content { line-height: 1.4; }
.tslab-explorer .widget-readout { min-width: 3.2em; }
.tslab-explorer table { border-collapse: collapse; font-size: 12.5px; font-variant-numeric: tabular-nums; }
.tslab-explorer th, .tslab-explorer td { padding: 3px 6px; text-align: right; white-space: nowrap; }
.tslab-explorer thead { border-bottom: 1px solid rgba(128, 128, 128, 0.8); }
.tslab-explorer tbody tr:nth-child(even) { background: rgba(128, 128, 128, 0.09); }
.tslab-explorer .tslab-line { font-size: 15px; }
.tslab-explorer .tslab-worked { contain: inline-size; }
.tslab-explorer .tslab-worked > .widget-slider { width: 190px !important; }
.tslab-explorer img { height: auto; max-height: 400px; object-fit: contain; object-position: left top; }
.tslab-explorer .tslab-stopped, .jp-OutputArea .jupyter-widgets-disconnected > .tslab-controls { display: none; }
.tslab-explorer.jupyter-widgets-disconnected .tslab-stopped { display: block; }
</style>"""


def _widget(control: Control, costly: bool = False) -> "w.ValueWidget":
    import ipywidgets as w

    common = {
        "description": re.sub(r"_\{?(\d+)\}?", lambda match: match[1].translate(_LOWERED), control.label),
        "style": {"description_width": "initial"},
        "layout": {"width": "290px", "margin": "2px 16px 2px 0"},
    }
    if isinstance(control, Menu):
        options = list(control.choices.items()) if isinstance(control.options, Mapping) else control.values
        common["value"] = control.value if control.value in control.values else control.values[0]
        if control.sliding:
            return w.SelectionSlider(options=options, continuous_update=not costly, **common)
        return w.Dropdown(
            options=options, **common | {"layout": {"width": "auto", "margin": "2px 16px 2px 0"}}
        )
    span = {"min": control.low, "max": max(control.low, control.high), "step": control.step}
    if isinstance(control.step, int):
        return w.IntSlider(control.value, continuous_update=not costly, **span, **common)
    decimals = len(f"{control.step:g}".partition(".")[2])
    return w.FloatSlider(
        control.value, continuous_update=not costly, readout_format=f".{decimals}f", **span, **common
    )


def _row(*children: "w.Widget", align: str = "center") -> "w.Box":
    import ipywidgets as w

    return w.Box(children, layout={"flex_flow": "row wrap", "align_items": align})


def _frame(*children: "w.Widget") -> "w.VBox":
    import ipywidgets as w

    stopped = w.HTML(
        as_html([Notice(say(_REVIVE), say("The kernel has stopped, so this is only a picture."), "doubt")])
    )
    box = w.VBox([w.HTML(_STYLE, layout={"display": "none"}), stopped.add_class("tslab-stopped"), *children])
    # JupyterLab misses a kernel that is shut down.
    atexit.register(box.add_class, "jupyter-widgets-disconnected")
    return box.add_class("tslab-explorer")


# ── The two together.


class Explorer(Guided):
    """`controls` maps each setting's name to its widget, and `result` is what they now give.

    While a setting is impossible, `result` is None and `message` says why. `t` and `column` are the
    widgets that choose the explained cell.
    """

    def __init__(self, plan: Plan) -> None:
        import ipywidgets as w

        from tslab.output.canvas import Canvas

        self.plan = plan
        self.controls = {c.name: _widget(c, plan.costly) for c in plan.controls}
        self.result: Any = None
        self.message = ""
        self.t = _widget(Slider("t", "t", 1, 1, 1))
        self.column = _widget(Menu("column", say("Explain"), [""]))
        self.picture = w.Image(format="png", layout={"width": "100%", "margin": "0"})
        self._beside, self._worked, self._below = w.HTML(layout={"max_width": "100%"}), w.HTML(), w.HTML()
        self._cell = _row(self.column, self.t).add_class("tslab-controls")
        self._canvas, self._view = Canvas(), View()
        self._blocks: Sequence[Block] = ()
        self._doubts: list[str] = []
        self._busy = False
        self._resting: asyncio.TimerHandle | None = None
        # The measures stand right under the plot, so that a small window holds them and the sliders.
        self._left = w.VBox([self.picture, self._below], layout={"min_width": "0", "margin": "0 8px 0 0"})
        self._right = w.VBox([self._beside, self._cell, self._worked], layout={"max_width": "100%"})
        self._worked.add_class("tslab-worked")
        self._cell.add_class("tslab-worked")
        self.widget = _frame(
            _row(*self.controls.values(), *self._fit_button()).add_class("tslab-controls"),
            _row(self._left, self._right, align="flex-start"),
        )
        self._compute()
        for name, menu in plan.resets.items():
            self.controls[name].observe(partial(self._reset, self.controls[menu]), "value")
        for control in self.controls.values():
            control.observe(self._compute, "value")
        for control in self.t, self.column:
            control.observe(self._show, "value")

    @property
    def settings(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def set(self, **settings: Any) -> "Explorer":
        """Move several controls at once."""
        with self._quietly():
            for name, value in settings.items():
                self.controls[name].value = value
        self._compute()
        return self

    def fit(self) -> None:
        """Move the sliders of the smoothing constants to where SSE is least."""
        best, self.message = self.plan.best(self.settings)
        if best:
            self.set(**best)

    def _reset(self, menu: "w.Dropdown", change: object) -> None:
        with self._quietly():
            menu.index = 0

    def _fit_button(self) -> "list[w.Button]":
        import ipywidgets as w

        if not self.plan.fittable:
            return []
        button = w.Button(
            description=say("Find least SSE"), tooltip=say("Move the sliders to the best constants")
        )
        button.on_click(lambda _: self.fit())
        return [button]

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Change widgets without setting off an update for each."""
        was_busy, self._busy = self._busy, True
        try:
            yield
        finally:
            self._busy = was_busy

    def _compute(self, change: object = None) -> None:
        if self._busy:
            return
        self.result, self.message, self._doubts = self.plan.run(self.settings)
        self._blocks = () if self.result is None else self.result.brief()
        steps = step_table(self._blocks)
        self._cell.layout.display = None if steps else "none"
        if steps:
            with self._quietly():
                self._offer_cells(steps)
        self._show()

    def _offer_cells(self, steps: Steps) -> None:
        table = steps.table
        names = tuple(column.name for column in table.columns)
        fresh = self.column.value not in names
        if self.column.options != names:
            derived = next((column.name for column in table.columns if column.formula), names[0])
            wanted = self.column.value if not fresh else self.plan.column
            self.column.options = names
            self.column.value = wanted if wanted in names else derived
        with self.t.hold_trait_notifications():
            self.t.min, self.t.max, self.t.description = (
                table.rows[0],
                table.rows[-1] + steps.ahead,
                table.row,
            )
        if fresh and (filled := [row for row in table.column(self.column.value).filled if row > 0]):
            self.t.value = filled[min(len(filled) // 2, 24)]

    def _show(self, change: object = None) -> None:
        if self._busy:
            return
        if self.result is None:
            self._view = View(below=[refusal(self.message)])
        else:
            self._view = _view_of(self.result, self._blocks, (self.column.value, self.t.value), self._doubts)
        view = self._view
        if view.chart:
            self.picture.value = self._canvas.png(view.chart)
            self._left.layout.max_width = "540px" if view.chart.columns == 1 else "780px"
            self._left.layout.flex = "1 1 360px" if view.chart.columns == 1 else "1 1 560px"
        self.picture.layout.visibility = None if view.chart else "hidden"
        beside = view.beside if view.chart else view.below
        self._beside.value = as_html([replace(b, hover=False) if isinstance(b, Steps) else b for b in beside])
        least = "400px" if any(isinstance(block, Frame) for block in beside) else "220px"
        self._right.layout.flex = f"1 1 {'auto' if step_table(beside) else least}"
        self._worked.value = as_html(view.worked)
        self._below.value = as_html(view.below if view.chart else ())
        self._add_lines_at_rest(beside)

    def _add_lines_at_rest(self, beside: Sequence[Block]) -> None:
        """Sixty worked lines would take longer than the move itself."""
        if self._resting:
            self._resting.cancel()
        with suppress(RuntimeError):  # outside a notebook there is no loop, and no mouse
            if step_table(beside):
                loop = asyncio.get_running_loop()
                self._resting = loop.call_later(
                    _REST, lambda: setattr(self._beside, "value", as_html(beside))
                )

    def still(self, caption: bool = True, *, is_saved: bool = True) -> str:
        """The present picture and table as HTML, for wherever widgets do not run.

        The caption gives the settings and, for one that `is_saved` in a notebook, the way to get the sliders.
        """
        picture = self._canvas.html(self._view.chart) if self._view.chart else ""
        shown = (f"{c.label} = {self._words(c.name)}" for c in self.plan.controls)
        words = f"{to_html(Marked(', '.join(shown)))}. " if self.controls else ""
        words += say("This is a saved picture. {revive}").format(revive=say(_REVIVE)) if is_saved else ""
        return self._view.still(picture, f"<p><i>{words}</i></p>" if caption else "")

    def _words(self, name: str) -> str:
        control = self.controls[name]
        return getattr(control, "label", None) or cell_text(control.value)

    def __repr__(self) -> str:
        return as_text([*self._view.beside, *self._view.worked, *self._view.below])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # Written out, because the widgets of ipywidgets 7, which Colab has, cannot give it.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {WIDGET_VIEW: view, "text/plain": repr(self), "text/html": self.still()}
