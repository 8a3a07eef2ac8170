"""Measures in closed form: in lowest terms within the budget, and nested past it."""

from collections.abc import Sequence

from derive.algebra.budget import Meter, OverBudget
from derive.algebra.calculus import differentiate
from derive.algebra.expression import ZERO, Expr, symbol, walk, without_names
from derive.algebra.inverse_laplace import inverse_laplace
from derive.algebra.polynomials import to_ratio, unfold
from derive.algebra.transforms import spell_out, spell_out_all
from derive.errors import LimitExceeded
from derive.model.model import Reward, StateModel
from derive.model.queries import AtTime, Derivative, States, holds_time
from derive.solve.chains import Chain
from derive.solve.exact.portfolio import exact_ratios
from derive.solve.program import DISCOUNT, Program, recorded_ratios, unfixed
from derive.solve.reduction import Reduction
from derive.solve.transient import markov_process


class Solver(Reduction):
    """Answers are held ratios (see `Ratio.held`), or nested expressions where expanding is past the budget."""

    def __init__(self, model: StateModel) -> None:
        super().__init__(model)
        self.over_budget: OverBudget | None = None
        self._recorded: set[Expr] = set()  # not worth a second try at expanding

    def closed(self, measure: Expr) -> Expr:
        """The measure with every query answered. Names of measures stay, as NAMED nodes."""
        return self.closed_all([measure])[0]

    def closed_all(self, measures: Sequence[Expr]) -> list[Expr]:
        return [spell_out(answer) for answer in self.answer(measures)]

    def lowest(self, expr: Expr) -> Expr:
        """The expression as one held ratio, if the budget allows."""
        expr = spell_out(expr)
        if not self._recorded.isdisjoint(walk([expr])):
            return expr
        try:
            return to_ratio(expr).held()
        except OverBudget as error:
            self.over_budget = error
            return expr

    def ratios(self, chain: Chain) -> list[Expr]:
        try:
            return [ratio.held() for ratio in exact_ratios(chain, Meter())]
        except OverBudget as error:
            self.over_budget = error
            recorded = recorded_ratios(chain)
            self._recorded.update(spell_out_all(recorded))
            return recorded

    def at_time(self, query: AtTime) -> Expr:
        markov_process(self.model, query.stop)
        time, solver = self.time_of(query), Solver(self.model)
        transform = solver.discounted(query.reward, query.stop, DISCOUNT)
        try:
            if solver.over_budget:
                raise solver.over_budget
            ratio = to_ratio(spell_out(transform / DISCOUNT if query.accumulated else transform))
            return inverse_laplace(ratio, DISCOUNT, time, self.model.ranges)
        except OverBudget as error:
            mend = f"{error.mend} `derive eval` gives its values, and laplace(...) its transform."
            raise LimitExceeded(f"no closed form in t: {error.cause}", mend=mend) from None

    def derivative(self, query: Derivative) -> Expr:
        is_fixed = query.parameter in self.model.fixed
        solver = Solver(unfixed(self.model, query.parameter)) if is_fixed else self
        general = without_names(solver.closed(query.measure))
        if is_fixed and (self.model.clocks or solver.over_budget) and not holds_time(query.measure):
            # The recorded form has no removable singularity where the value makes two rates equal.
            return self.lowest(Program(self.model).derivative(query))
        slope = differentiate(general, symbol(query.parameter))
        if is_fixed:
            slope = self.fixed(unfold(slope))
        return (
            slope if solver.over_budget or holds_time(query.measure) or slope is ZERO else self.lowest(slope)
        )

    def first_moment(self, reward: Reward, stop: States) -> Expr:
        return self.lowest(Program(self.model).first_moment(reward, stop))
