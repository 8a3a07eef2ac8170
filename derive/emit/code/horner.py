"""Ratios of polynomials as products of factors, each by Horner's rule in its commonest variable first."""

import math
from collections import defaultdict
from itertools import pairwise

from derive.algebra.expression import Expr, add, mul, walk
from derive.algebra.factoring import factorize
from derive.algebra.polynomials import Monomial, Polynomial, Ratio, Ring
from derive.emit.code.arithmetic import cost_of

Terms = list[tuple[Monomial, int]]

_MOST_TERMS_TO_FACTOR = 2000  # by judgement, since the time that factoring takes grows fast


def has_one_sign(polynomial: Polynomial) -> bool:
    return len({factor > 0 for factor in polynomial.coeffs()}) <= 1


def horner(ratio: Ratio, is_probability: bool, prefers_last: bool) -> Expr:
    """Of equally common variables the first goes first, unless `prefers_last`."""
    top, rest = _polynomial(ratio.ring, ratio.numerator, prefers_last), ratio.denominator - ratio.numerator
    if is_probability and has_one_sign(rest):  # a/(a + b) cannot pass 1 by rounding
        return top / (top + _polynomial(ratio.ring, rest, prefers_last))
    return top / _polynomial(ratio.ring, ratio.denominator, prefers_last)


def _polynomial(ring: Ring, polynomial: Polynomial, prefers_last: bool) -> Expr:
    whole = _nested(ring, ring.terms(polynomial), prefers_last)
    if not 1 < len(polynomial) <= _MOST_TERMS_TO_FACTOR:
        return whole
    constant, found = factorize(polynomial)
    factors = sorted((ring.terms(factor), int(count)) for factor, count in found)
    product = mul(int(constant), *(_nested(ring, terms, prefers_last) ** count for terms, count in factors))
    if not has_one_sign(polynomial):
        return product  # a difference cancels less on its own than multiplied out
    if all(has_one_sign(factor) for factor, _ in found):
        return min(product, whole, key=lambda expr: cost_of(walk([expr])))
    return whole


def _nested(ring: Ring, terms: Terms, prefers_last: bool) -> Expr:
    if len(terms) <= 1:
        return add(*(ring.term(*term) for term in terms))
    # With the common factor out, multiples of one polynomial share its node.
    common = tuple(map(min, zip(*(powers for powers, _ in terms))))
    content = math.gcd(*(factor for _, factor in terms)) * (-1 if terms[0][1] < 0 else 1)
    terms = [(tuple(a - b for a, b in zip(powers, common)), factor // content) for powers, factor in terms]
    counts = [sum(map(bool, column)) for column in zip(*(powers for powers, _ in terms))]
    variable = max(range(len(counts)), key=lambda i: (counts[i], i * prefers_last))
    by_degree: dict[int, Terms] = defaultdict(list)
    for powers, factor in terms:
        by_degree[powers[variable]].append(((*powers[:variable], 0, *powers[variable + 1 :]), factor))
    degrees = sorted(by_degree, reverse=True)
    value = _nested(ring, by_degree[degrees[0]], prefers_last)
    for higher, degree in pairwise(degrees):
        inner = _nested(ring, by_degree[degree], prefers_last)
        value = value * ring.generators[variable] ** (higher - degree) + inner
    return mul(ring.term(common, content), value)
