"""The linear congruential generator (pembangkit kongruensial linear)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tslab.core import checks, frozen
from tslab.core.chart import Chart, Panel, Points
from tslab.core.checks import LARGEST_WHOLE, MAX_LENGTH, InputError
from tslab.core.notation import Marked
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.speech import say
from tslab.core.steps import Column, Constant, Rule, StepTable, at
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import bootstrap as textbook
from tslab.output.reports import Values

MAX_DIGITS = 1_000
_MOST_DOTS = 5_000
_HALF = 2**16


@runs(textbook.lcg)
def lcg(multiplier: int, increment: int, modulus: int, seed: int, n: int) -> "Generated":
    """Make pseudo-random numbers with a linear congruential generator.

    Parameters
    ----------
    multiplier, increment, modulus : int
        a, c and m. The arithmetic is exact, however large they are.
    seed : int
        Z_0.
    n : int
        How many numbers to make.

    Notes
    -----
    Chapter 15::

        Z_t = (a Z_{t-1} + c) mod m,   U_t = Z_t/m

    Examples
    --------
    >>> import tslab as ts
    >>> ts.lcg(5, 3, 16, seed=7, n=4).table["Z"].tolist()
    [6, 1, 8, 11]
    """
    a, c = _exact(multiplier, "multiplier", 0), _exact(increment, "increment", 0)
    m, seed = _exact(modulus, "modulus", 2), _exact(seed, "seed", 0)
    numbers, shares = zip(
        *textbook.lcg(a, c, m, seed, checks.whole_number(n, "n", most=MAX_LENGTH)), strict=True
    )
    parameters = Values({"multiplier": a, "increment": c, "modulus": m, "seed": seed})
    return Generated(parameters=parameters, numbers=numbers, shares=shares)


def _exact(value: object, name: str, least: int) -> int:
    if isinstance(value, int) and abs(value) >= 10**MAX_DIGITS:
        raise InputError(
            say("{name} can have at most {max_digits} digits. Use a smaller number.").format(
                name=name, max_digits=MAX_DIGITS
            )
        )
    whole = checks.whole_number(value, name, least)
    if isinstance(value, float | np.floating) and whole > 2**53:
        raise InputError(
            say(
                "{name} is the decimal number {value:g}, which has lost its last digits. "
                "Write it with whole numbers only, such as 10**20 for 1e20."
            ).format(name=name, value=value)
        )
    return whole


@frozen
class Generated(Worked):
    """The table has the columns Z and U."""

    parameters: Values
    numbers: tuple[int, ...]
    shares: tuple[float, ...]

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
        share = textbook.LCG["U"] if m < 1e300 else None  # a worked line is checked in floats
        columns = [
            Column("Z", "Z_t", whole, textbook.LCG["Z"], special=(at(1, textbook.LCG["first"]),)),
            Column("U", "U_t", self.shares, share, "" if share else say("Z_t divided by m.")),
        ]
        constants = [
            Constant("a", "a", a, note=say("The multiplier.")),
            Constant("c", "c", c, note=say("The increment.")),
            Constant("m", "m", m, note=say("The modulus.")),
            Constant("seed", "Z_0", seed, note=say("The seed: the number that the generator starts from.")),
        ]
        return StepTable(columns, constants)

    def _live_steps(self) -> StepTable | None:
        """A remainder needs every digit. So a large Z is multiplied in two halves, as 32-bit generators need."""
        a, c, m, seed = self.parameters.values()
        if a * max(m, seed) + c < LARGEST_WHOLE:
            return self.steps
        if max(a * max(m, seed) // _HALF, (m + a) * _HALF + c) >= LARGEST_WHOLE:
            return None
        halves = f"Mod(Mod(a*floor({{0}}/{_HALF}), m)*{_HALF} + a*Mod({{0}}, {_HALF}) + c, m)"
        rules = at(1, halves.format("seed")), Rule(self.steps.rows, halves.format("Z[t - 1]"))
        z, u = self.steps.columns
        return replace(self.steps, columns=[replace(z, special=rules), u])

    def report(self) -> Sequence[Block]:
        a, c, m, seed = self.parameters.values()
        period = self.period or say("more than {steps} (m is too large to factor)").format(steps=LONGEST_WALK)
        verdict = (
            say("The period is not full: {obstacles}.").format(obstacles=checks.listed(self._obstacles))
            if self._obstacles
            else ""
        )
        return [
            Heading(say("Linear congruential generator")),
            Marked(
                say("Z_t = ({a} Z_{{t-1}} + {c}) mod {m}, starting from Z_0 = {seed}.").format(
                    a=a, c=c, m=m, seed=seed
                )
            ),
            Steps(self.steps),
            Pairs({say("period"): period, say("full period m"): m}),
            verdict or say("The period is full: every number from 0 to m − 1 appears once in each cycle."),
        ]

    def chart(self) -> Chart:
        """Each number against the one before it. A good generator fills the square evenly."""
        u = self.steps.column("U").values[:_MOST_DOTS]
        dots, edges = [Points(u[:-1], u[1:], role="fit")], (-0.03, 1.03)
        labels = Marked("U_{t-1}"), Marked("U_t")
        return Chart([Panel(dots, say("Lattice plot"), *labels, xlim=edges, ylim=edges, square=True)])


# ── The period of Z → (a Z + c) mod m, found in bounded time however long it is.

LONGEST_WALK = 10_000
_ALWAYS_FACTORED, _NEVER_FACTORED = 2**72, 2**256
_EFFORT = 20_000  # of the search for factors between those two sizes


def obstacles(a: int, c: int, m: int) -> list[str]:
    """Which of Hull and Dobell's three conditions for a full period fail, in words."""
    shared = math.gcd(c, m)
    failures = {
        say("c is 0") if c == 0 else say("c and m share the factor {shared}").format(shared=shared): shared
        > 1,
        # A high power of a - 1 is a multiple of m just when it has all of m's prime factors.
        say("a prime factor of m does not divide a − 1"): pow(a - 1, m.bit_length(), m) != 0,
        say("4 divides m but not a − 1"): m % 4 == 0 and (a - 1) % 4 != 0,
    }
    return [words for words, fails in failures.items() if fails]


