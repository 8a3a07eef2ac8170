"""Fewer operations, by measuring time in such a unit that one of the rates is 1.

A measure is homogeneous in its rates, so f(a, b) is f(1, b/a) times a power of a. A formula in two rates
becomes one in their ratio, as in textbooks, and multiples of the chosen rate become numbers.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from derive.algebra.expression import ONE, Add, Div, Expr, Mul, Number, Pow, Symbol, integer_of, replace
from derive.emit.code.arithmetic import cost_of, is_input

# By judgement, since a trial takes milliseconds. The saving is a share of the whole cost.
_UNITS_TRIED, _LEAST_SAVING = 2, 0.02


def rescaled(nodes: Sequence[Expr], names: Container[str]) -> Iterator[Expr]:
    """The last of the nodes, which are in the order of `walk`, in units of rates for which that may pay."""
    rates: list[Expr] = [node for node in nodes if isinstance(node, Symbol) and node.name in names]
    if (degree := _degree(nodes, rates)) is None:
        return
    savings = _savings(nodes, rates)
    for unit in sorted(rates, key=lambda rate: -savings[rate])[:_UNITS_TRIED]:
        ratios = {rate: rate / unit for rate in rates}
        if savings[unit] - cost_of(ratios.values()) > _LEAST_SAVING * cost_of(nodes):
            found = replace(nodes[-1], ratios)
            top, bottom = found.args if isinstance(found, Div) else (found, ONE)
            yield top * unit ** max(degree, 0) / (bottom * unit ** max(-degree, 0))


def _degree(nodes: Sequence[Expr], rates: Container[Expr]) -> int | None:
    """None unless every node is rational and homogeneous in the rates."""
    degrees: dict[Expr, int] = {}
    for node in nodes:
        own = [degrees[arg] for arg in node.args]
        if isinstance(node, Symbol | Number):
            degrees[node] = int(node in rates)
        elif is_input(node) or (isinstance(node, Add) and len(set(own)) > 1):
            return None
        elif isinstance(node, Pow):
            degrees[node] = own[0] * integer_of(node.args[1])
        elif isinstance(node, Div):
            degrees[node] = own[0] - own[1]
        else:
            degrees[node] = sum(own) if isinstance(node, Mul) else own[0]
    return degrees[nodes[-1]]


def _savings(nodes: Sequence[Expr], rates: Sequence[Expr]) -> Counter[Expr]:
    """For each rate, at most how much work goes if it is 1."""
    savings, only = Counter[Expr](), {rate: rate for rate in rates}
    for node in nodes:
        sources = {only.get(arg) for arg in node.args if not isinstance(arg, Number)}
        if len(sources) == 1 and (rate := sources.pop()):  # the node becomes a number
            only[node] = rate
            savings[rate] += cost_of([node])
        elif isinstance(node, Mul):
            savings.update(only[arg] for arg in node.args if arg in only)
        elif isinstance(node, Div) and node.args[1] in only:
            savings[only[node.args[1]]] += cost_of([node])
    return savings
