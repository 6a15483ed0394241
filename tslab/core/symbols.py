"""Symbols such as "S_{1,t}" or "α", written once and shown as LaTeX, HTML or plain text."""

import html
import re
import unicodedata

_SCRIPT = re.compile(r"([_^])(?:\{([^}]*)\}|(.))")
_ACCENTS = {"\u0304": "bar", "\u0302": "hat", "\u0303": "tilde"}
_ACCENTED = re.compile(f"(.)([{''.join(_ACCENTS)}])")
_GREEK = re.compile("[Α-ω]")
_TEX_SIGNS = {"ℓ": r"\ell ", "φ": r"\phi ", "ε": r"\varepsilon ", "%": r"\%", "∇": r"\nabla "}
_PLAIN_SIGNS = str.maketrans(
    {
        "ℓ": "l",
        "±": "+/-",
        "…": "...",
        "²": "^2",
        "−": "-",
        "×": "*",
        "≤": "<=",
        "≥": ">=",
        "≠": "!=",
        "√": "sqrt ",
        "∇": "diff ",
    }
)


class Marked(str):
    """Our own text, in which _t and ^{2} mean a subscript and a power. Any other str stays as it is."""

    def _repr_html_(self) -> str:
        return to_html(self)


def at_row(symbol: str, variables: str, rows: tuple[int | str, ...]) -> str:
    """Put row numbers into a symbol's subscripts: "S_{1,t}" at t = 5 is "S_{1,5}"."""
    numbers = dict(zip(variables, rows, strict=True))

    def number(match: re.Match[str]) -> str:
        row, offset = numbers[match[1]], match[2] or ""
        return str(row + int(offset or 0)) if isinstance(row, int) else row + offset

    def script(match: re.Match[str]) -> str:
        return match[1] + "{" + re.sub(rf"\b([{variables}])\b([+-]\d+)?", number, match[2] or match[3]) + "}"

    return _SCRIPT.sub(script, symbol)


def to_latex(symbol: str) -> str:
    text = re.sub(r"[A-Za-z]{2,}(?: [A-Za-z]+)*", _upright, unicodedata.normalize("NFD", symbol))
    text = _ACCENTED.sub(lambda match: rf"\{_ACCENTS[match[2]]}{{{match[1]}}}", text)
    for sign, command in _TEX_SIGNS.items():
        text = text.replace(sign, command)
    return _GREEK.sub(lambda match: f"\\{_greek_name(match[0])} ", text)


def to_html(text: str) -> str:
    """Escape any text, and raise or lower the scripts of Marked text."""
    # MathJax pairs dollar signs and \( only within one element.
    safe = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
    if not isinstance(text, Marked):
        return safe
    tags = {"_": "sub", "^": "sup"}
    return _SCRIPT.sub(lambda m: f"<{tags[m[1]]}>{(m[2] or m[3]).replace('-', '−')}</{tags[m[1]]}>", safe)


def to_plain(text: str) -> str:
    """Spell our symbols in ASCII, which every Windows console and text file can hold."""
    if isinstance(text, Marked):
        text = _SCRIPT.sub(_plain_script, text)
        text = _ACCENTED.sub(lambda m: m[1] + _ACCENTS[m[2]], unicodedata.normalize("NFD", text))
    return _GREEK.sub(lambda match: _greek_name(match[0]), text).translate(_PLAIN_SIGNS)


def to_mathtext(text: str) -> str:
    """Text for matplotlib, in which a user's dollar sign stays a dollar sign."""
    safe = text.replace("$", r"\$")
    if not isinstance(text, Marked):
        return safe
    return _SCRIPT.sub(lambda match: rf"$\mathregular{{{match[1]}{{{match[2] or match[3]}}}}}$", safe)


def _upright(word: re.Match[str]) -> str:
    return r"\mathrm{" + word[0].replace(" ", r"\ ") + "}"


def _plain_script(match: re.Match[str]) -> str:
    script = match[2] or match[3]
    bracketed = f"({script})" if re.search(r"[-+]", script) else script
    return bracketed if match[1] == "_" or script == "*" else f"^{bracketed}"


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter, letter).split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name
