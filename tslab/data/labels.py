"""What one label says about time: "17 Agt 2024", "Triwulan II", "2020M03", "5/6/2024 12:00 AM"."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from tslab.data.sheet import Cell

YEARS = range(1700, 2200)
_MONTH_NAMES = [
    "january januari",
    "february februari pebruari",
    "march maret mrt",
    "april",
    "may mei",
    "june juni",
    "july juli",
    "august agustus agt ags agst agts agsts",
    "september",
    "october oktober",
    "november nopember",
    "december desember",
]
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_LETTERS = {
    **dict.fromkeys(["q", "qtr", "quarter", "tw", "trw", "triw", "triwulan", "kuartal", "kwartal"], "Q"),
    **dict.fromkeys(["s", "h", "sem", "smt", "semester"], "S"),
    **dict.fromkeys(["w", "week", "minggu", "pekan", "dasarian"], "W"),
    "m": "m",
}
_NOISE = re.compile(
    r"\[yr\d+\]|\*+\)?|[¹²³]\)?|(?<=\d{4}) ?\(?[rpe]\)?$|(?<=\d{4}) \d\)$|(?<=\d)(st|nd|rd|th)\b|^'"
    r"|\b(tahun|thn|th|year|bulan|tanggal|tgl|ke|of|pukul)\b"
    r"|\b(senin|selasa|rabu|kamis|jum'?at|sabtu|ahad|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)\b"
    r"|\b(sen|sel|rab|kam|jum|sab|min|minggu)\b(?=,? \d+\W\w+\W\d+)|, minggu$"
)
_CLOCK = re.compile(
    r"(?:^|(?<=[ t]))(\d\d?)(?::|(?<=\d{4} \d\d)\.|(?<=\d{4} \d)\.)(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?"
    r" ?([ap]m)? ?(?:z|utc|gmt|wib|wita?)? ?(?:[-+]\d\d:?\d\d)?$"
)


class Stamp(NamedTuple):
    """The parts of a time that a label gives. A year below 100 still lacks its century."""

    year: int | None = None
    quarter: int | None = None
    month: int | None = None
    day: int | None = None
    second: int | None = None  # of the day
    part: int | None = None  # a count with no place in the calendar, such as week 2 of a month
    # What only the whole column can settle: "order" (day and month may be swapped), "typed" (Excel
    # may have swapped them), "number" (the day may be a year), "month" (it may be a quarter).
    unsure: str = ""


FIELDS = Stamp._fields[:-1]


def read_label(cell: Cell) -> Stamp | None:
    """A date, or a part of one. A bare number counts only if it could be a year."""
    if isinstance(cell, dt.datetime):
        cell = cell if cell.year > 9000 else cell + dt.timedelta(seconds=0.5)  # Excel's times are inexact
        return stamp_of(cell)._replace(unsure="typed")
    if isinstance(cell, float):
        return Stamp(int(cell)) if cell.is_integer() and int(cell) in YEARS else None
    return _read_text(cell.lower()) if cell and len(cell) < 60 else None


def stamp_of(time: dt.datetime) -> Stamp:
    return Stamp(time.year, None, time.month, time.day, 3600 * time.hour + 60 * time.minute + time.second)


@lru_cache(maxsize=2**17)
def _read_text(text: str) -> Stamp | None:
    if len(ends := re.split(r" (?:-|–|s\.?/?d\.?|to) ", text)) == 2:  # a week, named by its two ends
        first, last = map(_read_text, ends)
        if first and last and first.day and last.day and first.year:
            return first
    text, second = _NOISE.sub(" ", text).strip(), None
    if clock := _CLOCK.search(text):
        hour, minute = int(clock[1]), int(clock[2])
        if hour > 24 or minute > 59:
            return None
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        second, text = 3600 * hour + 60 * minute + int(clock[3] or 0), text[: clock.start()].removesuffix("t")
        if not text.strip():
            return Stamp(second=second)
    if re.search(r"[^a-z0-9 ./,:()'’_–-]", text):
        return None
    tokens = [_token(word) for word in re.findall(r"[a-z]+|\d+", text)]
    stamp = _from_shape("".join(letter for letter, _ in tokens), [value for _, value in tokens if value >= 0])
    return stamp and stamp._replace(second=second)


def _token(word: str) -> tuple[str, int]:
    """Y is a year, M a month's name, n a small number, and R a Roman one."""
    if word.isdigit():
        return ("n" if len(word) < 3 else "Y" if int(word) in YEARS else "?"), int(word)
    if word in MONTHS or word in ROMAN:
        return ("M", MONTHS[word]) if word in MONTHS else ("R", ROMAN[word])
    return _LETTERS.get(word, "?"), -1


# For each shape, the fields that its numbers give, in order.
_SHAPES = {
    shape: fields.split()
    for shapes, fields in {
        "Y": "year",
        "M": "month",
        "YM Yn Ymn": "year month",
        "MY nY": "month year",
        "Mn": "month day",
        "nM": "day month",
        "nMY nMn nnY nnn": "day month year",
        "MnY Mnn": "month day year",
        "YMn Ynn": "year month day",
        "Qn QR": "quarter",
        "YQn YQR YR": "year quarter",
        "QnY QRY nQY RY Qnn QRn": "quarter year",
        "Sn SR": "half",
        "SnM SRM": "_ month",
        "YSn YSR": "year half",
        "SnY SRY": "half year",
        "Wn WR": "part",
        "YWn": "year week",
        "WnY": "week year",
        "WnMY WRMY mnMY": "part month year",
        "MYWn MYWR MYR": "month year part",
        "YY": "year next",
    }.items()
    for shape in shapes.split()
}
_UNSURE = {"nnY": "order", "nnn": "order", "Mn": "number", "nM": "number", "Yn": "month", "nY": "month"}


def _from_shape(shape: str, numbers: list[int]) -> Stamp | None:
    if shape not in _SHAPES:
        return None
    given, unsure = dict(zip(_SHAPES[shape], numbers, strict=True)), _UNSURE.get(shape, "")
    if shape == "Yn" and numbers[1] > 12:  # the school year 2019/20
        return Stamp(numbers[0]) if numbers[1] == (numbers[0] + 1) % 100 else None
    if shape == "YY":
        return Stamp(numbers[0]) if numbers[1] == numbers[0] + 1 else None
    if "week" in given:
        return week_of(given["year"], given["week"])
    if "half" in given:
        given["month"] = 6 * given["half"] - 5
    if not 1 <= given.get("quarter", 1) <= 4 or not (unsure == "order" or 1 <= given.get("month", 1) <= 12):
        return None
    return Stamp(*(given.get(field) for field in FIELDS), unsure)  # type: ignore[arg-type, call-arg]


def week_of(year: int, week: int) -> Stamp | None:
    try:
        return stamp_of(dt.datetime.fromisocalendar(year, week, 1))
    except ValueError:
        return None


def mentioned(text: str) -> Stamp:
    """The year and the month of a title such as "Curah hujan, Mei 2023", if it names only one."""
    years = {int(year) for year in re.findall(r"(?<![\w.=])(?<!= )(?:19|20)\d\d(?!\w| ?=|\.\d)", text)}
    months = {MONTHS[word] for word in re.findall(r"[a-z]+", text.lower()) if word in MONTHS}
    return Stamp(years.pop() if len(years) == 1 else None, month=months.pop() if len(months) == 1 else None)
