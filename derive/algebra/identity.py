"""Tests two straight-line programs for equality at a random point modulo a random prime.

A difference that is not zero vanishes there with a chance that the Schwartz-Zippel lemma bounds. Atoms
such as lst(g, x) count as independent variables, told apart by the values of their arguments.
"""

import math
import random
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from flint import fmpz

from derive.algebra.expression import Expr, Op, fold
from derive.algebra.polynomials import is_atom, unfold

CERTAINTY = 100  # different programs agree with a chance below 2**-CERTAINTY
_MARGIN = 64  # covers the pairs of atoms, any two of which might collide
_MOST_BITS = 2048


class _Size(NamedTuple):
    """Bounds on the degree plus the bits of the coefficients, for a numerator and its denominator."""

    top: int
    bottom: int


def agree_at_random(a: Expr, b: Expr) -> bool | None:
    """None if the test cannot be made: a degree is too high, or there is a division by zero."""
    roots = [unfold(a), unfold(b)]
    largest = 0

    def sized(current: Expr, args: list[_Size]) -> _Size:
        nonlocal largest
        size = _size(current, args)
        largest = max(largest, *size)
        return size

    fold(roots, sized)
    bits = 64 * math.ceil((largest.bit_length() + CERTAINTY + _MARGIN) / 64)
    if bits > _MOST_BITS:
        return None
    prime, generator = _prime(bits), random.Random(bits + 1)
    drawn: dict[Hashable, int] = {}

    def residue(current: Expr, args: list[int]) -> int:
        if current.op is Op.SYMBOL or is_atom(current):
            return drawn.setdefault((current.op, current.data, *args), generator.randrange(prime))
        return _residue(current, args, prime)

    try:
        left, right = fold(roots, residue)
    except ValueError:
        return None
    return left == right


@lru_cache
def _prime(bits: int) -> int:
    generator = random.Random(bits)
    while not fmpz(candidate := generator.getrandbits(bits) | 1 << bits | 1).is_probable_prime():
        pass
    return candidate


def _residue(current: Expr, args: list[int], prime: int) -> int:
    match current.op:
        case Op.NUMBER:
            return int(current.data.numerator * pow(current.data.denominator, -1, prime) % prime)
        case Op.ADD:
            return sum(args) % prime
        case Op.MUL:
            return math.prod(args) % prime
        case Op.DIV:
            return args[0] * pow(args[1], -1, prime) % prime
        case Op.POW:
            return pow(args[0], int(current.args[1].data), prime)
    return args[0]


def _size(current: Expr, args: list[_Size]) -> _Size:
    if current.op is Op.SYMBOL or is_atom(current):
        return _Size(1, 0)
    bottoms = sum(size.bottom for size in args)
    match current.op:
        case Op.NUMBER:
            return _Size(current.data.numerator.bit_length(), (current.data.denominator - 1).bit_length())
        case Op.ADD:
            return _Size(
                bottoms + max(size.top - size.bottom for size in args) + len(args).bit_length(), bottoms
            )
        case Op.MUL:
            return _Size(sum(size.top for size in args), bottoms)
        case Op.DIV:
            return _Size(args[0].top + args[1].bottom, args[0].bottom + args[1].top)
        case Op.POW:
            return _Size(*(int(current.args[1].data) * part for part in args[0]))
    return args[0]
