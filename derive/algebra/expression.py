"""Expressions as a graph with shared nodes: a straight-line program that also reads as a formula.

Nodes are interned, so equal structure means the same object and common subexpressions are found for
free. The constructors fold numbers and do nothing else. Graphs can be a million nodes deep, so every
traversal goes through `walk` or `fold`, and none recurses.
"""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Generic, Self, TypeGuard, TypeVar
from weakref import ref

from derive.bounds import enforce
from derive.errors import Refusal

T = TypeVar("T")
Kind = TypeVar("Kind", bound="Expr")
Content = TypeVar("Content", covariant=True)


class Expr:
    """A node. Each kind is a subclass, whose `__slots__` list what it holds beside its arguments."""

    __slots__: tuple[str, ...] = ("__weakref__", "args")
    args: tuple["Expr", ...]

    @property
    def fields(self) -> tuple[Hashable, ...]:
        """What tells the node from others of its kind with the same arguments."""
        return tuple([getattr(self, field) for field in self.__slots__])

    def with_args(self, args: Iterable["Expr"]) -> Self:
        """The same node over other arguments, with nothing folded. See also `rebuild`."""
        kind = type(self)
        return interned(kind, tuple(args), *self.fields) if kind.__slots__ else interned(kind, tuple(args))

    def __add__(self, other: "Operand") -> "Expr":
        return add(self, other)

    def __radd__(self, other: "Operand") -> "Expr":
        return add(other, self)

    def __sub__(self, other: "Operand") -> "Expr":
        return add(self, -other)

    def __rsub__(self, other: "Operand") -> "Expr":
        return add(other, -self)

    def __neg__(self) -> "Expr":
        return mul(-1, self)

    def __mul__(self, other: "Operand") -> "Expr":
        return mul(self, other)

    def __rmul__(self, other: "Operand") -> "Expr":
        return mul(other, self)

    def __truediv__(self, other: "Operand") -> "Expr":
        return div(self, other)

    def __rtruediv__(self, other: "Operand") -> "Expr":
        return div(other, self)

    def __pow__(self, other: "Operand") -> "Expr":
        return power(self, other)

    def __reduce__(self) -> tuple[Any, ...]:
        from derive.algebra.pickling import flattened

        return flattened(self)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        from derive.algebra.text import to_text

        return to_text(self)


class Number(Expr):
    """An exact rational number."""

    __slots__ = ("value",)
    __match_args__ = ("value",)
    value: Fraction


class Symbol(Expr):
    """A parameter, or a variable such as t."""

    __slots__ = ("name",)
    __match_args__ = ("name",)
    name: str


class Add(Expr):
    """The sum of `args`."""

    __slots__ = ()


class Mul(Expr):
    """The product of `args`. At most one is a number, and it comes first: -x is the product of -1 and x."""

    __slots__ = ()


class Div(Expr):
    """`args[0]` over `args[1]`."""

    __slots__ = ()


class Pow(Expr):
    """`args[0]` to the power of `args[1]`."""

    __slots__ = ()


class Call(Expr):
    """One of the functions in functions.py, applied to `args`."""

    __slots__ = ("function",)
    __match_args__ = ("function",)
    function: str


class Clock(Expr):
    """A random time. `args` are the arguments of its family of distributions."""

    __slots__ = ("name", "family")  # noqa: RUF023
    name: str
    family: str


class Named(Expr):
    """A part, `args[0]`, that is printed by its name and defined apart."""

    __slots__ = ("name", "latex")  # noqa: RUF023
    name: str
    latex: str | None


class Leaf(Expr, Generic[Content]):
    """An object that a later layer gives meaning to, such as a query. `is_query` and `is_held` narrow it."""

    __slots__ = ("content",)
    __match_args__ = ("content",)
    content: Content


class Infinity(Expr):
    """The mean of a time that may never end."""

    __slots__ = ()


Operand = Expr | int | Fraction


class _Entry(ref[Any]):
    """A node in the table. A WeakValueDictionary takes three times as long to add one."""

    __slots__ = ("identity",)
    identity: Hashable


_nodes: dict[Hashable, _Entry] = {}
_changing = threading.RLock()  # two threads must not each make their own copy of one node


def _forget(entry: _Entry, nodes: dict[Hashable, _Entry] = _nodes, lock: Any = _changing) -> None:
    """The defaults outlast the module's names when Python exits."""
    with lock:
        if nodes.get(entry.identity) is entry:
            del nodes[entry.identity]


class Undefined(Refusal):
    """An expression has no value, as with a division by zero."""


