"""Differencing (pembedaan), and the way back."""

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.checks import InputError
from tslab.core.series import as_series, is_flat, require_length
from tslab.core.speech import say
from tslab.core.timeindex import calendar
from tslab.fits.process import MAX_DIFFERENCES
from tslab.fits.source import runs
from tslab.methods import stationarity as textbook


@runs(textbook.difference)
def difference(y: SeriesLike, order: int = 1, lag: int = 1) -> pd.Series:
    """Take the differences of a series.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    order : int
        How many times to difference. 2 is the difference of the differences.
    lag : int
        1 for neighbouring periods, and 12 for the seasonal difference of monthly data.

    Notes
    -----
    Chapter 11::

        w_t = y_t - y_{t-lag}

    The first order × lag periods have no difference, and are dropped.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.difference([1, 4, 9, 16]).tolist()
    [3.0, 5.0, 7.0]
    """
    d, m = _orders(order, lag)
    series = as_series(y, period=m, late_start=True)
    what, remedy = (
        say("A difference of order {d} at lag {m}").format(d=d, m=m),
        say("Use a smaller order or lag."),
    )
    require_length(series, d * m + 1, what, remedy)
    values, size = textbook.difference(series.to_numpy(), d, m), series.abs().max()
    # The differences of an exact line are equal. Left unequal, their rounding noise would pass for data.
    if d and is_flat(values, size):
        values = np.full(len(values), 0.0 if is_flat(np.r_[0, values], size) else values.mean())
    return pd.Series(values, series.index[d * m :], name=series.name)


@runs(textbook.undifference)
def undifference(differences: SeriesLike, start: SeriesLike, order: int = 1, lag: int = 1) -> pd.Series:
    """Rebuild a series from its differences.

    Parameters
    ----------
    differences : series
        What `ts.difference` gives, or forecasts of it.
    start : series or float
        The order × lag values of y just before the first difference. The result begins with them.
    order : int
        How many times to difference. 2 is the difference of the differences.
    lag : int
        1 for neighbouring periods, and 12 for the seasonal difference of monthly data.

    Notes
    -----
    Chapter 11::

        y_t = y_{t-lag} + w_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.undifference([3, 5, 7], start=1).tolist()
    [1.0, 4.0, 9.0, 16.0]
    """
    d, m = _orders(order, lag)
    changes = as_series(differences, "differences", period=m, late_start=True)
    if not d:
        return changes
    first = as_series([start] if checks.is_number(start) else start, "start")
    if len(first) != d * m:
        raise InputError(
            say(
                "With order {d} and lag {m}, start must hold the {needed} values just before the first difference, "
                "but it has {count}. To rebuild y use y.iloc[:{needed}]; to continue it, y.iloc[-{needed}:]."
            ).format(d=d, m=m, needed=d * m, count=len(first))
        )
    values = textbook.undifference(changes.to_numpy(), first.to_numpy(), d, m)
    index = _joined_index(first.index if isinstance(start, pd.Series) else None, changes.index, d * m)
    return pd.Series(np.r_[first.to_numpy(), values], index, name=changes.name)


def _orders(order: object, lag: object) -> tuple[int, int]:
    return checks.whole_number(order, "order", 0, MAX_DIFFERENCES), checks.whole_number(lag, "lag")


def _joined_index(before: pd.Index | None, after: pd.Index, count: int) -> pd.Index:
    """Labels for the `count` starting values and the rest: their own if they fit together."""
    times = calendar(after)
    if before is not None and before.dtype == after.dtype:
        joined = before.append(after)
        if times is None or calendar(joined) is not None:
            return joined
    if times is not None:
        earlier = times.labels(times.ordinals[0] - times.step * np.arange(count, 0, -1))
        return earlier.append(after).rename(after.name)
    return pd.RangeIndex(1, count + len(after) + 1, name="t")
