"""Advice on a notebook cell whose mistake never reaches tslab: R's or Excel's way of writing, or an unknown name."""

import builtins
import inspect
import re
import sys
import traceback
from collections.abc import Mapping
from functools import reduce
from typing import Any

import pandas as pd

from tslab.core import checks
from tslab.core.guidance import (
    Guided,
    brackets_remedy,
    is_guided,
    member_meant,
    member_remedy,
    name_remedy,
    respelled,
    setting_remedy,
)
from tslab.core.other_names import EXAMPLES
from tslab.core.speech import joined, later, say
from tslab.fits.forecaster import Forecaster

_COMMA = later(
    "A decimal takes a point, not a comma: write 16.52, not 16,52. To Python, a comma separates two values."
)
_ARROW = later("Python gives a name with =, not with <-. Write {0} = instead.")
_THOUSANDS = later("Write a number without Rp and without marks between its thousands, as in 1250000.")
_UNREAD = later("Python cannot read this line. Look at the place that the ^ points to.")
_POWER = later("A power is written with **, as in 3**2. In Python, ^ means something else.")
_TEXT_OR_COMMENT = re.compile(r"""(?s:\"\"\".*?\"\"\"|'''.*?''')|"[^"\n]*"|'[^'\n]*'|#.*""")

# Each pattern is tried on code whose texts are emptied. These go wrong even when they run.
_SILENT = {
    r"(?<![\d,])[1-9]\d{0,2}(?:,\d{3})+, +[1-9]\d{0,2}(?:,\d{3})+\b|[1-9],000\b": _THOUSANDS,
    r"^\?([\w.]+)\(": later("To read about a function, leave out its brackets: help({0})."),
    r"(?m)^(\w+)[\w.]* *<- ": _ARROW,
    r"\[ *(?:-?\d+,\d+, +){2,}-?\d+(?:,\d+)? *\]": _COMMA,
    r"(?m)^\w+ *= *-?\d+,\d+ *$": _COMMA,
    r"[\w)] *\^ *\d": _POWER,
}
_SYNTAX = {
    r"[“”‘’]": later(
        'These curly quotes come from a word processor. Type them again as plain quotes: "like this".'
    ),
    r"[−–×÷²≤≥]": later(
        "This sign comes from a word processor. Type it with the keyboard: -, *, /, **2, <= or >=."
    ),
    r"^\s*(?!(?:if|elif|while|for|def) )(\w+(?: \w+)+) *=(?!=)": later(
        "A name has no space. Join the words of {0} with _."
    ),
    r"^\s*([A-Za-z]\w*(?:-\w+)+) *=(?!=)": later(
        "To Python, a dash is a minus. Join the words of {0} with _."
    ),
    r"^\s*(\d\w+) *=(?!=)": later("A name cannot begin with a digit, as {0} does. Begin it with a letter."),
    r"\d\.\d{3}\.\d|\bRp\.? *\d": _THOUSANDS,
    r"\bfor *\(": later("A loop is written for i in range(1, 11): with the lines under it indented."),
    r"\bfunction *\(": later(
        "A function is written def f(y): with the lines under it indented, and ends with return."
    ),
    r"&&|\|\||<>": later("Python writes and for &&, or for ||, and != for <>."),
    r"~": later(
        'There are no formulas here. Write ts.regress(y, x), with columns such as data["sales"] for y and x.'
    ),
    r"%>%|\|>": later("Python has no pipe. Put the data inside the brackets, as in ts.holt(y)."),
    r"\w::\w": later("Python has no ::. Every function of the course begins with ts., as in ts.holt(y)."),
    r"\b[A-Z]{1,2}\$?\d+:\$?[A-Z]": later(
        "Python cannot see Excel's cells. Type a list, [5, 7, 6], or use ts.read_series."
    ),
    r"[(,] *=": later("Leave out the = before a calculation: it is needed only in Excel."),
    r"[(,] *([A-Za-z]\w*) *: *[\w\"(\[]": later("A setting takes =, not a colon. Write {0}= instead."),
    r"\bts\.(\w+(?: \w+)+) *\(": later("A name has no space. Join the words of {0} with _."),
    r"= *0\d+ *$": later('An id that begins with 0 goes in quotes, as in student = "007".'),
    r"^\s*(?://|--|')": later("A comment begins with #."),
    r"\d *% *(?:[,)\]]|$)": later("Leave out the % sign. A setting of 20% is 0.2, and a MAPE of 20% is 20."),
    r"= *-?\d+,\d|\d,0\d": _COMMA,
    r"[(\[][^)\]]*;": later(
        "Separate values with a comma, not a semicolon, and give decimals a point: (0.3, 0.1)."
    ),
    r"\[ *,|, *\]": later('Choose a column by its name, as in data["sales"], and rows by data.iloc[:10].'),
    r"[(=,] *\d+ *: *\w+": later("For the numbers 1 to 10, write range(1, 11). To divide, write /."),
    r"\) *: *[\d(]": later("To divide, write /, not a colon."),
    r"\{ *\"\" *=": later('Between curly brackets, a colon follows each name, as in {{"Holt": fit}}.'),
    r"\d +(?!(?:x|for|if|else|in|and|or)\b)([A-Za-z]+) *[,)\]]": later(
        "Give only the number, and leave out {0}."
    ),
    r"[(\[=] *[\d.]+\s+\d": later("Put a comma between the numbers, as in [5, 7, 6]."),
    r"\( *(?:[A-Za-z]:[\\/]|[\w ]+ [\w ]+\.(?:xlsx?|csv))": later(
        'A file\'s name goes in quotes, as in "data/sales.xlsx".'
    ),
    r"[(,=] *(?!(?:not|lambda) )([A-Za-z]+(?: [A-Za-z]+)+) *[,)]": later('Words go in quotes: "{0}".'),
    r"[(,] *\w+ *=(?!=)[^,()\[]+, *[\w.\"']+ *[,)]": later(
        "After a named setting, name the rest too: beta=0.1."
    ),
    r"\d *\(|\d[a-z]\b|\d x \d": later("Write * for every multiplication, as in 2*(3 + 4)."),
}
_IMPORTS = {
    "ts": "import tslab as ts",
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "plt": "import matplotlib.pyplot as plt",
}


