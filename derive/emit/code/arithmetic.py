"""The rational part of a formula as a list of binary operations, each done once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from derive.algebra.expression import (
    MINUS_ONE,
    Add,
    Div,
    Expr,
    Mul,
    Number,
    Pow,
    integer_of,
    is_integer,
    walk,
)
from derive.algebra.functions import is_call

INPUT, NUMBER = "input", "number"

_LARGEST_LITERAL = Fraction(2) ** 900  # doubles end at 2**1024; the rest is room for the checks of range
# By judgement, between Python, where a division costs what a product does, and C, where it costs far more.
_USES_WORTH_A_RECIPROCAL = 3
_COST_OF_A_DIVISION = 3


class Instruction(NamedTuple):
    """`op` is + - * / on two earlier steps; an input or a number has its position in `left`."""

    op: str
    left: int
    right: int = -1


class Arithmetic(NamedTuple):
    inputs: list[Expr]
    numbers: list[float]
    steps: list[Instruction]
    outputs: list[int]

    @property
    def operations(self) -> int:
        return len(self.steps) - len(self.inputs) - len(self.numbers)

    @property
    def cost(self) -> int:
        """In additions. A division counts twice, since in C several share one."""
        return self.operations + sum(step.op == "/" for step in self.steps)

    @property
    def subtracted(self) -> set[int]:
        """The steps whose rounding errors a subtraction could magnify."""
        found: set[int] = set()
        for index, (op, left, right) in reversed(list(enumerate(self.steps))):
            if op == "-" or (index in found and op not in (INPUT, NUMBER)):
                found |= {left, right}
        return found


def is_wide(expr: Expr) -> bool:
    """Whether the value may lie outside the range of doubles, and so comes with its own exponent."""
    if isinstance(expr, Number):
        return bool(expr.value) and not 1 / _LARGEST_LITERAL < abs(expr.value) < _LARGEST_LITERAL
    return is_call(expr, "passage")


def is_input(expr: Expr) -> bool:
    """Whether the value is not made by + - * / or a whole power, and so must be worked out beforehand."""
    if isinstance(expr, Pow):
        return not is_integer(expr.args[1])
    return is_wide(expr) if isinstance(expr, Number) else not isinstance(expr, Add | Mul | Div)


def cost_of(nodes: Iterable[Expr]) -> int:
    """Roughly the time that these nodes take, in additions."""
    total = 0
    for current in nodes:
        if isinstance(current, Div):
            total += _COST_OF_A_DIVISION
        elif isinstance(current, Add | Mul):
            total += len(current.args) - 1
        elif isinstance(current, Pow):
            total += 1 if is_input(current) else integer_of(current.args[1]).bit_length() - 1
    return total


def lowered(roots: Sequence[Expr]) -> Arithmetic:
    """The expressions as binary operations on their inputs."""
    order = walk(roots, is_input)
    divisors = Counter(current.args[1] for current in order if isinstance(current, Div))
    code, results = Assembler(), set(roots)
    # Signs are kept apart from values, so that each sum needs one subtraction at most.
    values: dict[Expr, tuple[int, bool]] = {}

    def value(expr: Expr) -> tuple[int, bool]:
        if isinstance(expr, Number) and expr not in values:
            return code.number(abs(expr.value)), expr.value < 0
        return values[expr]

    for current in order:
        if is_input(current):
            values[current] = code.input(current), False
        elif isinstance(current, Add):
            values[current] = code.sum([value(arg) for arg in current.args])
        elif isinstance(current, Mul):
            is_negated = current.args[0] is MINUS_ONE
            factors = [value(arg) for arg in current.args[is_negated:]]
            negative = (is_negated + sum(sign for _, sign in factors)) % 2 == 1
            values[current] = code.product([factor for factor, _ in factors]), negative
        elif isinstance(current, Div):
            (top, top_sign), (bottom, bottom_sign) = map(value, current.args)
            # A result keeps its own division, so that a share of time cannot pass 1 by rounding.
            shared = divisors[current.args[1]] >= _USES_WORTH_A_RECIPROCAL and current not in results
            values[current] = code.quotient(top, bottom, shared), top_sign != bottom_sign
        elif isinstance(current, Pow):
            (base, negative), exponent = value(current.args[0]), integer_of(current.args[1])
            values[current] = code.power(base, exponent), negative and exponent % 2 == 1
    outputs = [
        code.step("*", code.number(-1), index) if negative else index for index, negative in map(value, roots)
    ]
    return code.finished(outputs)


class Assembler:
    """Collects operations, each once. Values are known by the position of the step that gives them."""

    def __init__(self) -> None:
        self.inputs: list[Expr] = []
        self.numbers: dict[float, int] = {}
        self.steps: list[Instruction] = []
        self.known: dict[Instruction, int] = {}

    def finished(self, outputs: list[int]) -> Arithmetic:
        return Arithmetic(self.inputs, list(self.numbers), self.steps, outputs)

    def step(self, op: str, left: int, right: int = -1) -> int:
        step = Instruction(op, left, right)
        identity = Instruction(op, right, left) if left > right and op in ("+", "*") else step
        index = self.known.setdefault(identity, len(self.steps))
        if index == len(self.steps):
            self.steps.append(step)
        return index

    def input(self, expr: Expr) -> int:
        self.inputs.append(expr)
        return self.step(INPUT, len(self.inputs) - 1)

    def number(self, value: Fraction | float) -> int:
        return self.step(NUMBER, self.numbers.setdefault(float(value), len(self.numbers)))

    def chain(self, op: str, operands: Sequence[int]) -> int:
        return reduce(lambda left, right: self.step(op, left, right), operands)

    def sum(self, terms: list[tuple[int, bool]]) -> tuple[int, bool]:
        # In order of computation, so that equal partial sums are shared and the latest value is needed last.
        added, taken = (sorted(term for term, sign in terms if sign is wanted) for wanted in (False, True))
        if added and taken:
            return self.step("-", self.chain("+", added), self.chain("+", taken)), False
        return self.chain("+", added or taken), not added

    def product(self, factors: list[int]) -> int:
        return self.chain("*", sorted(factors, key=lambda i: (self.steps[i].op != NUMBER, i)))

    def quotient(self, top: int, bottom: int, by_reciprocal: bool) -> int:
        if not by_reciprocal:
            return self.step("/", top, bottom)
        reciprocal = self.step("/", self.number(1), bottom)
        return reciprocal if top == self.number(1) else self.step("*", top, reciprocal)

    def power(self, base: int, exponent: int) -> int:
        result = base
        for bit in f"{exponent:b}"[1:]:
            result = self.step("*", result, result)
            result = self.step("*", result, base) if bit == "1" else result
        return result
