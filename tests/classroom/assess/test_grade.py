import csv
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
from bs4 import BeautifulSoup

import tslab as ts
from tests.classroom.assess.classes import (
    CELLS,
    IDS,
    NAME,
    ROOT,
    class_of_80,
    released,
    run,
    sheet_rows,
    shipped,
    source,
    table_of,
    typed,
)
from tslab import cli
from tslab.classroom.assess import handins

MIME = "application/vnd.tslab.answers+json"
RELEASED = ROOT / "tests/classroom/released"
SITI, BUDI = "G1401231001", "G1401231002"
ENGLISH = "Identifier,Full name,Grade,Maximum Grade,Last modified (grade),Feedback comments"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text(f"NIM,Nama\n{SITI},Siti Aminah\n{BUDI},Budi Santoso\n", encoding="utf-8")


def command(source, *more, chapter=2):
    return cli.main(
        [
            "grade",
            str(source),
            "--chapter",
            str(chapter),
            "--students",
            "roster.csv",
            "--out",
            "g.xlsx",
            *more,
        ]
    )


def zipped(files, packing=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", packing) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def grade(files, *more, chapter=2):
    """The totals by id, and the problems."""
    Path("in.zip").write_bytes(zipped(files))
    assert command("in.zip", "--overwrite", *more, chapter=chapter) == 0
    totals = {row["id"]: row["total"] for row in sheet_rows("g.xlsx", "Grades")}
    return totals, [
        (row["id"] or None, row["problem"]) for row in sheet_rows("g.xlsx", "Problems") if "id" in row
    ]


def notebook(student, answers=None, version=1):
    """As docs/class.md describes the format."""
    listed = [
        {"exercise": id, "variant": student, "answer": a} for id, a in (answers or {"2.7": "c"}).items()
    ]
    record = {"format": "tslab hand-in", "version": version, "student": student, "answers": listed}
    return json.dumps({"cells": [{"cell_type": "code", "source": "", "outputs": [{"data": {MIME: record}}]}]})


def book(student, id, variant, answer):
    entry = {"exercise": id, "variant": variant, "answer": answer, "state": "solved", "changed": "2026-12-25"}
    return json.dumps({"format": "tslab answers", "version": 1, "student": student, "answers": [entry]})


def folder(name, number):
    return f"{name}_{number}_assignsubmission_file/"


def csv_rows(name):
    return list(csv.reader(io.StringIO(Path(name).read_text(encoding="utf-8-sig"))))


def test_a_class_of_80_gets_every_mark_and_every_problem(tmp_path):
    everyone, nobodys = class_of_80(tmp_path)
    with Path("sheet.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [[f"Participant {s.number}", s.name, "", "100.00", "-", ""] for s in reversed(everyone)]
        csv.writer(file).writerows([ENGLISH.split(","), *rows])
    before = set(Path().rglob("*"))
    assert command("submissions.zip", "--moodle", "sheet.csv", "--feedback", "pages") == 0
    made = {path.parts[0] for path in set(Path().rglob("*")) - before}
    assert made == {"g.xlsx", "g-moodle.csv", "g-feedback.zip", "pages"}

    rows, problems = sheet_rows("g.xlsx", "Grades"), sheet_rows("g.xlsx", "Problems")
    assert list(rows[0])[:14] == ["id", "name", *IDS, "total"]
    uploaded = {row[1]: row[2] for row in csv_rows("g-moodle.csv")}
    with zipfile.ZipFile("g-feedback.zip") as archive:
        returned = {name: archive.read(name).decode() for name in archive.namelist()}
    for student, row in zip(everyone, rows, strict=True):
        marks = [mark for mark in student.marks.values() if mark is not None]
        assert (row["id"], row["name"]) == (student.id, student.name)
        assert {id: row[id] for id in IDS} == student.marks, student.id
        assert row["total"] == (pytest.approx(sum(marks)) if marks else None)
        assert {
            (p["problem"], p["exercise"] or None) for p in problems if p["id"] == student.id
        } == student.problems
        assert all(kind in row["problems"] for kind, _ in student.problems)
        assert uploaded[student.name] == (f"{sum(marks) / 11 * 100:.2f}" if len(marks) == 11 else "")
        page = Path("pages", f"feedback-{student.id}.html").read_text(encoding="utf-8")
        words = BeautifulSoup(page, "html.parser").main.text
        assert student.name in words
        assert (f"Total: {round(sum(marks), 2):g} of 11." if marks else "You have no marks yet.") in words
        assert words.count("G1401231") == 1
        if ("no hand-in", None) not in student.problems:
            assert returned[student.folder.replace("<b>", "-b-") + "feedback.html"] == page
    assert [(p["problem"], p["file"]) for p in problems if not p["id"]] == nobodys
    assert ["G1401231008" in p["what happened"] for p in problems if p["exercise"] == "2.4"] == [True]

    commonest = sheet_rows("g.xlsx", "Slips")[0]
    assert (commonest["exercise"], commonest["students"]) == (
        "2.2",
        sum(s.marks["2.2"] == 0.67 for s in everyone),
    )
    assert "factor 2/(m − 1)" in commonest["slip"]
    forged = next(
        a for a in sheet_rows("g.xlsx", "Answers") if (a["id"], a["exercise"]) == ("G1401231008", "2.3")
    )
    assert (forged["answer"], forged["feedback"][:8]) == ("-1", "Not yet.")
    cells = (cell for sheet in openpyxl.load_workbook("g.xlsx") for row in sheet for cell in row)
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_the_files_of_format_1_keep_their_marks():
    files = {name: (RELEASED / name).read_bytes() for name in ("hand_in_1.json", "answers_1.json")}
    grade({"a.ipynb": files["hand_in_1.json"]})
    marks = dict.fromkeys(IDS, 0) | {"2.1": 1, "2.2": 0.67, "2.8": 0.98}
    assert {id: sheet_rows("g.xlsx", "Grades")[0][id] for id in IDS} == marks
    assert "last window is missing" in sheet_rows("g.xlsx", "Answers")[-1]["feedback"]
    grade({"a.json": files["answers_1.json"]})
    assert [row["exercise"] for row in sheet_rows("g.xlsx", "Answers")] == ["2.1", "2.2", "2.7", "2.8"]
    assert sheet_rows("g.xlsx", "Grades")[0]["2.7"] == 1


# ── Whose a file is.


def test_a_google_drive_folder_is_read_by_content_and_by_the_id_inside():
    files = {
        "Tugas 2/Salinan 02_moving_averages": b"\xef\xbb\xbf" + notebook(SITI.lower()).encode(),
        "Tugas 2/kerja (1).zip": zipped(
            {"a/x.ipynb": notebook(BUDI), "a/.ipynb_checkpoints/x.ipynb": notebook(BUDI)}
        ),
        "Tugas 2/.ipynb_checkpoints/x.ipynb": notebook(SITI),
        "Tugas 2/soal.pdf": b"%PDF",
    }
    for name, content in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert command("in") == 0
    assert [(row["total"], row["problems"] or "") for row in sheet_rows("g.xlsx", "Grades")] == [
        (1, ""),
        (1, ""),
    ]


def test_a_whole_workbook_of_untouched_chapters_adds_no_problem():
    others = {
        f"{folder('Siti Aminah', 1)}{path.name}": path.read_bytes() for path in ROOT.glob("notebooks/0[0-3]*")
    }
    own = {
        f"{folder('Siti Aminah', 1)}mine.ipynb": notebook(SITI),
        f"{folder('Siti Aminah', 1)}t.xlsx": b"PK",
    }
    assert grade(others | own) == ({SITI: 1, BUDI: None}, [(BUDI, "no hand-in")])


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        (f"{folder('Budi Santoso', 2)}{NAME}", json.dumps(shipped()), "never run"),
        (f"{folder('Budi Santoso', 2)}{NAME}", json.dumps(released()), "never run"),
        (f"{folder('Budi Santoso', 2)}tugas.pdf", b"%PDF", "no notebook"),
        (f"{BUDI}_tugas2.ipynb", notebook(None), "missing id"),
        ("Budi Santoso - tugas.ipynb", "", "damaged file"),
        ("x.ipynb", notebook(BUDI, {"2.7": None}), "no answers"),
        ("x.ipynb", notebook(BUDI, {"3.7": "b"}), "other chapter"),
        ("budi santoso.ipynb", notebook(BUDI, version=2), "newer tslab"),
        ("x.json", book(BUDI, "2.1", SITI, "7"), "other numbers"),
    ],
    ids=range(9),
)
def test_a_problem_finds_its_student_and_is_no_zero(name, content, problem):
    assert grade({"a.ipynb": notebook(SITI), name: content}) == ({SITI: 1, BUDI: None}, [(BUDI, problem)])


