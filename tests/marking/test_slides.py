"""The hand tables of the course's slides, under their own headings, and the verdict that a lecturer gives."""

import io

import pandas as pd
import pytest

import tslab as ts

load = ts.datasets.load
SINGLE, DOUBLE = ts.moving_average(load("profit"), 3), ts.double_moving_average(load("revenue"), 3)
BIKE = ts.holt_winters(load("mountain_bike"), 4, "additive", 0.2, 0.1, 0.1)
DRINK = ts.holt_winters(load("sports_drink"), 4, "multiplicative", 0.2, 0.1, 0.1)
SERIAL, EQUIPMENT = load("serial_regression"), load("equipment")
Y, X = (SERIAL[name] for name in ("y", "x"))

PROFIT = """Periode (t)|Data (Xt)|Smoothing (St)|Forecasting (Ft)
1|5|-|-
2|7|-|-
3|6|6|-
4|4|5.6|6
5|5|5|5.6
6|6|5|5
7|8|6.3|5
8|7|7|6.3
9|8|7.6|7
10|7|7.3|7.6
11|||7.3
12|||7.3"""
REVENUE = """t|Xt|S1,t|S2,t|At|Bt|F2,t
1|12.50
2|11.80
3|12.85|12.38
4|13.95|12.87
5|13.30|13.37|12.87|13.87|0.50
6|13.95|13.73|13.32|14.14|0.41|14.37
7|15.00|14.08|13.73|14.43|0.35|14.55
8|16.20|15.05|14.29|15.81|0.76|14.78
9|16.10|15.77|14.97|16.57|0.80|16.57
10||||||17.37
11||||||18.17
12||||||18.97"""
STACKED = """|||||Forecast||Squared
|||Growth|Seasonal|Made Last|Forecast|Forecast
Time|y|Level|Rate|Factor|Period|Error|Error
"""
BIKE_TOP = "n|alpha|gamma|delta|SSE|MSE|s\n16|0.2000|0.1000|0.1000|25.2166|1.9397|1.3927\n\n\n"
BIKE_ROWS = """-3||||-14.2162
-2||||6.5529
-1||||18.5721
0||20.85|0.9809|-10.9088
1|10|22.30794|1.0286|-14.0254|7.6147|2.3853|5.6896
2|31|23.55864|1.0508|6.6418|29.8895|1.1105|1.2333
3|43|24.57314|1.0472|18.5575|43.1815|-0.1815|0.0329
4|16|25.87801|1.0729|-10.8057|14.7115|1.2885|1.6603
5|11|26.56583|1.0344|-14.1794|12.9256|-1.9256|3.7079
6|33|27.35185|1.0096|6.5424|34.2420|-1.2420|1.5427
7|45|27.97764|0.9712|18.4040|46.9190|-1.9190|3.6825
8|17|28.72023|0.9483|-10.8972|18.1431|-1.1431|1.3067
9|14|29.37074|0.9186|-14.2985|15.4892|-1.4892|2.2176
10|36|30.12295|0.9019|6.4759|36.8317|-0.8317|0.6918
11|50|31.1391|0.9133|18.4497|49.4289|0.5711|0.3262
12|21|32.0214|0.9102|-10.9096|21.1553|-0.1553|0.0241
13|19|33.00502|0.9176|-14.2692|18.6331|0.3669|0.1346
14|41|34.04291|0.9296|6.5240|40.3985|0.6015|0.3618
15|55|35.28807|0.9612|18.5759|53.4222|1.5778|2.4894
16|25|36.18131|0.9544|-10.9368|25.3396|-0.3396|0.1153"""
DRINK_TOP = "n|alpha|gamma|delta|SSE|MSE|s\n32|0.2|0.1|0.1|177.3223|6.1146|2.4728\n\n\n"
DRINK_START = "-3||||0.7062\n-2||||1.1114\n-1||||1.2937\n0||95.25|2.4706|0.8886\n"
DRINK_EARLY = """1|72|98.56729|2.5553|0.7086|69.0103|2.9897|8.9384
2|116|101.7726|2.6203|1.1142|112.3876|3.6124|13.0494
3|136|104.5393|2.6349|1.2944|135.0531|0.9469|0.8967
4|96|107.3464|2.6521|0.8892|95.2350|0.7650|0.5853
5|77|109.731|2.6254|0.7079|77.9478|-0.9478|0.8984
"""
DRINK_MIDDLE = """10|131|119.6835|2.3552|1.1109|133.7108|-2.7108|7.3482
11|158|122.0734|2.3587|1.2930|157.7754|0.2246|0.0504
12|109|124.1164|2.3271|0.8863|110.4005|-1.4005|1.9615
13|87|125.8035|2.2631|0.7045|89.2593|-2.2593|5.1044
14|140|127.6589|2.2224|1.1094|142.2642|-2.2642|5.1268
15|167|129.7369|2.2079|1.2924|167.9337|-0.9337|0.8718
"""
DRINK_LATE = """27|200|156.1396|2.1752|1.2903|202.0396|-2.0396|4.1601
28|142|158.5505|2.1988|0.8908|140.9508|1.0492|1.1008
29|115|161.2803|2.2519|0.7047|113.1314|1.8686|3.4918
30|177|162.8178|2.1804|1.1046|180.9529|-3.9529|15.6252
31|218|165.7889|2.2595|1.2928|212.8988|5.1012|26.0220
32|149|167.8899|2.2437|0.8905|149.7057|-0.7057|0.4981"""
RESIDUALS = """Periode|Sisaan|Periode|Sisaan
1|-18.0|13|11.5
2|-1.4|14|-5.7
3|-1.2|15|7.1
4|-16.0|16|2.3
5|-14.5|17|-6.8
6|-9.2|18|1.0
7|4.5|19|-5.8
8|-2.9|20|-0.6
9|-11.7|21|21.2
10|10.1|22|14.2
11|18.0|23|3.2
12|4.9|24|-4.1"""
SEARCH = "|rho|SSE\n1|0.10|1979.103\n2|0.20|1869.163\n3|0.30|1796.786\n4|0.40|1761.665\n5|0.50|1765.243"
LAGGED = "t|Yt|Y(t-1)|Xt\n1|52.9||30.3\n2|53.8|52.9|30.9\n3|54.9|53.8|30.9\n4|58.2|54.9|33.4"
DRINK_ALL = DRINK_TOP + STACKED + DRINK_START + DRINK_EARLY + DRINK_MIDDLE + "••••\n" + DRINK_LATE

