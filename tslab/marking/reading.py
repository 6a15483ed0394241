"""From what a student hands in, a DataFrame, a dict or a file, to the numbers that are marked."""

import math
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import format_number
from tslab.core.speech import joined, say
from tslab.core.steps import Constant, StepTable
from tslab.data.numbers import decide_decimal
from tslab.data.opening import read_sheets
from tslab.data.sheet import MAX_CELLS
from tslab.marking.additions import FROM_ORIGIN, SCORES, Variant, extended, shown_name, sum_and_mean
from tslab.marking.cells import Entries, Key, decimals_of, is_number, read_cell, right_formula, right_value
from tslab.marking.columns import Labels, Numbers, Placing, out_of_step, recognise, value_as
from tslab.marking.layout import Grid, Layout, Single, Strip
from tslab.marking.names import ROW, UNNAMED_INDEX, Names, is_forecast, is_personal, total_kind
from tslab.marking.slips import other_setting

# ── One sheet of a student's work, as numbers by cell. What cannot be placed is kept, and never passed over.

_TOTALS = r"\(?Sum\([^/]*\)", r"(\(?Sum\(.*\)|SSE)/\w+"  # the formulas of a sum and of a mean
_LONGEST_LIST = 8  # of labelled numbers; a longer one is a column beside a column of text


@dataclass
class Work:
    """`again` holds what was written twice, and `strays` names what fits nothing.

    `taken` says what was recognised by its numbers, and `remarks` are texts whose numbers were not read.
    `problem` is a fault that stops the marking.
    """

    steps: StepTable
    entries: Entries = field(default_factory=dict)
    again: list[tuple[str, Entries]] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    problem: str = ""
    fits: list[float] = field(default_factory=list)  # how close each number of working is
    has_empty_columns: bool = False

    @property
    def worked(self) -> set[Key]:
        return {key for key in self.entries if right_formula(self.steps, key)}

    @property
    def share(self) -> float:
        """From 0 to 1: how much of the working belongs to this step table."""
        return float(np.mean(self.fits)) if self.fits else 0.0


