"""Rational functions in lowest terms, on flint's multivariate polynomials.

A ring's generators are symbols and atoms. An atom is any part that is not rational, such as lst(g, x) or
exp(x), with its arguments in normal form. Atoms count as independent variables, so two equal ratios are
equal functions, but ratios that differ may still be equal, as exp(2x) and exp(x)^2 are.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeGuard

from flint import fmpz_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from derive.algebra.budget import Meter
from derive.algebra.expression import (
    Call,
    Clock,
    Expr,
    Infinity,
    Leaf,
    Number,
    Pow,
    Symbol,
    Undefined,
    add,
    fold,
    is_integer,
    leaf,
    mul,
    rebuild,
    rewrite,
    walk,
)
from derive.algebra.functions import is_call
from derive.algebra.interpreter import Interpreter
from derive.algebra.text import to_text
from derive.records import record
from derive.syntax.names import natural_order

Polynomial = Any  # flint.fmpz_mpoly
Monomial = tuple[int, ...]

_ATOMS = frozenset({Call, Clock, Infinity, Leaf})

# Costs for the budget, in products of two terms. They give the order of size only: on polynomials of some 700
# terms in 3 to 10 variables, a gcd took 15 to 60 for each term if it was 1, and 70 to 1500 if it was not.
_COPRIME_COST_PER_TERM = 25
_GCD_COST_PER_TERM = 150
_NEGLIGIBLE = 200  # a judgement: smaller products are counted, but not worth estimating or checking


class Ring:
    def __init__(self, generators: Iterable[Expr]) -> None:
        self.generators = tuple(sorted(set(generators), key=_generator_order))
        self.index = {generator: i for i, generator in enumerate(self.generators)}
        self.context = fmpz_mpoly_ctx.get(("x", max(1, len(self.generators))), "lex")
        self.one: Polynomial = self.context.constant(1)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ring, (self.generators,)

    def terms(self, polynomial: Polynomial) -> list[tuple[Monomial, int]]:
        """Exponents and coefficients, in lexicographic order from the highest."""
        return [(tuple(map(int, powers)), int(factor)) for powers, factor in polynomial.terms()]

    def term(self, powers: Monomial, factor: int = 1) -> Expr:
        return mul(factor, *(g if k == 1 else g**k for g, k in zip(self.generators, powers) if k))

    def expression(self, polynomial: Polynomial) -> Expr:
        return add(*(self.term(powers, factor) for powers, factor in self.terms(polynomial)))

    def held(self, polynomial: Polynomial) -> Expr:
        return Ratio(self, polynomial, self.one).held()

    def adopt(self, polynomial: Polynomial, other: "Ring") -> Polynomial:
        """A polynomial of `other`, all of whose variables this ring has."""
        if other.generators == self.generators:
            return polynomial
        if not other.generators:
            return self.context.constant(polynomial.leading_coefficient())
        mapping = {
            i: self.index[generator]
            for i, generator in enumerate(other.generators)
            if generator in self.index
        }
        return polynomial.project_to_context(self.context, mapping=mapping)


def _generator_order(generator: Expr) -> tuple[bool, list[str | int], str]:
    text = generator.name if isinstance(generator, Symbol) else to_text(generator)
    return not isinstance(generator, Symbol), natural_order(text), text


@record(eq=False)
class Ratio:
    """N/D with no common factor and a positive leading coefficient in D."""

    ring: Ring
    numerator: Polynomial
    denominator: Polynomial

    @staticmethod
    def reduced(ring: Ring, top: Polynomial, bottom: Polynomial, meter: Meter) -> "Ratio":
        if bottom.is_zero():
            raise Undefined("division by zero")
        if not bottom.is_one():
            common = gcd(top, bottom, meter)
            if bottom.leading_coefficient() < 0:
                common = -common
            top, bottom = top / common, bottom / common
        return Ratio(ring, top, bottom)

    @property
    def terms(self) -> tuple[int, int]:
        return len(self.numerator), len(self.denominator)

    def expression(self) -> Expr:
        return self.ring.expression(self.numerator) / self.ring.expression(self.denominator)

    def held(self) -> Expr:
        """The ratio as one node, which `to_ratios` takes as it is and `unfold` spells out."""
        if self.numerator.is_constant() and self.denominator.is_constant():
            return self.expression()
        degrees = zip(self.ring.generators, self.numerator.degrees(), self.denominator.degrees())
        used = [generator for generator, top, bottom in degrees if top > 0 or bottom > 0]
        # A smaller ring, so that a parameter which has cancelled is not asked for.
        return leaf(self if len(used) == len(self.ring.generators) else self.within(Ring(used)))

    def within(self, ring: Ring) -> "Ratio":
        """The same ratio in another ring that has all its variables."""
        return Ratio(ring, ring.adopt(self.numerator, self.ring), ring.adopt(self.denominator, self.ring))

    def __reduce__(self) -> tuple[Any, ...]:
        """flint's polynomials do not pickle, so their terms do."""
        return _from_terms, (self.ring, self.ring.terms(self.numerator), self.ring.terms(self.denominator))

    def __str__(self) -> str:
        return to_text(self.expression())