def test_a_file_with_a_classmates_id_gives_its_sender_neither_marks_nor_feedback_of_that_classmate():
    Path("sheet.csv").write_text(
        f"{ENGLISH}\nParticipant 1,Siti Aminah,,11,-,\nParticipant 2,Budi Santoso,,11,-,\n", encoding="utf-8"
    )
    files = {
        f"{folder(name, k)}a.ipynb": notebook(SITI)
        for k, name in enumerate(["Siti Aminah", "Budi Santoso"], 1)
    }
    totals, problems = grade(files, "--moodle", "sheet.csv", "--feedback", "pages")
    assert totals == {SITI: 1, BUDI: None}
    assert problems == [
        (SITI, "another student's id"),
        (SITI, "two hand-ins"),
        (BUDI, "another student's id"),
    ]
    assert [row[2] for row in csv_rows("g-moodle.csv")[1:]] == ["", ""]
    with zipfile.ZipFile("g-feedback.zip") as archive:
        assert SITI not in archive.read(f"{folder('Budi Santoso', 2)}feedback.html").decode()


@pytest.mark.parametrize("heading", ["ID number", "Email address"])
def test_a_sender_whom_moodle_spells_otherwise_is_not_taken_for_the_owner_of_the_id(heading):
    rows = f"Participant 1,Siti Aminah,,11,-,,{SITI}\nParticipant 2,B. Santoso,,11,-,,{BUDI}\n"
    Path("sheet.csv").write_text(f"{ENGLISH},{heading}\n{rows}", encoding="utf-8")
    files = {f"{folder('B. Santoso', 2)}a.ipynb": notebook(SITI)}
    assert (SITI, "another student's id") in grade(files, "--moodle", "sheet.csv", "--feedback", "pages")[1]
    assert [row[2] for row in csv_rows("g-moodle.csv")[1:]] == ["", ""]
    with zipfile.ZipFile("g-feedback.zip") as archive:
        assert not [name for name in archive.namelist() if SITI in archive.read(name).decode()]
    assert grade({f"{folder('S. Aminah', 1)}a.ipynb": notebook(SITI)})[1] == [(BUDI, "no hand-in")]


