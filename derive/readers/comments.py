"""Comments change nothing in a model, but they show where it is not what its author thinks."""

import re
from collections.abc import Iterator
from fractions import Fraction

from derive.algebra.expression import Number
from derive.model.declarations import short
from derive.model.model import StateModel, defaults_of, spelling_in
from derive.model.role_doubts import doubts_about_roles
from derive.readers.formats import ModelFile
from derive.syntax.patterns import compiled_on_use
from derive.syntax.roles import gives_unit_of, role_of, stated_mean
from derive.syntax.time_units import mixed_units, units_passed_over

_MARKS = {".yaml": "#", ".yml": "#", ".py": "#", ".m": "%", ".sm": "//", ".pm": "//", ".prism": "//"}
_DEFINED = compiled_on_use(r"(?:^[- \t]*|[;{,] *|\b(?:double|rate) +)(\w+) *(?:[:=]|$)")
_NUMBER = r"([0-9]{1,9}(?:\.[0-9]{1,9})?(?:[eE][-+]?[0-9]{1,2})?)"
_RATE_IN_NUMBERS = compiled_on_use(
    rf"(?:(?:\b(?:fail|repair|standby|rate)|(?:->|→)[^:]*): *{_NUMBER}|exponential\({_NUMBER}\))"
    r"(?= *(?:[,}]|$))"
)


def doubts_in_comments(file: ModelFile, model: StateModel) -> Iterator[str]:
    if model.system:
        from derive.readers.units.prose import doubts_in_prose

        yield from doubts_in_prose("\n".join([model.title, *re.findall("#(.*)", file.text)]), model.system)
    mark = _MARKS.get(file.path.suffix.lower() or ".yaml")
    if not mark or mark not in file.text:
        return
    beside: dict[str, str] = {}  # by parameter
    of_numbers: dict[str, str] = {}  # by line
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
        rates = [Fraction(a or b) for a, b in _RATE_IN_NUMBERS.findall(code.rstrip())]
        numbers = rates
        if clock := next(filter(None, (spelling_in(model.clocks, name) for name in names)), None):
            from derive.readers.clock_comments import doubts_about_clock

            yield from (f"line {number}: {cause}" for cause in doubts_about_clock(model, clock, comment[0]))
            numbers = [one.value for one in model.clocks[clock].args if isinstance(one, Number)]
        if numbers and gives_unit_of(comment[0], numbers):
            of_numbers[f"line {number}"] = comment[0]
        for rate in rates if not model.is_discrete else ():
            if role_of("", rate, comment) == "time" and stated_mean(comment[0]) in (None, rate):
                typed = short(rate)
                yield f"line {number}: {typed} is used as a rate; if it is a mean time, write 1/{typed}"
    if beside:
        yield from doubts_about_roles(model, beside)
    values = defaults_of(model.parameters)
    notes = {name: f"{model.parameters[name].about} {beside.get(name, '')}".strip() for name in values}
    valued = {name: note for name, note in notes.items() if gives_unit_of(note, [values[name]])}
    has_numbers = of_numbers or values
    if has_numbers and (
        cause := units_passed_over("\n".join(others)) or (of_numbers and mixed_units(valued | of_numbers))
    ):
        yield cause
