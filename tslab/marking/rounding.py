"""How many decimals a student's numbers have, and the ways in which honest students round."""

import hashlib
import math
import operator
import zlib
from collections.abc import Callable
from functools import cache, lru_cache, partial, reduce
from itertools import product
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.core import formula
from tslab.core.steps import Column, Constant, StepTable
from tslab.marking.cells import Entries, Key, bound, decimals_of, right_formula, right_value, size_of

WAYS = 10  # of carrying a number forward
NOISE = 5e-14  # what binary fractions add, relative to a number
_EXACT = 300  # decimals that stand for no rounding
# What is rounded: every step; only the last; every step and the terms within it; every step but those of a
# fit or of normalising, which a calculator does in one go; the columns, but no coefficient; only the starting
# values, typed into a sheet; only the seasonal factors; or only the printed rows that the student goes on from.
_STYLES = "every step", "last step", "terms", "not the fit", "columns", "start", "factors", "printed rows"
_MIXED = 48  # habits that round each quantity in its own way
_TIES = np.r_[np.ones(WAYS - 1), -1]
_LONG = 1000  # a table with more rows was not done by hand, so fewer habits are tried


class _Habit(NamedTuple):
    decimals: int
    style: str
    for_ratios: int  # further decimals for numbers near 1


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size)) if size > 1e-200 else -200


def rounded(values: Any, decimals: Any) -> Any:
    """A final 5 goes up, as by hand. In the last way of carrying it goes down, as it may in R and Python."""
    scale = 10.0**decimals
    scaled = np.abs(values) * scale
    ties = np.where(decimals >= 2, _TIES, 1)  # all between the two ways passes, so they must be close
    nearest = np.floor(scaled + 0.5 + ties * (1e-11 * scaled + 1e-6))
    return np.where(scaled < 1e10, np.sign(values) * nearest / scale, values)


@lru_cache(maxsize=4096)
def _mixed_habits(source: str, user: str, choices: tuple[int, ...], count: int) -> Any:
    """Decimals picked by chance. The same two names always get the same ones, so a verdict never varies."""
    return np.where(
        leaves_exact(source, user, count), _EXACT, np.take(choices, picks(source, len(choices), count))
    )


def picks(source: str, choices: int, count: int = _MIXED) -> Any:
    return np.random.default_rng(zlib.crc32(source.encode())).choice(choices, count)


def leaves_exact(source: str, user: str, count: int = _MIXED) -> Any:
    return np.random.default_rng(zlib.crc32((source + user).encode())).random(count) < 0.25


