"""What every printer of expressions shares: signs, precedence and brackets."""

from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from derive.algebra.expression import Add, Call, Div, Expr, Mul, Named, Number, Pow, Symbol, fold, is_named


class Level(IntEnum):
    SUM = 0
    QUOTIENT = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Printed(NamedTuple):
    text: str  # without the sign
    level: Level = Level.ATOM
    negative: bool = False


def integer_text(value: int) -> str:
    """Like `str`, which refuses integers of more than 4300 digits."""
    if value.bit_length() < 10_000:
        return str(value)
    from flint import fmpz

    return str(fmpz(value))


class Printer:
    """Prints infix text. A language overrides the methods for the pieces that it writes otherwise.

    Named parts print as their names. Other shared nodes print in full each time, so name them first.
    """

    def print(self, expr: Expr) -> str:
        return self.signed(self.parts([expr])[0])

    def parts(self, roots: list[Expr]) -> list[Printed]:
        return fold(roots, self.visit, is_named)

    def visit(self, current: Expr, args: list[Printed]) -> Printed:
        if (kind := type(current)) is Named or kind is Symbol:  # the most common, and `match` is slow
            return Printed(self.name(current))
        if kind is Mul:
            has_number = type(current.args[0]) is Number
            product, negative = self._scaled(current, args) if has_number else self.product(args), False
            for arg in args:
                negative ^= arg.negative
            return product if negative == product.negative else product._replace(negative=negative)
        match current:
            case Number():
                return self.number(abs(current.value))._replace(negative=current.value < 0)
            case Add():
                return self.sum(args)
            case Div():
                return self.quotient(*args)._replace(negative=args[0].negative != args[1].negative)
            case Pow():
                return self.power(current, *args)
            case Call():
                return self.call(current, args)
        return Printed(self.name(current))

    def _scaled(self, current: Expr, args: list[Printed]) -> Printed:
        assert isinstance(current.args[0], Number)
        scale = abs(current.args[0].value)
        factors = args[1:] if scale.numerator == 1 else [self.number(Fraction(scale.numerator)), *args[1:]]
        top = factors[0] if len(factors) == 1 else self.product(factors)
        return top if scale.denominator == 1 else self.quotient(top, self.number(Fraction(scale.denominator)))

    def signed(self, part: Printed) -> str:
        return f"-{self.within(part, Level.QUOTIENT)}" if part.negative else part.text

    def within(self, part: Printed, level: Level) -> str:
        """The text without its sign, bracketed if it binds less tightly than `level`."""
        return part.text if part.level >= level else self.bracket(part.text)

    def operand(self, part: Printed) -> str:
        """The text with its sign, as one unit."""
        return self.bracket(self.signed(part)) if part.negative else self.within(part, Level.ATOM)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def number(self, value: Fraction) -> Printed:
        top = Printed(integer_text(value.numerator))
        return top if value.denominator == 1 else self.quotient(top, Printed(integer_text(value.denominator)))

    def sum(self, terms: list[Printed]) -> Printed:
        texts = [self.signed(term) if term.negative else term.text for term in terms]
        rest = [f" - {text[1:]}" if text.startswith("-") else f" + {text}" for text in texts[1:]]
        return Printed(texts[0] + "".join(rest), Level.SUM)

    def product(self, factors: list[Printed]) -> Printed:
        level = Level.PRODUCT
        texts = [one.text if one.level >= level else self.bracket(one.text) for one in factors]
        return Printed("*".join(texts), level)

    def quotient(self, top: Printed, bottom: Printed) -> Printed:
        return Printed(
            f"{self.within(top, Level.PRODUCT)}/{self.within(bottom, Level.POWER)}", Level.QUOTIENT
        )

    def operation(self, operator: str, left: Printed, right: Printed) -> Printed:
        """One of + - * / on unsigned operands, bracketed so that doubles round in exactly this order."""
        level = Level.SUM if operator in "+-" else Level.PRODUCT
        if operator in "+*" and right.level == level < left.level:
            left, right = right, left  # saves the brackets, and changes no rounding
        sign = f" {operator} " if level is Level.SUM else operator
        return Printed(f"{self.within(left, level)}{sign}{self.within(right, Level(level + 1))}", level)

    def power(self, current: Expr, base: Printed, exponent: Printed) -> Printed:
        raise NotImplementedError

    def call(self, current: Call, args: list[Printed]) -> Printed:
        raise NotImplementedError

    def name(self, current: Expr) -> str:
        """A symbol, a clock, a named part, a leaf or infinity."""
        raise NotImplementedError
