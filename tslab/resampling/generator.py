"""The linear congruential generator (pembangkit kongruensial linear)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tslab.core import checks
from tslab.core.chart import Chart, Panel, Points
from tslab.core.limits import MAX_LENGTH
from tslab.core.problems import InputError
from tslab.core.report import Block, Heading, Pairs, Steps, Values
from tslab.core.result import Worked
from tslab.core.steps import Column, Constant, StepTable, at
from tslab.core.symbols import Marked
from tslab.core.types import frozen
from tslab.resampling.period import LONGEST_WALK, find_period, obstacles

MAX_DIGITS = 1_000
_MOST_DOTS = 5_000


def lcg(multiplier: int, increment: int, modulus: int, seed: int, n: int) -> "Generated":
    """n pseudo-random numbers: Z_t = (a Z_{t-1} + c) mod m, from Z_0 = `seed`, and U_t = Z_t/m.

    a is the `multiplier`, c the `increment` and m the `modulus`. The arithmetic is exact.
    """
    a, c = _exact(multiplier, "multiplier", 0), _exact(increment, "increment", 0)
    m, seed = _exact(modulus, "modulus", 2), _exact(seed, "seed", 0)
    z, numbers = seed, []
    for _ in range(checks.whole_number(n, "n", most=MAX_LENGTH)):
        z = (a * z + c) % m
        numbers.append(z)
    parameters = Values({"multiplier": a, "increment": c, "modulus": m, "seed": seed})
    return Generated(parameters=parameters, numbers=tuple(numbers))


def _exact(value: object, name: str, least: int) -> int:
    if isinstance(value, int) and abs(value) >= 10**MAX_DIGITS:
        raise InputError(f"{name} can have at most {MAX_DIGITS} digits. Use a smaller number.")
    whole = checks.whole_number(value, name, least)
    if isinstance(value, float | np.floating) and whole > 2**53:
        raise InputError(
            f"{name} is the decimal number {value:g}, which has lost its last digits. "
            "Write it with whole numbers only, such as 10**20 for 1e20."
        )
    return whole


@frozen
class Generated(Worked):
    """The table has the columns Z and U."""

    parameters: Values
    numbers: tuple[int, ...]

    @cached_property
    def period(self) -> int | None:
        """How many steps the cycle takes. None only for a huge modulus that cannot be factored quickly."""
        return find_period(*self.parameters.values())

    @property
    def has_full_period(self) -> bool:
        """Whether every number from 0 to m - 1 appears, whatever the seed."""
        return not self._obstacles

    @property
    def _obstacles(self) -> list[str]:
        a, c, m, _ = self.parameters.values()
        return obstacles(a, c, m)

    @cached_property
    def steps(self) -> StepTable:
        a, c, m, seed = self.parameters.values()
        whole = np.array(self.numbers, dtype=np.int64 if m <= 2**63 else object)
        share = "Z[t]/m" if m < 1e300 else None  # a worked line is checked in floats
        columns = [
            Column("Z", "Z_t", whole, "Mod(a*Z[t - 1] + c, m)", special=(at(1, "Mod(a*seed + c, m)"),)),
            Column("U", "U_t", [z / m for z in self.numbers], share, "" if share else "Z_t divided by m."),
        ]
        constants = [
            Constant("a", "a", a, note="The multiplier."),
            Constant("c", "c", c, note="The increment."),
            Constant("m", "m", m, note="The modulus."),
            Constant("seed", "Z_0", seed, note="The seed: the number that the generator starts from."),
        ]
        return StepTable(columns, constants)

    def report(self) -> Sequence[Block]:
        a, c, m, seed = self.parameters.values()
        period = self.period or f"more than {LONGEST_WALK} (m is too large to factor)"
        verdict = f"The period is not full: {checks.listed(self._obstacles)}." if self._obstacles else ""
        return [
            Heading("Linear congruential generator"),
            Marked(f"Z_t = ({a} Z_{{t-1}} + {c}) mod {m}, starting from Z_0 = {seed}."),
            Steps(self.steps),
            Pairs({"period": period, "full period m": m}),
            verdict or "The period is full: every number from 0 to m − 1 appears once in each cycle.",
        ]

    def chart(self) -> Chart:
        """Each number against the one before it. A good generator fills the square evenly."""
        u = self.steps.column("U").values[:_MOST_DOTS]
        dots, edges = [Points(u[:-1], u[1:], role="fit")], (-0.03, 1.03)
        labels = Marked("U_{t-1}"), Marked("U_t")
        return Chart([Panel(dots, "Lattice plot", *labels, xlim=edges, ylim=edges, square=True)])
