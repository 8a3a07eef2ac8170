"""Stationary weights by state elimination, in any number type. It never subtracts.

Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for Markov chains,
Operations Research 33 (1985). States go in Markowitz's order, which keeps the new edges few.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from derive import progress


def stationary_weights(
    rates: Sequence[Mapping[int, Any]],
    one: Any,
    total: Callable[[Iterable[Any]], Any],
    spend: Callable[[int], None] = lambda operations: None,
) -> list[Any]:
    """The weights of an irreducible chain, relative to state 0. `spend` is told of work before it is done."""
    leaving = [dict(row) for row in rates]
    entering: list[dict[int, None]] = [{} for _ in rates]  # dicts keep the order, and so the result, stable
    for source, row in enumerate(leaving):
        for target in row:
            entering[target][source] = None

    def cost(state: int) -> tuple[int, int]:
        return len(entering[state]) * len(leaving[state]), -state

    queue = sorted(cost(state) for state in range(1, len(rates)))
    shares: dict[int, dict[int, Any]] = {}
    while queue:
        entry = heapq.heappop(queue)
        state = -entry[1]
        if state in shares or entry != cost(state):
            continue
        spend(entry[0] + 2 * len(entering[state]))
        progress.report("eliminating states", len(shares), len(rates))
        onward = leaving[state]
        exit_rate = total(onward.values())
        shares[state] = {source: leaving[source].pop(state) / exit_rate for source in entering[state]}
        for source, share in shares[state].items():
            row = leaving[source]
            for target, rate in onward.items():
                if target in row:
                    row[target] = row[target] + share * rate
                elif target != source:
                    row[target] = share * rate
                    entering[target][source] = None
        for target in onward:
            del entering[target][state]
        for neighbour in {*onward, *entering[state]} - {0}:
            heapq.heappush(queue, cost(neighbour))
        onward.clear()
    weights = [one] * len(rates)
    for state in reversed(shares):
        weights[state] = total(weights[source] * share for source, share in shares[state].items())
    return weights


class _Unit:
    """A number type with one value, for a dry run."""

    def __add__(self, other: "_Unit") -> "_Unit":
        return self

    __mul__ = __truediv__ = __add__


def operation_count(rates: Sequence[Mapping[int, Any]], most: float) -> float:
    """The products that `stationary_weights` takes on this pattern; infinite once they pass `most`."""
    unit, count = _Unit(), 0

    def spend(operations: int) -> None:
        nonlocal count
        count += operations
        if count > most:
            raise OverflowError

    try:
        stationary_weights([dict.fromkeys(row, unit) for row in rates], unit, lambda terms: unit, spend)
    except OverflowError:
        return math.inf
    return count
