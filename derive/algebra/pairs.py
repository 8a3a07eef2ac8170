"""Expressions at many points at once, in pairs of doubles that carry a bound on their error.

A pair holds about 31 digits (Dekker, Numerische Mathematik 18, 1971), so a result nearly always rounds to the
very double that ball arithmetic gives. Overflow leaves an error that is not finite.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from derive.algebra.balls import Ball
from derive.algebra.expression import Expr
from derive.algebra.interpreter import Interpreter
from derive.records import record

Array = Any

_ROUNDING = 2.0**-100  # of one operation, with room to spare
_UNDERFLOW = 2.0**-1020


@record(slots=True)
class Pairs:
    """The numbers `high + low`, each wrong by at most `error`."""

    high: Array
    low: Array
    error: Array

    @classmethod
    def of(cls, numbers: Iterable[Fraction]) -> "Pairs":
        high, low = np.array([_halves(*number.as_integer_ratio()) for number in numbers]).T
        return cls(high, low, abs(high) * _ROUNDING + _UNDERFLOW)

    @classmethod
    def around(cls, balls: Iterable[Ball]) -> "Pairs":
        rows = []
        for ball in balls:
            high = float(ball.real)
            rows.append((high, low := float(ball.real - high), 2 * float(abs(ball - high - low).upper())))
        high, low, error = np.array(rows).T
        return cls(high, low, error + _UNDERFLOW)

    def __getitem__(self, index: Any) -> "Pairs":
        return Pairs(self.high[index], self.low[index], self.error[index])

    def __add__(self, other: "Pairs") -> "Pairs":
        high = self.high + other.high
        share = high - self.high
        low = (self.high - (high - share)) + (other.high - share) + (self.low + other.low)
        return _joined(high, low, self.error + other.error + (abs(self.high) + abs(other.high)) * _ROUNDING)

    def __mul__(self, other: "Pairs") -> "Pairs":
        high, low = _exact_product(self.high, other.high)
        error = self.error * (abs(other.high) + other.error) + other.error * abs(self.high)
        low += self.high * other.low + self.low * other.high
        return _joined(high, low, error + (abs(high) * _ROUNDING + _UNDERFLOW))

    def __truediv__(self, other: "Pairs") -> "Pairs":
        high = self.high / other.high
        product, lost = _exact_product(high, other.high)
        low = (self.high - product - lost + self.low - high * other.low) / other.high
        error = (self.error + abs(high) * other.error) / np.maximum(abs(other.high) - other.error, 0)
        return _joined(high, low, error + (abs(high) * _ROUNDING + _UNDERFLOW))

    def has_bits(self, bits: int) -> Array:
        return np.isfinite(self.high) & (self.error < abs(self.high) * 2.0**-bits)


def _halves(top: int, bottom: int) -> tuple[float, float]:
    if top.bit_length() - bottom.bit_length() > 1000:
        return np.nan, np.nan
    numerator, denominator = (high := top / bottom).as_integer_ratio()
    return high, (top * denominator - numerator * bottom) / (bottom * denominator)


def _joined(high: Array, low: Array, error: Array) -> Pairs:
    total = high + low
    return Pairs(total, low - (total - high), error)


def _split(value: Array) -> tuple[Array, Array]:
    """Two parts of 26 bits, whose products are exact."""
    scaled = value * (2.0**27 + 1)
    first = scaled - (scaled - value)
    return first, value - first


def _exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    (a1, a2), (b1, b2), product = _split(a), _split(b), a * b
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def in_pairs(roots: Sequence[Expr], known: Mapping[Expr, Pairs]) -> list[Pairs]:
    """`known` holds the symbols, and every other part that is not plain arithmetic."""
    with np.errstate(all="ignore"):
        return _InPairs(known).values_of(roots)


class _InPairs(Interpreter[Pairs]):
    def __init__(self, known: Mapping[Expr, Pairs]) -> None:
        self._known = known

    def is_whole(self, current: Expr) -> bool:
        return current in self._known

    def number(self, value: Fraction) -> Pairs:
        return Pairs.of([value])[0]

    def other(self, current: Expr, args: list[Pairs]) -> Pairs:
        return self._known[current]
