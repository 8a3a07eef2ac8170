"""A number that is printed as a decimal, with the digits to which it was rounded."""

import decimal
from fractions import Fraction

from derive.algebra.expression import Expr, leaf, number
from derive.records import record

_LARGEST_WHOLE = 10**15  # a longer exact integer is rounded like any other number
_LEAST_POWER = -4  # as in 0.0001234, which is where %g too turns to a power of ten


@record()
class Rounded:
    """Never negative."""

    mantissa: str
    power: int = 0  # of ten

    def __str__(self) -> str:
        return f"{self.mantissa}e{self.power}" if self.power else self.mantissa


def rounded(value: Fraction, digits: int, error: Fraction) -> Expr:
    """To so many significant digits. A value that fewer digits give to within `error` has no zeros added."""
    if abs(value - round(value)) <= error and abs(value) < _LARGEST_WHOLE:
        return number(round(value))
    context = decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX)
    near = context.divide(abs(value.numerator), value.denominator)
    figures, power = "".join(map(str, near.as_tuple().digits)).ljust(digits, "0"), near.adjusted()
    if abs(Fraction(near) - abs(value)) <= error:
        figures = figures.rstrip("0")
    if _LEAST_POWER <= power < 0:
        made = Rounded("0." + "0" * (-power - 1) + figures)
    elif 0 <= power < len(figures) - 1:
        made = Rounded(f"{figures[: power + 1]}.{figures[power + 1 :]}")
    else:  # 1235 would look exact
        made = Rounded(f"{figures[0]}.{figures[1:]}".rstrip("."), power)
    return -leaf(made) if value < 0 else leaf(made)
