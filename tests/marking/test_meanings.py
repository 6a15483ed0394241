"""What a heading or a label says is never overruled by its numbers, and ordinary side work is no slip."""

import pytest

import tslab as ts
from tests.marking.test_every_number import REVENUE, workbook

PROFIT = [5, 7, 6, 4, 5, 6, 8, 7, 8, 7]
Y, X = (ts.datasets.load("serial_regression")[name].tolist() for name in ("y", "x"))
SINGLE, SES = ts.moving_average(PROFIT, 3), ts.exponential_smoothing(REVENUE, 0.2)
LINE, DW = ts.trend_regression(REVENUE), ts.durbin_watson(ts.regress(Y, X))
STARRED = ts.cochrane_orcutt(Y, X).transformed
PARTS = ts.decompose([74, 112, 139, 100, 74, 122, 143, 100, 80, 130, 155, 107], 4, "multiplicative")
PRODUCTS, AHEAD = ts.correlogram(PROFIT, 3).products(2), ts.arima(Y, (1, 0, 0)).forecast_steps(3)
ERRORS, SIZES, SQUARES = [-2, -0.67, 1], [2, 0.67, 1], [4, 0.44, 1]
LATER, EARLY = {"t": [4, 5, 6]}, {"t": [1, 2, 3]}
SCORED = {"t": [*range(4, 11)], "e^2": [*SQUARES, 9, 0.44, 1, 0.44]}

# A result, the rest of the table, a heading, what is right under it, and what is right only elsewhere.
CASES = [
    (SINGLE, LATER, "|Xt-Ft|", SIZES, ERRORS),
    (SINGLE, LATER, "(Xt - Ft)^2", SQUARES, SIZES),
    (SINGLE, LATER, "Aktual - Ramalan", ERRORS, SIZES),
    (SINGLE, LATER, "Kesalahan", ERRORS, SIZES),
    (SINGLE, LATER, "|(Xt-Ft)/Xt|*100", [50, 13.33, 16.67], [-50, -13.33, 16.67]),
    (SINGLE, LATER, "Y topi", [6, 5.67, 5], [5.67, 5, 5]),
    (SINGLE, SCORED, "Jumlah", 16.33, 2.33),
    (SINGLE, SCORED, "Rata-rata", 2.33, 16.33),
    (SINGLE, SCORED, "ME", 0.33, 1.29),
    (SINGLE, SCORED, "MSE", "≈ 2.33", "≈ 9.99"),
    (DW, {"d": 1.209}, "d hitung", 1.209, 1.273),
    (SINGLE, SCORED, "Kuadrat Tengah Galat", 2.33, 16.33),
    (SINGLE, SCORED, "Prediksi periode berikutnya", 7.33, 2.33),
    (SES, {"T": [1, 2, 3], "eT(1)": [-0.7, 0.49, 1.49]}, "eT(1)^2", [0.49, 0.24, 2.23], [0, 0.49, 0.24]),
    (SES, {"t": [2], "S": [12.36], "λ": 0.2}, "1 - λ", 0.8, 0.2),
    (SES, {"t": [2], "S": [12.36]}, "Damping factor", 0.8, 0.2),
    (ts.brown(REVENUE, 0.3, "first"), {"t": [2], "S1": [12.29], "λ": 0.3}, "γ", 0.3, 0.7),
    (ts.double_moving_average(REVENUE, 3), {"t": [10]}, "Ramalan", ["17,37 milyar"], ["17,73 milyar"]),
    (ts.moving_average([5e6, 7e6, 6e6], 3), {"t": [3]}, "S", ["6 juta"], ["6 ribu"]),
    (PARTS, {"t": [3], "CMA": [106.25]}, "CF", 0.9976, 1.0024),
    (PARTS, {"t": [2, 3, 4]}, "MA(4)", [106.25, 106.25, 108.75], [106.25, 106.25, 107.5]),
    (PARTS, {"t": [3, 4]}, "CMA", [106.25, 107.5], [106.25, 108.75]),
    (PARTS, {"t": [4, 5, 6]}, "Total bergerak", [425, 425, 435], [425, 425, 453]),
    (LINE, {"t": [1], "fitted": [11.83]}, "a", 11.3028, 0.5317),
    (LINE, {"t": [1], "fitted": [11.83]}, "b", 0.5317, 11.3028),
    (LINE, {**EARLY, "t-tbar": [-4, -3, -2]}, "(t-tbar)^2", [16, 9, 4], [-4, -3, -2]),
    (LINE, {**EARLY, "e^2": [0.443, 0.3205, 0.0023]}, "SSE", 2.18, 2.5),
    (LINE, {"t": [12]}, "forecast", [17.68], [17]),
    (DW, {**EARLY, "Y": Y[:3], "X": X[:3], "Sisaan": [-18.0, -1.4, -1.2], "dL": 1.273}, "dU", 1.446, 1.273),
    (DW, {**EARLY, "Sisaan": [-18.0, -1.4, -1.2], "α": 0.05, "k": 1}, "4 - dU", 2.554, 2.727),
    (DW, {**EARLY, "Sisaan": [-18.0, -1.4, -1.2], "p-value": 0.01364}, "Y duga", [50, 50.4, 51.2], Y[:3]),
    (STARRED, {"t": [2], "Y*": [34.88], "b0*": 26.76315, "b1*": 0.13206}, "b0", 47.90829, 26.76315),
    (STARRED, {"t": [2], "Y*": [34.88]}, "b0*", 26.76315, 47.90829),
    (STARRED, {"t": [2, 3, 4]}, "X transformasi", [23.23, 26.35, 42.58], X[1:4]),
    (ts.correlogram(Y, 3), {"Lag": [1, 2]}, "Autokorelasi parsial", [0.564, -0.153], [0.564, 0.214]),
    (PRODUCTS, {**EARLY, "Ȳ": [6.3] * 3}, "(Yt - Ȳ)(Yt+2 - Ȳ)", [0.39, -1.61, 0.39], [0.39, 1.61, 0.39]),
    (PRODUCTS, {"t": [3, 4, 5]}, "(Yt - Ȳ)²", [0.09, 5.29, 1.69], [0.39, -1.61, 0.39]),
    (AHEAD, {"t": [25, 26]}, "Ragam", [99.2, 142.65], [9.96, 11.94]),
    (AHEAD, {"h": [1, 2, 3]}, "Ramalan", [44.04, 46.71, 48.48], [46.71, 48.48, 49.65]),
    (AHEAD, {"l": [1, 2, 3]}, "Ramalan", [44.04, 46.71, 48.48], [46.71, 48.48, 49.65]),
]


