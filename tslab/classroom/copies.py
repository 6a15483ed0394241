"""A student's copy of the notebooks: making it, and renewing it without touching their work."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from tslab.classroom.workbook import VERSION, notebooks_folder
from tslab.core.checks import InputError

RECORD = ".tslab.json"  # in the student's folder: what each file was when it was given
_FORMAT = 1
NEW = "-new"  # in the name of a chapter that is put beside an edited one


@dataclass
class Outcome:
    copied: list[Path] = field(default_factory=list)  # the folder lacked them
    renewed: list[Path] = field(default_factory=list)
    beside: dict[Path, Path] = field(default_factory=dict)  # each edited file, and the new one
    waiting: list[Path] = field(default_factory=list)  # an update would renew them, or put a new one beside


def bring_to(folder: Path, update: bool = False) -> Outcome:
    """Copy every file that the folder lacks. With `update`, also bring those that have changed since."""
    source, outcome, record = notebooks_folder(), Outcome(), _read_record(folder)
    is_ours_to_change = not _is_from_a_later_release(record)
    if update and not is_ours_to_change:
        raise InputError(
            f"{folder} comes from a newer tslab than {VERSION}. Install the newest tslab to update it."
        )
    given = dict(record.get("files", {})) if is_ours_to_change else {}
    try:
        for original in _originals(source):
            name = original.relative_to(source).as_posix()
            target, now = (
                folder / name,
                {"bytes": _hash(original.read_bytes()), "cells": fingerprint(original)},
            )
            if not _is_taken(target):
                outcome.copied.append(_copy(original, target))
            elif not is_ours_to_change or not _bring_one(
                original, target, name, given.get(name), now, update, outcome
            ):
                continue
            given[name] = now
    finally:
        if is_ours_to_change and given != record.get("files", {}):
            text = json.dumps({"format": _FORMAT, "tslab": VERSION, "files": given}, indent=1)
            with suppress(OSError):  # a folder that is read-only can still be opened
                _write(folder / RECORD, text.encode())
    return outcome


def _bring_one(
    original: Path, target: Path, name: str, then: dict | None, now: dict, update: bool, outcome: Outcome
) -> bool:
    """Deal with a file that is there. Tells whether the student now has what there is to give."""
    mine = fingerprint(target)
    unrecorded = set(_unrecorded_editions().get(name, ()))
    origins = {then["cells"]} if then else unrecorded
    is_edited = mine not in {*origins, *unrecorded, now["cells"]}
    if is_edited:
        has_news = origins != {now["cells"]}
    else:  # new outputs are news too, but not the student's own
        has_news = mine != now["cells"] or (then != now and _hash(target.read_bytes()) != now["bytes"])
    if has_news and not update:
        outcome.waiting.append(target)
        return False
    if has_news and is_edited:
        outcome.beside[target] = _put_beside(original, target, now["cells"])
    elif has_news:
        outcome.renewed.append(_copy(original, target))
    return True


def _put_beside(original: Path, edited: Path, cells: str) -> Path:
    places = (edited.with_stem(f"{edited.stem}{NEW}{k if k > 1 else ''}") for k in count(1))
    place = next(path for path in places if not _is_taken(path) or fingerprint(path) == cells)
    return place if _is_taken(place) else _copy(original, place)


def _originals(source: Path) -> list[Path]:
    def belongs(name: Path) -> bool:
        # In a checkout, chapter 18 may have left its results here.
        return name.parts[0] != "results" and not any(part.startswith(".") for part in name.parts)

    return [
        path for path in sorted(source.rglob("*")) if path.is_file() and belongs(path.relative_to(source))
    ]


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


@cache
def _unrecorded_editions() -> dict[str, list[str]]:
    """The fingerprints of every file that tslab 0.1.0 gave out. It kept no record in the folder."""
    return json.loads(Path(__file__).with_name("editions_0_1.json").read_bytes())


def _read_record(folder: Path) -> dict[str, Any]:
    """A damaged record counts as none, which can only make a file look edited."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        record = json.loads((folder / RECORD).read_bytes())
        if _is_from_a_later_release(record) or all(
            isinstance(f["cells"], str) for f in record["files"].values()
        ):
            return record
    return {}


def _is_from_a_later_release(record: dict[str, Any]) -> bool:
    def numbers(version: str) -> list[int]:
        return [int(part) for part in version.split(".")]

    return bool(record) and (record["format"] > _FORMAT or numbers(record["tslab"]) > numbers(VERSION))
