"""Checks of single arguments. Each returns the clean value or says how to mend it."""

import math
from collections.abc import Collection
from numbers import Real

import numpy as np

from tslab.core.limits import MAX_HORIZON
from tslab.core.problems import InputError


def is_number(value: object) -> bool:
    """A finite real number; True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and -math.inf < float(value) < math.inf


def number(value: object, name: str) -> float:
    if not is_number(value):
        raise InputError(f"{name} must be a number, such as 2.5, but it is {shown(value)}.")
    return float(value)  # type: ignore[arg-type]


def whole_number(value: object, name: str, least: int = 1, most: int | None = None) -> int:
    whole = isinstance(value, int) and not isinstance(value, bool)
    if not (whole or (is_number(value) and number(value, name).is_integer())):
        raise InputError(f"{name} must be a whole number, such as {max(least, 3)}, but it is {shown(value)}.")
    count = int(value)  # type: ignore[call-overload]
    if count < least:
        raise InputError(f"{name} must be at least {least}, but it is {count}.")
    if most is not None and count > most:
        raise InputError(f"{name} can be at most {most}, but it is {count}.")
    return count


def horizon(value: object) -> int:
    return whole_number(value, "The horizon h", most=MAX_HORIZON)


def fraction(value: object, name: str, *, ends: bool = False) -> float:
    """A number between 0 and 1. With `ends`, 0 and 1 themselves are allowed."""
    span = "from 0 to 1" if ends else "above 0 and below 1"
    if is_number(value):
        share = number(value, name)
        if 0 < share < 1 or (ends and share in (0, 1)):
            return share
    raise InputError(
        f"{name} must be a number {span}, but it is {shown(value)}. "
        "Write it with a decimal point and no quotes: 20% is 0.2."
    )


def flag(value: object, name: str) -> bool:
    """True or False. The text "False" would count as true, so it is refused."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, without quotes, but it is {shown(value)}.")
    return bool(value)


def choice(value: object, name: str, options: Collection[str], otherwise: str = "") -> str:
    """One of the named options. `otherwise` describes what else the caller accepts."""
    if isinstance(value, str) and value in options:
        return value
    allowed = [f'"{option}"' for option in options] + ([otherwise] if otherwise else [])
    raise InputError(f"{name} must be {listed(allowed, 'or')}, but it is {shown(value)}.")


def listed(items: Collection[str], joint: str = "and") -> str:
    *first, last = items
    return f"{', '.join(first)} {joint} {last}" if first else last


def shown(value: object) -> str:
    """A value as the student typed it, cut short when it is long."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 and "\n" not in text else f"a {type(value).__name__}"
