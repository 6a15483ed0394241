"""Advice on a notebook cell whose mistake never reaches tslab: R's or Excel's way of writing, or an unknown name."""

import inspect
import re
import sys
import traceback
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tslab.core import checks
from tslab.core.guidance import Guided, brackets_remedy, member_remedy, name_remedy, respelled

_COMMA = (
    "A decimal takes a point, not a comma: write 16.52, not 16,52. To Python, a comma separates two values."
)
_TEXT_OR_COMMENT = re.compile(r"""(?s:\"\"\".*?\"\"\"|'''.*?''')|"[^"\n]*"|'[^'\n]*'|#.*""")

# Each pattern is tried on code whose texts are emptied. These go wrong even when they run.
_SILENT = {
    r"(?m)^(\w+)[\w.]* *<-": "Python gives a name with =, not with <-. Write {0} = instead.",
    r"\[ *(?:-?\d+,\d+[,;] +)+-?\d+(?:,\d+)? *\]": _COMMA,
    r"(?m)^\w+ *= *-?\d+,\d+ *$": _COMMA,
    r"[\d)] *\^ *[\d(]": "A power is written with **, as in 3**2. In Python, ^ means something else.",
}
_SYNTAX = {
    r"[“”‘’]": 'These curly quotes come from a word processor. Type them again as plain quotes: "like this".',
    r"[−–×÷]": "This sign comes from a word processor. Type it again with the keyboard's -, * or /.",
    r"^\s*=": "A cell is not an Excel formula, so leave out the = at its start.",
    r"~": 'There are no formulas here. Write ts.regress(y, x), with columns such as data["sales"] for y and x.',
    r"%>%|\|>": "Python has no pipe. Put the data inside the brackets, as in ts.holt(y).",
    r"\w::\w": "Python has no ::. Every function of the course begins with ts., as in ts.holt(y).",
    r"\blambda *=": "Python keeps the word lambda for itself. Write power= in Box-Cox, and alpha= in smoothing.",
    r"\blag\.max *=": "Write lags= instead of lag.max=.",
    r"\bn\.ahead *=": "Write h= instead of n.ahead=.",
    r"[(,] *(\w+\.\w+) *=(?!=)": "A setting's name cannot hold a dot, as {0} does. help() lists a function's settings.",
    r"\d *% *(?:[,)\]]|$)": "Leave out the % sign. A setting of 20% is 0.2, and a MAPE of 20% is 20.",
    r"= *-?\d+,\d|\d,0\d": _COMMA,
    r"[(\[][^)\]]*;": "Separate values with a comma, not a semicolon, and give decimals a point: (0.3, 0.1).",
    r"\[ *,|, *\]": 'Choose a column by its name, as in data["sales"], and rows by data.iloc[:10].',
    r"[(=] *\d+ *: *\d+": "For the numbers 1 to 10, write range(1, 11).",
    r"[(\[] *[\d.]+\s+\d": "Put a comma between the numbers, as in [5, 7, 6].",
    r"\( *(?:[A-Za-z]:[\\/]|[\w ]+ [\w ]+\.(?:xlsx?|csv))": 'A file\'s name goes in quotes, as in "data/sales.xlsx".',
    r"\w *=(?!=)[^,()]+, *[\w.\"']+ *[,)]": "After a setting with a name, the rest need names too, as in beta=0.1.",
    r"\d *\(|\d[a-z]\b|\d x \d": "Write * for every multiplication, as in 2*(3 + 4).",
    r"^\s*([A-Za-z]\w* \w+) *=(?!=)": "A name cannot hold a space, as {0} does. Join the words with _.",
}
_IMPORTS = {
    "ts": "import tslab as ts",
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "plt": "import matplotlib.pyplot as plt",
}


def advice(cell: str, error: BaseException | None, result: Any, names: Mapping[str, Any]) -> str:
    """What to tell the student after running `cell`; empty when there is nothing. `names` are the notebook's."""
    if silent := _first_match(_SILENT, cell):
        return silent
    if isinstance(error, SyntaxError):
        return _on_syntax(error, names)
    if error is None:
        is_ours = inspect.isfunction(result) and str(result.__module__).startswith("tslab")
        return brackets_remedy(cell.strip().splitlines()[-1], result) if is_ours else ""
    if hasattr(error, "_render_traceback_"):  # tslab has said it all
        return ""
    lines = [f.line for f in traceback.extract_tb(error.__traceback__) if f.name == "<module>" and f.line]
    line = lines[0] if lines else cell
    if isinstance(error, NameError) and error.name:
        return _on_name(error.name, line, names)
    return _on_use(error, line, names)


def _first_match(patterns: Mapping[str, str], code: str) -> str:
    bare = _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else '""', code)
    matches = ((re.search(pattern, bare), sentence) for pattern, sentence in patterns.items())
    return next((sentence.format(*match.groups()) for match, sentence in matches if match), "")


