"""The Durbin-Watson table, computed: dL and dU for any n and k."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from tslab.core import checks
from tslab.core.chart import Band, Chart, Layer, Line, Note, Panel, Role
from tslab.core.limits import MAX_LENGTH, MAX_TERMS
from tslab.core.problems import InputError
from tslab.core.report import Block, Pairs
from tslab.core.result import Result
from tslab.core.symbols import Marked
from tslab.core.types import frozen
from tslab.regression.dw_distribution import LONGEST_EXACT, DwDistribution, from_eigenvalues


def durbin_watson_bounds(n: int, k: int, significance: float = 0.05) -> "Bounds":
    """dL and dU of the one-sided test, for n rows and k regressors besides the intercept.

    Use it as `lower, upper = ts.durbin_watson_bounds(20, 1)`. For a two-sided test, halve `significance`.
    """
    n, k = checks.whole_number(n, "n", 3, MAX_LENGTH), checks.whole_number(k, "k", 0, MAX_TERMS)
    if n < k + 3:
        raise InputError(
            f"With k = {k} the Durbin-Watson test needs at least {k + 3} rows, but n is {n}. "
            "Use more data or fewer regressors."
        )
    return _bounds(n, k, checks.fraction(significance, "significance"))


@lru_cache(maxsize=256)
def _bounds(n: int, k: int, significance: float) -> "Bounds":
    """Whatever the regressors, d's eigenvalues lie between the smallest and the largest n - k - 1 of these."""
    eigenvalues = 2 - 2 * np.cos(math.pi * np.arange(1, n) / n)
    low, high = (
        from_eigenvalues(part, n <= LONGEST_EXACT) for part in (eigenvalues[: n - k - 1], eigenvalues[k:])
    )
    return Bounds(
        n=n,
        k=k,
        significance=significance,
        lower=low.quantile(significance),
        upper=high.quantile(significance),
    )


@frozen
class Bounds(Result):
    """It unpacks like a pair."""

    n: int
    k: int
    significance: float
    lower: float
    upper: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, position: int) -> float:
        return (self.lower, self.upper)[position]

    def zone(self, d: float) -> str:
        """The autocorrelation that the bounds find at d: "positive", "negative", "none" or "inconclusive"."""
        if min(d, 4 - d) < self.lower:
            return "positive" if d < 2 else "negative"
        return "none" if min(d, 4 - d) > self.upper else "inconclusive"

    def report(self) -> Sequence[Block]:
        rough = f" Beyond {LONGEST_EXACT} rows they come from a beta approximation." * (
            self.n > LONGEST_EXACT
        )
        return [
            f"Durbin-Watson bounds for n = {self.n} and k = {self.k}, at {100 * self.significance:g}%, "
            f"one-sided.{rough}",
            Pairs({Marked("d_L"): self.lower, Marked("d_U"): self.upper}),
        ]

    def chart(self) -> Chart:
        return Chart([self.panel(DwDistribution(2, 4 / (self.n + 2)))])

    def panel(self, law: DwDistribution, observed: float | None = None) -> Panel:
        """The five zones, under the distribution of d for independent errors."""
        d = np.linspace(0.005, 3.995, 799)
        density = law.outline(d)
        # The height moves in steps, so that an explorer seldom redraws its axes.
        top = 1.5 ** math.ceil(1 + math.log(max(float(density.max()), 0.25), 1.5))
        low, high = min(self.lower, 2), min(self.upper, 2)
        zones: list[tuple[float, float, str, Role]] = [
            (0, low, "positive", "alert"),
            (low, high, "inconclusive", "guide"),
            (high, 4 - high, "none", "second"),
            (4 - high, 4 - low, "inconclusive", "guide"),
            (4 - low, 4, "negative", "fit"),
        ]
        layers: list[Layer] = []
        for start, end, name, role in zones:
            narrow = name == "inconclusive"  # its name goes in the legend
            layers.append(Band([start, end], 0, top, name if narrow else "", role))
            if not narrow and end - start > 0.1 * len(name):
                layers.append(Note((start + end) / 2, (0.1 if name == "none" else 0.66) * top, name, role))
        marks = [
            (low, 0.94, "d_L"),
            (high, 0.82, "d_U"),
            (4 - high, 0.82, "4 − d_U"),
            (4 - low, 0.94, "4 − d_L"),
        ]
        if 2 - low > 0.2:  # there is room for the names
            layers += [Note(x, share * top, Marked(name)) for x, share, name in marks if x != 2]
        layers.append(Line(d, density))
        if observed is not None:
            layers.append(Line([observed] * 2, [0, 0.58 * top], "d", "alert"))
        return Panel(
            layers, "Zones of autocorrelation", "d", Marked("density under H_0"), xlim=(0, 4), ylim=(0, top)
        )
