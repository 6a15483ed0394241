"""An exercise as the student meets it: question, check, hint and solution."""

import importlib
import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import cleandoc
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.digits import format_column
from tslab.core.explanation import Explanation
from tslab.core.problems import InputError
from tslab.core.report import Frame, Report, Shown
from tslab.core.result import Worked
from tslab.core.timeindex import date_labels
from tslab.core.verdict import Verdict
from tslab.exercises import answers, chapters
from tslab.exercises.draw import Draw
from tslab.exercises.progress import Progress, progress_of, record
from tslab.exercises.question import Question

_ACROSS = 12  # a series of up to so many values is shown in one row
_MOST_SHOWN = 24


def exercise(id: str, student: str | int | None = None) -> "Exercise":
    """An exercise by its id, such as "2.1". A student id gives a numeric exercise its own numbers."""
    match = re.fullmatch(r"0*(\d+)\.(\d+)", id.strip()) if isinstance(id, str) else None
    if not match:
        raise InputError(f'An exercise id is text such as "2.1", in quotes, but it is {checks.shown(id)}.')
    chapter, id = int(match[1]), f"{match[1]}.{int(match[2])}"
    known = questions(chapter)
    if id not in known:
        raise InputError(f"There is no exercise {id}. Chapter {chapter} has {checks.listed(list(known))}.")
    draw = Draw(id, student_id(student))
    question = known[id](draw)
    return Exercise(id, draw.student, question, varies=bool(draw.labels))


def progress(chapter: int | str, student: str | int | None = None) -> Progress:
    """Which of a chapter's exercises you have solved since the kernel started: `ts.progress(2, student)`."""
    if isinstance(chapter, str) and chapter.strip().isdecimal():
        chapter = int(chapter)
    number, name = checks.whole_number(chapter, "chapter", least=0), student_id(student)
    return progress_of(number, questions(number), name)


def chapter_numbers() -> list[int]:
    """The chapters that have exercises."""
    return sorted(
        int(module.name.removeprefix("chapter_")) for module in pkgutil.iter_modules(chapters.__path__)
    )


def questions(chapter: int) -> Mapping[str, Callable[[Draw], Question]]:
    if chapter not in (numbers := chapter_numbers()):
        raise InputError(
            f"Chapter {chapter} has no exercises. Choose one from {numbers[0]} to {numbers[-1]}."
        )
    return importlib.import_module(f"{chapters.__name__}.chapter_{chapter:02}").QUESTIONS


def student_id(student: object) -> str | None:
    """The form of an id from which its numbers are drawn."""
    if student is None:
        return None
    if isinstance(student, bool) or not isinstance(student, str | int | np.integer):
        raise InputError(
            f'student must be your id in quotes, such as "G1401", but it is {checks.shown(student)}.'
        )
    return str(student).strip().upper() or None


@dataclass(frozen=True, repr=False)
class Page:
    """Markdown, with worked lines and tables among it."""

    parts: Sequence[str | Explanation | Shown]

    def __repr__(self) -> str:
        return "\n\n".join(cleandoc(part) if isinstance(part, str) else repr(part) for part in self.parts)

    def _repr_markdown_(self) -> str:
        return "\n\n".join(map(_markdown, self.parts))


def _markdown(part: str | Explanation | Shown) -> str:
    if isinstance(part, str):
        return cleandoc(part)
    return part._repr_latex_() if isinstance(part, Explanation) else part._repr_html_()


@dataclass(frozen=True, repr=False)
class Exercise:
    id: str
    student: str | None
    question: Question
    varies: bool = True  # from student to student

    @property
    def data(self) -> Any:
        """A copy of the question's data; None when it has none."""
        return None if self.question.data is None else self.question.data.copy()

    def check(self, answer: Any = ..., /, *more: Any, **named: Any) -> Verdict:
        """Mark an answer: a number, a list, a letter, or named parts such as `check(SSE=1.5, MAPE=2.1)`.

        A table may be a file. `sheet=` then says which sheet of a workbook holds it.
        """
        sheet = named.pop("sheet", None) if isinstance(self.question.answer, Worked) else None
        unnamed = [answer, *more] if more else answer
        if answers.is_blank(named):
            verdict = answers.judge(self.question, unnamed, sheet)
        elif answers.is_blank(unnamed):
            verdict = answers.judge(self.question, named, sheet)
        else:
            advice = (
                f"Do not mix named and unnamed answers. Answer like this: {answers.example(self.question)}"
            )
            verdict = Verdict(correct=False, message=advice)
        record(self.id, self.student, verdict, self.varies)
        if self.varies and verdict.attempted:
            return replace(verdict, message=f"{verdict.message} {self._whose_numbers()}")
        return verdict

    def _whose_numbers(self) -> str:
        """An exercise keeps the id that it was made with, whatever the notebook's `student` is by now."""
        if self.student is None:
            return (
                "This question holds the class's numbers. For your own, run the cell that sets your student id, "
                "and then run the question's cell again."
            )
        return (
            f"This question holds the numbers of student {self.student}. If that is not your id, run the cell "
            "that sets it, and then run the question's cell again."
        )

    def worksheet(self, path: str | Path, overwrite: bool = False) -> Any:
        """Write an Excel sheet to fill in, for an exercise whose answer is a whole step table."""
        answer: Any = self.question.answer
        if not isinstance(self.question.answer, Worked):
            raise InputError(
                f"Exercise {self.id} does not ask for a table, so it has no worksheet. "
                f"Answer like this: {answers.example(self.question)}"
            )
        return answer.worksheet(path, overwrite=overwrite)

    def hint(self) -> Page:
        return Page([f"**Hint.** {cleandoc(self.question.hint)}"])

    def solution(self) -> Page:
        return Page([f"**Solution of exercise {self.id}**", *self.question.solution])

    def _page(self) -> Page:
        question = self.question
        parts: list[str | Shown] = [f"**Exercise {self.id}.** {wording(question)}"]
        if question.options:
            parts.append(
                "\n".join(
                    f"- **({k})** {text}" for k, text in zip("abcdefgh", question.options, strict=False)
                )
            )
        if (data := question.printed_data) is not None and len(data) <= _MOST_SHOWN:
            parts += data_tables(data)
        if self.varies:
            parts.append(Report([self._whose_numbers()]))
        return Page(parts)

    def __repr__(self) -> str:
        return repr(self._page())

    def _repr_markdown_(self) -> str:
        return self._page()._repr_markdown_()


def wording(question: Question) -> str:
    """The question's text, with the digits that it asks for."""
    return f"{cleandoc(question.text)} {answers.digits_wanted(question)}".strip()


def data_tables(data: pd.Series | pd.DataFrame) -> list[Report]:
    """Short data, with time running across the page."""
    frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
    cells = {name: format_column(values.to_numpy()) for name, values in frame.items()}
    across = pd.DataFrame(cells, index=date_labels(frame.index) or frame.index).T.rename_axis(
        frame.index.name
    )
    return [Report([Frame(across.iloc[:, k : k + _ACROSS])]) for k in range(0, len(frame), _ACROSS)]
