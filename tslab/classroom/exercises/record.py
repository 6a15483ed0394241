"""Which exercises a student has solved, and what the notebook would hand in.

Nothing is written to disk. The answers are in the notebook's cells, so running them again restores the record.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from textwrap import shorten
from typing import Any

import pandas as pd

from tslab.classroom.exercises.stored import Answer, bundle
from tslab.core import checks, frozen
from tslab.core.report import Block, Frame, Notice
from tslab.core.speech import later, say
from tslab.output.reports import Shown, Verdict

SOLVED, TRIED, UNTRIED = later("solved"), later("tried, not yet right"), later("not attempted")
FOR_THE_CLASS, FOR_ANOTHER = later("answered for the class's numbers"), later("answered under another id")
_ANYONE = ""  # no id was set, and the question is the same for all
_TOO_LONG = later(
    "This answer is too large to be saved in the notebook, so it would not be handed in. If it is a table, "
    "copy it to a new file, and check that."
)


@frozen
class Checked(Verdict):
    """The verdict on an exercise, whose output carries the answer."""

    _answer: Answer

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return bundle(self._answer.variant, [self._answer])


# The best answer to each exercise, by each student.
_since_start: dict[tuple[str, str | None], Checked] = {}
_in_this_cell: dict[tuple[str, str | None], Checked] = {}


def remember(answer: Answer, verdict: Verdict, varies: bool) -> Checked:
    if answer.is_too_long:
        answer = answer._replace(answer=None, unread=say(_TOO_LONG))
        verdict = replace(verdict, details=[*verdict.details, answer.unread])
    checked = Checked(**vars(verdict), _answer=answer)
    key = answer.exercise, answer.variant if answer.variant or varies else _ANYONE
    for best in (_since_start, _in_this_cell) if verdict.attempted else ():
        best[key] = max(checked, best.get(key, checked), key=_rank)
    return checked


def _rank(checked: Checked) -> tuple[bool, bool, float]:
    return checked.correct, checked._answer.answer is not None, checked.part_marks


def take_unshown(shown: object) -> "Stored | None":
    """The answers of the cell that has just run, apart from the one whose verdict is `shown` under it."""
    answers = [checked._answer for checked in _in_this_cell.values() if checked is not shown]
    _in_this_cell.clear()
    return Stored(_answers=answers) if answers else None


@frozen
class Stored(Shown):
    """An output that carries answers."""

    student: str | None = None
    _answers: Sequence[Answer] = ()

    def report(self) -> Sequence[Block]:
        ids = dict.fromkeys(answer.exercise for answer in self._answers)
        return [say("The notebook keeps this check of exercise {ids}.").format(ids=checks.listed(ids))]

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return bundle(self.student, self._answers)


def progress_of(chapter: int, ids: Iterable[str], student: str | None) -> "Progress":
    """Once solved, an exercise stays solved. Without a student, the answers of every id count."""
    states, answers = {}, []
    for id in ids:
        checked = {by: best for (done, by), best in _since_start.items() if done == id}
        if own := [best for by, best in checked.items() if student is None or by in (student, _ANYONE)]:
            best = max(own, key=_rank)
            states[id] = SOLVED if best.correct else TRIED
            answers += [best._answer] * (best._answer.answer is not None)
        else:
            states[id] = FOR_THE_CLASS if None in checked else FOR_ANOTHER if checked else UNTRIED
    return Progress(chapter=chapter, states=states, student=student, _answers=answers)


@frozen
class Progress(Stored):
    """`states` gives each exercise's state in English words, by id.

    Its output carries the answers that it lists, so they are handed in whatever becomes of their own cells.
    """

    chapter: int
    states: Mapping[str, str]

    @property
    def solved(self) -> list[str]:
        return [id for id, state in self.states.items() if state == SOLVED]

    def report(self) -> Sequence[Block]:
        lead = say("Chapter {chapter}: {count} of {total} exercises solved.").format(
            chapter=self.chapter, count=len(self.solved), total=len(self.states)
        )
        state = say("state")
        table = pd.Series(dict(self.states)).map(say).to_frame(state).rename_axis(say("exercise"))
        if words := {
            answer.exercise: shorten(answer.words, 70, placeholder=" …") for answer in self._answers
        }:
            table[say("answer to hand in")] = [words.get(id, "") for id in self.states]
        rows = Frame(table, bold=[(id, state) for id in self.solved], most_rows=len(table))
        if len(self.solved) == len(self.states):
            return [Notice(say("Well done."), lead, "good"), rows, self._handing_in()]
        if {FOR_THE_CLASS, FOR_ANOTHER} & set(self.states.values()):
            why = say(
                "Only answers for the numbers of student {student} count here, and some questions were run "
                "before that id was set. Choose Run → Run All Cells, and then answer them with their new numbers."
            ).format(student=self.student)
            return [Notice(why, lead, "doubt"), rows, self._handing_in()]
        advice = say(
            "After you restart the kernel, choose Run → Run All Cells to count your earlier answers again."
        )
        return [Notice("", lead), rows, advice, self._handing_in()]

    def _handing_in(self) -> Notice:
        if self.student is None:
            advice = say(
                "To hand this notebook in, first put your id in the cell that sets student, and choose "
                "Run → Run All Cells. The questions then get your own numbers, so answer them with those."
            )
            return Notice(advice, say("Your student id is missing."), "doubt")
        if not self._answers:
            advice = say("No answer of student {student} has been checked since the kernel started.").format(
                student=self.student
            )
            return Notice(advice, say("Nothing to hand in yet."))
        advice = say(
            "The table has the best answers of student {student}. If you improve one, run its "
            "cell, and then this one again. Save with Ctrl+S, and hand in the notebook's .ipynb file."
        ).format(student=self.student)
        return Notice(
            advice,
            say("To hand in: {count} of {total} answers.").format(
                count=len(self._answers), total=len(self.states)
            ),
        )
