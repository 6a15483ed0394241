"""Whether a file writes one and a half as 1.5 or as 1,5, decided from all of its numbers."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tslab.files.numbers import fits, take_apart
from tslab.files.sheet import Cell

MARKS = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_RUPIAH = re.compile(r"\b(rp|idr|rupiah)\b", re.IGNORECASE)
_LARGE_UNIT = re.compile(r"ribu|juta|mil[iy]ar|triliun|thousand|[mbr]illion|%|persen", re.IGNORECASE)
_INDONESIAN = re.compile(
    r"\b(tanggal|tgl|tahun|bulan|periode|waktu|harga|jumlah|nilai|kurs|penjualan|produksi|terakhir)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Convention:
    decimal: str
    reason: str = ""  # empty when no number depends on the choice
    doubt: str = ""  # a warning, when the choice was a guess
    mixed: bool = False  # some numbers fit only a point, and others only a comma


def decide_decimal(
    columns: Iterable[Sequence[Cell]], separator: str | None = None, headings: str = ""
) -> Convention:
    """The decimal mark of a table, from its columns of cells, the file's separator and its headings."""
    columns = list(columns)
    proofs: dict[str, list[str]] = {".": [], ",": []}
    unclear: dict[str, str] = {}  # such as 6.030: its text and its digits
    for text in dict.fromkeys(cell for column in columns for cell in column if isinstance(cell, str)):
        if (written := take_apart(text)) and ("." in written.digits or "," in written.digits):
            marks = [mark for mark in MARKS if fits(written.digits, mark)]
            if len(marks) == 1:
                proofs[marks[0]].append(text)
            else:
                unclear[text] = written.digits
    mark = max(proofs, key=lambda mark: len(proofs[mark]))
    if proofs[mark]:
        reason = f"The decimal mark is a {MARKS[mark]}, as {proofs[mark][0]!r} shows."
        return Convention(mark, reason, mixed=bool(proofs[_OTHER[mark]]))
    return _weigh(unclear, columns, separator, headings) if unclear else Convention(".")


def _weigh(
    unclear: dict[str, str], columns: list[Sequence[Cell]], separator: str | None, headings: str
) -> Convention:
    """Every mark in the file is followed by exactly three digits, so only hints remain."""
    example, digits = next(iter(unclear.items()))
    mark = digits[-4]
    parts = [take_apart(text) for text in unclear]
    rupiah = any(part and part.currency == "rp" and not part.unit for part in parts) or (
        _RUPIAH.search(headings) and not _LARGE_UNIT.search(headings)
    )
    all_round = len(unclear) > 2 and all(digits[-1] in "05" for digits in unclear.values())
    if any(part and part.unit == "%" for part in parts):
        thousands, sure = False, True
    elif (by_size := _fits_as_thousands(unclear, columns)) is not None:
        thousands, sure = by_size, True
    elif rupiah:
        thousands, sure = True, mark == "." or separator != ";"
    elif mark == "." and separator != ";":
        local = bool(_INDONESIAN.search(headings))
        thousands = local or separator is None
        sure = not (all_round or local) and separator is not None
    else:
        # Excel separates with semicolons exactly where the comma is the decimal mark.
        thousands, sure = mark == "." or separator in (",", None) or (all_round and separator != ";"), False
    decimal = _OTHER[mark] if thousands else mark
    readings = {_OTHER[mark]: digits.replace(mark, ""), mark: digits.replace(mark, ".")}
    reason = f"{example!r} was read as {readings[decimal]}, with a {MARKS[decimal]} as the decimal mark."
    doubt = (
        f"{example!r} was read as {readings[decimal]}, but the file does not show whether it means "
        f'{readings[_OTHER[decimal]]}. If it does, pass decimal="{_OTHER[decimal]}"; if not, decimal="{decimal}".'
    )
    return Convention(decimal, reason, "" if sure else doubt, len({d[-4] for d in unclear.values()}) > 1)


def _fits_as_thousands(unclear: dict[str, str], columns: list[Sequence[Cell]]) -> bool | None:
    """Beside 950 and 987, 1.020 is 1020; beside 2 and 3 it is not. None if no neighbours tell."""
    for column in columns:
        marked = [float(re.sub(r"\D", "", unclear[cell])) for cell in column if cell in unclear]  # type: ignore[index]
        plain = [
            abs(float(cell))
            for cell in column
            if isinstance(cell, float) or (isinstance(cell, str) and re.fullmatch(r"[0-9]{1,9}", cell))
        ]
        if marked and (plain := [size for size in plain if 0 < size < math.inf]):
            ratio = min(marked) / statistics.median(plain)
            if ratio < 15 or ratio > 300:
                return ratio < 15
    return None
