"""Stationary weights by Gauss-Seidel sweeps, with a proven bound on the error of each.

With one weight held fixed, the others solve w A = b, where the inverse of A has no negative entry. So if r
bounds the residual, any z with z A >= r bounds the error. The same sweeps find such a z. They do so quickly
just when the chain soon returns to its busiest state, as most repairable systems do.
"""

import math
from itertools import pairwise

import numpy as np

from derive.engines.large.products import MOST_ROUNDINGS, Product
from derive.engines.large.rates import FLOOR, ROUNDING, Array, Rates
from derive.progress import Listener

_SETTLED = 2.0**-47  # a relative change that is little more than rounding
_CHECK_EVERY = 4
_NEAR_UNDERFLOW = 1e-200


class Sweeps:
    """States are taken a level at a time, as a breadth-first search finds them.

    The true weights are `weights` times 2 to the power of `exponents`, so they may be far below any double.
    """

    def __init__(self, rates: Rates, report: Listener) -> None:
        self._rates, self._report, self._inflows = rates, report, rates.inflows
        self._spans = list(pairwise(level_ends(rates)))
        self.exponents = np.zeros(rates.size, np.int32)
        self.weights = self._first_sweep()
        if self.weights.min() < _NEAR_UNDERFLOW:
            self._rescale()
            self.weights = self._first_sweep()

    def unscaled(self) -> Array:
        return np.ldexp(self.weights, self.exponents - self.exponents.max())

    def _first_sweep(self) -> Array:
        self._products = [Product(self._inflows.between(a, b)) for a, b in self._spans]
        weights = np.append(1.0, np.zeros(self._rates.size - 1))
        self._sweep(weights, fixed=0)
        return weights

    def _rescale(self) -> None:
        """Each state's scale is what its likeliest path from the start would give it."""
        starts, sources, values = self._inflows
        logarithms = np.append(0.0, np.full(self._rates.size - 1, -np.inf))
        for a, b in self._spans[1:]:
            edges = slice(starts[a], starts[b])
            flows = logarithms[sources[edges]] + np.log2(values[edges])
            logarithms[a:b] = np.maximum.reduceat(flows, starts[a:b] - starts[a]) - np.log2(
                self._rates.exits[a:b]
            )
        self.exponents = np.nan_to_num(logarithms, neginf=0).astype(np.int32)
        shifts = self.exponents[sources] - np.repeat(self.exponents, np.diff(starts))
        self._inflows = self._inflows._replace(values=np.ldexp(values, shifts))

    def settle(self, most: int) -> bool:
        """Whether the weights stop changing within so many sweeps. It gives up once that seems unlikely."""
        changes: list[float] = []
        for done in range(0, most, _CHECK_EVERY):
            self._report("iterating", done, 0)
            for _ in range(_CHECK_EVERY):
                before = self.weights.copy()
                self._sweep(self.weights)
            changes.append(float((abs(self.weights - before) / (before + FLOOR)).max()))
            self.weights /= self.weights.max()
            if changes[-1] < _SETTLED:
                return True
            if len(changes) > 6:
                gain = math.log(changes[-4] / changes[-1]) / (3 * _CHECK_EVERY)
                if not gain * 2 * (most - done) > math.log(changes[-1] / _SETTLED):
                    break
        return False

    def errors(self, most: int) -> Array | None:
        """A bound on the error of each weight, or None if so many sweeps find none."""
        rates, weights = self._rates, self.weights
        flows = weights * rates.exits
        roundings = sum(np.minimum(np.diff(s), MOST_ROUNDINGS) for s in (rates.starts, rates.inflows.starts))
        residuals = abs(self._flows_from(weights) - flows) + (roundings + 4) * ROUNDING * flows
        residuals += FLOOR * rates.exits
        # One that is far below its neighbours' would be lost in the rounding of the check below.
        residuals = np.maximum(residuals, flows * (residuals / flows)[weights > 1e20 * FLOOR].max() / 1024)
        errors, busiest = np.zeros(rates.size), int((self.unscaled() * rates.exits).argmax())
        for done in range(0, most, _CHECK_EVERY):
            self._report("bounding the error", done, 0)
            for _ in range(_CHECK_EVERY):
                self._sweep(errors, busiest, residuals)
            surplus = errors * rates.exits * (1 - 2.0**-44) - self._flows_from(errors)
            surplus[busiest] = np.inf
            if (share := (surplus / residuals).min()) > 0.5:
                return errors / share
        return None

    def _flows_from(self, vector: Array) -> Array:
        return np.concatenate([product(vector) for product in self._products])

    def _sweep(self, vector: Array, fixed: int | None = None, supply: Array = None) -> None:
        held = None if fixed is None else vector[fixed]
        for (a, b), product in zip(self._spans, self._products):
            inflows = product(vector)
            vector[a:b] = (inflows if supply is None else inflows + supply[a:b]) / self._rates.exits[a:b]
            if fixed is not None:
                vector[fixed] = held


def level_ends(rates: Rates) -> list[int]:
    ends, horizon = [0, 1], rates.horizon
    while ends[-1] < rates.size:
        ends.append(max(int(horizon[ends[-1] - 1]), ends[-1] + 1))
    return ends
