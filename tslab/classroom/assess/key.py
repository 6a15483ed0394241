"""An Excel workbook with each student's numbers and answers."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from latex2mathml.symbols_parser import convert_symbol
from tqdm import tqdm

from tslab.classroom.assess.roster import Roster
from tslab.classroom.assess.sheets import Row, who, workbook
from tslab.classroom.assess.versions import version
from tslab.classroom.exercises import Page, questions, wording
from tslab.classroom.exercises.answers import spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Question
from tslab.core.speech import later, say
from tslab.core.timeindex import date_labels
from tslab.fits.result import Worked

_PRACTICE = later(
    "These self-check exercises are practice. Any student can show the solution for any id, "
    "so they keep no secret."
)


def key_workbook(chapter: int, roster: Roster) -> bytes:
    ids = list(questions(chapter))
    sheets: dict[str, list[Row]] = {}
    answers, asked = sheets.setdefault(say("Answers"), []), sheets.setdefault(say("Questions"), [])
    for student, name in tqdm(roster.students.items(), say("Working out answers"), unit=say("student")):
        whose = who(student, name)
        answers.append(dict(whose))
        for id in ids:
            question = version(id, student).question
            answers[-1] |= _answer_cells(id, question.answer)
            asked.append(whose | {say("exercise"): id, say("question"): _wording(question)})
            for sheet, row in _table_rows(id, question):
                sheets.setdefault(sheet, []).append(whose | row)
    notes = say("Chapter {chapter}.").format(chapter=chapter), say(_PRACTICE), *roster.notes
    sheets[say("Notes")] = [{say("note"): note} for note in notes]
    return workbook(sheets)


def _answer_cells(heading: str, answer: Any) -> Row:
    if isinstance(answer, Worked):
        return {heading: say("see {id} table").format(id=heading)}
    if isinstance(answer, Program):
        return {heading: answer.code}
    if isinstance(answer, Mapping):
        parts = [(f"{heading} {name}", part) for name, part in answer.items()]
    elif np.ndim(answer):
        parts = [(f"{heading} ({k})", part) for k, part in enumerate(answer, 1)]
    else:
        return {heading: spelled(answer) if isinstance(answer, str) else answer}
    return {name: cell for part in parts for name, cell in _answer_cells(*part).items()}


def _table_rows(id: str, question: Question) -> Iterator[tuple[str, Row]]:
    """The data, with time running across, and the step table where that is the answer."""
    if (data := question.printed_data) is not None:
        frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
        periods = date_labels(frame.index) or [str(label) for label in frame.index]
        if len(set(periods)) < len(periods):
            periods = [str(t) for t in range(1, len(frame) + 1)]
        for name, values in frame.items():
            cells = dict(zip(periods, values, strict=True))
            yield say("{id} data").format(id=id), {say("series"): str(name), **cells}
    if isinstance(question.answer, Worked):
        for row in question.answer.table.reset_index().to_dict("records"):
            yield say("{id} table").format(id=id), {str(name): value for name, value in row.items()}


def _wording(question: Question) -> str:
    """The question without the marks of Markdown, and with Greek letters for their LaTeX names."""

    def sign(command: re.Match[str]) -> str:
        code = convert_symbol(command[0])
        return chr(int(code, 16)) if code and command[1] not in ("hat", "bar", "tilde") else command[1]

    options = (f"({letter}) {words}" for letter, words in zip(LETTERS, question.options, strict=False))
    text = " ".join([wording(question), *options])
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", text)
    text = re.sub(r"\\(?:text|mathrm|operatorname)\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"(?<![\w^{])\*{1,2}([\w(\[][^*]*)\*{1,2}", r"\1", text)
    text = re.sub(r"\\[,; ]|\\q?quad", " ", re.sub(r"[$`]|\\(?:left|right)\b|\\(?=%)", "", text))
    exhibits = repr(Page(question.exhibits))
    text = " ".join(re.sub(r"\\([A-Za-z]+)", sign, text).split())
    return "\n".join([text, *(line for line in exhibits.splitlines() if not line.startswith("```"))])
