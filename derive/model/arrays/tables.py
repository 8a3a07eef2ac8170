"""The valuations, names and transitions of a large model: sequences that make an item when it is read."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from derive.bounds import enforce
from derive.model.arrays.batch import Array, Batch
from derive.model.model import InArrays, Transition

T = TypeVar("T")
Valuation = tuple[int, ...]

_AT_ONCE = 4096  # items made in one go


class _Table(InArrays, Sequence[T]):
    @abstractmethod
    def _items(self, span: slice) -> list[T]: ...

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self._items(index))
        position = range(len(self))[index]
        return self._items(slice(position, position + 1))[0]

    def __iter__(self) -> Iterator[T]:
        for start in range(0, len(self), _AT_ONCE):
            yield from self._items(slice(start, start + _AT_ONCE))


class Valuations(_Table[Valuation]):
    def __init__(self, table: Array) -> None:
        self.table = table  # a row for each variable

    def __len__(self) -> int:
        return len(self.table[0])

    def _items(self, span: slice) -> list[Valuation]:
        return list(map(tuple, self.table[:, span].T.tolist()))

    def batch(self, by_index: bool = False) -> Batch:
        return Batch(self.table, None, by_index)

    def find(self, valuation: Sequence[int]) -> int | None:
        rows = np.arange(len(self))
        for column, value in zip(self.table, valuation):
            rows = rows[column[rows] == value]
        return int(rows[0]) if len(rows) else None


class Names(_Table[str]):
    """Every name fits `pattern`. If there is a way back from such text to a valuation, it is `read`."""

    def __init__(
        self,
        valuations: Valuations,
        write: Callable[[Valuation], str],
        pattern: re.Pattern[str],
        read: Callable[[str], Valuation] | None = None,
    ) -> None:
        self.valuations, self.write, self.pattern, self.read = valuations, write, pattern, read

    def __len__(self) -> int:
        return len(self.valuations)

    def _items(self, span: slice) -> list[str]:
        return list(map(self.write, self.valuations[span]))


class Index(Mapping[str, int]):
    """The position of each name, found by a search."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __getitem__(self, name: str) -> int:
        names = self._names
        if not names.pattern.fullmatch(name):
            raise KeyError(name)
        if names.read is None:
            return self._all[name]
        state = names.valuations.find(names.read(name))
        if state is None or names[state] != name:
            raise KeyError(name)
        return state

    def items(self) -> Any:
        return self._all.items()

    @cached_property
    def _all(self) -> dict[str, int]:
        return {name: state for state, name in enumerate(self._names)}


class Transitions(_Table[Transition]):
    """Transition i leads from `sources[i]` to `targets[i]`, and is otherwise as `typical[kinds[i]]`."""

    def __init__(self, sources: Array, targets: Array, kinds: Array, typical: Sequence[Transition]) -> None:
        self.sources, self.targets, self.kinds, self.typical = sources, targets, kinds, typical
        self._listed: list[Transition] = []

    @classmethod
    def of(cls, transitions: Sequence[Transition]) -> "Transitions":
        if isinstance(transitions, Transitions):
            return transitions
        typical: dict[tuple[Any, ...], int] = {}
        rows = [(edge[0], edge[1], typical.setdefault(edge[2:], len(typical))) for edge in transitions]
        sources, targets, kinds = np.array(rows, np.int32).reshape(-1, 3).T.copy()
        return cls(sources, targets, kinds, [Transition(0, 0, *rest) for rest in typical])

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, index: Any) -> Any:
        return self._listed[index] if self._listed and isinstance(index, int) else super().__getitem__(index)

    def __iter__(self) -> Iterator[Transition]:
        """Work that reads each transition does so again and again, so they are kept."""
        if not self._listed:
            enforce("states", int(self.targets.max(initial=0)) + 1, "for this work, the number of states")
            self._listed = list(super().__iter__())
        return iter(self._listed)

    def _items(self, span: slice) -> list[Transition]:
        columns = (column[span].tolist() for column in (self.sources, self.targets, self.kinds))
        return [Transition(source, target, *self.typical[kind][2:]) for source, target, kind in zip(*columns)]

    def between(self, sources: frozenset[int], targets: frozenset[int]) -> list[int]:
        """The positions of the transitions from one set of states to another."""
        size = int(self.targets.max(initial=0)) + 1
        found = mask_of(sources, size)[self.sources] & mask_of(targets, size)[self.targets]
        return list(np.flatnonzero(found).tolist())

    def having(self, test: Callable[[Transition], bool]) -> Array:
        """The positions of the transitions that pass a test, which does not look at their ends."""
        return np.flatnonzero(np.array([test(edge) for edge in self.typical], bool)[self.kinds])

    def with_event(self, event: str | None) -> Array:
        return self.having(lambda edge: edge.event == event)

    def leading_to(self, target: frozenset[int], test: Callable[[Transition], bool]) -> list[int]:
        """The states from which transitions that pass the test can reach the target."""
        kept, last = self.having(test), int(self.targets.max())
        backward = last - self.targets[kept], last - self.sources[kept]
        return list(np.flatnonzero(reached(*backward, mask_of(target, last + 1)[::-1])[::-1]).tolist())


def mask_of(states: frozenset[int], size: int) -> Array:
    mask = np.zeros(size, bool)
    mask[np.fromiter(states, np.intp, len(states))] = True
    return mask


def reached(sources: Array, targets: Array, starts: Array) -> Array:
    """Which states the edges lead to from those in the mask `starts`, these included."""
    # States are numbered as they were found, so nearly always each has an edge from an earlier one.
    fed = starts.copy()
    fed.put(targets.compress(sources < targets), True)
    if fed.all():
        return fed
    if fed.take(sources).all():
        fed.put(targets, True)
        return fed
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    size, first = len(starts), np.flatnonzero(starts)
    ends = np.append(sources, np.full(len(first), size)), np.append(targets, first)
    graph = csr_array((np.ones(len(ends[0]), bool), ends), shape=(size + 1,) * 2)
    found = np.zeros(size + 1, bool)
    found[breadth_first_order(graph, size, return_predecessors=False)] = True
    return found[:-1]
