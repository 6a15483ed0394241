"""Filling in Moodle's offline grading worksheet. Moodle knows its columns by name, so the rest stays as it came."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tslab.classroom.assess.grades import Grades, Work
from tslab.classroom.assess.handins import Sender
from tslab.classroom.assess.roster import bare, words_of
from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.speech import say
from tslab.data.opening import decode
from tslab.data.sheet import MAX_BYTES

# In English and in Indonesian.
_HEADINGS = {
    "identifier": ("Identifier", "Tanda pengenal"),
    "grade": ("Grade", "Nilai"),
    "maximum": ("Maximum Grade", "Nilai maksimum"),
    "comments": ("Feedback comments", "Komentar umpan balik"),
    "name": ("Full name", "Nama lengkap"),
    "id": ("ID number", "Nomor ID"),
}


@dataclass(frozen=True)
class Worksheet:
    rows: Sequence[list[str]]  # the headings first
    columns: dict[str, int]

    def cell(self, row: Sequence[str], name: str) -> str:
        return row[self.columns[name]].strip() if name in self.columns else ""

    def is_of(self, row: Sequence[str], sender: Sender) -> bool:
        """A participant's number holds for one assignment only, so the name beside it must agree."""
        if re.findall(r"\d+$", self.cell(row, "identifier")) != [sender.number]:
            return False
        return sender.is_nameless or words_of(self.cell(row, "name")) <= words_of(sender.name)

    def ids(self, senders: Iterable[Sender]) -> dict[Sender, str]:
        """The student ids that Moodle itself knows, where the worksheet has them."""
        rows = [row for row in self.rows[1:] if self.cell(row, "id")]
        return {s: self.cell(row, "id").upper() for s in senders for row in rows if self.is_of(row, s)}


def read_worksheet(path: Path) -> Worksheet:
    rows = _rows(path)
    found = [bare(heading) for heading in (rows[0] if rows else ())]
    columns = {
        name: found.index(bare(h)) for name, known in _HEADINGS.items() for h in known if bare(h) in found
    }
    if not {"identifier", "grade"} <= set(columns) or any(len(row) != len(found) for row in rows):
        raise InputError(
            say(
                "{name} is not Moodle's grading worksheet, which has the columns Identifier and Grade in every row. "
                "With Moodle in English or Indonesian, choose Download grading worksheet, and give that file unchanged."
            ).format(name=path.name)
        )
    sheet = Worksheet(rows, columns)
    maxima = [sheet.cell(row, "maximum") for row in rows[1:] if "maximum" in columns]
    if {"scale", "skala"} & set(found) or not all(re.fullmatch(r"\d+([.,]\d+)?", most) for most in maxima):
        raise InputError(
            say(
                "{name} does not give a number as every row's maximum grade. "
                "Set the assignment's grade type to Point, and download the worksheet again."
            ).format(name=path.name)
        )
    return sheet


def _rows(path: Path) -> list[list[str]]:
    """None, of a file that is no text."""
    with path.open("rb") as file:
        try:
            text = decode(file.read(MAX_BYTES), path.name)[0].removeprefix("\ufeff")
        except InputError:
            return []
    csv.field_size_limit(MAX_BYTES)  # a column may hold what a student typed online
    separator = max(",;\t", key=text.partition("\n")[0].count)
    return [
        row for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) if "".join(row).strip()
    ]


def fill_in(sheet: Worksheet, grades: Grades) -> tuple[bytes, list[str]]:
    """The worksheet with the marks, and what to tell the lecturer. A grade or a comment that is there stays."""
    rows, told = [list(row) for row in sheet.rows], dict[str, list[str]]()
    students = [_student(sheet, row, grades) for row in rows[1:]]
    for row, student in zip(rows[1:], students, strict=True):
        work = grades.works[student] if student and students.count(student) == 1 else None
        if why := _why_left(work, sheet.cell(row, "grade")):
            told.setdefault(why, []).append(sheet.cell(row, "name") or sheet.cell(row, "identifier"))
        elif work and work.total is not None:
            row[sheet.columns["grade"]] = _scaled(work.total, grades.out_of, sheet.cell(row, "maximum"))
            if "comments" in sheet.columns and not sheet.cell(row, "comments"):
                line = say("Exercise {id}: {marks:g}/{worth:g}")
                marks = (
                    line.format(id=id, marks=work.marks(id), worth=worth)
                    for id, worth in grades.worth.items()
                )
                row[sheet.columns["comments"]] = "; ".join(marks)
    if lost := [id for id, work in grades.works.items() if work.best and id not in students]:
        told[say("These students have marks, but no row: {names}.")] = lost
    notes = [why.format(names=checks.some(names, 10)) for why, names in told.items()]
    if "maximum" not in sheet.columns:
        notes.append(
            say("The worksheet gives no maximum grade, so the grades are out of {out_of:g}.").format(
                out_of=grades.out_of
            )
        )
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig"), notes


def _why_left(work: Work | None, grade: str) -> str:
    """In Moodle, a total that lacks a mark would look like a low grade."""
    if grade not in ("", "-"):
        return say("These rows had a grade already, and keep it: {names}.")
    if work is None:
        return say(
            "These rows stay blank, since they could not be matched to one student of the class list: {names}."
        )
    if not work.is_settled:
        return say("These rows stay blank until you have settled their problems: {names}.")
    return ""


def _student(sheet: Worksheet, row: Sequence[str], grades: Grades) -> str | None:
    if (id := sheet.cell(row, "id").upper()) in grades.works:
        return id
    for sender, student in grades.uploads.items():
        if sheet.is_of(row, sender):
            return student
    return grades.roster.named_by([sheet.cell(row, "name")])


def _scaled(total: float, out_of: float, maximum: str) -> str:
    """With the decimal sign of the worksheet's language."""
    most = float(maximum.replace(",", ".")) if maximum else out_of
    return f"{total / out_of * most:.2f}".replace(".", "," if "," in maximum else ".")
