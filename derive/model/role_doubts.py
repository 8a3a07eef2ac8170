"""Signs that a parameter stands where another kind of number belongs, or that units do not agree.

A model has no units, so the evidence is what its author says of each parameter.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from derive.algebra.distributions import FAMILIES
from derive.algebra.expression import (
    ONE,
    Clock,
    Div,
    Expr,
    Mul,
    Number,
    Symbol,
    Undefined,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.polynomials import normal
from derive.errors import listing
from derive.model.declarations import short
from derive.model.model import Parameter, StateModel, defaults_of
from derive.syntax.roles import gives_unit_of, is_mean_time, role_of
from derive.syntax.time_units import mixed_units, unapplied_scale, units_passed_over

Roles = Mapping[str, str | None]

_ROLE_OF_ARGUMENT = {"shape": "shape", "k": "shape", "mu": "logarithm"}
_ROLE_OF_ARGUMENT |= dict.fromkeys(("rate", "rate1", "rate2"), "rate")
_ROLE_OF_ARGUMENT |= dict.fromkeys(("time", "low", "high", "scale", "mean"), "time")
_INVERSE = {"rate": "time", "time": "rate"}
_CONVERSIONS = (24, 60, 365)  # the others, such as 168 and 8760, are multiples
_LEAST_SCALED = Fraction(1, 10)  # a number that is printed with a scale is seldom smaller
_LARGEST_SHAPE = 20  # of a Weibull distribution; those fitted to lives and repairs stay below 10


def doubts_about_roles(model: StateModel, comments: Mapping[str, str] | None = None) -> Iterator[str]:
    """`comments` are those beside each parameter in the model's file."""
    notes = {name: [one.about, (comments or {}).get(name, "")] for name, one in model.parameters.items()}
    roles = {name: role_of(name, one.value, notes[name]) for name, one in model.parameters.items()}
    yield from islice(_units(model, notes), 1)
    if not model.is_discrete:
        rates = list(dict.fromkeys(edge.rate for edge in model.typical_transitions if not edge.clock))
        yield from islice(_misplaced(model, rates, roles), 1)
        yield from islice(_probabilities(model, rates, roles), 1)


def _units(model: StateModel, notes: Mapping[str, list[str]]) -> Iterator[str]:
    values = defaults_of(model.parameters)
    said = {name: note for name in values if (note := " ".join(notes[name]).strip())}
    if cause := units_passed_over("\n".join(notes[name][0] for name in said)):
        yield cause
    for name, note in said.items():
        if values[name] >= _LEAST_SCALED and (cause := unapplied_scale(note)):
            yield cause
    said = {name: note for name, note in said.items() if gives_unit_of(note, [values[name]])}
    if (cause := mixed_units(said)) and not _converts(model):
        yield cause


def _converts(model: StateModel) -> bool:
    """Whether a rate or a clock has a factor such as 8760, which turns hours into years."""
    parts = walk([*{edge.rate for edge in model.typical_transitions}, *model.clocks.values()])
    numbers = (part.value for part in parts if isinstance(part, Number) and part.value)
    return any(max(value, 1 / value) % factor == 0 for value in numbers for factor in _CONVERSIONS)


def _misplaced(model: StateModel, rates: list[Expr], roles: Roles) -> Iterator[str]:
    """In a transition or in a distribution. What is the rate of a transition is no time in a distribution."""
    places = [(rate, "rate", "a rate") for rate in rates]
    for clock in walk(model.clocks.values()):
        if isinstance(clock, Clock) and clock.family in FAMILIES:
            arguments = FAMILIES[clock.family].arguments
            for argument, value in zip(arguments, clock.args):
                if wanted := _ROLE_OF_ARGUMENT.get(argument):
                    places.append(
                        (value, wanted, f"the {argument} of {clock.family}({', '.join(arguments)})")
                    )
            yield from _swapped_weibull(model, clock)
            yield from _mean_as_scale(clock)
    of_transitions = {name for rate in rates for name, is_divisor in _sole_factor(rate) if not is_divisor}
    for value, wanted, place in places:
        for name, is_divisor in _sole_factor(value):
            said = roles.get(name) or ("rate" if name in of_transitions and wanted == "time" else None)
            role = "time" if said == "scale" else said
            start = f"{'1/' * is_divisor}{name} is used as {place}"
            if role in _INVERSE and wanted in _INVERSE:
                if (role == wanted) == is_divisor:
                    kind = "mean time" if said == "time" else said
                    yield f"{start}; if {name} is a {kind}, write {'1/' * (not is_divisor)}{name}"
            elif role and role not in (wanted, "probability"):
                yield f"{start}, but is described as a {said}"


