"""From hand-ins to marks: whose each file is, what each answer earns, and what the lecturer must look at."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from tslab.classroom.assess.handins import BOOK, DAMAGED, HandIn, printable
from tslab.classroom.assess.roster import Roster
from tslab.classroom.assess.versions import version
from tslab.classroom.exercises.answers import entries, is_right
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Question
from tslab.classroom.exercises.stored import Answer, from_columns, mark
from tslab.classroom.publish.exercises import VARIANTS
from tslab.core import checks
from tslab.fits.result import Worked
from tslab.output.reports import Verdict

NO_HAND_IN, TWO_HAND_INS, NO_NOTEBOOK, OTHER_CHAPTER = (
    "no hand-in",
    "two hand-ins",
    "no notebook",
    "other chapter",
)
MISSING_ID, UNKNOWN_ID, OTHERS_ID = "missing id", "unknown id", "another student's id"
NEVER_RUN, OLDER, NO_ANSWERS = "never run", "older tslab", "no answers"
NOT_RUN, OTHER_NUMBERS, CLASSMATES = "answer not run", "other numbers", "fits a classmate's numbers"
_RUN_AND_SAVE = "Ask the student to choose Run → Run All Cells, save, and hand it in again."


class Problem(NamedTuple):
    """`student` is the one of the roster whom it concerns, if that is known."""

    kind: str
    student: str | None
    text: str
    file: str = ""
    exercise: str = ""


class Marked(NamedTuple):
    answer: Answer
    question: Question
    verdict: Verdict
    file: HandIn

    @property
    def marks(self) -> float:
        return round(self.question.worth * (1 if self.verdict.correct else self.verdict.part_marks), 2)


@dataclass
class Work:
    """One student's best answer to each exercise. `held` are the exercises that a problem leaves with no mark."""

    best: dict[str, Marked] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    files: list[HandIn] = field(default_factory=list)

    @property
    def held(self) -> set[str]:
        return {problem.exercise for problem in self.problems} - set(self.best) - {""}

    @property
    def total(self) -> float | None:
        """None where nothing could be marked, which is not a zero."""
        return round(sum(marked.marks for marked in self.best.values()), 2) if self.best else None

    def marks(self, exercise: str) -> float | None:
        if exercise in self.best:
            return self.best[exercise].marks
        return None if not self.best or exercise in self.held else 0


@dataclass
class Grades:
    """`uploads` gives the student behind each Moodle sender, or None where that is in doubt."""

    chapter: int
    worth: Mapping[str, float]
    roster: Roster
    works: dict[str, Work] = field(default_factory=dict)
    unclaimed: list[Problem] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    uploads: dict[Any, str | None] = field(default_factory=dict)

    @property
    def out_of(self) -> float:
        return sum(self.worth.values())

    @property
    def problems(self) -> list[Problem]:
        return [*(problem for work in self.works.values() for problem in work.problems), *self.unclaimed]


def grade(files: Sequence[HandIn], chapter: int, ids: Sequence[str], roster: Roster) -> Grades:
    return _Marker(chapter, ids, roster).grade(files)


