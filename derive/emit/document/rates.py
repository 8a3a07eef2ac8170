"""A model's states and transitions as documents and diagrams write them."""

import re
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from derive.algebra.expression import ZERO, Expr, Op, add, named, number, rewrite, substitute
from derive.emit.latex_symbols import name_latex
from derive.model.model import StateModel

_MOST_DIGITS = 12


def has_numbered_states(model: StateModel) -> bool:
    """Whether the states are named like S0, S1, ..., by the numbers that subscripts use."""
    return all(re.fullmatch(rf"[A-Za-z]?_?{label}", name) for name, label in zip(model.states, model.labels))


def state_symbols(model: StateModel) -> list[str]:
    """The LaTeX that stands for each state: its name if that is like S3, and else its number."""
    if not has_numbered_states(model):
        return list(model.labels)
    return [
        name_latex(name) if name[0].isalpha() else label for name, label in zip(model.states, model.labels)
    ]


def edge_labels(model: StateModel) -> dict[tuple[int, int], Expr]:
    """For each pair of states, the sum of its rates and weighted densities such as p g(t)."""
    terms: dict[tuple[int, int], list[Expr]] = defaultdict(list)
    for edge in model.transitions:
        if (rate := substitute(edge.rate, model.fixed)) is not ZERO:
            density = edge.clock and named(
                edge.clock, model.clocks[edge.clock], f"{name_latex(edge.clock)}(t)"
            )
            terms[edge.source, edge.target].append(rate * density if density else rate)
    return {ends: with_decimals(add(*terms[ends])) for ends in sorted(terms)}


def with_decimals(expr: Expr) -> Expr:
    """The expression with 23/10000 printed as 0.0023, as a model file has it."""

    def written(current: Expr) -> Expr:
        if current.op is not Op.NUMBER or current.data.denominator == 1:
            return current
        size: Fraction = abs(current.data)
        if size.numerator >= 10**_MOST_DIGITS or 10**100 % size.denominator:
            return current
        decimal = Decimal(size.numerator) / size.denominator
        if decimal != size:
            return current
        text = f"{decimal:e}" if size < Fraction(1, 10**5) else f"{decimal:f}"
        digits = named(text, number(size), number_latex(text))
        return digits if current.data > 0 else -digits

    return rewrite(expr, written)


def number_latex(text: str) -> str:
    """A number as Python prints it, with its exponent as a power of ten."""
    digits, _, exponent = text.replace("inf", r"\infty").partition("e")
    if not exponent:
        return digits
    return f"10^{{{int(exponent)}}}" if digits == "1" else rf"{digits} \times 10^{{{int(exponent)}}}"
