"""From hand-ins to marks: whose each file is, what each answer earns, and what the lecturer must look at."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from tslab.classroom.assess.handins import BOOK, DAMAGED, HandIn, Sender
from tslab.classroom.assess.roster import Roster, words_of
from tslab.classroom.assess.versions import version
from tslab.classroom.exercises.answers import has_numbers, is_right, spelled
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Question
from tslab.classroom.exercises.stored import Answer, from_columns, mark
from tslab.classroom.publish.exercises import VARIANTS
from tslab.core import checks
from tslab.core.speech import joined, later, say
from tslab.fits.result import Worked
from tslab.output.reports import Verdict

NO_HAND_IN, TWO_HAND_INS, NO_NOTEBOOK = later("no hand-in"), later("two hand-ins"), later("no notebook")
MISSING_ID, UNKNOWN_ID, OTHERS_ID = later("missing id"), later("unknown id"), later("another student's id")
NEVER_RUN, OLDER, NO_ANSWERS, OTHER_CHAPTER = (
    later("never run"),
    later("older tslab"),
    later("no answers"),
    later("other chapter"),
)
NOT_RUN, NOT_READ, OTHER_NUMBERS = later("answer not run"), later("answer not read"), later("other numbers")
CLASSMATES = later("fits a classmate's numbers")
_RUN_AND_SAVE = later("Ask the student to choose Run → Run All Cells, save, and hand it in again.")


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

    @property
    def words(self) -> str:
        """The answer on one line. The book stores a chosen word in English, whatever it showed."""
        return self.answer._replace(answer=_spelled(self.answer.answer)).words


def _spelled(answer: Any) -> Any:
    if isinstance(answer, Mapping):
        return {name: _spelled(part) for name, part in answer.items()}
    return spelled(answer) if isinstance(answer, str) else answer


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

    @property
    def is_settled(self) -> bool:
        """Whether the total can go to the student as it is."""
        is_open = any(problem.kind in (OTHERS_ID, NOT_RUN) for problem in self.problems)
        return bool(self.best) and not self.held and not is_open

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
    uploads: dict[Sender, str | None] = field(default_factory=dict)

    @property
    def out_of(self) -> float:
        return sum(self.worth.values())

    @property
    def problems(self) -> list[Problem]:
        return [*(problem for work in self.works.values() for problem in work.problems), *self.unclaimed]


def grade(
    files: Sequence[HandIn], chapter: int, ids: Sequence[str], roster: Roster, known: Mapping[Sender, str]
) -> Grades:
    """`known` gives the ids that Moodle has for the senders."""
    return _Marker(chapter, ids, roster).grade(files, known)


class _Marker:
    def __init__(self, chapter: int, ids: Sequence[str], roster: Roster) -> None:
        self.version, self.roster = cache(version), roster
        worth = {id: self.version(id, None).question.worth for id in ids}
        self.grades = Grades(chapter, worth, roster, {student: Work() for student in roster.students})

    def grade(self, files: Sequence[HandIn], known: Mapping[Sender, str]) -> Grades:
        self._find_uploaders(files, known)
        marking = tqdm(files, say("Marking"), unit=say("file"))
        empty = [problem for file in marking for problem in self._take(file)]
        self._tell_of_empty_files(empty, files)
        for student, work in tqdm(self.grades.works.items(), say("Comparing"), unit=say("student")):
            work.problems += [*self._about_files(student, work), *self._pointers(student, work)]
        return self.grades

    def _report(self, problem: Problem) -> None:
        listed = self.grades.works[problem.student].problems if problem.student else self.grades.unclaimed
        listed.append(problem)

    # ── Whose a file is. The id inside decides the marks, and the file's name only says whom to ask.

    def _owner(self, file: HandIn) -> str | None:
        return next((id for id in file.ids if id in self.roster.students), None)

    def _named(self, path: str) -> str | None:
        path = re.sub(r"_\d+_assignsubmission_", "/", path)  # that number is no student id
        names = re.split(r"[/_()]| - |\.\w+$", path)
        return self.roster.named_by([*names, *re.findall(r"[^\W_]*\d[^\W_]*", path)])

    def _find_uploaders(self, files: Sequence[HandIn], known: Mapping[Sender, str]) -> None:
        owners: dict[Sender, set[str]] = {}
        for file in files:
            if file.sender:
                owners.setdefault(file.sender, set()).update(filter(None, [self._owner(file)]))
        for sender, inside in owners.items():
            named = known[sender] if known.get(sender) in self.roster.students else self._named(sender.prefix)
            is_clear = len(inside) == 1 and sum(inside <= other for other in owners.values()) == 1
            by_id = [id for id in inside if is_clear and not self._is_someone_else(sender, id)]
            self.grades.uploads[sender] = named or next(iter(by_id), None)

    def _is_someone_else(self, sender: Sender, owner: str) -> bool:
        """Moodle may spell a name otherwise. It is another's if it shares a word with a classmate's, and none here."""
        words = {word for word in words_of(sender.name) if len(word) > 2 and not sender.is_nameless}
        alike = [id for id, name in self.roster.students.items() if words & words_of(name)]
        return bool(alike) and owner not in alike

    def _uploader(self, file: HandIn) -> str | None:
        return (file.sender and self.grades.uploads[file.sender]) or self._named(file.path)

    def _disputes(self, file: HandIn, owner: str) -> Iterator[Problem]:
        uploader, sender = self._uploader(file), file.sender
        if sender and not self.grades.uploads[sender] and self._is_someone_else(sender, owner):
            who = sender.name
        elif uploader not in (None, owner):
            who = self._who(uploader)
        else:
            return
        text = say(
            "The file seems to come from {who}, but its id is that of {owner}, in whose row it "
            "counts for now. Ask both whose work it is."
        ).format(who=who, owner=self._who(owner))
        for student in filter(None, dict.fromkeys([owner, uploader])):
            yield Problem(OTHERS_ID, student, text, file.path)

    # ── One file.

    def _take(self, file: HandIn) -> list[Problem]:
        """Marks a file. One that holds no work is a problem only if there is no better, so that is returned."""
        owner = self._owner(file)
        student, work = owner or self._uploader(file), self._marked(file, owner or next(iter(file.ids), None))
        if file.fault:
            kind, text = file.fault
        elif not work.best and all(problem.kind == NOT_RUN for problem in work.problems):
            kind, text = self._why_empty(file)
            if not work.problems:
                return [Problem(kind, student, text, file.path)]
        elif owner is None:
            kind, text = self._why_nobodys(file, work)
        else:
            self._add(self.grades.works[owner], work, file)
            for problem in self._disputes(file, owner):
                self._report(problem)
            return []
        self._report(Problem(kind, student, text, file.path))
        return []

    def _who(self, student: Any) -> str:
        return f"{student} ({name})" if (name := self.roster.students[student]) else student

    def _why_empty(self, file: HandIn) -> tuple[str, str]:
        chapter = self.grades.chapter
        if not file.kind:
            return (
                NO_NOTEBOOK,
                say("This is neither a notebook nor the book's file of answers. Ask for the .ipynb file."),
            )
        if file.exercises and not any(id.startswith(f"{chapter}.") for id in file.exercises):
            return OTHER_CHAPTER, say(
                "The file holds no exercise of chapter {chapter}. Ask for the right one."
            ).format(chapter=chapter)
        if file.is_old:
            return OLDER, (
                say(
                    "The notebook was last run with an older tslab, such as release 664cef7, which stored no answers. "
                    "Ask the student to update tslab, choose Run → Run All Cells, save, and hand it in again."
                )
            )
        if file.kind != BOOK and (set(file.typed) & set(self.grades.worth) or not file.ids):
            if file.error:
                return NEVER_RUN, _failed(file.error)
            text = say("The notebook's exercises were never run, or their outputs were cleared.")
            return NEVER_RUN, joined(text, say(_RUN_AND_SAVE))
        return (
            NO_ANSWERS,
            say("The file holds no answer to the exercises that were set. Ask whether it was saved."),
        )

    def _why_nobodys(self, file: HandIn, work: Work) -> tuple[str, str]:
        earned = {"marks": work.total or 0, "worth": self.grades.out_of}
        if not file.ids:
            return (
                MISSING_ID,
                say(
                    "The file holds no student id. For the numbers in it, its answers would earn {marks:g} of "
                    "{worth:g}."
                ).format(**earned),
            )
        text = say(
            "The id {id} is not in the class list. For its numbers, the answers would earn {marks:g} of {worth:g}."
        ).format(id=file.ids[0], **earned)
        close = difflib.get_close_matches(file.ids[0], self.roster.students, 1, 0.75)
        return UNKNOWN_ID, joined(
            text, *(say("The nearest id is {id}.").format(id=self._who(id)) for id in close)
        )

    def _marked(self, file: HandIn, student: str | None) -> Work:
        work = Work()

        def tell(kind: str, text: str, id: str) -> None:
            work.problems.append(Problem(kind, student, text, file.path, id))

        for answer in (answer for answer in file.answers if answer.exercise in self.grades.worth):
            try:
                marked = self._mark(answer, file)
            except Exception:  # an edited answer can fail in any way
                tell(DAMAGED, say("The stored answer is damaged. Ask for the file again."), answer.exercise)
                continue
            if answer.unread:
                tell(
                    NOT_READ,
                    say("The answer could not be read. The student was told: {unread}").format(
                        unread=answer.unread
                    ),
                    answer.exercise,
                )
            elif not (marked.verdict.attempted or isinstance(marked.question.answer, Worked)):
                continue
            elif self._is_own(answer, student, file):
                _keep_better(work, marked)
            else:
                tell(OTHER_NUMBERS, _other_numbers(marked), answer.exercise)
        for id in (id for id in self.grades.worth if id in file.typed and id not in work.held):
            typed, best = self._as_typed(file, id, student), work.best.get(id)
            if best is None and (error := file.typed[id].error):
                tell(NOT_RUN, _failed(error), id)
            elif best is None or (typed and typed.marks > best.marks):
                text = say("An answer was typed, and its cell was not run after that.")
                if typed:
                    earned = say("As typed, it would earn {marks:g} of {worth:g}.")
                    text = joined(text, earned.format(marks=typed.marks, worth=typed.question.worth))
                tell(NOT_RUN, joined(text, say(_RUN_AND_SAVE)), id)
        return work

    def _as_typed(self, file: HandIn, id: str, student: str | None) -> Marked | None:
        value = file.typed[id].value
        if value is None or isinstance(self.version(id, None).question.answer, Worked | Program):
            return None
        return self._mark(Answer(id, student, value), file)

    def _mark(self, answer: Answer, file: HandIn) -> Marked:
        question = self.version(answer.exercise, answer.variant).question
        if answer.is_too_long:
            raise ValueError("tslab stores no answer of this length.")
        if file.kind == BOOK and answer.answer is not None and isinstance(question.answer, Worked):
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
        # Of an exercise's problems one is enough, and none once it has an answer that makes up for it.
        found = {(p.exercise, p.kind): p for p in [*whole.problems, *work.problems] if p.exercise}
        whole.problems = [p for p in whole.problems if not p.exercise]
        for problem in found.values():
            best = whole.best.get(problem.exercise)
            whole.problems += [problem] * (not best or (problem.kind == NOT_RUN and not best.verdict.correct))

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
            text = say(
                "{count} files hold answers under this id. The best answer to each exercise counts."
            ).format(count=len(work.files))
            yield Problem(TWO_HAND_INS, student, text, "\n".join(file.path for file in work.files))
        if not work.files and not work.problems:
            unclaimed = say("Some files belong to no known student, and are listed last. One may be theirs.")
            text = joined(say("No file has this id."), unclaimed * bool(self.grades.unclaimed))
            yield Problem(NO_HAND_IN, student, text)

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
                text = say(
                    "The answer is not right for this student's numbers, and is right for those of "
                    "{fitting}. That proves nothing: versions often coincide, and so can a slip."
                ).format(fitting=checks.some(fitting))
                yield Problem(CLASSMATES, student, text, marked.file.path, id)


def _keep_better(work: Work, marked: Marked) -> None:
    id = marked.answer.exercise
    work.best[id] = max(marked, work.best.get(id, marked), key=lambda m: (m.verdict.correct, m.marks))


def _failed(error: str) -> str:
    return say(
        "A cell stopped with {error}, so no answer was stored. Ask the student to mend it and run all cells."
    ).format(error=error)


def _other_numbers(marked: Marked) -> str:
    earned, variant = {"marks": marked.marks, "worth": marked.question.worth}, marked.answer.variant
    if variant is None:
        return say(
            "The question held the class's numbers, since no id was set. For those, the answer would earn {marks:g} "
            "of {worth:g}."
        ).format(**earned)
    return say(
        "The question held the numbers of the id {variant}. For those, the answer would earn {marks:g} of {worth:g}."
    ).format(variant=variant, **earned)


def _has_own_numbers(question: Question) -> bool:
    """A wrong word or letter is always right for someone."""
    if isinstance(question.answer, Worked | Program):
        return isinstance(question.answer, Worked)
    return has_numbers(question)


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
