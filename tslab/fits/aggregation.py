"""Longer periods from shorter ones, such as months from days."""

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks
from tslab.core.calendars import LONG_BREAK, Calendar
from tslab.core.checks import InputError, warn
from tslab.core.series import as_numbers, in_order
from tslab.core.speech import later, say
from tslab.core.timeindex import as_periods
from tslab.data.sheet import MAX_CELLS

_PERIODS = {
    later("day"): "D",
    later("week"): "W",
    later("month"): "M",
    later("quarter"): "Q",
    later("year"): "Y",
}


def aggregate(y: SeriesLike, to: str, how: str = "mean", *, complete: bool = False) -> pd.Series:
    """Turn a series into longer periods, such as days into months.

    Parameters
    ----------
    y : series
        Values with their dates, as `ts.read_series` gives them.
    to : {"day", "week", "month", "quarter", "year"}
        The new period. A week runs from Monday to Sunday.
    how : {"mean", "sum", "last", "first"}
        "sum" for amounts such as rain or sales, and "mean" or "last" for levels such as a price.
    complete : bool
        True keeps only the periods that have all their values. One that lacks some becomes NaN, or is
        dropped at either end.

    Notes
    -----
    Chapter 01::

        mean = (y_1 + ... + y_k)/k, over the k values of a period

    A warning names each period that is incomplete. A holiday in a working week does not make it so.
    A week belongs to the month of its date.

    Examples
    --------
    >>> import pandas as pd
    >>> import tslab as ts
    >>> months = pd.Series([1, 2, 3, 4, 5, 6], pd.period_range("2024-01", periods=6, freq="M"))
    >>> ts.aggregate(months, "quarter", "sum").tolist()
    [6.0, 15.0]
    """
    kind = _PERIODS[checks.choice(to, "to", _PERIODS)]
    checks.choice(how, "how", ("mean", "sum", "last", "first"))
    series = as_numbers(y, most=MAX_CELLS)
    if not (found := in_order(series.index)):
        raise InputError(
            say(
                "y has no dates, so its {unit}s are not known. Read it from a file with ts.read_series."
            ).format(unit=say(to))
        )
    dates, times = found
    periods = as_periods(dates, kind)
    if len(dates) > 1 and np.diff(periods.asi8).min() > 1:
        raise InputError(
            say(
                "The periods of y are longer than a {unit}, and cannot be split. Choose a longer period."
            ).format(unit=say(to))
        )
    groups, every = series.groupby(periods), pd.period_range(periods[0], periods[-1], name=to)
    longer = (groups.sum(min_count=1) if how == "sum" else groups.agg(how)).reindex(every)
    if times.has_holidays and to == "day":
        return longer.dropna()
    has = groups.count().reindex(every, fill_value=0)
    needs = as_periods(_expected(dates, times, every), kind).value_counts().reindex(every, fill_value=0)
    short = (has < needs) | (has == 0)
    if times.has_holidays and to != "week":  # a market's year begins on 2 January
        short &= (has + 1 < needs) | (has != groups.size().reindex(every))
    if checks.flag(complete, "complete"):
        if short.all():
            raise InputError(
                say("No {unit} of y is complete. Leave complete out, or use a longer series.").format(
                    unit=say(to)
                )
            )
        return longer.mask(short).loc[(~short).idxmax() : (~short)[::-1].idxmax()]
    if short.any():
        counts = zip(every[short][:5], has[short], needs[short], strict=False)
        said = [
            say("{period} ({k} of {n} values)").format(period=period, k=k, n=n)
            if k
            else say("{period} (no values)").format(period=period)
            for period, k, n in counts
        ]
        listed = checks.some(said, 5, short.sum())
        effect = (
            say("Their sums are too small.")
            if how == "sum"
            else say("They rest on the values that are there.")
        )
        warn(
            say(
                "Some {unit}s are incomplete: {periods}. {effect} To keep only whole {unit}s, add complete=True."
            ).format(unit=say(to), periods=listed, effect=effect)
        )
    return longer


def _expected(dates: pd.Index, times: Calendar, periods: pd.PeriodIndex) -> pd.Index:
    """The dates that y would have if it filled these periods. Uneven dates do not tell."""
    first, last, step = int(times.ordinals[0]), int(times.ordinals[-1]), times.step
    if not times.is_even or (last - first) // step > MAX_CELLS:
        return dates
    inside, reach = np.arange(first, last + 1, step), step
    if times.has_holidays:  # only a break that is too long for holidays lacks anything
        before = np.searchsorted(times.ordinals, inside, "right") - 1
        is_long = np.diff(times.ordinals, append=last) > LONG_BREAK
        inside = inside[(times.ordinals[before] == inside) | is_long[before]]
    while reach < step * MAX_CELLS:
        ends = as_periods(times.labels(np.array([first - reach, last + reach])), periods.freq)
        if not ends.isin(periods).any():
            break
        reach *= 2
    beyond = np.arange(step, reach, step)
    return times.labels(np.r_[first - beyond[::-1], inside, last + beyond])
