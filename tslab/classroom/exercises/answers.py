"""Comparing a student's answer with the right one."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import LETTERS, Question, Slip
from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import decimals_for
from tslab.core.speech import later, say, spoken
from tslab.fits.result import Worked
from tslab.output.reports import Verdict

_USUAL_ROOM = 1e-4  # relative; lets a calculator that kept five or six digits agree
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_AGAIN = later("Try again, or ask for the hint.")
# Hand-ins hold these words, and are marked alike in every language. So they are fixed, and not in the catalogue.
_WORDS = {
    "id": {
        "yes": "ya", "no": "tidak", "first": "pertama", "second": "kedua", "low": "rendah", "high": "tinggi",
        "keep": "pertahankan", "simplify": "sederhanakan", "rebuild": "bangun ulang", "single": "tunggal",
        "additive": "aditif", "multiplicative": "multiplikatif", "average": "rataan", "smoothing": "pemulusan",
        "warmer": "lebih hangat", "cooler": "lebih dingin", "positive": "positif", "negative": "negatif",
        "none": "tidak ada", "inconclusive": "tanpa keputusan", "reject": "tolak", "do not reject": "tidak tolak",
    }
}  # fmt: skip
OTHER_WORDS = {"true": "yes", "false": "no"} | {
    other: word for words in _WORDS.values() for word, other in words.items()
}


class Place(NamedTuple):
    """Where one number or word stands in an answer: its named part, and its position in a list."""

    part: str = ""
    position: int = 0

    def __str__(self) -> str:
        if not self.position:
            return self.part or say("That")
        name = say("Value {position} of {part}") if self.part else say("Value {position}")
        return name.format(position=self.position, part=self.part)


Entries = dict[Place, Any]


class Findings(NamedTuple):
    """A sentence for each place that is wrong, what to say after them, and the slip that it names."""

    faults: dict[Place, str]
    advice: str
    slip: str = ""


def judge(question: Question, given: Any) -> Verdict:
    """The verdict on an answer in numbers and words."""
    if is_blank(given):
        return Verdict(
            correct=False,
            attempted=False,
            message=say("Answer like this: {example}").format(example=example(question)),
        )
    mine, unread = _read(question, given)
    faults, advice, slip = _compare(question, mine)
    if not faults and not unread:
        return Verdict(correct=True, message=advice)
    first_of_each_part = {p.part: faults[p] for p in reversed(entries(question.answer)) if p in faults}
    earned, slips = _part_marks(question, mine, faults)
    return Verdict(
        correct=False,
        message=" ".join(
            [*reversed(first_of_each_part.values()), *unread, advice if faults else say(_AGAIN)]
        ),
        part_marks=earned,
        slips=list(dict.fromkeys(filter(None, [slip, *slips]))),
    )


def is_right(question: Question, given: Any) -> bool:
    """As `judge` finds it, but quick where it is not."""
    mine, unread = _read(question, given)
    return (
        not unread
        and any(not _wrong(question, right, mine) for right in right_answers(question))
        and bool(judge(question, given))
    )


def has_numbers(question: Question) -> bool:
    return not all(isinstance(value, str) for value in entries(question.answer).values())


def right_answers(question: Question) -> list[Entries]:
    """The answer, and then the answer under each other convention."""
    right = entries(question.answer)
    return [right, *(right | entries(convention.answer) for convention in question.conventions)]


def alone(question: Question, right: Entries, place: Place, given: Any) -> Findings:
    """What is found in one value, when all the others are `right`."""
    slips = [slip for slip in question.slips if place.part in _parts(slip.answer)]
    as_read = {p: value.lower() if isinstance(value, str) else value for p, value in right.items()}
    return _compare(replace(question, slips=slips), as_read | {place: given})


def shares(question: Question) -> dict[Place, Fraction]:
    """Each value's share of the marks. Parts count alike unless `marks` says otherwise, and so do a list's values."""
    places = entries(question.answer)
    sizes = Counter(place.part for place in places)
    marks = question.marks or dict.fromkeys(sizes, Fraction(1))
    return {place: marks[place.part] / sizes[place.part] / sum(marks.values()) for place in places}


def _part_marks(question: Question, mine: Entries, lost: Collection[Place]) -> tuple[float, list[str]]:
    """A verdict names one slip only. So each value is also marked alone, under the convention that suits most."""
    worth, outcomes = shares(question), []
    for right in right_answers(question):
        found = {p: alone(question, right, p, value) for p, value in mine.items() if value != right[p]}
        earned = sum(worth[p] for p in mine if p not in lost and not (p in found and found[p].faults))
        outcomes.append((float(earned), [findings.slip for findings in found.values()]))
    return max(outcomes, key=lambda outcome: outcome[0])


def _compare(question: Question, mine: Entries) -> Findings:
    right, praise = entries(question.answer), say("Well done.")
    for convention in question.conventions:
        other = right | entries(convention.answer)
        if {*_wrong(question, other, mine)} < {*_wrong(question, right, mine)}:
            right, praise = other, convention.message
    faults = {p: _near_miss(question, p, mine[p], right[p]) for p in _wrong(question, right, mine)}
    if not (found := _likeliest_slip(question, right, mine)):
        return Findings(faults, say(_AGAIN) if faults else praise)
    slip, places = found
    # A 0 has no digit of the answer left in it, so it is no rough rounding.
    off = [
        p
        for p in places
        if not _rounds(mine[p], right[p], 0 if mine[p] else decimals_asked(question, right[p]))
    ]
    if not off:
        faults[places[0]] = say("{place} has too few digits to tell the answer from a common slip.").format(
            place=places[0]
        )
    elif all(p not in faults or _is_close(question, p, mine[p], right[p]) for p in off):
        faults[off[0]] = say("{place} is close, but the result of a common slip is closer.").format(
            place=off[0]
        )
    else:
        return Findings(
            faults | {p: say("{place} is not right.").format(place=p) for p in off},
            slip.message,
            slip.message,
        )
    return Findings(
        faults,
        say("If your method was right, keep more digits. The slip is this: {message}").format(
            message=slip.message
        ),
    )


def is_blank(given: Any) -> bool:
    if isinstance(given, Mapping):
        return all(is_blank(part) for part in given.values())
    if isinstance(given, list | tuple):
        return all(is_blank(part) for part in given)
    return given is None or given is ... or (isinstance(given, str) and not given.strip(". "))


def example(question: Question) -> str:
    """The shape of the call, with dots for the student's numbers."""

    def shape(answer: Any) -> str:
        if isinstance(answer, str):
            return '"..."'
        return f"[{', '.join(['...'] * len(answer))}]" if np.ndim(answer) else "..."

    if isinstance(question.answer, Worked):
        columns = [column.name for column in question.answer.steps.columns if column.formula]
        lists = ", ".join(f"{name}=[...]" for name in columns)
        return say('check("table.xlsx"), with the name of your file, or check({lists}).').format(lists=lists)
    if isinstance(question.answer, Program):
        return say("check({name}), after you have defined that function.").format(name=question.answer.name)
    if isinstance(question.answer, Mapping):
        return f"check({', '.join(f'{name}={shape(part)}' for name, part in question.answer.items())})"
    if question.options:
        return say('check("a"), with the letter that you choose.')
    call = f"check({shape(question.answer)})"
    return say("check(...), with your number for the dots.") if call == "check(...)" else call


