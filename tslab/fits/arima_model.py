"""The orders of an ARIMA model, and the polynomials in B that its coefficients make.

Coefficients lie in the order ar, ma, sar, sma. An array of them has a row for each candidate, so
that a search can try many at once.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tslab.core.notation import Marked, format_number
from tslab.core.speech import say
from tslab.core.steps import Constant
from tslab.methods import Floats
from tslab.methods.arma import Coefficients, polynomial, with_differences
from tslab.methods.stationarity import difference

KINDS = {"ar": "φ", "ma": "θ", "sar": "Φ", "sma": "Θ"}


@dataclass(frozen=True)
class Model:
    """ARIMA(p, d, q)(P, D, Q) with a season of m periods, with or without a constant.

    With `regressors`, it is the model of the errors of a regression on them.
    """

    p: int
    d: int
    q: int
    P: int = 0
    D: int = 0
    Q: int = 0
    m: int = 1
    constant: bool = False
    regressors: tuple[str, ...] = ()

    @property
    def is_seasonal(self) -> bool:
        return bool(self.P or self.D or self.Q)

    @property
    def name(self) -> str:
        season = f"({self.P},{self.D},{self.Q})[{self.m}]" if self.is_seasonal else ""
        return f"ARIMA({self.p},{self.d},{self.q}){season}"

    @property
    def title(self) -> str:
        drift = self.constant and self.lost
        if self.regressors and drift:
            return say("Regression with drift and {name} errors").format(name=self.name)
        if self.regressors:
            return say("Regression with {name} errors").format(name=self.name)
        return say("{name} with drift").format(name=self.name) if drift else self.name

    @property
    def size(self) -> int:
        """How many AR and MA coefficients there are."""
        return self.p + self.q + self.P + self.Q

    @property
    def lost(self) -> int:
        """How many values the differencing uses up."""
        return self.d + self.D * self.m

    @property
    def ar_span(self) -> int:
        return self.p + self.P * self.m

    @property
    def ma_span(self) -> int:
        return self.q + self.Q * self.m

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each kind of coefficient lies."""
        ends = np.cumsum([0, self.p, self.q, self.P, self.Q]).tolist()
        return {kind: slice(ends[k], ends[k + 1]) for k, kind in enumerate(KINDS)}

    @property
    def terms(self) -> list[str]:
        names = [f"{kind}{j + 1}" for kind, part in self.parts.items() for j in range(part.stop - part.start)]
        return names + ["drift" if self.lost else "mean"] * self.constant + list(self.regressors)

    def cost(self, n: int) -> float:
        """About how many arithmetic steps one iteration of a search takes, on n values."""
        width = max(self.ar_span, self.ma_span)
        return (2 * self.size + 1) * n * (40 + 12 * width + width**2 / 4)

    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """φ(B)Φ(B^m) and θ(B)Θ(B^m) multiplied out: the factors of 1, B, B², ... in each row."""
        ar, ma, sar, sma = (coefficients[:, part] for part in self.parts.values())
        return _product(ar, sar, self.m), _product(ma, sma, self.m)

    @cached_property
    def differencing(self) -> Floats:
        """(1 - B)^d (1 - B^m)^D multiplied out."""
        return polynomial(with_differences(with_differences((), self.d), self.D, self.m))

    def difference(self, y: Floats) -> Floats:
        return difference(difference(y, self.d), self.D, self.m)

    def from_partials(self, partials: Floats) -> Floats:
        """Durbin and Levinson's step. Any partial autocorrelations between -1 and 1 give a stationary
        and invertible model, and every such model can be reached."""
        coefficients = partials.copy()
        for part in self.parts.values():
            block = coefficients[:, part]
            for k in range(1, block.shape[1]):
                block[:, :k] -= block[:, k, None] * block[:, k - 1 :: -1]
        return coefficients

    def to_partials(self, coefficients: Floats) -> Floats:
        """The way back. A value beyond ±1, or NaN, shows a root inside the unit circle."""
        partials = coefficients.copy()
        with np.errstate(all="ignore"):
            for part in self.parts.values():
                block = partials[:, part]
                for k in range(block.shape[1] - 1, 0, -1):
                    last = block[:, k, None]
                    block[:, :k] = (block[:, :k] + last * block[:, k - 1 :: -1]) / (1 - last**2)
        return partials

    def inverse_roots(self, coefficients: Floats) -> dict[str, Any]:
        """1/root of each polynomial that the model has; the seasonal ones as polynomials in B^m."""
        blocks = {kind: coefficients[part] for kind, part in self.parts.items()}
        return {kind: inverse_roots(block) for kind, block in blocks.items() if len(block)}


