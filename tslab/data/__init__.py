"""Where series come from. Here are the workbook's own data sets; the modules read students' files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tslab.core import checks
from tslab.core.speech import later, say

_COURSE = later("IPB University, Metode Peramalan Deret Waktu course example")
_TEXTBOOK = later("Textbook example used in IPB University's Metode Peramalan Deret Waktu")
_FREQUENCIES = {"year": "Y", "quarter": "Q", "month": "M"}


@dataclass(frozen=True)
class _Entry:
    what: str
    source: str


DATA_SETS = {
    "profit": _Entry(later("Monthly profit, in billions"), _COURSE),
    "revenue": _Entry(later("Monthly revenue, in billions"), _COURSE),
    "pharma_sales": _Entry(
        later("Weekly sales of a pharmaceutical product, in thousands"),
        later("Montgomery, Jennings and Kulahci, Table B.2"),
    ),
    "mountain_bike": _Entry(later("Quarterly sales of a mountain bike"), _TEXTBOOK),
    "sports_drink": _Entry(later("Quarterly sales of a sports drink"), _TEXTBOOK),
    "air_passengers": _Entry(
        later("Monthly international airline passengers, in thousands"), later("R's AirPassengers")
    ),
    "serial_regression": _Entry(later("Regression example: y on x"), _COURSE),
    "stepped_regression": _Entry(later("Regression exercise: y on an x that rises in steps"), _COURSE),
    "sales_advertising": _Entry(later("Yearly sales and advertising"), _COURSE),
    "toothpaste": _Entry(later("Market share and price of a toothpaste"), _COURSE),
    "equipment": _Entry(later("Yearly equipment purchases (y) and sales (x)"), _COURSE),
    "us_macro": _Entry(
        later("Quarterly US consumption and disposable income (dpi), in billion USD"),
        later("Greene (2003), through R's AER"),
    ),
    "truck_defects": _Entry(later("Daily mean number of defects per truck"), later("Burr (1976), p. 134")),
    "lake_huron": _Entry(later("Yearly level of Lake Huron, in feet"), later("R's LakeHuron")),
    "internet_usage": _Entry(later("Users connected to a server, each minute"), later("R's WWWusage")),
    "nile": _Entry(later("Yearly flow of the Nile at Aswan, in 100 million cubic metres"), later("R's Nile")),
    "rupiah": _Entry(
        later(
            "Monthly rupiah per US dollar, and prices of Dubai oil ($ a barrel) and robusta coffee ($ a kg)"
        ),
        later(
            "Derived from the European Central Bank's reference rates; World Bank commodity prices, CC BY 4.0"
        ),
    ),
    "rupiah_daily": _Entry(
        later("Rupiah per US dollar, on working days"),
        later("Derived from the European Central Bank's reference rates"),
    ),
    "indonesia_gdp": _Entry(
        later("Indonesia's yearly GDP, in billion dollars of the year 2000"),
        later("World Bank through Gapminder, CC BY 4.0"),
    ),
    "indonesia_population": _Entry(
        later("Indonesia's yearly population, in millions"), later("World Bank, CC BY 4.0")
    ),
    "el_nino": _Entry(
        later("Monthly sea temperature in the Niño 1+2 region, in °C"), later("NOAA, public domain")
    ),
}


def load(name: str) -> Any:
    """A data set by name: a Series when it has one column of values, and a DataFrame otherwise."""
    checks.choice(name, say("The data set's name"), DATA_SETS)
    table = pd.read_csv(Path(__file__).with_name("sets") / f"{name}.csv", index_col=0).astype(float)
    if frequency := _FREQUENCIES.get(table.index.name):
        table.index = pd.PeriodIndex(table.index.astype(str), freq=frequency, name=table.index.name)
    elif table.index.name == "date":  # working days, without the holidays
        table.index = pd.DatetimeIndex(table.index)
    return table.iloc[:, 0] if table.shape[1] == 1 else table
