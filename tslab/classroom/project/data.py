"""From a file to training data: suspect values, gaps, and what was held out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Points, observed, time_panel
from tslab.core.checks import InputError, warn, warn_of
from tslab.core.report import Block, Frame, Heading, Notice, Pairs, take_care
from tslab.core.series import as_numbers, follows_the_week, in_order, require_length
from tslab.core.speech import later, say, say_in
from tslab.core.timeindex import date_labels
from tslab.fits.result import Scene
from tslab.fits.seasons import Seasons, dated_period
from tslab.fits.series import filled_by_season, mostly_blank, on_its_calendar
from tslab.methods import Floats
from tslab.output.reports import Report

LEAST = 10  # values, for the whole project
_LONE, _JUMP = 3.5, 5  # in standard deviations of a change
_MOST_SHOWN = 6
_ZERO, _BOTH, _ONE, _STEP = (
    later("a 0 among values far from 0"),
    later("out of line with both neighbours"),
    later("out of line with its one neighbour"),
    later("a jump from the value before"),
)


def labels_of(index: pd.Index) -> list[str]:
    return date_labels(index) or [str(label) for label in index]


def span_of(index: pd.Index) -> str:
    first, last = labels_of(index[[0, -1]])
    span = say("{first} to {last}").format(first=first, last=last)
    return span if date_labels(index[:1]) else f"t = {span}"


def with_spoken_headings(table: pd.DataFrame) -> pd.DataFrame:
    """A table for display. The one that a program reads keeps its English headings."""
    return table.rename(columns=say).rename_axis(index=say)


def describe(y: SeriesLike) -> Report:
    """The series' name and dates, and a few figures."""
    series = as_numbers(y)
    missing = int(_with_absent(series).isna().sum())
    figures = {
        say_in("a count", "values"): series.count(),
        say_in("describe", "missing"): missing,
        say_in("describe", "least"): series.min(),
    }
    figures |= {say("median"): series.median(), say_in("describe", "greatest"): series.max()}
    return Report(
        [Heading(f"{'y' if series.name is None else series.name}, {span_of(series.index)}"), Pairs(figures)]
    )


# ── Suspect values.


@frozen
class Suspects(Scene):
    """`table` has every suspect, and `false_zeros` the dates of the zeros that seem to stand for a blank."""

    table: pd.DataFrame
    false_zeros: list[str]


def suspects(y: SeriesLike) -> Suspects:
    """Find the values that are out of line with their neighbours, the first and the last included."""
    series = as_numbers(y)
    known = np.flatnonzero(series.notna())
    values = series.to_numpy()[known]
    zeros = _false_zeros(values)
    others = np.delete(np.arange(len(known)), zeros)
    found = dict.fromkeys(zeros, _ZERO) | {
        others[k]: why for k, why in _out_of_line(series, known[others]).items()
    }
    rows, around = list(found), np.r_[np.nan, values, np.nan]
    table = pd.DataFrame(
        {
            later("before"): around[:-2][rows],
            later("value"): values[rows],
            later("after"): around[2:][rows],
            later("why"): list(found.values()),
        },
        pd.Index(labels_of(series.index[known[rows]]), name=later("period")),
    )
    false_zeros = table.index[: len(zeros)].tolist()
    shown = np.sort(rows[:_MOST_SHOWN]).astype(int)
    rings = [Points(known[shown] + 1, values[shown], say("suspect"), "alert", ring=True)] * bool(rows)
    blocks: list[Block] = [say("No value is far out of line with its neighbours.")]
    if rows:
        striking = table.assign(why=table["why"].map(say)).iloc[np.argsort(rows[:_MOST_SHOWN])]
        blocks = [
            Frame(with_spoken_headings(striking)),
            say("These are the {shown} most striking of {count}.").format(shown=_MOST_SHOWN, count=len(rows))
            * (len(rows) > _MOST_SHOWN),
            say("Each may be an error or a real event. Only the source can tell."),
        ]
    if false_zeros:
        blocks.append(
            Notice(
                say("Files often write 0 where there is no value."),
                say("Suggested: count the 0 of {dates} as blank.").format(dates=checks.some(false_zeros)),
            )
        )
    picture = Chart([time_panel(series, [observed(series), *rings], say("The series"))])
    return Suspects(picture=picture, blocks=blocks, table=table, false_zeros=false_zeros)


def _false_zeros(values: Floats) -> list[int]:
    """A 0 is judged by the values before it, so that test data never decide about training data."""
    found: list[int] = []
    for k in np.flatnonzero(values <= 0).tolist():
        if values[k] == 0 and found[-1:] == [k - 1]:
            found.append(k)
            continue
        near = np.delete(values[:k], found)[::-1][:12]
        if len(near) < 6:
            near = np.trim_zeros(values[k:], "f")[:6]
        if (
            values[k] < 0
            or len(near) < 4
            or near.min() <= 0
            or near[0] <= _JUMP * np.abs(np.diff(near)).mean()
        ):
            break  # this series does reach 0
        found.append(k)
    return found