def advice(cell: str, error: BaseException | None, result: Any, names: Mapping[str, Any]) -> str:
    """What to tell the student after running `cell`; empty when there is nothing. `names` are the notebook's."""
    if cell.lstrip().startswith(("%", "!")):  # another language
        return ""
    if silent := _first_match(_SILENT, cell):
        return silent
    if error and (arrow := _first_match({r"(?m)^(\w+)[\w.]* *<-": _ARROW}, cell)):
        return arrow
    if isinstance(error, SyntaxError):
        return _on_syntax(error, cell, names)
    if error is None:
        last = cell.strip().rpartition("\n")[2]
        is_unrun = is_guided(result) or (
            inspect.ismethod(result) and isinstance(result.__self__, pd.Series | pd.DataFrame)
        )
        return brackets_remedy(last, result) if is_unrun and re.fullmatch(r"[\w.]+", last) else ""
    if hasattr(error, "_render_traceback_"):  # tslab has said it all
        return ""
    lines = [f.line for f in traceback.extract_tb(error.__traceback__) if f.name == "<module>" and f.line]
    line = lines[0] if lines else cell
    unknown = error.name if isinstance(error, NameError) else None
    remedy = _on_name(unknown, line, names) if unknown else _on_use(error, line, names)
    if re.search(r"\b(?:pd|pandas)\.read[_.]", line):
        return joined(
            remedy, say('For an Excel or CSV file, ts.read_table("file.xlsx") is easier than pandas.')
        )
    return remedy


def _bare(code: str) -> str:
    return _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else '""', code)


