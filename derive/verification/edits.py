"""The small changes that can be made to the tree of a function's call, such as g*(2 lambda + gamma)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from derive.syntax.tree import Call, Name, Node, Number, Operation

LEFT_OUT = {"+": ("extra term", 0), "*": ("extra factor", 1)}  # with the value that does nothing there
_GUESSES = range(6)


class Edit(NamedTuple):
    kind: str
    at: int
    advice: str
    tree: Node


def edits(node: Node, names: Mapping[str, str], clocks: Sequence[str]) -> Iterator[Edit]:
    """`names` gives each parameter as the advice should show it."""
    if isinstance(node, Number):
        for guess in _GUESSES:
            yield Edit(
                "number", node.at, f"write {guess} for the number {node.value}", Number(Fraction(guess))
            )
    elif isinstance(node, Name):
        for name in clocks if node.text in clocks else names:
            yield Edit("symbol", node.at, f"write {names.get(name, name)} for this symbol", Name(name))
        yield Edit(
            "number", node.at, "multiply this symbol by 2", Operation("*", (Number(Fraction(2)), node))
        )
    elif isinstance(node, Call):
        for edit, arguments in _of_items(node.arguments, "", names, clocks):
            yield edit._replace(tree=replace(node, arguments=arguments))
        for name in clocks if (star := node.function.find("*")) > 0 else ():
            other = replace(node, function=name + node.function[star:])
            yield Edit("symbol", node.at, f"write the transform of {name} for this one", other)
    else:
        items = node.operands
        for edit, operands in _of_items(items, node.operator, names, clocks):
            yield edit._replace(tree=replace(node, operands=operands))
        for i in range(1, len(items)) if node.operator == "*" else ():
            halves = Operation("*", items[:i]), Operation("*", items[i:])
            yield Edit("dropped plus", items[i].at, "put + before this factor", Operation("+", halves))


def _of_items(
    items: tuple[Node, ...], operator: str, names: Mapping[str, str], clocks: Sequence[str]
) -> Iterator[tuple[Edit, tuple[Node, ...]]]:
    """Each change to one of the items, and all the items after it."""
    for i, item in enumerate(items):
        found = list(edits(item, names, clocks))
        if operator in ("+", ""):
            found.append(Edit("sign", item.at, "change the sign of this term", Operation("neg", (item,))))
        if operator in LEFT_OUT:
            kind, unit = LEFT_OUT[operator]
            found.append(Edit(kind, item.at, f"leave out this {kind[6:]}", Number(Fraction(unit))))
        for edit in found:
            yield edit, (*items[:i], edit.tree, *items[i + 1 :])
