"""What the author of an exercise writes."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tslab.core.speech import say
from tslab.core.steps import Explanation
from tslab.fits.accuracy import Accuracy
from tslab.methods import Floats
from tslab.output.reports import Shown


@dataclass(frozen=True)
class Slip:
    """The answer that a common mistake leads to, and what to tell the student who gives it.

    With named answers, `answer` is a dict that holds only the parts that the mistake changes.
    """

    answer: Any
    message: str


def mape_over_forecast(part: str, score: Accuracy) -> Slip:
    """The slip of every question that asks for a MAPE."""
    mape = 100 * (score.actual / score.forecasts - 1).abs().mean()
    return Slip({part: mape}, say("Divide each error by the actual value, not the forecast."))


@dataclass(frozen=True)
class Convention:
    """Another answer that honest work leads to. It is accepted, and `message` names what it follows."""

    answer: Any
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """`text`, `hint` and the strings of `solution` are Markdown.

    `answer` is a number, a list of numbers, a dict of named parts, a word, a result whose step
    table is to be filled in, or a `Program`. With `options` it, or one of its parts, is the right option's letter.
    `words` are those that a word is chosen from, unless they are yes and no.
    The question asks for `decimals`, and the answer so rounded is always accepted. `tolerance` is the
    further, absolute, room for rounding along the way; a dict gives it for each named part. However wide
    it is, it never lets through an answer that fits one of the `slips` as well.
    `shown` is printed in place of `data`. `exhibits`, such as a printout or a printed table, follow the text.
    `marks` gives those of each named part. Without it, the question is worth one mark, which its parts share alike.
    """

    text: str
    answer: Any
    hint: str
    solution: Sequence[str | Explanation | Shown]
    data: pd.Series | pd.DataFrame | None = None
    shown: pd.DataFrame | None = None
    exhibits: Sequence[str | Shown] = ()
    options: Sequence[str] = ()
    words: Sequence[str] = ()
    slips: Sequence[Slip] = ()
    conventions: Sequence[Convention] = ()
    decimals: int = 4
    tolerance: float | dict[str, float] = 0.0
    marks: Mapping[str, Fraction] = field(default_factory=dict)
    needs_code: bool = False

    @property
    def worth(self) -> float:
        return float(sum(self.marks.values()) or 1)

    @property
    def printed_data(self) -> pd.Series | pd.DataFrame | None:
        return self.data if self.shown is None else self.shown


# ── A student's own numbers.
# Each number is a hash of the exercise, the student id and a label. So it is the same on every
# machine and with every library version, and adding a draw to a question leaves the others alone.

_Option = TypeVar("_Option")
_Number = TypeVar("_Number", int, float)
LETTERS = "abcdefgh"


@dataclass(frozen=True)
class Draw:
    """Without a student, the draws give the class version of the question."""

    exercise: str
    student: str | None
    labels: set[str] = field(default_factory=set, compare=False)  # none, if the question is the same for all

    def _whole(self, label: str, count: int) -> int:
        digest = hashlib.sha256(f"{self.exercise}|{self.student or ''}|{label}".encode()).digest()
        return int.from_bytes(digest[:8]) % count

    def pick(self, label: str, options: Sequence[_Option]) -> _Option:
        """One of the options. The class gets the first."""
        self.labels.add(label)
        return options[0 if self.student is None else self._whole(label, len(options))]

    def between(self, label: str, usual: _Number, low: _Number, high: _Number, step: _Number = 1) -> _Number:
        """One of low, low + step, ..., high. The class gets `usual`."""
        self.labels.add(label)
        if self.student is None:
            return usual
        return round(low + step * self._whole(label, round((high - low) / step) + 1), 10) + 0

    def sign(self, label: str) -> int:
        return self.pick(f"sign of {label}", (1, -1))

    def either_sign(self, label: str, usual: float, low: float, high: float, step: float = 0.05) -> float:
        """A coefficient whose size lies from low to high, so that it is never near 0."""
        return self.between(label, abs(usual), low, high, step) * self.sign(label) * (1 if usual > 0 else -1)

    def shuffled(self, label: str, items: Sequence[_Option]) -> list[_Option]:
        """The class gets them shuffled too."""
        self.labels.add(label)
        return [items[k] for k in sorted(range(len(items)), key=lambda k: self._whole(f"{label}|{k}", 10**9))]

    def vary(self, y: pd.Series, by: float, decimals: int = 0) -> pd.Series:
        """y with each value moved by up to ± `by`, in steps of the last decimal. The class gets y."""
        self.labels.add(str(y.name))
        if self.student is None:
            return y.copy()
        steps = round(by * 10**decimals)
        moves = np.array([self._whole(f"{y.name}|{k}", 2 * steps + 1) - steps for k in range(len(y))])
        return (y + moves / 10**decimals).round(10)

    def normal(self, label: str, count: int) -> Floats:
        """Standard normal values to three decimals, for a simulated series."""
        self.labels.add(label)
        shares = ((self._whole(f"{label}|{k}", 10**6) + 0.5) / 10**6 for k in range(count))
        return np.array([round(NormalDist().inv_cdf(share), 3) for share in shares])


class Options:
    """The options of a question in a student's own order. `wrong` says what to tell the student who picks each."""

    def __init__(self, draw: Draw, right: str, wrong: Mapping[str, str]) -> None:
        self.texts = draw.shuffled("options", [right, *wrong])
        self._letters = dict(zip(self.texts, LETTERS, strict=False))
        self._wrong = wrong
        self.letter = self._letters[right]

    def slips(self, part: str = "") -> list[Slip]:
        """`part` names the choice, where the answer has named parts."""
        letters = {self._letters[text]: message for text, message in self._wrong.items()}
        return [Slip({part: letter} if part else letter, message) for letter, message in letters.items()]
