"""Chapter 18 runs on other files."""

import re
import warnings
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import tslab as ts
from tslab import project

ROOT = Path(__file__).parents[2]


def run_chapter(file, column, **rewritten):
    """The chapter's variables. `rewritten` overrules decisions, as in d="1"."""
    names = {"FILE": file, "COLUMN": column}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for cell in nbformat.read(ROOT / "notebooks/18_project.ipynb", 4).cells:
            if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
                source = cell.source
                for name, value in rewritten.items():
                    source = re.sub(rf"(?m)^{name} = .*", f"{name} = {value}", source)
                exec(source, names)
    return names


@pytest.fixture
def run_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(y, **rewritten):
        y.rename("Hasil").to_csv("mine.csv", index_label="Periode")
        return run_chapter("mine.csv", "Hasil", **rewritten)

    return run


def months(values):
    return pd.Series(values, pd.period_range("2015-01", periods=len(values), freq="M"), dtype=float)


def quarters(seed=0, n=40):
    noise = 1 + 0.03 * np.random.default_rng(seed).normal(size=n)
    values = 20 * 1.05 ** np.arange(n) * np.resize([1.4, 0.7, 0.9, 1.0], n) * noise
    return pd.Series(values.round(2), pd.period_range("2012Q1", periods=n, freq="Q"))


INDEXES = {
    "one year of months": pd.period_range("2023-01", periods=12, freq="M"),
    "quarters": pd.period_range("2015Q1", periods=24, freq="Q"),
    "days with gaps": pd.date_range("2024-01-01", periods=45).delete([7, 20, 21]),
    "trading days": pd.bdate_range("2024-01-01", periods=62).delete([9, 49]),
    "uneven years": pd.Index([1970, 1975, 1980, 1985, 1990, 1995, 2000, 2005, 2010, 2012, 2015, 2020]),
    "undated": pd.RangeIndex(1, 12),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", INDEXES)
def test_the_chapter_ends_with_the_chosen_fit_and_its_own_intervals(kind, run_on):
    index = INDEXES[kind]
    y = pd.Series(np.random.default_rng(1).normal(size=len(index)).cumsum().round(2), index)
    names = run_on(y.mask(np.arange(len(y)) == 4))
    final, outlook = names["final"], names["outlook"]
    assert final.title == names["fits"][names["chosen"]].title
    assert outlook.equals(final.forecast_interval(len(outlook))[["forecast", "lower", "upper"]])
    assert {file.stem for file in Path("results/run-1").iterdir()} == {"forecast", "fit", "comparison"}
    rows = CalamineWorkbook.from_path("results/run-1/forecast.xlsx").get_sheet_by_index(0).to_python()
    assert np.array([row[1:4] for row in rows[-len(outlook) :]]) == approx(outlook.to_numpy())


def test_other_test_data_leave_the_training_data_and_their_fits_unchanged(run_on):
    y = quarters()
    y.iloc[[9, 30, 31, 35]] = np.nan  # the training data end in a gap, and the test data have one
    first = run_on(y)
    second = run_on(y.where(np.arange(40) < 32, 3 * y.to_numpy()[::-1] + 500).mask(y.isna()))
    assert len(first["train"]) == 32
    assert not np.isclose(first["test"], second["test"]).any()
    assert first["train"].equals(second["train"])
    decisions = "period", "power", "shift", "D", "d", "m"
    assert [first[name] for name in decisions] == [second[name] for name in decisions]
    assert (first["period"], first["power"]) == (4, 0)
    assert first["arima"].parameters == second["arima"].parameters
    assert list(first["fits"]) == list(second["fits"])
    for name, fit in first["fits"].items():
        assert fit.forecast_interval(4).equals(second["fits"][name].forecast_interval(4)), name


def test_each_decision_can_be_overruled_in_one_line(run_on):
    choices = {"wrong": '["2013Q1"]', "period": "None", "power": "0.5", "shift": "3", "d": "2", "m": "None"}
    names = run_on(quarters(), **choices, model="ts.arima(w, (1, 2, 0))", chosen='"ARIMA"')
    assert names["final"].title == "ARIMA(1,2,0) on the Box-Cox scale of y + 3 (λ = 0.5)"
    assert names["final"].y["2013Q1"] == approx(quarters().iloc[[3, 5]].mean())
    assert "seasonal naive" not in names["fits"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"model": "ts.arima(z, (1, 0, 0))"}, "not fitted to w"),
        ({"model": "(1, 1, 0)"}, "Give a fit"),
        ({"wrong": '"2013Q1"'}, "square brackets"),
        ({"wrong": '["Q1 2013"]'}, "no period"),
        ({"period": "20"}, "at least 40 training values"),
        ({"m": "None"}, "both period and m"),
    ],
)
def test_a_decision_that_would_mislead_is_refused(run_on, line, words):
    with pytest.raises(ValueError, match=words):
        run_on(quarters(), **line)


