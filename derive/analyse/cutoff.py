"""Break-even points: the values of one parameter at which a measure meets a target.

Four methods, from the most exact: a measure that is linear in a price is solved for it; the roots of a
rational measure are isolated exactly; a measure that moves one way in time is bracketed; any other is
scanned.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from derive.algebra.balls import Ball, MissingValues
from derive.algebra.budget import Meter
from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    ZERO,
    Add,
    Div,
    Expr,
    Leaf,
    Mul,
    Named,
    Operand,
    as_expr,
    depending_on,
    fold,
    rebuild,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.integrals.effort import counted
from derive.algebra.polynomials import Ratio, coefficients_in, to_ratio
from derive.algebra.real_roots import real_roots
from derive.analyse.equation import Equation, Range
from derive.analyse.scan import crossing, finite_range, grid, scan
from derive.analyse.whole_steps import first_steps_past, scanned_steps
from derive.engines.context import Context
from derive.engines.planner import Planner
from derive.errors import InputError, Refusal
from derive.model.dependence import in_dynamics, in_queries, names_in, ties
from derive.model.model import StateModel
from derive.model.queries import AtTime, is_never_negative, names_in_times, sole_query
from derive.model.rates import has_competing_clocks
from derive.model.values import settable_name
from derive.present.tidy import tidy, tidy_within
from derive.solving.evaluation import evaluate

_DECADES_OF_TIME = 19  # past any time that a model in sensible units has
_THINNING = 4  # of a scan over competing clocks, whose values take ten times as long or more
_BUDGET_BEFORE_SCANNING = 30  # a judgement: a tenth of the usual, since a scan is there to fall back on


@dataclass(frozen=True)
class Cutoffs:
    values: tuple[float, ...]  # in order; empty too when `missing` is set
    method: str  # how they were found, in words
    formula: Expr | None = None  # the one solution of a linear equation, as a measure
    missing: MissingValues | None = None  # why the formula has no value
    is_complete: bool = True  # false after a scan


def cutoffs(
    model: StateModel, measure: Expr, parameter: str, target: Operand = 0, within: Range | None = None
) -> Cutoffs:
    """The other parameters keep their values or defaults. `within` narrows the parameter's declared range."""
    equation = Equation(model, measure, as_expr(target), settable_name(model, parameter), within)
    if model.is_discrete and equation.is_in(names_in_times(equation.gap)):
        return _in_steps(equation)
    if found := _linear(equation):
        return found
    if missing := equation.missing_values():
        if formula := _linear_numerator(equation):
            return Cutoffs((), "the equation is linear", formula, missing)
        missing.cause += f", and the equation is not linear in {equation.name}"
        raise missing
    return _isolated(equation) or _bracketed(equation) or _scanned(equation)


def in_parameters(model: StateModel, found: Cutoffs) -> Expr:
    """The formula with the measures in it solved."""
    assert found.formula
    closed = (planner := Planner(model)).lowest(planner.closed(found.formula))
    if planner.too_costly:
        raise planner.too_costly.error
    return tidy_within(closed)


def _linear(equation: Equation) -> Cutoffs | None:
    """For a price or a cost: the solution in terms of the other measures."""
    model, name = equation.model, equation.name
    if equation.is_in(in_queries(model, equation.gap)):
        return None
    hidden: dict[str, Expr] = {}

    def hide(current: Expr, args: list[Expr]) -> Expr:
        if isinstance(current, Named | Leaf) and name not in symbols_in(current):
            hidden[label := f"~{len(hidden)}"] = current  # sorts after the prices
            return symbol(label)
        return args[0] if isinstance(current, Named) else rebuild(current, args)

    (gap,) = fold([substitute(equation.gap, ties(model))], hide)
    if not _is_linear(gap, symbol(name)):
        return None
    if to_ratio(slope := differentiate(gap, symbol(name))).numerator.is_zero():
        return None
    formula = substitute(tidy(to_ratio(-substitute(gap, {name: ZERO}) / slope)), hidden)
    method = f"the measure is linear in {name}"
    if missing := equation.missing_values():
        return Cutoffs((), method, formula, missing)
    if math.isinf(equation.somewhere()) or evaluate(model, [substitute(slope, hidden)])[0].ball.is_zero():
        if equation.somewhere() == 0:
            raise equation.always_met()
        return Cutoffs((), f"the measure does not move with {name} at these values")
    root = _double(evaluate(model, [formula])[0].ball)
    return Cutoffs((root,) if float(equation.low) <= root <= float(equation.high) else (), method, formula)