def test_a_cell_that_failed_or_was_changed_is_told_of_with_its_cause(tmp_path):
    ts.exercise("2.8", SITI).worksheet("blank.xlsx")
    mean = ts.exercise("2.1", SITI).data.iloc[-4:].mean()
    code = {
        "2.1": "q1.check(-1)",
        "2.2": 'ts.exercise("2.2", student).check(A=A9)',
        "2.3": 'q = ts.exercise("2.3", student)\nq.check(12,5%)',
        "2.6": 'q = ts.exercise("2.6", student)\nq.check(...)',
        "2.7": 'q7.check("c")',
        "2.8": 'q8.check("blank.xlsx")',
        "2.9": "q9.check(1, one=2)",
    }
    mine, his = run([typed(SITI, code), typed(BUDI, {"2.1": "q1.check(rata)"})], tmp_path)
    for cell in his["cells"]:  # Run All stops at the error, and leaves tslab's tip under it
        cell["outputs"] = cell["outputs"] if "rata" in source(cell) and "outputs" in cell else []
    mine = typed(
        SITI, {"2.1": f"q1.check({mean})", "2.11": "def f(y):\n    y\n    return ...\nq11.check(f)"}, mine
    )
    assert grade({"a.ipynb": json.dumps(mine), "b.ipynb": json.dumps(his)})[0] == {SITI: 1, BUDI: None}
    told = {
        row["exercise"] or "": (row["problem"], row["what happened"])
        for row in sheet_rows("g.xlsx", "Problems")
    }
    expected = {
        "2.1": ("answer not run", "As typed, it would earn 1 of 1."),
        "2.2": ("answer not run", "NameError"),
        "2.3": ("answer not run", "SyntaxError"),
        "2.9": ("answer not read", "Do not mix"),
        "2.11": ("answer not run", "not run after that"),
        "": ("never run", "NameError"),
    }
    assert {id: (kind, expected[id][1] in text) for id, (kind, text) in told.items()} == {
        id: (kind, True) for id, (kind, _) in expected.items()
    }
    marks = sheet_rows("g.xlsx", "Grades")[0]
    assert [marks[id] for id in ("2.1", "2.2", "2.6", "2.8")] == [0, None, 0, 0]


# ── Marks.


def test_only_the_exercises_that_were_set_count():
    assert (
        grade({"a.ipynb": notebook(SITI, {"2.7": "c", "2.3": 0})}, "--exercises", "2.7", "2.1")[0][SITI] == 1
    )
    row = sheet_rows("g.xlsx", "Grades")[0]
    assert (list(row)[2:5], row["out of"]) == (["2.7", "2.1", "total"], 2)


