"""Reading what a class handed in: a folder or a zip of notebooks, and of the book's answer files.

Nothing is run or unpacked to disk, and a file that cannot be read spoils no other.
"""

import ast
import io
import json
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from tqdm import tqdm

from tslab.classroom.exercises import stored, student_id
from tslab.classroom.exercises.answers import plain
from tslab.classroom.exercises.stored import Answer
from tslab.core.checks import InputError
from tslab.core.speech import later, say

MOST_FILES, MOST_BYTES, LARGEST_FILE = 10_000, 2_000_000_000, 50_000_000
MOST_INNER_FILES, MOST_INNER_BYTES = 500, 100_000_000  # in a zip that a student made
MOST_ANSWERS = 50  # different ones to one exercise, in one file

NOTEBOOK, BOOK = later("notebook"), later("book")
DAMAGED, TOO_LARGE, NEWER = later("damaged file"), later("too large"), later("newer tslab")
_BOOK_FORMAT, _BOOK_VERSION = "tslab answers", 1
_MOODLE = re.compile(r"([^/]*?)_(\d+)_assignsubmission_file(?:_?/|_)")
_LITTER = re.compile(r"(^|/)(\.[^/.]|__MACOSX/|__pycache__/|~\$|(desktop\.ini|Thumbs\.db)$)")


class Sender(NamedTuple):
    """Who uploaded a file to Moodle. `number` is no student id, and `prefix` begins the name of each file."""

    name: str
    number: str
    prefix: str

    @property
    def is_nameless(self) -> bool:
        """Under blind marking."""
        return self.name.casefold() in ("participant", "peserta")


class Typed(NamedTuple):
    """An answer in a cell's code: its value if it is made of plain numbers and words, and the cell's error."""

    value: Any
    error: str


@dataclass
class HandIn:
    """`kind` is empty for a file that is neither a notebook nor the book's. `fault` is a problem and its sentence.

    `ids` are all that it names, the likeliest first. `exercises` are those that it sets or answers, and `typed`
    those with an answer in a cell's code. `error` is the name of the first that stopped a cell. `is_old` says that
    its checks were run, and stored nothing.
    """

    path: str
    kind: str = ""
    fault: tuple[str, str] | None = None
    ids: list[str] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    exercises: set[str] = field(default_factory=set)
    typed: dict[str, Typed] = field(default_factory=dict)
    error: str = ""
    is_old: bool = False

    @property
    def sender(self) -> Sender | None:
        found = _MOODLE.search(self.path)
        return Sender(found[1], found[2], found[0]) if found else None


# ── The files.


class _File(NamedTuple):
    path: str
    size: int
    open: Callable[[], IO[bytes]]


class _Refused(Exception):
    """A problem, and its sentence."""


def read_handins(source: Path) -> list[HandIn]:
    if source.is_dir():
        return _read_all(_in_folder(source), source)
    if not source.exists():
        raise InputError(
            say("There is no {source}. Give the folder or the zip file that holds the hand-ins.").format(
                source=source
            )
        )
    if source.suffix.lower() in (".ipynb", ".json"):
        return _read_all([_File(source.name, source.stat().st_size, partial(_open_plain, source))], source)
    try:
        with zipfile.ZipFile(source) as archive:
            return _read_all(_in_zip(archive), source)
    except (zipfile.BadZipFile, UnicodeError, NotImplementedError):
        raise InputError(
            say(
                "{source} is not a whole zip file. Download it again, or unpack it and give its folder."
            ).format(source=source)
        ) from None


