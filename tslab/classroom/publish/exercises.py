"""An exercise that a page can mark: its versions, their answer boxes, and what scripts/answers.js compares."""

import base64
import html
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from inspect import cleandoc
from pathlib import Path
from typing import Any

from tslab.classroom.exercises import MOST_SHOWN, Exercise, Page, exercise, wording, working
from tslab.classroom.exercises.answers import OTHER_WORDS, Place, entries, is_option, offered_words, spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Question
from tslab.classroom.publish.packing import packed
from tslab.classroom.publish.pages import from_markdown, render
from tslab.classroom.publish.tables import across, rows_of, steps_data, tree
from tslab.core.report import Steps
from tslab.core.speech import joined, say
from tslab.fits.result import Worked
from tslab.marking.portable import marking_data
from tslab.output.grid import steps_grid
from tslab.output.reports import html_header

# The ids whose numbers "New numbers" gives. Saved answers name them, so none may be taken away.
VARIANTS = [f"BOOK-{k}" for k in range(1, 10)]


def exercise_html(shown: Exercise) -> str:
    """The class's version is in the page. It and the others are also packed, each different one once."""
    needs_python = isinstance(shown.question.answer, Program)
    versions: dict[str, dict[str, Any]] = {}
    with warnings.catch_warnings(action="ignore"):
        for student in [None, *VARIANTS * (shown.varies and not needs_python)]:
            version = _version(exercise(shown.id, student))
            versions.setdefault(f"{version['text']}{version['marking']}", version)
    first, *others = versions.values()
    data = "" if needs_python else packed([first, *others])
    # The page's font is cut down to the signs that stand in it.
    formulas = re.findall(
        r"<math.*?</math>", "".join(v["text"] + v["boxes"] + v["solution"] + v["hint"] for v in others)
    )
    signs = "".join(sorted(set("".join(formulas)) - set("<&")))
    return render(
        "exercise.html", id=shown.id, version=first, has_others=bool(others), data=data, signs=signs
    )


def _version(shown: Exercise) -> dict[str, Any]:
    question, answer = shown.question, shown.question.answer
    data = question.printed_data
    lead = say("**Exercise {id}.**").format(id=shown.id)
    text = page_html(Page([joined(lead, wording(question)), *question.exhibits]))
    if data is not None and len(data) <= MOST_SHOWN and not isinstance(answer, Worked):
        text += across(data)
    version = {
        "variant": shown.student,
        "text": text,
        "hint": from_markdown(cleandoc(question.hint)),
        "solution": page_html(Page(working(question))),
        "data": None if data is None else rows_of(data),
        "code": _call(shown) if question.needs_code else "",
    }
    if isinstance(answer, Program):
        return version | {"boxes": "", "marking": None}
    if isinstance(answer, Worked):
        return version | {
            "boxes": blank_table(answer),
            "marking": _table(answer),
            "worksheet": _worksheet(answer),
        }
    return version | {"boxes": "".join(_boxes(question)), "marking": _numbers(question)}


def page_html(page: Page) -> str:
    return from_markdown(page._repr_markdown_())


def _call(shown: Exercise) -> str:
    student = f', "{shown.student}"' if shown.student else ""
    return f'q = ts.exercise("{shown.id}"{student})'


# ── Numbers and words.


def _numbers(question: Question) -> dict[str, Any]:
    def by_box(answer: Any) -> dict[str, Any]:
        return {_box(place): _compared(value) for place, value in entries(answer).items()}

    right, tolerance = entries(question.answer), question.tolerance
    places = {
        _box(place): {
            "part": place.part,
            "position": place.position,
            "room": tolerance.get(place.part, 0) if isinstance(tolerance, Mapping) else tolerance,
            "otherWords": _other_words(question, value),
        }
        for place, value in right.items()
    }
    return {
        "places": places,
        "right": by_box(question.answer),
        "slips": [[by_box(slip.answer), slip.message] for slip in question.slips],
        "conventions": [[by_box(other.answer), other.message] for other in question.conventions],
        "decimals": question.decimals,
    }


