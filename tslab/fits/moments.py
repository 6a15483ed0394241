"""The method of moments (metode momen): the model whose autocorrelations ρ_k equal the data's r_k."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Bars, Chart, Guide, Layer, Panel, Points
from tslab.core.checks import InputError, warn
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Notice, Pairs, Steps
from tslab.core.series import as_series
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.fits.arima_model import Model
from tslab.fits.arima_request import differenced, read_model
from tslab.fits.arima_search import usual_steps
from tslab.fits.correlogram import DurbinLevinson, acf_steps, levinson
from tslab.fits.process import SIGNS, ArimaProcess
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats, periods
from tslab.methods import arima as textbook
from tslab.methods.arma import lower_orders
from tslab.output.reports import Values

_MOST_STEPS = 100
_NEARLY_ZERO = 1e-6


@runs(textbook.moments)
def moment_estimates(y: SeriesLike, order: Sequence[int], steps: int | None = None) -> "Moments":
    """Estimate an ARIMA model by the method of moments, with the working.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    order : (p, d, q)
        The AR order, the number of differences, and the MA order.
    steps : int, optional
        With MA terms, this asks for something else: the starting values that the innovations algorithm
        gives after so many steps.

    Notes
    -----
    Chapter 13::

        ρ_k = r_k,   for k = 1 to p + q

    Where these equations have no stationary and invertible solution, you get the starting values
    instead, with a warning.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.moment_estimates([1, 2, 3, 4, 5], (1, 0, 0)).parameters["ar1"], 4)
    0.4
    """
    series, model = as_series(y, late_start=True), read_model(order, None, None, None)
    if not model.size:
        raise InputError(
            say("{name} has no coefficients to estimate. Give p or q a value above 0.").format(
                name=model.name
            )
        )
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


def _moment_steps(source: StepTable, p: int, q: int, variance: float) -> StepTable | None:
    """Formulas for AR(p), MA(1) and ARMA(1,1), which can be solved by hand. Notes for larger models."""
    acf = source.column("acf")
    if not (solution := textbook.moments(acf.values, p, q)):
        return None
    ar, ma, share = solution
    table = source if q else DurbinLevinson(acf=acf, recursion=levinson(acf.values), source=source).steps
    by_hand = {(0, 1): textbook.MA1_MOMENTS, (1, 1): textbook.ARMA11_MOMENTS}
    formulas = dict(by_hand.get((p, q), {})) if q else textbook.ar_moments(p)
    constants = [Constant("variance", "s^2", variance, textbook.SAMPLE_VARIANCE)]
    if "u" in formulas:
        constants.append(Constant("u", "u", float(-ma[0] / (1 + ma[0] ** 2)), formulas["u"]))
    if q == 1 and abs(ma[0]) < _NEARLY_ZERO:  # the formula would be 0/0
        formulas.pop("ma1", None)
    for kind, values in ("ar", ar), ("ma", ma):
        for j, value in enumerate(values.tolist(), 1):
            formula = formulas.get(f"{kind}{j}")
            note = (
                "" if formula else say("From the equations ρ_k = r_k, for k up to {last}.").format(last=p + q)
            )
            constants.append(estimate(kind, j, value, formula, note))
    note = (
        ""
        if "sigma2" in formulas
        else say("The variance of the shocks that gives the model the variance s^2.")
    )
    constants.append(Constant("sigma2", "σ\u0302^2", share * variance, formulas.get("sigma2"), note))
    return replace(table, constants=[*table.constants, *constants])


def _why_unsolved(model: Model, r: Floats) -> str:
    cause = say(
        "No stationary and invertible model of this order has the data's first {count} autocorrelations."
    ).format(count=len(r))
    if (model.p, model.q) == (0, 1):
        cause = say(
            "An invertible MA(1) has a lag-1 autocorrelation between -0.5 and 0.5, but r1 is {r1:.4f}."
        ).format(r1=r[0])
    return say(
        "{name} has no moment estimates here. {cause} "
        "You get starting values by the innovations algorithm instead. Try another order, or use ts.arima."
    ).format(cause=cause, name=model.name)


@frozen
class Moments(Worked):
    """Moment estimates, or starting values. `unsolved` says why the second stand in for the first."""

    model: Model
    working: StepTable
    unsolved: str

    @property
    def parameters(self) -> Values:
        """ar1, ..., ma1, ..., and the sample mean if nothing is differenced."""
        return Values({term: self.steps.explain(term).value for term in self.model.terms})

    @property
    def sigma2(self) -> float | None:
        """The moment estimate of σ², from the variance s² that divides by n - 1. Starting values have none."""
        return self.steps.explain("sigma2").value if "sigma2" in self.steps.by_name else None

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
        return say(
            "These starting values are not stationary and invertible. Use ts.arima, whose estimates are."
        )

    def report(self) -> Sequence[Block]:
        name, numbers = self.model.name, dict(self.parameters)
        if self.sigma2 is None:
            title = say("Starting values for {name}, by the innovations algorithm").format(name=name)
        else:
            title = say("Moment estimates of {name}, from ρ_k = r_k").format(name=name)
            numbers |= {"s²": self.steps.explain("variance").value, "σ²": self.sigma2}
        doubt = Notice(self.doubt, tone="doubt") if self.doubt else ""
        return [
            Heading(Marked(title)),
            doubt,
            Steps(self.steps),
            Pairs(numbers),
            Marked(say(SIGNS)) if self.model.q else "",
        ]

    def chart(self) -> Chart:
        r = self.steps.column("acf").values
        layers: list[Layer] = [Guide(y=0), Bars(periods(len(r)), r, say("data"), width=0.35)]
        if self._admissible:
            implied = ArimaProcess(*map(np.ndarray.tolist, self._blocks)).acf(len(r))
            layers.append(Points(periods(len(r)), implied, say("model"), "forecast"))
        lags = (0.4, max(len(r), 3) + 0.6)  # wide enough for whole-number ticks
        return Chart([Panel(layers, say("Autocorrelations"), say("lag"), "ACF", xlim=lags, ylim=(-1, 1))])


# ── Starting values (nilai awal) for a search: by Durbin-Levinson for a pure AR, else the innovations algorithm.


def estimate(kind: str, j: int, value: float, formula: str | None = None, note: str = "") -> Constant:
    """The j-th "ar" or "ma" coefficient, as a constant of a step table."""
    return Constant(f"{kind}{j}", f"{'φ' if kind == 'ar' else 'θ'}\u0302_{{{j}}}", value, formula, note)


def innovations_steps(source: StepTable, p: int, q: int) -> StepTable:
    """The recursion on the r_k of `source`, and the ARMA(p, q) coefficients that its last row gives."""
    r = source.column("acf").values
    (ar, ma), last = textbook.starting_values(r, p, q), len(r)
    note = say(
        "From the equations ψ_j = φ_1 ψ_{{j-1}} + … + φ_p ψ_{{j-p}}, for j = {first} to {last}."
    ).format(first=q + 1, last=q + p)
    found = [estimate("ar", j, value, note=note) for j, value in enumerate(ar.tolist(), 1)]
    if p == 1 and ar[0]:
        found = [estimate("ar", 1, ar.item(), f"psi[{last}, {q + 1}]/psi[{last}, {q}]")]
    for j, value in enumerate(ma.tolist(), 1):
        past = [f"ar{i}*psi[{last}, {j - i}]" if i < j else f"ar{i}" for i in range(1, min(j, p) + 1)]
        found.append(estimate("ma", j, value, f"{' + '.join(past)} - psi[{last}, {j}]".strip()))
    table = _weights(source, min(max(p + q, 2), last))
    return replace(table, constants=[*table.constants, *found])


def _weights(source: StepTable, shown: int) -> StepTable:
    """A table with a column for each of the first `shown` weights."""
    acf = source.column("acf")
    (psi, v), formulas = textbook.innovations(acf.values), textbook.INNOVATIONS
    triangle = np.array([row[1:] + [np.nan] * (len(psi) - len(row)) for row in psi[1:]])
    weights = [
        Column(
            f"psi{j}",
            f"ψ_{{k,{j}}}",
            triangle[:, j - 1],
            formulas["psi"].format(j=j),
            special=(at(j, formulas["last"].format(j=j)),),
            row="k",
        )
        for j in range(1, shown + 1)
    ]
    start = at(0, note=say("With no past to use, the whole variance is left."))
    variance = Column("v", "v_k", v, formulas["v"], start=0, special=(start,), row="k")
    whole = Column(
        "psi",
        "ψ_{k,j}",
        triangle,
        formulas["psi"].format(j="j"),
        row="kj",
        diagonal=formulas["last"].format(j="k"),
    )
    return StepTable([acf, *weights, variance], source.constants, [*source.helpers, whole])
