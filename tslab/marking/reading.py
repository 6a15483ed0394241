"""A student's table, from a DataFrame, a dict or a file, as numbers by cell."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.core.steps import StepTable
from tslab.files.opening import name_of, read_sheets
from tslab.marking.cells import Entries, Key
from tslab.marking.names import DATE, ROW, Names
from tslab.marking.numbers import is_blank, is_text, read_columns, read_number
from tslab.marking.rows import place_rows

_TOP_ROWS = 60  # where the headings are looked for


@dataclass
class Work:
    """What the student wrote, and the parts of it that could not be marked."""

    steps: StepTable
    data_name: object = None
    entries: Entries = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        steps = self.steps
        lists = [*steps.columns, *(column for column in steps.helpers if column.values.ndim == 1)]
        self._columns = Names(steps, [column for column in lists if column.row == steps.row], self.data_name)
        self._lists = Names(steps, [column for column in lists if column.row != steps.row])
        self._constants = Names(steps, steps.constants)

    def read(self, source: Any) -> "Work":
        if isinstance(source, pd.Series):
            source = {"forecast" if source.name is None else source.name: source}
        if isinstance(source, list | tuple) and source and all(isinstance(row, Mapping) for row in source):
            source = pd.DataFrame(source)
        if isinstance(source, pd.DataFrame):
            self._frame(source)
        elif isinstance(source, Mapping):
            self._dict(source)
        elif isinstance(source, str | os.PathLike) or hasattr(source, "read"):
            self._file(source)
        else:
            raise InputError(
                f"check needs a table, not {checks.shown(source)}. Give the name of an Excel or CSV file, a "
                f'DataFrame, or a dict of columns such as {{"{self.steps.columns[-1].name}": [...]}}.'
            )
        if self.unread and not self.entries:
            raise InputError(f"Nothing could be marked in {checks.listed(self.unread)}. {self._advice()}")
        return self

    def _advice(self) -> str:
        names = checks.listed([self.steps.row, *(column.name for column in self.steps.columns)])
        return f"Head your columns with these names: {names}."

    def _frame(self, frame: pd.DataFrame) -> None:
        if isinstance(frame.index, pd.MultiIndex):
            frame = frame.reset_index()
        columns = [(heading, values.tolist()) for heading, values in frame.items()]
        self._table(columns, list(frame.index), self._columns.meaning(frame.index.name) == ROW)

    def _dict(self, source: Mapping[Any, Any]) -> None:
        """Lists of one length are one table. Any other column is placed on its own."""
        tables: dict[int, list[tuple[Any, list]]] = {}
        one_row = any(self._columns.meaning(k) == ROW and np.isscalar(v) for k, v in source.items())
        for heading, values in source.items():
            if one_row and np.isscalar(values) and self._columns.meaning(heading):
                values = [values]
            if isinstance(values, pd.Series):
                self._frame(pd.DataFrame({heading: values}))
            elif isinstance(values, Mapping):
                self._table([(heading, list(values.values()))], list(values), stated=True)
            elif (
                isinstance(values, str)
                or not isinstance(values, Collection)
                or getattr(values, "ndim", 1) == 0
            ):
                self._single(heading, values)
            elif (name := self._lists.meaning(heading)) in self.steps.by_name and (
                name == heading or not self._columns.meaning(heading)
            ):
                cells = {str(name): list(values)}
                self._enter(read_columns(self.steps, cells), [*range(1, len(values) + 1)], cells)
            else:
                tables.setdefault(len(values := list(values)), []).append((heading, values))
        if len(tables) > 1:
            self._require_even(tables)
        for count, columns in tables.items():
            self._table(columns, range(count), stated=False)

    def _require_even(self, tables: Mapping[int, list[tuple[Any, list]]]) -> None:
        for count, columns in tables.items():
            if len(columns) == 1 and self._columns.meaning(columns[0][0]) == ROW:
                raise InputError(
                    f"{columns[0][0]} has {count} numbers, but the other columns do not. "
                    "Give every column one value for each row, with None for a blank."
                )

    def _single(self, heading: Any, value: Any) -> None:
        name = self._constants.meaning(heading)
        if is_blank(value):
            return
        if name in self.steps.by_name and (number := read_number(value)) is not None:
            self.entries[Key(str(name))] = number
        elif self._columns.meaning(heading) in self.steps.by_name:
            row = self.steps.rows[-1]
            raise InputError(f'Say which row {heading} belongs to, such as {{"{heading}": {{{row}: ...}}}}.')
        else:
            self.unread.append(checks.shown(heading))

    def _file(self, source: Any) -> None:
        """The table under the row that has the most known headings, and labelled totals on its sheet."""

        def known(row: Sequence[Any]) -> int:
            return len({self._columns.meaning(cell) for cell in row} - {None, DATE})

        tops = [(s.rows, k) for s in read_sheets(source) for k in range(min(len(s.rows), _TOP_ROWS))]
        rows, top = max(tops, key=lambda found: known(found[0][found[1]]))
        if not {self._columns.meaning(cell) for cell in rows[top]} & self.steps.by_name.keys():
            raise InputError(f"{name_of(source)} has no heading that belongs to this table. {self._advice()}")
        for row in rows:
            for label, cell in pairwise(row):
                if is_text(label) and not is_blank(cell) and not is_text(cell):
                    name = self._constants.meaning(label)
                    if name in self.steps.by_name and (number := read_number(cell)) is not None:
                        self.entries.setdefault(Key(str(name)), number)
        places = [k for k, cell in enumerate(rows[top]) if self._columns.meaning(cell) in self.steps.by_name]
        body = rows[top + 1 :]
        while body and any(is_text(body[0][k]) for k in places) and known(body[0]):  # a row of symbols
            body = body[1:]
        is_total = [any(self._is_total(cell) for cell in row[: places[-1] + 1]) for row in body]
        if ROW not in map(self._columns.meaning, rows[top]) and True in is_total:
            body = body[: is_total.index(True)]
        columns = [(heading, [row[k] for row in body]) for k, heading in enumerate(rows[top])]
        self._table(columns, range(len(body)), stated=False)

    def _is_total(self, cell: Any) -> bool:
        words = "total", "sum", "jumlah", "mean", "average", "rata"
        named = self._constants.meaning(cell) in self.steps.by_name
        return is_text(cell) and (named or str(cell).lower().startswith(words))

    def _table(self, columns: Sequence[tuple[Any, list]], labels: Sequence[Any], stated: bool) -> None:
        found: dict[str, list] = {}
        for heading, cells in columns:
            name = self._columns.meaning(heading)
            if name == ROW and heading != self.steps.row and any(h == self.steps.row for h, _ in columns):
                continue
            if name and name not in found:
                found[name] = cells
            elif name != DATE and heading not in (None, "h") and any(map(read_number, cells)):
                self.unread.append(f"the {'second ' * bool(name)}column {checks.shown(heading)}")
        dates, counts = found.pop(DATE, None), found.pop(ROW, None)
        if counts is not None or (dates is not None and not stated):
            cells, stated = counts or dates or [], counts is not None
            labels = [cell if read_number(cell) is None else read_number(cell) for cell in cells]
            labels = labels if stated or not _repeats(labels) else range(len(cells))
        numbers = read_columns(self.steps, found)
        rows = place_rows(self.steps, numbers, labels, stated)
        self._enter(numbers, rows, found)
        loose = sum(row is None and any(v[k] == v[k] for v in numbers.values()) for k, row in enumerate(rows))
        if loose:
            self.unread.append(f"{loose} row{'s' * (loose > 1)} without a number for {self.steps.row}")

    def _enter(self, numbers: Mapping[str, Sequence[float]], rows: Sequence[int | None], cells: Any) -> None:
        for name, values in numbers.items():
            letter = self.steps.column(name).row
            for row, value, cell in zip(rows, values, cells[name], strict=True):
                if row is None or is_blank(cell):
                    continue
                if math.isnan(value):
                    raise InputError(
                        f"{name} at {letter} = {row} is {checks.shown(cell)}, which is not a number. "
                        "Write the number alone, or leave the cell blank."
                    )
                if self.entries.setdefault(Key(name, (row,)), value) != value:
                    raise InputError(f"{name} is given twice for {letter} = {row}. Keep one of the two.")


def _repeats(labels: Sequence[Any]) -> bool:
    """Months or quarters that count from 1 again each year do not number the rows."""
    given = [label for label in labels if not pd.isna(label)]
    return len(set(given)) < len(given)