class _Marker:
    def __init__(self, chapter: int, ids: Sequence[str], roster: Roster) -> None:
        self.version, self.roster = cache(version), roster
        worth = {id: self.version(id, None).question.worth for id in ids}
        self.grades = Grades(chapter, worth, roster, {student: Work() for student in roster.students})

    def grade(self, files: Sequence[HandIn]) -> Grades:
        self._find_uploaders(files)
        empty = [problem for file in tqdm(files, "Marking", unit="file") for problem in self._take(file)]
        self._tell_of_empty_files(empty, files)
        for student, work in tqdm(self.grades.works.items(), "Comparing", unit="student"):
            work.problems += [*self._about_files(student, work), *self._pointers(student, work)]
        return self.grades

    def _report(self, problem: Problem) -> None:
        (self.grades.works[problem.student].problems if problem.student else self.grades.unclaimed).append(
            problem
        )

    # ── Whose a file is. The id inside decides the marks, and the file's name only says whom to ask.

    def _owner(self, file: HandIn) -> str | None:
        return next((id for id in file.ids if id in self.roster.students), None)

    def _named(self, path: str) -> str | None:
        path = re.sub(r"_\d+_assignsubmission_", "/", path)  # that number is no student id
        names = re.split(r"[/_()]| - |\.\w+$", path)
        return self.roster.named_by([*names, *re.findall(r"[^\W_]*\d[^\W_]*", path)])

    def _find_uploaders(self, files: Sequence[HandIn]) -> None:
        owners: dict[Any, set[str | None]] = {}
        for file in files:
            if file.sender:
                owners.setdefault(file.sender, set()).add(self._owner(file))
        for sender, found in owners.items():
            inside = found - {None}
            is_clear = len(inside) == 1 and sum(inside <= other for other in owners.values()) == 1
            self.grades.uploads[sender] = self._named(sender.prefix) or (inside.pop() if is_clear else None)

    def _uploader(self, file: HandIn) -> str | None:
        return self.grades.uploads.get(file.sender) or self._named(file.path)

    # ── One file.

    def _take(self, file: HandIn) -> Iterator[Problem]:
        """Marks a file. One that holds no work is a problem only if there is no better, so that is yielded."""
        owner, uploader = self._owner(file), self._uploader(file)
        student, work = owner or uploader, self._marked(file, owner or next(iter(file.ids), None))

        def problem(kind: str, text: str, about: str | None = student) -> Problem:
            return Problem(kind, about, text, file.path)

        if file.fault:
            self._report(problem(*file.fault))
        elif not work.best and all(found.kind == NOT_RUN for found in work.problems):
            why = problem(*self._why_empty(file))
            self._report(why) if work.problems else (yield why)
        elif owner is None:
            self._report(problem(*self._why_nobodys(file, work)))
        else:
            self._add(self.grades.works[owner], work, file)
            if uploader not in (None, owner):
                text = (
                    f"The file's name points to {self._who(uploader)}, but its id is that of {self._who(owner)}, "
                    "who gets its marks. Ask both whose work it is."
                )
                self._report(problem(OTHERS_ID, text, uploader))
                self._report(problem(OTHERS_ID, text, owner))

    def _who(self, student: Any) -> str:
        return f"{student} ({name})" if (name := self.roster.students[student]) else student

    def _why_empty(self, file: HandIn) -> tuple[str, str]:
        chapter = self.grades.chapter
        if not file.kind:
            return (
                NO_NOTEBOOK,
                "This is neither a notebook nor the book's file of answers. Ask for the .ipynb file.",
            )
        if file.exercises and not any(id.startswith(f"{chapter}.") for id in file.exercises):
            return OTHER_CHAPTER, f"The file holds no exercise of chapter {chapter}. Ask for the right one."
        if file.is_old:
            return OLDER, (
                "The notebook was last run with an older tslab, such as release 664cef7, which stored no answers. "
                "Ask the student to update tslab, choose Run → Run All Cells, save, and hand it in again."
            )
        if file.kind != BOOK and (file.typed & set(self.grades.worth) or not file.ids):
            return (
                NEVER_RUN,
                f"The notebook's exercises were never run, or their outputs were cleared. {_RUN_AND_SAVE}",
            )
        return (
            NO_ANSWERS,
            "The file holds no answer to the exercises that were set. Ask whether it was saved.",
        )

    def _why_nobodys(self, file: HandIn, work: Work) -> tuple[str, str]:
        earned = f"{work.total or 0:g} of {self.grades.out_of:g}"
        if not file.ids:
            return (
                MISSING_ID,
                f"The file holds no student id. For the numbers in it, its answers would earn {earned}.",
            )
        text = f"The id {file.ids[0]} is not in the class list. For its numbers, the answers would earn {earned}."
        close = difflib.get_close_matches(file.ids[0], self.roster.students, 1, 0.75)
        return UNKNOWN_ID, " ".join([text, *(f"The nearest id is {self._who(id)}." for id in close)])

    def _marked(self, file: HandIn, student: str | None) -> Work:
        work = Work()
        for answer in (answer for answer in file.answers if answer.exercise in self.grades.worth):
            try:
                marked = self._mark(answer, file)
            except Exception:  # an edited answer can fail in any way
                text = "The stored answer is damaged, so it cannot be marked. Ask for the file again."
                work.problems.append(Problem(DAMAGED, student, text, file.path, answer.exercise))
                continue
            if not marked.verdict.attempted:
                continue
            if self._is_own(answer, student, file):
                _keep_better(work, marked)
            else:
                work.problems.append(
                    Problem(OTHER_NUMBERS, student, _other_numbers(marked), file.path, answer.exercise)
                )
        text = f"An answer is typed, but its cell was not run, or could not read it. {_RUN_AND_SAVE}"
        for id in (id for id in self.grades.worth if id in file.typed and id not in {*work.best, *work.held}):
            work.problems.append(Problem(NOT_RUN, student, text, file.path, id))
        return work

    def _mark(self, answer: Answer, file: HandIn) -> Marked:
        question = self.version(answer.exercise, answer.variant).question
        if answer.is_too_long:
            raise ValueError("tslab stores no answer of this length.")
        if file.kind == BOOK and isinstance(question.answer, Worked):
            answer = answer._replace(answer=from_columns(answer.answer))
        return Marked(answer, question, mark(question, answer.answer), file)

    def _is_own(self, answer: Answer, student: str | None, file: HandIn) -> bool:
        """The book cannot draw a student's own numbers, so its shared ones count."""
        if answer.variant == student or (file.kind == BOOK and answer.variant in (None, *VARIANTS)):
            return True
        return answer.variant is None and not self.version(answer.exercise, None).varies

    def _add(self, whole: Work, work: Work, file: HandIn) -> None:
        for marked in work.best.values():
            _keep_better(whole, marked)
        whole.files.append(file)
        # Of an exercise's problems one is enough, and none once an answer to it is marked.
        found = {(p.exercise, p.kind): p for p in [*whole.problems, *work.problems] if p.exercise}
        whole.problems = [p for p in whole.problems if not p.exercise]
        whole.problems += [p for p in found.values() if p.exercise not in whole.best]

    # ── One student.

    def _tell_of_empty_files(self, empty: Sequence[Problem], files: Sequence[HandIn]) -> None:
        senders = {file.path: file.sender for file in files}
        told = {
            *(p.file for p in self.grades.problems),
            *(f.path for w in self.grades.works.values() for f in w.files),
        }
        served = {senders[path] for path in told} | {
            s for s, w in self.grades.works.items() if w.files or w.problems
        }
        # A notebook of this chapter says more than the other files that came with it.
        for problem in sorted(empty, key=lambda p: (p.kind == NO_NOTEBOOK, p.kind == OTHER_CHAPTER)):
            who = {problem.student, senders[problem.file]} - {None}
            if who & served or (not who and problem.kind == NO_NOTEBOOK):
                self.grades.passed_over.append(problem.file)
            else:
                self._report(problem)
                served |= who

    def _about_files(self, student: str, work: Work) -> Iterator[Problem]:
        if len(work.files) > 1:
            text = f"{len(work.files)} files hold answers under this id. The best answer to each exercise counts."
            yield Problem(TWO_HAND_INS, student, text, "\n".join(file.path for file in work.files))
        if not work.files and not work.problems:
            unclaimed = "Some files belong to no known student, and are listed last. One may be theirs."
            yield Problem(
                NO_HAND_IN, student, f"No file has this id. {unclaimed * bool(self.grades.unclaimed)}".strip()
            )

    def _pointers(self, student: str, work: Work) -> Iterator[Problem]:
        for id, marked in work.best.items():
            if (
                marked.verdict.correct
                or not _has_own_numbers(marked.question)
                or not self.version(id, None).varies
            ):
                continue
            others = {
                other: self.version(id, other).question for other in self.roster.students if other != student
            }
            if fitting := _right_for(marked.answer.answer, others):
                text = (
                    "The answer is not right for this student's numbers, and is right for those of "
                    f"{checks.some(fitting)}. That proves nothing: versions often coincide, and so can a slip."
                )
                yield Problem(CLASSMATES, student, text, marked.file.path, id)


