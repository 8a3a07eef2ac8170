"""Signs that times and rates were mixed up, or that their units do not agree.

A model has no units, so the evidence is what its author says of each parameter: the name, `about`, a comment.
"""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice

from derive.algebra.distributions import FAMILIES
from derive.algebra.expression import Call, Clock, Div, Expr, Mul, Symbol, is_integer, symbols_in, walk
from derive.model.model import Parameter, StateModel
from derive.syntax.time_units import mixed_units, unapplied_scale, units_passed_over

_TIME_NAME = re.compile(
    r"(?i:(mt(tf|tr|bf|sf|tff)|m[du]t)(_\w+|\d*)|(\w+_)?(time|life|lifetime|duration)\d*|(mean|avg)_(?!.*rate)\w+)"
    r"|[a-z]+(Time|Life)"
)
_RATE_NAME = re.compile(r"(?i:(\w+_)?rate(_\w+|\d*))|[a-z]+Rate")
_SAYS_RATE = re.compile(
    r"(?i)\b(rates?|intensity|frequency|per|inverse|reciprocal|parameter|exponential\w*)\b|/|\^ ?[({]?-1|⁻¹"
)
_ABOUT_TIME = re.compile(
    r"(?i)(the )?([\w-]+ ){0,3}(time|life|lifetime|duration|interval|mt(tf|tr|bf))\b"
    r"|(in )?(hours|days|years)\b"
)
_DURATION = re.compile(r"(?<![\w.])([0-9]{1,9}(?:\.[0-9]{1,9})?) ?(h|hrs?|hours?|days?|years?|min|minutes)\b")
_ABOUT_RATE = re.compile(r"(?i)(the )?([\w-]+ ){0,3}(rate|intensity)\b")
_DISTRIBUTIONS = ("exp", "expo", "exponential", "det", "deterministic", "weibull", "erlang")
_TIME_ARGUMENTS = ("time", "low", "high", "scale", "mean")
_LEAST_SCALED = Fraction(1, 10)  # a number that is printed with a scale is seldom smaller


def doubts_about_times(model: StateModel, comments: Mapping[str, str]) -> Iterator[str]:
    """`comments` are those beside each parameter in the model's file."""
    notes = {name: [one.about, comments.get(name, "")] for name, one in model.parameters.items()}
    yield from islice(_units(model, comments), 1)
    rates = dict.fromkeys(edge.rate for edge in model.typical_transitions if not edge.clock)
    yield from islice(_distributions_as_rates(model, rates), 1)
    if not model.is_discrete:
        yield from islice(_inverted(model, rates, notes), 1)


def _units(model: StateModel, comments: Mapping[str, str]) -> Iterator[str]:
    valued = {name: one for name, one in model.parameters.items() if one.value is not None}
    if cause := units_passed_over("\n".join(one.about for one in valued.values())):
        yield cause
    notes = {name: f"{one.about} {comments.get(name, '')}".strip() for name, one in valued.items()}
    for name, note in notes.items():
        if (valued[name].value or 0) >= _LEAST_SCALED and (cause := unapplied_scale(note)):
            yield cause
    if cause := mixed_units(notes):
        yield cause


def _inverted(model: StateModel, rates: Mapping[Expr, None], notes: Mapping[str, list[str]]) -> Iterator[str]:
    """A time where a rate belongs, or the other way round, in a transition or in a distribution."""
    places = [(rate, True, "a rate") for rate in rates]
    for clock in walk(model.clocks.values()):
        if isinstance(clock, Clock) and clock.family in FAMILIES:
            for argument, value in zip(FAMILIES[clock.family].arguments, clock.args):
                if (is_rate := argument.startswith("rate")) or argument in _TIME_ARGUMENTS:
                    places.append((value, is_rate, f"the {argument} of {clock.family}(...)"))
    used_as_rates = {name for rate in rates for name, is_divisor in _sole_factor(rate) if not is_divisor}
    for value, wants_rate, place in places:
        for name, is_divisor in _sole_factor(value):
            if name not in notes:
                continue
            is_time = _is_time(model.parameters[name], notes[name])
            is_rate = not is_time and (
                _is_rate(name, notes[name]) or (name in used_as_rates and not wants_rate)
            )
            if is_time if wants_rate != is_divisor else is_rate:
                written, meant = (f"1/{name}", name) if is_divisor else (name, f"1/{name}")
                kind = "mean time" if is_time else "rate"
                yield f"{written} is used as {place}; if {name} is a {kind}, write {meant}"


def _sole_factor(value: Expr) -> Iterator[tuple[str, bool]]:
    """The x in 2x or 2/x, and whether it divides. With more names, as in λ*MTTR*μ, little is known."""
    if len(symbols_in(value)) == 1:
        is_divisor = isinstance(value, Div) and not symbols_in(value.args[0])
        inner = value.args[is_divisor] if isinstance(value, Div) else value
        factors = inner.args if isinstance(inner, Mul) else (inner,)
        for factor in factors:
            if isinstance(factor, Symbol):
                yield factor.name, is_divisor
            elif isinstance(factor, Div) and factor is not value:
                yield from ((name, divides != is_divisor) for name, divides in _sole_factor(factor))


def _is_time(parameter: Parameter, notes: list[str]) -> bool:
    """Beside the value 0.5, the note "repair takes 2 hours" explains a rate. Beside 2 it gives a time."""
    if any(map(_SAYS_RATE.search, notes)):
        return False
    if (said := _DURATION.search(" ".join(notes))) and parameter.value is not None:
        return parameter.value == Fraction(said[1]) != 1
    return bool(_TIME_NAME.fullmatch(parameter.name)) or any(map(_ABOUT_TIME.match, notes))


def _is_rate(name: str, notes: list[str]) -> bool:
    return bool(_RATE_NAME.fullmatch(name)) or any(map(_ABOUT_RATE.match, notes))


def _distributions_as_rates(model: StateModel, rates: Mapping[Expr, None]) -> Iterator[str]:
    for rate in rates:
        factors = rate.args if isinstance(rate, Mul) else (rate,)
        for name in (one.name for one in factors if isinstance(one, Symbol)):
            if name.lower() in _DISTRIBUTIONS:
                yield f"{name} in a rate is a parameter, not a distribution; write a rate, or use a clock"
        last = factors[-1]
        if isinstance(last, Call) and last.function == "exp" and all(map(is_integer, factors[:-1])):
            kinds = {model.parameters[name].range for name in symbols_in(last) if name in model.parameters}
            if "-" not in str(last) and "real" not in kinds:
                yield f"the rate {last} is a power of e; for an exponential time, write {last.args[0]} alone"
