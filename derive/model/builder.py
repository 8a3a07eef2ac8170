"""Collects what a reader finds, checks it, and gives the finished model. Every reader goes through here."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import networkx as nx

from derive.algebra.expression import ONE, ZERO, Expr, Undefined, add, substitute, symbol, symbols_in
from derive.algebra.polynomials import normal
from derive.algebra.signs import sign_of
from derive.bounds import enforce
from derive.errors import InputError, Place, did_you_mean, listing, located
from derive.model.declarations import Declarations
from derive.model.measures import check_measures
from derive.model.model import StateModel, Transition
from derive.syntax.tree import Source


class Builder:
    def __init__(self, name: str, place: Place | None, names: Declarations) -> None:
        self.name, self.place, self.names = name, place, names
        self.states: dict[str, int] = {}
        self.tags: dict[str, set[int]] = {}
        self.transitions: list[Transition] = []
        self.initial: dict[int, Expr] = {}
        self.measures: dict[str, Source] = {}
        self.warnings: list[str] = []
        self._rates: dict[Expr, tuple[Expr, str | None]] = {}

    def add_state(self, name: str, tags: Iterable[str] = (), place: Place | None = None) -> int:
        if not name or name in self.states:
            raise InputError(f"duplicate state '{name}'" if name else "a state has no name", place)
        enforce("states", len(self.states) + 1, "the number of states", place)
        index = self.states[name] = len(self.states)
        for tag in tags:
            self.tags.setdefault(tag, set()).add(index)
        return index

    def state(self, name: str, place: Place | None) -> int:
        if name not in self.states:
            raise InputError(f"unknown state '{name}'", place, did_you_mean(name, self.states))
        return self.states[name]

    def add_transition(
        self,
        source: int,
        target: int,
        label: Expr,
        place: Place | None,
        event: str | None = None,
        restart: bool = False,
    ) -> int | None:
        """Add an edge whose label is a rate or a weighted clock. Gives its index, or None for a rate of zero."""
        rate, clock = self.split_label(label, place)
        if rate is ZERO:
            return None
        self.transitions.append(Transition(source, target, rate, clock, event, restart, place))
        return len(self.transitions) - 1

    def split_label(self, label: Expr, place: Place | None) -> tuple[Expr, str | None]:
        if label not in self._rates:
            with located(place):
                clocks = sorted(symbols_in(label) & self.names.clocks.keys())
                rate = _weight(label, clocks) if clocks else label
                what = "branch weight" if clocks else "rate"
                self._rates[label] = self._not_negative(rate, what), clocks[0] if clocks else None
        return self._rates[label]

    def _not_negative(self, value: Expr, what: str) -> Expr:
        try:
            sign = sign_of(value, {name: p.range for name, p in self.names.parameters.items()})
        except Undefined as error:
            raise InputError(f"the {what} {value} has no value: {error.cause}") from None
        if sign == -1:
            raise InputError(f"negative {what} {value}", mend=f"A {what} must be zero or more.")
        return ZERO if sign == 0 else value

    def set_initial(self, probabilities: dict[int, Expr], place: Place | None) -> None:
        with located(place):
            checked = {state: self._not_negative(p, "probability") for state, p in probabilities.items()}
            if (total := normal(add(*checked.values()))) is not ONE:
                raise InputError(f"the initial probabilities sum to {total}, not 1")
        self.initial = {state: p for state, p in checked.items() if p is not ZERO}

    def add_measure(self, name: str, source: Source) -> None:
        self.measures[self.names.declare("measure", name, source.place)] = source

    def finish(self, **rest: Any) -> StateModel:
        """`rest` holds further fields of the model, such as its title."""
        if not self.initial:
            mend = f"Name one, as in `initial: {next(iter(self.states), 'S0')}`."
            raise InputError("the model has no initial state", self.place, mend)
        self._check_branches()
        self._warn()
        model = StateModel(
            name=_stem(self.name),
            states=tuple(self.states),
            transitions=tuple(self.transitions),
            initial=self.initial,
            tags={tag: frozenset(members) for tag, members in self.tags.items()},
            parameters=self.names.parameters,
            clocks=self.names.clocks,
            constants=self.names.constants,
            variables=tuple(self.names.variables),
            measures=self.measures,
            warnings=tuple(self.warnings),
            **rest,
        )
        check_measures(model)
        return model

    def _check_branches(self) -> None:
        branches: dict[tuple[int, str], list[Transition]] = defaultdict(list)
        for edge in self.transitions:
            if edge.clock:
                branches[edge.source, edge.clock].append(edge)
        for (state, clock), edges in branches.items():
            if (total := normal(add(*(edge.rate for edge in edges)))) is not ONE:
                cause = f"in state {list(self.states)[state]}, the weights of clock '{clock}' sum to {total}, not 1"
                mend = (
                    f"Write branches as p*{clock} and (1 - p)*{clock}; two repairs at once need two clocks."
                )
                raise InputError(cause, edges[0].place, mend)

    def _warn(self) -> None:
        graph = nx.DiGraph((edge.source, edge.target) for edge in self.transitions)
        graph.add_edges_from((-1, state) for state in self.initial)
        reached = nx.descendants(graph, -1)
        if unreachable := [name for name, index in self.states.items() if index not in reached]:
            self.warnings.append(
                f"unreachable from the initial state, and so left out: {listing(unreachable)}"
            )
        if idle := self.names.clocks.keys() - {edge.clock for edge in self.transitions}:
            self.warnings.append(f"no transition uses the clock {listing(sorted(idle))}")
        if "up" in self.tags and (lookalikes := [t for t in self.tags if t != "up" and t.lower() == "up"]):
            self.warnings.append(f"the tag '{lookalikes[0]}' is not the tag 'up'")


def _weight(label: Expr, clocks: list[str]) -> Expr:
    try:
        weight = substitute(label, {clocks[0]: ONE})
        if len(clocks) == 1 and normal(label - weight * symbol(clocks[0])) is ZERO:
            return weight
    except Undefined:
        pass
    mend = f"Write {clocks[0]} or p*{clocks[0]}, and give each other rate a transition of its own."
    raise InputError(f"a clock can only be multiplied by a probability, not used as in {label}", mend=mend)


def _stem(name: str) -> str:
    """The name as a file name that is also a name in Python and C."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "model"
    return f"model_{stem}" if stem[0].isdigit() else stem
