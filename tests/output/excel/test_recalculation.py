"""Edit a constant and an observation in each workbook, let LibreOffice recompute it, and compare."""

import subprocess
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tests.output.excel.sheets import column, labelled
from tests.support import program
from tslab.fits.forecaster import TableForecaster

# The short double average takes the autumn's fall in air travel for a trend.
pytestmark = pytest.mark.filterwarnings("ignore:The forecast is below 0")

DRINK = ts.datasets.load("sports_drink").to_numpy()
AIR = ts.datasets.load("air_passengers")
LONG = 100 + np.random.default_rng(1).normal(size=1500).cumsum() / 4
WINTERS = partial(ts.holt_winters, period=4, beta=0.1, gamma=0.3)
ALPHA = {"alpha": (0.2, 0.45)}

# A function of the data, the data, and for each constant its value before and after the edit.
CASES = {
    "naive": (ts.naive, DRINK, {}),
    "seasonal_naive": (partial(ts.naive, period=4), DRINK, {}),
    "single": (partial(ts.moving_average, window=4), DRINK, {}),
    "window_1": (partial(ts.moving_average, window=1), DRINK, {}),
    "double": (partial(ts.double_moving_average, window=4), AIR, {}),
    **{
        f"exponential_{start}": (partial(ts.exponential_smoothing, initial=start), DRINK, ALPHA)
        for start in ("first", "mean", 70)
    },
    **{
        f"brown_{start}": (partial(ts.brown, initial=start), DRINK, ALPHA)
        for start in ("regression", "first")
    },
    **{
        f"holt_{k}": (partial(ts.holt, initial=start), DRINK, ALPHA | {"beta": (0.1, 0.3)})
        for k, start in enumerate(["regression", "two_points", "first", (90, 2)])
    },
    "damped": (ts.damped_holt, DRINK, ALPHA | {"beta": (0.1, 0.3), "phi": (0.9, 1.0)}),
    "damped_short": (
        partial(ts.damped_holt, initial="two_points"),
        DRINK[:3],
        ALPHA | {"beta": (0.1, 0.3), "phi": (1.0, 0.8)},
    ),
    **{
        f"winters_{kind}_{start}": (partial(WINTERS, seasonal=kind, initial=start), DRINK, ALPHA)
        for kind in ("additive", "multiplicative")
        for start in ("regression", "dummies", "season_means", "decomposition", "first")
        if (kind, start) != ("multiplicative", "dummies")
    },
    "winters_long": (partial(WINTERS, period=7, initial="dummies"), LONG, ALPHA),
    **{
        f"decompose_{trend}": (partial(ts.decompose, seasonal=kind, trend=trend), AIR, {})
        for trend, kind in [
            ("linear", "additive"),
            ("quadratic", "additive"),
            ("exponential", "multiplicative"),
            ("moving_average", "multiplicative"),
        ]
    },
    "decompose_long": (partial(ts.decompose, period=5, trend="quadratic"), LONG, {}),
    "decompose_2": (partial(ts.decompose, period=2), DRINK, {}),
    "accuracy": (lambda y: ts.accuracy(y, [np.nan, 90, 100, np.nan, 80, 120]), DRINK[:6], {}),
    "correlogram": (partial(ts.correlogram, lags=20), AIR, {}),
    "correlogram_long": (partial(ts.correlogram, lags=40), LONG, {}),
    "products": (lambda y: ts.correlogram(y).products(2), DRINK, {}),
    "levinson": (lambda y: ts.correlogram(y).durbin_levinson, DRINK, {}),
    "ljung_box": (partial(ts.ljung_box, lags=8), DRINK, {}),
    "durbin_watson": (lambda y: ts.durbin_watson(ts.trend_regression(y)), DRINK, {}),
    "line": (ts.trend_regression, DRINK, {}),
    "regression": (lambda y: ts.regress(y, DRINK[::-1]), DRINK, {}),
    "box_cox": (ts.box_cox, DRINK, {"power": (0.5, 0.25)}),
    "lcg": (lambda _, a, seed: ts.lcg(a, 1, 17, seed, 20), None, {"a": (6, 5), "seed": (8, 3)}),
    "lcg_31_bits": (lambda _, seed: ts.lcg(16807, 0, 2**31 - 1, seed, 50), None, {"seed": (1, 42)}),
    "lcg_32_bits": (lambda _, seed: ts.lcg(1103515245, 12345, 2**32, seed, 50), None, {"seed": (1, 42)}),
}


