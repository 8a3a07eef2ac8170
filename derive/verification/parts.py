"""The equations of a pasted text, each with its name, before their formulas are read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from derive.errors import InputError
from derive.model.model import StateModel
from derive.syntax.latex import lexemes_of, name_in, name_of
from derive.syntax.latex_lexemes import outline
from derive.syntax.latex_statements import Statement, statements
from derive.syntax.latex_symbols import flat
from derive.syntax.tree import Call, Name, Node, Source, children
from derive.verification.scope import FormulaScope, lookup_key


@dataclass(eq=False)
class Part:
    """One equation of the text. Offsets in `tree` count from `start` in the text of `source`."""

    name: str
    source: Source
    is_latex: bool
    statement: Statement
    start: int = 0
    tree: Node = field(init=False)
    scope: FormulaScope = field(init=False)

    @cached_property
    def mentions(self) -> list[Node]:
        """The calls of the formula, and each of its names once."""
        found = (node for node in nodes_in(self.tree) if isinstance(node, Name | Call))
        return list({getattr(node, "text", id(node)): node for node in found}.values())


def parts_in(source: Source, is_latex: bool, measure: str = "") -> list[Part]:
    parts: list[Part] = []
    for statement in statements(lexemes_of(source) if is_latex else outline(source), source, measure):
        head = statement.head
        plain = source.text[head[0].at : head[-1].end] if head and not is_latex else ""
        try:
            name = name_of(Source(plain, source.place)) if plain else name_in(head, source)
        except InputError:
            if parts:
                raise
            name = "?"  # the label of the formula itself need not be a symbol
        parts.append(Part(name, source, is_latex, statement))
    return parts


def turn_round(part: Part, measure: str) -> None:
    """In `... = MTSF` the claim is on the left: the right side would be equal whatever stood there."""
    head, (*middle, last), explains = part.statement
    if measure and head and bare_name(flat(last)) == bare_name(measure) != bare_name(part.name):
        part.name = measure
        part.statement = Statement(last, middle or [head], explains)


def by_name(written: list[Part], model: StateModel) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for part in written:
        if lookup_key(part.name) in parts:
            raise part.source.error(f"{part.name} is defined twice", part.statement.head[0].at)
        if part.name and not model.declared(part.name):
            parts[lookup_key(part.name)] = part
    # D(s) may also be written D, and D(0) then has a meaning.
    short = ((name.partition("(")[0], part) for name, part in reversed(parts.items()) if "^(" not in name)
    return {name: part for name, part in short if not model.declared(name)} | parts


def bare_name(name: str) -> str:
    return lookup_key(name).replace(" ", "")


def nodes_in(tree: Node) -> Iterator[Node]:
    pending = [tree]
    while pending:
        yield (node := pending.pop())
        pending += children(node)
