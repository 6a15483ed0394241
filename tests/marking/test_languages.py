"""Our own sheets carry titles and notes in the language in which they were written. No mark depends on it."""

import re
from itertools import product

import openpyxl
import pytest

import tslab as ts
from tests.output.excel.sheets import column
from tslab.core.speech import LANGUAGES, speaking

REVENUE, BIKES = ts.datasets.load("revenue"), ts.datasets.load("mountain_bike")
MONTHS = ts.datasets.load("air_passengers").iloc[:26]
RESULTS = {
    "naive": lambda: ts.naive(REVENUE),
    "seasonal naive": lambda: ts.naive(BIKES, 4),
    "moving average": lambda: ts.moving_average(MONTHS, 3),
    "double": lambda: ts.double_moving_average(REVENUE, 3),
    "single": lambda: ts.exponential_smoothing(REVENUE, 0.2),
    "fitted alpha": lambda: ts.exponential_smoothing(BIKES, initial="mean"),
    "brown": lambda: ts.brown(REVENUE, 0.3),
    "holt": lambda: ts.holt(REVENUE, 0.3, 0.2),
    "damped": lambda: ts.damped_holt(REVENUE, 0.3, 0.2, 0.9, "two_points"),
    "winters": lambda: ts.holt_winters(BIKES, 4, "additive", 0.2, 0.1, 0.1),
    "season means": lambda: ts.holt_winters(BIKES, 4, "multiplicative", 0.2, 0.1, 0.1, "season_means"),
    "dummies": lambda: ts.holt_winters(BIKES, 4, "additive", 0.2, 0.1, 0.1, "dummies"),
    "decomposition": lambda: ts.decompose(BIKES, 4),
    "exponential trend": lambda: ts.decompose(BIKES, 4, "multiplicative", "exponential"),
    "moving trend": lambda: ts.decompose(BIKES, 4, trend="moving_average"),
    "intervals": lambda: ts.holt(REVENUE, 0.3, 0.2).forecast_steps(),
    "accuracy": lambda: ts.naive(REVENUE).accuracy,
    "regression": lambda: ts.regress(BIKES.iloc[:9].to_numpy(), REVENUE.to_numpy()),
    "trend": lambda: ts.trend_regression(BIKES, period=4),
    "durbin-watson": lambda: ts.durbin_watson(ts.trend_regression(BIKES)),
    "correlogram": lambda: ts.correlogram(BIKES),
    "arima": lambda: ts.arima(MONTHS, (1, 0, 0), method="css"),
}


def save_both(result, folder):
    """The blank worksheet and the finished workbook, as they stand and with one wrong cell."""
    last = [found for found in result.steps.columns if found.formula][-1]
    row, files = last.filled[-1], [result.worksheet(folder / "blank"), result.to_excel(folder / "full")]
    for file in files[:2]:
        book = openpyxl.load_workbook(file, data_only=True)
        column(book, last.name)[row].value = 2 * float(last.value(row)) + 7
        book.save(wrong := file.with_stem(f"wrong {file.stem}"))
        files.append(wrong)
    return files


def marks(verdict):
    counts = verdict.errors, verdict.consequences, verdict.blanks, verdict.part_marks, len(verdict.details)
    return (
        verdict.correct,
        verdict.attempted,
        verdict.first_error,
        counts,
        re.findall(r"\d+", verdict.message),
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", RESULTS)
def test_a_sheet_of_either_language_is_marked_alike_in_either(name, tmp_path):
    results, files, found = {}, {}, {}
    for language in LANGUAGES:
        (folder := tmp_path / language).mkdir()
        with speaking(language):
            results[language] = RESULTS[name]()
            files[language] = save_both(results[language], folder)
    for written, spoken in product(LANGUAGES, repeat=2):
        with speaking(spoken):
            found[written, spoken] = [marks(results[spoken].check(file)) for file in files[written]]
    assert found == dict.fromkeys(found, found["en", "en"])
    blank, full, *wrong = found["en", "en"]
    assert not blank[1] and full[0] and all(verdict[2] for verdict in wrong)


def test_formulas_name_the_indonesian_sheets(tmp_path):
    with speaking("id"):
        book = openpyxl.load_workbook(RESULTS["winters"]().to_excel(tmp_path / "winters"))
    formulas = [cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert set(re.findall(r"(\w+)'?!", " ".join(formulas))) == set(book.sheetnames) == {"Tabel", "Hitungan"}


@pytest.mark.parametrize("label", ["Mean", "Rataan"])
@pytest.mark.parametrize(("language", "words"), [("en", "the mean of percent"), ("id", "rataan percent")])
def test_a_total_of_percentages_is_read_alike_and_named_in_the_language_spoken(language, words, label):
    with speaking(language):
        scores = ts.accuracy([10, 20, 40], [9, 15, 20])

        def checked(mean):
            return scores.check({"t": [1, 2, label], "percent": ["10%", "25%", mean]})

        assert checked("17.5%").correct
        assert (verdict := checked("19.5%")).first_error == (None, "the mean of percent")
    assert words in verdict.message


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_terms_of_the_indonesian_edition_are_known_as_headings(language):
    terms = {"y": "Amatan", "detrended": "Bebas tren", "adjusted": "Terkoreksi musiman"}
    terms |= {"irregular": "Komponen acak", "forecast": "Nilai dugaan"}
    with speaking(language):
        fit = RESULTS["decomposition"]()
        verdict = fit.check(fit.table.rename(columns=terms))
    assert verdict.correct and not any(verdict.details)
