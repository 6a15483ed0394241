"""Exercises as a Moodle question file: each version is a cloze question, with a gap for each value."""

import base64
import csv
import html
import io
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd
from tqdm import tqdm

from tslab.classroom.assess.ranges import ranges
from tslab.classroom.assess.versions import different_versions
from tslab.classroom.exercises import MOST_SHOWN, Page, under_the_text, wording, working
from tslab.classroom.exercises.answers import (
    Place,
    entries,
    has_numbers,
    is_option,
    offered_words,
    right_answers,
    shares,
    spelled,
)
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Question
from tslab.classroom.publish.exercises import box_label
from tslab.classroom.publish.pages import from_markdown
from tslab.classroom.publish.tables import rows_of
from tslab.core.notation import to_html
from tslab.core.speech import joined, later, say
from tslab.fits.result import Worked

MOST_VARIANTS = 100
_POINT = later("Write a decimal with a point, as in 12.5, and write no thousands separator.")
_DATA_FILE = "data.csv"
# What would end a gap, or begin its next answer. A choice cannot hold numeric entities, whose # begins feedback.
_IN_FEEDBACK = str.maketrans({"&": "&amp;", "}": "&#125;", "~": "&#126;", "\\": "&#92;"})
_IN_CHOICE = str.maketrans({"&": "&amp;", "}": r"\}", "#": r"\#", "~": "∼"})


@dataclass
class Quiz:
    """`counts` gives the versions of each exercise in `content`, and `left_out` why the others have none."""

    content: bytes = b""
    counts: dict[str, int] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def moodle_quiz(ids: Sequence[str], variants: int, secret: str | None) -> Quiz:
    quiz, root = Quiz(), Element("quiz")
    for id in tqdm(ids, say("Writing questions"), unit=say("exercise")):
        versions = different_versions(id, secret)
        first = next(versions)
        if reason := _why_not(first):
            quiz.left_out[id] = reason
            continue
        category = SubElement(SubElement(root, "question", type="category"), "category")
        # Moodle draws from a whole category, so versions that can be looked up stay apart from secret ones.
        bank = "tslab" if secret is None else "tslab secret"
        SubElement(category, "text").text = f"$course$/top/{bank}/{int(id.partition('.')[0]):02}/{id}"
        for k, question in enumerate([first, *itertools.islice(versions, variants - 1)], 1):
            root.append(_question(f"Exercise {id}, version {k}", question))
            quiz.counts[id] = k
    indent(root)
    quiz.content = tostring(root, encoding="UTF-8", xml_declaration=True)
    return quiz


def _why_not(question: Question) -> str:
    if isinstance(question.answer, Program):
        return say("The answer is a function, and Moodle cannot run Python.")
    if isinstance(question.answer, Worked):
        return say(
            "The answer is a whole table. Moodle cannot follow a student's rounding from cell to cell."
        )
    words = (value for value in entries(question.answer).values() if isinstance(value, str))
    return say("The answer is a word, and none is offered to choose from.") * any(
        not offered_words(question, w) for w in words
    )


def _question(name: str, question: Question) -> Element:
    element = Element("question", type="cloze")
    SubElement(SubElement(element, "name"), "text").text = name
    text, data = SubElement(element, "questiontext", format="html"), question.printed_data
    asked = _html(Page([wording(question), *under_the_text(replace(question, options=()))]))
    is_long = data is not None and len(data) > MOST_SHOWN
    parts = [
        asked,
        _long_data(data) if is_long else "",
        "" if data is None else _download(data, question.needs_code),
        f"<p><em>{say(_POINT)}</em></p>" * has_numbers(question),
    ]
    SubElement(text, "text").text = "".join([*parts, *_gaps(question)])
    if data is not None:
        file = SubElement(text, "file", name=_DATA_FILE, path="/", encoding="base64")
        file.text = base64.b64encode(_as_csv(data)).decode()
    SubElement(SubElement(element, "generalfeedback", format="html"), "text").text = _html(
        Page(working(question))
    )
    return element