class Reader:
    def __init__(self, names: Names) -> None:
        self.names, self.work = names, Work(names.steps)
        self._columns: list[tuple[float, str, Entries]] = []
        self._singles: list[tuple[Single, Sequence[Constant]]] = []  # each with its column's sum and mean
        self._labelled: set[tuple[str, ...]] = set()

    def read(self, layouts: Sequence[Layout], singles: Sequence[Single] = ()) -> Work:
        for layout in layouts:
            self._singles += [(single, ()) for single in layout.singles]
            self.work.remarks += layout.remarks
            for table in layout.tables:
                self._table(table)
        for _, place, entries in sorted(self._columns, key=lambda column: -column[0]):
            self._enter(place, entries)
        self._singles += [(single, ()) for single in singles]
        self._labelled = {self.names.constant(single.label) for single, _ in self._singles}
        for single, totals in sorted(self._singles, key=lambda found: self._rank(found[0])):
            self._single(single, totals)
        return self.work

    def _enter(self, place: str, entries: Entries) -> None:
        if any(self.work.entries.get(key, value) != value for key, value in entries.items()):
            self.work.again.append((place, entries))
        else:
            self.work.entries |= entries

    def _table(self, strips: Sequence[Strip]) -> None:
        constants = [strip for strip in strips if self._is_constant(strip)]
        self._singles += [(Single(strip.heading, strip.numbers[0]), ()) for strip in constants]
        labels = Labels(self.names, [strip for strip in strips if strip not in constants])
        working = [strip for strip in strips if strip not in (*constants, *labels.kinds)]
        columns = [Numbers(self.names, strip) for strip in working if strip.numbers]
        rows = labels.place(columns)
        self.work.steps, named = recognise(self.work.steps, columns, rows)
        next_rows = [None if row is None else row + 1 for row in rows]
        for column in columns:
            if column in named:
                # An error that stands in the row of its origin has its square there too.
                is_early = named[column] in SCORES and "next_error" in named.values()
                self._column(column, named[column], next_rows if is_early else rows, labels.numbered)
            else:
                self._unknown(column.strip)
        for strip in (strip for strip in working if not strip.numbers):
            if (meaning := self.names.column(strip.heading)).sure:
                self._require_no_text(strip, meaning.names[0], rows, labels.numbered)
                self.work.has_empty_columns = True
        for strip in labels.kinds:
            for odd in out_of_step(strip.numbers):
                self.work.strays.append(
                    say("{number:g} in {column}").format(number=odd, column=_column_words(strip))
                )
        placed = [column.strip for column in named]
        unplaced = [total for strip in strips if strip not in placed for total in strip.totals]
        self._singles += [(single, ()) for single in [*labels.misfits(columns, rows), *unplaced]]

    def _is_constant(self, strip: Strip) -> bool:
        """One number under its label, or the same number in every row."""
        label = strip.heading
        is_label = self.names.constant(label) and not self.names.is_symbol(label)
        is_label = is_label and not any(is_personal(text, 1) for text in strip.beside[:1])  # NIM | 140
        return len(set(strip.numbers)) == 1 and bool(is_label or is_personal(label, strip.numbers[0]))

    def _column(self, column: Numbers, name: str, rows: Placing, numbered: Sequence[bool]) -> None:
        work, strip, entries = self.work, column.strip, Entries()
        self._require_no_text(strip, name, rows, numbered)
        places = [k for k, cell in enumerate(strip.cells) if is_number(cell)]
        fits, loose = column.fits(name, rows, places, work.steps), list(strip.totals)
        target = work.steps.column(name)
        for k, fit in zip(places, fits, strict=True):
            row, number = rows[k], value_as(name, strip.cells[k])
            is_under = row is not None and row > target.rows[-1] and (not target.ahead or strip.beside[k])
            if row is None or (not fit and (not numbered[k] or (is_under and all(numbered)))):
                loose.append(Single(strip.beside[k], strip.cells[k]))
            elif entries.setdefault(Key(name, (row,)), number) != number:
                work.problem = say(
                    "{name} is given twice for {counter} = {row}. Keep one of the two."
                ).format(name=name, row=row, counter=target.row)
        work.fits += list(fits) if target.formula else []
        self._columns.append((float(fits.mean()), _column_words(strip), entries))
        totals = sum_and_mean(work.steps, name, [key.rows[0] for key in entries]) if loose else None
        self._singles += [(single, totals or ()) for single in loose]
        if not column.sure or name != column.meant[0]:
            shown = f"{FROM_ORIGIN[name]}[t + 1]" if name in FROM_ORIGIN else name
            work.taken.append(say("{place} as {name}").format(place=_column_words(strip), name=shown))

    def _require_no_text(self, strip: Strip, name: str, rows: Placing, numbered: Sequence[bool]) -> None:
        steps = self.work.steps
        for cell, row, is_row in zip(strip.cells, rows, numbered, strict=True):
            is_text = is_row and isinstance(cell, str) and cell not in "xX"
            if is_text and row is not None and not pd.isna(right_value(steps, Key(name, (row,)))):
                self.work.problem = self.work.problem or (
                    say(
                        "{name} at {counter} = {row} is {cell}, which is not a "
                        "number. Write the number alone, or leave the cell blank."
                    ).format(name=name, row=row, counter=steps.column(name).row, cell=checks.shown(cell))
                )

    def _unknown(self, strip: Strip) -> None:
        """A column that fits nothing may still be one number, or a list of labelled ones."""
        pairs = zip(strip.beside, strip.cells, strict=False)
        found = [Single(label, cell) for label, cell in pairs if is_number(cell)]
        if len(found) == 1 or (all(single.label for single in found) and len(found) <= _LONGEST_LIST):
            self._singles += [(Single(label or strip.heading, number), ()) for label, number in found]
        else:
            self.work.strays.append(_column_words(strip))
            self.work.fits += [0.0] * len(found)

    def _rank(self, single: Single) -> tuple[bool, float]:
        """Known labels first, and of two numbers for one total the nearer."""
        keys = self._keys(single.label)
        return not keys, min((self._gap(key, single.number) for key in keys), default=0)

    def _keys(self, label: str) -> list[Key]:
        names = self.names.constant(label) if total_kind(label) is None else ()
        # Beside a δ, γ smooths the trend. Beside a β, it smooths the season.
        names = tuple(name for name in names if (name,) not in self._labelled) or names
        entries = self.work.entries
        # Dividing by n is a slip, not a convention, in a table whose forecasts begin at t = 2.
        starts_late = any(Key(name, (2,)) in entries for name in FROM_ORIGIN.values()) and not any(
            key.rows == (0,) or (key.rows == (1,) and key.name in FROM_ORIGIN.values()) for key in entries
        )
        variants = [
            item.name
            for item in self.work.steps.constants
            if isinstance(item, Variant)
            and item.of in names
            and not (item.counts_first_error and starts_late)
        ]
        cell = None if names else self.names.cell(label, anywhere=True)
        return [Key(cell[0], cell[1:])] if cell else [Key(name) for name in (*names, *variants)]

    def _gap(self, key: Key, number: Any, steps: StepTable | None = None) -> float:
        """As a share of the right value, beyond the rounding of the last digit."""
        right = right_value(steps or self.work.steps, key)
        if not (is_number(number) and checks.is_number(right)):
            return math.inf
        given = value_as(key.name, number)
        room = min(0.5 * 10.0 ** -max(decimals_of(given), 0), abs(right) / 20)
        return max(abs(given - right) - room, 0) / (abs(right) or 1)

    def _single(self, single: Single, totals: Sequence[Constant]) -> None:
        work, (label, number) = self.work, single
        shown = checks.shown(number) if isinstance(number, str) else format_number(number, 4)
        place = (
            say("{number} (labelled {label})").format(number=shown, label=_quoted(label.splitlines()[-1]))
            if label
            else say("the number {number}").format(number=shown)
        )
        keys, kind = self._keys(label), total_kind(label)
        if not keys and is_personal(label, number):
            return
        steps, is_guess = extended(work.steps, totals), not keys
        totals = totals if kind is None else totals[kind : kind + 1]
        if is_guess:
            free = [key for key in _may_be(work.steps, label) if key not in work.entries]
            own = [Key(total.name) for total in totals if not is_forecast(label)]
            room = {key: 0.02 * bool(right_formula(steps, key)) for key in [*own, *free]}
            near = [key for key in room if self._gap(key, number, steps) <= room[key]]
            keys = own if own and kind is not None and (own[0] in near or not near) else near
        if not keys or not is_number(number):
            work.strays.append(place)
            work.fits.append(0.0)
            return
        key = min(keys, key=lambda key: self._gap(key, number, steps))
        work.steps = extended(work.steps, [steps.by_name[key.name]])
        self._enter(place, {key: value_as(key.name, number)})
        if right_formula(steps, key):
            work.fits.append(float(self._gap(key, number) <= 0.002))
        if len(keys) > 1 and steps.by_name[key.name].symbol.endswith("*"):
            work.taken.append(
                say("{place} as {name}*, of the transformed data").format(place=place, name=key.name)
            )
        elif is_guess and (kind is None or key.name not in (total.name for total in totals)):
            name = shown_name(steps.by_name[key.name]) + "".join(f"[{row}]" for row in key.rows)
            work.taken.append(say("{place} as {name}").format(place=place, name=name))


