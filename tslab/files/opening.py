"""From a path or an open file to sheets of raw cells. The content decides the kind, not the name."""

import difflib
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.files.decoding import decode
from tslab.files.delimited import split_text
from tslab.files.markup import is_markup, read_markup
from tslab.files.sheet import MAX_BYTES, Sheet, as_text
from tslab.files.workbooks import is_workbook, read_workbook

Source = str | os.PathLike | IO


def read_sheets(
    source: Source, sheet: str | int | None = None, *, decimal: str | None = None, percent_signs: bool = False
) -> list[Sheet]:
    """The visible sheets that hold anything, or only the one named or numbered (from 1) by `sheet`.

    There is always at least one. `decimal` settles whether a line such as 12,5 is one number or two.
    With `percent_signs`, a cell that holds 0.25 and is formatted as a percentage becomes the text "25%".
    """
    content, name = _content(source), name_of(source)
    if isinstance(content, bytes) and is_workbook(content):
        sheets = read_workbook(content, name, sheet, percent_signs)
    else:
        text, notes = (content, ()) if isinstance(content, str) else decode(content, name)
        found = read_markup(text, name) if is_markup(text) else split_text(text, name, decimal)
        sheets = [replace(found, notes=(*notes, *found.notes))]
    if not (sheets := [_unpacked(found) for found in sheets if found.rows]):
        what = name if sheet is None else f"The sheet {sheet!r} of {name}"
        raise InputError(f"{what} is empty. Check that you saved your work, and that this is the right file.")
    return sheets


def name_of(source: Source) -> str:
    """The file's name for messages."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else "the file"


def _content(source: Source) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        content: bytes | str = _from_disk(os.fsdecode(source))
    elif hasattr(source, "read"):
        content = _from_stream(source)
    else:
        raise InputError(
            f'Give the name of a file in quotes, such as "sales.xlsx", but this is {checks.shown(source)}.'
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
            f'The open file cannot be read ({error}). Give its name instead, or open it with mode "rb".'
        ) from None
    return content if isinstance(content, str) else bytes(content or b"")


def _from_disk(name: str) -> bytes:
    if name.lower().startswith(("http://", "https://")):
        raise InputError("tslab reads files on your computer, not web addresses. Download the file first.")
    if any(character < " " for character in name):
        raise InputError(
            f"The file name {checks.shown(name)} holds a control character. If it is a Windows path, put r "
            'before the quotes, as in r"C:\\data\\new.xlsx". If it is the data itself, use io.StringIO(text).'
        )
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises on a name like "~$a.xlsx")
    try:
        if not path.is_file():
            raise InputError(_not_found(path))
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be opened ({error.strerror}). If it is open in Excel, close it and try again."
        ) from None


def _not_found(path: Path) -> str:
    if path.is_dir():
        return f"{path} is a folder, not a file. Add the name of the file."
    folder = path.absolute().parent
    names = [other.name for other in folder.iterdir()] if folder.is_dir() else []
    close = difflib.get_close_matches(path.name, names, n=1)
    remedy = f"Did you mean {close[0]!r}?" if close else "Put the file there, or give its whole path."
    return f"The file {path.name!r} was not found in the folder {folder}. {remedy}"


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is too large: the limit is {MAX_BYTES // 10**6} MB. "
        "Copy only the rows and columns that you need into a new file."
    )


def _unpacked(sheet: Sheet) -> Sheet:
    """Excel leaves whole CSV lines in column A when the file's separator is not the computer's."""
    if len(sheet.rows[0]) > 1:
        return sheet
    lines = [as_text(row[0]) for row in sheet.rows]
    if not _look_like_csv([line for line in lines if line]):
        return sheet
    split = split_text("\n".join(lines), sheet.name, None)
    if split.separator not in (",", ";"):
        return sheet
    return replace(split, notes=(*sheet.notes, "Column A held whole lines, which were split into columns."))


def _look_like_csv(lines: Sequence[str]) -> bool:
    split = [line for line in lines if "," in line or ";" in line]
    return (
        2 * len(split) > len(lines) and any(map(str.isalpha, split[0])) and any(map(str.isdigit, split[-1]))
    )