def _html(page: Page) -> str:
    """Moodle gives a table no lines or room of its own, so its numbers would run together."""
    return _ruled(from_markdown(page._repr_markdown_(), typeset=_for_mathjax))


def _ruled(markup: str) -> str:
    return markup.replace("<table", '<table border="1" cellpadding="5"')


def _for_mathjax(latex: str, display: bool) -> str:
    latex = html.escape(latex.replace(r"\}", r"\rbrace ").replace(r"\{", r"\lbrace "), quote=False)
    return rf"\[{latex}\]" if display else rf"\({latex}\)"


# ── The data.


def _as_csv(data: pd.Series | pd.DataFrame) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows_of(data))
    return text.getvalue().encode()


def _download(data: pd.Series | pd.DataFrame, needs_code: bool) -> str:
    call = f'ts.read_table("{_DATA_FILE}")'
    if isinstance(data, pd.Series):
        call = f'ts.read_series("{_DATA_FILE}", column="{data.name or "y"}")'
    link = say("As a file: {link}.").format(link=f'<a href="@@PLUGINFILE@@/{_DATA_FILE}">{_DATA_FILE}</a>')
    how = say("Save it beside your notebook, and read it with <code>{call}</code>.")
    return f"<p>{joined(link, how.format(call=html.escape(call)) * needs_code)}</p>"


def _long_data(data: Any) -> str:
    """Down the page, so that it can be pasted into Excel."""
    headings, *rows = rows_of(data)
    head = "".join(f"<th>{html.escape(name)}</th>" for name in headings)
    cells = ([label, *("" if v is None else _number(v) for v in values)] for label, *values in rows)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in cells)
    table = _ruled(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    opening = say("This table is the exercise's <code>.data</code>. Scroll down in it to see all its rows.")
    return f'<p>{opening}</p><div style="max-height:16em;overflow:auto">{table}</div>'


# ── The gaps.


def _gaps(question: Question) -> Iterator[str]:
    """Their weights are whole numbers, in the proportions in which `tslab grade` gives part marks."""
    worth = shares(question)
    whole = math.lcm(*(share.denominator for share in worth.values()))
    for place, right in entries(question.answer).items():
        kind, answers = (
            _choice(question, place, right) if isinstance(right, str) else _numerical(question, place)
        )
        gap = f"{{{worth[place] * whole}:{kind}:{'~'.join(answers)}}}"
        yield f"<p>{box_label(place)}: {gap}</p>"


def _numerical(question: Question, place: Place) -> tuple[str, list[str]]:
    return "NUMERICAL", [
        _answer(f"{_number(found.value)}:{_number(found.tolerance)}", found.is_right, found.message)
        for found in ranges(question, place)
    ]


def _choice(question: Question, place: Place, right: str) -> tuple[str, list[str]]:
    """The options keep their order and their letters, which the solution names."""
    rights = {answer[place].lower() for answer in right_answers(question)}
    told = {entries(slip.answer).get(place): slip.message for slip in reversed(question.slips)}
    texts = {word: html.escape(spelled(word), quote=False) for word in offered_words(question, right)}
    if are_options := is_option(question, right):
        paragraphs = (
            from_markdown(f"({k}) {text}", typeset=_for_mathjax)
            for k, text in zip(LETTERS, question.options, strict=False)
        )
        texts = {
            k: text.strip().removeprefix("<p>").removesuffix("</p>")
            for k, text in zip(LETTERS, paragraphs, strict=False)
        }
    return "MCV" if are_options else "MC", [
        _answer(
            " ".join(text.split()).translate(_IN_CHOICE),
            word.lower() in rights,
            "" if word.lower() in rights else told.get(word, ""),
        )
        for word, text in texts.items()
    ]


def _answer(text: str, is_right: bool, feedback: str) -> str:
    return "=" * is_right + text + (f"#{to_html(feedback).translate(_IN_FEEDBACK)}" if feedback else "")


def _number(value: float) -> str:
    return np.format_float_positional(value, precision=12, fractional=False, trim="-")
