"""Fraction-free elimination that may pivot anywhere and keeps each row free of its common factor.

Exact arithmetic may subtract, so the pivot need not be a state's exit rate. A single rate is a far smaller
pivot: in a banded chain it turns most steps into products of a long polynomial with a short one.
"""

import heapq
import math
from collections.abc import Callable

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Polynomial, gcd, quotient, times
from derive.engines.exact.system import Row, Sums, System

# (terms of the pivot, of its row, of its column, of its column's rows; entries in its row, in its column)
Rule = Callable[[int, int, int, int, int, int], tuple[int, int]]

_KEPT_PIVOTS = 4  # a judgement: each costs a trial division in every step, and older ones seldom divide
_COST_OF_A_CALL = 150  # an estimate of Python's overhead in calling flint, in products of two terms
# For the estimate of the work ahead. With these it stayed below the true work on the chains tried.
_LAST_STEPS, _MOST_GROWTH = 4, 3


def least_work(pivot: int, row: int, column: int, rows: int, across: int, down: int) -> tuple[int, int]:
    """The fewest products of terms in this step. Best with many parameters."""
    return (row - pivot) * (column - pivot) + pivot * (rows - row - column + pivot), pivot


def least_fill(pivot: int, row: int, column: int, rows: int, across: int, down: int) -> tuple[int, int]:
    """Short pivots that make few new entries. Best for long chains with few parameters."""
    return (across - 1) * (down - 1) * pivot * pivot, pivot


class SparseElimination:
    """Eliminates the unknowns of `System.matrix`. The last row holds the sums."""

    def __init__(self, system: System, rule: Rule, meter: Meter) -> None:
        self.system, self.rule, self.meter = system, rule, meter
        self.rows = dict(enumerate(system.matrix()))
        self.columns: dict[int, set[int]] = {j: set() for j in range(1, len(system))}
        for i, row in self.rows.items():
            for j in row:
                if j > 0:
                    self.columns[j].add(i)
        self.sizes = {i: sum(map(len, row.values())) for i, row in self.rows.items()}
        self.scales: dict[int, list[Polynomial]] = {i: [] for i in self.rows}
        self.best = {j: self._best_in(j) for j in self.columns}
        self.queue = sorted(self.best.values())
        meter.spend(_COST_OF_A_CALL * sum(map(len, self.rows.values())))
        self.pending: list[int] = []  # rows that the present pivot has yet to clear
        self.pivot: tuple[int, Polynomial, Row] | None = None
        self.stale: set[int] = set()
        self.costs: list[float] = []  # of each pivot
        self.products = 0  # of two terms, that the present pivot takes if nothing cancels

    def run(self, work: float) -> Sums | None:
        """Go on for about this much work. None if that was not enough; it can be called again."""
        until = self.meter.spent + work
        while self.pending or self.columns:
            if self.meter.spent > until:
                return None
            if self.pending:
                before = self.meter.spent
                self._clear(self.pending.pop())
                self.costs[-1] += self.meter.spent - before
            else:
                self._choose_pivot()
                self.costs.append(0)
                if self.products > work:  # the caller may rather give the turn to another method
                    return None
        (row,) = self.rows.values()
        return [row.get(-k, self.system.ring.one * 0) for k in range(self.system.width)]

    def work_ahead(self) -> float:
        """A low estimate. Steps mostly grow dearer: the rest cost more than the recent ones, or this one."""
        steps, costs = len(self.columns) - _LAST_STEPS, self.costs
        if steps <= 0 or not costs:
            return 0
        recent = max(_median(costs[-5:]), self.products / 2, costs[-1] / 2)
        earlier = _median(costs[:-steps][-5:] or costs[:5])
        return steps * recent * min(_MOST_GROWTH, math.sqrt(max(1, recent / (earlier + 1))))

    def outlook(self) -> float:
        """What must be paid before the cost shows any better: the rest of this step."""
        return max(0, self.products - self.costs[-1]) if self.pending else 0

    def _best_in(self, j: int) -> tuple[tuple[int, int], int, int]:
        rows, sizes, members = self.rows, self.sizes, self.columns[j]
        lengths = [len(rows[i][j]) for i in members]
        column, total, down = sum(lengths), sum([sizes[i] for i in members]), len(members)
        return min(
            [
                (self.rule(n, sizes[i], column, total, len(rows[i]), down), -j, i)
                for i, n in zip(members, lengths)
            ]
        )

    def _choose_pivot(self) -> None:
        for j in self.stale & self.columns.keys():
            self.best[j] = self._best_in(j)
            heapq.heappush(self.queue, self.best[j])
        while (entry := heapq.heappop(self.queue)) != self.best.get(-entry[1]):
            pass
        j, i = -entry[1], entry[2]
        del self.best[j]
        row = self.rows.pop(i)
        for other in row:
            if other > 0:
                self.columns[other].discard(i)
        self.pivot, self.pending, self.stale = (j, row.pop(j), row), sorted(self.columns.pop(j)), set(row)
        pivot, weights = len(self.pivot[1]), sum([len(self.rows[other][j]) for other in self.pending])
        rest = sum([self.sizes[other] for other in self.pending]) - weights
        self.products = (self.sizes[i] - pivot) * weights + pivot * rest

    def _clear(self, i: int) -> None:
        assert self.pivot
        (j, pivot, source), row, meter = self.pivot, self.rows[i], self.meter
        meter.spend(_COST_OF_A_CALL * (8 + 2 * len(row) + len(source)))
        weight = row.pop(j)
        common = gcd(pivot, weight, meter)
        scale, weight = (pivot, -weight) if common.is_one() else (pivot / common, -weight / common)
        if not scale.is_one():
            row = {k: times(entry, scale, meter) for k, entry in row.items()}
        for k, entry in source.items():
            term = times(weight, entry, meter)
            row[k] = row[k] + term if k in row else term
            if row[k].is_zero():
                del row[k]
            if k > 0:
                (self.columns[k].add if k in row else self.columns[k].discard)(i)
        self.rows[i] = row = self._primitive(self._without_old_pivots(i, row, scale))
        self.sizes[i] = sum(map(len, row.values()))
        self.stale.update(row)

    def _without_old_pivots(self, i: int, row: Row, scale: Polynomial) -> Row:
        """Earlier pivots often divide the row, as in Bareiss's method, and division is cheaper than a gcd."""
        kept = []
        for factor in self.scales[i]:
            divided: Row = {}
            for k, entry in row.items():
                if (part := quotient(entry, factor, self.meter)) is None:
                    kept.append(factor)
                    break
                divided[k] = part
            else:
                row = divided
        self.scales[i] = (kept + [scale] * (len(scale) > 1))[-_KEPT_PIVOTS:]
        return row

    def _primitive(self, row: Row) -> Row:
        common, *others = sorted(row.values(), key=len)
        for entry in others:
            if common.is_one():
                return row
            if len(common) == 1 or quotient(entry, common, self.meter) is None:
                common = gcd(common, entry, self.meter)
        return (
            row if common.is_one() else {k: quotient(entry, common, self.meter) for k, entry in row.items()}
        )


def _median(costs: list[float]) -> float:
    return sorted(costs)[len(costs) // 2]
