"""The values over which a name is to run, read from text or from Python: axes, ranges and whole numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from derive.algebra.balls import value_of
from derive.algebra.expression import Number, symbols_in
from derive.bounds import enforce
from derive.errors import InputError, Place, located
from derive.model.declarations import Declarations
from derive.model.model import StateModel, spelling_in
from derive.model.values import exact_number, is_shaping, read_value, settable_name

_FORMS = "Write name=first:last:count, name=first:last:count:log or name=1,2,5."


class Axis(NamedTuple):
    name: str
    values: tuple[Fraction, ...]
    log: bool = False


def read_axes(model: StateModel, specs: Mapping[str, object], place: Place | None = None) -> list[Axis]:
    """Each spec is text as the command line takes it, or the values themselves."""
    axes: list[Axis] = []
    with located(place):
        for written, spec in specs.items():
            name = constant_named(model, written) or settable_name(model, written)
            is_set = name in model.fixed and name not in model.defined
            if is_set or any(axis.name == name for axis in axes):
                raise InputError(f"{name} is swept, so it cannot have another value too")
            axes.append(_axis(name, spec))
            if model.is_discrete and name == "t" and isinstance(spec, str) and ":" in spec:
                axes[-1] = _in_whole_steps(axes[-1])
            if name in model.constants and any(value.denominator > 1 for value in axes[-1].values):
                raise InputError(f"the constant {name} takes only whole numbers", mend=_FORMS)
        _enforce_size(math.prod(len(axis.values) for axis in axes))
    return axes


def constant_named(model: StateModel, written: object) -> str | None:
    """The declared spelling, if the model must be read again for each of its values."""
    name = str(written)
    return name if is_shaping(model, name) else spelling_in(model.constants, name)


def read_range(text: str, place: Place | None = None) -> tuple[Fraction | float, Fraction | float]:
    """LOW:HIGH, where an end may be left out or be inf."""
    with located(place):
        if len(ends := [end.strip() for end in text.split(":")]) != 2:
            raise InputError(f"expected LOW:HIGH, not '{text}'")
        low = -math.inf if ends[0] in ("", "-inf") else _number(ends[0])
        return low, math.inf if ends[1] in ("", "inf") else _number(ends[1])


def _axis(name: str, spec: object) -> Axis:
    if not (isinstance(spec, str) and ":" in spec):
        values = (
            spec.split(",") if isinstance(spec, str) else list(spec) if isinstance(spec, Iterable) else []
        )
        if not values:
            raise InputError(f"the sweep of {name} needs a list of values")
        return Axis(name, tuple(map(_number, values)))
    parts = [part.strip() for part in spec.split(":")]
    log = parts[-1].lower() == "log"
    if len(parts) != 3 + log:
        raise InputError(f"'{spec}' is not a range", mend=_FORMS)
    first, last, count = map(_number, parts[:3])
    if count.denominator > 1 or count < 1 or (count == 1 and first != last):
        cause = f"the third part of '{spec}' is the number of points, so a whole number, 2 or more"
        raise InputError(cause, mend=_FORMS)
    _enforce_size(count)
    steps = int(count) - 1
    if not log:
        unit = first.denominator * last.denominator  # whole numbers are several times quicker than fractions
        low, high = int(first * unit), int(last * unit)
        inner = [Fraction(low * steps + (high - low) * k, unit * steps) for k in range(1, steps)]
    elif min(first, last) > 1e-300 and max(first, last) < 1e300:
        start, end = math.log10(first), math.log10(last)
        inner = [Fraction(f"{10 ** (start + (end - start) * (k / steps)):.12g}") for k in range(1, steps)]
    else:
        raise InputError(f"a logarithmic range needs positive ends that fit a double, unlike '{spec}'")
    return Axis(name, (first, *inner, last)[: int(count)], log)


def _in_whole_steps(axis: Axis) -> Axis:
    """The points inside a range go to the nearest steps. Its ends are the user's own, so they stay."""
    inner = (Fraction(round(value)) for value in axis.values[1:-1])
    return axis._replace(values=tuple(dict.fromkeys([axis.values[0], *inner, axis.values[-1]])))


def _number(value: object) -> Fraction:
    if isinstance(value, str) and not value.strip():
        raise InputError("a value of the sweep is missing", mend=_FORMS)
    if (exact := exact_number(value)) is None:
        expr = read_value(value, Declarations(True), None)
        if symbols_in(expr):
            raise InputError(f"expected a number, not '{value}'")
        exact = expr.value if isinstance(expr, Number) else Fraction(repr(float(value_of(expr))))
    if abs(exact.numerator) // exact.denominator > 1e308:
        raise InputError(f"the value '{value}' is too large for a double")
    return exact


def _enforce_size(points: int | Fraction) -> None:
    enforce("operations", int(points), "the number of points in the sweep")


def read_whole_numbers(name: str, spec: object, place: Place | None = None, what: str = "") -> Sequence[int]:
    """From one number, several, or text such as 2,3,5 or 1:8."""
    is_range = isinstance(spec, str) and ":" in spec
    parts = spec.split(":" if is_range else ",") if isinstance(spec, str) else spec
    numbers = [_whole(part) for part in (parts if isinstance(parts, Iterable) else [parts])]
    whole = [number for number in numbers if number is not None]
    if not whole or None in numbers or (is_range and (len(whole) != 2 or whole[0] > whole[1])):
        mend = f"Write {name}=1:8, from low to high, or {name}=2,3,5."
        raise InputError(f"{what or f'the constant {name}'} takes whole numbers, not '{spec}'", place, mend)
    if is_range:
        enforce("operations", whole[1] - whole[0], f"the number of values of {name}", place)
    return range(whole[0], whole[1] + 1) if is_range else list(dict.fromkeys(whole))


def _whole(value: object) -> int | None:
    try:
        exact = exact_number(float(value) if isinstance(value, str) else value)
    except ValueError:
        return None
    return int(exact) if exact is not None and exact.denominator == 1 else None
