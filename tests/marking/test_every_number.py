"""A table is correct only when every number in it was checked, or is plainly no working."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tests.marking import by_hand
from tests.marking.by_hand import to
from tests.marking.generated import corrupted, hand_in

REVENUE, SALES = ts.datasets.load("revenue").tolist(), ts.datasets.load("pharma_sales").tolist()[:30]
DOUBLE = ts.double_moving_average(REVENUE, 3)
TABLE, TOTALS = by_hand.scores(by_hand.double(REVENUE, 3))
MSE, SSE, MAPE = (round(TOTALS[name], 4) for name in ("MSE", "SSE", "MAPE"))


def rows_of(table):
    table = table.round(3).reset_index()
    return [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


ROWS = rows_of(TABLE[["y", "S1", "S2", "A", "B", "forecast", "error", "squared"]])


def workbook(sheets, percent=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value in percent):
            cell.number_format = "0.00%"
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


# The later seeds have a tie that was rounded down, or rounding that moves a column far from its exact values.
@pytest.mark.parametrize(
    "seed", [*range(150), 1164, 1371, 1420, 1662, 1774, 1879, 5078, 5192, 5622, 7454, 10482, 20135]
)
def test_an_honest_table_is_correct_and_none_with_a_corrupted_number(seed):
    work, chance = hand_in(seed), np.random.default_rng(seed)
    assert (verdict := work.fit.check(work.source())).correct, verdict
    places = work.places()
    for row, column in [places[-1], *chance.choice(places, 3).tolist()]:
        number = corrupted(chance, work.rows[row][column], work.decimals)
        try:
            verdict = work.fit.check(work.source((row, column), number))
        except ValueError as error:  # a row's number has become another's
            assert "twice" in str(error)
        else:
            assert not verdict.correct, (row, column, number)


@pytest.mark.parametrize(("seed", "place", "number"), [(10002, (5, 0), 20.0), (10072, (14, 7), 0.0767)])
def test_a_row_label_that_equals_n_and_a_square_between_two_roundings_are_wrong(seed, place, number):
    work = hand_in(seed)
    assert not work.fit.check(work.source(place, number)).correct


def test_a_column_under_an_unknown_heading_is_recognised_and_named():
    verdict = DOUBLE.check({"t": [8, 9], "Hitungan": [15.81, 16.57], "Kolom": [0.76, 0.8]})
    assert verdict.correct
    assert "the column 'Hitungan' as A and the column 'Kolom' as B" in repr(verdict)
    wrong = TABLE[["y", "S1", "A"]].rename(columns={"A": "Hitungan"})
    wrong.loc[7, "Hitungan"] += 0.3
    assert DOUBLE.check(wrong).first_error == (7, "A")


@pytest.mark.parametrize("heading", ["Kolom", "catatan", "Penjualan per bulan", "", 7, "S1 (m=6)", "F2,t"])
@pytest.mark.parametrize("numbers", [[99, 99, 99], [1, 2, 3], [13.1, 14.9, 15.2], [None, None, 999]])
def test_a_column_that_fits_nothing_is_never_correct(heading, numbers):
    if heading == "Penjualan per bulan" and numbers == [1, 2, 3]:
        numbers = [1, 5, 3]
    verdict = DOUBLE.check({"t": [7, 8, 9], "S1": [14.08, 15.05, 15.77], heading: numbers})
    assert (verdict.correct, verdict.attempted) == (False, True)


def test_what_fits_nothing_is_named_with_a_remedy():
    verdict = DOUBLE.check({"t": [8, 9], "At": [15.81, 16.57], "Kolom": [98, 77]})
    assert "the column 'Kolom'" in verdict.message
    assert "t, y, S1" in verdict.message
    assert verdict.first_error is None


@pytest.mark.parametrize("heading", ["Hasil Peramalan", "ramal.sma", "Estimasi", "Kolom"])
def test_forecasts_that_are_not_shifted_are_not_taken_for_something_else(heading):
    single = by_hand.single(REVENUE, 3, shift=0).rename(columns={"forecast": heading})
    assert "not shifted" in ts.moving_average(REVENUE, 3).check(single[["y", "S", heading]]).message
    double = by_hand.double(REVENUE, 3, shift=0).rename(columns={"forecast": heading})
    assert "not shifted" in DOUBLE.check(double[["y", "A", "B", heading]]).message
    if heading != "Kolom":
        assert "not shifted" in ts.moving_average(REVENUE, 3).check(single[["y", heading]]).message


def test_a_step_in_between_is_checked_too():
    fit, table = ts.double_moving_average(REVENUE, 4), by_hand.double(REVENUE, 4, to(3))
    table["Selisih"] = table["S1"] - table["S2"]
    assert "as S1[t] - S2[t]" in repr(verdict := fit.check(table))
    assert verdict.correct
    assert not fit.check(table.drop(columns="B")).correct  # without B, it is B with its factor left out
    table.loc[9, "Selisih"] += 0.1
    assert not fit.check(table).correct


def test_the_short_cut_columns_of_a_line_and_their_sums():
    t, y = np.arange(1, 10), np.array(REVENUE)
    rows = [["t", "Y", "t^2", "tY"], *np.c_[t, y, t**2, t * y].tolist(), ["Σ", y.sum(), 285, t @ y]]
    fit = ts.trend_regression(y)
    assert (verdict := fit.check(workbook(rows))).correct, verdict
    rows[-1][2] = 258
    assert "the sum of t**2" in fit.check(workbook(rows)).message


PLACES = {
    "right": lambda v: [*ROWS, ["MSE", v]],
    "after a sign": lambda v: [*ROWS, [], ["MSE", "=", v]],
    "after a colon": lambda v: [*ROWS, [], [None, "MSE :", None, v]],
    "after its formula": lambda v: [*ROWS, [], ["MSE", "SSE/n", v]],
    "with a word": lambda v: [*ROWS, ["Nilai MSE", v]],
    "spelled out": lambda v: [*ROWS, ["Mean Squared Error (MSE)", v]],
    "under its label": lambda v: [*ROWS, [], ["SSE", "MSE"], [SSE, v]],
    "two under its label": lambda v: [*ROWS, [], ["MSE"], [], [v]],
    "above the table": lambda v: [["SSE", "MSE"], [SSE, v], *ROWS],
    "in the heading row": lambda v: [ROWS[0] + ["MSE"], ROWS[1] + [v], *ROWS[2:]],
    "in every row": lambda v: [ROWS[0] + ["MSE"], *([*row, v] for row in ROWS[1:])],
    "beside the table": lambda v: [ROWS[0] + [None, "MSE", v], *ROWS[1:]],
    "in a panel": lambda v: [
        *ROWS[:3],
        ROWS[3] + [None, "Ukuran", "Nilai"],
        ROWS[4] + [None, "MSE", v],
        *ROWS[5:],
    ],
    "under its column": lambda v: [*ROWS, ["MSE", *[None] * 7, v]],
    "as a mean": lambda v: [*ROWS, ["Rata-rata", *[None] * 7, v]],
    "without a label": lambda v: [*ROWS, [*[None] * 8, v]],
    "without a label or t": lambda v: [row[1:] for row in [*ROWS, [*[None] * 8, v]]],
    "with its own label": lambda v: [*ROWS, ["Ukuran kebaikan", v]],
    "before its label": lambda v: [*ROWS, [], [None, v, "MSE"]],
    "in one cell": lambda v: [*ROWS, [f"MSE = {v}"]],
    "in a sentence": lambda v: [*ROWS, [f"Jadi, nilai MSE adalah {v}.".replace("0.", "0,")]],
    "at the end of a line": lambda v: [*ROWS, [f"MSE = {SSE}/4 = {v}"]],
    "with brackets": lambda v: [*ROWS, [f"MSE = (0.18 + 0.2 + 2 + 0.22)/4 = {v}"]],
    "without a sign": lambda v: [*ROWS, [f"MSE {v}"]],
    "with a unit": lambda v: [*ROWS, [f"MSE sebesar {v} satuan kuadrat, cukup kecil"]],
    "after its arithmetic": lambda v: [*ROWS, ["MSE", f"{SSE}/4 = {v}"]],
    "twice": lambda v: [*ROWS, ["MSE", MSE], ["MSD", v]],
}


@pytest.mark.parametrize("form", [lambda file: file, pd.read_excel], ids=["file", "frame"])
@pytest.mark.parametrize("place", PLACES)
def test_a_total_is_checked_wherever_it_stands(place, form):
    verdict = DOUBLE.check(form(workbook(PLACES[place](MSE))))
    assert (verdict.correct, verdict.blanks) == (True, 0), verdict
    for wrong in 999, 0.7:
        assert not DOUBLE.check(form(workbook(PLACES[place](wrong)))).correct


def test_a_total_must_be_the_one_that_its_label_names():
    assert DOUBLE.check(workbook([*ROWS, ["Nilai MSE", SSE]])).first_error == (None, "MSE")
    assert not DOUBLE.check(workbook([*ROWS, ["Jumlah", *[None] * 7, 2.9]])).correct
    assert not DOUBLE.check(workbook([*ROWS, ["MSE", "0,64x"]])).correct


@pytest.mark.parametrize(
    "more",
    [
        lambda v: [["Ramalan"], [10, *[None] * 5, v]],
        lambda v: [[*[None] * 6, v]],
        lambda v: [[], ["Periode", "Ramalan"], [10, v]],
        lambda v: [[], ["h", "Ramalan"], [1, v]],
        lambda v: [[], ["F10", v]],
        lambda v: [[], ["Ramalan bulan ke-10", v]],
        lambda v: [[], [f"F10 = {v}"]],
        lambda v: [[], [f"ŷ(10) = 16.57 + 0.8(1) = {v}"]],
        lambda v: [[], [f"Jadi ramalan bulan ke-10 adalah {v} rupiah."]],
    ],
)
def test_a_forecast_is_checked_wherever_it_stands(more):
    assert (verdict := DOUBLE.check(workbook(ROWS + more(17.37)))).correct, verdict
    assert not DOUBLE.check(workbook(ROWS + more(17.73))).correct


@pytest.mark.parametrize(
    "lines",
    [
        lambda v: [
            ["t", "Cara", "A"],
            [8, "2(15.05) - 14.29 = 15.81", 15.81],
            [9, f"2(15.77) - 14.97 = {v}", 16.57],
        ],
        lambda v: [["t", "A"], [9, f"2 x 15,77 - 14,97 = {v}"]],
        lambda v: [[f"A9 = 2(15.77) - 14.97 = {v}"], ["B(9) = 0.8"]],
        lambda v: [["t", "A"], ["Period 8", 15.81], ["Period 9", v]],
        lambda v: [["Time", "y", "A"], [2020.5, 15.0, 14.43], [2020.75, 16.2, 15.81], [2021.0, 16.1, v]],
    ],
)
def test_a_cell_is_checked_in_a_line_of_working_and_under_any_row_label(lines):
    assert (verdict := DOUBLE.check(workbook(lines(16.57)))).correct, verdict
    assert not DOUBLE.check(workbook(lines(16.75))).correct


def test_a_number_in_a_remark_is_said_to_be_unchecked():
    verdict = DOUBLE.check(workbook([*ROWS, [], ["Omzet naik kira-kira 0,8 tiap bulan"]]))
    assert verdict.correct
    assert "not checked: 'Omzet naik" in verdict.details[0]


def test_two_constants_in_one_cell_are_told_apart():
    fit = ts.holt(REVENUE, 0.2, 0.1, (12, 0.5))
    assert fit.check(workbook([["α = 0.2 β = 0.1"], ["t", "level"], [1, 12.5]])).correct
    assert fit.check(workbook([["α = 0.2 β = 0.3"], ["t", "level"], [1, 12.5]])).first_error == (None, "beta")


def test_names_dates_and_remarks_are_no_working():
    top = [["Tugas 2: rataan bergerak, m = 3"], ["Nama", "NIM", "Kelas"], ["S", 1401231002, 2], []]
    front = [["No", "Tahun", "Kuartal"], *([k + 1, 2021 + k // 4, k % 4 + 1] for k in range(9))]
    body = [
        [*labels, *row[1:], "naik" if k else "Keterangan"]
        for k, (labels, row) in enumerate(zip(front, ROWS, strict=True))
    ]
    body.insert(1, [f"({k})" for k in range(1, 12)])
    verdict = DOUBLE.check(workbook([*top, *body, [], ["Kesimpulan: omzet naik selama 9 bulan."]]))
    assert (verdict.correct, verdict.blanks, list(verdict.details)) == (True, 0, [])


def test_a_setting_that_differs_is_refused_though_the_cells_are_right():
    for stated in [["m", 4]], [["Rataan bergerak ganda, m = 4"]]:
        verdict = DOUBLE.check(workbook([*stated, [], *ROWS]))
        assert (verdict.first_error, verdict.message) == (
            (None, "m"),
            "Your table says m = 4, but it is 3 here.",
        )


def test_a_title_gives_way_to_the_cell_that_holds_the_setting():
    assert DOUBLE.check(workbook([["Dulu: m = 4"], ["m", 3], [], *ROWS])).correct
    assert DOUBLE.check(workbook([["Dulu: m = 3"], ["m", 4], [], *ROWS])).first_error == (None, "m")


def test_time_may_run_across():
    across = [list(row) for row in zip(*ROWS, strict=True)]
    assert DOUBLE.check(workbook(across)).correct
    across[4][8] += 0.2
    assert DOUBLE.check(workbook(across)).first_error == (8, "A")


def test_a_cell_formatted_as_a_percentage_is_read_as_it_shows():
    errors = (TABLE["absolute_percent"] / 100).round(6)
    rows = [*rows_of(TABLE[["y", "forecast"]]), ["MAPE", MAPE / 100]]
    for row, error in zip(rows, ["% Error", *errors], strict=False):
        row.append(None if error != error else error)
    shown = [MAPE / 100, *errors.dropna()]
    assert (verdict := DOUBLE.check(workbook(rows, percent=shown))).correct, verdict
    assert "Multiply it by 100" in DOUBLE.check(workbook(rows)).message
    assert DOUBLE.check(workbook([*ROWS, ["MAPE", MAPE]], percent=[MAPE])).first_error == (None, "MAPE")
    assert DOUBLE.check({"MAPE": f"{MAPE:.2f}%"}).correct
    assert ts.exponential_smoothing(REVENUE, 0.2).check({"α": "20%", "S": {2: 12.36}}).correct


def test_a_percentage_in_an_ods_file():
    from odf import opendocument, table, text

    book, sheet, row = opendocument.OpenDocumentSpreadsheet(), table.Table(name="A"), table.TableRow()
    row.addElement(label := table.TableCell(valuetype="string"))
    label.addElement(text.P(text="MAPE"))
    row.addElement(table.TableCell(valuetype="percentage", value=MAPE / 100))
    sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(file := io.BytesIO())
    assert DOUBLE.check(io.BytesIO(file.getvalue())).correct


def sales(m, method=by_hand.single):
    return rows_of(method(SALES, m))


@pytest.mark.parametrize("names", [("m=4", "m=6", "ganda"), ("Sheet1", "Sheet2", "Sheet3")])
def test_the_sheet_of_this_table_is_found_and_named(names):
    sheets = dict(zip(names, (sales(4), sales(6), sales(4, by_hand.double)), strict=True))
    sheets = {"Data": [row[:2] for row in sales(4)], **sheets}
    fits = ts.moving_average(SALES, 4), ts.moving_average(SALES, 6), ts.double_moving_average(SALES, 4)
    for fit, name in zip(fits, names, strict=True):
        verdict = fit.check(workbook(sheets))
        assert verdict.correct
        assert f"Sheets marked: {name!r}. Not marked: 'Data'" in verdict.message
    assert not fits[1].check(workbook(sheets), sheet=names[0]).correct
    assert fits[1].check(workbook(sheets), sheet=3).correct
    sheets[names[1]] = rows_of(by_hand.single(SALES, 6, shift=0))
    verdict = fits[1].check(workbook(sheets))
    assert "not shifted" in verdict.message
    assert f"marked: {names[1]!r}." in verdict.message


def test_totals_on_a_sheet_of_their_own_are_checked():
    assert (
        "marked: 'Tabel' and 'Akurasi'"
        in DOUBLE.check(workbook({"Tabel": ROWS, "Akurasi": [["MSE", MSE]]})).message
    )
    assert DOUBLE.check(workbook({"Tabel": ROWS, "Akurasi": [["MSE", 999]]})).first_error == (None, "MSE")


def test_two_windows_on_one_sheet_are_told_apart():
    rows = [[*six, *four[2:]] for six, four in zip(sales(6), sales(4), strict=True)]
    verdict = ts.moving_average(SALES, 4).check(workbook(rows))
    assert (verdict.correct, verdict.first_error) == (False, None)
    assert "another sheet" in verdict.message


@pytest.mark.parametrize(
    ("table", "sheet", "words"), [({}, "A", "not a file"), (workbook(ROWS), "B", "Sheet1")]
)
def test_a_sheet_that_cannot_be_chosen_is_explained(table, sheet, words):
    with pytest.raises(ValueError, match=words):
        DOUBLE.check(table, sheet=sheet)
