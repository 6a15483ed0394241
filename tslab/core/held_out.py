"""Held-out data must come right after the data of a fit, and must be new to it."""

import numpy as np
import pandas as pd

from tslab.core.problems import InputError, warn
from tslab.core.timeindex import calendar, date_labels, future_index, is_dated, place
from tslab.core.types import Floats

_TOO_UNLIKELY = 1e-3  # for a run of equal values to be chance


def require_unseen(y: pd.Series, test: pd.Series) -> None:
    """Refuse test data that a fit to y has seen, or that its forecasts are not for."""
    coming, dated = future_index(y.index, 1), are_comparable(y.index, test.index)
    if dated:
        start, known = date_labels(test.index[:1])[0], date_labels(y.index)
        seen = known.index(start) if start in known else None
    elif test.index[:1].equals(coming):
        return
    else:
        seen = _same_labels(y, test) or _same_values(y.to_numpy(), test.to_numpy())
    if seen is not None:
        raise InputError(
            f"The fit has already seen the test data, from {place(y.index, seen)} on, so its errors there would "
            "look too small. Use train, test = ts.split(y), and fit on train alone."
        )
    times = calendar(y.index)
    after_holiday = times is not None and times.unit == "trading day"
    if dated and not after_holiday and start != (expected := date_labels(coming)[0]):
        raise InputError(
            f"test starts at {start} but the forecast starts at {expected}. "
            "Use train, test = ts.split(y), and fit on train, so that test follows it directly."
        )


def are_comparable(first: pd.Index, second: pd.Index) -> bool:
    """Both hold dates, of the same kind."""
    return is_dated(first) and is_dated(second) and first.dtype.kind == second.dtype.kind


def _same_labels(y: pd.Series, test: pd.Series) -> int | None:
    """Where test begins in y, by labels and values alike. The first label is no evidence: any list has it."""
    for start in (1 + np.flatnonzero(y.index[1:].isin(test.index[:1])))[:1].tolist():
        part = y.iloc[start : start + len(test)]
        if part.index.equals(test.index[: len(part)]) and np.array_equal(part, test.iloc[: len(part)]):
            return int(start)
    return None


def _same_values(y: Floats, test: Floats) -> int | None:
    """Where test begins in y, by values alone. Flat, repeating or small whole numbers can agree honestly."""
    n, found = len(y), []
    for start in np.flatnonzero(y == test[0]).tolist() if np.ptp(test) else ():
        run = y[start : start + len(test)]
        if np.array_equal(run, test[: len(run)]) and np.ptp(run):
            found.append(start)
        if len(found) > 1:
            return None
    if not found:
        return None
    start, (values, counts) = found[0], np.unique(y, return_counts=True)
    run = y[start : start + len(test)]
    changes = run[np.r_[True, np.diff(run) != 0]]  # a value that stays put is no new evidence
    times_seen = counts[np.searchsorted(values, changes)]
    chance = float(np.prod(times_seen / n))
    if start + len(test) != n:  # it could have matched at any place
        return int(start) if n * chance < _TOO_UNLIKELY else None
    if chance < _TOO_UNLIKELY or times_seen.max() == 1:
        return int(start)
    warn(
        f"test equals the last {len(test)} values that the fit has seen. If that is no coincidence, "
        "use train, test = ts.split(y), and fit on train alone."
    )
    return None
