"""The sheets of an .xlsx, .xls or .ods workbook."""

import io
import re
import zipfile
from xml.etree import ElementTree

from tslab.core import checks
from tslab.core.problems import InputError
from tslab.files.sheet import MAX_UNPACKED, Sheet, rectangle, require_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')
_STYLED_NUMBER = re.compile(
    rb'<c (?![^<>]* t="[^n])[^<>]*?\bs="(\d+)"[^<>/]*>(?:<f\b[^<>]*>(?:[^<]*</f>)?)?<v>(-?\d[\d.eE+-]*)</v>'
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes, name: str, wanted: str | int | None, percent_signs: bool) -> list[Sheet]:
    try:
        if not content.startswith(_ZIP):
            return _sheets(content, wanted)
        _check_archive(content, name)
        sheets = _sheets(content, wanted)
        if percent_signs and (signed := {v: f"{100 * v:.15g}%" for v in _percentages(content)}):
            for row in (row for sheet in sheets for row in sheet.rows):
                row[:] = [signed.get(cell, cell) if isinstance(cell, float) else cell for cell in row]
        return sheets
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # calamine's panics do not derive from Exception
        raise InputError(
            f"{name} cannot be read: it is damaged, has a password, or is not a spreadsheet. "
            "Open it in Excel and save it again as .xlsx, with no password."
        ) from None


def _sheets(content: bytes, wanted: str | int | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        names = [_chosen(wanted, [tab.name for tab in tabs], names)]
    sheets = []
    for name in names:
        cells = book.get_sheet_by_name(name)
        if cells.end:
            require_size(cells.end[0] + 1, cells.end[1] + 1)
        sheets.append(Sheet(name, rectangle(cells.to_python(skip_empty_area=False))))
    return sheets


def _percentages(content: bytes) -> set[float]:
    """The values of the cells that are formatted as percentages. calamine does not give formats."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
    if "content.xml" in parts:
        tags = re.findall(rb'<[^<>]*value-type="percentage"[^<>]*>', parts["content.xml"])
        return {float(value) for tag in tags for value in re.findall(rb':value="([^"]+)"', tag)}
    styles = ElementTree.fromstring(parts.get("xl/styles.xml", b"<none/>"))
    codes = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/*")}
    # 9 and 10 are built in. A sign in quotes or after a backslash is only text, and multiplies nothing.
    forms = {"9", "10", *(id for id, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code))}
    used = {k for k, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in forms}
    cells = (_STYLED_NUMBER.findall(xml) for name, xml in parts.items() if used and "worksheets/" in name)
    return {float(value) for sheet in cells for style, value in sheet if int(style) in used}


def _chosen(wanted: object, names: list[str], visible: list[str]) -> str:
    if isinstance(wanted, int) and 0 <= wanted <= len(visible) and visible:
        return visible[max(wanted, 1) - 1]  # 0, as pandas counts, can only mean the first
    for name in names:
        if name.strip().casefold() == str(wanted).strip().casefold():
            return name
    raise InputError(
        f"There is no sheet {checks.shown(wanted)}. Choose from {names}, as in sheet={names[0]!r}."
    )


def _check_archive(content: bytes, name: str) -> None:
    """Refuse what would exhaust the memory. calamine sets aside every cell up to the farthest one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{name} is too large: it unpacks to more than {MAX_UNPACKED // 10**6} MB. "
                "Copy only the rows and columns that you need into a new file."
            )
        if not any(part.startswith(("xl/", "content.xml")) for part in archive.namelist()):
            raise InputError(
                f"{name} is a zip archive or a document, not a spreadsheet. "
                "Unpack it, or copy its table into Excel, and read the .csv or .xlsx file."
            )
        for part in archive.infolist():
            with archive.open(part) as stream:  # stops at the declared size, and fails if that was false
                xml = stream.read(part.file_size + 1)
            if "worksheets/" in part.filename:
                _check_reach(xml)


def _check_reach(xml: bytes) -> None:
    height, columns = 0, {b"A"}
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    farthest = max(columns, key=lambda column: (len(column), column))
    require_size(height, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(farthest))))
