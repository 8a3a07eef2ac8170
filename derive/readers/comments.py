"""Comments change nothing in a model, but they show where it is not what its author thinks."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from derive.algebra.balls import midpoint, value_of
from derive.algebra.distributions import family_of
from derive.errors import DeriveError
from derive.model.declarations import short
from derive.model.model import StateModel, spelling_in
from derive.model.role_doubts import doubts_about_roles
from derive.readers.formats import ModelFile
from derive.syntax.patterns import compiled_on_use
from derive.syntax.roles import role_of, stated_mean, stated_times
from derive.syntax.time_units import mixed_units, units_passed_over

_MARKS = {".yaml": "#", ".yml": "#", ".py": "#", ".m": "%", ".sm": "//", ".pm": "//", ".prism": "//"}
_DEFINED = compiled_on_use(r"(?:^[- \t]*|[;{,] *|\b(?:double|rate) +)(\w+) *(?:[:=]|$)")
_NUMBER = r"([0-9]{1,9}(?:\.[0-9]{1,9})?(?:[eE][-+]?[0-9]{1,2})?)"
_RATE_IN_NUMBERS = compiled_on_use(
    rf"(?:(?:\b(?:fail|repair|standby|rate)|(?:->|→)[^:]*): *{_NUMBER}|exponential\({_NUMBER}\))"
    r"(?= *(?:[,}]|$))"
)
_PERIODIC = compiled_on_use(r"(?i)\b(periodic|every (?!repair|fail|time|unit)|schedul|test interval)")
_CONTINUED = compiled_on_use(r"(?i)\b(continue[ds]|remaining|residual|resume[ds]|carried)\b")
_SAME_MEAN = Fraction(1, 20)  # a comment may round
_SAME_ORDER = 3  # a median, a scale or a bound is seldom further from the mean


def doubts_in_comments(file: ModelFile, model: StateModel) -> Iterator[str]:
    if model.system:
        from derive.readers.units.prose import doubts_in_prose

        yield from doubts_in_prose("\n".join([model.title, *re.findall("#(.*)", file.text)]), model.system)
    mark = _MARKS.get(file.path.suffix.lower() or ".yaml")
    if not mark or mark not in file.text:
        return
    beside: dict[str, str] = {}  # by parameter
    of_rates: dict[str, str] = {}  # by line
    others = []
    for number, line in enumerate(file.text.splitlines(), 1):
        code, *comment = re.split(rf"(?:^|(?<=[\s;])){mark}+ *", line, maxsplit=1)
        if not comment:
            continue
        names = _DEFINED.findall(code.rstrip())
        parameters = [found for name in names if (found := spelling_in(model.parameters, name))]
        beside = dict.fromkeys(parameters, comment[0]) | beside
        if parameters:
            continue
        others.append(comment[0])
        if rates := [Fraction(a or b) for a, b in _RATE_IN_NUMBERS.findall(code.rstrip())]:
            of_rates[f"line {number}"] = comment[0]
        if clock := next(filter(None, (spelling_in(model.clocks, name) for name in names)), None):
            yield from _other_mean(model, clock, comment[0], number)
            yield from _not_periodic(model, clock, comment[0], number)
            yield from _not_continued(model, clock, comment[0], number)
        for rate in rates if not model.is_discrete else ():
            if role_of("", rate, comment) == "time" and stated_mean(comment[0]) in (None, rate):
                typed = short(rate)
                yield f"line {number}: {typed} is used as a rate; if it is a mean time, write 1/{typed}"
    if beside:
        yield from doubts_about_roles(model, beside)
    valued = {name: note for name, note in beside.items() if model.parameters[name].value is not None}
    has_numbers = of_rates or any(one.value is not None for one in model.parameters.values())
    if has_numbers and (
        cause := units_passed_over("\n".join(others)) or (of_rates and mixed_units(valued | of_rates))
    ):
        yield cause


def _not_continued(model: StateModel, name: str, comment: str, line: int) -> Iterator[str]:
    """A repair goes on in the next state only if that has the same clock."""
    if _CONTINUED.search(comment) and not (model.system or model.is_unlisted or model.paused):
        running = {edge.source for edge in model.transitions if edge.clock == name}
        others = (edge for edge in model.transitions if edge.clock != name)
        if not any({edge.source, edge.target} <= running for edge in others):
            mend = "For a repair that goes on, use one clock in both states."
            yield f"line {line}: {name} starts afresh whenever it is needed. {mend}"


def _not_periodic(model: StateModel, name: str, comment: str, line: int) -> Iterator[str]:
    """A test that is due every T hours needs a clock that also runs while all is well."""
    if _PERIODIC.search(comment) and not (model.system or model.is_unlisted):
        running = {edge.source for edge in model.transitions if edge.clock == name}
        if running and running.isdisjoint(model.initial):
            start = model.states[next(iter(model.initial))]
            mend = f"For a fixed schedule, add `{start} -> {start}: {name}`."
            yield f"line {line}: {name} does not run in {start}, and so is not periodic. {mend}"


def _other_mean(model: StateModel, name: str, comment: str, line: int) -> Iterator[str]:
    clock, said = model.clocks[name], stated_mean(comment)
    defaults = {name: one.value for name, one in model.parameters.items() if one.value is not None}
    times = stated_times(comment)
    if (said or times) and (family := family_of(clock)):
        with suppress(DeriveError):
            mean = midpoint(value_of(family.moment(1, *clock.args), defaults))
            is_near = any(time / _SAME_ORDER <= mean <= time * _SAME_ORDER for time in times)
            if abs(mean - said) > _SAME_MEAN * said if said else not is_near:
                usage = f"{clock.family}({', '.join(family.arguments)})"
                usage += ", both of the time's logarithm" * (clock.family == "lognormal")
                other = f"not {short(said)}" if said else f"far from {short(times[0])}"
                yield f"line {line}: the mean of {name} is {short(mean)}, {other}; it is {usage}"
