"""Laurent series in one small quantity, cut after a few terms, with exact coefficients."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from derive.algebra.balls import Ball, value_of
from derive.algebra.budget import Meter
from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    ONE,
    ZERO,
    Expr,
    Op,
    Undefined,
    add,
    fold,
    number,
    replace,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.functions import GENERAL, clock, is_call
from derive.algebra.polynomials import Monomial, Ratio, is_atom, to_ratio
from derive.algebra.transforms import spell_out
from derive.errors import Refusal

_SCALE = symbol("#e")  # no user's name can hold '#'
_SMOOTH = ("exp", "log", "sin", "cos", "erfc", "Gamma", "digamma", "lst", "passage")


class Series(NamedTuple):
    terms: Mapping[int, Expr]  # by rising order; no coefficient is zero
    known_below: float = math.inf  # the order of what was cut

    @property
    def order(self) -> float:
        return next(iter(self.terms), self.known_below)


class TooFewTerms(Exception):
    """All the terms that were kept cancel in a divisor."""


class Expansion:
    """Expands with the parameters `small` shrinking together, keeping `length` terms of each part."""

    def __init__(self, small: Sequence[str], length: int, meter: Meter) -> None:
        self.small, self.length, self.meter = frozenset(small), length, meter

    def of(self, expr: Expr, known: Mapping[Expr, Series] | None = None) -> Series:
        given = known or {}
        return fold([expr], lambda current, args: given.get(current) or self._visit(current, args), is_atom)[
            0
        ]

    def collected(self, parts: Mapping[int, Sequence[Expr]], known_below: float) -> Series:
        terms: dict[int, Expr] = {}
        for order in sorted(order for order in parts if order < known_below):
            if len(terms) == self.length:
                return Series(terms, order)
            if not _vanishes(ratio := to_ratio(add(*parts[order]), self.meter)):
                terms[order] = ratio.held()
        return Series(terms, known_below)

    def sum(self, *parts: Series) -> Series:
        by_order = defaultdict(list)
        for part in parts:
            for order, coefficient in part.terms.items():
                by_order[order].append(coefficient)
        return self.collected(by_order, min(part.known_below for part in parts))

    def product(self, a: Series, b: Series) -> Series:
        by_order = defaultdict(list)
        for i, x in a.terms.items():
            for j, y in b.terms.items():
                by_order[i + j].append(x * y)
        return self.collected(by_order, min(a.order + b.known_below, b.order + a.known_below))

    def quotient(self, rest: Series, divisor: Series) -> Series:
        if not divisor.terms:
            raise TooFewTerms if divisor.known_below < math.inf else Undefined("division by zero")
        (shift, first), *others = divisor.terms.items()
        tail = Series(dict(others), divisor.known_below)
        terms: dict[int, Expr] = {}
        while rest.terms and len(terms) < self.length:
            (order, coefficient), *others = rest.terms.items()
            terms[order - shift] = found = to_ratio(coefficient / first, self.meter).held()
            taken = self.product(Series({order - shift: -found}), tail)
            rest = self.sum(Series(dict(others), rest.known_below), taken)
        return Series(terms, rest.order - shift)

    def _visit(self, current: Expr, args: list[Series]) -> Series:
        if is_atom(current):
            return self._function(current)
        match current.op:
            case Op.ADD:
                return self.sum(*args)
            case Op.MUL:
                return reduce(self.product, args)
            case Op.DIV:
                return self.quotient(*args)
            case Op.POW:
                return reduce(self.product, [args[0]] * int(current.args[1].data))
            case Op.NAMED:
                return args[0]
            case Op.LEAF:
                return self._ratio(current.data)
        return Series({} if current is ZERO else {int(current.data in self.small): current})

    def _ratio(self, ratio: Ratio) -> Series:
        ring = ratio.ring
        if any(generator.op is not Op.SYMBOL for generator in ring.generators):
            return self.of(ratio.expression())
        small = [i for i, generator in enumerate(ring.generators) if generator.data in self.small]
        parts = []
        for polynomial in (ratio.numerator, ratio.denominator):
            by_order: dict[int, dict[Monomial, int]] = defaultdict(dict)
            for powers, factor in ring.terms(polynomial):
                by_order[sum(powers[i] for i in small)][powers] = factor
            held = {k: [Ratio(ring, ring.context.from_dict(t), ring.one).held()] for k, t in by_order.items()}
            parts.append(self.collected(held, math.inf))
        return self.quotient(*parts)

    def _function(self, current: Expr) -> Series:
        """By Taylor's formula. For the transform of a clock, its derivatives at 0 are the moments."""
        if not symbols_in(current) & self.small:
            return self.collected({0: [spell_out(current)]}, math.inf)
        if any(part.op is Op.CLOCK and symbols_in(part) & self.small for part in current.args):
            if (spelled := spell_out(current)) is not current:
                return self.of(spelled)
        elif current.op is Op.POW or is_call(current, *_SMOOTH):
            slope = substitute(current, {name: symbol(name) * _SCALE for name in self.small})
            parts = {}
            try:
                for order in range(self.length):
                    slope = differentiate(slope, _SCALE) / number(order) if order else slope
                    parts[order] = [spell_out(replace(slope, {_SCALE: ZERO}))]
                    _sample_value(parts[order][0])
                return self.collected(parts, self.length)
            except Undefined:
                pass
        shown = "a power" if current.op is Op.POW else f"{current.data}(...)"
        raise Refusal(f"the measure holds {shown}, which has no power series in the small parameters")


def _vanishes(ratio: Ratio) -> bool:
    """Terms in functions may cancel unseen, as exp(2x) and exp(x)^2 do; a value shows it."""
    top = ratio.numerator
    if top.is_zero():
        return True
    used = [g for g, degree in zip(ratio.ring.generators, top.degrees()) if degree > 0]
    may_cancel = len({factor > 0 for factor in top.coeffs()}) == 2
    if not may_cancel or all(g.op is Op.SYMBOL or is_call(g, "lst", "mean") for g in used):
        return False
    return all(_sample_value(ratio.ring.expression(top), shift).is_zero() for shift in (0, 1))


def _sample_value(expr: Expr, shift: int = 0) -> Ball:
    general = [part for part in walk([expr]) if part.op is Op.CLOCK and part.data[1] == GENERAL]
    clocks = {part: clock(part.data[0], "uniform", ONE / (k + 3), ONE) for k, part in enumerate(general)}
    names = sorted(symbols_in(expr))
    point = {name: Fraction(101 + 37 * k * k + shift, 313 + 59 * k * k + k) for k, name in enumerate(names)}
    return value_of(replace(expr, clocks), point)
