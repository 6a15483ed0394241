"""Starting values (nilai awal) for a search: by Durbin-Levinson for a pure AR, else the innovations algorithm."""

from dataclasses import replace

import numpy as np

from tslab.box_jenkins import levinson
from tslab.box_jenkins.estimation.model import Model
from tslab.core.chart import periods
from tslab.core.correlation import autocorrelations
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.core.types import Floats

_USUAL_STEPS = 10
_WEIGHT = "(acf[{j}] - Sum(psi[k - {j}, i - {j}]*psi[k, i]*v[k - i], (i, {j} + 1, k)))/v[k - {j}]"


def starting_values(model: Model, w: Floats) -> Floats:
    """Where a search begins. The seasonal part is estimated in the same way, from r_m, r_2m, ..."""
    blocks: list[Floats] = []
    for p, q, lag in (model.p, model.q, 1), (model.P, model.Q, model.m):
        if p + q:
            span = usual_steps(p, q, len(w) // lag) * lag
            r = np.concatenate([autocorrelations(w, min(span, len(w) - 1)), np.zeros(span)])[
                lag - 1 : span : lag
            ]
            blocks += map(_pulled_inside, by_recursion(r, p, q))
    return np.concatenate([[], *blocks])


def usual_steps(p: int, q: int, n: int) -> int:
    return max(p + q, min(_USUAL_STEPS, n // 4)) if q else p


def by_recursion(r: Floats, p: int, q: int) -> tuple[Floats, Floats]:
    """A pure AR by Durbin-Levinson. Otherwise solve ψ_j = φ_1 ψ_{j-1} + ... + φ_p ψ_{j-p} - θ_j."""
    if not q:
        return levinson.triangle(r)[p - 1, :p], np.zeros(0)
    psi = np.array(recursion(r)[0][-1] + [0] * p)  # a negative subscript reaches these zeros
    lags = np.arange(p)
    ar = np.linalg.lstsq(psi[q + lags[:, None] - lags], psi[q + 1 : q + p + 1])[0] if p else np.zeros(0)
    return ar, -np.convolve([1, *-ar], psi)[1 : q + 1]


def _pulled_inside(block: Floats) -> Floats:
    """The values can lie outside the region in which a search may move. Scaling B moves every root out."""
    largest = np.abs(np.roots([1, *-block]) if len(block) > 1 else block).max(initial=0)
    return block if largest < 0.99 else block * (0.95 / largest) ** periods(len(block))


def recursion(r: Floats) -> tuple[list[list[float]], list[float]]:
    """psi[k][j] is the weight of the error j periods ago in the best forecast from k past values.

    v[k] is the variance of that forecast's error, as a share of the variance of the series.
    """
    acf, psi, v = [1.0, *r.tolist()], [[1.0]], [1.0]
    for k in range(1, len(acf)):
        row = [1.0] * (k + 1)
        for j in range(k, 0, -1):
            known = sum(psi[k - j][i - j] * row[i] * v[k - i] for i in range(j + 1, k + 1))
            row[j] = (acf[j] - known) / v[k - j]
        psi.append(row)
        v.append(1 - sum(row[j] ** 2 * v[k - j] for j in range(1, k + 1)))
    return psi, v


def estimate(kind: str, j: int, value: float, formula: str | None = None, note: str = "") -> Constant:
    """The j-th "ar" or "ma" coefficient, as a constant of a step table."""
    return Constant(f"{kind}{j}", f"{'φ' if kind == 'ar' else 'θ'}\u0302_{{{j}}}", value, formula, note)


def innovations_steps(source: StepTable, p: int, q: int) -> StepTable:
    """The recursion on the r_k of `source`, and the ARMA(p, q) coefficients that its last row gives."""
    r = source.column("acf").values
    (ar, ma), last = by_recursion(r, p, q), len(r)
    note = f"From the equations ψ_j = φ_1 ψ_{{j-1}} + … + φ_p ψ_{{j-p}}, for j = {q + 1} to {q + p}."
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
    psi, v = recursion(acf.values)
    triangle = np.array([row[1:] + [np.nan] * (len(psi) - len(row)) for row in psi[1:]])
    weights = [
        Column(
            f"psi{j}",
            f"ψ_{{k,{j}}}",
            triangle[:, j - 1],
            _WEIGHT.format(j=j),
            special=(at(j, f"acf[{j}]/v[0]"),),
            row="k",
        )
        for j in range(1, shown + 1)
    ]
    start = at(0, note="With no past to use, the whole variance is left.")
    variance = Column(
        "v", "v_k", v, "1 - Sum(psi[k, j]**2*v[k - j], (j, 1, k))", start=0, special=(start,), row="k"
    )
    whole = Column("psi", "ψ_{k,j}", triangle, _WEIGHT.format(j="j"), row="kj", diagonal="acf[k]/v[0]")
    return StepTable([acf, *weights, variance], source.constants, [*source.helpers, whole])