class Rounding:
    """A habit says to how many decimals a student rounds each number that is not in the table.

    Arrays have one row for each habit. The first habit never rounds.
    """

    def __init__(self, steps: StepTable, entries: Entries) -> None:
        self.steps, self.entries = steps, entries
        self.right, self.decimals = cache(partial(right_value, steps)), cache(self._decimals)
        # Each slip that is tried leaves most formulas as they were.
        self.bound = lru_cache(maxsize=4096)(partial(bound, steps, right=self.right))
        self.most: dict[str, int] = {}  # the most decimals in each column
        for key, number in entries.items():
            self.most[key.name] = max(self.most.get(key.name, -_EXACT), decimals_of(number))
        self.sizes = {
            name: size_of(item.values if isinstance(item, Column) else item.value)
            for name, item in steps.by_name.items()
            if isinstance(item, Column) or isinstance(item.value, int | float)
        }
        # A total that is given roughly does not show that the numbers behind it were.
        telling = (key for key in entries if key.rows or self.most[key.name] >= 2)
        worked = {key.name: self.most[key.name] for key in telling if right_formula(steps, key)}
        # One column may have few decimals only because its numbers end there.
        fewest = min(2, median_low(worked.values() or [0]))
        seen = {d + more for d in worked.values() if fewest <= d and -9 < d < 9 for more in (0, 1)}
        self._choices = _EXACT, *sorted(seen | {2, 3, 4})
        by_hand = len(steps.rows) <= _LONG
        styles = product(_STYLES, (0, 1, 2)) if by_hand else [("last step", 0)]
        self._steady = [_Habit(decimals, *style) for style in styles for decimals in self._choices]
        self._mixed = _MIXED * by_hand
        self._found: dict[tuple[str, str, bool, bool], Any] = {}
        # The decimals that the student keeps as a rule, where these are two or more.
        self._kept = min(
            {self.most[key.name] for key in entries if key.rows} & {*range(2, 9)}, default=_EXACT
        )

    def _two_digits(self, magnitude: int) -> int:
        """The decimals that give a number two digits. One digit will do, with as many decimals as the table."""
        return max(-magnitude, min(1 - magnitude, self._kept))

    def _decimals(self, key: Key) -> int:
        """The decimals that an entry is held to.

        A final 0 is lost in typing, so 13 in a column with four decimals is not a rounded 13.37.
        """
        right, size = self.right(key), _magnitude(self.sizes[key.name])
        own = size if pd.isna(right) else _magnitude(abs(right))
        usual = min(self.most[key.name], max(min(1, 5 - own), (2 if own >= 0 else 1) - own))
        least = min(0, 4 - size) if size >= 1 else max(1, -size)
        least = min(least, 3) if key.name == "p_value" else least  # programs print 0.000
        least = least if key.rows else max(least, self._two_digits(size))
        return max(decimals_of(self.entries[key]), usual, least)

    def is_start(self, key: Key) -> bool:
        item = self.steps.by_name[key.name]
        return isinstance(item, Column) and any(key.rows[0] in rule.rows for rule in item.special)

    def of_input(self, source: Key, user: Key) -> Any:
        """Each habit's decimals for a number outside the table, when it is used to work out another."""
        link = source.name, user.name, self.is_start(source), user in self.entries
        if link not in self._found:
            self._found[link] = self._of_link(*link)
        return self._found[link]

    def _of_link(self, source: str, user: str, is_start: bool, is_shown: bool) -> Any:
        by_name = self.steps.by_name
        size, is_column = self.sizes[source], isinstance(by_name[source], Column)
        is_ratio = 0.5 < size < 2 and (is_column or source == "average_mean")
        spared = {
            "last step": user not in self.most,
            "not the fit": not is_column
            and (source == "average_mean" or isinstance(by_name[user], Constant)),
            "columns": not is_column,
            "start": not is_start,
            "factors": source not in ("season", "index"),
            "printed rows": not is_shown,
        }
        steady = [
            _EXACT if spared.get(h.style) else h.decimals + h.for_ratios * is_ratio for h in self._steady
        ]
        mixed = _mixed_habits(source, user, self._choices, self._mixed)
        # A factor of 1.04 is never 1.0, and an intercept of 11.3 is never 11.
        digits = max(self._two_digits(_magnitude(size)), min(1, 2 - _magnitude(size)))
        if not is_column and self.sizes.get("y", 0) >= 10:  # beside such data, a slope of 0.002 may be 0.00
            digits = min(digits, self._kept)
        least = 2 if is_ratio else digits
        return np.clip(np.r_[steady, mixed], min(least, _EXACT), _EXACT)[:, None]

    def of_terms(self, key: Key) -> Any:
        """Each habit's decimals for the two products in a cell such as α y + (1 - α) S."""
        rounds = np.r_[[habit.style == "terms" for habit in self._steady], np.arange(self._mixed) % 3 == 0]
        shown = key in self.entries
        own = max(self.most[key.name], self.decimals(key)) if shown else self.of_input(key, key)
        return np.where(rounds[:, None], own, _EXACT)


# ── Working a formula out in several ways at once.


@lru_cache(maxsize=4096)
def chance(key: Key) -> Any:
    """A number from -1 to 1 for each way. A cell always gets the same ones, so a verdict never varies."""
    digest = hashlib.blake2b(repr(key).encode(), digest_size=WAYS).digest()
    return (np.frombuffer(digest, dtype=np.int8) + 0.5) / 128


def _on_floats(function: Callable) -> Callable:
    return lambda values: function(np.asarray(values, dtype=float))


ON_ARRAYS: dict[str, Callable] = {
    **formula.FUNCTIONS,
    **formula.LOOK_UPS,
    **{name: _on_floats(getattr(np, name)) for name in ("sqrt", "exp", "log", "floor")},
    "ceiling": _on_floats(np.ceil),
    "Add": lambda *terms: reduce(operator.add, terms),
}