# Each with a number to corrupt, and the cell that is then wrong.
RIGHT = {
    "rounded profit": (SINGLE, PROFIT.replace(".6", ".7"), "7.3", (10, "S")),
    "revenue": (DOUBLE, REVENUE, "18.17", (11, "forecast")),
    "bike": (BIKE, BIKE_TOP + STACKED + BIKE_ROWS, "0.9483", (8, "trend")),
    "bike's MSE": (BIKE, BIKE_TOP + STACKED + BIKE_ROWS, "1.9397", (None, "MSE")),
    "bike's s": (BIKE, BIKE_TOP + STACKED + BIKE_ROWS, "1.3927", (None, "std_error")),
    "bike's n": (BIKE, BIKE_TOP + STACKED + BIKE_ROWS, "16", (None, "n")),
    "bike's γ": (BIKE, BIKE_TOP + STACKED + BIKE_ROWS, "0.1000", (None, "beta")),
    "drink": (DRINK, DRINK_ALL, "15.6252", (30, "squared")),
    "drink's first rows": (DRINK, STACKED + DRINK_EARLY, "1.2944", (3, "season")),
    "drink's middle rows": (DRINK, STACKED + DRINK_MIDDLE, "0.2246", (11, "error")),
    "drink's last rows": (DRINK, STACKED + DRINK_LATE, "212.8988", (31, "forecast")),
    "residuals": (ts.regress(Y, X), RESIDUALS, "21.2", (21, "residual")),
    "residuals for d": (ts.durbin_watson(ts.regress(Y, X)), RESIDUALS, "21.2", (21, "residual")),
    "d": (ts.durbin_watson(ts.regress(Y, X)), RESIDUALS + "\nd = 1.208767", "1.208767", (None, "d")),
    "search": (ts.hildreth_lu(Y, X, [0.1, 0.2, 0.3, 0.4, 0.5, 0.9]), SEARCH, "1796.786", (3, "SSE")),
    "part of a search": (ts.hildreth_lu(Y, X), SEARCH, "1796.786", (130, "SSE")),
    "lagged": (ts.koyck(*(EQUIPMENT[name] for name in EQUIPMENT)), LAGGED, "33.4", (4, "x")),
}


def as_file(text):
    return io.StringIO(text)


def as_frame(text):
    rows = pd.Series(text.splitlines()).str.split("|", expand=True, regex=False)
    return rows.iloc[1:].set_axis(rows.iloc[0], axis=1).reset_index(drop=True)


@pytest.mark.parametrize("form", [as_file, as_frame])
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_table_is_correct_until_one_number_is_changed(name, form):
    fit, text, number, cell = RIGHT[name]
    assert (verdict := fit.check(form(text))).correct, verdict
    wrong = text.replace(number, f"{float(number) * 1.25:.{len(number.partition('.')[2])}f}", 1)
    assert (verdict := fit.check(form(wrong))).first_error == cell, verdict


def test_the_profit_table_cuts_its_digits():
    verdict = SINGLE.check(as_file(PROFIT))
    assert verdict.first_error == (4, "S")
    assert "instead of rounding" in verdict.message


def test_the_sheets_own_row_numbers_are_no_working():
    lines = (BIKE_TOP + STACKED + BIKE_ROWS).splitlines()
    assert BIKE.check(as_file("\n".join(f"{k}|{line}" for k, line in enumerate(lines, 1)))).correct


