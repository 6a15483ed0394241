"""Refusing bad input, and warning of doubtful input, in words that say how to mend it."""

import difflib
import inspect
import itertools
import math
import os
import re
import sys
import traceback
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache, partial
from numbers import Real
from pathlib import Path, PureWindowsPath
from typing import TypeVar

import numpy as np
import pandas as pd

from tslab.core.speech import joined, say, say_in

_PACKAGE = Path(__file__).parents[1]
_Error = TypeVar("_Error", bound=Exception)


class InputError(ValueError):
    """Bad input. The message names the cause, the place and the remedy."""

    def _render_traceback_(self) -> list[str]:
        return _short_traceback(self)


def briefly(error: _Error) -> _Error:
    """Show one of Python's own errors as an InputError is shown."""
    vars(error)["_render_traceback_"] = partial(_short_traceback, error)
    return error


def _short_traceback(error: Exception) -> list[str]:
    """In a notebook, show the student's own line and the message, and none of tslab's insides."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not _is_ours(frame.filename) and frame.line]
    where = [say("In your line: {line}").format(line=own[-1].line)] if own else []
    return [f"{'ValueError' if isinstance(error, InputError) else type(error).__name__}: {error}", *where]


def warn(message: str) -> None:
    """Warn in words, pointing at the student's line however deep inside tslab the doubt arose."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and _is_ours(frame.f_code.co_filename):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def warn_of(*doubts: str) -> None:
    """One warning for all the doubts that are not empty, if there are any."""
    if any(doubts):
        warn(joined(*doubts))


@dataclass
class Notes:
    """What was assumed on the way to a result."""

    said: dict[str, bool] = field(default_factory=dict)  # each sentence, and whether it is a doubt

    def note(self, *sentences: str) -> None:
        self.said |= {text: False for text in sentences if text and text not in self.said}

    def doubt(self, *sentences: str) -> None:
        self.said |= {text: True for text in sentences if text}


@cache
def _is_ours(filename: str) -> bool:
    return Path(filename).is_relative_to(_PACKAGE)


def is_called_by_tslab() -> bool:
    """Whether the function that asks was called from inside tslab, which needs no advice."""
    return _is_ours(sys._getframe(2).f_code.co_filename)


# ── Sizes beyond which tslab refuses at once. docs/limits.md lists them.

MAX_LENGTH = 100_000
MAX_HORIZON = 10_000
MAX_LAGS = 1_000
MAX_TERMS = 400  # coefficients of one regression
MAX_ORDER = 30  # p or q
MAX_REPLICATES = 1_000_000
# Within these, sums of squares neither overflow nor vanish.
LARGEST_VALUE = 1e100
SMALLEST_SCALE = 1e-100

LARGEST_WHOLE = 10**15  # in Excel, which keeps 15 digits


# ── Checks of single arguments. Each returns the clean value or says how to mend it.


def is_number(value: object) -> bool:
    """A finite real number; True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and -math.inf < float(value) < math.inf


def _unquote(value: object) -> str:
    return say("Write the number alone, without quotes.") if isinstance(value, str) else ""


def number(value: object, name: str) -> float:
    if not is_number(value):
        raise InputError(
            joined(
                say("{name} must be a number, such as 2.5, but it is {value}.").format(
                    name=name, value=shown(value)
                ),
                _unquote(value),
            )
        )
    return float(value)  # type: ignore[arg-type]


def whole_number(value: object, name: str, least: int = 1, most: int | None = None) -> int:
    whole = isinstance(value, int) and not isinstance(value, bool)
    if not (whole or (is_number(value) and number(value, name).is_integer())):
        raise InputError(
            joined(
                say("{name} must be a whole number, such as {example}, but it is {value}.").format(
                    name=name, example=max(least, 3), value=shown(value)
                ),
                _unquote(value),
            )
        )
    count = int(value)  # type: ignore[call-overload]
    if count < least:
        raise InputError(
            say("{name} must be at least {least}, but it is {count}.").format(
                name=name, least=least, count=count
            )
        )
    if most is not None and count > most:
        raise InputError(
            say("{name} can be at most {most}, but it is {count}.").format(name=name, most=most, count=count)
        )
    return count


def horizon(value: object) -> int:
    return whole_number(value, say("The horizon h"), most=MAX_HORIZON)


def fraction(value: object, name: str, *, ends: bool = False) -> float:
    """A number between 0 and 1. With `ends`, 0 and 1 themselves are allowed."""
    span = say("from 0 to 1") if ends else say("above 0 and below 1")
    if is_number(value):
        share = number(value, name)
        if 0 < share < 1 or (ends and share in (0, 1)):
            return share
    raise InputError(
        say(
            "{name} must be a number {span}, but it is {value}. "
            "Write it with a decimal point and no quotes: 20% is 0.2."
        ).format(name=name, span=span, value=shown(value))
    )


def flag(value: object, name: str) -> bool:
    """True or False. The text "False" would count as true, so it is refused."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(
            say("{name} must be True or False, without quotes, but it is {value}.").format(
                name=name, value=shown(value)
            )
        )
    return bool(value)


