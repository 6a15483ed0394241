"""The innovations algorithm: from autocorrelations to the weights of past one-step errors."""

import numpy as np

from tslab.core.steps import Column, StepTable, at
from tslab.core.types import Floats

_WEIGHT = "(acf[{j}] - Sum(psi[k - {j}, i - {j}]*psi[k, i]*v[k - i], (i, {j} + 1, k)))/v[k - {j}]"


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


def innovations_steps(source: StepTable, shown: int) -> StepTable:
    """The recursion on the r_k of `source`, with a column for each of the first `shown` weights."""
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
