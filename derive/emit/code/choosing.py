"""For each measure, its arguments and the cheapest program that is stable."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from derive.algebra.expression import (
    ONE,
    Call,
    Expr,
    content_of,
    leaf,
    replace,
    rewrite,
    substitute,
    walk,
    without_names,
)
from derive.algebra.functions import call, clock, is_call
from derive.chain.cycles import CyclicClock
from derive.emit.code.arithmetic import lowered
from derive.emit.code.candidates import ELIMINATION, HORNER, Candidate, Expander, candidate, has_slopes
from derive.emit.code.clocks import in_passages
from derive.emit.code.dependence import Dependence, names_in
from derive.emit.code.economies import LONGEST_ON_ITS_OWN
from derive.emit.code.integrals import in_quadratures
from derive.emit.code.scaling import rescaled
from derive.engines.outcomes import Answer, attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import PROGRAM, PROGRAM_OVER_CYCLES, reordered
from derive.engines.transient import layout_of
from derive.errors import Refusal
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import Derivative, LongRun, Total, complement, holds_time, is_probability
from derive.solving.caveats import Caveats

# Elimination takes about 3 operations for each transition at the least. Where Horner's form takes fewer, it
# wins without a contest, which saves recording the elimination of a model with many states.
_LEAST_COST_PER_TRANSITION, _FEW_STATES = 3, 100
# A measure in t takes time in the cube of the states: by judgement, what a user will wait for at each point.
_MOST_STATES_IN_TIME, _MOST_STATES_IN_TIME_UNASKED = 2000, 300
# On the benchmark models the best of six orders of elimination saves a tenth, and each takes about 2 ms.
_ORDERS, _COSTS_WORTH_ORDERS = 6, range(40, 400)
_MOST_SAVED = 2  # by judgement, the factor by which another unit of time may shorten a program
_ANY_CLOCK = clock("any", "deterministic", ONE)
_MISSING_FUNCTIONS = {
    "rootsum": "a sum over the roots of a polynomial",
    "lowergamma": "the incomplete gamma function",
    "uppergamma": "the incomplete gamma function",
    "digamma": "the digamma function",
}


@dataclass(frozen=True, eq=False)
class Choice:
    """The program that computes one measure."""

    text: str  # the measure as it was asked for
    arguments: tuple[str, ...]  # parameters, general clocks, t and s
    expr: Expr
    method: str
    subtracts: bool  # so that digits may cancel
    for_sharing: Expr  # another program for the same value, which has more in common with other measures
    caveats: tuple[str, ...]  # the allowed values at which it fails


def ordered(model: StateModel, names: set[str]) -> tuple[str, ...]:
    """The names in the order that a generated function takes them."""
    known = dict.fromkeys([*model.parameters, *model.clocks, "t", "s"])
    return tuple(name for name in known if name in names)


class Chooser:
    """Sets the recorded elimination against Horner's form. Measures come together, to share the solving."""

    def __init__(self, model: StateModel, texts: Sequence[str]) -> None:
        self.model = model
        self._measures = {text: without_names(bind(model, text)) for text in texts}
        self._program, self._dependence = Planner(model, PROGRAM), Dependence(model)
        self._over_cycles = Planner(model, PROGRAM_OVER_CYCLES)
        self._caveats = Caveats(model, self._program.context)
        expander = Expander(model, list(self._measures.values()))
        self._expanded = {text: expander.candidates(measure) for text, measure in self._measures.items()}
        # A failure comes again with the measure that it belongs to.
        attempt(
            self._program.prepare, [m for text, m in self._measures.items() if not self._is_settled(text)]
        )

    def choose(self, text: str, is_asked_for: bool = True) -> Choice:
        measure, expanded = self._measures[text], next(iter(self._expanded[text]), None)
        answer = expanded.expr if expanded and self._is_settled(text) else self._recorded(measure)
        if holds_time(measure) or has_slopes(measure):  # measures inside such queries are still named
            answer = without_names(answer)
        stable = in_passages(in_quadratures(answer)) if self.model.clocks else answer
        nodes = walk([stable])
        _refuse_missing(nodes, _MOST_STATES_IN_TIME if is_asked_for else _MOST_STATES_IN_TIME_UNASKED)
        needed = self._dependence.of(measure, answer)
        method = HORNER if self._is_settled(text) else ELIMINATION
        if is_probability(measure) and any(
            is_call(current, "passage", "transient", "quadrature") for current in nodes
        ):
            stable = call("min", stable, 1)  # rounding could take a probability above 1
        cancelled = names_in(nodes) - needed
        if len(nodes) > LONGEST_ON_ITS_OWN:  # putting values in would part it from the other measures
            cancelled -= self.model.parameters.keys()
        best = first = candidate(self._without(cancelled, stable) if cancelled else stable, method)
        if expanded and (first.subtracts, first.cost) > (expanded.subtracts, expanded.cost):
            best = candidate(self._without(names_in(walk([expanded.expr])) - needed, expanded.expr), HORNER)
        if best is first and not cancelled and not first.subtracts:
            best = min([first, *self._in_other_orders(measure, first)], key=lambda other: other.cost)
        shared = first if first.subtracts == best.subtracts else best
        arguments = ordered(self.model, needed)
        caveats = tuple(caveat.written() for caveat in self._caveats.of(measure, [best.expr]))
        best = self._in_best_unit(best, [first, *self._expanded[text]], needed)
        return Choice(text, arguments, best.expr, best.method, best.subtracts, shared.expr, caveats)

    def _in_best_unit(self, best: Candidate, rivals: list[Candidate], needed: set[str]) -> Candidate:
        """Not where a subtraction could magnify the rounding of the rates' ratios."""
        rates = {name for name in needed if self.model.ranges.get(name) not in ("probability", "real")}
        found = []
        for rival in dict.fromkeys([best, *rivals]):
            if not rival.subtracts and rival.cost < min(_MOST_SAVED * best.cost, LONGEST_ON_ITS_OWN):
                nodes = walk([rival.expr])
                others = rescaled(nodes, rates) if names_in(nodes) == needed else ()
                found += [candidate(other, rival.method) for other in others]
        return min([best, *found], key=lambda c: (c.subtracts, lowered([c.expr]).cost)) if found else best

    def _in_other_orders(self, measure: Expr, first: Candidate) -> Iterator[Candidate]:
        """Only for a single mean, total or share of time, on a small chain."""
        model, query = self.model, content_of(measure)
        is_total = isinstance(query, Total) and not is_probability(measure)
        if first.method != ELIMINATION or not (is_total or (isinstance(query, LongRun) and not model.parts)):
            return
        if first.cost not in _COSTS_WORTH_ORDERS or model.clocks or "probability" in model.ranges.values():
            return
        for choice in range(_ORDERS):
            planner = Planner(model, reordered(choice, keeps_shares=not is_total))
            if found := value_or_none(attempt(planner.answer, [measure])):
                other = candidate(without_names(found[0]), ELIMINATION)
                if not other.subtracts and names_in(walk([other.expr])) == names_in(walk([first.expr])):
                    yield other

    def _recorded(self, measure: Expr) -> Expr:
        measures = [rewrite(measure, self._with_stable_slope)]
        with suppress(CyclicClock):
            (answer,) = self._program.answer(measures)
            if not (self.model.clocks and any(is_call(x, "rootsum", "eigenvalue") for x in walk([answer]))):
                return answer
        return self._over_cycles.answer(measures)[0]

    def _with_stable_slope(self, part: Expr) -> Expr:
        """Under a derivative, a share of time as a/(a + b), whose slope is accurate whichever is tiny."""
        if not isinstance(query := content_of(part), Derivative) or holds_time(part):
            return part

        def as_share(inner: Expr) -> Expr:
            rest = isinstance(content_of(inner), LongRun) and complement(inner, self.model)
            return inner / (inner + leaf(rest)) if rest else self._with_stable_slope(inner)

        return leaf(Derivative(rewrite(query.measure, as_share), query.parameter))

    def _is_settled(self, text: str) -> bool:
        """Whether the expanded form wins whatever the recorded one is."""
        if not (expanded := self._expanded[text]):
            return False
        is_cheap = expanded[0].cost < _LEAST_COST_PER_TRANSITION * len(self.model.typical_transitions)
        is_large = not self.model.parts and self.model.size > _FEW_STATES
        return has_slopes(self._measures[text]) or (is_cheap and is_large)

    def _without(self, cancelled: set[str], expr: Expr) -> Expr:
        """Any value will do for a name that cancels, as long as it makes no divisor zero."""
        clocks = {self.model.clocks[name]: _ANY_CLOCK for name in cancelled if name in self.model.clocks}
        expr = replace(expr, clocks)
        # A power of two rounds nothing. If equal values divide by zero, unequal ones serve.
        outcome = attempt(substitute, expr, dict.fromkeys(cancelled, Fraction(1, 16)))
        if isinstance(outcome, Answer):
            return outcome.value
        return substitute(expr, {name: Fraction(1, 1009 + i) for i, name in enumerate(sorted(cancelled))})


def _refuse_missing(nodes: Sequence[Expr], most_states: int) -> None:
    mend = "`derive eval` gives its values."
    for current in nodes:
        if not isinstance(current, Call):
            continue
        if current.function in _MISSING_FUNCTIONS:
            raise Refusal(f"generated code cannot compute {_MISSING_FUNCTIONS[current.function]}", mend=mend)
        if current.function == "transient" and (size := layout_of(current).size) > most_states:
            cause = f"generated code for a measure in t takes {most_states:,} states at most, not {size:,}"
            raise Refusal(cause, mend=mend)
