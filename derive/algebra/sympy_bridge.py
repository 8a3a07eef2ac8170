"""To and from SymPy, node by node. No text is parsed on the way."""

from fractions import Fraction
from typing import Any

import sympy

from derive.algebra.expression import ZERO, Expr, Op, add, fold, mul, number, power, symbol
from derive.algebra.functions import PI, call, exp
from derive.algebra.polynomials import Polynomial, Ring
from derive.errors import InputError

_FUNCTIONS = {name: getattr(sympy, name) for name in ("exp", "log", "sin", "cos", "erfc", "digamma", "floor")}
_FUNCTIONS |= {
    "Gamma": sympy.gamma,
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "min": sympy.Min,
    "max": sympy.Max,
}
_NAMES = {function: name for name, function in _FUNCTIONS.items()}
_ROOT = sympy.Dummy("z")


def to_sympy(expr: Expr, evaluate: bool = True) -> Any:
    """With `evaluate` off, SymPy keeps the nesting and does not walk shared parts again and again."""

    def visit(current: Expr, args: list[Any]) -> Any:
        match current.op:
            case Op.NUMBER:
                return sympy.Rational(current.data.numerator, current.data.denominator)
            case Op.SYMBOL:
                return sympy.Symbol(current.data)
            case Op.CLOCK:
                return sympy.Symbol(current.data[0])
            case Op.ADD:
                return sympy.Add(*args, evaluate=evaluate)
            case Op.MUL:
                return sympy.Mul(*args, evaluate=evaluate)
            case Op.DIV:
                return sympy.Mul(args[0], sympy.Pow(args[1], -1, evaluate=evaluate), evaluate=evaluate)
            case Op.POW:
                return sympy.Pow(*args, evaluate=evaluate)
            case Op.NAMED:
                return args[0]
            case Op.LEAF:
                return to_sympy(current.data.expression(), evaluate)
            case Op.INFINITY:
                return sympy.oo
        return _call(current, args)

    return fold([expr], visit)[0]


def _call(current: Expr, args: list[Any]) -> Any:
    match current.data:
        case "pi":
            return sympy.pi
        case "root":
            return _ROOT
        case "rootsum":
            # The constructor would factor the polynomial again, which takes SymPy very long.
            return sympy.RootSum._new(sympy.PurePoly(args[0], _ROOT), sympy.Lambda(_ROOT, args[1]))
        case "lst" if current.args[2] is ZERO:
            args = args[:2]
    return (_FUNCTIONS.get(current.data) or sympy.Function(current.data))(*args)


def from_sympy(value: Any) -> Expr:
    if value.is_Symbol:
        return symbol(value.name)
    if value.is_Rational:
        return number(Fraction(int(value.p), int(value.q)))
    if value.is_Float:
        return number(Fraction(repr(float(value))))
    if value in (sympy.pi, sympy.E):
        return PI if value is sympy.pi else exp(1)
    args = [from_sympy(arg) for arg in value.args]
    if value.is_Add or value.is_Mul:
        return add(*args) if value.is_Add else mul(*args)
    if value.is_Pow:
        return power(*args)
    if value.func not in _NAMES:
        raise InputError(f"the SymPy expression {value} uses something that derive does not know")
    return call(_NAMES[value.func], *args)


def polynomial_to_sympy(ring: Ring, polynomial: Polynomial) -> Any:
    generators = [to_sympy(generator) for generator in ring.generators]
    terms = ring.terms(polynomial)
    return sympy.Add(
        *(sympy.Mul(factor, *(g**k for g, k in zip(generators, powers) if k)) for powers, factor in terms)
    )
