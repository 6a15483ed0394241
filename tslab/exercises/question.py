"""What the author of an exercise writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tslab.core.explanation import Explanation
from tslab.core.report import Shown


@dataclass(frozen=True)
class Slip:
    """The answer that a common mistake leads to, and what to tell the student who gives it.

    With named answers, `answer` is a dict that holds only the parts that the mistake changes.
    """

    answer: Any
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """`text`, `hint` and the strings of `solution` are Markdown.

    `answer` is a number, a list of numbers, a dict of named parts, a word, or a result whose step
    table is to be filled in. With `options` it is the right option's letter.
    Rounding the final answer is always accepted. `tolerance` is the further, absolute, room for
    rounding along the way; a dict gives it for each named part.
    """

    text: str
    answer: Any
    hint: str
    solution: Sequence[str | Explanation | Shown]
    data: pd.Series | pd.DataFrame | None = None
    options: Sequence[str] = ()
    slips: Sequence[Slip] = ()
    tolerance: float | dict[str, float] = 0.0
