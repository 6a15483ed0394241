"""The one door through which a student's series enters."""

from collections.abc import Iterator, Mapping, Set
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.checks import LARGEST_VALUE, MAX_LENGTH, SMALLEST_SCALE, InputError, warn
from tslab.core.timeindex import calendar, date_labels, future_index, is_dated, place, season_length
from tslab.methods import Floats


def as_series(y: object, name: str = "y", *, seasonal: bool = False, late_start: bool = False) -> pd.Series:
    """A private copy of y as finite floats with no gaps.

    Faulty dates are a warning, since values are taken by position. For a `seasonal` method they
    are an error, because one absent month puts every later value in the wrong season.
    With `late_start`, the blanks that residuals and differences begin with are dropped.
    """
    series = as_numbers(y, name)
    first = int(series.notna().argmax()) if late_start else 0
    _refuse_gaps(series, name, first)
    series = series.iloc[first:] if first else series
    if doubt := _date_doubt(series.index, name):
        if seasonal:
            raise InputError(doubt)
        warn(doubt)
    return series


def as_numbers(y: object, name: str = "y") -> pd.Series:
    """A private copy of y as floats, in which NaN marks a missing value."""
    series = _one_column(y, name)
    if not 0 < len(series) <= MAX_LENGTH:
        remedy = f"Keep the latest {MAX_LENGTH} at most." if len(series) else "Check how you selected it."
        raise InputError(f"{name} has {len(series)} values. {remedy}")
    if series.dtype.kind not in "iuf":
        series = _floats_from_objects(series, name)
    values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    sizes = np.abs(np.where(np.isnan(values), 0, values))
    if np.isinf(sizes.max()):
        raise InputError(
            f"{name} is infinite at {place(series.index, sizes.argmax())}, which usually comes from dividing "
            "by 0 or from log(0). Correct that value, or set it to NaN and use ts.fill_missing."
        )
    if sizes.max() > LARGEST_VALUE or 0 < sizes.max() < SMALLEST_SCALE:
        raise InputError(
            f"The largest value of {name} is {values[sizes.argmax()]:.3g}, at "
            f"{place(series.index, sizes.argmax())}: too far from 1 to square safely. Change its unit."
        )
    return pd.Series(values, index=series.index, name=series.name, copy=False)


def _one_column(y: object, name: str) -> pd.Series:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, pd.DataFrame):
        if y.shape[1] == 1:
            return y.iloc[:, 0]
        example = f", such as data[{y.columns[-1]!r}]" if y.shape[1] else ""
        raise InputError(f"{name} is a table with the columns {list(y.columns)}. Choose one column{example}.")
    if hasattr(y, "residuals"):
        raise InputError(
            f"{name} must be a list of numbers, but it is a fit. For its errors, pass fit.residuals."
        )
    if isinstance(y, np.ma.MaskedArray):
        y = np.array(y.tolist(), dtype=object)  # a masked value becomes None
    if isinstance(y, Iterator):
        y = list(y)
    if isinstance(y, str | bytes | Mapping | Set) or not np.iterable(y):
        raise InputError(f"{name} must be a list of numbers, such as [5, 7, 6], but it is {checks.shown(y)}.")
    values = y if isinstance(y, np.ndarray) else pd.Series(list(y), dtype=object).to_numpy()
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"{name} has the shape {values.shape}, but a series is one column. Choose one.")
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="t"))


def _floats_from_objects(series: pd.Series, name: str) -> pd.Series:
    values = []
    for position, value in enumerate(series.to_numpy(dtype=object)):
        if value is None or value is pd.NA:
            values.append(np.nan)
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
            values.append(float(min(max(value, -1e300), 1e300)) if isinstance(value, int) else float(value))
        else:
            found = f"the text {value[:40]!r}" if isinstance(value, str) else checks.shown(value)
            raise InputError(
                f"{name} must hold numbers, but it has {found} at {place(series.index, position)}. "
                "Write numbers with a decimal point and without quotes, units or thousands marks."
            )
    return pd.Series(values, index=series.index, name=series.name, dtype=float)


