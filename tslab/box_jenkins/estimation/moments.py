"""The method of moments (metode momen): the model whose autocorrelations ρ_k equal the data's r_k."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tslab.box_jenkins import levinson
from tslab.box_jenkins.autocorrelation import acf_steps
from tslab.box_jenkins.estimation.innovations import estimate, innovations_steps, usual_steps
from tslab.box_jenkins.estimation.inputs import differenced, read_model
from tslab.box_jenkins.estimation.model import Model
from tslab.box_jenkins.polynomials import lower_orders
from tslab.box_jenkins.process import SIGNS, ArimaProcess
from tslab.box_jenkins.working import WorkedByLag
from tslab.core import checks
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel, Points, periods
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading, Notice, Pairs, Steps, Values
from tslab.core.series import as_series
from tslab.core.steps import Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import Floats, SeriesLike, frozen

_MOST_STEPS = 100
_EDGE = 1e-6  # rounding moves a double root on the unit circle by about 1e-8


def moment_estimates(y: SeriesLike, order: Sequence[int], steps: int | None = None) -> "Moments":
    """The ARIMA(p, d, q) that solves ρ_k = r_k for k = 1 to p + q, with σ² and the working.

    With MA terms, `steps` asks for something else: the starting values that the innovations algorithm
    gives after that many steps. They are also shown, with a warning, when ρ_k = r_k has no stationary
    and invertible solution.
    """
    series, model = as_series(y, late_start=True), read_model(order, None, None, None)
    if not model.size:
        raise InputError(f"{model.name} has no coefficients to estimate. Give p or q a value above 0.")
    w, p, q = differenced(series, model, "ml"), model.p, model.q
    if steps is not None:
        steps = checks.whole_number(steps, "steps", model.size, min(len(w) - 1, _MOST_STEPS))
    source, unsolved = acf_steps(w, steps or model.size), ""
    working = None if q and steps else _moment_steps(source, p, q, float(w.var(ddof=1)))
    if working is None and not steps:
        unsolved = _why_unsolved(model, source.column("acf").values)
        source = acf_steps(w, usual_steps(p, q, len(w)))
    result = Moments(model=model, working=working or innovations_steps(source, p, q), unsolved=unsolved)
    if result.doubt:
        warn(result.doubt)
    return result


def _solve(r: Floats, p: int, q: int) -> tuple[Floats, Floats, float] | None:
    """φ, θ and σ²/γ_0, or None when no stationary and invertible model has these autocorrelations."""
    rho, lags = np.r_[1, r], np.arange(p)
    # After lag q the MA part has no say: ρ_k = φ_1 ρ_{k-1} + ... + φ_p ρ_{k-p}.
    equations = rho[np.abs(q + lags[:, None] - lags)]
    if p and np.linalg.svd(equations, compute_uv=False)[-1] < 1e-12:
        return None
    ar = np.linalg.solve(equations, rho[q + 1 : q + p + 1])
    if lower_orders(ar) is None:
        return None
    # φ(B) y is an MA(q). The roots of its autocovariances are those of θ(B), and their inverses.
    both_ways = np.r_[rho[p + q : 0 : -1], rho[: p + q + 1]]
    left = np.convolve(both_ways, np.convolve([1, *-ar], [*-ar[::-1], 1]), "valid")
    roots = np.roots(np.where(np.abs(left) > 1e-14 * left[q], left, 0))
    inside = roots[np.abs(roots) < 1 - _EDGE]
    if len(inside) != q:
        return None
    ma = -np.atleast_1d(np.poly(inside)).real[1:]
    return ar, ma, float(left[q] / (1 + ma @ ma))


def _moment_steps(source: StepTable, p: int, q: int, variance: float) -> StepTable | None:
    """Formulas for AR(p), MA(1) and ARMA(1,1), which can be solved by hand. Notes for larger models."""
    acf = source.column("acf")
    if not (solution := _solve(acf.values, p, q)):
        return None
    ar, ma, share = solution
    table, ar_formulas, ma_formula, sigma2_formula = source, {}, None, None
    constants = [Constant("variance", "s^2", variance, "SS/(n - 1)")]
    if not q:
        table = levinson.DurbinLevinson(acf=acf, phi=levinson.triangle(acf.values), source=source).steps
        ar_formulas = {j: f"phi[{p}, {j}]" for j in range(1, p + 1)}
        sigma2_formula = f"(1 - {' - '.join(f'ar{j}*acf[{j}]' for j in ar_formulas)})*variance"
    elif (p, q) == (0, 1):
        ma_formula, sigma2_formula = _invertible_root("acf[1]"), "variance/(1 + ma1**2)"
    elif (p, q) == (1, 1):
        ar_formulas, ma_formula = {1: "acf[2]/acf[1]"}, _invertible_root("u")
        sigma2_formula = "(1 - ar1**2)/(1 - 2*ar1*ma1 + ma1**2)*variance"
        u = float(-ma[0] / (1 + ma[0] ** 2))
        constants.append(Constant("u", "u", u, "(acf[1] - ar1)/(1 - 2*ar1*acf[1] + ar1**2)"))
    if q == 1 and abs(ma[0]) < _EDGE:  # the formula would be 0/0
        ma_formula = None

    def way(formula: str | None) -> tuple[str | None, str]:
        return formula, "" if formula else f"From the equations ρ_k = r_k, for k up to {p + q}."

    constants += [
        estimate("ar", j, value, *way(ar_formulas.get(j))) for j, value in enumerate(ar.tolist(), 1)
    ]
    constants += [estimate("ma", j, value, *way(ma_formula)) for j, value in enumerate(ma.tolist(), 1)]
    note = "" if sigma2_formula else "The variance of the shocks that gives the model the variance s^2."
    constants.append(Constant("sigma2", "σ\u0302^2", share * variance, sigma2_formula, note))
    return replace(table, constants=[*table.constants, *constants])


def _invertible_root(r: str) -> str:
    """Of the equation r = -θ/(1 + θ²)."""
    return f"(sqrt(1 - 4*{r}**2) - 1)/(2*{r})"


def _why_unsolved(model: Model, r: Floats) -> str:
    cause = (
        f"No stationary and invertible model of this order has the data's first {len(r)} autocorrelations."
    )
    if (model.p, model.q) == (0, 1):
        cause = f"An invertible MA(1) has a lag-1 autocorrelation between -0.5 and 0.5, but r1 is {r[0]:.4f}."
    return (
        f"{model.name} has no moment estimates here. {cause} "
        "You get starting values by the innovations algorithm instead. Try another order, or use ts.arima."
    )


@frozen
class Moments(WorkedByLag):
    """Moment estimates, or starting values. `unsolved` says why the second stand in for the first."""

    model: Model
    working: StepTable
    unsolved: str

    @property
    def steps(self) -> StepTable:
        return self.working

    @property
    def parameters(self) -> Values:
        """ar1, ..., ma1, ..., and the sample mean if nothing is differenced."""
        return Values({term: self.working.explain(term).value for term in self.model.terms})

    @property
    def sigma2(self) -> float | None:
        """The moment estimate of σ², from the variance s² that divides by n - 1. Starting values have none."""
        return self.working.explain("sigma2").value if "sigma2" in self.working.by_name else None

    @property
    def _blocks(self) -> list[Floats]:
        return np.split(np.array(list(self.parameters.values())[: self.model.size]), [self.model.p])

    @property
    def _admissible(self) -> bool:
        return all(lower_orders(block) is not None for block in self._blocks)

    @property
    def doubt(self) -> str:
        if self.unsolved or self._admissible:
            return self.unsolved
        return "These starting values are not stationary and invertible. Use ts.arima, whose estimates are."

    def report(self) -> Sequence[Block]:
        name, numbers = self.model.name, dict(self.parameters)
        if self.sigma2 is None:
            title = f"Starting values for {name}, by the innovations algorithm"
        else:
            title = f"Moment estimates of {name}, from ρ_k = r_k"
            numbers |= {"s²": self.working.explain("variance").value, "σ²": self.sigma2}
        doubt = Notice(self.doubt, tone="doubt") if self.doubt else ""
        return [
            Heading(Marked(title)),
            doubt,
            Steps(self.steps),
            Pairs(numbers),
            SIGNS if self.model.q else "",
        ]

    def chart(self) -> Chart:
        r = self.working.column("acf").values
        layers: list[Layer] = [Guide(y=0), Bars(periods(len(r)), r, "data", width=0.35)]
        if self._admissible:
            implied = ArimaProcess(*map(np.ndarray.tolist, self._blocks)).acf(len(r))
            layers.append(Points(periods(len(r)), implied, "model", "forecast"))
        lags = (0.4, max(len(r), 3) + 0.6)  # wide enough for whole-number ticks
        return Chart([Panel(layers, "Autocorrelations", "lag", "ACF", xlim=lags, ylim=(-1, 1))])
