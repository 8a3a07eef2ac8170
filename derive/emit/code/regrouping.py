"""Other ways to bracket a sum or a product, which take out a factor or bring other parts together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from derive.emit.code.arithmetic import Instruction

Recipe = int | tuple[str, "Recipe", "Recipe"]  # a step, or an operation that is still to be made
Factor = tuple[str, int]  # * or /, and a step


class Rest(NamedTuple):
    """A product without one of its factors."""

    recipe: Recipe
    is_free: bool  # it takes apart nothing that is needed elsewhere


def sum_of(terms: Iterable[Recipe]) -> Recipe:
    return reduce(lambda left, right: ("+", left, right), terms)


class Regrouping:
    """`needed` is a bit mask of the steps that stay in any case, and `one` is the step of the number 1."""

    def __init__(self, steps: Sequence[Instruction], needed: int, one: int) -> None:
        self.steps, self.needed, self.one = steps, needed, one

    def terms(self, step: int) -> list[int]:
        op, left, right = self.steps[step]
        if op != "+" or self.needed >> step & 1 or left == right:
            return [step]
        return self.terms(left) + self.terms(right)

    def factored(self, terms: Sequence[int]) -> Iterator[tuple[Factor, Recipe, list[int]]]:
        """A factor that some terms share, the sum of what is left of those, and the other terms."""
        holders: dict[Factor, dict[int, Rest]] = defaultdict(dict)
        for i, term in enumerate(terms):
            for factor, rest in self._factors(term, may_enter_needed=True).items():
                holders[factor][i] = rest
        for factor, rests in holders.items():
            if factor[1] == self.one or len(rests) < min(2, len(terms)):
                continue
            free = {i: rest for i, rest in rests.items() if rest.is_free}
            for group in [rests, free] if 1 < len(free) < len(rests) else [rests]:
                others = [term for i, term in enumerate(terms) if i not in group]
                yield factor, sum_of(rest.recipe for rest in group.values()), others

    def _factors(self, step: int, may_enter_needed: bool) -> dict[Factor, Rest]:
        op, left, right = self.steps[step]
        found, is_own = {("*", step): Rest(self.one, True)}, not self.needed >> step & 1
        if op not in ("*", "/") or not (is_own or may_enter_needed):
            return found
        if op == "/":
            found["/", right] = Rest(left, is_own or left == self.one)
        for inner, other in [(left, right), (right, left)] if op == "*" else [(left, right)]:
            for factor, (rest, is_free) in self._factors(inner, may_enter_needed and is_own).items():
                recipe = other if rest == self.one and op == "*" else (op, rest, other)
                found.setdefault(factor, Rest(recipe, is_free and is_own))
        return found
