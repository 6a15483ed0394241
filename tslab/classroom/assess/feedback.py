"""A page for each student, with the marks, what was found in each answer, and the solutions that they still need."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from tqdm import tqdm

from tslab.classroom.assess.grades import NOT_RUN, OTHER_NUMBERS, Grades, Work
from tslab.classroom.assess.handins import printable
from tslab.classroom.exercises import Page, under_the_text, wording, working
from tslab.classroom.publish.exercises import page_html
from tslab.classroom.publish.pages import font_face, render
from tslab.core import checks
from tslab.core.speech import later, say

# The lecturer's own sentences name classmates and files, so a student gets these.
_FOR_THE_STUDENT = {
    OTHER_NUMBERS: later(
        "You answered this for numbers that are not those of your id, so it has no mark yet."
    ),
    NOT_RUN: later(
        "You typed an answer, but its cell was not run or stopped with an error, so it has no mark yet."
    ),
}
_NO_MARK = later("Your answer could not be read, so it has no mark yet.")


def page_name(kind: str, student: str) -> str:
    """Each id gets a name of its own, which is safe on any disk."""
    return f"{kind}-{quote(student, safe='')}.html"


def feedback_pages(grades: Grades) -> dict[str, str]:
    """By student. One with no hand-in gets a page that says so."""
    works = tqdm(grades.works.items(), say("Writing feedback"), unit=say("student"))
    parts = {
        student: [_exercise(work, id, worth) for id, worth in grades.worth.items()] for student, work in works
    }
    font = font_face(str(part) for exercises in parts.values() for part in exercises)
    return {
        student: render(
            "feedback.html",
            chapter=grades.chapter,
            student=student,
            name=printable(grades.roster.students[student]),
            total=work.total,
            out_of=grades.out_of,
            is_settled=work.is_settled,
            has_file=bool(work.files),
            reasons=list(dict.fromkeys(say(problem.kind) for problem in work.problems)),
            exercises=parts[student],
            font=font,
        )
        for student, work in grades.works.items()
    }


def _exercise(work: Work, id: str, worth: float) -> dict[str, Any]:
    part = {"id": id, "marks": work.marks(id), "worth": worth, "answer": None}
    if id not in work.best:
        reasons = [
            say(_FOR_THE_STUDENT.get(problem.kind, _NO_MARK))
            for problem in work.problems
            if problem.exercise == id
        ]
        return part | {"reason": reasons[0] if reasons else say("No answer was handed in.")}
    _, question, verdict, _ = marked = work.best[id]
    return part | {
        "answer": printable(marked.words),
        "question": page_html(Page([wording(question), *under_the_text(question)])),
        "hint": "" if verdict.correct else page_html(Page([question.hint])),
        "verdict": page_html(Page([verdict])),
        "solution": "" if verdict.correct else page_html(Page(working(question))),
    }


def for_moodle(pages: Mapping[str, str], grades: Grades) -> bytes:
    """Moodle gives each file to the student whose hand-in had the same beginning."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for sender, student in grades.uploads.items():
            if student:
                folder = checks.portable(sender.prefix[:-1]) + sender.prefix[-1]
                archive.writestr(f"{folder}feedback.html", pages[student])
    return content.getvalue()