def all_reduced(ring: Ring, tops: Sequence[Polynomial], bottom: Polynomial, meter: Meter) -> list[Ratio]:
    """Several numerators over one denominator, for about the price of one gcd if that is long.

    It is mostly linear in some variable. Without the common factor of its two coefficients it is then
    irreducible, so that a trial division does the work of a gcd.
    """
    degrees = bottom.degrees() if len(tops) > 2 and len(bottom) > _NEGLIGIBLE else ()
    if 1 not in degrees:
        return [Ratio.reduced(ring, top, bottom, meter) for top in tops]
    slope, constant = divmod(bottom, ring.context.gen(degrees.index(1)))
    rest = gcd(slope, constant, meter)
    core = bottom / rest
    if core.leading_coefficient() < 0:
        core, rest = -core, -rest
    ratios = []
    for top in tops:
        divided = quotient(top, core, meter)
        part = Ratio.reduced(ring, top if divided is None else divided, rest, meter)
        ratios.append(
            Ratio(ring, part.numerator, times(part.denominator, core, meter)) if divided is None else part
        )
    return ratios


def _from_terms(ring: Ring, *parts: list[tuple[Monomial, int]]) -> Ratio:
    return Ratio(ring, *(ring.context.from_dict(dict(terms)) for terms in parts))


def times(a: Polynomial, b: Polynomial, meter: Meter) -> Polynomial:
    work = len(a) * len(b)
    if work < _NEGLIGIBLE:
        meter.spent += work
        return a * b
    meter.spend(work * product_cost(a, b) + 4 * (len(a) + len(b)))
    product = a * b
    meter.hold(len(product))
    return product


def quotient(a: Polynomial, b: Polynomial, meter: Meter) -> Polynomial | None:
    """a/b if the division is exact. A failure shows after a few terms, so only a success costs."""
    if len(a) * len(b) > 1000 * meter.left:
        meter.spend(len(a) * len(b))
    try:
        result = a / b
    except DomainError:
        return None
    work = len(result) * len(b)
    meter.spend(work if work < _NEGLIGIBLE else work * product_cost(result, b) + 4 * len(a))
    return result


def gcd(a: Polynomial, b: Polynomial, meter: Meter) -> Polynomial:
    terms = len(a) + len(b)
    if terms < 50 or min(len(a), len(b)) < 2:
        meter.spent += 2 * terms
        return a.gcd(b)
    meter.spend(_COPRIME_COST_PER_TERM * terms)
    common = a.gcd(b)
    if len(common) > 1:
        meter.spend(_GCD_COST_PER_TERM * terms * product_cost(a, a))
    return common


