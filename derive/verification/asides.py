"""What a text says beside its claim: definitions that nothing uses, or that are right only in sum.

Their names may have another meaning in the paper, so a failure leaves the verdict open and never decides it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from derive.algebra.expression import Add, Div, Expr, Mul, Number, Symbol, content_of, meaning_of, walk
from derive.errors import DeriveError, listing
from derive.model.queries import LongRun, Sojourn, Step
from derive.syntax.names import GREEK
from derive.verification.definitions import Definition
from derive.verification.judge import Judge
from derive.verification.limits import closed
from derive.verification.links import Link

# Other capitals, and p, q or m with a subscript, name quantities of the system.
_LETTER = re.compile(rf"(?![pqm]_?[0-9])([a-zCK]|{'|'.join(filter(str.islower, GREEK.values()))})(_?[0-9])?")
_MOST_STATES = 30  # that are tried one by one


class Asides:
    """For a text whose links all hold."""

    def __init__(self, judge: Judge) -> None:
        reading = judge.reading
        self._reading, self._judge = reading, judge
        self._definitions, self._conventions = reading.definitions, reading.names.conventions
        self.links: list[Link] = []  # the unused definitions that hold as statements about the system
        self.abbreviations: list[str] = []
        self._unchecked: list[str] = []
        self._unconfirmed: list[str] = []
        for definition in reading.unused:
            self._sort(definition)

    def doubt(self) -> str | None:
        """Why the text cannot be called equal."""
        if names := listing(self._unconfirmed):
            return f"The rest holds, but {names} is not what that name usually means. Check it by itself."
        if names := listing(self._unchecked):
            return (
                f"The rest holds, but what the text says of {names} is not used and cannot be checked."
                " Remove it, or check it by itself."
            )
        if names := listing(self._taken_for_the_measure()):
            return f"The formula is right, but {self._reading.measure} is not {names}, nor any one state's."
        if names := listing(self._misnamed()):
            return (
                f"The result is right, but the model has another value for {names}."
                " They may be swapped or misprinted, or the states may be numbered otherwise."
            )
        return None

    def _sort(self, definition: Definition) -> None:
        name, value = str(definition.head), self._definitions.value(definition.head.full)
        assert value
        links = [self._link(usual, value, definition) for usual in self._conventions.readings(name)]
        if right := next((link for link in links if self._judge.holds(link)), None):
            self.links.append(right)
        elif links:
            self._unconfirmed.append(name)
        elif self._is_second_name(definition) or (_LETTER.fullmatch(name) and _is_short(meaning_of(value))):
            self.abbreviations.append(name)
        else:
            self._unchecked.append(name)

    def _is_second_name(self, definition: Definition) -> bool:
        """As a is in a = b = λ + μ, if the claim uses b."""
        others = (one for one, _ in self._definitions.used() if one not in self._reading.unused)
        return any(one.body() is definition.body() for one in others)

    def _taken_for_the_measure(self) -> Iterator[str]:
        """The π_3 of U = π_3 = ..., unless the measure is one state's probability, whatever its number."""
        reading, subject = self._reading, self._reading.subject
        for side in subject.chain.sides if reading.links[0].left is subject.side else ():
            if (
                side.head
                and self._definitions.of(side)
                and self._conventions.of_state(name := str(side.head))
            ):
                others = (re.sub("[0-9]+", label, name) for label in reading.model.labels[:_MOST_STATES])
                shares = filter(None, map(self._conventions.of_state, [name, *others]))
                links = (replace(reading.links[0], claimed=share) for share in shares)
                if not any(map(self._judge.holds, links)):
                    yield name

    def _misnamed(self) -> list[str]:
        """Names such as p_ij, P_i, MDT and R(t) that the claim uses, but whose values are not the model's.

        That is no fault if the text has its own notation, and then the claim fails with the model's values.
        """
        used = dict(self._used())
        wrong = [name for name, link in used.items() if self._judge.outcome(link) == "different"]
        if not wrong or self._are_weights(list(used.values())):
            return []
        with suppress(DeriveError):
            of_model = {name: closed(self._reading.model, link.reference) for name, link in used.items()}
            with self._definitions.supposing(of_model):
                if all(map(self._judge.holds, self._reading.claims())):
                    return wrong
        return []

    def _used(self) -> Iterator[tuple[str, Link]]:
        """Each with the meaning that it fits, or else the likeliest."""
        for definition, value in self._definitions.used():
            name = str(definition.head._replace(name=value.name, point=""))
            if definition not in self._reading.unused and (meanings := self._meanings(name)):
                links = [self._link(meaning, value, definition) for meaning in meanings]
                yield value.name, next(filter(self._judge.holds, links[1:]), links[0])

    def _meanings(self, name: str) -> list[Expr]:
        with suppress(DeriveError):
            meaning = self._reading.names.notation.meaning(name)
            if meaning and isinstance(content_of(meaning), Step | Sojourn):
                return [meaning]
        usual = self._conventions.meaning(name)
        return [usual] if usual else list(self._conventions.readings(name))

    def _are_weights(self, links: list[Link]) -> bool:
        """As P_0 = 1 and P_1 = ρ are, before they are divided by their sum."""
        first, *others = links
        if not (others and all(isinstance(content_of(link.reference), LongRun) for link in links)):
            return False
        crossed = (
            Link(first.reference * link.claimed, first.claimed * link.reference, link.part) for link in others
        )
        return all(self._judge.holds(link) for link in crossed)

    def _link(self, usual: Expr, value: Expr, definition: Definition) -> Link:
        is_approximate = any(link.is_approximate for link in self._reading.links)
        return Link(usual, value, definition.body(), is_approximate)


def _is_short(value: Expr) -> bool:
    """Whether it is as short as λ/μ or 1 - p, and so only a way of writing."""
    nodes = walk([value])
    is_arithmetic = all(isinstance(node, Add | Mul | Div | Number | Symbol) for node in nodes)
    names = [node for node in nodes if isinstance(node, Symbol)]
    operations = [node for node in nodes if isinstance(node, Add | Div)]
    return is_arithmetic and len(names) <= 2 and len(operations) <= 1
