"""An exercise as the student meets it: question, check, hint and solution.

The questions of chapter N are QUESTIONS in chapter_NN.py. An id, and the numbers that a student gets for
it, never change.
"""

import importlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import cleandoc
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.exercises.answers import digits_wanted, example, is_blank, judge
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Draw, Question
from tslab.core import checks, frozen
from tslab.core.checks import InputError
from tslab.core.guidance import Guided
from tslab.core.notation import format_column
from tslab.core.report import Block, Frame, Notice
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
        raise InputError(f'An exercise id is text such as "2.1", in quotes, but it is {checks.shown(id)}.')
    chapter, id = int(match[1]), f"{match[1]}.{int(match[2])}"
    known = questions(chapter)
    if id not in known:
        raise InputError(f"There is no exercise {id}. Chapter {chapter} has {checks.listed(list(known))}.")
    draw = Draw(id, student_id(student))
    question = known[id](draw)
    return Exercise(id, draw.student, question, varies=bool(draw.labels))


def progress(chapter: int | str, student: str | int | None = None) -> "Progress":
    """Show which of a chapter's exercises you have solved since the kernel started.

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
            f"Chapter {chapter} has no exercises. Choose one from {numbers[0]} to {numbers[-1]}."
        )
    return importlib.import_module(f"{__name__}.chapter_{chapter:02}").QUESTIONS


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
        """
        sheet = named.pop("sheet", None) if isinstance(self.question.answer, Worked) else None
        unnamed = [answer, *more] if more else answer
        if is_blank(named):
            verdict = judge(self.question, unnamed, sheet)
        elif is_blank(unnamed):
            verdict = judge(self.question, named, sheet)
        else:
            advice = f"Do not mix named and unnamed answers. Answer like this: {example(self.question)}"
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
                f"Answer like this: {example(self.question)}"
            )
        return answer.worksheet(path, overwrite=overwrite)

    @property
    def _worksheet_name(self) -> str:
        chapter = self.id.partition(".")[0]
        return (
            "table.xlsx" if chapter == "2" else f"table_{chapter}.xlsx"
        )  # as the released notebooks call them

    def hint(self) -> Page:
        return Page([f"**Hint.** {cleandoc(self.question.hint)}"])

    def solution(self) -> Page:
        answer = self.question.answer
        code = [f"```python\n{answer.code}\n```"] if isinstance(answer, Program) else []
        return Page([f"**Solution of exercise {self.id}**", *code, *self.question.solution])

    def _page(self) -> Page:
        question = self.question
        text = f"**Exercise {self.id}.** {wording(question)}"
        if isinstance(question.answer, Worked):
            text += f' The exercise\'s `.worksheet("{self._worksheet_name}")` saves a sheet to fill in.'
        parts: list[str | Shown] = [text, *question.exhibits]
        if options := [f"- **({k})** {text}" for k, text in zip(LETTERS, question.options, strict=False)]:
            parts.append("\n".join(options))
        if (data := question.printed_data) is not None and len(data) <= MOST_SHOWN:
            parts += data_tables(data)
        if self.varies:
            parts.append(Report([self._whose_numbers()]))
        return Page(parts)

    def __repr__(self) -> str:
        return repr(self._page())

    def _repr_markdown_(self) -> str:
        return self._page()._repr_markdown_()


def wording(question: Question) -> str:
    """The question's text, with the digits that it asks for, or with an example of the function."""
    ending = question.answer.example if isinstance(question.answer, Program) else digits_wanted(question)
    return f"{cleandoc(question.text)} {ending}".strip()


def across_frame(data: pd.Series | pd.DataFrame) -> pd.DataFrame:
    """Short data, with time running across the page."""
    frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
    cells = {name: format_column(values.to_numpy()) for name, values in frame.items()}
    return pd.DataFrame(cells, index=date_labels(frame.index) or frame.index).T.rename_axis(frame.index.name)


def data_tables(data: pd.Series | pd.DataFrame, width: int = _ACROSS) -> list[Report]:
    across = across_frame(data)
    return [Report([Frame(across.iloc[:, k : k + width])]) for k in range(0, len(data), width)]


# ── Which exercises a student has solved.
# Nothing is written to disk. The answers are in the notebook's cells, so running them again restores the record.

SOLVED, TRIED, UNTRIED = "solved", "tried, not yet right", "not attempted"
FOR_THE_CLASS, FOR_ANOTHER = "answered for the class's numbers", "answered under another id"
_ANYONE = ""  # no id was set, and the question is the same for all

_verdicts: set[tuple[str, str | None, bool]] = set()  # exercise, student, correct


def record(id: str, student: str | None, verdict: Verdict, varies: bool) -> None:
    if verdict.attempted:
        _verdicts.add((id, student if student or varies else _ANYONE, bool(verdict.correct)))


def progress_of(chapter: int, ids: Iterable[str], student: str | None) -> "Progress":
    return Progress(chapter=chapter, states={id: _state(id, student) for id in ids}, student=student)


def _state(id: str, student: str | None) -> str:
    """Once solved, an exercise stays solved. Without a student, the answers of every id count."""
    checked = {(by, correct) for done, by, correct in _verdicts if done == id}
    if outcomes := {correct for by, correct in checked if student is None or by in (student, _ANYONE)}:
        return SOLVED if True in outcomes else TRIED
    if checked:
        return FOR_THE_CLASS if any(by is None for by, _ in checked) else FOR_ANOTHER
    return UNTRIED


@frozen
class Progress(Shown):
    """`states` gives each exercise's state in words, by id."""

    chapter: int
    states: Mapping[str, str]
    student: str | None = None

    @property
    def solved(self) -> list[str]:
        return [id for id, state in self.states.items() if state == SOLVED]

    def report(self) -> Sequence[Block]:
        lead = f"Chapter {self.chapter}: {len(self.solved)} of {len(self.states)} exercises solved."
        table = pd.DataFrame({"state": dict(self.states)}).rename_axis("exercise")
        rows = Frame(table, bold=[(id, "state") for id in self.solved], most_rows=len(table))
        if len(self.solved) == len(self.states):
            return [Notice("Well done.", lead, "good"), rows]
        if {FOR_THE_CLASS, FOR_ANOTHER} & set(self.states.values()):
            why = (
                f"Only answers for the numbers of student {self.student} count here, and some questions were run "
                "before that id was set. Choose Run → Run All Cells, and then answer them with their new numbers."
            )
            return [Notice(why, lead, "doubt"), rows]
        advice = (
            "After you restart the kernel, choose Run → Run All Cells to count your earlier answers again."
        )
        return [Notice("", lead), rows, advice]
