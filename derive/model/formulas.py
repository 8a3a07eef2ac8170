"""The meaning of a parsed formula. A tree is compiled once and then run for each state."""

import math
import operator
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeVar

from derive.algebra import expression
from derive.algebra.expression import Expr, Mul, Undefined, add, as_expr, div, mul, power
from derive.algebra.functions import call, sqrt
from derive.bounds import enforce
from derive.errors import DeriveError, InputError, did_you_mean, located
from derive.model.typos import doubt
from derive.syntax.names import spelled, split_in_two
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, children

Value = int | Fraction | Expr  # a condition gives a bool, which counts as 0 or 1
Compiled = Callable[[Any], Value]  # takes whatever the scope uses to stand for a state
Function = TypeVar("Function", bound=Callable[[Any], Any])

COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}


def _named(name: str) -> Callable[..., Expr]:
    return lambda *args: call(name, *args)


# name -> (number of arguments or None for any, function)
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Expr]]] = {
    **{
        name: (1, _named(name))
        for name in ("exp", "log", "sin", "cos", "erf", "erfc", "Gamma", "abs", "floor", "ceil")
    },
    **{name: (None, _named(name)) for name in ("min", "max")},
    "ln": (1, _named("log")),
    "sqrt": (1, sqrt),
    "mod": (2, lambda a, b: a - b * call("floor", div(a, b))),
}
MATH_FUNCTIONS = frozenset(_FUNCTIONS)


def made_of(function: Function, operator: str, *parts: Any) -> Function:
    """Notes how a compiled formula follows from others, so that arrays/batch.py can run it on many states."""
    vars(function)["made_of"] = operator, parts
    return function


def parts_of(function: Compiled) -> tuple[str, tuple[Any, ...]]:
    """What `made_of` noted. The operator is empty if nothing is known."""
    return getattr(function, "made_of", ("", ()))


def constant(value: Value) -> Compiled:
    return made_of(lambda state: value, "constant", value)


def variable_at(position: int) -> Compiled:
    return made_of(partial(operator.itemgetter(position)), "variable", position)


def member_of(states: frozenset[int]) -> Callable[[Any], bool]:
    return made_of(partial(states.__contains__), "member", states)


def plain(value: Value) -> Value:
    """A number as a Python number, which is far quicker to work with."""
    exact = value.value if isinstance(value, expression.Number) else value
    return exact.numerator if isinstance(exact, Fraction) and exact.denominator == 1 else exact


def joined(parts: list[Callable[[Any], bool]], decisive: bool) -> Callable[[Any], bool]:
    """`or` if one true part decides, `and` if one false part does."""

    def holds(state: Any) -> bool:
        for part in parts:
            if part(state) is decisive:
                return decisive
        return not decisive

    return made_of(holds, "or" if decisive else "and", *parts)


def _sum(*values: Value) -> Value:
    denominators = {_coefficient(value).denominator for value in values}
    enforce("digits", sum(map(_digits, denominators)), "the length of a sum")
    return plain(add(*values))


def _product(*values: Value) -> Value:
    enforce("digits", sum(map(_digits, values)), "the length of a product")
    return plain(mul(*values))


def _coefficient(value: Value) -> int | Fraction:
    if not isinstance(value, Expr):
        return value
    first = value.args[0] if isinstance(value, Mul) else value
    return first.value if isinstance(first, expression.Number) else 1


def _digits(value: Value) -> float:
    number = _coefficient(value)
    return math.log10(max(abs(number.numerator), number.denominator))


def _is_typed_number(node: Node) -> bool:
    """Whether it is a number that the user typed, or arithmetic on such numbers."""
    if isinstance(node, Operation) and node.operator in ("+", "*", "neg", "/", "^"):
        return all(map(_is_typed_number, children(node)))
    return isinstance(node, Number) and bool(node.text)


def _comparison_meant(operands: tuple[Node, ...]) -> str | None:
    """'x == 1' for the operands of `x == 0 or 1`."""
    subject = None
    for operand in operands:
        match operand:
            case Operation(sign, (Name(name), _)) if sign in COMPARISONS:
                subject = f"{name} {sign}"
            case Number(text=text) if text and subject:
                return f"{subject} {text}"
    return None


