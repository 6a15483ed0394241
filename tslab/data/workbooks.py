"""The sheets of an .xlsx, .xls or .ods workbook."""

import io
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree
from xml.parsers import expat

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.progress import progress
from tslab.core.speech import say
from tslab.data.sheet import MAX_CELLS, MAX_UNPACKED, Sheet, rectangle, too_large

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SLOW = 3_000_000  # bytes of a workbook that takes seconds to open
_MOST_IN_ALL = 4 * MAX_CELLS
Reaches = dict[str, tuple[int, int]]  # by sheet: the last row and the last column that hold anything
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')
_STYLED_NUMBER = re.compile(
    rb'<c (?![^<>]* t="[^n])[^<>]*?\bs="(\d+)"[^<>/]*>(?:<f\b[^<>]*>(?:[^<]*</f>)?)?<v>(-?\d[\d.eE+-]*)</v>'
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes, name: str, wanted: str | int | None, percent_signs: bool) -> list[Sheet]:
    try:
        reaches: Reaches = {}
        signed: dict[float, str] = {}
        # Neither step can tell how far it has come, but the bar shows that the cell has not hung.
        opening = say("Opening {name}").format(name=name)
        for step in progress(("check", "read"), opening, at_once=len(content) > _SLOW):
            if step == "read":
                sheets = _sheets(content, wanted, reaches, signed)
            elif content.startswith(_ZIP):
                content, reaches = _measured(content, name)
                if sum(h * w for h, w in reaches.values() if h * w <= MAX_CELLS) > _MOST_IN_ALL:
                    raise InputError(
                        say(
                            "The sheets of {name} reach over more than {most:,} cells in all. "
                            "Copy only the table that you need into a new file."
                        ).format(name=name, most=_MOST_IN_ALL)
                    )
                signed = {v: f"{100 * v:.15g}%" for v in _percentages(content)} if percent_signs else {}
        return sheets
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # calamine's panics do not derive from Exception
        raise InputError(
            say(
                "{name} cannot be read: it is damaged, has a password, or is not a spreadsheet. "
                "Open it in Excel and save it again as .xlsx, with no password."
            ).format(name=name)
        ) from None


def _sheets(
    content: bytes, wanted: str | int | None, reaches: Reaches, signed: dict[float, str]
) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        names = [_chosen(wanted, [tab.name for tab in tabs], names)]
    sheets, refusals = [], []
    for name in names:
        height, width = reaches.get(name, (0, 0))
        if height * width <= MAX_CELLS:
            cells = book.get_sheet_by_name(name)
            height, width = (cells.end[0] + 1, cells.end[1] + 1) if cells.end else (0, 0)
        if height * width > MAX_CELLS:
            refusals.append(too_large(height, width, name))
            continue
        rows = cells.to_python(skip_empty_area=False)
        if signed:
            rows = [[signed.get(cell, cell) if type(cell) is float else cell for cell in row] for row in rows]
        sheets.append(Sheet(name, rectangle(rows)))
    if refusals and not any(len(sheet.cells) for sheet in sheets):
        raise InputError(refusals[0])
    return [replace(sheet, unread=tuple(refusals)) for sheet in sheets]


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
        say("There is no sheet {wanted}. Choose from {names}, as in sheet={first!r}.").format(
            names=names, wanted=checks.shown(wanted), first=names[0]
        )
    )


# ── calamine sets aside every cell up to the farthest one, and ends Python if the memory does not suffice.


def _measured(content: bytes, name: str) -> tuple[bytes, Reaches]:
    """How far each sheet reaches, and a workbook that is safe to open."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                say(
                    "{name} is too large: it unpacks to more than {most} MB. "
                    "Copy only the rows and columns that you need into a new file."
                ).format(name=name, most=MAX_UNPACKED // 10**6)
            )
        if not any(part.startswith(("xl/", "content.xml")) for part in archive.namelist()):
            raise InputError(
                say(
                    "{name} is a zip archive or a document, not a spreadsheet. "
                    "Unpack it, or copy its table into Excel, and read the .csv or .xlsx file."
                ).format(name=name)
            )
        parts = {}
        for part in archive.infolist():
            with archive.open(part) as stream:  # stops at the declared size, and fails if that was false
                parts[part.filename] = stream.read(part.file_size + 1)
    if "content.xml" in parts:
        return _measured_ods(content, parts)
    parts = {name.lower(): xml for name, xml in parts.items()}
    if "xl/workbook.xml" not in parts:  # .xlsb
        return content, {}
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {
        link.get("Id"): "xl/" + link.get("Target", "").lower().removeprefix("/").removeprefix("xl/")
        for link in links
    }
    return content, {
        tab.get("name", ""): _reach(parts.get(targets.get(link, ""), b""))
        for tab in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/*")
        for key, link in tab.items()
        if key.endswith("}id")
    }


def _reach(xml: bytes) -> tuple[int, int]:
    height, columns = 0, {b"A"}
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    farthest = max(columns, key=lambda column: (len(column), column))
    return height, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(farthest)))


def _measured_ods(content: bytes, parts: dict[str, bytes]) -> tuple[bytes, Reaches]:
    """All sheets of an .ods file are loaded at once, so those that reach too far are emptied first."""
    reaches: Reaches = {}
    spans: dict[str, list[int]] = {}  # the bytes at which each sheet begins and ends
    parser, sheet, row, column = expat.ParserCreate(), "", 0, 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal sheet, row, column
        if tag == "table:table":
            sheet, row = given.get("table:name", ""), 0
            spans[sheet] = [parser.CurrentByteIndex]
        elif tag == "table:table-row":
            row, column = row + int(given.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(given.get("table:number-columns-repeated", 1))
            if any("value" in name or "formula" in name for name in given):
                reaches[sheet] = row, max(column, reaches.get(sheet, (0, 0))[1])

    def end(tag: str) -> None:
        if tag == "table:table":
            spans[sheet].append(parser.CurrentByteIndex)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.Parse(xml := parts["content.xml"], True)
    if not (vast := [spans[name] for name, (height, width) in reaches.items() if height * width > MAX_CELLS]):
        return content, reaches
    for first, last in sorted(vast, reverse=True):
        xml = xml[: xml.index(b"<", first + 1)] + xml[last:]
    with zipfile.ZipFile(safe := io.BytesIO(), "w") as archive:
        for name, part in (parts | {"content.xml": xml}).items():
            archive.writestr(name, part)
    return safe.getvalue(), reaches