def test_the_lines_worked_by_hand_are_correct():
    lines = {
        "ℓ": {2: 101.7727, 4: 107.3464},
        "b": {2: 2.62031, 4: 2.65212},
        "sn": {2: 1.114239, 4: 0.889170},
        "ŷ": {3: 135.053, 5: 77.945},
    }
    assert (verdict := DRINK.check(lines)).correct, verdict
    lines = {"ℓ": {1: 98.5673}, "b": {1: 2.5553}, "sn": {1: 0.7086}, "ŷ": {1: 69.0103, 2: 112.3876}}
    assert (verdict := DRINK.check(lines)).correct, verdict
    start = {"t": [1, 16], "y": [10, 25], "ŷt": [21.8309, 36.5441], "St": [-11.8309, -11.5441]}
    assert (verdict := BIKE.check(start)).correct, verdict


def test_the_printed_forecasts_belong_to_the_fitted_constants():
    printed = {"ŷ": {17: 23.1073, 18: 44.8573, 19: 57.8573, 20: 29.3573}}
    assert BIKE.check(printed).first_error == (17, "forecast")
    assert ts.holt_winters(load("mountain_bike"), 4, "additive").check(printed).correct


def test_the_mse_of_the_slides_is_named():
    assert "n − 3" in BIKE.check({"MSE": 1.9397}).details[0]
    assert not BIKE.check({"MSE": round(25.2166 / 16, 4)}).details
    assert BIKE.check({"MSE": round(25.2166 / 14, 4)}).first_error == (None, "MSE")


@pytest.mark.parametrize(
    "labels", [("α", "γ", "δ"), ("alpha", "gamma", "delta"), ("α", "β", "γ"), ("λ", "β", "δ")]
)
def test_the_constants_may_have_the_courses_names(labels):
    fit = ts.holt_winters(load("mountain_bike"), 4, "additive", 0.2, 0.1, 0.3)
    level = {"level": {1: 22.3079}}
    assert fit.check(level | dict(zip(labels, (0.2, 0.1, 0.3), strict=True))).correct
    assert fit.check(level | dict(zip(labels, (0.2, 0.3, 0.1), strict=True))).first_error[0] is None


SES = ts.exponential_smoothing([5, 7, 6, 4], 0.2)
FROM_ZERO = {"t": [0, 1, 2, 3, 4], "ỹt": [5, 5, 5.4, 5.52, 5.216], "ŷ": [None, 5, 5, 5.4, 5.52]}
SSE = 2**2 + 0.6**2 + 1.52**2


@pytest.mark.parametrize(("count", "words"), [(4, "divide by n, as the slides do"), (3, "F1 = y1")])
def test_the_start_at_zero_is_accepted_and_named(count, words):
    verdict = SES.check({**FROM_ZERO, "MSE": SSE / count})
    assert verdict.correct
    assert any(words in note for note in verdict.details)
    other = SES.check({**FROM_ZERO, "ỹt": [6, 5, 5.4, 5.52, 5.216]})
    assert other.first_error == (0, "S")
    assert "which start" in other.message
    assert "as the slides do" not in repr(other)


def test_dividing_by_n_without_a_first_forecast_is_still_a_slip():
    assert "all the periods" in SES.check({"e": [None, 2, 0.6, -1.52], "MSE": SSE / 4}).message


@pytest.mark.parametrize("errors", [[0, 2, 0.6, -1.52, None], [None, 0, 2, 0.6, -1.52]])
def test_an_error_at_lead_one_may_stand_in_either_row(errors):
    verdict = SES.check({**FROM_ZERO, "eT(1)": errors})
    assert (verdict.correct, verdict.blanks) == (True, 0)
    assert SES.check({**FROM_ZERO, "ŷT+1(T)": FROM_ZERO["ỹt"]}).correct
    assert SES.check({**FROM_ZERO, "e": errors}).correct == (errors[0] is None)


def test_the_columns_of_the_r_output():
    table = DOUBLE.table
    lines = {
        "omset_aktual": table["y"],
        "pemulusan.dma": table["A"] + table["B"],
        "ramal.dma": table["forecast"],
    }
    assert DOUBLE.check(pd.DataFrame(lines)).correct
    lines["ramal.dma"] = lines["pemulusan.dma"]
    assert "not shifted" in DOUBLE.check(pd.DataFrame(lines)).message


def test_the_two_smoothings_may_share_a_heading():
    rows = "t|Pemulusan|Pemulusan\n|I|II\n5|13.37|12.87\n6|13.73|13.32"
    assert DOUBLE.check(as_file(rows)).correct
    assert DOUBLE.check(as_file(rows.replace("I|II", "II|I"))).first_error == (5, "S1")


def test_koycks_weights():
    fit, weights = RIGHT["lagged"][0], {"C": 0.468, "β0": 0.941, "β1": 0.44, "β2": 0.206}
    assert fit.check(weights).correct
    assert fit.check(weights | {"β2": 0.26}).first_error == (None, "beta2")


def test_the_starred_columns():
    fit, rho = ts.cochrane_orcutt(Y, X).transformed, 0.441367
    stars = pd.DataFrame({"Y": Y, "X": X, "Y*": Y - rho * Y.shift(), "X*": X - rho * X.shift()}).round(2)
    verdict = fit.check(stars)
    assert (verdict.correct, list(verdict.details)) == (True, [])
    assert fit.check(stars.rename(columns={"Y*": "X*", "X*": "Y*"})).first_error == (2, "y_star")
