"""The widgets of an explorer, and how they are laid out."""

import re
from collections.abc import Mapping

import ipywidgets as w

from tslab.explorers.plan import Control, Menu

# A widget's label may not hold <sub>.
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# Widgets miss the notebook's own table styles.
_STYLE = """<style>
.tslab-explorer .widget-html-content { line-height: 1.4; }
.tslab-explorer .widget-readout { min-width: 3.2em; }
.tslab-explorer table { border-collapse: collapse; font-size: 12.5px; font-variant-numeric: tabular-nums; }
.tslab-explorer th, .tslab-explorer td { padding: 3px 6px; text-align: right; white-space: nowrap; }
.tslab-explorer thead { border-bottom: 1px solid rgba(128, 128, 128, 0.8); }
.tslab-explorer tbody tr:nth-child(even) { background: rgba(128, 128, 128, 0.09); }
.tslab-explorer .tslab-line { font-size: 15px; }
.tslab-explorer img { height: auto; }
</style>"""


def control_widget(control: Control, costly: bool = False) -> w.ValueWidget:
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


def row(*children: w.Widget, align: str = "center") -> w.Box:
    return w.Box(children, layout={"flex_flow": "row wrap", "align_items": align})


def frame(*children: w.Widget) -> w.VBox:
    box = w.VBox([w.HTML(_STYLE, layout={"display": "none"}), *children])
    return box.add_class("tslab-explorer")