def find_period(a: int, c: int, m: int, seed: int) -> int | None:
    """The length of the cycle that the seed leads to. None if it is long and m resists factoring."""
    if not obstacles(a, c, m):
        return m
    # The run-in before the cycle is shorter than m has binary digits.
    start = z = _jump(a, c, m, seed, m.bit_length())
    for steps in range(1, LONGEST_WALK + 1):
        z = (a * z + c) % m
        if z == start:
            return steps
    return _by_factors(a, c, m, start) if m <= _NEVER_FACTORED else None


def _jump(a: int, c: int, m: int, z: int, steps: int) -> int:
    """Many steps at once: a^k z + c (a^k - 1)/(a - 1)."""
    a = a % m + m  # the same generator, with a - 1 above 0
    power = pow(a, steps, m * (a - 1))
    return (power * z + c * ((power - 1) // (a - 1))) % m


def _by_factors(a: int, c: int, m: int, start: int) -> int | None:
    """The period divides m times the product of p - 1 over m's primes p. Strike out each factor not needed."""
    primes = _primes(m)
    if primes is None:
        return None
    period, factors = m, set(primes)
    for prime in primes:
        if (more := _primes(prime - 1)) is None:
            return None
        period, factors = period * (prime - 1), factors | more
    for factor in factors:
        while period % factor == 0 and _jump(a, c, m, start, period // factor) == start:
            period //= factor
    return period


def _primes(number: int) -> set[int] | None:
    from sympy import factorint, isprime

    primes = set()
    for factor in map(int, factorint(number, limit=_EFFORT)):
        if factor > _ALWAYS_FACTORED and not isprime(factor):
            return None
        primes |= set(map(int, factorint(factor)))
    return primes
