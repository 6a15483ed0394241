"""Finding the students in a class list, as a registry office or a lecturer might have typed it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tslab.core.checks import InputError
from tslab.core.speech import joined, say
from tslab.data.opening import read_sheets
from tslab.data.sheet import Sheet, address, as_text, letters

MOST_STUDENTS = 5_000
_TITLE_ROWS = 30  # the headings are looked for in so many rows
# Headings without spaces and punctuation, the surest first.
_ID_HEADINGS = [
    r"(no|nomor)?(nim|nrp|npm|nisn?)(nim|nrp|npm)?(mahasiswa|mhs)?",
    r"student(id|no|number)|id(number|mahasiswa|siswa)|(no|nomor)(induk|pokok|mahasiswa|mhs)\w*|matric\w*",
    r"ids?",
]
_NAME_HEADING = (
    r"(student|full|first|last|given|family|sur)?names?|nama(lengkap|depan|belakang)?(mahasiswa|mhs|siswa)?"
)
_ID_THEN_NAME = re.compile(r"(\S*\d\S*) (\D+)")

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Roster:
    """`students` maps each id to a name. `notes` tell of all that was assumed or left out."""

    students: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def named_by(self, texts: Sequence[str]) -> str | None:
        """The one student whose id, or else whose whole name, is among the texts."""
        words = set(map(bare, texts)) - {""}
        for known in self._by_id, self._by_name:
            if len(found := [id for word in words for id in known.get(word, ())]) == 1:
                return found[0]
        return None

    @cached_property
    def _by_id(self) -> dict[str, list[str]]:
        """A short id could as well be a chapter or a mark."""
        return _grouped((bare(id), id) for id in self.students if len(id) > 3)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        return _grouped((bare(name), id) for id, name in self.students.items())


def words_of(name: str) -> set[str]:
    return {bare(word) for word in re.split(r"[\s_]+", name)} - {""}


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, id in pairs:
        groups.setdefault(key, []).append(id)
    return groups


@dataclass(frozen=True)
class _Layout:
    first_row: int
    id_column: int
    name_columns: Sequence[int]


def read_roster(path: Path, column: str | None = None) -> Roster:
    """`column` is the heading or the letter of the ids' column, for when it cannot be found."""
    sheets = [(sheet, _texts(sheet)) for sheet in read_sheets(path, decimal=".")]
    found = [(sheet, rows, layout) for sheet, rows in sheets if (layout := _by_heading(rows, column))]
    if not found:
        sheet, rows = sheets[0]
        found = [(sheet, rows, _by_content(rows, column, path.name))]
    roster, used = Roster(), [sheet for sheet, _, _ in found]
    for sheet, rows, layout in found:
        _add(roster, sheet, rows, layout)
    roster.notes.extend(
        say("The sheet {name} has no heading for ids, and was left out.").format(name=s.name)
        for s, _ in sheets
        if s not in used
    )
    if not roster.students:
        raise InputError(
            say("{name} lists no student. Put one id in each row, under the heading NIM or id.").format(
                name=path.name
            )
        )
    if len(roster.students) > MOST_STUDENTS:
        raise InputError(
            say("{name} lists over {most_students:,} students. Make one list for each class.").format(
                most_students=MOST_STUDENTS, name=path.name
            )
        )
    return roster


def _texts(sheet: Sheet) -> Rows:
    """'007 and ="007" are two ways in which people make Excel keep zeros."""
    rows = [[re.sub(r"""^'|^="(.*)"$""", r"\1", as_text(cell)).strip() for cell in row] for row in sheet.rows]
    matches = [_ID_THEN_NAME.fullmatch(row[0]) for row in rows]
    if len(rows[0]) == 1 and 2 * sum(map(bool, matches)) >= len(rows):
        return [match.groups() if match else (row[0], "") for row, match in zip(rows, matches, strict=True)]
    return rows


