"""What an explorer shows for one setting: a chart, and the blocks around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tslab.core.chart import Chart, Guide
from tslab.core.problems import InputError
from tslab.core.report import Block, Notice, Steps
from tslab.core.result import Result
from tslab.display import html

_ROWS_IN_VIEW = 10


@dataclass(frozen=True)
class View:
    chart: Chart | None = None
    beside: Sequence[Block] = ()
    worked: Sequence[Block] = ()
    below: Sequence[Block] = ()

    def still(self, picture: str, caption: str) -> str:
        """The view as HTML that needs no widgets."""
        style = "display:inline-block;vertical-align:top;max-width:100%"
        beside = f'<div class="tslab-beside" style="{style}">{html.render(self.beside, live=True)}</div>'
        below = html.render([*self.worked, *self.below], live=True)
        return f'<div class="tslab-still">{caption}{picture} {beside}{below}</div>'


def step_table(blocks: Sequence[Block]) -> Steps | None:
    return next((block for block in blocks if isinstance(block, Steps)), None)


def view_of(result: Result, blocks: Sequence[Block], focus: tuple[str, int], doubts: Sequence[str]) -> View:
    chart, steps = result.chart(), step_table(blocks)
    notices = [Notice(doubt, "Take care.", "doubt") for doubt in doubts]
    if steps is None:
        return View(chart, beside=blocks, below=notices)
    try:
        worked: Block = steps.table.explain(*focus)
    except InputError as blank:
        worked = str(blank)
    if steps.table.index is not None and chart.panels[0].xlabel in ("t", ""):
        main = replace(chart.panels[0], layers=[*chart.panels[0].layers, Guide(x=max(1, focus[1]))])
        chart = replace(chart, panels=[main, *chart.panels[1:]])
    table = replace(steps, focus=focus, most_rows=_ROWS_IN_VIEW)
    return View(chart, [table], [worked], [*notices, *(block for block in blocks if block is not steps)])
