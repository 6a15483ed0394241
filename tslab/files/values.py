"""From the cells of a series to its numbers."""

import datetime as dt
import math
import re

import numpy as np

from tslab.core.problems import InputError
from tslab.core.types import Floats
from tslab.files.convention import MARKS, Convention, decide_decimal
from tslab.files.grid import Grid
from tslab.files.numbers import SCALES, is_missing, is_number, take_apart, to_number
from tslab.files.record import Record, some
from tslab.files.sheet import Cell
from tslab.files.strand import Strand

_NO_DATA = re.compile(
    r"missing|no ?data|not (available|measured|recorded)|hilang|kosong"
    r"|(tidak|tdk|tak) (ada|terukur|diukur|tersedia|tercatat|dilakukan)",
    re.IGNORECASE,
)
_CODE = re.compile(r"(?<![\w.,-])(-9+|-?9{3,}|-?8{3,}|-?7{3,})([.,][0-9]+)?(?![\w%])")
_DEFINED = re.compile(r"(-?[0-9]+)([.,][0-9]+)? ?=")
_USUAL_CODES = (8888, 9999, 99999, -99, -999, -9999, -99.9, -999.9, 999.9, 9999.9)


class NumberReader:
    """Reads each strand of a sheet under the decimal mark and the legend of the whole sheet."""

    def __init__(self, grid: Grid, strands: list[Strand], record: Record) -> None:
        self.grid, self.record, self.codes = grid, record, _declared_codes(grid)
        self.headings = grid.title(0, min(strand.places[0][0] for strand in strands))
        self.convention = Convention(record.decimal) if record.decimal else self._decide(strands)

    def _decide(self, strands: list[Strand]) -> Convention:
        return decide_decimal(map(self._cells, strands), self.grid.sheet.separator, self.headings)

    def _cells(self, strand: Strand) -> list[Cell]:
        return [self.grid.rows[row][column] for row, column in strand.places]

    def read(self, strand: Strand) -> Floats:
        cells, convention = self._cells(strand), self.convention
        if convention.mixed:
            convention = self._decide([strand])
            self.record.note(
                "The file uses both decimal marks, so each series was judged by its own numbers."
            )
        numbers = [math.nan if is_missing(cell) else to_number(cell, convention.decimal) for cell in cells]
        for k, number in enumerate(numbers):
            if number is None or math.isinf(number):
                raise InputError(self._complaint(strand, k, convention))
        values = np.array(numbers, dtype=float)
        written = {
            k: found for k, cell in enumerate(cells) if isinstance(cell, str) and (found := take_apart(cell))
        }
        if any(re.search("[.,]", found.digits) for found in written.values()):
            self.record.doubt(convention.doubt)
            self.record.note("" if convention.doubt else convention.reason)
        self._apply_units(strand, values, written)
        self._apply_codes(strand, values)
        self._check_sizes(strand, values, cells)
        return values

    def _complaint(self, strand: Strand, k: int, convention: Convention) -> str:
        row, column = strand.places[k]
        cell, where = self.grid.rows[row][column], f"{strand.name!r} has {self.grid.quote(row, column)}"
        if isinstance(cell, dt.datetime):
            return f"{where}, which is a date. Excel turns a number such as 3.5 into a date: type it again."
        if is_number(cell) and to_number(cell, convention.decimal) is None:
            remedy = "Change the option decimal" if self.record.decimal else "Write all numbers in one way"
            reason = f"which does not fit a decimal {MARKS[convention.decimal]}. {convention.reason}"
            return f"{where}, {reason.strip()} {remedy}."
        return f"{where}, which is not a number. Correct it, or empty the cell if the value is missing."

    def _apply_units(self, strand: Strand, values: Floats, written: dict) -> None:
        units = {
            found.unit: k for k, found in reversed(written.items()) if found.unit not in ("", "r", "p", "e")
        }
        currencies = {found.currency: k for k, found in written.items() if found.currency}
        for kinds in currencies, {unit: k for unit, k in units.items() if unit not in SCALES}:
            if len(kinds) > 1:
                first, second = (self.grid.quote(*strand.places[k]) for k in list(kinds.values())[:2])
                raise InputError(
                    f"{strand.name!r} mixes units: {first} and {second}. Use one unit throughout."
                )
        if "M" in units and ("rp" in currencies or {"jt", "juta"} & set(units)):
            values[[k for k, found in written.items() if found.unit == "M"]] *= 1000  # miliar, not million
        for k in [*units.values(), *currencies.values()]:
            self.record.note(f"{self.grid.quote(*strand.places[k])} was read as {values[k]:.15g}.")
        bare = [k for k, value in enumerate(values) if k not in written and 0 < abs(value) < 1]
        if "%" in units and bare:
            text, number = (self.grid.quote(*strand.places[k]) for k in (units["%"], bare[0]))
            raise InputError(
                f"{strand.name!r} mixes text such as {text} with numbers such as {number}, "
                "and Excel keeps 5% as 0.05. Type them all without the % sign."
            )

    def _apply_codes(self, strand: Strand, values: Floats) -> None:
        if found := sorted(self.codes.intersection(values.tolist())):
            values[np.isin(values, found)] = np.nan
            self.record.note(
                f"The file's legend says that a value is missing where it has {some([f'{c:g}' for c in found])}."
            )
        suspect = np.isin(values, _USUAL_CODES)
        others = np.abs(values[~suspect & ~np.isnan(values)])
        if len(others) and (far := suspect & (np.abs(values) / 5 > others.max())).any():
            k = int(far.argmax())
            self.record.doubt(
                f"{strand.name!r} has {self.grid.quote(*strand.places[k])}, which looks like a code for a missing "
                "value. The file does not say so, so it was kept. "
                f'To drop it, use y.replace({values[k]:g}, float("nan")).'
            )

    def _check_sizes(self, strand: Strand, values: Floats, cells: list[Cell]) -> None:
        """Two traces that Excel leaves: thousands marks taken for decimals, and a total with no label."""
        known = np.flatnonzero(~np.isnan(values))
        sizes = np.abs(values[known])
        if len(sizes) < 4 or sizes.max() > 1e100:
            return
        broken = sizes % 1 > 0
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
                    f"{strand.name!r} has {self.grid.quote(*strand.places[small])} beside "
                    f"{self.grid.quote(*strand.places[big])}. "
                    "If Excel took a thousands mark for a decimal mark, type those numbers again without it."
                )
        if (
            strand.stamps is None
            and len(sizes) > 4
            and sizes[-1] > 0
            and math.isclose(values[known[-1]], values[known[:-1]].sum())
        ):
            self.record.doubt(
                f"The last value, {self.grid.quote(*strand.places[known[-1]])}, is the sum of the others. "
                "If it is a total, delete it."
            )


def _declared_codes(grid: Grid) -> set[float]:
    """The numbers that a legend, such as "8888: data tidak terukur", gives for a missing value."""
    codes = set()
    for row, column in np.argwhere(grid.texts).tolist():
        if _NO_DATA.search(text := grid.text(row, column)):
            line = grid.line(row) if grid.numbers[row].sum() < 2 and not grid.times[row].any() else text
            found = [*_CODE.finditer(line), _DEFINED.match(text)]
            codes |= {float(code[1] + (code[2] or "").replace(",", ".")) for code in found if code}
    return codes
