import datetime as dt
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tslab as ts
from tests.data.files import as_ods
from tslab.core.cells import cells_of
from tslab.data.numbers import decide_decimal, is_missing, to_number, to_numbers
from tslab.data.opening import read_sheets


def cells(content, **options):
    stream = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
    return read_sheets(stream, **options)[0].rows


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_stays_text_in_any_encoding(encoding, separator, end):
    rows = [["NIM", "Suhu °C"], ["007", "1,5"], ["008", "2,5"]]
    assert cells(end.join(map(separator.join, rows)).encode(encoding)) == rows


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("y\n12,5\n17,25\n9,5", ["9,5"]),
        ("2020,15\n2021,17\n2022,11", ["2022", "11"]),
        ("a,b\n12,5\n17,25", ["17", "25"]),
        ("sep=;\na;b\n1;2,5", ["1", "2,5"]),
        ("t y\n1 250\n2 300\n3 120", ["3", "120"]),
        ("y\n1 250\n1 300\n1 120", ["1 120"]),
        ("Bulan Nilai\nJan 2020 1,5\nFeb 2020 2,5", ["Feb 2020", "2,5"]),
        ("Nama\nBudi Santoso\nSiti Aminah", ["Siti Aminah"]),
        ('id,note\n1,"a;b"\n2,c;d', ["2", "c;d"]),
        ('"date,y"\n"2020,1.5"\n"2021,2.5"', ["2021", "2.5"]),
        ("<table><tr><td rowspan=2>a<td>b<tr><td>1,5</table>", [None, "1,5"]),
    ],
)
def test_the_separator_is_found(text, last):
    assert cells(text)[-1] == last


def workbook(**filled):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, value in filled.items():
        book.active[place] = value
    book.save(stream)
    return stream.getvalue()


def test_a_workbook_keeps_its_types_and_places():
    rows = cells(workbook(B2="007", C2=3, D2=dt.date(2020, 1, 2)))
    assert rows == [[None] * 4, [None, "007", 3.0, dt.datetime(2020, 1, 2)]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "PDF"),
        (b'a,b\n1,"2\n2,3\n3,4\n', "Line 2"),
        (workbook(A1=1)[:900], "damaged"),
        (workbook(A1=1, XFD1048576=2), "XFD1048576"),
    ],
    ids=range(5),
)
def test_what_is_no_table_is_refused(content, words):
    with pytest.raises(ValueError, match=words):
        cells(content)


def with_stray_xlsx():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Coret"
    book.active["A1"], book.active["CB1000000"] = "x", 1
    data = book.create_sheet("Data")
    for row in ["y"], [7], [5], [6]:
        data.append(row)
    book.save(file)
    return file.getvalue()


