"""What every layer above stands on: input checks, the time index, step tables, and reports as plain data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar, dataclass_transform

import pandas as pd

# A list, a tuple, an array or a pandas Series. help() would spell NumPy's name for those out in four lines.
if TYPE_CHECKING:
    from numpy.typing import ArrayLike as SeriesLike
else:
    SeriesLike = list | pd.Series

_Class = TypeVar("_Class")
_freeze: Callable = dataclass(frozen=True, eq=False, repr=False, kw_only=True)


@dataclass_transform(frozen_default=True, eq_default=False, kw_only_default=True)
def frozen(cls: type[_Class]) -> type[_Class]:
    """The dataclass settings of every result: read-only, built by keyword, with its own display."""
    return _freeze(cls)
