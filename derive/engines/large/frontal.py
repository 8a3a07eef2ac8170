"""Stationary weights of a large chain in machine numbers, each to nearly full relative accuracy.

This is the elimination of engines/elimination.py on dense fronts, a block of states at a time, so that most
of the work is matrix products of numbers that are all positive. A front is held in doubles if they have the
range for it, and else as `Scaled`.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from derive.engines.large.fronts import BLOCK, Plan, plan_for
from derive.engines.large.rates import Array, Rates
from derive.engines.large.scaled import SAFE, Scaled
from derive.progress import Listener


class _Panel(NamedTuple):
    """The weights of the first `states` are those of the others times `shares`."""

    states: Array
    shares: Array


def machine_weights(rates: Rates, report: Listener) -> tuple[Array, Array] | None:
    """Mantissas and binary exponents. None if these pass a hundred million."""
    plan, weights = plan_for(rates, report), Scaled.of(np.ones((1, rates.size)))
    with suppress(FloatingPointError), np.errstate(all="raise"):
        for states, shares in reversed(_eliminate(rates, plan, report)):
            report("finding the weights", rates.size - int(states[0]), rates.size)
            count = shares.shape[1]
            weights[:, states[:count]] = weights[:, states[count:]] @ Scaled.of(shares)
        return weights.mantissas[0, plan.positions], weights.exponents[0, plan.positions]
    return None


def _eliminate(rates: Rates, plan: Plan, report: Listener) -> list[_Panel]:
    sources, targets = plan.positions.take(rates.sources), plan.positions.take(rates.targets)
    panels: list[_Panel] = []
    left: dict[int, list[tuple[Array, Array]]] = defaultdict(list)  # by earlier fronts, under the first state
    for states, count, edges in plan.fronts:
        window: Array = np.zeros((len(states),) * 2)
        ends = states.searchsorted(sources[edges]), states.searchsorted(targets[edges])
        np.add.at(window, ends, rates.values[edges])
        for linked, part in (each for state in states[:count].tolist() for each in left.pop(state, ())):
            places, window = (
                states.searchsorted(linked),
                Scaled.of(window) if isinstance(part, Scaled) else window,
            )
            window[places[:, None], places] += part
        while count:
            report("eliminating states", int(states[0]), rates.size)
            step = min(count, BLOCK)
            shares = _in_range(_product, window[step:, :step], _times_spent(window[:step]))
            window = _in_range(_passed_on, shares, window[:step, step:], window[step:, step:])
            panels.append(_Panel(states, shares))
            states, count = states[step:], count - step
        left[int(states[0])].append((states, window))
    return panels


def _in_range(operation: Callable[..., Array], *arrays: Array) -> Array:
    with suppress(FloatingPointError):
        return operation(*(each.doubles() if isinstance(each, Scaled) else each for each in arrays))
    return operation(*map(Scaled.of, arrays))


def _times_spent(rows: Array) -> Array:
    """From each state of a block, the time in each before the block is left."""
    count = rows.shape[0]
    table = rows[:, : count + 1].copy()
    table[:, count] = rows[:, count:].sum(1)
    return _in_range(_inverted, table)[:, :count]


def _inverted(table: Array) -> Array:
    """Gauss and Jordan's method. A pivot is the sum of the rates onward, so nothing is subtracted."""
    table = table.copy()
    for k in range(table.shape[0]):
        table[k, k] = 1.0
        onward, entering = table[k] / table[k, k + 1 :].sum(), table[:, k, None].copy()
        table[:, k] = 0.0
        table += entering * onward
        table[k] = onward
    return table


def _passed_on(shares: Array, onward: Array, direct: Array) -> Array:
    """The rates among the later states. A loop means nothing, and might be out of range."""
    rest = _product(shares, onward) + direct
    rest[np.diag_indices(rest.shape[0])] = 0.0
    return rest


def _product(left: Array, right: Array) -> Array:
    """The range is checked here, since the threads of a matrix product do not report it."""
    if isinstance(left, Scaled):
        return left @ right
    least = left.min(where=left > 0, initial=1) * right.min(where=right > 0, initial=1)
    if least < SAFE or not np.isfinite((product := left @ right).max()):
        raise FloatingPointError
    return product