def _other_words(question: Question, right: Any) -> dict[str, str]:
    offered = offered_words(question, right) if isinstance(right, str) else ()
    return {other: word for other, word in OTHER_WORDS.items() if word in offered}


def _compared(value: Any) -> Any:
    if isinstance(value, float):
        return value
    return {"exactly": value.lower() if isinstance(value, str) else int(value)}


def _box(place: Place) -> str:
    return f"{place.part or 'answer'}{f'[{place.position}]' if place.position else ''}"


def box_label(place: Place) -> str:
    part = f"<code>{html.escape(place.part)}</code>" if place.part else ""
    value = say("value {position}").format(position=place.position) if place.position else ""
    return ", ".join(filter(None, [part, value])) or say("Your answer")


def _boxes(question: Question) -> Iterator[str]:
    for place, right in entries(question.answer).items():
        name, label = html.escape(_box(place)), box_label(place)
        if isinstance(right, str) and is_option(question, right):
            texts = {
                k: from_markdown(f"**({k})** {text}")
                for k, text in zip(LETTERS, question.options, strict=False)
            }
            options = (
                f'<label><input type="radio" name="{name}" value="{k}">{texts[k]}</label>' for k in texts
            )
            yield f"<fieldset><legend>{label}</legend>{''.join(options)}</fieldset>"
        elif isinstance(right, str) and (words := offered_words(question, right)):
            # What is saved is the English word, so that a file of answers loads into either edition.
            choices = {"": say("(choose)")} | {word: spelled(word) for word in words}
            options = (
                f'<option value="{html.escape(k)}">{html.escape(choices[k])}</option>' for k in choices
            )
            menu = f'<select name="{name}">{"".join(options)}</select>'
            yield f"<label><span>{label}</span>{menu}</label>"
        else:
            keys = "" if isinstance(right, str) else ' inputmode="decimal"'
            yield f'<label><span>{label}</span><input type="text" name="{name}"{keys}></label>'


# ── A whole table.


def _open_cells(answer: Worked) -> list[tuple[str, int]]:
    """Cells that should stay blank get a box too: knowing where a column starts is part of the task."""
    steps = answer.steps
    return [(c.name, t) for c in steps.columns for t in c.rows if t > 0 and c.rule(t).formula]


def blank_table(answer: Worked) -> str:
    steps, boxes = answer.steps, set(_open_cells(answer))
    grid = steps_grid(Steps(steps, most_rows=len(steps.rows)))
    columns = [column for column in grid.columns if column.key]
    head = "".join(f"<th>{html_header(column)}</th>" for column in columns)

    def cell(name: str, t: int, given: str) -> str:
        if (name, t) not in boxes:
            return f"<td>{given.replace('-', '−')}</td>"
        label = say("{name} at {counter} = {row}").format(name=name, counter=steps.row, row=t)
        return f'<td><input type="text" inputmode="decimal" name="{name} {t}" aria-label="{label}"></td>'

    def row(k: int, t: int) -> str:
        cells = "".join(cell(column.key, t, column.cells[k]) for column in columns)
        return f"<tr><td>{str(t).replace('-', '−')}</td>{cells}</tr>"

    rows = (row(k, t) for k, t in enumerate(grid.rows))
    table = f"<table><thead><tr><th>{steps.row}</th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="tslab-table">{table}</div>'


def _table(answer: Worked) -> dict[str, Any]:
    known = answer._markable()
    data = marking_data(known, [(c.name, t) for c in answer.steps.columns for t in c.rows], tree)
    return data | {
        "steps": steps_data(known, also=data["picks"]),
        "boxes": [f"{name} {t}" for name, t in _open_cells(answer)],
    }


def _worksheet(answer: Worked) -> str:
    with tempfile.TemporaryDirectory() as folder:
        return base64.b64encode(answer.worksheet(Path(folder, "sheet.xlsx")).read_bytes()).decode()
