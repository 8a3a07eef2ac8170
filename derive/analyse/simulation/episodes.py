"""Runs with an end: at a time, at the first step, or on reaching a set of states.

Each walker starts anew after each run, and finishes the one that it is in when its steps are used up.
Stopping that way favours neither short nor long runs (Wald's identity).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from derive.analyse.simulation.network import Gains, Network
from derive.analyse.simulation.samplers import Array
from derive.analyse.simulation.walkers import IDLE, Earnings, Effort, Walkers


@dataclass(frozen=True, eq=False)
class Totals:
    """By walker, sums over its runs."""

    runs: Array
    earned: Array  # by reward
    at_end: Array  # by function of the runs' last edges and durations
    longest: float  # the duration of the longest run


def episodes(
    network: Network,
    rewards: Sequence[Gains],
    at_end: Sequence[Callable[[Array, Array], Array]],
    events: int,
    random: np.random.Generator,
    *,
    ends: Array | None = None,
    horizon: Callable[[int], Array] | None = None,
    initial: Array | None = None,
) -> Totals:
    """A run ends with one of the edges `ends`, or else at a time that `horizon` draws."""
    walkers = Walkers(network, Effort.of(events), random, network.initial if initial is None else initial)
    size, steps = walkers.effort
    earnings, endings, runs = Earnings(rewards, size), np.zeros((len(at_end), size)), np.zeros(size)
    age, active, longest = np.zeros(size), np.ones(size, bool), 0.0
    left = horizon(size) if horizon else np.zeros(size)
    if ends is None:
        ends = np.arange(network.edges + network.size) >= network.edges
    # Without a horizon, a run that starts where it should end does so at once.
    patience = np.where(ends[network.edges :], IDLE, np.inf)
    while walkers.steps < steps or active.any():
        state = walkers.state
        limit = np.where(active, left if horizon else patience[state], IDLE)
        passed, edge = walkers.step(limit, "every run to come to its end")
        earnings.add(state, passed, edge)
        age += passed
        left -= passed
        if not len(ended := (ends[edge] & active).nonzero()[0]):
            continue
        runs[ended] += 1
        last, durations = edge[ended], age[ended]
        for total, function in zip(endings, at_end):
            total[ended] += function(last, durations)
        longest = max(longest, durations.max())
        age[ended] = 0
        walkers.restart(ended)
        if horizon:
            left[ended] = horizon(len(ended))
        if walkers.steps >= steps:
            active[ended] = False
    return Totals(runs, earnings.sums, endings, float(longest))
