"""The method of moments (metode momen): the model whose autocorrelations match those of the data."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tslab.box_jenkins import levinson
from tslab.box_jenkins.autocorrelation import acf_steps
from tslab.box_jenkins.estimation.innovations import innovations_steps, recursion
from tslab.box_jenkins.estimation.inputs import differenced, read_model
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.polynomials import lower_orders
from tslab.box_jenkins.process import SIGNS, ArimaProcess
from tslab.box_jenkins.working import WorkedByLag
from tslab.core import checks
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel, Points, periods
from tslab.core.correlation import autocorrelations
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading, Pairs, Steps, Values
from tslab.core.series import as_series
from tslab.core.steps import Constant, StepTable
from tslab.core.types import Floats, SeriesLike, frozen

_USUAL_STEPS, _MOST_STEPS = 10, 100


def moment_start(model: Model, w: Floats) -> Floats:
    """Where a search begins. The seasonal part is estimated in the same way, from r_m, r_2m, ..."""
    blocks: list[Floats] = []
    for p, q, lag in (model.p, model.q, 1), (model.P, model.Q, model.m):
        if p + q:
            span = _steps(p, q, len(w) // lag) * lag
            r = np.concatenate([autocorrelations(w, min(span, len(w) - 1)), np.zeros(span)])[
                lag - 1 : span : lag
            ]
            blocks += map(_pulled_inside, _estimates(r, p, q))
    return np.concatenate([[], *blocks])


def _steps(p: int, q: int, n: int) -> int:
    return max(p + q, min(_USUAL_STEPS, n // 4)) if q else p


def _estimates(r: Floats, p: int, q: int) -> tuple[Floats, Floats]:
    """A pure AR by Durbin-Levinson. Otherwise solve ψ_j = φ_1 ψ_{j-1} + ... + φ_p ψ_{j-p} - θ_j."""
    if not q:
        return levinson.triangle(r)[p - 1, :p], np.zeros(0)
    psi = np.array(recursion(r)[0][-1] + [0] * p)  # a negative subscript reaches these zeros
    lags = np.arange(p)
    ar = np.linalg.lstsq(psi[q + lags[:, None] - lags], psi[q + 1 : q + p + 1])[0] if p else np.zeros(0)
    return ar, -np.convolve([1, *-ar], psi)[1 : q + 1]


def _pulled_inside(block: Floats) -> Floats:
    """Moments can lie outside the region in which a search may move. Scaling B moves every root out."""
    largest = np.abs(np.roots([1, *-block]) if len(block) > 1 else block).max(initial=0)
    return block if largest < 0.99 else block * (0.95 / largest) ** periods(len(block))


def moment_estimates(y: SeriesLike, order: Sequence[int], steps: int | None = None) -> "Moments":
    """Quick estimates of an ARIMA(p, d, q) from the autocorrelations, with their working.

    A pure AR model is found by Durbin-Levinson, which solves the Yule-Walker equations. A model with MA
    terms is found by the innovations algorithm, after `steps` steps: 10, or n/4 for a short series.
    """
    series, model = as_series(y), read_model(order, None, None, None)
    if not model.size:
        raise InputError(f"{model.name} has no coefficients to estimate. Give p or q a value above 0.")
    w = differenced(series, model, "ml")
    count = _steps(model.p, model.q, len(w))
    if steps is not None:
        count = checks.whole_number(steps, "steps", model.size, min(len(w) - 1, _MOST_STEPS))
    result = Moments(model=model, source=acf_steps(w, count))
    if result.doubt:
        warn(result.doubt)
    return result


@frozen
class Moments(WorkedByLag):
    """`source` is the working of the autocorrelations of the differenced series."""

    model: Model
    source: StepTable

    @cached_property
    def _blocks(self) -> tuple[Floats, Floats]:
        return _estimates(self.source.column("acf").values, self.model.p, self.model.q)

    @property
    def parameters(self) -> Values:
        """ar1, ..., ma1, ..., and the sample mean if nothing is differenced."""
        mean = [self.source.explain("mean").value] * self.model.constant
        return Values(dict(zip(self.model.terms, np.r_[*self._blocks, mean].tolist(), strict=True)))

    @property
    def doubt(self) -> str:
        if all(lower_orders(block) is not None for block in self._blocks):
            return ""
        return "These moment estimates are not stationary and invertible. Use ts.arima, whose estimates are."

    @cached_property
    def steps(self) -> StepTable:
        model, acf = self.model, self.source.column("acf")
        if model.q:
            table = innovations_steps(self.source, min(max(model.size, 2), len(acf.values)))
        else:
            table = levinson.DurbinLevinson(
                acf=acf, phi=levinson.triangle(acf.values), source=self.source
            ).steps
        estimates = [
            self._constant(kind, j) for kind, n in (("ar", model.p), ("ma", model.q)) for j in range(1, n + 1)
        ]
        return replace(table, constants=[*table.constants, *estimates])

    def _constant(self, kind: str, j: int) -> Constant:
        p, q, last = self.model.p, self.model.q, len(self.source.column("acf").values)
        name, symbol = f"{kind}{j}", f"{'φ' if kind == 'ar' else 'θ'}\u0302_{{{j}}}"
        value = self.parameters[name]
        if kind == "ma":
            past = [f"ar{i}*psi[{last}, {j - i}]" if i < j else f"ar{i}" for i in range(1, min(j, p) + 1)]
            return Constant(name, symbol, value, f"{' + '.join(past)} - psi[{last}, {j}]".strip())
        if not q:
            return Constant(name, symbol, value, f"phi[{p}, {j}]")
        if p == 1 and value:
            return Constant(name, symbol, value, f"psi[{last}, {q + 1}]/psi[{last}, {q}]")
        note = f"From the equations ψ_j = φ_1 ψ_{{j-1}} + … + φ_p ψ_{{j-p}}, for j = {q + 1} to {q + p}."
        return Constant(name, symbol, value, note=note)

    def report(self) -> Sequence[Block]:
        way = "the innovations algorithm" if self.model.q else "Durbin-Levinson"
        heading = Heading(f"Moment estimates of {self.model.name}, by {way}")
        return [heading, Steps(self.steps), Pairs(self.parameters), SIGNS if self.model.q else "", self.doubt]

    def chart(self) -> Chart:
        r = self.source.column("acf").values
        layers: list[Layer] = [Guide(y=0), Bars(periods(len(r)), r, "data", width=0.35)]
        if not self.doubt:
            implied = ArimaProcess(*map(np.ndarray.tolist, self._blocks)).acf(len(r))
            layers.append(Points(periods(len(r)), implied, "model", "forecast"))
        lags = (0.4, max(len(r), 3) + 0.6)  # wide enough for whole-number ticks
        return Chart([Panel(layers, "Autocorrelations", "lag", "ACF", xlim=lags, ylim=(-1, 1))])
