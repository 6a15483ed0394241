"""Picking the sheet and the series that the student means."""

import difflib
import re

from tslab.core import checks
from tslab.core.checks import InputError, some
from tslab.core.speech import joined, say
from tslab.data.grid import Grid, plain
from tslab.data.numbers import is_number
from tslab.data.sheet import Record, Sheet, as_text
from tslab.data.strand import Strand, numeric

_LISTED = 25  # names in a message


def choose_sheet(sheets: list[Sheet], record: Record) -> Sheet:
    """The first sheet that has data, and the wanted column if any sheet has it."""
    if len(sheets) > 1:
        sheets = list(filter(_has_data, sheets)) or sheets
        wanted = record.column is not None and _bare(record.column)
        named = [
            s
            for s in sheets
            if wanted and wanted in (_bare(as_text(c)) for c in s.cells[:2000, :50].values.flat if c)
        ]
        sheets = named or sheets
    if len(sheets) > 1:
        record.doubt(
            say(
                "The sheet {name!r} was read, but there are data in "
                "{sheets} too. "
                "Say which you mean, as in sheet={name!r}."
            ).format(name=sheets[0].name, sheets=some([repr(s.name) for s in sheets[1:]]))
        )
    elif sheets[0].separator is None:
        record.note(say("The sheet is {name!r}.").format(name=sheets[0].name))
    return sheets[0]


def _has_data(sheet: Sheet) -> bool:
    numbers = sheet.cells[:500].by_shape(is_number)
    return bool(numbers.any(axis=1).sum() > 2 or numbers.sum(axis=1).max() > 2)


def choose_strand(grid: Grid, strands: list[Strand], column: object) -> Strand:
    if column is None:
        main = _main(grid, strands)
        if len(main) == 1:
            return main[0]
        if not main:
            raise InputError(
                say(
                    "No column of observations was found. The columns are {names}. "
                    "Name one with column=, or check that each number has a cell to itself."
                ).format(names=_names(strands))
            )
        raise InputError(
            say("The file holds several series: {names}. Choose one, as in column={name!r}.").format(
                names=_names(main), name=main[0].name
            )
        )
    if not isinstance(column, str) and not checks.is_number(column):
        raise InputError(
            say(
                "column must be one name in quotes, not {column}. ts.read_table gives several columns."
            ).format(column=checks.shown(column))
        )
    for same in str, plain, _bare:
        for depth in 1, None:
            found = [s for s in strands if same(column) in map(same, filter(None, s.names[:depth]))]
            found = [strand for strand in found if not strand.aside] or found
            if len(found) == 1:
                return found[0]
            if found:
                is_list = all(
                    s.stamps and s.is_column and s.places[1][0] == found[0].places[1][0] for s in found
                )
                several = say(
                    "{column!r} fits several series: {names}. Choose one, as in column={name!r}."
                ).format(column=column, names=_names(found), name=found[0].name)
                adding = say('To add them up instead, pass repeats="sum".') if is_list else ""
                raise InputError(joined(several, adding))
    if len(strands) == 1 and len(plain(column)) > 3 and plain(column) in plain(strands[0].name):
        return strands[0]
    main = _main(grid, strands)
    names = {plain(strand.name): strand.name for strand in main}
    close = [name for name in names if plain(column) in name] or difflib.get_close_matches(
        plain(column), names, n=1
    )
    hint = say("Leave column out.") if len(main) == 1 else ""
    if close:
        hint = say("Did you mean {meant!r}?").format(meant=names[close[0]])
    absent = say("There is no series called {column!r}. The file holds {names}.")
    raise InputError(joined(absent.format(column=column, names=_names(main or strands)), hint))


def _main(grid: Grid, strands: list[Strand]) -> list[Strand]:
    return [s for s in strands if not s.minor and numeric(grid, s) and grid.numbers[s.places].any()]


def _bare(name: object) -> str:
    """A name without its unit or its number in a list: "1. Harga (Rp)" is "harga"."""
    return plain(re.sub(r"^(\d{1,2}|[a-z])\. |[(\[][^()\[\]]*[)\]]$|\*+\)?$", "", plain(name)))


def _names(strands: list[Strand]) -> str:
    return some([repr(strand.name) for strand in strands[:_LISTED]], _LISTED, len(strands))
