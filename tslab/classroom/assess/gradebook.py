"""The workbook of a class's marks, with each answer, the commonest slips and the problems."""

import re
from collections.abc import Iterator

from tslab.classroom.assess.grades import Grades, Work
from tslab.classroom.assess.handins import BOOK, printable
from tslab.classroom.assess.sheets import Flagged, Row, who, workbook
from tslab.classroom.assess.versions import version
from tslab.classroom.exercises.programs import Program
from tslab.core import checks
from tslab.core.speech import later, say, say_in
from tslab.output.reports import as_text

_HOW_TO_READ = [
    later(
        "A 0 is an answer that is wrong, or that was not given. A coloured cell has a line on the sheet Problems. "
        "An empty one could not be marked, and adds nothing to the total."
    ),
    later("The marks and totals are values. If you change a mark, change its total too."),
    later(
        "A student can read the solution of any exercise, so these marks show practice. They are no examination."
    ),
]


def gradebook(grades: Grades) -> bytes:
    sheets = {
        say("Grades"): [_marks(grades, student, work) for student, work in grades.works.items()],
        say("Problems"): list(_problems(grades)) or [{say("problem"): say("None was found.")}],
        say("Answers"): list(_answers(grades)) or [{say("answer"): say("None could be marked.")}],
        say("Slips"): _slips(grades) or [{say("slip"): say("No known slip was found.")}],
        say("Exercises"): [_exercise(grades, id) for id in grades.worth],
        say("Notes"): [{say("note"): note} for note in _notes(grades)],
    }
    return workbook(sheets, narrowest=7, widest=70)


def _who(grades: Grades, student: str | None) -> Row:
    return who(student or "", printable(grades.roster.students.get(student or "", "")))


def _marks(grades: Grades, student: str, work: Work) -> Row:
    doubtful, exercises = {problem.exercise for problem in work.problems}, dict[str, list[str]]()
    for problem in work.problems:
        exercises.setdefault(say(problem.kind), []).extend(filter(None, [problem.exercise]))
    marks = {id: work.marks(id) for id in grades.worth}
    return {
        **_who(grades, student),
        **{id: Flagged(mark) if id in doubtful or mark is None else mark for id, mark in marks.items()},
        say("total"): Flagged(work.total) if work.problems else work.total,
        say_in("heading", "out of"): grades.out_of,
        say_in("heading", "from"): ", ".join(dict.fromkeys(say(file.kind) for file in work.files)),
        say("problems"): "; ".join(
            f"{kind} ({', '.join(ids)})" if ids else kind for kind, ids in exercises.items()
        ),
    }


def _problems(grades: Grades) -> Iterator[Row]:
    for problem in grades.problems:
        yield _who(grades, problem.student) | {
            say("problem"): say(problem.kind),
            say("exercise"): problem.exercise,
            say("what happened"): problem.text,
            say("file"): problem.file,
        }


def _answers(grades: Grades) -> Iterator[Row]:
    for student, work in grades.works.items():
        for marked in (work.best[id] for id in grades.worth if id in work.best):
            yield _who(grades, student) | {
                say("exercise"): marked.answer.exercise,
                say_in("heading", "marks"): marked.marks,
                say("answer"): printable(marked.words),
                say("feedback"): printable(as_text(marked.verdict.report()), 2000),
                say("numbers of"): marked.answer.variant or say("the class"),
                say("file"): marked.file.path,
            }


def _slips(grades: Grades) -> list[Row]:
    """A slip may quote a student's own numbers, so its digits do not tell it from another."""
    made: dict[tuple[str, str], dict[str, str]] = {}
    for student, work in grades.works.items():
        for id, marked in work.best.items():
            for slip in marked.verdict.slips:
                made.setdefault((id, re.sub(r"[-−]?\d[\d.]*", "", slip)), {})[student] = slip
    return [
        {
            say("exercise"): id,
            say("students"): len(by),
            say("slip"): printable(next(iter(by.values()))),
            say_in("heading", "who"): checks.some(list(by), 100),
        }
        for (id, _), by in sorted(made.items(), key=lambda entry: -len(entry[1]))
    ]


def _exercise(grades: Grades, id: str) -> Row:
    answers = [work.best[id] for work in grades.works.values() if id in work.best]
    mean = round(sum(marked.marks for marked in answers) / len(answers), 2) if answers else None
    return {
        say("exercise"): id,
        say_in("heading", "out of"): grades.worth[id],
        say("answered"): len(answers),
        say("wholly right"): sum(marked.verdict.correct for marked in answers),
        say("mean of those answered"): mean,
    }


def book_doubts(grades: Grades) -> list[str]:
    """What is not alike for the students who handed in the book's file."""
    if not any(file.kind == BOOK for work in grades.works.values() for file in work.files):
        return []
    functions = [id for id in grades.worth if isinstance(version(id, None).question.answer, Program)]
    return [
        say(
            "Some answers are from the book, whose ten sets of numbers the class shares. They were marked for those."
        ),
        *(
            say(
                "The book cannot take exercise {id}, so its readers have 0 there. --exercises can leave it out."
            ).format(id=id)
            for id in functions
        ),
    ]


def _notes(grades: Grades) -> list[str]:
    passed_over = [
        say("Passed over, since it holds no answer to these exercises: {path}").format(path=path)
        for path in grades.passed_over
    ]
    return [
        say("Chapter {chapter}.").format(chapter=grades.chapter),
        *map(say, _HOW_TO_READ),
        *book_doubts(grades),
        *map(printable, grades.roster.notes),
        *passed_over,
    ]
