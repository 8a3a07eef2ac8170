"""Orders in which to eliminate a large chain, as groups of states with the later states that each touches.

One order slides along a narrow band. The other is nested dissection (George, SIAM Journal on Numerical
Analysis 10, 1973): the states that cut the chain in two go last, and each half is cut likewise. On a plane
lattice that takes about n^1.5 products in place of n^2.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from derive.bounds import exceeded, limit
from derive.engines.large.rates import Array, Rates
from derive.progress import Listener

# States in a group. From timings: more make the matrix products faster, and the loop within slower.
BLOCK = 48
_WORTH_ORDERING = 400  # states; fewer are eliminated in any order before SciPy is imported
_WORTH_DISSECTING = 80  # the width of the band, from timings on plane lattices
_LANDMARKS = 6  # enough for the corners of a lattice in three dimensions to point three ways
_ENTRIES_PER_STATE = 1000  # of the limit on states


class Front(NamedTuple):
    states: Array  # positions in rising order, of which the first `pivots` are eliminated here
    pivots: int
    edges: Array  # those whose earlier end is among these


class Plan(NamedTuple):
    """State 0 goes last and is in no group, since every exit of an absorbing chain leads to it."""

    positions: Array
    fronts: list[Front]

    @property
    def work(self) -> float:
        return sum(max(front.pivots, BLOCK) * float(len(front.states)) ** 2 for front in self.fronts)


def plan_for(rates: Rates, report: Listener) -> Plan:
    """The cheapest that fits in memory."""
    found = [plan for groups in _orders(rates, report) if (plan := _plan(rates, groups, report))]
    if not found:
        raise exceeded("states", "the memory for this chain, in states,")
    return min(found, key=lambda plan: plan.work)


def _orders(rates: Rates, report: Listener) -> Iterator[list[Array]]:
    if rates.size < _WORTH_ORDERING:
        yield _in_blocks(np.arange(rates.size - 1, 0, -1))
        return
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    inner = (rates.sources > 0) & (rates.targets > 0)
    ends = rates.sources[inner] - 1, rates.targets[inner] - 1
    graph = csr_array((np.ones(inner.sum()), ends), shape=(rates.size - 1,) * 2)
    graph = (graph + graph.T).tocsr()
    band = reverse_cuthill_mckee(graph, symmetric_mode=True)
    yield _in_blocks(band + 1)
    place = np.argsort(band)
    if abs(place[ends[0]] - place[ends[1]]).max(initial=0) > _WORTH_DISSECTING:
        yield [group + 1 for group in _dissected(band, _distances(graph, report))]


def _in_blocks(states: Array) -> list[Array]:
    return [states[start : start + BLOCK] for start in range(0, len(states), BLOCK)]


def _distances(graph: Array, report: Listener) -> Array:
    """From states far apart in the largest piece, and 0 outside it. The states at one distance are a cut."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    _, pieces = connected_components(graph, directed=False)
    landmark, rows = int((pieces == np.bincount(pieces).argmax()).argmax()), []
    for done in range(_LANDMARKS + 1):
        report("ordering states", done, 0)
        rows.append(np.nan_to_num(dijkstra(graph, indices=landmark, unweighted=True), posinf=0))
        landmark = int(np.min(rows[1:] or rows, axis=0).argmax())
    return np.array(rows[1:], np.int32)


def _dissected(states: Array, distances: Array) -> Iterator[Array]:
    if len(states) > BLOCK:
        levels = distances.take(states, axis=1)
        levels -= np.sort(levels)[:, len(states) // 2, None]
        sides = levels[np.count_nonzero(levels, axis=1).argmax()]
        if 0 < 3 * len(cut := states[sides == 0]) < len(states):
            yield from _dissected(states[sides < 0], distances)
            yield from _dissected(states[sides > 0], distances)
            yield cut
            return
    yield from _in_blocks(states)


def _plan(rates: Rates, groups: list[Array], report: Listener) -> Plan | None:
    positions = np.argsort(np.concatenate([*groups, [0]]))
    ends = positions.take(rates.sources), positions.take(rates.targets)
    low, high, starts = np.minimum(*ends), np.maximum(*ends), np.cumsum([0, *map(len, groups)])
    order = np.argsort(low, kind="stable")
    edges = np.split(order, np.searchsorted(low.take(order), starts[1:-1]))
    fronts, room = [], limit("states") * _ENTRIES_PER_STATE
    waiting: dict[int, list[Array]] = defaultdict(list)  # by group, the states that earlier ones link to it
    for group, (start, end) in enumerate(pairwise(starts.tolist())):
        report("ordering states", group, len(groups))
        states = np.sort(np.concatenate([np.arange(start, end), high[edges[group]], *waiting.pop(group, ())]))
        states = states[np.append(True, states[1:] != states[:-1])]
        fronts.append(Front(states, end - start, edges[group]))
        room -= (end - start) * len(states)
        if room < 3 * len(states) ** 2:  # a step holds the front, a product and their sum
            return None
        if len(later := states[end - start :]):
            waiting[int(starts.searchsorted(later[0], "right")) - 1].append(later)
    return Plan(positions, fronts)
