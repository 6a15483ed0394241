"""The bootstrap of one statistic: resample with replacement, and work the statistic out again."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel
from tslab.core.checks import LARGEST_VALUE, MAX_REPLICATES, InputError, warn_of
from tslab.core.notation import Marked
from tslab.core.progress import progress
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.series import as_series
from tslab.core.speech import later, say
from tslab.core.steps import Column, Constant, StepTable, filled_in
from tslab.fits.autoregression import checked_seed, chunks, generator
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, without_noise
from tslab.methods import bootstrap as textbook
from tslab.methods.bootstrap import tails
from tslab.output.reports import Shown

MAX_DRAWS = 10**9  # replicates times values
NAMED: dict[str, Callable[..., Any]] = {
    later("mean"): np.mean,
    later("median"): np.median,
    later("variance"): np.var,
    later("std"): np.std,
    later("min"): np.min,
    later("max"): np.max,
}
_WIDEST_TABLE = 8  # the resamples of a larger sample are not kept
_LARGEST_IDEAL = max(n for n in range(1, 20) if n**n <= MAX_REPLICATES)
_BATCH = 1_000  # of calls to a student's own function, between two looks at the clock


@runs(textbook.random_picks, textbook.listed_picks, textbook.std_error)
def bootstrap(
    x: SeriesLike, statistic: Callable[..., Any] | str, replicates: int | str = 2000, seed: int | None = None
) -> "Bootstrap":
    """Find the bias, the standard error and an interval of a statistic, from resamples.

    Parameters
    ----------
    x : series
        The sample. Its values must be independent.
    statistic : function or str
        It turns an array into one number, as np.mean does. It may also be "mean", "median", "variance"
        or "std" (both divide by n), "min" or "max".
    replicates : int or "all"
        The number B of resamples. "all" takes each of the n^n once: the ideal bootstrap.
    seed : int, optional
        The same seed always gives the same result.

    Notes
    -----
    Chapter 15::

        bias = mean(θ*) - θ,   se = √(Σ (θ*_b - mean(θ*))²/(B - 1))

    θ is the statistic of x, and θ*_b that of resample b. The ideal bootstrap divides by B.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.bootstrap([3, 5, 10], "mean", replicates="all").std_error, 4)
    1.6997
    >>> round(ts.bootstrap([3, 5, 10], "mean", replicates=5000, seed=1).std_error, 1)
    1.7
    """
    sample, function = checked_sample(x), _function(statistic)
    n, ideal = len(sample), isinstance(replicates, str)
    count, seed = _count(replicates, n), checked_seed(seed)
    estimate = float(_work_out(function, sample[None].copy(), say("x itself"))[0])
    chance, done, values, kept = generator(seed), 0, [], []
    for size in progress(
        chunks(count, n if function in NAMED.values() else max(n, 2 * _BATCH)), say("Resampling")
    ):
        picks = textbook.listed_picks(n, done, size) if ideal else textbook.random_picks(n, size, chance)
        values.append(_work_out(function, sample[picks], say("a resample of x, in which values repeat")))
        kept.append(picks[:, : n if n <= _WIDEST_TABLE else 0].astype(np.int8))
        done += size
    return Bootstrap(
        sample=sample,
        statistic=_name(function),
        is_mean=function is np.mean,
        estimate=estimate,
        draws=np.concatenate(values),
        picks=np.concatenate(kept),
        seed=None if ideal else seed,
    )


def checked_sample(x: Any) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the order and the dates of a sample do not matter
        sample = as_series(x, "x", late_start=True).to_numpy()
    if len(sample) < 2:
        raise InputError(say("x has only 1 value, so every resample is the same. Use at least 2 values."))
    return sample


def _function(statistic: Any) -> Callable[..., Any]:
    if callable(statistic):
        return statistic
    return NAMED[
        checks.choice(statistic, "statistic", NAMED, say("a function without brackets, such as np.mean"))
    ]


def _name(function: Callable[..., Any]) -> str:
    name = next((key for key, known in NAMED.items() if known is function), getattr(function, "__name__", ""))
    return name if name.isidentifier() else later("statistic")


def _count(replicates: object, n: int) -> int:
    if isinstance(replicates, str):
        checks.choice(replicates, "replicates", ["all"], say("a whole number"))
        if n > _LARGEST_IDEAL:
            raise InputError(
                say(
                    "{n} values have {n}^{n} resamples, too many to list: that works up to {most} values. "
                    "Draw some of them at random instead, with replicates=2000."
                ).format(n=n, most=_LARGEST_IDEAL)
            )
        return int(n**n)
    count = checks.whole_number(replicates, "replicates", least=2, most=MAX_REPLICATES)
    if count * n > MAX_DRAWS:
        raise InputError(
            say("With {n} values, replicates can be at most {most}, but it is {count}.").format(
                n=n, count=count, most=MAX_DRAWS // n
            )
        )
    return count


def _work_out(function: Callable[..., Any], resamples: Floats, source: str) -> Floats:
    """The statistic of each row. NumPy's own functions take all the rows at once."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        if function in NAMED.values():
            values = function(resamples, axis=1)
        else:
            values = np.array([_one(function, row, source) for row in resamples])
    if np.abs(values).max() > 1e50 * LARGEST_VALUE:
        raise InputError(say("The statistic is too large to square safely. Change the unit of x."))
    return values


