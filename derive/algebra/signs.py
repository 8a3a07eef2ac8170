"""Signs that hold for every allowed value of the parameters."""

from collections.abc import Mapping

from derive.algebra.expression import (
    MINUS_ONE,
    ONE,
    Add,
    Div,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.functions import is_call
from derive.algebra.polynomials import Polynomial, Ring, to_ratio


def sign_of(expr: Expr, ranges: Mapping[str, str]) -> int | None:
    """1, -1 or 0 inside the parameters' ranges, or None if the coefficients do not settle it."""
    if isinstance(expr, Number):
        return int(expr.value > 0) - int(expr.value < 0)
    if _is_built_of_positives(expr, ranges):
        return 1
    # p/(1 + p) covers the probabilities as p covers the positive numbers.
    odds = {
        name: symbol(name) / (1 + symbol(name))
        for name in symbols_in(expr)
        if ranges.get(name) == "probability"
    }
    ratio = to_ratio(substitute(expr, odds))
    if ratio.numerator.is_zero():
        return 0
    ranges = {**ranges, **dict.fromkeys(odds, "positive")} if odds else ranges
    top, bottom = (
        sign_by_coefficients(ratio.ring, part, ranges) for part in (ratio.numerator, ratio.denominator)
    )
    return top * bottom if top and bottom else None


def _is_built_of_positives(expr: Expr, ranges: Mapping[str, str]) -> bool:
    """As most rates are, such as 2*lambda + (1 - c)*nu. They need no polynomial to tell their sign."""

    def is_complement(part: Expr) -> bool:
        match part:
            case Add(args=(first, Mul(args=(sign, Symbol(name))))):
                return first is ONE and sign is MINUS_ONE and ranges.get(name) == "probability"
        return False

    def keeps_it(part: Expr) -> bool:
        if isinstance(part, Symbol):
            return ranges.get(part.name) != "real"
        return part.value.numerator > 0 if isinstance(part, Number) else isinstance(part, Add | Mul | Div)

    return all(map(keeps_it, walk([expr], is_complement)))


def sign_by_coefficients(ring: Ring, polynomial: Polynomial, ranges: Mapping[str, str]) -> int | None:
    unsigned = [i for i, generator in enumerate(ring.generators) if not _is_positive(generator, ranges)]
    if unsigned and any(powers[i] % 2 for powers in polynomial.monoms() for i in unsigned):
        return None
    signs = {1 if factor > 0 else -1 for factor in polynomial.coeffs()}
    return signs.pop() if len(signs) == 1 else None


def _is_positive(generator: Expr, ranges: Mapping[str, str]) -> bool:
    if isinstance(generator, Symbol):
        return ranges.get(generator.name) != "real"
    if is_call(generator, "Gamma", "lowergamma", "erf"):
        return sign_of(generator.args[0], ranges) == 1
    if isinstance(generator, Pow):  # a whole number of steps may be the exponent of a negative base
        base, exponent = generator.args
        return isinstance(exponent, Number) or sign_of(base, ranges) == 1
    return is_call(generator, "exp", "mean", "pi", "passage", "erfc", "abs", "time")
