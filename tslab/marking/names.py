"""The headings and labels that students write, in English, in Indonesian or in symbols."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from tslab.core.notation import Marked, to_plain
from tslab.core.speech import later
from tslab.core.steps import Column, Constant, StepTable
from tslab.marking.additions import Variant
from tslab.marking.cells import is_whole, size_of

ROW, DATE, HORIZON = "row number", "date", "periods ahead"
LABELS = ROW, DATE, HORIZON
UNNAMED_INDEX = later("index of the frame")
_FORECAST = "ramal|forecast|predi|duga|prakira|perkira|estima|fitted|[xy]hat"
_ERROR = "error|eror|galat|sisa|resid|kesalahan"

# Words are in their plain form. Where several names of a table have a word, the numbers choose among them.
_COLUMNS = {
    "y": "actual aktual data dataaktual observed observation observasi pengamatan amatan x z",
    "S": "smoothed smoothing pemulusan ma sma ses rbs movingaverage rataanbergerak m s1 level ytilde ytilde1",
    "S1": "s ma ma1 sma rbs ses m1 m pemulusan1 smoothing1 pemulusan smoothing ytilde1 ytilde",
    "S2": "s ma ma2 dma rbg des m2 pemulusan2 smoothing2 pemulusan smoothing ytilde2",
    "A": "level taraf",
    "B": "slope trend tren kemiringan growthrate",
    "level": "taraf a s lambda pemulusan smoothing",
    "trend": "tren slope kemiringan growthrate growth lajupertumbuhan pertumbuhan tt",
    "irregular": "remainder random acak komponenacak i",
    "season": "seasonal musim musiman index indeks indeksmusiman seasonalindex seasonalfactor faktormusiman "
    "factor faktor sn i",
    "moving_average": "ma cma rataanbergerak rataanbergerakterpusat",
    "adjusted": "deseasonalised deseasonalized seasonallyadjusted terkoreksimusiman",
    "index": "indices indeks indeksmusiman seasonalindex",
    "forecast": "forecasts forecasting forecastmadelastperiod ramalan peramalan prediksi dugaan fitted fit fits "
    "nilaidugaan prediction yhat xhat haty f1 f2 yhattminus1 yhatttminus1 yhattplus1 ftplus1 ftplush f2ttplush",
    "next_forecast": "yhattplus1 aplusb pemulusandma",
    "error": "errors forecasterror galat galatramalan residual residuals sisaan residu eror kesalahan e1",
    "next_error": "e1",
    "fitted": "forecast ramalan prediksi dugaan nilaidugaan fit fits prediction f",
    "residual": "error galat residuals sisaan residu",
    "line": "yhat trend tren",
    "detrended": "s bebastren",
    "change": "difference selisih etetminus1",
    "change_squared": "change2 selisih2 etetminus12",
    "absolute": "abs ae mad mae",
    "squared": "se sse mse msd",
    "percent": "mpe",
    "absolute_percent": "abspe abspercent mape",
    "acf": "r autocorrelation autokorelasi ac",
    "acf_se": "se seacf ser bartlett",
    "pacf": "pac autokorelasiparsial partialautocorrelation parsial partial",
    "pacf_se": "sepacf",
    "p_value": "p prob nilaip",
    "SSE": "jkg jks",
    ROW: "t no nomor period periode time waktu lag obs i j k iteration iterasi",
    DATE: "date tanggal month bulan week minggu year tahun quarter kuartal triwulan day hari season musim "
    "semester index indexoftheframe",
    HORIZON: "h horizon tau l lead",
}
_CONSTANTS = {
    "alpha": "lambda alfa",
    "gamma": "delta gama",
    "beta": "gamma gama",  # the course calls the constants α, γ and δ
    "n": "banyakdata jumlahdata observations",
    "k": "n banyakdata jumlahdata count",
    "m": "n l s window rentang period ordo",
    "SSE": "jkg jks jumlahkuadratgalat jumlahkuadratsisaan sumofsquarederrors sumsquarederror",
    "1 - alpha": "1lambda dampingfactor",
    "correction": "faktorkoreksi correctionfactor",
    "MSE": "msd ktg kts kuadrattengahgalat kuadrattengahsisaan meansquarederror meansquareerror meansquareddeviation",
    "RMSE": "akarmse sqrtmse rootmeansquarederror rootmeansquareerror",
    "MAE": "mad meanabsoluteerror meanabsolutedeviation",
    "MPE": "meanpercentageerror",
    "MAPE": "meanabsolutepercentageerror",
    "std_error": "se standarderror galatbaku",
    "intercept": "intersep beta0 a",
    "slope": "kemiringan beta1 b",
    "b0": "intercept intersep beta0 a",
    "b1": "slope kemiringan beta1 b b1star",
    "r_squared": "rsquare",
    "d": "dw durbinwatson dhitung dwhitung statistikuji",
    "ME": "meanerror",
}
_PERSONAL = re.compile(
    "(nim|nrp|npm|id|nama|name|student|mahasiswa|absen|kelas|class|paralel|kelompok|group|angkatan|semester|tugas"
    "|praktikum|pertemuan|ke|latihan|soal|exercise|chapter|bab|no|nomor|number|halaman|page|tanggal|date|tahun|year)+"
    "|h|horizon"
)
_TOTALS = {"total|sum|jumlah|jml|∑|Σ": 0, r"mean|average|rata\W*rata|rata2|rerata|rataan": 1}
# What a heading may promise, and what the formula of its column must then hold.
_PROMISES = {r"\||abs|mutlak": "Abs", r"\^ ?2|²|kuadrat\b|squared?\b|ragam|varian": r"\*\* ?2$"}
_DIFFERENCE = re.compile(r"([^\s|()/−-]+) ?[-−] ?([^\s|()/^²−-]+)")
_SPELLED = {"\u0302": "hat", "topi": "hat", "\u0303": "tilde", "~": "tilde", "\u0304": "bar", "%": "percent"}
_SPELLED |= {"*": "star", "transformasi": "star"}
_LONGEST_LABEL = 60


class Meaning(NamedTuple):
    """What a heading may stand for, the likeliest first. Numbers cannot overrule one that is `sure`."""

    names: tuple[str, ...] = ()
    sure: bool = False


class Names:
    """Finds what headings mean in one table. `data_name` is the name of the student's own series."""

    def __init__(self, steps: StepTable, data_name: object = None) -> None:
        self.steps, self.size = steps, size_of(steps.columns[0].values)
        helpers = [column for column in steps.helpers if column.values.ndim == 1]
        self.lists = [*steps.columns, *helpers]
        words = {**_COLUMNS, "y": _COLUMNS["y"].replace(" x ", " " if "x" in steps.by_name else " x ")}
        # A helper's symbol comes last: in Winters' table, T_t is the trend and not the starting line.
        self._columns = _vocabulary(steps.columns, words, helpers)
        if data_name is not None and "y" in steps.by_name:
            self._columns.setdefault(_plain(str(data_name)), ["y"])
        plain = [constant for constant in steps.constants if not isinstance(constant, Variant)]
        self._constants = _vocabulary(plain, _CONSTANTS, [])
        if "alpha" in steps.by_name:  # the slides give Brown's one constant two names
            self._constants.setdefault("gamma", ["alpha"])
        self.column, self.constant = cache(self._column), cache(self._constant)

    def _column(self, heading: str) -> Meaning:
        """The heading's lines, such as "Forecast" over "Error", are read together before one by one."""
        heading = _DIFFERENCE.sub(self._as_error, heading[: 10 * _LONGEST_LABEL])
        lines = heading.split("\n")
        for text in (" ".join(lines[top:]) for top in range(len(lines))):
            if names := self._exactly(text) or self._score(text):
                return Meaning(names, sure=True)
        # "Forecast (F_t)" and "S1, m = 3" are read by their parts, but "e(t-1)" and "(y - F)^2" are not.
        first, *aside = re.split(r"\((?!t\))|, |=|\n", heading, maxsplit=1)
        if aside and not re.match(r"\s*[tk]\s*[-+−]|.*\)\s*\S", aside[0]) and not self._is_error(first):
            for names in filter(None, map(self._exactly, [first, aside[0]])):
                return Meaning(names, sure=True)
        words = [word for word in map(_plain, re.split(r"[\s_.,()]+", heading)) if len(word) > 1]
        words = ["error"] * self._is_error(heading) + ["ramalan"] * is_forecast(heading) + words
        found = [name for word in words for name in self._columns.get(word, ())]
        return Meaning(tuple(dict.fromkeys(sorted(found, key=LABELS.__contains__))))

    def _as_error(self, difference: re.Match[str]) -> str:
        """The error is often spelled out, as in |Xt - Ft|."""
        names = {name for side in difference.groups() for name in self._exactly(side)[:1]}
        return "e" if "y" in names and names & {"forecast", "fitted"} else difference[0]

    def _exactly(self, heading: str) -> tuple[str, ...]:
        if heading in (self.steps.row, *(column.name for column in self.lists)):
            return (ROW if heading == self.steps.row else heading,)
        text = _plain(heading)
        # The row's letter may stand at the end, or before a superscript: S_t, e_t^2, y_t^*.
        forms = text, re.sub(r"(?<=.)[tk](?=(\d|star)?$)", "", text)
        found = dict.fromkeys(name for form in forms for name in self._columns.get(form, ()))
        is_trend = heading == "T" and "trend" in self.steps.by_name
        return ("trend", *found) if is_trend else tuple(found)

    def _is_error(self, heading: str) -> bool:
        return bool(re.search(rf"{_ERROR}|^(abs|percent)?et?1?(2|percent)?$", _plain(heading)))

    def _score(self, heading: str) -> tuple[str, ...]:
        """An error with a word beside it: "Squared Forecast Error", "Galat mutlak", "% Error"."""
        text = _plain(heading)
        if not self._is_error(heading) or "minus" in text or "/" in heading:
            return ()
        absolute, percent = re.search("abs|mutlak", text), re.search("per[cs]en", text)
        names = ["absolute"] * bool(absolute)
        names = ["percent"] * (not absolute) + ["absolute_percent"] if percent else names
        names = ["squared"] if re.search(r"squar|kuadrat|2$", text) and "=" not in heading else names
        return tuple(name for name in names if name in self.steps.by_name)

    def _constant(self, label: str) -> tuple[str, ...]:
        """The constants that a label such as "MSE", "Nilai MAPE (%)" or "period m" may name."""
        label = label.strip(" =:")
        if isinstance(self.steps.by_name.get(label), Constant) and label not in ("n", "gamma", "b0"):
            return (label,)
        if len(label) > _LONGEST_LABEL or re.search(r"(?i)/|\s[-−+*]\s|\)[(^²]|^period \d+$", label):
            return tuple(self._constants.get(_plain(label), ()))
        lead = re.sub(r"^nilai |\s*\(.*", "", label, flags=re.IGNORECASE)
        words = re.split(r"[\s_,()]+", label)
        texts = [label, lead, *(word for word in words if len(_plain(word)) > 2), *lead.split()[1:2]]
        return next((tuple(self._constants[t]) for t in map(_plain, texts) if t in self._constants), ())

    def is_symbol(self, label: str) -> bool:
        """Whether a label may as well be a column's own name or letter, as S and t may."""
        names = self.column(label).names
        return bool(names) and (names[0] in (label, ROW) or len(_plain(label)) <= 2)

    def cell(self, label: str, anywhere: bool = False) -> tuple[str, int] | None:
        """The forecast or the starting value that a label such as "F11" or "ℓ0" names.

        Other cells need `anywhere`, since "S4" may as well head a column.
        """
        found = re.fullmatch(r"([^\d(]+?)\(?(?:t ?= ?)?((?<!ke)-)?(\d{1,6})[)}]?(?:\(\d+\))?[ =:]*", label)
        if not found or len(label) > _LONGEST_LABEL:
            return None
        row = int(f"{found[2] or ''}{found[3]}")
        for name in self.column(found[1].strip(" _{")).names[:1]:
            is_inside = anywhere and row in self.steps.rows and not self._exactly(label)
            is_start = row in range(self.steps.rows.start, 1)
            if name not in LABELS and (name in ("forecast", "fitted") or is_start or is_inside):
                return name, row
        return None


