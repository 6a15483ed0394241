"""The headings that students give their columns, in English, in Indonesian or in symbols."""

import re
import unicodedata
from collections.abc import Iterable

from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked, to_plain

ROW, DATE = "row number", "date"
# Each word is tried for every column that lists it, and the first that the table has is taken.
_WORDS = {
    "y": "actual aktual data dataaktual observed observation observasi pengamatan x z",
    "S": "smoothed smoothing pemulusan ma sma ses movingaverage rataanbergerak m s1 level",
    "S1": "s ma ma1 sma m1 m pemulusan1",
    "S2": "ma2 dma m2 pemulusan2",
    "A": "level",
    "B": "slope trend tren",
    "level": "taraf a",
    "trend": "tren slope tt T",
    "irregular": "remainder random acak i",
    "season": "seasonal musim musiman index indeks indeksmusiman seasonalindex factor faktor sn i",
    "moving_average": "ma cma rataanbergerak",
    "adjusted": "deseasonalised deseasonalized seasonallyadjusted",
    "index": "indices indeks",
    "forecast": "forecasts ramalan peramalan prediksi dugaan fitted fit fits prediction yhat",
    "error": "errors galat residual residuals sisaan residu eror",
    "fitted": "forecast ramalan prediksi dugaan fit fits prediction",
    "residual": "error galat residuals sisaan residu",
    "change": "difference selisih etetminus1",
    "change_squared": "change2 selisih2 etetminus12",
    "absolute": "abs abse abserror absgalat absoluteerror ae",
    "squared": "e2 et2 error2 galat2 squarederror se",
    "percent": "percenterror percentageerror",
    "absolute_percent": "abspe abspercent absolutepercentageerror",
    "acf": "r autocorrelation autokorelasi ac",
    "acf_se": "se seacf ser bartlett",
    "pacf": "pac",
    "pacf_se": "sepacf",
    "p_value": "p prob nilaip",
    "MSE": "msd",
    "MAE": "mad",
    ROW: "t no nomor period periode time waktu lag obs i k",
    DATE: "date tanggal month bulan week minggu year tahun quarter kuartal triwulan day hari bulanke",
}


class Names:
    """Finds what a heading means in one table. `data_name` is the name of the student's own series."""

    def __init__(
        self, steps: StepTable, items: Iterable[Column | Constant], data_name: object = None
    ) -> None:
        items = list(items)
        self._row = steps.row
        self._exact = {item.name: item.name for item in items}
        self._known = {_plain(steps.row): ROW} | {_plain(item.name): item.name for item in reversed(items)}
        # A helper's symbol comes last: in Winters' table, T_t is the trend and not the starting line.
        self._learn_symbols([item for item in items if item in steps.columns])
        for name, words in _WORDS.items():
            if name in (*self._exact, ROW, DATE):
                for word in words.split():
                    (self._known if word.islower() else self._exact).setdefault(word, name)
        self._learn_symbols(items)
        if data_name is not None and "y" in self._exact:
            self._known.setdefault(_plain(str(data_name)), "y")

    def _learn_symbols(self, items: Iterable[Column | Constant]) -> None:
        for item in items:
            symbol = _plain(to_plain(Marked(item.symbol)))
            self._known.setdefault(symbol, item.name)
            self._known.setdefault(symbol.removesuffix(getattr(item, "row", "")) or symbol, item.name)

    def meaning(self, heading: object) -> str | None:
        """A column's name, ROW or DATE. "Forecast (F_t)" and "S1, m = 3" are read by their parts."""
        if not isinstance(heading, str):
            return None
        if heading in self._exact:
            return self._exact[heading]
        first, *aside = re.split(r"\((?!t\))|, |=", heading, maxsplit=1)
        # What follows the brackets changes the meaning: "e(t-1)" and "(y - F)^2" are neither e nor y.
        is_aside = bool(aside) and not re.match(rf"\s*{self._row}\s*[-+−]|.*\)\s*\S", aside[0])
        for text in map(_plain, [heading, *([first, aside[0]] if is_aside else [])]):
            for word in (text, text.removesuffix(self._row)):
                if word and word in self._known:
                    return self._known[word]
        return None


def _plain(heading: str) -> str:
    """Only what tells headings apart: "S''_t" is "s2t", "|e|" is "abse" and "ŷ" is "yhat"."""
    text = re.sub("['′’]", "1", re.sub("['′’]{2}|[″\"”]", "2", heading))
    text = unicodedata.normalize("NFKD", text).replace("\u0302", "hat").replace("|", "abs", 1)
    text = re.sub(r"(?<=[tk]) ?([-−+]) ?(?=\d)", lambda sign: "plus" if sign[1] == "+" else "minus", text)
    return re.sub(r"[\W_]", "", to_plain(text).casefold())