def _first_match(patterns: Mapping[str, str], code: str) -> str:
    matches = ((re.search(pattern, _bare(code)), sentence) for pattern, sentence in patterns.items())
    return next((say(sentence).format(*match.groups()) for match, sentence in matches if match), "")


def _on_syntax(error: SyntaxError, cell: str, names: Mapping[str, Any]) -> str:
    line = error.text or ""
    if isinstance(error, IndentationError):
        return say(
            "Spaces at the start of a line matter. Indent only under a line that ends with a colon, by four spaces."
        )
    if re.search(r"""(?<![rR])["'][A-Za-z]:\\""", line):
        return say(
            'A Windows path needs an r before its quotes, as in r"C:\\Users\\sales.xlsx", or / in place of each \\.'
        )
    if dollar := re.search(r"(\w+)\$([\w.]+)", line):
        owner, word = dollar.groups()
        if isinstance(names.get(owner), Guided):
            return joined(say("Python has a dot where R has $."), member_remedy(names[owner], word))
        return say('Python has no $. For a column of a table, write {owner}["{word}"].').format(
            owner=owner, word=word
        )
    if formula := re.match(r"\s*=\s*([\w.]*)", line):
        remedy = _for_call(formula[1], line, names) if formula[1] else ""
        return joined(say("A cell is not an Excel formula, so leave out the = at its start."), remedy)
    bare = _bare(cell)
    if re.search(r"""["']""", bare.replace('""', "")):
        return say('A quote is not closed. Text needs the same quote at both ends, as in "profit".')
    if setting := re.search(r"[(,] *(lambda|\w+(?:\.\w+)+) *=(?!=)", _bare(line)):
        return _on_setting(setting[1], line, names)
    if known := _first_match(_SYNTAX, line):
        return known
    for opening, closing in "()", "[]", "{}":
        if bare.count(opening) != bare.count(closing):
            if bare.count(opening) < bare.count(closing):
                return say("There is one {closing} too many. Delete it, or add its {opening}.").format(
                    closing=closing, opening=opening
                )
            return say("Each {opening} needs its {closing}, but a {closing} is missing.").format(
                opening=opening, closing=closing
            )
    return say(_UNREAD) if error.msg == "invalid syntax" else ""


def _on_setting(word: str, line: str, names: Mapping[str, Any]) -> str:
    """A setting of R's whose name Python cannot even read."""
    remedy = ""
    for called in re.findall(r"[\w.]+(?= *\()", line.partition(word)[0]):
        if callable(function := _found(called, names)):
            remedy = (
                setting_remedy(called.rpartition(".")[2], word, list(inspect.signature(function).parameters))
                or remedy
            )
        elif "." not in called or called.startswith("ts."):
            remedy = _for_call(called.removeprefix("ts."), line, names) or remedy
    return say("Python allows no setting called {word}. {remedy}").format(
        word=word, remedy=remedy or say("help() lists the settings of a function.")
    )


def _found(path: str, names: Mapping[str, Any]) -> Any:
    """What a dotted name stands for in the notebook; None if nothing."""
    first, *members = path.split(".")
    try:
        return reduce(getattr, members, names.get(first))
    except (AttributeError, ValueError):
        return None