def _may_be(steps: StepTable, label: str) -> list[Key]:
    """What a number with no known label may be. A sum is never a mean, and a forecast is neither."""
    ahead = [Key(column.name, (column.rows.stop,)) for column in steps.columns if column.ahead]
    if (kind := total_kind(label)) is not None:
        return [Key(item.name) for item in steps.constants if re.fullmatch(_TOTALS[kind], item.formula or "")]
    constants = [Key(item.name) for item in steps.constants if item.formula or label]
    return ahead if is_forecast(label) else constants + ahead


def _column_words(strip: Strip) -> str:
    if not strip.heading:
        return say("the column that begins with {first}").format(first=format_number(strip.numbers[0], 4))
    return say("the column {heading}").format(heading=_quoted(" ".join(strip.heading.splitlines())))


def _quoted(heading: str) -> str:
    """Only the heading that we gave to a frame's index is ours to translate."""
    return checks.shown(say(UNNAMED_INDEX) if heading == UNNAMED_INDEX else heading)


# ── From what a student hands in, a DataFrame, a dict or a file, to the work that is marked.

_BELONGS = 0.8  # a share of the working that leaves no doubt
_WIDEST_TURNED = 30  # rows of a sheet whose time may run across


class Written(NamedTuple):
    """The cells of a student's table, apart from the file or the object that they came in.

    Each sheet has a name, grids of cells, and labelled numbers. A lone sheet that nobody chose has no name.
    """

    sheets: Sequence[tuple[str, Sequence[Grid], Sequence[Single]]]


