"""Trying a method on many simulated series, where the truth is known."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, Layer, Line, Panel, Role
from tslab.core.checks import InputError, warn_of
from tslab.core.progress import progress
from tslab.core.report import Block, Frame, Heading
from tslab.core.series import as_series
from tslab.core.speech import later, say
from tslab.fits.autoregression import (
    ERRORS,
    MAX_SERIES,
    checked_seed,
    fit_autoregression,
    generator,
    mean_and_error,
    simulate_ar1,
    stationary_ar1,
)
from tslab.fits.bootstrap import percent, thin_tails
from tslab.fits.bootstrap_forecast import normal_limits, percentile_limits, simulate_futures
from tslab.fits.outliers import checked_threshold, search
from tslab.fits.result import Tabular
from tslab.methods import Floats
from tslab.methods.bootstrap import run_ar, tails
from tslab.methods.outliers import add_outlier

# ── How often forecast intervals hold the future, measured on simulated series.

_METHODS = later("normal"), later("bootstrap")
_SIDES = {"below": later("Futures below the interval"), "above": later("Futures above the interval")}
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

    Parameters
    ----------
    n : int
        The length of each simulated series.
    ar : float
        Its coefficient φ.
    horizon : int
        How many periods ahead the intervals are for.
    level : float
        The share of futures that an interval should hold.
    series : int
        How many series are simulated for each shape of error.
    replicates : int
        The futures behind each bootstrap interval.
    seed : int, optional
        The same seed always gives the same result.

    Notes
    -----
    Chapter 16::

        coverage = 100% - (the share of futures below the interval) - (the share above it)

    Each interval is tried against 1,000 futures from the true model.

    Examples
    --------
    >>> import tslab as ts
    >>> study = ts.coverage_study(level=0.9, series=30, replicates=200, seed=1)
    >>> bool(study["coverage"].between(85, 95).all())
    True
    """
    n, phi = checks.whole_number(n, "n", least=10, most=2_000), stationary_ar1(ar)
    horizon, level = checks.whole_number(horizon, "horizon", most=100), checks.fraction(level, "level")
    series = checks.whole_number(series, "series", least=2, most=MAX_SERIES)
    replicates = checks.whole_number(replicates, "replicates", least=2, most=20_000)
    seed = checked_seed(seed)
    warn_of(thin_tails(replicates, level))
    scores = np.empty((len(ERRORS), series, len(_METHODS), 3))
    for k in progress(range(series), say("Simulating")):
        for shape, errors in enumerate(ERRORS):
            chance = generator(seed, shape, k)
            y = simulate_ar1(phi, n, errors, chance)
            truth = run_ar(y[-1:], 0, np.array([phi]), ERRORS[errors](chance, (horizon, _TRUE_FUTURES)))[-1]
            model = fit_autoregression(y, 1, constant=True)
            futures, _ = simulate_futures(model, horizon, replicates, chance)
            intervals = normal_limits(model, horizon, level), percentile_limits(futures, level)
            scores[shape, k] = [score(lower[-1], upper[-1], truth) for lower, upper in intervals]
    settings = say(
        "{series} simulated AR(1) series for each shape: φ = {phi:g}, n = {n}, horizon {horizon}, "
        "{replicates} replicates, seed {seed}."
    ).format(series=series, phi=phi, n=n, horizon=horizon, replicates=replicates, seed=seed)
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
        aim = say("The aim is {share} in each tail. A column with _se is the Monte Carlo error.").format(
            share=percent(tails(self.level)[0])
        )
        return [
            Heading(
                say("Coverage of {level} forecast intervals, in percent").format(level=percent(self.level))
            ),
            self.settings,
            Frame(self.table.round(2).rename(index=say).reset_index("interval")),
            aim,
        ]

    def chart(self) -> Chart:
        table, x = self.table, np.arange(len(ERRORS))
        ticks = tuple(zip(x.tolist(), map(say, ERRORS), strict=True))
        top = 1.1 * max(
            100 * tails(self.level)[0], *((table[s] + 2 * table[f"{s}_se"]).max() for s in _SIDES)
        )

        def panel(side: str) -> Panel:
            layers: list[Layer] = []
            for method, at in zip(_METHODS, (x - 0.18, x + 0.18), strict=True):
                share, error = table.xs(method, level="interval")[[side, f"{side}_se"]].to_numpy().T
                layers.append(
                    Bars(at, share, say(method), "fit" if method == "bootstrap" else "second", 0.32)
                )
                layers += [
                    Line([t, t], [s - 2 * e, s + 2 * e]) for t, s, e in zip(at, share, error, strict=True)
                ]
            layers.append(Guide(y=100 * tails(self.level)[0], label=say("aim")))
            return Panel(
                layers,
                say(_SIDES[side]),
                say("simulated errors"),
                "%",
                ticks,
                ylim=(0, top),
            )

        return Chart([panel(side) for side in _SIDES], columns=2)


