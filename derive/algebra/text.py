"""Expressions as plain text in Python's syntax."""

from fractions import Fraction

from derive.algebra.expression import ZERO, Expr, Op, walk
from derive.algebra.printing import Level, Printed, Printer
from derive.syntax.names import unused


def root_name(expr: Expr) -> str:
    """A name for the bound variable of the sums over roots in `expr`."""
    printed = walk([expr], lambda current: current.op is Op.NAMED)
    names = [
        c.data if c.op is Op.SYMBOL else c.data[0] for c in printed if c.op in (Op.SYMBOL, Op.NAMED, Op.CLOCK)
    ]
    return unused("z", names)


class TextPrinter(Printer):
    def __init__(self, root: str = "z") -> None:
        self.root = root

    def power(self, current: Expr, base: Printed, exponent: Printed) -> Printed:
        if current.args[1].data == Fraction(1, 2):
            return Printed(f"sqrt({self.signed(base)})")
        return Printed(f"{self.operand(base)}**{self.operand(exponent)}", Level.POWER)

    def call(self, current: Expr, args: list[Printed]) -> Printed:
        texts = [self.signed(arg) for arg in args]
        match current.data:
            case "pi":
                return Printed("pi")
            case "root":
                return Printed(self.root)
            case "rootsum":
                return Printed(f"RootSum({texts[0]}, Lambda({self.root}, {texts[1]}), {self.root})")
            case "lst" if current.args[2] is ZERO:
                texts.pop()
        return Printed(f"{current.data}({', '.join(texts)})")

    def name(self, current: Expr) -> str:
        if current.op is Op.INFINITY:
            return "inf"
        return str(current.data[0] if current.op in (Op.CLOCK, Op.NAMED) else current.data)


def to_text(expr: Expr) -> str:
    text = TextPrinter().print(expr)
    return TextPrinter(root_name(expr)).print(expr) if "RootSum(" in text else text


def distribution_text(clock: Expr) -> str:
    """A clock's distribution as a model file writes it."""
    return f"{clock.data[1]}({', '.join(map(to_text, clock.args))})" if clock.args else str(clock.data[1])
