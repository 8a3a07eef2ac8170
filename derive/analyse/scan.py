"""The roots of a function that is known only by its values.

The function is sampled on a grid. More points go towards each edge of its domain, and into each dip towards
0, where two roots may hide. SciPy's Brent method then narrows every change of sign.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from derive import progress

# A value; 0 where it cannot be told from 0; NaN where the function has none.
Function = Callable[[float], float]

FARTHEST = 1e9  # where an endless range is cut: past any rate or time in sensible units

# The sizes of the grid are a judgement: each point is a numeric solve, and a few hundred take about a second.
_PER_DECADE = 12
_EVEN_POINTS = 60
_DECADES_ABOVE_ZERO = 9
_EDGE_STEPS = 40  # bisections, which find an edge to 12 digits
_TOUCHING = 1e-12  # of the values beside it: a dip that deep counts as a double root


class _Gap(Exception):
    """The function has no value at a point inside a bracket."""


def finite_range(low: Fraction | float, high: Fraction | float) -> tuple[float, float]:
    """With each endless end cut, well past the other."""
    first = float(low) if low > -math.inf else min(-FARTHEST, float(high) * 1e3)
    return first, float(high) if high < math.inf else max(FARTHEST, first * 1e3)


def near_zero(far: float) -> float:
    """Where points in equal ratios begin, in a range from 0 to `far`."""
    return min(far, 1) / 10.0**_DECADES_ABOVE_ZERO


def grid(low: float, high: float, thinning: int = 1) -> list[float]:
    """Points that are close both in difference and in ratio; `thinning` times fewer for a costly function."""
    is_wide = max(-low, high) > 1000 * max(low, -high, 1)  # so that even points all lie in the last decades
    even = 1 if is_wide and thinning > 1 else _EVEN_POINTS // thinning
    points = {low + (high - low) * k / even for k in range(even)} | {high}
    for sign, near, far in ((1, low, high), (-1, -high, -low)):
        if far > 0:
            near = near if near > 0 else near_zero(far)
            first, last = math.log10(near), math.log10(far)
            count = min(math.ceil((last - first) * _PER_DECADE / thinning), 100 * _PER_DECADE)
            points |= {sign * 10 ** (first + (last - first) * k / count) for k in range(1, count)}
    points |= {0.0} if low < 0 < high else set()
    ordered = sorted(points)
    return [low, *(b for a, b in pairwise(ordered) if b - a > 1e-9 * abs(b))]


def scan(function: Function, points: list[float], thinning: int = 1) -> tuple[list[float], list[float]]:
    """The roots, and the points at which the function had a value."""
    values = {}
    for done, x in enumerate(points):
        progress.report("scanning", done, len(points))
        values[x] = function(x)
    for a, b in pairwise(points):
        if math.isnan(values[a]) != math.isnan(values[b]):
            inside, outside = (b, a) if math.isnan(values[a]) else (a, b)
            values |= _towards_edge(function, inside, outside, _EDGE_STEPS // thinning)
    samples = sorted(values.items())
    for (a, fa), (_, fb), (c, fc) in zip(samples, samples[1:], samples[2:]):
        if fb and fa / fb > 1 + 1e-9 and fc / fb >= 1 and math.isfinite(fa + fc):
            values |= _dip(function, a, c, max(fa, fc, key=abs))
    samples = sorted(values.items())
    # A run of zeros is a limit that the function nears, not a row of roots.
    padded = [1.0, *(value for _, value in samples), 1.0]
    roots = [x for i, (x, value) in enumerate(samples) if value == 0 and padded[i] and padded[i + 2]]
    signed = [(x, value) for x, value in samples if value or x in roots]
    for (a, fa), (b, fb) in pairwise(signed):
        if fa < 0 < fb or fb < 0 < fa:
            roots += crossing(function, a, b)
    return sorted(roots), [x for x, value in samples if not math.isnan(value)]


def _towards_edge(function: Function, inside: float, outside: float, steps: int) -> dict[float, float]:
    """Values ever nearer to where the function ends."""
    values = {}
    for _ in range(steps if outside else 0):
        middle = (inside + outside) / 2
        if math.isnan(value := function(middle)):
            outside = middle
        else:
            inside, values[middle] = middle, value
    return values


def _strict(function: Function) -> Function:
    def checked(x: float) -> float:
        if math.isnan(value := function(float(x))):
            raise _Gap
        return max(-1e300, min(value, 1e300))

    return checked


def _dip(function: Function, a: float, b: float, side: float) -> dict[float, float]:
    """The value nearest to 0 between two points, where two roots may hide or one may touch."""
    from scipy.optimize import minimize_scalar

    checked = _strict(function)
    try:
        best = minimize_scalar(
            lambda x: checked(x) / side, bounds=(a, b), method="bounded", options={"xatol": 1e-12 * (b - a)}
        )
    except _Gap:
        return {}
    return {float(best.x): 0.0 if abs(best.fun) < _TOUCHING else float(best.fun) * side}


def crossing(function: Function, a: float, b: float) -> list[float]:
    """The root in a bracket; none if the sign changes at a pole or a jump."""
    from scipy.optimize import brentq

    try:
        root = float(brentq(_strict(function), a, b, xtol=1e-300, rtol=1e-15, maxiter=200, disp=False))
    except _Gap:
        return []
    nearest, farthest = sorted((abs(function(a)), abs(function(b))))
    scale = farthest if farthest < math.inf else nearest
    return [root] if abs(function(root)) <= min(nearest, 1e-6 * scale) else []
