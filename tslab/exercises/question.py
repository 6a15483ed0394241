"""What the author of an exercise writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tslab.core.accuracy import Accuracy
from tslab.core.explanation import Explanation
from tslab.core.report import Shown


@dataclass(frozen=True)
class Slip:
    """The answer that a common mistake leads to, and what to tell the student who gives it.

    With named answers, `answer` is a dict that holds only the parts that the mistake changes.
    """

    answer: Any
    message: str


def mape_over_forecast(part: str, score: Accuracy) -> Slip:
    """The slip of every question that asks for a MAPE."""
    mape = 100 * (score.actual / score.forecasts - 1).abs().mean()
    return Slip({part: mape}, "Divide each error by the actual value, not the forecast.")


@dataclass(frozen=True)
class Convention:
    """Another answer that honest work leads to. It is accepted, and `message` names what it follows."""

    answer: Any
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """`text`, `hint` and the strings of `solution` are Markdown.

    `answer` is a number, a list of numbers, a dict of named parts, a word, or a result whose step
    table is to be filled in. With `options` it is the right option's letter.
    The question asks for `decimals`, and the answer so rounded is always accepted. `tolerance` is the
    further, absolute, room for rounding along the way; a dict gives it for each named part. However wide
    it is, it never lets through an answer that fits one of the `slips` as well.
    `shown` is printed in place of `data`.
    """

    text: str
    answer: Any
    hint: str
    solution: Sequence[str | Explanation | Shown]
    data: pd.Series | pd.DataFrame | None = None
    shown: pd.DataFrame | None = None
    options: Sequence[str] = ()
    slips: Sequence[Slip] = ()
    conventions: Sequence[Convention] = ()
    decimals: int = 4
    tolerance: float | dict[str, float] = 0.0

    @property
    def printed_data(self) -> pd.Series | pd.DataFrame | None:
        return self.data if self.shown is None else self.shown
