"""A step table as data, from which a page works out any cell and its worked line."""

import html
import math
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tslab.classroom.exercises import across_frame, data_tables
from tslab.classroom.publish.packing import Numbers, packed
from tslab.core import formula
from tslab.core.notation import Marked, to_html
from tslab.core.report import Frame, Steps
from tslab.core.steps import Column, Constant, Explanation, Rule, StepTable
from tslab.output.grid import date_column, frame_grid, heading_of, is_p_value, steps_grid
from tslab.output.reports import html_header, html_steps, html_table

WORKED_OUT = True  # stands for a number that the page finds from its formula
_LARGEST_WHOLE = 2**53  # that a script can hold
_MOST_ROWS = 5000  # a longer table would make its page too large, so it keeps the notebook's hovering
_ACROSS_A_PHONE = 37  # digits


def _is_short(table: StepTable) -> bool:
    return all(len(column.values) <= _MOST_ROWS for column in (*table.columns, *table.helpers))


def tappable(block: Steps) -> str:
    if not _is_short(block.table):
        return html_steps(block)
    data = packed(steps_data(block.table, block.ahead))
    return html_table(steps_grid(block), lambda name, row: f' data-cell="{html.escape(name)} {row}"', data)


def origin(line: Explanation) -> str:
    """Attributes that tie a typeset line to its cell."""
    if line.origin is None or not line.origin[0].columns or not _is_short(line.origin[0]):
        return ""
    table, name, rows = line.origin
    ahead = max(0, rows[0] - table.rows[-1]) if rows and table.column(name).ahead else 0
    cell = html.escape(" ".join(map(str, (name, *rows))))
    return f' data-line="{cell}"{packed(steps_data(table, ahead, also=[name]))}'


def across(data: pd.Series | pd.DataFrame) -> str:
    """Short data in rows: long ones for a wide screen, and short ones for a phone."""
    whole = frame_grid(Frame(across_frame(data)))
    label, *widths = (max(map(len, [column.header, *column.cells])) for column in whole.columns)
    widest = max(widths)
    count = next((k for k in (8, 6, 5, 4, 3) if label + k * (widest + 1.5) < _ACROSS_A_PHONE), 2)
    wide, narrow = (
        "".join(table._repr_html_() for table in tables)
        for tables in (data_tables(data), data_tables(data, count))
    )
    return wide if wide == narrow else f'<div class="wide">{wide}</div><div class="narrow">{narrow}</div>'


def rows_of(data: pd.Series | pd.DataFrame) -> list[list[Any]]:
    """The headings and the rows of a file to download."""
    frame = data.to_frame(data.name or "y") if isinstance(data, pd.Series) else data
    rows = [
        [str(label), *(None if pd.isna(v) else v for v in values)] for label, *values in frame.itertuples()
    ]
    return [[frame.index.name or "t", *map(str, frame.columns)], *rows]


def steps_data(
    table: StepTable, ahead: int = 0, also: Iterable[str] = (), only_given: bool = False
) -> dict[str, Any]:
    """The shown columns, `also` those named, and all that they are made from.

    With `only_given`, a number that has a formula is left for the page to work out.
    """
    shown = [column.name for column in table.columns]
    needed = _with_inputs(table, [*shown, *also])
    rows = range(table.rows.start, table.rows.stop + ahead * any(c.ahead for c in table.columns))
    return {
        "items": {name: _item(item, only_given) for name, item in table.by_name.items() if name in needed},
        "shown": shown,
        "rows": [rows.start, rows.stop - 1],
        "dates": next((column.cells for column in date_column(table, rows)), None),
    }


def _with_inputs(table: StepTable, names: Iterable[str]) -> Collection[str]:
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) in table.by_name and name not in found:
            found.add(name)
            item = table.by_name[name]
            more = (
                [item.ahead, item.diagonal, *(r.formula for r in item.special)]
                if isinstance(item, Column)
                else []
            )
            waiting += [source for text in (item.formula, *more) if text for source in _names_in(text)]
    return found


_names_in = cache(formula.names_in)


@cache
def tree(text: str | None) -> Any:
    return formula.as_lists(formula.parse(text)) if text else None


def _rule(rule: Rule | Column | Constant) -> dict[str, Any]:
    return {"formula": tree(rule.formula), "note": to_html(Marked(rule.note))}


def _item(item: Column | Constant, only_given: bool) -> dict[str, Any]:
    is_whole = isinstance(item.value, int) if isinstance(item, Constant) else item.values.dtype.kind in "iuO"
    about = {"symbol": item.symbol, "isWhole": is_whole, **_rule(item)}
    if isinstance(item, Constant):
        value = WORKED_OUT if only_given and item.formula else _plain(item.value)
        return {"about": about, "values": value}
    about |= {
        "row": item.row,
        "start": item.start,
        "heading": html_header(heading_of(item)),
        "ahead": tree(item.ahead),
        "diagonal": tree(item.diagonal),
        "special": [{"rows": Numbers(rule.rows), **_rule(rule)} for rule in item.special],
        "isPValue": is_p_value(item.name),
    }
    values = _plain(item.values)
    if only_given and item.values.ndim == 1 and (item.formula or item.special):
        rules = (item.rule(row).formula if item.special else item.formula for row in item.rows)
        values = Numbers(
            WORKED_OUT if rule and v is not None else v for rule, v in zip(rules, values, strict=True)
        )
    return {"about": about, "values": values}


def _plain(value: Any) -> Any:
    """A blank is None, and a whole number that is too long for a script is text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list):
        return Numbers(map(_plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return str(value) if isinstance(value, int) and abs(value) >= _LARGEST_WHOLE else value
