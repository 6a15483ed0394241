"""How often forecast intervals hold the future, measured on simulated series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.autoregression import fit_autoregression
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel
from tslab.core.monte_carlo import (
    ERRORS,
    MAX_SERIES,
    checked_seed,
    generator,
    mean_and_error,
    run_ar,
    simulate_ar1,
    stationary_ar1,
)
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading
from tslab.core.result import Tabular
from tslab.core.types import Floats, frozen
from tslab.resampling.ar_bootstrap import normal_limits, percentile_limits, simulate_futures
from tslab.resampling.percentiles import percent, tails, thin_tails, warn_of

_METHODS = "normal", "bootstrap"
_SIDES = "below", "above"
_TRUE_FUTURES = 1_000


def coverage_study(
    n: int = 100,
    ar: float = 0.6,
    horizon: int = 1,
    level: float = 0.95,
    series: int = 300,
    replicates: int = 1000,
    seed: int | None = None,
) -> "CoverageStudy":
    """Compare the normal and the bootstrap interval under normal, skewed and heavy-tailed errors.

    For each shape, `series` AR(1) series of n values are simulated and fitted. Each interval is then
    tried against 1,000 futures from the true model, `horizon` periods ahead.
    """
    n, phi = checks.whole_number(n, "n", least=10, most=2_000), stationary_ar1(ar)
    horizon, level = checks.whole_number(horizon, "horizon", most=100), checks.fraction(level, "level")
    series = checks.whole_number(series, "series", least=2, most=MAX_SERIES)
    replicates = checks.whole_number(replicates, "replicates", least=2, most=20_000)
    seed = checked_seed(seed)
    warn_of(thin_tails(replicates, level))
    scores = np.empty((len(ERRORS), series, len(_METHODS), 3))
    for k in progress(range(series), "Simulating"):
        for shape, errors in enumerate(ERRORS):
            chance = generator(seed, shape, k)
            y = simulate_ar1(phi, n, errors, chance)
            truth = run_ar(y[-1:], 0, np.array([phi]), ERRORS[errors](chance, (horizon, _TRUE_FUTURES)))[-1]
            model = fit_autoregression(y, 1, constant=True)
            futures, _ = simulate_futures(model, horizon, replicates, chance)
            intervals = normal_limits(model, horizon, level), percentile_limits(futures, level)
            scores[shape, k] = [score(lower[-1], upper[-1], truth) for lower, upper in intervals]
    settings = (
        f"{series} simulated AR(1) series for each shape: φ = {phi:g}, n = {n}, horizon {horizon}, "
        f"{replicates} replicates, seed {seed}."
    )
    return CoverageStudy(scores=scores, level=level, settings=settings)


def score(lower: float, upper: float, truth: Floats) -> tuple[float, float, float]:
    """The percentages of the true futures below and above an interval, and its width."""
    return 100 * float(np.mean(truth < lower)), 100 * float(np.mean(truth > upper)), float(upper - lower)


@frozen
class CoverageStudy(Tabular):
    """By errors and interval: the percentages below, above and inside (coverage), and the mean width.

    Each _se column is the Monte Carlo standard error of the column before it.
    """

    scores: Floats  # by shape, series, method and (below, above, width)
    level: float
    settings: str

    @property
    def table(self) -> pd.DataFrame:
        rows = []
        for below, above, width in self.scores.transpose(0, 2, 3, 1).reshape(-1, 3, self.scores.shape[1]):
            shares = below, above, 100 - below - above
            rows.append([*(figure for share in shares for figure in mean_and_error(share)), width.mean()])
        names = [name + end for name in ("below", "above", "coverage") for end in ("", "_se")]
        index = pd.MultiIndex.from_product([list(ERRORS), _METHODS], names=["errors", "interval"])
        return pd.DataFrame(rows, index=index, columns=[*names, "width"])

    def report(self) -> Sequence[Block]:
        aim = f"The aim is {percent(tails(self.level)[0])} in each tail. A column with _se is the Monte Carlo error."
        return [
            Heading(f"Coverage of {percent(self.level)} forecast intervals, in percent"),
            self.settings,
            Frame(self.table.round(2).reset_index("interval")),
            aim,
        ]

    def chart(self) -> Chart:
        table, x = self.table, np.arange(len(ERRORS))
        ticks = tuple(zip(x.tolist(), ERRORS, strict=True))
        top = 1.1 * max(
            100 * tails(self.level)[0], *((table[s] + 2 * table[f"{s}_se"]).max() for s in _SIDES)
        )

        def panel(side: str) -> Panel:
            layers: list[Layer] = []
            for method, at in zip(_METHODS, (x - 0.18, x + 0.18), strict=True):
                share, error = table.xs(method, level="interval")[[side, f"{side}_se"]].to_numpy().T
                layers.append(Bars(at, share, method, "fit" if method == "bootstrap" else "second", 0.32))
                layers += [
                    Line([t, t], [s - 2 * e, s + 2 * e]) for t, s, e in zip(at, share, error, strict=True)
                ]
            layers.append(Guide(y=100 * tails(self.level)[0], label="aim"))
            return Panel(
                layers, f"Futures {side} the interval", "simulated errors", "%", ticks, ylim=(0, top)
            )

        return Chart([panel(side) for side in _SIDES], columns=2)
