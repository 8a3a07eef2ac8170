"""Merging states that behave alike, such as those that differ only in which identical unit has failed.

This is ordinary lumpability (Kemeny and Snell, Finite Markov Chains, 1960), found by partition refinement.
"""

import random
from collections import Counter
from collections.abc import Hashable, Sequence

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Polynomial
from derive.engines.exact.system import System

_COST_PER_EDGE = 25  # an estimate of one pass of Python over an edge, in products of two terms


def lumped(system: System, meter: Meter) -> System | None:
    """The smaller system, or None if there is none. The blocks are found at a point, then checked exactly."""
    blocks = _blocks(system, meter)
    if max(blocks) + 1 == len(system):
        return None
    merged: dict[int, tuple[dict[int, Polynomial], dict[int, Polynomial]]] = {}
    for block, rates, gains in zip(blocks, system.rates, system.gains):
        row: dict[int, Polynomial] = {}
        for target, rate in rates.items():
            if blocks[target] != block:
                row[blocks[target]] = row.get(blocks[target], 0) + rate
        if merged.setdefault(block, (row, gains)) != (row, gains):
            return None
    return System(
        system.ring, [row for row, _ in merged.values()], [g for _, g in merged.values()], system.width
    )


def _blocks(system: System, meter: Meter) -> list[int]:
    draw = random.Random(0)
    point = [draw.getrandbits(40) for _ in range(system.ring.context.nvars())]
    rates = [[(target, int(rate(*point))) for target, rate in row.items()] for row in system.rates]
    blocks = _numbered([tuple((k, int(gain(*point))) for k, gain in row.items()) for row in system.gains])
    # States of one block are equally far from any other. That spares a long chain a round for each state.
    blocks = _numbered(list(zip(blocks, _distances(system, blocks))))
    while True:
        meter.spend(_COST_PER_EDGE * sum(map(len, rates)))
        # With a random mark for each block, one sum stands for a state's flows into all the others.
        marks = [draw.getrandbits(40) for _ in range(max(blocks) + 1)]
        own = [marks[block] for block in blocks]
        finer = _numbered(
            [(mark, sum([rate * (own[j] - mark) for j, rate in row])) for mark, row in zip(own, rates)]
        )
        if finer == blocks or max(finer) + 1 == len(finer):
            return finer
        blocks = finer


def _distances(system: System, blocks: list[int]) -> list[int]:
    """The fewest steps from each state to the smallest block."""
    sources: list[list[int]] = [[] for _ in blocks]
    for source, row in enumerate(system.rates):
        for target in row:
            sources[target].append(source)
    goal = Counter(blocks).most_common()[-1][0]
    order = [state for state, block in enumerate(blocks) if block == goal]
    found = dict.fromkeys(order, 0)
    for state in order:  # grows while it is read
        for source in sources[state]:
            if source not in found:
                found[source] = found[state] + 1
                order.append(source)
    return [found.get(state, -1) for state in range(len(blocks))]


def _numbered(signatures: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(signature, len(numbers)) for signature in signatures]