def test_a_series_that_repeats_exactly_is_forecast_exactly(run_on):
    year = [3, -1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]
    names = run_on(months(year * 4))
    assert names["chosen"] == "seasonal naive"
    assert names["outlook"]["upper"].tolist() == approx(year[:4])


def test_much_filling_is_pointed_out():
    past = months([1, np.nan, np.nan, 4, 2, 5, 3, 6])
    assert "Of 8 values, 2 are filled in" in repr(project.parts(past, project.fill(past), months([1])))
    assert "Take care" not in repr(project.parts(past.ffill(), past.ffill(), months([1])))


def test_rain_gets_no_season_and_no_negative_limit(run_on):
    random = np.random.default_rng(4)
    rain = (random.exponential(9, 30) * (random.random(30) < 0.5)).round(1)
    names = run_on(pd.Series(rain, pd.date_range("2024-11-01", periods=30)))
    assert (names["period"], names["wrong"], names["shift"]) == (None, [], 1)
    assert names["outlook"]["lower"].min() == 0


def test_only_real_values_are_scored_and_each_origin_fills_from_its_own_past():
    y = months([5, 6, 4, 7, 5, 8, np.nan, 20, 15])
    results = project.contest({"naive": ts.naive}, y, y[:6], horizon=1)
    assert results.rolling.forecasts["forecast"].tolist() == [8, 8, 20]
    assert results.table.loc["naive", "MAE"] == (12 + 5) / 2
    assert results.table.loc["naive", "in 95% interval, %"] == 50  # 8 ± 4.2 misses, and 20 ± 7.4 holds


def test_a_tie_goes_to_the_naive_forecast_and_a_failing_method_is_left_out():
    y = months(50 + np.random.default_rng(2).normal(size=60).cumsum())
    methods = {"smooth": lambda y: ts.exponential_smoothing(y, 0.99), "naive": ts.naive}
    methods |= {"wide": lambda y: ts.moving_average(y, 99), "peeking": lambda past: ts.naive(y)}
    results = project.contest(methods, y, y[:45], horizon=3)
    assert (results.winners, results.best, list(results.left_out)) == (
        ["smooth", "naive"],
        "naive",
        ["wide", "peeking"],
    )
    assert re.search("Nothing beats the naive forecast.*tie with smooth", repr(results.verdict()))


@pytest.mark.parametrize("process", [np.asarray, np.cumsum, lambda noise: np.maximum(noise, 0) ** 2])
@pytest.mark.parametrize(
    "index", [pd.date_range("2024-01-01", periods=24), months(range(60)).index, pd.RangeIndex(1, 61)]
)
def test_a_season_is_seldom_claimed_where_there_is_none(process, index):
    random = np.random.default_rng(5)
    claims = [
        project.season_test(pd.Series(process(random.normal(size=len(index))), index)).period
        for _ in range(200)
    ]
    assert np.mean([period is not None for period in claims]) <= 0.04