# ── How often the search raises a false alarm, finds a planted outlier and names its type.

KINDS: dict[str, Role] = {"AO": "alert", "IO": "fit"}
_MOST_SIZES, _LARGEST_SIZE = 10, 1_000


def planted(y: Floats, phi: float, kind: str, t: int, size: float) -> Floats:
    """An AR(1) series with one outlier. An IO echoes through the weights ψ_j = φ^j, and an AO does not."""
    echo: np.ndarray = (phi if kind == "IO" else 0.0) ** np.arange(len(y) - t + 1)
    spoiled = y.copy()
    add_outlier(spoiled, t, size, echo)
    return spoiled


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

    Parameters
    ----------
    n : int
        The length of each simulated series.
    ar : float
        Its coefficient φ.
    sizes : series
        The sizes of the planted outliers, in units of σ.
    threshold : float
        A point whose D is above it is an outlier.
    sequential : bool
        Whether to correct the point with the largest D, and then start the search again.
    series : int
        How many series are simulated.
    seed : int, optional
        The same seed always gives the same result.

    Notes
    -----
    Chapter 17::

        an AO adds its size to y_t alone, and an IO adds size × φ^j to each y_{t+j}

    Each series is searched as it is, and then with one AO or IO of each size, planted at a random time
    from 2 to n - 1.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.outlier_study(sizes=[10], series=20, seed=1)["found"].dropna().tolist()
    [100.0, 100.0]
    """
    n, phi = checks.whole_number(n, "n", least=10, most=2_000), stationary_ar1(ar)
    threshold, sequential = checked_threshold(threshold), checks.flag(sequential, "sequential")
    series, seed = checks.whole_number(series, "series", least=2, most=MAX_SERIES), checked_seed(seed)
    cases = [(later("none"), 0.0), *((kind, size) for kind in KINDS for size in _sizes(sizes))]
    scores = np.empty((len(cases), series, 3))
    for k in progress(range(series), say("Simulating")):
        chance = generator(seed, k)
        clean, t = simulate_ar1(phi, n, "normal", chance), int(chance.randint(2, n, dtype=np.int32))
        for case, (kind, size) in enumerate(cases):
            model = fit_autoregression(planted(clean, phi, kind, t, size), 1, constant=True)
            types = {outlier.t: outlier.type for outlier in search(model, threshold, sequential)[0]}
            verdict = types.pop(t, None) if size else None
            scores[case, k] = verdict is not None, verdict == kind, len(types) / (n - 1 - bool(size))
    settings = (
        say(
            "{series} simulated AR(1) series: φ = {phi:g}, n = {n}, threshold {threshold:g}, sequential, seed {seed}."
        )
        if sequential
        else say(
            "{series} simulated AR(1) series: φ = {phi:g}, n = {n}, threshold {threshold:g}, seed {seed}."
        )
    ).format(series=series, phi=phi, n=n, threshold=threshold, seed=seed)
    return OutlierStudy(cases=tuple(cases), scores=100 * scores, settings=settings)


def _sizes(sizes: object) -> list[float]:
    values = np.unique(as_series([sizes] if checks.is_number(sizes) else sizes, "sizes"))
    if len(values) > _MOST_SIZES or not np.all((values != 0) & (np.abs(values) <= _LARGEST_SIZE)):
        raise InputError(
            say(
                "sizes takes up to {most_sizes} numbers, such as (3, 5). None may be 0 or beyond ±{largest_size}."
            ).format(most_sizes=_MOST_SIZES, largest_size=_LARGEST_SIZE)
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
            Heading(say("Finding one planted outlier, in percent")),
            self.settings,
            Frame(self.table.round(2).reset_index("size").rename(index=say)),
            say("The size is in units of σ. A column with _se is the Monte Carlo error."),
        ]

    def chart(self) -> Chart:
        def panel(column: str, title: str) -> Panel:
            shares = self.table[column]
            lines = [Line(shares[kind].index, shares[kind], kind, role, True) for kind, role in KINDS.items()]
            return Panel(lines, title, say("size of the simulated outlier, in σ"), "%", ylim=(0, 104))

        return Chart([panel("found", say("Found")), panel("typed", say("Given the right type"))], columns=2)
