import json
import re
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_file
from bs4 import BeautifulSoup

import tslab as ts
from tests.classroom.assess.classes import sheet_rows
from tests.classroom.publish.notebooks import prose, save
from tools.messages import _OPTIONS, KEYWORDS
from tslab.classroom import assess
from tslab.classroom.exercises import chapter_numbers, questions
from tslab.classroom.publish import chapters, pages, slides
from tslab.classroom.publish.book import write_book
from tslab.classroom.publish.exercises import _boxes
from tslab.core.speech import speaking

SCRIPTS = sorted(pages._ASSETS.glob("scripts/*.js"))
GLOSSARY = "| Indonesia | Inggris | Arti |\n|---|---|---|\n| rentang | window | a |\n| tren | trend | b |"
WHY = "<details><summary><b>Mengapa.</b> Klik di sini.</summary>\n\nTertinggal.\n\n</details>"


@pytest.fixture(autouse=True)
def in_indonesian(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text("NIM,Nama\nG1401,<b>Siti\n", encoding="utf-8")
    with speaking("id"):
        yield


def read(path):
    return BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser")


def yes_or_no():
    """An exercise with such a part, and that part's name."""
    for id in (id for chapter in chapter_numbers() for id in questions(chapter)):
        if isinstance(answer := ts.exercise(id).question.answer, dict):
            for name, part in answer.items():
                if isinstance(part, str) and part in ("yes", "no"):
                    return ts.exercise(id), name
    raise AssertionError


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.name)
def test_a_page_embeds_the_very_messages_that_the_catalogue_has_for_a_script(path):
    code = path.read_text(encoding="utf-8")
    found = [message for _, message, _, _ in extract_from_file("javascript", path, KEYWORDS, (), _OPTIONS)]
    assert set(pages.translations(code)) == {f for m in found for f in ([m] if isinstance(m, str) else m)}
    assert path.name == "page.js" or not re.search(r'\bsay(_count)?\(\s*[^"\s]', code)


def test_an_english_page_embeds_no_translations():
    assert '"Not yet.": "Belum tepat."' in pages.scripts("book.js")
    with speaking("en"):
        assert "translations =" not in pages.scripts("book.js")


def test_the_book_and_a_deck_read_an_indonesian_chapter_and_say_who_translated_it(tmp_path):
    save(tmp_path / "in/00_start_here.ipynb", prose("# 00 Mulai"), prose(WHY), prose(GLOSSARY, "skip"))
    (chapter,) = chapters.find_chapters(folder=tmp_path / "in")
    contents, _, glossary = map(read, write_book([chapter], tmp_path / "out"))
    rows = [[cell.text for cell in row.select("th, td")][:2] for row in glossary.select("tr")]
    assert rows == [["Indonesia", "Inggris"], ["rentang", "window"], ["tren", "trend"]]
    deck = BeautifulSoup(slides.deck(chapter), "html.parser")
    assert deck.select(".slide")[1].p.text == "Mengapa. Tertinggal."
    for page, place in (contents, "main"), (deck, "#keys"):
        assert page.html["lang"] == "id"
        assert "belum diperiksa dosen" in page.select_one(place).text


def test_the_book_shows_an_indonesian_word_and_saves_the_english_one():
    exercise, name = yes_or_no()
    options = BeautifulSoup("".join(_boxes(exercise.question)), "html.parser").select(f"[name={name}] option")
    assert [(option["value"], option.text) for option in options[1:]] == [("yes", "ya"), ("no", "tidak")]


@pytest.mark.parametrize("words", [{"yes": "yes", "no": "no"}, {"yes": "ya", "no": "tidak"}])
def test_a_word_in_either_language_earns_the_same_mark_in_either_language(words):
    exercise, name = yes_or_no()
    right = exercise.question.answer[name]
    entry = {"exercise": exercise.id, "variant": None, "answer": {name: words[right]}}
    record = {"format": "tslab answers", "version": 1, "student": "G1401", "answers": [entry]}
    Path("a.json").write_text(json.dumps(record), encoding="utf-8")
    marks = []
    for language, sheet in ("en", "Grades"), ("id", "Nilai"):
        with speaking(language):
            chapter, inputs = exercise.id.partition(".")[0], (Path("roster.csv"), None)
            assess.make_grades(Path("a.json"), chapter, None, *inputs, Path("g.xlsx"), True, None, Path("f"))
        marks.append(sheet_rows("g.xlsx", sheet)[0][exercise.id])
    assert marks[0] == marks[1] > 0
    feedback = read("f/feedback-G1401.html")
    assert feedback.select_one(".given code").text == f"{name}={'ya' if right == 'yes' else 'tidak'}"
    assert feedback.select_one("main b").text == "<b>Siti"


def test_a_title_stays_escaped_inside_a_message():
    assess.make_papers(["2.1"], Path("roster.csv"), None, None, "<i>UTS {x}", Path("p"))
    assert read("p/marker.html").h1.text == "<i>UTS {x}: pegangan penilai"