def read_work(names: Names, source: Any, sheet: str | int | None) -> tuple[Work, str]:
    """The work, and the sentences that say which sheets of a workbook it is from."""
    sheets = written(names, source, sheet).sheets
    works = {name: _likeliest(names, grids, singles) for name, grids, singles in sheets}
    return (works[""], "") if list(works) == [""] else _choose_sheets(names, works)


def written(names: Names, source: Any, sheet: str | int | None) -> Written:
    if isinstance(source, Written):
        return source
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        sheets = read_sheets(source, sheet, percent_signs=True)
        return Written([(found.name if sheets[1:] or sheet else "", [found.rows], ()) for found in sheets])
    if sheet is not None:
        raise InputError(
            say("sheet= chooses a sheet of an Excel file, but this table is not a file. Leave it out.")
        )
    if isinstance(source, pd.Series):
        source = {"forecast" if source.name is None else source.name: source}
    if isinstance(source, list | tuple) and source and all(isinstance(row, Mapping) for row in source):
        source = pd.DataFrame(source)
    if isinstance(source, pd.DataFrame):
        return Written([("", [_frame(source)], ())])
    if isinstance(source, Mapping):
        return Written([("", *_dict(names, source))])
    raise InputError(
        say(
            "check needs a table, not {source}. Give the name of an Excel or CSV file, a "
            'DataFrame, or a dict of columns such as {{"{name}": [...]}}.'
        ).format(source=checks.shown(source), name=names.steps.columns[-1].name)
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
            repeated = {k: v for k, v in more.entries.items() if k in work.entries}
            work.again.append((say("the sheet {name!r}").format(name=name), repeated))
            work.entries, work.taken = more.entries | work.entries, work.taken + more.taken
            work.remarks += more.remarks
    said = say("Sheets marked: {sheets}.").format(sheets=checks.listed(list(map(repr, chosen))))
    if left := [repr(name) for name in works if name not in chosen]:
        others = say("Not marked: {sheets}. To choose a sheet yourself, add sheet={first}.")
        said = joined(said, others.format(sheets=checks.listed(left), first=left[0]))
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
            values = checks.bounded(values, heading, MAX_CELLS)
            tables.setdefault(len(values), []).append([heading, *values])
        elif read_cell(values) is None:
            continue
        elif is_one_row and (names.column(heading).sure or not names.constant(heading)):
            tables.setdefault(1, []).append([heading, values])
        elif names.column(heading).sure and not (names.constant(heading) or names.cell(heading)):
            row = names.steps.rows[-1]
            raise InputError(
                say('Say which row {heading} belongs to, such as {{"{heading}": {{{row}: ...}}}}.').format(
                    heading=heading, row=row
                )
            )
        elif isinstance(read_cell(values), str) and not names.constant(heading):
            grids.append([[values]])
        else:
            singles.append(Single(heading, values))
    for count, columns in tables.items():
        if len(tables) > 1 and len(columns) == 1 and names.column(columns[0][0]).names[:1] == (ROW,):
            raise InputError(
                say(
                    "{heading} has {count} numbers, but the other columns do not. "
                    "Give every column one value for each row, with None for a blank."
                ).format(count=count, heading=columns[0][0])
            )
        grids.append([list(row) for row in zip(*columns, strict=True)])
    return grids, singles
