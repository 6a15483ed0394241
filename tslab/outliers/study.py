"""How often the search raises a false alarm, finds a planted outlier and names its type."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.autoregression import fit_autoregression
from tslab.core.chart import Chart, Line, Panel, Role
from tslab.core.monte_carlo import (
    MAX_SERIES,
    checked_seed,
    generator,
    mean_and_error,
    simulate_ar1,
    stationary_ar1,
)
from tslab.core.problems import InputError
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Tabular
from tslab.core.series import as_series
from tslab.core.types import Floats, SeriesLike, frozen
from tslab.outliers.detection import checked_threshold, search

KINDS: dict[str, Role] = {"AO": "alert", "IO": "fit"}
_MOST_SIZES, _LARGEST_SIZE = 10, 1_000


def planted(y: Floats, phi: float, kind: str, t: int, size: float) -> Floats:
    """An AR(1) series with one outlier. An IO echoes through the weights ψ_j = φ^j, and an AO does not."""
    echo = (phi if kind == "IO" else 0.0) ** np.arange(len(y) - t + 1)
    return y + size * np.r_[np.zeros(t - 1), echo]


def outlier_study(
    n: int = 100,
    ar: float = 0.6,
    sizes: SeriesLike = (3, 5),
    threshold: float = 2,
    sequential: bool = False,
    series: int = 200,
    seed: int | None = None,
) -> "OutlierStudy":
    """Try `detect_outliers` on simulated AR(1) series with normal errors.

    Each series is searched as it is, and then with one AO or IO of each size, in units of σ,
    planted at a random time from 2 to n - 1.
    """
    n, phi = checks.whole_number(n, "n", least=10, most=2_000), stationary_ar1(ar)
    threshold, sequential = checked_threshold(threshold), checks.flag(sequential, "sequential")
    series, seed = checks.whole_number(series, "series", least=2, most=MAX_SERIES), checked_seed(seed)
    cases = [("none", 0.0), *((kind, size) for kind in KINDS for size in _sizes(sizes))]
    scores = np.empty((len(cases), series, 3))
    for k in progress(range(series), "Simulating"):
        chance = generator(seed, k)
        clean, t = simulate_ar1(phi, n, "normal", chance), int(chance.randint(2, n, dtype=np.int32))
        for case, (kind, size) in enumerate(cases):
            model = fit_autoregression(planted(clean, phi, kind, t, size), 1, constant=True)
            types = {outlier.t: outlier.type for outlier in search(model, threshold, sequential)[0]}
            verdict = types.pop(t, None) if size else None
            scores[case, k] = verdict is not None, verdict == kind, len(types) / (n - 1 - bool(size))
    settings = (
        f"{series} simulated AR(1) series: φ = {phi:g}, n = {n}, threshold {threshold:g}"
        f"{', sequential' * sequential}, seed {seed}."
    )
    return OutlierStudy(cases=tuple(cases), scores=100 * scores, settings=settings)


def _sizes(sizes: object) -> list[float]:
    values = np.unique(as_series([sizes] if checks.is_number(sizes) else sizes, "sizes"))
    if len(values) > _MOST_SIZES or not np.all((values != 0) & (np.abs(values) <= _LARGEST_SIZE)):
        raise InputError(
            f"sizes takes up to {_MOST_SIZES} numbers, such as (3, 5). None may be 0 or beyond ±{_LARGEST_SIZE}."
        )
    return values.tolist()


@frozen
class OutlierStudy(Tabular):
    """By outlier and size, in percent: found (of the planted), typed (rightly, of those found), and
    false_alarms (of the other points). Each _se column is the Monte Carlo error of the column before it.
    """

    cases: tuple[tuple[str, float], ...]
    scores: Floats  # by case, series and (found, typed, false alarms)
    settings: str

    @property
    def table(self) -> pd.DataFrame:
        rows, blank = [], (math.nan, math.nan)
        for (_, size), (found, typed, alarms) in zip(self.cases, self.scores.mT, strict=True):
            typing = mean_and_error(typed[found > 0]) if np.count_nonzero(found) > 1 else blank
            rows.append([*(mean_and_error(found) if size else blank), *typing, *mean_and_error(alarms)])
        names = [name + end for name in ("found", "typed", "false_alarms") for end in ("", "_se")]
        return pd.DataFrame(rows, pd.MultiIndex.from_tuples(self.cases, names=["outlier", "size"]), names)

    def report(self) -> Sequence[Block]:
        return [
            Heading("Finding one planted outlier, in percent"),
            self.settings,
            Frame(self.table.round(2).reset_index("size")),
            "The size is in units of σ. A column with _se is the Monte Carlo error.",
        ]

    def chart(self) -> Chart:
        def panel(column: str, title: str) -> Panel:
            shares = self.table[column]
            lines = [Line(shares[kind].index, shares[kind], kind, role, True) for kind, role in KINDS.items()]
            return Panel(lines, title, "size of the simulated outlier, in σ", "%", ylim=(0, 104))

        return Chart([panel("found", "Found"), panel("typed", "Given the right type")], columns=2)
