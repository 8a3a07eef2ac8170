"""Chains whose weights are products: guessed from one solve in numbers, proved by the balance equations.

Elimination swells worst on just these chains, although their answers are the shortest. The factors looked
for are the parameters and those of the rates, such as 1 - p. At a point where each factor's value holds a
prime of its own, a weight's value shows its exponents.
"""

import math
import random
from collections.abc import Iterable
from fractions import Fraction
from operator import add
from typing import NamedTuple

from derive.algebra.budget import Meter
from derive.algebra.factoring import irreducible_factors
from derive.algebra.integers import largest_prime_factor, primes_from
from derive.algebra.polynomials import Polynomial, times
from derive.engines.exact.in_numbers import Step, steps_at
from derive.engines.exact.system import Sums, System

# Judgements that keep a failed guess cheap. Past them the other methods take over.
_MOST_FACTORS = 12  # besides the parameters
_LONGEST_RATE = 16  # terms
_SMALLEST_MARK = 1500  # above the whole numbers in the rates of such a model, whose factors would mislead
_LARGEST_COEFFICIENT = 10**30  # of the ratio of two neighbours' weights


class _Factor(NamedTuple):
    polynomial: Polynomial
    value: int
    mark: int  # a prime that divides this value once, and no other


def product_form(system: System, meter: Meter) -> Sums | None:
    # A first-passage chain, whose base counts state 0 alone, hardly ever has a product form.
    if not any(0 in gains for gains in system.gains[1:]):
        return None
    meter.spend(500 * sum(map(len, system.rates)))
    point, factors = _marked(system)
    if (guess := _guess(system, steps_at(system, point, meter), factors)) is None:
        return None
    lowest = [min(column) for column in zip(*(powers for powers, _ in guess))]
    scale = math.lcm(*(coefficient.denominator for _, coefficient in guess))
    weights = []
    for powers, coefficient in guess:
        weight = system.ring.one * int(coefficient * scale)
        for factor, power, low in zip(factors, powers, lowest):
            weight = times(weight, factor.polynomial ** (power - low), meter) if power > low else weight
        weights.append(weight)
    return system.sums(weights) if _balances(system, weights, meter) else None


def _marked(system: System) -> tuple[list[int], list[_Factor]]:
    """A point, and the factors with their marks there; only the parameters if the others get none."""
    variables = list(system.ring.context.gens())
    sums = {
        str(rate): rate for row in system.rates for rate in row.values() if 1 < len(rate) <= _LONGEST_RATE
    }
    others = {
        str(part): part for rate in sums.values() for part, _ in irreducible_factors(rate)[1] if len(part) > 1
    }
    draw = random.Random(0)
    for _ in range(300 if 0 < len(others) <= _MOST_FACTORS else 0):
        point = [primes_from(draw.randrange(_SMALLEST_MARK, 10**6), 1)[0] for _ in variables]
        values = [*point, *(int(part(*point)) for part in others.values())]
        if all(1 < abs(value) < 2**80 for value in values):
            marks, product = list(map(largest_prime_factor, values)), math.prod(values)
            if all(mark >= _SMALLEST_MARK and product % mark**2 for mark in marks):
                return point, list(map(_Factor, [*variables, *others.values()], values, marks))
    point = primes_from(_SMALLEST_MARK, len(variables))
    return point, list(map(_Factor, variables, point, point))


def _guess(
    system: System, steps: Iterable[Step], factors: list[_Factor]
) -> list[tuple[list[int], Fraction]] | None:
    """Each weight's exponents and coefficient."""
    guess = {0: ([0] * len(factors), Fraction(1))}
    known: dict[Fraction, tuple[list[int], Fraction]] = {}
    for source, target, value in steps:
        if not value:
            return None
        if value not in known:
            powers = [_order(value.numerator, f.mark) - _order(value.denominator, f.mark) for f in factors]
            rest = value / math.prod(Fraction(f.value) ** power for f, power in zip(factors, powers) if power)
            if max(abs(rest.numerator), rest.denominator) > _LARGEST_COEFFICIENT:
                return None
            known[value] = powers, rest
        (powers, coefficient), (more, rest) = guess[source], known[value]
        guess[target] = list(map(add, powers, more)), coefficient * rest
    return [guess[state] for state in range(len(system))] if len(guess) == len(system) else None


def _order(value: int, prime: int) -> int:
    power = 0
    while value % prime == 0:
        value, power = value // prime, power + 1
    return power


def _balances(system: System, weights: list[Polynomial], meter: Meter) -> bool:
    net = [system.ring.one * 0] * len(system)
    for source, row in enumerate(system.rates):
        for target, rate in row.items():
            flow = times(weights[source], rate, meter)
            net[source], net[target] = net[source] - flow, net[target] + flow
    return all(flow.is_zero() for flow in net)
