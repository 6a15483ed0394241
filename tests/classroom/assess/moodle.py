"""Reads a question file and marks a response as Moodle is documented to. It shares no code with the exporter."""

import base64
import html
import re
from dataclasses import dataclass
from xml.etree import ElementTree

_GAP = re.compile(r"\{(\d*):(NUMERICAL|NM|MC[VH]?S?):(.*?)(?<!\\)\}", re.DOTALL)
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?"


@dataclass
class Answer:
    credit: float
    text: str
    feedback: str


@dataclass
class Gap:
    weight: int
    kind: str
    answers: list

    def respond(self, typed):
        """The credit and the feedback of the first answer that matches. A choice is made by its text."""
        for answer in self.answers:
            if self._matches(answer.text, typed):
                return answer.credit, answer.feedback
        return 0, ""

    def _matches(self, text, typed):
        if self.kind.startswith("MC"):
            return text == typed
        if text == "*":
            return True
        value, tolerance = re.fullmatch(rf"({_NUMBER})(?::({_NUMBER}))?", text).groups("0")
        return float(value) - float(tolerance) <= float(typed) <= float(value) + float(tolerance)


@dataclass
class Cloze:
    category: str
    name: str
    text: str  # with [gap] for each gap
    gaps: list
    solution: str
    files: dict


def _unescaped(text):
    return html.unescape(text).replace(r"\}", "}").replace(r"\#", "#")


def _answer(text):
    sign, share, given, feedback = re.fullmatch(
        r"(=|%(-?\d+)%)?(.+?)(?:(?<!\\)#(.*))?", text, re.DOTALL
    ).groups("")
    return Answer(1 if sign == "=" else int(share or 0) / 100, _unescaped(given), _unescaped(feedback))


def _gap(weight, kind, answers):
    gap = Gap(int(weight or 1), kind, [_answer(text) for text in re.split(r"(?<!\\)~", answers)])
    assert any(answer.credit == 1 for answer in gap.answers)
    assert len(gap.answers) >= 2 or not kind.startswith("MC")
    if not kind.startswith("MC"):
        assert all(re.fullmatch(rf"\*|{_NUMBER}(:{_NUMBER})?", answer.text) for answer in gap.answers)
    return gap


def read(path):
    root, category, questions = ElementTree.fromstring(path.read_bytes().decode("utf-8").encode()), "", []
    assert root.tag == "quiz"
    for element in root:
        assert element.tag == "question"
        if element.get("type") == "category":
            category = element.findtext("category/text")
            continue
        assert (element.get("type"), element.find("questiontext").get("format")) == ("cloze", "html")
        text = element.findtext("questiontext/text")
        files = {
            file.get("name"): base64.b64decode(file.text) for file in element.findall("questiontext/file")
        }
        assert set(re.findall(r'@@PLUGINFILE@@/([^"]*)', text)) == set(files)
        gaps = [_gap(*found) for found in _GAP.findall(text)]
        assert gaps
        name, solution = element.findtext("name/text"), element.findtext("generalfeedback/text")
        questions.append(Cloze(category, name, _GAP.sub("[gap]", text), gaps, solution, files))
    return questions
