"""For each measure, its arguments and the cheapest program that is stable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from derive.algebra.distributions import phases_of
from derive.algebra.expression import ONE, Expr, Op, Undefined, replace, substitute, walk, without_names
from derive.algebra.functions import clock
from derive.algebra.polynomials import Ratio, is_held
from derive.bounds import limits
from derive.emit.code.arithmetic import cost_of
from derive.emit.code.clocks import in_passages
from derive.emit.code.dependence import Dependence, names_in
from derive.emit.code.economies import economised
from derive.emit.code.horner import has_one_sign, horner
from derive.errors import Refusal
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import Derivative, Step, Variance, holds_time, queries_in
from derive.solve.program import Program
from derive.solve.symbolic import Solver

ELIMINATION, HORNER = "state elimination", "Horner's rule"

_BUDGET_FOR_SLOPES, _MOST_TERMS_FOR_SLOPES = 30, 50_000
_TRANSITIONS_PER_BUDGET = 100
_LEAST_COST_PER_TRANSITION = 3  # of a large elimination, which need not be recorded to see that it loses
_FEW_STATES = 100
_MOST_STATES_IN_TIME, _MOST_STATES_IN_TIME_UNASKED = 2000, 300
_ANY_CLOCK = clock("any", "deterministic", ONE)
_MISSING_FUNCTIONS = {
    "eigenvalue": "the eigenvalues of the cycle that a clock runs over",
    "digamma": "the digamma function",
}


@dataclass(frozen=True, eq=False)
class Choice:
    text: str  # the measure as it was asked for
    arguments: tuple[str, ...]  # parameters, general clocks, t and s
    expr: Expr
    method: str
    subtracts: bool
    for_sharing: Expr  # as stable as `expr`, and with the most in common with other measures


class _Candidate(NamedTuple):
    subtracts: bool
    cost: int
    method: str
    expr: Expr


def ordered(model: StateModel, names: set[str]) -> tuple[str, ...]:
    known = dict.fromkeys([*model.parameters, *model.clocks, "t", "s"])
    return tuple(name for name in known if name in names)


class Chooser:
    def __init__(self, model: StateModel, texts: Sequence[str]) -> None:
        self.model = model
        self._measures = {text: without_names(bind(model, text)) for text in texts}
        self._program, self._solver = Program(model), Solver(model, may_nest=False)
        self._dependence = Dependence(model)
        self._horner: dict[Expr, Expr] = {}
        self._expanded = {text: self._best_expanded(measure) for text, measure in self._measures.items()}
        with suppress(Refusal):  # it comes again with the measure that it belongs to
            self._program.prepare([m for text, m in self._measures.items() if not self._is_settled(text)])

    def choose(self, text: str, is_asked_for: bool = True) -> Choice:
        measure, expanded = self._measures[text], self._expanded[text]
        answer = expanded.expr if expanded and self._is_settled(text) else self._program.answer([measure])[0]
        if holds_time(measure) or _has_slopes(measure):  # such queries hold measures of their own
            answer = without_names(answer)
        stable = in_passages(answer) if self.model.clocks else answer
        nodes = walk([stable])
        _refuse_missing(nodes, _MOST_STATES_IN_TIME if is_asked_for else _MOST_STATES_IN_TIME_UNASKED)
        needed = self._dependence.of(measure, answer)
        method = HORNER if self._is_settled(text) else ELIMINATION
        best = first = _candidate(self._without(names_in(nodes) - needed, stable), method)
        if expanded and (first.subtracts, first.cost) > (expanded.subtracts, expanded.cost):
            best = _candidate(self._without(names_in(walk([expanded.expr])) - needed, expanded.expr), HORNER)
        shared = first if first.subtracts == best.subtracts else best
        return Choice(text, ordered(self.model, needed), best.expr, best.method, best.subtracts, shared.expr)

    def _is_settled(self, text: str) -> bool:
        """Whether the expanded form wins whatever the recorded one is."""
        if not (expanded := self._expanded[text]):
            return False
        is_cheap = expanded.cost < _LEAST_COST_PER_TRANSITION * len(self.model.transitions)
        return _has_slopes(self._measures[text]) or (is_cheap and len(self.model.states) > _FEW_STATES)

    def _without(self, cancelled: set[str], expr: Expr) -> Expr:
        """Any value will do for a name that cancels, as long as it makes no divisor zero."""
        clocks = {self.model.clocks[name]: _ANY_CLOCK for name in cancelled if name in self.model.clocks}
        with suppress(Undefined):
            return substitute(replace(expr, clocks), dict.fromkeys(cancelled, Fraction(1, 16)))
        values = {name: Fraction(1, 1009 + i) for i, name in enumerate(sorted(cancelled))}
        return substitute(replace(expr, clocks), values)

    def _best_expanded(self, measure: Expr) -> _Candidate | None:
        """The measure over its queries in lowest terms, or as one ratio, if that is small and stable."""
        if holds_time(measure) or not all(map(phases_of, self.model.clocks.values())):
            return None
        has_slopes, size, found = _has_slopes(measure), len(self.model.transitions), []
        budget = 1 + size // _TRANSITIONS_PER_BUDGET + _BUDGET_FOR_SLOPES * has_slopes
        with limits(budget=budget), suppress(Refusal):
            closed = without_names(self._solver.closed(measure))
            for form in dict.fromkeys([self._solver.lowest(closed), closed]):
                ratios: dict[Expr, Ratio] = {node: node.data for node in walk([form]) if is_held(node)}
                parts = [part for ratio in ratios.values() for part in (ratio.numerator, ratio.denominator)]
                most_terms = _MOST_TERMS_FOR_SLOPES if has_slopes else 100 + 10 * size
                if sum(map(len, parts)) > most_terms:
                    continue
                if has_slopes or all(map(has_one_sign, parts)):
                    self._horner |= {n: horner(ratio) for n, ratio in ratios.items() if n not in self._horner}
                    found.append(_candidate(in_passages(replace(form, self._horner)), HORNER))
        return found[0] if found and has_slopes else min(found, key=lambda c: c[:2], default=None)


def _has_slopes(measure: Expr) -> bool:
    """A recorded derivative subtracts terms that lowest terms cancel exactly."""
    return any(
        isinstance(query, Derivative | Variance) or (isinstance(query, Step) and query.timed)
        for query in queries_in(measure)
    )


def _candidate(expr: Expr, method: str) -> _Candidate:
    nodes = walk([expr])
    if (cheaper := economised(nodes)) is not expr:
        nodes = walk([cheaper])
    return _Candidate(_subtracts(nodes), cost_of(nodes), method, cheaper)


def _subtracts(nodes: Sequence[Expr]) -> bool:
    """Whether a sum may cancel. 1 - p does not count: it is exact where it is small."""
    negative: set[Expr] = set()
    for current in nodes:
        if current.op is Op.NUMBER and current.data < 0:
            negative.add(current)
        elif current.op in (Op.ADD, Op.MUL, Op.DIV) and not negative.isdisjoint(current.args):
            count = sum(arg in negative for arg in current.args)
            if current.op is not Op.ADD or count == len(current.args):
                negative.update([current] * (current.op is Op.ADD or count % 2))
            elif [(-arg).op for arg in current.args if arg is not ONE] != [Op.SYMBOL]:
                return True
    return False


def _refuse_missing(nodes: Sequence[Expr], most_states: int) -> None:
    mend = "`derive eval` gives its values."
    for current in nodes:
        if current.op is not Op.CALL:
            continue
        if current.data in _MISSING_FUNCTIONS:
            raise Refusal(f"generated code cannot compute {_MISSING_FUNCTIONS[current.data]}", mend=mend)
        if current.data == "transient" and (size := current.args[0].data.size) > most_states:
            cause = f"generated code for a measure in t takes {most_states:,} states at most, not {size:,}"
            raise Refusal(cause, mend=mend)
