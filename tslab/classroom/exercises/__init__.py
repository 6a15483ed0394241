"""An exercise as the student meets it: question, check, hint and solution.

The questions of chapter N are QUESTIONS in chapter_NN.py. An id, and the numbers that a student gets for
it, never change.
"""

import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import cleandoc
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.exercises.answers import digits_wanted, example, is_blank
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Draw, Question
from tslab.classroom.exercises.record import Progress, progress_of, remember
from tslab.classroom.exercises.stored import Answer, keep, mark
from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.guidance import Guided
from tslab.core.notation import format_column
from tslab.core.report import Frame
from tslab.core.speech import joined, say
from tslab.core.steps import Explanation
from tslab.core.timeindex import date_labels
from tslab.fits.result import Worked
from tslab.output.reports import Report, Shown, Verdict, as_markdown

_ACROSS = 12  # a series of up to so many values is shown in one row
MOST_SHOWN = 24


def exercise(id: str, student: str | int | None = None) -> "Exercise":
    """Give an exercise, which can check your answer.

    Parameters
    ----------
    id : str
        Its number in quotes, such as "2.1".
    student : str, optional
        Your student id, which gives a numeric exercise your own numbers.

    Notes
    -----
    Chapter 00. The exercise has `.data`, `.check(answer)`, `.hint()` and `.solution()`.

    Examples
    --------
    >>> import tslab as ts
    >>> q = ts.exercise("2.1", student="G1401231001")
    >>> q.check(q.data.tail(4).mean()).correct
    True
    """
    match = re.fullmatch(r"0*(\d+)\.(\d+)", id.strip()) if isinstance(id, str) else None
    if not match:
        raise InputError(
            say('An exercise id is text such as "2.1", in quotes, but it is {id}.').format(
                id=checks.shown(id)
            )
        )
    chapter, id = int(match[1]), f"{match[1]}.{int(match[2])}"
    known = questions(chapter)
    if id not in known:
        raise InputError(
            say("There is no exercise {id}. Chapter {chapter} has {known}.").format(
                id=id, chapter=chapter, known=checks.listed(list(known))
            )
        )
    draw = Draw(id, student_id(student))
    question = known[id](draw)
    return Exercise(id, draw.student, question, varies=bool(draw.labels))


def progress(chapter: int | str, student: str | int | None = None) -> Progress:
    """Show which of a chapter's exercises you have solved since the kernel started, and what you would hand in.

    Parameters
    ----------
    chapter : int
        The chapter's number.
    student : str, optional
        Your student id, which gives a numeric exercise your own numbers.

    Notes
    -----
    Chapter 00.

    Examples
    --------
    >>> import tslab as ts
    >>> q = ts.exercise("2.1", student="G1401231002")
    >>> verdict = q.check(q.data.tail(4).mean())
    >>> ts.progress(2, student="G1401231002").states["2.1"]
    'solved'
    """
    if isinstance(chapter, str) and chapter.strip().isdecimal():
        chapter = int(chapter)
    number, name = checks.whole_number(chapter, "chapter", least=0), student_id(student)
    return progress_of(number, questions(number), name)


def chapter_numbers() -> list[int]:
    """The chapters that have exercises."""
    return sorted(int(path.stem[-2:]) for path in Path(__file__).parent.glob("chapter_[0-9][0-9].py"))


def questions(chapter: int) -> Mapping[str, Callable[[Draw], Question]]:
    if chapter not in (numbers := chapter_numbers()):
        raise InputError(
            say("Chapter {chapter} has no exercises. Choose one from {first} to {last}.").format(
                chapter=chapter, first=numbers[0], last=numbers[-1]
            )
        )
    return importlib.import_module(f"{__name__}.chapter_{chapter:02}").QUESTIONS


