"""Finding, typing and correcting the outliers (pencilan) of an AR(p) series."""

import numpy as np

from tslab.core import checks
from tslab.core.autoregression import Autoregression, checked_autoregression, fit_autoregression, is_explosive
from tslab.core.problems import InputError, warn
from tslab.core.progress import progress
from tslab.core.series import as_series
from tslab.core.types import Floats, SeriesLike
from tslab.outliers.result import Outlier, OutlierSearch, corrected
from tslab.outliers.scores import QUARTILE, additive_scores, innovation_scores

MAX_SEQUENTIAL = 2_000  # points above the threshold at the start
MAX_WORK = 5_000_000  # points above the threshold, times the order squared


def detect_outliers(
    y: SeriesLike, order: int, constant: bool = True, threshold: float = 2, sequential: bool = False
) -> OutlierSearch:
    """Find additive (AO) and innovation (IO) outliers from the least-squares AR(p) fit.

    With residuals a and leverages h, IO = a²/(1 - h), σ = median √IO / 0.6745 and D = √IO/σ.
    A point with D above the threshold is AO if correcting y_t itself lowers SSE by more than IO.
    With `sequential`, the point with the largest D is corrected, and the search starts again.
    """
    series, threshold = as_series(y), checked_threshold(threshold)
    sequential = checks.flag(sequential, "sequential")
    model = checked_autoregression(series, order, constant)
    outliers, sigma = search(model, threshold, sequential)
    if is_explosive(model.phi):
        warn(
            "The fitted AR model is not stationary, so the types and the corrections are doubtful. "
            "If y has a trend, difference it first. If its last value is a typing error, correct that first."
        )
    return OutlierSearch(
        y=series, model=model, threshold=threshold, sequential=sequential, sigma=sigma, found=outliers
    )


def checked_threshold(threshold: object) -> float:
    if (value := checks.number(threshold, "threshold")) <= 0:
        raise InputError(f"threshold must be above 0, such as 2 or 3, but it is {value:g}.")
    return value


def search(model: Autoregression, threshold: float, sequential: bool) -> tuple[tuple[Outlier, ...], float]:
    """The outliers in order of time, and σ of the series as it was given."""
    _, io, size = innovation_scores(model)
    sigma = _sigma(model, io)
    if not sigma:
        raise InputError(
            "At least half of the residuals are 0, so σ is 0 and D cannot be worked out. "
            "The method needs noise in most periods: look at the plot of y instead."
        )
    rows = np.flatnonzero(np.sqrt(io) / sigma > threshold)
    most = min(MAX_WORK // model.p**2, MAX_SEQUENTIAL if sequential else len(io))
    if len(rows) > most:
        raise InputError(
            f"{len(rows)} points lie above the threshold {threshold:g}, but this search can type at most {most}. "
            "Use a higher threshold: a long series needs 3.5 or 4."
        )
    if sequential:
        return tuple(sorted(_one_by_one(model, threshold, len(rows)), key=lambda found: found.t)), sigma
    return tuple(_typed(model, rows, io, size, sigma, 1)), sigma


def _sigma(model: Autoregression, io: Floats) -> float:
    """0 where the median is only rounding noise."""
    middle, fit = float(np.median(np.sqrt(io))), model.regression
    noise = 1e-13 * (abs(model.centre) / 100 + float(np.abs(fit.y).mean()))
    return middle / QUARTILE if middle > noise else 0.0


def _typed(
    model: Autoregression, rows: np.ndarray, io: Floats, size: Floats, sigma: float, round: int
) -> list[Outlier]:
    if not len(rows):
        return []
    found, sse = [], model.regression.sse
    for row, (left, shift, left_by_io) in zip(rows.tolist(), additive_scores(model, rows), strict=True):
        # AO > IO, judged by what each leaves of SSE: beside a huge outlier the two falls look the same.
        # At t = n they are equal. An AO that leaves nothing at all is the simpler story.
        additive = left < max(left_by_io, 1e-24 * sse) and row < len(io) - 1
        found.append(
            Outlier(
                t=row + model.p + 1,
                D=float(np.sqrt(io[row])) / sigma,
                IO=float(io[row]),
                AO=max(sse - float(left), 0.0),
                type="AO" if additive else "IO",
                size=float(shift if additive else size[row]),
                round=round,
                sigma=sigma,
                phi=model.phi,
            )
        )
    return found


def _one_by_one(model: Autoregression, threshold: float, expected: int) -> list[Outlier]:
    """A corrected point keeps its old score in the median.

    Its new residual is near 0, and counting that would shrink σ in every round until all points were outliers.
    """
    found: list[Outlier] = []
    earlier = np.full(len(model.y) - model.p, np.nan)
    bar = progress(range(expected), "Correcting outliers")
    while True:
        _, io, size = innovation_scores(model)
        waiting = np.isnan(earlier)
        sigma, row = _sigma(model, np.where(waiting, io, earlier)), np.where(waiting, io, -1).argmax()
        if not (sigma and waiting[row] and np.sqrt(io[row]) / sigma > threshold):
            return found
        found += _typed(model, np.array([row]), io, size, sigma, len(found) + 1)
        earlier[row] = io[row]
        next(bar, None)
        y = corrected(model.y, found[-1:])
        try:
            model = fit_autoregression(y, model.p, model.constant)
        except InputError:  # what is left follows an exact rule
            return found
