"""How numbers, symbols and formulas are written, as LaTeX, HTML or plain text."""

import ast
import html
import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

import numpy as np

from tslab.core.formula import Ref, Terms, indices

# ── How many digits a number is shown with.

_BY_HAND = Context(prec=400, rounding=ROUND_HALF_UP)


def decimals_for(size: float) -> int:
    """Four decimals; fewer for thousands, and more where four would hide a small number."""
    size = abs(size)
    if size >= 1000:
        return 2 if size < 1e9 else 0
    return 4 if size >= 0.01 or not size > 0 else 3 - math.floor(math.log10(size))


def decimals_needed(values: np.ndarray, size: float) -> int:
    """The usual decimals for numbers up to `size`, less those that would be 0 in all of them."""
    decimals = decimals_for(size)
    while decimals and np.all(np.abs(values.round(decimals - 1) - values) <= 1e-13 * size):
        decimals -= 1
    return decimals


@lru_cache(maxsize=8192)  # the worked lines of a table share their inputs
def fixed(value: float, decimals: int) -> str:
    """Round as a student and Excel do: a final 5 goes up, whatever noise binary fractions add."""
    shown = Decimal(float(value)).adjusted() + 1 + decimals
    clean = Decimal(f"{value:.{min(max(11, shown + 3), 15)}g}")
    rounded = _BY_HAND.quantize(clean, Decimal(1).scaleb(-decimals))
    return f"{rounded if rounded else abs(rounded):f}"


def format_number(value: float, extra: int = 0) -> str:
    """A number on its own, without trailing zeros. `extra` asks for more digits."""
    if isinstance(value, int | np.integer):
        return str(value)
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value)
    if _needs_exponent(value):
        digits, power = f"{value:.{4 + extra}e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"
    text = fixed(value, decimals_for(value) + extra)
    return text.rstrip("0").rstrip(".") if "." in text else text


def clear_of(value: float, marks: Sequence[float], decimals: int) -> str:
    """A number that is judged against `marks`, with more decimals where rounding would put it on one."""
    while decimals < 12 and value not in marks and float(fixed(value, decimals)) in marks:
        decimals += 1
    return fixed(value, decimals)


def format_column(values: Sequence[float] | np.ndarray) -> list[str]:
    """Numbers with equal decimals, so that they line up. A missing one is blank."""
    numbers = np.asarray(values)
    if numbers.dtype.kind != "f":
        return [format_number(value) for value in numbers.tolist()]
    finite = numbers[np.isfinite(numbers)]
    size = float(np.abs(finite).max(initial=0))
    if _needs_exponent(size):
        return ["" if math.isnan(value) else format_number(value) for value in numbers.tolist()]
    decimals = decimals_needed(finite, size)
    return [fixed(v, decimals) if math.isfinite(v) else "" if v != v else str(v) for v in numbers.tolist()]


def _needs_exponent(value: float) -> bool:
    return value != 0 and not 1e-6 <= abs(value) < 1e15


# ── Symbols such as "S_{1,t}" or "α", written once and shown as LaTeX, HTML or plain text.

_SCRIPT = re.compile(r"([_^])(?:\{([^}]*)\}|(.))")
_ACCENTS = {"\u0304": "bar", "\u0302": "hat", "\u0303": "tilde"}
_ACCENTED = re.compile(f"(.)([{''.join(_ACCENTS)}])")
_GREEK = re.compile("[Α-ω]")
_TEX_SIGNS = {"ℓ": r"\ell ", "φ": r"\phi ", "ε": r"\varepsilon ", "%": r"\%", "∇": r"\nabla "}
_SMALL = {
    "_": dict(zip("0123456789+-,hijkmnpst", "₀₁₂₃₄₅₆₇₈₉₊₋,ₕᵢⱼₖₘₙₚₛₜ", strict=True)),
    "^": dict(zip("0123456789+-*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻*", strict=True)),
}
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