def digits_wanted(question: Question) -> str:
    """The sentence that asks for digits; empty where there is nothing to round."""
    values = [] if isinstance(question.answer, Worked) else entries(question.answer).values()
    asked = {decimals_asked(question, v) for v in values if isinstance(v, float) and abs(v - round(v)) > 1e-9}
    if len(asked) > 1:
        return say("If you round, keep at least {most} decimals, or {least} in numbers above 1000.").format(
            most=max(asked), least=min(asked)
        )
    return say("If you round, keep at least {most} decimals.").format(most=max(asked)) if asked else ""


def _parts(answer: Any) -> Mapping[str, Any]:
    return answer if isinstance(answer, Mapping) else {"": answer}


def entries(answer: Any) -> Entries:
    return {
        Place(name, position): value
        for name, part in _parts(answer).items()
        for position, value in (enumerate(part, 1) if not np.isscalar(part) else [(0, part)])
    }


def _read(question: Question, given: Any) -> tuple[Entries, list[str]]:
    """The student's numbers and words, and a sentence on all that is missing, unreadable or not asked for."""
    right, unread = _parts(question.answer), []
    if isinstance(given, Mapping) != isinstance(question.answer, Mapping):
        if isinstance(given, Mapping):
            return {}, [
                say("This answer has no named parts. Answer like this: {example}").format(
                    example=example(question)
                )
            ]
        return {}, [say("Name each part of the answer: {example}.").format(example=example(question))]
    names, parts = {name.lower(): name for name in right}, {}
    for name, part in _parts(given).items():
        known = names.get(str(name).lower())
        if is_blank(part):
            continue
        if known is None:
            unread.append(
                say("{name} is not asked for, so it cannot be checked. The parts are {parts}.").format(
                    name=name, parts=", ".join(right)
                )
            )
        elif known in parts:
            unread.append(say("{name} is given twice. Give it once.").format(name=known))
        else:
            parts[known] = part
    mine: Entries = {}
    for name, wanted in right.items():
        try:
            mine |= _read_part(question, Place(name), wanted, parts.get(name))
        except InputError as error:
            unread.append(str(error))
    return mine, unread


