"""Passage terms spelled out in lst, and lst in closed form where the distribution has one."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from derive.algebra.calculus import differentiate
from derive.algebra.distributions import family_of
from derive.algebra.expression import ZERO, Expr, replace, rewrite, symbol
from derive.algebra.functions import is_call, lst, mean
from derive.algebra.polynomials import normal

_ARGUMENT = symbol("#x")  # no user's name can hold '#'


def spell_out(expr: Expr) -> Expr:
    """The expression with no passage term, and with lst and mean only where no closed form exists."""
    return rewrite(expr, _spelled)


def _spelled(current: Expr) -> Expr:
    if is_call(current, "passage"):
        return _divided_difference(current.args[0], [normal(x) for x in current.args[1:]])
    if is_call(current, "lst"):
        return _transform(current.args[0], normal(current.args[1]), int(current.args[2].data))
    if is_call(current, "mean"):
        family = family_of(current.args[0])
        return family.moment(1, *current.args[0].args) if family else mean(current.args[0])
    return current


def _transform(clock: Expr, x: Expr, order: int) -> Expr:
    family = family_of(clock)
    if family and x is ZERO and order:
        return family.moment(order, *clock.args) * (-1 if order % 2 else 1)
    if not (family and family.transform) or x is ZERO:
        return lst(clock, x, order)
    closed = family.transform(_ARGUMENT, *clock.args)
    for _ in range(order):
        closed = differentiate(closed, _ARGUMENT)
    return replace(closed, {_ARGUMENT: x})


def _divided_difference(clock: Expr, given: Sequence[Expr]) -> Expr:
    """Newton's table with alternating signs. Equal nodes stand together and give derivatives."""
    nodes = list(Counter(given).elements())
    column = [_transform(clock, x, 0) for x in nodes]
    for order in range(1, len(nodes)):
        column = [
            _transform(clock, low, order) * Fraction((-1) ** order, math.factorial(order))
            if low is high
            else (column[i] - column[i + 1]) / (high - low)
            for i, (low, high) in enumerate(zip(nodes, nodes[order:]))
        ]
    return column[0]
