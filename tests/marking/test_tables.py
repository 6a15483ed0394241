"""The shapes in which students hand a table in."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tests.output.excel.sheets import column, labelled

REVENUE = ts.datasets.load("revenue")
MONTHS = pd.Series(REVENUE.to_numpy(), pd.period_range("2023-01", periods=9, freq="M"), name="omzet")
DOUBLE = ts.double_moving_average(MONTHS, 3)
WINTERS = ts.holt_winters(ts.datasets.load("mountain_bike"), 4, "additive", 0.2, 0.1, 0.1)


def as_csv(table, **options):
    return io.StringIO(table.round(3).to_csv(**options))


SHAPES = {
    "as it is": lambda table: table,
    "t as a column": lambda table: table.reset_index(),
    "from 0": lambda table: table.reset_index(drop=True),
    "from 0, no y": lambda table: table.reset_index(drop=True).drop(columns="y"),
    "unnamed index": lambda table: table.rename_axis(None),
    "t from 0": lambda table: table.rename(lambda t: t - 1),
    "without the start": lambda table: table.loc[1:].reset_index(drop=True),
    "some rows": lambda table: table.loc[6:8],
    "some rows from 0": lambda table: table.loc[1:].reset_index(drop=True).iloc[5:8],
    "some rows, no t": lambda table: table.loc[6:8].reset_index(drop=True),
    "backwards": lambda table: table.iloc[::-1],
    "lists": lambda table: table.to_dict("list"),
    "dicts": lambda table: table.to_dict(),
    "records": lambda table: table.reset_index().to_dict("records"),
    "series": lambda table: {name: values.dropna() for name, values in table.items()},
    "lists without blanks": lambda table: {name: values.dropna().tolist() for name, values in table.items()},
    "one column": lambda table: table["forecast"],
    "text with commas": lambda table: table.map(lambda v: "-" if v != v else f"{v:.3f}".replace(".", ",")),
    "nullable": lambda table: table.convert_dtypes(),
    "csv": as_csv,
    "csv without t": lambda table: as_csv(table, index=False),
    "Indonesian csv": lambda table: as_csv(table, sep=";", decimal=","),
}


@pytest.mark.parametrize("fit", [DOUBLE, WINTERS], ids=["double", "winters"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_table_is_read_in_any_shape(shape, fit):
    table = fit.table
    assert (verdict := fit.check(SHAPES[shape](table))).correct, verdict
    table.loc[7, "forecast"] += 1.5
    assert fit.check(SHAPES[shape](table)).first_error == (7, "forecast")


@pytest.mark.parametrize(
    "headings",
    [
        ["Yt", "S1,t", "S2,t", "At", "Bt", "Ft", "et"],
        ["X_t", "S'", "S''", "a", "b", "ŷ", "e(t)"],
        ["Data aktual", "S't", 'S"t', "Level", "Slope", "Ramalan", "Galat"],
        ["omzet", "S₁", "S₂", "A_t", "B_t", "Forecast (F_t)", " ERROR "],
    ],
)
def test_columns_may_have_the_names_that_students_write(headings):
    verdict = DOUBLE.check(DOUBLE.table.set_axis(headings, axis=1))
    assert (verdict.correct, verdict.blanks, list(verdict.details)) == (True, 0, [])


def test_rows_may_be_dates():
    assert DOUBLE.check(DOUBLE.fitted).correct
    assert DOUBLE.check(DOUBLE.forecast(3)).correct
    table = DOUBLE.table.set_axis(MONTHS.index.to_timestamp()).iloc[5:]
    assert DOUBLE.check(table).correct
    assert DOUBLE.check(table.shift(-1)[["forecast"]]).first_error == (6, "forecast")


def test_a_partial_table_is_right_as_far_as_it_goes():
    verdict = DOUBLE.check({"S1": {3: 12.38}, "MSE": round(DOUBLE.accuracy["MSE"], 3), "catatan": ["a", "b"]})
    assert (verdict.correct, verdict.blanks) == (True, 29)
    assert "t = 4, column S1" in verdict.message


@pytest.mark.parametrize("table", [{}, {"y": REVENUE.tolist()}, {"A": [..., None]}, pd.DataFrame()])
def test_a_table_without_work_is_not_attempted(table):
    verdict = DOUBLE.check(table)
    assert (verdict.correct, verdict.attempted) == (False, False)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (3.5, "needs a table"),
        ({"foo": [1, 2]}, "t, y, S1"),
        ({"S1": {3: "twelve"}}, "S1 at t = 3"),
        ({"S1": {3: np.inf}}, "S1 at t = 3"),
        ({"S1": 12.38}, "which row"),
        ({"t": [3, 3], "S1": [12.38, 12.87]}, "twice"),
        ({"t": [3, 4], "S1": [12.38]}, "one value for each row"),
        ("absent.xlsx", "not found"),
        (io.StringIO("foo,bar\n1,2\n"), "head your columns"),
    ],
)
def test_what_cannot_be_read_is_explained(table, words):
    with pytest.raises(ValueError, match=words):
        DOUBLE.check(table)


def test_a_sheet_may_have_a_title_notes_and_totals(tmp_path):
    book = openpyxl.Workbook()
    rows = DOUBLE.table.round(2).astype(object).where(DOUBLE.table.notna(), None).to_numpy().tolist()
    for row in [
        ["Tugas 2"],
        [],
        ["y", "S1", "S2", "A", "B", "F", "e"],
        *rows,
        ["Total", sum(row[1] or 0 for row in rows)],
        ["MSE", 7],
    ]:
        book.active.append([None, *row])
    book.save(tmp_path / "tugas.xlsx")
    verdict = DOUBLE.check(tmp_path / "tugas.xlsx")
    assert (verdict.first_error, verdict.errors, verdict.blanks) == ((None, "MSE"), 1, 0)


FITS = [
    DOUBLE,
    WINTERS,
    WINTERS.accuracy,
    ts.brown(REVENUE),
    ts.decompose(ts.datasets.load("air_passengers")[:36], trend="quadratic"),
    ts.correlogram(REVENUE, 4),
    ts.correlogram(REVENUE, 4).products(2),
    ts.lcg(6, 1, 17, 8, 10),
]


@pytest.mark.parametrize("fit", FITS, ids=range(len(FITS)))
def test_the_export_passes_and_so_does_a_worksheet_once_it_is_filled_in(fit, tmp_path):
    verdict = fit.check(fit.to_excel(tmp_path / "live.xlsx"))
    assert (verdict.correct, verdict.blanks, list(verdict.details)) == (True, 0, [])
    path = fit.worksheet(tmp_path / "blank.xlsx")
    assert not fit.check(path).attempted
    book = openpyxl.load_workbook(path)
    for name, values in fit.table.items():
        for row, value in values.dropna().items():
            column(book, name)[row].value = round(value, 4)
    book.save(path)
    assert (verdict := fit.check(str(path))).correct, verdict
    assert not verdict.blanks


def test_a_changed_constant_is_pointed_out(tmp_path):
    other = ts.holt(REVENUE, 0.5, 0.2).to_excel(tmp_path / "holt.xlsx")
    assert labelled(openpyxl.load_workbook(other), "alpha").value == 0.5
    assert "alpha = 0.5, but it is 0.3" in ts.holt(REVENUE, 0.3, 0.2).check(other).message


def test_a_students_heading_stays_text():
    assert "<b>x" not in DOUBLE.check({"S1": {3: 12.38}, "<b>x_1</b>": [1]})._repr_html_()


def test_a_table_that_is_wrong_throughout_keeps_its_row_numbers():
    fit = ts.correlogram(np.random.default_rng(0).normal(size=300))
    assert fit.check(fit.table * 1.1).first_error == (1, "acf")
    assert DOUBLE.check((DOUBLE.table * 1.07).assign(y=REVENUE.to_numpy())).first_error == (3, "S1")


def test_a_symbol_means_what_it_does_in_that_method():
    verdict = WINTERS.check(WINTERS.table.set_axis(["Yt", "Lt", "Tt", "It", "Y hat", "Error"], axis=1))
    assert (verdict.correct, verdict.blanks) == (True, 0)
    parts = ts.decompose(WINTERS.y, 4)
    verdict = parts.check(
        parts.table.set_axis(["Y", "CMA", "d", "S", "a", "T", "I", "F", "e"], axis=1).reset_index()
    )
    assert (verdict.correct, verdict.blanks) == (True, 0)
