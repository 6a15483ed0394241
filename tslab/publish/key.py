"""An Excel workbook with each student's numbers and answers."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from latex2mathml.symbols_parser import convert_symbol
from tqdm import tqdm

from tslab.core.problems import InputError
from tslab.core.result import Worked
from tslab.core.timeindex import date_labels
from tslab.exercises.exercise import exercise, questions, wording
from tslab.exercises.question import Question
from tslab.publish.roster import Roster

Row = dict[str, Any]  # by heading
_WHO = "id", "name"
_PRACTICE = (
    "These self-check exercises are practice. Any student can show the solution for any id, "
    "so they keep no secret."
)
_WIDEST = 110  # characters


def write_key(chapter: int, roster: Roster, path: Path, overwrite: bool = False) -> None:
    ids = list(questions(chapter))
    if path.suffix.lower() != ".xlsx" or path.is_dir():
        raise InputError(f"The key is an Excel file. Give --out a name such as key.xlsx, not {path}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or add --overwrite to replace it.")
    sheets: dict[str, list[Row]] = {"Answers": [], "Questions": []}
    for student, name in tqdm(roster.students.items(), "Working out answers", unit="student"):
        who = dict(zip(_WHO, (student, name), strict=True))
        sheets["Answers"].append(dict(who))
        for id in ids:
            with warnings.catch_warnings(action="ignore"):  # doubts about a fit are for its student
                question = exercise(id, student).question
            sheets["Answers"][-1] |= _answer_cells(id, question.answer)
            sheets["Questions"].append(who | {"exercise": id, "question": _wording(question)})
            for sheet, row in _table_rows(id, question):
                sheets.setdefault(sheet, []).append(who | row)
    sheets["Notes"] = [{"note": note} for note in (f"Chapter {chapter}.", _PRACTICE, *roster.notes)]
    content = _workbook(sheets)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb" if overwrite else "xb") as file:
        file.write(content)


def _answer_cells(heading: str, answer: Any) -> Row:
    if isinstance(answer, Worked):
        return {heading: f"see {heading} table"}
    if isinstance(answer, Mapping):
        parts = [(f"{heading} {name}", part) for name, part in answer.items()]
    elif np.ndim(answer):
        parts = [(f"{heading} ({k})", part) for k, part in enumerate(answer, 1)]
    else:
        return {heading: answer}
    return {name: cell for part in parts for name, cell in _answer_cells(*part).items()}


def _table_rows(id: str, question: Question) -> Iterator[tuple[str, Row]]:
    """The data, with time running across, and the step table where that is the answer."""
    if (data := question.printed_data) is not None:
        frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
        periods = date_labels(frame.index) or [str(label) for label in frame.index]
        if len(set(periods)) < len(periods):
            periods = [str(t) for t in range(1, len(frame) + 1)]
        for name, values in frame.items():
            yield f"{id} data", {"series": str(name), **dict(zip(periods, values, strict=True))}
    if isinstance(question.answer, Worked):
        for row in question.answer.table.reset_index().to_dict("records"):
            yield f"{id} table", {str(name): value for name, value in row.items()}


def _wording(question: Question) -> str:
    """The question without the marks of Markdown, and with Greek letters for their LaTeX names."""

    def sign(command: re.Match[str]) -> str:
        code = convert_symbol(command[0])
        return chr(int(code, 16)) if code and command[1] not in ("hat", "bar", "tilde") else command[1]

    options = (f"({letter}) {words}" for letter, words in zip("abcdefgh", question.options, strict=False))
    text = " ".join([wording(question), *options])
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", text)
    text = re.sub(r"\\(?:text|mathrm|operatorname)\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"(?<![\w^{])\*{1,2}(\w[^*]*)\*{1,2}", r"\1", text)
    text = re.sub(r"\\[,; ]|\\q?quad", " ", re.sub(r"[$`]|\\(?:left|right)\b|\\(?=%)", "", text))
    return " ".join(re.sub(r"\\([A-Za-z]+)", sign, text).split())


def _workbook(sheets: Mapping[str, Sequence[Row]]) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        words = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        for title, rows in sheets.items():
            sheet, headings = book.add_worksheet(title), _headings(rows)
            sheet.freeze_panes(1, sum(heading in _WHO for heading in headings))
            for j, heading in enumerate(headings):
                cells = [row.get(heading) for row in rows]
                longest = max(len(cell) for cell in (heading, *cells) if isinstance(cell, str))
                sheet.set_column(j, j, min(max(longest + 3, 11), _WIDEST))
                sheet.write_string(0, j, heading, bold)
                for k, cell in enumerate(cells, 1):
                    if isinstance(cell, str):  # never as a formula or a link, whatever it starts with
                        sheet.write_string(k, j, cell, words)
                    elif cell is not None and np.isfinite(cell):
                        sheet.write_number(k, j, float(cell))
    return stream.getvalue()


def _headings(rows: Sequence[Row]) -> list[str]:
    """All headings, each placed after the one that it follows in its own row."""
    headings: list[str] = []
    for names in dict.fromkeys(map(tuple, sorted(rows, key=len, reverse=True))):
        for before, name in zip((None, *names), names, strict=False):
            if name not in headings:
                headings.insert(headings.index(before) + 1 if before else 0, name)
    return headings
