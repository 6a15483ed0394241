"""What a picture contains, as plain data. tslab.output draws it, so results never touch matplotlib."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core.notation import Marked, to_unicode
from tslab.core.speech import later, say
from tslab.core.timeindex import as_dates, calendar, date_labels, future_index, is_dated
from tslab.methods import periods

# Each role has one colour and one line style in the whole workbook.
Role = Literal["data", "fit", "forecast", "second", "third", "fourth", "held_out", "guide", "alert"]
OTHER_ROLES: tuple[Role, ...] = ("fit", "forecast", "second", "third", "fourth", "alert", "guide")
Ticks = tuple[tuple[float, str], ...]


@dataclass(frozen=True, eq=False)
class Line:
    x: Any
    y: Any
    label: str = ""
    role: Role = "data"
    markers: bool = False
    shade: float | None = None  # from 0 (light) to 1 (dark), for one of many lines in an order


@dataclass(frozen=True, eq=False)
class Points:
    x: Any
    y: Any
    label: str = ""
    role: Role = "data"
    ring: bool = False  # a ring around a point that another layer draws


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars from 0. A narrow one is the spike of a correlogram."""

    x: Any
    y: Any
    label: str = ""
    role: Role = "fit"
    width: float = 0.6


@dataclass(frozen=True, eq=False)
class Band:
    x: Any
    lower: Any
    upper: Any
    label: str = ""
    role: Role = "fit"


@dataclass(frozen=True, eq=False)
class Guide:
    """A line right across the panel, at this x or this y."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    role: Role = "guide"


@dataclass(frozen=True, eq=False)
class Note:
    """Words centred on a point; with `corner`, starting at that share of the panel's width and height."""

    x: float
    y: float
    text: str
    role: Role = "data"
    corner: bool = False


@dataclass(frozen=True, eq=False)
class Contours:
    """Lines of equal height of z, which has a row for each y and a column for each x."""

    x: Any
    y: Any
    z: Any
    levels: Any
    label: str = ""
    role: Role = "fit"


Layer = Line | Points | Bars | Band | Guide | Note | Contours


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. A live explorer redraws everything when a label, legend or limit changes,
    so numbers that follow a slider belong in a Note or in the report."""

    layers: Sequence[Layer]
    title: str = ""
    xlabel: str = "t"
    ylabel: str = ""
    xticks: Ticks = ()
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    square: bool = False  # the same scale on both axes


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels in rows of `columns`. The first is the main one."""

    panels: Sequence[Panel]
    columns: int = 1

    @property
    def rows(self) -> int:
        return -(-len(self.panels) // self.columns)

    @property
    def description(self) -> str:
        """For a reader who cannot see the picture."""
        return " ".join(sentence for panel in self.panels for sentence in _described(panel))


def _described(panel: Panel) -> Iterator[str]:
    title, across, up = map(
        _spoken, (panel.title, panel.xlabel or say("time"), panel.ylabel or say("values"))
    )
    yield (
        say("{title}: a plot of {up} against {across}.").format(title=title, up=up, across=across)
        if title
        else say("A plot of {up} against {across}.").format(up=up, across=across)
    )
    if labels := [_spoken(label) for layer in panel.layers if (label := getattr(layer, "label", ""))]:
        yield say("It shows: {labels}.").format(labels="; ".join(dict.fromkeys(labels)))


def _spoken(text: str) -> str:
    return to_unicode(text) if isinstance(text, Marked) else text


def observed(y: pd.Series, label: str = later("data")) -> Line:
    return Line(periods(len(y)), y.to_numpy(), say(label), markers=len(y) <= 50)


def time_panel(y: pd.Series, layers: Sequence[Layer], title: str = "", ahead: int = 0, **more: Any) -> Panel:
    """A panel over t whose ticks show the dates of y, and of `ahead` periods after it."""
    ticks = _date_ticks(y.index, ahead)
    axes: dict[str, Any] = {"xlabel": "" if ticks else "t", "ylabel": "y" if y.name is None else str(y.name)}
    return Panel(layers, title, xticks=ticks, **axes | more)


def _date_ticks(index: pd.Index, ahead: int) -> Ticks:
    if not is_dated(index) or calendar(index) is None:
        return ()
    index = pd.DatetimeIndex(index) if index.dtype == object else index
    dates = index.append(future_index(index, ahead)) if ahead else index
    known = as_dates(dates)
    years = np.asarray(dates if known is None else known.year)
    if years[-1] - years[0] < 3:
        chosen = np.arange(0, len(dates), -(-len(dates) // 5))
        return tuple(zip((chosen + 1.0).tolist(), date_labels(dates[chosen]), strict=True))
    every = next(step for step in (1, 2, 5, 10, 20, 50, 100, 10**9) if (years[-1] - years[0]) / step < 8)
    before = years[0] - (len(dates) > 1 and (known is None or known.month[0] <= 3 or years[0] != years[1]))
    chosen = np.flatnonzero((np.diff(years, prepend=before) > 0) & (years % every == 0))
    return tuple((position + 1.0, str(years[position])) for position in chosen.tolist())
