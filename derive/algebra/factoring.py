"""Factoring that is quick on irreducible polynomials. flint's own can take minutes at high degree."""

import random

from flint import fmpz_poly

from derive.algebra.polynomials import Polynomial

Factors = list[tuple[Polynomial, int]]

_HIGHEST_DEGREE_TO_TEST = 400


def factorize(polynomial: Polynomial, most_work: float) -> tuple[int, Factors]:
    """A constant and square-free factors. One whose terms * degree**2 pass `most_work` stays whole."""
    constant, coarse = polynomial.factor_squarefree()
    found: Factors = []
    for factor, power in coarse:
        if len(factor) * int(factor.total_degree()) ** 2 > most_work or _is_irreducible(factor):
            found.append((factor, int(power)))
        else:
            sign, finer = factor.factor()
            constant *= sign**power
            found += [(part, int(count * power)) for part, count in finer]
    return int(constant), found


def _is_irreducible(factor: Polynomial) -> bool:
    """True proves it: a line on which the degree is kept, and which does not factor, leaves no way to."""
    degrees = [int(degree) for degree in factor.degrees()]
    degree, kept = min((degree, v) for v, degree in enumerate(degrees) if degree)
    if degree > _HIGHEST_DEGREE_TO_TEST:
        return False
    # Square-free factoring has already split off any factor that lacks a variable.
    draw = random.Random(0)
    line = factor.subs({v: draw.randrange(3, 1000) for v in range(len(degrees)) if v != kept})
    coefficients = [0] * (degree + 1)
    for powers, coefficient in line.terms():
        coefficients[powers[kept]] = coefficient
    return bool(coefficients[-1]) and [power for _, power in fmpz_poly(coefficients).factor()[1]] == [1]
