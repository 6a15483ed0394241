"""From bytes to text, in the encodings that Windows, Excel and the web use."""

import codecs
import re

from tslab.core.problems import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"Rar!": "a compressed file",
    b"$FL2": "an SPSS file",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")


def decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note when its encoding was a guess."""
    kind = next((kind for start, kind in _OTHER_KINDS.items() if content.startswith(start)), None)
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes = ("The text is not UTF-8, so it was read as Windows-1252.",)
    text = text.rstrip("\x00\x1a")
    if text.count("\x00") < len(text) / 50:  # padding that some databases leave
        text = text.replace("\x00", "")
    if kind or _CONTROLS.search(text):
        raise InputError(
            f"{name} is {kind or 'damaged or not a text file'}, so it cannot be read as a table. "
            "Save the data as .xlsx or .csv, and read that file."
        )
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
