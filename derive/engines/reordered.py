"""The recorded engine with other choices, whose formulas are drafts for the short form.

A choice is the state that is left at the end, the order in which the others go, and the direction. Forwards
gives a weight for each state. Backwards carries what is earned with the rates, as first-step equations do.
"""

from collections.abc import Iterable
from functools import cached_property
from random import Random

from derive.algebra.expression import ONE, ZERO, Expr, add
from derive.chain.chains import Chain
from derive.engines.context import Context
from derive.engines.elimination import stationary_weights
from derive.engines.ordering import ordering_for
from derive.engines.recorded import Recorded
from derive.engines.reduction import Reduction
from derive.model.model import StateModel


class Reordered(Recorded):
    """Each `choice` gives the same values. The first few keep state 0 or 1, which is where a model starts."""

    def __init__(self, model: StateModel, context: Context, choice: int, keeps_shares: bool) -> None:
        """With `keeps_shares`, a share of time has the form a/(a + b), which cannot pass 1 by rounding."""
        super().__init__(model, context)
        self.choice, self.keeps_shares = choice, keeps_shares

    @cached_property
    def reduction(self) -> Reduction:
        return Reduction(self.model, self._ratios)

    def _ratios(self, chain: Chain) -> list[Expr]:
        states = self._shuffled(chain)
        index = {state: i for i, state in enumerate(states)}
        rates = [{index[target]: rate for target, rate in chain.rates[state].items()} for state in states]
        first, base = chain.columns[0], chain.base
        is_share = self.keeps_shares and len(chain.columns) == 1 and first.items() <= base.items()
        base = {state: x for state, x in base.items() if not (is_share and state in first)}
        columns = [{index[state]: x for state, x in column.items()} for column in (base, *chain.columns)]
        ordering = ordering_for(rates, self.context.operations / 2)
        self.context.allow(2 * ordering.products, "the size of the nested formula")
        if self.choice % 2:
            rest, *means = _backwards(rates, ordering.order, columns)
        else:
            weights = stationary_weights(rates, ordering.order, ONE, _total, self.context.report)
            rest, *means = (_total(weights[i] * x for i, x in column.items()) for column in columns)
        return [mean / (mean + rest if is_share else rest) for mean in means]

    def _shuffled(self, chain: Chain) -> list[int]:
        """The state to keep comes first. The places of the others break the ties of the ordering."""
        draw, states = Random(self.choice // 2), list(range(len(chain.rates)))
        # State 0 of a first passage only leads back to the start, which is the better one to keep.
        start = min(chain.rates[0], default=0) if chain.base == {0: ONE} else 0
        busiest = max(draw.sample(states, min(3, len(states))), key=lambda state: len(chain.rates[state]))
        kept = states.pop(busiest if self.choice // 2 % 3 == 2 else start)
        if self.choice > 1:
            draw.shuffle(states)
        return [kept, *states]


def _total(terms: Iterable[Expr]) -> Expr:
    return add(*terms)


def _backwards(rates: list[dict[int, Expr]], order: list[int], columns: list[dict[int, Expr]]) -> list[Expr]:
    """What each column earns between two visits to state 0."""
    for state in order:
        onward, rates[state] = rates[state], {}
        exit_rate = _total(onward.values())
        for source, row in enumerate(rates):
            if state in row:
                share = row.pop(state) / exit_rate
                for target, rate in onward.items():
                    if target != source:
                        row[target] = row.get(target, ZERO) + share * rate
                for column in columns:
                    column[source] = column.get(source, ZERO) + share * column.get(state, ZERO)
    return [column.get(0, ZERO) for column in columns]
