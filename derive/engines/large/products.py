"""The flows into states, in NumPy alone: importing SciPy takes as long as hundreds of these products."""

from typing import Any, NamedTuple

import numpy as np

Array = Any

MOST_ROUNDINGS = 40  # in one sum. NumPy's pairwise sum has 16 in a row, and then one for each doubling
# Edges, from timings: fewer do not pay for a call of their own, and more do not stay in the cache.
_FEWEST_IN_A_BLOCK, _MOST_IN_A_BLOCK = 1500, 2**16


class Inflows(NamedTuple):
    """The edges in the order of their targets. Those into state j are from `starts[j]` to `starts[j + 1]`."""

    starts: Array
    sources: Array
    values: Array

    def between(self, first: int, end: int) -> "Inflows":
        """Those into a run of states."""
        edges = slice(self.starts[first], self.starts[end])
        return Inflows(self.starts[first : end + 1] - edges.start, self.sources[edges], self.values[edges])

    def of(self, weights: Array) -> Array:
        """The flow into each state, all of which must have an edge."""
        flows = weights.take(self.sources)
        flows *= self.values
        return np.add.reduceat(flows, self.starts[:-1])

    def matrix(self) -> Any:
        from scipy.sparse import csr_array

        size = len(self.starts) - 1
        return csr_array(
            (self.values, self.sources.astype(np.int32), self.starts.astype(np.int32)), (size, size)
        )


class Product:
    """`Inflows.of` at twice the speed: states with equally many edges are the columns of a dense block."""

    def __init__(self, inflows: Inflows) -> None:
        starts, sources, values = self._rest = inflows
        degrees = np.diff(starts)
        counts = np.bincount(degrees)[:MOST_ROUNDINGS]
        self._blocks, is_left = [], np.ones(len(degrees), bool)
        for degree in np.flatnonzero(counts * np.arange(len(counts)) >= _FEWEST_IN_A_BLOCK):
            states = np.flatnonzero(degrees == degree)
            is_left[states] = False
            for part in np.array_split(states, len(states) * degree // _MOST_IN_A_BLOCK + 1):
                edges = starts[part] + np.arange(degree)[:, None]
                self._blocks.append((part, sources.take(edges), values.take(edges)))
        if self._blocks:
            self._size, self._left, edges = len(degrees), np.flatnonzero(is_left), is_left.repeat(degrees)
            self._rest = Inflows(np.append(0, degrees[is_left].cumsum()), sources[edges], values[edges])

    def __call__(self, weights: Array) -> Array:
        if not self._blocks:
            return self._rest.of(weights)
        flows = np.empty(self._size)
        flows[self._left] = self._rest.of(weights)
        for states, sources, values in self._blocks:
            flows[states] = np.einsum("ij,ij->j", weights.take(sources, mode="wrap"), values)
        return flows