def test_a_question_of_a_paper_has_the_marks_of_its_parts():
    first, seventh = (
        json.loads(json.dumps(ts.exercise(id, SITI).question.answer)) for id in ("20.1", "20.7")
    )
    answers = {"20.1": first | {"MAE_smoothing": -1, "beats": None}, "20.7": seventh}
    grade({"a.ipynb": notebook(SITI, answers)}, "--exercises", "midterm", chapter=20)
    row = sheet_rows("g.xlsx", "Grades")[0]
    assert (row["20.1"], row["20.7"], row["out of"]) == (15 - 5 - 1, 12, 100)


def test_a_comma_in_the_books_table_is_a_decimal_mark():
    table = table_of(None)
    columns = {
        "t": list(table.index),
        "y": list(table["y"]),
        "S1": [None, f"{table['S1'][2]:.3f}".replace(".", ",")] + [None] * 7,
    }
    assert grade({"a.json": book(SITI, "2.8", None, columns)})[0][SITI] == round(1 / CELLS, 2)


# ── Files that are bad.


@pytest.mark.parametrize(
    "content",
    [
        "[" * 100_000,
        '{"cells": 5}',
        '{"cells": [{"outputs": [{"data": {"' + MIME + '": []}}]}]}',
        "null",
        b"\xff\xfe\x00",
        notebook(BUDI).replace('"variant"', '"other"'),
    ],
    ids=range(6),
)
def test_a_damaged_file_stops_no_other(content):
    files = {"Budi Santoso.ipynb": content, "z.ipynb": notebook(SITI)}
    assert grade(files) == ({SITI: 1, BUDI: None}, [(BUDI, "damaged file")])


@pytest.mark.parametrize(
    "answer", ["table.xlsx", {"sheets": "table.xlsx"}, {"sheets": [{}]}, "x" * 300_000], ids=range(4)
)
def test_a_stored_answer_never_names_a_file_to_open(answer):
    table_of(SITI).to_excel("table.xlsx")
    files = {
        "a.ipynb": notebook(SITI, {"2.7": "c", "2.8": answer}),
        "b.json": book(BUDI, "2.8", BUDI, answer),
    }
    assert grade(files) == ({SITI: 1, BUDI: None}, [(SITI, "damaged file"), (BUDI, "damaged file")])
    assert sheet_rows("g.xlsx", "Grades")[0]["2.8"] is None


def test_a_students_text_stays_text():
    texts = ["=HYPERLINK(1)", "<script>a</script>$x$", "a\x00\ud800b"]
    answers = {"2.1": texts[0], "2.2": {texts[1]: 1, texts[2]: 2}, "2.11": {"results": [texts[1]] * 5}}
    grade(
        {"../../<i>.ipynb": notebook(SITI, answers), "/x\x01.ipynb": notebook("=1+1")}, "--feedback", "pages"
    )
    assert [row["answer"] for row in sheet_rows("g.xlsx", "Answers")][:2] == [
        texts[0],
        f"{texts[1]}=1, a ?b=2",
    ]
    assert not [
        c for sheet in openpyxl.load_workbook("g.xlsx") for row in sheet for c in row if c.data_type == "f"
    ]
    page = BeautifulSoup(Path("pages", f"feedback-{SITI}.html").read_text(encoding="utf-8"), "html.parser")
    assert (page("script"), page.text.count(texts[1])) == ([], 3)
    assert sorted(map(str, Path().iterdir())) == ["g.xlsx", "in.zip", "pages", "roster.csv"]


def test_what_is_too_large_or_oddly_packed_is_not_read(monkeypatch):
    monkeypatch.setattr(handins, "LARGEST_FILE", 100_000)
    files = {
        "a.ipynb": notebook(SITI),
        "b.ipynb": notebook(BUDI) + " " * 100_000,
        "c.zip": zipped({f"{k}.txt": "" for k in range(501)}),
        "d.zip": zipped({"d.ipynb": notebook(BUDI)}, zipfile.ZIP_BZIP2),
        "e.zip": zipped({"deeper.zip": zipped({"e.ipynb": notebook(BUDI)})}),
    }
    totals, problems = grade(files)
    assert totals == {SITI: 1, BUDI: None}
    assert [kind for _, kind in problems] == ["no hand-in", "too large", "too large", "damaged file"]


