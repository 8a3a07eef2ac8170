"""The few comparisons which prove, at run time, that a result was not harmed by overflow or underflow.

Bounds on the binary exponent of each value are carried through the program. An overflow reaches the
result unless it is divided by, so only divisors and results are checked from above. An underflow is
harmless until it is multiplied or divided, so only such operands are checked from below.
"""

import math
from collections import defaultdict
from collections.abc import Container
from enum import Enum
from typing import NamedTuple

from derive.algebra.expression import Expr
from derive.emit.code.arithmetic import INPUT, NUMBER, Arithmetic, is_wide

_SAFE_EXPONENT = 1000  # doubles keep all their digits from 2**-1022 to 2**1023


class Bound(Enum):
    """What values are compared with. Any bounds are sound; these let usual rates pass with few checks."""

    LEAST_INPUT = 1e-15
    GREATEST_INPUT = 1e15
    LEAST_FACTOR = 1e-200
    GREATEST_DIVISOR = 1e60
    GREATEST_VALUE = 1e300

    @property
    def is_lower(self) -> bool:
        return self.value < 1


class Check(NamedTuple):
    bound: Bound
    signed: bool  # the absolute value is compared


Checks = dict[int, list[Check]]


def checks_for(program: Arithmetic, positive: Container[Expr], by_ratios: bool = False) -> Checks:
    """Per step, what to check. The `positive` inputs are expected to be above zero.

    With `by_ratios`, a quotient of two such inputs is bounded in their place.
    """
    rates = {
        index
        for index, (op, left, _) in enumerate(program.steps)
        if op == INPUT and program.inputs[left] in positive
    }
    plain = {index for index in rates if not is_wide(program.inputs[program.steps[index].left])}
    ratios = {
        index
        for index, (op, left, right) in enumerate(program.steps)
        if by_ratios and op == "/" and left in plain and right in plain
    }
    # A first pass finds the values that would need checks. Bounding their inputs then makes most needless.
    matters = [False] * len(program.steps)
    for index in _Ranges(program, ratios).checks:
        matters[index] = index not in program.outputs
    bounded = set(ratios)
    for index, (op, left, right) in reversed(list(enumerate(program.steps))):
        if not matters[index] or op == NUMBER:
            continue
        is_complement = op == "-" and program.steps[left].op == NUMBER
        if op != INPUT and index not in ratios and not (is_complement and right in plain):
            matters[left] = matters[right] = True
        if is_complement or index in rates:
            bounded.add(index)
    return dict(_Ranges(program, bounded).checks)


class _Ranges:
    """What is known of each value once the checks have passed. The `bounded` ones are checked at once."""

    def __init__(self, program: Arithmetic, bounded: Container[int]) -> None:
        self.steps, size = program.steps, len(program.steps)
        self.low, self.high = [-math.inf] * size, [math.inf] * size
        self.positive, self.may_have_underflowed = [False] * size, [False] * size
        self.checks: Checks = defaultdict(list)
        scaled_later = _scaled_later(program)
        for index, (op, left, right) in enumerate(program.steps):
            if op == INPUT:
                self.may_have_underflowed[index] = is_wide(program.inputs[left])
            elif op == NUMBER:
                self.low[index] = self.high[index] = math.log2(abs(program.numbers[left]))
                self.positive[index] = program.numbers[left] > 0
            elif op in "+-":
                self._sum(index, op, left, right)
            elif index not in bounded:  # the bounds on a ratio of inputs say all there is to know
                self._product(index, op, left, right, scaled_later[index])
            if index in bounded:
                self.positive[index] = True
                self._check(index, Bound.LEAST_INPUT)
                self._check(index, Bound.GREATEST_INPUT)
        for index in program.outputs:
            self._check(index, Bound.GREATEST_VALUE)

    def _sum(self, index: int, op: str, left: int, right: int) -> None:
        lesser, greater = sorted((self.high[left], self.high[right]))
        self.high[index] = greater + math.log2(1 + 2 ** (lesser - greater)) if greater < math.inf else greater
        if op == "+" and self.positive[left] and self.positive[right]:
            self.positive[index], self.low[index] = True, max(self.low[left], self.low[right])
        doubtful = self.may_have_underflowed[left] or self.may_have_underflowed[right]
        self.may_have_underflowed[index] = doubtful and self.low[index] < -_SAFE_EXPONENT

    def _product(self, index: int, op: str, left: int, right: int, scaled_later: bool) -> None:
        for operand in (left, right):
            if self.may_have_underflowed[operand]:
                self._check(operand, Bound.LEAST_FACTOR)
        if op == "*":
            low, high = self.low[left] + self.low[right], self.high[left] + self.high[right]
        else:
            self._check(right, Bound.GREATEST_DIVISOR if scaled_later else Bound.GREATEST_VALUE)
            low, high = self.low[left] - self.high[right], self.high[left] - self.low[right]
            op_below, *terms = self.steps[right]
            if op_below == "+" and left in terms and all(self.positive[term] for term in terms):
                high = min(high, 0)
        self.low[index], self.high[index] = low, high if high < _SAFE_EXPONENT else math.inf
        self.positive[index] = self.positive[left] and self.positive[right]
        self.may_have_underflowed[index] = low < -_SAFE_EXPONENT

    def _check(self, index: int, bound: Bound) -> None:
        exponent = math.log2(bound.value)
        if bound.is_lower:
            self.low[index], self.may_have_underflowed[index] = exponent, False
        elif self.high[index] > exponent:
            self.high[index] = exponent
        else:
            return
        self.checks[index].append(Check(bound, not self.positive[index]))


def _scaled_later(program: Arithmetic) -> list[bool]:
    """Per step, whether its value goes into a product or a quotient."""
    scaled = [False] * len(program.steps)
    for index, (op, left, right) in reversed(list(enumerate(program.steps))):
        if op in ("*", "/") or (scaled[index] and op in ("+", "-")):
            scaled[left] = scaled[right] = True
    return scaled
