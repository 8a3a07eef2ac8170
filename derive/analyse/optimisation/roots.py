"""The optimum in one parameter, where the measure and the constraints are ratios of polynomials in it.

It lies at a root of the derivative, at a root of a constraint or at an end of the range. All those are
isolated exactly, so the best of them is the optimum.
"""

import math
from fractions import Fraction
from itertools import pairwise

from derive.algebra.expression import Expr, Undefined, symbol
from derive.algebra.polynomials import Polynomial, integer_coefficients
from derive.algebra.real_roots import real_roots
from derive.analyse.equation import lowest_ratio
from derive.analyse.optimisation.problem import Constraint, Found, Problem
from derive.engines.context import Context
from derive.engines.planner import Planner
from derive.engines.routes import EXPANDED
from derive.errors import InputError, Refusal
from derive.model.declarations import short
from derive.model.values import with_defaults

_BUDGET = 10  # a judgement: a search is there to fall back on, and takes about as long as this much

Extended = Fraction | float  # a float is infinite


class NotRational(Exception):
    """This method does not settle the problem."""


class _Curve:
    """A ratio of polynomials in one variable."""

    def __init__(self, top: Polynomial, bottom: Polynomial) -> None:
        self.top, self.bottom = top, bottom

    def derivative(self) -> "_Curve":
        return _Curve(
            self.top.derivative(0) * self.bottom - self.top * self.bottom.derivative(0), self.bottom**2
        )

    def at(self, x: Extended) -> Extended:
        """The value; at an infinite x, the limit."""
        top, bottom = (integer_coefficients(part, 0) or [0] for part in (self.top, self.bottom))
        if isinstance(x, Fraction):
            return _horner(top, x) / _horner(bottom, x)
        leading, excess = Fraction(top[-1], bottom[-1]), len(top) - len(bottom)
        if excess <= 0:
            return leading if excess == 0 else Fraction(0)
        return math.inf if (leading > 0) == (x > 0 or excess % 2 == 0) else -math.inf


def _horner(coefficients: list[int], x: Fraction) -> Fraction:
    value = Fraction(0)
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


def by_roots(problem: Problem) -> Found | None:
    """None if no point is feasible. Raises NotRational, or a Refusal if a best value is never reached."""
    ((name, low, high),) = problem.variables
    planner = Planner(with_defaults(problem.model), EXPANDED, Context().within(_BUDGET))
    goal = _curve(planner, problem.objective, name)
    slacks = {c: _curve(planner, problem.slack(c), name) for c in problem.conditions}
    ends: list[Extended] = [end if math.isinf(end) else Fraction(end) for end in (low, high)]

    def within(polynomial: Polynomial) -> set[Extended]:
        roots = [] if polynomial.is_constant() else real_roots(polynomial, 0, low < 0)
        return {x for x, _ in roots if low <= x <= high}

    poles, slope = within(goal.bottom), goal.derivative()
    gaps = {x for curve in slacks.values() for x in within(curve.bottom)}
    zeros = {constraint: within(curve.top) for constraint, curve in slacks.items()}
    marks = set(ends).union(gaps, poles, within(slope.top), *zeros.values())

    def holds(constraint: Constraint, x: Fraction) -> bool:
        slack = 0 if x in zeros[constraint] else slacks[constraint].at(x)
        return "=" in constraint.sign if slack == 0 else slack > 0 and constraint.sign != "="

    # Between two marks the measure moves one way and each constraint keeps its truth.
    values: dict[Extended, Extended] = {}
    level: dict[Extended, Fraction] = {}
    for a, b in pairwise(sorted(marks)):
        if all(holds(constraint, _between(a, b)) for constraint in slacks):
            rise = slope.at(_between(a, b))
            for end, side in ((a, -1), (b, 1)):
                value = (math.inf if side * rise > 0 else -math.inf) if end in poles else goal.at(end)
                values[end] = max(value, values.get(end, value), key=lambda v: problem.direction * v)
            level |= {} if rise else dict.fromkeys((a, b), _between(a, b))
    points = (x for x in marks if isinstance(x, Fraction) and x not in poles and x not in gaps)
    values |= {x: goal.at(x) for x in points if all(holds(constraint, x) for constraint in slacks)}
    if not values:
        return None
    best = max(sorted(values), key=lambda x: problem.direction * values[x])
    best = level.get(best, best) if math.isinf(best) or best in gaps else best
    if not isinstance(best, Fraction) or best in poles or best in gaps:
        raise _never_reached(problem, name, best, values[best])
    try:
        reading = problem.reading({name: best})
    except (InputError, Undefined):
        raise NotRational from None  # as where a clock's argument leaves its range
    if not math.isclose(float(reading.value), goal.at(best), rel_tol=1e-9):
        raise _never_reached(problem, name, best, goal.at(best))  # a rate vanishes and cuts the graph
    active = tuple(constraint for constraint in slacks if best in zeros[constraint])
    return Found({name: best}, reading, active)


def _curve(planner: Planner, measure: Expr, name: str) -> _Curve:
    ratio = lowest_ratio(planner, measure)
    if ratio is None or set(ratio.ring.generators) - {symbol(name)}:
        raise NotRational
    return _Curve(ratio.numerator, ratio.denominator)


def _between(a: Extended, b: Extended) -> Fraction:
    if math.isinf(a) or math.isinf(b):
        return Fraction(0 if a == -b else a + 1 if math.isinf(b) else b - 1)
    return Fraction(a + b) / 2


def _never_reached(problem: Problem, name: str, x: Extended, limit: Extended) -> Refusal:
    where, value = (short(v) if isinstance(v, Fraction) else str(v) for v in (x, limit))
    word = "maximum" if problem.direction > 0 else "minimum"
    cause = f"{problem.measure} has no {word}: it tends to {value} as {name} tends to {where}"
    return Refusal(cause, mend=f"Narrow the range, as in --for {name}=0.1:10, or add a cost or a constraint.")
