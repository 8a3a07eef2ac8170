"""Chains whose weights are monomials: guessed from one solve in numbers, proved by the balance equations.

Elimination swells worst on just these chains, although their answers are the shortest.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from derive.algebra.budget import Meter
from derive.algebra.integers import primes_from, solve_exactly
from derive.algebra.polynomials import Polynomial
from derive.solve.exact.system import Sums, System

_MOST_STATES = 1500
_FIRST_PRIME = 1500  # above the whole numbers in the rates of such a model, whose factors would mislead


def product_form(system: System, meter: Meter) -> Sums | None:
    size = len(system)
    # A first-passage chain, whose base counts state 0 alone, hardly ever has a product form.
    if size > _MOST_STATES or not any(0 in gains for gains in system.gains[1:]):
        return None
    meter.spend(size**3 / 30 + 100 * sum(map(len, system.rates)))
    primes = primes_from(_FIRST_PRIME, system.ring.context.nvars())
    if (guess := _guess(system, primes)) is None:
        return None
    lowest = [min(column) for column in zip(*(powers for powers, _ in guess))]
    scale = lcm(*(factor.denominator for _, factor in guess))
    weights = [
        system.ring.context.term(int(factor * scale), tuple(k - low for k, low in zip(powers, lowest)))
        for powers, factor in guess
    ]
    return _weighted(system, weights) if _balances(system, weights) else None


def in_numbers(system: System, meter: Meter) -> Sums | None:
    """A system with no parameter, whose weights are numbers. None if it is too large to solve densely."""
    bits = max(int(rate.leading_coefficient()).bit_length() for row in system.rates for rate in row.values())
    cost = len(system) ** 3 * (1 + bits / 4) / 30
    if cost > meter.left:
        return None
    meter.spend(cost)
    weights = list(_weights_at(system, [0]) or ())
    scale = lcm(*(weight.denominator for weight in weights))
    return _weighted(system, [int(weight * scale) for weight in weights])


def _weights_at(system: System, point: list[int]) -> Iterator[Fraction] | None:
    entries: dict[tuple[int, int], int] = {}
    for source, row in enumerate(system.rates):
        values = {target: int(rate(*point)) for target, rate in row.items()}
        entries |= {(target, source): value for target, value in values.items() if target}
        entries[source, source] = -sum(values.values()) if source else 1
    return solve_exactly(len(system), entries, {0: 1})


def _weighted(system: System, weights: list[Polynomial]) -> Sums:
    sums = [system.ring.one * 0] * system.width
    for weight, gains in zip(weights, system.gains):
        for k, gain in gains.items():
            sums[k] = sums[k] + weight * gain
    return sums


def _guess(system: System, primes: list[int]) -> list[tuple[list[int], Fraction]] | None:
    """Each weight's exponents and coefficient, read off its value when the parameters are primes."""
    if (solution := _weights_at(system, primes)) is None:
        return None
    guess = []
    for value in solution:
        if not value:
            return None
        powers = []
        for prime in primes:
            power = 0
            while value.numerator % prime == 0:
                value, power = value / prime, power + 1
            while value.denominator % prime == 0:
                value, power = value * prime, power - 1
            powers.append(power)
        guess.append((powers, value))
        if len(guess) == 2 and max(abs(value.numerator), value.denominator) > 10**12:
            return None  # far too long for the coefficient of a neighbour
    return guess


def _balances(system: System, weights: list[Polynomial]) -> bool:
    net = [system.ring.one * 0] * len(system)
    for source, row in enumerate(system.rates):
        for target, rate in row.items():
            flow = weights[source] * rate
            net[source], net[target] = net[source] - flow, net[target] + flow
    return all(flow.is_zero() for flow in net)
