"""Break-even points: the values of one parameter at which a measure meets a target."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from derive.algebra.balls import MissingValues
from derive.algebra.budget import Meter
from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    INFINITY,
    ZERO,
    Expr,
    Op,
    Operand,
    as_expr,
    fold,
    rebuild,
    substitute,
    symbol,
    symbols_in,
)
from derive.algebra.polynomials import Ratio, coefficients_in, is_held, to_ratio
from derive.algebra.real_roots import real_roots
from derive.analyse.dependence import at, freed, in_queries, names_in, through_ties, ties
from derive.analyse.scan import grid, scan
from derive.bounds import limit, limits
from derive.errors import DeriveError, InputError, Refusal
from derive.model.model import StateModel
from derive.model.queries import holds_time
from derive.model.values import settable_name, with_defaults
from derive.result.evaluation import evaluate
from derive.result.tidy import tidy, tidy_within
from derive.solve.symbolic import Solver

Range = tuple[Fraction | float, Fraction | float]

_RANGES: dict[str, Range] = {"positive": (0, math.inf), "probability": (0, 1), "real": (-math.inf, math.inf)}
_FARTHEST = 1e9  # of a scan with no range given
_BUDGET_BEFORE_SCANNING = 30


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
    name = settable_name(model, parameter)
    problem = _Problem(freed(model, name), measure, as_expr(target), name, within)
    if name not in through_ties(problem.model, names_in(model, problem.gap)):
        raise InputError(f"the measure does not depend on {name}")
    if formula := problem.linear_solution():
        return problem.from_formula(formula)
    try:
        problem.require_values()
    except MissingValues as missing:
        if formula := problem.rational_solution():
            return Cutoffs((), "the equation is linear", formula, missing)
        missing.cause += f", and the equation is not linear in {name}"
        raise
    return problem.isolated() or problem.scanned()


def in_parameters(model: StateModel, found: Cutoffs) -> Expr:
    """The formula with the measures in it solved."""
    assert found.formula
    closed = (solver := Solver(model)).lowest(solver.closed(found.formula))
    if solver.over_budget:
        raise solver.over_budget
    return tidy_within(closed)


class _Problem:
    def __init__(
        self, model: StateModel, measure: Expr, target: Expr, name: str, within: Range | None
    ) -> None:
        self.model, self.measure, self.target, self.name = model, measure, target, name
        self.gap = measure - target
        lowest, highest = _RANGES[model.ranges.get(name, "positive")]
        self.low, self.high = (
            (max(within[0], lowest), min(within[1], highest)) if within else (lowest, highest)
        )
        if not self.low < self.high:
            cause = f"the range must run from low to high, inside that of {name}: {lowest:g} to {highest:g}"
            raise InputError(cause)

    def linear_solution(self) -> Expr | None:
        """For a price or a cost: the solution in terms of the other measures, with nothing solved yet."""
        if self.name in through_ties(self.model, in_queries(self.model, self.gap)):
            return None
        x, gap = symbol(self.name), substitute(self.gap, ties(self.model))
        hidden: dict[str, Expr] = {}

        def hide(current: Expr, args: list[Expr]) -> Expr:
            if current.op in (Op.NAMED, Op.LEAF) and self.name not in symbols_in(current):
                hidden[label := f"~{len(hidden)}"] = current  # sorts after the prices
                return symbol(label)
            return args[0] if current.op is Op.NAMED else rebuild(current, args)

        (gap,) = fold([gap], hide)
        try:
            slope = differentiate(gap, x)
        except Refusal:
            return None
        if self.name in symbols_in(slope) or slope is ZERO:
            return None
        return substitute(tidy(to_ratio(-substitute(gap, {self.name: ZERO}) / slope)), hidden)

    def from_formula(self, formula: Expr) -> Cutoffs:
        method = f"the measure is linear in {self.name}"
        try:
            if self._is_flat():
                if self._difference(self._inside()) == 0:
                    raise self._everywhere()
                return Cutoffs((), f"the measure does not move with {self.name} at these values")
            (value,) = evaluate(self.model, [formula])
        except MissingValues as missing:
            return Cutoffs((), method, formula, missing)
        root = float(value)
        return Cutoffs((root,) if float(self.low) <= root <= float(self.high) else (), method, formula)

    def _is_flat(self) -> bool:
        ends = [substitute(substitute(self.gap, ties(self.model)), {self.name: x}) for x in (0, 1)]
        if any(value.is_infinite for value in evaluate(self.model, ends)):
            return True
        return bool(evaluate(self.model, [ends[1] - ends[0]])[0].ball.is_zero())

    def require_values(self) -> None:
        try:
            self._difference(self._inside())
        except MissingValues:
            raise
        except DeriveError:  # this one point may be outside what the model allows
            return

    def rational_solution(self) -> Expr | None:
        """The solution in the parameters that have no value, if the numerator is linear."""
        ratio, x = self._ratio(self.model), symbol(self.name)
        if ratio is None or x not in ratio.ring.index:
            return None
        if self.name in symbols_in(*(other for other in ratio.ring.generators if other is not x)):
            return None
        parts = coefficients_in(ratio.numerator, ratio.ring.index[x])
        if len(parts) != 2:
            return None
        return tidy_within(Ratio.reduced(ratio.ring, -parts[0], parts[1], Meter()).held())

    def isolated(self) -> Cutoffs | None:
        with limits(budget=min(limit("budget"), _BUDGET_BEFORE_SCANNING)):
            ratio = self._ratio(with_defaults(self.model))
        if ratio is None:
            return None
        if ratio.numerator.is_zero():
            raise self._everywhere()
        ring, x = ratio.ring, symbol(self.name)
        used = {g for g, degree in zip(ring.generators, ratio.numerator.degrees()) if degree > 0}
        if used - {x}:
            return None
        roots = real_roots(ratio.numerator, ring.index[x]) if used else []
        found = [float(r) for r, exact in roots if self.low <= r <= self.high and self._holds_at(r, exact)]
        return Cutoffs(tuple(found), f"every root from {self._span(self.low, self.high)}, isolated exactly")

    def scanned(self) -> Cutoffs:
        low = float(self.low) if self.low > -math.inf else min(-_FARTHEST, float(self.high) * 1e3)
        high = float(self.high) if self.high < math.inf else max(_FARTHEST, low * 1e3)
        errors: list[DeriveError] = []

        @cache
        def function(x: float) -> float:
            try:
                return self._difference(Fraction(repr(x)))
            except DeriveError as error:
                errors.append(error)
                return math.nan

        roots, seen = scan(function, grid(low, high))
        if not seen:
            raise errors[len(errors) // 2]
        if not any(map(function, seen)):
            raise self._everywhere()
        method = (
            f"a scan of {len(seen)} points from {self._span(seen[0], seen[-1])}; it can miss narrow features"
        )
        refusals = [error for error in errors if isinstance(error, Refusal)]
        skipped = f"; some points have no value: {refusals[0].cause}" if len(refusals) > 1 else ""
        return Cutoffs(tuple(roots), method + skipped, is_complete=False)

    def _ratio(self, model: StateModel) -> Ratio | None:
        if holds_time(self.gap):
            return None
        solver = Solver(model)
        try:
            closed = solver.closed(self.gap)
            closed = closed if closed is INFINITY else solver.lowest(closed)
        except Refusal:  # numbers may still be had, and if not, the scan says why
            return None
        return to_ratio(closed) if is_held(closed) or closed.op is Op.NUMBER else None

    def _holds_at(self, root: Fraction, exact: bool) -> bool:
        """The formula does not hold where a rate is negative, or where one vanishes and cuts the graph."""
        try:
            here = self._difference(root)
        except DeriveError:
            return False
        return here == 0 if exact else math.isfinite(here)

    def _is_met_at(self, x: Fraction) -> bool:
        """At the end of a scan, a measure may have come within rounding of a limit that it never meets."""
        try:
            return bool(evaluate(at(self.model, {self.name: x}), [self.gap])[0].ball.is_zero())
        except DeriveError:
            return False

    def _difference(self, x: Fraction) -> float:
        value, target = evaluate(at(self.model, {self.name: x}), [self.measure, self.target])
        if value.is_infinite or target.is_infinite:
            return math.inf if value.is_infinite else -math.inf
        difference = value.ball - target.ball
        return 0.0 if difference.contains(0) else max(-1e300, min(float(difference), 1e300))

    def _inside(self) -> Fraction:
        low = Fraction(max(self.low, min(0, self.high - 1)))
        return low + Fraction(min(self.high - low, 1)) * Fraction(3, 7)

    def _everywhere(self) -> Refusal:
        return Refusal(f"the measure equals the target for every value of {self.name}")

    @staticmethod
    def _span(low: Fraction | float, high: Fraction | float) -> str:
        return f"{float(low):g} to {float(high):g}"