def _vocabulary(
    items: Iterable[Column | Constant], words: Mapping[str, str], last: Iterable[Column]
) -> dict[str, list[str]]:
    def own(item: Column | Constant) -> list[tuple[str, str]]:
        symbol = _plain(to_plain(Marked(item.symbol)))
        short = re.sub(r"(?<=.)[tkj](?=(\d|star)?$)", "", symbol) if isinstance(item, Column) else symbol
        return [(word, item.name) for word in (_plain(item.name), symbol, short)]

    names = {*(item.name for item in (*items, *last)), *LABELS}
    pairs = [pair for item in items for pair in own(item)]
    pairs += [(word, name) for name in words if name in names for word in words[name].split()]
    known: dict[str, list[str]] = {}
    for word, name in dict.fromkeys([*pairs, *(pair for item in last for pair in own(item))]):
        known.setdefault(word, []).append(name)
    return known


def keeps_promise(heading: str, column: Column) -> bool:
    """Whatever its numbers, a square must be a square, and a forecast is never the data."""
    held = (text for words, text in _PROMISES.items() if re.search(words, heading, re.IGNORECASE))
    is_copy = column.name == "y" and is_forecast(heading)
    return not is_copy and all(re.search(text, column.formula or "") for text in held)


def is_forecast(heading: str) -> bool:
    return bool(re.search(_FORECAST, _plain(heading)))


