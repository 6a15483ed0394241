"""Finding English sentences in a text that should have none."""

import re
from functools import cache

import nbformat
from bs4 import BeautifulSoup

from tools.messages import read
from tslab.classroom.workbook import notebooks_folder

_GRAMMAR = re.compile(
    "the|an|is|are|was|were|be|has|have|do|does|not|no|of|to|for|with|from|by|on|as|and|or|but|if|so|than|that|this"
    "|these|it|its|you|your|we|our|they|their|each|all|will|can|must|what|which|when|how|why"
)
_NOT_PROSE = re.compile(r"```[^\n]*\n.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]*\$|\]\([^)]*\)|\{\w*\}", re.DOTALL)
_INSIDE = re.compile(r"# (.*)|\\text\{+([^}]*)")  # the prose within code and formulas
_ITALIC = re.compile(r"(?<!\*)\*[^*.\n]+\*(?!\*)")  # an English term or a menu, but no sentence
_GLOSSARY = re.compile(r"^\| [^|\n]+ \| (?:Dalam bahasa )?Inggris \|.*?(?=\n\n|\Z)", re.MULTILINE | re.DOTALL)
# Python, a label of `.table`, a licence, and what other programs print or call their menus.
_QUOTED = re.compile(
    r"import [\w.]+ as \w+|for \w+ in range|no variance clusters|CC BY|Run All Cells|Restart Kernel and"
    r"|Relative change in each estimate less than|On 1 and 18 DF|<pre.*?</pre>",
    re.DOTALL,
)


def forms(text):
    """A message with plural forms is a tuple."""
    return [text] if isinstance(text, str) else list(text)


def numbers(text, signs=False):
    """Indonesian drops the comma of 10,000, which its reader would take for a decimal mark."""
    return re.findall(r"(?:(?<!\w)-)?" * signs + r"\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d{3}\b)", "", text))


@cache
def _vocabulary():
    texts = [form for entry in read("id") for form in forms(entry.id)]
    for path in notebooks_folder().glob("*.ipynb"):
        texts += [cell.source.partition("## Glossary")[0] for cell in nbformat.read(path, 4).cells]
    return set(re.findall(r"[a-z']+", _ITALIC.sub(" ", " ".join(texts)).lower()))


def english_in(text):
    """Each run of three or more English words that has a word of grammar in it."""
    text = _GLOSSARY.sub(lambda table: re.sub(r"(?m)^(\|[^|]*\|)[^|]*", r"\1", table[0]), text)
    text = _NOT_PROSE.sub(
        lambda part: " ".join(f";{a}{b};" for a, b in _INSIDE.findall(part[0])) or " ", text
    )
    found = []
    for clause in re.split(r"[;|\n\t]|[.:?!]\s|   ", _QUOTED.sub(";", _ITALIC.sub(";", text))):
        words = [
            word for word in re.findall(r"[\w']+", clause.lower()) if len(word) > 1 and not word.isdigit()
        ]
        for run in " ".join(word if word in _vocabulary() else ";" for word in words).split(";"):
            if len(run.split()) >= 3 and any(map(_GRAMMAR.fullmatch, run.split())):
                found.append(run.strip())
    return found


def english_in_html(html):
    """Also in what a page keeps for hovering and for a screen reader."""
    page = BeautifulSoup(html, "html.parser")
    for part in page.select("script, style, math, code, pre, em"):
        part.replace_with(
            "; ".join(["", *re.findall("# (.*)", part.get_text("\n") if part.name == "pre" else ""), ""])
        )
    for table in page.select("table"):
        if re.search(r"Inggris$", "".join(head.text for head in table.select("th")[1:2])):
            for cell in table.select("td:nth-of-type(2)"):
                cell.clear()
    hidden = [
        tag[name]
        for name in ("title", "alt", "aria-label", "placeholder")
        for tag in page.select(f"[{name}]")
    ]
    return english_in("\n".join([page.get_text("\n"), *hidden]))