def interned(kind: type[Kind], args: tuple[Expr, ...], *fields: Any) -> Kind:
    """The one node of this kind with these arguments and fields. Nothing is folded."""
    # A Fraction is slow to hash.
    identity = fields[0].as_integer_ratio() if kind is Number else (kind, args, *fields)
    known = _nodes.get(identity)
    made: Kind | None = None if known is None else known()
    if made is not None:
        return made
    made = kind()
    made.args = args
    if fields:
        for field, value in zip(kind.__slots__, fields):
            setattr(made, field, value)
    entry = _Entry(made, _forget)
    entry.identity = identity
    with _changing:
        if (known := _nodes.setdefault(identity, entry)) is not entry:
            other: Kind | None = known()
            if other is not None:
                return other
            _nodes[identity] = entry
    return made


def number(value: int | Fraction) -> Expr:
    known = _nodes.get((value, 1)) if type(value) is int else None
    made: Expr | None = None if known is None else known()
    return made or interned(Number, (), value if type(value) is Fraction else Fraction(value))


def symbol(name: str) -> Expr:
    return interned(Symbol, (), name)


def leaf(content: Hashable) -> Expr:
    return interned(Leaf, (), content)


def content_of(expr: Expr) -> object:
    """What a leaf holds; None for any other node."""
    return expr.content if isinstance(expr, Leaf) else None


def named(name: str, value: Expr, latex: str | None = None) -> Expr:
    return value if value is INFINITY else interned(Named, (value,), name, latex)


