"""What a student is told about the function that they wrote."""

import numpy as np
import pandas as pd
import pytest

from tslab.classroom.exercises import Exercise, exercise
from tslab.classroom.exercises.programs import Program
from tslab.classroom.exercises.question import Question, Slip
from tslab.core.speech import speaking


def averages(y: list[float], m: int) -> list[float]:
    result: list[float] = []  # one for each whole window
    for end in range(m, len(y) + 1):
        result.append(sum(y[end - m : end]) / m)
    return result


def halves(y, m):
    return [value * m / 2 for value in averages(y, m)]


INPUTS = [([2, 4, 9], 2), (pd.Series([1.0, 2, 7, 4]), np.int64(3))]
PROGRAM = Program(averages, INPUTS, "S", lambda y, m: m)
EXERCISE = Exercise(
    "0.1",
    None,
    Question(text="Write it.", answer=PROGRAM, hint="", solution=[], slips=[Slip(halves, "Divide by m.")]),
    varies=False,
)


def destroys_its_input(y, m):
    result = averages(y, m)
    y.clear()
    return result


def runs_off_the_end(y, m):
    return [y[len(y)]]


def test_the_question_has_an_example_and_the_solution_has_plain_code():
    assert "`averages([2, 4, 9], 2)` returns `[3, 6.5]`" in repr(EXERCISE)
    assert "def averages(y, m):\n    result = []  # one for each whole window\n" in repr(EXERCISE.solution())


@pytest.mark.parametrize(
    "function",
    [
        destroys_its_input,
        lambda values, window: pd.Series(values).rolling(window).mean().dropna(),
        lambda y, m: np.round(averages(y, m), 4),
        lambda y, m: print(y) or tuple(averages(y, m)),
    ],
)
def test_right_functions_pass(function, capsys):
    assert EXERCISE.check(function).correct
    assert INPUTS[0][0] == [2, 4, 9]
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (halves, "averages([1, 2, 7, 4], 3). The first row that differs is t = 3, at position 0"),
        (halves, "your S is 5, and it should be 3.33333. Divide by m."),
        (lambda y, m: [3, 6.4], "t = 3, at position 1 of the list: your S is 6.4, and it should be 6.5"),
        (lambda y, m: [3, 6.5], "same list for every input"),
        (lambda y, m: averages(y, m)[:-1], "length 1, and must have length 2: from t = 2 to t = 3"),
        (lambda y, m: [None] * (m - 1) + averages(y, m), "your S is blank"),
        (lambda y, m: np.round(averages(y, m), 2), "Do not round"),
        (lambda y, m: [float("inf")] * 2, "your S is inf"),
        (lambda y, m: print(averages(y, m)), "returned nothing"),
        (lambda y, m: 6.5, "must return a list"),
        (lambda y, m: ["3", "6.5"], "must return a list"),
        (lambda y: y, "in this order: averages(y, m)"),
        (runs_off_the_end, 'the line "return [y[len(y)]]" with IndexError'),
        (lambda y, m: exit(), "SystemExit"),
        ([3, 6.5], "no brackets"),
    ],
)
def test_wrong_functions_are_told_why(function, words):
    verdict = EXERCISE.check(function)
    assert (verdict.correct, verdict.attempted) == (False, True)
    assert words in verdict.message


def test_a_zero_for_a_small_value_is_not_blamed_on_rounding():
    program = Program(averages, [([0.02, 0.04], 2)], "S")
    assert "round" not in program.judge(program.run(lambda y, m: [0]), []).message


@pytest.mark.parametrize("blank", [..., lambda y, m: ...])
def test_the_stub_is_no_attempt(blank):
    assert not EXERCISE.check(blank).attempted


def test_a_failure_and_a_solutions_comments_are_in_the_students_language():
    with speaking("id"):
        assert 'berhenti di baris "return [y[len(y)]]"' in EXERCISE.check(runs_off_the_end).message
        assert "# ar[0] adalah phi_1" in repr(exercise("10.19").solution())
