"""The data sets that come with the workbook.

Notes
-----
Chapter 01. `catalog()` lists them, with their sources, and `load(name)` gives one.

Examples
--------
>>> import tslab as ts
>>> ts.datasets.load("air_passengers").head(3).tolist()
[112.0, 118.0, 132.0]
"""

import pandas as pd

from tslab.core.report import Frame
from tslab.core.speech import say
from tslab.data import DATA_SETS, load
from tslab.output.reports import Report

__all__ = ["catalog", "load"]


class _Uncut(pd.DataFrame):
    """pandas would cut each credit short at 50 characters."""

    def __repr__(self) -> str:
        return self.to_string()

    def _repr_html_(self) -> str:
        return Report([Frame(self)])._repr_html_()


def catalog() -> pd.DataFrame:
    """What each data set holds, and where it comes from."""
    rows = {name: (say(entry.what), len(load(name)), say(entry.source)) for name, entry in DATA_SETS.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["what", "rows", "source"])
    return _Uncut(table.rename_axis("name"))
