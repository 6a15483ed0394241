"""What all results share: a display, a plot and, for most, a step table."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tslab.core import checks, frozen
from tslab.core.chart import Chart
from tslab.core.checks import InputError
from tslab.core.report import Block, Export, Formulas, Frame, Heading, Steps
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, Explanation, StepTable
from tslab.output.reports import Report, Shown, Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from tslab.marking.names import Names


_LEAST_AHEAD, _WORKSHEET_AHEAD = 5, 3  # rows of forecasts in a workbook


class Result(Shown):
    """A subclass gives `report` and `chart`. Excel and marking are told what they need as plain data."""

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
        from tslab.output.excel import export

        return export(self._export(), path, overwrite)

    def _export(self) -> Export:
        steps, picture = self._live_steps(), None
        with suppress(InputError):  # it has no plot
            picture = self.chart() if steps else None
        sheets = self._value_sheets(is_live=steps is not None)
        return Export(self._title, steps, self._rows_ahead, self._subtitle(blank=False), sheets, picture)

    def _live_steps(self) -> StepTable | None:
        """The table that gets formulas in Excel; None where there is none that Excel can compute."""
        return None

    def _value_sheets(self, is_live: bool) -> dict[str, Sequence[Block]]:
        """The report, and the table too where the workbook would otherwise lack it."""
        report, table = self.report(), None if is_live else getattr(self, "table", None)
        shown = [
            b.frame if isinstance(b, Frame) else b.table.frame()
            for b in report
            if isinstance(b, Frame | Steps)
        ]
        if table is None or any(map(table.equals, shown)):
            return {say("Report"): report}
        return {say("Report"): report, say("Table"): [Frame(table)]}

    @property
    def _title(self) -> str:
        headings = (block.text for block in self.report() if isinstance(block, Heading))
        return next(headings, None) or getattr(self, "title", type(self).__name__)

    def _subtitle(self, blank: bool) -> str:
        """The settings, for the top of a sheet. On a `blank` worksheet they must give no answer away."""
        return ""

    @property
    def _usual_horizon(self) -> int:
        return 0

    @property
    def _rows_ahead(self) -> int:
        return max(_LEAST_AHEAD, self._usual_horizon)


def draw(chart: Chart, ax: "Axes | None") -> "Axes":
    from tslab.output.plots import show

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
    """A result with a step table. A subclass keeps it in the field `working`, or builds it in `steps`."""

    working: StepTable

    @property
    def steps(self) -> StepTable:
        return self.working

    @property
    def table(self) -> pd.DataFrame:
        """The step table. t counts from 1, and starting values sit at t ≤ 0."""
        return self.steps.frame()

    @property
    def formulas(self) -> Report:
        """The formula of each column, typeset."""
        return Report([Formulas(self.steps)])

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of one cell, or of a single number such as a constant or a total.

        `t` is the cell's row. A cell with two subscripts, such as φ_kj, needs `j` too.
        """
        return self.steps.explain(column, t, *([] if j is None else [j]))

    def _live_steps(self) -> StepTable | None:
        return self.steps

    @property
    def _season(self) -> int:
        """A worksheet asks for the forecasts of a whole season."""
        return 0

    @property
    def _scores(self) -> StepTable | None:
        """The table of the errors' measures, which a student may add to this one."""
        return None

    @property
    def _side_formulas(self) -> Mapping[str, tuple[str, str]]:
        """More that a student may work out from the table: by name, its symbol and its formula."""
        return {}

    @property
    def _side_work(self) -> Sequence[Column | Constant]:
        """What a student may write beside the step table, so that `check` knows it."""
        return ()

    def _markable(self) -> StepTable:
        from tslab.marking.additions import markable

        return markable(self.steps, self._scores, self._side_work, self._side_formulas)

    def check(self, table_or_path: Any, sheet: str | int | None = None) -> Verdict:
        """Mark your own table, whole or in part: a DataFrame, a dict of columns, or an Excel or CSV file.

        Honest rounding is accepted. The verdict shows the first wrong cell, and how it should be worked out.
        In a workbook, the sheet that holds this table is found. To choose one, give its name as `sheet`.
        """
        from tslab.marking import check

        return check(self.steps, self._names(), table_or_path, sheet, getattr(self, "settings", ""))

    def _names(self) -> "Names":
        """What a student may call the columns."""
        from tslab.marking.names import Names

        return Names(self._markable(), getattr(getattr(self, "y", None), "name", None))

    def worksheet(self, path: str | Path, overwrite: bool = False) -> Path:
        """Save the step table as an Excel sheet with blanks to fill in. `check(path)` marks it."""
        from tslab.output.excel import worksheet

        ahead = max(_WORKSHEET_AHEAD, self._season)
        return worksheet(Export(self._title, self.steps, ahead, self._subtitle(blank=True)), path, overwrite)

    def show(self, rows: int | None = None) -> Report:
        """The result with up to `rows` rows of its step table: by default, all of them."""
        most = len(self.steps.rows) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report(self._around(Steps(self.steps, most_rows=most)))

    def _around(self, table: Steps) -> Sequence[Block]:
        """What `show` gives: the table, and whatever stands before and after it."""
        return [replace(b, most_rows=table.most_rows) if isinstance(b, Steps) else b for b in self.report()]


@frozen
class Working(Worked):
    """A step table that stands alone, as the working behind part of a larger result."""

    title: str
    working: StepTable
    picture: Chart
    below: Sequence[Block] = ()

    def report(self) -> Sequence[Block]:
        return [Heading(self.title), Steps(self.steps), *self.below]

    def chart(self) -> Chart:
        return self.picture
