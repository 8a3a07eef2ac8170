"""The mean of one simulated quantity, with limits that allow for skewed and rare observations."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from derive.analyse.simulation.network import Gains, Network
from derive.analyse.simulation.samplers import Array

_FEW = 4  # when fewer walkers than this carry the variance, it says little about what was missed
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Mean:
    value: float
    low: float
    high: float
    influence: Array  # each walker's share of the error
    experiment: object  # means of one experiment have the same walkers
    rare: bool


@dataclass(frozen=True)
class Span:
    """The values that one run could have given. An open side is a guess at the size, not a bound."""

    low: float
    high: float
    open_below: bool = False
    open_above: bool = False


def span_of(network: Network, gains: Gains, where: Array, time: float, per_event: float) -> Span:
    """For a run that spends `time` in the states `where`, and may count events of weight `per_event`."""
    in_time = gains.per_time[where] * time if where.any() else np.zeros(1)
    on_edges = gains.per_edge[: network.edges][where[network.source]] * per_event
    least, most = float(on_edges.min(initial=0)), float(on_edges.max(initial=0))
    return Span(float(in_time.min()) + least, float(in_time.max()) + most, least < 0, most > 0)


def half_widths(influence: Array, level: float) -> tuple[float, float]:
    """Below and above: Student's limits, each widened by the size of the large observations on its side."""
    size, largest = len(influence), float(np.abs(influence).max())
    if not largest:
        return 0.0, 0.0
    scaled = influence / largest
    z, squares = -NormalDist().inv_cdf((1 - level) / 2), float(scaled @ scaled)
    usual = z * (1 + (z**2 + 1) / (4 * size)) * math.sqrt(squares * size / (size - 1))
    below, above = ((z**2 + 2) / 2 * float((np.maximum(side, 0) ** 3).sum()) for side in (-scaled, scaled))
    return largest * (usual + below / squares), largest * (usual + above / squares)


def mean_of(
    sums: Array, runs: Array, span: Span, level: float, experiment: object, rare: bool = False
) -> Mean:
    """`sums` and `runs` hold each walker's total and number of runs."""
    count = float(runs.sum())
    value = float(sums.sum()) / count
    influence = (sums - value * runs) / count
    influence[np.abs(influence) * count <= _ROUNDING * np.abs(sums)] = 0
    below, above = half_widths(influence, level)
    squares = (influence / (np.abs(influence).max() or 1)) ** 2
    rare = (rare or squares.sum() ** 2 <= _FEW * (squares**2).sum()) and span.low < span.high
    if rare:
        # The largest share of runs that could all have been missed.
        unseen = -math.log((1 - level) / 2) / count
        below += unseen * max(value - span.low, 0)
        above += unseen * max(span.high - value, 0)
    low, high = value - below - _ROUNDING * abs(value), value + above + _ROUNDING * abs(value)
    floor, ceiling = -math.inf if span.open_below else span.low, math.inf if span.open_above else span.high
    value, low, high = (min(max(x, floor), ceiling) for x in (value, low, high))
    return Mean(value, low, high, influence, experiment, bool(rare))
