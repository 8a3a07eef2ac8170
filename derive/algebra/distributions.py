"""The named distributions of a clock. Each is one entry of FAMILIES, whose callables take its arguments."""

import math
from collections.abc import Callable
from fractions import Fraction

from derive.algebra.expression import ONE, ZERO, Clock, Expr, Number, add, mul, number
from derive.algebra.functions import GENERAL, PI, call, exp, lst, sqrt
from derive.errors import InputError
from derive.records import record

# A mixture of Erlang distributions: (probability, number of phases, rate of each phase).
Mixture = list[tuple[Expr, int, Expr]]


@record()
class Family:
    arguments: dict[str, str]  # name -> a key of _RANGES
    moment: Callable[..., Expr]  # (k, ...) -> E[T^k]
    transform: Callable[..., Expr] | None = None  # (x, ...) -> g*(x) for x > 0
    phases: Callable[..., Mixture | None] = lambda *arguments: None
    special: Callable[..., Expr | None] = lambda x, *arguments: None  # g*(x) for only some arguments
    # A family with no transform is integrated, which takes all three. The last two also give derivatives.
    log_density: Callable[..., Expr] | None = None  # (u, ...) -> log of the density of log T at u
    log_scale: Callable[..., Expr] | None = None  # a shift of log T that alone holds the scale
    log_spread: Callable[..., Expr] | None = None  # the width of log T


A_DISTRIBUTION = "a distribution"
COMPOSITES = ("sum", "mixture")

_RANGES: dict[str, Callable[[Fraction], bool]] = {
    "positive": lambda value: value > 0,
    "zero or more": lambda value: value >= 0,
    "a whole number, 1 or more": lambda value: value >= 1 and value.denominator == 1,
    "between 0 and 1": lambda value: 0 <= value <= 1,
    "real": lambda value: True,
    A_DISTRIBUTION: lambda value: False,
}


def _gamma_moment(k: int, shape: Expr, rate: Expr) -> Expr:
    return mul(*(shape + i for i in range(k))) / rate**k


def _gamma_phases(shape: Expr, rate: Expr) -> Mixture | None:
    is_whole = isinstance(shape, Number) and shape.value.denominator == 1
    return [(ONE, int(shape.value), rate)] if isinstance(shape, Number) and is_whole else None


def _gamma(shape_name: str, shape_range: str) -> Family:
    return Family(
        {shape_name: shape_range, "rate": "positive"},
        _gamma_moment,
        lambda x, shape, rate: (rate / (rate + x)) ** shape,
        _gamma_phases,
        log_scale=lambda shape, rate: -call("log", rate),
        log_spread=lambda shape, rate: 1 / sqrt(shape),
    )


def _mixture(arguments: dict[str, str], parts: Callable[..., Mixture]) -> Family:
    return Family(
        arguments,
        lambda k, *given: add(*(p * _gamma_moment(k, number(n), rate) for p, n, rate in parts(*given))),
        lambda x, *given: add(*(p * (rate / (rate + x)) ** n for p, n, rate in parts(*given))),
        parts,
    )


def _inverse_gaussian_moment(k: int, mean: Expr, shape: Expr) -> Expr:
    weights = (math.comb(k - 1 + j, j) * math.perm(k - 1, j) for j in range(k))
    return mean**k * add(*(weight * (mean / (2 * shape)) ** j for j, weight in enumerate(weights)))


def _rayleigh_moment(k: int, sigma: Expr) -> Expr:
    return mul(math.prod(range(k, 0, -2)), sigma**k, sqrt(PI / 2) if k % 2 else 1)


def _rayleigh_transform(x: Expr, sigma: Expr) -> Expr:
    return 1 - sigma * x * sqrt(PI / 2) * exp((sigma * x) ** 2 / 2) * call("erfc", sigma * x / sqrt(2))


def _weibull_transform(x: Expr, shape: Expr, scale: Expr) -> Expr | None:
    if shape is number(2):
        return 1 - scale * x * sqrt(PI) * exp((scale * x) ** 2 / 4) * call("erfc", scale * x / 2) / 2
    return 1 / (1 + scale * x) if shape is ONE else None


def _weibull_log_density(u: Expr, shape: Expr, scale: Expr) -> Expr:
    z = shape * (u - call("log", scale))
    return call("log", shape) + z - exp(z)


def _moment_of(k: int, part: Expr) -> Expr:
    family = family_of(part)
    assert family
    return family.moment(k, *part.args) if k else ONE


