"""A student's copy of the notebooks: making it, and renewing it without touching their work."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from tslab.classroom.workbook import VERSION, notebooks_folder
from tslab.core.checks import InputError
from tslab.core.speech import ENGLISH, LANGUAGES, say

RECORD = ".tslab.json"  # in the student's folder: its language, and each file's fingerprint as last given
_FORMAT = 1
EDITIONS = Path(__file__).with_name("editions.json")  # the fingerprints of all that we have ever published
NEW = "-new"  # in the name of a chapter that is put beside an edited one


@dataclass
class Outcome:
    copied: list[Path] = field(default_factory=list)  # the folder lacked them
    renewed: list[Path] = field(default_factory=list)
    beside: dict[Path, Path] = field(default_factory=dict)  # each edited file, and the new one
    waiting: list[Path] = field(default_factory=list)  # an update would renew them, or put a new one beside


def language_of(folder: Path) -> str | None:
    """None for a folder without chapters. The record is hidden, and so may be lost when a folder is copied."""
    if (recorded := _read_record(folder).get("language")) in LANGUAGES:
        return recorded
    found = []
    for path in folder.glob("[0-9][0-9]_*.ipynb"):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            found.append(json.loads(path.read_bytes())["metadata"].get("tslab", {}).get("language", ENGLISH))
    return max(LANGUAGES, key=found.count) if found else None


def bring_to(folder: Path, update: bool = False, language: str = ENGLISH) -> Outcome:
    """Copy every file that the folder lacks. With `update`, also bring those that have changed since."""
    source, outcome, record = notebooks_folder(language), Outcome(), _read_record(folder)
    is_newer = _is_from_a_later_release(record)
    if update and is_newer:
        raise InputError(
            say(
                "{folder} comes from a newer tslab than {version}. Install the newest tslab to update it."
            ).format(folder=folder, version=VERSION)
        )
    given, editions = {} if is_newer else dict(record.get("files", {})), json.loads(EDITIONS.read_bytes())
    for original in originals(source, but=folder):
        name = original.relative_to(source).as_posix()
        target, now = folder / name, fingerprint(original)
        published = editions.get(name if language == ENGLISH else f"{language}/{name}", [])
        if not _is_taken(target):
            outcome.copied.append(_copy(original, target))
        elif (mine := fingerprint(target)) != now and not is_newer:
            # The record cannot show that a file is unedited: its original may have held a student's work already.
            is_edited = mine not in published
            came_from = [given[name]] if name in given else published
            has_news = not is_edited or came_from != [now]
            if has_news and not update:
                outcome.waiting.append(target)
                continue
            if not is_edited:
                outcome.renewed.append(_copy(original, target))
            elif has_news:
                outcome.beside[target] = _put_beside(original, target, now)
        given[name] = now
    if not is_newer and given != record.get("files"):
        text = json.dumps(
            {"format": _FORMAT, "tslab": VERSION, "language": language, "files": given}, indent=1
        )
        with suppress(OSError):  # a folder that is read-only can still be opened
            _write(folder / RECORD, text.encode())
    return outcome


def _put_beside(original: Path, edited: Path, cells: str) -> Path:
    places = (edited.with_stem(f"{edited.stem}{NEW}{k if k > 1 else ''}") for k in count(1))
    place = next(path for path in places if not _is_taken(path) or fingerprint(path) == cells)
    return place if _is_taken(place) else _copy(original, place)


def originals(source: Path, but: Path | None = None) -> list[Path]:
    """One edition's files. In a checkout, chapter 18 may have left results there, and a student a copy: `but`."""

    def belongs(path: Path) -> bool:
        parts = path.relative_to(source).parts
        is_the_copy = but is not None and but.is_relative_to(source) and path.is_relative_to(but)
        is_hidden = any(part.startswith(".") for part in parts)
        return parts[0] not in ("results", *LANGUAGES) and not is_the_copy and not is_hidden

    return [path for path in sorted(source.rglob("*")) if path.is_file() and belongs(path)]


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _copy(original: Path, target: Path) -> Path:
    return _write(target, original.read_bytes())


def _write(target: Path, content: bytes) -> Path:
    """A full disk or a power cut leaves the old file or the new one, never half of one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{target.name}.part")
    try:
        part.write_bytes(content)
        return part.replace(target)
    finally:
        part.unlink(missing_ok=True)


# ── Whether a file has been edited.


def fingerprint(path: Path) -> str:
    """A hash of all that a person writes in a file. A link, or a file that cannot be read, matches no other."""
    try:
        content = b"" if path.is_symlink() else path.read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        content = b""
    if path.suffix == ".ipynb":
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            # Shift+Enter in the last cell adds an empty one.
            written = [
                _written(cell) for cell in json.loads(content)["cells"] if "".join(cell["source"]).strip()
            ]
            content = json.dumps(written, sort_keys=True).encode()
    return _hash(content)


def _written(cell: dict[str, Any]) -> list:
    """Running a cell changes its outputs and its count, and Jupyter adds empty settings to one that is selected."""
    settings = cell.get("metadata", {})
    slide_type = settings.get("slideshow", {}).get("slide_type", "")
    extras = [slide_type, settings.get("tags", []), cell.get("attachments", {})]
    return [cell["cell_type"], "".join(cell["source"]).rstrip(), *extras]


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _read_record(folder: Path) -> dict[str, Any]:
    """A damaged record counts as none. At worst, a new chapter is then offered twice."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        record = json.loads((folder / RECORD).read_bytes())
        if _is_from_a_later_release(record) or isinstance(record["files"], dict):
            return record
    return {}


def _is_from_a_later_release(record: dict[str, Any]) -> bool:
    def numbers(version: str) -> list[int]:
        return [int(part) for part in version.split(".")]

    return bool(record) and (record["format"] > _FORMAT or numbers(record["tslab"]) > numbers(VERSION))
