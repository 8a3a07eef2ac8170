"""Signs and products in the tree, which mean the same in plain text and in LaTeX."""

from collections.abc import Iterable, Sequence

from derive.syntax.tree import Node, Operation


class Unreadable(Exception):
    """Carries the arguments of `Source.error` out of code that builds a tree and has no source."""


def joined(operator: str, operands: Sequence[Node]) -> Node:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands), operands[0].at)


def signed(sign: str, operand: Node, at: int) -> Node:
    return operand if sign == "+" else Operation("neg", (operand,), at)


def product(first: Node, rest: Iterable[tuple[str, Node]]) -> Node:
    """Each further factor comes with the operator before it, which is empty if none is written."""
    factors, divided = [first], False
    for operator, factor in rest:
        if divided and not operator:
            mend = "Write a/(b*c) or (a/b)*c."
            raise Unreadable("it is unclear whether this factor is part of the divisor", factor.at, mend)
        if divided := operator in ("/", "÷"):
            factors = [joined("/", (joined("*", factors), factor))]
        else:
            factors.append(factor)
    return joined("*", factors)
