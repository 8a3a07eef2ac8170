"""Laplace transforms of densities that have no closed form, to the working precision.

In u = log t the integrand is analytic, has one peak and dies away on both sides, so the trapezoidal
rule converges geometrically (Trefethen and Weideman, SIAM Review 56, 2014).
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from flint import acb, arb

from derive.algebra.precision import precision_now
from derive.errors import Refusal

_MOST_HALVINGS = 14


def integrate_transform(
    log_density: Callable[[Any], Any], x: Any, centre: Any, spread: Any, order: int
) -> Any:
    """The derivative of E[exp(-xT)] of the given order, for Re x >= 0. `centre` and `spread` locate log T."""
    if not (x.is_finite() and centre.is_finite() and spread > 0):
        return arb(0, math.inf)
    if x.real < 0:
        raise Refusal("this transform cannot be evaluated at a negative argument")
    turn = _turn(x, float(spread))

    def exponent(u: Any) -> Any:
        u = u + turn
        return log_density(u) + order * u - x * u.exp() if order else log_density(u) - x * u.exp()

    peak, width = _peak(lambda u: float(exponent(arb(u)).real), float(centre), min(1.0, float(spread)))

    def integrand(v: float) -> Any:
        offset, slope = _node(v, precision)
        return exponent(peak + width * offset).exp() * slope

    precision = precision_now()
    tolerance = arb(2) ** -(precision - 16)
    step = 1.0
    total = width * _sum_outward(integrand, 0.0, step, tolerance)
    for _ in range(_MOST_HALVINGS):
        between = width * _sum_outward(integrand, step / 2, step, tolerance)
        change = abs(total - between) * step
        total, step = total + between, step / 2
        # Each halving doubles the good digits, so the last change overstates the error by far.
        if not change**3 > tolerance**2 * abs(total * step) ** 3:
            error = arb(0, (abs(total * step) * tolerance * 256).upper())
            return (total * step + (acb(error, error) if isinstance(total, acb) else error)) * (-1) ** order
    raise Refusal("the integral for a clock's transform does not converge")


@lru_cache(maxsize=16384)
def _node(v: float, precision: int) -> tuple[Any, Any]:
    """v + 1 - exp(-v/4) and its slope. With it the slow left tail dies doubly exponentially too."""
    decay = arb(-v / 4).exp()
    precision_now()  # a value at another precision must not be kept
    return v + 1 - decay, 1 + decay / 4


def _turn(x: Any, spread: float) -> Any:
    """For complex x, how far to turn the path of integration so that exp(-xt) stops oscillating."""
    if not isinstance(x, acb):
        return arb(0)
    return acb(0, -math.atan2(float(x.imag), float(x.real)) * spread / (1 + spread))


def _peak(height: Callable[[float], float], start: float, width: float) -> tuple[Any, Any]:
    """Where the exponent is highest, and how far from there it has dropped by about 1."""
    position, step, top = start, width, height(start)
    while step > width / 4096:
        best, moved = max((height(position + way * step), position + way * step) for way in (-1, 1))
        if best > top:
            position, top, step = moved, best, 2 * step
        else:
            step /= 2
    while width > step and top - min(height(position - width), height(position + width)) > 2:
        width /= 2
    return arb(position), arb(width)


def _sum_outward(integrand: Callable[[float], Any], start: float, step: float, tolerance: Any) -> Any:
    total = integrand(start)
    largest, negligible = abs(total), tolerance / 1024
    for way in (step, -step):
        position = start + way
        while (size := abs(term := integrand(position))) > negligible * largest:
            total, largest, position = total + term, largest.max(size), position + way
    return total
