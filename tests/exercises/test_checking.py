import pandas as pd
import pytest

import tslab as ts
from tslab.exercises.answers import judge
from tslab.exercises.question import Question


def question(answer, **more):
    return Question(text="", answer=answer, hint="", solution=[], **more)


@pytest.mark.parametrize("given", [7.33, 7.333, 22 / 3, "7,33", " 7.33 ", pd.Series([7.3333])])
def test_honest_rounding_is_accepted(given):
    assert judge(question(22 / 3), given).correct


@pytest.mark.parametrize("given", [7, 7.3, 7.34, -7.33, "seven", [7.33, 7.33], True, float("nan")])
def test_other_answers_are_attempted_and_wrong(given):
    verdict = judge(question(22 / 3), given)
    assert verdict.attempted
    assert not verdict.correct


def test_cutting_digits_is_told_apart_from_a_wrong_method():
    assert "round instead of cutting" in judge(question(17 / 3), 5.66).message
    assert "not right" in judge(question(17 / 3), 6.5).message


def test_the_faulty_part_of_a_named_answer_is_pointed_out():
    verdict = judge(question({"SSE": 12.5, "F": [1.0, 2.0]}), {"sse": 12.5, "F": [1, 3]})
    assert verdict.message.startswith("Value 2 of F is not right")
    assert "F is still missing" in judge(question({"SSE": 12.5, "F": 1.0}), {"SSE": 12.5, "F": ...}).message


def test_the_class_version_of_2_1_is_the_mean_of_the_last_four_profits():
    assert ts.exercise("2.1").check((8 + 7 + 8 + 7) / 4).correct


def test_a_student_gets_own_numbers_however_the_id_is_typed():
    own = ts.exercise("2.1", "g1401231001 ")
    assert own.data.equals(ts.exercise("2.1", "G1401231001").data)
    assert not own.data.equals(ts.exercise("2.1").data)
    assert not ts.exercise("2.1", "00123").data.equals(ts.exercise("2.1", "123").data)
    assert own.check(own.data.iloc[-4:].mean()).correct


def test_a_student_id_stays_text():
    assert "<IMG" not in ts.exercise("2.1", "<img src=x>")._repr_markdown_()


@pytest.mark.parametrize(
    ("id", "words"), [(2.1, "in quotes"), ("2.99", "2.1, 2.2"), ("40.1", "no exercises")]
)
def test_an_unknown_exercise_is_explained(id, words):
    with pytest.raises(ValueError, match=words):
        ts.exercise(id)


def test_a_table_exercise_is_done_only_when_its_table_is_whole(tmp_path):
    exercise = ts.exercise("2.8", "G1401231001")
    table = ts.double_moving_average(exercise.data, 2).table.round(2)
    assert not exercise.check(exercise.worksheet(tmp_path / "blank.xlsx")).attempted
    part = exercise.check(S1=table["S1"].tolist())
    assert (part.correct, part.attempted, part.first_error) == (False, True, None)
    assert "Still blank" in part.message
    table.to_csv(tmp_path / "mine.csv")
    assert exercise.check(tmp_path / "mine.csv").correct
    assert "2/(m − 1)" in exercise.check(table.assign(B=table["S1"] - table["S2"])).message
    assert "needs a table" in exercise.check(7.5).message
