"""Programs that compete for a measure, and the search for one in lowest terms."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

from derive.algebra.distributions import phases_of
from derive.algebra.expression import (
    ONE,
    Add,
    Div,
    Expr,
    Mul,
    Number,
    Symbol,
    add,
    leaf,
    replace,
    walk,
    without_names,
)
from derive.algebra.functions import is_call
from derive.algebra.polynomials import Ratio, is_held
from derive.emit.code.arithmetic import cost_of
from derive.emit.code.clocks import in_passages
from derive.emit.code.economies import economised
from derive.emit.code.horner import has_one_sign, horner
from derive.engines.context import Context
from derive.engines.outcomes import Answer, TooCostly, attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import EXPANDED
from derive.engines.transient import rewards_of
from derive.model.model import StateModel
from derive.model.queries import (
    Derivative,
    LongRun,
    Query,
    Step,
    Total,
    Variance,
    holds_time,
    is_probability,
    queries_in,
)

ELIMINATION, HORNER = "state elimination", "Horner's rule"

# By judgement. Expanding only competes with the elimination, so it gets a budget that grows slowly with the
# model. A derivative (a slope) gets far more, since only its expanded form is sure not to cancel.
_BUDGET_FOR_SLOPES, _MOST_TERMS_FOR_SLOPES = 30, 50_000
_TRANSITIONS_PER_BUDGET = 25
_MOST_TERMS_NESTED_TWICE = 50  # in another order of the variables, which takes a few milliseconds


class Candidate(NamedTuple):
    """A program for a measure. One that does not subtract is better, and then one that costs less."""

    subtracts: bool
    cost: int
    method: str
    expr: Expr


class Expander:
    """Finds N/D in Horner's form for the measures where that is little work."""

    def __init__(self, model: StateModel, measures: Sequence[Expr]) -> None:
        self.model, self._horner = model, cache(horner)
        self._too_large: list[set[Hashable]] = []  # sets of chains that cannot all be expanded
        measures = [measure for measure in measures if self._may_expand(measure)]
        budget = 1 + len(model.typical_transitions) // _TRANSITIONS_PER_BUDGET
        budget += _BUDGET_FOR_SLOPES * any(map(has_slopes, measures))
        self._planner = Planner(model, EXPANDED, Context().within(budget))
        # One exact solution serves all the long-run measures.
        self._closed(add(*(leaf(query) for query in queries_in(*measures) if isinstance(query, LongRun))))

    def candidates(self, measure: Expr) -> list[Candidate]:
        """The measure over its queries in lowest terms, or as one ratio, if small and stable. Best first."""
        closed = self._closed(measure) if self._may_expand(measure) else None
        if not closed or not (lowest := value_or_none(attempt(self._planner.lowest, closed))):
            return []
        is_slope, size, found = has_slopes(measure), len(self.model.typical_transitions), []
        for form in dict.fromkeys([lowest, closed]):
            ratios: dict[Expr, Ratio] = {node: node.content for node in walk([form]) if is_held(node)}
            parts = [part for ratio in ratios.values() for part in (ratio.numerator, ratio.denominator)]
            most_terms = _MOST_TERMS_FOR_SLOPES if is_slope else 100 + 10 * size
            terms = sum(map(len, parts))
            if terms > most_terms or not (is_slope or all(map(has_one_sign, parts))):
                continue
            for last in (False, True) if terms <= _MOST_TERMS_NESTED_TWICE and not is_slope else (False,):
                nested = {node: self._horner(ratios[node], is_probability(measure), last) for node in ratios}
                found.append(candidate(in_passages(replace(form, nested)), HORNER))
        return found[:1] if is_slope else sorted(dict.fromkeys(found), key=lambda c: c[:2])

    def _may_expand(self, measure: Expr) -> bool:
        """Expanded forms subtract, and so lose digits, with t or a clock that is not made of phases."""
        return not holds_time(measure) and all(map(phases_of, self.model.clocks.values()))

    def _closed(self, measure: Expr) -> Expr | None:
        """The measure with its queries in lowest terms. A chain that was too much work is not tried again."""
        chains = set(map(_chain_of, queries_in(measure)))
        if any(failed <= chains for failed in self._too_large):
            return None
        outcome = attempt(self._planner.closed, measure)
        if isinstance(outcome, TooCostly):
            self._too_large.append(chains)
        return without_names(outcome.value) if isinstance(outcome, Answer) else None


def _chain_of(query: Query) -> Hashable:
    return None if isinstance(query, LongRun) else query.until if isinstance(query, Total) else query


def has_slopes(measure: Expr) -> bool:
    """Whether it needs a derivative. Elimination then subtracts terms that lowest terms cancel exactly."""
    return any(
        isinstance(query, Derivative | Variance) or (isinstance(query, Step) and query.timed)
        for query in queries_in(measure)
    )


def candidate(expr: Expr, method: str) -> Candidate:
    nodes = walk([expr])
    if (cheaper := economised(nodes)) is not expr:
        nodes = walk([cheaper])
    return Candidate(_subtracts(nodes), cost_of(nodes), method, cheaper)


def _subtracts(nodes: Sequence[Expr]) -> bool:
    """Whether a sum may cancel. 1 - p does not count: it is exact where it is small."""
    negative: set[Expr] = set()
    for current in nodes:
        if isinstance(current, Number) and current.value < 0:
            negative.add(current)
        elif is_call(current, "transient"):
            signs = {reward in negative for reward in rewards_of(current)}
            if len(signs) > 1:
                return True
            negative.update([current] * signs.pop())
        elif isinstance(current, Add | Mul | Div) and not negative.isdisjoint(current.args):
            count = sum(arg in negative for arg in current.args)
            if not isinstance(current, Add) or count == len(current.args):
                negative.update([current] * (isinstance(current, Add) or count % 2))
            elif [type(-arg) for arg in current.args if arg is not ONE] != [Symbol]:
                return True
    return False