def bare(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _by_heading(rows: Rows, column: str | None) -> _Layout | None:
    for pattern in [re.escape(bare(column))] if column else _ID_HEADINGS:
        for k, row in enumerate(rows[:_TITLE_ROWS]):
            for j, cell in enumerate(row):
                if cell and any(re.fullmatch(pattern, bare(words)) for words in (cell, *cell.split("(")[:2])):
                    names = [i for i, other in enumerate(row) if re.fullmatch(_NAME_HEADING, bare(other))]
                    return _Layout(k + 1, j, names or _name_like(rows[k + 1 :], j))
    return None


def _by_content(rows: Rows, column: str | None, file: str) -> _Layout:
    columns = [[cell for cell in cells if cell] for cells in zip(*rows, strict=True)]
    if column:
        likely = [j for j in range(len(columns)) if letters(j) == column.strip().upper()]
    else:
        likely = [j for j, cells in enumerate(columns) if _are_ids(cells)]
        likely = [j for j in likely if not _counts_rows(columns[j])] or likely
    if len(likely) != 1:
        cause = (
            say('{file} has no column "{column}".').format(file=file, column=column)
            if column
            else say("It is not clear which column of {file} holds the ids.").format(file=file)
        )
        raise InputError(
            joined(cause, say("Head it NIM or id, or give its heading or its letter, as in --column B."))
        )
    return _Layout(0, likely[0], _name_like(rows, likely[0]))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _are_ids(cells: Sequence[str]) -> bool:
    ids = [cell for cell in cells if _has_digit(cell) and not re.search(r"[ @]", cell)]
    return bool(ids) and 2 * len(ids) >= len(cells) and 2 * len(set(ids)) >= len(ids)


def _counts_rows(cells: Sequence[str]) -> bool:
    numbers = [cell.rstrip(".") for cell in cells if cell.rstrip(".").isdecimal()]
    return bool(numbers) and numbers == [str(k) for k in range(1, len(numbers) + 1)]


def _name_like(rows: Rows, id_column: int) -> list[int]:
    lengths = [
        sum(len(cell) for cell in set(cells) if not re.search(r"[\d@]", cell))
        for cells in zip(*rows, strict=True)
    ]
    others = [j for j, length in enumerate(lengths) if length and j != id_column]
    return [max(others, key=lengths.__getitem__)] if others else []


def _add(roster: Roster, sheet: Sheet, rows: Rows, layout: _Layout) -> None:
    def where(place: str) -> str:
        if sheet.separator is not None:
            return place
        return say("{place} of the sheet {name}").format(place=place, name=sheet.name)

    roster.notes.append(
        say("The ids were read from column {column}.").format(column=where(letters(layout.id_column)))
    )
    if any(
        isinstance(cell, float)
        for row in sheet.rows[layout.first_row :]
        for cell in row[layout.id_column :][:1]
    ):
        roster.notes.append(
            say(
                "Some ids are stored as numbers, which have no leading zeros. "
                "If the real ids have them, format the column as Text and type them again."
            )
        )
    for row, id, name in _entries(rows, layout, roster.notes):
        if re.fullmatch(r"\d([.,]\d+)?E\+\d+", id):
            raise InputError(
                say(
                    "The id in cell {cell} is {id}: Excel has rounded it. "
                    "Format the column as Text, and enter the ids again."
                ).format(cell=where(address(row, layout.id_column)), id=id)
            )
        if id in roster.students:
            first = roster.students[id]
            repeat = say("Row {row} repeats the id {id}, which is listed once.").format(row=row + 1, id=id)
            clash = say('It is "{name}" there and "{first}" before.').format(name=name, first=first)
            roster.notes.append(joined(repeat, clash if name and first and name != first else ""))
        roster.students[id] = roster.students.get(id) or name


def _entries(rows: Rows, layout: _Layout, notes: list[str]) -> Iterator[tuple[int, str, str]]:
    cells = [row[layout.id_column] for row in rows[layout.first_row :] if row[layout.id_column]]
    numbered = 2 * sum(map(_has_digit, cells)) >= len(cells)
    spaced = 2 * sum(" " in cell for cell in cells) >= len(cells)
    for k, row in enumerate(rows[layout.first_row :], layout.first_row):
        id = re.sub(r"^(\d+)\.0$", r"\1", row[layout.id_column]).upper()
        is_remark = (numbered and not _has_digit(id)) or (not spaced and re.match(r"[^\W\d]{3,}\W* ", id))
        if id and not is_remark:
            yield k, id, " ".join(row[j] for j in layout.name_columns if row[j])
        elif any(row):
            notes.append(
                say("Row {row} has no id, and was left out: {cells}").format(
                    row=k + 1, cells=", ".join(filter(None, row))[:60]
                )
            )
