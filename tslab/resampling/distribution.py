"""The bootstrap distribution of a statistic, and what is read from it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel
from tslab.core.digits import without_noise
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats, frozen
from tslab.resampling.percentiles import Interval, histogram, tails, thin_tails, warn_of

_LONGEST_SUM = 20_000  # a longer one is described in words, since writing it out takes seconds
_BARS = 40


@frozen
class Bootstrap(Worked):
    """`estimate` is the statistic of the sample, and `draws` holds that of each resample.

    The table has a row for each resample b; its values are listed for a sample of up to 8.
    `seed` gives the same resamples again. The ideal bootstrap has none.
    """

    sample: Floats
    statistic: str
    is_mean: bool
    estimate: float
    draws: Floats
    picks: np.ndarray
    seed: int | None

    def __post_init__(self) -> None:
        self.draws.flags.writeable = self.sample.flags.writeable = False

    @property
    def replicates(self) -> int:
        return len(self.draws)

    @property
    def is_ideal(self) -> bool:
        return self.seed is None

    @cached_property
    def mean(self) -> float:
        return without_noise(float(self.draws.mean()), [float(np.abs(self.draws).max()) / 100])

    @property
    def bias(self) -> float:
        """The mean of the resampled statistics, minus the estimate."""
        return without_noise(self.mean - self.estimate, [self.estimate / 100, self.std_error])

    @cached_property
    def std_error(self) -> float:
        """Their standard deviation. It divides by B - 1, or by B when all resamples are listed."""
        moves = self.draws - self.draws[0]
        unit = float(np.abs(moves).max()) or 1.0  # a variance of tiny data would vanish when squared
        return unit * float(np.std(moves / unit, ddof=0 if self.is_ideal else 1))

    def interval(self, level: float = 0.95) -> Interval:
        """The percentile interval.

        Random resamples use R's and Excel's usual percentile. The ideal distribution is exact, so each
        limit is the first value at which its cumulative probability reaches the tail's share.
        """
        level = checks.fraction(level, "level")
        if self.is_ideal:
            lower, upper = np.quantile(self.draws, tails(level), method="inverted_cdf").tolist()
        else:
            warn_of(thin_tails(self.replicates, level))
            lower, upper = np.quantile(self.draws, tails(level)).tolist()
        return Interval(lower=lower, upper=upper, level=level)

    @property
    def distribution(self) -> pd.DataFrame:
        """Each value θ* with its count, probability, cumulative probability and Q = √n (θ* - estimate)."""
        values, counts = self._tally
        gaps = np.where(np.abs(values - self.estimate) <= self._noise, 0, values - self.estimate)
        columns = {
            "count": counts,
            "probability": counts / self.replicates,
            "cumulative": counts.cumsum() / self.replicates,
            "Q": np.sqrt(len(self.sample)) * gaps,
        }
        return pd.DataFrame(columns, index=pd.Index(values, name="value", copy=True))

    @cached_property
    def _noise(self) -> float:
        """Values this close are one value, added up in a different order."""
        return max(1e-11 * float(np.ptp(self.draws)), 2e-15 * float(np.abs(self.draws).max()))

    @cached_property
    def _tally(self) -> tuple[Floats, np.ndarray]:
        ordered = np.sort(self.draws)
        firsts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > self._noise)
        counts = np.diff(firsts, append=len(ordered))
        return ordered[firsts + counts // 2], counts

    @cached_property
    def steps(self) -> StepTable:
        drawn = "Listed in order." if self.is_ideal else "Drawn from the sample at random, with replacement."
        columns = [
            Column(f"x{i}", f"x^*_{{{i},b}}", self.sample[picks], note=drawn, row="b")
            for i, picks in enumerate(self.picks.T, 1)
        ]
        if self.is_mean and columns:
            formula, note = f"({' + '.join(f'{column.name}[b]' for column in columns)})/n", ""
        else:
            formula, note = None, "The statistic, worked out from this resample."
        return StepTable(
            [*columns, Column("value", "θ^*_b", self.draws, formula, note, row="b")], self._totals
        )

    @property
    def _totals(self) -> list[Constant]:
        def total(name: str, symbol: str, value: float, formula: str, words: str) -> Constant:
            short = self.replicates <= _LONGEST_SUM
            return Constant(name, symbol, value, formula if short else None, "" if short else words)

        spread = f"sqrt(Sum((value[b] - mean)**2, (b, 1, B))/{'B' if self.is_ideal else '(B - 1)'})"
        return [
            Constant("n", "n", len(self.sample), note="The size of the sample, and of each resample."),
            Constant("B", "B", self.replicates, note="The number of resamples."),
            Constant(
                "estimate", "θ̂", self.estimate, note="The statistic, worked out from the sample itself."
            ),
            total("mean", "θ̄^*", self.mean, "Sum(value[b], (b, 1, B))/B", "The mean of the B values."),
            Constant("bias", "bias", self.bias, "mean - estimate"),
            total("std_error", "se", self.std_error, spread, "The standard deviation of the B values."),
        ]

    @property
    def summary(self) -> Pairs:
        return Pairs({"estimate": self.estimate, "bias": self.bias, "std_error": self.std_error})

    def report(self) -> Sequence[Block]:
        kind, count = ("Ideal bootstrap", "All ") if self.is_ideal else ("Bootstrap", "")
        seed = "" if self.is_ideal else f", drawn with seed {self.seed}"
        return [
            Heading(f"{kind} of the {self.statistic}"),
            f"{count}{self.replicates} resamples of {len(self.sample)} values{seed}.",
            Steps(self.steps, most_rows=27 if self.replicates <= 27 else 6),
            self.summary,
        ]

    def chart(self) -> Chart:
        values, counts = self._tally
        if len(values) > _BARS:
            bars = histogram(self.draws, np.linspace(values[0], values[-1], _BARS // 2 + 6), "resamples")
        else:
            span = float(np.ptp(values)) or abs(float(values[0])) or 1.0
            width = max(0.6 * float(np.diff(values).min(initial=span / 6)), span / 150)
            bars = Bars(values, counts / self.replicates, "resamples", width=width)
        layers: list[Layer] = [bars, Guide(x=self.estimate, label="estimate", role="alert")]
        return Chart([Panel(layers, "Bootstrap distribution", Marked("θ^*"), "probability")])