def _keep_better(work: Work, marked: Marked) -> None:
    id = marked.answer.exercise
    work.best[id] = max(marked, work.best.get(id, marked), key=lambda m: (m.verdict.correct, m.marks))


def _other_numbers(marked: Marked) -> str:
    earned, variant = f"{marked.marks:g} of {marked.question.worth:g}", marked.answer.variant
    if variant is None:
        return f"The question held the class's numbers, since no id was set. For those, the answer would earn {earned}."
    return f"The question held the numbers of the id {printable(variant)}. For those, the answer would earn {earned}."


def _has_own_numbers(question: Question) -> bool:
    """A wrong word or letter is always right for someone."""
    if isinstance(question.answer, Worked | Program):
        return isinstance(question.answer, Worked)
    return not all(isinstance(value, str) for value in entries(question.answer).values())


def _right_for(answer: Any, questions: Mapping[str, Question]) -> list[str]:
    """Marking a table is slow, so only the nearest classmate's is tried."""
    tables = {
        id: q.answer.table.to_numpy(float).ravel()
        for id, q in questions.items()
        if isinstance(q.answer, Worked)
    }
    if not tables:
        return [id for id, question in questions.items() if is_right(question, answer)]
    texts = re.findall(r"-?\d+(?:[.,]\d+)?", str([sheet["grids"] for sheet in answer["sheets"]]))
    given = np.array([float(text.replace(",", ".")) for text in {*texts, "0"}])
    nearest = min(tables, key=lambda id: np.nansum(np.abs(tables[id][:, None] - given).min(axis=1)))
    return [nearest] * mark(questions[nearest], answer).correct