def is_correct(fit, table):
    try:
        return fit.check(table).correct
    except ValueError as error:
        assert "Nothing could be marked" in str(error)
        return False


@pytest.mark.parametrize(("fit", "rest", "heading", "right", "wrong"), CASES, ids=[case[2] for case in CASES])
def test_a_heading_holds_its_numbers_to_what_it_says(fit, rest, heading, right, wrong):
    assert (verdict := fit.check({**rest, heading: right})).correct, verdict
    assert not is_correct(fit, {**rest, heading: wrong})


@pytest.mark.parametrize("heading", ["Xt-Ft", "Selisih"])
def test_a_reversed_error_is_named_under_any_heading(heading):
    verdict = SINGLE.check({"t": [4, 5, 6, 7], heading: [2, 0.67, -1, -3]})
    assert verdict.first_error == (4, "error")
    assert "reversed" in verdict.message


def test_an_intercept_without_its_star_is_named():
    assert "of the transformed data" in repr(STARRED.check({"b0": 26.76315}))


def test_a_sheet_of_forecasts_is_marked_even_when_all_are_wrong():
    table = [["t", "F"], [4, 6], [5, 5.67]]
    assert SINGLE.check(workbook({"A": table, "B": [["t", "F"], [11, 7.33], [12, 7.33]]})).correct
    verdict = SINGLE.check(workbook({"A": table, "B": [["t", "F"], [11, 9.5], [12, 9.5]]}))
    assert verdict.first_error == (11, "forecast")


@pytest.mark.parametrize(
    ("months", "correct"),
    [([1, 2, 3, 4, 5, 6], True), ([1, 2, 3, 4, 5, 1], True), ([5, 2, 3, 4, 5, 6], False)],
)
def test_a_label_that_is_out_of_step_is_noticed(months, correct):
    assert (
        SINGLE.check({"Bulan": months, "y": PROFIT[:6], "S": [None, None, 6, 5.67, 5, 5]}).correct == correct
    )


def test_a_class_is_no_coefficient():
    assert LINE.check(workbook([["Kelas", "B"], ["NIM", 1401231002], [], ["t", "Ŷ"], [1, 11.83]])).correct


def test_arithmetic_may_be_spread_over_cells():
    assert SINGLE.check(workbook([["MSE", 16.33, "/", 7, "=", 2.33]])).correct
    assert SINGLE.check(workbook([["MSE", 16.33, "/", 7, "=", 3.23]])).first_error == (None, "MSE")


def test_a_narrow_columns_exponent_asks_for_more_digits():
    assert (
        "more digits" in ts.moving_average([v * 1e6 for v in REVENUE], 3).check({"MSE": "1.69E+12"}).message
    )


@pytest.mark.parametrize(
    ("fit", "text", "right", "wrong"),
    [
        (LINE, "Ŷ = 11,30 + {}t", "0,53", "0,35"),
        (LINE, "Persamaan: Y = {} + 0.5317 t", "11.3028", "99"),
        (DW, "Karena d = {} < dL = 1,273 maka tolak H0", "1,209", "1,029"),
        (SINGLE, "MAPE = {}% > 10% sehingga kurang baik", "21.29", "12.29"),
        (SINGLE, "MSE ≈ {}", "2.33", "9.99"),
    ],
)
def test_the_numbers_of_an_equation_or_a_conclusion_are_marked(fit, text, right, wrong):
    assert (verdict := fit.check(workbook([["No", 1], [text.format(right)]]))).correct, verdict
    assert fit.check(workbook([["No", 1], [text.format(wrong)]])).first_error


def test_a_label_is_not_taken_for_another_number_near_it():
    table = [["Latihan", 2.8], [], ["t", "y", "S", "F"], [1, 2, 3, 4], [2, 7], [3, 6, 6]]
    assert SINGLE.check(workbook(table)).correct
    assert not SINGLE.check(workbook([*table, ["Prediksi periode berikutnya", 6.5]])).correct
    assert "fits 3.02" in SINGLE.check(workbook([*table, ["Ragam", 3.02]])).message
