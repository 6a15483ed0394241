"""Numbers as people write them: Rp 1.250,50, (3.2), 3,47 %, 61,99M."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tslab.core.cells import Cell, Cells, digit_runs
from tslab.core.speech import say, say_in
from tslab.methods import Floats

_MISSING = re.compile(
    r"(rp\.? ?|\$ ?)?[-–—−_.…]+|n\.? ?/?a\.?|nan|null|none|nil|nd|tad|x|\?+|\*+|<na>|missing|kosong"
    r"|(data )?tidak (ada|tersedia)( data)?|no data|#(n/a|div/0!|value!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
_WRITTEN = re.compile(
    r"""'?(?P<open>\()?(?P<sign>[-+]?)\ ?
    (?P<currency>(?:rp|idr|usd|us\$|eur|[$€£¥])\.?)?\ ?(?P<late_open>\()?(?P<late_sign>[-+]?)
    (?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*?)(?:[.,]-{1,2}|\.)?
    (?:e(?P<exponent>[-+]?\d{1,3}))?
    \ ?(?P<unit>%|°\ ?[cf]?|[$€£]|[a-z]{1,9}(?:/[a-z]{1,5})?\.?)??(?P<close>\))?
    (?P<mark>\ ?\*+\d?\)?|\ ?[¹²³]\)?|\ [a-z\d]\)|\ ?\([a-z]\))?""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d+)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?"),
}
_PLAIN = re.compile(r"-?\d{1,30}(\.\d{1,30})?", re.ASCII)
_DASHES = str.maketrans("−–—", "---")
# Powers of ten.
SCALES = {
    **dict.fromkeys(["K", "k", "rb", "ribu"], 3),
    **dict.fromkeys(["M", "jt", "juta"], 6),
    **dict.fromkeys(["B", "miliar", "milyar"], 9),
    **dict.fromkeys(["T", "triliun"], 12),
}
_UNITS = re.compile(
    r"|%|°.*|[$€£]|persen|idr|usd|rupiah|[kcm]?m|k?g|gr|ton|kw|ha|l|liter|[kmg]wh|hpa|mb|knot|c|m/s|km/jam"
    r"|unit|pcs|buah|orang|jiwa|kasus|ekor|porsi|[rpe]"  # r, p, e: revised, provisional, estimated
)


class Written(NamedTuple):
    """A number's text, taken apart."""

    negative: bool
    digits: str
    exponent: int = 0
    currency: str = ""
    unit: str = ""


def is_missing(cell: Cell) -> bool:
    """Empty, a dash, NA, or one of Excel's error values."""
    return cell is None or (isinstance(cell, str) and _MISSING.fullmatch(cell) is not None)


def is_number(cell: Cell) -> bool:
    """A number under either convention."""
    return isinstance(cell, float) or (isinstance(cell, str) and take_apart(cell) is not None)


