"""Confidence limits by the delta method, for parameters estimated from independent samples.

To first order, the variance of a measure is the sum over the estimates of each one's variance times the
square of the measure's derivative by it. The limits lie z standard errors either side of the value.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from statistics import NormalDist

from derive.algebra.expression import Expr, add, leaf, named, symbol
from derive.algebra.precision import at_precision
from derive.analyse.estimators import Estimator, Estimators
from derive.analyse.slopes import recorded_slopes
from derive.emit.latex.symbols import symbol_latex
from derive.errors import InputError, Refusal
from derive.model.dependence import names_in, through_ties, ties
from derive.model.model import StateModel
from derive.model.queries import Derivative, is_never_negative, is_probability
from derive.model.values import freed, settable_name
from derive.present.solution import Solution
from derive.solving.evaluation import evaluate
from derive.solving.solutions import solve_bound
from derive.syntax.names import unused


@dataclass(frozen=True)
class Limits:
    estimate: float
    low: float
    high: float
    standard_error: float
    samples: Mapping[str, int]  # of each estimated parameter; the others count as known
    observed: Mapping[str, str]  # what each sample holds, in words
    warning: str | None = None


def delta_interval(
    model: StateModel,
    measure: Expr,
    samples: int | Mapping[str, int],
    level: float = 0.95,
    z: float | None = None,
    *,
    logit: bool = False,
    family: StateModel | None = None,
) -> Limits:
    """The estimates are the model's values. `z` replaces the normal quantile of `level`.

    Calls whose models are one `family` at other values share most of their work.
    """
    z = normal_quantile(level) if z is None else z
    if not 0 < z < math.inf:
        raise InputError(f"z must be a positive number, not {z}")
    by_name, common = (samples, None) if isinstance(samples, Mapping) else ({}, samples)
    sizes = sample_sizes(model, measure, by_name, common)
    recorded = family and recorded_slopes(family, model, measure, tuple(sizes))
    formula, *slopes = recorded or [measure, *(leaf(Derivative(measure, name)) for name in sizes)]
    (value,) = evaluate(model, [formula])
    if value.is_infinite:
        raise Refusal("the measure is infinite at the estimates, so it has no confidence limits")
    estimators = Estimators(model).of(sizes)
    _refuse_edges(model, estimators)
    (variance,) = evaluate(model, [_variance(dict(zip(sizes, slopes)), sizes, estimators)])
    error = float(at_precision(64, variance.ball.sqrt))
    estimate = float(value)
    if not math.isfinite(estimate + z * error):
        raise Refusal("the limits lie beyond the range of doubles", mend="Measure time in another unit.")
    observed = {name: estimator.observed for name, estimator in estimators.items()}
    if logit:
        return Limits(estimate, *_logit_limits(model, measure, estimate, z * error), error, sizes, observed)
    low, high = estimate - z * error, estimate + z * error
    return Limits(estimate, low, high, error, sizes, observed, _doubt(measure, estimate, low, high))


def normal_quantile(level: float) -> float:
    """How many standard deviations either side of the mean hold the share `level`."""
    if not 0 < level < 1:
        mend = f"For {level:g}% write {level / 100:g}." if 1 < level < 100 else None
        raise InputError(f"the level must be between 0 and 1, not {level:g}", mend=mend)
    return -NormalDist().inv_cdf((1 - level) / 2)


def sample_sizes(
    model: StateModel, measure: Expr, by_name: Mapping[str, int], common: int | None = None
) -> dict[str, int]:
    """The number of observations behind each estimated parameter. `common` is for the rates not named."""
    sizes: dict[str, int] = {}
    for written, size in by_name.items():
        name = settable_name(model, written)
        if name not in model.parameters or name in ties(model):
            why = "set to a formula" if name in model.parameters else "not a parameter"
            raise InputError(f"{name} is {why}, so it has no sample of its own")
        if sizes.setdefault(name, size) != size:
            raise InputError(f"{name} is given two sample sizes")
    if common is not None:
        others = through_ties(model, names_in(model, measure)) - sizes.keys()
        sizes |= dict.fromkeys(Estimators(model).usual(others), common)
    if not sizes:
        cause = "the measure depends on no parameter that is a rate or a mean time" if common else "no sample"
        raise InputError(cause, mend="Name the estimated parameters, as in --samples NAME=100.")
    for size in sizes.values():
        if not isinstance(size, Integral) or size < 1:
            raise InputError(f"a sample size must be a whole number, 1 or more, not {size!r}")
    return {name: int(sizes[name]) for name in model.parameters if name in sizes}


def variance_solution(model: StateModel, measure: Expr, sizes: Mapping[str, int]) -> Solution:
    """The variance of the estimate in closed form, with each derivative as a named part."""
    slopes = {
        name: named(
            unused(f"d_{name}", model.names()),
            leaf(Derivative(measure, name)),
            rf"d_{{{symbol_latex(name, model)}}}",
        )
        for name in sizes
    }
    label = unused("variance", model.names())
    variance = named(label, _variance(slopes, sizes, Estimators(model).of(sizes)))
    return solve_bound(freed(model, *sizes), {label: variance})[0]


def _variance(
    slopes: Mapping[str, Expr], sizes: Mapping[str, int], estimators: Mapping[str, Estimator]
) -> Expr:
    return add(*(estimators[name].variance * slopes[name] ** 2 / size for name, size in sizes.items()))


def _refuse_edges(model: StateModel, estimators: Mapping[str, Estimator]) -> None:
    """At the edge of its range an estimate would count as exact."""
    for name, value in zip(estimators, evaluate(model, [e.variance for e in estimators.values()])):
        if value.ball.is_zero():
            shown = evaluate(model, [symbol(name)])[0].text(6)
            mend = "Leave it out of the samples, and try the highest and lowest values that you think likely."
            raise Refusal(f"the delta method does not hold for the estimate {name} = {shown}", mend=mend)


def _doubt(measure: Expr, estimate: float, low: float, high: float) -> str | None:
    if is_probability(measure) and not 0 <= low <= high <= 1:
        return "a limit leaves [0, 1], so the normal approximation is poor here; --logit keeps limits inside"
    if low < 0 and is_never_negative(measure):
        return "the lower limit is negative, so the normal approximation is poor for samples this small"
    if low == high and estimate:
        return (
            "the limits coincide: the measure does not move with the estimates, to first order or in doubles"
        )
    return None


def _logit_limits(model: StateModel, measure: Expr, estimate: float, reach: float) -> tuple[float, float]:
    rest = float(evaluate(model, [1 - measure])[0])
    if not (estimate > 0 and rest > 0):
        raise InputError(f"logit limits need a value strictly between 0 and 1, not {estimate:g}")
    shrink = math.exp(-reach / estimate / rest)
    return estimate * shrink / (estimate * shrink + rest), estimate / (estimate + rest * shrink)
