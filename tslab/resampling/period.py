"""The period of Z → (a Z + c) mod m, found in bounded time however long it is."""

import math

LONGEST_WALK = 10_000
_ALWAYS_FACTORED, _NEVER_FACTORED = 2**72, 2**256
_EFFORT = 20_000  # of the search for factors between those two sizes


def obstacles(a: int, c: int, m: int) -> list[str]:
    """Which of Hull and Dobell's three conditions for a full period fail, in words."""
    shared = math.gcd(c, m)
    failures = {
        "c is 0" if c == 0 else f"c and m share the factor {shared}": shared > 1,
        # A high power of a - 1 is a multiple of m just when it has all of m's prime factors.
        "a prime factor of m does not divide a − 1": pow(a - 1, m.bit_length(), m) != 0,
        "4 divides m but not a − 1": m % 4 == 0 and (a - 1) % 4 != 0,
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
