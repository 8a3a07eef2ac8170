"""Decides whether two expressions over a model are the same function.

"Equal" comes from exact algebra where the budget allows, else from an identity test with a bound, else from
digits. "Different" comes only from a point where the numeric engine gives two values that are apart.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain, islice, takewhile

from derive.algebra.budget import OverBudget
from derive.algebra.expression import (
    INFINITY,
    Div,
    Expr,
    Number,
    Pow,
    Undefined,
    substitute,
    walk,
    without_names,
)
from derive.algebra.factoring import square_free_factors
from derive.algebra.functions import is_call, is_general
from derive.algebra.identity import CERTAINTY, agree_at_random
from derive.algebra.polynomials import Ratio, is_atom, is_held, to_ratio, to_ratios, unfold
from derive.algebra.transforms import spell_out_all
from derive.engines.context import Context
from derive.engines.outcomes import attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import CLOSED, PROGRAM
from derive.errors import DeriveError, Refusal
from derive.model.model import StateModel
from derive.verification.points import Points
from derive.verification.sampling import Sample, counterexample, meets, plainest, sample, span
from derive.verification.verdict import Verdict

# The numbers of points are judgements, which balance the time of a check against a difference going unseen.
_SIMPLE_POINTS, _GENERIC_POINTS = 16, 12
_ENOUGH_POINTS, _SPARE_POINTS = 6, 24  # usable random points, and further ones to try if too few are
_FIRST_BITS, _BITS, _MOST_BITS = 80, 200, 4000  # at round points, at random ones, and to show a tiny term
_ENOUGH_DIGITS, _ENOUGH_BITS = 30, 100  # of agreement, and below the smallest term
_SMALL_SHARE = 20  # the part of the limits that goes to work which cannot change the verdict
_LONG_CLAIM = 5000  # nodes; whoever printed a claim this long could expand the measure
_MOST_DIVISIONS = 100  # a claim with more is a nested form, which is unlikely to expand


@lru_cache(maxsize=32)
def _planners(model: StateModel, context: Context) -> tuple[Planner, Planner]:
    """Kept, so that the claims about one model share its eliminations."""
    return Planner(model, CLOSED, context), Planner(model, PROGRAM, context)


class Comparison:
    """`positive` are conditions: only points at which these are above 0 are tried."""

    round_points = _SIMPLE_POINTS

    def __init__(
        self, model: StateModel, claimed: Expr, derived: Expr, positive: Sequence[Expr] = ()
    ) -> None:
        self.model, self.derived, self.positive = model, derived, positive
        self.claimed = _without_removable_zero(model, claimed)
        self.points = Points(model, claimed, derived, *positive)
        self.samples: list[Sample] = []
        self._trouble: DeriveError | None = None
        self._pending = self._sampled()
        self.samples += islice(self._pending, 1)
        is_short = len(walk([claimed])) < _LONG_CLAIM  # a long claim suggests that expanding will succeed
        share = _SMALL_SHARE if is_short and any(first.differs for first in self.samples) else 1
        user = Context()
        self.context = user.within(user.budget // share, user.operations // share)
        self.solver, self._program = _planners(model, self.context)

    @cached_property
    def programs(self) -> list[Expr] | None:
        """Both sides as nested forms, which need no expanding."""
        return value_or_none(attempt(self._program.answer, [self.claimed, self.derived]))

    @cached_property
    def _spelled_programs(self) -> list[Expr] | None:
        return value_or_none(attempt(spell_out_all, self.programs)) if self.programs else None

    @cached_property
    def _agree_at_random(self) -> bool | None:
        return agree_at_random(*self._spelled_programs) if self._spelled_programs else None

    @cached_property
    def ratios(self) -> list[Ratio] | None:
        """Both sides in lowest terms over one ring, if they are finite and the budget allows."""
        return value_or_none(attempt(self._expanded))

    def _expanded(self) -> list[Ratio] | None:
        is_nested = sum(isinstance(current, Div) for current in walk([self.claimed])) > _MOST_DIVISIONS
        for_claim = self.context.within(self.context.budget // (_SMALL_SHARE if is_nested else 1))
        # The claim first: if it is too large to expand, the model need not be solved.
        claimed = to_ratio(closed := self.solver.closed(self.claimed), for_claim.meter())
        derived = self.solver.closed(self.derived)
        if self.solver.too_costly and not any(map(is_held, walk([derived]))):
            return None
        is_restated = without_names(closed) is without_names(derived)  # as a profit often is
        ratios = to_ratios([claimed.held(), claimed.held() if is_restated else derived], self.context.meter())
        return None if INFINITY in ratios[0].ring.generators else ratios

    def verdict(self, id: str) -> Verdict:
        if self.ratios and _is_same(*self.ratios):
            return Verdict(id, "equal", "exact", "Both are the same quotient of polynomials in lowest terms.")
        if not (self.ratios or any(first.differs for first in self.samples)):
            if self.programs and self.programs[0] is self.programs[1]:
                return Verdict(id, "equal", "exact", "Both are the same expression.")
            if self._agree_at_random:
                test = "They agree at a random point modulo a random prime"
                reason = f"{test}, which different formulas do with a chance below 2^-{CERTAINTY}."
                return Verdict(id, "equal", "random", reason)
        if found := self._search():
            reason = "The claim has no real value." if found.claimed is None else "They differ at a point."
            method = "exact" if self.ratios and self._surely_differ else "numeric"
            found = plainest(found, self.points, self.claimed, self.derived, self.positive)
            example = counterexample(found, self.points, self.claimed, self.derived)
            return Verdict(id, "different", method, reason, example)
        if doubt := self._doubt():
            if self._holds_for_all_values():
                return Verdict(id, "equal", "exact", "Both are the same before the given values are put in.")
            return Verdict(id, "undecided", "none", doubt)
        return Verdict(id, "equal", "numeric", f"{self._agreement()}. This is not a proof.")

    def _holds_for_all_values(self) -> bool:
        """Given values can hide an identity, and can make a term such as e^(-mu t) too small to check."""
        if not (self.model.fixed and self._precise) or any(one.claimed is None for one in self.samples):
            return False
        if min(one.common_digits for one in self._precise) < _ENOUGH_DIGITS:
            return False
        ratios = Comparison(replace(self.model, fixed={}), self.claimed, self.derived).ratios
        return bool(ratios and _is_same(*ratios))

    def _search(self) -> Sample | None:
        """The simplest point that tells the two apart, or else one of a claim that has a value nowhere."""
        while self.samples and not self.samples[-1].differs:
            if not (following := next(self._pending, None)):
                is_nowhere_defined = all(found.claimed is None for found in self.samples)
                return self.samples[0] if is_nowhere_defined and not self.model.fixed else None
            self.samples.append(following)
        return self.samples[-1] if self.samples else None

    def _sampled(self) -> Iterator[Sample]:
        """The samples at the points where the model has a value, with more digits as they go on."""
        has_choice = bool(self.points.free or self.points.clocks)
        bits = min(_MOST_BITS, _BITS + 2 * _longest_number(self.claimed))
        plan = chain(
            ((given, _FIRST_BITS) for given in self.points.simple(self.round_points if has_choice else 1)),
            ((given, bits) for given in self.points.generic(_GENERIC_POINTS if has_choice else 1)),
            ((given, bits) for given in takewhile(self._needs_more, self.points.generic(_SPARE_POINTS, 1))),
        )
        for given, precision in plan:
            try:
                if meets(point := self.points.model_at(given), self.positive):
                    yield sample(point, self.claimed, self.derived, precision)
            except DeriveError as error:
                self._trouble = self._trouble or error
        if self.samples and self._surely_differ:
            yield sample(self.samples[0].point, self.claimed, self.derived, _MOST_BITS)
        elif self._precise and not self._shows_every_term():
            bits = int(min(_MOST_BITS, _BITS + 2 * self._span))
            with suppress(DeriveError):
                yield sample(self._precise[0].point, self.claimed, self.derived, bits)

    def _needs_more(self, _: object) -> bool:
        """Some points are of no use, as where uniform(a, b) has a > b or a value underflows."""
        return bool(self.points.free) and 0 < len(self._precise) < _ENOUGH_POINTS

    @cached_property
    def _span(self) -> float:
        try:
            return span(self._precise[0].point, self.programs or [self.claimed, self.derived])
        except DeriveError:
            return math.inf

    def _shows_every_term(self) -> bool:
        """Whether the digits that agree at the first random point reach well below its smallest term."""
        digits = max(one.common_digits for one in self._precise if one.point is self._precise[0].point)
        return digits * math.log2(10) >= self._span + _ENOUGH_BITS

    @cached_property
    def _surely_differ(self) -> bool:
        if not self.ratios:
            return self._agree_at_random is False and _is_free(*self._spelled_programs or ())
        if _is_free(*self.ratios[0].ring.generators):
            return True
        try:
            gap = to_ratio(self.ratios[0].held() - self.ratios[1].held())
        except OverBudget:
            return False
        used = [part for part, degree in zip(gap.ring.generators, gap.numerator.degrees()) if degree]
        return _is_free(*(part for part in used if len(gap.numerator) > 1 or not is_call(part, "exp")))

    @property
    def _precise(self) -> list[Sample]:
        finite = (one for one in self.samples if one.claimed is not None and one.derived.is_finite())
        return [one for one in finite if one.bits > _FIRST_BITS and not one.underflows]

    def _agreement(self) -> str:
        digits = min(one.common_digits for one in self._precise)
        count = len({one.point for one in self._precise})
        clocks = ", with several distributions" if self.points.clocks else ""
        return f"They agree to {digits} digits" + (f" at {count} random points{clocks}" if count > 1 else "")

    def _doubt(self) -> str | None:
        """Why agreement at the points does not show equality."""
        if not self.samples and self._trouble:
            return f"No value could be computed: {self._trouble.cause}."
        if any(one.claimed is None for one in self.samples if one.bits > _FIRST_BITS):
            return "The claim has no real value at the given values, or at some of the points tried."
        if self._surely_differ:
            return "The formulas are not the same, but no point was found at which their values differ."
        if len(self._precise) < (_ENOUGH_POINTS if self.points.free or self.points.clocks else 1):
            return "Too few points were found at which both have a finite value."
        if self.points.free and any(map(_has_pieces, walk(self.programs or [self.claimed, self.derived]))):
            return f"{self._agreement()}, but a formula with cases, as in abs or max, may differ elsewhere."
        if min(one.common_digits for one in self._precise) < _ENOUGH_DIGITS:
            return f"{self._agreement()}, which is all that the numerical method gives here."
        if not self._shows_every_term():
            return f"{self._agreement()}, but some terms are too small to show in these digits."
        return None


def _without_removable_zero(model: StateModel, claimed: Expr) -> Expr:
    """A factor that was left uncancelled may vanish at the fixed values."""
    try:
        if model.fixed:
            to_ratio(substitute(claimed, model.fixed))
    except Undefined:
        try:
            return substitute(
                unfold(to_ratio(Planner(replace(model, fixed={})).closed(claimed)).held()), model.fixed
            )
        except Refusal:
            pass
    except OverBudget:
        pass
    return claimed


def _is_same(a: Ratio, b: Ratio) -> bool:
    return bool(a.numerator == b.numerator and a.denominator == b.denominator)


def _is_free(*roots: Expr) -> bool:
    """Whether no identity ties the atoms together, as holds for the transforms of general clocks."""
    return all(
        is_call(atom, "lst", "mean") or is_general(atom)
        for atom in walk([unfold(root) for root in roots])
        if is_atom(atom)
    )


def _has_pieces(current: Expr) -> bool:
    """Whether a node may be one analytic function in one region and another elsewhere."""
    if (isinstance(current, Pow) and is_atom(current)) or is_call(current, "log"):
        try:
            ratio = to_ratio(current.args[0])
        except Refusal:
            return True
        factors = (
            pair for part in (ratio.numerator, ratio.denominator) for pair in square_free_factors(part)[1]
        )
        return any(power > 1 and min(factor.coeffs()) < 0 for factor, power in factors)
    return is_call(current, "abs", "min", "max", "floor", "ceil", "Heaviside")


def _longest_number(expr: Expr) -> int:
    numbers = (current.value for current in walk([expr]) if isinstance(current, Number))
    return max((abs(value.numerator * value.denominator).bit_length() for value in numbers), default=0)