def _read_all(files: Sequence[_File], source: Path) -> list[HandIn]:
    if len(files) > MOST_FILES or _size(files) > MOST_BYTES:
        raise InputError(
            say(
                "{source} holds more than {most_files:,} files or {size} GB. "
                "Give the hand-ins of one assignment at a time."
            ).format(source=source, most_files=MOST_FILES, size=MOST_BYTES // 10**9)
        )
    if not files:
        raise InputError(
            say("{source} holds no files. Give the folder or the zip file that holds the hand-ins.").format(
                source=source
            )
        )
    # Google Drive, or the lecturer, may have put the class's zip in a folder.
    if len(files) == 1 and source.is_dir() and files[0].path.lower().endswith(".zip"):
        return read_handins(source / files[0].path)
    reader, in_order = _Reader(room=MOST_BYTES - _size(files)), sorted(files, key=lambda file: file.path)
    reading = tqdm(in_order, say("Reading"), unit=say("file"))
    return [found for file in reading for found in reader.read(file)]


def _size(files: Sequence[_File]) -> int:
    """A file that is too large in itself is never read."""
    return sum(file.size for file in files if file.size <= LARGEST_FILE)


def _in_folder(folder: Path) -> list[_File]:
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _LITTER.search(f"{name}/")]
        for path in (Path(parent, name) for name in names if not _LITTER.search(name)):
            files.append(
                _File(path.relative_to(folder).as_posix(), path.lstat().st_size, partial(_open_plain, path))
            )
        if len(files) > MOST_FILES:
            break
    return files


def _open_plain(path: Path) -> IO[bytes]:
    if path.is_symlink() or not path.is_file():
        raise _Refused(
            DAMAGED, say("This is a link, and not a file, so it was not opened. Ask for the file itself.")
        )
    return path.open("rb")


def _in_zip(archive: zipfile.ZipFile, outer: str = "") -> list[_File]:
    def opened(entry: zipfile.ZipInfo) -> IO[bytes]:
        # Other kinds of packing cannot be unpacked a little at a time.
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _Refused(
                DAMAGED,
                say("The file has a password, or is packed in an unusual way. Ask for the file itself."),
            )
        return archive.open(entry)

    named = ((entry.filename.replace("\\", "/"), entry) for entry in archive.infolist())
    return [
        _File(outer + name, entry.file_size, partial(opened, entry))
        for name, entry in named
        if not (name.endswith("/") or _LITTER.search(name))
    ]


@dataclass
class _Reader:
    room: int  # the bytes that students' own zips may still unpack to

    def read(self, file: _File, opens_zips: bool = True) -> list[HandIn]:
        path, ending = printable(file.path), file.path.rpartition(".")[2].lower()
        try:
            if ending == "zip" and opens_zips:
                return self._inner(_content(file), path) or [HandIn(path)]
            if ending in ("ipynb", "json") or _looks_like_json(file):
                return [_hand_in(json.loads(_content(file)), path)]
            return [HandIn(path)]
        except _Refused as refusal:
            return [HandIn(path, fault=(refusal.args[0], refusal.args[1]))]
        except Exception:  # damage can show itself as any error
            return [HandIn(path, fault=(DAMAGED, say("The file is damaged or cut short. Ask for it again.")))]

    def _inner(self, content: bytes, path: str) -> list[HandIn]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = _in_zip(archive, f"{path}/")
            if len(files) > MOST_INNER_FILES or _size(files) > min(MOST_INNER_BYTES, self.room):
                raise _Refused(
                    TOO_LARGE, say("This zip holds too much to be read. Ask for the notebook alone.")
                )
            self.room -= _size(files)
            return [found for file in files for found in self.read(file, opens_zips=False)]


