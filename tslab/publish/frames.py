"""An explorer as a slider over stored frames."""

import re
from collections.abc import Sequence
from typing import Any

from tslab.core.symbols import Marked, to_html, to_plain
from tslab.display.grid import cell_text
from tslab.explorers.explorer import Explorer
from tslab.explorers.plan import Control, Menu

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
