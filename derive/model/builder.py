"""Collects what a reader finds, checks it, and gives the finished model. Every reader goes through here."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from keyword import iskeyword
from typing import Any

from derive.algebra.expression import (
    ONE,
    ZERO,
    Expr,
    Mul,
    Number,
    Symbol,
    Undefined,
    add,
    substitute,
    symbol,
    symbols_in,
)
from derive.algebra.polynomials import normal
from derive.algebra.signs import sign_of
from derive.bounds import enforce
from derive.errors import InputError, Place, did_you_mean, located
from derive.model.choices import Choices, chosen_states, with_free_sizes
from derive.model.declarations import Declarations
from derive.model.discrete import check_discrete
from derive.model.doubts import doubts_about, doubts_about_names, doubts_about_products
from derive.model.measures import check_measures
from derive.model.model import StateModel, Transition, typical_of
from derive.model.pauses import with_pauses
from derive.model.rule_text import RuleText
from derive.model.typos import doubt
from derive.syntax.tree import Source


class Builder:
    """A reader adds states, transitions and the initial state, and then calls `finish`."""

    def __init__(
        self, name: str, place: Place | None, names: Declarations, choices: Choices | None = None
    ) -> None:
        self.name, self.place, self.names = name, place, names
        self.choices = choices or Choices()
        self.states: dict[str, int] = {}
        self.tags: dict[str, set[int]] = {}
        self.transitions: list[Transition] = []
        # A search that went on in arrays leaves these, which take the place of `states` and `transitions`.
        self.all_names: Sequence[str] = ()
        self.all_transitions: Sequence[Transition] = ()
        self.events: set[str] = set()  # an event whose rule never applies is known, and counts 0
        self.initial: dict[int, Expr] = {}
        self.measures: dict[str, Source] = {}
        self.warnings: list[str] = []
        self.rule_text: RuleText | None = None
        self._alike: dict[str, list[int]] = {}  # states such as (0, 1), by their names without spaces
        self._rates: dict[Expr, tuple[Expr, str | None]] = {}

    def add_state(self, name: str, tags: Iterable[str] = (), place: Place | None = None) -> int:
        if not name or name in self.states:
            raise InputError(f"duplicate state '{name}'" if name else "a state has no name", place)
        enforce("states", len(self.states) + 1, "the number of states", place)
        index = self.states[name] = len(self.states)
        if "," in name:
            self._alike.setdefault(name.replace(" ", ""), []).append(index)
        for tag in tags:
            self.tags.setdefault(tag, set()).add(index)
        return index

    def state(self, name: str, place: Place | None) -> int:
        if name in self.states:
            return self.states[name]
        if len(alike := self._alike.get(name.replace(" ", ""), [])) != 1:
            raise InputError(f"unknown state '{name}'", place, did_you_mean(name, self.states))
        return alike[0]

    def add_transition(
        self,
        source: int,
        target: int,
        label: Expr,
        place: Place | None,
        event: str | None = None,
        restart: bool = False,
    ) -> None:
        """Add an edge whose label is a rate or a weighted clock, unless that is zero."""
        rate, clock = self.split_label(label, place)
        if event:
            self.events.add(event)
        if rate is not ZERO:
            self.transitions.append(Transition(source, target, rate, clock, event, restart, place))

    def split_label(self, label: Expr, place: Place | None) -> tuple[Expr, str | None]:
        """(p, "g") for the weighted clock p*g, and (rate, None) for an exponential rate."""
        if label not in self._rates:
            with located(place):
                clocks = sorted(symbols_in(label) & self.names.clocks.keys())
                rate = _weight(label, clocks) if clocks else label
                what = "branch weight" if clocks else "rate"
                self._rates[label] = self._not_negative(rate, what), clocks[0] if clocks else None
        return self._rates[label]

    def _not_negative(self, value: Expr, what: str) -> Expr:
        """The value, or ZERO if it simplifies to 0. It is an error if it is negative for all parameters."""
        parameters = self.names.parameters
        if isinstance(value, Mul) and all(
            part.value > 0 if isinstance(part, Number) else isinstance(part, Symbol) for part in value.args
        ):
            return value  # most rates are like 3*lambda, and need no polynomial to tell their sign
        try:
            sign = sign_of(value, {name: parameters[name].range for name in symbols_in(value)})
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

    def doubt_repeated_transitions(self) -> None:
        """For readers of lists, where the same line twice is more often a slip than two like units."""
        seen, names = set(), list(self.states)
        for edge in self.transitions:
            if (identity := edge._replace(place=None)) in seen and not edge.clock:
                ends = f"{names[edge.source]} -> {names[edge.target]}"
                doubt(f"{ends}: {edge.rate} is listed twice, so its rate is doubled", edge.place)
            seen.add(identity)

    def add_measure(self, name: str, source: Source) -> None:
        self.measures[self.names.declare("measure", name, source.place)] = source

    def finish(self, **rest: Any) -> StateModel:
        """`rest` holds further fields of the model, such as its title."""
        if self.choices.initial is not None and not self.names.variables:
            self.initial = {self.state(self.choices.initial, Place("--initial")): ONE}
        if not self.initial:
            mend = f"Name one, as in `initial: {next(iter(self.states), 'S0')}`."
            raise InputError("the model has no initial state", self.place, mend)
        self._check_branches()
        self._gather_up_tags()
        listed: dict[str, Any] = {
            "states": self.all_names or tuple(self.states),
            "transitions": self.all_transitions or tuple(self.transitions),
            "tags": {tag: frozenset(members) for tag, members in self.tags.items()},
        }
        model = StateModel(
            name=_stem(self.name),
            initial=self.initial,
            parameters=self.names.parameters,
            clocks=self.names.clocks,
            constants=self.names.constants,
            variables=tuple(self.names.variables),
            measures=self.measures,
            events=tuple(sorted(self.events)),
            **(listed | rest),
        )
        check_discrete(model)
        model = with_free_sizes(model, self.choices, self.rule_text)
        if self.choices.up:
            up = chosen_states(model, self.choices.up, Place("--up"))
            model = replace(model, tags={**model.tags, "up": up})
        model = with_pauses(model, self.names.pauses)
        check_measures(model)
        if self.names.infer_parameters:
            self.warnings += doubts_about_names("parameters", [*model.parameters, *model.clocks])
            self.warnings += doubts_about_products(model.parameters)
        return replace(model, warnings=(*self.warnings, *doubts_about(model)))

    def _gather_up_tags(self) -> None:
        """Up and UP mean up, unless a condition of its own defines up."""
        others = [members for tag, members in self.tags.items() if tag in ("Up", "UP")]
        if others and not (self.names.variables and "up" in self.tags):
            self.tags["up"] = self.tags.get("up", set()).union(*others)

    def _check_branches(self) -> None:
        """When a clock fires it takes exactly one branch, so its weights in a state must sum to 1."""
        branches: dict[tuple[int, str], list[Transition]] = defaultdict(list)
        transitions = self.all_transitions or self.transitions
        for edge in transitions if any(edge.clock for edge in typical_of(transitions)) else ():
            if edge.clock:
                branches[edge.source, edge.clock].append(edge)
        sound: set[Expr] = set()
        for (state, clock), edges in branches.items():
            total = add(*(edge.rate for edge in edges))
            if total not in sound and normal(total) is not ONE:
                where = f"in state {(self.all_names or list(self.states))[state]}"
                raise InputError(
                    f"{where}, the weights of clock '{clock}' sum to {normal(total)}, not 1",
                    edges[0].place,
                    f"Write branches as p*{clock} and (1 - p)*{clock}; two repairs at once need two clocks.",
                )
            sound.add(total)


def _weight(label: Expr, clocks: list[str]) -> Expr:
    """p, from the label p*g."""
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
    return f"model_{stem}" if stem[0].isdigit() or iskeyword(stem) else stem