def as_expr(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else number(value)


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
INFINITY: Expr = interned(Infinity, ())
_NEVER_FOLDED = frozenset({Symbol, Add, Div, Pow, Call, Named, Leaf})


def _plain(value: Fraction) -> int | Fraction:
    """Arithmetic on a Fraction is thirty times slower than on an int."""
    top, bottom = value.as_integer_ratio()
    return top if bottom == 1 else value


def add(*operands: Operand) -> Expr:
    terms: list[Expr] = []
    constant: int | Fraction = 0
    position = None
    for operand in operands:
        if isinstance(operand, Expr) and not isinstance(operand, Number):
            terms.append(operand)
        elif operand is not ZERO:
            value = _plain(operand.value) if isinstance(operand, Number) else operand
            constant = value if position is None else constant + value
            position = len(terms) if position is None else position
    if INFINITY in terms:
        return INFINITY
    if constant:
        terms.insert(position or 0, number(constant))
    return interned(Add, tuple(terms)) if len(terms) > 1 else terms[0] if terms else ZERO


def mul(*operands: Operand) -> Expr:
    if len(operands) == 2 and type(operands[0]) in _NEVER_FOLDED and type(operands[1]) in _NEVER_FOLDED:
        return interned(Mul, operands)  # type: ignore[arg-type]  # by far the most common case
    factors: list[Expr] = []
    constant: int | Fraction = 1
    for operand in operands:
        if not isinstance(operand, Expr):
            constant *= operand
        elif operand is ONE:
            continue
        elif isinstance(operand, Number):
            constant *= _plain(operand.value)
        elif isinstance(operand, Mul) and isinstance(operand.args[0], Number):
            constant *= _plain(operand.args[0].value)
            factors.extend(operand.args[1:])
        else:
            factors.append(operand)
    if INFINITY in factors:
        if constant > 0 and all(factor is INFINITY for factor in factors):
            return INFINITY
        raise Undefined("an infinite mean is subtracted, or multiplied by a value that may not be positive")
    if not constant:
        return ZERO
    if constant != 1:
        factors.insert(0, number(constant))
    return interned(Mul, tuple(factors)) if len(factors) > 1 else factors[0] if factors else ONE


def div(top: Operand, bottom: Operand) -> Expr:
    top, bottom = as_expr(top), as_expr(bottom)
    if isinstance(bottom, Number):
        if bottom is ZERO:
            raise Undefined("division by zero")
        return mul(1 / bottom.value, top)
    if top is INFINITY:
        raise Undefined("an infinite mean is divided by a value that may not be positive and finite")
    if top is ZERO or bottom is INFINITY:
        return ZERO
    # A measure, solved or not, may be 0 or infinite.
    cancels = top is bottom and not isinstance(meaning_of(top), Leaf | Number | Infinity)
    return ONE if cancels else interned(Div, (top, bottom))


def power(base: Operand, exponent: Operand) -> Expr:
    base, exponent = as_expr(base), as_expr(exponent)
    if exponent is ZERO or base is ONE:
        return ONE
    if exponent is ONE:
        return base
    if isinstance(exponent, Number):
        value = exponent.value
        enforce("exponent", abs(value.numerator) // value.denominator, "an exponent")
        if value < 0:
            return div(ONE, power(base, -value))
        if base is ZERO or base is INFINITY:
            return base
        if isinstance(base, Number) and (root := _exact_root(base.value, value.denominator)) is not None:
            bits = max(root.numerator.bit_length(), root.denominator.bit_length())
            enforce("digits", 0.3 * bits * value.numerator, "the length of a power")
            return number(root**value.numerator)
    if INFINITY in (base, exponent):
        raise Undefined("an infinite mean is used in a power")
    return interned(Pow, (base, exponent))


def _exact_root(value: Fraction, degree: int) -> Fraction | None:
    if degree == 1:
        return value
    if value < 0 or degree > 64:
        return None
    from flint import fmpz

    root = Fraction(int(fmpz(value.numerator).root(degree)), int(fmpz(value.denominator).root(degree)))
    return root if root**degree == value else None


def is_integer(expr: Expr) -> TypeGuard[Number]:
    return isinstance(expr, Number) and expr.value.denominator == 1


def integer_of(expr: Expr) -> int:
    """The value of a node that is known to be a whole number, such as the order of a derivative."""
    assert is_integer(expr)
    return expr.value.numerator


def is_named(expr: Expr) -> TypeGuard[Named]:
    return isinstance(expr, Named)


def walk(roots: Iterable[Expr], stop: Callable[[Expr], bool] | None = None) -> list[Expr]:
    """Every node once, arguments first. Nodes for which `stop` holds are listed but not entered."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    stack: list[tuple[Expr, Iterator[Expr]]] = []
    current, pending = ZERO, iter(roots)
    while True:
        for child in pending:
            if child not in seen:
                seen.add(child)
                if child.args and not (stop and stop(child)):
                    stack.append((current, pending))
                    current, pending = child, iter(child.args)
                    break
                order.append(child)
        else:
            if not stack:
                return order
            order.append(current)
            current, pending = stack.pop()


def fold(
    roots: Sequence[Expr], visit: Callable[[Expr, list[T]], T], stop: Callable[[Expr], bool] | None = None
) -> list[T]:
    """Compute `visit(node, values of its arguments)` from the leaves up. Stopped nodes get no values."""
    values: dict[Expr, T] = {}
    value_of = values.__getitem__
    stack: list[tuple[Expr, Iterator[Expr]]] = []
    current, pending = ZERO, iter(roots)
    while True:  # in the order of `walk`, in one pass
        for child in pending:
            if child not in values:
                if child.args and not (stop and stop(child)):
                    stack.append((current, pending))
                    current, pending = child, iter(child.args)
                    break
                values[child] = visit(child, [])
        else:
            if not stack:
                return [*map(value_of, roots)]
            values[current] = visit(current, [*map(value_of, current.args)])
            current, pending = stack.pop()


def rebuild(original: Expr, args: Sequence[Expr]) -> Expr:
    """`original` with other arguments, folded again."""
    if tuple(args) == original.args:
        return original
    if isinstance(original, Call):
        from derive.algebra.functions import call

        return call(original.function, *args)
    if isinstance(original, Named):
        return named(original.name, args[0], original.latex)
    constructor = _CONSTRUCTORS.get(type(original))
    return constructor(*args) if constructor else original.with_args(args)


_CONSTRUCTORS: dict[type[Expr], Callable[..., Expr]] = {Add: add, Mul: mul, Div: div, Pow: power}


def rewrite(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Apply `change` to every node, arguments first."""
    return fold([expr], lambda current, args: change(rebuild(current, args)))[0]


def replace(expr: Expr, replacements: Mapping[Kind, Expr]) -> Expr:
    """Put the replacements in, all at once."""
    if not replacements:
        return expr
    given: Mapping[Any, Expr] = replacements
    return fold(
        [expr], lambda current, args: given.get(current) or rebuild(current, args), given.__contains__
    )[0]


def substitute(expr: Expr, values: Mapping[str, Operand]) -> Expr:
    def visit(current: Expr, args: list[Expr]) -> Expr:
        if args:
            return rebuild(current, args)
        return as_expr(values.get(current.name, current)) if isinstance(current, Symbol) else current

    if not values:
        return expr
    return fold([expr], visit)[0] if expr.args else visit(expr, [])


def meaning_of(expr: Expr) -> Expr:
    """The expression without the names around it."""
    while isinstance(expr, Named):
        expr = expr.args[0]
    return expr


def holds_one_of(expr: Expr, parts: set[Expr]) -> bool:
    """The parts may be huge, so they are not entered."""
    return bool(parts) and not parts.isdisjoint(walk([expr], parts.__contains__))


def without_names(expr: Expr) -> Expr:
    return rewrite(expr, lambda current: current.args[0] if isinstance(current, Named) else current)


def symbols_in(*roots: Expr) -> set[str]:
    nodes = roots if len(roots) == 1 and not roots[0].args else walk(roots)
    return {current.name for current in nodes if isinstance(current, Symbol)}


def depending_on(variable: Expr, order: Iterable[Expr]) -> set[Expr]:
    """The variable, and the nodes of a `walk` that hold it."""
    varying = {variable}
    for current in order:
        if not varying.isdisjoint(current.args):
            varying.add(current)
    return varying
