"""What every test of a hypothesis shows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tslab.core import frozen
from tslab.core.chart import Band, Chart, Guide, Layer, Line, Panel
from tslab.core.checks import InputError
from tslab.core.distributions import Distribution
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Notice, Pairs, Steps
from tslab.core.speech import say, say_in
from tslab.core.steps import StepTable
from tslab.fits.result import Result, Worked


@frozen
class HypothesisTest(Result):
    """All the words are ours and may have subscripts, so none may hold a student's own text.

    `conclusions` say what the result means: first when H0 is rejected, then when it is not.
    `distribution` is the statistic's under H0. It rejects in its upper tail unless `two_sided`.
    `caveat` says what this result must not be taken for.
    """

    title: str
    null: str
    alternative: str
    conclusions: tuple[str, str]
    symbol: str
    statistic: float
    p_value: float
    significance: float = 0.05
    df: int | None = None
    settings: str = ""
    distribution: Distribution | None = None
    two_sided: bool = False
    caveat: str = ""

    @property
    def reject(self) -> bool:
        return bool(self.p_value < self.significance)

    @property
    def conclusion(self) -> str:
        return self.conclusions[0 if self.reject else 1]

    def _figures(self) -> dict[str, Any]:
        freedom = {} if self.df is None else {"df": self.df}
        return {Marked(self.symbol): self.statistic, **freedom, say("p-value"): self.p_value}

    def report(self) -> Sequence[Block]:
        decision = (
            say("Reject H_0 at the {percent:g}% level.")
            if self.reject
            else say("Do not reject H_0 at the {percent:g}% level.")
        ).format(percent=100 * self.significance)
        return [
            Heading(self.title),
            Marked(f"H_0: {self.null}. H_1: {self.alternative}."),
            Marked(self.settings),
            Pairs(self._figures()),
            Notice(Marked(self.conclusion), Marked(decision)),
            *filter(None, [self.caveat]),
        ]

    def chart(self) -> Chart:
        if (law := self.distribution) is None:
            raise InputError(
                say("The {title} has no plot of its own. Plot the values that were tested.").format(
                    title=self.title
                )
            )
        tail = self.significance / (2 if self.two_sided else 1)
        critical, far = float(law.quantile(1 - tail)), float(law.quantile(1 - min(tail / 2, 0.002)))
        x = np.linspace(-far if self.two_sided else max(-far, law.quantile(0.002), far / 100), far, 200)
        beyond = np.linspace(critical, far, 60)
        layers: list[Layer] = [
            Line(x, law.density(x)),
            Guide(x=self.statistic, label=say_in("test statistic", "observed"), role="alert"),
        ]
        sides = (1, -1) if self.two_sided else (1,)
        layers += [
            Band(side * beyond, 0, law.density(beyond), Marked(say("reject H_0")), "alert") for side in sides
        ]
        title = Marked(say("{name}, if H_0 is true").format(name=law.name))
        return Chart([Panel(layers, title, Marked(self.symbol), say("density"))])


@frozen
class WorkedTest(HypothesisTest, Worked):
    """A test whose statistic comes from a step table. It shows its verdict; `show()` adds the table."""

    working: StepTable

    def _around(self, table: Steps) -> Sequence[Block]:
        return [*self.report(), table]


def critical_pairs(critical_values: Mapping[Any, float]) -> dict[str, float]:
    return {
        say("{percent:g}% critical value").format(percent=100 * level): value
        for level, value in critical_values.items()
    }
