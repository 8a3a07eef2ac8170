"""A large grid at once: the elimination is recorded once, and then run on arrays of points.

Points where the chain changes its shape, a value is out of range or digits are lost are left to the usual
way, which also words every error.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np

from derive import progress
from derive.algebra import balls
from derive.algebra.distributions import family_of
from derive.algebra.expression import (
    Add,
    Clock,
    Div,
    Expr,
    Mul,
    Named,
    Number,
    Pow,
    is_integer,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.pairs import Array, Pairs, in_pairs
from derive.algebra.precision import at_precision
from derive.engines.context import Context
from derive.engines.planner import Planner
from derive.engines.routes import PROGRAM
from derive.errors import DeriveError
from derive.model.model import StateModel
from derive.model.queries import holds_time
from derive.model.values import freed, with_defaults

Grid = Mapping[str, Sequence[Fraction]]

_GOOD_BITS, _PRECISION = 64, 144  # a pair of doubles holds 106 bits, and quadrature loses 24
# Judgements: a longer recording takes more time and memory than the points of most grids save.
_MOST_STATES, _MOST_OPERATIONS = 1000, 60_000
_NUMBERS_AT_ONCE, _POINTS_AT_ONCE = 2**23, 4096  # 200 MB at most, and arrays that stay in the cache


def on_grid(model: StateModel, measures: Sequence[Expr], grid: Grid) -> list[list[float]]:
    """Each measure at each point, the last axis moving fastest. NaN stands for a point that is left."""
    values = np.full((len(measures), math.prod(map(len, grid.values()))), np.nan)
    timeless = [k for k, measure in enumerate(measures) if not holds_time(measure)]
    is_small = model.parts or len(model.states) <= _MOST_STATES
    if timeless and is_small and not model.is_discrete:
        with suppress(DeriveError):
            values[timeless] = _computed(
                with_defaults(freed(model, *grid)), [measures[k] for k in timeless], grid
            )
    return list(values.T.tolist())


def _computed(model: StateModel, measures: Sequence[Expr], grid: Grid) -> Array:
    context = Context()
    formulas = Planner(model, PROGRAM, context.within(context.budget, _MOST_OPERATIONS)).closed_all(measures)
    conditions = [each for each in _must_be_positive(model, grid) if set() < symbols_in(each) <= grid.keys()]
    nodes, shape = walk([*formulas, *conditions], _is_special), [*map(len, grid.values())]
    places = dict(zip(grid, np.indices(shape).reshape(len(grid), -1)))
    known = {node: _special(node, grid, places) for node in nodes if _is_special(node)}
    size, step = math.prod(shape), min(_NUMBERS_AT_ONCE // len(nodes) + 1, _POINTS_AT_ONCE)
    values = np.empty((len(measures), size))
    for start in range(0, size, step):
        progress.report("sweeping", start, size)
        span = slice(start, start + step)
        found = in_pairs(
            [*formulas, *conditions], {node: each[at[span]] for node, (each, at) in known.items()}
        )
        is_valid = np.ones(min(step, size - start), bool)
        for condition in found[len(formulas) :]:
            is_valid &= condition.has_bits(1) & (condition.high > 0)
        for row, result in zip(values, found):
            row[span] = np.where(is_valid & result.has_bits(_GOOD_BITS), result.high, np.nan)
    return values


def _must_be_positive(model: StateModel, grid: Grid) -> Iterator[Expr]:
    """While these are, all values are in range and the chain is the one that was recorded."""
    fixed = partial(substitute, values=model.fixed)
    for name in {*grid, *model.fixed}:
        if (kind := model.ranges.get(name)) != "real":
            yield fixed(symbol(name))
        if kind == "probability":
            yield 1 - fixed(symbol(name))
    yield from map(fixed, {*(edge.rate for edge in model.typical_transitions), *model.initial.values()})
    for clock in walk([*map(fixed, model.clocks.values())]):
        if isinstance(clock, Clock) and (family := family_of(clock)):
            for allowed, argument in zip(family.arguments.values(), clock.args):
                if not isinstance(argument, Clock) and allowed != "real":
                    is_plain = allowed in ("positive", "zero or more") and clock.family != "uniform"
                    yield argument if is_plain else -(argument**2)  # which leaves every point


def _is_special(node: Expr) -> bool:
    is_arithmetic = isinstance(node, Number | Add | Mul | Div | Named)
    return not (is_arithmetic or (isinstance(node, Pow) and is_integer(node.args[1])))


def _special(node: Expr, grid: Grid, places: Mapping[str, Array]) -> tuple[Pairs, Array]:
    """A symbol's or a function's values on the axes that it depends on, and which each point has."""
    names = [name for name in grid if name in symbols_in(node)]
    positions = np.zeros_like(next(iter(places.values())))
    for name in names:
        positions = positions * len(grid[name]) + places[name]
    if names and node is symbol(names[0]):
        return Pairs.of(grid[names[0]]), positions

    def values() -> Iterator[balls.Ball]:
        count = math.prod(len(grid[name]) for name in names)
        for done, point in enumerate(product(*(grid[name] for name in names))):
            progress.report("sweeping", done, count)
            yield balls.evaluate([node], dict(zip(names, point)))[0]

    return at_precision(_PRECISION, lambda: Pairs.around(values())), positions
