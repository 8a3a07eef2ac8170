"""Values of expressions in ball arithmetic: every number carries a bound on its error.

Cancellation, as in 1 - g*(x) for tiny x or between near rates, then shows as a wide ball, and the caller
repeats the work at a higher precision.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import acb, acb_poly, arb, arb_mat, arf, fmpq, fmpq_poly

from derive.algebra.calculus import differentiate
from derive.algebra.distributions import family_of
from derive.algebra.expression import (
    INFINITY,
    Add,
    Call,
    Expr,
    Leaf,
    Mul,
    Number,
    Pow,
    Symbol,
    Undefined,
    depending_on,
    integer_of,
    leaf,
    replace,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.functions import ROOT, is_call, is_general
from derive.algebra.integrals.nodes import is_integral
from derive.algebra.integrals.values import Numbers, attainable_bits, value_of_integral
from derive.algebra.polynomials import is_held, to_ratio
from derive.algebra.precision import (
    at_precision,
    precision_now as precision_now,
    working_precision as working_precision,
)
from derive.algebra.quadrature import integrate_transform
from derive.algebra.transforms import spell_out
from derive.bounds import exceeded, limit
from derive.errors import InputError, listing
from derive.records import record
from derive.syntax.names import natural_order

Ball = Any  # flint.arb, or flint.acb where a value is complex

UNKNOWN: Ball = arb(0, math.inf)
_LOG_TIME = "#u"
_SMALLEST_DOUBLE = arb(2) ** -1080  # a little below 2**-1074
_OPERATORS: dict[type[Expr], Callable[[Ball, Ball], Ball]] = {Add: operator.add, Mul: operator.mul}
_METHODS = {"exp": "exp", "log": "log", "sin": "sin", "cos": "cos", "erfc": "erfc", "Gamma": "gamma"}
_METHODS |= {name: name for name in ("erf", "digamma", "floor", "ceil", "min", "max", "expm1", "lgamma")}
_OF_INTEGRALS: dict[str, Callable[..., Ball]] = {
    "Heaviside": lambda x, at_zero: (
        at_zero if x.is_zero() else arb(int(x > 0)) if not x.contains(0) else arb(0.5, 0.5)
    ),
    "positive": lambda x: x if x > 0 else arb(2) ** -(2**40),
    "lowergamma": lambda order, x: x.gamma_lower(order),
    "uppergamma": lambda order, x: x.gamma_upper(order),
    "gamma_p": lambda order, x: x.gamma_lower(order, regularized=1),
    "gamma_q": lambda order, x: x.gamma_upper(order, regularized=1),
}


class MissingValues(InputError):
    """Numbers were asked for, but some parameters have no value or some clocks no distribution."""

    def __init__(self, parameters: Sequence[str], clocks: Sequence[str] = ()) -> None:
        self.parameters, self.clocks = tuple(parameters), tuple(clocks)
        causes = [f"no value for {listing(parameters, 20)}"] * bool(parameters)
        causes += [f"no distribution for the clock {listing(clocks, 20)}"] * bool(clocks)
        options = [f"--set {name}=..." for name in parameters[:3]]
        options += [f'--clock "{name}=exponential(2)"' for name in clocks[:1]]
        super().__init__(" and ".join(causes), mend=f"Give each one, as in {' '.join(options)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return MissingValues, (self.parameters, self.clocks), self.__dict__


@record(eq=False)
class _Computed:
    ball: Ball


def held(ball: Ball) -> Expr:
    """A computed number as a node of an expression."""
    return leaf(_Computed(ball))


def to_ball(value: Fraction | int) -> Ball:
    return arb(fmpq(value.numerator, value.denominator))


def midpoint(ball: Ball) -> Fraction:
    mantissa, exponent = ball.real.mid().man_exp()
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)


def complex_ball(real: Ball, imaginary: Ball) -> Ball:
    return acb(real, imaginary)


def approximate(value: float, exponent: int, relative_error: float) -> Ball:
    """The ball around value * 2**exponent."""
    return arb(value, abs(value) * relative_error) * arb(2) ** exponent


def without_radius(ball: Ball) -> Any:
    """The midpoint as a floating-point number of any range, which rounds to the working precision."""
    return arf(tuple(ball.mid().man_exp()))


def with_radius(value: Any, relative_error: Ball) -> Ball:
    return widened(arb(tuple(value.man_exp())), arb(tuple(value.man_exp())) * relative_error)


def total(terms: Iterable[Any]) -> Any:
    """The sum of balls, or of numbers without a radius, which cannot show that precision was lost."""
    precision_now()
    return reduce(operator.add, terms)


def matrix_exponential(size: int, entries: Mapping[tuple[int, int], Ball]) -> Any:
    matrix = arb_mat(size, size)
    for position, value in entries.items():
        matrix[position] = value
    return matrix.exp()


def widened(ball: Ball, error: Ball) -> Ball:
    return ball + arb(0, arb(abs(error)).upper())


def require_values(roots: Sequence[Expr], given: Mapping[str, Any] | None = None) -> None:
    nodes = walk(roots)
    nodes += walk([generator for n in nodes if is_held(n) for generator in n.content.ring.generators])
    parameters = {n.name for n in nodes if isinstance(n, Symbol)} - set(given or ())
    clocks = {n.name for n in nodes if is_general(n)}
    if parameters or clocks:
        raise MissingValues(sorted(parameters, key=natural_order), sorted(clocks, key=natural_order))


def evaluate(roots: Sequence[Expr], values: Mapping[str, Fraction | Ball] | None = None) -> list[Ball]:
    """The values at the working precision."""
    require_values(roots, values)
    return _Evaluator(values or {}).values_of(roots)


def precisions(bits: int) -> Iterator[int]:
    """Working precisions to try in turn for a result of `bits` good bits."""
    precision = bits + 64
    while precision <= max(limit("precision"), 2 * bits + 128):
        yield precision
        precision *= 2
    raise exceeded("precision", "the number of bits that this value needs")


def settled(ball: Ball, bits: int) -> Ball | None:
    """The real value if it has `bits` good bits; zero if it cannot be told from zero even as a double."""
    if not ball.is_finite():
        return None
    if isinstance(ball, acb) and not ball.imag.contains(0):
        raise Undefined("the value is not a real number")
    if ball.real.rel_accuracy_bits() >= bits:
        return ball.real
    return arb(0) if ball.real.contains(0) and abs(ball.real) < _SMALLEST_DOUBLE else None


def value_of(expr: Expr, values: Mapping[str, Fraction] | None = None, bits: int = 64) -> Ball:
    """The value to `bits` good bits, whatever working precision that takes; fewer with nested integrals."""
    if any(map(is_integral, walk([expr]))):
        exact = substitute(expr, values or {})
        bits = int(min(bits, at_precision(bits + 128, lambda: attainable_bits([exact]))))
    return refined(lambda: evaluate([expr], values)[0], bits)


def refined(compute: Callable[[], Ball], bits: int) -> Ball:
    """Repeats `compute` at doubling precisions until its result has `bits` good bits."""
    for precision in precisions(bits):
        ball = at_precision(precision, compute)
        if (value := settled(ball, bits)) is not None:
            return value
        if precision > 8 * (bits + 64) and not ball.is_finite():
            break
    raise Undefined("the formula has no finite real value here, as after a division by zero")


class _Evaluator(Numbers):
    def __init__(self, values: Mapping[str, Fraction | Ball]) -> None:
        self.exact = {name: value for name, value in values.items() if isinstance(value, Fraction | int)}
        self.known: dict[Expr, Ball] = {
            symbol(name): to_ball(value) if name in self.exact else value for name, value in values.items()
        }

    def is_whole(self, current: Expr) -> bool:
        return is_call(current, "lst", "mean", "passage", "rootsum", "eigenvalue", "pdf", "sf", "Integral")

    def number(self, value: Fraction) -> Ball:
        return to_ball(value)

    def sum(self, terms: list[Ball]) -> Ball:
        return total(terms)

    def power(self, base: Ball, exponent: int) -> Ball:
        if not base.is_exact() and base.contains(0):
            return widened(arb(0), abs(base).upper() ** exponent)  # flint would give NaN
        return base**exponent

    def other(self, current: Expr, args: list[Ball]) -> Ball:
        if current in self.known:
            return self.known[current]
        match current:
            case Call() if self.is_whole(current):
                return self.known.setdefault(current, self._special(current))
            case Call(function):
                return _call(function, args)
            case Pow():
                # The root of a negative number is complex; its conjugate cancels the imaginary part later.
                base, exponent = args
                if base.is_zero() and exponent > 0:
                    return base
                return (acb(base) if isinstance(base, arb) and base < 0 else base) ** exponent
            case Leaf(_Computed(ball)):
                return ball
            case Leaf(ratio):
                return self.values_of([ratio.expression()])[0]
        assert current is INFINITY
        return arb(math.inf)

    def _special(self, current: Expr) -> Ball:
        # Exact values go in first, so that rates which coincide are seen to.
        exact = substitute(current, self.exact)
        if is_call(exact, "rootsum"):
            return self._rootsum(*exact.args)
        if is_call(exact, "eigenvalue"):
            index, *coefficients = (arg.value for arg in exact.args if isinstance(arg, Number))
            return _roots(tuple(coefficients), precision_now())[int(index)]
        if is_integral(exact):
            return value_of_integral(exact, self)
        spelled = spell_out(exact)
        if spelled is not exact or not is_call(spelled, "lst"):
            return self.values_of([spelled])[0]
        return self.integrated(spelled) if symbols_in(spelled) else _integrated(spelled, precision_now())

    def integrated(self, transform: Expr) -> Ball:
        clock, x, order = transform.args
        family = family_of(clock)
        assert family and family.log_density and family.log_scale and family.log_spread
        shape = [family.log_scale(*clock.args), family.log_spread(*clock.args)]
        steps = _density(family.log_density(symbol(_LOG_TIME), *clock.args), self)
        at, centre, spread = self.values_of([x, *shape])
        return integrate_transform(steps, at, centre, spread, integer_of(order))

    def _rootsum(self, polynomial: Expr, term: Expr) -> Ball:
        if (roots := self.roots_of(polynomial)) is None:
            return UNKNOWN
        return sum(self.values_of([substitute_root(term, root) for root in roots]))

    def roots_of(self, polynomial: Expr) -> list[Ball] | None:
        """The polynomial's coefficients are its Taylor coefficients at 0, and flint encloses its roots."""
        coefficients, scale = [], 1
        while not to_ratio(polynomial).numerator.is_zero():
            coefficients.append(self.values_of([substitute_root(polynomial, arb(0))])[0] / scale)
            polynomial, scale = differentiate(polynomial, ROOT), scale * len(coefficients)
        bits = precision_now()
        try:
            return list(acb_poly(coefficients).roots(tol=arb(2) ** (-bits // 2), maxprec=2 * bits))
        except ValueError:
            return None


def roots_of(polynomial: Expr) -> list[Ball] | None:
    """Of a square-free polynomial in ROOT. None if they cannot be told apart at the working precision."""
    require_values([polynomial])
    return _Evaluator({}).roots_of(polynomial)


def substitute_root(expr: Expr, root: Ball) -> Expr:
    return replace(expr, {ROOT: held(root)})


@lru_cache(maxsize=1024)
def _integrated(transform: Expr, precision: int) -> Ball:
    """Several measures of one model need the same few transforms."""
    return _Evaluator({}).integrated(transform)


def _density(log_density: Expr, evaluator: _Evaluator) -> Callable[[Ball], Ball]:
    """The log density as a function of log time, with everything else computed once."""
    time = symbol(_LOG_TIME)
    order = walk([log_density])
    varying = depending_on(time, order)
    fixed = [current for current in order if current not in varying]
    values = dict(zip(fixed, evaluator.values_of(fixed)))
    steps = [(step, _OPERATORS.get(type(step))) for step in order if step in varying and step is not time]
    value_of = values.__getitem__

    def at(u: Ball) -> Ball:
        precision_now()
        values[time] = u
        for step, operation in steps:
            args = map(value_of, step.args)
            values[step] = reduce(operation, args) if operation else evaluator.visit(step, [*args])
        return values[log_density]

    return at


def _call(name: str, args: list[Ball]) -> Ball:
    if name == "pi":
        return arb.pi()
    if name == "abs":
        return abs(args[0])
    if name == "erfc" and isinstance(args[0], arb) and args[0] > 1000:
        return (args[0] ** 2).gamma_upper(0.5) / arb.pi().sqrt()  # flint's erfc loses thousands of bits here
    if name in ("min", "max"):
        return reduce(getattr(arb, name), args)
    if name in _OF_INTEGRALS:
        return _OF_INTEGRALS[name](*args)
    return getattr(args[0], _METHODS[name])()


@lru_cache(maxsize=64)
def _roots(coefficients: tuple[Fraction, ...], precision: int) -> list[Ball]:
    """The roots of an irreducible polynomial, in an order that is the same for one precision."""
    polynomial = fmpq_poly([fmpq(value.numerator, value.denominator) for value in coefficients])
    roots = at_precision(precision, polynomial.complex_roots)
    return [root.real if root.imag.is_zero() else root for root, _ in roots]
