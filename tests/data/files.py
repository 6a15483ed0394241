"""Rows of cells saved as each kind of file."""

import csv
import html
import io

import openpyxl
import pandas as pd
import xlwt
from odf import opendocument, table, text


def as_csv(separator, encoding, end="\r\n"):
    def save(rows):
        file = io.StringIO()
        csv.writer(file, delimiter=separator, lineterminator=end).writerows(rows)
        return file.getvalue().encode(encoding)

    return save


def as_workbook(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def as_xlsx(rows):
    return as_workbook({"Sheet1": rows})


def as_xls(rows):
    book, file, date = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    sheet = book.add_sheet("Data")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *[date] * isinstance(cell, pd.Timestamp))
    book.save(file)
    return file.getvalue()


def as_ods(rows):
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data"), io.BytesIO()
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row or [None]:
            if isinstance(cell, pd.Timestamp):
                element = table.TableCell(valuetype="date", datevalue=f"{cell:%Y-%m-%d}")
            elif isinstance(cell, int | float):
                element = table.TableCell(valuetype="float", value=cell)
            else:
                element = table.TableCell(valuetype="string")
                element.addElement(text.P(text=cell or ""))
            line.addElement(element)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


def as_frozen_page(rows, top, left):
    """A web page that freezes its headings by cutting the table in four, as BPS's older exports do."""

    def piece(lines, columns):
        cells = (["" if c is None else html.escape(str(c)) for c in row[columns]] for row in lines)
        return (
            "<div><table>"
            + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in cells)
            + "</table></div>"
        )

    corner = piece(rows[top - 1 : top], slice(left))  # it is lower than the headings beside it
    halves = (
        corner + piece(rows[top:], slice(left)),
        "".join(piece(part, slice(left, None)) for part in (rows[:top], rows[top:])),
    )
    return f"<html><table><tr><td>{'</td><td>'.join(halves)}</td></tr></table></html>".encode()


TEXT = [as_csv(",", "utf-8", "\n"), as_csv(",", "utf-8-sig"), as_csv(";", "cp1252"), as_csv("\t", "utf-16")]
SAVERS = [*TEXT, as_xlsx, as_xls, as_ods]