def to_unicode(text: str) -> str:
    """Our own text for a tooltip, which has no markup. A script that Unicode lacks keeps its _ or ^."""

    def script(match: re.Match[str]) -> str:
        letters, small = match[2] or match[3], _SMALL[match[1]]
        if set(letters) <= small.keys():
            return "".join(map(small.__getitem__, letters))
        return match[1] + (letters if letters.isalnum() else f"({letters})")

    return _SCRIPT.sub(script, text)


def in_markdown(page: str) -> str:
    """HTML in which no sign of a user's text starts a formula, a link or a style when it stands in Markdown."""
    return re.sub(r"[$\\`*_~\[\r\n]", lambda sign: f"&#{ord(sign[0])};", page)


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


def greek(name: str) -> str:
    """The letter α for the name alpha."""
    return unicodedata.lookup(f"GREEK SMALL LETTER {name}")


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter, letter).split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name


# ── Writing a formula out as LaTeX, HTML or plain text.

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a piece holds together
_MOST_TERMS = 13  # a centred average of twelve months is still shown whole


@dataclass(frozen=True)
class Style:
    symbol: Callable[[str], str]
    minus: str
    times: str
    beside: str  # multiplication without a sign
    dots: str
    brackets: str
    power: str
    exponent: str
    fraction: str | None
    sigma: str
    functions: Mapping[str, str]


LATEX = Style(
    symbol=to_latex,
    minus="-",
    times=r" \times ",
    beside=r"\,",
    dots=r"\cdots",
    brackets=r"\left({}\right)",
    power="{{{}}}^{{{}}}",
    exponent=r"{} \times 10^{{{}}}",
    fraction=r"\frac{{{}}}{{{}}}",
    sigma=r"\sum_{{{counter}={first}}}^{{{last}}} {term}",
    functions={
        "sqrt": r"\sqrt{{{}}}",
        "Abs": r"\left|{}\right|",
        "exp": r"\exp\left({}\right)",
        "log": r"\ln\left({}\right)",
        "floor": r"\lfloor {} \rfloor",
        "ceiling": r"\lceil {} \rceil",
    },
)
HTML = Style(
    symbol=lambda symbol: to_html(Marked(symbol)),
    minus="−",
    times=" × ",
    beside="&thinsp;",
    dots="…",
    brackets="({})",
    power="{}<sup>{}</sup>",
    exponent="{}e{}",
    fraction=None,
    sigma="Σ<sub>{counter}={first}…{last}</sub> {term}",
    functions={"sqrt": "√({})", "Abs": "|{}|", "log": "ln({})"},
)
PLAIN = Style(
    symbol=lambda symbol: to_plain(Marked(symbol)),
    minus="-",
    times="*",
    beside="*",
    dots="...",
    brackets="({})",
    power="{}^{}",
    exponent="{}e{}",
    fraction=None,
    sigma="sum({term}, {counter} = {first}..{last})",
    functions={"Abs": "|{}|", "log": "ln({})"},
)
TOOLTIP = replace(HTML, symbol=to_unicode, beside="\u2009", power=PLAIN.power, sigma=PLAIN.sigma)


@dataclass(frozen=True)
class _Piece:
    text: str
    hold: int = _ATOM
    negative: bool = False  # it starts with a minus sign
    digit: bool = False  # it starts with a number


