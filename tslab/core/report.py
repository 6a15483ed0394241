"""The blocks that a result is shown with. tslab.display turns them into HTML and plain text.

Any str in a block is shown as it is. Only Marked text gets subscripts.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from tslab.core.explanation import Explanation
from tslab.core.steps import StepTable


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Notice:
    """A message that must not be missed, after a few bold words."""

    text: str
    lead: str = ""
    tone: Literal["plain", "good", "doubt"] = "plain"


def take_care(doubt: str) -> list[Notice]:
    """The notice of a doubt, if there is one."""
    return [Notice(doubt, "Take care.", "doubt")] if doubt else []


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
    """

    table: StepTable
    ahead: int = 0
    most_rows: int | None = None
    focus: tuple[str, int] | None = None


@dataclass(frozen=True)
class Formulas:
    """The general formulas of a step table, typeset."""

    table: StepTable


Block = str | Heading | Notice | Pairs | Frame | Steps | Formulas | Explanation


class Shown:
    """Anything that has a report has an HTML form and a plain-text form."""

    def report(self) -> Sequence[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        from tslab.display.text import render

        return render(self.report())

    def _repr_html_(self) -> str:
        from tslab.display.html import render

        return render(self.report())


@dataclass(frozen=True, repr=False)
class Report(Shown):
    blocks: Sequence[Block]

    def report(self) -> Sequence[Block]:
        return self.blocks


@dataclass(frozen=True, eq=False, repr=False)
class Values(Shown, Mapping[str, Any]):
    """A read-only mapping that shows itself as a small table."""

    _values: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise KeyError(f"{key!r} is not here. Choose from {list(self._values)}.")
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def report(self) -> Sequence[Block]:
        return [Pairs(self)]
