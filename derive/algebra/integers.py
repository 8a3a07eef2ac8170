"""Primes, and linear equations in whole numbers."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count, islice
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_mod_ctx


def primes_from(start: int, how_many: int) -> list[int]:
    return list(islice((n for n in count(start) if fmpz(n).is_prime()), how_many))


def primes_below(end: int) -> Iterator[int]:
    return (n for n in range(end - 1, 1, -1) if fmpz(n).is_prime())


def largest_prime_factor(value: int) -> int:
    return max(int(prime) for prime, _ in fmpz(value).factor())


def residues_modulo(prime: int) -> Any:
    """Called on a whole number, it gives one that is added, multiplied and divided modulo the prime."""
    return fmpz_mod_ctx(prime)


def shortest_fraction(residue: int, modulus: int) -> Fraction:
    """The fraction with this residue, if it has one whose two parts are below the root of half the modulus.

    Euclid's algorithm, stopped halfway. Wang, A p-adic algorithm for univariate partial fractions (1981).
    """
    top, next_top, bottom, next_bottom = modulus, residue, 0, 1
    while 2 * next_top * next_top > modulus:
        times = top // next_top
        top, next_top = next_top, top - times * next_top
        bottom, next_bottom = next_bottom, bottom - times * next_bottom
    return Fraction(next_top, next_bottom)


def determined(equations: Sequence[tuple[Mapping[str, int], int]]) -> dict[str, Fraction]:
    """The unknowns that linear equations settle; none if the equations contradict each other.

    Each equation is its factors by unknown, and the value of their sum.
    """
    unknowns = sorted({name for factors, _ in equations for name in factors})
    rows = [[*(factors.get(name, 0) for name in unknowns), value] for factors, value in equations]
    echelon, _, rank = fmpz_mat(rows).rref()
    found = {}
    for *row, value in echelon.tolist()[:rank]:
        if not (present := [i for i, factor in enumerate(row) if factor]):
            return {}
        if len(present) == 1:
            found[unknowns[present[0]]] = Fraction(int(value), int(row[present[0]]))
    return found


def solve_exactly(
    size: int, matrix: Mapping[tuple[int, int], int], right: Mapping[int, int]
) -> Iterator[Fraction] | None:
    """The solution of a square system given by its entries that are not zero; None if it is singular."""
    left, side = fmpz_mat(size, size), fmpz_mat(size, 1)
    for position, value in matrix.items():
        left[position] = value
    for row, value in right.items():
        side[row, 0] = value
    try:
        solution = left.solve(side)
    except ZeroDivisionError:
        return None
    return (Fraction(int(value.p), int(value.q)) for value in solution.entries())
