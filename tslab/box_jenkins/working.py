"""The shapes in which the results of Part III show their working."""

from collections.abc import Mapping, Sequence
from typing import Any

from tslab.core import checks
from tslab.core.chart import Chart
from tslab.core.explanation import Explanation
from tslab.core.hypothesis import HypothesisTest
from tslab.core.report import Block, Heading, Report, Steps
from tslab.core.result import Worked
from tslab.core.steps import StepTable
from tslab.core.types import frozen


class WorkedByLag(Worked):
    """A result whose rows may be lags, and whose working may hold a triangle such as φ_kj."""

    def explain(self, column: str, t: int | None = None, j: int | None = None) -> Explanation:
        """The worked line of one cell. `t` is its row; a cell with two subscripts needs `j` too."""
        return self.steps.explain(column, t, *([] if j is None else [j]))


@frozen
class Working(Worked):
    """A step table that stands alone, as the working behind part of a larger result."""

    title: str
    working: StepTable
    picture: Chart
    below: Sequence[Block] = ()

    @property
    def steps(self) -> StepTable:
        return self.working

    def report(self) -> Sequence[Block]:
        return [Heading(self.title), Steps(self.working), *self.below]

    def chart(self) -> Chart:
        return self.picture


@frozen
class WorkedTest(HypothesisTest, Worked):
    """A test whose statistic comes from a step table. It shows its verdict; `show()` adds the table."""

    working: StepTable

    @property
    def steps(self) -> StepTable:
        return self.working

    def show(self, rows: int | None = None) -> Report:
        """The test with up to `rows` rows of its step table: by default, all of them."""
        most = len(self.steps.rows) if rows is None else checks.whole_number(rows, "rows", least=2)
        return Report([*self.report(), Steps(self.steps, most_rows=most)])


def critical_pairs(critical_values: Mapping[Any, float]) -> dict[str, float]:
    return {f"{100 * level:g}% critical value": value for level, value in critical_values.items()}
