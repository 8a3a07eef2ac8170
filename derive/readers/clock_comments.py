"""Where the comment beside a clock describes another time than the clock is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from derive.algebra.balls import midpoint, value_of
from derive.algebra.distributions import family_of
from derive.algebra.expression import Clock, Number, Symbol
from derive.errors import DeriveError
from derive.model.declarations import short
from derive.model.model import StateModel, defaults_of
from derive.syntax.names import key
from derive.syntax.roles import stated_mean, stated_times

_PERIODIC = r"(?i)\b(periodic|every (?!repair|fail|time|unit)|schedul|test interval)"
_CONTINUED = r"(?i)\b(continue[ds]|remaining|residual|resume[ds]|carried)\b"
_ROLE = "shape|scale|rate"
_VALUE = r"\b(\w{1,20}(?:\.[0-9]+)?)"
_ROLE_AND_VALUE = rf"(?i)\b({_ROLE})(?: parameter)?[ =:]+{_VALUE}|{_VALUE}(?: is| ?[=:]) (?:the )?({_ROLE})\b"
_SAME_MEAN = Fraction(21, 20)  # a comment may round
_SAME_ORDER = 3  # a median, a scale or a bound is seldom further from the mean
_CONVERSIONS = (24, 60, 168, 365, 3600, 8760)  # a comment may give the time in another unit


def doubts_about_clock(model: StateModel, name: str, comment: str) -> Iterator[str]:
    clock = model.clocks[name]
    if family := family_of(clock):
        usage = f"{clock.family}({', '.join(family.arguments)})"
        usage += ", both of the time's logarithm" * (clock.family == "lognormal")
        faults = [*_other_roles(clock, comment)] or [*_other_mean(model, clock, comment)]
        yield from (f"{fault}; it is {usage}" for fault in faults[:1])
    if not (model.system or model.is_unlisted):
        yield from _other_states(model, name, comment)


def _other_roles(clock: Clock, comment: str) -> Iterator[str]:
    """As in weibull(4, 2) beside "scale 4"."""
    family = family_of(clock)
    for role, value, other_value, other_role in re.findall(_ROLE_AND_VALUE, comment):
        role, value = (role or other_role).lower(), value or other_value
        fitting = [
            word for word, arg in zip(family.arguments if family else (), clock.args) if _is(arg, value)
        ]
        if fitting and role not in fitting and set(fitting) <= set(_ROLE.split("|")):
            yield f"{value} is the {fitting[0]} of {clock.name}, not its {role}"


def _is(argument: object, written: str) -> bool:
    if isinstance(argument, Number):
        return (
            bool(re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", written)) and Fraction(written) == argument.value
        )
    return isinstance(argument, Symbol) and key(argument.name) == key(written)


def _other_mean(model: StateModel, clock: Clock, comment: str) -> Iterator[str]:
    said, family = stated_mean(comment), family_of(clock)
    times, spread = ([said], _SAME_MEAN) if said else (stated_times(comment), _SAME_ORDER)
    defaults = defaults_of(model.parameters)
    if not said and re.search(r"(?i)\b(on average|mean)\b", comment):
        spread = _SAME_MEAN
    with suppress(DeriveError):
        if times and family and (mean := midpoint(value_of(family.moment(1, *clock.args), defaults))):
            ratios = [max(mean / time, time / mean) for time in times]
            is_converted = any(abs(ratio / unit - 1) < 0.01 for ratio in ratios for unit in _CONVERSIONS)
            if min(ratios) > spread and not is_converted:
                relation = "not" if said else "far from"
                yield f"the mean of {clock.name} is {short(mean)}, {relation} {short(times[0])}"


def _other_states(model: StateModel, name: str, comment: str) -> Iterator[str]:
    """A repair goes on only in a state that has the same clock, and a schedule runs while all is well too."""
    running = {edge.source for edge in model.transitions if edge.clock == name}
    others = (edge for edge in model.transitions if edge.clock != name)
    goes_on = model.paused or any({edge.source, edge.target} <= running for edge in others)
    if re.search(_CONTINUED, comment) and not goes_on:
        yield f"{name} always starts afresh. For a repair that goes on, use one clock in both states."
    if re.search(_PERIODIC, comment) and running and running.isdisjoint(model.initial):
        start = model.states[next(iter(model.initial))]
        mend = f"For a fixed schedule, add `{start} -> {start}: {name}`."
        yield f"{name} does not run in {start}, and so is not periodic. {mend}"
