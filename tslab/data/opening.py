"""From a path or an open file to sheets of raw cells. The content decides the kind, not the name."""

import codecs
import difflib
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.speech import joined, later, say
from tslab.data import DATA_SETS
from tslab.data.delimited import SAMPLE, split_text
from tslab.data.markup import is_markup, read_markup
from tslab.data.sheet import MAX_BYTES, Sheet, as_text
from tslab.data.workbooks import is_workbook, read_workbook

Source = str | os.PathLike | IO


def read_sheets(
    source: Source,
    sheet: str | int | None = None,
    *,
    decimal: str | None = None,
    percent_signs: bool = False,
    skip_large: bool = False,
) -> list[Sheet]:
    """The visible sheets that hold anything, or only the one named or numbered (from 1) by `sheet`.

    There is always at least one. `decimal` settles whether a line such as 12,5 is one number or two.
    With `percent_signs`, a cell that holds 0.25 and is formatted as a percentage becomes the text "25%".
    With `skip_large`, a sheet that is too large is an error only if no other holds anything.
    """
    content, name = _content(source), name_of(source)
    if isinstance(content, bytes) and is_workbook(content):
        sheets = read_workbook(content, name, sheet, percent_signs)
        if sheets and sheets[0].unread and not skip_large:
            raise InputError(sheets[0].unread[0])
    else:
        text, notes = (content, ()) if isinstance(content, str) else decode(content, name)
        found = read_markup(text, name) if is_markup(text) else split_text(text, name, decimal)
        sheets = [replace(found, notes=(*notes, *found.notes))]
    if not (sheets := [_unpacked(found) for found in sheets if len(found.cells)]):
        what = name if sheet is None else say("The sheet {sheet!r} of {name}").format(sheet=sheet, name=name)
        raise InputError(
            say("{what} is empty. Check that you saved your work, and that this is the right file.").format(
                what=what
            )
        )
    return sheets


def name_of(source: Source) -> str:
    """The file's name for messages."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else say("the file")


def _content(source: Source) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        content: bytes | str = _from_disk(os.fsdecode(source))
    elif hasattr(source, "read"):
        content = _from_stream(source)
    else:
        raise InputError(
            say('Give the name of a file in quotes, such as "sales.xlsx", but this is {source}.').format(
                source=checks.shown(source)
            )
        )
    if len(content) > MAX_BYTES:
        raise _too_large(name_of(source))
    return content


def _from_stream(stream: IO) -> bytes | str:
    try:
        content = stream.read(MAX_BYTES + 1)
        if not content and getattr(stream, "seekable", bool)():  # the cell is being run a second time
            stream.seek(0)
            content = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            say(
                'The open file cannot be read ({error}). Give its name instead, or open it with mode "rb".'
            ).format(error=error)
        ) from None
    return content if isinstance(content, str) else bytes(content or b"")


def _from_disk(name: str) -> bytes:
    if name.lower().startswith(("http://", "https://")):
        raise InputError(
            say("tslab reads files on your computer, not web addresses. Download the file first.")
        )
    if "\n" in name and re.search(r"[,;]|\d\n\d", name):
        raise InputError(say("This is the data itself, and not a file's name. Give it as io.StringIO(text)."))
    path = checks.file_path(name)
    try:
        if not path.is_file():
            raise InputError(_not_found(path))
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            say("{name} cannot be opened ({reason}). If it is open in Excel, close it and try again.").format(
                name=path.name, reason=error.strerror
            )
        ) from None


def _not_found(path: Path) -> str:
    if path.is_dir():
        return say("{path} is a folder, not a file. Add the name of the file.").format(path=path)
    if path.stem in DATA_SETS and not path.suffix:
        return say(
            'There is no file {path}. For the data set of that name, write ts.datasets.load("{stem}").'
        ).format(path=path, stem=path.stem)
    folder = path.absolute().parent
    names = [other.name for other in folder.iterdir()] if folder.is_dir() else []
    below = [f"{name}/{path.name}" for name in names if os.path.isfile(folder / name / path.name)]  # noqa: PTH113
    close = below or difflib.get_close_matches(path.name, names, n=1)
    meant = close and (close[0] if path.is_absolute() else (path.parent / close[0]).as_posix())
    remedy = (
        say("Did you mean {meant!r}?").format(meant=meant)
        if close
        else say("Put the file there, or give its whole path.")
    )
    return say("The file {name!r} was not found in the folder {folder}. {remedy}").format(
        folder=folder, remedy=remedy, name=path.name
    )


def _too_large(name: str) -> InputError:
    return InputError(
        say(
            "{name} is too large: the limit is {most} MB. "
            "Copy only the rows and columns that you need into a new file."
        ).format(name=name, most=MAX_BYTES // 10**6)
    )


def _unpacked(sheet: Sheet) -> Sheet:
    """Excel leaves whole CSV lines in column A when the file's separator is not the computer's."""
    column = sheet.cells[:, 0]
    if sheet.cells.codes.shape[1] > 1 or not _look_like_csv(
        [as_text(c) for c in column[:SAMPLE].values if c is not None]
    ):
        return sheet
    split = split_text("\n".join(map(as_text, column.values)), sheet.name, None)
    if split.separator not in (",", ";"):
        return sheet
    notes = (*sheet.notes, say("Column A held whole lines, which were split into columns."))
    return replace(split, notes=notes, unread=sheet.unread)


def _look_like_csv(lines: Sequence[str]) -> bool:
    split = [line for line in lines if "," in line or ";" in line]
    return (
        2 * len(split) > len(lines) and any(map(str.isalpha, split[0])) and any(map(str.isdigit, split[-1]))
    )


# ── From bytes to text, in the encodings that Windows, Excel and the web use.

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_KINDS = {
    b"%PDF": later("a PDF"),
    b"\x89PNG": later("a picture"),
    b"\xff\xd8\xff": later("a picture"),
    b"\x1f\x8b": later("a compressed file"),
    b"Rar!": later("a compressed file"),
    b"$FL2": later("an SPSS file"),
}
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 26), 27)]


def decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note when its encoding was a guess."""
    kind = next((kind for start, kind in _OTHER_KINDS.items() if content.startswith(start)), "")
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes = (say("The text is not UTF-8, so it was read as Windows-1252."),)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text and text.count("\x00") < len(text) / 50:  # padding that some databases leave
        text = text.replace("\x00", "")
    if kind or any(control in text for control in _CONTROLS):
        fault = (
            say("{name} is {kind}, so it cannot be read as a table.")
            if kind
            else say("{name} is damaged or not a text file, so it cannot be read as a table.")
        )
        remedy = say("Save the data as .xlsx or .csv, and read that file.")
        raise InputError(joined(fault.format(name=name, kind=say(kind)), remedy))
    return text, notes


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every second byte.
    even, odd = content[:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0) > len(even) / 2:
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) else None
