import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import tslab as ts
from tslab import cli

CLASS = {"G1401231001": "Siti Aminah", "G1401231002": "<script>Budi</script> $x$ *y*", '../A"</STYLE>3': ""}


@pytest.fixture(autouse=True)
def in_a_folder_with_a_roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{id}\t{name}\n" for id, name in CLASS.items())
    Path("class.csv").write_text(f"NIM\tNama\n{rows}", encoding="utf-8")


def paper(*words):
    assert cli.main(["paper", *words, "--students", "class.csv", "--out", "out"]) == 0
    papers, marker = (page(name).select("article") for name in ("papers.html", "marker.html"))
    return papers, marker[0], marker[1:]


def page(name):
    return BeautifulSoup(Path("out", name).read_text(encoding="utf-8"), "html.parser")


def data_of(article):
    return [float(cell.text) for cell in article.select(".tslab-table td")[1:]]


def test_each_student_gets_own_numbers_and_the_marker_their_answer_and_working():
    papers, overview, workings = paper("2.1")
    for student, own, row, working in zip(CLASS, papers, overview.select("tbody tr"), workings, strict=True):
        y = data_of(own)
        assert y == ts.exercise("2.1", student).data.tolist()
        assert [cell.text for cell in row("td")] == [student, f"{sum(y[-4:]) / 4:g}"]
        assert working.select_one(".key b").text == f"{sum(y[-4:]) / 4:g}"
        assert "Average the last four months" in working.text
        assert student in own.text
        assert "Average" not in own.text
    assert page("paper-G1401231002.html").select("article")[0].section == papers[1].section


def test_names_and_ids_stay_text_and_inside_the_folder():
    papers, _, workings = paper("2.1", "--title", "UTS <i>&")
    for article in papers[1], workings[1]:
        assert CLASS["G1401231002"] in article.text
        assert article.h1.text.startswith("UTS <i>&")
    assert not page("papers.html").select("script, i")
    assert page("papers.html").style.text.count("@top-right") == 3
    assert sorted(path.name for path in Path().iterdir()) == ["class.csv", "out"]
    assert len(list(Path("out").glob("paper-*.html"))) == 3


@pytest.mark.parametrize(
    ("name", "tables"), [("midterm", ["Student's t", "Durbin-Watson bounds"]), ("final", ["Chi-squared"])]
)
def test_a_whole_paper_has_seven_questions_100_marks_and_its_tables(name, tables):
    papers, _, workings = paper(name, "--secret", "kopi")
    for own, working in zip(papers, workings, strict=True):
        marks = [int(mark) for mark in re.findall(r"\[(\d+) marks\]", own.text)]
        assert (len(marks), sum(marks)) == (7, 100)
        assert "120 minutes" in own.text
        assert all(table in own.text for table in tables)
        assert [asked.text.strip() for asked in working.select(".asked")] == [
            re.sub(
                r"^Question \d+",
                "",
                section.text.removesuffix(f"{section.select_one('.boxes').text}\n").strip(),
            ).strip()
            for section in own("section")
        ]


def test_a_secret_hides_the_numbers_and_gives_the_same_again():
    def numbers(*secret):
        papers, overview, _ = paper("2.1", *secret)
        answers = [float(row("td")[1].text) for row in overview.select("tbody tr")]
        assert answers == [sum(data_of(own)[-4:]) / 4 for own in papers]
        return [tuple(data_of(own)) for own in papers]

    public, hidden, other = numbers(), numbers("--secret", "kopi"), numbers("--secret", "teh")
    assert len({*public, *hidden, *other}) == 9
    assert numbers("--secret", "kopi") == hidden
    assert not any("kopi" in path.read_text(encoding="utf-8") for path in Path("out").iterdir())


def test_a_secret_never_gives_a_student_the_version_of_their_own_id():
    Path("class.csv").write_text("NIM\n" + "".join(f"G{k}\n" for k in range(1000, 1080)), encoding="utf-8")
    public, hidden = paper("2.3", "2.7")[0], paper("2.3", "2.7", "--secret", "kopi")
    for before, own, row in zip(
        public, hidden[0], hidden[1].select("table")[1].select("tbody tr"), strict=True
    ):
        assert all(a.text != b.text for a, b in zip(before("section"), own("section"), strict=True))
        (right,) = (option.text for option in own("li") if "double moving average" in option.text)
        assert right.startswith(f"({row('td')[1].text})")


def test_a_table_is_printed_blank_and_long_data_whole(capsys):
    papers, _, workings = paper("2.8", "2.4", "2.11")
    table, weeks, function = papers[0]("section")
    y = ts.exercise("2.8", "G1401231001").data
    assert [float(cell.text) for cell in table.select("td:not(:first-child)") if cell.text] == y.tolist()
    assert f"{(y[1] + y[2]) / 2:g}" in workings[0].text
    sales = [float(cell.text) for cell in weeks.select("td:not(:first-child)")]
    assert sales == ts.exercise("2.4", "G1401231001").data.tolist()
    assert "def moving_means" in workings[0].text
    assert "def moving_means" not in function.text
    assert "need a computer, and their data are only printed: 2.4." in capsys.readouterr().out


def test_a_file_that_is_not_ours_is_left_alone(capsys):
    Path("out").mkdir()
    Path("out/marker.html").write_text("mine", encoding="utf-8")
    assert cli.main(["paper", "2.1", "--students", "class.csv", "--out", "out"]) == 1
    assert "was left alone" in capsys.readouterr().err
    assert [path.read_text(encoding="utf-8") for path in Path("out").iterdir()] == ["mine"]
