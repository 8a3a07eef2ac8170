"""A system that falls into independent parts. The states of the whole are listed only if they are needed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from derive.algebra.distributions import phases_of
from derive.algebra.expression import Expr, content_of, walk
from derive.bounds import limit
from derive.model.model import StateModel
from derive.model.queries import InPart
from derive.model.units.copies import with_copies
from derive.records import record

UNTIL_FAILURE = -1  # in place of a part's number: the whole, with nothing failing once it is down

_MOST_STATES_UNASKED = 1000  # a judgement of the largest chain whose closed form is worth waiting for
_SEQUENCES = ("states", "transitions", "valuations")
_MAPPINGS = ("tags", "paused")


class Listing:
    """A model whose states are found on first use. Past the limit, each use raises LimitExceeded."""

    def __init__(self, find: Callable[[], StateModel], fewest_states: int) -> None:
        self._find, self.fewest_states = find, fewest_states

    @cached_property
    def model(self) -> StateModel:
        return self._find()

    def stand_ins(self, tags: Sequence[str], paused: Sequence[str]) -> dict[str, Any]:
        """The fields of a StateModel that need the states, as collections that find them when read."""
        mappings = {name: _LateMapping(self, name, keys) for name, keys in zip(_MAPPINGS, (tags, paused))}
        return {name: _LateSequence(self, name) for name in _SEQUENCES} | mappings


@record(eq=False)
class Parts:
    models: tuple[StateModel, ...]
    numbers: tuple[int, ...]  # each part's model; identical units that are independent share one
    whole: Listing
    until_failure: Listing
    is_always_independent: bool  # else only until the system first fails, since everything then stops

    def model(self, number: int, whole: StateModel) -> StateModel:
        """A part with the values and the distributions that the whole has been given."""
        part = self.until_failure.model if number == UNTIL_FAILURE else self.models[number]
        laws = {name: whole.clocks[name] for name in part.clocks if name not in part.copies}
        return replace(
            part,
            parameters=whole.parameters,
            fixed=whole.fixed,
            tied=whole.tied,
            clocks=with_copies(laws, part.copies),
        )

    def has_simple_passage(self, whole: StateModel) -> bool:
        """Whether the states up to the first failure are few, and no general clocks overlap after a start."""
        if self.until_failure.fewest_states > min(_MOST_STATES_UNASKED, limit("states")):
            return False
        if all(map(phases_of, whole.clocks.values())):
            return True
        stopped = self.model(UNTIL_FAILURE, whole)
        running = {
            (edge.source, edge.clock)
            for edge in stopped.transitions
            if edge.clock and not phases_of(stopped.clocks[edge.clock])
        }
        counts = Counter(state for state, _ in running)
        return all(counts[state] < 2 for state in stopped.tags["up"] - stopped.initial.keys())


def as_one(model: StateModel) -> StateModel:
    """The model with all its states listed and its parts forgotten, for work that needs the whole chain."""
    if not model.parts:
        return model
    listed = model.parts.whole.model
    return replace(model, parts=None, **{name: getattr(listed, name) for name in _SEQUENCES + _MAPPINGS})


def asked_of_parts(model: StateModel, *formulas: Expr) -> Iterator[tuple[StateModel, list[InPart]]]:
    """Each part that the formulas need, with what they ask of it."""
    asked = defaultdict(list)
    for content in map(content_of, walk(formulas)):
        if isinstance(content, InPart):
            asked[content.part].append(content)
    for number, queries in asked.items():
        assert model.parts
        yield model.parts.model(number, model), queries


def size_in_words(model: StateModel) -> str:
    if model.parts:
        return f"{len(model.parts.numbers):,} independent parts"
    return f"{len(model.states):,} states"


class _LateSequence(Sequence[Any]):
    def __init__(self, listing: Listing, field: str) -> None:
        self._listing, self._field = listing, field

    @cached_property
    def _items(self) -> Any:
        return getattr(self._listing.model, self._field)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Iterator[Any]:
        yield from self._items


class _LateMapping(Mapping[str, Any]):
    """Its keys are known from the start."""

    def __init__(self, listing: Listing, field: str, keys: Sequence[str]) -> None:
        self._listing, self._field, self._keys = listing, field, keys

    def __len__(self) -> int:
        return len(self._keys)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return getattr(self._listing.model, self._field).get(key, frozenset())

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)
