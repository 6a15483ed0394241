"""An explorer without Python, for scripts/explorers.js.

A control is live where the page can work its effect out from the step table's formulas. For the other controls, each
combination of their stops is stored as a frame.
"""

import html
import itertools
import math
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from tslab.classroom.explorer import (
    Control,
    Explorer,
    Menu,
    Plan,
    Slider,
    refusal,
    runs_along_rows,
    step_table,
)
from tslab.classroom.publish.packing import Pack
from tslab.classroom.publish.pictures import COARSE, FINE, chart_data, points_in
from tslab.classroom.publish.tables import WORKED_OUT, steps_data
from tslab.core.chart import Chart, Layer, Line
from tslab.core.notation import Marked, to_html, to_plain
from tslab.core.report import Block, Frame, Notice, Pairs, Steps, take_care
from tslab.core.speech import say
from tslab.core.steps import Constant, StepTable
from tslab.output.grid import cell_text
from tslab.output.reports import as_html

MOST_FRAMES = 1600
_MOST_PANELS, _MOST_POINTS = 3600, 2_000_000  # in all frames together
_FINE_FRAMES = 100  # more are drawn less finely, to save room
_FEW = 4  # values, which are all kept
_SAYING_NOTHING = {
    "the",
    "number",
    "banyaknya",
    "banyak",
    "nomor",
    "yang",
}  # words of a label, in either language
_STRIDES = [round_number * 10**power for power in range(7) for round_number in (1, 2, 5)]


