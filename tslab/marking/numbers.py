"""The numbers in a student's cells, whether written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.steps import StepTable
from tslab.files.convention import decide_decimal
from tslab.files.numbers import is_missing, is_number, to_number


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip() or is_missing(cell.strip())
    return cell is ... or (pd.api.types.is_scalar(cell) and bool(pd.isna(cell)))


def is_text(cell: Any) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not is_number(cell.strip())


def read_number(cell: Any, mark: str = ".") -> Any:
    """The number, or None. Whole numbers keep all their digits, and the other mark is tried second."""
    if isinstance(cell, str) and re.fullmatch(r"[0-9]{16,100}", cell):
        return int(cell)
    if isinstance(cell, str):
        readings = (to_number(cell.strip(), either) for either in (mark, "," if mark == "." else "."))
        cell = next((number for number in readings if number is not None), None)
    if isinstance(cell, Decimal | np.float32):
        cell = float(str(cell))
    if isinstance(cell, int | np.integer) and not isinstance(cell, bool):
        return int(cell) if abs(int(cell)) < 10**300 else None
    return float(cell) if checks.is_number(cell) else None


def read_columns(steps: StepTable, columns: Mapping[str, Sequence[Any]]) -> dict[str, list[float]]:
    """NaN stands for a cell without a number. The size of the right answers settles what "1,250" means."""
    texts = [[cell.strip() for cell in cells if isinstance(cell, str)] for cells in columns.values()]
    likely = decide_decimal(texts).decimal

    def read(mark: str) -> dict[str, list[float]]:
        numbers = {name: [read_number(cell, mark) for cell in cells] for name, cells in columns.items()}
        return {name: [math.nan if v is None else v for v in values] for name, values in numbers.items()}

    def plausible(reading: Mapping[str, list[float]]) -> int:
        sizes = {name: size_of(steps.column(name).values) for name in reading}
        return sum(sizes[name] / 100 <= abs(v) <= sizes[name] * 30 for name in reading for v in reading[name])

    marks = [likely, "," if likely == "." else "."] if any(texts) else [likely]
    return max(map(read, marks), key=plausible)


def size_of(values: Any) -> float:
    """The largest of some numbers, without its sign."""
    sizes = np.abs(np.asarray(values, dtype=float))
    return float(sizes[np.isfinite(sizes)].max(initial=0))