def is_personal(label: str, number: object) -> bool:
    """Whether a labelled number is plainly no working."""
    is_label = is_whole(number) or bool(re.search("(?i)latihan|soal|exercise", label))  # such as 2.8
    return is_label and bool(_PERSONAL.fullmatch(_plain(label.rpartition("\n")[2])[:_LONGEST_LABEL]))


def total_kind(label: str) -> int | None:
    """0 for a column's sum, and 1 for its mean."""
    text = label.strip(" =:")
    return next((kind for words, kind in _TOTALS.items() if re.fullmatch(words, text, re.IGNORECASE)), None)


def _plain(heading: str) -> str:
    """Only what tells headings apart: "S''_t" is "s2t", "|e|" is "abse" and "ŷ" is "yhat"."""
    text = re.sub("['′’]", "1", re.sub("['′’]{2}|[″\"”]", "2", heading))
    text = re.sub(r"(?<=\s)II?$", lambda roman: str(len(roman[0])), text)
    text = unicodedata.normalize("NFKD", text).replace("|", "abs", 1)
    for sign, word in _SPELLED.items():
        text = text.replace(sign, word)
    text = re.sub(r"(?<=[tTk]) ?[-−] ?(?=\d)", "minus", text.replace("+", "plus"))
    return re.sub(r"[\W_]", "", to_plain(text).casefold())