def inverse_roots(block: Floats) -> np.ndarray:
    """Of 1 - c_1 B - c_2 B² - ...: the eigenvalues of its companion matrix."""
    if len(block) < 2:
        return block
    companion = np.eye(len(block), k=-1)
    companion[0] = block
    return np.linalg.eigvals(companion)


def _product(plain: Floats, seasonal: Floats, m: int) -> Floats:
    count, span = len(plain), plain.shape[1] + 1
    product = np.zeros((count, span + m * seasonal.shape[1]))
    product[:, 0] = 1
    product[:, 1:span] = -plain
    if not seasonal.size:
        return product
    first = product[:, :span].copy()
    for j in range(seasonal.shape[1]):
        product[:, (j + 1) * m : (j + 1) * m + span] -= seasonal[:, j, None] * first
    return product


# ── A model with numbers in it, multiplied out into the equation that gives each forecast:
# y_t = c + (terms in earlier y) + a_t + (terms in earlier a).

Term = tuple[int, str]  # a whole number times a product of names, such as (-2, "ar1*sar1")


@dataclass(frozen=True, eq=False)
class Recursion:
    """`mean` is that of the differenced series, and 0 in a model without a constant.

    With regressors, which have the `slopes`, the equation is that of the regression's error N_t.
    """

    model: Model
    coefficients: Floats
    mean: float
    slopes: tuple[float, ...] = ()

    @property
    def letter(self) -> str:
        return "N" if self.slopes else "y"

    @cached_property
    def arma(self) -> tuple[Floats, Floats]:
        """The AR and MA coefficients of the differenced series, with the seasonal ones multiplied in."""
        ar, ma = self.model.polynomials(self.coefficients[None])
        return 0.0 - ar[0, 1:], 0.0 - ma[0, 1:]

    @cached_property
    def ar(self) -> Floats:
        """The factors of y_{t-1}, y_{t-2}, ..., with the differences multiplied in too."""
        return 0.0 - np.convolve([1, *-self.arma[0]], self.model.differencing)[1:]

    @property
    def ma(self) -> Floats:
        return self.arma[1]

    @property
    def constant(self) -> float:
        return self.mean * float(1 - self.arma[0].sum())

    def constants(self, note: str) -> list[Constant]:
        """The names that `formula` uses. `note` says where the coefficients came from."""
        model, names = self.model, self.model.terms
        found = [
            Constant(name, f"{KINDS[kind]}_{{{j}}}", float(value), note=note, is_fitted=bool(note))
            for kind, part in model.parts.items()
            for j, (name, value) in enumerate(zip(names[part], self.coefficients[part], strict=True), 1)
        ]
        found += [
            Constant(f"b{j}", f"b_{{{j}}}", slope, note=note, is_fitted=True)
            for j, slope in enumerate(self.slopes, 1)
        ]
        if not model.constant:
            return found
        sums = [f"*(1 - {' - '.join(part)})" for kind in ("ar", "sar") if (part := names[model.parts[kind]])]
        mean = Constant(names[model.size], "μ", self.mean, note=note, is_fitted=bool(note))
        return [*found, mean, Constant("constant", "c", self.constant, mean.name + "".join(sums))]

    def formula(self, y_at: Callable[[int], str], shock_at: Callable[[int], str]) -> str:
        """The forecast, in the names of `constants`. The two functions name the cell so many periods
        back. An empty name stands for 0."""
        terms: list[Term] = [(1, "constant")] * self.model.constant
        for lags, cell_at in zip(self._expanded, (y_at, shock_at), strict=True):
            for lag, factor in sorted(lags.items()):
                if lag and (cell := cell_at(lag)):
                    sign = -1 if factor[0][0] < 0 else 1
                    whole = _added([(sign * count, name) for count, name in factor])
                    whole = f"({whole})" if len(factor) > 1 else whole
                    terms.append((sign, f"{whole}*{cell}" if whole != "1" else cell))
        return _added(terms)

    @cached_property
    def _expanded(self) -> tuple[dict[int, list[Term]], dict[int, list[Term]]]:
        """The factor of each earlier y, and of each earlier shock, by lag and in names."""
        model = self.model

        def in_names(kind: str, step: int) -> list[tuple[int, int, str]]:
            names = model.terms[model.parts[kind]]
            return [(0, 1, ""), *((j * step, -1, name) for j, name in enumerate(names, 1))]

        def product(*factors: Sequence[tuple[int, int, str]]) -> dict[int, list[Term]]:
            by_lag = defaultdict(list)
            for chosen in itertools.product(*factors):
                lags, counts, names = zip(*chosen, strict=True)
                by_lag[sum(lags)].append((math.prod(counts), "*".join(filter(None, names))))
            return {lag: sorted(terms, key=lambda term: term[1]) for lag, terms in by_lag.items()}

        # The terms in y move to the other side of the equation, and so change sign.
        differences = [(lag, -round(count), "") for lag, count in enumerate(model.differencing) if count]
        return (
            product(differences, in_names("ar", 1), in_names("sar", model.m)),
            product(in_names("ma", 1), in_names("sma", model.m)),
        )

    def written_out(self, extra_digits: int) -> str:
        terms = [
            (self.constant, ""),
            *((value, f"{self.letter}_{{t-{lag}}}") for lag, value in enumerate(self.ar, 1)),
            (1, "a_t"),
            *((-value, f"a_{{t-{lag}}}") for lag, value in enumerate(self.ma, 1)),
        ]
        pieces = (
            f"{'−' if value < 0 else '+'} "
            + (
                name
                if name and abs(value) == 1
                else f"{format_number(abs(value), extra_digits)} {name}".strip()
            )
            for value, name in terms
            if value
        )
        right = " ".join(pieces)
        return Marked(f"{self.letter}_t = {right[2:] if right[0] == '+' else '−' + right[2:]}")

    @property
    def backshift(self) -> str:
        y = f"{self._differences} {self.letter}_t"
        if self.mean:
            y = f"({y.strip()} {'−' if self.mean > 0 else '+'} {format_number(abs(self.mean))})"
        return self._around(y)

    def in_factors(self, y: str) -> str:
        """The backshift form, with all the factors of the left side applied to `y`."""
        return self._around(f"{self._differences} {y}")

    @property
    def _differences(self) -> str:
        counts = (1, self.model.d), (self.model.m, self.model.D)
        return "".join(written([1], lag) + f"^{count}" * (count > 1) for lag, count in counts if count)

    def _around(self, y: str) -> str:
        ar, ma, sar, sma = (self.coefficients[part] for part in self.model.parts.values())
        m = self.model.m
        return equated(f"{written(ar)}{written(sar, m)}{y}", f"{written(ma)}{written(sma, m)} a_t")


def equated(left: str, right: str) -> str:
    """A side with no bracket starts with a space."""
    return Marked(f"{left.strip()} = {right.strip()}")


def written(c: Coefficients, step: int = 1) -> str:
    """The polynomial in B^step, in brackets, as text to be Marked; empty when it is just 1."""
    terms = []
    for k in np.flatnonzero(c).tolist():
        value, power = c[k], (k + 1) * step
        size = "" if abs(value) == 1 else f"{format_number(abs(value))} "
        terms.append(f" {'−' if value > 0 else '+'} {size}B{f'^{{{power}}}' if power > 1 else ''}")
    return f"(1{''.join(terms)})" if terms else ""


def _added(terms: Sequence[Term]) -> str:
    def unsigned(count: int, name: str) -> str:
        return str(count) if not name else name if count == 1 else f"{count}*{name}"

    text = " ".join(f"{'-' if count < 0 else '+'} {unsigned(abs(count), name)}" for count, name in terms)
    return text.removeprefix("+ ") or "0"
