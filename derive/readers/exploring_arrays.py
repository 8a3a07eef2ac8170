"""The search of exploring.py, continued for many states at a time. It finds them in the same order."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from derive import progress
from derive.algebra.expression import ZERO, as_expr
from derive.bounds import exceeded, most_states_in_arrays
from derive.errors import DeriveError, InputError
from derive.model.arrays.batch import LARGEST, Array, Batch, integer_type
from derive.model.arrays.tables import Transitions, Valuation, Valuations
from derive.model.builder import Builder
from derive.model.model import Transition
from derive.readers.exploring import USUAL_WIDTH, Rule

_BATCH = 2**15  # states; NumPy sorts numbers of 16 bits in linear time
_LARGEST_TABLE = 2**26  # valuations that may each have a slot; only the slots in use take memory
_TRANSITIONS_PER_STATE = 16  # of the limit on states; with the default limit, solving then takes 3 GB


class ArraySearch:
    """Takes over from a search that has found `valuations` and has fired the rules of the first `done`."""

    def __init__(
        self,
        builder: Builder,
        ranges: list[range],
        rules: Sequence[Rule],
        valuations: list[Valuation],
        done: int,
    ) -> None:
        self._builder, self._ranges, self._rules, self._done = builder, ranges, rules, done
        size = max(max(-span.start, span.stop) for span in ranges)
        self._table = np.array(valuations, integer_type(size)).T.copy()
        self._numbers = _Numbers(ranges)
        self._numbers.of(self._numbers.codes(self._table))
        start = Transitions.of(builder.transitions)
        self._edges = [(start.sources, start.targets, start.kinds)]
        self._kinds = {edge: kind for kind, edge in enumerate(start.typical)}

    def run(self, fire: Callable[[int, Valuation], None]) -> tuple[Valuations, Transitions]:
        """`fire` is the usual way to leave one state, which words the error if there is one."""
        step, transitions = _BATCH, 0
        _widen_the_heap()
        while self._done < self._numbers.count:
            progress.report("finding states", self._numbers.count, 0)
            table = self._table[:, self._done : min(self._done + step, self._numbers.count)]
            try:
                moves = self._moves(table)
            except DeriveError:
                if table.shape[1] == 1:
                    fire(self._done, tuple(table[:, 0].tolist()))
                    raise
                step = table.shape[1] // 2  # closes in on the first faulty state
                continue
            if moves:
                transitions += self._add(*moves)
            self._done += table.shape[1]
            self._check_size(transitions)
        sources, targets, kinds = map(np.concatenate, zip(*self._edges))
        valuations = Valuations(self._table[:, : self._done].copy())
        return valuations, Transitions(sources, targets, kinds, list(self._kinds))

    def _check_size(self, transitions: int) -> None:
        states = self._numbers.count * max(1, len(self._ranges) / USUAL_WIDTH)
        if max(states, transitions / _TRANSITIONS_PER_STATE) > most_states_in_arrays():
            raise exceeded("states", "the number of states", self._rules[0].place)

    def _moves(self, table: Array) -> list[Array]:
        """The source in the table, the code of the target and the kind of each transition, rule by rule."""
        whole, codes, found = Batch(table), self._numbers.codes(table), []
        for rule in self._rules:
            if not len(rows := whole.where(rule.applies)):
                continue
            batch = whole.part(rows)
            labels, which = batch.values(rule.rate)
            distinct = [self._kind(rule, label) for label in labels]
            kinds: Array = np.array(distinct, np.int32).take(which)
            if min(distinct) < 0:
                batch, kinds = whole.part(rows[kinds >= 0]), kinds[kinds >= 0]
            if len(kinds):
                found.append((batch.rows.astype(np.uint16), self._targets(rule, batch, codes), kinds))
        return [np.concatenate(column, axis=-1) for column in zip(*found)]

    def _kind(self, rule: Rule, label: Any) -> int:
        rate, clock = self._builder.split_label(as_expr(label), rule.place)
        edge = Transition(0, 0, rate, clock, rule.event, rule.restart, rule.place)
        return -1 if rate is ZERO else self._kinds.setdefault(edge, len(self._kinds))

    def _targets(self, rule: Rule, batch: Batch, codes: Array) -> Array:
        targets = codes.take(batch.rows, axis=1)
        for position, update in rule.updates.items():
            values, span = batch.integers(update), self._ranges[position]
            if values is None or values.min() < span.start or values.max() >= span.stop:
                raise InputError("a variable leaves its range", rule.place)
            word, stride = self._numbers.places[position]
            targets[word] += (values - batch.variable(position)) * stride
        return targets

    def _add(self, rows: Array, codes: Array, kinds: Array) -> int:
        order, known = np.argsort(rows, kind="stable"), self._numbers.count
        targets, new = self._numbers.of(codes.take(order, axis=1))
        if (count := self._numbers.count) > self._table.shape[1]:
            self._table = np.pad(self._table, ((0, 0), (0, count)))
        for column, span, (word, _) in zip(self._table, self._ranges, self._numbers.places):
            higher = new[word] // len(span)  # NumPy's remainder is many times slower than its quotient
            column[known:count], new[word] = new[word] - higher * len(span) + span.start, higher
        self._edges.append((rows.take(order).astype(np.int32) + self._done, targets, kinds.take(order)))
        return len(order)


def _widen_the_heap() -> None:
    """Page faults would take a tenth of the time. This touches no memory, and elsewhere it does nothing.

    Once glibc has freed a block of nearly 32 MB, it serves smaller ones from a heap that it keeps (see
    M_MMAP_THRESHOLD in mallopt(3)). NumPy asks for huge pages for the next two, and later arrays reuse those.
    """
    np.empty(31 * 2**20, np.uint8)
    _ = [np.empty(30 * 2**20, np.uint8) for _ in range(2)]


class _Numbers:
    """Numbers valuations in the order in which they come. Each is coded in mixed radix, in a few words."""

    def __init__(self, ranges: list[range]) -> None:
        self.count, self._ranges = 0, ranges
        self.places: list[tuple[int, int]] = []  # the word and the stride of each variable
        word, stride = 0, 1
        for span in ranges:
            if stride > 1 and stride * len(span) > LARGEST:
                word, stride = word + 1, 1
            self.places.append((word, stride))
            stride *= len(span)
        self._words = word + 1
        self._slots = np.zeros(stride, np.int32) if not word and stride <= _LARGEST_TABLE else None
        self._known: dict[Any, int] = {}

    def codes(self, table: Array) -> Array:
        codes = np.zeros((self._words, table.shape[1]), np.int64)
        for column, span, (word, stride) in zip(table, self._ranges, self.places):
            codes[word] += (column.astype(np.int64) - span.start) * stride
        return codes

    def of(self, codes: Array) -> tuple[Array, Array]:
        """The number for each code, and the codes that are new."""
        numbers, new = (
            self._by_dictionary(codes) if self._slots is None else self._by_slots(codes[0], self._slots)
        )
        self.count += len(new)
        return numbers, codes[:, new]

    def _by_slots(self, keys: Array, slots: Array) -> tuple[Array, Array]:
        """A slot holds a number plus 1. For a moment, that of a new key holds where the key first came."""
        unknown = np.flatnonzero(slots.take(keys) == 0)
        marks, fresh = (unknown - len(keys)).astype(np.int32), keys.take(unknown)
        np.minimum.at(slots, fresh, marks)
        new = unknown.compress(slots.take(fresh) == marks)
        slots[keys[new]] = self.count + 1 + np.arange(len(new))
        return slots.take(keys) - 1, new

    def _by_dictionary(self, codes: Array) -> tuple[Array, Array]:
        keys = codes[0] if self._words == 1 else codes.T.copy().view(f"V{8 * self._words}")[:, 0]
        known = self._known
        numbers = np.array([known.setdefault(key, len(known)) for key in keys.tolist()], np.int32)
        highest = np.maximum.accumulate(np.append(self.count - 1, numbers))
        return numbers, np.flatnonzero(np.diff(highest))
