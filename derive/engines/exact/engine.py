"""The exact engine. Each answer is N/D in lowest terms, as a held ratio (see `Ratio.held`)."""

from collections.abc import Sequence
from functools import cached_property

from derive.algebra.budget import OverBudget
from derive.algebra.expression import ZERO, Expr
from derive.algebra.polynomials import Ratio, coefficients_in, to_ratio
from derive.algebra.transforms import spell_out
from derive.chain.chains import Chain
from derive.chain.cycles import CyclicClock
from derive.chain.embedded import embed
from derive.chain.phases import expand_phases
from derive.engines.engine import DISCOUNT, Basic, Engine, Moment, Transform
from derive.engines.exact.portfolio import exact_ratios
from derive.engines.recorded import Recorded
from derive.engines.reduction import Reduction
from derive.engines.transient import from_transform, no_closed_form
from derive.errors import Refusal
from derive.model.queries import AtTime, LongRun, Reach, Total

# Expanding would treat a root as one more variable, so nothing would cancel and the result would be huge.
_HAS_ROOTS = "a clock runs over a cycle with irrational eigenvalues, so there is no N/D"


class Exact(Engine):
    name = "exact"
    kinds = (LongRun, Total, Reach, Transform, Moment, AtTime)
    counts_steps = True

    @cached_property
    def reduction(self) -> Reduction:
        return Reduction(self.model, self._ratios)

    def solve(self, queries: Sequence[Basic]) -> list[Expr]:
        match queries[0]:
            case AtTime() as query:
                return [self._at_time(query)]
            case Moment() as query:
                return [to_ratio(self._moment(query), self.context.meter()).held()]
        return self.reduction.solve(queries)

    def _ratios(self, chain: Chain) -> list[Expr]:
        if chain.has_roots:
            raise Refusal(_HAS_ROOTS)
        return [ratio.held() for ratio in exact_ratios(chain, self.context.meter())]

    def _at_time(self, query: AtTime) -> Expr:
        # Only in phases does a clock have a transform that is rational in s.
        in_phases = Reduction(
            self.model, self._ratios, lambda process, rate, _: embed(expand_phases(process, every=True), rate)
        )
        try:
            if in_phases.embedded(query.stop, DISCOUNT).has_roots:
                raise no_closed_form(self.model, query, Refusal(_HAS_ROOTS))
            (transform,) = in_phases.solve([Transform(query.reward, query.stop)])
            return from_transform(transform, self.model, query, self.context)
        except (OverBudget, CyclicClock) as error:
            raise no_closed_form(self.model, query, error) from None

    def _moment(self, query: Moment) -> Expr:
        embedded = self.reduction.discounted_while_transient(query.stop, DISCOUNT)
        if embedded.has_roots:
            raise Refusal(_HAS_ROOTS)
        if embedded.process.clocks():
            # In lowest terms (1 - g*(s))/s would be 0/0 at s = 0. The recorded form has no such quotient.
            return spell_out(Recorded(self.model, self.context).solve([query])[0])
        transform = self.reduction.until_absorbed(embedded, query.reward)
        return -_slope_at_zero(to_ratio(transform, self.context.meter()))


def _slope_at_zero(ratio: Ratio) -> Expr:
    if DISCOUNT not in ratio.ring.index:
        return ZERO
    top, bottom = (
        [*(ratio.ring.held(p) for p in coefficients_in(part, ratio.ring.index[DISCOUNT])), ZERO, ZERO]
        for part in (ratio.numerator, ratio.denominator)
    )
    return (top[1] - top[0] / bottom[0] * bottom[1]) / bottom[0]
