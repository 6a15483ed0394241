"""The blocks that a result is shown with. tslab.output turns them into HTML and plain text.

Any str in a block is shown as it is. Only Marked text gets subscripts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from tslab.core.chart import Chart
from tslab.core.speech import say
from tslab.core.steps import Explanation, StepTable


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Notice:
    """A message that must not be missed, after a few bold words."""

    text: str
    lead: str = ""
    tone: Literal["plain", "good", "doubt"] = "plain"


def take_care(*doubts: str) -> list[Notice]:
    """A notice for each doubt that is not empty."""
    return [Notice(doubt, say("Take care."), "doubt") for doubt in doubts if doubt]


@dataclass(frozen=True)
class Pairs:
    """Named numbers or words, side by side."""

    values: Mapping[str, Any]


@dataclass(frozen=True)
class Frame:
    """A DataFrame. `bold` lists the (row label, column) cells to stress. A long one is shortened."""

    frame: pd.DataFrame
    bold: Sequence[tuple[Any, Any]] = ()
    most_rows: int | None = None


@dataclass(frozen=True)
class Steps:
    """A step table, shortened when long or to `most_rows`, followed by `ahead` rows of forecasts.

    A `focus` cell (column, row) is highlighted with the cells that it came from, and they stay in view.
    With `hover`, each cell carries its worked line.
    """

    table: StepTable
    ahead: int = 0
    most_rows: int | None = None
    focus: tuple[str, int] | None = None
    hover: bool = True


@dataclass(frozen=True)
class Formulas:
    """The general formulas of a step table, typeset."""

    table: StepTable


Block = str | Heading | Notice | Pairs | Frame | Steps | Formulas | Explanation


@dataclass(frozen=True)
class Export:
    """What a result puts in an Excel workbook: `steps` with `ahead` rows of forecasts, then `sheets` of values."""

    title: str
    steps: StepTable | None
    ahead: int
    settings: str
    sheets: Mapping[str, Sequence[Block]] = field(default_factory=dict)
    picture: Chart | None = None
