"""The links of a text: each side that defines nothing, held against the measure or against its neighbour."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace as changed

from derive.algebra.expression import Expr, content_of, holds_one_of
from derive.errors import InputError
from derive.model.classes import breadth_first
from derive.model.queries import Sojourn, Step, queries_in
from derive.syntax.latex_statements import ABOUT
from derive.syntax.latex_symbols import flat
from derive.syntax.tree import Number
from derive.verification.decision import Comparison
from derive.verification.definitions import Definition, Definitions
from derive.verification.links import Link
from derive.verification.parts import Chain, Part
from derive.verification.subject import Meanings, Subject


class Linker:
    def __init__(self, subject: Subject, definitions: Definitions, measure: str, meanings: Meanings) -> None:
        self.subject, self.definitions, self.measure, self._meanings = subject, definitions, measure, meanings
        self.names, self.model = definitions.names, definitions.names.model

    def links(self, chains: list[Chain]) -> list[Link]:
        """The claims about the measure are worked out first, which shows what they need of the rest."""
        definitions, main = self.definitions, self.subject.chain
        claims = [
            main,
            *(chain for chain in chains if chain is not main and any(map(self._is_label, chain.sides))),
        ]
        others = [chain for chain in chains if chain not in claims]
        offered = [
            (a, b) for chain in others for a, b, is_approximate in self._pairs(chain) if not is_approximate
        ]
        definitions.equations = list(offered)
        self._prepare([side for chain in claims for side in chain.sides])
        links = [link for chain in claims for link in self._links(chain, [])]
        solved_for_names = [pair for pair in offered if pair not in definitions.equations]
        definitions.equations = []
        self._check_that_it_claims(links)
        doubts = self._withdraw_unneeded(others)
        self._prepare([side for chain in others for side in chain.sides])
        for chain in others:
            links += (
                changed(link, doubt=link.doubt or doubts.get(chain))
                for link in self._links(chain, solved_for_names)
            )
        return [*links, *self._of_transforms()] if self.measure else links

    def claims(self) -> list[Link]:
        """The links of the statement about the measure, by the values that the names have now."""
        return list(self._links(self.subject.chain, []))

    def _of_transforms(self) -> Iterator[Link]:
        """A claim may need R*(s) only at 0, but the text states it for every s."""
        for one in dict.fromkeys(self.definitions.written.values()):
            head, side = one.head, one.side
            if not (side and one.is_used and head.variables == ("s",)) or self.names.notation.function(
                head.name
            ):
                continue
            usual = self.names.conventions.meaning(str(head))
            is_bare = head.name == "R"  # papers also write the transform without its star
            meaning = self.names.conventions.meaning("R*(s)") if is_bare else usual
            if meaning and (value := self.definitions.value(head.full)):
                cause = f"{head} is not the transform that usually has this name"
                doubt = side.error(cause, "Correct it, or give it another letter.")
                may_be_other = is_bare or head.name[0] == "A"  # in queues, A*(s) is that of the arrivals
                yield Link(meaning, value, one.body(), doubt=doubt if may_be_other else None, is_aside=True)

    def _is_label(self, side: Part) -> bool:
        identity = side.head and self.names.identity(side.head.full)
        return side is self.subject.side or bool(identity and identity in self.definitions.bound)

    def _prepare(self, sides: list[Part]) -> None:
        definitions = self.definitions
        sides = [side for side in sides if not self._in_model(side)]
        formulas = (side for side in sides if not definitions.of(side) and side is not self.subject.side)
        starts = [one for side in formulas for one in definitions.used_by(side)]
        definitions.prepare(breadth_first(starts, lambda one: definitions.used_by(one.body())))

    def _pairs(self, chain: Chain) -> Iterator[tuple[Part, Part, bool]]:
        """Each side with the one that it is held against, outwards from the measure or from the left."""
        places = [i for i, side in enumerate(chain.sides) if not self.definitions.of(side)]
        start = next((i for i in places if self._is_label(chain.sides[i])), places[0] if places else 0)
        for way in ([i for i in places if i > start], [i for i in reversed(places) if i < start]):
            anchor = last = start
            for i in way:
                is_approximate = ABOUT in chain.relations[min(last, i) : max(last, i)]
                yield chain.sides[last if is_approximate else anchor], chain.sides[i], is_approximate
                anchor, last = i if is_approximate else anchor, i

    def _links(self, chain: Chain, skipped: list[tuple[Part, Part]]) -> Iterator[Link]:
        subject, asked = self.subject, self.names.asked
        if chain is subject.chain and not (subject.side or subject.is_compound):
            first = next(side for side in chain.sides if not self.definitions.of(side))
            last = chain.sides[-1]
            is_relation = (
                len(chain.sides) == 2 and ABOUT not in chain.relations and flat(last.lexemes) in ("0", "1")
            )
            doubt = first.error("the left side is not the measure", "Give the formula for the measure.")
            yield Link(asked, self._value(first, False), first, doubt=doubt if is_relation else None)
        for left, right, is_approximate in self._pairs(chain):
            if (left, right) in skipped:
                continue
            link = Link(self._value(left, False), self._value(right, is_approximate), right, is_approximate)
            link.left = left
            if left is subject.side:
                self._offer_other_reading(link, left)
            elif chain is not subject.chain:
                link.doubt = self._doubt(chain, link, left)
            yield link

    def _value(self, side: Part, may_be_rounded: bool) -> Expr:
        if side is self.subject.side:
            return (
                self.definitions.bound[self.names.identity(side.head.full)] if side.head else self.names.asked
            )
        if meaning := self._in_model(side):
            return meaning
        if isinstance(side.tree, Number) and (may_be_rounded or re.fullmatch("[0-9]{3,}", side.tree.text)):
            return self.definitions.decimals.marked(side.tree)
        return self.definitions.evaluate(side)

    def _in_model(self, side: Part) -> Expr | None:
        """Beside a formula for R*(s), which is judged too, R*(0) is the model's. Beside R(s), R(0) is not."""
        if not side.head or self.definitions.is_defined(side.head.full):
            return None
        found = self.definitions.find(side.head.name) if side.head.point else None
        is_own_function = found and not self.names.conventions.meaning(str(found[0].head))
        return None if is_own_function else self._meanings.get(side)

    def _offer_other_reading(self, link: Link, label: Part) -> None:
        conventions, name = self.names.conventions, str(label.head)
        usual = conventions.meaning("MDT" if name == "MTTR" else name) or self._meanings.get(label)
        is_own = self.subject.is_own or conventions.is_asked(name)
        if usual and self.measure and not is_own:
            link.other_reference = usual if link.reference is self.names.asked else self.names.asked
            cause = f"it is unclear whether {label.head} is {self.measure} or has its usual meaning"
            link.doubt = label.error(cause, f"Write {self.measure} = ..., or check another measure.")
            is_other_measure = not name.startswith("T") and (
                name == "MTTR" or bool(conventions.meaning(name))
            )
            link.is_mislabelled = (
                is_other_measure and conventions.is_usual_measure and link.other_reference is usual
            )

    def _doubt(self, chain: Chain, link: Link, left: Part) -> InputError | None:
        """A side relation that fails may have been meant as a new value for a name, or as an assumption."""
        definitions = self.definitions
        found = left.head and definitions.find(left.head.full)
        if found and not found[0].head.variables and not any(map(self._is_label, chain.sides)):
            return left.error(f"{left.head} is defined twice, in two ways", "Keep one definition.")
        sides = [definitions.decimals.exact(side) for side in (link.reference, link.claimed)]
        may_assume = any(not side.args for side in sides) or chain.supposes or chain.explains
        has_measure = queries_in(*sides) or {*map(self.names.identity, left.mentions)} & {*definitions.bound}
        if not may_assume or left.head or has_measure or definitions.used_by(left):
            return None
        if name := next(
            (name for name in left.mentions + link.part.mentions if self.names.is_parameter(name)), None
        ):
            mend = (
                f"To give it a value, use --{'const' if name in self.model.constants else 'set'} {name}=..."
            )
            return left.error(f"{name} is a parameter, and this is no identity", mend)
        return None

    def _check_that_it_claims(self, links: list[Link]) -> None:
        def is_empty(link: Link) -> bool:
            with suppress(InputError):
                return (
                    holds_one_of(link.claimed, {self.names.asked})
                    and link.solved_for(self.names.asked) is None
                )
            return False

        if len(self.subject.chain.sides) > 1 and all(map(is_empty, links)):
            side = self.subject.chain.sides[-1]
            raise side.error(
                "this would hold whatever the measure is: it is defined by itself", "Give its formula."
            )

    def _withdraw_unneeded(self, chains: list[Chain]) -> dict[Chain, InputError]:
        """Turns definitions that the claim does not need into claims, where the name has a meaning anyway."""
        definitions, doubts = self.definitions, {}
        defined = [
            (chain, side, one) for chain in chains for side in chain.sides if (one := definitions.of(side))
        ]
        taken = {
            self._letter(side) for _, side, one in defined if one.is_used and self._is_redefined(side, one)
        }
        shares = self._shares([(side, one) for _, side, one in defined])
        for chain, side, definition in defined:
            head = definition.head
            usual = self.names.conventions.meaning(str(head)) or shares.get(definition)
            if definition.is_used or self._letter(side) in taken or not (usual or self._meanings[side]):
                continue
            definitions.withdraw(head, usual)
            may_be_other = definition not in shares and (chain.explains or head.name.startswith("T"))
            if usual and self._meanings[side] is not usual and may_be_other:
                cause = f"{head} is not used, and it is not the measure that usually has this name"
                doubts[chain] = side.error(cause, "Remove it, or check it by itself.")
        return doubts

    def _shares(self, defined: list[tuple[Part, Definition]]) -> dict[Definition, Expr]:
        """P_i is the probability of state i unless one that the claim uses has another value.

        A small p_i, or any beside another kind of measure, is so only if the claim uses one that shows it.
        """
        definitions, meaning = self.definitions, self.names.conventions.share
        found = [(side, one, share) for side, one in defined if (share := meaning(str(one.head)))]
        fits = dict.fromkeys(("P", "pi") if self.names.conventions.is_long_run else (), True)
        has_unused = not all(one.is_used for _, one, _ in found)
        for side, one, share in found:
            letter = self._letter(side)
            if not (one.is_used and fits.get(letter, has_unused)):
                continue
            if value := definitions.value(one.head.full):
                comparison = Comparison(self.model, definitions.decimals.exact(value), share)
                fits[letter] = comparison.verdict("").verdict == "equal"
        return {one: share for side, one, share in found if fits.get(self._letter(side))}

    def _letter(self, side: Part) -> str:
        return re.sub("[0-9]+$", "", self.names.identity(side.head.full)) if side.head else ""

    def _is_redefined(self, side: Part, definition: Definition) -> bool:
        """Whether the text has its own use for a letter, as it may have for μ_1 as a rate or for m_ij."""
        meaning = self._meanings[side]
        if not (meaning and isinstance(content_of(meaning), Sojourn | Step)):
            return False
        value = self.definitions.decimals.exact(self.definitions.evaluate(definition.body()))
        return Comparison(self.model, value, meaning).verdict("").verdict == "different"
