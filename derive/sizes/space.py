"""The states of a rule model at every size, and the moves between them.

A state is a phase, which is the values of the variables with a fixed range, and the levels, which are the
other variables, counted from the end of their range at which they start. The states of a phase lie in a
region that is found by predicate abstraction (Graf and Saidi, 1997): of the bounds that the ranges and
conditions suggest, those are kept that hold at the start and that no move breaks.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import sympy

from derive.errors import Refusal
from derive.sizes.domain import Domain
from derive.sizes.inequalities import Bound, NotLinear, at_least_zero, ordered
from derive.sizes.reading import Rule, Rules, only_if
from derive.sizes.regions import Region, condition_of
from derive.sizes.signs import sign_in

Phase = tuple[int, ...]

NO_WAY_BACK = "it is not proved that every state leads back to the initial one"

_MOST_PHASES = 12  # a judgement: a recurrence has up to its square of sequences, which nobody would read


class Move(NamedTuple):
    """A rule, in a region where its rate is positive and it has one effect."""

    rule: Rule
    region: Region
    phase: Phase  # afterwards
    after: tuple[Any, ...]  # the levels
    stops: bool


class _Fault(NamedTuple):
    """A region in which a rule gives no such move."""

    region: Region
    why: str


class Space:
    """The states before `stop` holds. With `all_levels`, no variable is a phase."""

    def __init__(
        self, rules: Rules, domain: Domain, stop: Any = sympy.false, all_levels: bool = False
    ) -> None:
        self.rules, self.domain, self.stop = rules, domain, stop
        self._dependent = _dependent_variables(rules)
        own = [x for x in rules.ranges if x not in self._dependent]
        self.levels = [x for x in own if all_levels or sympy.Tuple(*rules.ranges[x]).free_symbols]
        self.phase_variables = [x for x in own if x not in self.levels]
        self.unknowns = frozenset([*self.levels, *rules.sample])
        self.start = tuple(self._level(x, rules.initial[x]) for x in self.levels)
        if not all(rules.initial[x].is_Integer for x in self.phase_variables):
            raise Refusal("a variable with a fixed range starts at a value that depends on a size")
        self.first: Phase = tuple(int(rules.initial[x]) for x in self.phase_variables)
        self._check_start()
        self._regions = self._reachable()
        self.phases = sorted(self._regions)
        self._check_moves()

    def region(self, phase: Phase) -> Region:
        """It holds every state of the phase that can be reached, and perhaps more."""
        return self._regions[phase] & self.domain.region

    def presence(self, phase: Phase) -> Any:
        """The condition on the levels that they are a state of the phase."""
        return condition_of(self._regions[phase].bounds) & ~self.at(phase, self.stop)

    def at(self, phase: Phase, expr: Any) -> Any:
        """A formula in the model's variables, in the levels."""
        values = dict(zip(self.phase_variables, map(sympy.Integer, phase)))
        for x in self.levels:
            low, high = self.rules.ranges[x]
            values[x] = high - x if self._counts_down(x) else low + x
        return expr.xreplace(self._dependent).xreplace(values)

    def moves(self, phase: Phase) -> list[Move]:
        return [move for move in self._moves[phase] if not (move.region & self.domain.region).is_empty]

    def step(self, move: Move) -> tuple[Any, ...]:
        return tuple(sympy.expand(new - old) for old, new in zip(self.levels, move.after))

    def rate(self, phase: Phase, moves: Sequence[Move], region: Region) -> Any:
        """The total rate of some moves, as one formula for the region."""
        total = sympy.S.Zero
        for rule in self.rules.rules:
            if own := [move.region for move in moves if move.rule is rule]:
                when = sympy.Or(*(condition_of(region.needed(case.bounds)) for case in own))
                total += only_if(when, self.at(phase, rule.rate))
        return region.joined(total)

    def _counts_down(self, x: Any) -> bool:
        low, high = self.rules.ranges[x]
        return bool(self.rules.initial[x] == high != low)

    def _level(self, x: Any, value: Any) -> Any:
        low, high = self.rules.ranges[x]
        return sympy.expand(high - value if self._counts_down(x) else value - low)

    def _in_range(self, values: dict[Any, Any]) -> Any:
        ranges = self.rules.ranges
        return sympy.And(*((values[x] >= low) & (values[x] <= high) for x, (low, high) in ranges.items()))

    def _check_start(self) -> None:
        initial = self.rules.initial
        demands = [(self._in_range(initial), "the initial state is outside the ranges")]
        if "up" in self.rules.text.tags:  # sizes at which a new system is down, such as k > n, are not meant
            works = self.rules.tag("up").xreplace(initial)
            if works.xreplace(self.rules.sample) == sympy.true:
                demands.append((works, "the initial state is up only for some sizes"))
            self._leave_out_sure_systems()
        demands.append((~self.stop.xreplace(initial), "the initial state is in the set to be reached"))
        for condition, why in demands:
            for bad in self.domain.region.where(~condition):
                self.domain.exclude(bad, why)

    def _leave_out_sure_systems(self) -> None:
        """Nor are those at which it works with every variable at its far end, such as k = 0."""
        far = {x: low if self._counts_down(x) else high for x, (low, high) in self.rules.ranges.items()}
        works = self.rules.tag("up").xreplace(far)
        if works.xreplace(self.rules.sample) == sympy.false:
            with suppress(Refusal):
                for bad in self.domain.region.where(works):
                    self.domain.exclude(bad, "")

    def _candidates(self, phase: Phase) -> set[Bound]:
        ranges = self._in_range({x: x for x in self.rules.ranges})
        sources = [ranges, self.stop, *(part for rule in self.rules.rules for part in (rule.when, rule.rate))]
        sources += [
            new for rule in self.rules.rules for new in rule.after.values() if new.has(sympy.Piecewise)
        ]
        formulas = [self.at(phase, source) for source in sources]
        gaps = {r.lhs - r.rhs for formula in formulas for r in formula.atoms(sympy.Rel)}
        gaps |= {part for formula in formulas for part in formula.atoms(sympy.Add)}  # n - i in a rate
        found = set()
        for gap in gaps:
            if gap.free_symbols <= self.unknowns and gap.free_symbols & set(self.levels):
                with suppress(NotLinear):
                    found |= {at_least_zero(sign * gap + by) for sign in (1, -1) for by in (-1, 0, 1)}
        return found

    def _reachable(self) -> dict[Phase, Region]:
        # The guess is made for sizes of 1 or more, and `_check_moves` then finds whether 0 will do.
        usual = self.domain.region.within(*(at_least_zero(size - 1) for size in self.rules.sample))
        kept = {self.first: set(self._holding(self._candidates(self.first), usual, self.start))}
        pending = [self.first]
        while pending:
            phase = pending.pop()
            for move in self._moves_in(phase, usual.within(*kept[phase])):
                if isinstance(move, _Fault) or move.stops:
                    continue
                before = kept.get(move.phase)
                bounds = self._candidates(move.phase) if before is None else before
                kept[move.phase] = set(self._holding(bounds, move.region, move.after))
                if kept[move.phase] != before and move.phase not in pending:
                    pending.append(move.phase)
            if len(kept) > _MOST_PHASES:
                raise Refusal(
                    f"the variables with a fixed range take more than {_MOST_PHASES} sets of values"
                )
        return {
            phase: Region().within(*self.domain.region.needed([*bounds, *self._range_bounds(phase)]))
            for phase, bounds in kept.items()
        }

    def _range_bounds(self, phase: Phase) -> Iterator[Bound]:
        for x, (low, high) in self.rules.ranges.items():
            for gap in (self.at(phase, x - low), self.at(phase, high - x)):
                yield at_least_zero(gap)

    def _after(self, bound: Bound, levels: Sequence[Any]) -> Bound:
        return at_least_zero(bound.expr.xreplace(dict(zip(self.levels, levels))))

    def _holding(self, bounds: Iterable[Bound], region: Region, levels: Sequence[Any]) -> Iterator[Bound]:
        return (bound for bound in bounds if region.implies(self._after(bound, levels)))

    def _moves_in(self, phase: Phase, region: Region) -> Iterator[Move | _Fault]:
        region = region.within(*self._range_bounds(phase))
        for rule in self.rules.rules:
            when, rate = self.at(phase, rule.when & ~self.stop), self.at(phase, rule.rate)
            after = {x: self.at(phase, new) for x, new in rule.after.items()}
            for case, effect in region.cases(partial(self._effect, when, rate, after)):
                if isinstance(effect, str):
                    yield _Fault(case, f"{rule.name} {effect}")
                elif effect:
                    yield Move(rule, case, *effect)

    def _effect(
        self, when: Any, rate: Any, after: dict[Any, Any], case: Region
    ) -> tuple[Phase, tuple[Any, ...], bool] | str | None:
        if not case.truth(when) or (sign := sign_in(case, rate, self.unknowns)) == 0:
            return None
        if sign != 1:
            return "has a rate that is not known to be positive"
        after = {x: case.value(new) for x, new in after.items()}
        if not all(after[x].is_Integer for x in self.phase_variables):
            return "gives a variable with a fixed range a value that depends on a size or a level"
        levels = tuple(self._level(x, after[x]) for x in self.levels)
        if not all(k.is_Integer for level in levels for k in level.as_coefficients_dict().values()):
            return "may give a variable a value that is not whole"
        if not case.truth(self._in_range(after)):
            return "takes a variable out of its range"
        return (
            tuple(int(after[x]) for x in self.phase_variables),
            levels,
            case.truth(self.stop.xreplace(after)),
        )

    def _check_moves(self) -> None:
        """Proves that the regions hold the start and are never left, for the sizes that remain."""
        why = "no simple bounds were found for the states that can be reached"

        def arrives(region: Region, phase: Phase, levels: Sequence[Any]) -> None:
            if phase not in self._regions:
                self.domain.exclude(region, why)
            for bound in ordered(self._regions.get(phase, Region()).bounds):
                self.domain.exclude(region.within(self._after(bound, levels).negated), why)

        arrives(Region(), self.first, self.start)
        self._moves: dict[Phase, list[Move]] = {phase: [] for phase in self.phases}
        for phase, moves in self._moves.items():
            for move in self._moves_in(phase, self.region(phase)):
                if isinstance(move, _Fault):
                    self.domain.exclude(*move)
                    continue
                moves.append(move)
                if not move.stops:
                    arrives(move.region, move.phase, move.after)


def _dependent_variables(rules: Rules) -> dict[Any, Any]:
    """Variables that follow from the others, as `working` does when working + failed is always n."""
    # Those that start at a number are the ones to keep, and elimination frees the last columns.
    order = sorted(rules.ranges, key=lambda x: rules.initial[x].is_Integer)
    steps = sympy.Matrix([[sympy.expand(rule.after[x] - x) for x in order] for rule in rules.rules])
    steady = [j for j in range(steps.cols) if all(entry.is_Integer for entry in steps[:, j])]
    laws = steps[:, steady].nullspace() if steady else []
    found = {}
    for law in sympy.Matrix.hstack(*laws).T.rref()[0].tolist() if laws else ():
        if all(factor.is_Integer for factor in law):
            (x, _), *others = [(order[j], factor) for j, factor in zip(steady, law) if factor]
            found[x] = rules.initial[x] - sum(factor * (y - rules.initial[y]) for y, factor in others)
    return found