def _on_name(word: str, line: str, names: Mapping[str, Any]) -> str:
    if word in _IMPORTS:
        return say(
            "The line {line} must run first. If a cell above has it, choose Run → Run All Cells."
        ).format(line=_IMPORTS[word])
    if word == "tslab":
        return say("After import tslab as ts, its name is ts. Write ts. instead of tslab.")
    if file := re.search(rf"\b{word}[\w/-]*\.(?:xlsx?|csv|ods|txt)\b(?!['\"])", line):
        return say('A file\'s name goes in quotes: "{name}".').format(name=file[0])
    if word.lower() in ("true", "false", "null", "none", "na", "nan") or (
        word in "TF" and re.search(r"\w *= *[TF] *[,)]", line)
    ):
        return name_remedy(word, sys.modules["tslab"])
    if word.lower() in names or word.lower() in vars(builtins):
        return say("Did you mean {word}? Capitals count.").format(word=word.lower())
    if (called := re.search(rf"(?<![\w.])({word}(?:\.\w+)*) *\(", line)) and (
        remedy := _for_call(called[1], line, names)
    ):
        return remedy
    if word in EXAMPLES and "=" in EXAMPLES[word] and re.search(rf"[(,] *{word} *[,)]", line):
        return say(
            "If a cell above makes {word}, choose Run → Run All Cells. Otherwise give it a value: {example}."
        ).format(word=word, example=EXAMPLES[word])
    if close := respelled(word, [name for name in names if not name.startswith("_")]):
        return say(
            "Did you mean {close}? Capitals count. If a cell above makes {word}, run that cell first."
        ).format(close=close, word=word)
    if re.search(rf"\w\((?:.*[,=] *)?{word} *[,)]|\[{word}\]|= *{word}$", line):
        return say(
            'If a cell above makes {word}, choose Run → Run All Cells. If it is a word, put it in quotes: "{word}".'
        ).format(word=word)
    return say(
        "No cell that makes {word} has run yet. Check its spelling, or choose Run → Run All Cells."
    ).format(word=word)


def _for_call(function: str, line: str, names: Mapping[str, Any]) -> str:
    """The remedy for a function that does not exist, written with the student's own first argument."""
    first = re.search(rf"{re.escape(function)} *\( *([A-Za-z_][\w.]*(?:\[[^\]]*\])?) *[,)]", line)
    thing = names.get(first[1]) if first else None
    subject = first[1] if first else ""
    if isinstance(thing, Guided) and (meant := member_meant(thing, function)):
        return say("Write {code} instead.").format(code=subject + meant)
    return name_remedy(function, sys.modules["tslab"], subject=subject)


def _on_use(error: BaseException, line: str, names: Mapping[str, Any]) -> str:
    """Python's own words are all that tells these errors apart."""
    said = str(error)
    if isinstance(error, TypeError) and "^" in _bare(line):
        return say(_POWER)
    if said.startswith("'module' object is not callable"):
        if re.search(r"\bts *\(", line):
            return name_remedy("ts", sys.modules["tslab"])
        return say('This is a group of functions. Name one after a dot, as in ts.datasets.load("nile").')
    if isinstance(error, TypeError) and re.search(r"\bmath\.", line):
        return say(
            "math works on one number. For a series, use NumPy, as in np.log(y), after import numpy as np."
        )
    if "MethodWithoutBrackets" in said:
        return say(
            "A method in this line has not run, because it needs round brackets, as in fit.forecast(3)."
        )
    if isinstance(error, TypeError) and said.endswith("object is not callable"):
        for owner, key in re.findall(r"""(?<![\w.])(\w+)\((["'][^()]*["']|\d+)\)""", line):
            if isinstance(names.get(owner), pd.Series | pd.DataFrame):
                code = f"{owner}{'.iloc' * key.isdecimal()}[{key}]"
                return say("Choose from data with square brackets: {code}.").format(code=code)
        return say(
            "This is a value, not a function. Write it without brackets, as in fit.residuals. "
            "To choose from it, use square brackets, and to multiply it, use *."
        )
    if said.startswith("cannot assign to field"):
        if said.endswith(("'check'", "'answer'")):
            return say("The answer goes in round brackets, as in q.check(7.25).")
        return say(
            "A result cannot be changed. Call the method again with the new setting, as in ts.holt(y, alpha=0.5)."
        )
    if isinstance(error, AttributeError):
        return _on_member(error, names)
    if isinstance(error, ImportError):
        is_for_the_course = re.search(r"(?i)tslab|\b(?:ts|forecast|tseries|TTR|TSA|readxl)\b", line)
        return (
            say("The whole course needs one line, in small letters: import tslab as ts.")
            if is_for_the_course
            else ""
        )
    if said == "'function' object is not subscriptable":
        return say("A function takes round brackets, not square ones, as in ts.holt(y).")
    if isinstance(error, TypeError) and re.search(
        r"operand.*'list'|multiply sequence|concatenate list", said
    ):
        return say("A plain list cannot do arithmetic. Make it a series first, with y = pd.Series(y).")
    for owner, key in re.findall(r"""(?<![\w.])([\w.]+)\[["']?([^\]"']*)""", line):
        if remedy := _on_choosing(error, owner, key, names):
            return remedy
    return ""