@dataclass(frozen=True)
class Writer:
    """Writes formulas in one style.

    A bound formula is written in symbols or, given `number_of`, in numbers. An unbound one needs
    `symbol_of`, which turns a name and the text of its rows into a symbol.
    """

    style: Style
    number_of: Callable[[Ref], str] | None = None
    symbol_of: Callable[[str, tuple[str, ...]], str] = lambda name, rows: name

    def write(self, node: ast.expr) -> str:
        return self._piece(node).text

    def number(self, text: str) -> str:
        digits, _, power = text.replace("-", self.style.minus).partition("e")
        return self.style.exponent.format(digits, power) if power else digits

    def _piece(self, node: ast.expr) -> _Piece:
        style = self.style
        match node:
            case Ref() if self.number_of:
                return self._number(self.number_of(node))
            case Ref():
                return self._symbol(node.symbol)
            case ast.Constant(int() | float() as value):
                return self._number(format_number(value, extra=8))
            case ast.Name(name):
                return self._symbol(self.symbol_of(name, ()))
            case ast.Subscript(ast.Name(name)):
                return self._symbol(self.symbol_of(name, tuple(self._row(row) for row in indices(node))))
            case ast.UnaryOp(_, operand):
                return _Piece(style.minus + self._inner(operand, _PRODUCT).text, _PRODUCT, negative=True)
            case ast.BinOp(left, sign, right):
                return self._operation(left, sign, right)
            case Terms(terms):
                return self._terms(terms)
            case ast.Call(ast.Name("Sum"), [term, ast.Tuple(limits)]):
                counter, first, last = (self.write(limit) for limit in limits)
                body = self._inner(term, _PRODUCT).text
                return _Piece(
                    style.sigma.format(counter=counter, first=first, last=last, term=body), _PRODUCT
                )
            case ast.Call(ast.Name("Mod"), [value, modulus]):
                word = r" \bmod " if style is LATEX else " mod "
                return _Piece(
                    self._inner(value, _POWER).text + word + self._inner(modulus, _POWER).text, _SUM
                )
            case ast.Call(ast.Name(name), [argument]):
                return _Piece(style.functions.get(name, name + "({})").format(self.write(argument)))
        raise SyntaxError(f"Cannot write {ast.dump(node)}")

    def _symbol(self, symbol: str) -> _Piece:
        return _Piece(self.style.symbol(symbol), _POWER if "^" in symbol else _ATOM)

    def _number(self, text: str) -> _Piece:
        return _Piece(self.number(text), _PRODUCT if "e" in text else _ATOM, text.startswith("-"), digit=True)

    def _row(self, node: ast.expr) -> str:
        """A subscript such as t-1, as a symbol's own text."""
        text = Writer(PLAIN, symbol_of=self.symbol_of).write(node)
        return text.replace(" + ", "+").replace(" - ", "-").replace("*", "\u2009")

    def _inner(self, node: ast.expr, hold: int, *, leading: bool = False) -> _Piece:
        """A part of a larger formula, in brackets where it would otherwise be misread."""
        piece = self._piece(node)
        if piece.hold < hold or (piece.negative and not leading):
            return _Piece(self.style.brackets.format(piece.text))
        return piece

    def _operation(self, left: ast.expr, sign: ast.operator, right: ast.expr) -> _Piece:
        style = self.style
        if isinstance(sign, ast.Pow):
            base = self._inner(left, _ATOM)
            power = self._inner(right, _ATOM).text if style.power == PLAIN.power else self.write(right)
            return _Piece(style.power.format(base.text, power), _POWER, digit=base.digit)
        if isinstance(sign, ast.Div) and style.fraction:
            return _Piece(style.fraction.format(self.write(left), self.write(right)), _POWER, digit=True)
        hold = _SUM if isinstance(sign, ast.Add | ast.Sub) else _PRODUCT
        first = self._inner(left, hold, leading=True)
        second = self._inner(right, hold + isinstance(sign, ast.Sub | ast.Div))
        joints: dict[type, str] = {ast.Add: " + ", ast.Sub: f" {style.minus} ", ast.Div: "/"}
        after_slash = not style.fraction and isinstance(left, ast.BinOp) and isinstance(left.op, ast.Div)
        joint = joints.get(type(sign), style.times if second.digit or after_slash else style.beside)
        joint = " * " if joint == "*" and first.text.endswith("*") else joint  # after a starred symbol
        return _Piece(first.text + joint + second.text, hold, first.negative, first.digit)

    def _terms(self, terms: list[ast.expr]) -> _Piece:
        first = self._inner(terms[0], _PRODUCT, leading=True)
        short = len(terms) <= _MOST_TERMS and not any(isinstance(term, ast.BinOp) for term in terms[4:])
        rest = [self._inner(term, _PRODUCT).text for term in (terms[1:] if short else (terms[1], terms[-1]))]
        if not short:
            rest.insert(1, self.style.dots)
        return _Piece(" + ".join([first.text, *rest]), _SUM, first.negative, first.digit)
