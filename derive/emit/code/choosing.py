"""For each measure, its arguments and the cheapest program that is stable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from derive.algebra.expression import (
    ONE,
    Expr,
    Op,
    Undefined,
    replace,
    substitute,
    walk,
    without_names,
)
from derive.algebra.functions import clock, is_call
from derive.algebra.polynomials import Ratio, is_held
from derive.bounds import limits
from derive.emit.code.arithmetic import cost_of
from derive.emit.code.clocks import in_passages
from derive.emit.code.dependence import Dependence, names_in
from derive.emit.code.horner import has_one_sign, horner
from derive.errors import Refusal
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import Derivative, Step, Variance, queries_in
from derive.solve.program import Program
from derive.solve.symbolic import Solver

ELIMINATION, HORNER = "state elimination", "Horner's rule"

_BUDGET, _BUDGET_FOR_SLOPES = 1, 30
_MOST_TERMS = 50_000
_ANY_CLOCK = clock("any", "deterministic", ONE)
_MOST_STATES_IN_TIME, _MOST_STATES_IN_TIME_UNASKED = 2000, 300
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
    return tuple(
        name for name in dict.fromkeys([*model.parameters, *model.clocks, "t", "s"]) if name in names
    )


class Chooser:
    def __init__(self, model: StateModel, texts: Sequence[str]) -> None:
        self.model = model
        self._measures = {text: without_names(bind(model, text)) for text in texts}
        self._program, self._dependence = Program(model), Dependence(model)
        self._solvers = {budget: Solver(model) for budget in (_BUDGET, _BUDGET_FOR_SLOPES)}
        self._horner: dict[Expr, Expr] = {}
        with suppress(Refusal):  # it comes again with the measure that it belongs to
            self._program.prepare(list(self._measures.values()))

    def choose(self, text: str, is_asked_for: bool = True) -> Choice:
        measure = self._measures[text]
        answer = self._program.answer([measure])[0]
        recorded = in_passages(answer) if self.model.clocks else answer
        nodes = walk([recorded])
        _refuse_missing(nodes, _MOST_STATES_IN_TIME if is_asked_for else _MOST_STATES_IN_TIME_UNASKED)
        needed = self._dependence.of(measure, answer)
        if cancelled := names_in(nodes) - needed:
            recorded = self._without(cancelled, recorded)
            nodes = walk([recorded])
        best = first = _Candidate(_subtracts(nodes), cost_of(nodes), ELIMINATION, recorded)
        # A recorded derivative subtracts terms that lowest terms cancel exactly.
        has_slopes = any(
            isinstance(query, Derivative | Variance) or (isinstance(query, Step) and query.timed)
            for query in queries_in(measure)
        )
        if not any(is_call(current, "passage", "transient") for current in nodes):
            others = [
                c for c in self._expanded(measure, first, has_slopes) if names_in(walk([c.expr])) <= needed
            ]
            best = min([*others, *[first] * (not (has_slopes and others))], key=lambda c: c[:2])
        shared = best.expr if has_slopes or first.subtracts > best.subtracts else recorded
        return Choice(text, ordered(self.model, needed), best.expr, best.method, best.subtracts, shared)

    def _without(self, cancelled: set[str], recorded: Expr) -> Expr:
        """Any value will do for a name that cancels, as long as it divides by no zero."""
        clocks = {self.model.clocks[name]: _ANY_CLOCK for name in cancelled if name in self.model.clocks}
        for value in (Fraction(1, 16), Fraction(1, 17)):
            with suppress(Undefined):
                return substitute(replace(recorded, clocks), dict.fromkeys(cancelled, value))
        raise Undefined("division by zero")

    def _expanded(self, measure: Expr, recorded: _Candidate, has_slopes: bool) -> list[_Candidate]:
        """The measure over its queries in lowest terms, and as one ratio, where these are small and stable."""
        budget = _BUDGET_FOR_SLOPES if has_slopes else _BUDGET
        solver, found = self._solvers[budget], []
        most_terms = _MOST_TERMS if has_slopes else min(_MOST_TERMS, 50 + 4 * recorded.cost)
        with limits(budget=budget), suppress(Refusal):
            closed = solver.closed(measure)
            for form in dict.fromkeys([closed, solver.lowest(closed)]):
                ratios: dict[Expr, Ratio] = {node: node.data for node in walk([form]) if is_held(node)}
                if not (ratios or form.op is Op.NUMBER):
                    continue
                if sum(sum(ratio.terms) for ratio in ratios.values()) > most_terms:
                    continue
                parts = [part for ratio in ratios.values() for part in (ratio.numerator, ratio.denominator)]
                if not (has_slopes or all(map(has_one_sign, parts))):
                    continue
                self._horner |= {node: horner(ratios[node]) for node in ratios if node not in self._horner}
                expr = in_passages(replace(form, self._horner))
                nodes = walk([expr])
                found.append(_Candidate(_subtracts(nodes), cost_of(nodes), HORNER, expr))
        return found


def _subtracts(nodes: Sequence[Expr]) -> bool:
    """Whether a sum may cancel. 1 - p does not count: it is exact where it is small."""
    signed: set[Expr] = set()
    for current in nodes:
        if current.op is Op.NUMBER:
            if current.data < 0:
                signed.add(current)
        elif current.op in (Op.ADD, Op.MUL, Op.DIV) and not signed.isdisjoint(current.args):
            if current.op is not Op.ADD:
                signed.add(current)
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
