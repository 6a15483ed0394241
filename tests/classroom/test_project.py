"""Chapter 18 runs on other files."""

import warnings
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab import project

ROOT = Path(__file__).parents[2]


def run_chapter(file, column):
    names = {"FILE": file, "COLUMN": column}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for cell in nbformat.read(ROOT / "notebooks/18_project.ipynb", 4).cells:
            if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
                exec(cell.source, names)
    return names


INDEXES = {
    "one year of months": pd.period_range("2023-01", periods=12, freq="M"),
    "quarters": pd.period_range("2015Q1", periods=24, freq="Q"),
    "days with gaps": pd.date_range("2024-01-01", periods=45).delete([7, 20, 21]),
    "trading days": pd.bdate_range("2024-01-01", periods=62).delete([9, 49]),
    "uneven years": pd.Index([1970, 1975, 1980, 1985, 1990, 1995, 2000, 2005, 2010, 2012, 2015, 2020]),
    "undated": pd.RangeIndex(1, 11),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_the_chapter_runs_with_only_the_file_and_the_column_changed(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = INDEXES[kind]
    y = pd.Series(np.random.default_rng(1).normal(size=len(index)).cumsum().round(2), index, name="Hasil")
    y.mask(np.arange(len(y)) == 4).to_csv("mine.csv", index_label="Periode")
    names = run_chapter("mine.csv", "Hasil")
    assert np.isfinite(names["final"].forecast(names["horizon"])).all()
    assert {file.name for file in Path("results/run-1").iterdir()} == {"forecast.xlsx", "comparison.xlsx"}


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
