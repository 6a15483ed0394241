"""Tables in HTML or in Excel 2003's XML, which some web sites hand out under the name .xls."""

import re
from html.parser import HTMLParser

from tslab.core.problems import InputError
from tslab.files.sheet import Sheet, rectangle, require_size

_START = re.compile(
    r"\s*<(\?xml|!doctype|!--|html|head|meta|body|table|div|style|link|workbook)", re.IGNORECASE
)
_WIDEST = 16_384  # columns, as in Excel


def is_markup(text: str) -> bool:
    return bool(_START.match(text.lstrip("\ufeff")))


def read_markup(text: str, name: str) -> Sheet:
    parser = _Tables()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # how HTMLParser reports a broken declaration
        parser.rows.clear()
    if not (rows := rectangle(parser.rows)):
        raise InputError(
            f"{name} is a web page with no table in it. Download the data again as .xlsx or .csv."
        )
    return Sheet(name, rows, notes=("The file is a web page or XML, and its tables were read.",))


class _Tables(HTMLParser):
    """All tables, one below another. A merged cell keeps its text in its top left corner."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list] = []
        self.covered: dict[int, int] = {}  # column: the last row that a merged cell reaches
        self.column: int | None = None
        self.typed = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        sizes = {
            key: min(int(size), _WIDEST) for key, size in given.items() if re.fullmatch(r"\d{1,9}", size)
        }
        if tag in ("tr", "row") or (tag == "table" and self.rows):
            self.rows.append([])
            self.column = None
        elif tag in ("td", "th", "cell") and self.rows:
            row = self.rows[-1]
            while self.covered.get(len(row), 0) >= len(self.rows) or len(row) < sizes.get("index", 0) - 1:
                row.append("")
            self.column = len(row)
            row += [""] * max(1, sizes.get("colspan", 1 + sizes.get("mergeacross", 0)))
            last = len(self.rows) + sizes.get("rowspan", 1 + sizes.get("mergedown", 0)) - 1
            self.covered.update(dict.fromkeys(range(self.column, len(row)), last))
            require_size(len(self.rows), len(row))
        elif tag in ("br", "sup"):  # a raised footnote number must not join the digits before it
            self.handle_data(" " if tag == "br" else "*")
        self.typed = given.get("type") == "Number"

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        if self.column is None or not isinstance(self.rows[-1][self.column], str):
            return
        if self.typed and re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d+)?", data):
            self.rows[-1][self.column] = float(data)
        else:
            self.rows[-1][self.column] += data