def to_number(cell: Cell, decimal: str) -> float | None:
    """The number in a cell, or None if it holds none under this decimal mark. 3.5% gives 3.5."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else None
    written = take_apart(cell)
    if written is None or not fits(written.digits, decimal):
        return None
    digits = re.sub(rf"[^\d{decimal}]", "", written.digits).replace(",", ".")
    return float(f"{'-' * written.negative}{digits}e{written.exponent + SCALES.get(written.unit, 0)}")


def to_numbers(cells: Cells, decimal: str) -> Floats:
    """`to_number` for a whole line of cells, with NaN for None."""
    numbers = np.full(len(cells), np.nan)
    for shape, places, group in cells.groups(lambda shape: to_number(shape, decimal) is not None):
        written = take_apart(shape) if isinstance(shape, str) else None
        if written is None:
            numbers[places] = group.values
            continue
        # The digits stand in the same columns of all cells that have one shape.
        start = shape.encode().index(written.digits.encode())
        columns = [start + k for k, letter in enumerate(written.digits.encode()) if letter in b"01"]
        digits = np.ascontiguousarray(group.letters[:, columns])
        power = SCALES.get(written.unit, 0) - len(written.digits.partition(decimal)[2])
        if written.exponent:
            power += (
                np.sign(written.exponent) * digit_runs(shape, group)[len(re.findall("[01]+", written.digits))]
            )
        if len(columns) > 15 or written.exponent:
            scale = np.char.add(b"e", np.asarray(power).astype("S6"))
            sizes = np.char.add(digits.view(f"S{len(columns)}")[:, 0], scale).astype(float)
        else:  # both are exact, so the result is rounded as float() would round it
            whole = (digits - np.uint8(ord("0"))) @ 10.0 ** np.arange(len(columns))[::-1]
            sizes = whole * 10**power if power > 0 else whole / 10**-power
        numbers[places] = -sizes if written.negative else sizes
    return numbers


def plain_numbers(cells: Cells, decimals: int = 20) -> Floats:
    """The numbers that are written with no sign, unit or thousands mark. NaN for all other cells."""
    numbers, form = np.full(len(cells), np.nan), re.compile(rf"[0-9]{{1,14}}([.,][0-9]{{0,{decimals}}})?")
    for shape, places, group in cells.groups(lambda shape: bool(form.fullmatch(str(shape)))):
        numbers[places] = to_numbers(group, "," if "," in str(shape) else ".")
    return np.where(np.abs(numbers) < 1e15, numbers, np.nan)


def wholes(cells: Cells) -> Floats:
    """The whole numbers that are written plainly. NaN for all other cells."""
    numbers = plain_numbers(cells, decimals=2)
    return np.where(np.floor(numbers) == numbers, numbers, np.nan)


def fits(digits: str, decimal: str) -> bool:
    return _FORMS[decimal].fullmatch(digits) is not None


@lru_cache(maxsize=2**16)
def take_apart(text: str) -> Written | None:
    if _PLAIN.fullmatch(text):
        return Written(text[0] == "-", text.lstrip("-"))
    found = _WRITTEN.fullmatch(text.translate(_DASHES)) if len(text) < 80 else None
    if not found or not (fits(found["digits"], ".") or fits(found["digits"], ",")):
        return None
    bracket, signs = bool(found["open"] or found["late_open"]), found["sign"] + found["late_sign"]
    unit = (found["unit"] or "").rstrip(".")
    unit = unit if unit in SCALES else unit.lower()
    if bracket != bool(found["close"]) or bracket + len(signs) > 1:
        return None
    if unit not in SCALES and not _UNITS.fullmatch(unit):
        return None
    currency = (found["currency"] or "").lower().rstrip(".").replace("idr", "rp")
    return Written(bracket or signs == "-", found["digits"], int(found["exponent"] or 0), currency, unit)


# ── Whether a file writes one and a half as 1.5 or as 1,5, decided from all of its numbers.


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
    proven: bool = False  # by a number that fits only this mark
    mixed: bool = False  # some numbers fit only a point, and others only a comma


def mark_name(mark: str) -> str:
    return say_in("decimal mark", "point") if mark == "." else say_in("decimal mark", "comma")


def decide_decimal(
    columns: Iterable[Sequence[Cell]], separator: str | None = None, headings: str = ""
) -> Convention:
    """The decimal mark of a table, from its columns of cells, the file's separator and its headings."""
    columns = list(columns)
    proofs: dict[str, list[str]] = {".": [], ",": []}
    unclear: dict[str, str] = {}  # such as 6.030: its text and its digits
    for text in dict.fromkeys(cell for column in columns for cell in column if isinstance(cell, str)):
        if (written := take_apart(text)) and ("." in written.digits or "," in written.digits):
            marks = [mark for mark in proofs if fits(written.digits, mark)]
            if len(marks) == 1:
                proofs[marks[0]].append(text)
            else:
                unclear[text] = written.digits
    mark = max(proofs, key=lambda mark: len(proofs[mark]))
    if proofs[mark]:
        reason = say("The decimal mark is a {mark}, as {example!r} shows.").format(
            mark=mark_name(mark), example=proofs[mark][0]
        )
        return Convention(mark, reason, proven=True, mixed=bool(proofs[_OTHER[mark]]))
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
    reason = say("{example!r} was read as {number}, with a {mark} as the decimal mark.").format(
        example=example, number=readings[decimal], mark=mark_name(decimal)
    )
    doubt = say(
        "{example!r} was read as {number}, but the file does not show whether it means "
        '{other_number}. If it does, pass decimal="{other}"; if not, decimal="{decimal}".'
    ).format(
        example=example,
        decimal=decimal,
        number=readings[decimal],
        other_number=readings[_OTHER[decimal]],
        other=_OTHER[decimal],
    )
    return Convention(
        decimal, reason, "" if sure else doubt, mixed=len({d[-4] for d in unclear.values()}) > 1
    )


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
