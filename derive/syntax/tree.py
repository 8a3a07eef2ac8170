"""The tree that both the plain and the LaTeX grammar give. `at` is an offset into the text."""

from dataclasses import field
from fractions import Fraction

from derive.errors import InputError, Place
from derive.records import record


@record(slots=True)
class Number:
    value: Fraction
    text: str = field(default="", compare=False)  # as typed: 01 may name a state
    at: int = field(default=0, compare=False)


@record(slots=True)
class Name:
    text: str
    at: int = field(default=0, compare=False)


@record(slots=True)
class Call:
    function: str
    arguments: tuple["Node", ...]
    keywords: tuple[tuple[str, "Node"], ...] = ()
    at: int = field(default=0, compare=False)


@record(slots=True)
class Operation:
    """`+`, `*`, `and`, `or` and `,` take any number of operands; `neg` and `not` one; the rest two.

    The rest are `/`, `^`, `->`, `==`, `!=`, `<`, `<=`, `>` and `>=`. A difference is a sum with a `neg`.
    """

    operator: str
    operands: tuple["Node", ...]
    at: int = field(default=0, compare=False)


Node = Number | Name | Call | Operation


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Call):
        return (*node.arguments, *(value for _, value in node.keywords))
    return node.operands if isinstance(node, Operation) else ()


def depth(node: Node) -> int:
    levels, layer = 0, [node]
    while layer:
        levels += 1
        layer = [child for parent in layer for child in children(parent)]
    return levels


@record()
class Source:
    """A formula as typed, and where, so that errors can point into it."""

    text: str
    place: Place | None = None

    def error(self, cause: str, at: int, mend: str | None = None) -> InputError:
        if not self.text:
            return InputError(cause, self.place, mend)
        start, end = max(0, at - 50), at + 40
        before = ("..." if start else "") + self.text[start:at]
        after = self.text[at:end] + ("..." if end < len(self.text) else "")
        shown = "".join(character if character.isprintable() else " " for character in before + after)
        return InputError(cause, self.place, mend, f"    {shown}\n    {' ' * len(before)}^")