def _read_part(question: Question, place: Place, right: Any, given: Any) -> Iterator[tuple[Place, Any]]:
    if is_blank(given):
        raise InputError(say("{place} is still missing.").format(place=place))
    if isinstance(right, str):
        yield place, _word(question, place, right, given)
    elif np.ndim(right):
        if len(values := _listed(given)) != len(right):
            raise InputError(
                say("{part} must be a list of {count} numbers.").format(
                    part=place.part or say("The answer"), count=len(right)
                )
            )
        unread = []
        for position, pair in enumerate(zip(right, values, strict=True), 1):
            try:
                yield from _read_part(question, Place(place.part, position), *pair)
            except InputError as error:  # the values after it still earn their marks
                unread.append(error)
        if unread:
            raise unread[0]
    elif (number := _number(given)) is None:
        raise InputError(
            say("{place} must be one number, written with a decimal point, such as 2.5.").format(place=place)
        )
    else:
        yield place, number


def is_option(question: Question, right: str) -> bool:
    return right in list(LETTERS[: len(question.options)])


def offered_words(question: Question, right: str) -> Sequence[str]:
    if right in ("yes", "no"):
        return "yes", "no"
    return list(LETTERS[: len(question.options)]) if is_option(question, right) else question.words


def spelled(word: str) -> str:
    """A word of an answer, as the reader types it."""
    return _WORDS.get(spoken(), {}).get(word, word)


def _word(question: Question, place: Place, right: str, given: Any) -> str:
    """A word that was not offered is not called wrong: it may well mean the right one."""
    word = " ".join(str(given).strip(" ().").lower().split())
    offered = offered_words(question, right)
    word = OTHER_WORDS[word] if OTHER_WORDS.get(word) in offered else word
    if word in map(str.lower, offered) or (isinstance(given, str) and not offered):
        return word
    if not offered:
        raise InputError(say("{place} must be one of the question's words, in quotes.").format(place=place))
    if is_option(question, right) and not place.part:
        raise InputError(say("Answer with {example}").format(example=example(question)))
    words = ", ".join(f'"{spelled(name)}"' for name in offered)
    raise InputError(
        say("{place} must be one of the question's words, in quotes: {words}.").format(
            place=place, words=words
        )
    )


def plain(given: Any) -> Any:
    """An answer in the lists, numbers and texts of JSON, which `judge` reads as it would the answer itself."""
    if is_blank(given):
        return None
    if isinstance(given, str):
        return str(given)
    if isinstance(given, Mapping):
        return {str(name): plain(part) for name, part in given.items()}
    if values := _listed(given):
        return [plain(value) for value in values]
    return checks.shown(given) if (number := _number(given)) is None else number


def _listed(given: Any) -> list[Any]:
    """The values of a list or a column. A table with one column counts; a set has no order."""
    if isinstance(given, str | bytes | Mapping | set | frozenset) or not np.iterable(given):
        return []
    return checks.bounded(np.asarray(given) if hasattr(given, "columns") else given, say("The answer"))


def _number(given: Any) -> float | None:
    if len(values := _listed(given)) == 1:  # such as fit.forecast(1)
        return _number(values[0])
    if isinstance(given, str):
        text = given.strip().removesuffix("%").strip().replace("−", "-")
        given = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    if getattr(given, "is_number", False) and getattr(given, "is_real", False):  # from SymPy
        given = float(given)
    try:
        return float(given) if checks.is_number(given) else None
    except OverflowError:
        return None


