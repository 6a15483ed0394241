import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tests.output.excel.sheets import column, labelled

REVENUE, BIKES = ts.datasets.load("revenue"), ts.datasets.load("mountain_bike")
DOUBLE = ts.double_moving_average(REVENUE, 3)


@pytest.fixture
def opened(tmp_path):
    return lambda result, **how: openpyxl.load_workbook(result.to_excel(tmp_path / "a.xlsx", True), **how)


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_the_formulas_are_those_that_a_student_would_type(opened):
    book = opened(DOUBLE)
    m = labelled(book, "m")
    assert [column(book, name)[6].value for name in ("S1", "A", "B", "forecast")] == [
        "=AVERAGE(B9:B11)",
        "=2*C11-D11",
        f"=2/(${m.column_letter}${m.row}-1)*(C11-D11)",
        "=E10+F10",
    ]
    assert labelled(book, "SSE").value == "=SUMSQ($H$11:$H$14)"
    assert len(book["Table"]._charts) == 1


def test_what_is_not_live_says_so(opened):
    book = opened(ts.holt_winters(BIKES, 4, alpha=0.2, beta=0.1))
    notes = {name: labelled(book, name).offset(0, 1).value for name in ("alpha", "gamma", "m")}
    assert not notes["alpha"]
    assert "not fitted again" in notes["gamma"]
    assert notes["m"].startswith("Not live")
    assert labelled(book, "m").coordinate in book["Table"].data_validations.dataValidation[0]


def test_formulas_stay_short_on_a_long_series(opened):
    y = 50 + np.random.default_rng(0).normal(size=700)
    for result in ts.decompose(y, 2, trend="quadratic"), ts.correlogram(y, 40), ts.moving_average(y, 400):
        assert max(len(cell.value) for cell in cells(opened(result)) if cell.data_type == "f") < 300


def test_a_measure_that_does_not_exist_is_no_error_value(opened):
    assert labelled(opened(ts.naive([3, 0, 4])), "MAPE").value.startswith("=IFERROR(")
    assert labelled(opened(ts.moving_average([3, 0, 4], 3)), "SSE") is None


def test_numbers_too_long_for_excel_keep_all_their_digits(opened):
    book = opened(ts.lcg(6364136223846793005, 1, 2**64, 1, 3))
    assert "6364136223846793006" in [cell.value for cell in cells(book)]
    assert not [cell for cell in cells(book) if cell.data_type == "f"]


@pytest.mark.parametrize("name", ["=1+1", "{=A1}", "<r>x</r>", "<b>a_1</b> $5", "mailto:a"])
def test_a_students_text_stays_text(name, opened):
    book = opened(ts.compare({name: ts.naive(REVENUE), "double": DOUBLE}))
    assert [(cell.data_type, cell.hyperlink) for cell in cells(book) if cell.value == name] == [("s", None)]


def test_other_results_export_all_their_values(opened):
    y = ts.datasets.load("nile")
    test = ts.adf(y)
    assert pytest.approx(test.statistic) in [cell.value for cell in cells(opened(test))]
    fit = ts.regress(y, pd.DataFrame({"=a": np.arange(100.0), "b": np.arange(100.0) ** 2}, y.index))
    values = [cell.value for cell in cells(opened(fit, data_only=True))]
    for number in (*fit.coefficients["std_error"], fit.residuals.iloc[50]):
        assert pytest.approx(number) in values


@pytest.mark.parametrize("save", [DOUBLE.to_excel, DOUBLE.worksheet])
def test_a_file_is_replaced_only_when_asked(save, tmp_path):
    path = tmp_path / "tugas saya.xlsx"
    path.write_text("my work", encoding="utf-8")
    for name in path, str(path).removesuffix(".xlsx"):
        with pytest.raises(ValueError, match="overwrite=True"):
            save(name)
    with pytest.raises(ValueError, match="True or False"):
        save(path, "no")
    assert path.read_text(encoding="utf-8") == "my work"
    assert zipfile.is_zipfile(save(path, overwrite=True))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.csv", "a.xlsx"),
        ("none/a.xlsx", "no folder"),
        ("", "file name"),
        (3, "file name"),
        ("a\0b", "name"),
    ],
)
def test_a_bad_name_is_explained(name, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=words):
        DOUBLE.to_excel(name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "fit", [DOUBLE, ts.decompose(BIKES, 4), ts.correlogram(BIKES), ts.trend_regression(BIKES)]
)
def test_a_worksheet_gives_no_answer_away(fit, tmp_path):
    book = openpyxl.load_workbook(fit.worksheet(tmp_path / "blank"))
    assert not [cell for cell in cells(book) if cell.data_type == "f"]
    assert {cell.value for cell in cells(book) if isinstance(cell.value, float)} <= set(fit.y)
    assert not [cell.value for cell in cells(book) if re.search(r"\d\.\d{3}", str(cell.value))]
    assert column(book, "y")[2].value == fit.y.iloc[1]


def test_a_fit_whose_first_forecasts_have_no_formula_is_not_made_half_live(opened):
    y = ts.datasets.load("truck_defects")
    exact, conditional = (ts.arima(y, (1, 0, 1), method=method) for method in ("ml", "css"))
    found = cells(opened(exact))
    assert not [cell for cell in found if cell.data_type == "f"]
    assert pytest.approx(exact.forecast_interval(2)["upper"].iloc[1]) in [cell.value for cell in found]
    assert column(opened(conditional), "forecast")[5].data_type == "f"
