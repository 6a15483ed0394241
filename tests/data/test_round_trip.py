"""Series written in many ways come back as they were, and damaged files never crash the reader."""

import csv
import io
import random
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

import tslab as ts
from tslab.core.checks import InputError

BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember".split()  # noqa: SIM905
LABELS = {
    "Y": [lambda p: p.year, lambda p: f"{p.year}-12-31"],
    "Q": [str, lambda p: f"Triwulan {['I', 'II', 'III', 'IV'][p.quarter - 1]} {p.year}"],
    "M": [
        str,
        lambda p: f"{BULAN[p.month - 1]} {p.year}",
        lambda p: p.strftime("%b-%y"),
        lambda p: p.start_time,
    ],
    "D": [
        str,
        lambda p: p.strftime("%d/%m/%Y"),
        lambda p: f"{p.month}/{p.day}/{p.year} 12:00:00 AM",
        lambda p: f"{p.day} {BULAN[p.month - 1][:3]} {p.year}",
        lambda p: p.start_time,
    ],
}
SWAP = str.maketrans(".,", ",.")
NUMBERS = [
    lambda v: v,
    lambda v: f"{v:,.2f}",
    lambda v: f"{v:.2f}".translate(SWAP),
    lambda v: f"Rp {v:,.2f}".translate(SWAP),
    lambda v: f"{v:.2f} %",
]


def as_csv(separator, encoding, end="\r\n"):
    def save(rows):
        file = io.StringIO()
        csv.writer(file, delimiter=separator, lineterminator=end).writerows(rows)
        return file.getvalue().encode(encoding)

    return save


def as_xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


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


TEXT = [as_csv(",", "utf-8", "\n"), as_csv(",", "utf-8-sig"), as_csv(";", "cp1252"), as_csv("\t", "utf-16")]
SAVERS = [*TEXT, as_xlsx, as_xls, as_ods]


def make(chance):
    """Rows in a random layout, and the series that they hold."""
    unit = chance.choice("YQMD")
    index = pd.period_range(
        f"{chance.randint(1960, 1995)}-{chance.randint(1, 12)}-01", periods=chance.randint(14, 30), freq=unit
    )
    y = pd.Series([chance.randint(-(10**5), 10**7) / 100 for _ in index], index)
    label, number = chance.choice(LABELS[unit]), chance.choice(NUMBERS)
    cells = [
        [label(period), number(value), number(7.25 + k % 3)] for k, (period, value) in enumerate(y.items())
    ]
    cells = cells[:: chance.choice([1, -1])] + [["Total", number(y.sum()), None]] * chance.randint(0, 1)
    rows = [["Periode", "Hasil", "Lain"], *cells]
    if chance.random() < 0.3:
        rows = [list(row) for row in zip(*rows, strict=True)]
    elif chance.random() < 0.5:
        order = chance.sample(range(3), 3)
        rows = [[k or "No", *(row[c] for c in order)] for k, row in enumerate(rows)]
    above = chance.choice(
        [[], [["Laporan hasil, menurut periode"], []], [[], ["Stasiun", "Bogor"], ["Elevasi", 207], []]]
    )
    below = chance.choice([[], [[], ["Sumber: catatan sendiri, 2024"]]])
    margin = [None] * chance.randint(0, 1)
    return [margin + row for row in above + rows + below], y if unit != "D" else y.to_timestamp()


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.sampled_from(SAVERS))
def test_a_series_comes_back_as_it_was_written(seed, save):
    rows, y = make(random.Random(seed))
    read = ts.read_series(io.BytesIO(save(rows)), "Hasil")
    assert read.tolist() == y.tolist()
    assert read.index.tolist() == y.index.tolist()


ODD_CELLS = [
    None,
    "-",
    "Total",
    "Jan",
    "2020",
    2021,
    0,
    1,
    1e308,
    "1e999",
    "31/02/2020",
    "99/99/99",
    "Q5",
    "12:30",
    "0000",
]
ODD_CELLS += [
    "Tahun",
    "Bulan",
    "t",
    "1,5",
    "1.234",
    '"',
    "(1)",
    "I",
    "²",
    "٣",
    "9999: missing",
    "Minggu 1",
    "20-Jan",
]


def damage_cells(rows, chance):
    rows = [list(row) for row in rows[: chance.choice([1, 2, 3, 5, 99, 99, 99])]]
    for _ in range(chance.randint(1, 12)):
        row = chance.choice(rows)
        place = chance.randint(0, len(row))
        row[place : place + chance.randint(0, 1)] = chance.sample(ODD_CELLS, chance.randint(0, 2))
        if chance.random() < 0.2:
            rows.insert(chance.randint(0, len(rows)), list(row))
    return rows


def damage_bytes(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 6)):
        place = chance.randrange(len(content))
        content[place] = chance.choice([0, 255, chance.randrange(256), *b'",;\n 0'])
    return bytes(content[: chance.choice([len(content)] * 4 + [chance.randrange(len(content))])])


def fuzz(seed):
    """Read one damaged file. Returns whether it was accepted; anything but an InputError escapes."""
    chance = random.Random(seed)
    rows, save = make(chance)[0], chance.choice(SAVERS + TEXT * 2)
    if chance.random() < 0.7:
        content = chance.choice([as_xlsx, as_csv(";", "utf-8"), TEXT[0], as_csv(" ", "utf-8")])(
            damage_cells(rows, chance)
        )
    else:
        content = damage_bytes(save(rows), chance)
    options = chance.choice(
        [{}] * 5 + [{"date": False}, {"date": "Periode"}, {"decimal": ","}, {"dayfirst": True}]
    )
    accepted = False
    for read in ts.read_table, lambda file, **more: ts.read_series(file, "Hasil", **more).to_frame():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                data = read(io.BytesIO(content), **options)
            except InputError:
                continue
        assert data.index.is_unique
        assert data.index.is_monotonic_increasing
        assert not np.isinf(data.select_dtypes(float).to_numpy()).any()
        accepted = True
    return accepted


@pytest.mark.parametrize("batch", range(3))
def test_a_damaged_file_is_read_or_refused_in_words(batch):
    assert 10 < sum(map(fuzz, range(100 * batch, 100 * batch + 100))) < 90
