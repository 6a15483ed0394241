"""`ts.language` changes the words, and nothing that a program or a marker reads."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tests.classroom.assess import classes
from tests.languages.english import english_in, english_in_html
from tslab import cli
from tslab.classroom import copies
from tslab.classroom.exercises import chapter_numbers, questions
from tslab.classroom.exercises.answers import entries, judge
from tslab.classroom.exercises.question import Question
from tslab.classroom.workbook import notebooks_folder
from tslab.core.speech import speaking

SITI, BUDI = "G1401231001", "G1401231002"


def in_both(make):
    with speaking("id"):
        translated = make()
    return make(), translated


def test_the_language_is_chosen_told_and_checked():
    with speaking("en"):
        assert ts.language("id") is None
        with pytest.raises(ValueError, match='"en" atau "id"'):
            ts.language("Indonesia")
        assert ts.language() == "id"
        ts.language("en")
        assert ts.holt([1, 2, 4], 0.5, 0.5).title == "Holt's method"


@pytest.mark.parametrize("chapter", chapter_numbers())
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_student_has_the_same_exercises_in_indonesian(chapter):
    for id in questions(chapter):
        english, translated = in_both(lambda id=id: ts.exercise(id, SITI).question)
        assert (translated.marks, translated.needs_code) == (english.marks, english.needs_code), id
        assert english.data is None or translated.data.equals(english.data), id
        assert len(set(translated.options)) == len(english.options), id
        if hasattr(english.answer, "steps"):
            assert translated.answer.table.equals(english.answer.table), id
        elif not hasattr(english.answer, "run"):
            assert entries(translated.answer) == entries(english.answer), id
        with speaking("id"):
            exercise = ts.exercise(id, SITI)
            pages = [page._repr_markdown_() for page in (exercise, exercise.hint(), exercise.solution())]
        slips = [slip.message for slip in (*translated.slips, *translated.conventions)]
        assert english_in("\n".join([*pages, *slips])) == [], id


@pytest.mark.parametrize("language", ["en", "id"])
def test_a_word_is_marked_alike_in_either_language(language):
    question = Question(
        text="", hint="", solution=[], answer="do not reject", words=("reject", "do not reject")
    )
    with speaking(language):
        verdicts = [
            judge(question, word).correct for word in ("do not reject", "Tidak tolak", "tolak", "tidak")
        ]
        offered = judge(question, "mungkin").message
    assert verdicts == [True, True, False, False]
    assert {"en": '"reject", "do not reject"', "id": '"tolak", "tidak tolak"'}[language] in offered


METHODS = [
    *(ts.naive, ts.exponential_smoothing, ts.brown, ts.holt, ts.damped_holt, ts.holt_winters, ts.decompose),
    *(ts.trend_regression, ts.correlogram, ts.adf, ts.kpss, ts.box_cox, ts.eacf, ts.jarque_bera),
    lambda y: ts.ljung_box(y, 4),
    lambda y: ts.detect_outliers(y, 1),
    lambda y: ts.double_moving_average(y, 3),
    lambda y: ts.arima(y, (1, 1, 0)),
    lambda y: ts.arima(y, (1, 1, 0)).diagnostics(),
    lambda y: ts.holt(y).forecast_steps(3),
    lambda y: ts.durbin_watson(ts.trend_regression(y)),
    lambda y: ts.compare({"a": ts.naive(y[:40]), "b": ts.holt(y[:40])}, y[40:]),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_result_has_the_same_table_and_an_indonesian_workbook(method, tmp_path):
    english, translated = in_both(lambda: method(ts.datasets.load("air_passengers")[:48]))
    with speaking("id"):
        shown = [repr(translated), *map(str, cells_of(translated.to_excel(tmp_path / "hasil.xlsx")))]
        table = getattr(translated, "table", None)
    assert english_in("\n".join(shown)) == []
    assert repr(english) != shown[0]
    if table is not None:
        assert list(table) == list(english.table)
        names = [name for name in table if name != "conclusion"]  # which holds sentences
        pd.testing.assert_frame_equal(table[names], english.table[names])


def lab(folder, *words):
    return cli.main(["lab", str(folder), "--copy-only", *words])


def chapters_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}


@pytest.mark.parametrize("has_record", [True, False])
def test_a_folder_keeps_its_language_through_an_update(has_record, tmp_path, monkeypatch, capsys):
    folder, name = tmp_path / "kerja", "02_moving_averages.ipynb"
    assert lab(folder, "--language", "id") == 0
    assert chapters_in(folder) == chapters_in(notebooks_folder("id"))
    assert (folder / "data/penumpang.csv").exists()
    if not has_record:
        (folder / copies.RECORD).unlink()
    newer = shutil.copytree(notebooks_folder("id"), tmp_path / "newer")
    text = (newer / name).read_text(encoding="utf-8")
    (newer / name).write_text(text.replace("# 02 ", "# 02. "), encoding="utf-8")
    monkeypatch.setattr(copies, "notebooks_folder", {"id": newer}.get)
    assert lab(folder, "--update") == 0
    assert chapters_in(folder) == chapters_in(newer)
    assert f"{name} sudah diperbarui." in capsys.readouterr().out
    assert ts.language() == "en"


@pytest.mark.parametrize(("own", "asked"), [("en", "id"), ("id", "en")])
def test_a_folder_is_never_mixed_or_changed_into_another_language(own, asked, tmp_path, capsys):
    assert lab(tmp_path, *([] if own == "en" else ["--language=id"])) == 0
    assert not (tmp_path / "id").exists()
    assert lab(tmp_path, "--language", asked, "--update") == 1
    assert (
        cli.main(["slides", "--from", str(tmp_path), "--out", str(tmp_path / "o"), "--language", asked]) == 1
    )
    assert capsys.readouterr().err.count(f"--language {own}") == 2
    assert chapters_in(tmp_path) == chapters_in(notebooks_folder(own))


def test_a_new_kernel_speaks_its_folders_language(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(cli, "_run_until_stopped", lambda _: started.append(cli.lab_environment()))
    cli.main(["lab", str(tmp_path), "--language", "id"])
    code = f"exec(open({started[0]['PYTHONSTARTUP']!r}).read()); import tslab; print(tslab.language())"
    assert subprocess.check_output([sys.executable, "-c", code], env=started[0], text=True).strip() == "id"


@pytest.fixture
def roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("kelas.csv").write_text(f"NIM,Nama\n{SITI},Siti Aminah\n{BUDI},Budi Santoso\n", encoding="utf-8")
    return ["--students", "kelas.csv"]


def cells_of(path):
    return [
        cell
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.values
        for cell in row
        if cell is not None
    ]


def test_hand_ins_in_either_language_get_the_same_marks(roster, tmp_path, capsys):
    """Each student answers 2.1 and 2.8 rightly, and 2.3 wrongly."""
    Path("in").mkdir()
    for student, language in (SITI, "en"), (BUDI, "id"):
        classes.table_of(student).to_excel(f"{student}.xlsx")
        answers = {
            "2.1": "q1.check(q1.data.tail(4).mean())",
            "2.3": "q3.check(-1)",
            "2.8": f'q8.check("{student}.xlsx")',
        }
        notebook = json.loads((notebooks_folder(language) / classes.NAME).read_bytes())
        notebook = classes.typed(student, answers, notebook)
        first = next(cell for cell in notebook["cells"] if classes.source(cell).startswith("student ="))
        first["source"] += f"\nts.language({language!r})"
        Path(f"in/{student}.ipynb").write_text(
            json.dumps(classes.run([notebook], tmp_path)[0]), encoding="utf-8"
        )
    for language in "en", "id":
        words = ["grade", "in", "--chapter", "2", "--out", f"{language}.xlsx", "--feedback", language]
        capsys.readouterr()
        assert cli.main([*words, "--exercises", "2.1", "2.3", "2.8", *roster, "--language", language]) == 0
        head, *rows = openpyxl.load_workbook(f"{language}.xlsx").worksheets[0].values
        marks = {row[0]: [row[head.index(id)] for id in ("2.1", "2.3", "2.8")] for row in rows}
        assert marks == {SITI: [1, 0, 1], BUDI: [1, 0, 1]}
    assert english_in("\n".join([capsys.readouterr().out, *map(str, cells_of("id.xlsx"))])) == []
    assert [english_in_html(page.read_text(encoding="utf-8")) for page in Path("id").glob("*.html")] == [
        [],
        [],
    ]


def test_a_key_has_the_same_numbers(roster):
    for language in "en", "id":
        assert cli.main(["key", "2", "--out", f"{language}.xlsx", *roster, "--language", language]) == 0
    english, translated = (
        [c for c in cells_of(f"{name}.xlsx") if not isinstance(c, str)] for name in ("en", "id")
    )
    assert len(english) > 20
    assert translated == english
    assert english_in("\n".join(map(str, cells_of("id.xlsx")))) == []


def test_papers_and_quizzes_are_in_indonesian(roster, capsys):
    assert cli.main(["paper", "midterm", "final", "2", "--out", "uts", *roster, "--language", "id"]) == 0
    assert cli.main(["quiz", "2", "7", "--variants", "1", "--out", "kuis.xml", "--language", "id"]) == 0
    pages = [path.read_text(encoding="utf-8") for path in Path("uts").glob("*.html")]
    pages += [text.text or "" for text in ElementTree.parse("kuis.xml").iter("text")]
    assert len(pages) > 20
    assert [found for page in pages for found in english_in_html(page)] == []
    assert english_in(capsys.readouterr().out) == []