def _is_linear(expr: Expr, x: Expr) -> bool:
    """Whether, as it is written, x is only added, or multiplied or divided by what is free of x."""
    varying = depending_on(x, walk([expr]))
    return expr in varying and all(
        isinstance(part, Add)
        or (isinstance(part, Mul) and sum(arg in varying for arg in part.args) == 1)
        or (isinstance(part, Div) and part.args[1] not in varying)
        for part in varying - {x}
    )


def _linear_numerator(equation: Equation) -> Expr | None:
    """The solution in the parameters that have no value."""
    ratio, x = equation.ratio(defaults=False), symbol(equation.name)
    if ratio is None or x not in ratio.ring.index:
        return None
    parts = coefficients_in(ratio.numerator, ratio.ring.index[x])
    if len(parts) != 2 or equation.name in symbols_in(
        *(other for other in ratio.ring.generators if other is not x)
    ):
        return None
    return tidy_within(Ratio.reduced(ratio.ring, -parts[0], parts[1], Meter()).held())


def _isolated(equation: Equation) -> Cutoffs | None:
    ratio = equation.ratio(defaults=True, context=Context().within(_BUDGET_BEFORE_SCANNING))
    if ratio is None:
        return None
    if ratio.numerator.is_zero():
        raise equation.always_met()
    ring, x, low, high = ratio.ring, symbol(equation.name), equation.low, equation.high
    used = {g for g, degree in zip(ring.generators, ratio.numerator.degrees()) if degree > 0}
    if used - {x}:
        return None
    roots = real_roots(ratio.numerator, ring.index[x], low < 0) if used else []
    found = [_double(root) for root, exact in roots if low <= root <= high and equation.has_root(root, exact)]
    return Cutoffs(tuple(found), f"every root from {float(low):g} to {float(high):g}, isolated exactly")


def _bracketed(equation: Equation) -> Cutoffs | None:
    """A measure that moves one way in time crosses once, which spares a scan its many costly values."""
    if not _is_monotone(equation) or equation.is_in(_elsewhere(equation)):
        return None
    function, start = equation.sample, float(equation.low)
    for end in (min(10.0**k, float(equation.high)) for k in range(_DECADES_OF_TIME) if 10**k > equation.low):
        if math.isnan(product := function(start) * function(end)):
            break
        if product < 0 and (roots := crossing(function, start, end)):
            return Cutoffs(tuple(roots), f"the measure moves one way in {equation.name}")
        start = end
    return None


def _is_monotone(equation: Equation) -> bool:
    """Whether the measure is a chance of having stopped or not by that time, or a time or count up to it."""
    query = sole_query(equation.measure)
    if not (isinstance(query, AtTime) and query.time is symbol(equation.name)):
        return False
    states = dict(query.reward.states).keys()
    is_one_way = states <= query.stop or len(states | query.stop) == len(equation.model.states)
    return is_never_negative(equation.measure) and (query.accumulated or is_one_way)


def _scanned(equation: Equation) -> Cutoffs:
    low, high = finite_range(equation.low, equation.high)
    function, errors = equation.sample, equation.failures
    thinning = _THINNING if has_competing_clocks(equation.model) else 1
    with counted("A narrow --range takes fewer values."):
        roots, seen = scan(function, grid(low, high, thinning), thinning)
    if not seen:
        raise errors[len(errors) // 2]
    if not any(map(function, seen)):
        raise equation.always_met()
    method = f"a scan of {len(seen)} points from {seen[0]:g} to {seen[-1]:g}; it can miss narrow features"
    if len(refusals := [error for error in errors if isinstance(error, Refusal)]) > 1:
        method += f"; some points have no value: {refusals[0].cause}"
    return Cutoffs(
        tuple(x for x in roots if low < x < high or equation.is_met_at(x)), method, is_complete=False
    )


def _in_steps(equation: Equation) -> Cutoffs:
    """For a number of steps in discrete time."""
    if not (steps := scanned_steps(*finite_range(equation.low, equation.high))):
        raise InputError(f"the range of {equation.name} holds no whole number of steps")
    found = first_steps_past(lambda step: equation.difference(Fraction(step)), steps)
    method = "the first whole step at or past the target"
    is_complete = len(found) == 1 and _is_monotone(equation) and not equation.is_in(_elsewhere(equation))
    if not is_complete:
        method += f", from a scan of {len(steps)} steps from {steps[0]} to {steps[-1]:g}"
    return Cutoffs(tuple(map(float, found)), method, is_complete=is_complete)


def _elsewhere(equation: Equation) -> set[str]:
    return in_dynamics(equation.model) | names_in(equation.model, equation.target)


def _double(root: Fraction | Ball) -> float:
    if root != 0 and not 1e-307 < abs(root) < 1e308:
        raise Refusal(
            "a root lies beyond the range of doubles", mend="Measure time or money in another unit."
        )
    return float(root)
