"""Examination papers to print, each with a student's own numbers, and the marker's copy."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tqdm import tqdm

from tslab.classroom.assess.feedback import page_name
from tslab.classroom.assess.handins import printable
from tslab.classroom.assess.ranges import ranges
from tslab.classroom.assess.roster import Roster
from tslab.classroom.assess.versions import own_versions
from tslab.classroom.exercises import MOST_SHOWN, Page, data_tables, under_the_text, wording, working
from tslab.classroom.exercises.answers import Place, entries, spelled
from tslab.classroom.exercises.chapter_20 import MINUTES, PAPERS
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Question
from tslab.classroom.publish.exercises import blank_table, box_label, page_html
from tslab.classroom.publish.pages import font_face, render
from tslab.core.notation import format_number
from tslab.core.speech import joined, later, say
from tslab.fits.result import Worked

ALL, MARKER = "papers.html", "marker.html"
_TITLES = {"midterm": later("Midterm examination"), "final": later("Final examination")}
_LONG_ROW = 8  # values of a long series that fit across A4


class Value(NamedTuple):
    """One box of the answer, as the marker needs it."""

    label: str
    right: str
    accepted: str = ""
    others: Sequence[tuple[str, str]] = ()


def paper_names(roster: Roster) -> list[str]:
    return [ALL, MARKER, *(page_name("paper", student) for student in roster.students)]


def paper_pages(ids: Sequence[str], roster: Roster, secret: str | None, title: str | None) -> dict[str, str]:
    """By the names of `paper_names`."""
    whole = next((name for name, own in PAPERS.items() if list(own) == list(ids)), "")
    papers, versions = [], {id: own_versions(id, roster.students, secret) for id in ids}
    for student, name in tqdm(roster.students.items(), say("Writing papers"), unit=say("student")):
        questions = [_question(id, next(versions[id])) for id in ids]
        corner = "".join(f"\\{ord(sign):06x}" for sign in printable(student))  # text, in CSS
        papers.append({"student": student, "name": printable(name), "corner": corner, "questions": questions})
    marks = [question["marks"] for question in questions]
    shared = {
        "title": title or (say(_TITLES[whole]) if whole in _TITLES else say("Exercises")),
        "minutes": MINUTES if whole else None,
        "marks": sum(marks) if all(marks) else None,
        "is_secret": secret is not None,
    }
    asked = font_face(question["text"] for paper in papers for question in paper["questions"])
    worked = font_face(q["text"] + q["working"] for paper in papers for q in paper["questions"])
    return {
        ALL: render("paper.html", papers=papers, font=asked, **shared),
        MARKER: render("marker.html", papers=papers, font=worked, **shared),
        **{
            page_name("paper", p["student"]): render("paper.html", papers=[p], font=asked, **shared)
            for p in papers
        },
    }


def _question(id: str, question: Question) -> dict[str, Any]:
    answer, data = question.answer, question.printed_data
    if isinstance(answer, Worked):  # its table holds the data
        text = page_html(Page([wording(question, on_paper=True), *question.exhibits]))
    else:
        is_long = data is not None and len(data) > MOST_SHOWN
        long: list[Any] = (
            [say("These values are the exercise's `.data`."), *data_tables(data, _LONG_ROW)]
            if is_long
            else []
        )
        text = page_html(Page([wording(question), *under_the_text(question), *long]))
    return {
        "id": id,
        "text": text,
        "marks": question.worth if question.marks else 0,
        "table": blank_table(answer) if isinstance(answer, Worked) else "",
        "values": [] if isinstance(answer, Worked | Program) else list(_values(question)),
        "working": page_html(Page(working(question))),
    }


def _values(question: Question) -> Iterator[Value]:
    for place, right in entries(question.answer).items():
        yield Value(box_label(place), spelled(right)) if isinstance(right, str) else _number(question, place)


def _number(question: Question, place: Place) -> Value:
    first, *rest = ranges(question, place)
    others: dict[str, float] = {}
    for found in rest:
        if found.message and (found.tolerance or not isinstance(entries(question.answer)[place], float)):
            others.setdefault(joined(say("Also right.") * found.is_right, found.message), found.value)
    room = f"± {format_number(float(f'{first.tolerance:.2g}'))}" if first.tolerance >= 5e-5 else ""
    return Value(
        box_label(place), _signed(first.value), room, [(_signed(v), text) for text, v in others.items()]
    )


def _signed(number: float) -> str:
    return format_number(number).replace("-", "−")
