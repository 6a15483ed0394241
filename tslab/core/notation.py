"""Writing a formula out as LaTeX, HTML or plain text."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tslab.core import symbols
from tslab.core.digits import format_number
from tslab.core.formula import Ref, Terms, indices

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
    symbol=symbols.to_latex,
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
    symbol=lambda symbol: symbols.to_html(symbols.Marked(symbol)),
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
    symbol=lambda symbol: symbols.to_plain(symbols.Marked(symbol)),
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
            power = self._inner(right, _ATOM).text if style is PLAIN else self.write(right)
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
