"""Values in t from a Laplace transform, by Euler summation of the Bromwich integral.

Abate and Whitt, Numerical inversion of Laplace transforms of probability distributions, ORSA Journal on
Computing 7 (1995). Unlike contour methods it needs the transform only where Re s > 0.
"""

import math
from collections.abc import Callable, Sequence

from derive import progress
from derive.algebra.balls import Ball, complex_ball, evaluate, to_ball, widened
from derive.algebra.distributions import family_of
from derive.algebra.expression import Expr
from derive.algebra.functions import PI
from derive.errors import Refusal

TRUSTED_BITS = 20  # a value with a larger relative error than about 1e-6 is refused

_DAMPING = 60  # aliasing adds exp(-_DAMPING) times the value at 3t
_AVERAGED = 32
_MOST_TERMS = 8192
_GOAL = 1e-15


def invert(transform: Callable[[Ball], Ball], time: Ball, clocks: Sequence[Expr]) -> Ball:
    """The value at `time`, with the estimated error as its radius."""
    pi = evaluate([PI])[0]
    scale = to_ball(_DAMPING // 2).exp() / time
    sums: list[Ball] = []

    def averaged(count: int) -> Ball:
        for k in range(len(sums), count + _AVERAGED + 1):
            progress.report("inverting the transform", k, count + _AVERAGED)
            term = transform(complex_ball(to_ball(_DAMPING) / 2, k * pi) / time) * (-1) ** k
            sums.append(sums[-1] + term if k else term / 2)
        return (
            scale
            * sum(math.comb(_AVERAGED, j) * sums[count + j] for j in range(_AVERAGED + 1))
            / 2**_AVERAGED
        )

    count = 48 + _terms_to_resolve(float(time), clocks)
    if count > _MOST_TERMS:
        raise _untrusted(
            "t is so many times the length of a nearly fixed clock that oscillations would be missed"
        )
    last = min(2 * _MOST_TERMS, max(1024, 2 * count))
    while True:
        # Complex differences: at a jump in t the real part settles on the midpoint, but the imaginary does not.
        value = averaged(2 * count)
        changes = [
            abs(value - averaged(fewer)) for fewer in (count, count + count // 3, count + count // 2 + 1)
        ]
        if not all(change.is_finite() and change.rad() <= _GOAL * abs(value.real) for change in changes):
            return widened(value.real, abs(value.real) + value.real.rad())  # needs more working precision
        error = max(float(change) for change in changes) + math.exp(-_DAMPING) * 4 * float(abs(value.real))
        count *= 2
        if error <= _GOAL * abs(value.real) or 2 * count > last:
            break
    if not error <= 2.0 ** -(TRUSTED_BITS + 2) * abs(value.real):
        raise _untrusted(
            f"it gives {float(value.real):.6g} with an error of about {error:.1e}; the measure may be "
            "minute, or have a jump or a corner near this time"
        )
    return widened(value.real, error)


def _terms_to_resolve(time: float, clocks: Sequence[Expr]) -> int:
    """Enough terms to see the oscillations that a clock of little spread keeps up until `time`."""
    needed = 0
    for clock in clocks:
        family = family_of(clock)
        assert family
        first, second = map(float, evaluate([family.moment(k, *clock.args) for k in (1, 2)]))
        if 2 * math.pi**2 * (second / first**2 - 1) * time / first < 40:
            needed = max(needed, math.ceil(min(3 * time / first, 1e9)))
    return needed


def _untrusted(why: str) -> Refusal:
    mend = "laplace(...) gives the exact transform, and `derive simulate` an estimate."
    return Refusal(f"numerical inversion cannot be trusted here: {why}", mend=mend)
