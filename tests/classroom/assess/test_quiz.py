import html
import io
import itertools
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import tslab as ts
from tests.classroom.assess import moodle
from tslab import cli
from tslab.classroom.assess.versions import different_versions
from tslab.classroom.exercises import Exercise, chapter_02, chapter_numbers, questions
from tslab.classroom.exercises.question import Question, Slip

QUIZ = Path("quiz.xml")
NOT_EXPORTED = {"2.8", "3.8", "4.8", "5.8", "9.8", "2.11", "3.14", "4.12", "7.12", "9.16", "10.19", "15.8"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quiz(*words):
    assert cli.main(["quiz", *words, "--out", str(QUIZ), "--overwrite"]) == 0
    return moodle.read(QUIZ)


def values(answer):
    """By part and position."""
    parts = answer if isinstance(answer, Mapping) else {"": answer}
    return {(name, k): v for name, part in parts.items() for k, v in enumerate(np.ravel(part).tolist())}


def check_with(question, place, value, beside=None):
    """What `check` says when one value is replaced, and the others are right."""
    given = {}
    for (name, _), other in (values(question.answer) | (beside or {}) | {place: value}).items():
        given.setdefault(name, []).append(other)
    given = {name: part if part[1:] else part[0] for name, part in given.items()}
    return Exercise("1.1", None, question, varies=False).check(given.get("", given))


def response(gap, value):
    if isinstance(value, str):
        (text,) = (
            a.text for a in gap.answers if a.text.lower() == value.lower() or a.text.startswith(f"({value})")
        )
        return gap.respond(text)
    return gap.respond(repr(value))


def plain(markup):
    return " ".join(BeautifulSoup(markup, "html.parser").get_text().split())


def exported(chapter, secret):
    found = quiz(str(chapter), "--variants", "3", *["--secret", secret] * bool(secret))
    groups = {category: list(own) for category, own in itertools.groupby(found, lambda q: q.category)}
    assert [category.rpartition("/")[2] for category in groups] == [
        id for id in questions(chapter) if id not in NOT_EXPORTED
    ]
    for category, own in groups.items():
        assert len({cloze.text + str(cloze.gaps) for cloze in own}) == len(own)
        yield from zip(own, different_versions(category.rpartition("/")[2], secret), strict=False)


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_each_gap_accepts_the_answer_rejects_the_slips_and_agrees_with_check(chapter):
    named = 0
    for cloze, question in exported(chapter, secret="kopi" if chapter % 2 else None):
        right = values(question.answer)
        gaps = dict(zip(right, cloze.gaps, strict=True))
        others = [values(convention.answer) for convention in question.conventions]
        for answer in [right, *others]:
            for place, value in answer.items():
                assert response(gaps[place], value)[0] == 1, (cloze.name, place)
                if isinstance(value, float):
                    assert response(gaps[place], round(value, question.decimals))[0] == 1, (cloze.name, place)

        def passes(place, value, question=question, others=others):
            return any(check_with(question, place, value, beside).correct for beside in [None, *others])

        for slip in question.slips:
            for place, value in values(slip.answer).items():
                if not passes(place, value):
                    credit, feedback = response(gaps[place], value)
                    same = [
                        s.message
                        for s in question.slips
                        if values(s.answer).get(place) == pytest.approx(value)
                    ]
                    assert (credit, plain(feedback) in same) == (0, True), (cloze.name, place, feedback)
                    named += 1
        for place, value in right.items():
            gap = gaps[place]
            if isinstance(value, str):
                assert sum(answer.credit for answer in gap.answers) == 1
                continue
            width = float(gap.answers[0].text.partition(":")[2]) or 1e-4
            near = [value + width * step for step in (-3, -1.2, -0.8, 0.8, 1.2, 3)]
            slips = [v for slip in question.slips for p, v in values(slip.answer).items() if p == place]
            for tried in {round(v, digits) for v in [value, *near, *slips] for digits in (0, 1, 2, 3, 4, 9)}:
                assert response(gap, tried)[0] == passes(place, tried), (cloze.name, place, tried, gap)
    assert named >= 10


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_a_question_holds_its_data_and_its_solution_and_no_raw_markup(chapter):
    for cloze, question in exported(chapter, secret=None):
        assert len(plain(cloze.solution)) > 20
        for markup in cloze.text, cloze.solution, *(a.text for gap in cloze.gaps for a in gap.answers):
            prose = re.sub(r"<(pre|code)\b.*?</\1>|\\\(.*?\\\)|\\\[.*?\\\]", "", markup, flags=re.DOTALL)
            assert not re.search(r"\$|\*\*|\\[a-z]|<math|\{\d*:", plain(prose)), cloze.name
        if (data := question.printed_data) is not None:
            numbers = pd.DataFrame(data).to_numpy(float)
            in_file = pd.read_csv(io.BytesIO(cloze.files["data.csv"]), index_col=0)
            np.testing.assert_allclose(in_file, numbers)
            for call in re.findall(r"read it with (ts.*?\))", plain(cloze.text)):
                Path("data.csv").write_bytes(cloze.files["data.csv"])
                with warnings.catch_warnings(action="ignore"):  # 1.9 has gaps
                    np.testing.assert_allclose(pd.DataFrame(eval(call))[in_file.columns], numbers)
            cells = [
                cell.get_text().replace("−", "-") for cell in BeautifulSoup(cloze.text, "html.parser")("td")
            ]
            shown = {round(float(cell), 8) for cell in cells if re.fullmatch(r"-?[\d.]+", cell)}
            assert set(numbers[np.isfinite(numbers)].round(8)) <= shown, cloze.name


def test_the_command_tells_what_it_left_out_and_which_exercises_have_few_versions(capsys):
    found = quiz("2", "3", "10", "--variants", "5")
    said = capsys.readouterr().out
    assert re.findall(r"Exercise (\S+) was not exported", said) == ["2.8", "2.11", "3.8", "3.14", "10.19"]
    assert "Moodle cannot run Python" in said
    assert "2.7 (1)" in said
    first = [cloze for cloze in found if cloze.category == "$course$/top/tslab/02/2.1"]
    assert len(first) == 5
    last_four = ts.exercise("2.1", "QUIZ-1").data.iloc[-4:]
    assert first[0].gaps[0].respond(sum(last_four) / 4)[0] == 1
    assert "averaged three values" in first[0].gaps[0].respond(round(sum(last_four[1:]) / 3, 2))[1]


def test_gaps_are_weighted_as_the_marks_of_their_parts():
    double, paper = quiz("2.5", "20.1", "--variants", "1")
    assert [gap.weight for gap in double.gaps] == [1] * 5 + [5] * 3 + [1] * 5 + [5] * 3
    assert [gap.weight / 3 for gap in paper.gaps] == pytest.approx([4, 5, 4 / 3, 4 / 3, 4 / 3, 1, 1])


def test_a_secret_gives_other_numbers_and_moves_the_right_option():
    def look(*secret):
        found = quiz("2.2", "2.7", "--variants", "8", *secret)
        return {cloze.text for cloze in found[:8]}, found[8:]

    (public, _), (hidden, options), (other, _) = look(), look("--secret", "kopi"), look("--secret", "teh")
    assert len(public | hidden | other) == 24
    assert look("--secret", "kopi")[0] == hidden
    assert "kopi" not in QUIZ.read_text(encoding="utf-8")
    letters = set()
    for cloze in options:
        by_text = {answer.text[4:]: answer for answer in cloze.gaps[0].answers}
        right = by_text["Use a double moving average, because sales have a rising trend."]
        assert right.credit == 1
        assert plain(cloze.solution).startswith(right.text[:3])
        assert "lags further behind" in by_text["Use a larger window, to smooth the errors away."].feedback
        letters.add(right.text[1])
    assert len(letters) >= 3


def test_the_signs_of_a_gap_stay_text_in_feedback_and_in_choices(monkeypatch):
    awkward = "a} ~ #b < c & {1:NM:=1} \\"
    question = Question(
        text="Which?",
        options=[r"$x_{t} < \{1\}$ #1", "b & c"],
        answer={"n": 2.5, "which": "b"},
        slips=[Slip({"n": 3.5}, awkward), Slip({"which": "a"}, awkward)],
        hint="",
        solution=["So."],
    )
    monkeypatch.setitem(chapter_02.QUESTIONS, "2.1", lambda draw: question)
    number, choice = quiz("2.1")[0].gaps
    assert plain(number.respond(3.5)[1]) == plain(choice.answers[0].feedback) == awkward
    assert [html.unescape(answer.text) for answer in choice.answers] == [
        r"(a) \(x_{t} < \lbrace 1\rbrace \) #1",
        "(b) b & c",
    ]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["2.8"], "No exercise could be exported"),
        (["2.99"], "There is no exercise 2.99"),
        (["18"], "Chapter 18 has no exercises"),
        (["two"], "midterm or final"),
        (["2", "--variants", "0"], "--variants"),
        (["2", "--secret", " "], "The secret is empty"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(words, advice, capsys):
    assert cli.main(["quiz", *words, "--out", str(QUIZ)]) == 1
    assert advice in capsys.readouterr().err
    assert not QUIZ.exists()


def test_a_quiz_is_replaced_only_on_request(capsys):
    QUIZ.write_text("mine", encoding="utf-8")
    assert cli.main(["quiz", "2.1", "--out", str(QUIZ)]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert QUIZ.read_text(encoding="utf-8") == "mine"