def _one(function: Callable[..., Any], row: Floats, source: str) -> float:
    try:
        value = function(row)
    except Exception as error:
        raise InputError(
            say(
                "The statistic failed on {source} ({kind}: {error}). "
                "It must take one NumPy array and give one number, as np.mean does."
            ).format(source=source, error=error, kind=type(error).__name__)
        ) from error
    value = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    if not (checks.is_number(value) or isinstance(value, bool)):
        raise InputError(
            say(
                "The statistic gave {value} for {source}. It must always give one finite number: "
                "check that it returns its result, and that it cannot divide by 0."
            ).format(source=source, value=checks.shown(value))
        )
    return float(value)


# ── Percentile intervals, and the picture of the values that they come from.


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


def thin_tails(replicates: int, level: float) -> str:
    """A doubt in words, where not even one replicate is expected beyond each limit."""
    if replicates * tails(level)[0] >= 1:
        return ""
    return say(
        "{replicates} replicates are too few for a {level} interval, so it is too narrow. "
        "Use replicates={enough} or more."
    ).format(replicates=replicates, level=percent(level), enough=round(100 / (1 - level)))


def histogram(values: Floats, edges: Floats, label: str = "") -> Bars:
    """The share of the values in each bin."""
    shares = np.histogram(values, edges)[0] / len(values)
    return Bars((edges[:-1] + edges[1:]) / 2, shares, label, width=0.9 * float(edges[1] - edges[0]))


# ── The bootstrap distribution of a statistic, and what is read from it.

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
        return textbook.std_error(self.draws, self.is_ideal)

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
        drawn = (
            say("Listed in order.")
            if self.is_ideal
            else say("Drawn from the sample at random, with replacement.")
        )
        columns = [
            Column(f"x{i}", f"x^*_{{{i},b}}", self.sample[picks], note=drawn, row="b")
            for i, picks in enumerate(self.picks.T, 1)
        ]
        if self.is_mean and columns:
            formula, note = f"({' + '.join(f'{column.name}[b]' for column in columns)})/n", ""
        else:
            formula, note = None, say("The statistic, worked out from this resample.")
        return StepTable(
            [*columns, Column("value", "θ^*_b", self.draws, formula, note, row="b")], self._totals
        )

    @property
    def _totals(self) -> list[Constant]:
        def total(name: str, symbol: str, value: float, formula: str, words: str) -> Constant:
            short = self.replicates <= _LONGEST_SUM
            return Constant(name, symbol, value, formula if short else None, "" if short else words)

        formulas = filled_in(textbook.BOOTSTRAP, divisor="B" if self.is_ideal else "(B - 1)")
        return [
            Constant("n", "n", len(self.sample), note=say("The size of the sample, and of each resample.")),
            Constant("B", "B", self.replicates, note=say("The number of resamples.")),
            Constant(
                "estimate", "θ̂", self.estimate, note=say("The statistic, worked out from the sample itself.")
            ),
            total("mean", "θ̄^*", self.mean, formulas["mean"], say("The mean of the B values.")),
            Constant("bias", "bias", self.bias, formulas["bias"]),
            total(
                "std_error",
                "se",
                self.std_error,
                formulas["std_error"],
                say("The standard deviation of the B values."),
            ),
        ]

    @property
    def summary(self) -> Pairs:
        return Pairs({"estimate": self.estimate, "bias": self.bias, "std_error": self.std_error})

    def report(self) -> Sequence[Block]:
        if self.is_ideal:
            title, drawn = (
                say("Ideal bootstrap of the {statistic}"),
                say("All {replicates} resamples of {n} values."),
            )
        else:
            title = say("Bootstrap of the {statistic}")
            drawn = say("{replicates} resamples of {n} values, drawn with seed {seed}.")
        is_ours = self.statistic in (*NAMED, "statistic")  # not the name of a student's function
        return [
            Heading(title.format(statistic=say(self.statistic) if is_ours else self.statistic)),
            drawn.format(replicates=self.replicates, n=len(self.sample), seed=self.seed),
            Steps(self.steps, most_rows=27 if self.replicates <= 27 else 6),
            self.summary,
        ]

    def chart(self) -> Chart:
        values, counts = self._tally
        if len(values) > _BARS:
            bars = histogram(self.draws, np.linspace(values[0], values[-1], _BARS // 2 + 6), say("resamples"))
        else:
            span = float(np.ptp(values)) or abs(float(values[0])) or 1.0
            width = max(0.6 * float(np.diff(values).min(initial=span / 6)), span / 150)
            bars = Bars(values, counts / self.replicates, say("resamples"), width=width)
        layers: list[Layer] = [bars, Guide(x=self.estimate, label=say("estimate"), role="alert")]
        return Chart([Panel(layers, say("Bootstrap distribution"), Marked("θ^*"), say("probability"))])