def student_id(student: object) -> str | None:
    """The form of an id from which its numbers are drawn."""
    if student is None:
        return None
    if isinstance(student, bool) or not isinstance(student, str | int | np.integer):
        raise InputError(
            say('student must be your id in quotes, such as "G1401", but it is {student}.').format(
                student=checks.shown(student)
            )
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
    return part._repr_latex_() if isinstance(part, Explanation) else as_markdown(part.report())


@dataclass(frozen=True, repr=False)
class Exercise(Guided):
    id: str
    student: str | None
    question: Question
    varies: bool = True  # from student to student

    @property
    def data(self) -> Any:
        """A copy of the question's data; None when it has none."""
        return None if self.question.data is None else self.question.data.copy()

    def check(self, answer: Any = ..., /, *more: Any, **named: Any) -> Verdict:
        """Mark an answer: a number, a list, a letter, a function, or named parts such as `check(SSE=1.5, MAPE=2.1)`.

        A table may be a file. `sheet=` then says which sheet of a workbook holds it.
        Your id and your answer are saved with the verdict, so the notebook can be handed in.
        """
        sheet = named.pop("sheet", None) if isinstance(self.question.answer, Worked) else None
        unnamed = [answer, *more] if more else answer
        try:
            if not (is_blank(named) or is_blank(unnamed)):
                raise InputError(
                    say("Do not mix named and unnamed answers. Answer like this: {example}").format(
                        example=example(self.question)
                    )
                )
            kept = Answer(
                self.id, self.student, keep(self.question, unnamed if is_blank(named) else named, sheet)
            )
            verdict = mark(self.question, kept.answer)  # as it is stored, so `tslab grade` will find the same
        except InputError as error:
            kept, verdict = (
                Answer(self.id, self.student, None, str(error)),
                Verdict(correct=False, message=str(error)),
            )
        if self.varies and verdict.attempted:
            verdict = replace(verdict, message=f"{verdict.message} {self._whose_numbers()}")
        return remember(kept, verdict, self.varies)

    def _whose_numbers(self) -> str:
        """An exercise keeps the id that it was made with, whatever the notebook's `student` is by now."""
        if self.student is None:
            return say(
                "This question holds the class's numbers. For your own, run the cell that sets your student id, "
                "and then run the question's cell again."
            )
        return say(
            "This question holds the numbers of student {student}. If that is not your id, run the cell "
            "that sets it, and then run the question's cell again."
        ).format(student=self.student)

    def worksheet(self, path: str | Path, overwrite: bool = False) -> Any:
        """Write an Excel sheet to fill in, for an exercise whose answer is a whole step table."""
        answer: Any = self.question.answer
        if not isinstance(self.question.answer, Worked):
            raise InputError(
                say(
                    "Exercise {id} does not ask for a table, so it has no worksheet. "
                    "Answer like this: {example}"
                ).format(id=self.id, example=example(self.question))
            )
        return answer.worksheet(path, overwrite=overwrite)

    @property
    def _worksheet_name(self) -> str:
        chapter = self.id.partition(".")[0]
        return (
            "table.xlsx" if chapter == "2" else f"table_{chapter}.xlsx"
        )  # as the released notebooks call them

    def hint(self) -> Page:
        return Page([joined(say("**Hint.**"), cleandoc(self.question.hint))])

    def solution(self) -> Page:
        return Page([say("**Solution of exercise {id}**").format(id=self.id), *working(self.question)])

    def _page(self) -> Page:
        question = self.question
        text = joined(say("**Exercise {id}.**").format(id=self.id), wording(question))
        if isinstance(question.answer, Worked):
            offer = say('The exercise\'s `.worksheet("{file}")` saves a sheet to fill in.')
            text = joined(text, offer.format(file=self._worksheet_name))
        return Page([text, *under_the_text(question), *[Report([self._whose_numbers()])] * self.varies])

    def __repr__(self) -> str:
        return repr(self._page())

    def _repr_markdown_(self) -> str:
        return self._page()._repr_markdown_()


def wording(question: Question, on_paper: bool = False) -> str:
    """The question's text, with the digits that it asks for, or with an example of the function."""
    ending = question.answer.example if isinstance(question.answer, Program) else digits_wanted(question)
    lead = say("*In Excel.*") if isinstance(question.answer, Worked) and not on_paper else ""
    return joined(lead, cleandoc(question.text), ending)


def working(question: Question) -> list[str | Explanation | Shown]:
    """The solution, after our own function where one is asked for."""
    code = [f"```python\n{question.answer.code}\n```"] if isinstance(question.answer, Program) else []
    return [*code, *question.solution]


def under_the_text(question: Question) -> list[str | Shown]:
    """The exhibits, the options, and the data if they are short."""
    parts = list(question.exhibits)
    if options := [f"- **({k})** {text}" for k, text in zip(LETTERS, question.options, strict=False)]:
        parts.append("\n".join(options))
    if (data := question.printed_data) is not None and len(data) <= MOST_SHOWN:
        parts += data_tables(data)
    return parts


def across_frame(data: pd.Series | pd.DataFrame) -> pd.DataFrame:
    """Short data, with time running across the page."""
    frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
    cells = {name: format_column(values.to_numpy()) for name, values in frame.items()}
    return pd.DataFrame(cells, index=date_labels(frame.index) or frame.index).T.rename_axis(frame.index.name)


def data_tables(data: pd.Series | pd.DataFrame, width: int = _ACROSS) -> list[Report]:
    across = across_frame(data)
    return [Report([Frame(across.iloc[:, k : k + width])]) for k in range(0, len(data), width)]
