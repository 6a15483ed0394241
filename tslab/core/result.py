"""What all results share: a display, a plot and, for most, a step table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tslab.core import checks
from tslab.core.chart import Chart
from tslab.core.explanation import Explanation
from tslab.core.report import Block, Formulas, Heading, Report, Shown, Steps
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.types import frozen
from tslab.core.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Shown):
    """A subclass gives `report` and `chart`."""

    def chart(self) -> Chart:
        raise NotImplementedError

    def brief(self) -> Sequence[Block]:
        """What an explorer shows beside the picture, which already carries the title."""
        return [block for block in self.report() if not isinstance(block, Heading)]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result on a new figure, or its main panel on `ax`."""
        return draw(self.chart(), ax)

    def to_excel(self, path: str | Path, overwrite: bool = False) -> Path:
        """Save an Excel workbook: a step table with live formulas, and anything else as values."""
        from tslab.excel.export import export

        return export(self, path, overwrite)


def draw(chart: Chart, ax: "Axes | None") -> "Axes":
    from tslab.display.plots import show

    return show(chart, ax)


@frozen
class Scene(Result):
    """A picture with a few words or numbers: what a teaching demo returns."""

    picture: Chart
    blocks: Sequence[Block] = ()

    def chart(self) -> Chart:
        return self.picture

    def report(self) -> Sequence[Block]:
        return self.blocks


class Tabular(Result):
    """A result that is above all one table, and can be indexed like it."""

    @property
    def table(self) -> pd.DataFrame:
        raise NotImplementedError

    @property
    def loc(self) -> Any:
        return self.table.loc

    def __getitem__(self, column: str) -> pd.Series:
        return self.table[column]


class Worked(Result):
    """A result with a step table. A subclass gives `steps`."""

    @property
    def steps(self) -> StepTable:
        raise NotImplementedError

    @property
    def table(self) -> pd.DataFrame:
        """The step table. t counts from 1, and starting values sit at t ≤ 0."""
        return self.steps.frame()

    @property
    def formulas(self) -> Report:
        """The formula of each column, typeset."""
        return Report([Formulas(self.steps)])

    def explain(self, column: str, t: int | None = None) -> Explanation:
        """The worked line of one cell, or of a single number such as a constant or a total."""
        return self.steps.explain(column, t)

    @property
    def _side_work(self) -> Sequence[Column | Constant]:
        """What a student may write beside the step table, so that `check` knows it."""
        return ()

    def check(self, table_or_path: Any, sheet: str | int | None = None) -> Verdict:
        """Mark your own table, whole or in part: a DataFrame, a dict of columns, or an Excel or CSV file.

        Honest rounding is accepted. The verdict shows the first wrong cell, and how it should be worked out.
        In a workbook, the sheet that holds this table is found. To choose one, give its name as `sheet`.
        """
        from tslab.marking.check import check

        return check(self, table_or_path, sheet)

    def worksheet(self, path: str | Path, overwrite: bool = False) -> Path:
        """Save the step table as an Excel sheet with blanks to fill in. `check(path)` marks it."""
        from tslab.excel.export import worksheet

        return worksheet(self, path, overwrite)

    def show(self, rows: int | None = None) -> Report:
        """The result with up to `rows` rows of its step table: by default, all of them."""
        most = len(self.steps.rows) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([replace(b, most_rows=most) if isinstance(b, Steps) else b for b in self.report()])
