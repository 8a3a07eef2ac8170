"""The density and the survival function of each named distribution, for clocks that compete.

Formulas take the time x >= 0 and then the family's arguments. `gamma_p` and `gamma_q` are the regularised
incomplete gamma functions, which stay within the range of doubles; `written_out` removes them.
"""

import math
from collections.abc import Callable

from derive.algebra.distributions import FAMILIES
from derive.algebra.expression import ONE, ZERO, Clock, Expr, add, is_integer, number, rewrite
from derive.algebra.functions import PI, call, exp, heaviside, is_call, sqrt
from derive.errors import Refusal
from derive.records import record

Formula = Callable[..., Expr]

# A longer sum of exponential terms reads worse than the incomplete gamma function.
_LONGEST_ERLANG_SUM = 30


@record()
class Density:
    pdf: Formula | None  # None for a fixed time
    sf: Formula
    cdf: Formula | None = None  # given where 1 - sf would cancel
    support: Callable[..., tuple[Expr, Expr | None]] = lambda *arguments: (ZERO, None)  # None: no upper end


def _normal_tail(z: Expr) -> Expr:
    return call("erfc", z / sqrt(2)) / 2


def _clipped(share: Expr) -> Expr:
    return call("max", 0, call("min", 1, share))


def _by_hazard(hazard: Formula, accumulated: Formula) -> Density:
    return Density(
        lambda *given: hazard(*given) * exp(-accumulated(*given)),
        lambda *given: exp(-accumulated(*given)),
        lambda *given: -call("expm1", -accumulated(*given)),
    )


_GAMMA = Density(
    lambda x, shape, rate: rate**shape * x ** (shape - 1) * exp(-rate * x) / call("Gamma", shape),
    lambda x, shape, rate: call("gamma_q", shape, rate * x),
    lambda x, shape, rate: call("gamma_p", shape, rate * x),
)


def _by_phases(family: str) -> Density:
    def mixed(erlang: Formula | None) -> Formula:
        assert erlang
        return lambda x, *given: add(
            *(p * erlang(x, number(count), rate) for p, count, rate in FAMILIES[family].phases(*given) or ())
        )

    return Density(mixed(_GAMMA.pdf), mixed(_GAMMA.sf), mixed(_GAMMA.cdf))


def _inverse_gaussian(side: int) -> Formula:
    """The survival function for a side of 1, and the distribution function for -1."""

    def formula(x: Expr, mean: Expr, shape: Expr) -> Expr:
        mirrored = exp(2 * shape / mean) * _normal_tail(sqrt(shape / x) * (x / mean + 1))
        return _normal_tail(side * sqrt(shape / x) * (x / mean - 1)) - side * mirrored

    return formula


DENSITIES: dict[str, Density] = {
    "exponential": _by_hazard(lambda x, rate: rate, lambda x, rate: rate * x),
    "erlang": _GAMMA,
    "gamma": _GAMMA,
    "deterministic": Density(None, lambda x, time: heaviside(time - x), support=lambda time: (time, time)),
    "uniform": Density(
        lambda x, low, high: heaviside(x - low) * heaviside(high - x) / (high - low),
        lambda x, low, high: _clipped((high - x) / (high - low)),
        lambda x, low, high: _clipped((x - low) / (high - low)),
        lambda low, high: (low, high),
    ),
    "weibull": _by_hazard(
        lambda x, shape, scale: shape * (x / scale) ** shape / x,
        lambda x, shape, scale: (x / scale) ** shape,
    ),
    "lognormal": Density(
        lambda x, mu, sigma: exp(-(((call("log", x) - mu) / sigma) ** 2) / 2) / (x * sigma * sqrt(2 * PI)),
        lambda x, mu, sigma: _normal_tail((call("log", x) - mu) / sigma),
        lambda x, mu, sigma: _normal_tail((mu - call("log", x)) / sigma),
    ),
    "rayleigh": _by_hazard(lambda x, sigma: x / sigma**2, lambda x, sigma: (x / sigma) ** 2 / 2),
    "lindley": _by_phases("lindley"),
    "inverse_gaussian": Density(
        lambda x, mean, shape: (
            sqrt(shape / (2 * PI)) * exp(-shape * (x - mean) ** 2 / (2 * mean**2 * x)) / (x * sqrt(x))
        ),
        _inverse_gaussian(1),
        _inverse_gaussian(-1),
    ),
    "hyperexponential": _by_phases("hyperexponential"),
}


def formula_of(function: str, clock: Expr, x: Expr) -> Expr:
    """The 'pdf', 'sf' or 'cdf' of a clock with a named distribution, at x >= 0."""
    assert isinstance(clock, Clock)
    if clock.family == "mixture":
        p, first, second = clock.args
        return p * formula_of(function, first, x) + (1 - p) * formula_of(function, second, x)
    density = DENSITIES.get(clock.family)
    if function == "cdf" and density and not density.cdf:
        return 1 - density.sf(x, *clock.args)
    formula: Formula | None = getattr(density, function, None)
    if formula is None:
        raise Refusal(f"there is no formula for {function}({clock.name}, ...) of a {clock.family} clock")
    return formula(x, *clock.args)


def support_of(clock: Clock) -> tuple[Expr, Expr | None]:
    """The least and the greatest time; None if there is no greatest."""
    return DENSITIES[clock.family].support(*clock.args) if clock.family in DENSITIES else (ZERO, None)


def upper_gamma(order: Expr, x: Expr) -> Expr:
    """The integral of t^(order - 1) exp(-t) from x to infinity."""
    if is_integer(order) and 0 < order.value <= _LONGEST_ERLANG_SUM:
        last = int(order.value) - 1
        return exp(-x) * add(*(math.perm(last, last - k) * (x**k if k else ONE) for k in range(last + 1)))
    return call("uppergamma", order, x)


def written_out(formula: Expr) -> Expr:
    """A formula of this module in functions that results may show."""

    def change(current: Expr) -> Expr:
        if is_call(current, "gamma_q"):
            return upper_gamma(*current.args) / call("Gamma", current.args[0])
        return current

    return rewrite(formula, change)