# Tables without the observations. They are recomputed with no edit.
CASES |= {
    f"interval_{name}": (lambda _, fit=fit: fit().forecast_steps(10), None, {})
    for name, fit in {
        "naive": partial(ts.naive, DRINK, 4),
        "average": partial(ts.double_moving_average, DRINK[:16], 3),
        "damped": partial(ts.damped_holt, DRINK, 0.2, 0.1, 0.9),
        "additive": partial(WINTERS, DRINK, alpha=0.2),
        "multiplicative": partial(WINTERS, DRINK, seasonal="multiplicative", alpha=0.2),
        "decomposition": partial(ts.decompose, DRINK[:20], 4, "multiplicative"),
        "arima_x": lambda: ts.arima(LONG[:60], (1, 1, 0), x=LONG[100:160]).given(LONG[160:170]),
    }.items()
}
CASES["jarque_bera"] = lambda _: ts.jarque_bera(DRINK), None, {}


def exported_and_edited(name, folder):
    """Save the edited workbook, and return what tslab gives for the same edit."""
    method, y, constants = CASES[name]
    path = method(y, **{k: before for k, (before, _) in constants.items()}).to_excel(folder / name)
    book = openpyxl.load_workbook(path)  # saving drops every cached value, so none can survive unrecomputed
    for constant, (_, after) in constants.items():
        labelled(book, constant).value = after
    if y is not None:
        y = y * 1.0
        (y.iloc if isinstance(y, pd.Series) else y)[1] = edited = float(np.asarray(y)[1]) + 7.5
    result = method(y, **{k: after for k, (_, after) in constants.items()})
    if name == "durbin_watson":  # its observations are the residuals, and all of them move
        for t, cell in column(book, "residual").items():
            cell.value = result.table["residual"][t]
    elif y is not None:
        column(book, "y")[2].value = edited
    book.save(path)
    return result


@pytest.fixture(scope="module")
def recomputed(tmp_path_factory):
    soffice, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("excel")
    expected = {name: exported_and_edited(name, folder) for name in CASES}
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=600)
    return folder / "out", expected


def assert_sheet_equals(book, result):
    for name, values in result.table.items():
        cells = column(book, name)
        found = np.array([cells[row].value for row in values.index], dtype=float)
        assert found == pytest.approx(values.to_numpy(float), rel=1e-9, abs=1e-9, nan_ok=True), name
    for constant in result.steps.constants:
        assert labelled(book, constant.name).value == pytest.approx(constant.value, rel=1e-9, abs=1e-9)
    if isinstance(result, TableForecaster):
        ahead = [cell.value for t, cell in column(book, "forecast").items() if t > len(result.y)]
        assert len(ahead) >= 5
        assert ahead == pytest.approx(result.forecast(len(ahead)).tolist())
        assert {k: labelled(book, k).value for k in result.accuracy} == pytest.approx(dict(result.accuracy))


@pytest.mark.parametrize("name", CASES)
def test_an_edited_workbook_recomputes_to_tslabs_numbers(name, recomputed):
    folder, expected = recomputed
    assert_sheet_equals(openpyxl.load_workbook(folder / f"{name}.xlsx", data_only=True), expected[name])


@pytest.mark.parametrize("name", [name for name in CASES if "long" not in name])
def test_the_values_are_cached_for_viewers_that_do_not_compute(name, tmp_path):
    method, y, constants = CASES[name]
    result = method(y, **{k: before for k, (before, _) in constants.items()})
    assert_sheet_equals(openpyxl.load_workbook(result.to_excel(tmp_path / "a"), data_only=True), result)
