import pytest

import tslab as ts
from tslab.classroom.exercises import progress, record


@pytest.fixture(autouse=True)
def fresh_kernel(monkeypatch):
    monkeypatch.setattr(record, "_since_start", {})


def test_solved_tried_and_untouched_exercises_are_told_apart():
    ts.exercise("2.1").check(7.5)
    ts.exercise("2.3").check(-1)
    ts.exercise("2.7").check("...")
    shown = progress(2)
    assert shown.solved == ["2.1"]
    assert (shown.states["2.3"], shown.states["2.7"]) == ("tried, not yet right", "not attempted")
    assert "Chapter 2: 1 of" in repr(shown)
    assert "Chapter 2: 1 of" in shown._repr_html_()


def test_a_later_wrong_answer_does_not_undo_a_right_one():
    for answer in 1, 7.5, 2:
        ts.exercise("2.1").check(answer)
    assert progress("02").solved == ["2.1"]


def test_each_student_has_an_own_record():
    ts.exercise("2.7", "g01").check("c")
    assert progress(2, " G01").solved == progress(2).solved == ["2.7"]
    assert progress(2, "G02").solved == []


@pytest.mark.parametrize("chapter", [40, "two", 2.1, None])
def test_an_unknown_chapter_is_explained(chapter):
    with pytest.raises(ValueError, match=r"[Cc]hapter"):
        progress(chapter)


def test_only_a_table_exercise_has_a_worksheet(tmp_path):
    with pytest.raises(ValueError, match="does not ask for a table"):
        ts.exercise("2.1").worksheet(tmp_path / "sheet.xlsx")
    assert not list(tmp_path.iterdir())


def test_an_id_that_is_set_too_late_is_explained():
    question = ts.exercise("2.1", None)
    for shown in question, question.check(7.5):
        assert "holds the class's numbers" in " ".join(repr(shown).split())
        assert "run the question's cell again" in " ".join(repr(shown).split())
    ts.exercise("2.3", "G02").check(1)
    shown = progress(2, "G01")
    assert shown.solved == []
    assert shown.states["2.1"] == "answered for the class's numbers"
    assert shown.states["2.3"] == "answered under another id"
    assert "numbers of student G01" in " ".join(repr(shown).split())
    own = ts.exercise("2.1", "G01")
    assert "numbers of student G01" in own.check(own.data.iloc[-4:].mean()).message
    assert progress(2, "G01").solved == ["2.1"]


def test_a_question_that_is_the_same_for_all_still_counts_once_the_id_is_set():
    assert ts.exercise("2.7").check("c").message == "Well done."
    assert progress(2, "G01").solved == ["2.7"]
