"""The one door through which a student's series enters."""

from collections.abc import Mapping, Set
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.calendars import Calendar
from tslab.core.checks import LARGEST_VALUE, MAX_LENGTH, SMALLEST_SCALE, InputError
from tslab.core.dates import run_backwards
from tslab.core.guidance import Guided
from tslab.core.speech import joined, later, say
from tslab.core.timeindex import (
    as_dates,
    date_labels,
    on_calendar,
    place,
    season_length,
    written_labels,
)
from tslab.methods import Floats


def as_series(y: object, name: str = "y", *, period: object = 1, late_start: bool = False) -> pd.Series:
    """A private copy of y as finite floats with no gaps.

    Faulty dates are a warning, since values are taken by position. A seasonal method passes its `period`,
    which may be None. They are then an error, because one absent month puts every later value in the
    wrong season. With `late_start`, the blanks that residuals and differences begin with are dropped.
    """
    series = as_numbers(y, name)
    first = int(np.isnan(series.to_numpy()).argmin()) if late_start else 0
    is_seasonal = not (checks.is_number(period) and period == 1)
    fill = _filling(name, period)
    refuse_gaps(series, name, first, fill)
    series = series.iloc[first:] if first else series
    doubt = "" if (found := on_calendar(series.index)) else order_doubt(series.index, name)
    if found:
        dates, times = found
        if times.has_holidays:
            doubt = _season_doubt(dates, times, period, name) if is_seasonal else ""
            is_seasonal = period is None  # a period that is given is obeyed
        elif not isinstance(dates, pd.DatetimeIndex) or dates.freq is None:
            doubt = _spacing_doubt(dates, times, name, fill)
    if doubt and is_seasonal:
        raise InputError(doubt)
    checks.warn_of(doubt)
    return series


def _filling(name: str, period: object) -> str:
    """The call that fills gaps. A straight line would cut off a seasonal peak."""
    if period is None:
        return f'ts.fill_missing({name}, "seasonal")'
    is_season = isinstance(period, int) and period > 1
    return f'ts.fill_missing({name}, "seasonal", {period})' if is_season else f"ts.fill_missing({name})"


def as_numbers(y: object, name: str = "y", most: int = MAX_LENGTH) -> pd.Series:
    """A private copy of y as floats, in which NaN marks a missing value."""
    series = _one_column(y, name, most)
    if not 0 < len(series) <= most:
        remedy = (
            say("Keep the latest {most} at most.").format(most=most)
            if len(series)
            else say("Check how you selected it.")
        )
        raise InputError(
            say("{name} has {count} values. {remedy}").format(name=name, remedy=remedy, count=len(series))
        )
    if series.dtype.kind not in "iuf":
        series = _floats_from_objects(series, name)
    values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    sizes = np.abs(np.where(np.isnan(values), 0, values))
    if np.isinf(sizes.max()):
        raise InputError(
            say(
                "{name} is infinite at {place}, which usually comes from dividing "
                "by 0 or from log(0). Correct that value, or set it to NaN and use ts.fill_missing."
            ).format(name=name, place=place(series.index, sizes.argmax()))
        )
    if sizes.max() > LARGEST_VALUE or 0 < sizes.max() < SMALLEST_SCALE:
        raise InputError(
            say(
                "The largest value of {name} is {value:.3g}, at "
                "{place}: too far from 1 to square safely. Change its unit."
            ).format(name=name, value=values[sizes.argmax()], place=place(series.index, sizes.argmax()))
        )
    return pd.Series(values, index=series.index, name=series.name, copy=False)


def _one_column(y: object, name: str, most: int) -> pd.Series:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, pd.DataFrame):
        if y.shape[1] == 1:
            return y.iloc[:, 0]
        table = say("{name} is a table with the columns {columns}.").format(
            name=name, columns=list(y.columns)
        )
        if not y.shape[1]:
            raise InputError(joined(table, say("Choose one column.")))
        raise InputError(
            joined(table, say("Choose one column, such as data[{last!r}].").format(last=y.columns[-1]))
        )
    if isinstance(y, Guided) and (parts := _series_in(y)):
        raise InputError(
            say("{name} must be a list of numbers, but it is a fit or another result. Give {parts}.").format(
                name=name, parts=parts
            )
        )
    if isinstance(y, np.ndarray) and y.ndim and len(y) > most:
        checks.bounded(y, name, most)
    if isinstance(y, np.ma.MaskedArray):
        y = np.array(y.tolist(), dtype=object)  # a masked value becomes None
    if isinstance(y, str | bytes | Mapping | Set) or not np.iterable(y):
        raise InputError(
            say("{name} must be a list of numbers, such as [5, 7, 6], but it is {y}.").format(
                name=name, y=checks.shown(y)
            )
        )
    values = y if isinstance(y, np.ndarray) else np.fromiter(checks.bounded(y, name, most), object)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(
            say("{name} has the shape {shape}, but a series is one column. Choose one.").format(
                name=name, shape=values.shape
            )
        )
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="t"))


