"""The state model that every reader gives and every solver takes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

from derive.algebra.expression import Clock, Expr, symbol
from derive.bounds import limit
from derive.errors import Place
from derive.model.rule_text import RuleText
from derive.records import record
from derive.syntax.names import key
from derive.syntax.tree import Node, Source

if TYPE_CHECKING:
    import networkx as nx

    from derive.model.arrays.tables import Names, Transitions, Valuations
    from derive.model.units.parts import Parts
    from derive.model.units.system import UnitSystem

RANGES = ("positive", "probability", "real")
_MOST_STATES_LISTED = 5000  # a judgement of what takes a second


@record()
class Parameter:
    name: str
    about: str = ""
    value: Fraction | None = None  # a default for numbers only
    latex: str | None = None
    range: str = "positive"


def defaults_of(parameters: Mapping[str, Parameter]) -> dict[str, Fraction]:
    return {name: one.value for name, one in parameters.items() if one.value is not None}


class Label(NamedTuple):
    """How documents show a measure. Either may be empty."""

    latex: str = ""
    about: str = ""


class Transition(NamedTuple):
    source: int
    target: int
    rate: Expr  # on a clock, the probability of this branch
    clock: str | None = None
    event: str | None = None
    restart: bool = False
    place: Place | None = None

    @property
    def label(self) -> Expr:
        """The rate as a model file writes it, such as p*g."""
        return self.rate * symbol(self.clock) if self.clock else self.rate


class Reward(NamedTuple):
    """What is earned per unit of time in states, and per occurrence of transitions, both by index."""

    states: tuple[tuple[int, Expr], ...] = ()
    transitions: tuple[tuple[int, Expr], ...] = ()


class Definitions(NamedTuple):
    """The names of a PRISM or JANI file as it spells them, for use in measures; see `program_formulas`."""

    formulas: Mapping[str, Node]  # its formulas, variables and constants
    constants: Mapping[str, int | Fraction | Expr]
    abbreviations: Mapping[str, Node] = {}  # the formulas and "labels" of a properties file, as parsed
    time: str = ""  # the parameter for a constant t that only properties use; it follows a value given to t


class InArrays:
    """Marks the sequences of arrays/tables.py, so that they are known without importing NumPy."""


@record(eq=False)
class StateModel:
    """Validated and immutable. States are referred to by their index in `states`."""

    name: str
    states: Sequence[str]
    transitions: Sequence[Transition]
    initial: Mapping[int, Expr]
    tags: Mapping[str, frozenset[int]]
    parameters: Mapping[str, Parameter]  # in the order of declaration
    clocks: Mapping[str, Clock]
    title: str = ""
    source: str = ""
    constants: Mapping[str, int] = field(default_factory=dict)
    variables: tuple[str, ...] = ()
    valuations: Sequence[tuple[int, ...]] = ()  # per state, the values of `variables`
    regenerative: frozenset[int] | None = None
    paused: Mapping[str, frozenset[int]] = field(default_factory=dict)  # where each clock stands still
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # in the diagram, by name
    measures: Mapping[str, Source] = field(default_factory=dict)
    measure_labels: Mapping[str, Label] = field(default_factory=dict)
    asked: tuple[str, ...] = ()  # the measures of a properties file, which replace the usual ones
    rewards: Mapping[str, Reward] = field(default_factory=dict)
    fixed: Mapping[str, Expr] = field(default_factory=dict)  # parameters, t and s that were given values
    tied: Mapping[str, Expr] = field(default_factory=dict)  # those of them given as formulas, as given
    defined: frozenset[str] = frozenset()  # those of them that still have the value from the model's file
    definitions: Definitions = field(default_factory=lambda: Definitions({}, {}))
    is_discrete: bool = False  # whether time counts steps, and rates are probabilities for one step
    warnings: tuple[str, ...] = ()
    sizes: tuple[str, ...] = ()  # constants that formulas keep symbolic; the states are those at their values
    rule_text: RuleText | None = None  # only if there are such sizes
    events: tuple[str, ...] = ()  # as declared; some may be on no transition
    system: "UnitSystem | None" = None  # what the file says, if it describes units
    copies: Mapping[str, str] = field(default_factory=dict)  # clocks that have the distribution of another
    parts: "Parts | None" = None  # with these, the states are listed only when they are first read

    @cached_property
    def graph(self) -> "nx.MultiDiGraph":
        import networkx as nx

        graph = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((name, {"tags": self.tags_of(i)}) for i, name in enumerate(self.states))
        for edge in self.transitions:
            ends = self.states[edge.source], self.states[edge.target]
            graph.add_edge(*ends, rate=edge.label, event=edge.event, restart=edge.restart)
        return graph

    @cached_property
    def all_states(self) -> frozenset[int]:
        return frozenset(range(len(self.states)))

    @cached_property
    def index(self) -> Mapping[str, int]:
        if is_named_in_arrays(self.states):
            from derive.model.arrays.tables import Index

            return Index(self.states)
        return {name: i for i, name in enumerate(self.states)}

    @cached_property
    def ranges(self) -> dict[str, str]:
        return {name: parameter.range for name, parameter in self.parameters.items()}

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The subscript of each state in p_ij: the number in its name if all have one, else its position."""
        return subscripts_of(self.states)

    @cached_property
    def typical_transitions(self) -> Sequence[Transition]:
        """Transitions that hold every rate, clock and event, without listing all. Their ends mean nothing."""
        if not self.parts:
            return typical_of(self.transitions)
        return [edge for part in self.parts.models for edge in part.typical_transitions]

    @property
    def size(self) -> int:
        """The number of states. With independent parts it is a lower bound, so that none is listed."""
        return self.parts.whole.fewest_states if self.parts else len(self.states)

    @property
    def is_unlisted(self) -> bool:
        """Whether its states are so many that only a measure which needs them should list them."""
        return bool(self.parts) and self.size > min(_MOST_STATES_LISTED, limit("states"))

    def tags_of(self, state: int) -> list[str]:
        return [tag for tag, members in self.tags.items() if state in members]

    def declared(self, name: str) -> str | None:
        """The declared spelling of a parameter's name."""
        return spelling_in(self.parameters, name)

    def names(self) -> list[str]:
        """Every name that a formula can hold, which new names must avoid."""
        return [*self.parameters, *self.constants, *self.clocks, *self.measures, "t", "s"]


_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_"


def subscripts_of(states: Sequence[str]) -> tuple[str, ...]:
    numbers = [""] if is_named_in_arrays(states) else [name.lstrip(_LETTERS) for name in states]
    if all(text.isascii() and text.isdigit() for text in numbers) and len(set(numbers)) == len(numbers):
        return tuple(numbers)
    return tuple(map(str, range(len(states))))


def is_named_in_arrays(states: Sequence[str]) -> TypeGuard["Names"]:
    return isinstance(states, InArrays)


def is_valued_in_arrays(valuations: Sequence[tuple[int, ...]]) -> TypeGuard["Valuations"]:
    return isinstance(valuations, InArrays)


def is_linked_in_arrays(transitions: Sequence[Transition]) -> TypeGuard["Transitions"]:
    return isinstance(transitions, InArrays)


def typical_of(transitions: Sequence[Transition]) -> Sequence[Transition]:
    return transitions.typical if is_linked_in_arrays(transitions) else transitions


def spelling_in(names: Iterable[str], name: str) -> str | None:
    wanted = key(name)
    return next((other for other in names if key(other) == wanted), None)