def test_a_season_is_found_without_dates_and_across_holidays():
    assert project.season_test(ts.datasets.load("el_nino").tolist()).period == 12
    noise = np.random.default_rng(6).normal(size=80)
    y = pd.Series(np.resize([6, 0, 0, -3, 2], 80) + noise, pd.bdate_range("2024-01-01", periods=80))
    trading = y.drop(y.index[[7, 30, 31, 55]])
    assert project.season_test(trading).period == 5
    assert project.fill(trading, 5).index.equals(y.index)
    assert project.fill(trading).equals(trading)


def test_the_suspect_is_the_wrong_value_itself():
    clean = (8 + 0.3 * np.random.default_rng(8).normal(size=60).cumsum()).round(2)
    assert project.suspects(months(clean)).table.empty
    for position, value in (0, 0), (0, 80), (1, 0), (30, 0), (30, 0.8), (59, 0), (59, 80):
        y = months(np.where(np.arange(60) == position, value, clean))
        found, date = project.suspects(y), str(y.index[position])
        assert (found.table.index.tolist(), found.false_zeros) == ([date], [date] * (value == 0))
    assert project.suspects(ts.datasets.load("air_passengers")).table.empty


@pytest.mark.parametrize(
    ("power", "spread"), [(1, np.ones_like), (0.5, np.sqrt), (0, lambda level: level / 10)]
)
def test_the_power_follows_how_the_spread_grows(power, spread):
    level = np.repeat(np.geomspace(20, 900, 8), 40)
    y = level + spread(level) * np.random.default_rng(9).normal(size=320)
    assert project.spread_test(y).power == power


def test_the_differences_undo_sums_and_a_disagreement_is_named():
    noise = np.random.default_rng(3).normal(size=300)
    assert [project.ordinary_differences(y).d for y in (noise, noise.cumsum(), noise.cumsum().cumsum())] == [
        0,
        1,
        2,
    ]
    nile = ts.datasets.load("nile")  # a shift in level: both tests reject
    assert "At d = 0 the tests disagree: ADF rejects" in repr(project.ordinary_differences(nile))
    assert project.seasonal_difference(quarters(), 4).D == 1
    assert project.seasonal_difference(noise, 4).D == 0


def test_a_change_over_a_year_gets_seasonal_terms_without_a_season():
    noise = np.random.default_rng(3).normal(size=132)
    assert project.seasonal_terms(months(noise[12:] - noise[:-12])).period == 12
    assert project.seasonal_terms(months(noise)).period is None


def test_the_sample_is_the_bundled_data_set():
    y = ts.read_series(ROOT / "notebooks/data/penumpang.csv")
    pd.testing.assert_series_equal(y, ts.datasets.load("air_passengers"), check_names=False)


def test_saving_again_replaces_nothing(tmp_path):
    fit = ts.naive([1, 3, 2])
    first = project.save({"fit": fit}, tmp_path) / "fit.xlsx"
    first.write_text("edited", encoding="utf-8")
    assert project.save({"fit": fit}, tmp_path).name == "run-2"
    assert first.read_text(encoding="utf-8") == "edited"


def test_differences_undo_sums():
    noise = np.random.default_rng(3).normal(size=300)
    assert [project.differences(y) for y in (noise, (noise + 1).cumsum(), (noise + 1).cumsum().cumsum())] == [
        0,
        1,
        2,
    ]


def test_a_method_that_does_not_suit_is_left_out_with_its_reason(capsys):
    fits = project.fit_all({"naive": ts.naive, "wide": lambda y: ts.moving_average(y, 9)}, [1, 3, 2])
    assert list(fits) == ["naive"]
    assert "wide was left out" in capsys.readouterr().out
    assert "Skipped" in repr(project.attempt(ts.adf, [1, 3, 2]))