def _looks_like_json(file: _File) -> bool:
    """Google Drive drops a notebook's ending, and Windows may add .txt."""
    with file.open() as stream:
        return bool(re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', stream.read(64)))


def _content(file: _File) -> bytes:
    if file.size > LARGEST_FILE:
        size = LARGEST_FILE // 10**6
        raise _Refused(
            TOO_LARGE,
            say("The file is over {size} MB, so it was not read. Ask for a smaller one.").format(size=size),
        )
    with file.open() as stream:
        return stream.read(file.size)


def printable(text: str, longest: int = 500) -> str:
    """A student's text, without the signs that no workbook or page can hold."""
    text = "".join(sign if sign.isprintable() else " " for sign in text[: longest + 1])
    return text if len(text) <= longest else f"{text[:longest]}…"


# ── What a file holds.

_STUDENT = re.compile(r"""^student *= *(?:(["'])(.*?)\1|(\d+))""", re.MULTILINE)
_EXERCISE = r"""\w+\.exercise\( *["']0*(?P<id>\d+\.\d+)[^)]{0,200}\)?"""
_SET_OR_CHECKED = re.compile(
    rf"\b(?:(?:(?P<name>\w+) *= *)?{_EXERCISE}|(?P<used>\w+)(?=\.check\())(?:\.check\((?P<given>[^)]{{0,1000}}))?"
)
_NO_ANSWER = re.compile(r"""\b\w+ *=|\.\.\.|[\s"',()\[\]]""")
_STUB = re.compile(r"\bdef \w+\([^)]{0,200}\):\s*return \.\.\.")


def _hand_in(content: Any, path: str) -> HandIn:
    if isinstance(content, dict) and content.get("format") == _BOOK_FORMAT:
        student, answers = _record(content, _BOOK_VERSION)
        found = HandIn(path, BOOK, ids=[student] if student else [], answers=answers)
    elif (isinstance(content, dict) and "cells" in content) or path.lower().endswith(".ipynb"):
        found = _notebook(content["cells"], path)
    else:
        return HandIn(path)
    found.exercises |= {answer.exercise for answer in found.answers}
    different = {
        json.dumps(answer): answer for answer in found.answers if answer.answer is not None or answer.unread
    }
    found.answers = list(different.values())
    if max(Counter(answer.exercise for answer in found.answers).values(), default=0) > MOST_ANSWERS:
        raise _Refused(
            TOO_LARGE,
            say("The file holds over {most_answers} answers to one exercise. Ask for a tidy one.").format(
                most_answers=MOST_ANSWERS
            ),
        )
    return found


def _record(record: dict[str, Any], newest: int) -> tuple[str | None, list[Answer]]:
    if record["version"] > newest:
        raise _Refused(NEWER, say("A newer tslab saved this file. Update your tslab, and mark again."))
    # JSON can name half of a character, which no page or workbook can hold.
    record = json.loads(json.dumps(record, ensure_ascii=False).encode(errors="replace"))
    answers = [
        Answer(str(e["exercise"]), _id(e["variant"]), e["answer"], printable(e.get("unread", "")))
        for e in record["answers"]
    ]
    return _id(record["student"]), answers


def _id(student: object) -> str | None:
    return (id := student_id(student)) and printable(id, 100)


def _notebook(cells: list[dict[str, Any]], path: str) -> HandIn:
    """The answers are in the outputs. The code is only searched, to say why an answer is not there."""
    found, stored_ids = HandIn(path, NOTEBOOK), []
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        if (record := output.get("data", {}).get(stored.MIME)) is not None:
            student, answers = _record(record, stored.VERSION)
            stored_ids += [student, *(answer.variant for answer in answers)]
            found.answers += answers
    names, set_ids = dict[str, str](), list[str | None]()
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        source, outputs = re.sub(r"#.*", "", "".join(cell["source"])[:20_000]), cell.get("outputs", [])
        error = next((printable(str(output["ename"]), 50) for output in outputs if "ename" in output), "")
        found.error = found.error or error
        set_ids += [_id(text or number) for _, text, number in _STUDENT.findall(source)]
        for call in _SET_OR_CHECKED.finditer(source):
            if not (id := call["id"] or names.get(call["used"])):
                continue
            found.exercises.add(id)
            if call["given"] is None:
                names[call["name"]] = id
                continue
            found.is_old |= not stored_ids and any(
                out.get("output_type") == "execute_result" for out in outputs
            )
            if _NO_ANSWER.sub("", call["given"]) and not _STUB.search(source):
                found.typed[id] = Typed(_literal(call["given"]), error)
    used = (id for id, _ in Counter(stored_ids).most_common())
    found.ids = [id for id in dict.fromkeys([*reversed(set_ids), *used]) if id]
    return found


def _literal(arguments: str) -> Any:
    """None for anything that would have to be run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            call: Any = ast.parse(f"check({arguments})", mode="eval").body
        unnamed = [ast.literal_eval(value) for value in call.args]
        named = {word.arg: ast.literal_eval(word.value) for word in call.keywords}
        return plain(named or (unnamed if unnamed[1:] else unnamed[0]))
    except Exception:
        return None
