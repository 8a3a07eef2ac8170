"""A pasted text as the equations that it claims, read as plain text or as LaTeX, whichever it is.

Nothing is lost on the way. Each side of each statement either gives a name its value or is part of a link,
which is judged. A definition that the claim does not need is judged too, if the model knows the name.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace as changed
from functools import cache, cached_property, partial

from derive.algebra.expression import Expr, Named, holds_one_of, named
from derive.errors import InputError, located
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.syntax.latex import looks_like_latex, name_of
from derive.syntax.latex_symbols import flat
from derive.syntax.pasted import respelled
from derive.syntax.prose import prose_error
from derive.syntax.tree import Source
from derive.verification.chains import sorted_text
from derive.verification.conditions import Conditions, index_values
from derive.verification.definitions import Definition, Definitions
from derive.verification.labels import bind_subject, meanings_of_names
from derive.verification.linking import Linker
from derive.verification.links import UNKNOWN_MEASURE
from derive.verification.names import Names
from derive.verification.parts import Chain, Head, Part
from derive.verification.subject import define, find_subject, is_written_as, variables_of


class Reading:
    """`links` start with the claim about the measure. `unused` are the definitions that nothing needs."""

    def __init__(
        self, source: Source, is_latex: bool, names: Names, parts: Mapping[str, Source], measure: str
    ) -> None:
        self.model, self.names, self.measure = names.model, names, measure
        self.definitions = definitions = Definitions(names)
        for name, formula in parts.items():
            head = Head.of(name_of(Source(name, formula.place)))
            definitions.add(Definition(head, cache(partial(_read_apart, head, formula, names))))
        text = sorted_text(source, is_latex, names)
        if not text.chains:
            raise source.error("the text holds no formula", 0)
        meanings = meanings_of_names(text.chains, definitions)
        define(text.chains, definitions, meanings)
        for index, values in text.ranges:
            definitions.ranges[flat(index.lexemes)] = index_values(values, definitions)
        sides = (side for chain in text.chains for side in chain.sides)
        self.formulas = [side for side in sides if not (side.head or is_written_as(side, measure))]
        names.roots.update(*(side.roots for side in self.formulas))
        self.subject = find_subject(text.chains, definitions, measure, meanings)
        bind_subject(self.subject, definitions, measure, meanings)
        linker = Linker(self.subject, definitions, measure, meanings)
        self.links, self.claims = linker.links(text.chains), linker.claims
        self.numeric_ends = [chain.sides[-1] for chain in text.chains if _works_out(chain, self.formulas)]
        self.conditions = Conditions()
        for left, relation, right in text.conditions:
            if {left, right} & set(self.subject.chain.sides):
                raise right.error("only equations are checked", "Remove this inequality.")
            self.conditions.add(left, relation, right, definitions)
        self.unused = self._unused()
        for index, _ in text.ranges:
            if flat(index.lexemes) not in self.conditions.indices and not any(
                flat(index.lexemes) in definitions.indices_of(one.head)
                for one in definitions.written.values()
            ):
                raise index.error("no definition has this index", "Write out each equation.")

    @cached_property
    def expr(self) -> Expr:
        """The formula that the text gives for the measure."""
        if not self.measure and len(self.links) > 1:
            second = self.links[1]
            raise second.doubt or second.part.error(
                "the text gives more than one formula", "Keep one of them."
            )
        link, asked = self.links[0], self.names.asked
        claimed = link.claimed
        if link.reference is not asked or holds_one_of(claimed, {asked}):
            with suppress(InputError):
                claimed = link.solved_for(asked) or claimed
        return self.definitions.decimals.exact(claimed)

    def _unused(self) -> list[Definition]:
        """They are worked out all the same, so that an unknown symbol in one is noticed."""
        written = dict.fromkeys(self.definitions.written.values())
        unused = [(one, one.side) for one in written if one.side and not one.is_used]
        for one, side in unused:
            if self.definitions.indices_of(one.head):
                raise side.error(
                    f"{one.head} is not used", "To set parameters, use --set. Else write out each equation."
                )
        self.definitions.prepare([one for one, _ in unused])
        for one, _ in unused:
            self.definitions.value(one.head.full)
        return [one for one, _ in unused]


def _works_out(chain: Chain, formulas: list[Part]) -> bool:
    """Whether it goes on from a formula to its value, as MTTF = 1/λ = 50 does."""
    *earlier, last = chain.sides
    return len(earlier) > 1 and earlier[-1] in formulas and last in formulas and not last.mentions


def read(
    model: StateModel,
    source: Source,
    names: Mapping[str, Expr] | None = None,
    parts: Mapping[str, Source] | None = None,
    sojourn: str | None = None,
    measure: str = "",
    derived: Expr | None = None,
) -> Reading:
    """`measure` is what the text may call `derived`, which is by default the model's measure of that name.

    The likelier language is tried first. If neither reads the text, its error is the one raised.
    """
    if derived is None:
        derived = UNKNOWN_MEASURE
        with suppress(InputError):
            derived = bind(model, measure) if measure else derived
    asked = derived if isinstance(derived, Named) else named(measure or "the measure", derived)
    errors, source = [], respelled(source)
    with located(source.place):
        for is_latex in _languages(source, model):
            try:
                return Reading(
                    source, is_latex, Names(model, names or {}, sojourn, asked), parts or {}, measure
                )
            except InputError as error:
                errors.append(error)
        raise prose_error(source) or errors[0]


def _read_apart(head: Head, source: Source, names: Names) -> Part:
    """A part that is given beside the text. It may repeat its name, as in N = ..."""
    errors, source = [], respelled(source)
    for is_latex in _languages(source, names.model):
        try:
            text = sorted_text(source, is_latex, names)
            sides = [side for chain in text.chains for side in chain.sides]
            if (
                text.conditions
                or text.ranges
                or len(text.chains) != 1
                or not all(side.head for side in sides[:-1])
            ):
                raise source.error("a named part must be one formula", 0)
            part = changed(sides[-1], name=head.full, variables=variables_of(head, names))
            names.roots |= part.roots
            return part
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _languages(source: Source, model: StateModel) -> list[bool]:
    if re.search(r"[\\$]", source.text):
        return [True]
    starred = any(re.search(rf"\b{re.escape(name)} ?\*'* ?[(\[]", source.text) for name in model.clocks)
    return [True, False] if starred or looks_like_latex(source.text) else [False, True]
