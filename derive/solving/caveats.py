"""The allowed values at which a formula fails. A formula is derived for values inside the ranges.

It can fail in two ways. It may divide by 0, which shows. Or a value at the end of a range removes
transitions, and the measure jumps there while the formula goes smoothly on. A Markov chain's limits are
continuous as long as it keeps its closed classes (Schweitzer, Perturbation theory and finite Markov chains,
Journal of Applied Probability 5, 1968). So the graph shows where a jump is possible, and numbers at and
beside that place show whether there is one.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, reduce
from itertools import chain, combinations, islice

from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    ONE,
    ZERO,
    Add,
    Clock,
    Expr,
    Number,
    number,
    rewrite,
    substitute,
    symbol,
    symbols_in,
    walk,
)
from derive.algebra.functions import GENERAL, clock
from derive.algebra.polynomials import normal
from derive.algebra.signs import sign_of
from derive.engines.context import Context
from derive.engines.outcomes import NoValue, Unsupported, attempt, value_or_none
from derive.errors import InputError
from derive.model.classes import closed_classes, reachable
from derive.model.model import StateModel
from derive.model.queries import (
    Combined,
    Derivative,
    LongRun,
    Query,
    Reach,
    States,
    Total,
    Variance,
    queries_in,
)
from derive.model.units.parts import asked_of_parts
from derive.model.values import with_values
from derive.present.caveat import DIVIDES, JUMPS, MAY_JUMP, Caveat
from derive.solving.numbers import values
from derive.solving.poles import poles, sample_point

Boundary = tuple[tuple[str, Expr], ...]  # parameters, each with its value
Shape = tuple[States, frozenset[States]]  # the states that are reached, and the closed classes

# Judgements that keep the search short. Past the last two, a jump that is possible is told as such.
_MOST_AT_ONCE, _MOST_EDGES_VISITED = 3, 30_000
_MOST_COMPARISONS, _MOST_STATES_COMPARED = 24, 300
_BESIDE = Fraction(1, 2**100)
_LEAST_JUMP, _HUGE = 1e-9, 1e20  # far above, and far below the reciprocal of, what a step of _BESIDE can do


class Caveats:
    def __init__(self, model: StateModel, context: Context) -> None:
        self.model, self.context = model, context
        self._suspects = cache(self._suspects_until)

    def of(self, measure: Expr, formulas: Sequence[Expr]) -> tuple[Caveat, ...]:
        """Where `formulas`, the parts of the measure's closed form, fail."""
        sure: list[Boundary] = []
        unsure: list[Boundary] = []
        compared = 0
        for boundary in dict.fromkeys(self._suspects_of(measure)):
            if not any(set(found) <= set(boundary) for found in sure + unsure):
                compared += 1
                size = sum(len(model.states) for model, _ in self._chains(measure))
                may_compare = compared <= _MOST_COMPARISONS and size <= _MOST_STATES_COMPARED
                jumps = self._jumps(measure, boundary) if may_compare else None
                sure += [boundary] * (jumps is True)
                unsure += [boundary] * (jumps is None and (may_compare or not unsure))
        jumping, maybe = (
            [tuple((symbol(n), end) for n, end in one) for one in found] for found in (sure, unsure)
        )
        dividing = [
            place for place in poles(self.model, formulas, self.context) if place not in jumping + maybe
        ]
        faults = {JUMPS: jumping, MAY_JUMP: maybe, DIVIDES: dividing}
        return tuple(Caveat(fault, tuple(places)) for fault, places in faults.items() if places)

    def _chains(self, measure: Expr) -> Iterator[tuple[StateModel, list[Query]]]:
        """The model and those of its parts that the measure needs, each with its queries."""
        queries = queries_in(measure)
        own: list[Query] = [query for query in queries if not isinstance(query, Combined | Derivative)]
        if own:
            yield self.model, own
        formulas = (query.formula for query in queries if isinstance(query, Combined))
        for part, asked in asked_of_parts(self.model, *formulas):
            yield part, [one.query for one in asked]

    def _suspects_of(self, measure: Expr) -> Iterator[Boundary]:
        for model, queries in self._chains(measure):
            caveats = self if model is self.model else Caveats(model, self.context)
            yield from chain.from_iterable(map(caveats._suspects, _stops(queries)))

    @cached_property
    def _weights(self) -> dict[Expr, Expr]:
        """Each rate, branch weight and initial probability, with the fixed values put in."""
        written = dict.fromkeys(
            [*(edge.rate for edge in self.model.transitions), *self.model.initial.values()]
        )
        return {weight: substitute(weight, self.model.fixed) for weight in written}

    def _ends(self, with_rates: bool) -> list[tuple[str, Expr]]:
        """Each probability at 1 and at 0, each difference such as 1 - p - q at 0, and perhaps rates at 0."""
        ranges, used = self.model.ranges, symbols_in(*self._weights.values())
        names = [name for name in ranges if name in used]
        ends = [(name, end) for name in names if ranges[name] == "probability" for end in (ONE, ZERO)]
        for part in walk(self._weights.values()):
            if isinstance(part, Add) and sign_of(part, ranges) is None:
                last = symbol(name := [name for name in names if name in symbols_in(part)][-1])
                slope = normal(value_or_none(attempt(differentiate, part, last)) or ZERO)
                if isinstance(slope, Number) and slope is not ZERO:
                    ends.append((name, normal(last - part / slope)))
        return list(dict.fromkeys(ends + [(name, ZERO) for name in names if with_rates]))

    def _suspects_until(self, until: States | None) -> list[Boundary]:
        """The boundaries at which the chain, stopped at `until`, gains a closed class or cannot reach one."""
        stop = until or frozenset()
        states, classes = self._shape(self._vanishing(()), stop, None)
        # A rate is declared positive, and nearly every formula has some limit at 0. So a rate of 0 is tried
        # only where the chain can be caught for ever, since the formula then hides what came before.
        is_caught = any(len(members) < len(states) and members.isdisjoint(stop) for members in classes)
        suspects: dict[Boundary, Shape] = {}
        for boundary in self._boundaries(with_rates=is_caught):
            if gone := value_or_none(attempt(self._vanishing, boundary)):
                reached, others = shape = self._shape(gone, stop, states)
                # A total that goes on for ever may also end because a class loses the states that earn.
                has_shrunk = until is not None and any(one.isdisjoint(stop) for one in classes - others)
                if has_shrunk or len(others) > len(classes) or any(map(reached.isdisjoint, classes)):
                    suspects[boundary] = shape
        # A boundary adds nothing if a part of it has the same effect.
        return [
            boundary
            for boundary, shape in suspects.items()
            if not any(set(part) < set(boundary) and shape == same for part, same in suspects.items())
        ]

    def _boundaries(self, with_rates: bool) -> list[Boundary]:
        """Each end alone, some of them together, and all the ones and all the zeros."""
        ends = self._ends(with_rates)
        few = (one for size in range(2, _MOST_AT_ONCE + 1) for one in combinations(ends, size))
        affordable = islice(few, _MOST_EDGES_VISITED // (len(self.model.transitions) + 100))
        alike = (tuple(end for end in ends if end[1] is value) for value in (ONE, ZERO))
        every = dict.fromkeys([*((end,) for end in ends), *affordable, *alike])
        return [boundary for boundary in every if boundary and len(dict(boundary)) == len(boundary)]

    def _vanishing(self, boundary: Boundary) -> set[Expr]:
        """The weights, as the model has them, that are 0 at the boundary."""
        gone = set()
        for written, fixed in self._weights.items():
            weight = reduce(lambda so_far, end: substitute(so_far, dict([end])), boundary, fixed)
            if weight is ZERO or (weight is not written and sign_of(weight, self.model.ranges) == 0):
                gone.add(written)
        return gone

    def _shape(self, gone: set[Expr], stop: States, among: States | None) -> Shape:
        """What is reached without these weights, and the closed classes in that or `among` some states."""
        graph: dict[int, list[int]] = {state: [] for state in range(len(self.model.states))}
        for edge in self.model.transitions:
            if edge.rate not in gone and edge.source not in stop:
                graph[edge.source].append(edge.target)
        reached = reachable(graph, (state for state, p in self.model.initial.items() if p not in gone))
        classes = closed_classes({state: graph[state] for state in among or reached})
        return frozenset(reached), frozenset(map(frozenset, classes))

    def _jumps(self, measure: Expr, boundary: Boundary) -> bool | None:
        """Whether the value at the boundary differs from the limit, at one sample point. None if unknown."""
        model, point = self.model, sample_point(self.model)
        any_law = {
            name: clock(name, "erlang", number(2), number(3)) if given.family == GENERAL else given
            for name, given in model.clocks.items()
        }

        def value(share: Fraction) -> float:
            # Different steps, since the limit may depend on the direction.
            moved = {name: end + (point[name] - end) * share / k for k, (name, end) in enumerate(boundary, 1)}
            # Steps jump where rates do, and as rates they may sum to more than 1 at the sample point.
            in_time = replace(model, clocks=any_law, is_discrete=False)
            return float(values(with_values(in_time, point | moved), [sampled])[0])

        sampled = rewrite(measure, lambda part: any_law[part.name] if isinstance(part, Clock) else part)
        try:
            at = attempt(value, Fraction(0))
        except InputError:  # a rate is negative there, so the boundary is not allowed
            return False
        try:
            beside = value_or_none(attempt(value, _BESIDE))
        except InputError:
            return None
        if isinstance(at, NoValue | Unsupported):  # such as 0/0, or the derivative of an infinite mean
            return beside is not None and any(model.ranges[name] != "positive" for name, _ in boundary)
        if (exact := value_or_none(at)) is None or beside is None:
            return None
        if math.isinf(exact):
            return abs(beside) < _HUGE  # else it is a pole, which shows
        return abs(exact - beside) > _LEAST_JUMP * (abs(exact) + _LEAST_JUMP)


def _stops(queries: Sequence[Query]) -> Iterator[States | None]:
    """Where the chain is stopped, or None in the long run. Measures in t and transforms cannot jump."""
    for query in queries:
        match query:
            case LongRun():
                yield None
            case Total(_, stop) | Variance(stop):
                yield stop
            case Reach(target, avoid):
                yield target | avoid
