"""Measures as numbers, with the model's default values put in."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from derive.algebra.balls import Ball
from derive.algebra.expression import Expr
from derive.algebra.printing import integer_text
from derive.bounds import enforce
from derive.engines.context import DOUBLE
from derive.errors import InputError
from derive.model.model import StateModel
from derive.model.values import with_defaults
from derive.records import record
from derive.solving.numbers import exact_value, values

_INVERSION_ERROR = 1e-11  # a larger relative error is worth telling


@record()
class Value:
    ball: Ball

    def __float__(self) -> float:
        return float(self.ball)

    @property
    def is_infinite(self) -> bool:
        return not self.ball.is_finite()

    @property
    def error(self) -> float | None:
        """The estimated absolute error, where it is more than rounding."""
        is_rough = not self.is_infinite and self.ball.rad() > _INVERSION_ERROR * abs(self.ball)
        return float(self.ball.rad()) if is_rough else None

    def precise(self, digits: int) -> Any:
        """The value as an mpmath number."""
        import mpmath

        if self.is_infinite:
            return mpmath.inf
        # With its own precision, since mpmath's setting belongs to the user and is shared by all threads.
        return mpmath.mpf(tuple(map(int, self.ball.mid().man_exp())), dps=digits + 5)

    def text(self, digits: int) -> str:
        """At most `digits` digits, and none that is not known. The range of a double is no limit."""
        if self.is_infinite or self.ball.mid().is_zero():
            return "inf" if self.is_infinite else "0"
        digits = min(digits, max(1, int(0.301 * min(self.ball.rel_accuracy_bits(), 4 * digits + 8))))
        if digits <= 15 and 1e-300 < abs(float(self)) < 1e300:
            return f"{float(self):.{digits}g}"
        import mpmath

        return str(mpmath.nstr(self.precise(digits), digits, strip_zeros=False))


def evaluate(model: StateModel, measures: Sequence[Expr], digits: int | None = None) -> list[Value]:
    """Without `digits`, to the precision of a double."""
    if digits is not None and digits < 1:
        raise InputError(f"the number of digits must be 1 or more, not {digits}")
    enforce("precision", 3.33 * (digits or 0), "the number of bits for so many digits")
    bits = DOUBLE if digits is None else int(3.33 * digits) + 24
    return [Value(ball) for ball in values(with_defaults(model), measures, bits)]


def evaluate_exactly(model: StateModel, measure: Expr) -> Fraction | float:
    return exact_value(with_defaults(model), measure)


def fraction_text(value: Fraction | float) -> str:
    if not isinstance(value, Fraction):
        return "inf"
    return integer_text(value.numerator) + (
        f"/{integer_text(value.denominator)}" if value.denominator > 1 else ""
    )
