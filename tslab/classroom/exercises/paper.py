"""What the questions of both papers share: parts with marks, and numbers that leave no doubt."""

import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.exercises.question import Draw, Question
from tslab.core.speech import joined, say, spoken
from tslab.core.timeindex import month_and_year
from tslab.fits.printed_tables import PrintedTable, printed_table
from tslab.methods import Floats
from tslab.methods.arma import simulate


class Part:
    """One lettered part of a question. Its working starts with a string, and may go on with tables."""

    def __init__(self, marks: int, task: str, *working: Any) -> None:
        self.marks, self.task, self.working = marks, task, working


def in_parts(setting: str, parts: Sequence[Part], reread: str, **rest: Any) -> Question:
    """A question in parts, whose solution shows the marks of each."""
    tasks, solution = [setting], []
    for letter, part in zip("abcde", parts, strict=False):
        tasks.append(f"**({letter})** {part.task} *[{part.marks}]*")
        solution += [f"**({letter})** *{_worth(part.marks)}* {part.working[0]}", *part.working[1:]]
    text = "\n\n".join([*tasks, say("Show your working on paper.")])
    solution.append(say("**To revise:** reread {chapters}.").format(chapters=reread))
    return Question(text=text, solution=solution, marks=_marks(parts, rest["answer"]), **rest)


def _worth(marks: int) -> str:
    return say("[{marks} marks]").format(marks=marks)


def _marks(parts: Sequence[Part], names: Collection[str]) -> dict[str, Fraction]:
    """A part's marks go to the answers that it names. Those of a part that names none are spread over the rest."""
    marks: dict[str, Fraction] = {}
    for part in parts:
        own = [name for name in names if f"`{name}`" in part.task and name not in marks]
        marks |= {name: Fraction(part.marks, len(own)) for name in own}
    return {
        name: mark * sum(part.marks for part in parts) / sum(marks.values()) for name, mark in marks.items()
    }


def set_question(marks: int, write: Callable[[Draw], Question | None], draw: Draw) -> Question:
    """`write` gives None for numbers that leave a decision in doubt. Then they are drawn again."""
    drafts = (write(replace(draw, exercise=f"{draw.exercise}/{attempt}")) for attempt in range(200))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of the fits that are thrown away
        question = next(filter(None, drafts))
    return replace(question, text=joined(_worth(marks), question.text))


def table_rows(name: str, first: int, last: int) -> PrintedTable:
    return _table_rows(name, first, last, spoken())


@cache
def _table_rows(name: str, first: int, last: int, _language: str) -> PrintedTable:
    """Kept for each language, as the title is translated."""
    return printed_table(name, range(first, last + 1))


def numbered(values: Any, name: str, first: int = 1) -> pd.Series:
    return pd.Series(np.asarray(values), pd.RangeIndex(first, first + len(values), name="t"), float, name)


def months(data: pd.Series | pd.DataFrame) -> str:
    first, last = (month_and_year(data.index[k]) for k in (0, -1))
    return say("{first} to {last}").format(first=first, last=last)


def simulated(draw: Draw, n: int, ar: Sequence[float], theta: float = 0) -> Floats:
    """An ARMA series with one MA term, after 30 periods to settle."""
    return simulate(ar, [theta], draw.normal("shocks", n + 30))[-n:]
