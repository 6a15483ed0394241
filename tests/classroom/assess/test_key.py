import openpyxl
import pytest

import tslab as ts
from tslab import cli
from tslab.classroom.assess.roster import read_roster
from tslab.classroom.exercises import chapter_02, chapter_numbers, questions
from tslab.classroom.exercises.question import Question

TWO = {"007": "Siti Aminah", "G12": "Budi"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def roster(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "class.csv").write_bytes(text.encode(encoding))
    return read_roster(tmp_path / "class.csv", **options)


def key(tmp_path, text, *more, chapter=2):
    (tmp_path / "class.csv").write_text(text, encoding="utf-8")
    return cli.main(["key", str(chapter), "--students", "class.csv", "--out", "key.xlsx", *more])


def rows(sheet):
    headings, *others = openpyxl.load_workbook("key.xlsx")[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in others]


@pytest.mark.parametrize(
    "text",
    [
        "id,name\n007,Siti Aminah\nG12,Budi\n",
        "\ufeffDaftar hadir 2026;;\r\n;;\r\nNo.;Nama Mahasiswa;N.I.M.\r\n1;Siti Aminah; 007 \r\n;;\r\n2;Budi;g12\r\n",
        "First name\tSurname\tID number\tEmail\nSiti\tAminah\t007\ts1@x\nBudi\t\tG12\tb2@x\n",
        "1,007,Siti Aminah,P\n2,G12,Budi,L\n",
        "Kode,Siapa\n007,Siti Aminah\nG12,Budi\n",
        "007 Siti Aminah\nG12 Budi\n",
        'ID,NIM,Nama\n51,="007",Siti Aminah\nID,NIM,Nama\n52,\'G12,Budi\n,Jumlah: 2,\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_messy_rosters_give_the_same_students(text, encoding, tmp_path):
    assert roster(tmp_path, text, encoding).students == TWO


def test_a_bare_list_keeps_its_first_id_and_its_zeros(tmp_path):
    assert list(roster(tmp_path, "00123\n123\n0456\n").students) == ["00123", "123", "0456"]


def test_repeated_and_missing_ids_are_reported(tmp_path):
    found = roster(tmp_path, "nim,nama\n007,Siti Aminah\nG12,Budi\n007,Ani\n,Dewi\n")
    assert found.students == TWO
    assert 'Row 4 repeats the id 007, which is listed once. It is "Ani"' in " ".join(found.notes)
    assert "Row 5 has no id, and was left out: Dewi" in found.notes


def test_every_class_in_a_workbook_is_read_and_lost_zeros_are_warned_of(tmp_path):
    book = openpyxl.Workbook()
    for title, id in ("A", "007"), ("B", 1401231001):
        sheet = book.create_sheet(title)
        sheet.append(["NIM"])
        sheet.append([id])
    book.save(tmp_path / "class.xlsx")
    found = read_roster(tmp_path / "class.xlsx")
    assert list(found.students) == ["007", "1401231001"]
    assert "leading zeros" in found.notes[-1]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("nim,nama\n", "no student"),
        ("nim\n1.40123E+11\n", "rounded"),
        ("11,71\n15,90\n", "--column"),
    ],
)
def test_a_roster_that_cannot_be_trusted_is_refused(text, said, tmp_path, capsys):
    assert key(tmp_path, text) == 1
    assert said in capsys.readouterr().err
    assert not (tmp_path / "key.xlsx").exists()


@pytest.mark.parametrize("column", ["B", "Kode Baru"])
def test_the_column_can_be_named(column, tmp_path):
    assert list(roster(tmp_path, "lama,kode baru\n11,071\n15,090\n", column=column).students) == [
        "071",
        "090",
    ]


def test_the_key_holds_the_numbers_that_each_student_sees(tmp_path):
    assert key(tmp_path, 'id,name\n007,"=1+1"\n7,<r>Budi & Co</r>\n') == 0
    answers, data = rows("Answers"), rows("2.1 data")
    assert [(row["id"], row["name"]) for row in answers] == [("007", "=1+1"), ("7", "<r>Budi & Co</r>")]
    assert openpyxl.load_workbook("key.xlsx")["Answers"]["B2"].data_type == "s"
    for row, numbers in zip(answers, data, strict=True):
        values = list(numbers.values())[3:]
        assert values == ts.exercise("2.1", row["id"]).data.tolist()
        assert row["2.1"] == pytest.approx(sum(values[-4:]) / 4)
        assert ts.exercise("2.2", row["id"]).check(**{part: row[f"2.2 {part}"] for part in "ABF"}).correct
    assert rows("Questions")[0]["question"].startswith("By hand. Use a single moving average with m = 4 on")


def test_an_answer_that_is_a_whole_table_gets_its_own_sheet(tmp_path, monkeypatch):
    question = Question(text="", answer=ts.moving_average([1, 3, 8, 4], 2), hint="", solution=[])
    monkeypatch.setattr(chapter_02, "QUESTIONS", {"2.1": lambda draw: question})
    assert key(tmp_path, "007") == 0
    assert [(row["t"], row["S"]) for row in rows("2.1 table")] == [(1, None), (2, 2), (3, 5.5), (4, 6)]


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_every_chapter_has_a_key(chapter, tmp_path):
    assert key(tmp_path, "G1401231002", chapter=chapter) == 0
    (answers,) = rows("Answers")
    assert {heading.split()[0] for heading in answers} == {"id", "name", *questions(chapter)}
    assert None not in list(answers.values())[2:]


def test_a_key_is_replaced_only_when_asked_and_the_roster_never(tmp_path, capsys):
    (tmp_path / "key.xlsx").write_bytes(b"marks")
    assert key(tmp_path, "007") == 1
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "key.xlsx").read_bytes() == b"marks"
    assert key(tmp_path, "007", "--overwrite") == 0
    assert cli.main(["key", "2", "--students", "key.xlsx", "--out", "key.xlsx", "--overwrite"]) == 1
    assert "list of students itself" in capsys.readouterr().err


def test_the_key_holds_a_questions_printout_and_our_function(tmp_path, monkeypatch):
    chosen = {"2.1": questions(20)["20.5"], "2.2": questions(2)["2.11"]}
    monkeypatch.setattr(chapter_02, "QUESTIONS", chosen)
    assert key(tmp_path, "007") == 0
    paper = rows("Questions")[0]["question"]
    assert "Analysis of Variance" in paper
    assert "Student's t" in paper
    assert not {"*", "`"} & set(paper)
    assert rows("Answers")[0]["2.2"].startswith("def moving_means(y, m):")
