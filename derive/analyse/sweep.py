"""Measures over a grid of values."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product, repeat
from typing import Any, NamedTuple, TypeVar

from derive import progress
from derive.algebra.balls import MissingValues, value_of
from derive.algebra.expression import Expr, Number, Undefined, symbols_in
from derive.bounds import enforce
from derive.errors import DeriveError, InputError, Place, Refusal, located
from derive.model.declarations import Declarations, short
from derive.model.formulas import plain
from derive.model.measures import bind
from derive.model.model import StateModel, spelling_in
from derive.model.typos import doubt
from derive.model.values import exact_number, is_shaping, read_value, settable_name, with_numbers
from derive.solving.evaluation import evaluate

T = TypeVar("T")
Reload = Callable[[dict[str, int]], StateModel]  # the model with other constants

_MANY_POINTS = 100  # from timings: fewer points of a small model take less time than importing NumPy
_SEVERAL_POINTS = 12  # and fewer than these take less than recording the elimination
_FORMS = "Write name=first:last:count, name=first:last:count:log or name=1,2,5."
_ACTIVE = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # a spreadsheet reads a formula after these
_NUMERIC = re.compile(r"[\d ./-]+")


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


def sweep(
    model: StateModel,
    measures: Sequence[str],
    axes: Sequence[Axis],
    compute: Callable[[StateModel, Sequence[Expr]], Sequence[T]],
    reload: Reload | None = None,
    place: Place | None = None,
    tell_undefined: bool = False,
    from_double: Callable[[float], T] | None = None,
    is_drawn: bool = False,
) -> Iterator[tuple[tuple[Fraction, ...], list[T | None]]]:
    """Each point, the last axis moving fastest, with the measures there; None for one that has no value.

    Refused points are told in a warning, unless a measure is refused everywhere, which is an error.
    If doubles will do, `from_double` makes a result from one, and a large grid is computed at once.
    So is a small one that `is_drawn`, since a plot loads NumPy in any case.
    """

    @lru_cache(maxsize=64)
    def shaped(constants: tuple[tuple[str, Any], ...]) -> tuple[StateModel, list[Expr]]:
        if constants and not reload:
            raise InputError(f"{constants[0][0]} is a constant", mend="Load the model once for each value.")
        own = reload(dict(constants)) if constants and reload else model
        return own, [bind(own, name, place) for name in measures]

    shaping = [axis.name for axis in axes if constant_named(model, axis.name)]
    total = math.prod(len(axis.values) for axis in axes)
    gaps: list[list[tuple[str, Refusal]]] = [[] for _ in measures]
    known: Iterable[list[float]] = repeat([math.nan] * len(measures))
    is_many = total >= _MANY_POINTS or (is_drawn and total >= _SEVERAL_POINTS)
    if from_double and is_many and not shaping:
        from derive.analyse.large_grid import on_grid

        known = on_grid(*shaped(()), {axis.name: axis.values for axis in axes})
    for done, (point, doubles) in enumerate(zip(product(*(axis.values for axis in axes)), known)):
        results = [from_double(x) if from_double and not math.isnan(x) else None for x in doubles]
        if not (left := [k for k, result in enumerate(results) if result is None]):
            yield point, results
            continue
        progress.report("sweeping", done, total)
        values = {axis.name: value for axis, value in zip(axes, point)}
        where = ", ".join(f"{name} = {short(value)}" for name, value in values.items())
        own, bound = shaped(tuple((name, plain(values.pop(name))) for name in shaping))
        try:
            cells = _each(compute, with_numbers(own, values), [bound[k] for k in left])
        except DeriveError as error:
            error.cause += "" if isinstance(error, MissingValues) else f" (at {where})"
            raise
        for k, cell in zip(left, cells):
            if isinstance(cell, Refusal):
                gaps[k].append((where, cell))
            else:
                results[k] = cell
        yield point, results
    for name, missing in zip(measures, gaps):
        _tell(name, missing, total, tell_undefined)


def _each(
    compute: Callable[[StateModel, Sequence[Expr]], Sequence[T]], model: StateModel, measures: Sequence[Expr]
) -> list[T | Refusal]:
    try:
        return list(compute(model, measures))
    except Refusal as error:
        if len(measures) == 1:
            return [error.with_traceback(None)]
    return [_each(compute, model, [one])[0] for one in measures]


def _tell(name: str, gaps: list[tuple[str, Refusal]], total: int, tell_undefined: bool) -> None:
    refused = [(where, error) for where, error in gaps if not isinstance(error, Undefined)]
    if refused:
        where, error = refused[0]
        if len(gaps) == total:
            error.cause += f" (at {where})"
            raise error
        doubt(
            f"{name} is left empty at {len(refused):,} of {total:,} points. At {where}: {error.cause}", None
        )
    if tell_undefined and (undefined := len(gaps) - len(refused)):
        doubt(f"{name} is undefined at {undefined:,} of {total:,} points", None)


def in_doubles(model: StateModel, measures: Sequence[Expr]) -> list[float]:
    return [float(value) for value in evaluate(model, measures)]


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table that a spreadsheet leaves as it is.

    A heading that it would run as a formula, or read as a number or a date, gets a leading apostrophe.
    A fraction such as 9/19 gets a leading space, which keeps it from being a date and which programs skip.
    """
    lines = [" ".join(text.split()) for text in headings]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(
        [f"'{text}" if text.startswith(_ACTIVE) or _NUMERIC.fullmatch(text) else text for text in lines]
    )
    writer.writerows([f" {cell}" if "/" in str(cell) else cell for cell in row] for row in rows)
    return output.getvalue()
