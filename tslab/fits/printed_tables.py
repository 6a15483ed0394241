"""The tables of critical values that an examination hands out."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.checks import MAX_LENGTH, InputError
from tslab.core.distributions import Distribution, chi_squared, student_t
from tslab.core.notation import Marked, fixed
from tslab.core.report import Block, Frame, Heading
from tslab.core.speech import later, say
from tslab.fits.durbin_watson import durbin_watson_bounds
from tslab.output.reports import Shown

_AREAS = 0.10, 0.05, 0.025, 0.01, 0.005
_REGRESSORS = 1, 2, 3, 4
_MOST_ROWS = 100


class _Layout(NamedTuple):
    title: str
    row_name: str
    row: Callable[[int], dict]
    decimals: int
    usual_rows: Sequence[int]
    least: int = 1


def _upper_points(distribution: Distribution) -> dict[float, float]:
    return {area: float(distribution.quantile(1 - area)) for area in _AREAS}


def _bounds(n: int) -> dict[str, float]:
    pairs = {k: durbin_watson_bounds(n, k) for k in _REGRESSORS}
    return {f"{name} k={k}": value for k in pairs for name, value in zip(("dL", "dU"), pairs[k], strict=True)}


_LAYOUTS = {
    "t": _Layout(
        later("Student's t: the value with this area to its right"),
        "df",
        lambda df: _upper_points(student_t(df)),
        3,
        [*range(1, 31), 40, 60, 120],
    ),
    "chi2": _Layout(
        later("Chi-squared: the value with this area to its right"),
        "df",
        lambda df: _upper_points(chi_squared(df)),
        3,
        range(1, 31),
    ),
    "durbin_watson": _Layout(
        later("Durbin-Watson bounds at 5%, one-sided, for k regressors besides the intercept"),
        "n",
        _bounds,
        2,
        [*range(15, 41), *range(45, 101, 5)],
        least=max(_REGRESSORS) + 3,
    ),
}


def printed_table(name: str, rows: int | Iterable[int] | None = None) -> "PrintedTable":
    """Give a table of critical values, as at the back of a textbook.

    Parameters
    ----------
    name : str
        "t", "chi2" or "durbin_watson".
    rows : int or list of int, optional
        The degrees of freedom to show. For Durbin-Watson, the numbers of observations n.

    Notes
    -----
    Chapter 06::

        P(statistic > the value in the table) = the area at the head of its column

    A two-sided t test at 5% uses the column 0.025.

    Examples
    --------
    >>> import tslab as ts
    >>> float(ts.printed_table("t", rows=[10, 20]).table.loc[10, 0.025])
    2.228
    """
    layout = _LAYOUTS[checks.choice(name, say("The table's name"), _LAYOUTS)]
    wanted = layout.usual_rows if rows is None else rows
    listed = checks.bounded(wanted, "rows", _MOST_ROWS) if np.iterable(wanted) else [wanted]
    if not listed or isinstance(rows, str):
        raise InputError(
            say("rows must be whole numbers, such as [10, 20], but it is {rows}.").format(
                rows=checks.shown(rows)
            )
        )
    numbers = sorted(
        {checks.whole_number(row, say("Each of rows"), layout.least, MAX_LENGTH) for row in listed}
    )
    table = pd.DataFrame(map(layout.row, numbers), pd.Index(numbers, name=layout.row_name))
    return PrintedTable(title=say(layout.title), table=table.round(layout.decimals), decimals=layout.decimals)


@frozen
class PrintedTable(Shown):
    """`table` holds the values as they are printed: rounded."""

    title: str
    table: pd.DataFrame
    decimals: int

    def report(self) -> Sequence[Block]:
        cells = self.table.map(fixed, decimals=self.decimals).rename(columns=str)
        return [Heading(Marked(self.title)), Frame(cells, most_rows=len(cells))]
