"""The model as the solver sees it: values put in, and only the clocks that need the regenerative method."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from functools import cache, cached_property
from typing import NamedTuple

from derive.algebra.distributions import check_arguments
from derive.algebra.expression import ONE, ZERO, Clock, Expr, Number, Undefined, substitute, walk
from derive.algebra.polynomials import normal
from derive.algebra.signs import sign_of
from derive.errors import InputError, Place
from derive.model.classes import breadth_first
from derive.model.model import StateModel, Transition
from derive.model.queries import States
from derive.model.rates import exponential_rate
from derive.records import record

Aged = tuple[Clock, ...]  # clocks, in the order of their declaration


class Edge(NamedTuple):
    target: int
    rate: Expr  # on a clock, the probability of this branch
    clock: Clock | None = None
    restart: bool = False
    origin: int | None = None  # the model's transition that this edge counts as


@record()
class Process:
    model: StateModel
    edges: list[list[Edge]]
    owners: list[int]  # the model's state for each state here; -1 for the sink of a discounted process
    initial: dict[int, Expr]
    discount: Expr = ZERO
    paused: Mapping[int, Aged] = field(default_factory=dict)  # by state

    def clocks_in(self, state: int) -> Aged:
        """The clocks that run in a state."""
        return self._running.get(state, ())

    def alive_in(self, state: int) -> Aged:
        """The clocks that run or are paused in a state."""
        return (
            self.in_order({*self.clocks_in(state), *self.paused[state]})
            if state in self.paused
            else self.clocks_in(state)
        )

    def clocks(self) -> list[Clock]:
        return list(dict.fromkeys(clock for clocks in self._running.values() for clock in clocks))

    def states_running(self, clocks: Aged) -> list[int]:
        return [state for state, running in self._running.items() if running == clocks]

    def kept(self, aged: Aged, edge: Edge) -> Aged:
        """Those of the clocks that keep their ages across `edge`."""
        alive = () if edge.restart else self.alive_in(edge.target)
        return tuple(clock for clock in aged if clock is not edge.clock and clock in alive)

    def in_order(self, clocks: Iterable[Clock]) -> Aged:
        return tuple(sorted(clocks, key=lambda clock: self._places[clock.name]))

    def pausing(self, paused: Mapping[int, Iterable[Clock]]) -> "Process":
        """With these clocks paused, but only in states from which they can go on: else no age matters."""
        before: dict[tuple[int, Clock], list[tuple[int, Clock]]] = defaultdict(list)
        for state, clocks in paused.items():
            for clock in clocks:
                for target in (edge.target for edge in self.edges[state] if not edge.restart):
                    before[target, clock].append((state, clock))
        running = [(state, clock) for state, clock in before if clock in self.clocks_in(state)]
        waiting: dict[int, list[Clock]] = defaultdict(list)
        for state, clock in breadth_first(running, before.__getitem__)[len(running) :]:
            waiting[state].append(clock)
        return replace(self, paused={state: self.in_order(clocks) for state, clocks in waiting.items()})

    @cached_property
    def _running(self) -> dict[int, Aged]:
        if not self.model.clocks:
            return {}
        found = (
            (state, {edge.clock for edge in edges if edge.clock}) for state, edges in enumerate(self.edges)
        )
        return {state: self.in_order(clocks) for state, clocks in found if clocks}

    @cached_property
    def _places(self) -> dict[str, int]:
        """The parts of a sum or a mixture stand where it is declared."""
        clocks = (node for node in walk(self.model.clocks.values()) if isinstance(node, Clock))
        return {clock.name: place for place, clock in enumerate(clocks)}

    def name(self, state: int) -> str:
        return self.model.states[self.owners[state]]

    def discounted(self, rate: Expr, spared: States) -> "Process":
        """The process ended at an exponential time, whose totals are the Laplace transforms of this one's."""
        if rate is ZERO:
            return self
        end = Edge(len(self.edges), rate)
        edges = [out if owner in spared else [*out, end] for owner, out in zip(self.owners, self.edges)]
        return replace(self, edges=[*edges, []], owners=[*self.owners, -1], discount=rate)


def process_of(model: StateModel, stop: States = frozenset()) -> Process:
    """The part of the model that can be reached when the states `stop` are absorbing."""

    @cache
    def fixed_clock(name: str) -> Clock:
        clock = substitute(model.clocks[name], model.fixed)
        assert isinstance(clock, Clock)
        check_arguments(clock)
        return clock

    @cache
    def label(rate: Expr, name: str | None, place: Place | None) -> tuple[Expr, Clock | None]:
        rate = _fixed(model, rate, "branch weight" if name else "rate", place)
        clock = fixed_clock(name) if name else None
        speed = exponential_rate(model, name) if name else None
        return (rate * speed, None) if speed else (rate, clock)

    leaving: list[list[int]] = [[] for _ in model.states]
    for origin, transition in enumerate(model.transitions):
        leaving[transition.source].append(origin)
    start = fixed_start(model)
    owners = [state for state, p in start.items() if p is not ZERO]
    index = {state: i for i, state in enumerate(owners)}
    initial = {i: start[state] for state, i in index.items()}
    edges: list[list[Edge]] = []
    for state in owners:  # breadth first: the loop appends the states that it discovers
        edges.append([])
        for origin in () if state in stop else leaving[state]:
            _, target, written, name, _, restart, place = model.transitions[origin]
            rate, clock = label(written, name, place)
            if rate is not ZERO:
                if target not in index:
                    index[target] = len(owners)
                    owners.append(target)
                edges[-1].append(Edge(index[target], rate, clock, restart, origin))
    paused: dict[int, list[Clock]] = defaultdict(list)
    for name, states in model.paused.items():
        for state in states & index.keys():
            paused[index[state]].append(fixed_clock(name))
    return Process(model, edges, owners, initial).pausing(paused)


def fixed_rate(model: StateModel, edge: Transition) -> Expr:
    """The rate of a transition that has no clock or an exponential one, with the model's values put in."""
    rate = _fixed(model, edge.rate, "branch weight" if edge.clock else "rate", edge.place)
    if not edge.clock:
        return rate
    clock, speed = substitute(model.clocks[edge.clock], model.fixed), exponential_rate(model, edge.clock)
    assert isinstance(clock, Clock) and speed
    check_arguments(clock)
    return rate * speed


def fixed_start(model: StateModel) -> dict[int, Expr]:
    return {state: _fixed(model, p, "initial probability", None) for state, p in model.initial.items()}


def _fixed(model: StateModel, written: Expr, what: str, place: Place | None) -> Expr:
    if not model.fixed or written is ONE:
        return written
    try:
        value = substitute(written, model.fixed)
        sign = 1 if value is written else sign_of(value, model.ranges)
    except Undefined as error:
        raise InputError(f"the {what} {written} has no value here: {error.cause}", place) from None
    if sign == -1:
        shown = f"{float(value.value):g}" if isinstance(value, Number) else normal(value)
        raise InputError(f"the {what} {written} is negative at the given values: {shown}", place)
    return ZERO if sign == 0 else value
