"""Long-run and first-passage measures as the papers write them: N/D in p_ij and sojourn times.

With U_i the cofactors of I - P, which are in proportion to the visits to each regenerative state, a long-run
measure is sum(U_i * earned in a step from i)/sum(U_i * length of that step). A first-passage measure has the
determinant of I - P as its denominator.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from derive.algebra.expression import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Expr,
    add,
    content_of,
    fold,
    leaf,
    mul,
    rebuild,
    symbol,
)
from derive.algebra.polynomials import Polynomial, normal
from derive.chain.chains import Chain
from derive.engines.cofactors import Cofactors, cofactors_of
from derive.engines.context import Context
from derive.model.classes import closed_classes
from derive.model.model import Reward
from derive.model.queries import LongRun, States, Total, time_in
from derive.present.cofactors import CofactorWriter
from derive.present.forms import PaperPiece
from derive.present.naming import free_letter, numbered
from derive.present.steps import Arrival, Departure
from derive.records import record
from derive.solving.kernel import Kernel, targets_of

_LONGEST_UNNAMED = 3  # terms in a factor: a judgement of what reads well in a sum of products
_OUTSIDE = -1


@record()
class _Visits:
    cofactors: dict[int, tuple[Expr, Expr]]  # state -> a monomial and the rest
    determinant: Expr
    is_recorded: bool = False

    def summed(self, gain: Callable[[int], Expr]) -> Expr:
        """The sum of each state's cofactor times its gain, with like factors taken out."""
        groups: dict[Expr, dict[Expr, list[Expr]]] = defaultdict(lambda: defaultdict(list))
        for state, (monomial, rest) in self.cofactors.items():
            if (earned := gain(state)) is not ZERO:
                groups[rest][monomial] += earned.args if isinstance(earned, Add) else [earned]
        sums = {
            rest: add(*(add(*terms) * by for by, terms in group.items())) for rest, group in groups.items()
        }
        return add(*(total * rest for rest, total in sums.items()))


def paper_pieces(kernel: Kernel, queries: Sequence[Expr], context: Context) -> dict[Expr, PaperPiece | Expr]:
    """N and D, or else 0 or 1, for each query to which the papers' recursion applies."""
    forms, contents = _PaperForms(kernel, context), map(content_of, queries)
    pieces = [forms.of(query) if isinstance(query, LongRun | Total) else None for query in contents]
    return {
        query: piece.top / piece.bottom if piece.top in (ZERO, piece.bottom) else piece
        for query, piece in zip(queries, pieces)
        if piece
    }


def paper_transform(
    kernel: Kernel, stop: States, weight: Callable[[Arrival], Expr], first: dict[int, Expr], context: Context
) -> tuple[Expr, Expr] | None:
    """N and D of X at the start, where X_i = first_i + sum(weight_ij X_j); None if they are too large."""
    forms = _PaperForms(kernel, context, weight, "GHK")
    visits = forms.visits_from(kernel.initial, kernel.departures(stop), False)
    return None if visits.is_recorded else (visits.summed(lambda i: first.get(i, ZERO)), visits.determinant)


def _chance(route: Arrival) -> Expr:
    return ONE if route.probability.args[0] is ONE else route.probability


class _PaperForms:
    def __init__(
        self,
        kernel: Kernel,
        context: Context,
        weight: Callable[[Arrival], Expr] = _chance,
        letters: str = "UW",
    ) -> None:
        self.kernel, self.context, self._weight = kernel, context, weight
        self._letter = free_letter(kernel.model, *letters)
        self._long_factors: dict[Expr, Expr] = {}
        self._visits: dict[States | None, _Visits | None] = {}

    def of(self, query: LongRun | Total) -> PaperPiece | None:
        """N and D; None where the papers' recursion does not apply, as with several closed classes."""
        until = query.until if isinstance(query, Total) else None
        if until not in self._visits:
            self._visits[until] = self._solve(until)
        if (visits := self._visits[until]) is None:
            return None

        def summed(reward: Reward) -> Expr:
            return visits.summed(lambda state: self.kernel.earned(state, reward, until or frozenset()))

        everywhere = time_in(self.kernel.model.all_states)
        top = summed(query.reward)
        bottom = summed(everywhere) if until is None else visits.determinant
        return PaperPiece(leaf(query), top, bottom, visits.is_recorded)

    def _solve(self, until: States | None) -> _Visits | None:
        departures = self.kernel.departures(until or frozenset())
        times = (time for step in departures.values() for time in (step.sojourn, *step.via_times.values()))
        if not departures or INFINITY in times:
            return None
        graph = {state: targets_of(departure) for state, departure in departures.items()}
        if until is None:
            classes = closed_classes(graph)
            if len(classes) > 1:
                return None
            return self.visits_from(
                {classes[0][0]: ONE}, {state: departures[state] for state in classes[0]}, True
            )
        graph = {
            state: [*targets, *[_OUTSIDE] * departures[state].escapes] for state, targets in graph.items()
        }
        if closed_classes({**graph, _OUTSIDE: []}) != [[_OUTSIDE]]:
            return None
        return self.visits_from(self.kernel.initial, departures, False)

    def visits_from(self, start: dict[int, Expr], departures: dict[int, Departure], cycle: bool) -> _Visits:
        """With `cycle`, the visits until the first return to the start."""
        index = {state: i for i, state in enumerate(departures, 1)}
        meanings: dict[Expr, Expr] = {}
        rates = [{index[state]: chance for state, chance in start.items() if state in index}]
        for state, departure in departures.items():
            row: dict[int, Expr] = {}
            for route in departure.routes:
                if not (cycle and route.step.target in start):
                    chance = ONE if (weight := self._weight(route)) is ONE else symbol(str(weight))
                    meanings |= {} if chance is ONE else {chance: weight}
                    row[index[route.step.target]] = add(row.get(index[route.step.target], ZERO), chance)
            row[0] = normal(1 - add(*row.values()))
            rates.append({j: rate for j, rate in row.items() if rate is not ZERO and j != index[state]})
        chain = Chain(rates, {0: ONE}, [{i: ONE} for i in index.values()])
        found = cofactors_of(chain, self.context)
        if not isinstance(found, Cofactors):
            visits = fold(found, lambda current, args: meanings.get(current) or rebuild(current, args))
            return _Visits({state: (ONE, visit) for state, visit in zip(departures, visits)}, ONE, True)
        ring, cofactors, determinant = found
        writer = CofactorWriter(ring, meanings)
        sign = writer.sign(determinant)
        split = {
            state: self._split(writer, sign * cofactor) for state, cofactor in zip(departures, cofactors)
        }
        first = cofactors[index[next(state for state in start if state in index)] - 1]
        return _Visits(split, writer.by_minor(sign * determinant, sign * first))

    def _split(self, writer: CofactorWriter, cofactor: Polynomial) -> tuple[Expr, Expr]:
        monomial, *rest = writer.factors(cofactor)
        for factor in rest:
            if len(factor.args) > _LONGEST_UNNAMED and factor not in self._long_factors:
                self._long_factors[factor] = numbered(self._letter, len(self._long_factors) + 1, factor)
        return monomial, mul(*(self._long_factors.get(factor, factor) for factor in rest))
