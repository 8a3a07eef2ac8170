"""The real roots of a polynomial in one variable, each isolated with a proof."""

from fractions import Fraction

from flint import fmpz_poly

from derive.algebra.balls import midpoint, working_precision
from derive.algebra.polynomials import Polynomial, coefficients_in

_BITS = 160


def real_roots(polynomial: Polynomial, variable: int) -> list[tuple[Fraction, bool]]:
    """Each root once, in order, and whether it is rational. An irrational one is given to 160 bits."""
    coefficients = [
        0 if part.is_zero() else int(part.leading_coefficient())
        for part in coefficients_in(polynomial, variable)
    ]
    roots = []
    for factor, _ in fmpz_poly(coefficients).factor()[1]:
        if factor.degree() == 1:
            roots.append((Fraction(-int(factor[0]), int(factor[1])), True))
        else:
            with working_precision(_BITS):
                roots += [(midpoint(x), False) for x, _ in factor.complex_roots() if x.imag.is_zero()]
    return sorted(roots)
