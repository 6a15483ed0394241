"""From what a student hands in, a DataFrame, a dict or a file, to the work that is marked."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.files.convention import decide_decimal
from tslab.files.opening import read_sheets
from tslab.marking.additions import extended
from tslab.marking.causes import other_setting
from tslab.marking.layout import Grid, Layout, Single
from tslab.marking.names import ROW, UNNAMED_INDEX, Names
from tslab.marking.numbers import read_cell
from tslab.marking.reading import Reader, Work

_BELONGS = 0.8  # a share of the working that leaves no doubt
_WIDEST_TURNED = 30  # rows of a sheet whose time may run across


def read_work(names: Names, source: Any, sheet: str | int | None) -> tuple[Work, str]:
    """The work, and the sentences that say which sheets of a workbook it is from."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        sheets = read_sheets(source, sheet, percent_signs=True)
        works = {found.name: _likeliest(names, [found.rows]) for found in sheets}
        return _choose_sheets(names, works) if sheets[1:] or sheet else (works[sheets[0].name], "")
    if sheet is not None:
        raise InputError(
            "sheet= chooses a sheet of an Excel file, but this table is not a file. Leave it out."
        )
    if isinstance(source, pd.Series):
        source = {"forecast" if source.name is None else source.name: source}
    if isinstance(source, list | tuple) and source and all(isinstance(row, Mapping) for row in source):
        source = pd.DataFrame(source)
    if isinstance(source, pd.DataFrame):
        return _likeliest(names, [_frame(source)]), ""
    if isinstance(source, Mapping):
        return _likeliest(names, *_dict(names, source)), ""
    raise InputError(
        f"check needs a table, not {checks.shown(source)}. Give the name of an Excel or CSV file, a "
        f'DataFrame, or a dict of columns such as {{"{names.steps.columns[-1].name}": [...]}}.'
    )


def _likeliest(names: Names, grids: Sequence[Grid], singles: Sequence[Single] = ()) -> Work:
    """The right answers settle what "1,250" means, and whether time runs down or across."""
    columns = [column for grid in grids for column in zip(*grid, strict=True)] + [[v for _, v in singles]]
    convention = decide_decimal(
        [[cell.strip() for cell in cells if isinstance(cell, str)] for cells in columns]
    )

    def read(grids: Sequence[Grid], mark: str) -> Work:
        numbers = [Single(label, read_cell(cell, mark, names.size)) for label, cell in singles]
        return Reader(names).read([Layout(names, grid, mark) for grid in grids], numbers)

    def readings() -> Iterator[Work]:
        if convention.reason:
            yield read(grids, "," if convention.decimal == "." else ".")
        if len(grids) == 1 and len(grids[0]) <= _WIDEST_TURNED:
            turned = [[*column] for column in zip(*grids[0], strict=True)]
            known = ([c for c in row if isinstance(c, str) and names.column(c).sure] for row in turned[:2])
            if any(headings[1:] for headings in known):
                yield read([turned], convention.decimal)

    work = read(grids, convention.decimal)
    for other in readings() if work.share < _BELONGS else ():
        work = other if other.share > work.share + 0.2 else work
    return work


