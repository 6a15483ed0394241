"""A student's own numbers.

Each number is a hash of the exercise, the student id and a label. So it is the same on every
machine and with every library version, and adding a draw to a question leaves the others alone.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TypeVar

import numpy as np
import pandas as pd

from tslab.core.types import Floats

_Option = TypeVar("_Option")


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
