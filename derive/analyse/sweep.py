"""Measures over a grid of values."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product, repeat
from typing import Any, TypeVar

from derive import progress
from derive.algebra.balls import MissingValues
from derive.algebra.expression import Expr, Undefined
from derive.analyse.axes import Axis, constant_named
from derive.errors import DeriveError, InputError, Place, Refusal
from derive.model.declarations import short
from derive.model.formulas import plain
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.typos import doubt
from derive.model.values import with_numbers
from derive.solving.evaluation import evaluate

T = TypeVar("T")
Reload = Callable[[dict[str, int]], StateModel]  # the model with other constants

_MANY_POINTS = 100  # from timings: fewer points of a small model take less time than importing NumPy
_SEVERAL_POINTS = 12  # and fewer than these take less than recording the elimination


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