def _series_in(result: object) -> str:
    brackets = {"forecast": "(h)", "table": '["column"]'}
    members = "forecast", "fitted", "residuals", "transformed", "cleaned", "table"
    parts = [f"fit.{name}{brackets.get(name, '')}" for name in members if name in dir(result)]
    return checks.listed(parts[:3], "or") if parts else ""


def _floats_from_objects(series: pd.Series, name: str) -> pd.Series:
    values = []
    for position, value in enumerate(series.to_numpy(dtype=object)):
        if value is None or value is pd.NA:
            values.append(np.nan)
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
            values.append(float(min(max(value, -1e300), 1e300)) if isinstance(value, int) else float(value))
        else:
            found = (
                say("the text {value!r}").format(value=value[:40])
                if isinstance(value, str)
                else checks.shown(value)
            )
            raise InputError(
                say(
                    "{name} must hold numbers, but it has {found} at {place}. "
                    "Write numbers with a decimal point and without quotes, units or thousands marks."
                ).format(name=name, found=found, place=place(series.index, position))
            )
    return pd.Series(values, index=series.index, name=series.name, dtype=float)


def refuse_gaps(series: pd.Series, name: str, first: int, fill: str) -> None:
    blank = np.isnan(series.to_numpy())
    if not blank[first:].any():
        return
    if blank.all():
        raise InputError(
            say("Every value of {name} is missing. Check how you selected it.").format(name=name)
        )
    known = np.flatnonzero(~blank)
    missing = known[0] + np.flatnonzero(blank[known[0] : known[-1]])
    if not len(missing):
        raise InputError(
            say(
                "{name} has a missing value at {place}, and its "
                "numbers run only from {first} to {last}. "
                "Leave the blank periods out, as {name}.dropna() does."
            ).format(
                name=name,
                place=place(series.index, first + int(blank[first:].argmax())),
                first=place(series.index, known[0]),
                last=place(series.index, known[-1]),
            )
        )
    gaps = (
        say("{name} has a missing value (a gap) at {place} and at {more} more.")
        if len(missing) > 1
        else say("{name} has a missing value (a gap) at {place}.")
    ).format(name=name, place=place(series.index, missing[0]), more=len(missing) - 1)
    raise InputError(
        joined(gaps, say("Type in the true value, or estimate it with {fill}.").format(fill=fill))
    )


def order_doubt(index: pd.Index, name: str) -> str:
    """What is wrong with the order of a dated index; empty when nothing is."""
    if (dates := as_dates(index)) is None:
        if (stamps := written_labels(index, checks.Notes())) is None or not run_backwards(stamps):
            return ""
        return say(
            "The labels of {name} run newest first, from {first!r} to {last!r}. Use {name}.iloc[::-1]."
        ).format(name=name, first=index[0], last=index[-1])
    if dates.hasnans:
        return say(
            "{name} has no date at t = {t}. "
            "Give that row its date, or drop it with {name}[{name}.index.notna()]."
        ).format(name=name, t=dates.isna().argmax() + 1)
    if not dates.is_unique:
        sort = "" if _sorts_by_date(index, dates) else ", sort=False"
        level = 0 if index.nlevels == 1 else [0, 1]
        return say(
            "{name} repeats a date at {place}. Keep one row for each date, "
            "such as their mean: {name}.groupby(level={level}{sort}).mean()."
        ).format(name=name, level=level, sort=sort, place=place(dates, dates.duplicated().argmax()))
    if dates.is_monotonic_increasing:
        return ""
    backwards = say("The dates of {name} go backwards at {place}.").format(
        name=name, place=place(dates, np.argmax(dates[1:] < dates[:-1]) + 1)
    )
    if _sorts_by_date(index, dates):
        return joined(backwards, say("Use {name}.sort_index().").format(name=name))
    if dates.is_monotonic_decreasing:
        return joined(backwards, say("Use {name}.iloc[::-1].").format(name=name))
    return joined(
        backwards,
        say("They are text, which pandas sorts by the alphabet. ts.read_series reads them as dates."),
    )


