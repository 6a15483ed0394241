"""From the cells of a series to its numbers, under the decimal mark and the legend of the whole sheet."""

import datetime as dt
import math
import re

import numpy as np

from tslab.core.cells import Cells
from tslab.core.checks import InputError, some
from tslab.core.speech import joined, say
from tslab.data.grid import Grid, Kind
from tslab.data.numbers import (
    SCALES,
    Convention,
    Written,
    decide_decimal,
    is_number,
    mark_name,
    take_apart,
    to_number,
    to_numbers,
)
from tslab.data.sheet import Record
from tslab.data.strand import Strand, quote
from tslab.methods import Floats

_NO_DATA = re.compile(
    r"missing|no ?data|not (available|measured|recorded)|hilang|kosong"
    r"|(tidak|tdk|tak) (ada|terukur|diukur|tersedia|tercatat|dilakukan)",
    re.IGNORECASE,
)
_CODE = re.compile(r"(?<![\w.,-])(-9+|-?9{3,}|-?8{3,}|-?7{3,})([.,][0-9]+)?(?![\w%])")
_DEFINED = re.compile(r"(-?[0-9]+)([.,][0-9]+)? ?=")
_LEGEND = 200  # rows at either end in which a legend may stand beside the data
_USUAL_CODES = (8888, 9999, 99999, -99, -999, -9999, -99.9, -999.9, 999.9, 9999.9)