def choice(value: object, name: str, options: Collection[str], otherwise: str = "") -> str:
    """One of the named options. `otherwise` describes what else the caller accepts."""
    if isinstance(value, str) and value in options:
        return value
    close = difflib.get_close_matches(value[:60].lower(), options, 1, 0.7) if isinstance(value, str) else []
    guess = say('Did you mean "{option}"?').format(option=close[0]) if close else ""
    allowed = [f'"{option}"' for option in options] + ([otherwise] if otherwise else [])
    refusal = say("{name} must be {allowed}, but it is {value}.")
    raise InputError(
        joined(refusal.format(name=name, allowed=listed(allowed, "or"), value=shown(value)), guess)
    )


def coefficients(values: object, name: str, most: int) -> tuple[float, ...]:
    """A list of numbers that may be empty. A single number counts as a list of one."""
    values = [values] if is_number(values) else values
    if (
        not isinstance(values, list | tuple | range | pd.Series | np.ndarray)
        or getattr(values, "ndim", 1) != 1
    ):
        raise InputError(
            say("{name} must be a list of numbers, such as [0.5, 0.3], but it is {values}.").format(
                name=name, values=shown(values)
            )
        )
    if len(values) > most:
        raise InputError(
            say("{name} can have at most {most} values, but it has {count}. Use fewer.").format(
                name=name, most=most, count=len(values)
            )
        )
    return tuple(
        number(value, say("Value {k} of {name}").format(k=k, name=name)) for k, value in enumerate(values, 1)
    )


def file_path(name: str | os.PathLike) -> Path:
    """A file's name, unless it is a Windows path that Python has misread, or that is on another computer."""
    text = os.fsdecode(name)
    if re.search(r"[\x00-\x1f\x80-\x9f]", text):
        raise InputError(
            say(
                "The file name {text} holds a control character, which Python makes of a backslash and the "
                'letter after it. Put r before the quotes, as in r"C:\\data\\new.xlsx", or write / for each backslash.'
            ).format(text=shown(text))
        )
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on a name like "~$a.xlsx")
    if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]", text) and not os.path.lexists(path):
        raise InputError(
            say(
                "{text} is a Windows path, but this notebook runs on a computer without Windows, as in Colab. "
                'Give only the file\'s name, "{name}". A file to be read must be uploaded first.'
            ).format(text=text, name=PureWindowsPath(text).name)
        )
    return path


def portable(name: str) -> str:
    """A name without the signs that Windows allows in no file's name."""
    return re.sub(r'[\x00-\x1f\x80-\x9f\\/:*?"<>|]', "-", name)


def bounded(values: Iterable, name: str, most: int = MAX_LENGTH) -> list:
    """The values as a list. A vast range or an endless iterator is refused before it fills the memory."""
    taken = list(itertools.islice(values, most + 1))
    if len(taken) > most:
        raise InputError(
            say("{name} has more than {most} values. Keep the latest {most} at most.").format(
                name=name, most=most
            )
        )
    return taken


def some(items: list[str], most: int = 3, count: int | None = None) -> str:
    """The first few of a list, and how many more there are. `count` is for a list that was cut short."""
    more = (len(items) if count is None else count) - most
    first = ", ".join(items[:most])
    return say("{first} and {more} more").format(first=first, more=more) if more > 0 else first


def listed(items: Collection[str], joint: str = "and") -> str:
    """`joint` is "and" or "or"."""
    *first, last = items
    if len(first) > 1:
        both = say_in("three or more", "{first} and {last}")
        either = say_in("three or more", "{first} or {last}")
    else:
        both, either = say("{first} and {last}"), say("{first} or {last}")
    return (both if joint == "and" else either).format(first=", ".join(first), last=last) if first else last


def shown(value: object) -> str:
    """A value as the student typed it, cut short when it is long."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 and "\n" not in text else say("a {type}").format(type=type(value).__name__)
