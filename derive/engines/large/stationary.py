"""The stationary weights of an irreducible chain, by the cheapest method that is accurate enough."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from derive.algebra import balls
from derive.algebra.balls import Ball
from derive.engines.large.frontal import machine_weights
from derive.engines.large.rates import Array, Rates
from derive.engines.large.sweeps import Sweeps, level_ends
from derive.errors import LimitExceeded, Refusal
from derive.model.arrays.tables import mask_of
from derive.progress import Listener

_GOOD_BITS = 38  # the quotient of two such sums is then right to 1e-11
_FEWEST_BITS = 12
_ELIMINATION_ERROR = 2.0**-45  # an estimate, ten times the largest seen against product forms
_MOST_SWEEPS, _MOST_CYCLES = 200, 600
# Nanoseconds, as measured on one core. Only their ratios matter.
_PER_STATE, _PER_PRODUCT, _PER_LEVEL, _PER_EDGE, _IMPORT = 25_000, 0.2, 10_000, 5, 3e8
_SWEEPS_PER_CYCLE = 6


class OutOfRange(Refusal):
    """Doubles cannot hold a number on the way."""

    def __init__(self) -> None:
        super().__init__("a number is too small or too large for a double")


class Weights(NamedTuple):
    """Weight i is `values[i]`, give or take `errors[i]`, times 2 to the power of `exponents[i]`."""

    values: Array
    errors: Array
    exponents: Array

    def sum(self, column: Array) -> Ball:
        """Of the weights times a column with no negative entry."""
        if not len(states := np.flatnonzero(column)):
            return balls.to_ball(0)
        factors, exponents = np.frexp(column[states])
        exponents = exponents + self.exponents[states]
        factors = np.ldexp(factors, exponents - (top := int(exponents.max())))
        value, error = (float((part[states] * factors).sum()) for part in (self.values, self.errors))
        return balls.widened(balls.approximate(value, top, 2.0**-48), balls.approximate(error, top, 0))

    def shares(self) -> tuple[Array, Array]:
        """The weights and their errors, scaled to a sum of 1."""
        values, errors = (np.ldexp(part, self.exponents - self.exponents.max()) for part in self[:2])
        return values / values.sum(), errors / values.sum()


def stationary(rates: Rates, columns: Sequence[Array], report: Listener) -> Weights:
    """Weights that give good sums over the columns, or else the best that can be had."""
    best, best_bits = None, _FEWEST_BITS
    with np.errstate(all="ignore"):
        try:
            for weights in _attempts(rates, report):
                bits = min(weights.sum(column).rel_accuracy_bits() for column in columns)
                if bits >= _GOOD_BITS:
                    return weights
                if bits > best_bits:
                    best, best_bits = weights, bits
        except LimitExceeded as error:
            if best is None:
                error.cause = f"iteration gives no digits here, and {error.cause}"
                raise
    if best is None:
        raise OutOfRange
    return best


def weights_in_balls(
    rows: Sequence[Mapping[int, float]], columns: Sequence[Collection[int]], report: Listener
) -> list[Ball]:
    """For a chain that is listed. Each column is the states over which a sum will be taken."""
    ends = ((source, target) for source, row in enumerate(rows) for target in row)
    rates = Rates.of(len(rows), ends, (rate for row in rows for rate in row.values()))
    weights = stationary(rates, [mask_of(frozenset(column), len(rows)) * 1.0 for column in columns], report)
    return [
        balls.widened(balls.approximate(value, exponent, 0), balls.approximate(error, exponent, 0))
        for value, error, exponent in zip(*(part.tolist() for part in weights))
    ]


def _attempts(rates: Rates, report: Listener) -> Iterator[Weights]:
    unscaled = np.zeros(rates.size, np.int32)
    if rates.size == 1:
        yield Weights(np.ones(1), np.zeros(1), unscaled)
    elimination = _PER_STATE * rates.size + _PER_PRODUCT * rates.products + _IMPORT
    sweep = _PER_LEVEL * len(level_ends(rates)) + _PER_EDGE * len(rates.values)
    # A plane lattice has about 2 n^2 products. There iteration is slow, and gets only a short trial.
    is_wide = rates.products > 8 * rates.size**2
    affordable = int(elimination / sweep / (2 if is_wide else 30))
    if rates.size > 200 and affordable >= 32:
        sweeps, most = Sweeps(rates, report), min(affordable, _MOST_SWEEPS)
        if sweeps.settle(most) and (errors := sweeps.errors(most)) is not None:
            yield Weights(sweeps.weights, errors, sweeps.exponents)
        if is_wide and (cycles := min(affordable // _SWEEPS_PER_CYCLE, _MOST_CYCLES)) >= 30:
            from derive.engines.large.aggregation import aggregated

            guess = sweeps.unscaled() if np.isfinite(sweeps.weights).all() else np.ones(rates.size)
            yield Weights(*aggregated(rates, guess, cycles, report), unscaled)
    if found := machine_weights(rates, report):
        yield Weights(found[0], found[0] * _ELIMINATION_ERROR, found[1])
