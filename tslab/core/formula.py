"""Formulas such as "2*S1[t] - S2[t]": reading one, tying it to a row of a table, and working it out.

A formula is a string of ours that SymPy can read. It is kept as a Python syntax tree because SymPy
reorders terms, and a student must see the formula in the order in which the lecture wrote it.
"""

import ast
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from tslab.core.distributions import chi_squared

Rows = tuple[int, ...]

_OPERATORS: dict[type, Callable] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_SIGNS: dict[type, str] = dict(zip(_OPERATORS, ("+", "-", "*", "/", "**"), strict=True))
# The keys are SymPy's names.
FUNCTIONS: dict[str, Callable] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "Abs": abs,
    "Mod": operator.mod,
    "floor": math.floor,
    "ceiling": math.ceil,
    "Add": lambda *terms: reduce(operator.add, terms, 0),
    "Number": lambda value: value,
}


# What a student reads from a printed table, under Excel's names. See Column.looked_up.
LOOK_UPS: dict[str, Callable] = {"CHIDIST": lambda q, df: chi_squared(df).above(q)}


@dataclass(eq=False)
class Ref(ast.expr):
    """One input of a formula: a cell (name and rows) or a constant (no rows)."""

    name: str
    rows: Rows
    symbol: str
    value: Any


@dataclass(eq=False)
class Terms(ast.expr):
    """A Sum, written out term by term."""

    terms: list[ast.expr]


Lookup = Callable[[str, Rows], Ref]


@lru_cache(maxsize=4096)
def parse(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def as_lists(node: ast.expr) -> Any:
    """For a page's scripts: a number, a name, or a list that starts with a sign, "[]" or a function's name."""
    match node:
        case ast.Constant(value) | ast.Name(value):
            return value
        case ast.Subscript(ast.Name(name)):
            return ["[]", name, *map(as_lists, indices(node))]
        case ast.UnaryOp(ast.USub(), operand):
            return ["minus", as_lists(operand)]
        case ast.BinOp(left, sign, right):
            return [_SIGNS[type(sign)], as_lists(left), as_lists(right)]
        case ast.Call(ast.Name("Sum"), [term, ast.Tuple(limits)]):
            return ["Sum", *map(as_lists, (term, *limits))]
        case ast.Call(ast.Name(name), arguments) if name in FUNCTIONS:
            return [name, *map(as_lists, arguments)]
    raise SyntaxError(f"A page cannot work out {ast.unparse(node)}")


def names_in(formula: str) -> set[str]:
    return {node.id for node in ast.walk(parse(formula)) if isinstance(node, ast.Name)}


def indices(node: ast.Subscript) -> list[ast.expr]:
    return node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]


def bind(node: ast.expr, lookup: Lookup, counters: Mapping[str, int]) -> ast.expr:
    """Replace every name and cell by a Ref. `counters` holds t, and the running index of a Sum."""

    def whole(index: ast.expr) -> int:
        return round(evaluate(bind(index, lookup, counters)))

    match node:
        case ast.Constant():
            return node
        case ast.Name(name):
            return ast.Constant(counters[name]) if name in counters else lookup(name, ())
        case ast.Subscript(ast.Name(name)):
            return lookup(name, tuple(whole(index) for index in indices(node)))
        case ast.UnaryOp(ast.USub() as minus, operand):
            return ast.UnaryOp(minus, bind(operand, lookup, counters))
        case ast.BinOp(left, sign, right):
            return ast.BinOp(bind(left, lookup, counters), sign, bind(right, lookup, counters))
        case ast.Call(ast.Name("Sum"), [term, ast.Tuple([ast.Name(counter), first, last])]):
            span = range(whole(first), whole(last) + 1)
            terms = [bind(term, lookup, {**counters, counter: k}) for k in span]
            return Terms(terms) if len(terms) > 1 else terms[0] if terms else ast.Constant(0)
        case ast.Call(ast.Name(name) as function, arguments) if name in FUNCTIONS or name in LOOK_UPS:
            return ast.Call(function, [bind(argument, lookup, counters) for argument in arguments], [])
    raise SyntaxError(f"A formula cannot contain {ast.unparse(node)}")


def evaluate(
    node: ast.expr,
    value_of: Callable[[Ref], Any] = operator.attrgetter("value"),
    functions: Mapping[str, Callable] = FUNCTIONS,
) -> Any:
    """Work out a bound formula: with its own numbers, with rounded ones, or with SymPy's symbols."""
    match node:
        case Ref():
            return value_of(node)
        case ast.Constant(value):
            return functions["Number"](value)
        case ast.UnaryOp(_, operand):
            return -evaluate(operand, value_of, functions)
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](*(evaluate(side, value_of, functions) for side in (left, right)))
        case Terms(terms):
            return functions["Add"](*(evaluate(term, value_of, functions) for term in terms))
        case ast.Call(ast.Name(name), arguments):
            return functions[name](*(evaluate(argument, value_of, functions) for argument in arguments))
    raise SyntaxError(f"Bind the formula first: {ast.dump(node)}")


def ahead(text: str, value_of: Callable[..., Any], n: int, horizons: np.ndarray) -> Any:
    """A formula in h, worked out for many h at once. `value_of(name, *rows)` gives a constant or a cell."""

    def lookup(name: str, rows: Rows) -> Ref:
        return Ref(name, rows, "", horizons if name == "h" else value_of(name, *rows))

    return evaluate(bind(parse(text), lookup, {"n": n}), functions=FUNCTIONS | {"exp": np.exp})


def refs(node: ast.expr) -> Iterator[Ref]:
    """The inputs of a bound formula, from left to right."""
    match node:
        case Ref():
            yield node
        case ast.UnaryOp(_, operand):
            yield from refs(operand)
        case ast.BinOp(left, _, right):
            yield from refs(left)
            yield from refs(right)
        case Terms(parts) | ast.Call(_, parts):
            for part in parts:
                yield from refs(part)
