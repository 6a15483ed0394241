"""Which exercises a student has solved.

Nothing is written to disk. The answers are in the notebook's cells, so running them again restores the record.
"""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from tslab.core.report import Block, Frame, Notice, Shown
from tslab.core.types import frozen
from tslab.core.verdict import Verdict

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