def explorer_html(explorer: Explorer, question: str = "", answer: str = "") -> str:
    """`question` and `answer` are the prose around it, which says where the sliders should stop."""
    plan, start, pack = explorer.plan, explorer.settings, Pack()
    live = _live_controls(plan, start)
    chart = explorer.result.chart() if explorer.result else Chart([])
    most = min(MOST_FRAMES, _MOST_PANELS // (len(chart.panels) or 1), _MOST_POINTS // (points_in(chart) or 1))
    stored = [control for control in plan.controls if control.name not in live]
    stops = choose_stops(stored, start, question, answer, most)
    settings = (
        start | dict(zip(stops, values, strict=True)) for values in itertools.product(*stops.values())
    )
    levels = FINE if math.prod(map(len, stops.values())) <= _FINE_FRAMES else COARSE
    frames = [pack.shared(_stored_frame(plan, setting, live, levels)) for setting in settings]
    stops |= {c.name: sorted({*c.values, start[c.name]}) for c in plan.controls if c.name in live}
    data = {
        "controls": [
            {"name": c.name, "values": stops[c.name], "isLive": c.name in live} for c in plan.controls
        ],
        "frames": frames,
        "resets": dict(plan.resets),
        "cell": [explorer.column.value, explorer.t.value],
    }
    controls = "".join(_control(c, stops[c.name], start[c.name]) for c in plan.controls)
    if live and set(plan.fittable) == set(live):
        label = say("Find least SSE")
        controls += f'<button type="button" class="least">{label}</button>'
    return f'<div class="explorer"{pack.attribute(data)}><div class="controls">{controls}</div></div>'


def _control(control: Control, stops: Sequence[Any], first: Any) -> str:
    """A slider counts its stops, which need not be evenly spaced."""
    words, at = [html.escape(_words(control, value)) for value in stops], stops.index(first)
    label, name = to_html(Marked(control.label)), f'name="{html.escape(control.name)}" autocomplete="off"'
    if isinstance(control, Menu) and not control.sliding:
        options = "".join(
            f'<option value="{k}"{" selected" * (k == at)}>{w}</option>' for k, w in enumerate(words)
        )
        return f"<label><span>{label}</span> <select {name}>{options}</select></label>"
    slider = f'<input type="range" {name} min="0" max="{len(stops) - 1}" value="{at}" data-words="{"|".join(words)}">'
    return f'<label><span>{label}</span> {slider} <b aria-hidden="true">{words[at]}</b></label>'


def _words(control: Control, value: Any) -> str:
    if isinstance(control, Menu):
        return next(words for words, choice in control.choices.items() if choice == value)
    return cell_text(value).replace("-", "−")


# ── What one setting shows.


def _stored_frame(
    plan: Plan, settings: Mapping[str, Any], live: Collection[str], levels: int
) -> dict[str, Any]:
    frame = _frame(plan, settings, live, levels)
    if not live or "chart" not in frame:
        return frame
    # A sentence that quotes a live setting would go stale. The slider shows that number.
    moved = _frame(plan, _nudged(plan, settings, live), live)
    blocks = [block for block in frame["blocks"] if block in moved["blocks"]]
    return frame | {"blocks": blocks, "best": plan.best(settings)[0] if plan.fittable else {}}


def _frame(
    plan: Plan, settings: Mapping[str, Any], live: Collection[str], levels: int = FINE
) -> dict[str, Any]:
    result, reason, doubts = plan.run(settings)
    if result is None:
        return {"blocks": [as_html([refusal(reason)])]}
    with warnings.catch_warnings(action="ignore"):
        # A notice, such as that of a forecast below 0, may not hold once a live control has moved.
        shown = (block for block in result.brief() if not (live and isinstance(block, Notice)))
        chart, blocks = result.chart(), [*take_care(*doubts), *shown]
        steps = step_table(blocks)
        table = steps and ((live and result._live_steps()) or steps.table)
    frame: dict[str, Any] = {"chart": chart_data(chart, levels)}
    measures = _measures(blocks, table) if table and live else []
    if steps and table:
        frame["steps"] = steps_data(table, steps.ahead, also=measures, only_given=True)
        frame["marksRow"] = runs_along_rows(chart, steps)
        for name in live:
            frame["steps"]["items"][name]["values"] = WORKED_OUT
        for panel, drawn in zip(chart.panels, frame["chart"]["panels"], strict=True) if live else ():
            drawn["layers"] = [
                _tied(*pair, table) for pair in zip(panel.layers, drawn["layers"], strict=True)
            ]
    frame["blocks"] = [
        list(block.values)
        if isinstance(block, Pairs) and set(block.values) <= set(measures)
        else as_html([block])
        for block in blocks
        if not isinstance(block, Steps) and block != ""
    ]
    return frame


def _measures(blocks: Sequence[Block], table: StepTable) -> list[str]:
    """The named numbers, such as SSE, that the table has a formula for."""
    names = (name for block in blocks if isinstance(block, Pairs) for name in block.values)
    return [name for name in names if isinstance(item := table.by_name.get(name), Constant) and item.formula]


def _tied(layer: Layer, data: dict[str, Any], table: StepTable) -> dict[str, Any]:
    """A line that draws a column names it, in place of its numbers."""
    if isinstance(layer, Line):
        rows = np.asarray(layer.x).astype(int).tolist()
        for column in (column for column in table.columns if column.formula):
            end = column.rows[-1]
            cells = [
                table.explain_ahead(column, t - end).value if column.ahead and t > end else column.value(t)
                for t in rows
            ]
            if np.array_equal(cells, layer.y, equal_nan=True):
                return {"look": data["look"], "x": rows, "column": column.name}
    return data


def _live_controls(plan: Plan, start: Mapping[str, Any]) -> list[str]:
    """The sliders that are constants of the step table, if all that they move is tied to that table."""
    result = plan.run(start)[0]
    if not (steps := result and step_table(result.brief())):
        return []
    constants = {constant.name for constant in steps.table.constants if not constant.formula}
    sliders = (c for c in plan.controls if isinstance(c, Slider) and isinstance(c.step, float))
    if not (live := [slider.name for slider in sliders if slider.name in constants]):
        return []
    here, moved = (_frame(plan, settings, live) for settings in (start, _nudged(plan, start, live)))
    numbers = [block for block in result.brief() if isinstance(block, Pairs | Frame)]
    are_worked_out = len(numbers) == sum(isinstance(block, list) for block in here["blocks"])
    return (
        live if are_worked_out and all(here[part] == moved.get(part) for part in ("chart", "steps")) else []
    )


def _nudged(plan: Plan, settings: Mapping[str, Any], live: Collection[str]) -> dict[str, Any]:
    sliders = (c for c in plan.controls if isinstance(c, Slider) and c.name in live)
    return {
        **settings,
        **{c.name: settings[c.name] + c.step * (1 if settings[c.name] < c.high else -1) for c in sliders},
    }


# ── Where the stored controls stop.


def choose_stops(
    controls: Sequence[Control], start: Mapping[str, Any], question: str, answer: str, most: int
) -> dict[str, list[Any]]:
    """As many stops as `most` frames allow. The controls that the prose is about get more, and the values it names."""
    prose = f"{question}\n{answer}"
    asked = [c for c in controls if _is_named(c, question)] or list(controls[:1])
    weights = {c.name: 12 if c in asked else 2 if _is_named(c, answer) else 1 for c in controls}
    ladders = {
        c.name: _ladder(c, start[c.name], _numbers(prose) if weights[c.name] > 1 else []) for c in controls
    }

    def frames(longer: str) -> int:
        return math.prod(len(ladder[name == longer]) for name, ladder in ladders.items())

    while growing := [name for name, ladder in ladders.items() if ladder[1:] and frames(name) <= most]:
        ladders[min(growing, key=lambda name: len(ladders[name][1]) / weights[name])].pop(0)
    return {name: ladder[0] for name, ladder in ladders.items()}


def _ladder(control: Control, first: Any, mentioned: Sequence[float]) -> list[list[Any]]:
    """Ever longer lists of stops, each with the starting value and those that are `mentioned`."""
    values = control.values
    if len(values) <= _FEW or not all(type(value) in (int, float) for value in values):
        return [values]
    wanted = {first, *(value for value in values if value in mentioned or value == 0)}
    if isinstance(control, Slider) and control.draws:
        return [sorted({first, *values[:count]}) for count in range(2, len(values) + 1)] or [values]
    offset = round(values[0] / control.step) if isinstance(control, Slider) else 0
    rounds = ([v for k, v in enumerate(values) if (k + offset) % stride == 0] for stride in _STRIDES)
    # A few stops are better inside the range. At its ends a model is often degenerate.
    low, high = values[len(values) // 4], values[-1 - len(values) // 4]
    fewest = [[low], [low, high]] if isinstance(control, Menu) else [[low, high]]
    options = [*fewest, *([*r, *[values[0], values[-1]] * (len(r) > 6)] for r in rounds if len(r) > 3)]
    by_length = {len(stops := {*option, *wanted}): stops for option in [values, *reversed(options)]}
    order = values.index if isinstance(control, Menu) else None
    return [sorted(by_length[length], key=order) for length in sorted(by_length) if length > 1] or [values]


def _is_named(control: Control, prose: str) -> bool:
    words = re.sub(r"[_{}]", "", to_plain(prose)).replace("\\", " ").lower()
    label = to_plain(Marked(control.label)).lower().partition(" (")[0]
    names = {control.name, label, *re.findall(r"\w{3,}", label)} - _SAYING_NOTHING
    letter = re.search(r"\b[A-Za-z]$", control.label)  # counts only in a formula, as in $B = 100$
    forms = (rf"\b(memper|diper)?{re.escape(name)}(s|nya)?\b" for name in names if len(name) > 1)
    in_words = any(re.search(form, words) for form in forms)  # as in "sizes" and "memperbesarnya"
    return in_words or bool(letter and re.search(rf"\${letter[0]}[ $]", prose))


def _numbers(prose: str) -> list[float]:
    words = re.sub(r"(?m)^#.*", "", prose).replace("−", "-")
    return [float(number) for number in re.findall(r"(?<![\w.^{-])-?\d+(?:\.\d+)?", words)]
