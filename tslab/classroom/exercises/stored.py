"""An answer as a saved notebook holds it, and its marking. docs/class.md gives the format."""

import datetime
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from tslab.classroom.exercises.answers import is_blank, judge, plain
from tslab.classroom.exercises.programs import Program, Result
from tslab.classroom.exercises.question import Question
from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.speech import say
from tslab.fits.result import Worked
from tslab.output.reports import Verdict

MIME = "application/vnd.tslab.answers+json"
FORMAT, VERSION = "tslab hand-in", 1
LONGEST = 200_000  # characters of one answer's JSON


class Answer(NamedTuple):
    """`variant` is the id whose numbers the question held. `answer` is from `keep`, unless it is `unread`."""

    exercise: str
    variant: str | None
    answer: Any
    unread: str = ""

    @property
    def is_too_long(self) -> bool:
        return len(json.dumps(self.answer)) > LONGEST

    @property
    def words(self) -> str:
        """The answer on one line, much as it was typed."""
        kind = list(self.answer) if isinstance(self.answer, Mapping) else None
        if kind in (["sheets"], ["results"]):
            return say("a table") if kind == ["sheets"] else say("a function's results")
        return _typed(self.answer)


def bundle(student: str | None, answers: Iterable[Answer]) -> dict[str, Any]:
    """What is saved beside an output's words, where no reader sees it."""
    listed = [
        {name: v for name, v in answer._asdict().items() if v or name != "unread"} for answer in answers
    ]
    return {MIME: {"format": FORMAT, "version": VERSION, "student": student, "answers": listed}}


def keep(question: Question, given: Any, sheet: str | int | None = None) -> Any:
    """The answer as JSON: of a table its cells, and of a function what it returns. None if it is blank."""
    if is_blank(given):
        return None
    if isinstance(question.answer, Worked):
        from tslab.marking.reading import written

        return {
            "sheets": [
                _kept_sheet(*cells) for cells in written(question.answer._names(), given, sheet).sheets
            ]
        }
    if isinstance(question.answer, Program):
        return {"results": [_kept_result(result) for result in question.answer.run(given)]}
    return plain(given)


def mark(question: Question, kept: Any) -> Verdict:
    """Nothing is run, and no file is opened. An answer that `keep` did not make may raise any error."""
    if kept is not None and isinstance(question.answer, Worked):
        return _mark_table(question.answer, kept["sheets"])
    if kept is not None and isinstance(question.answer, Program):
        return question.answer.judge([_result(result) for result in kept["results"]], question.slips)
    return judge(question, kept)


def _typed(kept: Any) -> str:
    if isinstance(kept, Mapping):
        return ", ".join(f"{name}={_typed(part)}" for name, part in kept.items())
    if isinstance(kept, list):
        return f"[{', '.join(map(_typed, kept))}]"
    return f"{kept:.10g}" if isinstance(kept, float) else "..." if is_blank(kept) else str(kept)


# ── A table.


def from_columns(columns: Mapping[str, list[Any]]) -> Any:
    """The book's table as `keep` would give it. In the book, a comma is always a decimal mark."""
    if not all(
        isinstance(c, list) and all(isinstance(v, str | int | float | None) for v in c)
        for c in columns.values()
    ):
        raise ValueError(say("The book saves each column as a list of texts and numbers."))
    cells = [
        [name, *(c.replace(",", ".") if isinstance(c, str) else c for c in column)]
        for name, column in columns.items()
    ]
    return {"sheets": [_kept_sheet("", [zip(*cells, strict=True)], ())]}


def _kept_sheet(name: str, grids: Iterable[Any], singles: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {
        "name": name,
        "grids": [[[_kept_cell(cell) for cell in row] for row in grid] for grid in grids],
        "singles": [[label, _kept_cell(cell)] for label, cell in singles],
    }


def _kept_cell(cell: Any) -> Any:
    """Text stays as it was typed, since the table as a whole settles what a comma means."""
    from tslab.marking.cells import read_cell

    cell = cell if isinstance(cell, str) else read_cell(cell)
    if isinstance(cell, pd.Period):
        return {"period": cell.start_time.isoformat(), "frequency": cell.freqstr}
    if isinstance(cell, datetime.date):
        return {"date": cell.isoformat()}
    return cell if isinstance(cell, str | int | float | None) else checks.shown(cell)


def _cell(kept: Any) -> Any:
    if not isinstance(kept, Mapping):
        return kept
    return pd.Timestamp(kept["date"]) if "date" in kept else pd.Period(kept["period"], kept["frequency"])


def _mark_table(right: Worked, sheets: list[dict[str, Any]]) -> Verdict:
    """As `check` marks it, except that an exercise is done only when its table is whole."""
    from tslab.marking.layout import Single
    from tslab.marking.reading import Written

    def cells(sheet: dict[str, Any]) -> Any:
        grids = [[[_cell(cell) for cell in row] for row in grid] for grid in sheet["grids"]]
        return sheet["name"], grids, [Single(label, _cell(cell)) for label, cell in sheet["singles"]]

    try:
        verdict = right.check(Written([cells(sheet) for sheet in sheets]))
    except InputError as error:
        return Verdict(correct=False, message=str(error))
    return replace(verdict, correct=False) if verdict.blanks else verdict


# ── A function. JSON has no NaN or infinity, so those are stored as words.


def _kept_result(result: Result) -> Any:
    return [v if math.isfinite(v) else str(v) for v in result] if isinstance(result, list) else result


def _result(kept: Any) -> Result:
    return [float(value) for value in kept] if isinstance(kept, list) else kept and str(kept)
