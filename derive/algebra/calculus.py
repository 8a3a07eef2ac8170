"""Derivatives, in one pass over the expression graph, so that nested forms stay nested."""

from collections.abc import Callable

from derive.algebra.densities import formula_of, support_of, written_out
from derive.algebra.distributions import family_of
from derive.algebra.expression import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Call,
    Clock,
    Div,
    Expr,
    Mul,
    Named,
    Pow,
    add,
    fold,
    integer_of,
    mul,
)
from derive.algebra.functions import PI, ROOT, call, exp, heaviside, is_general, lst, passage, pdf, sqrt
from derive.algebra.integrals.nodes import free_times, integral, parts_of, put
from derive.algebra.polynomials import Ratio, is_held
from derive.errors import Refusal

_SLOPES: dict[str, Callable[[Expr], Expr]] = {
    "exp": exp,
    "log": lambda x: 1 / x,
    "sin": lambda x: call("cos", x),
    "cos": lambda x: -call("sin", x),
    "erf": lambda x: 2 * exp(-(x**2)) / sqrt(PI),
    "erfc": lambda x: -2 * exp(-(x**2)) / sqrt(PI),
    "Gamma": lambda x: call("Gamma", x) * call("digamma", x),
    "abs": lambda x: call("abs", x) / x,
}
_OF_INTEGRALS = ("Integral", "pdf", "sf", "min", "max", "Heaviside", "lowergamma", "uppergamma")


def differentiate(expr: Expr, variable: Expr) -> Expr:
    """The derivative with respect to a symbol."""

    of_terms: dict[Expr, list[Expr]] = {}

    def visit(current: Expr, slopes: list[Expr]) -> Expr:
        if current is variable:
            return ONE
        if current is INFINITY:
            raise Refusal("an infinite mean has no derivative")
        if is_held(current):
            return _of_ratio(current.content, variable)
        if slopes.count(ZERO) == len(slopes):
            return ZERO
        args = current.args
        match current:
            case Add():
                of_terms[current] = slopes
                return add(*slopes)
            case Mul():
                varying = [i for i, slope in enumerate(slopes) if slope is not ZERO]
                return add(*[mul(*args[:i], slopes[i], *args[i + 1 :]) for i in varying])
            case Div() if args[1] in of_terms and args[0] in args[1].args:
                # A share a/(a + b) that is nearly 1 would lose every digit by the usual rule.
                at = args[1].args.index(args[0])
                rest, slope = (
                    add(*terms[:at], *terms[at + 1 :]) for terms in (args[1].args, of_terms[args[1]])
                )
                return (slopes[0] * (rest / args[1]) - current * slope) / args[1]
            case Div():
                return (slopes[0] - current * slopes[1]) / args[1]
            case Pow():
                base, exponent = args
                by_exponent = ZERO if slopes[1] is ZERO else current * call("log", base) * slopes[1]
                return exponent * base ** (exponent - 1) * slopes[0] + by_exponent
            case Named():
                return slopes[0]
            case Clock():
                return ONE  # marks a clock that depends on the variable
        assert isinstance(current, Call)
        return _of_call(current, slopes, variable)

    return fold([expr], visit)[0]


def _of_ratio(ratio: Ratio, variable: Expr) -> Expr:
    ring, held = ratio.ring, ratio.ring.held
    slopes = {i: differentiate(generator, variable) for i, generator in enumerate(ring.generators)}
    top, bottom = (
        add(*(held(part.derivative(i)) * slope for i, slope in slopes.items() if slope is not ZERO))
        for part in (ratio.numerator, ratio.denominator)
    )
    return (top - ratio.held() * bottom) / held(ratio.denominator)


def _of_call(current: Call, slopes: list[Expr], variable: Expr) -> Expr:
    name, args = current.function, current.args
    if name in _SLOPES:
        return _SLOPES[name](args[0]) * slopes[0]
    if name == "rootsum":
        polynomial, term = args
        root_slope = -slopes[0] / differentiate(polynomial, ROOT)
        return call(name, polynomial, slopes[1] + differentiate(term, ROOT) * root_slope)
    if name in _OF_INTEGRALS and (found := _within_integrals(current, slopes, variable)):
        return found
    if name not in ("lst", "mean", "passage"):
        raise _no_closed_form("a cycle under a clock" if name == "visiting" else f"{name}(...)", variable)
    clock = args[0]
    stretch = ZERO if slopes[0] is ZERO else _stretch(clock, variable)
    if name == "mean":
        return stretch * current
    if name == "lst":
        x, order = args[1], integer_of(args[2])
        return (slopes[1] + stretch * x) * lst(clock, x, order + 1) + stretch * order * current
    nodes = args[1:]
    by_nodes = (-(slope + stretch * x) * passage(clock, *nodes, x) for x, slope in zip(nodes, slopes[1:]))
    return add(stretch * (len(nodes) - 1) * current, *by_nodes)


def _within_integrals(current: Call, slopes: list[Expr], variable: Expr) -> Expr | None:
    """Of an integral by Leibniz's rule, or of a function in one. None where a jump or a pole moves."""
    name, args = current.function, current.args
    match name:
        case "Integral":
            term, time, low, high = parts_of(current)
            limits = zip((-1, 1), args[2:], slopes[2:])
            moved = (
                sign * put(term, time, limit) * slope for sign, limit, slope in limits if slope is not ZERO
            )
            return add(integral(slopes[0], time, low, high), *moved)
        case "min" | "max":
            way = 1 if name == "max" else -1
            wins = (
                mul(
                    slope,
                    *(heaviside(way * (arg - other), int(i < j)) for j, other in enumerate(args) if j != i),
                )
                for i, (arg, slope) in enumerate(zip(args, slopes))
            )
            return add(*wins)
        case "Heaviside":
            return None if free_times(current) else ZERO
        case "lowergamma" | "uppergamma":
            rise = args[1] ** (args[0] - 1) * exp(-args[1]) * slopes[1]
            return None if slopes[0] is not ZERO else rise if name == "lowergamma" else -rise
    clock, x = args
    assert isinstance(clock, Clock)
    if name == "sf" and slopes[0] is ZERO:
        return -pdf(clock, x) * slopes[1]
    if is_general(clock) or support_of(clock)[1] or (slopes[1] is not ZERO and free_times(x)):
        return None
    return differentiate(written_out(formula_of(name, clock, x)), variable)


def _stretch(clock: Expr, variable: Expr) -> Expr:
    """How fast log T shifts with the variable; any other change of a transform's shape has no closed form."""
    family = family_of(clock)
    if not (family and family.log_scale and family.log_spread) or (
        differentiate(family.log_spread(*clock.args), variable) is not ZERO
    ):
        raise _no_closed_form(f"the transform of clock '{clock}'", variable)
    return differentiate(family.log_scale(*clock.args), variable)


def _no_closed_form(what: str, variable: Expr) -> Refusal:
    cause = f"the derivative of {what} with respect to {variable} has no closed form"
    return Refusal(cause, mend="`derive eval` gives its value.")
