"""The live explorer: controls, the plot beside the step table, and one cell's worked line."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from tslab.core.report import Block, Notice, Steps
from tslab.core.symbols import Marked, to_html
from tslab.display import html, text
from tslab.display.canvas import Canvas, image_html, quick_png
from tslab.display.grid import cell_text
from tslab.explorers import widgets
from tslab.explorers.plan import Menu, Plan, Slider
from tslab.explorers.view import View, step_table, view_of


class Explorer:
    """`controls` maps each setting's name to its widget, and `result` is what they now give.

    While a setting is impossible, `result` is None and `message` says why. `t` and `column` are the
    widgets that choose the explained cell.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.controls = {c.name: widgets.control_widget(c, plan.costly) for c in plan.controls}
        self.result: Any = None
        self.message = ""
        self.t = widgets.control_widget(Slider("t", "t", 1, 1, 1))
        self.column = widgets.control_widget(Menu("column", "Explain", [""]))
        self.picture = w.Image(
            format="png", layout={"flex": "1 1 360px", "min_width": "0", "margin": "0 8px 0 0"}
        )
        self._beside, self._worked, self._below = w.HTML(layout={"max_width": "100%"}), w.HTML(), w.HTML()
        self._cell = widgets.row(self.column, self.t)
        self._canvas, self._view = Canvas(), View()
        self._blocks: Sequence[Block] = ()
        self._doubts: list[str] = []
        self._busy = False
        self.widget = widgets.frame(
            widgets.row(*self.controls.values(), *self._fit_button()),
            widgets.row(self.picture, self._beside, align="flex-start"),
            self._cell,
            self._worked,
            self._below,
        )
        self._compute()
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
        if fitted := self._run(self.settings | dict.fromkeys(self._fittable)):
            self.set(**{name: fitted.parameters[name] for name in self._fittable})

    @property
    def _fittable(self) -> list[str]:
        return [c.name for c in self.plan.controls if isinstance(c, Slider) and c.fittable]

    def _fit_button(self) -> list[w.Button]:
        if not self._fittable:
            return []
        button = w.Button(description="Find least SSE", tooltip="Move the sliders to the best constants")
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

    def _run(self, settings: dict[str, Any]) -> Any:
        assert self.plan.compute is not None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                result, self.message = self.plan.compute(**settings), ""
            except ValueError as error:
                result, self.message = None, str(error)
        self._doubts = list(dict.fromkeys(str(c.message) for c in caught if c.category is UserWarning))
        return result

    def _compute(self, change: object = None) -> None:
        if self._busy:
            return
        self.result = self._run(self.settings)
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
            self._view = View(below=[Notice(self.message, "This setting does not work.", "doubt")])
        else:
            self._view = view_of(self.result, self._blocks, (self.column.value, self.t.value), self._doubts)
        view = self._view
        if view.chart:
            self.picture.value = quick_png(self._canvas.draw(view.chart))
            self.picture.layout.max_width = "600px" if view.chart.columns == 1 else "900px"
            self.picture.layout.flex = "1 1 360px" if view.chart.columns == 1 else "1 1 700px"
        self.picture.layout.visibility = None if view.chart else "hidden"
        beside = view.beside if view.chart else view.below
        self._beside.value = html.render(beside, live=True)
        self._beside.layout.flex = "0 1 auto" if step_table(beside) else "1 1 280px"
        self._worked.value = html.render(view.worked, live=True)
        self._below.value = html.render(view.below if view.chart else (), live=True)

    def still(self, caption: bool = True) -> str:
        """The present picture and table as HTML, for wherever widgets do not run."""
        picture = image_html(self._canvas.draw(self._view.chart)) if self._view.chart else ""
        shown = (f"{c.label} = {self._words(c.name)}" for c in self.plan.controls)
        words = f"{to_html(Marked(', '.join(shown)))}. " if self.controls else ""
        return self._view.still(
            picture, f"<p><i>{words}Run this cell to get the sliders.</i></p>" if caption else ""
        )

    def _words(self, name: str) -> str:
        control = self.controls[name]
        return getattr(control, "label", None) or cell_text(control.value)

    def __repr__(self) -> str:
        return text.render([*self._view.beside, *self._view.worked, *self._view.below])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {**self.widget._repr_mimebundle_(), "text/plain": repr(self), "text/html": self.still()}
