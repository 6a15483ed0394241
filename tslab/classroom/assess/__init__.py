"""The commands `key`, `grade`, `quiz` and `paper`, which run a class from the exercises, with no server."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from tslab.classroom.assess.feedback import feedback_pages, for_moodle, page_name
from tslab.classroom.assess.gradebook import book_doubts, gradebook
from tslab.classroom.assess.grades import grade
from tslab.classroom.assess.handins import read_handins
from tslab.classroom.assess.key import key_workbook
from tslab.classroom.assess.papers import ALL, MARKER, paper_names, paper_pages
from tslab.classroom.assess.quiz import MOST_VARIANTS, moodle_quiz
from tslab.classroom.assess.roster import read_roster
from tslab.classroom.assess.versions import chosen, version
from tslab.classroom.assess.worksheet import fill_in, read_worksheet
from tslab.classroom.exercises import questions
from tslab.classroom.publish.chapters import number_of
from tslab.classroom.publish.pages import claim, write
from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.speech import later, say, say_count

_NO_SECRET = later(
    "A student can look up these numbers and their solutions. For marks that count, add --secret WORD."
)


def make_key(chapter: str, students: Path, column: str | None, out: Path, overwrite: bool) -> None:
    number, roster = number_of(chapter), read_roster(students, column)
    _require_free(out, "key.xlsx", overwrite, students)
    _save(out, key_workbook(number, roster), overwrite)
    print(*roster.notes, sep="\n")
    count = len(roster.students)
    wrote = say_count("Wrote {out}, for {count} student.", "Wrote {out}, for {count} students.", count)
    print(wrote.format(out=out, count=count))


def make_grades(
    submissions: Path,
    chapter: str,
    exercises: Sequence[str] | None,
    students: Path,
    column: str | None,
    out: Path,
    overwrite: bool,
    moodle: Path | None,
    feedback: Path | None,
) -> None:
    number, roster = number_of(chapter), read_roster(students, column)
    ids = chosen(exercises) if exercises else list(questions(number))
    if strangers := [id for id in ids if id not in questions(number)]:
        raise InputError(
            say("Exercise {id} is not in chapter {number}. Mark one chapter at a time.").format(
                number=number, id=strangers[0]
            )
        )
    inputs = [students, submissions, *filter(None, [moodle])]
    _require_free(out, "grades.xlsx", overwrite, *inputs)
    filled, archive = out.with_name(f"{out.stem}-moodle.csv"), out.with_name(f"{out.stem}-feedback.zip")
    for path in [filled] * bool(moodle) + [archive] * bool(feedback):
        _require_free(path, path.name, overwrite, *inputs)
    worksheet, files = read_worksheet(moodle) if moodle else None, read_handins(submissions)
    if feedback:
        claim(feedback, [page_name("feedback", student) for student in roster.students], "grade")
    known = worksheet.ids({file.sender for file in files if file.sender}) if worksheet else {}
    grades = grade(files, number, ids, roster, known)
    _save(out, gradebook(grades), overwrite)
    marked = sum(work.total is not None for work in grades.works.values())
    print(*roster.notes, *book_doubts(grades), sep="\n")
    print(
        say("Wrote {out}. Students with marks: {marked} of {count}.").format(
            out=out, marked=marked, count=len(grades.works)
        )
    )
    if kinds := Counter(problem.kind for problem in grades.problems):
        print(say("Read its sheet Problems before you use the marks:"))
        print(*(f"{count:5}  {say(kind)}" for kind, count in kinds.most_common()), sep="\n")
    if worksheet:
        content, notes = fill_in(worksheet, grades)
        _save(filled, content, overwrite)
        print(
            say("Wrote {path}. In Moodle, give it to Upload grading worksheet.").format(path=filled),
            *notes,
            sep="\n",
        )
    if feedback:
        pages = feedback_pages(grades)
        _write_pages(feedback, {page_name("feedback", student): page for student, page in pages.items()})
        print(say("Wrote a page for each student in {folder}.").format(folder=feedback))
        if grades.uploads:
            _save(archive, for_moodle(pages, grades), overwrite)
            print(
                say("Wrote {path}. In Moodle, give it to Upload multiple feedback files in a zip.").format(
                    path=archive
                )
            )


def make_quiz(names: Sequence[str], variants: int, secret: str | None, out: Path, overwrite: bool) -> None:
    ids, variants = chosen(names), checks.whole_number(variants, "--variants", most=MOST_VARIANTS)
    _require_free(out, "quiz.xml", overwrite)
    quiz = moodle_quiz(ids, variants, secret)
    for id, reason in quiz.left_out.items():
        print(say("Exercise {id} was not exported. {reason}").format(id=id, reason=reason))
    if not quiz.counts:
        raise InputError(say("No exercise could be exported, so nothing was written. Name others."))
    _save(out, quiz.content, overwrite)
    if few := [f"{id} ({count})" for id, count in quiz.counts.items() if count < variants]:
        print(
            say("These exercises have fewer than {variants} different versions: {ids}.").format(
                variants=variants, ids=", ".join(few)
            )
        )
    print(
        say("Wrote {out}. Exercises: {exercises}. Questions: {questions}.").format(
            out=out, exercises=len(quiz.counts), questions=sum(quiz.counts.values())
        )
    )
    print(
        say(
            "Import it into Moodle's question bank as Moodle XML. Then add a random question from each category to "
            "a quiz."
        )
    )
    if secret is None:
        print(say(_NO_SECRET))


def make_papers(
    names: Sequence[str], students: Path, column: str | None, secret: str | None, title: str | None, out: Path
) -> None:
    ids, roster = chosen(names), read_roster(students, column)
    claim(out, paper_names(roster), "paper")
    _write_pages(out, paper_pages(ids, roster, secret, title))
    print(*roster.notes, sep="\n")
    if with_code := [id for id in ids if version(id, None).question.needs_code]:
        print(
            say("These exercises need a computer, and their data are only printed: {ids}.").format(
                ids=", ".join(with_code)
            )
        )
    print(
        say("Wrote {path}, with all papers, and a file for each student. Print from a browser.").format(
            path=out / ALL
        )
    )
    print(
        say("Wrote {path}, with the answers and the working. Keep it from the students.").format(
            path=out / MARKER
        )
    )
    if secret is None:
        print(say(_NO_SECRET))


def _require_free(path: Path, example: str, overwrite: bool, *inputs: Path) -> None:
    """Refuse before any work."""
    if any(path.exists() and other.exists() and path.samefile(other) for other in inputs):
        raise InputError(
            say("{path} is the list of students itself, or another input. Give --out another name.").format(
                path=path
            )
        )
    if path.suffix.lower() != Path(example).suffix or path.is_dir():
        raise InputError(
            say("Give --out the name of a file, such as {example}, and not {path}.").format(
                example=example, path=path
            )
        )
    if (path.exists() or path.is_symlink()) and not overwrite:
        raise InputError(
            say("{path} already exists. Choose another name, or add --overwrite to replace it.").format(
                path=path
            )
        )


def _save(path: Path, content: bytes, overwrite: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb" if overwrite else "xb") as file:  # one may have appeared during the work
        file.write(content)


def _write_pages(folder: Path, pages: Mapping[str, str]) -> None:
    for name, page in pages.items():
        write(folder / name, page)
