"""What labels say about time: "17 Agt 2024", "Triwulan II", "2020M03", "5/6/2024 12:00 AM"."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.cells import Cell, Cells, cells_of, digit_runs

SHORT = 100  # added to a year of two digits, so that 00 differs from no year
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
    r"|\b(sen|sel|rab|kam|jum|sab|min|minggu)\b(?=,? \d+\W\w+\W\d+)|, minggu$",
    re.ASCII,
)
_CLOCK = re.compile(
    r"(?:^|(?<=[ t]))(\d\d?)(?::|(?<=\d{4} \d\d)\.|(?<=\d{4} \d)\.)(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?"
    r" ?([ap]m)? ?(?:z|utc|gmt|wib|wita?)? ?(?:[-+]\d\d:?\d\d)?$",
    re.ASCII,
)
_WORDS = re.compile(
    r"yr|st|nd|rd|th|tahun|thn|year|bulan|tanggal|tgl|ke|of|to|pukul|sen(in)?|sel(asa)?|rabu?|kam(is)?|jum(at)?|at"
    r"|sab(tu)?|ahad|min|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|[dprtez]|sd|([ap]m)?(z|utc|gmt|wi\w+)?"
)  # every other word that a label may hold: a quick way to turn down names and remarks
FIELDS = "year", "quarter", "month", "day", "second", "part"
_MONTH_STARTS = np.arange(f"{YEARS[0]}-01", f"{YEARS.stop}-02", dtype="datetime64[M]").astype("datetime64[D]")


class Unsure(IntEnum):
    """What only the whole column can settle."""

    ORDER = 1  # day and month may be swapped
    TYPED = 2  # Excel may have swapped them
    NUMBER = 3  # the day may be a year
    MONTH = 4  # it may be a quarter
    DAY_OF_YEAR = 5


@dataclass(frozen=True)
class Stamps:
    """The parts of a time that each of many labels gives. A part that it does not give is 0."""

    at: np.ndarray  # the row, or the column, that each one dates
    year: np.ndarray
    quarter: np.ndarray
    month: np.ndarray
    day: np.ndarray
    second: np.ndarray  # of the day
    part: np.ndarray  # a count with no place in the calendar, such as week 2 of a month
    unsure: np.ndarray

    @classmethod
    def of(cls, at: Any = (), **given: Any) -> "Stamps":
        table = np.zeros((8, len(at)), np.int32)
        for row, name in enumerate(("at", *FIELDS, "unsure")):
            table[row] = given.get(name, 0) if row else at
        return cls(*table)

    @classmethod
    def of_times(cls, at: np.ndarray, times: np.ndarray, **more: Any) -> "Stamps":
        days, months = times.astype("datetime64[D]"), times.astype("datetime64[M]")
        year, month = np.divmod(months.astype(int), 12)
        day, second = (days - months).astype(int) + 1, (times - days).astype("timedelta64[s]").astype(int)
        return cls.of(at, year=year + 1970, month=month + 1, day=day, second=second, **more)

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, which: Any) -> "Stamps":
        return Stamps(*(column[which] for column in self._columns))

    def __add__(self, other: "Stamps") -> "Stamps":
        return Stamps(*map(np.concatenate, zip(self._columns, other._columns, strict=True)))

    @property
    def _columns(self) -> list[np.ndarray]:
        return [getattr(self, name) for name in ("at", *FIELDS, "unsure")]

    def changed(self, which: Any = True, **new: Any) -> "Stamps":
        return replace(self, **{name: np.where(which, v, getattr(self, name)) for name, v in new.items()})

    def completed(self, other: "Stamps") -> "Stamps":
        """Each label with the parts that it lacks taken from its partner."""
        return Stamps(*(np.where(a, a, b) for a, b in zip(self._columns, other._columns, strict=True)))

    def merged(self, other: "Stamps") -> "Stamps":
        """The labels of both, in order, and completed where both have one."""
        if not (self and other):
            return self or other
        at = np.union1d(self.at, other.at)
        spread = np.zeros((2, 8, len(at)), np.int32)
        for table, stamps in zip(spread, (self, other), strict=True):
            table[:, np.searchsorted(at, stamps.at)] = stamps._columns
        return Stamps(*spread[0]).completed(Stamps(*spread[1]))

    @cached_property
    def key(self) -> np.ndarray:
        """One number for each label, which sorts as the times do."""
        key = np.zeros(len(self), np.int64)
        for name, size in zip(FIELDS, (1, 10, 100, 400, 100_000, 20_000), strict=True):
            key = size * key + getattr(self, name)
        return key

    @property
    def distinct(self) -> int:
        return len(pd.unique(self.key))

    @property
    def given(self) -> set[str]:
        """The parts that any label gives. Midnight is no time of day."""
        return {name for name in FIELDS if getattr(self, name).any()}

    @property
    def only_year(self) -> np.ndarray:
        return (self.year > 0) & (self.quarter + self.month + self.day + self.second + self.part == 0)

    @property
    def are_whole(self) -> bool:
        """Each has its place in the calendar."""
        return bool(self and self.year.all() and not self.part.any() and self.month[self.day > 0].all())

    def days(self) -> np.ndarray:
        """The first day of each; NaT for one that does not exist."""
        month = np.where(self.month, self.month, np.maximum(3 * self.quarter - 2, 1))
        known = is_year(self.year) & (month <= 12)
        place = np.where(known, 12 * (self.year - YEARS[0]) + month - 1, 0)
        days = _MONTH_STARTS[place] + np.maximum(self.day - 1, 0).astype("timedelta64[D]")
        known &= (days < _MONTH_STARTS[place + 1]) | (self.unsure == Unsure.DAY_OF_YEAR)
        return np.where(known, days, np.datetime64("NaT", "D"))


def is_year(numbers: np.ndarray) -> np.ndarray:
    return (numbers >= YEARS[0]) & (numbers <= YEARS[-1])


def read_labels(cells: Cells, at: np.ndarray | None = None) -> Stamps:
    """The cells of a line that hold a date, or a part of one. A bare number counts only if it could be a year."""
    table, valid = np.zeros((8, len(cells)), np.int32), np.zeros(len(cells), bool)
    for shape, places, group in cells.groups(may_be_label):
        if isinstance(shape, str):
            stamps, valid[places] = _read_texts(shape, places, group)
        elif isinstance(shape, dt.datetime):
            times = group.values.astype("datetime64[us]") + np.timedelta64(500, "ms")  # Excel's are inexact
            stamps, valid[places] = Stamps.of_times(places, times, unsure=Unsure.TYPED), True
        else:
            numbers = np.clip(np.nan_to_num(group.values.astype(float)), 0, YEARS.stop)
            stamps, valid[places] = Stamps.of(places, year=numbers), is_year(numbers) & (numbers % 1 == 0)
        for row, column in zip(table, stamps._columns, strict=True):
            row[places] = column
    if at is not None:
        table[0] = at
    return Stamps(*table) if valid.all() else Stamps(*table)[valid]


def may_be_label(shape: Cell) -> bool:
    return bool(len(shape) < 60 and _sources(shape)) if isinstance(shape, str) else shape is not None


def is_label(cell: Cell) -> bool:
    return bool(read_labels(cells_of([cell])))


# ── From the shape of a text to the meaning of its numbers.

# For each form, the fields that its numbers give, in order.
# Y is a year, M a month's name, n a small number, and R a Roman one.
_FORMS = {
    form: fields.split()
    for forms, fields in {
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
        "MWn MWR MR Mmn": "month part",
        "WnM WRM mnM": "part month",
        "YWn": "year week",
        "WnY": "week year",
        "WnMY WRMY mnMY WnMn WRMn mnMn RMY": "part month year",
        "MYWn MYWR MYR MYn MYmn MnWn MnWR MnR Mnmn": "month year part",
        "YMWn YMWR YnWn": "year month part",
        "YY": "year next",
    }.items()
    for form in forms.split()
}
_UNSURE = {"nnY nnn": Unsure.ORDER, "Mn nM": Unsure.NUMBER, "Yn nY": Unsure.MONTH}


@lru_cache(maxsize=2**12)
def _sources(shape: str) -> dict[str, int | str] | None:
    """Where each field comes from: a value, or digits that all name the run to take it from ("22": the third)."""
    text = shape.lower()
    for word in re.findall("[a-z]+", text):
        if not (word in MONTHS or word in ROMAN or word in _LETTERS or _WORDS.fullmatch(word)):
            return None
    runs = itertools.count()
    return _parse(re.sub("[0-9]+", lambda run: str(min(next(runs), 9)) * len(run[0]), text))


def _parse(text: str) -> dict[str, int | str] | None:
    if len(ends := re.split(r" (?:-|–|s\.?/?d\.?|to) ", text)) == 2:  # a week, named by its two ends
        first, last = map(_parse, ends)
        if first and last and {"day", "year"} <= set(first) and "day" in last:
            return first
    text = _NOISE.sub(" ", text).strip()
    found: dict[str, int | str] = {}
    if clock := _CLOCK.search(text):
        found = {"hour": clock[1], "minute": clock[2], "second": clock[3] or 0}
        found |= {"noon": 12 * (clock[4] == "pm")} if clock[4] else {}
        if not (text := text[: clock.start()].removesuffix("t").strip()):
            return found
    tokens = [_token(word) for word in re.findall(r"[a-z]+|[0-9]+", text)]
    form = "".join(letter for letter, _ in tokens)
    if form not in _FORMS or re.search(r"[^a-z0-9 ./,:()'’_–-]", text):
        return None
    found["unsure"] = next((unsure for forms, unsure in _UNSURE.items() if form in forms.split()), 0)
    return found | dict(zip(_FORMS[form], (source for _, source in tokens if source), strict=True))


def _token(word: str) -> tuple[str, int | str]:
    if word.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(word), "?"), word
    if word in MONTHS or word in ROMAN:
        return ("M", MONTHS[word]) if word in MONTHS else ("R", ROMAN[word])
    return _LETTERS.get(word, "?"), 0


def _read_texts(shape: str, at: np.ndarray, texts: Cells) -> tuple[Stamps, np.ndarray]:
    """The stamps of texts of one shape, and which of them make sense."""
    sources, runs = _sources(shape) or {}, digit_runs(shape, texts)
    given: dict[str, Any] = {k: runs[int(s[0])] if isinstance(s, str) else s for k, s in sources.items()}
    valid, unsure = np.ones(len(at), bool), given.get("unsure")
    is_short = "year" in given and len(str(sources["year"])) < 4
    if is_short:
        given["year"] = given["year"] + SHORT
    elif "year" in given:
        valid &= is_year(given["year"])
    if "hour" in given:
        valid &= (given["hour"] <= 24) & (given["minute"] < 60)
        hour = given["hour"] % 12 + given["noon"] if "noon" in given else given["hour"]
        given["second"] = 3600 * hour + 60 * given["minute"] + given["second"]
    if "next" in given:
        valid &= given["next"] == given["year"] + 1
    if "week" in given:  # ISO's first week holds 4 January
        fourth = Stamps.of(at, year=given["year"], month=1, day=4).days()
        monday = np.busday_offset(fourth, given["week"] - 1, "backward", "Mon")
        valid &= Stamps.of_times(at, monday + np.timedelta64(3, "D")).year == given["year"]
        return Stamps.of_times(at, monday), valid
    if "half" in given:
        given["month"] = 6 * given["half"] - 5
    in_range = {"quarter": 4, "month": 99 if unsure == Unsure.ORDER else 12, "part": 99}
    in_range |= {} if is_short or unsure == Unsure.NUMBER else {"day": 99}  # a day 00 may be a year
    school_year = unsure == Unsure.MONTH and (given["month"] > 12) & (
        (given["year"] + 1 - given["month"]) % 100 == 0
    )
    for name in in_range.keys() & given.keys():
        valid &= (given[name] > 0) & (given[name] <= in_range[name]) | school_year
    return Stamps.of(at, **given).changed(school_year, month=0, unsure=0), valid


# "Tahun 2023" outweighs "Elevasi 1920 m", unless it begins a span of years.
_CALLED_A_YEAR = re.compile(
    r"(?i)\b(?:tahun|year)\W+((?:19|20)\d\d)\b(?! ?(?:[-–/]|s\.?/?d|to|dan|sampai|hingga))"
)


def mentioned(text: str) -> tuple[int, int]:
    """The year and the month of a title such as "Curah hujan, Mei 2023". Each is 0 unless it names only one."""
    years = {int(year) for year in re.findall(r"(?<![\w.=])(?<!= )(?:19|20)\d\d(?!\w| ?=|\.\d)", text)}
    years = set(map(int, _CALLED_A_YEAR.findall(text))) or years
    months = {MONTHS[word] for word in re.findall(r"[a-z]+", text.lower()) if word in MONTHS}
    return years.pop() if len(years) == 1 else 0, months.pop() if len(months) == 1 else 0