def _on_choosing(error: BaseException, owner: str, key: str, names: Mapping[str, Any]) -> str:
    thing = _found(owner.removesuffix(".loc"), names)
    if isinstance(thing, Guided) and str(error).endswith("not subscriptable"):
        return joined(say("A result's parts follow a dot."), member_remedy(thing, key))
    if not isinstance(error, KeyError | TypeError) or not isinstance(thing, pd.Series | pd.DataFrame):
        return ""
    is_by_number = re.fullmatch(r"-?\d*:?-?\d+", key) and (
        isinstance(error, KeyError) or owner.endswith(".loc")
    )
    if is_by_number and not pd.api.types.is_integer_dtype(thing.index):
        return say(
            'A date goes in quotes: .loc["1955":"1958"]. By position, .iloc[0] is the first and .iloc[-1] the last.'
        )
    if not isinstance(error, KeyError):
        return ""
    if isinstance(thing, pd.Series):
        return (
            say("By position, .iloc[0] is the first value and .iloc[-1] the last.")
            if key.lstrip("-").isdecimal()
            else ""
        )
    if error.args and isinstance(error.args[0], tuple):
        return say(
            'Several columns need two pairs of brackets: data[["sales", "price"]]. For one cell, use .iloc[0, 1].'
        )
    if key in thing:
        return ""
    columns, rows = (
        checks.some([f'"{name}"' for name in axis[:12]], 12, len(axis))
        for axis in (thing.columns, thing.index)
    )
    if thing.index.inferred_type == "string":
        return say("Its columns are {columns}. A row needs .loc[...], and its rows are {rows}.").format(
            columns=columns, rows=rows
        )
    return say("Its columns are {columns}, and capitals count. For a row, use .iloc[...].").format(
        columns=columns
    )


def _on_member(error: AttributeError, names: Mapping[str, Any]) -> str:
    owner: Any = error.obj
    word = error.name or ""
    if is_guided(owner):
        return brackets_remedy(owner.title, owner)
    if not isinstance(owner, pd.Series | pd.DataFrame | list | tuple):
        is_r = owner is set or inspect.ismodule(owner)  # set.seed(1), np.ln(y)
        return (
            name_remedy(word if owner is not set else "set", sys.modules["tslab"], guess=False)
            if is_r
            else ""
        )
    if names.get("ts") is owner:
        return say(
            "ts now names your data, and no longer tslab. Rename the data, and run import tslab as ts again."
        )
    if isinstance(owner, list | tuple) and hasattr(pd.Series, word):
        return say("A plain list has no .{word}. Make it a series first, with y = pd.Series(y).").format(
            word=word
        )
    if isinstance(owner, pd.DataFrame) and (column := respelled(word, list(map(str, owner)))):
        return say('For that column, write ["{column}"] after the table\'s name. Capitals count.').format(
            column=column
        )
    if same := respelled(word, [name for name in dir(type(owner)) if not name.startswith("_")], 0.85):
        return say("Did you mean {meant}?").format(meant=f".{same}")
    remedy = name_remedy(word, sys.modules["tslab"], guess=False)
    if hasattr(Forecaster, word):
        return joined(say("These are data. A fit comes from a method, as in fit = ts.holt(y)."), remedy)
    return remedy