class Scope:
    """Gives names their meaning. Subclasses add names, and functions beyond the mathematical ones."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def doubt(self, cause: str) -> None:
        doubt(cause, self.source.place)

    def name(self, node: Name) -> Compiled:
        raise self.unknown(node, ())

    def unknown(self, node: Name, known: Iterable[str]) -> InputError:
        known = list(known)
        factors = split_in_two(spelled(node.text), known)
        mend = f"For a product, write {'*'.join(factors)}." if factors else did_you_mean(node.text, known)
        return self.source.error(f"unknown name '{node.text}'", node.at, mend)

    def functions(self) -> Iterable[str]:
        return MATH_FUNCTIONS

    def call(self, node: Call) -> Compiled:
        if node.function not in _FUNCTIONS:
            mend = did_you_mean(node.function, sorted(self.functions()))
            raise self.source.error(f"unknown function '{node.function}'", node.at, mend)
        count, function = _FUNCTIONS[node.function]
        if node.keywords or count not in (None, len(node.arguments)):
            raise self.source.error(f"{node.function} takes {count or 'only'} unnamed argument(s)", node.at)
        return self.applied(function, node.arguments, node.at, node.function)

    def value(self, node: Node) -> Expr:
        """The value of a formula that does not depend on the state."""
        return as_expr(self.compile(node)(None))

    def compile(self, node: Node) -> Compiled:
        if isinstance(node, Number):
            return constant(plain(as_expr(node.value)))
        if isinstance(node, Name):
            return self.name(node)
        if isinstance(node, Call):
            return self.call(node)
        if node.operator in ("and", "or", "not"):
            return self.condition(node)
        if node.operator in COMPARISONS:
            return self._comparison(node)
        if node.operator in ("/", "^"):
            return self.applied(div if node.operator == "/" else power, node.operands, node.at)
        if node.operator not in ("+", "*", "neg"):
            raise self.source.error(f"'{node.operator}' makes no sense here", node.operands[1].at)
        return self._arithmetic(node)

    def condition(self, node: Node, meant: str | None = None) -> Callable[[Any], bool]:
        """A test of the state. `meant` is the comparison to suggest if the node is a bare number."""
        if isinstance(node, Operation) and node.operator in ("and", "or", "not"):
            meant = _comparison_meant(node.operands)
            parts = [self.condition(operand, meant) for operand in node.operands]
            self._doubt_shared_zero(node.operands, parts)
            if node.operator == "not":
                return made_of(lambda state: not parts[0](state), "not", *parts)
            return joined(parts, node.operator == "or")
        if isinstance(node, Operation) and node.operator in COMPARISONS:
            return self._comparison(node)
        compiled = self.compile(node)
        mend = f"Write {meant}." if meant else "Compare variables and constants, as in failed >= 2."
        if _is_typed_number(node) and (number := compiled(None)) in (0, 1):
            holds = "always" if number else "never"
            self.doubt(
                f"in '{self.source.text}', the number {number} is a condition that {holds} holds. {mend}"
            )

        if isinstance(node, Operation) and node.operator == "^":
            self.doubt(f"in '{self.source.text}', ^ is a power; for one but not both, write a != b")

        def truth(state: Any) -> bool:
            value = compiled(state)
            if isinstance(value, Expr) or value not in (0, 1):
                raise self.source.error(f"expected a condition, but this is {as_expr(value)}", node.at, mend)
            return bool(value)

        return made_of(truth, "truth", compiled)

    def _doubt_shared_zero(self, operands: tuple[Node, ...], parts: list[Callable[[Any], bool]]) -> None:
        """In `x and y == 0`, the variable x alone means x == 1."""
        for operand, part in zip(operands, parts):
            kind, inner = parts_of(part)
            if isinstance(operand, Name) and kind == "truth" and parts_of(inner[0])[0] == "variable":
                name = operand.text
                if found := re.search(rf"\b{re.escape(name)} +(and|or) +\w+ *==? *0\b", self.source.text):
                    self.doubt(f"in '{found[0]}', {name} alone means {name} == 1; write that, or {name} == 0")

    def compared(self, a: Value, b: Value, at: int) -> int:
        """The sign of a - b, where one of them is no fraction."""
        mend = "Only variables, constants and numbers can be compared. Declare it under 'constants'."
        raise self.source.error("a comparison depends on a parameter", at, mend)

    def _comparison(self, node: Operation) -> Callable[[Any], bool]:
        compare = COMPARISONS[node.operator]
        left, right = map(self.compile, node.operands)

        def compared(state: Any) -> bool:
            a, b = left(state), right(state)
            if isinstance(a, Expr) or isinstance(b, Expr):
                a, b = self.compared(a, b, node.at), 0
            return bool(compare(a, b))

        return made_of(compared, node.operator, left, right)

    def _arithmetic(self, node: Operation) -> Compiled:
        parts = [self.compile(operand) for operand in node.operands]
        if node.operator == "neg":
            return made_of(lambda state: -parts[0](state), "neg", *parts)
        # Rules run for every state, mostly on a few small integers or on the same values as before.
        adding = node.operator == "+"
        recalled = lru_cache(maxsize=4096)(_sum if adding else _product)
        place = self.source.place

        def combined(state: Any) -> Value:
            values: list[Any] = [part(state) for part in parts]
            if adding and set(map(type, values)) == {int}:
                return sum(values)
            try:
                return recalled(*values)
            except DeriveError as error:
                error.place = error.place or place
                raise

        return made_of(combined, node.operator, *parts)

    def applied(
        self, function: Callable[..., Value], operands: Iterable[Node], at: int, name: str = "call"
    ) -> Compiled:
        parts = [self.compile(operand) for operand in operands]

        def applied(state: Any) -> Value:
            values = [part(state) for part in parts]
            with located(self.source.place):
                try:
                    result = plain(function(*values))
                except Undefined as error:
                    raise self.source.error(error.cause, at) from None
                enforce("digits", _digits(result), "the length of a number")
            return result

        return made_of(applied, name, *parts)


def match_arguments(node: Call, names: list[str], required: int, source: Source) -> dict[str, Node]:
    """A call's arguments by name, whether they were given by position or by name."""
    usage = f"Write {node.function}({', '.join(names[:required] + [f'{n}=...' for n in names[required:]])})."
    if len(node.arguments) > len(names):
        raise source.error(f"too many arguments for {node.function}", node.arguments[len(names)].at, usage)
    matched = dict(zip(names, node.arguments))
    for name, value in node.keywords:
        if name not in names or name in matched:
            cause = (
                f"'{name}' is given twice" if name in matched else f"{node.function} has no argument '{name}'"
            )
            raise source.error(cause, value.at, usage)
        matched[name] = value
    for name in names[:required]:
        if name not in matched:
            raise source.error(f"{node.function} needs its argument '{name}'", node.at, usage)
    return matched
