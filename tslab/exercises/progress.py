"""Which exercises a student has solved.

Nothing is written to disk. The answers are in the notebook's cells, so running them again restores the record.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from tslab.core.report import Block, Frame, Notice, Shown
from tslab.core.types import frozen
from tslab.core.verdict import Verdict

SOLVED, TRIED, UNTRIED = "solved", "tried, not yet right", "not attempted"

_verdicts: set[tuple[str, str | None, bool]] = set()  # exercise, student, correct


def record(id: str, student: str | None, verdict: Verdict) -> None:
    if verdict.attempted:
        _verdicts.add((id, student, bool(verdict.correct)))


def state(id: str, student: str | None) -> str:
    """Once solved, an exercise stays solved. Without a student, the answers of every id count."""
    outcomes = {correct for done, by, correct in _verdicts if done == id and student in (None, by)}
    return SOLVED if True in outcomes else TRIED if outcomes else UNTRIED


@frozen
class Progress(Shown):
    """`states` gives each exercise's state in words, by id."""

    chapter: int
    states: Mapping[str, str]

    @property
    def solved(self) -> list[str]:
        return [id for id, state in self.states.items() if state == SOLVED]

    def report(self) -> Sequence[Block]:
        lead = f"Chapter {self.chapter}: {len(self.solved)} of {len(self.states)} exercises solved."
        table = pd.DataFrame({"state": dict(self.states)}).rename_axis("exercise")
        rows = Frame(table, bold=[(id, "state") for id in self.solved], most_rows=len(table))
        if len(self.solved) == len(self.states):
            return [Notice("Well done.", lead, "good"), rows]
        advice = (
            "After you restart the kernel, choose Run → Run All Cells to count your earlier answers again."
        )
        return [Notice("", lead), rows, advice]
