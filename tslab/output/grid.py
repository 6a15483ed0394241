"""Tables as rows of finished text, ready to be written as HTML or as plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core.notation import Marked, clear_of, format_column, format_number, to_plain
from tslab.core.report import Frame, Steps
from tslab.core.speech import say
from tslab.core.steps import Column, StepTable
from tslab.core.timeindex import date_labels, future_index, is_dated

Mark = Literal["focus", "source", "bold", "future"]
_LEVELS = 0.001, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1  # a p-value is never rounded onto one of these
_WHOLE = 24  # a table of up to so many rows is not shortened unless asked


@dataclass(frozen=True)
class GridColumn:
    """`name` stands under the header where the header is a symbol that does not spell it.

    In a step table, `key` is the column's name.
    """

    header: str
    cells: list[str]
    name: str = ""
    is_text: bool = False
    marks: dict[int, Mark] = field(default_factory=dict)  # by position in `cells`
    key: str = ""


@dataclass(frozen=True)
class Grid:
    """The first column labels the rows. `gaps` holds the positions before which rows were left out."""

    columns: Sequence[GridColumn]
    gaps: frozenset[int] = frozenset()
    rows: Sequence[int] = ()  # of a step table


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return say("yes") if value else say("no")
    if isinstance(value, Real):
        return format_number(value)  # type: ignore[arg-type]
    return value if isinstance(value, str) else "" if value is None or value is pd.NA else str(value)


def frame_grid(block: Frame) -> Grid:
    shown = _ends(range(len(block.frame)), block.most_rows)
    frame, bold = block.frame.iloc[shown], set(block.bold)
    labels = date_labels(frame.index) or [cell_text(label) for label in frame.index]
    columns = [GridColumn(cell_text(frame.index.name), labels, is_text=frame.index.dtype.kind not in "iuf")]
    for name, values in frame.items():
        marks: dict[int, Mark] = {k: "bold" for k, label in enumerate(frame.index) if (label, name) in bold}
        cells = _cells(values.to_numpy())
        if values.dtype.kind == "f" and is_p_value(name):
            cells = [_p_value_text(p) for p in values]
        is_text = any(isinstance(value, str) and len(value) > 3 and value[0].isalpha() for value in values)
        columns.append(GridColumn(cell_text(name), cells, is_text=is_text, marks=marks))
    return Grid(columns, _gaps(shown))


def pair_text(name: str, value: Any) -> str:
    return _p_value_text(value) if is_p_value(name) and isinstance(value, float) else cell_text(value)


def is_p_value(name: object) -> bool:
    """A Python name ends in p_value, but a label may have the word anywhere, as in "nilai-p ADF"."""
    text, word = str(name), re.escape(say("p-value"))
    return text.replace("-", "_").endswith("p_value") or bool(re.search(rf"(?i)\b{word}\b", text))


def _p_value_text(p: float) -> str:
    return "" if np.isnan(p) else "< 0.0001" if p < 0.0001 else clear_of(p, _LEVELS, 4)


def steps_grid(block: Steps) -> Grid:
    table, last = block.table, block.table.rows[-1]
    marks = _focus_marks(block)
    future = range(last + 1, last + 1 + (block.ahead if any(c.ahead for c in table.columns) else 0))
    if block.focus:
        wanted = [block.focus[1], *(row for _, row in marks)]
        rows = _around(range(table.rows.start, future.stop), wanted, block.most_rows)
    else:
        rows = [*_first_and_last(table, block.most_rows), *future]
    columns = [GridColumn(table.row, [str(row) for row in rows]), *date_column(table, rows)]
    for column in table.columns:
        own: dict[int, Mark] = {k: "future" for k, row in enumerate(rows) if row > last and column.ahead}
        own |= {k: marks[column.name, row] for k, row in enumerate(rows) if (column.name, row) in marks}
        values = [_value(table, column, row) for row in rows]
        cells = [_p_value_text(p) for p in values] if is_p_value(column.name) else _cells(values)
        columns.append(replace(heading_of(column), cells=cells, marks=own))
    return Grid(columns, _gaps(rows), rows)


def heading_of(column: Column) -> GridColumn:
    header = Marked(column.symbol)
    spelled = to_plain(header).replace(",", "").removesuffix(column.row) == column.name
    return GridColumn(header, [], "" if spelled else column.name, key=column.name)


def _value(table: StepTable, column: Column, row: int) -> Any:
    beyond = row - column.rows[-1]
    return table.explain_ahead(column, beyond).value if beyond > 0 and column.ahead else column.value(row)


def _cells(values: Iterable[Any]) -> list[str]:
    items = list(values)
    if all(isinstance(item, float) for item in items):
        return format_column(items)
    return ["" if isinstance(item, float) and np.isnan(item) else cell_text(item) for item in items]


def _focus_marks(block: Steps) -> dict[tuple[str, int], Mark]:
    if block.focus is None:
        return {}
    table, marks = block.table, dict[tuple[str, int], Mark]()
    try:
        sources = table.explain(*block.focus).sources
    except ValueError:  # a blank cell comes from nowhere
        sources = ()
    shown = {column.name for column in table.columns}
    marks |= {(ref.name, ref.rows[0]): "source" for ref in reversed(sources) if ref.name in shown}
    marks[block.focus] = "focus"
    return marks


def date_column(table: StepTable, rows: Sequence[int]) -> list[GridColumn]:
    if table.index is None or not is_dated(table.index):
        return []
    n = len(table.index)
    past = [row for row in rows if 1 <= row <= n]
    labels = dict(zip(past, date_labels(table.index[[row - 1 for row in past]]), strict=False))
    if rows[-1] > n:
        labels |= dict(enumerate(date_labels(future_index(table.index, rows[-1] - n)), n + 1))
    return [GridColumn(say("date"), [labels.get(row, "") for row in rows])]


def _ends(rows: range, most: int | None) -> list[int]:
    if len(rows) <= (most or _WHOLE):
        return list(rows)
    most = most or _WHOLE // 2
    return [*rows[: most - most // 3], *rows[len(rows) - most // 3 :]]


def _first_and_last(table: StepTable, most: int | None) -> list[int]:
    """A long table keeps its first rows, those in which its last column starts, and its final ones."""
    rows = table.rows
    if most or len(rows) <= _WHOLE:
        return _ends(rows, most)
    starts = {column.filled[0] for column in table.columns if column.filled}
    full = max(starts, default=rows.start)
    kept = {row for start in starts for row in (start, start + 1)} | {*range(full - 1, full + 4), *rows[-3:]}
    kept |= {row + 1 for row in kept if row + 2 in kept}  # a gap of one row saves nothing
    return sorted(row for row in kept if row in rows)


def _around(rows: range, wanted: Sequence[int], most: int | None) -> list[int]:
    """The first wanted row, the others that fit, and then their neighbours."""
    centre, most = wanted[0], most or _WHOLE
    needed = sorted({row for row in wanted if row in rows}, key=lambda row: abs(row - centre))[:most]
    near = sorted(range(centre - most, centre + most), key=lambda row: abs(row - centre + 1.25))
    return sorted(list(dict.fromkeys([*needed, *(row for row in near if row in rows)]))[:most])


def _gaps(rows: Sequence[int]) -> frozenset[int]:
    return frozenset(k for k in range(1, len(rows)) if rows[k] > rows[k - 1] + 1)
