"""Weights at one point, by flint's dense solver for whole numbers or by elimination modulo a prime."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from math import inf, lcm
from operator import add
from typing import Any

from derive.algebra.budget import Meter
from derive.algebra.integers import residues_modulo, shortest_fraction, solve_exactly
from derive.engines.elimination import stationary_weights
from derive.engines.exact.system import Sums, System
from derive.engines.ordering import ordering_for
from derive.model.classes import breadth_first

Step = tuple[int, int, Fraction]

_PRIME = 2**521 - 1  # fractions of up to 78 digits over as many can be told from their residues
# In products of two terms: an estimate of a step in Python, and judgements of what a guess may cost.
_COST_OF_A_PRODUCT = 60
_SHORT_WORK, _MOST_WORK = 1_000_000, 120_000_000


def in_numbers(system: System, meter: Meter) -> Sums | None:
    """A system with no parameter, whose weights are numbers. None if it is too large to solve densely."""
    bits = max(int(rate.leading_coefficient()).bit_length() for row in system.rates for rate in row.values())
    cost = len(system) ** 3 * (1 + bits / 4) / 30  # an estimate of dense lifting, in products of two terms
    if cost > meter.left:
        return None
    meter.spend(cost)
    weights = list(_weights_at(system, [0]) or ())
    scale = lcm(*(weight.denominator for weight in weights))
    return system.sums([int(weight * scale) for weight in weights])


def steps_at(system: System, point: list[int], meter: Meter) -> Iterator[Step]:
    """Along a tree of transitions from state 0, the ratio of the weights at the two ends of each.

    These are guesses, which are right if they are short fractions. There are none if that is too much work.
    """
    dense = len(system) ** 3 / 30
    most = min(dense, _MOST_WORK, meter.left / 2)
    order, products = ordering_for(system.rates, most / _COST_OF_A_PRODUCT if dense > _SHORT_WORK else 0)
    weights: list[Any] = []
    if is_sparse := products < inf:
        meter.spend(products * _COST_OF_A_PRODUCT)
        residue = residues_modulo(_PRIME)
        rates = [{j: residue(rate(*point)) for j, rate in row.items()} for row in system.rates]
        with suppress(ArithmeticError):  # the point is unlucky
            weights = stationary_weights(rates, order, residue(1), partial(reduce, add), meter.report)
    elif dense <= most:
        meter.spend(dense)
        weights = list(_weights_at(system, point) or ())
    if not weights or any(weight == 0 for weight in weights):
        return
    seen = {0}
    for source in breadth_first([0], system.rates.__getitem__):
        for target in system.rates[source]:
            if target not in seen:
                seen.add(target)
                ratio = weights[target] / weights[source]
                yield source, target, shortest_fraction(int(ratio), _PRIME) if is_sparse else ratio


def _weights_at(system: System, point: list[int]) -> Iterator[Fraction] | None:
    entries: dict[tuple[int, int], int] = {}
    for source, row in enumerate(system.rates):
        values = {target: int(rate(*point)) for target, rate in row.items()}
        entries |= {(target, source): value for target, value in values.items() if target}
        entries[source, source] = -sum(values.values()) if source else 1
    return solve_exactly(len(system), entries, {0: 1})
