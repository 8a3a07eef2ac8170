"""The verdict on one link of a text: exact, rounded, approximate, or at the values that its numbers need."""

from contextlib import suppress
from dataclasses import replace

from derive.algebra.expression import ONE, ZERO, Expr, Number, replace as swapped, symbols_in, walk
from derive.errors import DeriveError, listing
from derive.model.dependence import names_in
from derive.model.model import StateModel
from derive.model.queries import queries_in
from derive.model.values import with_defaults
from derive.verification.approximation import judge_approximation
from derive.verification.decimals import holds_as_rounded
from derive.verification.decision import Comparison
from derive.verification.integrals import refuse_densities
from derive.verification.links import Link
from derive.verification.reading import Reading
from derive.verification.verdict import Verdict


class Judge:
    """`reading` must have been made for `derived`. `example` is the model at the paper's values."""

    def __init__(self, reading: Reading, derived: Expr, example: StateModel | None) -> None:
        self.reading, self.derived, self.example = reading, derived, example or reading.model

    def outcome(self, link: Link) -> str:
        """For a link that is only tried, so that a refusal leaves it open."""
        with suppress(DeriveError):
            return self.verdict(link)[0].verdict
        return "undecided"

    def holds(self, link: Link) -> bool:
        return self.outcome(link) == "equal"

    def verdict(self, link: Link) -> tuple[Verdict, Comparison]:
        verdict, comparison = self._in(self.reading.model, link)
        if verdict.verdict == "equal" or queries_in(link.claimed):
            return verdict, comparison
        return self._at_values(link, comparison) or (verdict, comparison)

    def _at_values(self, link: Link, general: Comparison) -> tuple[Verdict, Comparison] | None:
        """Numbers in place of parameters, as `solve --digits` prints them, are meant for some values."""
        model, decimals, used = (
            self.reading.model,
            self.reading.definitions.decimals,
            symbols_in(link.claimed),
        )
        printed = filter(decimals.is_decimal, walk([link.claimed]))
        has_decimals = any(link.is_approximate or "." in str(number) for number in printed)
        is_number = not used and decimals.exact(link.claimed) not in (ZERO, ONE)
        is_result = is_number and (has_decimals or link.part in self.reading.numeric_ends)
        known = with_defaults(self.example).fixed
        is_in_numbers = used.isdisjoint(known.keys() - model.fixed.keys())
        lacking = (names_in(self.example, general.derived) & self.example.parameters.keys()) - used
        if is_result and (missing := listing(sorted(lacking - known.keys()))):
            return _open(f"A number holds only at some values, and there is none for {missing}."), general
        values = {name: known[name] for name in (lacking & known.keys()) - model.fixed.keys()}
        if not values or not (has_decimals or is_in_numbers):
            return None
        verdict, numeric = self._in(replace(self.example, fixed={**model.fixed, **values}), link)
        which = "the model's default values" if self.example.fixed == model.fixed else "the paper's values"
        if is_result or (has_decimals and is_in_numbers):
            return replace(verdict, reason=f"Judged at {which}. {verdict.reason}"), numeric
        if verdict.verdict == "equal":  # it may have lost a parameter whose value is 1
            return _open(f"It holds at {which}, but not at others. If those are meant, give --set."), general
        return None

    def _in(self, model: StateModel, link: Link) -> tuple[Verdict, Comparison]:
        """Exactly if possible, else as rounded, else as an approximation if the text says that it is one."""
        reading = self.reading
        decimals, small = reading.definitions.decimals, reading.conditions.small
        sides = [
            swapped(side, {reading.names.asked: self.derived}) for side in (link.claimed, link.reference)
        ]
        claimed, reference = map(decimals.exact, sides)
        refuse_densities(model, claimed, reference)
        comparison = Comparison(model, claimed, reference, reading.conditions.positive)
        verdict = comparison.verdict("")
        if verdict.verdict == "equal":
            return verdict, comparison
        errors = decimals.errors(*sides, any_digits=link.is_approximate)
        if errors and holds_as_rounded(model, sides[0], sides[1], errors):
            return Verdict(
                "", "equal", "rounded", "They agree as far as the decimals are printed."
            ), comparison
        is_exact_text = not any(other.is_approximate for other in reading.links)
        may_approximate = link.is_approximate or (is_exact_text and small and link is reading.links[0])
        if may_approximate and (small or comparison.points.free or not isinstance(claimed, Number)):
            return judge_approximation(model, claimed, reference, small), comparison
        return verdict, comparison


def _open(reason: str) -> Verdict:
    return Verdict("", "undecided", "none", reason)