class NumberReader:
    def __init__(self, grid: Grid, strands: list[Strand], record: Record) -> None:
        self.grid, self.record, self.codes = grid, record, _declared_codes(grid)
        self.headings = grid.title(0, min(int(strand.places[0][0]) for strand in strands))
        self.convention = Convention(record.decimal) if record.decimal else self._decide(strands)

    def _decide(self, strands: list[Strand]) -> Convention:
        """One cell of each shape nearly always settles it. Otherwise the sizes and the majority are weighed."""
        covered = np.zeros(self.grid.kinds.shape, bool)
        for strand in strands:
            covered[strand.places] = True
        covered &= self.grid.numbers
        examples, separator = [*self.grid.cells.examples(covered).values()], self.grid.sheet.separator
        found = decide_decimal([examples], separator, self.headings)
        if not found.reason or (found.proven and not found.mixed):
            return found
        columns = [self.grid.cells[strand.places] for strand in strands[:50]]
        samples = [[*cells[:1000].values, *cells[1000:].examples().values()] for cells in columns]
        return decide_decimal([*samples, examples * (len(strands) > 50)], separator, self.headings)

    def read(self, strand: Strand) -> Floats:
        cells, convention = self.grid.cells[strand.places], self.convention
        if convention.mixed:
            convention = self._decide([strand])
            self.record.note(
                say("The file uses both decimal marks, so each series was judged by its own numbers.")
            )
        values = to_numbers(cells, convention.decimal)
        if (bad := ~np.isfinite(values) & (self.grid.kinds[strand.places] > Kind.MISSING.value)).any():
            raise InputError(self._complaint(strand, int(bad.argmax()), convention))
        written = {
            k: found for k, c in cells.examples().items() if isinstance(c, str) and (found := take_apart(c))
        }
        if any(re.search("[.,]", found.digits) for found in written.values()):
            self.record.doubt(convention.doubt)
            self.record.note("" if convention.doubt else convention.reason)
        self._apply_units(strand, values, cells, written)
        self._apply_codes(strand, values)
        self._check_sizes(strand, values)
        return values

    def is_lone_gap(self, strands: list[Strand], strand: Strand, k: int) -> bool:
        """Whether the legend marks value k as missing, in a period for which another series has a number."""
        rivals = [other for other in strands if other.stamps is strand.stamps and not other.minor][:50]
        cells = [
            self.grid.cells[one.places[0][k], one.places[1][k]].values
            for one in (strand, *rivals)
            if len(one.places[0]) > k
        ]
        own, *others = (to_number(cell, self.convention.decimal) for cell in cells)
        return own in self.codes and bool(set(others) - {None, *self.codes})

    def _quote(self, strand: Strand, k: int | np.integer) -> str:
        return quote(self.grid, strand.places, k)

    def _complaint(self, strand: Strand, k: int, convention: Convention) -> str:
        cell = self.grid.cells[strand.places][k].values
        where = {"name": strand.name, "cell": self._quote(strand, k)}
        if isinstance(cell, dt.datetime):
            return say(
                "{name!r} has {cell}, which is a date. Excel turns a number such as 3.5 into a date: type it again."
            ).format(**where)
        if is_number(cell) and to_number(cell, convention.decimal) is None:
            fault = say("{name!r} has {cell}, which does not fit a decimal {mark}.")
            remedy = (
                say("Leave the option decimal out.")
                if self.record.decimal
                else say("Write all numbers in one way.")
            )
            return joined(
                fault.format(**where, mark=mark_name(convention.decimal)), convention.reason, remedy
            )
        return say(
            "{name!r} has {cell}, which is not a number. Correct it, or empty the cell if the value is missing."
        ).format(**where)

    def _apply_units(self, strand: Strand, values: Floats, cells: Cells, written: dict[int, Written]) -> None:
        units = {
            found.unit: k for k, found in reversed(written.items()) if found.unit not in ("", "r", "p", "e")
        }
        currencies = {found.currency: k for k, found in written.items() if found.currency}
        for kinds in currencies, {unit: k for unit, k in units.items() if unit not in SCALES}:
            if len(kinds) > 1:
                first, second = (self._quote(strand, k) for k in list(kinds.values())[:2])
                raise InputError(
                    say("{name!r} mixes units: {first} and {second}. Use one unit throughout.").format(
                        first=first, second=second, name=strand.name
                    )
                )
        if "M" in units and ("rp" in currencies or {"jt", "juta"} & set(units)):
            codes = [cells.codes[k] for k, found in written.items() if found.unit == "M"]
            values[np.isin(cells.codes, codes)] *= 1000  # miliar, not million
        for k in [*units.values(), *currencies.values()]:
            self.record.note(
                say("{cell} was read as {value:.15g}.").format(cell=self._quote(strand, k), value=values[k])
            )
        if "%" not in units:
            return
        is_typed = cells.by_shape(lambda shape: isinstance(shape, float))
        if len(bare := np.flatnonzero(is_typed & (np.abs(values) < 1) & (values != 0))):
            text, number = (self._quote(strand, k) for k in (units["%"], bare[0]))
            raise InputError(
                say(
                    "{name!r} mixes text such as {text} with numbers such as {number}, "
                    "and Excel keeps 5% as 0.05. Type them all without the % sign."
                ).format(text=text, number=number, name=strand.name)
            )

    def _apply_codes(self, strand: Strand, values: Floats) -> None:
        if found := sorted(code for code in self.codes if code in values):
            values[np.isin(values, found)] = np.nan
            self.record.note(
                say("The file's legend says that a value is missing where it has {codes}.").format(
                    codes=some([f"{c:g}" for c in found])
                )
            )
        suspect = np.isin(values, _USUAL_CODES)
        others = np.abs(values[~suspect & ~np.isnan(values)])
        if len(others) and (far := suspect & (np.abs(values) / 5 > others.max())).any():
            k = int(far.argmax())
            self.record.doubt(
                say(
                    "{name!r} has {cell}, which looks like a code for a missing "
                    "value. The file does not say so, so it was kept. "
                    'To drop it, use y.replace({value:g}, float("nan")).'
                ).format(name=strand.name, cell=self._quote(strand, k), value=values[k])
            )

    def _check_sizes(self, strand: Strand, values: Floats) -> None:
        """Two traces that Excel leaves: thousands marks taken for decimals, and a total with no label."""
        known = np.flatnonzero(~np.isnan(values))
        sizes = np.abs(values[known])
        if len(sizes) < 4 or sizes.max() > 1e100:
            return
        broken = sizes > np.floor(sizes)
        if (
            broken.any()
            and not broken.all()
            and sizes.min() >= 1
            and np.allclose(sizes, sizes.round(3), rtol=0, atol=1e-9)
        ):
            large = np.sort(sizes[~broken & (sizes > 100 * sizes[broken].max())])
            if (
                len(large)
                and large[0] >= 500
                and not np.any((sizes > 2 * sizes[broken].max()) & (sizes < large[0]))
            ):
                small, big = known[broken.argmax()], known[np.argmax(sizes == large[0])]
                self.record.doubt(
                    say(
                        "{name!r} has {small} beside "
                        "{big}. "
                        "If Excel took a thousands mark for a decimal mark, type those numbers again without it."
                    ).format(name=strand.name, small=self._quote(strand, small), big=self._quote(strand, big))
                )
        if (
            strand.stamps is None
            and len(sizes) > 4
            and sizes[-1] > 0
            and math.isclose(values[known[-1]], values[known[:-1]].sum())
        ):
            self.record.doubt(
                say("The last value, {cell}, is the sum of the others. If it is a total, delete it.").format(
                    cell=self._quote(strand, known[-1])
                )
            )


def _says_no_data(text: str) -> bool:
    return _NO_DATA.search(text) is not None


def _declared_codes(grid: Grid) -> set[float]:
    """The numbers that a legend, such as "8888: data tidak terukur", gives for a missing value."""
    codes = set()
    among_data = grid.numbers.any(axis=1)
    among_data[:_LEGEND] = among_data[-_LEGEND:] = False
    texts = grid.texts & ~among_data[:, None]
    for row, column in np.argwhere(texts)[grid.cells[texts].by_shape(_says_no_data)].tolist():
        text = grid.text(row, column)
        line = grid.line(row) if grid.numbers[row].sum() < 2 and not grid.times[row].any() else text
        found = [*_CODE.finditer(line), _DEFINED.match(text)]
        codes |= {float(code[1] + (code[2] or "").replace(",", ".")) for code in found if code}
    return codes