def product_cost(a: Polynomial, b: Polynomial) -> float:
    """The cost of multiplying a typical term of `a` by one of `b`; 1 for small ones in three variables.

    It grows with the number of variables, and jumps once a coefficient no longer fits a machine word.
    """
    first, second = [p.coefficient(len(p) // 2).bit_length() if p else 0 for p in (a, b)]
    exponents: float = 0.6 + a.context().nvars() / 7
    return exponents if max(first, second) < 62 else exponents + 1 + (1 + first / 64) * (1 + second / 64) / 8


def common_denominator(ratios: Sequence[Ratio], meter: Meter) -> tuple[list[Polynomial], Polynomial]:
    """The numerators of ratios in one ring over their least common denominator, and that denominator."""
    common = ratios[0].ring.one
    if all(ratio.denominator.is_one() for ratio in ratios):
        return [ratio.numerator for ratio in ratios], common
    for ratio in ratios:
        common = times(common, ratio.denominator / gcd(common, ratio.denominator, meter), meter)
    return [times(ratio.numerator, common / ratio.denominator, meter) for ratio in ratios], common


def coefficients_in(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficients of the powers of one generator, from the lowest."""
    generator = polynomial.context().gen(variable)
    coefficients = []
    while not polynomial.is_zero():
        polynomial, lowest = divmod(polynomial, generator)
        coefficients.append(lowest)
    return coefficients


def integer_coefficients(polynomial: Polynomial, variable: int) -> list[int]:
    """As `coefficients_in`, for a polynomial in that generator alone."""
    return [int(part.leading_coefficient()) if part else 0 for part in coefficients_in(polynomial, variable)]


def unfold(expr: Expr) -> Expr:
    """The expression with each held ratio spelled out."""
    return rewrite(expr, lambda current: current.content.expression() if is_held(current) else current)


def is_held(expr: Expr) -> TypeGuard[Leaf[Ratio]]:
    return isinstance(expr, Leaf) and isinstance(expr.content, Ratio)


def is_atom(expr: Expr) -> bool:
    if isinstance(expr, Pow):
        return not is_integer(expr.args[1])
    return type(expr) in _ATOMS and not is_held(expr)


def normal(expr: Expr) -> Expr:
    """The expanded form in lowest terms: rational functions are equal when their normal forms are."""
    if isinstance(expr, Number | Symbol | Infinity):
        return expr
    if isinstance(expr, Clock):
        return rebuild(expr, [normal(arg) for arg in expr.args])
    return to_ratio(expr).expression()


def to_ratio(expr: Expr, meter: Meter | None = None) -> Ratio:
    return expr.content if is_held(expr) else to_ratios([expr], meter)[0]


def to_ratios(roots: Sequence[Expr], meter: Meter | None = None) -> list[Ratio]:
    """The expressions in lowest terms over one ring. Raises OverBudget rather than take too long."""
    meter = meter or Meter()
    order = walk(roots, is_atom)
    if any(map(is_atom, order)):
        roots = fold(roots, _with_normal_atoms, is_atom)
        order = walk(roots, is_atom)
    generators = [current for current in order if isinstance(current, Symbol) or is_atom(current)]
    ring = Ring(
        generators + [g for current in order if is_held(current) for g in current.content.ring.generators]
    )
    values: dict[Expr, Ratio] = {}
    visit = _Ratios(ring, meter).visit
    for current in order:
        values[current] = visit(
            current, [] if current in ring.index else [values[arg] for arg in current.args]
        )
    return [values[root] for root in roots]


def _with_normal_atoms(current: Expr, args: list[Expr]) -> Expr:
    if is_call(current, "rootsum", "Integral"):
        return current  # its term is kept as written, which is far shorter than expanded
    return rebuild(current, [normal(arg) for arg in current.args] if is_atom(current) else args)


class _Ratios(Interpreter[Ratio]):
    def __init__(self, ring: Ring, meter: Meter) -> None:
        self.ring, self.meter = ring, meter

    def number(self, value: Fraction) -> Ratio:
        return Ratio(self.ring, self.ring.one * value.numerator, self.ring.one * value.denominator)

    def other(self, current: Expr, args: list[Ratio]) -> Ratio:
        if is_held(current):
            return current.content.within(self.ring)
        return Ratio(self.ring, self.ring.context.gen(self.ring.index[current]), self.ring.one)

    def sum(self, terms: list[Ratio]) -> Ratio:
        if len(terms) > 2 and (whole := _sum_over_longest(terms, self.meter)):
            return whole
        while len(terms) > 1:  # in pairs, which keeps a sum of many terms from taking quadratic time
            odd = terms[len(terms) // 2 * 2 :]
            terms = [_sum(a, b, self.meter) for a, b in zip(terms[::2], terms[1::2])] + odd
        return terms[0]

    def product(self, factors: list[Ratio]) -> Ratio:
        return reduce(lambda a, b: _product(a, b.numerator, b.denominator, self.meter), factors)

    def quotient(self, top: Ratio, bottom: Ratio) -> Ratio:
        if bottom.numerator.is_zero():
            raise Undefined("division by zero")
        sign = 1 if bottom.numerator.leading_coefficient() > 0 else -1
        return _product(top, sign * bottom.denominator, sign * bottom.numerator, self.meter)

    def power(self, base: Ratio, exponent: int) -> Ratio:
        return Ratio(
            self.ring, *(_power(p, exponent, self.meter) for p in (base.numerator, base.denominator))
        )


def _sum(a: Ratio, b: Ratio, meter: Meter) -> Ratio:
    meter.spend(len(a.numerator) + len(b.numerator))
    if a.denominator == b.denominator:
        return Ratio.reduced(a.ring, a.numerator + b.numerator, a.denominator, meter)
    # Only the common part of the denominators can cancel (Henrici's rule), which keeps the gcds small.
    common = gcd(a.denominator, b.denominator, meter)
    a_rest, b_rest = a.denominator / common, b.denominator / common
    top = times(a.numerator, b_rest, meter) + times(b.numerator, a_rest, meter)
    part = Ratio.reduced(a.ring, top, common, meter)
    return Ratio(a.ring, part.numerator, times(times(a_rest, b_rest, meter), part.denominator, meter))


def _sum_over_longest(terms: list[Ratio], meter: Meter) -> Ratio | None:
    """With one gcd in all, if a long denominator is a multiple of the others, as in a profit."""
    longest = max([term.denominator for term in terms], key=len)
    if len(longest) < _NEGLIGIBLE:
        return None
    scales = []
    for term in terms:
        if (scale := quotient(longest, term.denominator, meter)) is None:
            return None
        scales.append(scale)
    top = sum(times(term.numerator, scale, meter) for term, scale in zip(terms, scales))
    return Ratio.reduced(terms[0].ring, top, longest, meter)


def _product(a: Ratio, top: Polynomial, bottom: Polynomial, meter: Meter) -> Ratio:
    """a*top/bottom. Both are in lowest terms, so only the two pairs across can cancel."""
    left = Ratio.reduced(a.ring, a.numerator, bottom, meter)
    right = Ratio.reduced(a.ring, top, a.denominator, meter)
    numerator = times(left.numerator, right.numerator, meter)
    return Ratio(a.ring, numerator, times(left.denominator, right.denominator, meter))


def _power(base: Polynomial, exponent: int, meter: Meter) -> Polynomial:
    """The size of the result is bounded first, so that a huge power is refused and never started."""
    if base.is_zero():
        return base
    degrees = [int(degree) * exponent for degree in base.degrees()]
    terms = min(math.comb(len(base) + exponent - 1, exponent), math.prod(degree + 1 for degree in degrees))
    words = 1 + exponent * (sum(abs(factor) for factor in base.coeffs()) - 1).bit_length() // 64
    meter.hold(max(terms, *degrees))
    meter.spend(terms * len(base) * words)
    return base**exponent
