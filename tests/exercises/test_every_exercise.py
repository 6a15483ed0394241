import json
import re
from collections.abc import Mapping

import numpy as np
import pytest

import tslab as ts
from tests.exercises.pins import FOLDER, STUDENTS, fingerprint
from tslab.core.result import Worked
from tslab.exercises.exercise import chapter_numbers, questions

IDS = [id for chapter in chapter_numbers() for id in questions(chapter)]
CLASS = [*STUDENTS, "A", "g1401231077", "20260042", "Siti 7"]


def right(question):
    return question.answer.table if isinstance(question.answer, Worked) else question.answer


def wrong(answer):
    if isinstance(answer, Mapping):
        return {name: wrong(part) for name, part in answer.items()}
    if isinstance(answer, str):
        return "b" if answer == "a" else "a"
    if hasattr(answer, "columns"):
        return answer.assign(**{answer.columns[-1]: wrong(answer.iloc[:, -1])})
    return np.asarray(answer) * 1.5 + np.where(np.asarray(answer) < 0, -1, 1)


@pytest.mark.parametrize("id", IDS)
def test_the_solution_passes_and_blank_or_wrong_answers_do_not(id):
    for student in CLASS:
        exercise = ts.exercise(id, student)
        answer = right(exercise.question)
        assert exercise.check(answer).correct, student
        blank, mistaken = exercise.check(...), exercise.check(wrong(answer))
        assert (blank.correct, blank.attempted) == (False, False)
        assert (mistaken.correct, mistaken.attempted) == (False, True), student


@pytest.mark.parametrize("id", IDS)
def test_each_slip_of_the_class_version_is_refused_and_named(id):
    exercise = ts.exercise(id)
    for slip in exercise.question.slips:
        named = isinstance(slip.answer, Mapping)
        verdict = exercise.check({**exercise.question.answer, **slip.answer} if named else slip.answer)
        assert not verdict.correct
        assert slip.message in verdict.message
    for page in exercise, exercise.hint(), exercise.solution():
        assert len(repr(page)) > 30
        assert not re.search(r"\bnan\b|np\.float|[\x00-\x09\x0b-\x1f]", page._repr_markdown_())


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_students_keep_the_numbers_that_they_were_given(chapter):
    pins = json.loads((FOLDER / f"chapter_{chapter:02}.json").read_text(encoding="utf-8"))
    assert set(pins) == set(questions(chapter)), (
        "An id is never removed. Pin a new one with tools.pin_variants."
    )
    for id, by_student in pins.items():
        for student, pin in by_student.items():
            now = fingerprint(ts.exercise(id, student))
            assert now["data"] == pin["data"], (id, student)
            same = [v if isinstance(v, str) else pytest.approx(v, rel=1e-4, abs=1e-8) for v in pin["answer"]]
            assert now["answer"] == same, (id, student)


def test_the_made_up_correlogram_has_one_value_at_lag_one():
    for student in CLASS:
        acf, pacf = ts.exercise("12.2", student).data.loc[1]
        assert acf == pacf
