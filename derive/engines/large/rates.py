"""A chain as arrays of edges, and its shape."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from derive.engines.large.products import Inflows
from derive.model.arrays.tables import reached
from derive.records import record

Array = Any

ROUNDING = 2.0**-53
FLOOR = 1e-280  # below this, underflow may have cost a number its digits


@record(eq=False)
class Rates:
    """Positive rates, in the order of their sources. Two states may have several edges between them."""

    size: int
    sources: Array
    targets: Array
    values: Array

    @classmethod
    def of(cls, size: int, ends: Iterable[tuple[int, int]], values: Iterable[float]) -> "Rates":
        sources, targets = np.array(list(ends), np.int32).reshape(-1, 2).T
        return cls(size, sources, targets, np.array(list(values), float)).in_order()

    def in_order(self) -> "Rates":
        if (self.sources[1:] >= self.sources[:-1]).all():
            return self
        order = np.argsort(self.sources, kind="stable")
        return Rates(self.size, self.sources[order], self.targets[order], self.values[order])

    @cached_property
    def starts(self) -> Array:
        """The edges out of state i are from `starts[i]` to `starts[i + 1]`."""
        return np.searchsorted(self.sources, np.arange(self.size + 1, dtype=self.sources.dtype))

    @cached_property
    def moving(self) -> Array:
        """Which states have an edge."""
        return np.diff(self.starts) > 0

    @cached_property
    def exits(self) -> Array:
        return self.by_source(self.values)

    @cached_property
    def inflows(self) -> Inflows:
        # Sorting plain numbers is several times faster than finding their order.
        keys = self.targets.astype(np.int64) << 32
        keys |= np.arange(len(keys))
        keys.sort()
        starts = np.searchsorted(keys, np.arange(self.size + 1) << 32)
        keys &= 2**32 - 1
        return Inflows(starts, self.sources.take(keys).astype(np.intp), self.values.take(keys))

    @cached_property
    def horizon(self) -> Array:
        """For each state, how many states come up to the last that it or an earlier one leads to."""
        furthest = np.maximum(self.by_source(self.targets, np.maximum), np.arange(self.size))
        return np.maximum.accumulate(furthest) + 1

    @cached_property
    def products(self) -> float:
        """About how many an elimination takes, if the states are numbered breadth first."""
        return float(np.square(self.horizon - np.arange(self.size), dtype=float).sum())

    def by_source(self, amounts: Array, operation: Any = np.add) -> Array:
        """For each state, the sum of an amount over its edges."""
        sums = np.zeros(self.size, amounts.dtype)
        sums[self.moving] = operation.reduceat(amounts, self.starts[:-1][self.moving])
        return sums

    def keeping(self, edges: Array) -> "Rates":
        """The same with only the edges in a mask."""
        if edges.all():
            return self
        return Rates(self.size, self.sources[edges], self.targets[edges], self.values[edges])

    def merged(self, numbers: Array, speakers: Array) -> "Rates":
        """States are renumbered, and only those in the mask `speakers` keep their edges, loops apart."""
        kept, numbers = self.keeping(speakers.take(self.sources)), numbers.astype(np.int32)
        sources, targets = numbers.take(kept.sources), numbers.take(kept.targets)
        return Rates(int(numbers.max()) + 1, sources, targets, kept.values).keeping(sources != targets)

    def among(self, states: Array) -> "Rates":
        """The chain on a mask of states that is never left."""
        return self if states.all() else self.merged(np.cumsum(states) - 1, states)

    def restarting(self, inside: Array, start: Array) -> "Rates":
        """The states in the mask, after a new state 0 that takes every exit and leads to `start`."""
        rest, first = self.merged(np.cumsum(inside) * inside, inside), np.flatnonzero(start[inside])
        sources = np.append(np.zeros(len(first), np.int32), rest.sources)
        targets = np.append(first.astype(np.int32) + 1, rest.targets)
        return Rates(rest.size, sources, targets, np.append(start[inside][first], rest.values))

    def reached_from(self, starts: Array) -> Array:
        return reached(self.sources, self.targets, starts)

    def closed_classes(self) -> Array:
        """For each state, a number for its class if that is never left, and else -1."""
        states, sinks = np.arange(self.size), ~self.moving
        # The two usual shapes show at a glance, which saves importing SciPy.
        if (self.by_source(self.targets, np.maximum) > states)[self.moving].all():
            return np.where(sinks, states, -1)
        if not sinks.any() and (self.by_source(self.targets, np.minimum) < states)[1:].all():
            return np.where(self.reached_from(states == 0), 0, -1)
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        graph = csr_array((np.ones(len(self.targets), bool), (self.sources, self.targets)), (self.size,) * 2)
        count, classes = connected_components(graph, connection="strong")
        is_open = np.zeros(count, bool)
        is_open[classes[self.sources[classes[self.sources] != classes[self.targets]]]] = True
        return np.where(is_open[classes], -1, classes)