def _swapped_weibull(model: StateModel, clock: Clock) -> Iterator[str]:
    if clock.family == "weibull":
        shape, scale = (at_defaults(model.parameters, argument) for argument in clock.args)
        if shape and scale and shape > _LARGEST_SHAPE > scale:
            yield f"the clock {clock.name} has the shape {short(shape)}; the order is weibull(shape, scale)"
        elif str(clock.args[0]) in ("eta", "lambda", "theta") and str(clock.args[1]) in ("beta", "k", "m"):
            yield f"{clock.args[0]} is the shape of {clock.name}; the order is weibull(shape, scale)"


def _mean_as_scale(clock: Clock) -> Iterator[str]:
    """erlang(2, 1/MTTR) and weibull(2, MTTF) do not have the mean that their parameter names."""
    if clock.family in ("erlang", "gamma", "weibull") and clock.args[0] is not ONE:
        for name in filter(is_mean_time, symbols_in(clock.args[1])):
            if clock.args[1] is (symbol(name) if clock.family == "weibull" else 1 / symbol(name)):
                mean = FAMILIES[clock.family].moment(1, *clock.args)
                yield f"the mean of the clock {clock.name} is {normal(mean)}, not {name}"


def _probabilities(model: StateModel, rates: list[Expr], roles: Roles) -> Iterator[str]:
    chances = {name for name, one in model.parameters.items() if "probability" in (roles[name], one.range)}
    for name in sorted(chances):
        if (value := model.parameters[name].value) and value > 1:
            yield f"{name} is described as a probability, but is {short(value)}"
    factors = {factor for rate in rates if isinstance(rate, Mul) for factor in rate.args}
    chances |= {name for name in model.parameters if factors and ONE - symbol(name) in factors}
    for rate in rates if any(symbols_in(rate) - chances for rate in rates) and chances else ():
        if any(rate in (symbol(name), ONE - symbol(name)) for name in chances):
            yield f"the probability {rate} is used as a rate; is a factor missing?"
    if not model.variables and not model.system:
        yield from _branches(model, chances | ({"p", "q"} if {"p", "q"} <= roles.keys() else set()))


def _branches(model: StateModel, chances: set[str]) -> Iterator[str]:
    """Transitions at p*x and q*x out of one state share the rate x."""
    shares: dict[tuple[int, frozenset[Expr]], list[Expr]] = defaultdict(list)
    for edge in model.transitions if chances else ():
        parts = edge.rate.args if isinstance(edge.rate, Mul) and not edge.clock else ()
        if len(own := [one for one in parts if symbols_in(one) and symbols_in(one) <= chances]) == 1:
            shares[edge.source, frozenset(parts) - {own[0]}].append(own[0])
    for (state, _), branches in shares.items():
        total = at_defaults(model.parameters, sum(branches[1:], branches[0]))
        if len(set(branches)) > 1 and total and total != 1:
            names = listing(map(str, branches))
            yield f"the probabilities {names} out of {model.states[state]} add up to {short(total)}, not 1"


def at_defaults(parameters: Mapping[str, Parameter], value: Expr) -> Fraction | None:
    with suppress(Undefined):
        if isinstance(found := substitute(value, defaults_of(parameters)), Number):
            return found.value
    return None


def _sole_factor(value: Expr) -> Iterator[tuple[str, bool]]:
    """The x in 2x or 2/x, and whether it divides. With more names, as in λ*MTTR*μ, little is known."""
    if isinstance(value, Symbol):
        yield value.name, False
    elif isinstance(value, Mul | Div) and len(symbols_in(value)) == 1:
        for place, factor in enumerate(value.args):
            is_divisor = isinstance(value, Div) and place == 1
            yield from ((name, divides != is_divisor) for name, divides in _sole_factor(factor))