def _out_of_line(y: pd.Series, rows: np.ndarray) -> dict[int, str]:
    """By position in `rows`: lone values before jumps, and the largest first."""
    values = y.to_numpy()[rows]
    if len(values) < LEAST - 2:
        return {}
    changes = pd.Series(np.diff(np.log(values) if values.max() > 3 * values.min() > 0 else values))
    m = dated_period(y.index)
    seasons = Seasons.of(y, m).season[rows[1:]] if m and len(values) >= 4 * m else np.zeros(len(changes))
    unusual = (changes - changes.groupby(seasons).transform("median")).to_numpy()
    if (spread := 1.25 * np.abs(unusual).mean()) <= 1e-12 * changes.abs().max():
        return {}
    into, out = np.r_[0, unusual] / spread, np.r_[unusual, 0] / spread
    lone = np.where(into * out < 0, np.minimum(np.abs(into), np.abs(out)), 0)
    found = {int(k): _BOTH for k in np.argsort(-lone) if lone[k] > _LONE}
    explained = {*found, *(k + 1 for k in found)}
    for k in np.argsort(-np.abs(into)).tolist():
        if abs(into[k]) > _JUMP and k not in explained:
            found |= {0: _ONE} if k == 1 else {k: _ONE if k == len(values) - 1 else _STEP}
    return found


# ── Gaps.


def tidy(y: SeriesLike, wrong: Sequence[Any] = ()) -> pd.Series:
    """y with a blank for each period that its dates skip, and for each date in `wrong`. Nothing is filled in.

    Blanks at the ends are dropped. Dates that are not evenly spaced give way to t = 1, 2, ...
    """
    series = as_numbers(y)
    labels = labels_of(series.index)
    if not pd.api.types.is_list_like(wrong):
        raise InputError(
            say("wrong must be a list. Put square brackets around it, as in [{example!r}].").format(
                example=labels[-1]
            )
        )
    for label in map(str, wrong):
        if label not in labels:
            raise InputError(
                say("The series has no period {label!r}. Write each one in quotes, like {example!r}.").format(
                    label=label, example=labels[-1]
                )
            )
        series.iloc[labels.index(label)] = np.nan
    require_length(series.dropna(), LEAST, say("The project"), later("Choose a longer series."))
    known = np.flatnonzero(series.notna())
    series = series.iloc[known[0] : known[-1] + 1]
    if not (found := in_order(series.index)) or found[1].is_even:
        return _with_absent(series)
    return renumbered(series)


def renumbered(y: pd.Series) -> pd.Series:
    warn(say("The dates are not evenly spaced, so the values are numbered t = 1, 2, ... instead."))
    return y.set_axis(pd.RangeIndex(1, len(y) + 1, name="t"))


def _with_absent(y: pd.Series) -> pd.Series:
    found = in_order(y.index)
    return y if not found or found[1].has_holidays else on_its_calendar(y, for_season=False)[0]


def with_holidays(y: pd.Series, period: int | None) -> tuple[pd.Series, list[str]]:
    """Holidays are no gaps, unless a weekly season needs a row for each. Also gives what to warn of."""
    found = in_order(y.index)
    if period and found and found[1].has_holidays and follows_the_week(found[1], period):
        return on_its_calendar(y, for_season=True)
    return y, []


def fill(y: SeriesLike, period: int | None = None) -> pd.Series:
    """Fill the blanks of y from its own values alone: along a straight line or, with a period, by season.

    Unlike `ts.fill_missing`, it also fills blanks at the end, where the training data may have them.
    """
    series, doubts = with_holidays(as_numbers(y), checked_period(period))
    if period and len(series) < 2 * period:
        raise InputError(
            say(
                "A season of {period} periods needs at least {least} training values, but there are {count}. "
                "Write period = None, or use a longer series."
            ).format(period=period, least=2 * period, count=len(series))
        )
    warn_of(*doubts, mostly_blank(series))
    return filled(series, period)


def filled(y: pd.Series, period: int | None) -> pd.Series:
    if not y.hasnans:
        return y
    # A season's growth must not take a positive series below its least value.
    estimated = filled_by_season(y, period).clip(lower=y.min() if y.min() >= 0 else None) if period else y
    return estimated.interpolate(limit_direction="both")


def checked_period(period: object) -> int | None:
    return None if period is None else checks.whole_number(period, "period", least=2)


def parts(past: pd.Series, train: pd.Series, test: pd.Series) -> Report:
    """The size of the training data, before (`past`) and after filling, and of the test data."""
    real = int(past.reindex(train.index).count())
    rows = {
        say("training"): (span_of(train.index), real, len(train) - real, 0),
        say_in("data", "test"): (span_of(test.index), int(test.count()), 0, int(test.isna().sum())),
    }
    table = pd.DataFrame.from_dict(
        rows,
        orient="index",
        columns=[say("periods"), say_in("values", "real"), say("filled in"), say("left blank")],
    )
    return Report([Frame(table.rename_axis(say("data"))), *take_care(much_filling(real, len(train)))])


def much_filling(real: int, count: int) -> str:
    """The doubt about a series of which over a tenth was filled in; empty when less was."""
    if real >= 0.9 * count:
        return ""
    return say(
        "Of {count} values, {filled} are filled in. Estimates are smoother than real values, "
        "so they can fake autocorrelation and make the intervals too narrow."
    ).format(count=count, filled=count - real)