def _choose_sheets(names: Names, works: Mapping[str, Work]) -> tuple[Work, str]:
    """The sheet that holds this table, with those that only add to it, such as a sheet of totals."""
    main = {column.name for column in names.steps.columns}

    def is_other(name: str) -> bool:
        stated = Reader(names).read([Layout(names, [[name]], ".")]).entries | works[name].entries
        return works[name].share < _BELONGS and other_setting(works[name].steps, stated) is not None

    def rank(name: str) -> tuple[Any, ...]:
        work = works[name]
        count = sum(key.name in main for key in work.worked)
        is_blank = work.has_empty_columns and not count
        return bool(count), is_blank, not is_other(name), min(work.share, _BELONGS), count

    chosen = [max(works, key=rank)]
    work = works[chosen[0]]
    rivals = [name for name in works if name not in chosen and works[name].worked & work.worked]
    for name, more in works.items() if work.worked else ():
        adds = name not in chosen + rivals and more.worked and not (more.strays or more.problem or more.again)
        if adds and not is_other(name) and (more.share >= _BELONGS / 2 or not rivals):
            chosen.append(name)
            work.steps = extended(work.steps, list(more.steps.by_name.values()))
            work.again.append(
                (f"the sheet {name!r}", {k: v for k, v in more.entries.items() if k in work.entries})
            )
            work.entries, work.taken = more.entries | work.entries, work.taken + more.taken
            work.remarks += more.remarks
    said = f"Sheets marked: {checks.listed(list(map(repr, chosen)))}."
    if left := [repr(name) for name in works if name not in chosen]:
        said += f" Not marked: {checks.listed(left)}. To choose a sheet yourself, add sheet={left[0]}."
    return work, said


def _frame(frame: pd.DataFrame) -> Grid:
    """As it would stand on a sheet. Headings that pandas made up are left blank."""

    def heading(name: Any) -> Any:
        return None if str(name).startswith("Unnamed: ") else name

    levels = [frame.columns.get_level_values(k).tolist() for k in range(frame.columns.nlevels)]
    if levels == [list(range(frame.shape[1]))]:
        levels = []
    index = frame.index
    is_plain = index.name is None and index.equals(pd.RangeIndex(len(index)))
    labels = [] if is_plain else [index.get_level_values(k).tolist() for k in range(index.nlevels)]
    corner = [name or UNNAMED_INDEX for name in index.names][: len(labels)]
    tops = [
        [*([None] * len(corner) if levels[k + 1 :] else corner), *map(heading, level)]
        for k, level in enumerate(levels)
    ]
    columns = [*labels, *(values.tolist() for _, values in frame.items())]
    return [
        *(tops or [corner + [None] * frame.shape[1]] * bool(corner)),
        *map(list, zip(*columns, strict=True)),
    ]


def _dict(names: Names, source: Mapping[Any, Any]) -> tuple[list[Grid], list[Single]]:
    """Lists of one length are one table. Any other column is placed on its own."""
    grids, singles, tables = list[Grid](), list[Single](), dict[int, list[list[Any]]]()
    scalars = (str(key) for key, value in source.items() if np.isscalar(value))
    is_one_row = any(names.column(key).names[:1] == (ROW,) and not names.constant(key) for key in scalars)
    for key, values in source.items():
        heading = key if isinstance(key, str) else f"key {key}"
        is_list = (
            isinstance(values, Collection) and not isinstance(values, str) and getattr(values, "shape", True)
        )
        if isinstance(values, pd.Series | pd.DataFrame):
            grids.append(_frame(values.to_frame(heading) if isinstance(values, pd.Series) else values))
        elif isinstance(values, Mapping):
            grids.append([[names.steps.row, heading], *map(list, values.items())])
        elif is_list:
            tables.setdefault(len(values), []).append([heading, *values])
        elif read_cell(values) is None:
            continue
        elif is_one_row and (names.column(heading).sure or not names.constant(heading)):
            tables.setdefault(1, []).append([heading, values])
        elif names.column(heading).sure and not (names.constant(heading) or names.cell(heading)):
            row = names.steps.rows[-1]
            raise InputError(f'Say which row {heading} belongs to, such as {{"{heading}": {{{row}: ...}}}}.')
        elif isinstance(read_cell(values), str) and not names.constant(heading):
            grids.append([[values]])
        else:
            singles.append(Single(heading, values))
    for count, columns in tables.items():
        if len(tables) > 1 and len(columns) == 1 and names.column(columns[0][0]).names[:1] == (ROW,):
            raise InputError(
                f"{columns[0][0]} has {count} numbers, but the other columns do not. "
                "Give every column one value for each row, with None for a blank."
            )
        grids.append([list(row) for row in zip(*columns, strict=True)])
    return grids, singles
