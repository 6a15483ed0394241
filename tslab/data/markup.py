"""Tables in HTML or in Excel 2003's XML, which some web sites hand out under the name .xls."""

import itertools
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from tslab.core.checks import InputError
from tslab.core.speech import say
from tslab.data.sheet import Sheet, rectangle, require_size

_START = re.compile(
    r"\s*<(\?xml|!doctype|!--|html|head|meta|body|table|div|style|link|workbook)", re.IGNORECASE
)
_WIDEST = 16_384  # columns, as in Excel
_DEEPEST = 20  # tables within tables
Rows = list[list]


def is_markup(text: str) -> bool:
    return bool(_START.match(text.lstrip("\ufeff")))


def read_markup(text: str, name: str) -> Sheet:
    parser = _Parser()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # how HTMLParser reports a broken declaration
        parser.page.clear()
    rows = [row for table in parser.page if (laid := _laid_out(table)) for row in [*laid, []]]
    if not len(cells := rectangle(rows)):
        raise InputError(
            say("{name} is a web page with no table in it. Download the data again as .xlsx or .csv.").format(
                name=name
            )
        )
    return Sheet(name, cells, notes=(say("The file is a web page or XML, and its tables were read."),))


@dataclass(slots=True)
class _Cell:
    first: int  # the column that XML gives it
    width: int
    height: int
    content: str | float = ""
    tables: "list[Table]" = field(default_factory=list)


Table = list[list[_Cell]]


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.page: list[Table] = []
        self.open: list[tuple[Table, _Cell | None]] = []  # each table, with the cell that it stands in
        self.cell: _Cell | None = None
        self.typed = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        sizes = {
            key: min(int(size), _WIDEST) for key, size in given.items() if re.fullmatch(r"[0-9]{1,9}", size)
        }
        if tag == "table" or (tag in ("tr", "row") and not self.open):
            outer = self.cell if len(self.open) < _DEEPEST else None
            self.open.append(([], outer))
            (outer.tables if outer else self.page).append(self.open[-1][0])
            self.cell = None
        if tag in ("tr", "row"):
            self.open[-1][0].append([])
            self.cell = None
        elif tag in ("td", "th", "cell") and self.open and self.open[-1][0]:
            width, height = (
                sizes.get("colspan", 1 + sizes.get("mergeacross", 0)),
                sizes.get("rowspan", 1 + sizes.get("mergedown", 0)),
            )
            self.cell = _Cell(sizes.get("index", 1) - 1, max(width, 1), height)
            self.open[-1][0][-1].append(self.cell)
        elif tag in ("br", "sup"):  # a raised footnote number must not join the digits before it
            self.handle_data(" " if tag == "br" else "*")
        self.typed = given.get("type") == "Number"

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self.cell = self.open.pop()[1] if tag == "table" and self.open else None

    def handle_data(self, data: str) -> None:
        if self.cell and isinstance(self.cell.content, str):
            is_typed = self.typed and re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d+)?", data)
            self.cell.content = float(data) if is_typed else self.cell.content + data


def _laid_out(table: Table) -> Rows:
    """A merged cell keeps its text in its top left corner. Tables in neighbouring cells stand side by side."""
    rows: Rows = []
    covered: dict[int, int] = {}  # column: the last row that a merged cell reaches
    widest = 0
    for number, cells in enumerate(table):
        row: list = []
        for cell in cells:
            while covered.get(len(row), -1) >= number or len(row) < cell.first:
                row.append("")
            if cell.height > 1:
                covered |= dict.fromkeys(range(len(row), len(row) + cell.width), number + cell.height - 1)
            row += [cell.content, *[""] * (cell.width - 1)]
            require_size(len(rows) + 1, widest := max(widest, len(row)))
        if any(cell.tables for cell in cells):
            rows += [row] * any(str(content).strip() for content in row) + _side_by_side(cells)
        else:
            rows.append(row)
    return rows


def _side_by_side(cells: list[_Cell]) -> Rows:
    """BPS froze its headings by cutting a table in four. The second table of each cell starts on one row."""
    stacks = [[_laid_out(table) for table in cell.tables] for cell in cells]
    widths = [max((len(row) for table in stack for row in table), default=0) for stack in stacks]
    rows: Rows = []
    for band in itertools.zip_longest(*stacks, fillvalue=[]):
        require_size(len(rows) + max(map(len, band)), sum(widths))
        for parts in itertools.zip_longest(*band, fillvalue=[]):
            rows.append(
                [
                    c
                    for part, width in zip(parts, widths, strict=True)
                    for c in part + [""] * (width - len(part))
                ]
            )
    return rows
