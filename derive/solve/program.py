"""Measures as nested closed forms: the elimination, recorded. They hold no subtraction of their own."""

from collections.abc import Sequence
from dataclasses import replace

from derive.algebra.calculus import differentiate
from derive.algebra.expression import ONE, ZERO, Expr, add, substitute, symbol
from derive.bounds import enforce
from derive.model.model import Reward, StateModel
from derive.model.queries import AtTime, Derivative, States
from derive.solve.chains import Chain
from derive.solve.elimination import stationary_weights
from derive.solve.embedded import embed
from derive.solve.process import process_of
from derive.solve.reduction import Reduction
from derive.solve.transient import markov_process, transient

DISCOUNT = symbol("#s")  # no user's name can hold '#'


def recorded_ratios(chain: Chain) -> list[Expr]:
    operations = 0

    def spend(more: int) -> None:
        nonlocal operations
        operations += 2 * more
        enforce("operations", operations, "the size of the nested formula")

    weights = stationary_weights(chain.rates, ONE, lambda terms: add(*terms), spend)

    def mean(column: dict[int, Expr]) -> Expr:
        return add(*(weights[state] * entry for state, entry in column.items()))

    def base_for(column: dict[int, Expr]) -> Expr:
        if not column.items() <= chain.base.items():
            return mean(chain.base)
        # A share of time as a/(a + b) cannot pass 1 by rounding, and shares its sums with its complement.
        rest = {state: entry for state, entry in chain.base.items() if state not in column}
        return add(*map(mean, sorted((column, rest), key=min)))

    return [mean(column) / base_for(column) for column in chain.columns]


def unfixed(model: StateModel, parameter: str) -> StateModel:
    return replace(model, fixed={name: value for name, value in model.fixed.items() if name != parameter})


class Program(Reduction):
    """Clocks stay as `passage` and `mean` calls, and functions of time as `transient` calls."""

    def ratios(self, chain: Chain) -> list[Expr]:
        return recorded_ratios(chain)

    def at_time(self, query: AtTime) -> Expr:
        return transient(
            markov_process(self.model, query.stop), query.reward, self.time_of(query), query.accumulated
        )

    def derivative(self, query: Derivative) -> Expr:
        general = Program(unfixed(self.model, query.parameter)).answer([query.measure])[0]
        return self.fixed(differentiate(general, symbol(query.parameter)))

    def first_moment(self, reward: Reward, stop: States) -> Expr:
        # Closed classes earn nothing and are not discounted, or the transform would hold 1/s times 0.
        plain = self.embedded(stop)
        stop |= {plain.process.owners[state] for members in plain.classes for state in members}
        embedded = embed(process_of(self.model, stop), DISCOUNT, spared=stop)
        transform = self.until_absorbed(embedded, reward)
        return -substitute(differentiate(transform, DISCOUNT), {DISCOUNT.data: ZERO})


def programs(model: StateModel, measures: Sequence[Expr]) -> list[Expr]:
    return Program(model).answer(measures)