def in_order(index: pd.Index) -> tuple[pd.Index, Calendar] | None:
    """The dates of y and their calendar, or None if it has no dates. Dates out of order are refused."""
    if not (found := on_calendar(index)) and (doubt := order_doubt(index, "y")):
        raise InputError(doubt)
    return found


def _sorts_by_date(index: pd.Index, dates: pd.Index) -> bool:
    return bool(dates[index.argsort()].is_monotonic_increasing)


def _spacing_doubt(dates: pd.Index, times: Calendar, name: str, fill: str) -> str:
    if not len(times.strays) and (times.ordinals[1:] - times.ordinals[:-1] == 1).all():
        return ""  # the usual case, and a search meets it hundreds of times
    if len(times.strays):
        return say(
            "{name} has a row between two of its periods, at {place}. "
            "Leave it out with {name}.drop({name}.index[{strays}])."
        ).format(name=name, place=place(dates, times.strays[0]), strays=times.strays.tolist())
    if not times.is_even:
        return say(
            "The dates of {name} are not evenly spaced at {place}, but the method treats "
            "them as if they were. If that is what you want, pass {name}.to_numpy()."
        ).format(name=name, place=place(dates, times.uneven[0]))
    if (skips := np.diff(times.ordinals) > times.step).any():
        absent = times.absent()
        return say(
            "{name} has a gap: there is no row for {first}, after "
            "{place}. {fill} adds the absent periods ({count} in all)."
        ).format(
            name=name,
            fill=fill,
            first=date_labels(absent[:1])[0],
            place=place(dates, skips.argmax()),
            count=len(absent),
        )
    return ""


def _season_doubt(dates: pd.Index, times: Calendar, period: object, name: str) -> str:
    if checks.is_number(period) and period == 7:
        return say(
            "{name} has {cycle} days in a week, so a season of 7 is no week. Use a period of {cycle}."
        ).format(name=name, cycle=times.cycle)
    if not follows_the_week(times, period):
        return ""
    if len(absent := times.absent()):
        return say(
            "{name} has no row for {first}, perhaps a holiday, so the days after it fall in the "
            'wrong season. ts.fill_missing({name}, "seasonal") adds such days ({count} in all).'
        ).format(name=name, first=date_labels(absent[:1])[0], count=len(absent))
    if len(times.strays):
        return say(
            "{name} has a row on a day off, at {place}, so the days after it fall in the "
            'wrong season. ts.fill_missing({name}, "seasonal") leaves such days out ({count} in all).'
        ).format(name=name, place=place(dates, times.strays[0]), count=len(times.strays))
    return ""


def follows_the_week(times: Calendar, period: object) -> bool:
    """A season of whole weeks. One of 21 or 250 trading days allows for holidays already."""
    weeks = checks.number(period, "period") / times.cycle if checks.is_number(period) else None
    return period is None or weeks in (1, 2, 3, 4, 52)


def require_length(
    series: pd.Series, least: int, what: str, remedy: str = later("Use a longer series."), name: str = "y"
) -> None:
    if len(series) < least:
        raise InputError(
            say("{what} needs at least {least} values, but {name} has {count}. {remedy}").format(
                what=what, least=least, name=name, remedy=say(remedy), count=len(series)
            )
        )


def require_positive(series: pd.Series, what: str, remedy: str, name: str = "y") -> None:
    bad = np.flatnonzero(series.to_numpy() <= 0)
    if len(bad):
        raise InputError(
            say("{what} needs positive values, but {name} is {value:g} at {place}. {remedy}").format(
                what=what,
                name=name,
                remedy=remedy,
                value=series.iloc[bad[0]],
                place=place(series.index, bad[0]),
            )
        )


def resolve_period(series: pd.Series, period: object) -> int:
    """The season's length: as given, or else as the dates imply."""
    if period is not None:
        return checks.whole_number(period, "period", least=2)
    dates = as_dates(series.index)
    if dates is not None and (found := season_length(dates)):
        return found
    raise InputError(
        say(
            "The index of y does not tell how long a season is. Give period=12 for monthly data, "
            "period=4 for quarterly data, or period=7 for daily data with a weekly pattern (5 with no weekends)."
        )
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
            say(
                "{what} needs a series that varies, but {name} is constant: every value is {value:g}. "
                "Check that you chose the right column and period, and did not difference an exact line."
            ).format(what=what, name=name, value=values[0])
        )
    return series


def refuse_exact_line(values: Floats) -> None:
    if is_flat(np.diff(values), np.abs(values).max()):
        raise InputError(
            say(
                "y is an exact straight line: it changes by {change:g} in every period, so it has "
                "no random part to test. Check that you chose the data and not the time column."
            ).format(change=values[1] - values[0])
        )
