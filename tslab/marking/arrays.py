"""Working a formula out in several ways at once."""

import hashlib
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from tslab.core import formula
from tslab.marking.cells import Key

WAYS = 10  # of carrying a number forward
NOISE = 5e-14  # what binary fractions add, relative to a number


def chance(key: Key) -> Any:
    """A number from -1 to 1 for each way. A cell always gets the same ones, so a verdict never varies."""
    digest = hashlib.blake2b(repr(key).encode(), digest_size=WAYS).digest()
    return (np.frombuffer(digest, dtype=np.int8) + 0.5) / 128


def _on_floats(function: Callable) -> Callable:
    return lambda values: function(np.asarray(values, dtype=float))


ON_ARRAYS: dict[str, Callable] = {
    **formula.FUNCTIONS,
    **{name: _on_floats(getattr(np, name)) for name in ("sqrt", "exp", "log", "floor")},
    "ceiling": _on_floats(np.ceil),
    "Add": lambda *terms: reduce(operator.add, terms),
}
