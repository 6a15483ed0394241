"""What `check` makes of each value of an answer, as fixed ranges, which Moodle or a marker with a pen can apply."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, Context
from typing import NamedTuple

from tslab.classroom.exercises.answers import (
    Entries,
    Place,
    alone,
    decimals_asked,
    entries,
    right_answers,
    room_for,
)
from tslab.classroom.exercises.question import Question
from tslab.core.speech import later, say

_TOO_FEW_DIGITS = later("That has too few digits to tell the answer from a common slip.")
_HALVINGS = 14
_JUST_INSIDE = 1 - math.pi / 100_000  # with many digits, so that no allowance for rounding is added
_FOUR_DIGITS = Context(prec=4, rounding=ROUND_DOWN)

_Rights = dict[float, tuple[Entries, str]]


class Range(NamedTuple):
    """The numbers within `tolerance` of `value`, ends included."""

    value: float
    tolerance: float
    is_right: bool
    message: str = ""


def ranges(question: Question, place: Place) -> list[Range]:
    """For a place that holds a number. The first range that holds a number decides, and the answer comes first."""
    told, slips = _answers(question, place), list(_slips(question, place))
    if not isinstance(entries(question.answer)[place], float):
        return [*(Range(value, 0, True, message) for value, (_, message) in told.items()), *slips]
    rooms = [found for right, message in told.values() for found in _room(question, right, place, message)]
    # A slip's very number is refused even inside the room.
    inside = [
        slip._replace(tolerance=_down(abs(slip.value) / 1e9)) for slip in slips if _first(rooms, slip.value)
    ]
    rest = [*inside, *rooms, *slips]
    # `check` allows more for a number with few digits, which may be rounded, and less where that hides a slip.
    edges = [found.value + side * found.tolerance for found in rooms for side in (0, -1, 1)]
    narrowest = max(min(room.tolerance for room in rooms), 1e-6)
    finest = max(0, 3 - math.ceil(math.log10(narrowest)))  # a finer step moves an edge by under a thousandth
    short = {*_roundings(edges, finest), *_roundings([slip.value for slip in inside], 9)}
    exact = [
        found
        for found in (_exactly(question, place, number, told, slips) for number in sorted(short))
        if not _is_decided_alike(rest, found)
    ]
    refused = [abs(other.value - rooms[0].value) for other in [*exact, *inside] if not other.is_right]
    first = rooms[0]._replace(tolerance=min([rooms[0].tolerance, *(_down(0.9 * gap) for gap in refused)]))
    return list(dict.fromkeys([first, *exact, *rest]))


def _exactly(question: Question, place: Place, number: float, told: _Rights, slips: Sequence[Range]) -> Range:
    for right, message in told.values():
        if not alone(question, right, place, number).faults:
            return Range(number, 0, True, message)
    return Range(number, 0, False, slip.message if (slip := _first(slips, number)) else say(_TOO_FEW_DIGITS))


def _is_decided_alike(found: Sequence[Range], point: Range) -> bool:
    """At the very end of a range, the last binary digit would decide."""
    deciding = (_first(found, point.value, spare) for spare in (-1e-6, 1e-6))
    return all(bool(first and first.is_right) == point.is_right for first in deciding)


def _first(found: Sequence[Range], number: float, spare: float = 0) -> Range | None:
    return next((r for r in found if abs(number - r.value) <= r.tolerance * (1 + spare)), None)


def _answers(question: Question, place: Place) -> _Rights:
    """Each different right value, with the whole answer that it is from, and the name of its convention."""
    told: _Rights = {}
    for right, message in zip(
        right_answers(question), ["", *(c.message for c in question.conventions)], strict=True
    ):
        told.setdefault(_tidy(right[place]), (right, message))
    return told


def _room(question: Question, right: Entries, place: Place, message: str) -> Iterator[Range]:
    """Around an answer. A slip within the room takes the numbers that are nearer to it, so one side may be short."""
    value = _tidy(right[place])

    def passes(number: float) -> bool:
        return not alone(question, right, place, number).faults

    def reach(side: int) -> float:
        low, high = 0.0, _JUST_INSIDE * room_for(question, place, right[place])
        if passes(value + side * high):
            return high
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if passes(value + side * middle) else (low, middle)
        return low

    below, above = reach(-1), reach(1)
    yield Range(value, _down(min(below, above)), True, message)
    if below != above:
        yield Range(_tidy(value + (above - below) / 2), _down((above + below) / 2), True, message)


def _roundings(numbers: Sequence[float], most: int) -> list[float]:
    """The numbers of up to `most` decimals that lie next to these."""
    near = (
        round(round(number, decimals) + step * 10.0**-decimals, decimals) + 0.0
        for decimals in range(most + 1)
        for number in numbers
        for step in (0, -1, 1)
    )
    return list(dict.fromkeys(near))


def _slips(question: Question, place: Place) -> Iterator[Range]:
    """A slip is also known when it is rounded, unless that brings it nearer to another."""
    answers, told = right_answers(question), dict[float, str]()
    for slip in question.slips:
        value = entries(slip.answer).get(place, math.nan)
        if math.isfinite(value) and all(alone(question, right, place, value).faults for right in answers):
            told.setdefault(_tidy(value), slip.message)
    right = answers[0][place]
    room = room_for(question, place, right) + 0.5 * 10.0 ** -decimals_asked(question, right)
    for value, message in told.items():
        halfway = [abs(value - other) / 2 for other in (*told, right) if other != value]
        usual = max(room, abs(value) / 1000) if isinstance(right, float) else 0.05 * (value % 1 != 0)
        yield Range(value, _down(min([usual, *halfway])), False, message)


def _tidy(number: float) -> float:
    return round(float(f"{number:.10g}"), 12) + 0.0


def _down(number: float) -> float:
    return float(_FOUR_DIGITS.create_decimal(f"{number:.12f}"))
