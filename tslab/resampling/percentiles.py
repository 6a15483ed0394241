"""Percentile intervals, and the picture of the values that they come from."""

from collections.abc import Iterator, Sequence

import numpy as np

from tslab.core.chart import Bars
from tslab.core.problems import warn
from tslab.core.report import Block, Pairs, Shown
from tslab.core.types import Floats, frozen


@frozen
class Interval(Shown):
    """It can also be unpacked: `lower, upper = result.interval()`."""

    lower: float
    upper: float
    level: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, end: int | str) -> float:
        return {"lower": self.lower, "upper": self.upper}[end] if isinstance(end, str) else tuple(self)[end]

    def report(self) -> Sequence[Block]:
        return [Pairs({"level": percent(self.level), "lower": self.lower, "upper": self.upper})]


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def tails(level: float) -> tuple[float, float]:
    """The shares below the lower and the upper limit."""
    return round((1 - level) / 2, 15), round((1 + level) / 2, 15)


def thin_tails(replicates: int, level: float) -> str:
    """A doubt in words, where not even one replicate is expected beyond each limit."""
    if replicates * tails(level)[0] >= 1:
        return ""
    return (
        f"{replicates} replicates are too few for a {percent(level)} interval, so it is too narrow. "
        f"Use replicates={round(100 / (1 - level))} or more."
    )


def warn_of(*doubts: str) -> None:
    if any(doubts):
        warn(" ".join(doubt for doubt in doubts if doubt))


def histogram(values: Floats, edges: Floats, label: str = "") -> Bars:
    """The share of the values in each bin."""
    shares = np.histogram(values, edges)[0] / len(values)
    return Bars((edges[:-1] + edges[1:]) / 2, shares, label, width=0.9 * float(edges[1] - edges[0]))
