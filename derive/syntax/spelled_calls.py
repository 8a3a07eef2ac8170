"""Functions that only spell arithmetic in another way: the hyperbolic ones, and Mathematica's full form."""

from fractions import Fraction

from derive.syntax.tree import Call, Node, Number, Operation

HYPERBOLIC = ("cosh", "sinh", "tanh", "coth")
_BINARY = {"Power": "^", "Divide": "/", "Rational": "/"}
SPELLED_CALLS = frozenset({*HYPERBOLIC, *_BINARY, "Plus", "Times", "Subtract"})


def as_arithmetic(call: Call) -> Node | None:
    """The same value in operators and exp, or None for any other function or number of arguments."""

    def joined(operator: str, *operands: Node) -> Node:
        return Operation(operator, operands, call.at)

    match call.function, call.arguments:
        case name, (x,) if name in HYPERBOLIC:
            rising, falling = (Call("exp", (power,), at=call.at) for power in (x, joined("neg", x)))
            even, odd = joined("+", rising, falling), joined("+", rising, joined("neg", falling))
            two = Number(Fraction(2), at=call.at)
            quotients = (even, two), (odd, two), (odd, even), (even, odd)
            return joined("/", *quotients[HYPERBOLIC.index(name)])
        case name, (a, b) if name in _BINARY:
            return joined(_BINARY[name], a, b)
        case "Subtract", (a, b):
            return joined("+", a, joined("neg", b))
        case "Plus" | "Times", (_, _, *_):
            return joined("+" if call.function == "Plus" else "*", *call.arguments)
    return None