def _refuse_gaps(series: pd.Series, name: str, first: int) -> None:
    blank = np.isnan(series.to_numpy())
    if not blank[first:].any():
        return
    if blank.all():
        raise InputError(f"Every value of {name} is missing. Check how you selected it.")
    known = np.flatnonzero(~blank)
    missing = known[0] + np.flatnonzero(blank[known[0] : known[-1]])
    if not len(missing):
        raise InputError(
            f"{name} has a missing value at {place(series.index, first + int(blank[first:].argmax()))}, and its "
            f"numbers run only from {place(series.index, known[0])} to {place(series.index, known[-1])}. "
            f"Leave the blank periods out, as {name}.dropna() does."
        )
    others = f" and at {len(missing) - 1} more" if len(missing) > 1 else ""
    raise InputError(
        f"{name} has a missing value (a gap) at {place(series.index, missing[0])}{others}. "
        f"Type in the true value, or estimate it with ts.fill_missing({name})."
    )


def order_doubt(index: pd.Index, name: str) -> str:
    """What is wrong with the order of a dated index; empty when nothing is."""
    if not is_dated(index) or (index.is_monotonic_increasing and index.is_unique and not index.hasnans):
        return ""
    if index.hasnans:
        return f"{name} has no date at t = {index.isna().argmax() + 1}. Give that row its date, or drop it."
    if not index.is_unique:
        return f"{name} repeats a date at {place(index, index.duplicated().argmax())}. Keep one row per date."
    backwards = int(np.argmax(index[1:] < index[:-1])) + 1
    return f"The dates of {name} go backwards at {place(index, backwards)}. Use {name}.sort_index()."


def _date_doubt(index: pd.Index, name: str) -> str:
    if not is_dated(index) or (getattr(index, "freq", None) is not None and index.dtype.kind == "M"):
        return order_doubt(index, name)
    times = calendar(index)
    if times is None:
        return order_doubt(index, name)
    if times.unit == "trading day":  # holidays are no gaps
        return ""
    if not times.is_even:
        uneven = int(np.argmax(np.diff(times.ordinals) % times.step > 0)) + 1
        return (
            f"The dates of {name} are not evenly spaced at {place(index, uneven)}, but the method treats "
            f"them as if they were. If that is what you want, pass {name}.to_numpy()."
        )
    if len(absent := times.absent()):
        after = int(np.argmax(np.diff(times.ordinals) > times.step))
        return (
            f"{name} has a gap: there is no row for {date_labels(absent[:1])[0]}, after {place(index, after)}. "
            f"ts.fill_missing({name}) adds the absent periods ({len(absent)} in all)."
        )
    return ""


def require_length(
    series: pd.Series, least: int, what: str, remedy: str = "Use a longer series.", name: str = "y"
) -> None:
    if len(series) < least:
        raise InputError(f"{what} needs at least {least} values, but {name} has {len(series)}. {remedy}")


def require_positive(series: pd.Series, what: str, remedy: str, name: str = "y") -> None:
    bad = np.flatnonzero(series.to_numpy() <= 0)
    if len(bad):
        raise InputError(
            f"{what} needs positive values, but {name} is {series.iloc[bad[0]]:g} at "
            f"{place(series.index, bad[0])}. {remedy}"
        )


def resolve_period(series: pd.Series, period: object) -> int:
    """The season's length: as given, or else as the dates imply."""
    if period is not None:
        return checks.whole_number(period, "period", least=2)
    if found := season_length(series.index):
        return found
    raise InputError(
        "The index of y does not tell how long a season is. Give period=12 for monthly data, "
        "period=4 for quarterly data, or period=7 for daily data with a weekly pattern."
    )


_ROUNDING = 1e-14  # of the largest value: what binary fractions alone can add


def is_flat(values: Floats, size: float) -> bool:
    """Whether values, worked out from numbers as large as `size`, differ by rounding noise alone."""
    return bool(np.ptp(values) <= _ROUNDING * size)


def varying_series(y: object, what: str, least: int = 3, name: str = "y") -> pd.Series:
    """y as a series that is long enough for `what`, and is not constant. It may begin with blanks."""
    series = as_series(y, name, late_start=True)
    require_length(series, least, what, name=name)
    values = series.to_numpy()
    if is_flat(values, np.abs(values).max()):
        raise InputError(
            f"{what} needs a series that varies, but {name} is constant: every value is {values[0]:g}. "
            "Check that you chose the right column and period, and did not difference an exact line."
        )
    return series


def refuse_exact_line(values: Floats) -> None:
    if is_flat(np.diff(values), np.abs(values).max()):
        raise InputError(
            f"y is an exact straight line: it changes by {values[1] - values[0]:g} in every period, so it has "
            "no random part to test. Check that you chose the data and not the time column."
        )


# ── Held-out data must come right after the data of a fit, and must be new to it.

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
