"""A model with numbers in it, multiplied out into the equation that gives each forecast:

y_t = c + (terms in earlier y) + a_t + (terms in earlier a).
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tslab.box_jenkins.estimation.model import KINDS, Model
from tslab.box_jenkins.polynomials import written
from tslab.core.digits import format_number
from tslab.core.steps import Constant
from tslab.core.symbols import Marked
from tslab.core.types import Floats

Term = tuple[int, str]  # a whole number times a product of names, such as (-2, "ar1*sar1")


@dataclass(frozen=True, eq=False)
class Recursion:
    """`mean` is that of the differenced series, and 0 in a model without a constant."""

    model: Model
    coefficients: Floats
    mean: float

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

    def forecasts(self, y: Floats, shocks: Floats, h: int) -> Floats:
        """A future y is replaced by its forecast, and a future shock by 0."""
        p, q = len(self.ar), len(self.ma)
        path = np.r_[y[len(y) - p :], np.zeros(h)]
        past = np.r_[np.zeros(q), shocks, np.zeros(h)][len(shocks) :]
        constant, ar, ma = self.constant, self.ar[::-1], self.ma[::-1]
        for k in range(h):
            path[p + k] = constant + ar @ path[k : p + k] - ma @ past[k : q + k]
        return path[p:]

    def constants(self, note: str) -> list[Constant]:
        """The names that `formula` uses. `note` says where the coefficients came from."""
        model, names = self.model, self.model.terms
        found = [
            Constant(name, f"{KINDS[kind]}_{{{j}}}", float(value), note=note)
            for kind, part in model.parts.items()
            for j, (name, value) in enumerate(zip(names[part], self.coefficients[part], strict=True), 1)
        ]
        if not model.constant:
            return found
        sums = [f"*(1 - {' - '.join(part)})" for kind in ("ar", "sar") if (part := names[model.parts[kind]])]
        mean = Constant(names[-1], "μ", self.mean, note=note)
        return [*found, mean, Constant("constant", "c", self.constant, names[-1] + "".join(sums))]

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

        def polynomial(kind: str, step: int) -> list[tuple[int, int, str]]:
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
            product(differences, polynomial("ar", 1), polynomial("sar", model.m)),
            product(polynomial("ma", 1), polynomial("sma", model.m)),
        )

    def written_out(self, extra_digits: int) -> str:
        terms = [
            (self.constant, ""),
            *((value, f"y_{{t-{lag}}}") for lag, value in enumerate(self.ar, 1)),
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
        return Marked(f"y_t = {right[2:] if right[0] == '+' else '−' + right[2:]}")

    @property
    def backshift(self) -> str:
        model = self.model
        ar, ma, sar, sma = (self.coefficients[part] for part in model.parts.values())
        sar, sma = (np.kron(block, np.arange(1, model.m + 1) == model.m) for block in (sar, sma))
        y = "".join(
            f"(1 − B{power}){f'^{count}' if count > 1 else ''}"
            for power, count in (("", model.d), (f"^{{{model.m}}}", model.D))
            if count
        )
        y = f"{y} y_t" if y else " y_t"
        if self.mean:
            y = f"({y.strip()} {'−' if self.mean > 0 else '+'} {format_number(abs(self.mean))})"
        sides = f"{written(ar)}{written(sar)}{y}", f"{written(ma)}{written(sma)} a_t"
        return Marked(" = ".join(side.strip() for side in sides))


def _added(terms: Sequence[Term]) -> str:
    def unsigned(count: int, name: str) -> str:
        return str(count) if not name else name if count == 1 else f"{count}*{name}"

    text = " ".join(f"{'-' if count < 0 else '+'} {unsigned(abs(count), name)}" for count, name in terms)
    return text.removeprefix("+ ") or "0"
