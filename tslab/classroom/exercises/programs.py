"""An exercise whose answer is a function: the student's is tried on several inputs, beside ours."""

import ast
import contextlib
import copy
import inspect
import io
import math
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import dedent
from typing import Any

import numpy as np

from tslab.classroom.exercises.question import Slip
from tslab.core import checks
from tslab.core.notation import format_number
from tslab.core.speech import later, say
from tslab.fits.source import translated
from tslab.output.reports import Verdict

_NOTHING = later("It returned nothing. End it with return and the list: print only shows a value.")
# Of one run: a list, the sentence that says why there is none, or None for dots.
Result = list[float] | str | None


@dataclass(frozen=True)
class Program:
    """`solution` takes lists and numbers, and returns a list. Its call on the first of `inputs` is the example.

    The list holds the column `symbol`. `first_row` takes the same inputs, and gives the `row` of its first value.
    """

    solution: Callable[..., Sequence[float]]
    inputs: Sequence[tuple]
    symbol: str
    first_row: Callable[..., int] = lambda *_: 1
    row: str = "t"

    @property
    def name(self) -> str:
        return self.solution.__name__

    @property
    def results(self) -> list[list[float]]:
        return [list(map(float, self.solution(*_plain(values)))) for values in self.inputs]

    @property
    def example(self) -> str:
        return say("For example, `{call}` returns `{result}`.").format(
            call=self.call(self.inputs[0]), result=_typed(self.results[0], 4)
        )

    @property
    def code(self) -> str:
        """The solution as a beginner would type it: without annotations, and with its comments."""
        source = dedent(inspect.getsource(self.solution))
        lines, function = source.splitlines(), ast.parse(source).body[0]
        assert isinstance(function, ast.FunctionDef)
        for node in ast.walk(function):
            if isinstance(node, ast.AnnAssign):
                line, end = lines[node.lineno - 1], node.annotation.end_col_offset
                lines[node.lineno - 1] = line[: node.target.end_col_offset] + line[end:]
        head_ends = max(node.end_lineno or 1 for node in (function.returns, *function.args.args) if node)
        return translated("\n".join([f"def {self.signature}:", *lines[head_ends:]]))

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(inspect.signature(self.solution).parameters)})"

    def call(self, values: tuple) -> str:
        return f"{self.name}({', '.join(map(_typed, _plain(values)))})"

    def run(self, function: Any) -> list[Result]:
        """What the function returns for each input; nothing, if it is no function."""
        return [self._result(function, values) for values in self.inputs] if callable(function) else []

    def _result(self, function: Callable[..., Any], values: tuple) -> Result:
        mine = _attempt(function, values)
        if isinstance(mine, BaseException):
            return self._crash(mine)
        if mine is None or mine is ...:
            return say(_NOTHING) if mine is None else None
        if (numbers := _numbers(mine)) is None:
            return say("It must return a list of numbers, but it returned {value}.").format(
                value=checks.shown(mine)
            )
        return numbers

    def judge(self, tried: Sequence[Result], slips: Sequence[Slip]) -> Verdict:
        if not tried:
            advice = say("Give the function itself, with no brackets after its name: check({name}).").format(
                name=self.name
            )
            return Verdict(correct=False, message=advice)
        if all(result is None for result in tried):
            advice = say(
                "Write the body of {signature}, and put its list after return, in place of the dots."
            ).format(signature=self.signature)
            return Verdict(correct=False, attempted=False, message=advice)
        for values, mine, right in zip(self.inputs, tried, self.results, strict=True):
            if fault := self._fault(values, mine, right):
                causes = self._causes(tried, slips)
                told = [
                    say("Your function was tried as {call}.").format(call=self.call(values)),
                    fault,
                    *causes,
                ]
                return Verdict(correct=False, message=" ".join(told), slips=causes)
        return Verdict(
            correct=True,
            message=say("Your function is right on all {count} inputs that were tried.").format(
                count=len(tried)
            ),
        )

    def _fault(self, values: tuple, numbers: Result, right: list[float]) -> str:
        if not isinstance(numbers, list):
            return numbers or say(_NOTHING)
        first, faults = self.first_row(*_plain(values)), []
        if len(numbers) != len(right):
            faults.append(
                say(
                    "Its list has length {count}, and must have length {due}: "
                    "from {row} = {first} to {row} = {last}."
                ).format(
                    first=first, count=len(numbers), due=len(right), row=self.row, last=first + len(right) - 1
                )
            )
        for k, (given, due) in enumerate(zip(numbers, right, strict=False)):
            if not _same(given, due):
                faults.append(
                    say(
                        "The first row that differs is {row} = {number}, at position {position} of the list: "
                        "your {symbol} is {given}, and it should be {due}."
                    ).format(
                        position=k,
                        row=self.row,
                        number=first + k,
                        symbol=self.symbol,
                        given=_shown(given),
                        due=_shown(due),
                    )
                )
                if given and any(given == round(due, decimals) for decimals in range(1, 4)):
                    faults.append(say("Do not round inside the function."))
                break
        return " ".join(faults)

    def _crash(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)[1:]  # without `_attempt`
        if not frames and isinstance(error, TypeError):
            return say("It must take these inputs, in this order: {signature}.").format(
                signature=self.signature
            )
        reason = f"{type(error).__name__}: {str(error).rstrip('.')}"
        if line := frames and frames[0].line:
            return say('It stopped at the line "{line}" with {reason}.').format(line=line, reason=reason)
        return say("It stopped with {reason}.").format(reason=reason)

    def _causes(self, tried: Sequence[Result], slips: Sequence[Slip]) -> list[str]:
        lists = [_numbers(result) for result in tried]
        for slip in slips:
            theirs = (_numbers(_attempt(slip.answer, values)) for values in self.inputs)
            if any(lists) and all(map(_same_lists, lists, theirs)):
                return [slip.message]
        if lists[0] and all(_same_lists(lists[0], other) for other in lists):
            return [say("It returns the same list for every input. Use only the names in its def line.")]
        return []


def _attempt(function: Callable[..., Any], values: tuple) -> Any:
    """The result, or the error. What the function prints for each input would bury the verdict."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
            return copy.copy(function(*_plain(values)))  # a list kept between calls goes on growing
    except (Exception, SystemExit) as error:
        return error


def _plain(values: tuple) -> list[Any]:
    """Fresh lists of Python's own numbers, whatever the question was built from."""
    return [np.asarray(value).tolist() for value in values]


def _numbers(result: Any) -> list[float] | None:
    """A blank counts as a number, so that the row is named."""
    if not (isinstance(result, list | tuple) or getattr(result, "ndim", 0) == 1):
        return None
    values = [math.nan if value is None else value for value in result]
    try:
        return [float(v) for v in values] if not any(isinstance(v, str) for v in values) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _same(given: float, right: float) -> bool:
    """Four decimals are enough, as in the other exercises."""
    return math.isclose(given, right, rel_tol=1e-9, abs_tol=0.51e-4)


def _same_lists(first: list[float] | None, second: list[float] | None) -> bool:
    if first is None or second is None:
        return first is second
    return len(first) == len(second) and all(map(_same, first, second))


def _shown(value: float) -> str:
    return (
        _typed(value, 5) if abs(value) < 1e9 else say("blank") if math.isnan(value) else format_number(value)
    )


def _typed(value: Any, decimals: int = 10) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_typed(part, decimals) for part in value)}]"
    return f"{round(value, decimals) + 0:.15g}" if checks.is_number(value) else repr(value)
