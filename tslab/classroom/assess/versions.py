"""The exercises that a lecturer names, in a student's own version or in one that a secret hides."""

import hashlib
import itertools
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tslab.classroom.exercises import Exercise, Page, exercise, questions, under_the_text
from tslab.classroom.exercises.answers import is_option
from tslab.classroom.exercises.chapter_20 import PAPERS
from tslab.classroom.exercises.question import LETTERS, Draw, Question
from tslab.classroom.publish.chapters import number_of
from tslab.core.checks import InputError
from tslab.core.speech import say

_TRIES = 30  # draws that bring nothing new, before an exercise is taken to have no more versions


def chosen(names: Sequence[str]) -> list[str]:
    """The ids meant by names such as 2.1, 2 for a whole chapter, and midterm."""
    return list(
        dict.fromkeys(id for name in names for word in name.split(",") if word for id in _meant(word))
    )


def _meant(name: str) -> Sequence[str]:
    name = name.strip().lower()
    if name in PAPERS:
        return list(PAPERS[name])
    if re.fullmatch(r"\d+\.\d+", name):
        return [version(name, None).id]
    if re.match(r"\d+(_|$)", name):
        return list(questions(number_of(name)))
    raise InputError(
        say('Name an exercise such as 2.1, a chapter such as 2, midterm or final, but not "{name}".').format(
            name=name
        )
    )


def version(id: str, student: str | None) -> Exercise:
    with warnings.catch_warnings(action="ignore"):  # doubts about a fit are for its student
        return exercise(id, student)


def own_versions(id: str, students: Iterable[str], secret: str | None) -> Iterator[Question]:
    """With a secret, each is neither the version that the student's id gives nor the class's, if there is a third."""
    of_the_class = _looks(version(id, None).question)
    for student in students:
        public = version(id, student).question
        yield public if secret is None else _unlike({_looks(public), of_the_class}, id, student, secret)


def _unlike(known: set[str], id: str, student: str, secret: str) -> Question:
    for k in range(_TRIES):
        if _looks(draft := _hidden(id, f"{student}|{k}", secret)) not in known:
            return draft
    return _hidden(id, student, secret)


def different_versions(id: str, secret: str | None) -> Iterator[Question]:
    """As many as can be found. Without a secret, they are those of the ids QUIZ-1, QUIZ-2 and so on."""
    seen, repeats = set(), 0
    for k in itertools.count(1):
        question = version(id, f"QUIZ-{k}").question if secret is None else _hidden(id, f"QUIZ-{k}", secret)
        repeats = repeats + 1 if (looks := _looks(question)) in seen else 0
        if not repeats:
            seen.add(looks)
            yield question
        elif repeats == _TRIES:
            return


def _looks(question: Question) -> str:
    data = question.printed_data
    return repr(Page([question.text, *under_the_text(question)])) + ("" if data is None else data.to_csv())


def _hidden(id: str, who: str, secret: str) -> Question:
    if not secret.strip():
        raise InputError(
            say("The secret is empty. Give --secret a word that no student can guess, or leave it out.")
        )
    words = unicodedata.normalize("NFC", secret.strip())
    stranger = hashlib.sha256(f"{who}|{words}".encode(errors="replace")).hexdigest()
    return _reordered(version(id, stranger).question, Draw(id, stranger))


def _reordered(question: Question, draw: Draw) -> Question:
    """Many questions have their options in one order for all. A solution names an option as **(c)**."""
    order = draw.shuffled("order", range(len(question.options)))
    letters = {LETTERS[old]: LETTERS[new] for new, old in enumerate(order)}

    def moved(answer: Any) -> Any:
        if isinstance(answer, Mapping):
            return {name: moved(part) for name, part in answer.items()}
        return letters[answer] if isinstance(answer, str) and is_option(question, answer) else answer

    def renamed(part: Any) -> Any:
        if not isinstance(part, str):
            return part
        return re.sub(r"(?<=\*\*\()[a-h](?=\)\*\*)", lambda letter: moved(letter[0]), part)

    return replace(
        question,
        options=[question.options[old] for old in order],
        answer=moved(question.answer),
        slips=[replace(slip, answer=moved(slip.answer)) for slip in question.slips],
        solution=[renamed(part) for part in question.solution],
    )
