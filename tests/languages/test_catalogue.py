"""The messages in the code, and their translations. `python -m tools.messages` mends what is out of date."""

import ast
import io
import re
from string import Formatter

import pytest
from babel.messages.mofile import read_mo

from tests.languages.english import english_in, forms, numbers
from tools import messages
from tslab.classroom.exercises.answers import OTHER_WORDS
from tslab.core.speech import key_of

CATALOGUE = messages.read("id")
ENTRIES = [entry for entry in CATALOGUE if entry.id]
PAIRS = [(forms(entry.id)[-1], forms(entry.string)[0]) for entry in ENTRIES]
SOURCES = {
    path.relative_to(messages.PROJECT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in (messages.PROJECT / "tslab").rglob("*.py")
}

# Names that only the code reads, and errors that only a programmer can meet.
NEVER_SHOWN = {
    *("the mean of ", "the sum of ", "not the fit", "do not reject", "quarter of a month", "time of day"),
    *("cannot assign to field", "type how metode", "ts.holt(y) or ts.brown(y)"),
    'ts.read_series("file.xlsx") or ts.read_table("file.xlsx")',
    *("tslab stores no answer of this length.", "Excel has nothing for ", "Bind the formula first: "),
}


def placeholders(text):
    """Each with its format. LaTeX's braces count too, since a formula must stay as it is."""
    try:
        parts = Formatter().parse(re.sub(r"\\text\{+[^{}]*\}+", "", text))
        return {(name, form.lstrip(","), kind) for _, name, form, kind in parts if name is not None}
    except ValueError:
        return None


def code(text):
    """An answer's word is typed in either language."""
    found = re.findall(r"(?<!`)`([^`\n]+)`(?!`)", text)
    return {
        re.sub(r'(?<=")[a-z ]+(?=")', lambda word: OTHER_WORDS.get(word[0], word[0]), part) for part in found
    }


def is_message(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in messages.KEYWORDS


def test_each_message_has_a_translation_and_no_translation_is_left_over():
    wanted = {(entry.context, entry.id) for entry in messages.in_the_code() if entry.id}
    done = {(entry.context, entry.id) for entry in ENTRIES if all(forms(entry.string)) and not entry.fuzzy}
    assert sorted(wanted - done, key=str) == []
    assert sorted(done - wanted, key=str) == []


def test_babel_misses_no_message():
    """It skips one that stands inside another call of `say`."""
    calls = [node for tree in SOURCES.values() for node in ast.walk(tree) if is_message(node)]
    texts = {
        key_of(part.value) for call in calls for part in call.args[:2][-1:] if isinstance(part, ast.Constant)
    }
    assert texts - {english for english, _ in PAIRS} == set()


def test_the_compiled_catalogue_is_that_of_the_text():
    """Its header names the version of Babel, so the bytes may differ."""

    def entries(content):
        return [(entry.context, entry.id, entry.string) for entry in read_mo(io.BytesIO(content)) if entry.id]

    committed = messages.po_file("id").with_suffix(".mo").read_bytes()
    assert entries(committed) == entries(messages.compiled(CATALOGUE))


@pytest.mark.parametrize(
    "kept",
    [
        pytest.param(placeholders, id="placeholders"),
        pytest.param(lambda text: (text.count("#"), text.count("$")), id="slots and formulas"),
        pytest.param(lambda text: set(numbers(text)), id="numbers"),
        pytest.param(code, id="Python names"),
        pytest.param(lambda text: set(re.findall(r"\*\*\([a-h]\)\*\*", text)), id="options"),
    ],
)
def test_a_translation_keeps_the(kept):
    assert [english for english, translated in PAIRS if kept(english) != kept(translated)] == []


def test_no_translation_holds_an_english_sentence():
    assert [found for _, translated in PAIRS for found in english_in(translated)] == []


def test_the_scan_does_find_english():
    sentences = [english for english, _ in PAIRS if english.endswith(".") and len(english.split()) > 7]
    assert sum(bool(english_in(sentence)) for sentence in sentences) > 0.95 * len(sentences)


def test_the_code_fills_each_placeholder_of_a_message():
    """An error's message may be formatted in no other test."""
    wrong = []
    for name, tree in SOURCES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            if is_message(call) and isinstance(call.args[0], ast.JoinedStr | ast.BinOp):
                wrong.append((name, call.lineno))
            if getattr(call.func, "attr", "") == "format" and is_message(message := call.func.value):
                texts = [part.value for part in message.args if isinstance(part, ast.Constant)]
                needed = {
                    re.match(r"\w*", field)[0]
                    for text in texts
                    for _, field, *_ in Formatter().parse(text)
                    if field
                }
                if not needed <= (given := {keyword.arg for keyword in call.keywords}) and None not in given:
                    wrong.append((name, call.lineno))
    assert wrong == []


def test_no_sentence_in_the_code_bypasses_the_catalogue():
    """The printouts imitate other programs, which print English."""
    loose = []
    for name, tree in SOURCES.items():
        settled = {
            part
            for node in ast.walk(tree)
            if is_message(node) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
            for part in ast.walk(node)
        }
        texts = (n for n in ast.walk(tree) if isinstance(n, ast.Constant) and isinstance(n.value, str))
        loose += [(name, text.value) for text in texts if text not in settled and english_in(text.value)]
    assert [(name, text) for name, text in loose if text not in NEVER_SHOWN and "printouts" not in name] == []
