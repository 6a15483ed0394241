"""Picking the sheet and the series that the student means."""

import difflib
import re

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.files.grid import Grid, plain
from tslab.files.numbers import is_number
from tslab.files.record import Record, some
from tslab.files.sheet import Sheet, as_text
from tslab.files.strand import Strand, numeric

_LISTED = 25  # names in a message


def choose_sheet(sheets: list[Sheet], column: object, record: Record) -> Sheet:
    """The first sheet that has data, and the wanted column if any sheet has it."""
    if len(sheets) > 1:
        sheets = [
            s for s in sheets if sum(any(map(is_number, row)) for row in s.rows[:500]) > 2 or _is_wide(s)
        ] or sheets
        wanted = _bare(column)
        named = [
            s
            for s in sheets
            if any(_bare(as_text(cell)) == wanted for row in s.rows[:2000] for cell in row[:50] if cell)
        ]
        sheets = named if column is not None and named else sheets
    if len(sheets) > 1:
        record.doubt(
            f"The sheet {sheets[0].name!r} was read, but there are data in "
            f"{some([repr(s.name) for s in sheets[1:]])} too. "
            f"Say which you mean, as in sheet={sheets[0].name!r}."
        )
    elif sheets[0].separator is None:
        record.note(f"The sheet is {sheets[0].name!r}.")
    return sheets[0]


def _is_wide(sheet: Sheet) -> bool:
    return any(sum(map(is_number, row)) > 2 for row in sheet.rows[:500])


def choose_strand(grid: Grid, strands: list[Strand], column: object) -> Strand:
    with_numbers = [s for s in strands if numeric(grid, s) and any(grid.numbers[place] for place in s.places)]
    main = [strand for strand in with_numbers if not strand.minor]
    if column is None:
        if len(main) == 1:
            return main[0]
        if not main:
            raise InputError(
                f"No column of observations was found. The columns are {_names(strands)}. "
                "Name one with column=, or check that each number has a cell to itself."
            )
        raise InputError(
            f"The file holds several series: {_names(main)}. Choose one, as in column={main[0].name!r}."
        )
    if not isinstance(column, str) and not checks.is_number(column):
        raise InputError(
            f"column must be one name in quotes, not {checks.shown(column)}. ts.read_table gives several columns."
        )
    for same in str, plain, _bare:
        for depth in 1, None:
            found = [s for s in strands if same(column) in map(same, filter(None, s.names[:depth]))]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(
                    f"{column!r} fits several series: {_names(found)}. Choose one, as in column={found[0].name!r}."
                )
    if len(strands) == 1 and len(plain(column)) > 3 and plain(column) in plain(strands[0].name):
        return strands[0]
    names = {plain(strand.name): strand.name for strand in main}
    close = [name for name in names if plain(column) in name] or difflib.get_close_matches(
        plain(column), names, n=1
    )
    hint = f" Did you mean {names[close[0]]!r}?" if close else " Leave column out." if len(main) == 1 else ""
    raise InputError(f"There is no series called {column!r}. The file holds {_names(main or strands)}.{hint}")


def _bare(name: object) -> str:
    """A name without its unit or its number in a list: "1. Harga (Rp)" is "harga"."""
    return plain(re.sub(r"^(\d{1,2}|[a-z])\. |[(\[][^()\[\]]*[)\]]$|\*+\)?$", "", plain(name)))


def _names(strands: list[Strand]) -> str:
    return some([repr(strand.name) for strand in strands], _LISTED)