def _wrong(question: Question, right: Entries, mine: Entries) -> list[Place]:
    return [p for p in mine if p in right and not _agrees(question, p, mine[p], right[p])]


def _agrees(question: Question, place: Place, given: Any, right: Any) -> bool:
    """Whether `given` is `right`, rounded as asked or to three digits (two below 1), give or take the room."""
    if not isinstance(right, float):
        return _rounds(given, right)
    size = math.floor(math.log10(abs(right))) if abs(right) > 1e-12 else -12
    fewest = min((2 if size >= 0 else 1) - size, decimals_asked(question, right))
    return _gap(given, right, fewest) <= room_for(question, place, right)


def decimals_asked(question: Question, right: Any) -> int:
    """Never more decimals than tslab prints."""
    return min(question.decimals, decimals_for(right)) if isinstance(right, float) else 0


def room_for(question: Question, place: Place, right: Any) -> float:
    if not isinstance(right, float):
        return 1
    room = question.tolerance
    return (room.get(place.part) if isinstance(room, dict) else room) or _USUAL_ROOM * abs(right) + 1e-12


def _gap(given: Any, right: Any, fewest: int = 0) -> float:
    """The distance that rounding to the digits given does not explain. Words and counts must be equal."""
    if not isinstance(right, float):
        return float(given != (right.lower() if isinstance(right, str) else right))
    return max(
        0, abs(given - right) - 0.5000001 * 10.0 ** -max(_decimals(given), fewest) - 1e-12 * abs(right)
    )


def _rounds(given: Any, right: Any, fewest: int = 0) -> bool:
    return not _gap(given, right, fewest)


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(repr(float(number))).normalize().as_tuple().exponent))


def _likeliest_slip(question: Question, right: Entries, mine: Entries) -> tuple[Slip, list[Place]] | None:
    """The slip that explains the student's numbers at least as well as the answer does, and where it shows."""

    def misfit(values: Entries, places: list[Place]) -> float:
        return sum(_gap(mine[p], values[p]) / room_for(question, p, right[p]) for p in places)

    def is_as_asked(values: Entries, places: list[Place]) -> bool:
        return all(_rounds(mine[p], values[p], decimals_asked(question, right[p])) for p in places)

    found = []
    for slip in question.slips:
        values = entries(slip.answer)
        changed = [p for p in values if p in mine and _differ(values[p], right[p])]
        passing = [p for p in changed if _agrees(question, p, mine[p], right[p])]
        fits = all(p in passing for p in _wrong(question, values, mine))
        # A slip's very number must not pass among right ones either.
        for places in [changed] * fits + [[p] for p in passing if is_as_asked(values, [p])]:
            lead = misfit(right, places) - misfit(values, places)
            if lead >= 0 and not is_as_asked(right, places):
                found.append((lead, slip, places))
    return max(found, key=lambda entry: entry[0])[1:] if found else None


def _differ(slip: Any, right: Any) -> bool:
    """With some students' numbers a slip gives the right value, and then it cannot be seen."""
    return not math.isclose(slip, right, abs_tol=1e-12) if isinstance(right, float) else slip != right


def _is_close(question: Question, place: Place, given: Any, right: Any) -> bool:
    """Whether rougher rounding on the way could explain the distance."""
    room = room_for(question, place, right)
    return isinstance(right, float) and abs(given - right) <= min(10 * room, 0.1 * abs(right))


def _near_miss(question: Question, place: Place, given: Any, right: Any) -> str:
    if isinstance(right, float):
        if abs(given - right) <= min(10.0 ** -_decimals(given), 0.2 * abs(right)):
            return say("{place} is close. Keep more digits, and round instead of cutting.").format(
                place=place
            )
        if _is_close(question, place, given, right):
            return say(
                "{place} is close, but not close enough. If you rounded on the way, keep more digits."
            ).format(place=place)
        if abs(given + right) <= 0.01 * abs(right):
            return say("{place} has the wrong sign.").format(place=place)
        if abs(100 * given - right) <= 0.01 * abs(right):
            return say("{place} is 100 times too small. Is it a percentage?").format(place=place)
    return say("{place} is not right.").format(place=place)
