"""An integral laid out for quadrature, by derive itself and by generated code alike.

The range is cut wherever the term has a jump, a corner, a pole or a narrow peak, so that all of these lie at
the ends of pieces. A point is then ANCHOR + OFFSET, with ANCHOR the nearer end. An age such as u - v is
computed as (u - ANCHOR) - OFFSET, and so keeps its digits where a density is infinite.
"""

from collections.abc import Callable
from itertools import combinations, product

from derive.algebra.densities import formula_of, support_of
from derive.algebra.distributions import family_of
from derive.algebra.expression import (
    ONE,
    ZERO,
    Clock,
    Div,
    Expr,
    Mul,
    Number,
    Pow,
    add,
    fold,
    rebuild,
    symbol,
    walk,
)
from derive.algebra.functions import call, exp, heaviside, is_call
from derive.algebra.integrals.nodes import (
    complemented,
    duration_of,
    free_times,
    is_integral,
    normal,
    parts_of,
    root_of,
    varies,
)
from derive.errors import Refusal
from derive.records import record

ANCHOR, OFFSET = symbol("#anchor"), symbol("#offset")  # no user's name can hold '#'

NARROW = 1 / 16  # a squared coefficient of variation below which a rule might step over the peak
IsBroad = Callable[[Clock], bool]


@record()
class Layout:
    """`term` holds inner integrals as they are, and these functions besides the usual ones:

    positive(x)             x, or the least positive number if that is greater
    convolved(t, x0, ...)   the convolution of the functions exp(-xt)
    gamma_p, gamma_q, lgamma, expm1
    """

    term: Expr
    variable: Expr
    low: Expr
    high: Expr | None
    cuts: tuple[Expr, ...]
    scale: Expr  # about how far the term reaches, which only affects the speed


def layout_of(integral: Expr, is_broad: IsBroad) -> Layout:
    """`is_broad` says which clocks are known to have no narrow peak."""
    term, variable, low, high = parts_of(integral)
    cuts = [cut for cut in cuts_of(term, variable, is_broad) if cut not in (low, high)]
    return Layout(_lowered(term, variable), variable, low, high, tuple(cuts), scale_of(term, variable))


def cuts_of(expr: Expr, variable: Expr, is_broad: IsBroad) -> list[Expr]:
    """The values of the variable at which the expression may not be smooth."""
    lines = (root_of(form, variable) for form in _edges(expr, is_broad))
    return list(dict.fromkeys(line[1] for line in lines if line))


def scale_of(term: Expr, variable: Expr) -> Expr:
    nodes = [node for node in walk([term], is_integral) if varies(node, variable)]
    clocks = dict.fromkeys(node.args[0] for node in nodes if is_call(node, "pdf", "sf"))
    return 1 / add(*(1 / _mean(of) for of in clocks)) if clocks else ONE


def _mean(of: Expr) -> Expr:
    if not (family := family_of(of)):
        raise Refusal(
            f"the integrals of clock '{of}' need its distribution", mend=f'Give one with --clock "{of}=...".'
        )
    return family.moment(1, *of.args)


def _edges(expr: Expr, is_broad: IsBroad) -> list[Expr]:
    """Forms in the free variables at whose zeros the expression may not be smooth."""
    forms: list[Expr] = []
    for node in filter(free_times, walk([expr], is_integral)):
        if is_integral(node):
            term, variable, low, high = parts_of(node)
            limits = [variable - limit for limit in (low, high) if limit]
            inner = _edges(add(term, *limits), is_broad) + [b for form in limits for b in _branches(form)]
            roots = dict.fromkeys(line[1] for form in inner if (line := root_of(form, variable)))
            forms += [form for form in inner if not varies(form, variable)]
            forms += [a - b for a, b in combinations(roots, 2)]
        elif is_call(node, "pdf", "sf"):
            forms += [node.args[1] - mark for mark in _marks(node.args[0], is_broad)]
        elif is_call(node, "min", "max"):
            forms += [a - b for a, b in combinations(node.args, 2)]
        elif is_call(node, "Heaviside", "abs"):
            forms.append(node.args[0])
    branches = dict.fromkeys(normal(branch) for form in forms for branch in _branches(form))
    return list(filter(free_times, branches))


def _marks(of: Expr, is_broad: IsBroad) -> list[Expr]:
    assert isinstance(of, Clock)
    if of.family == "mixture":
        return [mark for part in of.args[1:] for mark in _marks(part, is_broad)]
    low, high = support_of(of)
    return [ZERO, low, high] if high else [ZERO] if is_broad(of) else [ZERO, _mean(of)]


def _branches(form: Expr) -> list[Expr]:
    """The form with each argument of every min and max in turn."""

    def visit(current: Expr, options: list[list[Expr]]) -> list[Expr]:
        if options and is_call(current, "min", "max"):
            return [option for some in options for option in some]
        return [rebuild(current, args) for args in product(*options)] if options else [current]

    return fold([form], visit, lambda current: not free_times(current) or is_integral(current))[0]


def _lowered(term: Expr, variable: Expr) -> Expr:
    def age(form: Expr) -> Expr:
        if not (line := root_of(form, variable)):
            return form
        slope, root = line
        return slope * add(add(ANCHOR, -root), OFFSET)

    def visit(current: Expr, args: list[Expr]) -> Expr:
        if is_integral(current) or not free_times(current):
            return current
        if part := complemented(current):
            return formula_of("cdf", part.args[0], call("positive", age(part.args[1])))
        if is_call(current, "sf"):
            return formula_of("sf", current.args[0], call("positive", age(current.args[1])))
        if is_call(current, "pdf"):
            x = age(current.args[1])
            return heaviside(x) * _without_overflow(formula_of("pdf", current.args[0], call("positive", x)))
        if duration := duration_of(current):
            return call("convolved", call("positive", age(duration)), *current.args[1:])
        if is_call(current, "exp") and isinstance(current.args[0], Mul):
            return exp(rebuild(current.args[0], [age(factor) for factor in current.args[0].args]))
        return rebuild(current, args) if args else current

    def is_whole(current: Expr) -> bool:
        return is_integral(current) or is_call(current, "time") or not free_times(current)

    return fold([term], visit, is_whole)[0]


def _without_overflow(density: Expr) -> Expr:
    """A product such as x^k exp(-x) as one exponential, since in doubles it may be infinity times 0."""

    def log(part: Expr) -> Expr:
        match part, *part.args:
            case Mul(), *factors if not (isinstance(factors[0], Number) and factors[0].value < 0):
                return add(*map(log, factors))
            case Div(), top, bottom:
                return log(top) - log(bottom)
            case Pow(), base, exponent:
                return exponent * call("log", base)
            case _, argument if is_call(part, "exp", "Gamma"):
                return argument if is_call(part, "exp") else call("lgamma", argument)
        return call("log", part)

    if isinstance(density, Mul | Div) and any(is_call(node, "exp") for node in walk([density])):
        return exp(log(density))
    return density