def test_a_link_in_a_folder_is_not_followed():
    Path("in").mkdir()
    Path("outside.ipynb").write_text(notebook(SITI), encoding="utf-8")
    Path("in/a.ipynb").symlink_to(Path("outside.ipynb").absolute())
    assert command("in") == 0
    assert [row["total"] for row in sheet_rows("g.xlsx", "Grades")] == [None, None]


@pytest.mark.parametrize(
    ("content", "more", "advice"),
    [
        (zipped({"a.ipynb": notebook(SITI)})[:-30], [], "not a whole zip file"),
        (zipped({}), [], "holds no files"),
        (zipped(dict.fromkeys(map(str, range(10_001)), "")), [], "more than 10,000 files"),
        (zipped({"a": ""}), ["--exercises", "3.1"], "not in chapter 2"),
        (zipped({"a": ""}), ["--moodle", "roster.csv"], "not Moodle's grading worksheet"),
        (zipped({"a": ""}), ["--moodle", "none.csv"], "none.csv"),
        (zipped({"a": ""}), ["--feedback", "roster.csv"], "is a file"),
    ],
    ids=range(7),
)
def test_a_bad_request_is_explained_and_writes_nothing(content, more, advice, capsys):
    Path("in.zip").write_bytes(content)
    assert command("in.zip", *more) == 1
    assert advice in capsys.readouterr().err
    assert sorted(map(str, Path().iterdir())) == ["in.zip", "roster.csv"]


def test_the_grades_are_replaced_only_on_request(capsys):
    grade({"a.ipynb": notebook(SITI)})
    Path("g.xlsx").write_bytes(b"edited")
    assert command("in.zip") == 1
    assert "--overwrite" in capsys.readouterr().err
    assert Path("g.xlsx").read_bytes() == b"edited"


# ── Moodle's worksheet.


def test_a_blind_indonesian_worksheet_is_filled_by_participant_with_its_own_decimal_sign():
    headings = "Tanda pengenal,Nilai,Nilai maksimum,Terakhir diubah (nilai),Teks daring"
    rows = 'Peserta12,,"50,00",-,"dua\nbaris"\nPeserta 1,"7,00","50,00",-,\nPeserta 3,,"50,00",-,\n'
    Path("sheet.csv").write_text(f"\ufeff{headings}\n{rows}", encoding="utf-8")
    files = {
        f"{folder('Peserta', 12)}a.ipynb": notebook(SITI),
        f"{folder('Peserta', 1)}a.ipynb": notebook(BUDI),
    }
    grade(files, "--moodle", "sheet.csv", "--exercises", "2.7", "2.1")
    expected = csv_rows("sheet.csv")
    expected[1][1] = "25,00"
    assert csv_rows("g-moodle.csv") == expected


@pytest.mark.parametrize(
    "text", [f"{ENGLISH}\nParticipant 1,Siti,,,-,\n", "Identifier,Grade,Scale\nParticipant 1,,A\n"]
)
def test_a_worksheet_with_no_maximum_to_scale_to_is_refused(text, capsys):
    Path("sheet.csv").write_text(text, encoding="utf-8")
    assert command("roster.csv", "--moodle", "sheet.csv") == 1
    assert "grade type to Point" in capsys.readouterr().err


def test_the_worksheet_of_another_assignment_gives_nobody_a_classmates_grade(capsys):
    rows = "Participant 2,Siti Aminah,,11,-,Bagus\nParticipant 1,Dewi Lestari,,11,-,\n"
    Path("sheet.csv").write_text(f"{ENGLISH}\n{rows}", encoding="utf-8")
    files = {
        f"{folder('Siti Aminah', 1)}a.ipynb": notebook(SITI),
        f"{folder('Budi Santoso', 2)}a.ipynb": notebook(BUDI, {"2.7": "a"}),
    }
    grade(files, "--moodle", "sheet.csv")
    assert [(row[2], row[5]) for row in csv_rows("g-moodle.csv")[1:]] == [("1.00", "Bagus"), ("", "")]
    said = capsys.readouterr().out
    assert "class list: Dewi Lestari." in said
    assert f"have marks, but no row: {BUDI}." in said


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_chapter_as_it_is_shipped_holds_no_answer_and_ends_with_what_would_be_handed_in(path):
    (found,) = handins.read_handins(path)
    assert (found.fault, found.ids, found.typed, found.is_old) == (None, [], {}, False)
    if path.name[:2] not in ("00", "18"):
        last = [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"][-1]
        assert "Your student id is missing." in "".join(last["outputs"][0]["data"]["text/plain"])
