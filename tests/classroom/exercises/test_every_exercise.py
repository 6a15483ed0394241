import json
import re
from collections.abc import Mapping

import numpy as np
import pytest

import tslab as ts
from tests.classroom.exercises.pins import FOLDER, fingerprint, flat
from tests.classroom.exercises.students import versions
from tslab.classroom.exercises import chapter_numbers, questions
from tslab.fits.result import Worked

IDS = [id for chapter in chapter_numbers() for id in questions(chapter)]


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


def rounded(answer, decimals):
    """As the question asks: to so many decimals, or to two above 1000."""
    if isinstance(answer, Mapping):
        return {name: rounded(part, decimals) for name, part in answer.items()}
    if isinstance(answer, list):
        return [rounded(part, decimals) for part in answer]
    if not isinstance(answer, float):
        return answer
    return round(float(answer), decimals if abs(answer) < 1000 else min(decimals, 2))


def whole(question, change):
    return {**question.answer, **change.answer} if isinstance(change.answer, Mapping) else change.answer


def differ(first, second, by):
    pairs = zip(flat(first), flat(second), strict=True)
    return any(a != b if isinstance(a, str) else abs(a - b) > by for a, b in pairs)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("id", IDS)
def test_for_200_ids_the_answer_passes_and_no_slip_does(id):
    for exercise in versions(id):
        question, student = exercise.question, exercise.student
        answer = right(question)
        assert exercise.check(answer).correct, student
        blank, mistaken = exercise.check(...), exercise.check(wrong(answer))
        assert (blank.correct, blank.attempted) == (False, False)
        assert (mistaken.correct, mistaken.attempted) == (False, True), student
        if isinstance(question.answer, Worked):
            assert exercise.check(answer.round(4 if "four decimals" in question.text else 2)).correct, student
            continue
        assert all(isinstance(value, str) or np.isfinite(value) for value in flat(answer)), student
        asked = re.search(r"keep at least (\d) decimals", repr(exercise))
        decimals = int(asked[1]) if asked else 4
        assert exercise.check(rounded(answer, decimals if asked else 0)).correct, student
        for slip in question.slips:
            named = isinstance(slip.answer, Mapping)
            due = {name: answer[name] for name in slip.answer} if named else answer
            if not differ(slip.answer, due, by=1e-6):
                continue
            assert not exercise.check(whole(question, slip)).correct, (student, slip)
            for digits in range(5):
                if differ(rounded(slip.answer, digits), due, by=0.5001 * 10.0**-decimals):
                    assert not exercise.check(rounded(whole(question, slip), digits)).correct, (student, slip)
        for convention in question.conventions:
            assert exercise.check(rounded(whole(question, convention), decimals)).correct, student


@pytest.mark.parametrize("id", IDS)
def test_the_class_version_names_each_slip_and_convention_and_prints_cleanly(id):
    exercise = ts.exercise(id)
    for change in *exercise.question.slips, *exercise.question.conventions:
        if differ(given := whole(exercise.question, change), exercise.question.answer, by=1e-6):
            verdict = exercise.check(given)
            assert verdict.correct == (change in exercise.question.conventions)
            assert change.message in verdict.message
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