def with_stray_ods():
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    stray = (
        f'<table:table table:name="Coret"><table:table-row>{cell}</table:table-row>'
        '<table:table-row table:number-rows-repeated="999998"><table:table-cell/></table:table-row>'
        f'<table:table-row><table:table-cell table:number-columns-repeated="79"/>{cell}</table:table-row></table:table>'
    )
    with (
        zipfile.ZipFile(io.BytesIO(as_ods([["y"], [7], [5], [6]]))) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<table:table ", stray.encode() + b"<table:table ", 1))
    return file.getvalue()


@pytest.mark.parametrize("make", [with_stray_xlsx, with_stray_ods])
def test_a_stray_cell_blocks_only_its_own_sheet(make):
    assert ts.read_series(io.BytesIO(make()), sheet="Data").tolist() == [7, 5, 6]
    with pytest.warns(UserWarning, match="'Coret' reaches to cell CB1000000"):
        assert ts.read_series(io.BytesIO(make())).tolist() == [7, 5, 6]
    with pytest.raises(ValueError, match="'Coret' reaches to cell CB1000000"):
        ts.read_series(io.BytesIO(make()), sheet="Coret")
    with pytest.raises(ValueError, match="'Coret'"):  # a class list must not lose a sheet
        read_sheets(io.BytesIO(make()))


@given(st.lists(st.text(st.sampled_from("0179 ,.-aé\u200b\xa0"), max_size=40), min_size=1))
def test_cells_keep_their_text_whatever_their_shape(texts):
    tidy = [" ".join(text.replace("\u200b", "").split()) or None for text in texts]
    for line in cells_of(texts), cells_of("\0".join(texts)):
        assert line[:-1].values.tolist() == tidy
        shapes = [line.store.shapes[code] for code in line.codes[:-1]]
        assert shapes == [text and re.sub(r"[1-9]|(?<=[0-9])0", "1", text) for text in tidy]


@given(
    st.lists(
        st.tuples(st.floats(-1e15, 1e15), st.sampled_from(["", ".0f", ".3f", ",.2f", ".6e", ".20f"])),
        min_size=1,
    )
)
def test_a_column_of_numbers_is_read_as_python_reads_each(pairs):
    texts = [format(number, form) for number, form in pairs]
    expected = [float(text.replace(",", "")) for text in texts]
    np.testing.assert_array_equal(to_numbers(cells_of(texts)[:-1], "."), expected)
    swapped = [text.translate(str.maketrans(".,", ",.")) for text in texts]
    np.testing.assert_array_equal(to_numbers(cells_of(swapped)[:-1], ","), expected)


def test_large_files_are_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(ValueError, match="50 MB"):
        read_sheets(tmp_path / "big.csv")
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    with pytest.raises(ValueError, match="unpacks"):
        read_sheets(tmp_path / "big.xlsx")


def test_a_wrong_name_gets_a_suggestion(tmp_path):
    (tmp_path / "sales.xlsx").touch()
    with pytest.raises(ValueError, match=r"Did you mean 'sales\.xlsx'"):
        read_sheets(tmp_path / "sales.xls")


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("Rp 1.250,50", ",", 1250.5),
        ("Rp. 12.000,-", ",", 12000),
        ("-Rp5.000", ",", -5000),
        ("(1,234.5)", ".", -1234.5),
        ("−3,47 %", ",", -3.47),
        ("61,99M", ",", 61_990_000),
        ("1 234 567,8", ",", 1234567.8),
        ("1,5E-03", ",", 0.0015),
        ("5,02**", ",", 5.02),
        ("27.5 °C", ".", 27.5),
        ("1.5", ",", None),
        ("1.2.3", ".", None),
        ("12 Jan", ".", None),
        ("1O0", ".", None),
        ("5-7", ".", None),
    ],
)
def test_written_numbers(text, decimal, value):
    assert to_number(text, decimal) == value
    np.testing.assert_equal(to_numbers(cells_of([text]), decimal)[0], np.nan if value is None else value)


def test_missing_marks():
    assert all(map(is_missing, [None, "-", "…", "..", "NA", "n/a", "null", "#N/A", "Rp -"]))
    assert not any(map(is_missing, ["0", 0.0, "-1", "Nama"]))


@pytest.mark.parametrize(
    ("columns", "separator", "headings", "decimal", "doubtful"),
    [
        ([["6.030", "5.991"], ["0,58%"]], ",", "", ",", False),
        ([["6.030", "5.991"], ["0.58"]], ";", "", ".", False),
        ([["950", "987", "1.021"]], ",", "", ",", False),
        ([["2", "3", "1.021"]], ";", "", ".", False),
        ([["14,300", "14,500"]], None, "Komoditas (Rp)", ".", False),
        ([["258.682", "259.007"]], ",", "DATE CPI", ".", False),
        ([["6.031", "5.991"]], ",", "Tanggal Kurs", ",", True),
        ([["6.031", "5.991"]], ";", "", ",", True),
        ([["6,031", "5,991"]], ",", "", ".", True),
    ],
)
def test_the_whole_file_decides_the_decimal_mark(columns, separator, headings, decimal, doubtful):
    found = decide_decimal(columns, separator, headings)
    assert (found.decimal, bool(found.doubt)) == (decimal, doubtful)