FAMILIES: dict[str, Family] = {
    "exponential": _mixture({"rate": "zero or more"}, lambda rate: [(ONE, 1, rate)]),
    "erlang": _gamma("k", "a whole number, 1 or more"),
    "gamma": _gamma("shape", "positive"),
    "deterministic": Family(
        {"time": "positive"},
        lambda k, time: time**k,
        lambda x, time: exp(-x * time),
        log_scale=lambda time: call("log", time),
        log_spread=lambda time: ZERO,
    ),
    "uniform": Family(
        {"low": "zero or more", "high": "positive"},
        lambda k, low, high: add(*(low**j * high ** (k - j) for j in range(k + 1))) / (k + 1),
        lambda x, low, high: (exp(-x * low) - exp(-x * high)) / (x * (high - low)),
    ),
    "weibull": Family(
        {"shape": "positive", "scale": "positive"},
        lambda k, shape, scale: scale**k * call("Gamma", 1 + k / shape),
        special=_weibull_transform,
        log_density=_weibull_log_density,
        log_scale=lambda shape, scale: call("log", scale),
        log_spread=lambda shape, scale: 1 / shape,
    ),
    "lognormal": Family(
        {"mu": "real", "sigma": "positive"},
        lambda k, mu, sigma: exp(k * mu + (k * sigma) ** 2 / 2),
        log_density=lambda u, mu, sigma: -(((u - mu) / sigma) ** 2) / 2 - call("log", sigma * sqrt(2 * PI)),
        log_scale=lambda mu, sigma: mu,
        log_spread=lambda mu, sigma: sigma,
    ),
    "rayleigh": Family(
        {"sigma": "positive"},
        _rayleigh_moment,
        _rayleigh_transform,
        log_scale=lambda sigma: call("log", sigma),
        log_spread=lambda sigma: ONE,
    ),
    "lindley": _mixture(
        {"theta": "positive"}, lambda theta: [(theta / (1 + theta), 1, theta), (1 / (1 + theta), 2, theta)]
    ),
    "inverse_gaussian": Family(
        {"mean": "positive", "shape": "positive"},
        _inverse_gaussian_moment,
        lambda x, mean, shape: exp(shape / mean * (1 - sqrt(1 + 2 * mean**2 * x / shape))),
    ),
    "hyperexponential": _mixture(
        {"p": "between 0 and 1", "rate1": "positive", "rate2": "positive"},
        lambda p, rate1, rate2: [(p, 1, rate1), (1 - p, 1, rate2)],
    ),
    "sum": Family(
        {"first": A_DISTRIBUTION, "second": A_DISTRIBUTION},
        lambda k, a, b: add(
            *(math.comb(k, j) * _moment_of(k - j, a) * _moment_of(j, b) for j in range(k + 1))
        ),
        lambda x, a, b: lst(a, x) * lst(b, x),
    ),
    "mixture": Family(
        {"p": "between 0 and 1", "first": A_DISTRIBUTION, "second": A_DISTRIBUTION},
        lambda k, p, a, b: p * _moment_of(k, a) + (1 - p) * _moment_of(k, b),
        lambda x, p, a, b: p * lst(a, x) + (1 - p) * lst(b, x),
    ),
}


def family_of(clock: Expr) -> Family | None:
    """None for a clock left general."""
    assert isinstance(clock, Clock)
    return None if clock.family == GENERAL else FAMILIES[clock.family]


def phases_of(clock: Expr) -> Mixture | None:
    family = family_of(clock)
    return family.phases(*clock.args) if family else None


def check_arguments(clock: Expr) -> None:
    """Reject the arguments that are numbers outside their range."""
    family = family_of(clock)
    assert isinstance(clock, Clock)
    name, kind = clock.name, clock.family
    for (argument, allowed), value in zip(family.arguments.items() if family else (), clock.args):
        if isinstance(value, Clock):
            check_arguments(value)
        if isinstance(value, Number) and not _RANGES[allowed](value.value):
            raise InputError(f"the {argument} of clock '{name}' ({kind}) must be {allowed}, not {value}")
    if kind == "uniform":
        low, high = clock.args
        if low is high or (isinstance(low, Number) and isinstance(high, Number) and low.value > high.value):
            mend = "For a fixed time use deterministic(time)."
            raise InputError(f"clock '{name}' needs low < high, not {low} and {high}", mend=mend)
