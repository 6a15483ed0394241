"""Comparing a student's answer with the right one."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.core.result import Worked
from tslab.core.verdict import Verdict
from tslab.exercises.question import Question

_USUAL_ROOM = 1e-4  # relative; lets a calculator that kept five or six digits agree
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)")


def judge(question: Question, given: Any) -> Verdict:
    if is_blank(given):
        return Verdict(correct=False, attempted=False, message=f"Answer like this: {example(question)}")
    if isinstance(question.answer, Worked):
        return _judge_table(question.answer, given)
    if fault := _fault(question, question.answer, given, question.tolerance):
        slip = next((s.message for s in question.slips if _made(question, s.answer, given)), "")
        return Verdict(correct=False, message=f"{fault} {slip or 'Try again, or ask for the hint.'}")
    return Verdict(correct=True, message="Well done.")


def _judge_table(right: Worked, given: Any) -> Verdict:
    """As `check` marks it, except that an exercise is done only when its table is whole."""
    try:
        verdict = right.check(given)
    except InputError as error:
        return Verdict(correct=False, message=str(error))
    return replace(verdict, correct=False) if verdict.blanks else verdict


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
        return f'check("table.xlsx"), with the name of your file, or check({lists}).'
    if question.options:
        return 'check("a"), with the letter that you choose.'
    if isinstance(question.answer, Mapping):
        return f"check({', '.join(f'{name}={shape(part)}' for name, part in question.answer.items())})"
    return f"check({shape(question.answer)})" + (
        ", with your number for the dots." if shape(question.answer) == "..." else ""
    )


def _made(question: Question, slip: Any, given: Any) -> bool:
    if isinstance(slip, Mapping) and isinstance(given, Mapping):
        named = _by_name(given)
        given = {name: named.get(name.lower()) for name in slip}
    return not _fault(question, slip, given, question.tolerance)


def _by_name(given: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name).lower(): part for name, part in given.items()}


def _fault(question: Question, right: Any, given: Any, room: Any, name: str = "") -> str:
    """What is wrong with the given answer, in words; empty when nothing is."""
    subject = name or "That"
    if is_blank(given):
        return f"{subject} is still missing."
    if isinstance(right, Mapping):
        if not isinstance(given, Mapping):
            return f"Name each part of the answer: {example(question)}."
        named = _by_name(given)
        rooms = room if isinstance(room, Mapping) else dict.fromkeys(right, room)
        faults = (_fault(question, v, named.get(k.lower()), rooms.get(k, 0), k) for k, v in right.items())
        return " ".join(fault for fault in faults if fault)
    if isinstance(right, str):
        word = str(given).strip(" ().").lower()
        if question.options and word not in list("abcdefgh"[: len(question.options)]):
            return f"Answer with {example(question)}"
        return "" if word == right.lower() else f"{subject} is not right."
    if np.ndim(right):
        if (
            isinstance(given, str | Mapping)
            or not np.iterable(given)
            or len(parts := list(given)) != len(right)
        ):
            return f"{name or 'The answer'} must be a list of {len(right)} numbers."
        pairs = enumerate(zip(right, parts, strict=True), 1)
        faults = (
            _fault(question, r, g, room, f"Value {k}{f' of {name}' if name else ''}") for k, (r, g) in pairs
        )
        return next((fault for fault in faults if fault), "")
    if (number := _number(given)) is None:
        return f"{name or 'The answer'} must be one number, written with a decimal point, such as 2.5."
    return "" if agrees(number, right, room) else _near_miss(subject, number, right)


def _number(given: Any) -> float | None:
    if isinstance(given, str):
        text = given.strip().removesuffix("%").strip().replace("−", "-")
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    if not isinstance(given, Mapping) and np.iterable(given) and len(parts := list(given)) == 1:
        given = parts[0]  # such as fit.forecast(1)
    if getattr(given, "is_number", False) and getattr(given, "is_real", False):  # from SymPy
        return float(given)
    return float(given) if checks.is_number(given) else None


def agrees(given: float, right: float, room: float = 0.0) -> bool:
    """Whether `given` is `right`, rounded to no fewer than three digits (two below 1), give or take `room`."""
    if isinstance(right, int | np.integer):
        return given == right
    size = math.floor(math.log10(abs(right))) if abs(right) > 1e-12 else -12
    decimals = max(_decimals(given), (2 if size >= 0 else 1) - size, 0)
    return abs(given - right) <= 0.5000001 * 10.0**-decimals + max(room, _USUAL_ROOM * abs(right), 1e-12)


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(repr(number)).normalize().as_tuple().exponent))


def _near_miss(subject: str, given: float, right: float) -> str:
    if not isinstance(right, int | np.integer):
        if abs(given - right) <= min(10.0 ** -_decimals(given), 0.2 * abs(right)):
            return f"{subject} is close. Keep more digits, and round instead of cutting."
        if agrees(-given, right):
            return f"{subject} has the wrong sign."
        if abs(100 * given - right) <= 0.01 * abs(right):
            return f"{subject} is 100 times too small. Is it a percentage?"
    return f"{subject} is not right."