def _on_syntax(error: SyntaxError, names: Mapping[str, Any]) -> str:
    line = error.text or ""
    if isinstance(error, IndentationError):
        return "Spaces at the start of a line matter. Indent only under a line that ends with a colon, by four spaces."
    if re.search(r"""(?<![rR])["'][A-Za-z]:\\""", line):
        return 'A Windows path needs an r before its quotes, as in r"C:\\Users\\sales.xlsx", or / in place of each \\.'
    if dollar := re.search(r"(\w+)\$([\w.]+)", line):
        owner, word = dollar.groups()
        if isinstance(names.get(owner), Guided):
            return f"Python has a dot where R has $. {member_remedy(names[owner], word)}"
        return f'Python has no $. For a column of a table, write {owner}["{word}"].'
    return _first_match(_SYNTAX, line) or "Look near the ^ for a missing or an extra bracket, comma or quote."


def _on_name(word: str, line: str, names: Mapping[str, Any]) -> str:
    if word in _IMPORTS:
        return (
            f"The line {_IMPORTS[word]} must run first. If a cell above has it, choose Run → Run All Cells."
        )
    if word == "tslab":
        return "After import tslab as ts, its name is ts. Write ts. instead of tslab."
    if file := re.search(rf"\b{word}\.(?:xlsx?|csv|ods|txt)\b", line):
        return f'A file\'s name goes in quotes: "{file[0]}".'
    called = re.search(rf"(?<![\w.])({word}(?:\.\w+)*) *\(", line)
    package = sys.modules["tslab"]
    is_constant = word.lower() in ("true", "false", "null", "none", "na", "nan")
    if (called or is_constant) and (
        remedy := name_remedy(called[1] if called else word, package, called is not None)
    ):
        return remedy
    if close := respelled(word, [name for name in names if not name.startswith("_")]):
        return f"Did you mean {close}? Capitals count. If a cell above makes {word}, run that cell first."
    if re.search(rf"\w\((?:.*[,=] *)?{word} *[,)]|\[{word}\]", line):
        return f'If a cell above makes {word}, choose Run → Run All Cells. If it is a word, put it in quotes: "{word}".'
    return f"No cell that makes {word} has run yet. Check its spelling, or choose Run → Run All Cells."


def _on_use(error: BaseException, line: str, names: Mapping[str, Any]) -> str:
    """Python's own words are all that tells these errors apart."""
    said = str(error)
    if isinstance(error, TypeError) and "^" in line:
        return "A power is written with **, as in y**2. In Python, ^ means something else."
    if said.startswith("'module' object is not callable") and re.search(r"\bts *\(", line):
        return name_remedy("ts", sys.modules["tslab"])
    if isinstance(error, TypeError) and said.endswith("object is not callable"):
        return (
            "This is a value, not a function. Write it without brackets, as in fit.residuals. "
            "To choose from it, use square brackets, and to multiply it, use *."
        )
    if said.startswith("cannot assign to field"):
        return "A result cannot be changed. Call the method again with the new setting, as in ts.holt(y, alpha=0.5)."
    if isinstance(error, AttributeError):
        return _on_member(error, names)
    if said == "'function' object is not subscriptable":
        return "A function takes round brackets, not square ones, as in ts.holt(y)."
    if isinstance(error, TypeError) and "'list'" in said:
        return "A plain list cannot do arithmetic. Make it a series first, with y = pd.Series(y)."
    for owner, key in re.findall(r"""(?<![\w.])(\w+)\[["']?([^\]"']*)""", line):
        thing = names.get(owner)
        if isinstance(thing, Guided) and said.endswith("not subscriptable"):
            return f"A result's parts follow a dot. {member_remedy(thing, key)}"
        if isinstance(error, KeyError) and isinstance(thing, pd.DataFrame) and key not in thing:
            columns = checks.some([f'"{column}"' for column in thing], 12)
            return (
                f"The columns of {owner} are {columns}, and capitals count. For rows, use {owner}.iloc[...]."
            )
    if isinstance(error, KeyError) and error.args and isinstance(error.args[0], int):
        return "To choose by position, write .iloc[0] for the first value and .iloc[-1] for the last."
    return ""


def _on_member(error: AttributeError, names: Mapping[str, Any]) -> str:
    owner, word = error.obj, error.name or ""
    if inspect.isfunction(owner) and str(owner.__module__).startswith("tslab"):
        return f"Call the function first, with its data in brackets, as in ts.{owner.__name__}(y)."
    if not isinstance(owner, pd.Series | pd.DataFrame | list | tuple):
        return ""
    if names.get("ts") is owner:
        return (
            "ts now names your data, and no longer tslab. Rename the data, and run import tslab as ts again."
        )
    if isinstance(owner, list | tuple) and hasattr(pd.Series, word):
        return f"A plain list has no .{word}. Make it a series first, with y = pd.Series(y)."
    remedy = name_remedy(word, sys.modules["tslab"], guess=False)
    return remedy and f"These are data, and a fit comes from a method, as in fit = ts.holt(y). {remedy}"
