"""What `check` saves with its verdict, and the marks that part of an answer earns."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tests.classroom.assess.classes import CELLS, table_of
from tslab.classroom.exercises import chapter_numbers, questions, record
from tslab.classroom.exercises.answers import judge
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Convention, Question, Slip
from tslab.classroom.exercises.stored import MIME, mark
from tslab.fits.result import Worked


@pytest.fixture(autouse=True)
def fresh_kernel(monkeypatch):
    monkeypatch.setattr(record, "_since_start", {})


def saved(shown):
    """Jupyter sorts the keys, and a browser writes 2.0 as 2."""
    text = json.dumps(shown._repr_mimebundle_()[MIME], sort_keys=True, allow_nan=False)
    return json.loads(
        text, parse_float=lambda number: int(f) if (f := float(number)).is_integer() and abs(f) < 1e21 else f
    )


def again(exercise, verdict):
    (entry,) = saved(verdict)["answers"]
    assert (entry["exercise"], entry["variant"]) == (exercise.id, exercise.student)
    return mark(exercise.question, entry["answer"])


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_a_right_answer_is_right_again_after_it_was_saved(chapter):
    for exercise in (ts.exercise(id, "g77") for id in questions(chapter)):
        right = exercise.question.answer
        given = (
            right.table
            if isinstance(right, Worked)
            else right.solution
            if isinstance(right, Program)
            else right
        )
        assert again(exercise, exercise.check(given)).correct, exercise.id
        if isinstance(right, dict) and len(right) > 1 and not exercise.question.marks:
            partial = again(exercise, exercise.check(**dict(list(right.items())[1:])))
            assert partial.part_marks == pytest.approx(1 - 1 / len(right)), exercise.id


def test_a_table_is_saved_with_its_cells_in_whatever_form_it_came(tmp_path):
    exercise, table = ts.exercise("2.8", "G1"), table_of("G1")
    table.loc[9, "error"] = 9.5
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        pd.DataFrame({"day": pd.date_range("2026-01-01", periods=2), "ok": True}).to_excel(
            book, sheet_name="notes"
        )
        table.to_excel(book, sheet_name="m = 2")
    table.to_csv(tmp_path / "commas.csv", sep=";", decimal=",")
    by_month = table.set_axis(pd.period_range("2026-01", periods=9, freq="M"))
    for given in table, by_month, table.to_dict(), table.to_dict("list"), *tmp_path.iterdir():
        verdict = exercise.check(given)
        later = again(exercise, verdict)
        assert later.first_error == verdict.first_error == (9, "error")
        assert later.part_marks == pytest.approx(1 - 1 / CELLS)


def test_a_cell_that_only_follows_from_a_slip_earns_half():
    table = table_of("G1")
    table.loc[9, "forecast"] += 5
    table.loc[9, "error"] -= 5
    assert ts.exercise("2.8", "G1").check(table).part_marks == pytest.approx(1 - 1.5 / CELLS)
    assert ts.exercise("2.8", "G1").check({"S1": ["many"] * 9}).part_marks == 0


@pytest.mark.parametrize(
    "function",
    [lambda y, m: [math.nan, math.inf], lambda y, m: 1 / 0, lambda y, m: None, lambda y, m: "S", 5],
)
def test_a_function_is_saved_as_what_it_returned(function):
    exercise = ts.exercise("2.11", "G1")
    verdict = exercise.check(function)
    assert verdict.message.startswith(again(exercise, verdict).message)
    assert not verdict.correct


@pytest.mark.parametrize(
    "given", [np.float32(7.5), pd.Series([7.5]), "7,5", iter([7.5]), math.nan, {7.5}, True, len], ids=range(8)
)
def test_any_answer_can_be_saved_and_is_marked_alike(given):
    exercise = ts.exercise("2.1")
    verdict = exercise.check(given)
    assert verdict.message.startswith(again(exercise, verdict).message)


def test_an_answer_that_is_too_large_to_save_says_so():
    verdict = ts.exercise("2.1").check(list(range(90_000)))
    assert "would not be handed in" in repr(verdict)
    assert saved(verdict)["answers"][0]["answer"] is None


def question(**more):
    return Question(
        text="", hint="", solution=[], answer={"a": 10.0, "b": [1.0, 2.0, 3.0], "c": "yes"}, **more
    )


@pytest.mark.parametrize(
    ("given", "share"),
    [
        ({"a": 10}, 1 / 3),
        ({"b": [1, ..., 3], "c": "ya"}, 2 / 9 + 1 / 3),
        ({"a": 9, "b": [1, 2], "c": "no"}, 0),
    ],
)
def test_parts_count_alike_and_so_do_the_values_of_a_list(given, share):
    assert judge(question(), given).part_marks == pytest.approx(share)


def test_no_slip_earns_marks_even_when_the_verdict_names_another():
    slips = [Slip({"a": 10.2}, "First."), Slip({"b": [5.0, 2.0, 3.0]}, "Second.")]
    verdict = judge(question(slips=slips, tolerance=0.5), {"a": 10.2, "b": [5, 2, 3], "c": "yes"})
    assert verdict.part_marks == pytest.approx(2 / 9 + 1 / 3)
    assert "Second." in verdict.slips


def test_another_convention_earns_its_part_marks():
    other = Convention({"a": 20.0, "b": [2.0, 4.0, 6.0]}, "")
    verdict = judge(question(conventions=[other]), {"a": 20, "b": [2, 4, 6], "c": "no"})
    assert verdict.part_marks == pytest.approx(2 / 3)


def test_the_last_cell_lists_and_carries_the_best_answers_of_its_student():
    for student, answer in ("G1", "a"), ("G1", "c"), ("G1", "b"), ("G2", "d"):
        ts.exercise("2.7", student).check(answer)
    ts.exercise("2.2", "G1").check(A=1.5)
    shown = ts.progress(2, "g1")
    assert saved(shown)["student"] == "G1"
    assert {entry["exercise"]: entry["answer"] for entry in saved(shown)["answers"]} == {
        "2.2": {"A": 1.5},
        "2.7": "c",
    }
    assert all(words in repr(shown) for words in ("To hand in: 2 of 11 answers.", "A=1.5", "student G1"))
    assert "id is missing" in repr(ts.progress(2))
    assert "Nothing to hand in yet." in repr(ts.progress(2, "G3"))
