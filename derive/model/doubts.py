"""Signs that a valid model is not the one that was meant."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from derive.algebra.expression import ONE, Add, Call, Mul, Symbol, is_integer, symbol, symbols_in
from derive.errors import listing
from derive.model.classes import reachable
from derive.model.dependence import in_dynamics
from derive.model.model import StateModel
from derive.model.role_doubts import doubts_about_roles
from derive.model.typos import look_alikes
from derive.syntax.names import key, split_in_two

_MISTYPED_UP = ("upp", "uup", "pu", "ip", "uo", "ups", "upstate", "up_state")
_LIKE_UP = ("working", "works", "operative", "operating", "operational", "available", "ok", "good", "u")
_PARTLY_UP = re.compile(r"(?i)\b(degrad|reduc|partial|derat)(ed|ly)?(\b|_)")
_LIKE_DOWN = ("down", "failed")
_DISTRIBUTIONS = ("exp", "expo", "exponential", "det", "deterministic", "weibull", "erlang")
_MOST_PAIRS = 5  # more would bury the other warnings


def doubts_about(model: StateModel) -> Iterator[str]:
    if not model.variables and (left_out := _unreachable(model)):  # rules find only reachable states
        yield f"unreachable from the initial state, and so left out: {listing(left_out)}"
    used = {edge.clock for edge in model.typical_transitions} if model.clocks else set()
    if idle := model.clocks.keys() - used - model.copies.keys():
        yield f"no transition uses the clock {listing(sorted(idle))}"
    yield from doubts_about_roles(model)
    yield from islice(_distributions_as_rates(model), 1)
    if model.system:  # its states, tags and events were not typed
        return
    listed = () if model.variables else model.transitions
    plain_loops = [e.source for e in listed if e.source == e.target and not (e.clock or e.event)]
    if plain_loops and not (model.clocks or model.is_discrete):
        mend = "If its rates are probabilities for one step, add `time: discrete`."
        yield f"a transition to the same state changes nothing: {_named(model, set(plain_loops))}. {mend}"
    if listed:
        yield from islice(_reversed_arrows(model), 1)
        yield from islice(_forgotten_parameters(model), 1)
    yield from islice(_sums_without_brackets(model), 1)
    if "t" in model.constants and "up" in model.tags:
        yield f"t is a constant, so reliability and point_availability are taken at {model.constants['t']}"
    yield from doubts_about_names("events", model.events)
    for event in model.events:
        if part := next((word for word in event.split() if word != event and word in model.events), None):
            yield f"'{event}' is one event, and is not counted as '{part}'"
    yield from list(_doubts_about_tags(model)) or _neither_up_nor_down(model)


def _sums_without_brackets(model: StateModel) -> Iterator[str]:
    """A count and a rate cannot be added, so n - k*lambda is likely to stand for (n - k)*lambda."""
    edges = () if model.is_discrete else [e for e in model.typical_transitions if e.source != e.target]
    for rate in dict.fromkeys(edge.rate for edge in edges if isinstance(edge.rate, Add) and not edge.clock):
        rest = [term for term in rate.args if not is_integer(term)]
        kinds = {model.parameters[name].range for name in symbols_in(*rest) if name in model.parameters}
        is_complement = any(rate is ONE - symbol(name) for name in symbols_in(rate))  # as 1 - p is
        if len(rest) < len(rate.args) and "positive" in kinds and not is_complement:
            yield f"the rate {rate} adds a whole number to a rate; are brackets missing, as in (1 - c)*mu?"


def _distributions_as_rates(model: StateModel) -> Iterator[str]:
    for rate in dict.fromkeys(edge.rate for edge in model.typical_transitions if not edge.clock):
        factors = rate.args if isinstance(rate, Mul) else (rate,)
        for name in (one.name for one in factors if isinstance(one, Symbol)):
            if name.lower() in _DISTRIBUTIONS:
                yield f"{name} in a rate is a parameter, not a distribution; write a rate, or use a clock"
        last = factors[-1]
        if isinstance(last, Call) and last.function == "exp" and all(map(is_integer, factors[:-1])):
            kinds = {model.parameters[name].range for name in symbols_in(last) if name in model.parameters}
            if "-" not in str(last) and "real" not in kinds:
                yield f"the rate {last} is a power of e; for an exponential time, write {last.args[0]} alone"


def _reversed_arrows(model: StateModel) -> Iterator[str]:
    """A state that is never left, where one of two arrows into it has a rate that elsewhere leads back."""
    left = {edge.source for edge in model.transitions}
    if len(left) == len(model.states):
        return
    pairs = Counter((edge.source, edge.target) for edge in model.transitions)
    back = {(e.rate, e.clock) for e in model.transitions if e.target < e.source and symbols_in(e.rate)}
    for edge in model.transitions:
        if (
            edge.target not in left
            and pairs[edge.source, edge.target] > 1
            and (edge.rate, edge.clock) in back
        ):
            source, target = model.states[edge.source], model.states[edge.target]
            yield f"{target} is never left; should the transition at {edge.rate} lead from it to {source}?"


def _forgotten_parameters(model: StateModel) -> Iterator[str]:
    """As mu2 is when a copied line still has mu1. With clocks, --clock may have replaced its one use."""
    used = in_dynamics(model)
    stems = {name.rstrip("_0123456789"): name for name in sorted(used)}
    for name in () if model.clocks else sorted(model.parameters.keys() - used):
        sibling = stems.get(name.rstrip("_0123456789"))
        if sibling and not any(key(name) in key(one.text) for one in model.measures.values()):
            yield f"no transition uses {name}; is {sibling} written in its place?"


def doubts_about_names(kind: str, names: Iterable[str]) -> Iterator[str]:
    """For names that need no declaration, so that a misspelling makes a new one."""
    for first, second in islice(look_alikes(names), _MOST_PAIRS):
        yield f"'{first}' and '{second}' are two different {kind}; if they are one, spell it one way"


def doubts_about_products(names: Collection[str]) -> Iterator[str]:
    """Where names need no declaration, λc makes a new one although λ and c were meant."""
    for name in names:
        if factors := split_in_two(name, names):
            yield f"{name} is one parameter; for a product, write {'*'.join(factors)}"


def _doubts_about_tags(model: StateModel) -> Iterator[str]:
    up = model.tags.get("up", frozenset())
    merged = [tag for tag in ("Up", "UP") if tag in model.tags and model.tags[tag] <= up]
    yield from doubts_about_names("tags", (tag for tag in model.tags if tag not in merged))
    for tag, members in model.tags.items():
        if tag.lower().startswith(("not ", "non ")) and members.isdisjoint(up):
            continue
        if " " in tag and {"up", *model.tags}.intersection(tag.split()):
            part = next(word for word in tag.split() if word == "up" or word in model.tags)
            yield f"'{tag}' is one tag, and not the tag '{part}'; put commas between tags"
        elif _suggests_up(tag, bool(up) and not model.variables) and not members <= up:
            yield f"the tag '{tag}' is not the tag 'up', so it does not make a state work"
        elif _PARTLY_UP.search(tag) and up and members and not (members & up or model.variables):
            yield f"the states tagged '{tag}' lack the tag 'up', and so count as failed"
        elif tag.lower() == "down" and (both := members & up):
            yield f"tagged both up and {tag}, and so counted as working: {_named(model, both)}"
    if "up" in model.tags and not up:
        yield "the tag 'up' holds in no state"
    if "up" in model.tags and "up" in model.index and up != {model.index["up"]}:
        yield "'up' is both a state and a tag; in measures it means the tag"


def _neither_up_nor_down(model: StateModel) -> Iterator[str]:
    """Who tags the failed states may think that the others work."""
    down = [tag for tag in model.tags if tag.lower() in _LIKE_DOWN]
    if down and "up" in model.tags and not model.variables:
        tagged = model.tags["up"].union(*(model.tags[tag] for tag in down))
        if rest := model.all_states - tagged:
            yield f"tagged neither up nor {down[0]}, and so counted as failed: {_named(model, rest)}"


def _suggests_up(tag: str, is_beside_up: bool) -> bool:
    """As upp, up/busy and Up-state do, and 'working' in a list of states where others have the tag up."""
    word = tag.lower()
    holds_up = bool(re.search(r"^up[^\w]|[/.&+]up$|^[(<*]+up\b", word))
    return word in _MISTYPED_UP or holds_up or (is_beside_up and word in _LIKE_UP)


def _named(model: StateModel, states: Iterable[int]) -> str:
    return listing(model.states[state] for state in sorted(states))


def _unreachable(model: StateModel) -> list[str]:
    successors: dict[int, list[int]] = {state: [] for state in range(len(model.states))}
    for edge in model.transitions:
        successors[edge.source].append(edge.target)
    reached = set(reachable(successors, model.initial))
    return [name for state, name in enumerate(model.states) if state not in reached]
