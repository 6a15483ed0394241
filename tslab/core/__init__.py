"""What every layer above stands on: input checks, the time index, step tables, and reports as plain data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

from numpy.typing import ArrayLike

SeriesLike = ArrayLike  # a list, a tuple, an array or a pandas Series

_Class = TypeVar("_Class")
_freeze: Callable = dataclass(frozen=True, eq=False, repr=False, kw_only=True)


@dataclass_transform(frozen_default=True, eq_default=False, kw_only_default=True)
def frozen(cls: type[_Class]) -> type[_Class]:
    """The dataclass settings of every result: read-only, built by keyword, with its own display."""
    return _freeze(cls)
