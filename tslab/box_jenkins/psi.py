"""The ψ weights: what is left of one shock after j periods."""

from tslab.box_jenkins.polynomials import Coefficients
from tslab.box_jenkins.working import Working
from tslab.core.chart import Bars, Chart, Guide, Panel
from tslab.core.correlation import psi_weights
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError
from tslab.core.steps import Column, StepTable, at
from tslab.core.symbols import Marked


def psi_steps(ar: Coefficients, ma: Coefficients, count: int) -> StepTable:
    """ψ_0 to ψ_{count - 1}. `ar` includes any differences, multiplied out."""
    p, q, psi = len(ar), len(ma), psi_weights(ar, ma, count)
    if not (fine := abs(psi) <= LARGEST_VALUE).all():
        raise InputError(f"The ψ weights of this process explode. Ask for at most {fine.argmin()} of them.")

    def formula(j: int) -> str:
        past = f"Sum(phi[i]*psi[j - i], (i, 1, {min(j, p)}))" if p else ""
        return (f"{past} - theta[j]" if j <= q else past or "0").strip()

    last = max(p, q)
    rules = [at(0, note="A shock counts in full in its own period.")]
    rules += [at(j, formula(j)) for j in range(1, min(last + 1, count))]
    helpers = [
        Column("phi", "φ_i", ar, note="An AR coefficient, with any differences multiplied in.", row="i"),
        Column("theta", "θ_i", ma, note="An MA coefficient.", row="i"),
    ]
    column = Column("psi", "ψ_j", psi, formula(last + 1), start=0, special=tuple(rules), row="j")
    return StepTable([column], helpers=[helper for helper in helpers if len(helper.values)])


def psi_table(ar: Coefficients, ma: Coefficients, count: int) -> Working:
    steps = psi_steps(ar, ma, count)
    spikes = Bars(steps.rows, steps.column("psi").values, width=0.35)
    panel = Panel([Guide(y=0), spikes], "What is left of one shock", "periods later, j", Marked("ψ_j"))
    return Working(title="ψ weights", working=steps, picture=Chart([panel]))
