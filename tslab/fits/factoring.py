"""Naming a model from its equation. The polynomials are exact fractions, as on paper: 1.5 - 0.5 is 1."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, frozen
from tslab.core.chart import Chart
from tslab.core.checks import InputError
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, take_care
from tslab.core.speech import say
from tslab.fits.arima_model import Model, Recursion, equated, written
from tslab.fits.process import MAX_DIFFERENCES, SIGNS, ArimaProcess
from tslab.fits.result import Result
from tslab.methods.arma import lower_orders, polynomial

_LONGEST_LAG = 120
_LARGEST_COEFFICIENT = 1000
_ROUNDING = 0.006  # how far a product or a sum of printed coefficients may be from the true one
_USUAL_PERIODS = 12, 4

Poly = Any  # SymPy's, in B, with 1 as its constant term


def factor_equation(
    y: Mapping[int, float], a: Mapping[int, float] | None = None, period: int | None = None
) -> "Factored":
    """Name the ARIMA model of an equation, by factoring it.

    Parameters
    ----------
    y : dict
        The number before each y_{t-k}, by its lag k, with the sign as written on the right-hand side.
    a : dict, optional
        The same for each a_{t-k}. a_t itself always has the number 1. A constant changes no name: leave it out.
    period : int, optional
        The length of the season, to find seasonal factors.

    Notes
    -----
    Chapter 11::

        y_t = Σ y[k] y_{t-k} + a_t + Σ a[k] a_{t-k}

    The result's `.ar` and `.ma` have the signs of Box and Jenkins, so a[1] = -0.3 gives θ_1 = 0.3.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.factor_equation(y={1: 1.5, 2: -0.5}, a={1: -0.3})
    >>> model.order, model.ar, model.ma
    ((1, 1, 1), (0.5,), (0.3,))
    """
    m = None if period is None else checks.whole_number(period, "period", 2, _LONGEST_LAG)
    left, right = _side(y, "y", -1), _side({} if a is None else a, "a", 1)
    common = _normal(left.gcd(right))
    stationary, seasonal_d = _without_differences(left.quo(common), m) if m else (left.quo(common), 0)
    stationary, d = _without_differences(stationary, 1)
    if max(d, seasonal_d) > MAX_DIFFERENCES:
        raise InputError(
            say("This equation holds more than {max_differences} differences. Check its numbers.").format(
                max_differences=MAX_DIFFERENCES
            )
        )
    (ar, sar), (ma, sma) = (map(_terms, _split(side, m)) for side in (stationary, right.quo(common)))
    process = ArimaProcess(ar, ma, d, seasonal_ar=sar, seasonal_ma=sma, period=m, seasonal_d=seasonal_d)
    differences = written([1]) * d + written([1], m or 1) * seasonal_d
    shared = _factors(common)
    ar_side, ma_side = (
        f"{shared}{_factors(_from_terms(plain))}{written(seasonal, m or 1)}"
        for plain, seasonal in ((ar, sar), (ma, sma))
    )
    return Factored(
        given=(_terms(left), _terms(right)),
        factors=equated(f"{ar_side}{differences} y_t", f"{ma_side} a_t"),
        cancelled=_terms(common),
        process=process,
        doubts=[*_inadmissible(process), *_nearly(process), *_hidden_season(left, right, m)],
    )


@frozen
class Factored(Result):
    """`process` is the model after cancelling. `cancelled` holds c_1, c_2, ... of the common factor 1 - c_1 B - ..."""

    given: tuple[Sequence[float], Sequence[float]]
    factors: str
    cancelled: tuple[float, ...]
    process: ArimaProcess
    doubts: Sequence[str]

    @property
    def name(self) -> str:
        return self.process._model.name

    @property
    def order(self) -> tuple[int, int, int]:
        return len(self.ar), self.process.d, len(self.ma)

    @property
    def seasonal_order(self) -> tuple[int, int, int, int] | None:
        """(P, D, Q, m); None if no period was given."""
        m = self.process.period
        return (len(self.seasonal_ar), self.process.seasonal_d, len(self.seasonal_ma), m) if m else None

    @property
    def ar(self) -> Sequence[float]:
        return self.process.ar

    @property
    def ma(self) -> Sequence[float]:
        return self.process.ma

    @property
    def seasonal_ar(self) -> Sequence[float]:
        return self.process.seasonal_ar

    @property
    def seasonal_ma(self) -> Sequence[float]:
        return self.process.seasonal_ma

    @property
    def roots(self) -> pd.DataFrame:
        """Those that are left after the differences and the common factors."""
        return self.process.roots

    def report(self) -> Sequence[Block]:
        left, right = self.given
        as_given = Recursion(Model(len(left), 0, len(right)), np.array([*left, *right]), 0.0)
        lines = [
            say("The equation: {equation}").format(equation=as_given.written_out(extra_digits=2)),
            say("In backshift form: {backshift}").format(backshift=as_given.backshift),
            say("Factored: {factors}").format(factors=self.factors)
            if self.factors != as_given.backshift
            else "",
        ]
        if self.cancelled:
            lines.append(
                say("Cancel {cancelled} on both sides: {equation}").format(
                    cancelled=written(self.cancelled), equation=self.process.equation
                )
            )
        return [
            Heading(say("This is {name}").format(name=self.name)),
            *(Marked(line) for line in lines if line),
            *self.process._root_blocks,
            *take_care(*self.doubts),
            Marked(say(SIGNS)) if self.ma or self.seasonal_ma else "",
        ]

    def chart(self) -> Chart:
        return self.process.chart()


# ── Exact polynomials.


def _side(terms: object, name: str, sign: int) -> Poly:
    """1 + sign × (the terms in B), after checking them."""
    if not isinstance(terms, Mapping):
        raise InputError(
            say(
                "{name} must give each lag with its number, such as {name}={{1: 0.5, 2: -0.3}}, or {name}={{}} "
                "for none, but it is {terms}."
            ).format(name=name, terms=checks.shown(terms))
        )
    if 0 in terms:
        raise InputError(
            say(
                "Leave lag 0 out of {name}. {name}_t always has the number 1, and the lags start at 1."
            ).format(name=name)
        )
    numbers = {
        checks.whole_number(lag, say("A lag of {name}").format(name=name), 1, _LONGEST_LAG): checks.number(
            value, f"{name}[{lag}]"
        )
        for lag, value in terms.items()
    }
    if (largest := max(map(abs, [0, *numbers.values()]))) > _LARGEST_COEFFICIENT:
        raise InputError(
            say("A coefficient of {largest:g} is far too large. Most lie between -2 and 2.").format(
                largest=largest
            )
        )
    return _from_terms([-sign * numbers.get(lag, 0) for lag in range(1, max(numbers, default=0) + 1)])


def _from_terms(c: Sequence[float]) -> Poly:
    import sympy as sp

    return sp.Poly([_exact(value) for value in polynomial(c)[::-1]], sp.Symbol("B"), domain="QQ")


def _exact(value: float) -> Fraction:
    """What the student meant: 1/3, or 0.24 where 0.4*0.6 left rounding noise."""
    simple = Fraction(value).limit_denominator(1000)
    return simple if math.isclose(simple, value, abs_tol=1e-14, rel_tol=1e-14) else Fraction(f"{value:.12f}")


def _terms(poly: Poly) -> tuple[float, ...]:
    return tuple(0.0 - float(c) for c in poly.all_coeffs()[-2::-1])


def _normal(poly: Poly) -> Poly:
    return poly.quo_ground(poly.TC())


def _in_steps(poly: Poly, m: int) -> Poly:
    return poly.compose(type(poly)(poly.gen**m))


def _without_differences(poly: Poly, lag: int) -> tuple[Poly, int]:
    """What is left when 1 - B^lag is divided out as often as it goes, and how often that is."""
    difference, count = _in_steps(_from_terms([1]), lag), 0
    while poly.rem(difference).is_zero:
        poly, count = poly.quo(difference), count + 1
    return poly, count


def _split(poly: Poly, m: int | None) -> tuple[Poly, Poly]:
    """f and F of poly = f(B) F(B^m). F is what the terms of every season, taken apart, have in common."""
    if not m:
        return poly, poly.one
    rising = poly.all_coeffs()[::-1]
    seasons = [type(poly)(rising[r::m][::-1], poly.gen, domain="QQ") for r in range(min(m, len(rising)))]
    seasonal = _normal(reduce(type(poly).gcd, seasons))
    return poly.quo(_in_steps(seasonal, m)), seasonal


def _factors(poly: Poly) -> str:
    """As far as it factors with rational numbers."""
    found = [_terms(_normal(factor)) for factor, count in poly.factor_list()[1] for _ in range(count)]
    return "".join(map(written, sorted(found, key=lambda terms: (len(terms), -abs(terms[0])))))


# ── When the name alone would mislead.


def _inadmissible(process: ArimaProcess) -> list[str]:
    doubts = []
    if any(lower_orders(part) is None for part in (process.ar, process.seasonal_ar)):
        doubts.append(
            say(
                "An AR root that is left lies on or inside the unit circle. So these differences do not make the "
                "series stationary, and the name only counts the terms."
            )
        )
    if not process.is_invertible:
        doubts.append(say("An MA root lies on or inside the unit circle, so the model is not invertible."))
    return doubts


def _nearly(process: ArimaProcess) -> list[str]:
    """Rounded coefficients do not factor exactly."""
    doubts, m = [], process.period or _LONGEST_LAG
    if any(part and abs(1 - sum(part)) < _ROUNDING for part in (process.ar, process.seasonal_ar)):
        doubts.append(
            say(
                "The AR coefficients that are left add up to nearly 1. If the equation's numbers were rounded, "
                "the model has another difference. Give more digits."
            )
        )
    for c in (polynomial(part) for part in (process.ar, process.ma) if len(part) > m):
        product = np.kron(c[::m], c[:m])
        if np.abs(product - np.pad(c, (0, len(product) - len(c)))).max() < _ROUNDING:
            doubts.append(
                say(
                    "One side is nearly a product of an ordinary and a seasonal factor. If the equation's numbers "
                    "were rounded, the model is multiplicative. Give more digits."
                )
            )
    return list(dict.fromkeys(doubts))


def _hidden_season(left: Poly, right: Poly, period: int | None) -> list[str]:
    for m in () if period else _USUAL_PERIODS:
        if any(_split(side, m)[1].degree() for side in (left, right)):
            return [
                say(
                    "This equation has a seasonal factor. Add period={m} to name it as a seasonal model."
                ).format(m=m)
            ]
    return []
