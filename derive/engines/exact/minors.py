"""Expansion by minors, row after row. It never divides, and only multiplies a long polynomial by one rate.

Each sum is a determinant: the matrix of the system with one column of gains. After some rows, a minor is kept
for each set of columns that those rows can have taken. In a sparse chain these sets are few, since a column
must be taken before its last row is passed. Gentleman and Johnson, Analysis of algorithms, a case study:
determinants of matrices with polynomial entries, ACM Transactions on Mathematical Software 2 (1976).
"""

import heapq
import math

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Polynomial, product_cost
from derive.engines.exact.system import Row, Sums, System

Layer = dict[int, Polynomial]  # minors by their columns: a bit for each, the next to be closed lowest

# From timings, in products of two terms.
_COST_OF_A_CALL = 120
_COST_OF_WRITING = 1000  # a term of the result; minors are given up when they grow too long for that
_SHARE_THAT_OCCURS = 0.3  # of the products that the counts of columns allow


class Minors:
    def __init__(self, system: System, meter: Meter) -> None:
        self.system, self.meter, self.rows = system, meter, system.matrix()
        self.order, self.products = _plan(self.rows, system.width, meter.left / _COST_OF_A_CALL)
        self.products_ahead = sum(self.products)
        self.last = {j: step for step, i in enumerate(self.order) for j in self.rows[i] if j > 0}
        self.position = {j: k for k, j in enumerate(sorted(self.last, key=self.last.__getitem__))}
        self.plain: Layer = {0: system.ring.one}  # the minors that hold no gain yet
        self.gained: list[Layer] = [{} for _ in range(system.width)]
        self.done = self.closed = 0  # how many rows and columns
        self.length, self.cost_of_a_term = 1.0, 0.0  # of the present minors, on average

    def run(self, work: float) -> Sums | None:
        """Go on for about this much work. None if that was not enough; it can be called again."""
        until = self.meter.spent + work
        while self.done < len(self.rows):
            if self.meter.spent > until or self.work_ahead() > self.meter.left:
                return None
            self._add_row(self.rows[self.order[self.done]])
        return [layer.get(0, self.system.ring.one * 0) for layer in self.gained]

    def work_ahead(self) -> float:
        """A low estimate, since the minors go on growing."""
        if self.length * self.system.width * _COST_OF_WRITING > self.meter.total:
            return math.inf
        return self.products_ahead * (_COST_OF_A_CALL + self.length * self.cost_of_a_term)

    def outlook(self) -> float:
        """A fair estimate of the rest."""
        return 2 * self.work_ahead()

    def _add_row(self, row: Row) -> None:
        entries = [(self.position[j] - self.closed, entry, -entry) for j, entry in row.items() if j > 0]
        closing = sum([self.last[j] == self.done for j in row if j > 0])
        needed, plain = (1 << closing) - 1, self.plain
        calls = terms = 0
        layers = []
        for layer in (plain, *self.gained):
            grown: Layer = {}
            for place, entry, negated in entries:
                bit, length = 1 << place, 0
                tested, wanted = needed | bit, needed & ~bit
                for taken, minor in layer.items():
                    if taken & tested == wanted:
                        term = minor * (negated if (taken >> place).bit_count() & 1 else entry)
                        key = (taken | bit) >> closing
                        grown[key] = grown[key] + term if key in grown else term
                        calls, length = calls + 1, length + len(minor)
                terms += length * (len(entry) + 1)
            layers.append(grown)
        self.plain, *self.gained = layers
        for k, grown in enumerate(self.gained):
            if -k in row:
                gain = -row[-k] if self.done & 1 else row[-k]  # its column stands before all the others
                for taken, minor in plain.items():
                    if taken & needed == needed:
                        key, term = taken >> closing, minor * gain
                        grown[key] = grown[key] + term if key in grown else term
                        calls, terms = calls + 1, terms + len(minor) * (len(gain) + 1)
        self.products_ahead -= self.products[self.done]
        self.done, self.closed = self.done + 1, self.closed + closing
        self._count(calls, terms, layers, row)

    def _count(self, calls: int, terms: int, layers: list[Layer], row: Row) -> None:
        minors = [minor for layer in layers for minor in layer.values()]
        longest = max(minors, key=len)
        cost = 1.5 * product_cost(longest, max(row.values(), key=len))
        self.length = sum(map(len, minors)) / len(minors)
        self.cost_of_a_term = 3 * cost
        self.meter.spend(_COST_OF_A_CALL * (calls + 10) + terms * cost)


def _plan(rows: list[Row], width: int, most: float) -> tuple[list[int], list[float]]:
    """An order of the rows, and about how many products each takes. Gives up past `most` products.

    Next comes the row that leaves the fewest columns open, among those with an entry in an open one. The
    order is then reversed, which was quicker on most chains tried.
    """
    waiting: list[set[int]] = [set() for _ in rows]  # for each column, its rows that are yet to come
    columns = [[j for j in row if j > 0] for row in rows]
    for i, own in enumerate(columns):
        for j in own:
            waiting[j].add(i)
    change = {i: sum([len(waiting[j]) > 1 for j in own]) for i, own in enumerate(columns)}
    queue = sorted([(True, count, i) for i, count in change.items()])
    opened: set[int] = set()
    order: list[int] = []
    products: list[float] = []
    closed, total = 0, 0.0
    while change:
        _, count, i = heapq.heappop(queue)
        if change.get(i) != count:
            continue
        del change[i]
        for j in columns[i]:
            (others := waiting[j]).remove(i)
            closed += not others
            if fewer := (j not in opened) + (len(others) == 1):
                opened.add(j)
                for other in others:
                    change[other] -= fewer
                    heapq.heappush(queue, (False, change[other], other))
        order.append(i)
        free, taken = len(opened) - closed, len(order) - closed
        sets = math.comb(free, taken) + (width * math.comb(free, taken - 1) if taken else 0)
        products.append(_SHARE_THAT_OCCURS * len(rows[i]) * min(sets, 10**18))
        if (total := total + products[-1]) > most:
            return [], [math.inf]
    return order[::-1], products[::-1]
