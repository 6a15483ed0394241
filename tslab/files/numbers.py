"""Numbers as people write them: Rp 1.250,50, (3.2), 3,47 %, 61,99M."""

import re
from functools import lru_cache
from typing import NamedTuple

from tslab.files.sheet import Cell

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
